//! Feeds the pieces from one `declare` up to the next, and declares what a reader of the file takes them to.

use ozflow::editing::outline;
use ozflow::{Entry, Error, Runtime, Source};
use rustc_hash::FxHashSet;

use super::cut::Piece;
use crate::cli::phrases::{self, Definitions};

/// How many paragraphs of definitions are fed together at most.
const MAX_JOINED: usize = 64;

pub struct Section<'a> {
    runtime: &'a Runtime,
    source: &'a Source,
    /// Each with the names that it would introduce after a `declare`.
    pieces: Vec<(&'a Piece<'a>, Vec<String>)>,
    fed: usize,
    /// Whether it has a `declare` and no `in`, so that all its pieces declare their new names.
    is_declaring: bool,
    /// Whether that `declare` is alone on its line, so that they also renew the names that have a value.
    is_renewing: bool,
    /// The names that it has declared.
    own: FxHashSet<String>,
}

impl<'a> Section<'a> {
    pub fn new(runtime: &'a Runtime, source: &'a Source, pieces: &'a [Piece<'a>]) -> Self {
        let names = |piece: &Piece| {
            let prefix = if piece.has_declare { "" } else { "declare " };
            outline(&format!("{prefix}{}", piece.text)).unwrap_or_default().names
        };
        let head = pieces.first().filter(|head| head.has_declare && !head.has_separator);
        Self {
            runtime,
            source,
            pieces: pieces.iter().map(|piece| (piece, names(piece))).collect(),
            fed: 0,
            is_declaring: head.is_some(),
            is_renewing: head.is_some_and(|head| phrases::opens_declarations(head.text)),
            own: FxHashSet::default(),
        }
    }

    /// Feeds the next piece, if there is one.
    pub fn feed_next(&mut self) -> Option<Result<Entry, Error>> {
        self.pieces.get(self.fed)?;
        let count = self.definitions_that_belong_together();
        if let Some(Ok(entry)) = (count > 1).then(|| self.feed(count)) {
            return Some(Ok(entry));
        }
        let result =
            self.feed(1).or_else(|error| if self.declare_ahead(&error) { self.feed(1) } else { Err(error) });
        self.fed += usize::from(result.is_err());
        Some(result)
    }

    /// Feeds so many pieces as one, and passes them unless they are refused.
    fn feed(&mut self, count: usize) -> Result<Entry, Error> {
        let pieces = &self.pieces[self.fed..][..count];
        let (first, names) = (pieces[0].0, Vec::from_iter(pieces.iter().flat_map(|(_, names)| names)));
        let takes_declare = self.is_declaring
            && !first.has_declare
            && !names.is_empty()
            && names.iter().all(|name| self.would_declare(name));
        let mut text = first.numbering();
        if takes_declare {
            text = format!("{text}declare\n{text}");
        }
        text.extend(pieces.iter().map(|(piece, _)| piece.text));
        let entry = self.runtime.feed(self.source.part(text))?;
        self.own.extend(names.into_iter().cloned());
        self.fed += count;
        Ok(entry)
    }

    /// A variable that is still unbound is taken to wait for this very piece.
    fn would_declare(&self, name: &str) -> bool {
        !self.own.contains(name)
            && self.runtime.is_bound(name).is_none_or(|is_bound| is_bound && self.is_renewing)
    }

    /// How many pieces to feed, so that a definition calls those right below it rather than older ones.
    fn definitions_that_belong_together(&self) -> usize {
        let (mut count, mut defined, mut mentioned) = (1, FxHashSet::default(), FxHashSet::default());
        let rest = &self.pieces[self.fed..];
        for (index, (piece, _)) in rest.iter().enumerate().take(MAX_JOINED) {
            let Definitions { names, are_all } = Definitions::of(piece.text);
            if !are_all || !names.iter().all(|name| defined.insert(*name)) {
                break;
            }
            if index == 0 || names.iter().any(|name| mentioned.contains(name) && !self.own.contains(*name)) {
                let joined = &rest[if index == 0 { 0 } else { count }..=index];
                mentioned
                    .extend(joined.iter().flat_map(|(piece, _)| phrases::tokens(piece.text)).map(|it| it.1));
                count = index + 1;
            }
        }
        count
    }

    /// Declares the names for which a piece was refused, if later pieces give them all their values.
    fn declare_ahead(&mut self, refusal: &Error) -> bool {
        let is_to_come =
            |name: &String| self.pieces[self.fed + 1..].iter().any(|(_, names)| names.contains(name));
        let Some(names) = refusal.unknown_names().filter(|names| names.iter().all(is_to_come)) else {
            return false;
        };
        let is_accepted = self.runtime.feed(format!("declare {}", names.join(" "))).is_ok();
        self.own.extend(names.into_iter().filter(|_| is_accepted));
        is_accepted
    }
}
