//! The variables of lines that are on show, kept to tell cheaply when those lines are out of date.

use crate::store::{Domain, Mutator, Root, Spine, Value};

pub struct Watched {
    list: Root,
    /// How many integers their domains had ruled out. That only ever grows.
    excluded: i64,
}

impl Watched {
    pub fn new(heap: &mut Mutator, variables: Vec<Value>) -> Self {
        let excluded = variables.iter().copied().map(excluded).sum();
        let list = heap.list(variables);
        Self { list: heap.root(list), excluded }
    }

    /// Whether one has been bound, or has got a smaller domain. Each that is looked at is a step.
    pub fn has_changed(&self, heap: &Mutator, steps: &mut usize) -> bool {
        let mut variables = Spine::new(self.list.get(heap)).inspect(|_| *steps += 1).map(Value::resolve);
        let now =
            variables.try_fold(0, |sum, variable| variable.is_variable().then(|| sum + excluded(variable)));
        now != Some(self.excluded)
    }
}

/// Having a domain at all counts as one, for the negative integers.
fn excluded(variable: Value) -> i64 {
    variable.domain().map_or(0, |domain| Domain::SUP + 2 - domain.size())
}
