//! What is kept of a program's tree and its analysis: its definitions, and each place that names one.

mod walk;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::analysis::Analysis;
use crate::diagnostic::{FileId, Sources, Span};
use crate::syntax::tree::Parsed;

/// What a name is defined as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Any variable that is none of the following.
    Variable,
    /// Of a procedure or a method.
    Parameter,
    /// Or a function.
    Procedure,
    /// A variable that `class` defines.
    Class,
    /// An import, a functor, or a module of the library.
    Module,
    /// Of a class.
    Method,
    /// Of a class.
    Attribute,
    /// Of a record, an object or a module.
    Field,
    /// A word of the language, which is only ever offered as a completion.
    Keyword,
}

/// What the text says about a value.
#[derive(Clone, Default)]
pub enum Shape {
    #[default]
    Unknown,
    Procedure(Head),
    /// A class, a record or a functor, by its index among the owners.
    Owner(usize),
    /// The same as the name that holds this span. An object counts as its class.
    Like(Span),
    /// In `import Module(field:Name)`, the same as the field.
    Imported(Span),
    /// A module, with the URL after its `at`.
    Import(Option<Arc<str>>),
}

#[derive(Clone)]
pub struct Head {
    /// Such as `fun lazy` or `meth`.
    pub keyword: &'static str,
    pub parameters: Vec<Span>,
}

/// A variable, or a member of an owner.
pub struct Definition {
    pub name: Arc<str>,
    pub token: Span,
    /// The whole phrase that defines it, or else the token.
    pub extent: Span,
    pub kind: Kind,
    pub shape: Shape,
    /// For a variable, from where its scope starts to the end of the last token in it.
    pub scope: Option<Span>,
    /// Whether it belongs in an outline.
    pub is_listed: bool,
}

/// What has members with atoms for names.
pub struct Owner {
    pub span: Span,
    pub is_class: bool,
    /// The names of the classes that it inherits from.
    pub parents: Vec<Span>,
    pub members: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Receiver {
    /// What the name at this place stands for.
    Named(Span),
    Owner(usize),
}

#[derive(Clone, PartialEq, Eq)]
pub enum Role {
    /// By its index among the definitions.
    Defined(usize),
    Library(Arc<str>),
    Member {
        of: Receiver,
        kind: Kind,
        name: Arc<str>,
    },
}

pub struct Mention {
    /// The name alone, without the `!` of `!X`.
    pub token: Span,
    pub role: Role,
}

/// A call, or the message in one.
pub struct Call {
    /// From its opening bracket to the end of the last token inside.
    pub inside: Span,
    pub callee: Option<Receiver>,
    pub arguments: Vec<Span>,
    /// For `{New Class ..}`.
    pub first_argument: Option<Receiver>,
}

#[derive(Default)]
pub struct Survey {
    pub definitions: Vec<Definition>,
    /// In order of place.
    pub mentions: Vec<Mention>,
    pub owners: Vec<Owner>,
    pub calls: Vec<Call>,
    /// The functor that importing the file gives, among the owners.
    pub module: Option<usize>,
    /// For each inserted file, the start of the last phrase before it.
    pub sites: FxHashMap<FileId, Span>,
}

impl Survey {
    pub fn of(sources: &Sources, parsed: &Parsed, analyses: &[Analysis]) -> Self {
        let mut survey = walk::all(sources, parsed, analyses);
        survey.mentions.sort_by_key(|mention| mention.token);
        survey
    }

    /// The innermost class around a cursor.
    pub fn class_at(&self, cursor: Span) -> Option<usize> {
        self.owners.iter().rposition(|owner| owner.is_class && owner.span.contains(cursor))
    }
}
