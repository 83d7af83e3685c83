//! Tests and pattern matching. Each goes on if it holds, and jumps if not.

use std::cmp::Ordering;

use super::arithmetic::{floats, same};
use super::data::select;
use crate::store::{Kind, Value};
use crate::vm::bytecode::{Op, Reg, Target, switch_key};
use crate::vm::run::dispatch::{Step, handlers, usually};

handlers! { |step|
    Jump { to } => step.jump(to),
    If { a, otherwise } => match step.get(a) {
        Value::TRUE => step.next(),
        Value::FALSE => step.jump(otherwise),
        _ => step.unusual([a]),
    },
    IfLess { a, b, otherwise } => step.if_ordered([a, b], Ordering::is_lt, otherwise),
    IfLessEqual { a, b, otherwise } => step.if_ordered([a, b], Ordering::is_le, otherwise),
    IfGreater { a, b, otherwise } => step.if_ordered([a, b], Ordering::is_gt, otherwise),
    IfGreaterEqual { a, b, otherwise } => step.if_ordered([a, b], Ordering::is_ge, otherwise),
    IfEqual { a, b, otherwise } => {
        let is_same = usually!(same(step.get(a), step.get(b)), step.unusual([a, b]));
        step.go_on_if(is_same, otherwise)
    },
    IfNotEqual { a, b, otherwise } => {
        let is_same = usually!(same(step.get(a), step.get(b)), step.unusual([a, b]));
        step.go_on_if(!is_same, otherwise)
    },
    IfLessSmall { a, value, otherwise } => step.if_small(a, value, |a, b| a < b, otherwise),
    IfLessEqualSmall { a, value, otherwise } => step.if_small(a, value, |a, b| a <= b, otherwise),
    IfGreaterSmall { a, value, otherwise } => step.if_small(a, value, |a, b| a > b, otherwise),
    IfGreaterEqualSmall { a, value, otherwise } => step.if_small(a, value, |a, b| a >= b, otherwise),
    IfIs { a, value, otherwise } => match step.get(a) {
        found if found == value => step.next(),
        found if found.is_determined() => step.jump(otherwise),
        _ => step.determine(a),
    },
    IfIsNot { a, value, otherwise } => match step.get(a) {
        found if found == value => step.jump(otherwise),
        found if found.is_determined() => step.next(),
        _ => step.determine(a),
    },
    IfSmall { a, b, otherwise } => {
        let holds = (step.get(a).is_small() || step.frame.resolve(a).is_small()) && is_open(step.get(b));
        step.go_on_if(holds, otherwise)
    },
    IfFloat { a, b, otherwise } => {
        let holds = step.frame.resolve(a).is(Kind::Float) && is_open(step.get(b));
        step.go_on_if(holds, otherwise)
    },
    IfPrivate { a, otherwise } => {
        let holds = step.get(a).is_private();
        step.go_on_if(holds, otherwise)
    },
    MatchCons { a, head, tail, otherwise } => {
        let subject = step.get(a).follow();
        let (first, rest) = usually!(subject.as_cons(), step.mismatch(a, subject, otherwise));
        step.frame.set(head, first);
        step.put(tail, rest)
    },
    MatchRecord { a, ref fields, otherwise } => {
        let subject = step.get(a).follow();
        let values = usually!(subject.fields_if(fields.shape), step.mismatch(a, subject, otherwise));
        step.frame.scatter(fields.registers.iter().copied(), values);
        step.next()
    },
    IfLabel { a, value, otherwise } => match step.get(a) {
        subject if subject.as_record().is_some_and(|record| record.label() == value) => step.next(),
        subject => step.mismatch(a, subject, otherwise),
    },
    MatchField { a, dst, ref field, otherwise } => {
        let found = usually!(select(step.get(a).resolve(), field.0, &field.1), step.jump(otherwise));
        step.put(dst, found)
    },
    Switch { a, ref targets, otherwise } => match step.get(a) {
        subject if subject.is_determined() => {
            step.jump(targets.get(&switch_key(subject)).copied().unwrap_or(otherwise))
        }
        _ => step.determine(a),
    },
}

#[inline(always)]
fn is_open(target: Value) -> bool {
    target.is_private() || target.unbound().is_ok_and(|variable| !variable.is_annotated())
}

impl Step<'_, '_> {
    #[inline(always)]
    fn if_small(self, a: Reg, value: Value, test: impl FnOnce(i64, i64) -> bool, otherwise: Target) {
        let (left, right) = usually!(self.get(a).small_order(value.known_small()), self.unusual([a]));
        self.go_on_if(test(left, right), otherwise);
    }

    #[inline(always)]
    fn if_ordered(self, [a, b]: [Reg; 2], test: impl Fn(Ordering) -> bool, otherwise: Target) {
        let (left, right) = (self.get(a), self.get(b));
        if let Some((left, right)) = left.small_order(right) {
            return self.go_on_if(test(left.cmp(&right)), otherwise);
        }
        let (left, right) = usually!(floats(left, right), self.unusual([a, b]));
        self.go_on_if(left.partial_cmp(&right).is_some_and(test), otherwise);
    }

    /// For a subject that a pattern did not fit as it was.
    #[inline(always)]
    fn mismatch(self, a: Reg, subject: Value, otherwise: Target) {
        if subject.is_determined() { self.jump(otherwise) } else { self.determine(a) }
    }
}
