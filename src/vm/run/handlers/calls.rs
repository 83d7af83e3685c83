//! Calls and returns. Every call spends fuel.

use super::data::run_operation;
use super::exposed;
use crate::library::{Builtin, Stop, builtin_of, objects};
use crate::store::{Hint, Kind, Mutator, Object, Value};
use crate::vm::bytecode::{CLOSURE_CAPTURES, Callee, FIRST_REGISTER, Op, RESULT, Reg, TAKES_NONE};
use crate::vm::code::Address;
use crate::vm::run::Exit;
use crate::vm::run::dispatch::{Context, Step, handler, handlers, usually};
use crate::vm::run::stack::Frame;

handlers! { |step|
    Enter { .. } => step.next(),
    Resume { .. } => step.next(),
    Checkpoint => step.spend_fuel(),
    Heed { urgency } => if step.call.worker.queued() >= urgency { step.stop(Stop::Yield) } else { step.next() },

    Call { a, count, callee, .. } => {
        let is_private = callee.none != RESULT;
        step.call_closure(a, count, is_private, Some(callee))
    },
    TailCall { a, count, .. } => {
        let is_private = step.get(FIRST_REGISTER + count - 1).is_private();
        step.call_closure(a, count, is_private, None)
    },
    CallKnown { closure, callee } => step.enter(Address::of_closure(closure), Some(callee), |_, _| {}),
    TailCallKnown { closure } => step.enter(Address::of_closure(closure), None, |_, _| {}),
    CallSelf { callee } => {
        let entry = step.at.entry();
        step.enter(entry, Some(callee), |_, _| {})
    },
    TailCallSelf => {
        step.at = step.at.entry();
        step.spend_fuel()
    },

    Return => step.return_result(),
    ReturnResultOf { a } => match step.get(a) {
        Value::NONE => step.return_result(),
        result => step.return_with(result),
    },
}

handler! {
    /// A `Call` or `TailCall` of anything but a closure that takes the arguments as they are.
    fn call_anything(step) {
        let (a, count, callee, hint) = match *step.at.op() {
            Op::Call { a, count, callee, ref hint } => (a, count, Some(callee), hint),
            Op::TailCall { a, count, ref hint } => (a, count, None, hint),
            _ => unreachable!("only calls come here"),
        };
        let procedure = step.frame.resolve(a);
        if let Some(closure) = fitting_closure(procedure, count) {
            return step.enter(entry_of(closure), callee, |heap, frame| {
                let last = FIRST_REGISTER + count - 1;
                if !takes_none(closure) {
                    frame.set(last, exposed(heap, frame, frame.get(last)));
                }
                add_captures(frame, closure, count);
            });
        }
        if let Some((method, this, message)) = step.method(procedure, count, callee, hint) {
            return step.enter(entry_of(method), callee, |_, frame| {
                frame.set(FIRST_REGISTER, this);
                frame.set(FIRST_REGISTER + 1, message);
                add_captures(frame, method, 2);
            });
        }
        let (frame, offset) = (step.frame, callee.map_or(0, |callee| callee.offset));
        let wants_result = match callee {
            Some(callee) => callee.none != RESULT,
            None => frame.get(FIRST_REGISTER + count - 1) == Value::NONE,
        };
        if wants_result && procedure.is(Kind::Builtin) {
            match run_function(&mut step, frame.above(offset), procedure, count) {
                Value::NONE => {}
                Value::TAKEN => {
                    let exit = step.exit;
                    return step.leave(exit);
                }
                result if callee.is_none() => return step.return_with(result),
                result => {
                    step.at = step.at.next();
                    frame.set(step.at.resumption().0, result);
                    return step.next_after_work();
                }
            }
        }
        let (site, stub) = (step.at, step.core.stubs.get(count));
        step.enter(stub, callee, |_, frame| {
            frame.set(FIRST_REGISTER + count, procedure);
            frame.set(FIRST_REGISTER + count + 1, site.word());
        })
    }
}

/// Runs a built-in that was passed as a value, such as `Value.'<'`, on the first registers of `frame`.
/// Gives its result, or `TAKEN` with what it raised in the context, or `NONE` if it takes a stub after all.
#[inline(never)]
fn run_function(context: &mut Context, frame: Frame, procedure: Value, count: u32) -> Value {
    let is_plain =
        |builtin: &Builtin| builtin.has_output && !builtin.applies && builtin.arity() == count as usize;
    let Some((_, builtin)) = builtin_of(procedure).filter(|(_, builtin)| is_plain(builtin)) else {
        return Value::NONE;
    };
    let first_registers = [0, 1, 2, 3].map(|index| FIRST_REGISTER + index);
    let Some(registers) = first_registers.get(..builtin.inputs) else { return Value::NONE };
    match run_operation(context, frame, registers, builtin.run) {
        Value::TAKEN if !matches!(context.exit, Exit::Stop(Stop::Raise(_))) => Value::NONE,
        result => result,
    }
}

impl Step<'_, '_> {
    /// Starts the routine at `entry`, in a new frame or without a `callee` in this one. The arguments
    /// are in place, and `prepare` adds the rest.
    #[inline(always)]
    fn enter(mut self, entry: Address, callee: Option<Callee>, prepare: impl FnOnce(&mut Mutator, Frame)) {
        let slots = callee.map_or(0, |callee| callee.offset) + entry.frame_size();
        if !self.core.stack.has_room(self.frame, slots) {
            return self.leave(Exit::NoStack(slots));
        }
        if let Some(Callee { offset, none }) = callee {
            self.frame = self.frame.push(offset, self.at.next());
            self.frame.set(none, Value::NONE);
        }
        let frame = self.frame;
        prepare(&mut self.call, frame);
        self.at = entry;
        self.spend_fuel();
    }

    /// `is_private` is about the last argument.
    #[inline(always)]
    fn call_closure(self, a: Reg, count: u32, is_private: bool, callee: Option<Callee>) {
        let closure =
            fitting_closure(self.get(a), count).filter(|closure| takes_none(*closure) || !is_private);
        let closure = usually!(closure, self.hand_to(call_anything));
        self.enter(entry_of(closure), callee, |_, frame| add_captures(frame, closure, count));
    }

    /// The method with its `self` and its message, if this is a call of one that needs no help.
    #[inline(always)]
    fn method(
        &self,
        procedure: Value,
        count: u32,
        callee: Option<Callee>,
        hint: &Hint,
    ) -> Option<(Object, Value, Value)> {
        let first = match callee {
            Some(Callee { offset, none: RESULT }) => offset + FIRST_REGISTER,
            // The last argument is the result, and its slot is not written yet.
            Some(_) => return None,
            None => FIRST_REGISTER,
        };
        let argument = |index: u32| self.get(first + index).resolve();
        let (this, message) = match count {
            1 => (procedure, argument(0)),
            3 => (argument(1), argument(2)),
            _ => return None,
        };
        let method = match count {
            1 => objects::cached_method(this, message, hint),
            _ => objects::cached_static_method(procedure, argument(0), message, hint),
        };
        Some((fitting_closure(method?.resolve(), 2)?, this, message))
    }

    #[inline(always)]
    pub fn return_result(self) {
        let result = self.get(RESULT);
        self.return_with(result);
    }

    #[inline(always)]
    pub fn return_with(mut self, result: Value) {
        self.at = self.frame.return_address();
        let (dst, offset) = self.at.resumption();
        self.frame = self.frame.pop(offset);
        self.put(dst, result);
    }
}

#[inline(always)]
pub fn fitting_closure(callee: Value, count: u32) -> Option<Object> {
    callee.as_object(Kind::Closure).filter(|closure| u32::from(closure.detail() & !TAKES_NONE) == count)
}

#[inline(always)]
fn entry_of(closure: Object) -> Address {
    Address::of_closure(closure.value())
}

#[inline(always)]
fn takes_none(closure: Object) -> bool {
    closure.detail() & TAKES_NONE != 0
}

#[inline(always)]
fn add_captures(frame: Frame, closure: Object, count: u32) {
    frame.scatter(FIRST_REGISTER + count.., closure.constant_slots(CLOSURE_CAPTURES));
}
