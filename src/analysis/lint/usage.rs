//! Variables whose uses, taken together, show a slip: a parameter that a pattern hides, a result that one
//! branch forgets, and a name that is misspelt where it is bound.

use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses;
use super::needs::{self, Need};
use super::results::Results;
use crate::analysis::facts::Signature;
use crate::analysis::introduced::pattern_variables;
use crate::analysis::known::Known;
use crate::analysis::resolution::DeclarationId;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::shape::{bare, branches, defined_name, equation, variable_name, visit_pattern, words};
use crate::syntax::tree::{Arm, Body, Phrase, PhraseKind};

/// No more than this many parameters of a procedure, or unbound variables of a unit, are looked into.
const MAX_SUSPECTS: usize = 20;
/// Each branch is searched for each use of a parameter, so one with more than this many is left alone.
const MAX_USES: usize = 200;

/// What a use does with its variable. Any other use may do anything.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Read,
    Bound,
    /// A recursive call passes the parameter on in its own position.
    PassedOn,
}

/// A procedure's head, and a position among its parameters.
type Parameter = (Span, usize);

/// A pattern's variable with the name of a parameter.
struct Hiding {
    token: Span,
    parameter: DeclarationId,
    has_alternative: bool,
}

/// A parameter that a branch leaves unbound. That may be meant, so the calls decide.
struct Forgotten {
    parameter: Parameter,
    is_last: bool,
    /// Whether the definition alone shows it to be a result.
    is_result: bool,
    message: Diagnostic,
}

#[derive(Default)]
pub struct Usage {
    roles: FxHashMap<Span, Role>,
    parameters: FxHashMap<DeclarationId, Parameter>,
    /// The other variables that calls give for a parameter.
    given: FxHashMap<Parameter, Vec<DeclarationId>>,
    /// The parameters for which a call gives something of its own, and not what it was given itself.
    supplied: FxHashSet<Parameter>,
    hidings: Vec<Hiding>,
    /// The variables that are declared by their name alone, each with its scope. Parameters are among them.
    valueless: Vec<(DeclarationId, Span)>,
    forgotten: Vec<Forgotten>,
    /// The messages about results that are forgotten whatever the calls are.
    surely_forgotten: Vec<Diagnostic>,
    /// Whether the unit has choices, guards or constraints. A relation may well leave a parameter unbound.
    is_relational: bool,
}

impl Usage {
    pub fn note_parameters<'p>(
        &mut self,
        known: Known,
        (head, scope): (Span, Span),
        params: impl Iterator<Item = &'p Phrase>,
    ) {
        let declared =
            params.enumerate().filter_map(|(at, param)| Some((declared_at(known, param)?, (head, at))));
        for (id, parameter) in declared {
            self.parameters.insert(id, parameter);
            self.valueless.push((id, scope));
        }
    }

    pub fn note_declaration(&mut self, known: Known, variable: &Phrase, scope: Span) {
        self.valueless.extend(declared_at(known, variable).map(|id| (id, scope)));
    }

    pub fn note_read(&mut self, operand: &Phrase, need: Need) {
        let mut note = |part: &Phrase| {
            if variable_name(part).is_some() {
                self.roles.insert(bare(part).span, Role::Read);
            }
        };
        if need == Need::Shown { visit_pattern(operand, &mut note) } else { note(operand) }
    }

    pub fn note_phrase(&mut self, known: Known, phrase: &Phrase) {
        use PhraseKind::{Choice, Constraint, Guarded, Not};
        self.is_relational |= matches!(phrase.kind, Choice(_) | Guarded { .. } | Not(_) | Constraint { .. });
        if let Some(target) = defined_name(phrase).or(equation(phrase).map(|(left, _)| left)) {
            self.roles.insert(bare(target).span, Role::Bound);
        }
        if let PhraseKind::Procedure(function) = &phrase.kind
            && let Some(result) = function.body.phrases.last().filter(|_| function.is_function)
        {
            self.note_read(result, Need::Shown);
        }
        let PhraseKind::Call { callee, args } = &phrase.kind else { return };
        let Some(Signature { arity, definition: Some((head, is_function)), .. }) = known.signature(callee)
        else {
            return;
        };
        let inputs = if is_function { arity - 1 } else { 0 };
        args.iter().take(inputs).for_each(|arg| self.note_read(arg, Need::Data));
        for (at, arg) in args.iter().enumerate() {
            let declared = variable_name(arg).and_then(|name| known.scope.declared(name));
            if !declared.is_some_and(|id| self.is_parameter(id)) {
                self.supplied.insert((head, at));
            }
            match declared {
                Some(id) if self.parameters.get(&id) == Some(&(head, at)) => {
                    self.roles.insert(bare(arg).span, Role::PassedOn);
                }
                Some(id) => self.given.entry((head, at)).or_default().push(id),
                None => {}
            }
        }
    }

    /// Looks at a clause's pattern before its variables are in scope.
    pub fn note_pattern(&mut self, known: Known, pattern: &Phrase, has_alternative: bool) {
        for found in pattern_variables(pattern) {
            if let Some(parameter) = known.scope.declared(found.name).filter(|id| self.is_parameter(*id)) {
                self.hidings.push(Hiding { token: found.token, parameter, has_alternative });
            }
        }
    }

    pub fn is_parameter(&self, id: DeclarationId) -> bool {
        self.parameters.contains_key(&id)
    }

    fn has_role(&self, token: Span, role: Role) -> bool {
        self.roles.get(&token) == Some(&role)
    }

    /// Looks for a result that some branch of a body forgets. The body has just been walked, and has these uses.
    pub fn forgotten_result(
        &mut self,
        known: Known,
        (head, params): (Span, &[&Phrase]),
        body: &Body,
        uses: &[(DeclarationId, Span)],
    ) {
        let uses_of = |id| uses.iter().filter(move |(used, _)| *used == id).map(|(_, token)| *token);
        for (at, param) in params.iter().enumerate().rev().take(MAX_SUSPECTS) {
            let Some(id) = declared_at(known, param) else { continue };
            let own: Vec<Span> = uses_of(id).collect();
            let bound = own.iter().copied().find(|token| self.has_role(*token, Role::Bound));
            let is_only_passed =
                !own.is_empty() && own.iter().all(|token| self.has_role(*token, Role::PassedOn));
            if (bound.is_none() && !is_only_passed) || own.len() > MAX_USES {
                continue;
            }
            let Some((place, is_written)) = branch_without(known, body, &own) else { continue };
            let name = known.sources.text(param.span);
            let label = if is_written { "this branch" } else { "without an `else`, this" };
            let message = Diagnostic::warning(format!("`{name}` is not bound in every branch"))
                .label(place, format!("{label} leaves `{name}` unbound"))
                .secondary(bound.unwrap_or(param.span), if bound.is_some() { "it is bound here" } else { "" })
                .hint(format!(
                    "Whoever needs `{name}` would wait for ever. Bind it there too: `{name} = ...`."
                ));
            let given = self.given.get(&(head, at)).map_or(&[][..], Vec::as_slice);
            let is_inner = |id: &&DeclarationId| {
                known.scope.resolution().get(**id).is_some_and(|it| body.span.contains(it.token))
            };
            let mut partial_results = given.iter().filter(is_inner).take(MAX_SUSPECTS).peekable();
            let is_built_up = bound.is_some() && is_written && partial_results.peek().is_some();
            let is_awaited =
                partial_results.any(|id| uses_of(*id).any(|token| self.has_role(token, Role::Read)));
            let is_last = at + 1 == params.len();
            // Beside what is counted down and what is built up, the last parameter can only be the result.
            let has_lost_accumulator = is_only_passed && is_last && is_written && at >= 2;
            let is_marked =
                known.sources.text(Span { start: 0, end: param.span.start, ..param.span }).ends_with('?');
            if is_built_up || (is_awaited && bound.is_some()) {
                return self.surely_forgotten.push(message);
            }
            // A branch that binds another parameter may tell by that one that there is no result.
            let is_answer = |&(other, token): &(DeclarationId, Span)| {
                is_written
                    && place.contains(token)
                    && self.is_parameter(other)
                    && self.has_role(token, Role::Bound)
            };
            if !uses.iter().any(is_answer) {
                let is_result = is_marked || has_lost_accumulator;
                self.forgotten.push(Forgotten { parameter: (head, at), is_last, is_result, message });
            }
        }
    }

    /// The messages for a unit that has these uses, and this text after it.
    pub fn finish(
        mut self,
        known: Known,
        uses: &[(DeclarationId, Span)],
        results: &Results,
        later: &str,
    ) -> Vec<Diagnostic> {
        if self.valueless.is_empty() {
            return Vec::new();
        }
        let mut tokens = Tokens::default();
        uses.iter().for_each(|(id, token)| tokens.entry(*id).or_default().push(*token));
        let mut forgotten = std::mem::take(&mut self.forgotten);
        forgotten.retain(|&Forgotten { parameter, is_last, is_result, .. }| {
            (is_last && results.is_taken(parameter.0))
                || (is_result && !self.supplied.contains(&parameter))
                || ((is_last || is_result) && self.is_counted_on(&tokens, parameter))
        });
        forgotten.dedup_by_key(|it| it.parameter.0);
        let mut messages = std::mem::take(&mut self.surely_forgotten);
        messages.extend(forgotten.into_iter().map(|it| it.message));
        if self.is_relational {
            messages.clear();
        }
        messages.extend(self.hidden_parameters(known, &tokens));
        // A parameter that is read has its value from the caller.
        let is_unbound = |id| match self.parameters.contains_key(id) {
            true => !tokens.contains_key(id),
            false => tokens.contains_key(id) && self.has_only(&tokens, *id, Role::Read),
        };
        let unbound = self.valueless.iter().filter(|(id, _)| is_unbound(id)).take(MAX_SUSPECTS);
        messages.extend(unbound.filter_map(|&(id, scope)| self.misspelt(known, &tokens, id, scope, later)));
        messages
    }

    /// Whether a call is given a variable for this parameter that is read, and that nothing else can bind.
    fn is_counted_on(&self, tokens: &Tokens, parameter: Parameter) -> bool {
        self.given.get(&parameter).into_iter().flatten().take(MAX_SUSPECTS).any(|id| {
            let uses = tokens.get(id).map_or(&[][..], Vec::as_slice);
            uses.len() > 1
                && uses.iter().filter(|token| !self.has_role(**token, Role::Read)).count() == 1
                && !self.is_parameter(*id)
                && self.valueless.iter().any(|it| it.0 == *id)
        })
    }

    fn has_only(&self, tokens: &Tokens, id: DeclarationId, role: Role) -> bool {
        tokens.get(&id).into_iter().flatten().all(|token| self.has_role(*token, role))
    }

    fn hidden_parameters(&self, known: Known, tokens: &Tokens) -> Vec<Diagnostic> {
        let resolution = known.scope.resolution();
        let mut seen = FxHashSet::default();
        let is_slip = |hiding: &&Hiding| {
            let is_used =
                resolution.declared_at(hiding.token).is_some_and(|inner| tokens.contains_key(&inner));
            (hiding.has_alternative || !is_used)
                && seen.insert(hiding.parameter)
                && self.has_only(tokens, hiding.parameter, Role::PassedOn)
        };
        let message = |hiding: &Hiding| {
            let outer = &resolution[hiding.parameter];
            clauses::hides(&outer.name, hiding.token, Some(outer.token))
        };
        self.hidings.iter().filter(is_slip).map(message).collect()
    }

    /// For a variable that is read and never bound, looks for one of a like name that is bound and never read.
    fn misspelt(
        &self,
        known: Known,
        tokens: &Tokens,
        id: DeclarationId,
        scope: Span,
        later: &str,
    ) -> Option<Diagnostic> {
        let resolution = known.scope.resolution();
        let wanted = &resolution[id];
        // What a pattern captures is bound for the sender of a message.
        let is_captured = |other, token| {
            !self.has_role(token, Role::Bound) && self.valueless.iter().all(|it| it.0 != other)
        };
        let (typo, written) = resolution.declarations().find(|(other, written)| {
            scope.contains(written.token)
                && tokens.contains_key(other)
                && !self.is_parameter(*other)
                && self.has_only(tokens, *other, Role::Bound)
                && is_misspelling(&wanted.name, &written.name)
                && !is_captured(*other, written.token)
        })?;
        let (name, other) = (&*wanted.name, &*written.name);
        if known.scope.declared(name) == Some(id) && words(later).any(|word| word == name || word == other) {
            return None;
        }
        let message =
            Diagnostic::warning(format!("`{name}` is never bound, and the similar `{other}` is never used"))
                .label(tokens[&typo][0], "this binds a variable of its own")
                .secondary(tokens.get(&id).map_or(wanted.token, |uses| uses[0]), "nothing gives this a value")
                .hint(format!("Did you mean `{name}`?"));
        // Inside another declaration part, the plain name would be a new variable again.
        let is_outermost = |id, name| known.scope.declared(name) == Some(id);
        let is_beside = is_outermost(typo, other) || resolution.are_of_one_part(id, typo);
        let mut places: Vec<Span> = tokens[&typo].iter().copied().chain([written.token]).collect();
        places.sort_unstable();
        places.dedup();
        Some(
            places
                .into_iter()
                .filter(|_| is_beside)
                .fold(message, |message, place| message.replace(place, name)),
        )
    }
}

/// The uses of each variable that has any.
type Tokens = FxHashMap<DeclarationId, Vec<Span>>;

fn declared_at(known: Known, variable: &Phrase) -> Option<DeclarationId> {
    known.scope.resolution().declared_at(bare(variable).span)
}

/// Short names, and names that differ in a number, are alike on purpose.
fn is_misspelling(one: &str, other: &str) -> bool {
    let stem = |name| str::trim_end_matches(name, |last: char| last.is_ascii_digit());
    let allowed = (one.len().max(other.len()) / 3).min(2);
    (3..=64).contains(&one.len())
        && one.len().abs_diff(other.len()) <= allowed
        && stem(one) != stem(other)
        && strsim::osa_distance(&one.to_lowercase(), &other.to_lowercase()) <= allowed
}

/// A way through the body that comes to a plain end and meets none of these uses. Gives its place, and whether
/// it is written rather than a missing `else`.
fn branch_without(known: Known, body: &Body, uses: &[Span]) -> Option<(Span, bool)> {
    let within = |span: Span| uses.iter().copied().filter(|token| span.contains(*token)).collect::<Vec<_>>();
    let first = *uses.first()?;
    let phrase = bare(body.phrases.iter().find(|phrase| phrase.span.contains(first))?);
    let inner: Vec<_> =
        branches(phrase).into_iter().map(|(test, body)| (test, body, within(body.span))).collect();
    if inner.iter().map(|(.., own)| own.len()).sum::<usize>() < uses.len() {
        return None;
    }
    let written = inner.iter().find_map(|(test, body, own)| match own[..] {
        [] => {
            ends_plainly(known, body).then(|| (test.map_or(body.span, |test| test.span.to(body.span)), true))
        }
        _ => branch_without(known, body, own),
    });
    // A `case` without an `else` raises an exception.
    let lacks_else = matches!(&phrase.kind, PhraseKind::Conditional { arms, otherwise: None }
        if matches!(arms.last(), Some(Arm::If { .. })));
    written.or(lacks_else.then_some((phrase.span, false)))
}

/// Any other call may be there to raise an exception.
fn ends_plainly(known: Known, body: &Body) -> bool {
    body.phrases.last().is_some_and(|last| match &last.kind {
        PhraseKind::Call { callee, .. } => needs::parameters(known, callee) == [Need::Shown],
        PhraseKind::Local(body) => ends_plainly(known, body),
        kind => matches!(kind, PhraseKind::Skip | PhraseKind::Binary { .. }),
    })
}
