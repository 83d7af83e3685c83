//! Atoms that were meant as variables. Each gets one message, whose fix renames it wherever it is meant so.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::known::Known;
use crate::analysis::mistakes::capitalized;
use crate::analysis::sorts::{Sort, is_nil};
use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::syntax::shape::{atom, bare, constant, visit_pattern, words};
use crate::syntax::tree::{Clause, Phrase, PhraseKind, Procedure};

/// Each fix reads the text of its scope, so a unit gets no more than this many.
const MAX_FIXES: usize = 20;

/// A procedure's head, and a position among its parameters.
type Parameter = (Span, usize);

/// What has to turn up before an atom is taken for a variable.
enum Evidence {
    None,
    /// It is used later, and its word is not written earlier: `total = {Sum Xs}`.
    LaterUse,
    /// Some call passes another value, or there is no call.
    OtherArgument(Parameter),
    /// The clause computes with one of the atoms, or uses the one at this place, which is the tail of a list.
    Computation(Option<Span>),
}

struct Suspect {
    /// Where they would be declared. The message is about the first.
    atoms: Vec<(Arc<str>, Span)>,
    /// Where the variables would be visible. There is none if the place declares nothing.
    scope: Option<Span>,
    evidence: Evidence,
    message: Diagnostic,
}

#[derive(Default)]
pub struct LowerCase {
    suspects: Vec<Suspect>,
    /// Where each atom stands as an expression.
    mentions: FxHashMap<Arc<str>, Vec<Span>>,
    /// The mentions that have to be numbers.
    operands: FxHashSet<Span>,
    /// The mentions that stand to the left of `=`.
    targets: FxHashSet<Span>,
    /// The atom that every call passes, if there is one.
    passed: FxHashMap<Parameter, Option<Arc<str>>>,
}

impl LowerCase {
    pub fn note_mention(&mut self, name: &Arc<str>, span: Span) {
        self.mentions.entry(name.clone()).or_default().push(span);
    }

    pub fn note_number(&mut self, operand: &Phrase) {
        self.operands.extend(atom(operand).map(|_| bare(operand).span));
    }

    pub fn note_call(&mut self, head: Span, args: &[Phrase]) {
        for (position, arg) in args.iter().enumerate() {
            let atom = atom(arg);
            let passed = self.passed.entry((head, position)).or_insert_with(|| atom.cloned());
            passed.take_if(|earlier| Some(&*earlier) != atom);
        }
    }

    fn suspect(&mut self, phrase: &Phrase, scope: Option<Span>, evidence: Evidence, message: Diagnostic) {
        let atoms = atom(phrase).map(|name| (name.clone(), bare(phrase).span)).into_iter().collect();
        self.suspects.push(Suspect { atoms, scope, evidence, message });
    }

    /// Notes an atom that stands where only a variable can.
    pub fn note_name(&mut self, name: &Phrase, title: &str, scope: Option<Span>) {
        self.suspect(
            name,
            scope,
            Evidence::None,
            Diagnostic::error(title).label(name.span, "this is an atom"),
        );
    }

    /// Looks at the statement `Left = Right`.
    pub fn note_binding(&mut self, known: Known, left: &Phrase, right: &Phrase, scope: Option<Span>) {
        let Some(name) = word(known.sources, left) else { return };
        self.targets.insert(bare(left).span);
        let is_other_value = constant(right).is_some_and(|value| Some(value) != constant(left))
            || Sort::of(known, right).is_some()
            || matches!(&bare(right).kind, PhraseKind::Tuple(_))
            || matches!(&bare(right).kind, PhraseKind::Record { fields, .. } if !fields.is_empty());
        let evidence = match bare(right).kind {
            _ if is_other_value => Evidence::None,
            _ if constant(right).is_some() => return,
            PhraseKind::Variable(_) | PhraseKind::Wildcard | PhraseKind::Dollar => return,
            _ => Evidence::LaterUse,
        };
        let message = Diagnostic::warning(format!("`{name}` is an atom, not a variable"))
            .label(left.span, "an atom is a constant, and cannot be given a value");
        self.suspect(left, scope, evidence, message);
    }

    /// An atom in a head is a pattern. If the body mentions the word, a variable may have been meant.
    pub fn note_parameter(&mut self, sources: &Sources, procedure: &Procedure, position: usize, scope: Span) {
        let param = bare(&procedure.params[position]);
        let Some(name) = atom(param).filter(|_| !is_nil(param)) else { return };
        if words(sources.text(procedure.body.span)).any(|word| word.eq_ignore_ascii_case(name)) {
            let evidence = Evidence::OtherArgument((procedure.head_span, position));
            self.suspect(param, Some(scope), evidence, as_pattern("the parameter", name, param.span));
        }
    }

    /// Looks at the pattern before a loop's `in`.
    pub fn note_loop_variable(&mut self, pattern: &Phrase, scope: Span) {
        if let PhraseKind::Atom(name) = &pattern.kind {
            self.suspect(
                pattern,
                Some(scope),
                Evidence::None,
                as_pattern("the loop variable", name, pattern.span),
            );
        }
    }

    /// Looks for `h|t`.
    pub fn note_clause(&mut self, sources: &Sources, clause: &Clause) {
        let (mut atoms, mut rest) = (Vec::new(), None);
        visit_pattern(&clause.pattern, &mut |part| match &part.kind {
            PhraseKind::Cons { tail, .. } if word(sources, tail).is_some() => rest = Some(bare(tail).span),
            _ => atoms.extend(word(sources, part).map(|name| (name.clone(), part.span))),
        });
        if !atoms.is_empty() {
            let scope = Some(clause.pattern.span.to(clause.body.span));
            let message = Diagnostic::warning("");
            self.suspects.push(Suspect { atoms, scope, evidence: Evidence::Computation(rest), message });
        }
    }

    /// The mentions of an atom within a scope. They have been sorted.
    fn mentions_in(&self, name: &str, scope: Span) -> &[Span] {
        let all = self.mentions.get(name).map_or(&[][..], Vec::as_slice);
        let from = &all[all.partition_point(|it| (it.file, it.start) < (scope.file, scope.start))..];
        &from[..from.partition_point(|it| scope.contains(*it))]
    }

    fn confirmed(&self, sources: &Sources, mut suspect: Suspect) -> Option<Suspect> {
        let (name, place) = suspect.atoms.first()?.clone();
        let scope = suspect.scope.unwrap_or(place);
        let is_confirmed = match suspect.evidence {
            Evidence::None => true,
            Evidence::LaterUse => {
                self.mentions_in(&name, scope)
                    .iter()
                    .any(|it| it.start > place.start && !self.targets.contains(it))
                    && words(sources.text(Span { start: 0, end: place.start, ..place }))
                        .all(|word| word != &*name)
            }
            Evidence::OtherArgument(parameter) => {
                self.passed.get(&parameter).and_then(Option::as_ref) != Some(&name)
            }
            Evidence::Computation(rest) => {
                let is_proof = |(name, span): &(Arc<str>, Span)| {
                    self.mentions_in(name, scope)
                        .iter()
                        .any(|it| rest == Some(*span) || self.operands.contains(it))
                };
                let (name, span) = suspect.atoms.iter().find(|atom| is_proof(atom))?;
                suspect.message = as_pattern("the pattern", name, *span);
                let first = (name.clone(), *span);
                // Beside the tail of a list stands its head, even if the clause does not use it.
                suspect.atoms.retain(|it| {
                    it.1 != first.1 && (rest.is_some() || !self.mentions_in(&it.0, scope).is_empty())
                });
                suspect.atoms.insert(0, first);
                true
            }
        };
        is_confirmed.then_some(suspect)
    }

    /// Adds the messages, in place of the warnings about the atoms that they rename.
    pub fn finish(mut self, sources: &Sources, diagnostics: &mut Vec<Diagnostic>) {
        if self.suspects.is_empty() {
            return;
        }
        for spans in self.mentions.values_mut() {
            spans.retain(|span| !is_feature(sources, *span));
            spans.sort_unstable();
        }
        let (mut renamed, mut messages) = (FxHashSet::default(), Vec::new());
        for suspect in std::mem::take(&mut self.suspects) {
            let Some(Suspect { atoms, scope, message, .. }) = self.confirmed(sources, suspect) else {
                continue;
            };
            if renamed.contains(&atoms[0].1) && !message.is_error() {
                continue;
            }
            let mut message = message
                .hint(format!("Variables start with a capital letter: `{}`.", capitalized(&atoms[0].0)));
            let is_free = |scope: &Span| {
                atoms.iter().all(|(name, span)| {
                    let meant = capitalized(name);
                    sources.text(*span) == &**name && words(sources.text(*scope)).all(|word| word != meant)
                })
            };
            if let Some(scope) = scope.filter(|scope| messages.len() < MAX_FIXES && is_free(scope)) {
                for (name, span) in &atoms {
                    for &place in self.mentions_in(name, scope).iter().chain([span]) {
                        if sources.text(place) == &**name && renamed.insert(place) {
                            message = message.replace(place, capitalized(name));
                        }
                    }
                }
            }
            messages.push(message);
        }
        diagnostics.retain(|it| it.is_error() || it.span().is_none_or(|span| !renamed.contains(&span)));
        diagnostics.append(&mut messages);
    }
}

/// An atom where none can stand, if the variable that it spells is `in_scope`.
pub fn miswritten_variable(
    known: Known,
    operand: &Phrase,
    in_scope: impl Fn(&str) -> bool,
) -> Option<Diagnostic> {
    let (name, span) = (word(known.sources, operand)?, bare(operand).span);
    let meant = Some(capitalized(name)).filter(|meant| in_scope(meant))?;
    Some(
        Diagnostic::warning(format!("`{name}` is an atom, not a variable"))
            .label(span, "a word in lower case is a constant")
            .hint(format!("Variables start with a capital letter: `{meant}`."))
            .replace(span, meant),
    )
}

/// An atom that could be the name of a variable but for its first letter.
fn word<'p>(sources: &Sources, phrase: &'p Phrase) -> Option<&'p Arc<str>> {
    atom(phrase).filter(|name| !is_nil(phrase) && sources.text(bare(phrase).span) == &***name)
}

/// Whether the atom follows a `.` that selects.
fn is_feature(sources: &Sources, span: Span) -> bool {
    let before = sources.text(Span { start: 0, end: span.start, ..span });
    before.ends_with('.') && !before.ends_with("..")
}

fn as_pattern(what: &str, atom: &str, span: Span) -> Diagnostic {
    Diagnostic::warning(format!("{what} `{atom}` is an atom, not a variable"))
        .label(span, "this pattern accepts only that atom")
}
