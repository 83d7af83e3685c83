//! Threaded dispatch: each instruction holds its handler, and each handler ends by calling the next.
//!
//! The optimiser turns those calls into jumps, so the state of a [`Step`] stays in machine registers and
//! each handler has a branch of its own to predict. Rust does not promise that, and nothing here relies
//! on it: fuel bounds the Oz calls in one run of handlers, and [`pause`] bounds what lies between them.
//! An unoptimised build makes no jumps and has large frames, so there each handler returns to the loop.
//!
//! A handler is fastest if it calls nothing that returns. So what is rare leaves with an [`Exit`].

use std::ops::{Deref, DerefMut};

use super::stack::Frame;
use super::{Core, Cursor, Exit};
use crate::library::{Call, Stop};
use crate::store::{Value, Variable};
use crate::vm::bytecode::{Op, Reg, STRIDE, Target};
use crate::vm::code::Address;

/// Three arguments leave the most machine registers free, and fit those of every calling convention.
pub type Handler = fn(Address, Frame, &mut Context);

/// What the handlers work with beside the cursor.
pub struct Context<'c> {
    pub call: Call<'c>,
    pub(in crate::vm) core: &'c mut Core,
    /// Why the handlers left off, and where.
    pub(in crate::vm) exit: Exit,
    pub(in crate::vm) cursor: Cursor,
}

/// The most instructions in a row before a [`pause`]. Even if every handler kept a native frame, a
/// tick's calls and a full segment's returns would then fit a worker's deep stack. The shallow one that it has
/// under `ulimit -v` counts on the jumps.
pub const LONGEST_RUN: u32 = 64;

/// The running thread, at an instruction that has not had its effect yet.
pub(in crate::vm) struct Step<'s, 'c> {
    pub at: Address,
    pub frame: Frame,
    context: &'s mut Context<'c>,
}

impl<'c> Deref for Step<'_, 'c> {
    type Target = Context<'c>;

    #[inline(always)]
    fn deref(&self) -> &Context<'c> {
        self.context
    }
}

impl DerefMut for Step<'_, '_> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.context
    }
}

/// Defines `handler`, which knows the listed instructions. Each body gets a [`Step`] and uses it up.
macro_rules! handlers {
    (|$step:ident| $($name:ident $({ $($fields:tt)* })? => $body:expr,)*) => {
        pub(super) fn handler(op: &Op) -> Option<$crate::vm::run::Handler> {
            match op {
                $(Op::$name { .. } => {
                    $crate::vm::run::dispatch::handler! {
                        #[allow(non_snake_case, unsafe_code)]
                        fn $name($step) {
                            let Op::$name { $($($fields)*)? } = *$step.at.op() else {
                                // SAFETY: only this instruction is given this handler.
                                unsafe { std::hint::unreachable_unchecked() }
                            };
                            $body
                        }
                    }
                    Some($name)
                })*
                _ => None,
            }
        }
    };
}

/// Defines a [`Handler`] whose body gets a [`Step`], or with more parameters a continuation of one.
macro_rules! handler {
    ($(#[$attribute:meta])* $visibility:vis fn $name:ident($step:ident $(, $parameter:ident: $type:ty)*) $body:block) => {
        $(#[$attribute])*
        #[inline(never)]
        $visibility fn $name(
            at: $crate::vm::code::Address,
            frame: $crate::vm::run::Frame,
            context: &mut $crate::vm::run::Context,
            $($parameter: $type),*
        ) {
            #[allow(unused_mut)]
            let mut $step = $crate::vm::run::Step::new(at, frame, context);
            $body
        }
    };
}

/// The content of an option, or else what the handler does instead.
macro_rules! usually {
    ($option:expr, $instead:expr) => {
        match $option {
            Some(content) => content,
            None => return $instead,
        }
    };
}

pub(in crate::vm) use handler;
pub(super) use {handlers, usually};

handler! {
    /// Stands in for an instruction's own handler, and unwinds the native stack before that runs.
    pub fn pause(step) {
        step.leave(Exit::Pause)
    }
}

handler! {
    pub fn underflow(step) {
        step.leave(Exit::Underflow)
    }
}

handler! {
    #[cold]
    pub(super) fn slow(step) {
        step.leave(Exit::Slow)
    }
}

handler! {
    /// For operands that are not the usual ones. Often they are, behind variables that have been bound.
    /// The two are one argument: on Windows a fifth would go on the stack, and the call would be no jump.
    #[cold]
    fn unusual_pair(step, operands: [Reg; 2]) {
        let [a, b] = operands;
        let (at, before) = (step.at, [step.get(a), step.get(b)]);
        match [step.frame.resolve(a), step.frame.resolve(b)] {
            after if after != before => step.go_to(at),
            [unbound, other] | [other, unbound] if is_plain_variable(unbound) && other.is_determined() => {
                step.stop(Stop::Wait(unbound))
            }
            _ => step.hand_to(slow),
        }
    }
}

handler! {
    #[cold]
    fn determine(step, a: Reg) {
        let (at, operand) = (step.at, step.get(a).unbound());
        step.frame.set(a, operand.map_or_else(|value| value, Variable::value));
        match operand.map_err(Value::failure) {
            Ok(variable) if variable.has_domain() => step.hand_to(judge_by_domain),
            Ok(variable) => step.stop(Stop::Wait(variable.value())),
            Err(Some(exception)) => step.stop(Stop::Raise(exception)),
            Err(None) => step.go_to(at),
        }
    }
}

handler! {
    /// For an instruction whose first operand may have a domain, which can decide a test before it has a value.
    #[cold]
    fn judge_by_domain(step) {
        let excludes = |a: Reg, value: Value| step.frame.resolve(a).excludes(value);
        let (a, jump) = match *step.at.op() {
            Op::IfIs { a, value, otherwise } => (a, excludes(a, value).then_some(otherwise)),
            Op::IfIsNot { a, value, .. } => (a, excludes(a, value).then_some(STRIDE)),
            Op::MatchCons { a, otherwise, .. } | Op::MatchRecord { a, otherwise, .. } | Op::IfLabel { a, otherwise, .. } => {
                (a, excludes(a, Value::NIL).then_some(otherwise))
            }
            // The clauses follow, and each has its own test.
            Op::Switch { a, .. } => (a, excludes(a, Value::NIL).then_some(STRIDE)),
            _ => return step.hand_to(slow),
        };
        let (at, operand) = (step.at, step.frame.resolve(a));
        match jump {
            Some(distance) => step.jump(distance),
            None if operand.is_variable() => step.stop(Stop::Wait(operand)),
            None => step.go_to(at),
        }
    }
}

/// Whether a resolved value is a variable that has no domain.
#[inline(always)]
fn is_plain_variable(value: Value) -> bool {
    value.is_variable() && !value.unbound().is_ok_and(|variable| variable.has_domain())
}

impl<'s, 'c> Step<'s, 'c> {
    #[inline(always)]
    pub fn new(at: Address, frame: Frame, context: &'s mut Context<'c>) -> Self {
        Self { at, frame, context }
    }

    #[inline(always)]
    pub fn get(&self, register: Reg) -> Value {
        self.frame.get(register)
    }

    #[inline(always)]
    pub fn hand_to(self, handler: Handler) {
        handler(self.at, self.frame, self.context);
    }

    #[inline(always)]
    pub fn go_to(self, at: Address) {
        if cfg!(optimised) {
            Self { at, ..self }.hand_to(at.handler());
        } else {
            (self.context.exit, self.context.cursor) = (Exit::Next, Cursor { at, frame: self.frame });
        }
    }

    #[inline(always)]
    pub fn next(self) {
        let next = self.at.next();
        self.go_to(next);
    }

    /// Writes a register and goes on.
    #[inline(always)]
    pub fn put(self, dst: Reg, value: Value) {
        self.frame.set(dst, value);
        self.next();
    }

    #[inline(always)]
    pub fn jump(self, distance: Target) {
        // Keeps the branch a branch. As a conditional move, it would stall the next handler's operands.
        std::hint::black_box(());
        let target = self.at.jump(distance);
        self.go_to(target);
    }

    #[inline(always)]
    pub fn go_on_if(self, holds: bool, otherwise: Target) {
        if holds { self.next() } else { self.jump(otherwise) }
    }

    /// Goes on after the current instruction, with a tick first if this was the last of the fuel.
    #[inline(always)]
    pub fn spend_fuel(mut self) {
        self.at = self.at.next();
        self.call.worker.fuel -= 1;
        let at = self.at;
        if self.call.worker.fuel == 0 { self.leave(Exit::Tick) } else { self.go_to(at) }
    }

    /// After the library has run: it may have allocated a lot.
    #[inline(always)]
    pub fn next_after_work(mut self) {
        if !self.call.worker.needs_tick() {
            return self.next();
        }
        self.at = self.at.next();
        self.leave(Exit::Tick);
    }

    /// For one or two operands that are not the usual ones.
    #[inline(always)]
    pub fn unusual<const COUNT: usize>(self, operands: [Reg; COUNT]) {
        match operands[..] {
            [a] if self.get(a).is_variable() => self.determine(a),
            [a, b] => unusual_pair(self.at, self.frame, self.context, [a, b]),
            _ => self.hand_to(slow),
        }
    }

    /// Runs the instruction again once the operand is determined, or raises if it has failed.
    #[inline(always)]
    pub fn determine(self, a: Reg) {
        determine(self.at, self.frame, self.context, a);
    }

    #[inline(always)]
    pub fn stop(self, stop: Stop) {
        self.leave(Exit::Stop(stop));
    }

    #[inline(always)]
    pub fn leave(self, exit: Exit) {
        std::hint::cold_path();
        (self.context.exit, self.context.cursor) = (exit, Cursor { at: self.at, frame: self.frame });
    }
}
