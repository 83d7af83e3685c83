//! The walk that makes a survey. What each variable means it takes from the analysis.

mod definitions;

use std::mem;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Call, Definition, Kind, Mention, Receiver, Role, Shape, Survey};
use crate::analysis::{Analysis, DeclarationId, Meaning, Resolution, introduced_names};
use crate::diagnostic::{FileId, Sources, Span};
use crate::syntax::shape::bare;
use crate::syntax::tree::{
    Arm, BinaryOp, Body, Clause, Comprehension, Generator, GuardedClause, LoopHead, Name, Parsed, Phrase,
    PhraseKind, UnaryOp,
};

/// What holds for the variables that are declared at the place which the walk has reached.
#[derive(Clone, Copy)]
struct Context {
    scope: Span,
    kind: Kind,
    is_listed: bool,
}

struct Walk<'a> {
    sources: &'a Sources,
    resolution: &'a Resolution,
    survey: &'a mut Survey,
    /// The definition that each declaration has.
    indices: &'a FxHashMap<DeclarationId, usize>,
    /// The top-level variables of the units before this one. Unlike the compiler's, they include those of
    /// refused units, so that a mistake changes the meaning of no name below it.
    globals: &'a FxHashMap<Arc<str>, usize>,
    context: Context,
    class: Option<usize>,
    /// The start of the latest phrase.
    latest: Span,
}

pub fn all(sources: &Sources, parsed: &Parsed, analyses: &[Analysis]) -> Survey {
    let (mut survey, mut indices, mut globals) =
        (Survey::default(), FxHashMap::default(), FxHashMap::default());
    let mut latest = Span::default();
    for (unit, analysis) in parsed.units.iter().zip(analyses) {
        let (Ok(unit), resolution) = (unit, &analysis.resolution) else { continue };
        let declared: FxHashSet<_> = introduced_names(&unit.declarations).collect();
        // Without `declare`, a name is new only if no unit has it.
        let implicit = analysis.globals.iter().filter(|&&id| !declared.contains(&*resolution[id].name));
        indices.extend(implicit.filter_map(|&id| Some((id, *globals.get(&resolution[id].name)?))));
        for (id, declaration) in resolution.declarations() {
            indices
                .entry(id)
                .or_insert_with(|| define(&mut survey, &declaration.name, declaration.token, Kind::Variable));
        }
        let start = if unit.span.file == FileId(0) { unit.span } else { latest };
        let scope = Span {
            file: FileId(0),
            start: if start.file == FileId(0) { start.start } else { 0 },
            end: u32::MAX,
        };
        let context = Context { scope, kind: Kind::Variable, is_listed: true };
        let (survey, indices) = (&mut survey, &indices);
        let mut walk =
            Walk { sources, resolution, survey, indices, globals: &globals, context, class: None, latest };
        walk.phrases(unit.declarations.iter().chain(&unit.phrases));
        let last = unit.phrases.last().or(unit.declarations.last()).map(last_phrase);
        let functor = last.filter(|last| matches!(last.kind, PhraseKind::Functor(_)));
        walk.survey.module =
            functor.and_then(|it| walk.survey.owners.iter().rposition(|owner| owner.span == it.span));
        latest = walk.latest;
        globals.extend(analysis.globals.iter().map(|id| (resolution[*id].name.clone(), indices[id])));
    }
    survey
}

fn last_phrase(phrase: &Phrase) -> &Phrase {
    match &phrase.kind {
        PhraseKind::Local(body) | PhraseKind::Parenthesized(body) => {
            body.phrases.last().map_or(phrase, last_phrase)
        }
        _ => phrase,
    }
}

fn define(survey: &mut Survey, name: &Arc<str>, token: Span, kind: Kind) -> usize {
    let (name, shape) = (name.clone(), Shape::Unknown);
    survey.definitions.push(Definition {
        name,
        token,
        extent: token,
        kind,
        shape,
        scope: None,
        is_listed: false,
    });
    survey.definitions.len() - 1
}

/// From the start of one span to the end of another, or all of the first if that is in another file.
fn up_to(whole: Span, last: Span) -> Span {
    if whole.file == last.file { Span { end: last.end, ..whole } } else { whole }
}

fn end_of(body: &Body) -> Span {
    body.phrases.last().map_or(body.span, |last| last.span)
}

impl Walk<'_> {
    fn scoped(&mut self, scope: Span, kind: Kind, visit: impl FnOnce(&mut Self)) {
        let outer = mem::replace(&mut self.context, Context { scope, kind, is_listed: false });
        visit(self);
        self.context = outer;
    }

    fn mention(&mut self, token: Span, role: Role) {
        // What was put in to mend the text is nowhere.
        if token.start < token.end {
            self.survey.mentions.push(Mention { token, role });
        }
    }

    /// Notes a variable, and gives its definition.
    fn variable(&mut self, name: &Arc<str>, span: Span) -> Option<usize> {
        let written = self.sources.text(span);
        let length = written.strip_prefix('!').map_or(written.len(), |rest| rest.trim_start().len());
        let token = Span { start: span.end - length as u32, ..span };
        let index = match (self.resolution.meaning(span), self.globals.get(name)) {
            (Some(Meaning::Declared(id)), _) if self.resolution.position(*id).is_some() => self.indices[id],
            (_, Some(&global)) => global,
            (Some(Meaning::Library(name)), None) => {
                self.mention(token, Role::Library(name.clone()));
                return None;
            }
            _ => return None,
        };
        let definition = &mut self.survey.definitions[index];
        if definition.token == span {
            let Context { scope, kind, is_listed } = self.context;
            (definition.token, definition.scope, definition.is_listed) = (token, Some(scope), is_listed);
            if definition.kind == Kind::Variable {
                definition.kind = kind;
            }
        }
        self.mention(token, Role::Defined(index));
        Some(index)
    }

    fn name(&mut self, name: &Name) -> Option<usize> {
        self.variable(&name.text, name.span)
    }

    /// Says what a variable is, unless an earlier phrase has.
    fn give(&mut self, index: Option<usize>, extent: Span, kind: Option<Kind>, shape: Shape) {
        let Some(definition) = index.map(|index| &mut self.survey.definitions[index]) else { return };
        if matches!(definition.shape, Shape::Unknown) && definition.kind == Kind::Variable {
            definition.shape = shape;
            definition.kind = kind.unwrap_or(definition.kind);
            definition.is_listed |= kind.is_some();
            definition.extent =
                if kind.is_some() || extent.contains(definition.token) { extent } else { definition.extent };
        }
    }

    fn target(&mut self, phrase: &Phrase) -> Option<usize> {
        match &bare(phrase).kind {
            PhraseKind::Variable(name) | PhraseKind::Escaped(name) => self.variable(name, bare(phrase).span),
            _ => {
                self.phrase(phrase);
                None
            }
        }
    }

    fn phrases<'p>(&mut self, phrases: impl IntoIterator<Item = &'p Phrase>) {
        phrases.into_iter().for_each(|phrase| _ = self.phrase(phrase));
    }

    /// Visits a phrase, and tells what it can of its value.
    fn phrase(&mut self, phrase: &Phrase) -> Shape {
        let span = phrase.span;
        let before = mem::replace(&mut self.latest, Span { end: span.start, ..span });
        if span.file != before.file && span.file != FileId(0) {
            self.survey.sites.entry(span.file).or_insert(before);
        }
        match &phrase.kind {
            PhraseKind::Variable(name) | PhraseKind::Escaped(name) => {
                self.variable(name, span);
                return Shape::Like(Span { start: span.end.saturating_sub(1), ..span });
            }
            PhraseKind::SelfObject => return self.class.map_or(Shape::Unknown, Shape::Owner),
            PhraseKind::Procedure(_) | PhraseKind::Class(_) | PhraseKind::Functor(_) => {
                return self.definition(phrase);
            }
            PhraseKind::Binary { op, left, right } => return self.binary(*op, left, right, span),
            PhraseKind::Call { callee, args } => return self.call(callee, args, span),
            PhraseKind::Record { label, fields, .. } => {
                self.phrase(label);
                let mut members = Vec::new();
                for field in fields {
                    self.phrases(&field.feature);
                    let shape = self.phrase(&field.value);
                    members.extend(
                        field
                            .feature
                            .as_ref()
                            .and_then(|it| self.member(it, Kind::Field, field.value.span, shape)),
                    );
                }
                if !members.is_empty() {
                    return Shape::Owner(self.owner(span, false, members));
                }
            }
            PhraseKind::List(items) | PhraseKind::Tuple(items) => self.phrases(items),
            PhraseKind::Cons { items, tail } => self.phrases(items.iter().chain([&**tail])),
            PhraseKind::Unary(op, operand) => {
                if *op == UnaryOp::Access {
                    self.attribute(operand);
                }
                self.phrase(operand);
            }
            PhraseKind::Fold { first, rest } => {
                self.phrases([&**first].into_iter().chain(rest.iter().map(|it| &it.1)))
            }
            PhraseKind::Parenthesized(body) | PhraseKind::Local(body) => return self.body_from(span, body),
            PhraseKind::Raise(body) | PhraseKind::Thread(body) | PhraseKind::Not(body) => self.body(body),
            PhraseKind::Choice(alternatives) => alternatives.iter().for_each(|body| self.body(body)),
            PhraseKind::Guarded { clauses, otherwise, .. } => {
                clauses.iter().for_each(|clause| self.guarded_clause(clause));
                otherwise.iter().for_each(|body| self.body(body));
            }
            PhraseKind::Constraint { left, right, .. } => self.phrases([&**left, &**right]),
            PhraseKind::Conditional { arms, otherwise } => {
                for arm in arms {
                    match arm {
                        Arm::If { condition, body } => {
                            self.phrase(condition);
                            self.body(body);
                        }
                        Arm::Case { subject, clauses } => {
                            self.phrase(subject);
                            self.clauses(clauses);
                        }
                    }
                }
                otherwise.iter().for_each(|body| self.body(body));
            }
            PhraseKind::Try { body, clauses, finally } => {
                self.body(body);
                self.clauses(clauses);
                finally.iter().for_each(|body| self.body(body));
            }
            PhraseKind::Lock { lock, body } => {
                self.phrases(lock.as_deref());
                self.body(body);
            }
            PhraseKind::For { heads, body } => {
                self.scoped(up_to(span, end_of(body)), Kind::Variable, |this| {
                    for head in heads {
                        match head {
                            LoopHead::Iterator { pattern, generator } => this.iterator(pattern, generator),
                            LoopHead::Feature { value, .. } => this.phrases(value),
                        }
                    }
                    this.body(body);
                })
            }
            PhraseKind::Comprehension(parts) => {
                let inside = Span { end: span.end.saturating_sub(1), ..span };
                self.scoped(inside, Kind::Variable, |this| this.comprehension(parts));
            }
            _ => {}
        }
        Shape::Unknown
    }

    fn body(&mut self, body: &Body) {
        let start = if body.span.file == self.latest.file { body.span } else { self.latest };
        self.body_from(start, body);
    }

    /// What its second part declares, it declares for the declaration part that it stands in.
    fn body_from(&mut self, start: Span, body: &Body) -> Shape {
        self.scoped(up_to(start, end_of(body)), Kind::Variable, |this| this.phrases(&body.declarations));
        body.phrases.iter().fold(Shape::Unknown, |_, phrase| self.phrase(phrase))
    }

    fn clauses(&mut self, clauses: &[Clause]) {
        for Clause { pattern, guard, body } in clauses {
            self.scoped(up_to(pattern.span, end_of(body)), Kind::Variable, |this| {
                this.phrase(pattern);
                guard.iter().for_each(|guard| this.phrases(guard.declarations.iter().chain(&guard.phrases)));
                this.body(body);
            });
        }
    }

    fn guarded_clause(&mut self, GuardedClause { guard, body }: &GuardedClause) {
        self.scoped(up_to(guard.span, end_of(body.as_ref().unwrap_or(guard))), Kind::Variable, |this| {
            this.phrases(guard.declarations.iter().chain(&guard.phrases));
            body.iter().for_each(|body| this.body(body));
        });
    }

    fn iterator(&mut self, pattern: &Phrase, generator: &Generator) {
        self.phrases([pattern, generator.start()]);
        if let Generator::Range { to: second, step: third, .. }
        | Generator::Step { next: second, condition: third, .. } = generator
        {
            self.phrases([second].into_iter().chain(third.as_deref()));
        }
    }

    fn comprehension(&mut self, Comprehension { outputs, levels, body }: &Comprehension) {
        for output in outputs {
            self.phrases(output.field.feature.iter().chain([&output.field.value]).chain(&output.filter));
        }
        for level in levels {
            for draw in &level.draws {
                self.phrases(&draw.feature);
                self.iterator(&draw.pattern, &draw.generator);
            }
            self.phrases(&level.filter);
        }
        body.iter().for_each(|body| self.body(body));
    }

    fn binary(&mut self, op: BinaryOp, left: &Phrase, right: &Phrase, span: Span) -> Shape {
        if op == BinaryOp::Unify {
            let (target, shape) = (self.target(left), self.phrase(right));
            self.give(target, span, kind_of(bare(right)), shape);
            return Shape::Unknown;
        }
        let owner = receiver(&self.phrase(left));
        self.phrase(right);
        match op {
            BinaryOp::Select if self.use_member(owner, Kind::Field, right) => return Shape::Like(right.span),
            BinaryOp::StaticCall => self.message(owner, right),
            BinaryOp::Assign | BinaryOp::AssignAttribute => self.attribute(left),
            _ => {}
        }
        Shape::Unknown
    }

    fn attribute(&mut self, name: &Phrase) {
        self.use_member(self.class.map(Receiver::Owner), Kind::Attribute, name);
    }

    /// Notes an atom that names a member, and says whether it is one.
    fn use_member(&mut self, of: Option<Receiver>, kind: Kind, name: &Phrase) -> bool {
        let (Some(of), PhraseKind::Atom(text)) = (of, &name.kind) else { return false };
        self.mention(name.span, Role::Member { of, kind, name: text.clone() });
        true
    }

    fn call(&mut self, callee: &Phrase, args: &[Phrase], span: Span) -> Shape {
        let inside = up_to(span, args.last().unwrap_or(callee).span);
        let (index, arguments) = (self.survey.calls.len(), args.iter().map(|arg| arg.span).collect());
        self.survey.calls.push(Call { inside, callee: None, arguments, first_argument: None });
        let object = receiver(&self.phrase(callee));
        let first = args.first().map(|first| self.phrase(first)).unwrap_or_default();
        self.phrases(args.iter().skip(1));
        (self.survey.calls[index].callee, self.survey.calls[index].first_argument) =
            (object, receiver(&first));
        match args {
            [_, message] if matches!(self.sources.text(callee.span), "New" | "Object.new") => {
                self.message(receiver(&first), message);
                return first;
            }
            [message] => self.message(object, message),
            _ => {}
        }
        Shape::Unknown
    }

    /// Notes what may be a message, once it has been visited.
    fn message(&mut self, of: Option<Receiver>, message: &Phrase) {
        let PhraseKind::Record { label, fields, .. } = &message.kind else {
            self.use_member(of, Kind::Method, message);
            return;
        };
        if self.use_member(of, Kind::Method, label) {
            let arguments: Vec<Span> = fields
                .iter()
                .map(|it| it.feature.as_ref().unwrap_or(&it.value).span.to(it.value.span))
                .collect();
            let bracket = Span { start: label.span.end, end: label.span.end.saturating_add(1), ..label.span };
            let inside = up_to(bracket, arguments.last().copied().unwrap_or(bracket));
            self.survey.calls.push(Call {
                inside,
                callee: Some(Receiver::Named(label.span)),
                arguments,
                first_argument: None,
            });
        }
    }
}

fn receiver(shape: &Shape) -> Option<Receiver> {
    match *shape {
        Shape::Like(name) => Some(Receiver::Named(name)),
        Shape::Owner(owner) => Some(Receiver::Owner(owner)),
        _ => None,
    }
}

fn kind_of(definition: &Phrase) -> Option<Kind> {
    match definition.kind {
        PhraseKind::Procedure(_) => Some(Kind::Procedure),
        PhraseKind::Class(_) => Some(Kind::Class),
        PhraseKind::Functor(_) => Some(Kind::Module),
        _ => None,
    }
}
