//! Sequences and branches, and how what is known about variables flows through them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lowering, Source, State, Then};
use crate::diagnostic::Span;
use crate::kernel::{Operand, Origin, Stmt, StmtKind, Var};
use crate::scheduler::Queued;
use crate::vm::bytecode::{Op, Target};
use crate::vm::compile::Step;
use crate::vm::compile::mentions::{self, Counts};
use crate::vm::compile::section::Section;

/// Branches that start from the same knowledge and may meet again.
pub(super) struct Branches<'k> {
    trail_length: usize,
    result: Option<&'k Var>,
    end: Target,
    /// The variables that had no value at the start and got one in some branch.
    changed: Vec<&'k Var>,
    listed: FxHashSet<u32>,
    /// For each branch: the index of its closing jump, and where it left those variables.
    arrivals: Vec<(usize, FxHashMap<u32, State>)>,
}

impl<'k> Lowering<'_, '_, 'k> {
    pub(super) fn block(&mut self, block: &'k [Stmt], then: Then<'k>) {
        let mut statements = Vec::with_capacity(block.len());
        self.flatten(block, &mut statements);
        self.sequence(&statements, then);
    }

    /// Scopes are resolved already, so a `local` only says that its variables start here.
    fn flatten(&mut self, mut block: &'k [Stmt], statements: &mut Vec<&'k Stmt>) {
        while let Some((statement, rest)) = block.split_first() {
            let section = Section::opening(block);
            self.sections.extend(section.map(|(section, _)| (section.name.id, section)));
            block = section.map_or(rest, |(_, after)| after);
            if let StmtKind::Local(variables, body) = &statement.kind {
                variables.iter().for_each(|variable| self.set(variable, State::Fresh));
                self.flatten(body, statements);
            } else {
                statements.push(statement);
            }
        }
    }

    pub(super) fn sequence(&mut self, mut rest: &[&'k Stmt], then: Then<'k>) {
        if rest.is_empty() {
            self.conclude(then);
        }
        while let Some(first) = rest.first() {
            self.span = first.span;
            let then_after = |taken: usize| if taken == rest.len() { then } else { Then::GoOn };
            let taken = if let Some(variable) = self.only_tested(rest) {
                self.if_statement(rest[1], Some((first, variable)), then_after(2));
                2
            } else if self.matches_parts(rest) {
                self.case_on_parts(first, rest[1], then_after(2));
                2
            } else {
                match first.kind {
                    StmtKind::Proc { .. } => self.procedures(rest, then),
                    StmtKind::Record { .. } | StmtKind::List { .. } => self.structures(rest, then),
                    _ => {
                        self.statement(first, then_after(1));
                        1
                    }
                }
            };
            rest = &rest[taken..];
        }
    }

    pub(super) fn statement(&mut self, statement: &'k Stmt, then: Then<'k>) {
        self.span = statement.span;
        match &statement.kind {
            StmtKind::Local(..) => self.block(std::slice::from_ref(statement), then),
            StmtKind::Unify(left, right) => self.unify(left, right, then),
            StmtKind::Record { target, label, fields } => self.bind_record(target, label, fields, then),
            StmtKind::List { target, items, tail } => self.list(target, items, tail, then),
            StmtKind::Proc { .. } => _ = self.procedures(&[statement], then),
            StmtKind::If { .. } => self.if_statement(statement, None, then),
            StmtKind::Case { subject, clauses, otherwise } => {
                self.case(subject, clauses, otherwise.as_deref(), then)
            }
            StmtKind::Call { callee, args } => self.call(callee, args, then),
            StmtKind::Primitive { op, args, result } => self.operator(*op, args, result.as_ref(), then),
            StmtKind::Try { body, exception, handler } => self.try_statement(body, exception, handler, then),
            StmtKind::Raise(exception) => {
                let again = matches!(exception, Operand::Var(variable) if self.caught.contains(&variable.id));
                let a = self.register(exception);
                self.emit(Op::Raise { a, again });
            }
            StmtKind::Thread(procedure) => {
                self.thread(procedure);
                self.conclude(then);
            }
        }
    }

    fn unify(&mut self, left: &'k Operand, right: &'k Operand, then: Then<'k>) {
        // Binding a fresh variable costs nothing. Otherwise the sides stay as written, for a failure to show.
        let is_swapped = self.is_fresh(right) && !self.is_fresh(left);
        let (target, value) = if is_swapped { (right, left) } else { (left, right) };
        let value = self.source(value);
        if let Operand::Var(target) = target {
            return self.bind(target, value, then);
        }
        let (a, b) = (self.register(target), self.load(value));
        self.emit(Op::Bind { a, b });
        self.conclude(then);
    }

    /// The variable that the first statement computes only for the second, an `if`, to test.
    fn only_tested(&self, statements: &[&'k Stmt]) -> Option<&'k Var> {
        let StmtKind::If { condition, .. } = &statements.get(1)?.kind else { return None };
        self.is_computed_only_for_test(condition, std::slice::from_ref(statements[0]))
    }

    pub(super) fn is_computed_only_for_test(
        &self,
        condition: &'k Operand,
        setup: &'k [Stmt],
    ) -> Option<&'k Var> {
        let Operand::Var(variable) = condition else { return None };
        let is_candidate = variable.origin == Origin::Generated && self.state(variable) == State::Fresh;
        let inside =
            is_candidate.then(|| Counts::of(|visit| mentions::in_block(setup, visit)).get(variable))?;
        (inside > 0 && inside + 1 == self.mentions.get(variable)).then_some(variable)
    }

    /// Runs `setup` for the sake of a test, with jumps in place of the boolean that it computes.
    pub(super) fn test_of(&mut self, setup: &'k [Stmt], variable: &'k Var, otherwise: Target, span: Span) {
        self.block(setup, Then::Test { variable, otherwise, span });
    }

    fn if_statement(&mut self, statement: &'k Stmt, setup: Option<(&'k Stmt, &'k Var)>, then: Then<'k>) {
        let StmtKind::If { condition, then: consequence, otherwise: alternative } = &statement.kind else {
            return;
        };
        let otherwise = self.new_label();
        if let Some((setup, variable)) = setup {
            if matches!(setup.kind, StmtKind::If { .. } | StmtKind::Case { .. } | StmtKind::Try { .. }) {
                self.realise_shared(
                    &Counts::of(|visit| mentions::in_statement(setup, visit)),
                    Some(variable),
                );
            }
            self.test_of(std::slice::from_ref(setup), variable, otherwise, statement.span);
        } else {
            let condition = self.source(condition);
            self.test(condition, otherwise);
        }
        let mut branches = self.branches();
        self.block(consequence, then);
        self.end_branch(&mut branches, then);
        self.place(otherwise);
        self.block(alternative, then);
        self.end_branch(&mut branches, then);
        self.join(branches);
    }

    fn try_statement(&mut self, body: &'k [Stmt], exception: &'k Var, handler: &'k [Stmt], then: Then<'k>) {
        self.realise_shared(&Counts::of(|visit| mentions::in_block(body, visit)), None);
        let catch = self.new_label();
        let mut branches = self.branches();
        let (outer, is_library) = (self.handler.replace(catch), self.is_library(self.span));
        self.block(body, Then::GoOn);
        if !is_library {
            self.emit(Op::Heed { urgency: Queued::Exceptions });
        }
        self.push(Step::EndTry);
        self.handler = outer;
        self.conclude(then);
        self.end_branch(&mut branches, then);
        self.place(catch);
        let register = self.define(|dst| Op::Catch { dst });
        self.set_register(exception, register);
        self.caught.insert(exception.id);
        if !is_library {
            self.emit(Op::Heed { urgency: Queued::Termination });
        }
        self.is_shielded = is_library;
        self.block(handler, then);
        self.is_shielded = false;
        self.end_branch(&mut branches, then);
        self.join(branches);
    }

    /// Before code that can be left from its middle: makes real the variables that it shares with the
    /// code around it, so that every way out finds them in the same place.
    pub(super) fn realise_shared(&mut self, inside: &Counts<'k>, except: Option<&Var>) {
        for &variable in inside.variables.iter().filter(|variable| Some(**variable) != except) {
            match self.states.get(&variable.id) {
                Some(State::Fresh) if inside.get(variable) == self.mentions.get(variable) => {}
                Some(_) => _ = self.variable(variable),
                None => {}
            }
        }
    }

    pub(super) fn branches(&mut self) -> Branches<'k> {
        let (trail_length, end) = (self.trail.len(), self.new_label());
        Branches {
            trail_length,
            result: self.result,
            end,
            changed: Vec::new(),
            listed: FxHashSet::default(),
            arrivals: Vec::new(),
        }
    }

    /// Forgets what the branch has learnt, after noting what the code beyond the join will need.
    pub(super) fn end_branch(&mut self, branches: &mut Branches<'k>, then: Then<'k>) {
        if self.result != branches.result && !matches!(then, Then::Return) {
            self.expose_pending();
        }
        self.result = branches.result;
        let mut left = Vec::new();
        for (variable, earlier) in self.trail.drain(branches.trail_length..).rev() {
            let later = match earlier {
                Some(state) => self.states.insert(variable.id, state),
                None => self.states.remove(&variable.id),
            };
            left.extend(later.map(|state| (variable, state)));
        }
        if matches!(then, Then::Return) {
            return;
        }
        let mut states = FxHashMap::default();
        for (variable, state) in left {
            if matches!(self.states.get(&variable.id), Some(State::Fresh | State::Pending(_))) {
                states.entry(variable.id).or_insert(state);
                if branches.listed.insert(variable.id) {
                    branches.changed.push(variable);
                }
            }
        }
        branches.arrivals.push((self.draft.items.len(), states));
        self.emit(Op::Jump { to: branches.end });
    }

    /// Ends each branch by putting the variables that any of them changed in one register each.
    pub(super) fn join(&mut self, branches: Branches<'k>) {
        let homes: Vec<_> =
            branches.changed.iter().map(|variable| (*variable, self.new_register())).collect();
        for (index, states) in branches.arrivals {
            let start = self.draft.items.len();
            for &(variable, dst) in &homes {
                match self.realise(states.get(&variable.id).copied().unwrap_or(self.state(variable))) {
                    Source::Register(a) => self.emit(Op::Move { dst, a }),
                    Source::Constant(value) => self.emit(Op::Load { dst, value }),
                }
            }
            self.insertions.push((index, self.draft.items.split_off(start)));
        }
        homes.into_iter().for_each(|(variable, register)| self.set_register(variable, register));
        self.place(branches.end);
    }
}
