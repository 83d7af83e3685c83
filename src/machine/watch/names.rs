//! Gives store variables names that last: `x` for the first that an identifier `X` is mapped to, then
//! `x₂`, `x₃` and so on.
//!
//! The collector moves variables and removes the bound ones, so each variable and each environment that
//! has been shown is kept in a root, and found again after a collection.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::step::{Mapping, Name, Variable};
use crate::kernel::{Listing, Origin};
use crate::machine::code::Code;
use crate::machine::state::Environment;
use crate::store::{Mutator, Root, Value};

/// An environment shows this many of its newest identifiers.
const MAX_IDENTIFIERS: usize = 24;

pub struct Named {
    pub variable: Variable,
    /// The name without its number.
    pub stem: Name,
    pub word: Value,
    root: Root,
}

pub struct Names {
    pub listing: Arc<Listing>,
    pub variables: Vec<Named>,
    /// The environment of the pair that was popped last.
    pub recent: Arc<Mapping>,
    by_word: FxHashMap<Value, usize>,
    environments: FxHashMap<Environment, (Root, Arc<Mapping>)>,
    /// How many variables have had each stem.
    counts: FxHashMap<Name, usize>,
    /// The stems of all the program's identifiers.
    stems: FxHashSet<Name>,
}

fn stem(identifier: &str) -> Name {
    identifier.to_lowercase().into()
}

impl Names {
    pub fn new(listing: Arc<Listing>) -> Self {
        Self {
            stems: listing.names().map(stem).collect(),
            listing,
            variables: Vec::new(),
            recent: Arc::default(),
            by_word: FxHashMap::default(),
            environments: FxHashMap::default(),
            counts: FxHashMap::default(),
        }
    }

    pub fn follow_collection(&mut self, heap: &Mutator) {
        self.variables.iter_mut().for_each(|named| named.word = named.root.get(heap));
        let pointers = self.variables.iter().rev().filter(|named| named.word.is_pointer());
        self.by_word = pointers.map(|named| (named.word, named.variable.index)).collect();
        let environments = std::mem::take(&mut self.environments).into_values();
        self.environments = environments.map(|entry| (Environment(entry.0.get(heap)), entry)).collect();
    }

    /// Whether an atom could be taken for a store variable.
    pub fn is_like_a_variable(&self, atom: &str) -> bool {
        self.stems.contains(atom)
    }

    /// The first variable with a name on the way from this word to its value.
    pub fn find(&self, word: Value) -> Option<usize> {
        std::iter::successors(Some(word), |word| word.binding())
            .find_map(|word| self.by_word.get(&word).copied())
    }

    /// Lets an unbound variable or a record without a name go by that of a variable which is bound to it.
    pub fn owner(&mut self, word: Value, otherwise: usize) -> usize {
        *self.by_word.entry(word).or_insert(otherwise)
    }

    pub fn add(&mut self, heap: &Mutator, word: Value, stem: Name) -> usize {
        let count = self.counts.entry(stem.clone()).and_modify(|count| *count += 1).or_insert(1);
        let subscript = |digit: u8| char::from_u32(u32::from('₀') + u32::from(digit - b'0'));
        let number: String = count.to_string().bytes().filter_map(subscript).filter(|_| *count > 1).collect();
        let (index, name) = (self.variables.len(), format!("{stem}{number}").into());
        self.by_word.extend(word.is_pointer().then_some((word, index)));
        self.variables.push(Named { variable: Variable { index, name }, stem, word, root: heap.root(word) });
        index
    }

    /// What the library makes may have values where the rules would have variables. Such a value gets a
    /// variable when an identifier first names it, and keeps it when it is passed on.
    fn variable(&mut self, heap: &Mutator, word: Value, identifier: &str) -> Variable {
        let mut recent = self.recent.entries.iter().rev().map(|(_, variable)| variable.index);
        let passed_on = recent.find(|index| self.variables[*index].word == word);
        let known = passed_on.or_else(|| self.by_word.get(&word).copied());
        let index = known.unwrap_or_else(|| self.add(heap, word, stem(identifier)));
        self.variables[index].variable.clone()
    }

    /// The [mapping](Self::mapping) of an environment that has had one made.
    pub fn shown(&self, environment: Environment) -> Option<&Mapping> {
        self.environments.get(&environment).map(|(_, mapping)| &**mapping)
    }

    pub fn mapping(&mut self, heap: &Mutator, code: &Code, environment: Environment) -> Arc<Mapping> {
        let is_new = |environment: &Environment| !self.environments.contains_key(environment);
        let new: Vec<Environment> = environment.outwards().take_while(is_new).collect();
        for environment in new.into_iter().rev() {
            let mut mapping = Mapping::default();
            if let Some((outer, scope, words)) = environment.split() {
                let (listing, identifiers) = (self.listing.clone(), code.scope(scope).iter().zip(words));
                mapping.clone_from(&self.environments[&outer].1);
                for (identifier, word) in
                    identifiers.filter(|(identifier, _)| identifier.origin != Origin::Library)
                {
                    let (name, variable) =
                        (listing.name(identifier), self.variable(heap, *word, &identifier.name));
                    mapping.entries.retain(|(hidden, _)| **hidden != *name);
                    mapping.entries.push((name.into(), variable));
                    if mapping.entries.len() > MAX_IDENTIFIERS {
                        mapping.entries.remove(0);
                        mapping.is_cut = true;
                    }
                }
            }
            self.environments.insert(environment, (heap.root(environment.0), Arc::new(mapping)));
        }
        self.environments[&environment].1.clone()
    }
}
