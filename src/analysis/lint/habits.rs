//! Warnings about habits from other languages that happen to parse as Oz, and then mean something else.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::known::Known;
use crate::analysis::mistakes::capitalized;
use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::syntax::shape::{bare, constant, variable_name, words};
use crate::syntax::tree::{BinaryOp, Clause, Phrase, PhraseKind, Procedure};

/// A procedure's head, and a position among its parameters.
type Parameter = (Span, usize);

/// The parameters that may be variables in the wrong case, and what the unit's calls say about that.
#[derive(Default)]
pub struct AtomParameters {
    suspects: Vec<(Parameter, Arc<str>, Span)>,
    /// The atom that every call passes, if there is one.
    passed: FxHashMap<Parameter, Option<Arc<str>>>,
}

impl AtomParameters {
    pub fn note_call(&mut self, head: Span, args: &[Phrase]) {
        for (position, arg) in args.iter().enumerate() {
            let atom = atom(arg);
            let passed = self.passed.entry((head, position)).or_insert_with(|| atom.cloned());
            passed.take_if(|earlier| Some(&*earlier) != atom);
        }
    }

    /// An atom in a head is a pattern. If the body mentions the word, a variable may have been meant.
    pub fn note_parameter(&mut self, sources: &Sources, procedure: &Procedure, position: usize) {
        let param = bare(&procedure.params[position]);
        let Some(atom) = atom(param).filter(|atom| &***atom != "nil") else { return };
        if words(sources.text(procedure.body.span)).any(|word| word.eq_ignore_ascii_case(atom)) {
            self.suspects.push(((procedure.head_span, position), atom.clone(), param.span));
        }
    }

    /// Warns of each such parameter, unless the unit has calls and all of them pass that very atom.
    pub fn finish(self) -> impl Iterator<Item = Diagnostic> {
        let Self { suspects, passed } = self;
        let unconfirmed = suspects
            .into_iter()
            .filter(move |(parameter, atom, _)| passed.get(parameter).and_then(Option::as_ref) != Some(atom));
        unconfirmed.map(|(_, atom, span)| atom_for_variable("parameter", &atom, span))
    }
}

fn atom_for_variable(what: &str, atom: &str, span: Span) -> Diagnostic {
    Diagnostic::warning(format!("the {what} `{atom}` is an atom, not a variable"))
        .label(span, "this pattern accepts only that atom")
        .hint(format!("Variables start with a capital letter: `{}`.", capitalized(atom)))
}

/// Looks at the pattern before a loop's `in`.
pub fn loop_variable(pattern: &Phrase) -> Option<Diagnostic> {
    let PhraseKind::Atom(atom) = &pattern.kind else { return None };
    Some(atom_for_variable("loop variable", atom, pattern.span))
}

fn atom(phrase: &Phrase) -> Option<&Arc<str>> {
    match &bare(phrase).kind {
        PhraseKind::Atom(text) => Some(text),
        _ => None,
    }
}

/// Whether the `-` before this operand is written as a sign would be: `A -1`.
fn is_written_as_sign(sources: &Sources, operand: &Phrase) -> bool {
    let before = sources.text(Span { start: 0, end: operand.span.start, ..operand.span });
    before.strip_suffix('-').is_some_and(|before| before.ends_with(char::is_whitespace))
}

fn sign_hint(sources: &Sources, operand: &Phrase) -> String {
    let text = Some(sources.text(operand.span)).filter(|text| text.len() <= 20 && !text.contains('\n'));
    format!("The minus sign of Oz is `~`: write `~{}`.", text.unwrap_or("X"))
}

/// Looks at `Left - Right`. In `[1 -2]` and `{Show -1}`, two things were meant.
pub fn subtraction(known: Known, left: &Phrase, right: &Phrase) -> Option<Diagnostic> {
    let sources = known.sources;
    let are_constants = constant(left).is_some() && constant(right).is_some();
    let is_callee = || sources.text(Span { start: 0, end: left.span.start, ..left.span }).ends_with('{');
    let is_sign = is_written_as_sign(sources, right)
        && (are_constants || is_callee() || known.signature(left).is_some());
    is_sign.then(|| {
        Diagnostic::warning("this `-` subtracts; it is not a sign")
            .label(Span { start: right.span.start - 1, ..right.span }, "")
            .secondary(left.span, "it is taken away from this")
            .hint(sign_hint(sources, right))
    })
}

/// A variable as a pattern is a new one, so it matches whatever the later clauses are meant for.
pub fn unreachable_clause(known: Known, clauses: &[Clause]) -> Option<Diagnostic> {
    let found = clauses.windows(2).find_map(|pair| match &bare(&pair[0].pattern).kind {
        PhraseKind::Variable(name) if pair[0].guard.is_none() => Some((name, &pair[0], &pair[1])),
        _ => None,
    });
    let (name, first, next) = found?;
    let hint = match &**name {
        "Nil" | "True" | "False" | "Unit" => format!("Write `{}`, in lower case.", name.to_lowercase()),
        _ if known.scope.declared(name).is_some() => {
            format!("To compare with the `{name}` outside, write `!{name}`.")
        }
        _ => "An atom starts with a small letter. A clause for all other values comes last.".to_owned(),
    };
    Some(
        Diagnostic::warning("this clause is never reached")
            .label(next.pattern.span, "")
            .secondary(first.pattern.span, "this is a new variable, which matches every value")
            .hint(hint),
    )
}

/// Looks at the statement `Left = Right` in a method whose class has these attributes. In a class with
/// parents, the attribute may be theirs.
pub fn attribute_binding(
    sources: &Sources,
    attributes: &FxHashSet<Arc<str>>,
    left: &Phrase,
    right: &Phrase,
    span: Span,
) -> Option<Diagnostic> {
    let name = atom(left)?;
    let must_fail =
        matches!(bare(right).kind, PhraseKind::Int(_) | PhraseKind::Float(_) | PhraseKind::Fold { .. });
    (must_fail || attributes.contains(name)).then(|| {
        let name = sources.text(left.span);
        Diagnostic::warning("`=` does not assign to an attribute")
            .label(span, format!("this unifies the atom `{name}` with the value"))
            .hint(format!("Write `{name} := ...`."))
    })
}

/// What a selection that is written like `A .5` selects from, and the fix if a float was meant.
fn selection_as_float<'p>(sources: &Sources, phrase: &'p Phrase) -> Option<(&'p Phrase, String)> {
    let PhraseKind::Binary { op: BinaryOp::Select, left, right } = &phrase.kind else { return None };
    let gap = sources.text(Span { start: left.span.end, end: right.span.start, ..left.span });
    (matches!(right.kind, PhraseKind::Int(_)) && gap.len() > 1 && gap.ends_with('.')).then(|| {
        (&**left, format!("A float needs a digit before its point: `0.{}`.", sources.text(right.span)))
    })
}

/// In `{Show .5}` and `[1.0 .5]`, two things were meant.
pub fn selection(known: Known, phrase: &Phrase) -> Option<Diagnostic> {
    let (left, hint) = selection_as_float(known.sources, phrase)?;
    (constant(left).is_some() || known.signature(left).is_some()).then(|| {
        Diagnostic::warning("this `.` selects a field; it does not start a float")
            .label(phrase.span, "this will raise a type error")
            .hint(hint)
    })
}

/// The habit that may have given a call another number of arguments than was meant.
pub fn miscounting(sources: &Sources, args: &[Phrase], expected: usize) -> Option<String> {
    if args.len() < expected {
        return args.iter().find_map(|arg| {
            if let Some((_, hint)) = selection_as_float(sources, arg) {
                return Some(hint);
            }
            let PhraseKind::Fold { rest, .. } = &arg.kind else { return None };
            let (_, operand) = rest
                .iter()
                .find(|(op, operand)| *op == BinaryOp::Subtract && is_written_as_sign(sources, operand))?;
            Some(sign_hint(sources, operand))
        });
    }
    let hint = args.windows(2).find_map(|pair| match (&bare(&pair[1]).kind, sources.text(pair[1].span)) {
        (_, "and" | "&&") => Some("To join two tests, write `andthen`."),
        (PhraseKind::List(_), _) if pair[0].span.end == pair[1].span.start => {
            Some("Brackets do not index. Write `{Nth List N}`, or `Tuple.N`.")
        }
        _ => None,
    });
    hint.map(String::from)
}

/// Looks at `Pattern in From..To` in a comprehension, where `To` is computed in each round.
pub fn endless_range(pattern: &Phrase, to: &Phrase) -> Option<Diagnostic> {
    let PhraseKind::Variable(name) = &bare(pattern).kind else { return None };
    (variable_name(to) == Some(name)).then(|| {
        Diagnostic::warning("this range never ends")
            .label(to.span, format!("this is the `{name}` that counts"))
            .secondary(pattern.span, "declared here")
            .hint("Give the counter another name.")
    })
}
