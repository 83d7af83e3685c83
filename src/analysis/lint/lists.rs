//! Lists that are written wrongly, or given in the wrong place.

use super::needs::{self, Need};
use crate::analysis::known::Known;
use crate::analysis::sorts::{Sort, is_nil};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::shape::{atom, bare, constant, variable_name};
use crate::syntax::tree::{Phrase, PhraseKind};

/// The other orders of two or three arguments.
const ORDERS: [&[usize]; 6] = [&[1, 0], &[0, 2, 1], &[1, 0, 2], &[1, 2, 0], &[2, 0, 1], &[2, 1, 0]];

/// Looks at an operand that has to be a list.
pub fn improper(known: Known, operand: &Phrase) -> Option<Diagnostic> {
    let Sort::ImproperList { place, is_plain } = Sort::of(known, operand)? else { return None };
    let list = known.quote(place).map_or("this list".into(), |text| format!("`{text}`"));
    let mut message = Diagnostic::warning(format!("{list} lacks its final `nil`"))
        .label(place, "what follows the last `|` is the rest of the list, not an element")
        .hint("End it with `|nil`, or write all its elements in brackets, as in `[1 2 3]`.");
    if !operand.span.contains(place) {
        message = message.secondary(operand.span, "a list is needed here");
    }
    Some(if is_plain { message.insert_after(place, "|nil") } else { message })
}

/// `(1 2 3)`, which can never be valid since a value is no statement.
pub fn in_parentheses(known: Known, phrase: &Phrase) -> Option<Diagnostic> {
    let PhraseKind::Parenthesized(body) = &phrase.kind else { return None };
    let ([], [first, others @ .., _]) = (&body.declarations[..], &body.phrases[..]) else { return None };
    let may_be_callee = |name| match Sort::of(known, first) {
        Some(sort) => matches!(sort, Sort::Procedure | Sort::Object(_)),
        None => known.constant(first).is_none() && !known.scope.is_unknown(name),
    };
    let is_list = is_datum(known, first) && others.iter().all(|item| is_datum(known, item));
    (is_list && !variable_name(first).is_some_and(|name| may_be_callee(name)))
        .then(|| with_brackets(known, Diagnostic::error(IN_BRACKETS), phrase.span, "parentheses only group"))
}

/// `(A B)` in a pattern, where no call can be meant.
pub fn pattern_in_parentheses(known: Known, phrase: &Phrase) -> Option<Diagnostic> {
    matches!(&phrase.kind, PhraseKind::Parenthesized(body) if body.declarations.is_empty())
        .then(|| with_brackets(known, Diagnostic::error(IN_BRACKETS), phrase.span, "parentheses only group"))
}

/// `{1 2 3}` or `{a b c}` where a value is wanted.
pub fn in_braces(known: Known, callee: &Phrase, args: &[Phrase], span: Span) -> Option<Diagnostic> {
    let is_like_first = |arg| constant(arg).is_some() && atom(arg).is_some() == atom(callee).is_some();
    (constant(callee).is_some() && !args.is_empty() && args.iter().all(is_like_first))
        .then(|| with_brackets(known, Diagnostic::warning(IN_BRACKETS), span, "braces make a call"))
}

const IN_BRACKETS: &str = "a list is written in square brackets";

fn with_brackets(known: Known, message: Diagnostic, span: Span, label: &str) -> Diagnostic {
    let items = known.quote(Span { start: span.start + 1, end: span.end.saturating_sub(1), ..span });
    message
        .label(span, label)
        .hint(format!("Write `[{}]`.", items.unwrap_or("...")))
        .rebracket(span, "[", "]")
}

/// Whether the phrase is sure to be no statement.
fn is_datum(known: Known, phrase: &Phrase) -> bool {
    match &bare(phrase).kind {
        PhraseKind::Parenthesized(body) => body.phrases.first().is_some_and(|first| is_datum(known, first)),
        PhraseKind::Call { callee, args } => {
            known.signature(callee).is_some_and(|it| it.arity == args.len() + 1)
        }
        PhraseKind::Variable(_)
        | PhraseKind::String(_)
        | PhraseKind::Record { .. }
        | PhraseKind::List(_)
        | PhraseKind::Cons { .. }
        | PhraseKind::Tuple(_)
        | PhraseKind::Fold { .. } => true,
        _ => constant(phrase).is_some(),
    }
}

/// Looks for another order in which the arguments fit, if they do not as they stand.
pub fn swapped(known: Known, callee: &Phrase, args: &[Phrase]) -> Option<Diagnostic> {
    let needs = needs::parameters(known, callee);
    let whole = needs.iter().position(|need| matches!(need, Need::List | Need::Data))?;
    let args = &args[..args.len().min(needs.len())];
    let sorts: Vec<_> = args.iter().map(|arg| Sort::of(known, arg)).collect();
    let misfit = (0..args.len()).find(|&at| fits(sorts[at].as_ref(), needs[at]) == Some(false))?;
    let is_better = |order: &&[usize]| {
        let verdicts = || order.iter().zip(&needs).map(|(&from, &need)| fits(sorts[from].as_ref(), need));
        // What does not fit has to find its own place, or make room for what is sure to belong there.
        let is_confirmed = |(to, verdict)| verdict == Some(true) && (to == misfit || order[to] == misfit);
        order.len() == args.len()
            && verdicts().all(|verdict| verdict != Some(false))
            && verdicts().enumerate().any(is_confirmed)
    };
    let mut orders: Vec<&[usize]> = ORDERS.into_iter().filter(is_better).collect();
    let name = known.quote(callee.span)?;
    // `{Append 1 [2]}` lacks brackets, and would be no better the other way round.
    if orders.is_empty() || name.ends_with("ppend") {
        return None;
    }
    if orders.len() > 1 {
        // Of two lists in a fold, `nil` is the start. Two lists of equal standing keep their order.
        orders.retain(|order| !is_nil(&args[order[whole]]) && (needs[1] != needs[0] || order[0] < order[1]));
    }
    let noun = if needs[whole] == Need::List { "list" } else { "record" };
    let rank = ["first", "second", "third"].get(whole)?;
    let rest = match needs[whole + 1..] {
        [Need::Procedure, Need::Anything] => ", then the function, then the value to start with",
        [.., Need::Procedure] => ", and the function after it",
        _ => "",
    };
    let message = Diagnostic::warning(format!("the arguments of `{name}` are swapped"))
        .label(args[misfit].span, "this cannot stand here")
        .hint(format!("The {noun} comes {rank}{rest}."));
    let [order] = orders[..] else { return Some(message) };
    let moves = args.iter().zip(order).filter(|(arg, from)| arg.span != args[**from].span);
    Some(moves.fold(message, |message, (arg, &from)| {
        message.replace(arg.span, known.sources.text(args[from].span))
    }))
}

/// None if that cannot be told.
fn fits(sort: Option<&Sort>, need: Need) -> Option<bool> {
    match (need, sort?) {
        (Need::List, sort) => Some(matches!(sort, Sort::List | Sort::ImproperList { .. })),
        (Need::Number, sort) => Some(matches!(sort, Sort::Number)),
        (Need::Procedure, sort) => Some(matches!(sort, Sort::Procedure | Sort::Object(_))),
        (Need::Data, Sort::Procedure | Sort::Number) => Some(false),
        _ => None,
    }
}
