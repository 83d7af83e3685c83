//! Why a widget will not do what it is asked. `oz/Widgets.oz` makes QTk's exceptions of these.

use super::term::Term;

pub type Answer<T = Term> = Result<T, Refusal>;

#[derive(Debug, PartialEq)]
pub enum Refusal {
    BadParameter(&'static str),
    /// The option, and what it takes.
    Type(&'static str, &'static str),
    Unsettable(&'static str),
    Ungettable(&'static str),
    Missing(&'static str),
    InvalidWidget,
    NoMethod,
    Closed,
    NoFile(String),
    /// What Tk itself would refuse, and why.
    Failed(String),
    /// The name of what ozflow leaves out.
    Unsupported(String),
}

/// The name that stands for a message's first field.
pub const MAIN: &str = "1";

pub fn failed<T>(reason: impl Into<String>) -> Answer<T> {
    Err(Refusal::Failed(reason.into()))
}

impl Refusal {
    pub fn into_term(self) -> Term {
        let option = |name| if name == MAIN { Term::Int(1) } else { Term::Atom(name) };
        match self {
            Self::BadParameter(name) => Term::tuple("option", [Term::Atom("badParameter"), option(name)]),
            Self::Unsettable(name) => {
                Term::tuple("option", [Term::Atom("unsettableParameter"), option(name)])
            }
            Self::Ungettable(name) => {
                Term::tuple("option", [Term::Atom("ungettableParameter"), option(name)])
            }
            Self::Missing(name) => Term::tuple("option", [Term::Atom("missingParameter"), option(name)]),
            Self::Type(name, expected) => Term::tuple("type", [option(name), Term::Atom(expected)]),
            Self::InvalidWidget => Term::Atom("invalidWidget"),
            Self::NoMethod => Term::Atom("noMethod"),
            Self::Closed => Term::Atom("closed"),
            Self::NoFile(path) => Term::tuple("noFile", [Term::atom(&path)]),
            Self::Failed(reason) => Term::tuple("failed", [Term::Text(reason)]),
            Self::Unsupported(name) => Term::tuple("unsupported", [Term::atom(&name)]),
        }
    }

    /// For raw Tk, which prints its complaints.
    pub fn reason(&self) -> String {
        match self {
            Self::BadParameter(name) => format!("unknown option \"-{name}\""),
            Self::Type(name, expected) => format!("\"-{name}\" takes {expected}"),
            Self::Unsettable(name) => format!("\"-{name}\" cannot be changed"),
            Self::Ungettable(name) => format!("\"-{name}\" cannot be read"),
            Self::Missing(name) => format!("\"-{name}\" is missing"),
            Self::InvalidWidget => "unknown widget".into(),
            Self::NoMethod => "unknown command".into(),
            Self::Closed => "the widget is closed".into(),
            Self::NoFile(path) => format!("there is no file \"{path}\""),
            Self::Failed(reason) => reason.clone(),
            Self::Unsupported(name) => format!("ozflow does not support {name}"),
        }
    }
}
