//! `case`: clauses are tried in order, each pattern depth first and left to right as written.

use rustc_hash::FxHashMap;

use super::{Lowering, Source, State, Then};
use crate::kernel::{Clause, Operand, Pattern, Primitive, Stmt, StmtKind};
use crate::store::{Hint, Shape, Value};
use crate::vm::bytecode::{Fields, Matcher, Op, Reg, Target, shape_key};
use crate::vm::compile::mentions::{self, Counts};

/// With fewer clauses, testing each in turn is faster than a table.
const MIN_SWITCH_CLAUSES: usize = 6;

#[derive(Clone, Copy)]
enum Subject<'k> {
    Whole(Reg),
    /// A record that is written in place, as in `case X#Y`. It is built only if no clause matches.
    Parts(&'k Operand, &'k [(Operand, Operand)]),
}

impl<'k> Lowering<'_, '_, 'k> {
    pub(super) fn case(
        &mut self,
        subject: &'k Operand,
        clauses: &'k [Clause],
        otherwise: Option<&'k [Stmt]>,
        then: Then<'k>,
    ) {
        let subject = self.register(subject);
        self.clauses(Subject::Whole(subject), clauses, otherwise, then);
    }

    /// Whether the first statement builds a record only for the second, a `case`, to take it apart.
    pub(super) fn matches_parts(&self, statements: &[&'k Stmt]) -> bool {
        let [first, second, ..] = statements else { return false };
        let (StmtKind::Record { target, label, fields }, StmtKind::Case { subject, clauses, .. }) =
            (&first.kind, &second.kind)
        else {
            return false;
        };
        let is_numbered = |(index, (feature, _)): (usize, &(Operand, Operand))| {
            *feature == Operand::Const(crate::kernel::Constant::Int((index + 1).into()))
        };
        let fits = |clause: &Clause| match &clause.pattern {
            Pattern::Any => true,
            Pattern::Record { label: own, fields: parts, open: false } => {
                own == label && parts.iter().map(|part| &part.0).eq(fields.iter().map(|field| &field.0))
            }
            _ => false,
        };
        matches!(subject, Operand::Var(variable) if variable == target)
            && self.state(target) == State::Fresh
            && self.mentions.get(target) == 2
            && matches!(label, Operand::Const(crate::kernel::Constant::Atom(_)))
            && fields.iter().enumerate().all(is_numbered)
            && clauses.iter().all(fits)
    }

    pub(super) fn case_on_parts(&mut self, record: &'k Stmt, case: &'k Stmt, then: Then<'k>) {
        if let (StmtKind::Record { label, fields, .. }, StmtKind::Case { clauses, otherwise, .. }) =
            (&record.kind, &case.kind)
        {
            self.span = case.span;
            fields.iter().for_each(|(_, field)| _ = self.source(field));
            self.clauses(Subject::Parts(label, fields), clauses, otherwise.as_deref(), then);
        }
    }

    fn clauses(
        &mut self,
        subject: Subject<'k>,
        clauses: &'k [Clause],
        otherwise: Option<&'k [Stmt]>,
        then: Then<'k>,
    ) {
        let span = self.span;
        for clause in clauses {
            let tested = clause
                .guard
                .as_ref()
                .and_then(|guard| self.is_computed_only_for_test(&guard.condition, &guard.setup));
            self.realise_shared(&Counts::of(|visit| mentions::in_test_of(clause, visit)), tested);
        }
        let mut clauses: Vec<&Clause> = clauses.iter().collect();
        // `nil` and `X|Xr` exclude each other, and the second is what a loop meets all but once.
        if let [first, second, ..] = clauses[..]
            && self.key_of(&first.pattern).is_some_and(Value::is_literal)
            && self.key_of(&second.pattern).is_some_and(|key| !key.is_literal())
            && !matches!(second.pattern, Pattern::Equal(_))
        {
            clauses.swap(0, 1);
        }
        let labels: Vec<Target> = (0..=clauses.len()).map(|_| self.new_label()).collect();
        if let Subject::Whole(a) = subject {
            self.switch(a, &clauses, &labels);
        }
        let mut branches = self.branches();
        for (clause, labels) in clauses.iter().zip(labels.windows(2)) {
            self.span = span;
            self.place(labels[0]);
            self.clause(subject, clause, labels[1], then);
            self.end_branch(&mut branches, then);
        }
        self.span = span;
        self.place(labels[clauses.len()]);
        match (otherwise, subject) {
            (Some(block), _) => self.block(block, then),
            (None, Subject::Whole(a)) => self.emit(Op::NoMatch { a }),
            (None, Subject::Parts(label, fields)) => {
                let record = self.record(label, fields);
                let a = self.load(record);
                self.emit(Op::NoMatch { a });
            }
        }
        self.end_branch(&mut branches, then);
        self.join(branches);
    }

    /// The one constant or shape that the pattern's top can match.
    fn key_of(&mut self, pattern: &Pattern) -> Option<Value> {
        match pattern {
            Pattern::Equal(operand) => self.known(operand).filter(|value| !value.is_pointer()),
            Pattern::Record { label, fields, open: false } if !fields.is_empty() => {
                Some(shape_key(self.shape_of(label, fields)?.0))
            }
            Pattern::List { .. } => Some(shape_key(Shape::cons())),
            Pattern::Alias(_, inner) => self.key_of(inner),
            _ => None,
        }
    }

    /// Jumps to the first clause that can match.
    fn switch(&mut self, a: Reg, clauses: &[&Clause], labels: &[Target]) {
        let keys: Vec<Value> = clauses.iter().map_while(|clause| self.key_of(&clause.pattern)).collect();
        if keys.len() >= MIN_SWITCH_CLAUSES {
            let targets: FxHashMap<Value, Target> =
                keys.iter().copied().zip(labels.iter().copied()).rev().collect();
            self.emit(Op::Switch { a, targets: Box::new(targets), otherwise: labels[keys.len()] });
        }
    }

    fn clause(&mut self, subject: Subject<'k>, clause: &'k Clause, otherwise: Target, then: Then<'k>) {
        match (subject, &clause.pattern) {
            (Subject::Whole(register), pattern) => self.pattern(pattern, register, otherwise),
            (Subject::Parts(_, fields), Pattern::Record { fields: patterns, .. }) => {
                for ((_, field), (_, pattern)) in fields.iter().zip(patterns) {
                    let register = self.register(field);
                    self.pattern(pattern, register, otherwise);
                }
            }
            (Subject::Parts(..), _) => {}
        }
        if let Some(guard) = &clause.guard {
            guard.locals.iter().for_each(|local| self.set(local, State::Fresh));
            let tested = self.is_computed_only_for_test(&guard.condition, &guard.setup);
            if let Some(variable) = tested {
                self.test_of(&guard.setup, variable, otherwise, guard.span);
            } else {
                self.block(&guard.setup, Then::GoOn);
                self.span = guard.span;
                let condition = self.source(&guard.condition);
                self.test(condition, otherwise);
            }
        }
        self.block(&clause.body, then);
    }

    fn pattern(&mut self, pattern: &'k Pattern, mut a: Reg, otherwise: Target) {
        match pattern {
            Pattern::Any => {}
            Pattern::Capture(variable) => {
                self.set_register(variable, a);
                self.caught.insert(variable.id);
            }
            Pattern::Alias(variable, inner) => {
                self.set_register(variable, a);
                self.pattern(inner, a, otherwise);
            }
            Pattern::Equal(operand) => {
                let expected = self.source(operand);
                self.compare(Primitive::Equal, Source::Register(a), expected, otherwise);
            }
            Pattern::List { items, tail: rest } => {
                for item in items {
                    let (head, tail) = (self.new_part_of(a), self.new_part_of(a));
                    self.emit(Op::MatchCons { a, head, tail, otherwise });
                    self.pattern(item, head, otherwise);
                    a = tail;
                }
                self.pattern(rest, a, otherwise);
            }
            Pattern::Record { label, fields, open } => {
                let parts: Box<[Reg]> = fields.iter().map(|_| self.new_part_of(a)).collect();
                for instruction in self.record_test(a, label, fields, *open, &parts, otherwise) {
                    self.emit(instruction);
                }
                fields.iter().zip(parts).for_each(|((_, field), part)| self.pattern(field, part, otherwise));
            }
        }
    }

    /// Tests the label and arity, and puts the fields in `parts`, as written.
    fn record_test(
        &mut self,
        a: Reg,
        label: &'k Operand,
        fields: &'k [(Operand, Pattern)],
        open: bool,
        parts: &[Reg],
        otherwise: Target,
    ) -> Vec<Op> {
        let Some((shape, order)) = self.shape_of(label, fields) else {
            let label = self.register(label);
            let features = self.registers(fields.iter().map(|(feature, _)| feature)).into();
            let matcher = Box::new(Matcher { label, features, open, fields: parts.into() });
            return vec![Op::Match { a, matcher, otherwise }];
        };
        let registers: Box<[Reg]> = order.into_iter().map(|index| parts[index]).collect();
        if open {
            let field = |(index, &dst): (usize, &Reg)| Op::MatchField {
                a,
                dst,
                field: Box::new((shape.feature(index), Hint::default())),
                otherwise,
            };
            let label = Op::IfLabel { a, value: shape.label(), otherwise };
            return [label].into_iter().chain(registers.iter().enumerate().map(field)).collect();
        }
        vec![match *registers {
            [] => Op::IfIs { a, value: shape.label(), otherwise },
            [head, tail] if shape.is(Shape::cons()) => Op::MatchCons { a, head, tail, otherwise },
            _ => Op::MatchRecord { a, fields: Box::new(Fields { shape, registers }), otherwise },
        }]
    }
}
