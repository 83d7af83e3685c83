//! Follows a name to what it stands for: through selections, parents, and imports of other files.

use std::path::Path;
use std::rc::Rc;

use super::document::{Location, real_path};
use super::program::Program;
use super::survey::{Definition, Kind, Mention, Receiver, Role, Shape};
use super::{View, Workspace};
use crate::diagnostic::Span;
use crate::library::{SYSTEM_MODULES, catalogue, local_path, system_name};
use crate::syntax::{self, Token};

/// Names may stand for each other in a circle, so one question takes at most this many steps.
const MAX_STEPS: usize = 200;

/// A definition, with the program that has it.
#[derive(Clone)]
pub struct Defined {
    pub program: Rc<Program>,
    pub index: usize,
}

#[derive(Clone)]
pub enum Subject {
    Defined(Defined),
    /// Such as `Map` or `List.take`.
    Library(String),
}

/// What a subject is, as far as the text tells.
pub enum Value {
    Procedure(Defined),
    Owner(Rc<Program>, usize),
    Library(String),
}

impl Defined {
    pub fn definition(&self) -> &Definition {
        &self.program.survey.definitions[self.index]
    }

    pub fn location(&self) -> Location {
        self.program.locate(self.definition().token)
    }

    /// Whether both are written at one place, though the programs may differ.
    pub fn is(&self, other: &Self) -> bool {
        let (own, others) = (self.definition().token, other.definition().token);
        own.range() == others.range()
            && self.program.document(own.file).path == other.program.document(others.file).path
    }

    /// Whether it is a field of the module that its file makes.
    pub fn is_export(&self) -> bool {
        let survey = &self.program.survey;
        survey.module.is_some_and(|module| survey.owners[module].members.contains(&self.index))
    }
}

/// One question's way from name to name.
pub struct Search<'w> {
    workspace: &'w Workspace,
    steps: usize,
}

impl<'w> Search<'w> {
    pub fn new(workspace: &'w Workspace) -> Self {
        Self { workspace, steps: MAX_STEPS }
    }

    /// The name under a cursor, and what it stands for.
    pub fn at<'v>(view: &'v View, offset: usize) -> Option<(&'v Mention, Subject)> {
        let mention = view.program.mention_at(view.cursor(offset))?;
        Some((mention, Search::new(view.workspace).subject(&view.program, mention)?))
    }

    fn step(&mut self) -> Option<()> {
        self.steps = self.steps.checked_sub(1)?;
        Some(())
    }

    pub fn subject(&mut self, program: &Rc<Program>, mention: &Mention) -> Option<Subject> {
        self.step()?;
        let (of, kind, name) = match &mention.role {
            &Role::Defined(index) => {
                return Some(Subject::Defined(Defined { program: program.clone(), index }));
            }
            Role::Library(name) => return Some(Subject::Library(name.to_string())),
            Role::Member { of, kind, name } => (*of, *kind, name),
        };
        match self.receiver(program, of)? {
            Value::Library(module) if kind == Kind::Field => {
                catalogue::fields_of(&module).find(|(field, _)| *field == &**name)?;
                Some(Subject::Library(format!("{module}.{name}")))
            }
            Value::Owner(program, owner) => {
                let members = self.members(&program, owner, kind);
                let member = members.into_iter().find(|member| member.definition().name == *name)?;
                // In `export Split`, the field has no name of its own.
                match (member.definition().token, &member.definition().shape) {
                    (token, &Shape::Like(variable)) if token == variable => {
                        self.named(&member.program, token)
                    }
                    _ => Some(Subject::Defined(member)),
                }
            }
            _ => None,
        }
    }

    fn named(&mut self, program: &Rc<Program>, name: Span) -> Option<Subject> {
        self.subject(program, program.mention_at(name)?)
    }

    pub fn receiver(&mut self, program: &Rc<Program>, receiver: Receiver) -> Option<Value> {
        match receiver {
            Receiver::Owner(owner) => Some(Value::Owner(program.clone(), owner)),
            Receiver::Named(name) => self.named(program, name).and_then(|subject| self.value(subject)),
        }
    }

    pub fn value(&mut self, subject: Subject) -> Option<Value> {
        let defined = match subject {
            Subject::Library(name) => return Some(Value::Library(name)),
            Subject::Defined(defined) => defined,
        };
        let Definition { name, token, shape, .. } = defined.definition();
        match shape {
            Shape::Unknown => None,
            Shape::Procedure(_) => Some(Value::Procedure(defined)),
            &Shape::Owner(owner) => Some(Value::Owner(defined.program, owner)),
            &Shape::Like(name) | &Shape::Imported(name) => {
                self.receiver(&defined.program, Receiver::Named(name))
            }
            Shape::Import(url) => {
                self.import(name, url.as_deref(), &defined.program.document(token.file).path)
            }
        }
    }

    /// What an export or an imported field is another name for. Anything else is its own origin.
    pub fn origin(&mut self, subject: Subject) -> Subject {
        let Subject::Defined(defined) = &subject else { return subject };
        let name = match defined.definition().shape {
            Shape::Imported(field) => field,
            Shape::Like(variable) if defined.is_export() => variable,
            _ => return subject,
        };
        match self.named(&defined.program, name) {
            Some(other) => self.origin(other),
            None => subject,
        }
    }

    /// The members of one kind, an owner's own before those that it inherits.
    pub fn members(&mut self, program: &Rc<Program>, owner: usize, kind: Kind) -> Vec<Defined> {
        let owner = &program.survey.owners[owner];
        let own = owner.members.iter().map(|&index| Defined { program: program.clone(), index });
        let mut members: Vec<_> = own.filter(|member| member.definition().kind == kind).collect();
        for &parent in &owner.parents {
            if let Some(Value::Owner(program, parent)) = self.receiver(program, Receiver::Named(parent)) {
                members.extend(self.members(&program, parent, kind));
            }
        }
        members
    }

    /// Finds a module as the linker does, but only in source.
    fn import(&mut self, name: &str, url: Option<&str>, importer: &Path) -> Option<Value> {
        let library = |name: &str| Some(Value::Library(catalogue::module(name)?.name.into()));
        if let Some(system) = url.map_or(SYSTEM_MODULES.split(' ').find(|own| *own == name), system_name) {
            return library(system);
        }
        let path =
            importer.parent()?.join(url.map_or_else(|| Some(format!("{name}.ozf").into()), local_path)?);
        let is_source = path.is_file() && path.extension().is_none_or(|extension| extension != "ozf");
        let path = real_path(&if is_source { path } else { path.with_extension("oz") });
        match (path != importer).then(|| self.workspace.program(&path)).flatten() {
            Some(program) => program.survey.module.map(|module| Value::Owner(program, module)),
            None => library(name).filter(|_| url.is_none()),
        }
    }
}

/// The token that a text is, if it is exactly one.
pub fn only_token(text: &str) -> Option<Token> {
    let [only] = syntax::lexemes(text)[..] else { return None };
    (only.span.range() == (0..text.len())).then_some(only.token)
}

/// An atom as it must be written.
pub fn written_atom(name: &str) -> String {
    match only_token(name) {
        Some(Token::Atom) if !name.starts_with('\'') => name.into(),
        _ => format!("'{}'", name.replace('\\', "\\\\").replace('\'', "\\'")),
    }
}
