//! What a language server asks about the files of a project. This is for ozflow's tools, and no promise.
//!
//! A [`Workspace`] holds the texts that are open, and a `program` for each file that has been asked about:
//! the compiler's analysis of it, of which `survey` keeps plain data. `subject` follows a name from there to
//! what it stands for, across files. Each other module answers one kind of question.
//!
//! Nothing here runs a program. All of it recurses as deep as source nests, so it needs a deep stack.

mod colours;
mod completion;
mod description;
mod document;
mod kernel_form;
mod navigation;
mod neighbours;
mod problems;
mod program;
mod rename;
mod subject;
mod survey;
mod symbols;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

pub use self::colours::{Colour, Coloured, colours};
pub use self::completion::{Completion, completions};
pub use self::description::{Description, Signature, describe, describe_library, signature};
pub use self::document::{Document, Location, Replacement, real_path};
pub use self::kernel_form::kernel_form;
pub use self::navigation::{definition, references, uses_in_file};
use self::neighbours::Neighbours;
pub use self::problems::{Problem, problems};
use self::program::Program;
pub use self::rename::{renamable, rename};
pub use self::survey::Kind;
pub use self::symbols::{Entry, entries};
use crate::diagnostic::{FileId, Span};
use crate::format::{self, Change};

/// The open texts, by their [real paths](real_path).
type Texts = BTreeMap<PathBuf, Arc<str>>;

/// The files that an editor works on.
#[derive(Default)]
pub struct Workspace {
    texts: Texts,
    neighbours: Neighbours,
    programs: RefCell<BTreeMap<PathBuf, Rc<Program>>>,
}

/// One file, as a part of the program that it belongs to. Questions are asked of this.
pub struct View<'w> {
    workspace: &'w Workspace,
    program: Rc<Program>,
    file: FileId,
}

impl Workspace {
    /// Those who insert or import a file are looked for in these folders, and beside the open files.
    pub fn new(folders: Vec<PathBuf>) -> Self {
        Self { neighbours: Neighbours::new(folders), ..Self::default() }
    }

    /// Takes this text in place of what is on the disk.
    pub fn set_text(&mut self, path: &Path, text: &str) {
        self.neighbours.note(path, text);
        if self.texts.insert(path.into(), text.into()).is_none() {
            self.refresh();
        }
        self.programs.get_mut().retain(|_, program| program.file_of(path).is_none());
    }

    /// Goes back to what is on the disk.
    pub fn close(&mut self, path: &Path) {
        self.texts.remove(path);
        self.refresh();
    }

    /// Looks at the disk again, where files may have come, gone or changed.
    pub fn refresh(&mut self) {
        self.neighbours.search(&self.texts);
        self.programs.get_mut().clear();
    }

    /// A file that another inserts is seen from that one, whose names it may use.
    pub fn view(&self, path: &Path) -> Option<View<'_>> {
        let program = self.programs_with(path).next()?;
        Some(View { workspace: self, file: program.file_of(path)?, program })
    }

    /// The programs that a file is part of.
    fn programs_with(&self, path: &Path) -> impl Iterator<Item = Rc<Program>> {
        let hosts = self.neighbours.hosts(path).into_iter().filter_map(|host| self.program(&host));
        let mut hosts = hosts.filter(|program| program.file_of(path).is_some()).peekable();
        let alone = if hosts.peek().is_none() { self.program(path) } else { None };
        hosts.chain(alone)
    }

    /// The program that starts with this file, if that can be read.
    fn program(&self, path: &Path) -> Option<Rc<Program>> {
        let known = self.programs.borrow().get(path).filter(|program| program.is_fresh()).cloned();
        known.or_else(|| {
            let program = Rc::new(Program::new(path, &self.texts)?);
            self.programs.borrow_mut().insert(path.into(), program.clone());
            Some(program)
        })
    }
}

impl View<'_> {
    /// The text that offsets count in.
    pub fn document(&self) -> &Rc<Document> {
        self.program.document(self.file)
    }

    fn cursor(&self, offset: usize) -> Span {
        Span::new(self.file, offset..offset)
    }
}

/// The edits that lay a file out. There are none for one that does not parse.
pub fn layout(view: &View) -> Vec<Replacement> {
    let document = view.document();
    let changes = if document.is_broken() { Vec::new() } else { format::changes(&document.text) };
    let replacement = |Change { blanks, spaces }| Replacement {
        location: Location { document: document.clone(), range: blanks },
        text: " ".repeat(spaces),
    };
    changes.into_iter().map(replacement).collect()
}
