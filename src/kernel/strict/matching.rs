//! Turns clauses with nested patterns and guards into tests that each look at one level of one value.
//!
//! Each test that fails falls back on the later clauses. A small fallback is repeated, as one would by hand. A
//! large one becomes a procedure, so that each test adds no more than a constant to the size.

use super::steps::{self, Step, Subject};
use super::{Prelude, Reducer};
use crate::diagnostic::Span;
use crate::kernel::build::local;
use crate::kernel::tree::*;

/// How many tests may lie inside each other before the rest becomes a procedure, so that a long `case`
/// or a long pattern does not make a deep tree.
const MAX_NESTED_TESTS: usize = 32;

/// A fallback of up to so many statements is repeated. So many operands count as one statement more.
const MAX_REPEATED: usize = 8;

/// What runs when a clause does not apply, and how many of its tests still need a copy.
struct Exits {
    left: usize,
    block: Block,
}

impl Reducer {
    /// The strict form of `local T .. in .. T = X1#..#Xn case T of .. end end`, if that is what this `local` is,
    /// and the tests can look at each `Xi` itself.
    pub(super) fn case_on_tuple(&mut self, vars: &[Var], body: &[Stmt], span: Span) -> Option<Block> {
        let [before @ .., built, tested] = body else { return None };
        let (StmtKind::Record { target, label, fields }, StmtKind::Case { subject, clauses, otherwise }) =
            (&built.kind, &tested.kind)
        else {
            return None;
        };
        let is_temporary = target.origin == Origin::Generated && vars.contains(target);
        let fits = |clause: &Clause| steps::fits_tuple(&clause.pattern, fields.len());
        if !(is_temporary
            && *subject == target.into()
            && steps::is_tuple(label, fields)
            && clauses.iter().all(fits))
        {
            return None;
        }
        self.variables.watch(target);
        let mut prelude = self.local(vars, before);
        let parts = fields.iter().map(|(_, part)| self.name(part, &mut prelude, built.span));
        let (subject, place) = (Subject::Parts(parts.collect()), prelude.statements.len());
        let tests = self.case(&subject, clauses, otherwise.as_deref(), &mut prelude, tested.span);
        // Code from a pickle may have other uses for the tuple.
        let (is_used, tuple) = (self.variables.was_mentioned(target), self.variables.get(target));
        if is_used {
            prelude.statements.insert(place, subject.bind(&tuple).at(built.span));
        } else {
            prelude.locals.retain(|var| *var != tuple);
        }
        Some(prelude.before(tests, span))
    }

    /// The tests for a whole `case`. The procedures that they share go into `prelude`.
    pub(super) fn case(
        &mut self,
        subject: &Subject,
        clauses: &[Clause],
        otherwise: Option<&[Stmt]>,
        prelude: &mut Prelude,
        span: Span,
    ) -> Block {
        let mut rest = match otherwise {
            Some(block) => self.block(block),
            None => self.no_match(subject, span),
        };
        let mut depth = 0;
        for clause in clauses.iter().rev() {
            let steps = steps::of(&clause.pattern, subject, &mut self.variables, span);
            let exits =
                steps.iter().filter(|step| step.can_fail()).count() + usize::from(clause.guard.is_some());
            depth += steps.len() + 1;
            if (exits > 1 || depth > MAX_NESTED_TESTS)
                && exits > 0
                && room_after(&rest, MAX_REPEATED).is_none()
            {
                rest = self.share(rest, "Else", prelude, span);
                depth = steps.len() + 1;
            }
            rest = self.clause(clause, steps, Exits { left: exits, block: rest }, prelude, span);
        }
        rest
    }

    /// Raises the error of a `case` that no clause matches, which holds the whole subject.
    fn no_match(&mut self, subject: &Subject, span: Span) -> Block {
        let raise =
            |value| StmtKind::Primitive { op: Primitive::NoElse, args: vec![value], result: None }.at(span);
        match subject {
            Subject::Whole(value) => vec![raise(value.clone())],
            Subject::Parts(_) => {
                let tuple = self.variables.fresh("T", span);
                local(vec![tuple.clone()], vec![subject.bind(&tuple).at(span), raise(tuple.into())], span)
            }
        }
    }

    /// The fallback for one more test. Reducing it again gives a copy with variables of its own.
    fn exit(&mut self, exits: &mut Exits) -> Block {
        exits.left -= 1;
        if exits.left == 0 { std::mem::take(&mut exits.block) } else { self.block(&exits.block) }
    }

    /// Moves a block into a procedure, and returns the call.
    fn share(&mut self, block: Block, hint: &str, prelude: &mut Prelude, span: Span) -> Block {
        let target = self.variables.fresh(hint, span);
        let procedure = Procedure::new(None, Vec::new(), block, span);
        prelude.locals.push(target.clone());
        prelude.statements.push(StmtKind::Proc { target: target.clone(), procedure }.at(span));
        vec![StmtKind::Call { callee: target.into(), args: Vec::new() }.at(span)]
    }

    fn clause(
        &mut self,
        clause: &Clause,
        steps: Vec<Step>,
        mut exits: Exits,
        prelude: &mut Prelude,
        span: Span,
    ) -> Block {
        let mut block = match &clause.guard {
            None => self.block(&clause.body),
            Some(guard) => {
                let mut setup = self.local(&guard.locals, &guard.setup);
                let condition = self.name(&guard.condition, &mut setup, guard.span);
                let (then, otherwise) = (self.block(&clause.body), self.exit(&mut exits));
                setup.before([StmtKind::If { condition, then, otherwise }.at(guard.span)], guard.span)
            }
        };
        // The pieces of a long pattern are procedures side by side, so its variables are declared outside.
        let is_long = steps.len() > MAX_NESTED_TESTS;
        for (index, step) in steps.into_iter().enumerate().rev() {
            block = self.test(step, block, &mut exits, is_long.then_some(&mut prelude.locals), span);
            if index > 0 && index % MAX_NESTED_TESTS == 0 {
                block = self.share(block, "Next", prelude, span);
            }
        }
        block
    }

    /// Puts one step around `then`. Its variables are declared in `outside`, if that is given.
    fn test(
        &mut self,
        step: Step,
        mut then: Block,
        exits: &mut Exits,
        mut outside: Option<&mut Vec<Var>>,
        span: Span,
    ) -> Block {
        let (subject, pattern) = match step {
            Step::Name(var, subject) => {
                then.insert(0, subject.bind(&var).at(span));
                let Some(outside) = outside else { return local(vec![var], then, span) };
                outside.push(var);
                return then;
            }
            Step::Same(subject, other) => {
                let test = self.variables.fresh("Test", span);
                let compare = StmtKind::Primitive {
                    op: Primitive::Equal,
                    args: vec![subject, other],
                    result: Some(test.clone()),
                };
                let branch = StmtKind::If { condition: (&test).into(), then, otherwise: self.exit(exits) };
                return local(vec![test], vec![compare.at(span), branch.at(span)], span);
            }
            Step::Constant(subject, value) => (subject, Pattern::Equal(value)),
            Step::Record { subject, label, mut fields, open } => {
                let mut handovers = Vec::new();
                for (_, var) in &mut fields {
                    let Some(outside) = &mut outside else { break };
                    let shared = std::mem::replace(var, self.variables.fresh("Part", span));
                    handovers.push(StmtKind::Unify((&shared).into(), (&*var).into()).at(span));
                    outside.push(shared);
                }
                then.splice(0..0, handovers);
                let fields =
                    fields.into_iter().map(|(feature, var)| (feature, Pattern::Capture(var))).collect();
                (subject, Pattern::Record { label, fields, open })
            }
        };
        // A `case` without `else` raises by itself.
        let otherwise = Some(self.exit(exits)).filter(|block| unmatched_subject(block) != Some(&subject));
        vec![StmtKind::Case { subject, clauses: vec![Clause::plain(pattern, then)], otherwise }.at(span)]
    }
}

/// What is left of `room` statements after those of a strict block, if they fit.
fn room_after(block: &[Stmt], room: usize) -> Option<usize> {
    block.iter().try_fold(room, |room, stmt| {
        let (operands, inside): (usize, [&[Stmt]; 2]) = match &stmt.kind {
            StmtKind::Unify(..) | StmtKind::Raise(_) | StmtKind::Primitive { .. } => (0, [&[], &[]]),
            StmtKind::Record { fields, .. } => (fields.len(), [&[], &[]]),
            StmtKind::List { items: args, .. } | StmtKind::Call { args, .. } => (args.len(), [&[], &[]]),
            StmtKind::Local(vars, body) => (vars.len(), [body, &[]]),
            StmtKind::Proc { procedure, .. } | StmtKind::Thread(procedure) => {
                (procedure.params.len(), [&procedure.body, &[]])
            }
            StmtKind::If { then: first, otherwise: second, .. }
            | StmtKind::Try { body: first, handler: second, .. } => (0, [first, second]),
            StmtKind::Case { clauses, otherwise, .. } => {
                let Clause { pattern, body, .. } = &clauses[0];
                let width = if let Pattern::Record { fields, .. } = pattern { fields.len() } else { 0 };
                (width, [body, otherwise.as_deref().unwrap_or_default()])
            }
        };
        let room = room.checked_sub(1 + operands / MAX_REPEATED)?;
        inside.into_iter().try_fold(room, |room, block| room_after(block, room))
    })
}

/// The subject, if the block only raises the error of a `case` that no clause matches.
fn unmatched_subject(block: &[Stmt]) -> Option<&Operand> {
    match block {
        [Stmt { kind: StmtKind::Primitive { op: Primitive::NoElse, args, .. }, .. }] => args.first(),
        _ => None,
    }
}
