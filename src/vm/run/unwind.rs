//! Raising: pops frames down to a handler, and keeps the trace in case there is none.
//!
//! Entering a `try` costs nothing, because each instruction's site names its handler.

use super::{Core, Cursor, Frame};
use crate::scheduler::Failure;
use crate::store::{Mutator, Value};
use crate::vm::bytecode::{FIRST_REGISTER, Op};
use crate::vm::code::Address;

/// Where the latest exception has been. A `finally`, or a `catch` with no fitting clause, raises it
/// again, and the report should still show where it came from.
pub(in crate::vm) struct Trace {
    /// Only compared. If a collection has moved it, the trace starts afresh.
    exception: Value,
    addresses: Vec<Address>,
}

impl Trace {
    pub fn new() -> Self {
        Self { exception: Value::NONE, addresses: Vec::new() }
    }

    /// Says whether the trace starts afresh with a raise at this place.
    #[inline]
    pub fn restart(&mut self, place: Address, exception: Value) -> bool {
        let is_new = !matches!(place.op(), Op::Raise { again: true, .. }) || self.exception != exception;
        if is_new {
            self.exception = exception;
            self.addresses.clear();
        }
        is_new
    }

    #[inline]
    pub fn note(&mut self, address: Option<Address>) {
        if let Some(address) = address.filter(|_| self.addresses.len() < Failure::MAX_TRACE) {
            self.addresses.push(address);
        }
    }

    /// Notes these places so many times over.
    #[cfg(native)]
    #[inline(never)]
    pub fn repeat(&mut self, places: &[Address], times: usize) {
        let room = Failure::MAX_TRACE - self.addresses.len();
        match *places {
            [only] => self.addresses.extend(std::iter::repeat_n(only, times.min(room))),
            _ => self.addresses.extend(places.iter().cycle().take((places.len() * times).min(room))),
        }
    }
}

impl Core {
    /// The handler's first instruction, with the exception in its register.
    pub(super) fn unwind(
        &mut self,
        cursor: Cursor,
        exception: Value,
        heap: &Mutator,
    ) -> Result<Cursor, Box<Failure>> {
        if self.trace.restart(cursor.at, exception) {
            self.trace.note(match *cursor.at.entry().next().op() {
                // A call that is not a tail call is met again in its own frame.
                Op::Apply { count } => Address::of(cursor.frame.get(FIRST_REGISTER + count + 1))
                    .filter(|site| matches!(site.op(), Op::TailCall { .. })),
                _ => Some(cursor.at),
            });
        }
        cursor.catch(exception).map_or_else(|| self.unwind_callers(cursor.frame, exception, heap), Ok)
    }

    /// The same for an exception that has left this frame.
    pub(super) fn unwind_callers(
        &mut self,
        mut frame: Frame,
        exception: Value,
        heap: &Mutator,
    ) -> Result<Cursor, Box<Failure>> {
        loop {
            let Some(caller) = frame.caller().or_else(|| self.stack.load_below()).map(Cursor::from) else {
                // A search fails at every turn, and nobody hears where.
                if heap.is_in_space() && exception.is_failure() {
                    self.trace.addresses.clear();
                }
                let trace = self.trace.addresses.drain(..).filter_map(Address::place).collect();
                self.trace.exception = Value::NONE;
                return Err(Box::new(Failure { exception, trace }));
            };
            self.trace.note(Some(caller.at));
            match caller.catch(exception) {
                Some(handler) => return Ok(handler),
                None => frame = caller.frame,
            }
        }
    }
}

impl Cursor {
    /// Hands the exception to this place's handler, if it has one.
    fn catch(self, exception: Value) -> Option<Self> {
        let (register, at) = self.at.catcher()?;
        self.frame.set(register, exception);
        Some(Self { at, ..self })
    }
}
