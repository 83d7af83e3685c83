//! What the instructions of a warm routine have met, so that its code can be made for just that.
//!
//! An instruction is watched for its first runs, and again whenever it surprises native code. Notes are only
//! guesses: the code checks each.

use std::ops::BitOr;

use super::call_site::CallSite;
use crate::library::{builtin_of, objects};
use crate::store::{Kind, Shape, Value};
use crate::sync::plain::{AtomicU32, Mutex, Ordering};
use crate::vm::bytecode::{Op, Reg};
use crate::vm::code::Address;
use crate::vm::operands::Role;
use crate::vm::run::{Frame, Handler, fitting_closure};

/// So many runs of an instruction are watched.
pub const WATCHED_RUNS: u32 = 32;
/// So many operands are noted: a static call has four.
pub const OPERANDS: usize = 4;

/// One note for each instruction.
pub type Profile = Box<[Note]>;

pub struct Note {
    /// What the instruction runs once it is no longer watched.
    pub handler: Handler,
    /// Relaxed: a run more or less makes no difference.
    runs: AtomicU32,
    seen: Mutex<Seen>,
}

/// A set of coarse kinds of value.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Sorts(u16);

impl Sorts {
    pub const SMALL: Self = Self(1);
    /// An atom or a name.
    pub const LITERAL: Self = Self(1 << 1);
    pub const FLOAT: Self = Self(1 << 2);
    pub const CONS: Self = Self(1 << 3);
    pub const RECORD: Self = Self(1 << 4);
    pub const ARRAY: Self = Self(1 << 5);
    pub const CELL: Self = Self(1 << 6);
    pub const CLOSURE: Self = Self(1 << 7);
    pub const BUILTIN: Self = Self(1 << 8);
    pub const INSTANCE: Self = Self(1 << 9);
    pub const OTHER: Self = Self(1 << 10);
    /// Bound or not. What a bound one stands for is noted too.
    pub const VARIABLE: Self = Self(1 << 11);
    /// A variable that was unbound.
    pub const UNBOUND: Self = Self(1 << 12);
    /// An integer that is not small.
    pub const BIG: Self = Self(1 << 13);
    pub const ALL: Self = Self(u16::MAX);

    fn of(value: Value) -> Self {
        match value.kind() {
            _ if value.is_variable() => {
                Self::VARIABLE | value.unbound().map_or_else(Self::of, |_| Self::UNBOUND)
            }
            _ if value.is_small() => Self::SMALL,
            _ if value.is_cons() => Self::CONS,
            _ if !value.is_pointer() => Self::LITERAL,
            Some(kind) => Self::of_kind(kind),
            None => Self::RECORD,
        }
    }

    pub fn of_kind(kind: Kind) -> Self {
        match kind {
            Kind::Float => Self::FLOAT,
            Kind::BigInt => Self::BIG,
            Kind::Array => Self::ARRAY,
            Kind::Cell => Self::CELL,
            Kind::Closure => Self::CLOSURE,
            Kind::Builtin => Self::BUILTIN,
            Kind::Instance => Self::INSTANCE,
            _ => Self::OTHER,
        }
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether all values but variables were of these sorts.
    pub fn is_within(self, other: Self) -> bool {
        self.0 & !(other | Self::VARIABLE | Self::UNBOUND).0 == 0
    }
}

impl BitOr for Sorts {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// The first few different things that were met.
#[derive(Clone, Copy, PartialEq)]
pub struct Few<T> {
    items: [Option<T>; 3],
    pub has_more: bool,
}

impl<T: Copy + PartialEq> Few<T> {
    const NONE: Self = Self { items: [None; 3], has_more: false };
    const MANY: Self = Self { has_more: true, ..Self::NONE };

    fn add(&mut self, item: T) {
        match self.items.iter_mut().find(|held| held.is_none_or(|held| held == item)) {
            Some(place) => *place = Some(item),
            None => *self = Self { has_more: true, ..*self },
        }
    }

    /// Nothing if there were too many for testing each to pay.
    pub fn worth_testing(self) -> impl Iterator<Item = T> {
        self.items.into_iter().flatten().filter(move |_| !self.has_more)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    Routine(Address),
    Builtin(Value),
}

#[derive(Clone, Copy, PartialEq)]
pub struct Seen {
    pub is_reached: bool,
    /// A surprise here had no cause that the other notes can hold, such as an overflow.
    pub is_erratic: bool,
    /// In the order in which the instruction names them. For a call, the callee and its first arguments.
    pub operands: [Sorts; OPERANDS],
    /// Of the record that was read, or of the table of attributes or of methods.
    pub shapes: Few<&'static Shape>,
    pub targets: Few<Target>,
}

impl Seen {
    const NOTHING: Self = Self {
        is_reached: false,
        is_erratic: false,
        operands: [Sorts(0); OPERANDS],
        shapes: Few::NONE,
        targets: Few::NONE,
    };

    /// For code that makes no guess.
    pub const ANYTHING: Self = Self {
        is_reached: true,
        is_erratic: true,
        operands: [Sorts::ALL; OPERANDS],
        shapes: Few::MANY,
        targets: Few::MANY,
    };

    /// Whether the instruction that is about to run meets nothing new, and a variable. Native code follows those
    /// that it expects, so this one was unbound then, though another core may have bound it since.
    pub fn expects_wait(&self, at: Address, frame: Frame) -> bool {
        // The end of a stream is by far the most common, and has nothing else to compare.
        if let Op::MatchCons { a, .. } = *at.op()
            && let Ok(end) = frame.get(a).unbound()
        {
            // Only a lazy stream is worth new code that waits.
            let expected = if end.value().lazy_thread().is_some() { Sorts::UNBOUND } else { Sorts::VARIABLE };
            return self.is_reached && self.operands[0].meets(expected);
        }
        let mut now = *self;
        now.add(at, frame);
        now == *self && operands(at, frame).into_iter().flatten().any(Value::is_variable)
    }

    fn add(&mut self, at: Address, frame: Frame) -> Option<Address> {
        let operands = operands(at, frame);
        self.is_reached = true;
        for (sorts, value) in self.operands.iter_mut().zip(operands.into_iter().flatten()) {
            *sorts = *sorts | Sorts::of(value);
        }
        let operands = operands.map(|value| value.map_or(Value::NONE, Value::resolve));
        let (table, target) = match *at.op() {
            Op::Select { .. }
            | Op::Index { .. }
            | Op::IfLabel { .. }
            | Op::MatchField { .. }
            | Op::Builtin { .. } => (Some(operands[0]), None),
            Op::GetAttribute { .. } | Op::SetAttribute { .. } => {
                (objects::attribute_table(operands[0]), None)
            }
            Op::Call { count, .. } | Op::TailCall { count, .. } => destination(operands, count),
            Op::CallKnown { closure, .. } | Op::TailCallKnown { closure } => {
                return Some(Address::of_closure(closure));
            }
            Op::SpawnLazily { ref captures, .. } => return Some(Address::in_word(captures.routine)),
            _ => (None, None),
        };
        if let Some((shape, _)) = table.and_then(Value::as_boxed_record) {
            self.shapes.add(shape);
        }
        self.targets.add(target?);
        if let Some(Target::Routine(entry)) = target { Some(entry) } else { None }
    }
}

impl Note {
    pub fn new(handler: Handler) -> Self {
        Self { handler, runs: AtomicU32::new(0), seen: Mutex::new(Seen::NOTHING) }
    }

    pub fn seen(&self) -> Seen {
        *self.seen.lock()
    }

    /// Counts up to about [`WATCHED_RUNS`].
    pub fn runs(&self) -> u32 {
        self.runs.load(Ordering::Relaxed)
    }

    /// Notes the instruction that is about to run, and gives the routine that it calls or leaves to a lazy thread.
    pub fn watch(&self, at: Address, frame: Frame) -> Option<Address> {
        self.runs.store((self.runs() + 1).min(WATCHED_RUNS), Ordering::Relaxed);
        self.seen.lock().add(at, frame)
    }

    /// For code that was made when `known` had been seen, and has been surprised.
    pub fn explain(&self, known: &Seen) {
        let mut seen = self.seen.lock();
        seen.is_erratic |= *seen == *known;
    }
}

/// The values that the instruction is about to read.
fn operands(at: Address, frame: Frame) -> [Option<Value>; OPERANDS] {
    let (op, mut values) = (at.op(), [None; OPERANDS]);
    let mut places = values.iter_mut();
    let mut read =
        |register: Reg| places.next().into_iter().for_each(|place| *place = Some(frame.get(register)));
    op.registers(|register, role| {
        if role == Role::Read {
            read(*register);
        }
    });
    if matches!(op, Op::Call { .. } | Op::TailCall { .. }) {
        CallSite::of(at).into_iter().flat_map(CallSite::registers).flatten().for_each(read);
    }
    values
}

/// The table of methods that a call looks into, or the first input of a built-in, and what it runs.
fn destination(operands: [Value; OPERANDS], count: u32) -> (Option<Value>, Option<Target>) {
    let routine = |procedure: Value, count: u32| {
        fitting_closure(procedure, count).map(|_| Target::Routine(Address::of_closure(procedure)))
    };
    let (table, message) = match operands {
        [object, message, ..] if count == 1 && object.is(Kind::Instance) => {
            (objects::method_table(object), message)
        }
        [callee, class, _, message] if count == 3 && objects::is_static_call(callee) => {
            (objects::class_method_table(class), message)
        }
        [callee, first, ..] if builtin_of(callee).is_some() && callee.is_permanent() => {
            return (Some(first), Some(Target::Builtin(callee)));
        }
        [callee, ..] => return (None, routine(callee, count)),
    };
    let method = table.and_then(|table| objects::method_in(table, message, &Default::default()));
    (table, method.and_then(|method| routine(method.resolve(), 2)))
}
