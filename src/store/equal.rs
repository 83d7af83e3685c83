//! The `==` test: whether the store entails that two values are equal, rules it out, or neither yet.
//!
//! It unifies the two in private, on a table of trial bindings. A clash means false. Success without a
//! trial binding means true.

use rustc_hash::FxHashMap;

use super::unify::Pairs;
use super::{UnifyError, Value};

#[derive(PartialEq, Eq, Debug)]
pub enum Equality {
    Known(bool),
    /// Binding one of these variables may decide it.
    Undecided(Vec<Value>),
    /// A failed value with this exception was compared.
    Failed(Value),
}

pub fn equal(left: Value, right: Value) -> Equality {
    let mut pairs = Pairs::new(left, right);
    let mut trial = FxHashMap::<Value, Value>::default();
    let mut involved = Vec::new();
    while let Some((left, right)) = pairs.pop() {
        let (left, right) = (resolve_in(&trial, left), resolve_in(&trial, right));
        if left == right {
            continue;
        }
        if left.is_variable() || right.is_variable() {
            involved.extend([left, right].into_iter().filter(|side| side.is_variable()));
            let (variable, value) = if left.is_variable() { (left, right) } else { (right, left) };
            trial.insert(variable, value);
            continue;
        }
        match pairs.descend(left, right) {
            Ok(()) => {}
            Err(UnifyError::Failed(exception)) => return Equality::Failed(exception),
            Err(_) => return Equality::Known(false),
        }
    }
    if involved.is_empty() { Equality::Known(true) } else { Equality::Undecided(involved) }
}

/// Another thread may bind a variable that has a trial binding, and the two kinds of link could then
/// form a circle. A path with more trial links than there are has met one, and any place in it will do:
/// the answer is undecided, and the thread that waits for it is woken at once.
fn resolve_in(trial: &FxHashMap<Value, Value>, value: Value) -> Value {
    let mut value = value.resolve();
    for _ in 0..trial.len() {
        match trial.get(&value) {
            Some(next) => value = next.resolve(),
            None => break,
        }
    }
    value
}
