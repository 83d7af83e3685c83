//! How the body of a built-in fails, and what becomes of that once its name and arguments are known.

use std::io;

use super::call::Call;
use super::errors;
use super::stop::Stop;
use crate::store::Value;

/// Walking this far again costs less than handing over.
const SHORT_WALK: usize = 32;

/// Why an operation has no result, told without knowing the operation's name or arguments.
#[derive(Debug)]
pub enum Fault {
    Stop(Stop),
    /// The argument at this position, counted from 1, is not of this type.
    Type(usize, &'static str),
    /// A long list or text is still growing.
    Unfinished(Unfinished),
}

impl From<Stop> for Fault {
    #[inline(always)]
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

impl Fault {
    /// The stop of the built-in or operator with this name.
    #[inline(never)]
    pub fn into_stop(self, call: &mut Call, name: &str, args: &[Value]) -> Stop {
        match self {
            Self::Stop(stop) => stop,
            Self::Type(position, expected) => {
                Stop::Raise(errors::wrong_type(call, name, args, expected, position))
            }
            Self::Unfinished(unfinished) => Stop::Wait(unfinished.variable),
        }
    }
}

/// Where a long walk met an unbound variable.
#[derive(Clone, Copy, Debug)]
pub struct Unfinished {
    variable: Value,
    pub(super) place: Value,
    follow: Follow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Follow {
    /// The place is the rest of a list.
    Spine,
    /// The place is the rest of a list of features, or of pairs that start with one.
    Keys,
    /// The place is a list of the parts of a virtual string that are left.
    Text,
}

impl Unfinished {
    /// The fault of a walk that took this many steps.
    pub fn after(steps: usize, variable: Value, follow: Follow, place: impl FnOnce() -> Value) -> Fault {
        if steps <= SHORT_WALK {
            return Stop::Wait(variable).into();
        }
        Fault::Unfinished(Self { variable, place: place(), follow })
    }

    /// Hands the call of the built-in with this name over to a follower.
    #[cold]
    pub fn retry_after(self, call: &mut Call, name: &str, has_output: bool, args: &[Value]) -> Stop {
        let follower = if has_output { "Kernel.followForResult" } else { "Kernel.follow" };
        let handover = call.services.builtin(follower).zip(call.services.builtin(name));
        let Some((follower, builtin)) = handover else { return Stop::Wait(self.variable) };
        let arguments = call.list(args.iter().copied());
        let retry = call.cons(builtin, arguments);
        call.apply(follower, &[self.place, Value::small(self.follow as i64), retry, follower])
    }
}

/// Raises what the system has refused.
pub fn or_raise<T>(call: &mut Call, operation: &str, result: io::Result<T>) -> Result<T, Fault> {
    result.map_err(|error| Stop::Raise(errors::os(call, operation, &error)).into())
}

/// Raises what the system has refused to do with the file of this name.
pub fn or_raise_about<T>(
    call: &mut Call,
    operation: &str,
    name: &str,
    result: io::Result<T>,
) -> Result<T, Fault> {
    result.map_err(|error| Stop::Raise(errors::os_about(call, operation, name, &error)).into())
}
