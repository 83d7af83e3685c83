//! Gives entries the names that they would have as phrases of one unit of a file.
//!
//! A name is declared by the entry that introduces it, or else just before the first that mentions it. So an
//! entry that is refused hides no older variable, unless an earlier one has already counted on the new one.

use ozflow::{Error, Runtime};
use rustc_hash::FxHashSet;

use super::pieces::Piece;
use crate::cli::phrases;
use crate::cli::repl::session::Session;

/// What becomes of the names that an entry introduces.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    /// Before any `declare`, and after an `in`: a definition or `X = E` declares a name that is new.
    Statements,
    /// After `declare X`: all new names are declared, and `Y = 1` binds a `Y` that is not new.
    NewNames,
    /// After `declare` alone on its line, and before an `in`: all names are declared anew.
    Declarations,
}

pub struct Scope {
    part: Part,
    /// The names that this unit has declared.
    own: FxHashSet<String>,
    /// Whether the unit has been nothing but names so far.
    is_list: bool,
    /// The library's names that no entry has hidden.
    library: FxHashSet<String>,
}

impl Scope {
    /// For a runtime that has not been fed yet.
    pub fn new(runtime: &Runtime) -> Self {
        let library = runtime.completions("").into_iter().collect();
        Self { part: Part::Statements, own: FxHashSet::default(), is_list: false, library }
    }

    /// Declares what the piece needs of the `later` ones in its unit, and gives the text to feed for it.
    pub fn admit(&mut self, piece: Piece, later: &[Piece], session: &Session) -> Result<String, Error> {
        let runtime = &session.runtime;
        if piece.has_declare {
            self.part =
                if phrases::opens_declarations(&piece.text) { Part::Declarations } else { Part::NewNames };
            (self.own, self.is_list) = (piece.names.iter().cloned().collect(), true);
        }
        self.is_list &= piece.is_names;
        let last_declaration = std::iter::once(&piece).chain(later).position(|piece| piece.ends_declarations);
        let last_declaration = last_declaration.filter(|_| self.part != Part::Statements);
        if last_declaration.is_some() {
            self.part = Part::Declarations;
        }

        let is_declaration = match piece.is_names {
            _ if piece.has_declare || self.part == Part::Statements => false,
            true => last_declaration.is_some() || self.lists_variables(&piece, later, runtime),
            false => true,
        };
        let is_due = |name: &&String| {
            is_declaration
                && !self.own.contains(*name)
                && (piece.is_names || self.is_due(name, self.part, runtime))
        };
        let due: Vec<&String> = piece.names.iter().filter(is_due).collect();
        // Its own `declare` would renew all that it introduces.
        let takes_declare = !due.is_empty() && (due.len() == piece.names.len() || piece.is_names);
        self.own.extend(due.iter().copied().cloned());
        let mut ahead = if takes_declare { Vec::new() } else { due };

        for (index, next) in later.iter().enumerate() {
            let is_after_in = last_declaration.is_some_and(|last| index >= last);
            let part = match (if is_after_in { Part::Statements } else { self.part }, next.is_names) {
                (Part::Statements, true) => continue,
                (_, true) if last_declaration.is_none() => Part::NewNames,
                (part, _) => part,
            };
            for name in next.names.iter().filter(|name| piece.mentions.contains(*name)) {
                let is_defined_here = !piece.is_names && piece.names.contains(name);
                if !is_defined_here && !self.own.contains(name) && self.is_due(name, part, runtime) {
                    self.own.insert(name.clone());
                    ahead.push(name);
                }
            }
        }
        for name in ahead.into_iter().filter(|_| !session.is_functional()) {
            runtime.feed(format!("declare {name}"))?;
            self.library.remove(name);
        }

        if piece.has_declare || is_declaration || !piece.is_names {
            piece.names.iter().for_each(|name| _ = self.library.remove(name));
        }
        if piece.ends_declarations {
            self.part = Part::Statements;
        }
        Ok(if takes_declare { format!("declare {}", piece.text) } else { piece.text })
    }

    fn is_new(&self, name: &str, runtime: &Runtime) -> bool {
        self.library.contains(name) || runtime.global(name).is_err()
    }

    /// Whether introducing the name makes a new variable.
    fn is_due(&self, name: &str, part: Part, runtime: &Runtime) -> bool {
        part == Part::Declarations || self.is_new(name, runtime)
    }

    /// Whether a line of names declares them. One name alone may as well ask for its value.
    fn lists_variables(&self, piece: &Piece, later: &[Piece], runtime: &Runtime) -> bool {
        let [name] = &piece.names[..] else { return true };
        let is_used = later.iter().any(|next| !next.is_names && next.mentions.contains(name));
        let is_unknown = runtime.global(name).is_err();
        match (self.is_list, self.part == Part::Declarations) {
            (true, true) => true,
            (true, false) => is_unknown || is_used || piece.text.starts_with([' ', '\t']),
            (false, true) => is_unknown || is_used,
            (false, false) => is_unknown && is_used,
        }
    }
}
