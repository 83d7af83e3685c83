//! Records and lists. One that is bound to the routine's result may leave its last field as a hole.

use super::{Lowering, Source, State, Then};
use crate::kernel::{Operand, Var};
use crate::store::{Feature, Hole, Shape, Value};
use crate::vm::bytecode::{Fields, Op, Reg};

impl<'k> Lowering<'_, '_, 'k> {
    /// The shape of a record or pattern, if it is known, and for each field in arity order its index
    /// as written.
    pub(super) fn shape_of<T>(
        &mut self,
        label: &Operand,
        fields: &[(Operand, T)],
    ) -> Option<(&'static Shape, Vec<usize>)> {
        let label = self.known(label).filter(|label| label.is_literal())?;
        let features: Vec<Feature> =
            fields.iter().map(|(feature, _)| Feature::of(self.known(feature)?)).collect::<Option<_>>()?;
        let mut order: Vec<usize> = (0..fields.len()).collect();
        order.sort_by_key(|index| features[*index]);
        let sorted: Vec<Feature> = order.iter().map(|index| features[*index]).collect();
        sorted.is_sorted_by(|a, b| a < b).then(|| (Shape::record(label, sorted), order))
    }

    pub(super) fn record(&mut self, label: &'k Operand, fields: &'k [(Operand, Operand)]) -> Source {
        let Some((shape, order)) = self.shape_of(label, fields) else {
            let entries = fields.iter().flat_map(|(feature, field)| [feature, field]);
            let parts = self.registers([label].into_iter().chain(entries)).into();
            return Source::Register(self.define(|dst| Op::ComputedRecord { dst, parts }));
        };
        let sources: Vec<Source> = order.into_iter().map(|index| self.source(&fields[index].1)).collect();
        self.build(shape, &sources)
    }

    pub(super) fn bind_record(
        &mut self,
        target: &'k Var,
        label: &'k Operand,
        fields: &'k [(Operand, Operand)],
        then: Then<'k>,
    ) {
        let mentions = |operand: &Operand| fields.iter().filter(|(_, field)| field == operand).count();
        if let (State::Pending(a), Some((_, open @ Operand::Var(rest)))) = (self.state(target), fields.last())
            && self.is_fresh(open)
            && fields.len() < Hole::MAX_FIELDS
            && (mentions(open), mentions(&Operand::Var(target.clone()))) == (1, 0)
            && let Some((shape, order)) = self.shape_of(label, fields)
            && !shape.is(Shape::cons())
        {
            let is_open = |index: usize| index + 1 == fields.len();
            let field = order.iter().take_while(|index| !is_open(**index)).count() as u8;
            let mut register = |index: usize| match is_open(index) {
                true => self.load(Source::Constant(Value::NONE)),
                false => self.register(&fields[index].1),
            };
            let fields =
                Box::new(Fields { shape, registers: order.into_iter().map(&mut register).collect() });
            let b = self.define(|dst| Op::Record { dst, fields });
            let tail = self.define(|tail| Op::BindRecord { is_last_use: true, field, a, b, tail });
            self.set_register(target, b);
            self.set_result(rest, tail);
            return self.conclude(then);
        }
        let record = self.record(label, fields);
        self.bind(target, record, then);
    }

    fn set_result(&mut self, variable: &'k Var, register: Reg) {
        self.result = Some(variable);
        self.set(variable, State::Pending(register));
    }

    fn build(&mut self, shape: &'static Shape, sources: &[Source]) -> Source {
        let constant =
            |source: &Source| if let Source::Constant(value) = source { Some(*value) } else { None };
        if let Some(values) = sources.iter().map(constant).collect::<Option<Vec<Value>>>() {
            return Source::Constant(self.compiler.constants.record(shape, &values));
        }
        let registers: Box<[Reg]> = sources.iter().map(|source| self.load(*source)).collect();
        Source::Register(self.define(|dst| match *registers {
            [a, b] if shape.is(Shape::cons()) => Op::Cons { dst, a, b },
            _ => Op::Record { dst, fields: Box::new(Fields { shape, registers }) },
        }))
    }

    pub(super) fn list(&mut self, target: &'k Var, items: &'k [Operand], tail: &'k Operand, then: Then<'k>) {
        let heads: Vec<Source> = items.iter().map(|item| self.source(item)).collect();
        if let (&[head], Operand::Var(rest)) = (&heads[..], tail)
            && let State::Pending(a) | State::At(Source::Register(a)) = self.state(target)
            && self.is_fresh(tail)
        {
            let (b, tail) = (self.load(head), self.new_register());
            let is_last_use = self.pending() == Some(target);
            let cell = self.define(|dst| Op::BindCons { is_last_use, a, b, dst, tail });
            self.set_register(target, cell);
            if is_last_use {
                self.set_result(rest, tail)
            } else {
                self.set_register(rest, tail)
            }
            return self.conclude(then);
        }
        let tail = self.source(tail);
        let list = heads.into_iter().rfold(tail, |tail, head| self.build(Shape::cons(), &[head, tail]));
        self.bind(target, list, then);
    }
}
