//! When a structure is built, among the statements that compute its fields.
//!
//! `R = {F X}|T` binds `R` first and calls afterwards, which takes a variable for the head. Building it
//! later saves that, and is allowed wherever nobody can tell: if `R` is private, or if it is unbound and
//! the fields come from arithmetic that can neither wait nor raise. What is only known at run time is
//! tested then, and the code exists in both orders.

use rustc_hash::FxHashSet;

use super::{Lowering, Source, State, Then};
use crate::kernel::{Operand, Primitive, Stmt, StmtKind, Var};
use crate::store::{Kind, Value};
use crate::vm::bytecode::{Op, Reg, Target};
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

/// What must hold at run time for an order to be taken.
#[derive(Clone, Copy)]
enum Guard {
    Private(Reg),
    /// An input of the arithmetic, and the structure's target.
    Small(Reg, Reg),
    Float(Reg, Reg),
}

impl Guard {
    fn test(self, otherwise: Target) -> Op {
        match self {
            Self::Private(a) => Op::IfPrivate { a, otherwise },
            Self::Small(a, b) => Op::IfSmall { a, b, otherwise },
            Self::Float(a, b) => Op::IfFloat { a, b, otherwise },
        }
    }
}

fn is_call(statement: &Stmt) -> bool {
    matches!(statement.kind, StmtKind::Call { .. })
}

fn is_simple(statement: &Stmt) -> bool {
    matches!(statement.kind, StmtKind::Call { .. } | StmtKind::Primitive { .. })
}

fn parts_of<'k>(statements: &[&'k Stmt]) -> Counts<'k> {
    Counts::of(|visit| statements.iter().for_each(|statement| mentions::in_statement(statement, visit)))
}

fn target_of(statement: &Stmt) -> Option<&Var> {
    match &statement.kind {
        StmtKind::Record { target, .. } | StmtKind::List { target, .. } => Some(target),
        _ => None,
    }
}

impl<'k> Lowering<'_, '_, 'k> {
    /// Lowers the structures that open `statements`, perhaps with more. Returns how many it took.
    pub(super) fn structures(&mut self, statements: &[&'k Stmt], then: Then<'k>) -> usize {
        let is_plain = |at: usize| {
            target_of(statements[at]).is_some() && (at == 0 || !self.matches_parts(&statements[at..]))
        };
        let count = (0..statements.len()).take_while(|at| is_plain(*at)).count();
        let (structures, rest) = statements.split_at(count);
        let target = self.only_shared_target(structures);
        let arithmetic = target.map(|_| self.arithmetic_for(structures, rest)).unwrap_or_default();
        let (private, guard) = self.private_start(structures, rest, then);
        let early = private.max(arithmetic.statements);
        // What leads up to a closing tail call is written twice too, so that the result stays private.
        let closing = &rest[early..];
        let closes = early > 0 && matches!(then, Then::Return) && closing.len() <= MAX_REORDERED;
        let rest = if closes && closing.iter().all(|last| is_simple(last)) { rest } else { &rest[..early] };
        let taken = count + rest.len();
        let then = if taken == statements.len() { then } else { Then::GoOn };

        let mut orders = Vec::new();
        if private > arithmetic.statements {
            orders.push((private, guard.map(Guard::Private).into_iter().collect()));
        }
        let kind = if arithmetic.is_float == Some(true) { Guard::Float } else { Guard::Small };
        let guards = arithmetic.inputs.into_iter().filter_map(|input| Some(kind(input, target?)));
        orders.push((arithmetic.statements, guards.collect::<Vec<_>>()));
        orders.push((0, Vec::new()));
        let ordered = |early: usize| [&rest[..early], structures, &rest[early..]].concat();
        if orders[0].1.is_empty() {
            self.in_order(&ordered(orders[0].0), then);
            return taken;
        }
        let mut branches = self.branches();
        for (early, guards) in orders {
            let otherwise = self.new_label();
            guards.iter().for_each(|guard| self.emit(guard.test(otherwise)));
            self.in_order(&ordered(early), then);
            self.end_branch(&mut branches, then);
            if guards.is_empty() {
                break;
            }
            self.place(otherwise);
        }
        self.join(branches);
        taken
    }

    /// How many of `rest` may come before `structures` if nobody else sees these, and the register of the
    /// result if that depends on it. A last call stays last, so that it still reuses the frame.
    fn private_start(
        &self,
        structures: &[&'k Stmt],
        rest: &[&'k Stmt],
        then: Then<'k>,
    ) -> (usize, Option<Reg>) {
        let mut guard = None;
        let targets: Vec<&Var> = structures.iter().filter_map(|structure| target_of(structure)).collect();
        for (structure, target) in structures.iter().zip(&targets) {
            match self.state(target) {
                _ if structures.len() > MAX_REORDERED || !self.cannot_stop(structure) => return (0, None),
                State::Fresh if targets.iter().filter(|other| *other == target).count() == 1 => {}
                State::Pending(register) if guard.is_none() => guard = Some(register),
                _ => return (0, None),
            }
        }
        let parts = parts_of(structures);
        let keeps_last = matches!(then, Then::Return) && rest.last().is_some_and(|last| is_call(last));
        let mut useful = 0;
        for (index, statement) in
            rest[..rest.len() - usize::from(keeps_last)].iter().take(MAX_REORDERED).enumerate()
        {
            if !is_simple(statement) {
                break;
            }
            let mentioned = parts_of(&[statement]).variables;
            if mentioned.iter().any(|variable| targets.contains(variable)) {
                break;
            }
            if mentioned
                .iter()
                .any(|variable| parts.get(variable) > 0 && self.state(variable) == State::Fresh)
            {
                useful = index + 1;
            }
        }
        (useful, guard)
    }

    /// The register of the one target among the structures that is not fresh.
    fn only_shared_target(&self, structures: &[&'k Stmt]) -> Option<Reg> {
        let states = structures.iter().filter_map(|structure| Some(self.state(target_of(structure)?)));
        match states.filter(|state| *state != State::Fresh).collect::<Vec<_>>()[..] {
            [State::Pending(register) | State::At(Source::Register(register))] => Some(register),
            _ => None,
        }
    }

    /// A computed label or feature may have to be waited for, or be wrong.
    fn cannot_stop(&self, structure: &Stmt) -> bool {
        let StmtKind::Record { label, fields, .. } = &structure.kind else { return true };
        let mut keys = fields.iter().map(|(feature, _)| feature).chain([label]);
        keys.all(|key| matches!(key, Operand::Const(_)))
    }

    fn in_order(&mut self, statements: &[&'k Stmt], then: Then<'k>) {
        for (index, statement) in statements.iter().enumerate() {
            self.statement(statement, if index + 1 == statements.len() { then } else { Then::GoOn });
        }
    }

    /// The longest start of `rest` that computes fields of `structures` and may come before them.
    fn arithmetic_for(&mut self, structures: &[&'k Stmt], rest: &[&'k Stmt]) -> Arithmetic {
        let mut useful = Arithmetic::default();
        let may_stop = |structure: &&Stmt| !self.cannot_stop(structure);
        if self.is_seeded() || structures.len() > MAX_REORDERED || structures.iter().any(may_stop) {
            return useful;
        }
        let parts = parts_of(structures);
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
            if parts.get(result) > 0 && !found.inputs.is_empty() {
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
