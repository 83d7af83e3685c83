//! The `==` test: whether the store entails that two values are equal, rules it out, or neither yet.
//!
//! It unifies the two in private, on a table of trial bindings. A clash means false. Success without a
//! trial binding means true.

use super::Value;
use super::pairs::{Classes, Pairs, UnifyError};

#[derive(PartialEq, Eq, Debug)]
pub enum Equality {
    Known(bool),
    Undecided,
    /// A failed value with this exception was compared.
    Failed(Value),
}

pub fn equal(left: Value, right: Value) -> Equality {
    Comparison::new(Pairs::new(left, right)).run(usize::MAX)
}

pub struct Comparison {
    pub pairs: Pairs,
    /// The trial bindings. Another core may bind a variable in here meanwhile, and whoever then waits for it
    /// is woken at once.
    trial: Classes,
    /// In each, a side is unbound. All that has been walked is equal exactly if all these are.
    pub undecided: Vec<(Value, Value)>,
}

impl Comparison {
    #[inline]
    pub fn new(pairs: Pairs) -> Self {
        Self { pairs, trial: Classes::default(), undecided: Vec::new() }
    }

    /// Walks on, up to `most_steps` in all.
    pub fn run(&mut self, most_steps: usize) -> Equality {
        while let Some((left, right)) = self.pairs.pop(most_steps) {
            let (left, right) = (self.resolve(left), self.resolve(right));
            if left == right {
                continue;
            }
            if left.is_variable() || right.is_variable() {
                self.undecided.push((left, right));
                let (variable, value) = if left.is_variable() { (left, right) } else { (right, left) };
                self.trial.merge(variable, value);
                continue;
            }
            match self.pairs.descend(left, right) {
                Ok(()) => {}
                Err(UnifyError::Failed(exception)) => return Equality::Failed(exception),
                Err(_) => return Equality::Known(false),
            }
        }
        if self.undecided.is_empty() && self.pairs.is_done() {
            Equality::Known(true)
        } else {
            Equality::Undecided
        }
    }

    #[inline(always)]
    fn resolve(&mut self, value: Value) -> Value {
        let value = value.resolve();
        if value.is_variable() { self.trial.leader(value) } else { value }
    }
}
