//! The words in which a step says what it has to do with other threads.
//!
//! A variable is named as the step was handed it, not by where its aliases lead. So it can be worked out afterwards
//! exactly which bindings a value has come through.

use crate::store::{Feature, Value};

/// An operand, as it was just before the step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// No variable.
    Value,
    /// A variable that has a value.
    Bound(Value),
    /// One that has none, and the unbound variable that it is an alias of, which may be itself.
    Free(Value, Value),
}

impl Side {
    pub fn of(operand: Value) -> Self {
        match operand.unbound() {
            Ok(end) => Self::Free(operand, end.value()),
            Err(_) if operand.is_variable() => Self::Bound(operand),
            Err(_) => Self::Value,
        }
    }

    pub fn variable(self) -> Option<Value> {
        match self {
            Self::Value => None,
            Self::Bound(variable) | Self::Free(variable, _) => Some(variable),
        }
    }
}

/// What a step that looks at a variable makes of the bindings so far.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Interest {
    /// Nothing: it comes to the same before and after them, but may not have waited for them.
    None,
    /// It passes on the value in the variable's place, so a later step that looks at that cannot name them.
    Passing,
    /// They and later ones may decide which of its other operands it makes needed, or finds to have failed.
    Operands,
    /// They have made it fail or block.
    Past,
    /// Its result depends on them, and would on later ones.
    Any,
}

/// Something that has state, or one part of that.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Location {
    pub holder: Value,
    pub part: Option<Feature>,
}

impl Location {
    pub const OUTPUT: Self = Self::whole(Value::small(0));
    pub const RANDOM: Self = Self::whole(Value::small(1));
    pub const TIMERS: Self = Self::whole(Value::small(2));
    /// The counter behind `NewName`, which shows in the order of features.
    pub const NAMES: Self = Self::whole(Value::small(3));
    /// Whatever a built-in without a footprint may use.
    pub const WORLD: Self = Self::whole(Value::small(4));

    pub const fn whole(holder: Value) -> Self {
        Self { holder, part: None }
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.holder == other.holder && self.part.zip(other.part).is_none_or(|(own, other)| own == other)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// It could not have been taken before this variable had its value.
    Await(Value),
    /// The same for both, unless they are equal by being aliases.
    Compare(Value, Value),
    /// It looks at a variable, which it may not have had to wait for.
    Look(Side, Interest),
    /// It unifies the two at their top.
    Tell(Side, Side),
    /// It makes a variable needed, or would have before that was bound.
    Need(Side),
    /// It could not have been taken before the variable was needed.
    AwaitNeed(Side),
    /// Its result depends on whether the variable is needed.
    TestNeed(Side),
    Read(Location),
    Write(Location),
    /// It joins the line of this lock, whether or not the rest of the step has to wait.
    Join(Location),
    /// On several cores, another thread could come between its accesses.
    Piecemeal,
    /// It depends on every step of every other thread.
    Everything,
}

impl Access {
    /// The location, and whether it is changed.
    pub fn location(self) -> Option<(Location, bool)> {
        match self {
            Self::Read(location) => Some((location, false)),
            Self::Write(location) | Self::Join(location) => Some((location, true)),
            _ => None,
        }
    }

    pub fn heeds_need(&self) -> bool {
        matches!(self, Self::AwaitNeed(_) | Self::TestNeed(_))
    }

    pub fn sides(self) -> [Side; 2] {
        match self {
            Self::Tell(left, right) => [left, right],
            Self::Look(side, _) | Self::Need(side) | Self::AwaitNeed(side) | Self::TestNeed(side) => {
                [side, Side::Value]
            }
            _ => [Side::Value; 2],
        }
    }
}
