//! Operators: picks the instruction that suits the operands, and fuses a comparison with its test.

use super::{Lowering, Source, State, Then};
use crate::kernel::{Operand, Primitive, Var};
use crate::store::{Feature, Hint, Value};
use crate::vm::bytecode::{Divisor, Op, Reg, Target};

impl Source {
    fn immediate(self) -> Option<Value> {
        match self {
            Self::Constant(value) if !value.is_pointer() => Some(value),
            _ => None,
        }
    }

    fn small(self) -> Option<Value> {
        self.immediate().filter(|value| value.is_small())
    }

    fn feature(self) -> Option<Feature> {
        Feature::of(self.immediate()?)
    }
}

fn is_comparison(op: Primitive) -> bool {
    use Primitive::*;
    matches!(op, Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual)
}

impl<'k> Lowering<'_, '_, 'k> {
    pub(super) fn operator(
        &mut self,
        op: Primitive,
        args: &'k [Operand],
        result: Option<&'k Var>,
        then: Then<'k>,
    ) {
        if op == Primitive::NoElse {
            return self.emit(Op::NoElse);
        }
        let sources: Vec<Source> = args.iter().map(|operand| self.source(operand)).collect();
        if let (Then::Test { variable, otherwise, .. }, &[left, right]) = (then, &sources[..])
            && is_comparison(op)
            && result == Some(variable)
            && self.state(variable) == State::Fresh
        {
            return self.compare(op, left, right, otherwise);
        }
        let value = fold(op, &sources).unwrap_or_else(|| {
            let dst = self.new_register();
            let instruction = self.instruction_for(op, dst, &sources);
            self.emit(instruction);
            self.name_as_result(dst);
            Source::Register(dst)
        });
        match result {
            Some(result) => self.bind(result, value, then),
            None => self.conclude(then),
        }
    }

    fn instruction_for(&mut self, op: Primitive, dst: Reg, sources: &[Source]) -> Op {
        if let (Primitive::Add | Primitive::Multiply, &[first, Source::Register(a)]) = (op, sources)
            && let Some(value) = first.small()
        {
            return match op {
                Primitive::Add => Op::AddSmall { is_swapped: true, dst, a, value },
                _ => Op::MultiplySmall { is_swapped: true, dst, a, value },
            };
        }
        let mut arguments = [0; 3];
        if let Some(first) = sources.first() {
            arguments[0] = self.load(*first);
        }
        if let Some(special) = self.with_constant(op, dst, arguments[0], sources) {
            return special;
        }
        for (argument, source) in arguments.iter_mut().zip(sources).skip(1) {
            *argument = self.load(*source);
        }
        let [a, b, item] = arguments;
        match op {
            Primitive::Add => Op::Add { dst, a, b },
            Primitive::Subtract => Op::Subtract { dst, a, b },
            Primitive::Multiply => Op::Multiply { dst, a, b },
            Primitive::Divide => Op::Divide { dst, a, b },
            Primitive::Div => Op::Div { dst, a, b },
            Primitive::Mod => Op::Mod { dst, a, b },
            Primitive::Select => Op::Index { dst, a, b },
            Primitive::PutField => Op::PutIndex { a, b, item },
            Primitive::WaitNeeded => Op::WaitNeeded { a },
            Primitive::Access => Op::Access { dst, a },
            Primitive::Assign => Op::Assign { a, b },
            _ if is_comparison(op) => Op::Compare { op, dst, a, b },
            _ => Op::Primitive { op, count: sources.len() as u8, dst, arguments },
        }
    }

    /// The instruction that holds the second operand itself, if there is one.
    fn with_constant(&mut self, op: Primitive, dst: Reg, a: Reg, sources: &[Source]) -> Option<Op> {
        let second = *sources.get(1)?;
        let hint = Hint::default();
        let attribute = || second.feature().filter(|name| name.word().is_literal());
        Some(match op {
            Primitive::Add => Op::AddSmall { is_swapped: false, dst, a, value: second.small()? },
            Primitive::Subtract => Op::SubtractSmall { dst, a, value: second.small()? },
            Primitive::Multiply => Op::MultiplySmall { is_swapped: false, dst, a, value: second.small()? },
            Primitive::Div => Op::DivSmall { dst, a, divisor: Divisor::new(second.small()?)? },
            Primitive::Mod => Op::ModSmall { dst, a, divisor: Divisor::new(second.small()?)? },
            Primitive::Select => Op::Select { dst, a, feature: second.feature()?, hint },
            Primitive::AccessAttribute => Op::GetAttribute { dst, a, name: attribute()?, hint },
            Primitive::AssignAttribute => {
                Op::SetAttribute { a, name: attribute()?, b: self.load(sources[2]), hint }
            }
            _ => return None,
        })
    }

    /// Goes on if the comparison holds.
    pub(super) fn compare(&mut self, op: Primitive, left: Source, right: Source, otherwise: Target) {
        let a = self.load(left);
        let instruction = match (op, right.immediate(), right.small()) {
            (Primitive::Equal, Some(value), _) => Op::IfIs { a, value, otherwise },
            (Primitive::NotEqual, Some(value), _) => Op::IfIsNot { a, value, otherwise },
            (Primitive::Less, _, Some(value)) => Op::IfLessSmall { a, value, otherwise },
            (Primitive::LessEqual, _, Some(value)) => Op::IfLessEqualSmall { a, value, otherwise },
            (Primitive::Greater, _, Some(value)) => Op::IfGreaterSmall { a, value, otherwise },
            (Primitive::GreaterEqual, _, Some(value)) => Op::IfGreaterEqualSmall { a, value, otherwise },
            _ => {
                let b = self.load(right);
                match op {
                    Primitive::Equal => Op::IfEqual { a, b, otherwise },
                    Primitive::NotEqual => Op::IfNotEqual { a, b, otherwise },
                    Primitive::Less => Op::IfLess { a, b, otherwise },
                    Primitive::LessEqual => Op::IfLessEqual { a, b, otherwise },
                    Primitive::Greater => Op::IfGreater { a, b, otherwise },
                    _ => Op::IfGreaterEqual { a, b, otherwise },
                }
            }
        };
        self.emit(instruction);
    }
}

/// A field of a constant, which makes `List.map` a known procedure.
fn fold(op: Primitive, sources: &[Source]) -> Option<Source> {
    let (Primitive::Select, &[Source::Constant(record), feature]) = (op, sources) else { return None };
    record.as_record()?.get(feature.feature()?).map(Source::Constant)
}
