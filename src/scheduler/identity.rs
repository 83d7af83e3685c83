//! What a thread keeps for its whole life. It fits one small integer, so that most threads need no
//! object of their own. A thread that a program asks for gets a [`Handle`], which holds that integer.

use super::Handle;
use crate::store::Value;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Priority {
    Low,
    Medium,
    High,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Identity(i64);

const PRIORITY_MASK: i64 = 0b11;
const UNIT: i64 = 0b100;
const ORIGIN_SHIFT: u32 = 3;

impl Identity {
    /// A thread that was started at this [origin](super::Scheduler::add_origin).
    pub fn new(origin: u32) -> Self {
        Self(i64::from(origin) << ORIGIN_SHIFT | Priority::Medium as i64)
    }

    /// A thread whose end the supervisor hears of, and which is reported even if nothing can wake it.
    pub fn unit(origin: u32) -> Self {
        Self(Self::new(origin).0 | UNIT)
    }

    /// From a task's identity word.
    #[inline(always)]
    pub fn of(word: Value) -> Self {
        match word.as_small() {
            Some(bits) => Self(bits),
            None => Self::of_unusual(word),
        }
    }

    /// A chore has the first origin, which is no place of the program.
    #[inline(never)]
    fn of_unusual(word: Value) -> Self {
        match word.as_cons() {
            Some((thread, _)) => Self::of(thread),
            None => Handle::of(word).map_or(Self::new(0), Handle::identity),
        }
    }

    #[inline(always)]
    pub fn word(self) -> Value {
        Value::small(self.0)
    }

    /// A thread that this one starts. It inherits the priority.
    #[inline(always)]
    pub fn child(self, origin: u32) -> Self {
        Self(i64::from(origin) << ORIGIN_SHIFT | self.0 & PRIORITY_MASK)
    }

    pub fn origin(self) -> u32 {
        (self.0 >> ORIGIN_SHIFT) as u32
    }

    #[inline(always)]
    pub fn is_unit(self) -> bool {
        self.0 & UNIT != 0
    }

    pub fn priority(self) -> Priority {
        match self.0 & PRIORITY_MASK {
            0 => Priority::Low,
            1 => Priority::Medium,
            _ => Priority::High,
        }
    }

    pub fn with_priority(self, priority: Priority) -> Self {
        Self(self.0 & !PRIORITY_MASK | priority as i64)
    }
}
