//! Answers by position: what the name under a cursor means, and where else it is written.

use rustc_hash::FxHashMap;

use super::analyzer::Analysis;
use super::resolution::{DeclarationId, Meaning};
use crate::diagnostic::Span;

/// The names of all units of a file, refused or not.
pub struct Index {
    /// In order of place.
    mentions: Vec<(Span, Meaning)>,
    declarations: FxHashMap<DeclarationId, Span>,
}

impl Index {
    pub fn new(units: &[Analysis<'_>]) -> Self {
        let resolutions = || units.iter().map(|unit| &unit.resolution);
        let mentions = resolutions().flat_map(|resolution| resolution.mentions());
        let mut mentions: Vec<_> = mentions.map(|(token, meaning)| (token, meaning.clone())).collect();
        mentions.sort_unstable_by_key(|(token, _)| *token);
        let declarations = resolutions().flat_map(|resolution| resolution.declarations());
        Self {
            mentions,
            declarations: declarations.map(|(id, declaration)| (id, declaration.token)).collect(),
        }
    }

    /// The meaning of the name that an empty span lies in or touches. Between two names, it is the second.
    pub fn meaning_at(&self, cursor: Span) -> Option<&Meaning> {
        let after = self
            .mentions
            .partition_point(|(token, _)| (token.file, token.start) <= (cursor.file, cursor.start));
        let (token, meaning) = self.mentions[..after].last()?;
        token.contains(cursor).then_some(meaning)
    }

    /// Where a name is declared, if that is in the file or in what it inserts.
    pub fn declaration(&self, meaning: &Meaning) -> Option<Span> {
        match meaning {
            Meaning::Declared(id) => self.declarations.get(id).copied(),
            Meaning::Library(_) | Meaning::Unsupported { .. } => None,
        }
    }

    /// Every name with this meaning but the one that declares it, in order of place. In `!X` the `!` is
    /// part of the name.
    pub fn uses(&self, meaning: &Meaning) -> impl Iterator<Item = Span> {
        let declaration = self.declaration(meaning);
        let same = self.mentions.iter().filter(move |(_, other)| other == meaning);
        same.map(|(token, _)| *token).filter(move |token| Some(*token) != declaration)
    }
}
