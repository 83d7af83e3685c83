//! Calls: built-ins run in place, known procedures are entered directly, and a last call reuses the frame.

use super::{Lowering, Source, State, Then};
use crate::kernel::Operand;
use crate::library::{self, Builtin};
use crate::store::{Hint, Kind, Value};
use crate::vm::bytecode::{BuiltinCall, Callee, FIRST_REGISTER, Op, RESULT, Reg, TAKES_NONE};
use crate::vm::code::Address;
use crate::vm::compile::Step;

#[derive(Clone, Copy)]
enum Destination {
    Itself,
    Known(Value),
    Unknown(Reg),
}

impl<'k> Lowering<'_, '_, 'k> {
    pub(super) fn call(&mut self, callee: &'k Operand, args: &'k [Operand], then: Then<'k>) {
        let known = self.known(callee);
        if let Some((_, builtin)) = known.and_then(library::builtin_of)
            && !builtin.applies
            && builtin.inputs + usize::from(builtin.has_output) == args.len()
        {
            return self.builtin(builtin, args, then);
        }
        let (destination, takes_none) = self.destination(callee, known, args.len());
        let (last, leading) = match args.split_last() {
            Some((Operand::Var(last), leading)) if takes_none => (Some(last), leading),
            _ => (None, args),
        };
        let mut arguments = self.registers(leading);
        let is_last_call = matches!(then, Then::Return);
        let (mut result, mut passes_result) = (None, false);
        match last.map(|last| (last, self.state(last))) {
            Some((_, State::Pending(register))) if is_last_call => {
                arguments.push(register);
                passes_result = true;
            }
            Some((last, State::Fresh)) if !is_last_call => result = Some(last),
            Some((last, _)) => {
                let source = self.variable(last);
                arguments.push(self.load(source));
            }
            None => {}
        }
        if is_last_call && !passes_result {
            self.expose_pending();
        }
        if let (Destination::Itself, Some(itself)) = (destination, &self.itself)
            && !itself.captures.is_empty()
        {
            let captures = itself.captures.clone();
            if result.is_some() {
                arguments.push(self.load(Source::Constant(Value::NONE)));
            }
            arguments.extend(captures);
        }

        let (count, hint) = (args.len() as u32, Hint::default());
        // A unit keeps its frame too, so that a message can name the top-level call that led to it.
        if is_last_call && (self.once == 0 || passes_result) && !self.enters_library(destination) {
            let op = match destination {
                Destination::Itself => Op::TailCallSelf,
                Destination::Known(closure) => Op::TailCallKnown { closure },
                Destination::Unknown(a) => Op::TailCall { a, count, hint },
            };
            return self.push(Step::Call(op, arguments));
        }
        let callee =
            Callee { offset: 0, none: if result.is_some() { FIRST_REGISTER + count - 1 } else { RESULT } };
        let op = match destination {
            Destination::Itself => Op::CallSelf { callee },
            Destination::Known(closure) => Op::CallKnown { closure, callee },
            Destination::Unknown(a) => Op::Call { a, count, callee, hint },
        };
        self.push(Step::Call(op, arguments));
        let dst = self.define(|dst| Op::Resume { dst, offset: 0 });
        if let Some(result) = result {
            self.name_as_result(dst);
            self.set_register(result, dst);
        }
        if passes_result { self.emit(Op::ReturnResultOf { a: dst }) } else { self.conclude(then) }
    }

    /// Where the call goes, and whether its last argument may be `NONE`.
    fn destination(
        &mut self,
        callee: &'k Operand,
        known: Option<Value>,
        count: usize,
    ) -> (Destination, bool) {
        if let (Operand::Var(variable), Some(itself)) = (callee, &self.itself)
            && (variable.id, count) == (itself.variable, itself.arity)
        {
            return (Destination::Itself, itself.takes_none);
        }
        match known.and_then(|value| value.as_object(Kind::Closure)) {
            Some(closure) if usize::from(closure.detail() & !TAKES_NONE) == count => {
                (Destination::Known(closure.value()), closure.detail() & TAKES_NONE != 0)
            }
            _ => (Destination::Unknown(self.register(callee)), true),
        }
    }

    /// The program keeps its frame when it calls the library, so that a message about what happens in
    /// there can point at the call. No library procedure loops through a procedure of the program.
    fn enters_library(&self, destination: Destination) -> bool {
        let Destination::Known(closure) = destination else { return false };
        let entry = closure.as_object(Kind::Closure).and_then(|closure| Address::of(closure.get(0)));
        entry.is_some_and(|entry| self.is_library(entry.site().span)) && !self.is_library(self.span)
    }

    fn builtin(&mut self, builtin: &'static Builtin, args: &'k [Operand], then: Then<'k>) {
        let (inputs, output) = args.split_at(builtin.inputs);
        let call = Box::new(BuiltinCall { builtin, arguments: self.registers(inputs).into() });
        let b = self.define(|dst| Op::Builtin { dst, call });
        self.name_as_result(b);
        match output {
            [Operand::Var(result)] => return self.bind(result, Source::Register(b), then),
            [constant] => {
                let a = self.register(constant);
                self.emit(Op::Bind { a, b });
            }
            _ => {}
        }
        self.conclude(then);
    }
}
