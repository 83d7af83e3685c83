//! Unification statements, and the returns that bind a result.

use super::reserve;
use crate::library::{Call, Stop};
use crate::store::{CONS_WORDS, Hole, Mutator, OPEN_CONS_WORDS, VARIABLE_WORDS, Value, Variable};
use crate::vm::bytecode::{Op, RESULT, Reg};
use crate::vm::run::dispatch::{Step, handler, handlers};
use crate::vm::run::stack::Frame;

handlers! { |step|
    Bind { a, b } => {
        let (target, value) = (step.get(a), step.get(b));
        if step.bind_quickly(target, value) { step.next() } else { step.hand_to(unify) }
    },
    BindCons { is_last_use, a, b, tail, .. } => {
        let target = step.get(a);
        if !(target.is_private() && is_last_use) {
            return if step.call.is_fresh(target) { step.hand_to(extend_stream) } else { step.hand_to(feed_stream) };
        }
        let head = step.get(b);
        reserve!(step, CONS_WORDS);
        let cell = step.call.cons(head, Value::NONE);
        if step.deliver_quickly(target, cell) { step.put(tail, Hole::in_tail(cell).value()) } else { step.hand_to(unify) }
    },
    BindRecord { is_last_use, field, a, b, tail } => {
        let (target, record) = (step.get(a), step.get(b));
        if target.is_private() && is_last_use && step.deliver_quickly(target, record) {
            return step.put(tail, Hole::in_field(record, field).value());
        }
        step.hand_to(unify)
    },
    ReturnValue { a, b } => {
        let value = step.get(b);
        step.return_binding(a, value)
    },
    ReturnConstant { a, value } => step.return_binding(a, value),
    Expose { dst, a } => match step.get(a) {
        result if result.is_private() => step.hand_to(expose_private),
        result => step.put(dst, result),
    },
}

handler! {
    /// A `BindCons` whose cell others can see, for a fresh variable.
    fn extend_stream(step) {
        let Op::BindCons { a, b, dst, tail, .. } = *step.at.op() else { return step.hand_to(unify) };
        let (target, head) = (step.get(a), step.get(b));
        reserve!(step, OPEN_CONS_WORDS);
        let (cell, rest) = step.call.open_cons(head);
        if !step.call.bind_fresh(target, cell) {
            return step.hand_to(unify);
        }
        step.frame.set(dst, cell);
        step.put(tail, rest)
    }
}

handler! {
    /// The same for a variable that is not fresh, most often because a thread waits for it.
    fn feed_stream(step) {
        let Op::BindCons { a, b, dst, tail, .. } = *step.at.op() else { return step.hand_to(unify) };
        let (target, head) = (step.get(a), step.get(b));
        let Some(variable) = bindable(&step.call, target) else { return step.hand_to(unify) };
        reserve!(step, OPEN_CONS_WORDS);
        let (cell, rest) = step.call.open_cons(head);
        if !step.call.try_fulfil(variable, cell) {
            return step.hand_to(unify);
        }
        step.frame.set(dst, cell);
        step.put(tail, rest)
    }
}

handler! {
    /// Any instruction that binds, for a target that has waiters, is old, or is bound.
    fn unify(step) {
        let (op, frame) = (step.at.op(), step.frame);
        let heap: &mut Mutator = &mut step.call;
        let (a, value, rest) = match *op {
            Op::Bind { a, b } | Op::ReturnValue { a, b } => (a, frame.get(b), Value::NONE),
            Op::ReturnConstant { a, value } => (a, value, Value::NONE),
            Op::BindCons { is_last_use: true, a, b, .. } if frame.get(a).is_private() => {
                let cell = heap.cons(frame.get(b), Value::NONE);
                (a, cell, Hole::in_tail(cell).value())
            }
            Op::BindCons { a, b, .. } => {
                let (cell, rest) = heap.open_cons(frame.get(b));
                (a, cell, rest)
            }
            Op::BindRecord { is_last_use, field, a, b, .. } => {
                let hole = Hole::in_field(frame.get(b), field);
                let stays_open = is_last_use && frame.get(a).is_private();
                (a, frame.get(b), if stays_open { hole.value() } else { exposed(heap, frame, hole.value()) })
            }
            _ => unreachable!("only instructions that bind come here"),
        };
        let is_bound = !value.is_variable() && bindable(heap, frame.get(a)).is_some_and(|variable| heap.try_fulfil(variable, value));
        let outcome = if is_bound { Ok(()) } else { bind(&mut step.call, frame, frame.get(a), value) };
        match (outcome, op) {
            (Err(stop), _) => step.stop(stop),
            (Ok(()), Op::Bind { .. }) => step.next(),
            (Ok(()), &Op::BindCons { dst, tail, .. }) => {
                frame.set(dst, value);
                step.put(tail, rest)
            }
            (Ok(()), &Op::BindRecord { tail, .. }) => step.put(tail, rest),
            (Ok(()), _) => step.return_result(),
        }
    }
}

handler! {
    fn expose_private(step) {
        let (&Op::Expose { dst, a }, frame) = (step.at.op(), step.frame) else { unreachable!("only it comes here") };
        reserve!(step, VARIABLE_WORDS);
        let variable = exposed(&mut step.call, frame, frame.get(a));
        step.put(dst, variable)
    }
}

/// The unbound variable that a value resolves to, if unification would do no more than swap it.
#[inline(always)]
pub fn bindable(heap: &Mutator, target: Value) -> Option<Variable> {
    let is_plain = |variable: &Variable| !variable.is_read_only() && !variable.is_annotated();
    target.unbound().ok().filter(|variable| is_plain(variable) && !heap.is_in_space())
}

/// Unifies a target, which may be private, with a value.
#[inline(never)]
pub fn bind(call: &mut Call, frame: Frame, target: Value, value: Value) -> Result<(), Stop> {
    if !target.is_private() {
        return call.tell(target, value);
    }
    deliver(call, frame, target, value);
    Ok(())
}

/// A result as a value: a private one becomes a new variable.
#[inline(always)]
pub fn exposed(heap: &mut Mutator, frame: Frame, result: Value) -> Value {
    if !result.is_private() {
        return result;
    }
    let variable = heap.variable();
    deliver(heap, frame, result, variable);
    variable
}

#[inline(always)]
fn deliver(heap: &mut Mutator, frame: Frame, private: Value, value: Value) {
    match Hole::of(private) {
        Some(hole) => hole.fill(heap, value),
        None => frame.set(RESULT, value),
    }
}

/// These do what needs no call, or else nothing, and say which.
impl Step<'_, '_> {
    #[inline(always)]
    fn deliver_quickly(&self, private: Value, value: Value) -> bool {
        match Hole::of(private) {
            Some(hole) => hole.fill_fresh(value),
            None => {
                self.frame.set(RESULT, value);
                true
            }
        }
    }

    #[inline(always)]
    fn bind_quickly(&self, target: Value, value: Value) -> bool {
        if target.is_private() {
            self.deliver_quickly(target, value)
        } else {
            self.call.bind_fresh(target, value)
        }
    }

    #[inline(always)]
    fn return_binding(self, a: Reg, value: Value) {
        match self.get(a) {
            Value::NONE => self.return_with(value),
            target if self.bind_quickly(target, value) => self.return_result(),
            _ => self.hand_to(unify),
        }
    }
}
