//! Walks over values that change nothing: what a unification is about to do, and what a value leads to.

use rustc_hash::{FxHashMap, FxHashSet};

use super::access::{Access, Interest, Side};
use crate::store::{Equality, Kind, Value, equal};

/// Adds the accesses of `Left = Right`, before it is done. It takes the parts in the order of the store's own walk.
pub fn unification(left: Value, right: Value, accesses: &mut Vec<Access>) {
    let (start, mut bindings) = (accesses.len(), 0);
    let (mut trial, mut entered) = (FxHashMap::<Value, Value>::default(), FxHashSet::default());
    let (mut next, mut pending) = (Some((left, right)), Vec::new());
    while let Some((left, right)) = next.take().or_else(|| pending.pop()) {
        if left == right {
            continue;
        }
        let end = |operand: Value| {
            let ends = std::iter::successors(Some(operand.resolve()), |end| trial.get(end).copied());
            ends.last().unwrap_or(operand)
        };
        let (a, b) = (end(left), end(right));
        let side = |operand: Value, end: Value| match Side::of(operand) {
            Side::Free(..) if !end.is_variable() => Side::Bound(operand),
            side => side,
        };
        let (tell, is_open) = (Access::Tell(side(left, a), side(right, b)), |end: Value| {
            end.unbound().is_ok_and(|variable| !variable.is_read_only())
        });
        let records = a.as_record().zip(b.as_record()).filter(|(a, b)| a.has_shape_of(*b));
        accesses.push(tell);
        if a == b {
            continue;
        }
        if is_open(a) || is_open(b) {
            bindings += 1;
            accesses.extend((bindings == 2).then_some(Access::Piecemeal));
            if !pending.is_empty() {
                trial.extend([if is_open(a) { (a, b) } else { (b, a) }]);
            }
        } else if let Some((own, other)) = records {
            if entered.insert((a, b)) {
                pending.extend(own.fields().iter().copied().zip(other.fields().iter().copied()).rev());
            }
        } else if equal(a, b) != Equality::Known(true) {
            // It fails here, or waits for a read-only variable. Another order might have left that to another thread.
            let sides: Vec<Side> = accesses[start..].iter().flat_map(|access| access.sides()).collect();
            accesses.pop();
            return accesses.extend(sides.into_iter().map(|side| Access::Look(side, Interest::Past)));
        }
    }
}

/// Visits the value and its parts, as they are written: the fields of records, and the exceptions of failed values.
pub fn parts(value: Value, visit: impl FnMut(Value)) {
    walk(value, visit, |value, pending| pending.extend(value.failure()));
}

/// The same, and also what cells, ports and other chunks hold.
pub fn contents(value: Value, visit: impl FnMut(Value)) {
    walk(value, visit, |value, pending| {
        let is_code = matches!(value.kind(), Some(Kind::Closure | Kind::Builtin | Kind::Thread));
        if let Some(object) = value.as_any_object().filter(|_| !is_code) {
            pending.extend((0..object.len()).map(|slot| object.get(slot)));
        }
    });
}

fn walk(value: Value, mut visit: impl FnMut(Value), open: impl Fn(Value, &mut Vec<Value>)) {
    let (mut next, mut pending, mut seen) = (Some(value), Vec::new(), FxHashSet::default());
    while let Some(part) = next.take().or_else(|| pending.pop()) {
        visit(part);
        let value = part.resolve();
        if value.is_pointer() && !value.is_variable() && seen.insert(value) {
            match value.as_record() {
                Some(record) => pending.extend(record.fields().iter().filter(|field| field.is_pointer())),
                None => open(value, &mut pending),
            }
        }
    }
}
