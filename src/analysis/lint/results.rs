//! A `fun` that was meant as a `proc`, and the reverse. Its body and its calls would each get a message.

use rustc_hash::{FxHashMap, FxHashSet};

use super::needs::{self, Need};
use crate::analysis::facts::Signature;
use crate::analysis::known::Known;
use crate::analysis::sorts::Sort;
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::syntax::shape::{bare, branches, equation, variable_name};
use crate::syntax::tree::{BinaryOp, Body, Phrase, PhraseKind, Procedure};

/// A function in which no branch ends in a plain value.
struct Suspect {
    keyword: Span,
    head: Span,
    name: String,
    /// The last phrases that are sure to have no value.
    statements: Vec<Span>,
    /// The last phrases that call the function itself.
    recursions: Vec<Span>,
}

/// Procedures are known by their heads.
#[derive(Default)]
pub struct Results {
    /// The statements that stand where a value is wanted.
    statements: FxHashSet<Span>,
    suspects: Vec<Suspect>,
    /// The calls that leave out the result.
    dropped: FxHashMap<Span, Vec<Span>>,
    /// The phrases that count on the result.
    taken: FxHashMap<Span, Vec<Span>>,
}

impl Results {
    pub fn note_statement(&mut self, span: Span) {
        self.statements.insert(span);
    }

    pub fn note_call(
        &mut self,
        known: Known,
        callee: &Phrase,
        args: &[Phrase],
        takes_result: bool,
        span: Span,
    ) {
        for arg in args {
            if let Some((head, true)) =
                Signature::of(arg).or_else(|| known.signature(arg)).and_then(|it| it.definition)
                && !is_loop(known, callee)
            {
                self.taken.entry(head).or_default().push(arg.span);
            }
        }
        let is_object = || {
            matches!(callee.kind, PhraseKind::SelfObject)
                || matches!(Sort::of(known, callee), Some(Sort::Object(_)))
        };
        if takes_result && args.len() == 1 && is_object() {
            self.note_statement(span);
        }
        let Some(Signature { arity, definition, .. }) = known.signature(callee) else { return };
        match definition {
            Some((head, _)) if takes_result && args.len() + 1 == arity => {
                self.taken.entry(head).or_default().push(span)
            }
            Some((head, true)) if args.len() + 1 == arity => self.dropped.entry(head).or_default().push(span),
            Some((_, true)) => {}
            _ if takes_result && args.len() == arity => self.note_statement(span),
            _ => {}
        }
    }

    /// Whether a call takes the last argument of this procedure as its result.
    pub fn is_taken(&self, head: Span) -> bool {
        self.taken.contains_key(&head)
    }

    /// Looks at a function whose body has been walked.
    pub fn note_function(&mut self, known: Known, function: &Procedure, span: Span) {
        let (mut statements, mut recursions) = (Vec::new(), Vec::new());
        let name = variable_name(&function.name);
        for last in last_phrases(&function.body) {
            match &last.kind {
                _ if self.statements.contains(&last.span) => statements.push(last.span),
                PhraseKind::Call { callee, .. } if name.is_some() && variable_name(callee) == name => {
                    recursions.push(last.span);
                }
                PhraseKind::Raise(_)
                | PhraseKind::Binary {
                    op: BinaryOp::Assign | BinaryOp::AssignAttribute | BinaryOp::Unify,
                    ..
                } => {}
                _ => return,
            }
        }
        let keyword = Span { end: span.start + "fun".len() as u32, ..span };
        if function.flags.is_empty() && known.sources.text(keyword) == "fun" {
            let name = name.map_or("this function".into(), |name| format!("`{name}`"));
            self.suspects.push(Suspect { keyword, head: function.head_span, name, statements, recursions });
        }
    }

    /// Puts one message for each such function in place of those about its parts.
    pub fn finish(self, diagnostics: &mut Vec<Diagnostic>) {
        let errors: FxHashSet<Span> =
            diagnostics.iter().filter(|it| it.is_error()).filter_map(Diagnostic::span).collect();
        let (mut explained, mut messages) = (FxHashSet::default(), Vec::new());
        for Suspect { keyword, head, name, statements, recursions } in self.suspects {
            let is_wanted =
                self.taken.get(&head).is_some_and(|all| all.iter().any(|it| !recursions.contains(it)));
            let dropped = self.dropped.get(&head).filter(|_| !is_wanted).map_or(&[][..], Vec::as_slice);
            if statements.is_empty() && dropped.is_empty() {
                continue;
            }
            let parts = || statements.iter().chain(dropped).copied();
            let severity =
                if parts().any(|part| errors.contains(&part)) { Severity::Error } else { Severity::Warning };
            let title = if statements.is_empty() { "is called as a procedure" } else { "gives no result" };
            let mut message = Diagnostic::new(severity, format!("{name} {title}"))
                .label(keyword, "a function has to give a result");
            if let Some(last) = statements.first() {
                message = message.secondary(*last, "it ends in this, which has no value");
            }
            if let Some(call) = dropped.first() {
                message = message.secondary(*call, "this call takes no result");
            }
            messages.push(match is_wanted {
                true => {
                    message.hint("End the body with its result. If there is none, define it with `proc`.")
                }
                false => message.hint("Define it with `proc`.").replace(keyword, "proc"),
            });
            explained.extend(parts());
        }
        diagnostics.retain(|it| it.span().is_none_or(|span| !explained.contains(&span)));
        diagnostics.append(&mut messages);
    }
}

/// Whether the callee is one of the library's that call a procedure for each element.
fn is_loop(known: Known, callee: &Phrase) -> bool {
    known
        .library_name(callee)
        .is_some_and(|(name, field)| field.unwrap_or(name).to_lowercase().starts_with("for"))
}

/// Looks at the errors of a `proc` for values in which its branches end. If another branch binds the last
/// parameter, they are meant for that. If all branches give a value, it is meant as a `fun`.
pub fn mend_procedure(known: Known, procedure: &Procedure, span: Span, diagnostics: &mut [Diagnostic]) {
    let is_unused =
        |it: &&mut Diagnostic| it.is_error() && it.labels.iter().any(|it| it.span == procedure.head_span);
    let mut unused: FxHashMap<Span, _> =
        diagnostics.iter_mut().filter(is_unused).filter_map(|it| Some((it.span()?, it))).collect();
    if unused.is_empty() {
        return;
    }
    let last = last_phrases(&procedure.body);
    let is_bound = |name: &&_| {
        last.iter().filter_map(|it| equation(it)).any(|(left, _)| variable_name(left) == Some(*name))
    };
    let result = procedure.params.last().and_then(variable_name).filter(is_bound);
    let is_function = last.iter().all(|last| match &last.kind {
        PhraseKind::Call { callee, .. } => needs::parameters(known, callee) != [Need::Shown],
        _ => unused.contains_key(&last.span),
    });
    for value in &last {
        let Some(message) = unused.remove(&value.span) else { continue };
        if let PhraseKind::Binary { op: BinaryOp::Equal, left, right } = &value.kind
            && let [_, .., output] = &procedure.params[..]
            && let Some(name) = variable_name(left).filter(|name| variable_name(output) == Some(*name))
        {
            let hint = format!("`==` only compares. To give the result, write `{name} = ...`.");
            *message = message.clone().hint(hint).replace_if(known.operator(left, "==", right), "=");
        } else if let Some(name) = result {
            let hint = format!("A `proc` gives its result by binding a parameter: write `{name} = ...`.");
            *message = message.clone().hint(hint).insert_before(value.span, format!("{name} = "));
        } else if is_function {
            *message = message.clone().replace(Span { end: span.start + "proc".len() as u32, ..span }, "fun");
        }
    }
}

/// The phrases that a body may end in.
fn last_phrases(body: &Body) -> Vec<&Phrase> {
    let (mut found, mut pending) = (Vec::new(), vec![body]);
    while let Some(body) = pending.pop() {
        let Some(last) = body.phrases.last().map(bare) else { continue };
        match branches(last) {
            inner if inner.is_empty() => found.push(last),
            inner => pending.extend(inner.into_iter().rev().map(|(_, body)| body)),
        }
    }
    found
}
