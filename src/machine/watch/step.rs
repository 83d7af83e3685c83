//! What a trace tells about one step. It is plain data, with nothing of the heap in it.

use std::ops::Range;
use std::sync::Arc;

use super::figure::Figure;
use crate::diagnostic::Span;

/// The name of an identifier or of a store variable.
pub type Name = Arc<str>;

/// A step, and the state that it leaves.
pub struct Step {
    /// Step 0 sets up the first state.
    pub number: u64,
    pub thread: usize,
    pub rule: &'static str,
    pub statement: Arc<Phrase>,
    pub events: Vec<Event>,
    /// The thread that took the step and those that have not ended, by number.
    pub threads: Vec<Arc<ThreadView>>,
    pub threads_left_out: usize,
    /// Oldest first. In a trace that collects, only those that can be reached or have just changed.
    pub store: Vec<Binding>,
    pub is_store_cut: bool,
    /// An earlier step that left the same state, if that proves the program endless.
    pub repeats: Option<u64>,
}

/// A statement as it is shown.
#[derive(PartialEq, Eq, Hash)]
pub struct Phrase {
    /// One line, which may be cut short.
    pub text: String,
    /// Its place in the source with the line of that, and its place in the kernel listing.
    pub source: Option<(Span, u32)>,
    pub listed: Option<Range<usize>>,
}

#[derive(PartialEq, Eq, Hash)]
pub struct ThreadView {
    pub number: usize,
    pub state: State,
    /// The top of the stack, newest first.
    pub stack: Vec<Arc<Entry>>,
    /// The size of the whole stack.
    pub depth: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum State {
    Runnable,
    Parked(Wait),
    Ended,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Wait {
    /// For any of these to be bound.
    Value(Vec<Name>),
    Need(Name),
    /// For a timer or for input.
    Outside,
}

/// A pair (statement, environment).
#[derive(PartialEq, Eq, Hash)]
pub struct Entry {
    pub statement: Arc<Phrase>,
    pub environment: Arc<Mapping>,
}

/// An environment without the library's names and those that are hidden, the oldest identifier first.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Mapping {
    pub entries: Vec<(Name, Variable)>,
    /// Whether older identifiers are left out.
    pub is_cut: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Variable {
    pub index: usize,
    pub name: Name,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Binding {
    pub variable: Variable,
    /// Nothing while it is unbound.
    pub value: Option<Arc<Figure>>,
    /// Whether this step made it or bound it.
    pub is_changed: bool,
    /// Whether it is certain that no thread and no global variable leads to it.
    pub is_unreachable: bool,
    pub waiters: Vec<usize>,
}

pub enum Event {
    Starts(usize),
    Parks(usize, Wait),
    Wakes(usize, Wait),
    Raises { thread: usize, exception: String, is_caught: bool },
    Ends(usize),
}

impl Wait {
    pub fn variables(&self) -> &[Name] {
        match self {
            Self::Value(variables) => variables,
            Self::Need(variable) => std::slice::from_ref(variable),
            Self::Outside => &[],
        }
    }
}

impl std::fmt::Display for Mapping {
    /// `{X→x, Y→y}`
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let entries =
            self.entries.iter().map(|(identifier, variable)| format!("{identifier}→{}", variable.name));
        let parts: Vec<String> = self.is_cut.then(|| "...".into()).into_iter().chain(entries).collect();
        write!(out, "{{{}}}", parts.join(", "))
    }
}
