//! Cells, attributes and methods that are written as they would be in other languages.

use rustc_hash::FxHashSet;

use super::needs::{self, Need};
use crate::analysis::known::Known;
use crate::analysis::sorts::{Members, MethodHead, Sort};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::shape::{
    atom, bare, branches, constant, equation, is_written_out, nesting_markers, operands, variable_name,
    visit_pattern,
};
use crate::syntax::tree::{BinaryOp, Method, Phrase, PhraseKind, UnaryOp};

/// The name of an attribute, unless quotes show that the atom itself is meant.
pub fn attribute<'p>(known: Known, class: Option<&Members>, phrase: &'p Phrase) -> Option<&'p str> {
    let name = atom(phrase)?;
    (class?.attributes.contains(name) && known.sources.text(bare(phrase).span) == &**name).then_some(name)
}

/// Looks at an operand for an attribute or a cell that stands for its content.
pub fn unread(known: Known, class: Option<&Members>, operand: &Phrase, need: Need) -> Option<Diagnostic> {
    if need == Need::Shown {
        return None;
    }
    let span = bare(operand).span;
    if let Some(name) = attribute(known, class, operand) {
        return Some(unread_attribute(name, span));
    }
    let name = variable_name(operand)?;
    matches!(Sort::of(known, operand)?, Sort::Cell).then(|| {
        Diagnostic::warning(format!("`{name}` is a cell, not its content"))
            .label(span, "the content is needed here")
            .hint(format!("Read it with `@{name}`."))
            .insert_before(span, "@")
    })
}

fn unread_attribute(name: &str, span: Span) -> Diagnostic {
    Diagnostic::warning(format!("`{name}` is an atom, not the value of the attribute"))
        .label(span, "this is only the attribute's name")
        .hint(format!("Read the attribute with `@{name}`."))
        .insert_before(span, "@")
}

/// The attributes whose names a method gives or shows, where nothing suggests that it means the atoms.
pub fn bare_attributes(known: Known, class: &Members, method: &Method) -> Vec<Diagnostic> {
    let (mut shown, mut atoms, mut pending) = (Vec::new(), FxHashSet::default(), vec![&method.body]);
    while let Some(body) = pending.pop() {
        for phrase in &body.phrases {
            pending.extend(branches(phrase).into_iter().map(|(_, body)| body));
            match &phrase.kind {
                PhraseKind::Call { callee, args } if needs::parameters(known, callee) == [Need::Shown] => {
                    shown.extend(args.first());
                }
                // After `state := on` or `on := true`, the word `on` tells what has happened.
                PhraseKind::Binary { op: BinaryOp::Assign | BinaryOp::AssignAttribute, left, right } => {
                    let is_switch = matches!(known.sources.text(right.span), "true" | "false");
                    atoms.extend(atom(if is_switch { left } else { right }).map(|name| &**name));
                }
                _ => {}
            }
        }
    }
    // `meth open {Show open} end` only tells that it has run, and beside `@n`, the word `n` is a caption.
    atoms.extend(atom(&method.label).map(|name| &**name));
    for value in &shown {
        visit_pattern(value, &mut |part| atoms.extend(accessed(part).and_then(atom).map(|name| &**name)));
    }
    let shown = shown.iter().filter_map(|value| unread_in(known, class, value, &atoms));
    let given = results(method).filter_map(|value| unread_in(known, class, value, &FxHashSet::default()));
    shown.chain(given).collect()
}

/// What a method gives in any case, by `$` or by binding a parameter.
fn results(method: &Method) -> impl Iterator<Item = &Phrase> {
    let targets = || method.params.iter().map(|param| &param.target);
    let is_parameter = move |name| targets().any(|target| variable_name(target) == Some(name));
    let bound = method.body.phrases.iter().filter_map(equation);
    let bound = bound.filter(move |(left, _)| variable_name(left).is_some_and(is_parameter));
    let has_result = targets().any(|target| matches!(target.kind, PhraseKind::Dollar));
    let last = method.body.phrases.last().filter(|last| has_result && equation(last).is_none());
    bound.map(|(_, right)| right).chain(last)
}

/// One message for the attributes in a value, other than these `atoms`. A name may be a caption if it stands
/// beside what is computed, or before another atom.
fn unread_in(known: Known, class: &Members, value: &Phrase, atoms: &FxHashSet<&str>) -> Option<Diagnostic> {
    let mut named = Vec::new();
    visit_pattern(Some(value).filter(|value| is_written_out(value))?, &mut |part| match attribute(
        known,
        Some(class),
        part,
    ) {
        Some(name) if !atoms.contains(name) => named.push((name, part.span)),
        None if atom(part).is_some() && known.sources.text(part.span).starts_with(char::is_lowercase) => {
            named.clear()
        }
        _ => {}
    });
    let (&(name, span), others) = named.split_first()?;
    let also = |message: Diagnostic, &(_, span): &(&str, Span)| {
        message.secondary(span, "and so is this").insert_before(span, "@")
    };
    Some(others.iter().fold(unread_attribute(name, span), also))
}

/// Looks at the statement `Left = Right` for a cell on the left, or for its content.
pub fn cell_binding(known: Known, left: &Phrase, right: &Phrase, span: Span) -> Option<Diagnostic> {
    let cell = accessed(left).unwrap_or(left);
    let name = known.quote(cell.span)?;
    let is_computed_from_it = reads(known, right, name);
    let made = variable_name(left).and_then(|name| known.facts.sort(known.scope.declared(name)?));
    let made = made.and_then(|(sort, place)| matches!(sort, Sort::Cell).then_some(*place));
    let is_no_cell = constant(right).is_some()
        || matches!(Sort::of(known, right), Some(Sort::Number | Sort::List))
        || matches!(bare(right).kind, PhraseKind::Record { .. } | PhraseKind::Tuple(_));
    let is_update = match accessed(left) {
        Some(_) => is_computed_from_it && is_no_cell,
        None if made.is_some() => is_no_cell || (is_computed_from_it && accessed(right).is_none()),
        None => variable_name(left).is_some() && is_computed_from_it && is_no_cell,
    };
    // In `local C = @C + 1 in`, the `C` on the left is a new variable.
    if !is_update || known.scope.resolution().declared_at(bare(left).span).is_some() {
        return None;
    }
    let title = match atom(cell) {
        Some(_) => "`=` does not assign to an attribute".into(),
        None => format!("`{name}` is a cell, and `=` does not assign to it"),
    };
    let mut message = Diagnostic::warning(title)
        .label(span, "this unifies the two sides, which will fail")
        .hint(format!("To change the content, write `{name} := ...`."));
    if let Some(place) = made {
        message = message.secondary(place, "the cell is made here");
    }
    let Some(sign) = known.operator(left, "=", right) else { return Some(message) };
    Some(message.replace(left.span.to(sign), format!("{name} :=")))
}

/// Looks at `@Cell := @Cell + 1`, where the content would have to be both a cell and a number.
pub fn content_assignment(known: Known, place: &Phrase, value: &Phrase) -> Option<Diagnostic> {
    let name = known.quote(accessed(place)?.span)?;
    let is_operand = operands(bare(value)).into_iter().any(|operand| is_content(known, operand, name));
    (is_operand && matches!(Sort::of(known, value), Some(Sort::Number))).then(|| {
        Diagnostic::warning("`:=` takes no `@` on its left")
            .label(place.span, "this is the content, which cannot be assigned to")
            .hint(format!("Write `{name} := ...`."))
            .replace(place.span, name)
    })
}

fn accessed(phrase: &Phrase) -> Option<&Phrase> {
    match &bare(phrase).kind {
        PhraseKind::Unary(UnaryOp::Access, cell) => Some(cell),
        _ => None,
    }
}

fn is_content(known: Known, phrase: &Phrase, name: &str) -> bool {
    accessed(phrase).is_some_and(|cell| known.sources.text(cell.span) == name)
}

/// Whether `@name` is among the operands, items and arguments of a phrase, at any depth.
fn reads(known: Known, phrase: &Phrase, name: &str) -> bool {
    let phrase = bare(phrase);
    let parts = match &phrase.kind {
        PhraseKind::Call { args: items, .. } | PhraseKind::List(items) | PhraseKind::Tuple(items) => {
            items.iter().collect()
        }
        PhraseKind::Cons { items, tail } => items.iter().chain([&**tail]).collect(),
        _ => operands(phrase),
    };
    is_content(known, phrase, name) || parts.into_iter().any(|part| reads(known, part, name))
}

/// `Object.method`, `Object.method(X)`, `{Object.method X}` or `{Object.method(X)}`. Gives the object too.
/// The message is an error if the phrase cannot stand where it does.
pub fn method_after_dot<'p>(
    known: Known,
    class: Option<&Members>,
    phrase: &'p Phrase,
    wants_value: bool,
) -> Option<(Diagnostic, &'p Phrase)> {
    let (selection, args) = match &phrase.kind {
        PhraseKind::Call { callee, args } => (bare(callee), Some(&args[..])),
        _ => (phrase, None),
    };
    let PhraseKind::Binary { op: BinaryOp::Select, left: object, right } = &selection.kind else {
        return None;
    };
    let (label, fields) = match &right.kind {
        PhraseKind::Record { label, fields, .. } => (&**label, &fields[..]),
        _ => (&**right, &[][..]),
    };
    let (name, sort) = (atom(label)?, Sort::of(known, object));
    let members = match (&object.kind, &sort) {
        (PhraseKind::SelfObject, _) => class?,
        (_, Some(Sort::Object(members))) => members,
        _ => return None,
    };
    let head =
        members.methods.get(name).filter(|_| !members.has_unseen && !members.features.contains(name))?;
    let parts: Vec<&Phrase> =
        fields.iter().map(|field| &field.value).chain(args.unwrap_or_default()).collect();
    let is_refused =
        (args.is_none() && !wants_value) || !nesting_markers(std::slice::from_ref(right)).is_empty();
    let title = format!("`{name}` is a method, and `.` does not call it");
    let message = if is_refused { Diagnostic::error(title) } else { Diagnostic::warning(title) }
        .label(selection.span, "`.` selects a feature, and the object has none of this name")
        .secondary(head.span, "the method is defined here");
    let (target, label) = (known.quote(object.span)?, known.sources.text(label.span));
    let fitting = message_fields(known, head, &parts, wants_value);
    let call = match fitting.filter(|_| fields.iter().all(|field| field.feature.is_none())) {
        Some(fields) if fields.is_empty() => format!("{{{target} {label}}}"),
        Some(fields) => format!("{{{target} {label}({})}}", fields.join(" ")),
        None => {
            return Some((
                message.hint(format!("Send it as a message: `{{{target} {label}(...)}}`.")),
                object,
            ));
        }
    };
    Some((message.hint(format!("Send it as a message: `{call}`.")).replace(phrase.span, call), object))
}

/// The fields of the message that a call with these arguments was meant to send, if they fit the method.
fn message_fields<'k>(
    known: Known<'k>,
    head: &MethodHead,
    args: &[&Phrase],
    wants_value: bool,
) -> Option<Vec<&'k str>> {
    let mut fields: Vec<&str> = args.iter().map(|arg| known.sources.text(arg.span)).collect();
    if wants_value && !fields.contains(&"$") {
        fields.insert(head.result.unwrap_or(fields.len()).min(fields.len()), "$");
    }
    (head.width == Some(fields.len())).then_some(fields)
}
