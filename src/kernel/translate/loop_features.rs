//! The features of a `for` loop, such as `collect:` and `break:`.
//!
//! An accumulator is a procedure that exchanges the content of a cell, so threads may share it.
//! `break:`, `continue:` and `return:` raise a name that is new in each run of the loop.

use super::emitter::Emitter;
use super::names::Names;
use crate::analysis::loop_features::{Accumulator, Action, Features};
use crate::diagnostic::Span;
use crate::kernel::tree::{Block, Clause, Operand, Pattern, Primitive, StmtKind, Var};

/// One run of a loop.
pub struct Run<'p> {
    pub features: &'p Features<'p>,
    /// The value of `default:`.
    pub default: Option<Operand>,
    pub result: Var,
    pub span: Span,
}

/// The variables that the procedures of one run share.
#[derive(Default)]
struct Shared {
    /// The accumulated number, or the unbound tail of the list.
    cell: Option<Var>,
    /// The start of the list, or with `prepend:` a cell that holds it.
    front: Option<Var>,
    /// What `break:` raises, and what `return:` raises paired with its value.
    exit_tag: Option<Var>,
    /// What `continue:` raises.
    continue_tag: Option<Var>,
}

/// Defines the features' procedures, runs the loop that `rounds` adds, and binds its result. `rounds` is
/// given what `continue:` raises.
pub fn with_features(
    names: &Names,
    out: &mut Emitter,
    run: &Run<'_>,
    rounds: impl FnOnce(&mut Emitter, Option<&Var>),
) {
    let whole = |out: &mut Emitter| {
        let shared = shared_state(out, run);
        for &(action, variable) in &run.features.procedures {
            if let Some(target) = names.declared(variable.span) {
                out.add_locals([target.clone()]);
                feature_procedure(out, action, &target, &shared);
            }
        }
        let rounds = out.block(run.span, |out| rounds(out, shared.continue_tag.as_ref()));
        run_to_exit(out, rounds, run, &shared);
    };
    if run.features.accumulator == Some(Accumulator::LazyList) {
        out.lazy_thread(&run.result, run.span, whole)
    } else {
        whole(out)
    }
}

fn shared_state(out: &mut Emitter, run: &Run<'_>) -> Shared {
    let &Run { features, ref result, span, .. } = run;
    let mut shared = Shared::default();
    if features.has(Action::Continue) {
        shared.continue_tag = Some(out.apply_library("NewName", Vec::new(), "Skipped", span));
    }
    if features.has(Action::Break) || features.has(Action::Return) {
        shared.exit_tag = Some(out.apply_library("NewName", Vec::new(), "Exit", span));
    }
    let Some(accumulator) = features.accumulator else { return shared };
    let initial = match accumulator {
        Accumulator::List => {
            let start = out.temporary("Start", span);
            shared.front = Some(if features.has(Action::Prepend) {
                out.apply_library("NewCell", vec![(&start).into()], "Front", span)
            } else {
                start.clone()
            });
            start.into()
        }
        Accumulator::LazyList => result.into(),
        Accumulator::Total => Operand::int(0),
        Accumulator::Product => Operand::int(1),
        Accumulator::Best => Operand::UNIT,
    };
    shared.cell = Some(out.apply_library("NewCell", vec![initial], "Acc", span));
    shared
}

fn feature_procedure(out: &mut Emitter, action: Action, target: &Var, shared: &Shared) {
    let span = target.span;
    let state = match action {
        Action::Continue => &shared.continue_tag,
        Action::Break | Action::Return => &shared.exit_tag,
        Action::Prepend => &shared.front,
        _ => &shared.cell,
    };
    let state = state.as_ref().expect("the state is made for each feature that the loop has");
    if matches!(action, Action::Break | Action::Continue) {
        return out
            .bind_procedure(target, Vec::new(), span, |out| out.emit(StmtKind::Raise(state.into()), span));
    }
    let value = out.fresh("X", span);
    out.bind_procedure(target, vec![value.clone()], span, |out| match action {
        Action::Return => {
            let exception = out.tuple("#", vec![state.into(), value.into()], span);
            out.emit(StmtKind::Raise(exception), span);
        }
        Action::Count => {
            let then = out.block(span, |out| accumulate(out, Action::Sum, state, Operand::int(1), span));
            out.emit(StmtKind::If { condition: value.into(), then, otherwise: Vec::new() }, span);
        }
        _ => accumulate(out, action, state, value.into(), span),
    });
}

fn accumulate(out: &mut Emitter, action: Action, cell: &Var, value: Operand, span: Span) {
    let (old, new) = (out.temporary("Old", span), out.temporary("New", span));
    out.primitive(Primitive::Exchange, vec![cell.into(), (&new).into()], Some(&old), span);
    match action {
        Action::Collect | Action::Yield => out.bind_list(&old, vec![value], (&new).into(), span),
        Action::Append | Action::YieldAppend => {
            out.call_library("Append", vec![value, (&new).into(), old.into()], span);
        }
        Action::Prepend => out.call_library("Append", vec![value, old.into(), (&new).into()], span),
        Action::Multiply => out.primitive(Primitive::Multiply, vec![old.into(), value], Some(&new), span),
        Action::Maximize | Action::Minimize => {
            let better = if action == Action::Maximize { "Max" } else { "Min" };
            let args = vec![(&old).into(), value.clone(), (&new).into()];
            if_unit(
                out,
                &old,
                span,
                |out| out.unify(&new, value, span),
                |out| out.call_library(better, args, span),
            );
        }
        _ => out.primitive(Primitive::Add, vec![old.into(), value], Some(&new), span),
    }
    if action.accumulator() == Some(Accumulator::LazyList) {
        out.primitive(Primitive::WaitNeeded, vec![new.into()], None, span);
    }
}

/// Runs the rounds until they end or are left, then binds the result.
fn run_to_exit(out: &mut Emitter, mut rounds: Block, run: &Run<'_>, shared: &Shared) {
    let &Run { features, ref result, span, .. } = run;
    let Some(tag) = shared.exit_tag.as_ref().filter(|_| features.has(Action::Return)) else {
        let broken = shared.exit_tag.iter().map(|tag| Clause::plain(Pattern::Equal(tag.into()), Vec::new()));
        out.catch(rounds, broken.collect(), span);
        return finish(out, run, shared);
    };
    let has_returned = out.temporary("Returned", span);
    let mark = |value| StmtKind::Unify((&has_returned).into(), Operand::bool(value)).at(span);
    rounds.push(mark(false));
    let value = out.fresh("X", span);
    let deliver = vec![StmtKind::Unify(result.into(), (&value).into()).at(span), mark(true)];
    let returned = Pattern::tuple("#", vec![Pattern::Equal(tag.into()), Pattern::Capture(value)]);
    let clauses =
        vec![Clause::plain(returned, deliver), Clause::plain(Pattern::Equal(tag.into()), vec![mark(false)])];
    out.catch(rounds, clauses, span);
    let otherwise = out.block(span, |out| finish(out, run, shared));
    out.emit(StmtKind::If { condition: has_returned.into(), then: Vec::new(), otherwise }, span);
}

/// Binds the result of a loop that has not returned one.
fn finish(out: &mut Emitter, run: &Run<'_>, shared: &Shared) {
    let &Run { features, ref result, span, .. } = run;
    let default = |out: &mut Emitter| match &run.default {
        Some(default) => out.unify(result, default.clone(), span),
        None => {
            let exception = out.tuple("for", vec![Operand::atom("noDefaultValue")], span);
            out.emit(StmtKind::Raise(exception), span);
        }
    };
    let (Some(accumulator), Some(cell)) = (features.accumulator, &shared.cell) else {
        if features.has(Action::Return) {
            default(out);
        }
        return;
    };
    let content = out.compute(Primitive::Access, vec![cell.into()], span);
    match accumulator {
        Accumulator::List | Accumulator::LazyList => out.unify(content, Operand::nil(), span),
        Accumulator::Total | Accumulator::Product => out.unify(result, content, span),
        Accumulator::Best => if_unit(out, &content, span, default, |out| out.unify(result, &content, span)),
    }
    match &shared.front {
        Some(front) if features.has(Action::Prepend) => {
            out.primitive(Primitive::Access, vec![front.into()], Some(result), span);
        }
        Some(start) => out.unify(result, start, span),
        None => {}
    }
}

fn if_unit(
    out: &mut Emitter,
    subject: &Var,
    span: Span,
    then: impl FnOnce(&mut Emitter),
    otherwise: impl FnOnce(&mut Emitter),
) {
    let clauses = vec![Clause::plain(Pattern::Equal(Operand::UNIT), out.block(span, then))];
    let otherwise = Some(out.block(span, otherwise));
    out.emit(StmtKind::Case { subject: subject.into(), clauses, otherwise }, span);
}
