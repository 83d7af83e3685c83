//! Finds the store variables that can still be reached, also by way of what a step does not show: the depths of
//! a stack, the library's own pairs, and the insides of objects.

use rustc_hash::FxHashSet;

use super::names::Names;
use super::repetition::Part;
use crate::kernel::Origin;
use crate::machine::code::Code;
use crate::machine::state::{Closure, Environment, Progress, Stack};
use crate::store::Value;

/// The search gives up after so many words, so that a step of a large program costs no more than that.
const MAX_WORDS: usize = 2048;

/// All that these stacks and variables lead to, unless that is too much to search.
pub fn reachable(
    code: &Code,
    names: &Names,
    stacks: impl Iterator<Item = Stack>,
    variables: &[usize],
) -> Option<FxHashSet<usize>> {
    if variables.len() > MAX_WORDS {
        return None;
    }
    let pending = stacks.take(MAX_WORDS + 1).map(Part::Stack).collect();
    let mut search = Search { code, names, pending, found: FxHashSet::default() };
    variables.iter().for_each(|variable| search.variable(*variable));
    let mut met = FxHashSet::default();
    while let Some(part) = search.pending.pop() {
        if met.len() + search.pending.len() >= MAX_WORDS {
            return None;
        }
        search.found.extend(names.find(part.word()));
        let word = part.word().resolve();
        if word.is_permanent() || !met.insert(word) {
            continue;
        }
        match part {
            Part::Stack(stack) => search.stack(stack),
            Part::Environment(environment) => search.environment(environment),
            Part::Value(_) => search.value(word),
        }
    }
    Some(search.found)
}

struct Search<'a> {
    code: &'a Code,
    names: &'a Names,
    pending: Vec<Part>,
    found: FxHashSet<usize>,
}

impl Search<'_> {
    fn variable(&mut self, variable: usize) {
        self.found.insert(variable);
        self.pending.push(Part::Value(self.names.variables[variable].word));
    }

    fn values(&mut self, values: impl IntoIterator<Item = Value>) {
        self.pending.extend(values.into_iter().take(MAX_WORDS + 1).map(Part::Value));
    }

    fn stack(&mut self, stack: Stack) {
        let Some((pair, below)) = stack.pop() else { return };
        self.pending.extend([Part::Stack(below), Part::Environment(pair.environment)]);
        if let Progress::Continues(call) = pair.progress {
            self.values([call]);
        }
    }

    fn environment(&mut self, environment: Environment) {
        // What was shown of it lacks the hidden identifiers, which lead nowhere.
        if let Some(mapping) = self.names.shown(environment) {
            mapping.entries.iter().for_each(|(_, variable)| self.variable(variable.index));
            if !mapping.is_cut {
                return;
            }
        }
        let Some((outer, scope, words)) = environment.split() else { return };
        let entries = self.code.scope(scope).iter().zip(words);
        self.values(entries.filter(|(name, _)| name.origin != Origin::Library).map(|(_, word)| *word));
        self.pending.push(Part::Environment(outer));
    }

    fn value(&mut self, value: Value) {
        if let Ok(variable) = value.unbound() {
            self.found.extend(self.names.find(value));
            self.values(variable.source());
        } else if let Some(closure) = Closure::of(value) {
            self.pending.push(Part::Environment(closure.context));
        } else if let Some(record) = value.as_record() {
            self.values(record.fields().iter().copied());
        } else if let Some(object) = value.as_any_object() {
            self.values((0..object.len()).map(|slot| object.get(slot)));
        }
    }
}
