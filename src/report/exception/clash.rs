//! A failed unification: the two values, and the two parts of them that cannot be made equal.

use rustc_hash::FxHashSet;

use super::explanation::Cause;
use super::scene::Scene;
use super::values::{described, quoted};
use crate::store::{Equality, Feature, Kind, Value, equal};

/// The search gives up after this many pairs of parts.
const MAX_PAIRS: usize = 4_000_000;
/// Only the innermost steps of the way to a clash are told.
const MAX_STEPS: usize = 3;

/// From a value to one of its parts.
#[derive(Clone, Copy)]
enum Step {
    Field(Feature),
    /// The element of a list at this position, from 1.
    Element(usize),
    /// What follows this many elements of a list.
    Rest(usize),
}

/// Two parts in the same place, with the innermost steps to there, the last first.
struct Parts {
    left: Value,
    right: Value,
    path: [Option<Step>; MAX_STEPS],
}

pub(super) fn explain(left: Value, right: Value, scene: Scene) -> Cause {
    let label = format!("{} cannot be made equal to {}", quoted(left), quoted(right));
    let cause = Cause::new("failed unification", label);
    let Some(Parts { left, right, path }) = find(left, right) else { return cause };
    let steps: Vec<String> = path.into_iter().flatten().map(describe).collect();
    let parts = format!("{} against {}", described(left), described(right));
    let cause =
        cause.note((!steps.is_empty()).then(|| format!("they clash at {}: {parts}", steps.join(" of "))));
    let is_number = |value: Value| value.is_int() || value.as_float().is_some();
    let word = scene.bound_word().filter(|_| steps.is_empty());
    let is_word =
        |value: Value| value != Value::NIL && value.as_atom().is_some_and(|atom| Some(atom.text()) == word);
    match (left.as_boxed_record(), right.as_boxed_record()) {
        _ if left.excludes(right) || right.excludes(left) => {
            cause.hint("A variable with a domain can only take one of the values between its braces.")
        }
        _ if left.is(Kind::Cell) != right.is(Kind::Cell) => cause.hint(format!(
            "`=` does not assign to a cell. To change its content write `{0} := ...`, and to read it `@{0}`.",
            word.filter(|word| !word.is_empty() && left.is(Kind::Cell)).unwrap_or("C")
        )),
        _ if is_word(left) || is_word(right) => cause.hint(
            "The left side is an atom. Variables start with a capital letter, and an attribute is\nassigned with `:=`.",
        ),
        (Some((a, _)), Some((b, _))) if a.label() == b.label() => {
            cause.hint("Two records unify only if they have the same label and the same features.")
        }
        _ if is_number(left) && is_number(right) && left.is_int() != right.is_int() => {
            cause.hint("An integer never equals a float. Convert with `IntToFloat` or `FloatToInt`.")
        }
        _ if left.is_cons() && right == Value::NIL || right.is_cons() && left == Value::NIL => {
            cause.hint("One list is longer than the other. To tell lists apart, use `case`.")
        }
        _ => cause.hint(
            "A variable is bound once and for all. To compare use `==` or `case`, and for a value\n\
             that changes use a new variable or a cell.",
        ),
    }
}

fn describe(step: Step) -> String {
    match step {
        Step::Field(feature) => format!("field {}", quoted(feature.word())),
        Step::Element(position) => format!("element {position}"),
        Step::Rest(position) => format!("the rest after element {position}"),
    }
}

/// Walks as the unification did. The bindings that it made are still there, so this stops where it did.
fn find(left: Value, right: Value) -> Option<Parts> {
    let mut pending = vec![Parts { left, right, path: [None; MAX_STEPS] }];
    let mut visited = FxHashSet::default();
    for _ in 0..MAX_PAIRS {
        let Parts { left, right, path } = pending.pop()?;
        let (left, right) = (left.resolve(), right.resolve());
        let Some((a, b)) = left.as_record().zip(right.as_record()).filter(|(a, b)| a.has_shape_of(*b)) else {
            if matches!(equal(left, right), Equality::Known(false)) {
                return Some(Parts { left, right, path });
            }
            continue;
        };
        if left == right || !visited.insert((left, right)) {
            continue;
        }
        for ((feature, field), other) in a.entries().zip(b.fields()).rev() {
            let in_list = |position| match feature == Feature::position(0) {
                true => Some(Step::Element(position)),
                false => Some(Step::Rest(position)),
            };
            let path = match path {
                [Some(Step::Rest(passed)), outer, outermost] if left.is_cons() => {
                    [in_list(passed + 1), outer, outermost]
                }
                [last, outer, _] if left.is_cons() => [in_list(1), last, outer],
                [last, outer, _] => [Some(Step::Field(feature)), last, outer],
            };
            pending.push(Parts { left: field, right: *other, path });
        }
    }
    None
}
