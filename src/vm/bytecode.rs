//! The register bytecode.
//!
//! A frame is `[result, return address, registers..]`, and a call's arguments are the first registers of
//! the new frame, followed by what the closure captured. Jumps go only forward: a loop is a tail call.
//!
//! # Results without variables
//!
//! A caller whose last argument is a variable that nobody else can see passes `NONE` instead. Binding
//! that parameter stores into the frame's result slot, which the return hands to the caller. A callee
//! that lets the parameter escape first makes it a real variable with [`Op::Expose`].
//!
//! A callee that returns a structure with a call in its last field passes that field on in the same
//! way, as a [`Hole`](crate::store::Hole). `NONE` and holes are the *private* results.
//!
//! # Stopping
//!
//! An instruction that must wait changes no register, and runs again when the thread resumes. Each
//! instruction knows which registers are live, and only those are saved.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::code::HandlerCell;
use super::native::Heat;
use crate::backend::Name;
use crate::diagnostic::Span;
use crate::kernel::Primitive;
use crate::library::Builtin;
use crate::scheduler::Queued;
use crate::store::{Feature, Hint, Shape, Value};

/// A slot of the frame. While compiling, a virtual register.
pub type Reg = u32;
/// How many bytes to go forward. While compiling, a label.
pub type Target = u32;

pub const RESULT: Reg = 0;
pub const RETURN_ADDRESS: Reg = 1;
pub const FIRST_REGISTER: Reg = 2;

/// A closure's slots: its routine, its name, its home, then what it captured.
pub const CLOSURE_CAPTURES: usize = 3;
/// Set in a closure's detail, beside the arity, if its last argument may be private.
pub const TAKES_NONE: u16 = 1 << 15;

#[repr(C)]
pub struct Instruction {
    pub handler: HandlerCell,
    pub op: Op,
    /// Bit `n` says that register `FIRST_REGISTER + n` is live before this instruction.
    pub live: u32,
    /// The bytes from the routine's [`Op::Enter`] to here.
    pub offset: u32,
}

/// The [`Target`] that is one instruction on.
pub const STRIDE: u32 = size_of::<Instruction>() as u32;

/// The `live` of every instruction in a routine with too many registers for a mask.
pub const WIDE: u32 = u32::MAX;

/// What a routine knows beside its instructions.
#[derive(Clone, Default)]
#[cfg_attr(not(native), expect(dead_code, reason = "only the native tier reads it all"))]
pub struct Details {
    pub heat: Heat,
    pub name: Option<Arc<str>>,
    pub arity: u32,
    /// The arguments, and what its closures capture.
    pub parameters: u32,
    /// Whether the last argument may be private.
    pub takes_none: bool,
    /// Whether that is so, and the routine reads it.
    pub has_result: bool,
    /// One for each instruction.
    pub sites: Vec<Site>,
    pub lifetimes: Vec<Lifetime>,
}

#[derive(Clone, Copy, Default)]
pub struct Site {
    pub span: Span,
    /// The index of the [`Op::Catch`] that takes what is raised here.
    pub handler: Option<u32>,
}

/// A register is live before each of these instructions.
#[derive(Clone)]
pub struct Lifetime {
    pub register: Reg,
    pub instructions: Range<u32>,
    pub name: Option<Name>,
}

/// The layout of a call's frame within the caller's.
#[derive(Clone, Copy, Default)]
pub struct Callee {
    /// Where it starts.
    pub offset: u32,
    /// Its slot that gets `NONE`: the last argument, or just the result slot.
    pub none: Reg,
}

/// A positive divisor below 2^32, with the reciprocal that replaces dividing by multiplying.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub struct Divisor {
    pub value: u32,
    reciprocal: u64,
}

impl Divisor {
    pub fn new(value: Value) -> Option<Self> {
        let value = u32::try_from(value.as_small()?).ok().filter(|value| *value > 1)?;
        Some(Self { value, reciprocal: u64::MAX / u64::from(value) + 1 })
    }

    #[inline(always)]
    pub fn divide(self, dividend: i64) -> i64 {
        match u32::try_from(dividend) {
            Ok(small) => ((u128::from(self.reciprocal) * u128::from(small)) >> 64) as i64,
            Err(_) => dividend / i64::from(self.value),
        }
    }

    #[inline(always)]
    pub fn remainder(self, dividend: i64) -> i64 {
        dividend - self.divide(dividend) * i64::from(self.value)
    }
}

/// A record's shape, and a register for each field in arity order.
#[derive(Clone)]
pub struct Fields {
    pub shape: &'static Shape,
    pub registers: Box<[Reg]>,
}

/// A record pattern whose label or features are computed.
#[derive(Clone)]
pub struct Matcher {
    pub label: Reg,
    pub features: Box<[Reg]>,
    pub open: bool,
    pub fields: Box<[Reg]>,
}

#[derive(Clone)]
pub struct BuiltinCall {
    pub builtin: &'static Builtin,
    pub arguments: Box<[Reg]>,
}

/// A routine with the values that it starts from.
#[derive(Clone)]
pub struct Captures {
    /// The address of its [`Op::Enter`].
    pub routine: Value,
    pub registers: Box<[Reg]>,
}

/// The operands are named alike: `dst` is written, `a` and `b` are read, `value` is a constant, and a
/// test goes on if it holds and jumps to `otherwise` if not.
#[derive(Clone)]
#[rustfmt::skip]
pub enum Op {
    /// Opens every routine, and does nothing. A thread that has not run yet rests here.
    Enter { frame_size: u32, details: Box<Details> },
    Move { dst: Reg, a: Reg },
    Move2 { dst: Reg, a: Reg, second_dst: Reg, b: Reg },
    Load { dst: Reg, value: Value },
    NewVariable { dst: Reg },
    /// The result `a` as a value: if it is private, a new variable that is put there.
    Expose { dst: Reg, a: Reg },

    Add { dst: Reg, a: Reg, b: Reg },
    Subtract { dst: Reg, a: Reg, b: Reg },
    Multiply { dst: Reg, a: Reg, b: Reg },
    Divide { dst: Reg, a: Reg, b: Reg },
    Div { dst: Reg, a: Reg, b: Reg },
    Mod { dst: Reg, a: Reg, b: Reg },
    /// `is_swapped` says that the program has the constant first.
    AddSmall { is_swapped: bool, dst: Reg, a: Reg, value: Value },
    SubtractSmall { dst: Reg, a: Reg, value: Value },
    MultiplySmall { is_swapped: bool, dst: Reg, a: Reg, value: Value },
    DivSmall { dst: Reg, a: Reg, divisor: Divisor },
    ModSmall { dst: Reg, a: Reg, divisor: Divisor },
    Compare { op: Primitive, dst: Reg, a: Reg, b: Reg },
    Select { dst: Reg, a: Reg, feature: Feature, hint: Hint },
    /// `a.b`
    Index { dst: Reg, a: Reg, b: Reg },
    /// `a.b := item`
    PutIndex { a: Reg, b: Reg, item: Reg },
    WaitNeeded { a: Reg },
    Access { dst: Reg, a: Reg },
    Assign { a: Reg, b: Reg },
    GetAttribute { dst: Reg, a: Reg, name: Feature, hint: Hint },
    SetAttribute { a: Reg, b: Reg, name: Feature, hint: Hint },
    /// Any other operator.
    Primitive { op: Primitive, count: u8, dst: Reg, arguments: [Reg; 3] },
    Builtin { dst: Reg, call: Box<BuiltinCall> },

    Cons { dst: Reg, a: Reg, b: Reg },
    Record { dst: Reg, fields: Box<Fields> },
    /// A record from a label followed by features and fields in turn.
    ComputedRecord { dst: Reg, parts: Box<[Reg]> },
    Closure { detail: u16, dst: Reg, name: Value, captures: Box<Captures> },
    /// Ties the knot between closures that were just made and capture each other.
    SetCapture { a: Reg, slot: u32, b: Reg },
    Spawn { origin: u32, captures: Box<Captures> },
    /// Starts a thread that first waits until `a` is needed.
    SpawnLazily { origin: u32, a: Reg, captures: Box<Captures> },

    /// Unifies `a`, which may be private, with `b`.
    Bind { a: Reg, b: Reg },
    /// Unifies `a` with `dst`, a new cell of `b` and the new variable `tail`. If `a` is private and
    /// nothing reads the cell again, `tail` is a hole instead.
    BindCons { is_last_use: bool, a: Reg, b: Reg, dst: Reg, tail: Reg },
    /// The same for the new record `b`, whose `field` is still empty and becomes `tail`.
    BindRecord { is_last_use: bool, field: u8, a: Reg, b: Reg, tail: Reg },

    Jump { to: Target },
    If { a: Reg, otherwise: Target },
    IfLess { a: Reg, b: Reg, otherwise: Target },
    IfLessEqual { a: Reg, b: Reg, otherwise: Target },
    IfGreater { a: Reg, b: Reg, otherwise: Target },
    IfGreaterEqual { a: Reg, b: Reg, otherwise: Target },
    IfEqual { a: Reg, b: Reg, otherwise: Target },
    IfNotEqual { a: Reg, b: Reg, otherwise: Target },
    IfLessSmall { a: Reg, value: Value, otherwise: Target },
    IfLessEqualSmall { a: Reg, value: Value, otherwise: Target },
    IfGreaterSmall { a: Reg, value: Value, otherwise: Target },
    IfGreaterEqualSmall { a: Reg, value: Value, otherwise: Target },
    /// `==` with a constant that is no pointer.
    IfIs { a: Reg, value: Value, otherwise: Target },
    IfIsNot { a: Reg, value: Value, otherwise: Target },
    /// These never wait. They hold if `a` is such a number, and binding `b` cannot fail.
    IfSmall { a: Reg, b: Reg, otherwise: Target },
    IfFloat { a: Reg, b: Reg, otherwise: Target },
    IfPrivate { a: Reg, otherwise: Target },
    MatchCons { a: Reg, head: Reg, tail: Reg, otherwise: Target },
    MatchRecord { a: Reg, fields: Box<Fields>, otherwise: Target },
    /// These two match an open pattern. The second follows the first, so its subject is a record.
    IfLabel { a: Reg, value: Value, otherwise: Target },
    MatchField { a: Reg, dst: Reg, field: Box<(Feature, Hint)>, otherwise: Target },
    Match { a: Reg, matcher: Box<Matcher>, otherwise: Target },
    /// Jumps by [`switch_key`].
    Switch { a: Reg, targets: Box<FxHashMap<Value, Target>>, otherwise: Target },

    /// `hint` caches the method, should `a` be an object.
    Call { a: Reg, count: u32, callee: Callee, hint: Hint },
    /// Calls a closure that captures nothing and is known to fit.
    CallKnown { closure: Value, callee: Callee },
    CallSelf { callee: Callee },
    /// Follows each of the three, and is read by the return instead of being run.
    Resume { dst: Reg, offset: u32 },
    TailCall { a: Reg, count: u32, hint: Hint },
    TailCallKnown { closure: Value },
    TailCallSelf,
    Return,
    /// [`Op::Bind`], then [`Op::Return`].
    ReturnValue { a: Reg, b: Reg },
    ReturnConstant { a: Reg, value: Value },
    /// Returns the result of a call that was given this frame's last parameter, if it left one.
    ReturnResultOf { a: Reg },

    /// With `again`, the value came from a handler or a pattern, and keeps its trace if it has one.
    Raise { a: Reg, again: bool },
    NoMatch { a: Reg },
    NoElse,
    /// Opens a handler, and is read by the raise instead of being run.
    Catch { dst: Reg },
    /// Stops the thread if an injected exception that is at least this urgent is queued.
    Heed { urgency: Queued },
    /// Lets a seeded schedule switch threads.
    Checkpoint,
    /// The whole of a stub that calls anything but a fitting closure. After the `count` arguments come
    /// the callee, and the address of the instruction that called it.
    Apply { count: u32 },
    /// Below the oldest frame on the stack: loads the next from the heap, or ends the thread.
    Underflow,
}

/// What a determined value is looked up by in an [`Op::Switch`]: its shape, or else itself.
#[inline(always)]
pub fn switch_key(value: Value) -> Value {
    value.as_record().and_then(|record| record.shape()).map_or(value, shape_key)
}

/// A shape's address can equal an integer. The clause that is jumped to tests again, so that only
/// matters if both are keys, and then the earlier clause keeps the entry.
pub fn shape_key(shape: &'static Shape) -> Value {
    Value::foreign(shape)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_one_word_and_an_instruction_five() {
        assert_eq!((size_of::<Value>(), size_of::<Instruction>()), (8, 40));
    }

    #[test]
    fn the_reciprocal_divides_exactly() {
        let edges = [0, 1, 2, 3, 7, 1000, 1001, 65_537, i64::from(u32::MAX) - 1, i64::from(u32::MAX)];
        for divisor in edges.into_iter().filter(|divisor| *divisor > 1) {
            for dividend in edges.into_iter().chain([-1, -1001, 1 << 32, Value::MAX_SMALL]) {
                assert_eq!(Divisor::new(Value::small(divisor)).unwrap().divide(dividend), dividend / divisor);
            }
        }
    }
}
