//! Records and lists.
//!
//! `R = X+1|T` binds `R` first and adds afterwards, which takes a variable for the head. If the
//! arithmetic can neither wait nor raise, nobody can tell that it was done first. So the operands are
//! tested, and the code exists in both orders.

use rustc_hash::FxHashSet;

use super::{Lowering, Source, State, Then};
use crate::kernel::{Operand, Primitive, Stmt, StmtKind, Var};
use crate::store::{Feature, Kind, Shape, Value};
use crate::vm::bytecode::{Fields, Op, Reg};
use crate::vm::compile::mentions::{self, Counts};

/// Arithmetic that cannot stop if each of `inputs` is a number of the right kind.
#[derive(Default)]
struct Arithmetic {
    statements: usize,
    inputs: Vec<Reg>,
    is_float: Option<bool>,
}

/// The most statements that are written twice.
const MAX_REORDERED: usize = 32;

fn target_of(statement: &Stmt) -> Option<&Var> {
    match &statement.kind {
        StmtKind::Record { target, .. } | StmtKind::List { target, .. } => Some(target),
        _ => None,
    }
}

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
            let cell = self.define(|dst| Op::BindCons { a, b, dst, tail });
            self.set_register(target, cell);
            self.set_register(rest, tail);
            return self.conclude(then);
        }
        let tail = self.source(tail);
        let list = heads.into_iter().rfold(tail, |tail, head| self.build(Shape::cons(), &[head, tail]));
        self.bind(target, list, then);
    }

    /// Lowers the structures that open `statements`, perhaps with more. Returns how many it took.
    pub(super) fn structures(&mut self, statements: &[&'k Stmt], then: Then<'k>) -> usize {
        let is_plain = |at: usize| {
            target_of(statements[at]).is_some() && (at == 0 || !self.matches_parts(&statements[at..]))
        };
        let count = (0..statements.len()).take_while(|at| is_plain(*at)).count();
        let (structures, rest) = statements.split_at(count);
        let arithmetic = self.arithmetic_for(structures, rest);
        let (sums, rest) = rest.split_at(arithmetic.statements);
        // A closing tail call is written twice too, which saves the jump to it.
        let closing = match (rest, then) {
            ([last], Then::Return) if !sums.is_empty() && matches!(last.kind, StmtKind::Call { .. }) => rest,
            _ => &[],
        };
        let taken = count + sums.len() + closing.len();
        let then = if taken == statements.len() { then } else { Then::GoOn };
        if arithmetic.inputs.is_empty() {
            self.in_order(&[sums, structures, closing].concat(), then);
            return taken;
        }
        let otherwise = self.new_label();
        for a in arithmetic.inputs {
            let is_float = arithmetic.is_float == Some(true);
            self.emit(if is_float { Op::IfFloat { a, otherwise } } else { Op::IfSmall { a, otherwise } });
        }
        let mut branches = self.branches();
        self.in_order(&[sums, structures, closing].concat(), then);
        self.end_branch(&mut branches, then);
        self.place(otherwise);
        self.in_order(&statements[..taken], then);
        self.end_branch(&mut branches, then);
        self.join(branches);
        taken
    }

    fn in_order(&mut self, statements: &[&'k Stmt], then: Then<'k>) {
        for (index, statement) in statements.iter().enumerate() {
            self.statement(statement, if index + 1 == statements.len() { then } else { Then::GoOn });
        }
    }

    /// The longest start of `rest` that computes fields of `structures` and may come before them.
    fn arithmetic_for(&mut self, structures: &[&'k Stmt], rest: &[&'k Stmt]) -> Arithmetic {
        let mut useful = Arithmetic::default();
        if self.is_seeded() || structures.len() > MAX_REORDERED {
            return useful;
        }
        let parts = Counts::of(|visit| {
            structures.iter().for_each(|statement| mentions::in_statement(statement, visit))
        });
        let mut results = FxHashSet::default();
        let mut found = Arithmetic::default();
        for statement in rest.iter().take(MAX_REORDERED) {
            let StmtKind::Primitive { op, args, result: Some(result) } = &statement.kind else { break };
            let is_target = structures.iter().any(|structure| target_of(structure) == Some(result));
            if is_target || self.state(result) != State::Fresh || !self.admit(*op, args, &results, &mut found)
            {
                break;
            }
            if !results.insert(result.id) {
                break;
            }
            found.statements += 1;
            if parts.get(result) > 0 {
                useful = Arithmetic { inputs: found.inputs.clone(), ..found };
            }
        }
        useful
    }

    /// Adds what one operation demands, and says whether that can be met.
    fn admit(
        &mut self,
        op: Primitive,
        args: &[Operand],
        results: &FxHashSet<u32>,
        found: &mut Arithmetic,
    ) -> bool {
        let mut demand = |is_float: bool| *found.is_float.get_or_insert(is_float) == is_float;
        let is_safe = match op {
            Primitive::Add | Primitive::Subtract | Primitive::Multiply | Primitive::Negate => true,
            Primitive::Divide => demand(true),
            Primitive::Div | Primitive::Mod => {
                self.known(&args[1]).is_some_and(|divisor| divisor != Value::small(0)) && demand(false)
            }
            _ => false,
        };
        is_safe
            && args.iter().all(|operand| match (self.known(operand), operand) {
                (Some(number), _) => (number.is_int() || number.is(Kind::Float)) && demand(!number.is_int()),
                (None, Operand::Var(variable)) => match self.state(variable) {
                    State::At(Source::Register(register)) => {
                        if !found.inputs.contains(&register) {
                            found.inputs.push(register);
                        }
                        true
                    }
                    _ => results.contains(&variable.id),
                },
                (None, Operand::Const(_)) => false,
            })
    }
}
