//! `proc` and `fun`: results, patterns in the head, and laziness.

use super::emitter::Emitter;
use super::pattern::pattern;
use super::phrases::{Goal, Phrases};
use crate::diagnostic::Span;
use crate::kernel::tree::{Clause, Operand, Origin, Procedure, StmtKind, Var};
use crate::syntax::shape::{bare, nesting_markers};
use crate::syntax::tree::{self as syntax, Body, Phrase, PhraseKind};

#[derive(Default)]
struct Head<'p> {
    params: Vec<Var>,
    result: Option<Var>,
    /// The parameters that are not plain new variables, with what is written for them.
    patterns: Vec<(Var, &'p Phrase)>,
}

pub fn procedure(
    inner: &impl Phrases,
    out: &mut Emitter,
    source: &syntax::Procedure,
    target: &Var,
    span: Span,
) {
    let head = head(inner, out, source);
    let is_lazy = source.flags.iter().any(|flag| &*flag.text == "lazy");
    let fill = |out: &mut Emitter| {
        match_head(inner, out, &head.patterns, &source.body, Goal::of(head.result.as_ref()))
    };
    let (_, body, ()) = out.collect(|out| match head.result.as_ref().filter(|_| is_lazy) {
        Some(result) => out.lazy_thread(result, span, fill),
        None => out.group(span, fill),
    });
    // `F = proc {$ ..}` is named like `proc {F ..}`, since the one is short for the other.
    let name = (target.origin == Origin::Source).then(|| target.name.clone());
    let procedure = Procedure::new(name, head.params, body, span);
    out.emit(StmtKind::Proc { target: target.clone(), procedure }, span);
}

fn head<'p>(inner: &impl Phrases, out: &mut Emitter, source: &'p syntax::Procedure) -> Head<'p> {
    let mut head = Head::default();
    for param in source.params.iter().map(bare) {
        let var = match &param.kind {
            PhraseKind::Variable(_) if let Some(var) = inner.names().declared(param.span) => var,
            PhraseKind::Wildcard => out.fresh("Any", param.span),
            PhraseKind::Dollar => head.result.insert(out.fresh("R", param.span)).clone(),
            _ => {
                let var = out.fresh("Arg", param.span);
                head.patterns.push((var.clone(), param));
                var
            }
        };
        head.params.push(var);
    }
    if let Some(nested) =
        nesting_markers(&source.params).first().and_then(|marker| inner.names().declared(*marker))
    {
        head.result = Some(nested);
    }
    if source.is_function {
        head.params.push(head.result.insert(out.fresh("R", source.head_span)).clone());
    }
    head
}

/// One `case` for each pattern, left to right, around the body.
fn match_head(
    inner: &impl Phrases,
    out: &mut Emitter,
    patterns: &[(Var, &Phrase)],
    body: &Body,
    goal: Goal<'_>,
) {
    let Some(((param, phrase), others)) = patterns.split_first() else {
        return inner.body(out, body, goal);
    };
    let pattern = pattern(inner, out, phrase);
    let clauses =
        vec![Clause::plain(pattern, out.block(body.span, |out| match_head(inner, out, others, body, goal)))];
    out.emit(StmtKind::Case { subject: Operand::from(param), clauses, otherwise: None }, phrase.span);
}
