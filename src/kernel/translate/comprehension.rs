//! List comprehensions. Each level is a local procedure that calls itself last.
//!
//! Its parameters are the state of each generator and the unbound tail of each list that is made. When a
//! generator runs out, it binds the tails to what follows: `nil`, or the next round of the level around it.

use rustc_hash::FxHashSet;

use super::emitter::Emitter;
use super::loops::unify_element;
use super::phrases::{Goal, Phrases};
use crate::diagnostic::Span;
use crate::kernel::tree::{Block, Clause, Constant, Operand, Pattern, Primitive, StmtKind, Var};
use crate::syntax::shape::{bare, constant};
use crate::syntax::tree::{Comprehension, Draw, Generator, Level, Output, Phrase, PhraseKind};

/// The part of one list that some rounds make: from `start` up to `end`.
#[derive(Clone)]
struct Segment {
    start: Var,
    end: Operand,
}

/// A generator that has been started.
struct Running<'p> {
    draw: &'p Draw,
    /// The parameter that holds its state: the list that is left, or else the element.
    state: Var,
    /// The first and the other elements of that list.
    element: Var,
    rest: Var,
    /// What stands after `in` or `from`.
    source: Operand,
}

pub fn comprehension(
    inner: &impl Phrases,
    out: &mut Emitter,
    whole: &Comprehension,
    target: &Var,
    span: Span,
) {
    let lists = match &whole.outputs[..] {
        [only] if only.field.feature.is_none() => vec![target.clone()],
        outputs => {
            let lists: Vec<Var> = outputs.iter().map(|_| out.temporary("List", span)).collect();
            let fields =
                features(inner, out, outputs).into_iter().zip(lists.iter().map(Operand::from)).collect();
            out.emit(StmtKind::Record { target: target.clone(), label: Operand::atom("#"), fields }, span);
            lists
        }
    };
    let segments: Vec<_> = lists.into_iter().map(|start| Segment { start, end: Operand::nil() }).collect();
    levels(inner, out, whole, &whole.levels, &segments);
}

/// Outputs without a feature take the lowest integers that no other has.
fn features(inner: &impl Phrases, out: &mut Emitter, outputs: &[Output]) -> Vec<Operand> {
    let position = |output: &Output| match constant(output.field.feature.as_ref()?)? {
        Constant::Int(position) => usize::try_from(position).ok(),
        _ => None,
    };
    let taken: FxHashSet<usize> = outputs.iter().filter_map(position).collect();
    let mut free = (1..).filter(|position| !taken.contains(position));
    let feature = |output: &Output| match &output.field.feature {
        Some(feature) => inner.operand(out, feature),
        None => Operand::int(free.next().unwrap_or_default()),
    };
    outputs.iter().map(feature).collect()
}

/// Fills the segments by the levels that are left.
fn levels(
    inner: &impl Phrases,
    out: &mut Emitter,
    whole: &Comprehension,
    left: &[Level],
    segments: &[Segment],
) {
    let Some((level, deeper)) = left.split_first() else {
        whole.body.iter().for_each(|body| inner.body(out, body, Goal::Effect));
        return whole
            .outputs
            .iter()
            .zip(segments)
            .for_each(|(output, segment)| add(inner, out, output, segment));
    };
    let span = level.span;
    let running: Vec<_> = level.draws.iter().map(|draw| start(inner, out, draw)).collect();
    let mut args: Vec<_> = running.iter().map(|generator| first_state(out, generator)).collect();
    args.extend(segments.iter().map(|segment| Operand::from(&segment.start)));

    let procedure = out.temporary("Level", span);
    let own: Vec<_> =
        segments.iter().map(|it| Segment { start: out.fresh("Tail", span), ..it.clone() }).collect();
    let params = running.iter().map(|it| &it.state).chain(own.iter().map(|it| &it.start)).cloned().collect();
    let round = |out: &mut Emitter| {
        running.iter().for_each(|generator| bind_taken(inner, out, generator));
        let next: Vec<Var> = own.iter().map(|_| out.temporary("Next", span)).collect();
        let made: Vec<_> =
            own.iter().zip(&next).map(|(it, end)| Segment { end: end.into(), ..it.clone() }).collect();
        if_passes(inner, out, level.filter.as_ref(), &made, |out| levels(inner, out, whole, deeper, &made));
        let mut args: Vec<_> = running.iter().map(|generator| next_state(inner, out, generator)).collect();
        args.extend(next.into_iter().map(Operand::from));
        out.emit(StmtKind::Call { callee: (&procedure).into(), args }, span);
    };
    out.bind_procedure(&procedure, params, span, |out| {
        // The analysis accepts no flag but `lazy`.
        if let Some(lazy) = level.flags.first() {
            wait_until_needed(out, &own, lazy.span);
        }
        running.iter().for_each(|generator| bind_computed(inner, out, generator));
        let round = out.block(span, round);
        let test = |then, generator| out.block(span, |out| unless_ended(inner, out, generator, then, &own));
        let tested = running.iter().rev().fold(round, test);
        out.emit_block(tested);
    });
    out.emit(StmtKind::Call { callee: procedure.into(), args }, span);
}

fn start<'p>(inner: &impl Phrases, out: &mut Emitter, draw: &'p Draw) -> Running<'p> {
    let span = bare(&draw.pattern).span;
    let source = inner.operand(out, draw.generator.start());
    let state = if names_its_state(draw) { inner.names().used(out, span) } else { out.fresh("State", span) };
    Running { draw, state, element: out.fresh("Item", span), rest: out.fresh("Rest", span), source }
}

fn first_state(out: &mut Emitter, generator: &Running<'_>) -> Operand {
    match &generator.draw.generator {
        Generator::Function(function) => call(out, &generator.source, function.span),
        Generator::List(record) if generator.draw.feature.is_some() => {
            let fields = out.temporary("Fields", record.span);
            out.call_field(
                "Record",
                "toListInd",
                vec![generator.source.clone(), (&fields).into()],
                record.span,
            );
            fields.into()
        }
        _ => generator.source.clone(),
    }
}

fn next_state(inner: &impl Phrases, out: &mut Emitter, generator: &Running<'_>) -> Operand {
    match &generator.draw.generator {
        Generator::List(_) => (&generator.rest).into(),
        Generator::Range { from, to, step } => {
            let step = step.as_ref().map_or(Operand::int(1), |step| inner.operand(out, step));
            out.compute(Primitive::Add, vec![(&generator.state).into(), step], from.span.to(to.span)).into()
        }
        Generator::Step { next, .. } => inner.operand(out, next),
        Generator::Function(function) => call(out, &generator.source, function.span),
    }
}

fn call(out: &mut Emitter, function: &Operand, span: Span) -> Operand {
    let element = out.temporary("Item", span);
    out.emit(StmtKind::Call { callee: function.clone(), args: vec![(&element).into()] }, span);
    element.into()
}

/// Runs `then` if the generator has an element, and else closes the segments.
fn unless_ended(
    inner: &impl Phrases,
    out: &mut Emitter,
    generator: &Running<'_>,
    then: Block,
    segments: &[Segment],
) {
    let Running { draw, state, element, rest, .. } = generator;
    let (condition, span) = match &draw.generator {
        Generator::List(list) => {
            let (items, tail) =
                (vec![Pattern::Capture(element.clone())], Box::new(Pattern::Capture(rest.clone())));
            let clauses = vec![
                Clause::plain(Pattern::List { items, tail }, then),
                Clause::plain(Pattern::Equal(Operand::nil()), empty(segments, list.span)),
            ];
            return out.emit(StmtKind::Case { subject: state.into(), clauses, otherwise: None }, list.span);
        }
        Generator::Range { from, to, .. } => {
            let (args, span) = (vec![state.into(), inner.operand(out, to)], from.span.to(to.span));
            (out.compute(Primitive::LessEqual, args, span).into(), span)
        }
        Generator::Step { condition: Some(test), .. } => (inner.condition(out, test), test.span),
        Generator::Step { .. } | Generator::Function(_) => return out.emit_block(then),
    };
    out.emit(StmtKind::If { condition, then, otherwise: empty(segments, span) }, span);
}

/// Whether it has a plain variable, which is all the state of its generator.
fn names_its_state(draw: &Draw) -> bool {
    !matches!(draw.generator, Generator::List(_))
        && matches!(bare(&draw.pattern).kind, PhraseKind::Variable(_))
}

/// Binds the pattern of a generator whose state is its element.
fn bind_computed(inner: &impl Phrases, out: &mut Emitter, Running { draw, state, .. }: &Running<'_>) {
    if !matches!(draw.generator, Generator::List(_)) && !names_its_state(draw) {
        unify_element(inner, out, bare(&draw.pattern), state);
    }
}

/// Binds the patterns of a generator that takes its elements from a list or a record.
fn bind_taken(inner: &impl Phrases, out: &mut Emitter, Running { draw, element, .. }: &Running<'_>) {
    let pattern = bare(&draw.pattern);
    if let Some(feature) = &draw.feature {
        for (position, part) in [(1, feature), (2, pattern)] {
            let value =
                out.compute(Primitive::Select, vec![element.into(), Operand::int(position)], part.span);
            unify_element(inner, out, part, &value);
        }
    } else if let Generator::List(_) = draw.generator {
        unify_element(inner, out, pattern, element);
    }
}

/// The element is whole before its cell is made, so whoever reads the list as it grows finds no gap.
fn add(inner: &impl Phrases, out: &mut Emitter, output: &Output, segment: &Segment) {
    if_passes(inner, out, output.filter.as_ref(), std::slice::from_ref(segment), |out| {
        let element = inner.operand(out, &output.field.value);
        out.bind_list(&segment.start, vec![element], segment.end.clone(), output.field.value.span);
    });
}

/// Has `fill` make the segments, which stay empty if the filter does not hold.
fn if_passes(
    inner: &impl Phrases,
    out: &mut Emitter,
    filter: Option<&Phrase>,
    segments: &[Segment],
    fill: impl FnOnce(&mut Emitter),
) {
    let Some(filter @ &Phrase { span, .. }) = filter else { return fill(out) };
    let condition = inner.condition(out, filter);
    let then = out.block(span, fill);
    out.emit(StmtKind::If { condition, then, otherwise: empty(segments, span) }, span);
}

fn empty(segments: &[Segment], span: Span) -> Block {
    segments
        .iter()
        .map(|Segment { start, end }| StmtKind::Unify(start.into(), end.clone()).at(span))
        .collect()
}

/// Waits until the rest of any list is needed.
fn wait_until_needed(out: &mut Emitter, segments: &[Segment], span: Span) {
    if let [only] = segments {
        return out.primitive(Primitive::WaitNeeded, vec![(&only.start).into()], None, span);
    }
    let demand = out.temporary("Demand", span);
    for segment in segments {
        out.lazy_thread(&segment.start, span, |out| out.unify(&demand, Operand::UNIT, span));
    }
    out.call_library("Wait", vec![demand.into()], span);
}
