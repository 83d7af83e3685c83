//! `for` loops: a local procedure with one parameter for each generator, which calls itself last.

use std::slice;

use super::emitter::Emitter;
use super::loop_features::{Run, with_features};
use super::phrases::{Goal, Phrases};
use crate::analysis::loop_features::Features;
use crate::diagnostic::Span;
use crate::kernel::tree::{Clause, Constant, Operand, Pattern, Primitive, StmtKind, Var};
use crate::syntax::shape::bare;
use crate::syntax::tree::{Body, Generator, LoopHead, Phrase, PhraseKind};

/// A generator whose bounds have been computed.
struct Iteration<'p> {
    pattern: &'p Phrase,
    /// The parameter that holds its state in one round.
    state: Var,
    /// Whether the loop variable is that parameter itself.
    names_its_state: bool,
    advance: Advance<'p>,
}

enum Advance<'p> {
    /// The state is a list, and `rest` is its tail.
    List {
        rest: Var,
        span: Span,
    },
    Range {
        to: Operand,
        step: Operand,
        direction: Direction,
        span: Span,
    },
    Step {
        condition: Option<&'p Phrase>,
        next: &'p Phrase,
    },
    /// The state is a function that gives each element.
    Function,
}

enum Direction {
    Up,
    Down,
    /// Down if the variable is true.
    Computed(Var),
}

struct Loop<'l> {
    procedure: Var,
    iterations: Vec<Iteration<'l>>,
    features: &'l Features<'l>,
    /// What `continue:` raises.
    continue_tag: Option<&'l Var>,
    body: &'l Body,
    span: Span,
}

pub fn for_loop(
    inner: &impl Phrases,
    out: &mut Emitter,
    heads: &[LoopHead],
    body: &Body,
    goal: Goal<'_>,
    span: Span,
) {
    let features = &Features::of(heads);
    let default = features.defaults.first().map(|default| inner.operand(out, default));
    let iterators = heads.iter().filter_map(LoopHead::iterator);
    let (iterations, first): (Vec<_>, Vec<_>) =
        iterators.map(|(pattern, generator)| iteration(inner, out, pattern, generator)).unzip();
    let result = goal.target().cloned().unwrap_or_else(|| out.fresh("R", span));
    with_features(inner.names(), out, &Run { features, default, result, span }, |out, continue_tag| {
        let procedure = out.temporary("Loop", span);
        let params = iterations.iter().map(|iteration| iteration.state.clone()).collect();
        let whole = Loop { procedure, iterations, features, continue_tag, body, span };
        out.bind_procedure(&whole.procedure, params, span, |out| {
            round(inner, out, &whole, &whole.iterations)
        });
        out.emit(StmtKind::Call { callee: whole.procedure.into(), args: first }, span);
    });
}

/// Computes a generator's bounds, and returns it with its first state.
fn iteration<'p>(
    inner: &impl Phrases,
    out: &mut Emitter,
    pattern: &'p Phrase,
    generator: &'p Generator,
) -> (Iteration<'p>, Operand) {
    let (first, advance) = match generator {
        Generator::List(list) => {
            (inner.operand(out, list), Advance::List { rest: out.fresh("Rest", list.span), span: list.span })
        }
        Generator::Range { from, to, step } => {
            let span = from.span.to(to.span);
            let (first, to) = (inner.operand(out, from), inner.operand(out, to));
            let step = step.as_ref().map_or(Operand::int(1), |step| inner.operand(out, step));
            let direction = match &step {
                Operand::Const(Constant::Int(step)) if *step < 0.into() => Direction::Down,
                Operand::Const(Constant::Float(step)) if *step < 0.0 => Direction::Down,
                Operand::Const(_) => Direction::Up,
                Operand::Var(_) => Direction::Computed(out.compute(
                    Primitive::Less,
                    vec![step.clone(), Operand::int(0)],
                    span,
                )),
            };
            (first, Advance::Range { to, step, direction, span })
        }
        Generator::Step { first, condition, next } => {
            (inner.operand(out, first), Advance::Step { condition: condition.as_deref(), next })
        }
        Generator::Function(function) => (inner.operand(out, function), Advance::Function),
    };
    let pattern = bare(pattern);
    let names_its_state = generator.counts() && matches!(pattern.kind, PhraseKind::Variable(_));
    let state = match advance {
        _ if names_its_state => inner.names().used(out, pattern.span),
        Advance::List { .. } => out.fresh("Items", pattern.span),
        _ => out.fresh("State", pattern.span),
    };
    (Iteration { pattern, state, names_its_state, advance }, first)
}

/// Tests the generators that are left, in written order, around the body.
fn round(inner: &impl Phrases, out: &mut Emitter, whole: &Loop<'_>, left: &[Iteration<'_>]) {
    let Some((iteration, others)) = left.split_first() else {
        return repeat_while(inner, out, whole, whole.features.before, |out| {
            body_and_repeat(inner, out, whole)
        });
    };
    let Iteration { pattern, state, names_its_state, advance } = iteration;
    match advance {
        Advance::List { rest, span } => {
            let element = match &pattern.kind {
                PhraseKind::Variable(_) => inner.names().used(out, pattern.span),
                _ => out.fresh("Item", pattern.span),
            };
            let body = out.block(whole.span, |out| {
                if !matches!(pattern.kind, PhraseKind::Variable(_)) {
                    unify_element(inner, out, pattern, &element);
                }
                round(inner, out, whole, others);
            });
            let tail = Box::new(Pattern::Capture(rest.clone()));
            let clauses = vec![
                Clause::plain(Pattern::List { items: vec![Pattern::Capture(element)], tail }, body),
                Clause::plain(Pattern::Equal(Operand::nil()), Vec::new()),
            ];
            out.emit(StmtKind::Case { subject: state.into(), clauses, otherwise: None }, *span);
        }
        Advance::Range { to, direction, span, .. } => {
            let condition = is_in_range(out, state, to, direction, *span).into();
            let then = out.block(whole.span, |out| {
                if !names_its_state {
                    unify_element(inner, out, pattern, state);
                }
                round(inner, out, whole, others);
            });
            out.emit(StmtKind::If { condition, then, otherwise: Vec::new() }, *span);
        }
        Advance::Step { condition, .. } => {
            if !names_its_state {
                unify_element(inner, out, pattern, state);
            }
            repeat_while(inner, out, whole, *condition, |out| round(inner, out, whole, others));
        }
        Advance::Function => {
            let element = out.temporary("Item", pattern.span);
            let condition = generate(out, state, &element).into();
            let then = out.block(whole.span, |out| {
                unify_element(inner, out, pattern, &element);
                round(inner, out, whole, others);
            });
            out.emit(StmtKind::If { condition, then, otherwise: Vec::new() }, pattern.span);
        }
    }
}

/// Calls the function of a `from`, and gives whether it had an element. It says that it has none by raising
/// an exception of the program's own. Those of the system are mistakes, and go on.
fn generate(out: &mut Emitter, function: &Var, element: &Var) -> Var {
    let span = element.span;
    let (has_element, exception) = (out.temporary("More", span), out.fresh("E", span));
    let tell = |value| StmtKind::Unify((&has_element).into(), Operand::bool(value)).at(span);
    let call = StmtKind::Call { callee: function.into(), args: vec![element.into()] };
    let clauses = ["error", "system", "failure"].map(|label| {
        let pattern = Pattern::Record { label: Operand::atom(label), fields: Vec::new(), open: true };
        Clause::plain(pattern, vec![StmtKind::Raise((&exception).into()).at(span)])
    });
    let sort = StmtKind::Case {
        subject: (&exception).into(),
        clauses: clauses.into(),
        otherwise: Some(vec![tell(false)]),
    };
    out.emit(
        StmtKind::Try { body: vec![call.at(span), tell(true)], exception, handler: vec![sort.at(span)] },
        span,
    );
    has_element
}

fn repeat_while(
    inner: &impl Phrases,
    out: &mut Emitter,
    whole: &Loop<'_>,
    condition: Option<&Phrase>,
    rest: impl FnOnce(&mut Emitter),
) {
    let Some(phrase) = condition else { return rest(out) };
    let condition = inner.condition(out, phrase);
    let then = out.block(whole.span, rest);
    out.emit(StmtKind::If { condition, then, otherwise: Vec::new() }, phrase.span);
}

fn is_in_range(out: &mut Emitter, index: &Var, to: &Operand, direction: &Direction, span: Span) -> Var {
    let test = out.temporary("Test", span);
    let compare = |op| {
        let args = vec![index.into(), to.clone()];
        vec![StmtKind::Primitive { op, args, result: Some(test.clone()) }.at(span)]
    };
    let (up, down) = (compare(Primitive::LessEqual), compare(Primitive::GreaterEqual));
    match direction {
        Direction::Up => out.emit_block(up),
        Direction::Down => out.emit_block(down),
        Direction::Computed(is_down) => {
            out.emit(StmtKind::If { condition: is_down.into(), then: down, otherwise: up }, span);
        }
    }
    test
}

/// A generator's pattern is a declaration: a mismatch is a failure.
pub fn unify_element(inner: &impl Phrases, out: &mut Emitter, pattern: &Phrase, element: &Var) {
    if !matches!(pattern.kind, PhraseKind::Wildcard) {
        out.add_locals(inner.names().declared_by(slice::from_ref(pattern)));
        inner.phrase(out, pattern, Goal::Visible(element));
    }
}

fn body_and_repeat(inner: &impl Phrases, out: &mut Emitter, whole: &Loop<'_>) {
    let body = out.block(whole.span, |out| inner.body(out, whole.body, Goal::Effect));
    let skipped =
        whole.continue_tag.into_iter().map(|tag| Clause::plain(Pattern::Equal(tag.into()), Vec::new()));
    out.catch(body, skipped.collect(), whole.span);

    let repeat = |out: &mut Emitter| {
        let args = whole.iterations.iter().map(|iteration| next_state(inner, out, iteration)).collect();
        out.emit(StmtKind::Call { callee: (&whole.procedure).into(), args }, whole.span);
    };
    let Some(until) = whole.features.after else { return out.group(whole.span, repeat) };
    let condition = inner.condition(out, until);
    let otherwise = out.block(whole.span, repeat);
    out.emit(StmtKind::If { condition, then: Vec::new(), otherwise }, until.span);
}

fn next_state(inner: &impl Phrases, out: &mut Emitter, iteration: &Iteration<'_>) -> Operand {
    let state = Operand::from(&iteration.state);
    match &iteration.advance {
        Advance::List { rest, .. } => rest.into(),
        Advance::Range { step, span, .. } => {
            out.compute(Primitive::Add, vec![state, step.clone()], *span).into()
        }
        Advance::Step { next, .. } => inner.operand(out, next),
        Advance::Function => state,
    }
}
