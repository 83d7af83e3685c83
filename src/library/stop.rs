//! The ways in which a built-in or an operator can stop short of a result.

use crate::store::Value;

/// After a wait or a yield the engine runs the built-in again from its start, so a built-in must do all
/// its waiting before its first effect.
#[derive(Clone, Copy, Debug)]
pub enum Stop {
    /// For this variable's value, which makes it needed.
    Wait(Value),
    /// For any of the variables in the worker's `awaited`, which makes them all needed.
    WaitAny,
    /// Until this variable is needed.
    WaitNeeded(Value),
    /// For this variable's value, without making it needed.
    WaitQuiet(Value),
    /// For a variable that a timer or a blocking call will bind.
    WaitOutside(Value),
    /// Lets other threads run, or a collection or a halt happen.
    Yield,
    Raise(Value),
    /// Goes on as a tail call of a procedure with a list of arguments, followed by the built-in's own
    /// result if it has one. The value is the list cell `Procedure|Arguments`. Only for built-ins that
    /// are declared to do so.
    Apply(Value),
}
