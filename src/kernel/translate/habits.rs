//! Warnings about habits from other languages that happen to parse as Oz, and then mean something else.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::context::Context;
use super::mistakes::capitalized;
use super::shape::{bare, constant, words};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::tree::{BinaryOp, Clause, Phrase, PhraseKind, Procedure};

/// A procedure's head, and a position among its parameters.
type Parameter = (Span, usize);

/// The parameters that may be variables in the wrong case, and what the unit's calls say about that.
#[derive(Default)]
pub(super) struct AtomParameters {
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
}

fn atom(phrase: &Phrase) -> Option<&Arc<str>> {
    match &bare(phrase).kind {
        PhraseKind::Atom(text) => Some(text),
        _ => None,
    }
}

impl Context<'_> {
    /// Whether the `-` before this operand is written as a sign would be: `A -1`.
    fn is_written_as_sign(&self, operand: &Phrase) -> bool {
        let before = self.sources.text(Span { start: 0, end: operand.span.start, ..operand.span });
        before.strip_suffix('-').is_some_and(|before| before.ends_with(char::is_whitespace))
    }

    fn sign_hint(&self, operand: &Phrase) -> String {
        let text =
            Some(self.sources.text(operand.span)).filter(|text| text.len() <= 20 && !text.contains('\n'));
        format!("The minus sign of Oz is `~`: write `~{}`.", text.unwrap_or("X"))
    }

    /// Looks at `Left - Right`. In `[1 -2]` and `{Show -1}`, two things were meant.
    pub fn check_subtraction(&mut self, left: &Phrase, right: &Phrase) {
        let are_constants = constant(left).is_some() && constant(right).is_some();
        let is_callee =
            || self.sources.text(Span { start: 0, end: left.span.start, ..left.span }).ends_with('{');
        if self.is_written_as_sign(right) && (are_constants || is_callee() || self.signature(left).is_some())
        {
            self.report(
                Diagnostic::warning("this `-` subtracts; it is not a sign")
                    .label(Span { start: right.span.start - 1, ..right.span }, "")
                    .secondary(left.span, "it is taken away from this")
                    .hint(self.sign_hint(right)),
            );
        }
    }

    /// An atom in a head is a pattern. If the body mentions the word, a variable may have been meant.
    pub fn check_parameter(&mut self, procedure: &Procedure, position: usize) {
        let param = bare(&procedure.params[position]);
        let Some(atom) = atom(param).filter(|atom| &***atom != "nil") else { return };
        if words(self.sources.text(procedure.body.span)).any(|word| word.eq_ignore_ascii_case(atom)) {
            self.atom_parameters.suspects.push(((procedure.head_span, position), atom.clone(), param.span));
        }
    }

    /// Warns of each such parameter, unless the unit has calls and all of them pass that very atom.
    pub fn report_atom_parameters(&mut self) {
        let AtomParameters { suspects, passed } = std::mem::take(&mut self.atom_parameters);
        for (parameter, atom, span) in suspects {
            if passed.get(&parameter).and_then(Option::as_ref) != Some(&atom) {
                self.report(
                    Diagnostic::warning(format!("the parameter `{atom}` is an atom, not a variable"))
                        .label(span, "this pattern accepts only that atom")
                        .hint(format!("Variables start with a capital letter: `{}`.", capitalized(&atom))),
                );
            }
        }
    }

    /// A variable as a pattern is a new one, so it matches whatever the later clauses are meant for.
    pub fn check_reachable(&mut self, clauses: &[Clause]) {
        let found = clauses.windows(2).find_map(|pair| match &bare(&pair[0].pattern).kind {
            PhraseKind::Variable(name) if pair[0].guard.is_none() => Some((name, &pair[0], &pair[1])),
            _ => None,
        });
        let Some((name, first, next)) = found else { return };
        let hint = match &**name {
            "Nil" | "True" | "False" | "Unit" => format!("Write `{}`, in lower case.", name.to_lowercase()),
            _ if self.declared(name).is_some() => {
                format!("To compare with the `{name}` outside, write `!{name}`.")
            }
            _ => "An atom starts with a small letter. A clause for all other values comes last.".to_owned(),
        };
        self.report(
            Diagnostic::warning("this clause is never reached")
                .label(next.pattern.span, "")
                .secondary(first.pattern.span, "this is a new variable, which matches every value")
                .hint(hint),
        );
    }

    /// Looks at the statement `Left = Right`. In a class with parents, the attribute may be theirs.
    pub fn check_attribute_binding(&mut self, left: &Phrase, right: &Phrase, span: Span) {
        let Some(name) = atom(left).filter(|_| self.receiver.is_some()) else { return };
        let must_fail =
            matches!(bare(right).kind, PhraseKind::Int(_) | PhraseKind::Float(_) | PhraseKind::Fold { .. });
        if must_fail || self.attributes.contains(name) {
            let name = self.sources.text(left.span);
            self.report(
                Diagnostic::warning("`=` does not assign to an attribute")
                    .label(span, format!("this unifies the atom `{name}` with the value"))
                    .hint(format!("Write `{name} := ...`.")),
            );
        }
    }

    /// What a selection that is written like `A .5` selects from, and the fix if a float was meant.
    fn selection_as_float<'p>(&self, phrase: &'p Phrase) -> Option<(&'p Phrase, String)> {
        let PhraseKind::Binary { op: BinaryOp::Select, left, right } = &phrase.kind else { return None };
        let gap = self.sources.text(Span { start: left.span.end, end: right.span.start, ..left.span });
        (matches!(right.kind, PhraseKind::Int(_)) && gap.len() > 1 && gap.ends_with('.')).then(|| {
            (
                &**left,
                format!("A float needs a digit before its point: `0.{}`.", self.sources.text(right.span)),
            )
        })
    }

    /// In `{Show .5}` and `[1.0 .5]`, two things were meant.
    pub fn check_selection(&mut self, phrase: &Phrase) {
        if let Some((left, hint)) = self.selection_as_float(phrase)
            && (constant(left).is_some() || self.signature(left).is_some())
        {
            self.report(
                Diagnostic::warning("this `.` selects a field; it does not start a float")
                    .label(phrase.span, "this will raise a type error")
                    .hint(hint),
            );
        }
    }

    /// Looks at the pattern before a loop's `in`.
    pub fn check_loop_variable(&mut self, pattern: &Phrase) {
        if let PhraseKind::Atom(atom) = &pattern.kind {
            self.report(
                Diagnostic::warning(format!("the loop variable `{atom}` is an atom, not a variable"))
                    .label(pattern.span, "this pattern accepts only that atom")
                    .hint(format!("Variables start with a capital letter: `{}`.", capitalized(atom))),
            );
        }
    }

    /// The habit that may have given a call another number of arguments than was meant.
    pub fn miscounting_habit(&self, args: &[Phrase], expected: usize) -> Option<String> {
        if args.len() < expected {
            return args.iter().find_map(|arg| {
                if let Some((_, hint)) = self.selection_as_float(arg) {
                    return Some(hint);
                }
                let PhraseKind::Fold { rest, .. } = &arg.kind else { return None };
                let (_, operand) = rest
                    .iter()
                    .find(|(op, operand)| *op == BinaryOp::Subtract && self.is_written_as_sign(operand))?;
                Some(self.sign_hint(operand))
            });
        }
        let hint =
            args.windows(2).find_map(|pair| match (&bare(&pair[1]).kind, self.sources.text(pair[1].span)) {
                (_, "and" | "&&") => Some("To join two tests, write `andthen`."),
                (PhraseKind::List(_), _) if pair[0].span.end == pair[1].span.start => {
                    Some("Brackets do not index. Write `{Nth List N}`, or `Tuple.N`.")
                }
                _ => None,
            });
        hint.map(String::from)
    }
}
