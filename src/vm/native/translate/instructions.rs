//! Sends each instruction to the part that translates it.

use super::Translator;
use super::paths::{Flow, Then};
use super::records::OnRecord;
use super::sort::{Operand, Sort};
use super::state::Known;
use crate::kernel::Primitive;
use crate::library;
use crate::store::{Kind, Value, encoding};
use crate::vm::bytecode::{Op, Reg};
use crate::vm::native::departure::Why;
use crate::vm::native::helpers;
use crate::vm::operators::Application;

/// What native code can do by itself, be it written as an operator or as a call of a built-in.
#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Of(Primitive),
    ToFloat,
    SquareRoot,
    Absolute,
    Max,
    Min,
    Not,
    Wait,
    Send,
    NewCell,
    GetItem,
    TakeLock,
    ReleaseLock,
    OnRecord(OnRecord),
    /// With its values for the first codes.
    OnCharacter(&'static [Value]),
}

impl Operator {
    pub fn of_builtin(name: &str) -> Option<Self> {
        use Primitive::*;
        Some(Self::Of(match name {
            "Number.+" => Add,
            "Number.-" => Subtract,
            "Number.*" => Multiply,
            "Number.~" => Negate,
            "Float./" => Divide,
            "Int.div" => Div,
            "Int.mod" => Mod,
            "Value.==" => Equal,
            "Value.\\=" => NotEqual,
            "Value.<" => Less,
            "Value.=<" => LessEqual,
            "Value.>" => Greater,
            "Value.>=" => GreaterEqual,
            "Cell.access" => Access,
            "Cell.assign" => Assign,
            "Array.put" => PutField,
            "Array.get" => return Some(Self::GetItem),
            "Int.toFloat" => return Some(Self::ToFloat),
            "Float.sqrt" => return Some(Self::SquareRoot),
            "Number.abs" => return Some(Self::Absolute),
            "Value.max" => return Some(Self::Max),
            "Value.min" => return Some(Self::Min),
            "Bool.not" => return Some(Self::Not),
            "Value.wait" => return Some(Self::Wait),
            "Port.send" => return Some(Self::Send),
            "Kernel.takeLock" => return Some(Self::TakeLock),
            "Kernel.releaseLock" => return Some(Self::ReleaseLock),
            "Cell.new" => return Some(Self::NewCell),
            _ if name.starts_with("Char.") => return library::latin_1_values(name).map(Self::OnCharacter),
            _ => return OnRecord::of_builtin(name).map(Self::OnRecord),
        }))
    }

    /// Whether it waits for either of two operands, whatever value the other has.
    fn needs_both(self) -> bool {
        use Primitive::*;
        let Self::Of(primitive) = self else { return false };
        matches!(primitive, Add | Subtract | Multiply | Divide | Div | Mod | Select)
            || matches!(primitive, Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual)
    }
}

/// Whether the attempts have dealt with all that an instruction has been seen to meet.
pub type Covered = bool;

impl Translator {
    #[rustfmt::skip]
    pub(super) fn instruction(&mut self) -> Flow {
        use Then::{Drop, Store, Test};
        let op = self.at.op();
        if !self.seen.is_reached && !self.needs_no_notes() {
            return self.surprise();
        }
        match *op {
            Op::Move { dst, a } => self.put(dst, self.get(a)),
            Op::Move2 { dst, a, second_dst, b } => {
                self.set(dst, self.get(a));
                self.put(second_dst, self.get(b))
            }
            Op::Load { dst, value } => self.put(dst, Known::Constant(value)),
            Op::Jump { to } => self.go_to(self.at.jump(to)),
            Op::Heed { .. } => self.go_on(),

            Op::GetAttribute { dst, a, name, .. } => self.attribute(a, name, None, Store(dst)),
            Op::SetAttribute { a, b, name, .. } => self.attribute(a, name, Some(b), Drop),
            Op::Builtin { dst, ref call } => self.builtin(call.builtin, &self.all(&call.arguments), 0, Store(dst)),
            Op::ComputedRecord { .. } | Op::Match { .. } => self.interpret(),
            Op::Spawn { origin, ref captures } => self.spawn(origin, None, captures),
            Op::SpawnLazily { origin, a, ref captures } => self.spawn(origin, Some(a), captures),
            Op::WaitNeeded { a } => self.wait_needed(a),

            Op::NewVariable { dst } => {
                let variable = self.new_variable();
                self.put(dst, variable)
            }
            Op::Cons { dst, a, b } => {
                let cell = self.new_cons(self.get(a), self.get(b));
                self.put(dst, cell)
            }
            Op::Record { dst, ref fields } => {
                let record = self.new_record(fields.shape, &self.all(&fields.registers));
                self.put(dst, record)
            }
            Op::Closure { detail, dst, name, ref captures } => {
                let slots = [[captures.routine, name, encoding::HOME].map(Known::Constant).into(), self.all(&captures.registers)].concat();
                let sort = Sort::Closure(crate::vm::code::Address::in_word(captures.routine));
                let closure = self.new_boxed(sort, Kind::Closure, detail, &slots);
                self.put(dst, closure)
            }
            Op::SetCapture { a, slot, b } => self.set_capture(self.get(a), slot as usize, self.get(b)),

            Op::Expose { dst, a } => {
                let variable = self.expose(self.get(a));
                self.put(dst, variable)
            }
            Op::Bind { a, b } => self.bind(self.get(a), self.get(b)).and_then(|()| self.go_on()),
            Op::BindCons { is_last_use, a, b, dst, tail } => self.bind_cons(is_last_use, [a, b, dst, tail]),
            Op::BindRecord { is_last_use, field, a, b, tail } => self.bind_record(is_last_use, field, [a, b, tail]),
            Op::ReturnValue { a, b } => self.bind(self.get(a), self.get(b)).and_then(|()| self.finish(Known::NONE)),
            Op::ReturnConstant { a, value } => {
                self.bind(self.get(a), Known::Constant(value)).and_then(|()| self.finish(Known::NONE))
            }
            Op::Return => self.finish(Known::NONE),
            Op::ReturnResultOf { a } => self.finish(self.get(a)),

            Op::If { a, otherwise } => self.if_true(a, otherwise),
            Op::IfIs { a, value, otherwise } => self.if_is(a, value, [self.at.next(), self.at.jump(otherwise)]),
            Op::IfIsNot { a, value, otherwise } => self.if_is(a, value, [self.at.jump(otherwise), self.at.next()]),
            Op::IfSmall { a, b, otherwise } => self.if_number(Sort::Small, [a, b], otherwise),
            Op::IfFloat { a, b, otherwise } => self.if_number(Sort::FLOAT, [a, b], otherwise),
            Op::IfPrivate { a, otherwise } => self.conclude(Test(otherwise), Known::Constant(Value::bool(self.get(a).is_private()))),
            Op::MatchCons { a, head, tail, otherwise } => self.take_apart(a, Sort::Cons, &[head, tail], otherwise),
            Op::MatchRecord { a, ref fields, otherwise } => self.take_apart(a, Sort::Record(fields.shape), &fields.registers, otherwise),
            Op::IfLabel { a, value, otherwise } => self.if_label(a, value, otherwise),
            Op::MatchField { a, dst, ref field, otherwise } => self.match_field(a, field.0, dst, otherwise),
            Op::Switch { a, ref targets, otherwise } => self.switch(a, targets, otherwise),

            Op::Call { a, .. } | Op::TailCall { a, .. } => self.call_anything(a),
            Op::CallKnown { closure, .. } | Op::TailCallKnown { closure } => self.call_known(closure),
            Op::CallSelf { .. } | Op::TailCallSelf => self.call_self(),

            Op::Raise { a, .. } => self.raise(a),
            Op::NoMatch { .. } | Op::NoElse => self.exit(Why::Usual),
            // No path leads to these, or they are for seeded runs.
            Op::Enter { .. } | Op::Resume { .. } | Op::Catch { .. } | Op::Checkpoint | Op::Apply { .. }
            | Op::Underflow => self.refuse(),
            _ => self.primitive(),
        }
    }

    /// Whether an instruction that has never run is translated all the same.
    fn needs_no_notes(&self) -> bool {
        match self.at.op() {
            // Between the moves before a call, the registers are not as any live set says.
            Op::Move { .. } | Op::Move2 { .. } | Op::Load { .. } | Op::Jump { .. } => true,
            // The end of a long recursion comes late. In an inlined call, it would blur what the caller knows, unless
            // it gives a number or a truth value, as the other ends then most likely do.
            Op::ReturnConstant { value, .. } if value.is_small() || value.as_bool().is_some() => true,
            Op::IfIs { .. } | Op::Return | Op::ReturnValue { .. } | Op::ReturnConstant { .. } => {
                self.activations.len() == 1
            }
            _ => false,
        }
    }

    pub(super) fn all(&self, registers: &[Reg]) -> Vec<Known> {
        registers.iter().map(|register| self.get(*register)).collect()
    }

    fn primitive(&mut self) -> Flow {
        let Some(application) = self.application() else { return self.refuse() };
        let (primitive, then) = (application.primitive, application.afterwards.into());
        let operator = Operator::Of(primitive);
        let operands = self.operands(operator, &application.operands, 0);
        let covered = self.operate(operator, &operands, then)?;
        self.fall_back(covered, |this| this.run_primitive(then))
    }

    /// It reads the registers again, since paths have met after the attempts.
    fn run_primitive(&mut self, then: Then) -> Flow {
        let Some(application) = self.application() else { return self.refuse() };
        let (primitive, operands) = (application.primitive, application.arguments());
        let arguments = [primitive as u64, operands.len() as u64].map(|number| self.number(number));
        let result = self.call_library(helpers::run_primitive as *const (), &arguments, &operands);
        self.conclude(then, result)
    }

    fn application(&self) -> Option<Application<Known>> {
        self.at.op().as_application(|register| self.get(register), Known::Constant)
    }

    /// The notes on these values start at `first_note`. What is only stored may as well stay a variable.
    pub(super) fn operands(
        &mut self,
        operator: Operator,
        values: &[Known],
        first_note: usize,
    ) -> Vec<Operand> {
        let stores = matches!(
            operator,
            Operator::NewCell
                | Operator::Send
                | Operator::Of(Primitive::Assign | Primitive::AssignAttribute | Primitive::PutField)
                | Operator::OnRecord(OnRecord::AdjoinAt | OnRecord::CondSelect)
        );
        let operand = |(index, known): (usize, &Known)| match stores && index + 1 == values.len() {
            true => self.unresolved(first_note + index, *known),
            false => self.as_operand(first_note + index, *known),
        };
        let operands: Vec<Operand> = values.iter().enumerate().map(operand).collect();
        match operands[..] {
            [only] if operator == Operator::Wait => vec![self.awaited(only, Known::Constant(Value::UNIT))],
            [a, b] if operator.needs_both() => {
                let a = self.awaited(a, b.known);
                vec![a, self.awaited(b, a.known)]
            }
            _ => operands,
        }
    }

    /// Makes the attempts that suit the operands.
    pub(super) fn operate(&mut self, operator: Operator, operands: &[Operand], then: Then) -> Flow<Covered> {
        use Primitive::*;
        match (operator, operands) {
            (Operator::Of(test @ (Equal | NotEqual)), &[a, b]) => self.equality(test == Equal, a, b, then),
            (Operator::Of(Select), &[a, key]) => self.select(a, key, then),
            (Operator::GetItem, &[array, index]) => self.item(array, index, None, then),
            (Operator::Of(PutField), &[array, index, item]) => self.item(array, index, Some(item), then),
            (Operator::Of(Access), &[cell]) => self.cell(cell, None, then),
            (Operator::Of(Assign), &[cell, content]) => self.cell(cell, Some(content), then),
            (Operator::Of(AccessAttribute | AssignAttribute), &[object, target, ref new @ ..]) => {
                self.cell_in_method(object, target, new.first().copied(), then)
            }
            (Operator::NewCell, &[content]) => {
                let cell = self.new_boxed(
                    Sort::CELL,
                    Kind::Cell,
                    0,
                    &[content.known, Known::Constant(encoding::HOME)],
                );
                self.conclude(then, cell).map(|()| true)
            }
            (Operator::Send, &[port, message]) => self.send(port, message.known, then),
            (Operator::TakeLock, &[guard]) => self.take_lock(guard, then),
            (Operator::ReleaseLock, &[guard, hold]) => self.release_lock(guard, hold, then),
            (Operator::OnRecord(builtin), _) => self.on_record(builtin, operands, then),
            (Operator::OnCharacter(table), &[code]) => self.look_up(table, code, then),
            (Operator::Not, &[a]) => self.not(a, then),
            (Operator::Wait, &[a]) => {
                self.attempt(|this| {
                    this.expect_determined(a).and_then(|_| this.conclude(then, Known::Constant(Value::UNIT)))
                })?;
                Ok(true)
            }
            (
                Operator::Of(ReadOnly | Exchange | ExchangeField | ExchangeAttribute | WaitNeeded | NoElse),
                _,
            ) => Ok(false),
            _ => self.arithmetic(operator, operands, then),
        }
    }

    /// After the attempts. If they should have been enough, the code departs, and else it does what is `general`.
    pub(super) fn fall_back(&mut self, covered: Covered, general: impl FnOnce(&mut Self) -> Flow) -> Flow {
        if covered {
            self.chill();
        }
        if covered && !self.seen.is_erratic { self.surprise() } else { general(self) }
    }
}
