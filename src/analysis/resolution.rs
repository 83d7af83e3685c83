//! Which declaration each name in a unit means.

use std::ops::{Index, Range};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::diagnostic::Span;
use crate::syntax::tree::Phrase;

/// Tells apart the declarations of all units that one analyzer has seen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct DeclarationId(u32);

#[derive(Debug)]
pub struct Declaration {
    pub name: Arc<str>,
    /// What messages point at: the name, with any parentheses around it.
    pub span: Span,
    /// The name alone.
    pub token: Span,
    /// For an import that belongs to a feature which ozflow lacks, that feature.
    pub missing_feature: Option<&'static str>,
}

/// What a name stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    /// A declaration of this unit or of an earlier one.
    Declared(DeclarationId),
    Library(Arc<str>),
    /// A name of Mozart's library that belongs to a feature which ozflow lacks.
    Unsupported {
        name: Arc<str>,
        feature: &'static str,
    },
}

/// The declarations of one unit, and the meaning of each of its names. In a unit that is accepted, every
/// name has one.
#[derive(Debug)]
pub struct Resolution {
    first: DeclarationId,
    declarations: Vec<Declaration>,
    /// By the place of the name, which no other token shares: each `\insert` reads a file of its own.
    mentions: FxHashMap<Span, Meaning>,
    /// The ids that each declaration part declares, by the place of its first phrase.
    parts: FxHashMap<Span, Range<u32>>,
}

impl Resolution {
    pub(super) fn new(first: DeclarationId) -> Self {
        Self { first, declarations: Vec::new(), mentions: FxHashMap::default(), parts: FxHashMap::default() }
    }

    pub(super) fn next_id(&self) -> DeclarationId {
        DeclarationId(self.first.0 + self.declarations.len() as u32)
    }

    pub(super) fn declare(&mut self, declaration: Declaration) -> DeclarationId {
        let id = self.next_id();
        self.mention(declaration.token, Meaning::Declared(id));
        self.declarations.push(declaration);
        id
    }

    pub(super) fn mention(&mut self, token: Span, meaning: Meaning) {
        self.mentions.insert(token, meaning);
    }

    /// Records that a declaration part declares these, which were made one after the other.
    pub(super) fn part(&mut self, phrases: &[Phrase], declared: &[DeclarationId]) {
        if let (Some(phrase), Some(first)) = (phrases.first(), declared.first()) {
            self.parts.insert(phrase.span, first.0..first.0 + declared.len() as u32);
        }
    }

    /// Every name that has a meaning, in no order. Those that declare are among them.
    pub(super) fn mentions(&self) -> impl Iterator<Item = (Span, &Meaning)> {
        self.mentions.iter().map(|(token, meaning)| (*token, meaning))
    }

    pub fn meaning(&self, token: Span) -> Option<&Meaning> {
        self.mentions.get(&token)
    }

    pub fn declarations(&self) -> impl Iterator<Item = (DeclarationId, &Declaration)> {
        (self.first.0..).map(DeclarationId).zip(&self.declarations)
    }

    /// Where a declaration stands among [`Self::declarations`], if it is of this unit.
    pub fn position(&self, id: DeclarationId) -> Option<usize> {
        Some(id.0.checked_sub(self.first.0)? as usize).filter(|&position| position < self.declarations.len())
    }

    /// The declaration, if it is of this unit.
    pub(super) fn get(&self, id: DeclarationId) -> Option<&Declaration> {
        self.position(id).map(|position| &self.declarations[position])
    }

    /// The declaration that this very mention makes. A use or a repeat of a name makes none.
    pub fn declared_at(&self, token: Span) -> Option<DeclarationId> {
        match *self.meaning(token)? {
            Meaning::Declared(id) if self.get(id)?.token == token => Some(id),
            _ => None,
        }
    }

    pub(super) fn are_of_one_part(&self, one: DeclarationId, other: DeclarationId) -> bool {
        self.parts.values().any(|part| part.contains(&one.0) && part.contains(&other.0))
    }

    /// What a declaration part declares, in written order. The pattern of a loop's generator is one too.
    pub fn declared_by(&self, phrases: &[Phrase]) -> impl Iterator<Item = DeclarationId> {
        let ids = phrases.first().and_then(|phrase| self.parts.get(&phrase.span));
        ids.cloned().unwrap_or_default().map(DeclarationId)
    }
}

impl Index<DeclarationId> for Resolution {
    type Output = Declaration;

    fn index(&self, id: DeclarationId) -> &Declaration {
        self.get(id).expect("the declaration is of this unit")
    }
}
