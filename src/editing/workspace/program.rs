//! One file with all that it inserts, as the compiler analyses it.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::SystemTime;

use super::document::{Document, Location, real_path};
use super::problems::Problem;
use super::survey::{Mention, Survey};
use super::{Texts, neighbours};
use crate::analysis::{Analyzer, Options};
use crate::diagnostic::{FileId, SourceKind, SourceText, Sources, Span};
use crate::runtime::front;
use crate::syntax::{self, Directives};

pub struct Program {
    /// By [`FileId`]. The first is the file that inserts the others.
    documents: Vec<Rc<Document>>,
    /// When the files that are not open were last changed.
    stamps: Vec<(PathBuf, Option<SystemTime>)>,
    /// What `ozflow check` says.
    pub problems: Vec<Problem>,
    /// Of the text as it is, or else as it is mended.
    pub survey: Survey,
}

impl Program {
    pub fn new(path: &Path, texts: &Texts) -> Option<Self> {
        let text: SourceText = match texts.get(path) {
            Some(text) => text.to_string().into(),
            None => SourceText::decode(&neighbours::read(path)?),
        };
        let start = || {
            let sources = Sources::new();
            let file =
                sources.add(path.display().to_string(), Some(path.into()), text.clone(), SourceKind::Program);
            (sources, file, Directives { unsaved: texts.clone(), ..Directives::default() })
        };
        let analyzer = || Analyzer::new(front::environment());

        let (sources, file, mut directives) = start();
        let parsed = syntax::parse_with(&sources, file, &mut directives);
        let analyses = analyzer().file(&sources, &parsed, Options::default());
        let is_broken = parsed.units.iter().any(Result::is_err);
        let documents = documents_of(&sources, is_broken);
        let diagnostics = analyses.iter().flat_map(|analysis| &analysis.diagnostics);
        let problems = diagnostics.map(|it| Problem::new(it, |span| locate(&documents, span))).collect();

        let survey = if is_broken {
            // Both parsers read the same tokens, so the files get the same ids again.
            let (sources, file, mut directives) = start();
            let parsed = syntax::parse_mended(&sources, file, &mut directives);
            Survey::of(&sources, &parsed, &analyzer().file(&sources, &parsed, Options::default()))
        } else {
            Survey::of(&sources, &parsed, &analyses)
        };
        let closed = documents.iter().filter(|document| !texts.contains_key(&document.path));
        let stamps = closed.map(|document| (document.path.clone(), stamp(&document.path))).collect();
        Some(Self { documents, stamps, problems, survey })
    }

    /// Whether the disk still has what was read from it.
    pub fn is_fresh(&self) -> bool {
        self.stamps.iter().all(|(path, known)| stamp(path) == *known)
    }

    pub fn path(&self) -> &Path {
        &self.documents[0].path
    }

    /// Of a file that is inserted several times, the last.
    pub fn file_of(&self, path: &Path) -> Option<FileId> {
        self.documents.iter().rposition(|document| document.path == path).map(|index| FileId(index as u32))
    }

    pub fn document(&self, file: FileId) -> &Rc<Document> {
        self.documents.get(file.0 as usize).unwrap_or(&self.documents[0])
    }

    pub fn locate(&self, span: Span) -> Location {
        locate(&self.documents, span)
    }

    pub fn text(&self, span: Span) -> &str {
        self.document(span.file).text.get(span.range()).unwrap_or_default()
    }

    /// The name that a cursor lies in or touches. Between two names, it is the second.
    pub fn mention_at(&self, cursor: Span) -> Option<&Mention> {
        let mentions = &self.survey.mentions;
        let after =
            mentions.partition_point(|it| (it.token.file, it.token.start) <= (cursor.file, cursor.start));
        mentions[..after].last().filter(|mention| mention.token.contains(cursor))
    }

    pub fn mentions_in(&self, file: FileId) -> &[Mention] {
        let mentions = &self.survey.mentions;
        let start = mentions.partition_point(|mention| mention.token.file < file);
        &mentions[start..mentions.partition_point(|mention| mention.token.file <= file)]
    }
}

fn documents_of(sources: &Sources, is_broken: bool) -> Vec<Rc<Document>> {
    let files = (0..).map(|index| sources.get(FileId(index)));
    let document = |path, text: &str| Rc::new(Document::new(real_path(path), text.into(), is_broken));
    files.map_while(|file| Some(document(file.path.as_deref()?, &file.text))).collect()
}

fn locate(documents: &[Rc<Document>], span: Span) -> Location {
    let document = documents.get(span.file.0 as usize).unwrap_or(&documents[0]).clone();
    let boundary = |offset: u32| document.text.floor_char_boundary(offset as usize);
    Location { range: boundary(span.start)..boundary(span.end.max(span.start)), document }
}

fn stamp(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|found| found.modified()).ok()
}
