//! The walk through the forms that declare names: patterns, procedures, classes, functors and loops.

use std::sync::Arc;
use std::{mem, slice};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Walk;
use super::phrases::Operand;
use super::place::Goal;
use crate::analysis::environment::LibraryName;
use crate::analysis::introduced::{Introduced, pattern_variables, private_names};
use crate::analysis::lint::distinct::{Key, repeats};
use crate::analysis::lint::habits;
use crate::analysis::loop_features::{self, Features};
use crate::analysis::mistakes::{self, Enclosing};
use crate::analysis::resolution::{Declaration, DeclarationId, Meaning};
use crate::analysis::{limits, order};
use crate::diagnostic::Span;
use crate::syntax::shape::{bare, constant, exported_feature, operands};
use crate::syntax::tree::{
    BinaryOp, Body, Class, Clause, Definitions, Functor, Generator, Import, LoopHead, Method, Name, Phrase,
    PhraseKind, Procedure,
};

/// The variables that a pattern has declared so far.
type Captures = FxHashMap<Arc<str>, DeclarationId>;

/// What a pattern does, as far as that decides whether it may be a side of `=`.
enum Matching {
    Anything,
    Capture,
    Comparison,
    Structure,
}

impl Walk<'_> {
    pub(super) fn clauses(&mut self, clauses: &[Clause], goal: Goal) {
        self.report(habits::unreachable_clause(self.known(), clauses));
        for clause in clauses {
            self.branch(|this| {
                this.pattern(&clause.pattern);
                if let Some(test) = clause.guard.as_ref().and_then(|guard| this.all_but_last(guard)) {
                    this.condition(test);
                }
                this.branch_body(&clause.body, goal);
            });
        }
    }

    /// Visits a pattern and brings its variables into the current scope.
    fn pattern(&mut self, phrase: &Phrase) {
        // `!X`, labels and features mean the variables outside, so the captures enter only afterwards.
        let mut captures = Captures::default();
        self.subpattern(phrase, &mut captures);
        captures.into_values().for_each(|id| self.bring_into_scope(id));
    }

    fn subpattern(&mut self, phrase: &Phrase, captures: &mut Captures) -> Matching {
        let phrase = bare(phrase);
        match &phrase.kind {
            _ if constant(phrase).is_some() => Matching::Comparison,
            PhraseKind::Wildcard => Matching::Anything,
            PhraseKind::Variable(name) => match captures.get(name) {
                Some(&earlier) => {
                    self.scope.mention(phrase.span, Meaning::Declared(earlier));
                    Matching::Comparison
                }
                None => {
                    captures.insert(name.clone(), self.new_variable(Introduced::plain(name, phrase.span)));
                    Matching::Capture
                }
            },
            PhraseKind::Escaped(name) => {
                self.resolve(name, phrase.span);
                Matching::Comparison
            }
            PhraseKind::String(_) => Matching::Structure,
            PhraseKind::List(items) | PhraseKind::Tuple(items) => self.subpatterns(items, captures),
            PhraseKind::Cons { items, tail } => self.subpatterns(items.iter().chain([&**tail]), captures),
            PhraseKind::Record { label, fields, open } => {
                self.label_and_features(label, fields);
                self.subpatterns(fields.iter().map(|field| &field.value), captures);
                if fields.is_empty() && !open { Matching::Comparison } else { Matching::Structure }
            }
            PhraseKind::Binary { op: BinaryOp::Unify, left, right } => self.alias(left, right, captures),
            _ => {
                self.report(mistakes::not_a_pattern(phrase.span));
                // Declaring what it mentions keeps the clause's body free of further errors.
                let reported = self.diagnostics.len();
                self.subpatterns(operands(phrase), captures);
                self.diagnostics.truncate(reported);
                Matching::Anything
            }
        }
    }

    fn subpatterns<'p>(
        &mut self,
        phrases: impl IntoIterator<Item = &'p Phrase>,
        captures: &mut Captures,
    ) -> Matching {
        for phrase in phrases {
            self.subpattern(phrase, captures);
        }
        Matching::Structure
    }

    fn alias(&mut self, left: &Phrase, right: &Phrase, captures: &mut Captures) -> Matching {
        let (first, second) = order::alias_sides(left, right);
        match (self.subpattern(first, captures), self.subpattern(second, captures)) {
            (Matching::Anything, other) | (other, Matching::Anything) => other,
            (Matching::Capture, _) | (Matching::Comparison, Matching::Capture) => Matching::Structure,
            _ => {
                self.report(mistakes::alias_without_variable(left.span, right.span));
                Matching::Anything
            }
        }
    }

    pub(super) fn procedure(&mut self, procedure: &Procedure, span: Span) {
        self.branch(|this| {
            let (patterns, has_result) = this.head(procedure);
            if this.is_lazy(&procedure.flags, has_result) {
                this.facts.enter_region();
            }
            let enclosing = Enclosing { head: procedure.head_span, has_result, is_method: false };
            this.chain(patterns.len(), span, |this| {
                for pattern in patterns {
                    match &pattern.kind {
                        PhraseKind::Variable(repeated) => _ = this.resolve(repeated, pattern.span),
                        _ => this.pattern(pattern),
                    }
                    this.facts.enter_region();
                }
                this.within(enclosing, |this, goal| this.body(&procedure.body, goal));
            });
        });
    }

    /// Runs `visit` for the body of a procedure or method, with the goal of that body.
    fn within(&mut self, enclosing: Enclosing, visit: impl FnOnce(&mut Self, Goal)) {
        let outer = self.place.enclosing.replace(enclosing);
        visit(self, if enclosing.has_result { Goal::visible(true) } else { Goal::Effect });
        self.place.enclosing = outer;
    }

    /// Declares the parameters that are plain new variables. Gives those that are patterns, and whether
    /// there is a result.
    fn head<'p>(&mut self, procedure: &'p Procedure) -> (Vec<&'p Phrase>, bool) {
        let (mut patterns, mut result, mut names) = (Vec::new(), None, FxHashSet::default());
        let mut arity = procedure.params.len() + usize::from(procedure.is_function);
        for (position, param) in procedure.params.iter().map(bare).enumerate() {
            match &param.kind {
                PhraseKind::Variable(name) if names.insert(name) => self.declare(name, param.span),
                PhraseKind::Wildcard => {}
                PhraseKind::Dollar if procedure.is_function => {
                    self.report(mistakes::marker_in_function_head(param.span));
                    arity -= 1;
                }
                PhraseKind::Dollar => self.result_parameter(&mut result, param.span),
                _ => {
                    self.atom_parameters.note_parameter(self.sources, procedure, position);
                    patterns.push(param);
                }
            }
        }
        self.report(limits::arity(arity, procedure.head_span));
        (patterns, procedure.is_function || result.is_some())
    }

    /// Notes in `result` the `$` of a head.
    fn result_parameter(&mut self, result: &mut Option<Span>, span: Span) {
        self.report(result.replace(span).map(|first| mistakes::two_markers(first, span)));
    }

    fn is_lazy(&mut self, flags: &[Name], has_result: bool) -> bool {
        let mut is_lazy = false;
        for flag in flags {
            match &*flag.text {
                "lazy" if has_result => is_lazy = true,
                "lazy" => _ = self.report(mistakes::lazy_without_result(flag.span)),
                // These steer Mozart's code generator and have no meaning.
                "instantiate" | "dynamic" | "native" | "sited" => {}
                _ => _ = self.report(mistakes::unknown_flag(flag)),
            }
        }
        is_lazy
    }

    pub(super) fn class(&mut self, class: &Class) {
        class.parents.iter().chain(&class.properties).for_each(|phrase| self.value(phrase));
        self.declare_all(private_names(class));
        for (what, members) in [("attribute", &class.attributes), ("feature", &class.features)] {
            self.member_names(what, members.iter().map(|member| &member.name));
            members.iter().flat_map(|member| &member.value).for_each(|value| self.value(value));
        }
        self.member_names("method", class.methods.iter().map(|method| &method.label));
        let atoms = class.attributes.iter().filter_map(|member| match &member.name.kind {
            PhraseKind::Atom(name) => Some(name.clone()),
            _ => None,
        });
        let outer = mem::replace(&mut self.place.attributes, atoms.collect());
        class.methods.iter().for_each(|method| self.branch(|this| this.method(method)));
        self.place.attributes = outer;
    }

    fn member_names<'p>(&mut self, what: &str, names: impl Iterator<Item = &'p Phrase>) {
        let keys = names.filter_map(|name| match self.operand(name) {
            Operand::Name(_, meaning) => Some((Key::Variable(meaning?), name.span)),
            _ => Some((Key::of(constant(name)?)?, name.span)),
        });
        let repeats = repeats(what, keys);
        self.diagnostics.extend(repeats);
    }

    fn method(&mut self, method: &Method) {
        let result = self.method_head(method);
        let was_in_method = mem::replace(&mut self.place.is_in_method, true);
        let enclosing = Enclosing { head: method.head_span, has_result: result.is_some(), is_method: true };
        self.within(enclosing, |this, goal| {
            for param in &method.params {
                if let Some(default) = &param.default {
                    this.branch(|this| {
                        this.phrase(default, Goal::visible(result == Some(param.target.span)))
                    });
                }
            }
            this.branch_body(&method.body, goal);
        });
        self.place.is_in_method = was_in_method;
    }

    /// Declares the parameters and the message, and gives the `$` that marks the result.
    fn method_head(&mut self, method: &Method) -> Option<Span> {
        self.features(method.params.iter().map(|param| (param.feature.as_ref(), param.target.span)));
        let (mut result, mut places) = (None, FxHashMap::default());
        for Phrase { kind, span, .. } in method.params.iter().map(|param| &param.target) {
            match kind {
                PhraseKind::Variable(name) => {
                    self.report(
                        places
                            .insert(name, *span)
                            .map(|first| mistakes::duplicate("parameter", first, *span)),
                    );
                    self.declare(name, *span);
                }
                PhraseKind::Dollar => self.result_parameter(&mut result, *span),
                _ => {}
            }
        }
        if let Some(message) = &method.message {
            self.declare(&message.text, message.span);
        }
        result
    }

    pub(super) fn functor(&mut self, functor: &Functor) {
        self.section(&functor.requires, functor.prepare.as_ref());
        let features = functor.exports.iter().map(exported_feature);
        self.diagnostics.extend(repeats(
            "export",
            features.filter_map(|(feature, span)| Some((Key::of(feature)?, span))),
        ));
        self.branch(|this| {
            this.section(&functor.imports, functor.define.as_ref());
            for export in &functor.exports {
                this.resolve(&export.variable.text, export.variable.span);
            }
        });
    }

    /// `require .. prepare ..` or `import .. define ..`
    fn section(&mut self, imports: &[Import], definitions: Option<&Definitions>) {
        self.imports(imports);
        if let Some(definitions) = definitions {
            self.declaration_part(&definitions.declarations);
            self.statements(&definitions.phrases);
        }
    }

    /// Declares the modules and their named fields. An unsupported one is an error only if it is used.
    fn imports(&mut self, imports: &[Import]) {
        let mut fields = Vec::new();
        for import in imports {
            let aliases = import.features.iter().filter_map(|(_, alias)| alias.as_ref());
            let missing_feature = self.missing_feature(import);
            if missing_feature.is_none() {
                self.declare(&import.module.text, import.module.span);
                fields.extend(aliases);
                continue;
            }
            for Name { text, span } in aliases.chain([&import.module]) {
                let id = self.scope.record(Declaration {
                    name: text.clone(),
                    span: *span,
                    token: *span,
                    missing_feature,
                });
                self.scope.bring_in(id);
            }
        }
        fields.into_iter().for_each(|field| self.declare(&field.text, field.span));
    }

    /// The feature that an imported system module belongs to, if ozflow lacks it.
    fn missing_feature(&self, import: &Import) -> Option<&'static str> {
        let name = match &import.url {
            None => &import.module.text,
            Some(url) => url.text.strip_prefix("x-oz://")?.rsplit('/').next()?.split('.').next()?,
        };
        match (self.scope.environment().lookup)(name) {
            LibraryName::Unsupported(feature) => Some(feature),
            LibraryName::Provided | LibraryName::Unknown => None,
        }
    }

    pub(super) fn for_loop(&mut self, heads: &[LoopHead], body: &Body, goal: Goal, span: Span) {
        let features = self.loop_features(heads, goal, span);
        let iterators: Vec<_> = heads.iter().filter_map(LoopHead::iterator).collect();
        for &(pattern, generator) in &iterators {
            self.report(habits::loop_variable(pattern));
            match generator {
                Generator::List(first) | Generator::Function(first) | Generator::Step { first, .. } => {
                    self.value(first)
                }
                Generator::Range { from, to, step } => {
                    [from, to].into_iter().chain(step.as_deref()).for_each(|bound| self.value(bound));
                }
            }
        }
        self.branch(|this| {
            for (_, variable) in &features.procedures {
                if let PhraseKind::Variable(name) = &variable.kind {
                    this.declare(name, variable.span);
                }
            }
            this.facts.enter_region();
            this.start_round(&iterators);
            this.loop_test(features.before);
            this.branch_body(body, Goal::Effect);
            this.loop_test(features.after);
            for (_, generator) in iterators {
                if let Generator::Step { next, .. } = generator {
                    this.value(next);
                }
            }
        });
    }

    fn loop_features<'p>(&mut self, heads: &'p [LoopHead], goal: Goal, span: Span) -> Features<'p> {
        let names = loop_features::written(heads).map(|(name, _)| (Key::Atom(name.text.clone()), name.span));
        self.diagnostics.extend(repeats("loop feature", names));
        let mut features = Features::of(heads);
        self.diagnostics.append(&mut features.mistakes);
        features.defaults.iter().for_each(|default| self.value(default));
        match (features.has_unknown, loop_features::has_value(heads), goal) {
            (false, true, Goal::Effect) => _ = self.report(mistakes::unused_loop_result(span)),
            (false, false, _) => {
                self.expect_statement(
                    goal,
                    span,
                    "without a feature such as `collect:`, a loop is a statement",
                );
            }
            _ => {}
        }
        features
    }

    /// Declares the variables of the generators: first those that count, then the others in order.
    fn start_round(&mut self, iterators: &[(&Phrase, &Generator)]) {
        for (pattern, generator) in iterators {
            if let (PhraseKind::Variable(name), true) = (&bare(pattern).kind, generator.counts()) {
                self.declare(name, bare(pattern).span);
            }
        }
        for (pattern, generator) in iterators {
            let pattern = bare(pattern);
            if matches!(generator, Generator::List(_) | Generator::Range { .. }) {
                self.facts.enter_region();
            }
            if !(generator.counts() && matches!(pattern.kind, PhraseKind::Variable(_))) {
                let declared = self.declare_all(pattern_variables(pattern));
                self.scope.part(slice::from_ref(pattern), &declared);
                self.phrase(pattern, Goal::VISIBLE);
            }
            if let Generator::Step { condition, .. } = generator {
                self.loop_test(condition.as_deref());
            }
        }
    }

    /// Visits a test on which the rest of a round depends.
    fn loop_test(&mut self, test: Option<&Phrase>) {
        if let Some(test) = test {
            self.condition(test);
            self.facts.enter_region();
        }
    }
}
