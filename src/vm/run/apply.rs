//! Calls of anything but a closure of the right arity: unbound variables, built-ins, objects, mistakes.
//!
//! Such a call goes to a stub, an ordinary routine whose frame holds the arguments, the callee and the
//! calling instruction. So a call instruction itself never has to wait or raise.

use smallvec::SmallVec;

use super::handlers::{bind, exposed};
use super::{Core, Cursor};
use crate::library::{self, Builtin, Call, Stop, errors, objects};
use crate::store::{Kind, Spine, Value};
use crate::sync::plain::Arc;
use crate::vm::bytecode::{FIRST_REGISTER, STRIDE};
use crate::vm::code::{Address, Code};

/// Each worker's own cache of the stubs.
pub(super) struct Stubs {
    code: Arc<Code>,
    by_count: [Option<Address>; 16],
}

impl Stubs {
    pub fn new(code: Arc<Code>) -> Self {
        Self { code, by_count: [None; 16] }
    }

    #[inline(never)]
    pub fn get(&mut self, count: u32) -> Address {
        match self.by_count.get_mut(count as usize) {
            Some(cached) => *cached.get_or_insert_with(|| self.code.stub(count)),
            None => self.code.stub(count),
        }
    }
}

type Arguments = SmallVec<[Value; 8]>;

/// From a stub's `Apply` to its `Return`.
const TO_RETURN: u32 = 2 * STRIDE;

impl Core {
    /// The first frame of a thread that calls `state[0]` with the rest.
    #[inline(never)]
    pub(super) fn start(&mut self, call: &mut Call, state: &[Value]) -> Cursor {
        let mut cursor = Cursor { at: self.stubs.get(0), frame: self.stack.start(0, Value::NONE) };
        self.redirect(call, &mut cursor, state[0], &state[1..], Value::NONE);
        cursor
    }

    /// Turns the frame into that of a stub for another call.
    fn redirect(
        &mut self,
        call: &mut Call,
        cursor: &mut Cursor,
        callee: Value,
        arguments: &[Value],
        site: Value,
    ) {
        let stub = self.stubs.get(arguments.len() as u32);
        if !self.stack.has_room(cursor.frame, stub.frame_size()) {
            cursor.frame = self.stack.make_room(call, cursor.frame, stub.frame_size());
        }
        let words = arguments.iter().copied().chain([callee, site]);
        (FIRST_REGISTER..).zip(words).for_each(|(register, word)| cursor.frame.set(register, word));
        cursor.at = stub.next();
    }

    /// Turns the frame into that of the call which a built-in has asked for with [`Stop::Apply`].
    pub(in crate::vm) fn divert(
        &mut self,
        call: &mut Call,
        cursor: &mut Cursor,
        list: Value,
        output: Option<Value>,
        site: Value,
    ) {
        let parts: Arguments = Spine::new(list).chain(output).collect();
        self.redirect(call, cursor, parts[0], &parts[1..], site);
    }

    pub(super) fn apply(&mut self, call: &mut Call, cursor: &mut Cursor, count: u32) -> Result<(), Stop> {
        let (frame, end) = (cursor.frame, FIRST_REGISTER + count);
        let (callee, site) = (call.determined(frame.resolve(end))?, frame.get(end + 1));
        let fits = library::procedure_arity(callee) == Some(count as usize);
        let builtin = library::builtin_of(callee).map(|(_, builtin)| builtin).filter(|_| fits);
        if fits && builtin.is_none() {
            cursor.at = cursor.at.next();
            return Ok(());
        }
        if !builtin.is_some_and(|builtin| builtin.has_output) {
            frame.set(end - 1, exposed(call, frame, frame.get(end - 1)));
        }
        let arguments: Arguments = (FIRST_REGISTER..end).map(|register| frame.get(register)).collect();
        match (builtin, &arguments[..]) {
            (Some(builtin), _) => self.run_builtin(call, cursor, builtin, &arguments, site),
            (None, &[message]) if callee.is(Kind::Instance) => {
                let (method, message) = objects::dispatch(call, callee, message)?;
                self.redirect(call, cursor, method, &[callee, message], site);
                Ok(())
            }
            _ if callee.is(Kind::Instance) || library::procedure_arity(callee).is_some() => {
                Err(Stop::Raise(errors::wrong_arity(call, callee, &arguments)))
            }
            _ => Err(Stop::Raise(errors::not_a_procedure(call, callee, &arguments))),
        }
    }

    fn run_builtin(
        &mut self,
        call: &mut Call,
        cursor: &mut Cursor,
        builtin: &Builtin,
        arguments: &[Value],
        site: Value,
    ) -> Result<(), Stop> {
        let (inputs, mut output) = (&arguments[..builtin.inputs], arguments.get(builtin.inputs).copied());
        let outcome = (builtin.run)(call, inputs).and_then(|value| match output.take() {
            Some(target) if target.is_private() => bind(call, cursor.frame, target, value),
            Some(target) => call.tell_result(target, value),
            None => Ok(()),
        });
        match outcome {
            Ok(()) => cursor.at = cursor.at.jump(TO_RETURN),
            Err(Stop::Apply(list)) => self.divert(call, cursor, list, output, site),
            Err(stop) => return Err(stop),
        }
        Ok(())
    }
}
