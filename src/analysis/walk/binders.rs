//! The walk through the forms that declare names: procedures, classes, functors, guards, loops and
//! comprehensions.

use std::sync::Arc;
use std::{mem, slice};

use super::Walk;
use super::phrases::Operand;
use super::place::Goal;
use crate::analysis::heads::{self, Head};
use crate::analysis::introduced::{pattern_variables, private_names};
use crate::analysis::lint::distinct::{Key, repeats};
use crate::analysis::lint::{habits, results, state};
use crate::analysis::loop_features::{self, Features};
use crate::analysis::mistakes::{self, Enclosing};
use crate::analysis::sorts::Members;
use crate::analysis::{limits, pattern};
use crate::diagnostic::Span;
use crate::syntax::shape::{bare, constant, exported_feature};
use crate::syntax::tree::{
    Body, Class, Combinator, Comprehension, Definitions, Draw, Functor, Generator, GuardedClause, Import,
    Level, LoopHead, Method, Phrase, PhraseKind, Procedure,
};

impl Walk<'_> {
    pub(super) fn procedure(&mut self, procedure: &Procedure, span: Span) {
        self.branch(|this| {
            let Head { patterns, has_result, is_lazy } =
                heads::procedure(procedure, &mut this.names, &mut this.diagnostics);
            for &(position, _) in &patterns {
                this.watch.lower_case.note_parameter(this.sources, procedure, position, span);
            }
            this.watch.usage.note_parameters(
                this.names.known(),
                (procedure.head_span, span),
                procedure.params.iter(),
            );
            let (first_use, first_message) = (this.names.uses.len(), this.diagnostics.len());
            if is_lazy {
                this.names.facts.enter_region();
            }
            let enclosing = Enclosing { head: procedure.head_span, has_result, is_method: false };
            this.chain(patterns.len(), span, |this| {
                for (_, pattern) in patterns {
                    match &pattern.kind {
                        PhraseKind::Variable(repeated) => _ = this.names.resolve(repeated, pattern.span),
                        _ => pattern::in_head(pattern, &mut this.names, &mut this.diagnostics),
                    }
                    this.names.facts.enter_region();
                }
                this.within(enclosing, |this, goal| this.body(&procedure.body, goal));
            });
            if procedure.is_function {
                return this.watch.results.note_function(this.names.known(), procedure, span);
            }
            results::mend_procedure(
                this.names.known(),
                procedure,
                span,
                &mut this.diagnostics[first_message..],
            );
            this.check_results(
                procedure.head_span,
                procedure.params.iter().collect(),
                &procedure.body,
                first_use,
            );
        });
    }

    /// Looks for a result that is forgotten in a body, whose walk began at this use of a name.
    fn check_results(&mut self, head: Span, params: Vec<&Phrase>, body: &Body, first_use: usize) {
        let (known, uses) = (self.names.known(), &self.names.uses[first_use..]);
        self.watch.usage.forgotten_result(known, (head, &params), body, uses);
    }

    /// Runs `visit` for the body of a procedure or method, with the goal of that body.
    fn within(&mut self, enclosing: Enclosing, visit: impl FnOnce(&mut Self, Goal)) {
        let outer = self.place.enclosing.replace(enclosing);
        visit(self, if enclosing.has_result { Goal::visible(true) } else { Goal::Effect });
        self.place.enclosing = outer;
    }

    pub(super) fn class(&mut self, class: &Class) {
        class.parents.iter().chain(&class.properties).for_each(|phrase| self.value(phrase));
        self.names.declare_all(private_names(class));
        for (what, members) in [("attribute", &class.attributes), ("feature", &class.features)] {
            self.member_names(what, members.iter().map(|member| &member.name));
            members.iter().flat_map(|member| &member.value).for_each(|value| self.value(value));
        }
        self.member_names("method", class.methods.iter().map(|method| &method.label));
        let members = Arc::new(Members::of(self.known(), class));
        let outer = self.place.class.replace(members.clone());
        for method in &class.methods {
            self.diagnostics.extend(state::bare_attributes(self.names.known(), &members, method));
            self.branch(|this| this.method(method));
        }
        self.place.class = outer;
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
        let result = heads::method(method, &mut self.names, &mut self.diagnostics);
        let (params, first_use) = (method.params.iter().map(|param| &param.target), self.names.uses.len());
        self.watch.usage.note_parameters(self.names.known(), (method.head_span, method.span), params.clone());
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
        self.check_results(method.head_span, params.collect(), &method.body, first_use);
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
                this.names.resolve(&export.variable.text, export.variable.span);
            }
        });
    }

    /// `require .. prepare ..` or `import .. define ..`
    fn section(&mut self, imports: &[Import], definitions: Option<&Definitions>) {
        self.names.import(imports);
        if let Some(definitions) = definitions {
            self.declaration_part(&definitions.declarations);
            self.statements(&definitions.phrases);
        }
    }

    /// `cond`, `or` or `dis`.
    pub(super) fn guarded(
        &mut self,
        combinator: Combinator,
        clauses: &[GuardedClause],
        otherwise: Option<&Body>,
        goal: Goal,
    ) {
        if let Some(clause) = clauses.iter().find(|clause| goal.wants_value() && clause.body.is_none()) {
            self.report(mistakes::guard_without_value(combinator, clause.guard.span));
            return;
        }
        for GuardedClause { guard, body } in clauses {
            self.branch(|this| {
                this.guard(guard);
                body.iter().for_each(|body| this.branch_body(body, goal));
            });
        }
        otherwise.iter().for_each(|body| self.branch_body(body, goal));
    }

    /// Visits statements that run in a space of their own, where they may fail on purpose. Their names stay in
    /// the caller's scope.
    pub(super) fn guard(&mut self, guard: &Body) {
        let outer =
            (mem::replace(&mut self.place.block, guard.span), mem::replace(&mut self.place.is_tried, true));
        self.declaration_part(&guard.declarations);
        self.statements(&guard.phrases);
        (self.place.block, self.place.is_tried) = outer;
    }

    pub(super) fn for_loop(&mut self, heads: &[LoopHead], body: &Body, goal: Goal, span: Span) {
        let features = self.loop_features(heads, goal, span);
        let iterators: Vec<_> = heads.iter().filter_map(LoopHead::iterator).collect();
        for &(pattern, generator) in &iterators {
            self.watch.lower_case.note_loop_variable(pattern, span);
            self.value(generator.start());
            if let Generator::Range { to, step, .. } = generator {
                [to].into_iter().chain(step.as_deref()).for_each(|bound| self.value(bound));
            }
        }
        self.branch(|this| {
            for (_, variable) in &features.procedures {
                if let PhraseKind::Variable(name) = &variable.kind {
                    this.names.declare(name, variable.span);
                }
            }
            this.names.facts.enter_region();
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
                self.names.declare(name, bare(pattern).span);
            }
        }
        for (pattern, generator) in iterators {
            let pattern = bare(pattern);
            if matches!(generator, Generator::List(_) | Generator::Range { .. }) {
                self.names.facts.enter_region();
            }
            if !(generator.counts() && matches!(pattern.kind, PhraseKind::Variable(_))) {
                self.declare_element(pattern);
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
            self.names.facts.enter_region();
        }
    }

    pub(super) fn comprehension(&mut self, comprehension: &Comprehension, span: Span) {
        let Comprehension { outputs, levels, body } = comprehension;
        let tests = levels.iter().map(|level| level.draws.len() + 1).sum();
        if self.report(limits::comprehension(outputs.len(), tests, span)) {
            return;
        }
        let features = || outputs.iter().filter_map(|output| output.field.feature.as_ref());
        features().for_each(|feature| self.value(feature));
        let keys = features().filter_map(|feature| Some((Key::of(constant(feature)?)?, feature.span)));
        self.diagnostics.extend(repeats("feature", keys));
        self.chain(tests, span, |this| {
            this.branch(|this| {
                levels.iter().for_each(|level| this.level(level, span));
                body.iter().for_each(|body| this.branch_body(body, Goal::Effect));
                for output in outputs {
                    this.branch(|this| {
                        this.loop_test(output.filter.as_ref());
                        this.value(&output.field.value);
                    });
                }
            });
        });
    }

    /// Visits a level, whose names stay in the caller's scope.
    fn level(&mut self, level: &Level, scope: Span) {
        let unknown = level.flags.iter().filter(|flag| &*flag.text != "lazy");
        self.diagnostics.extend(unknown.map(mistakes::unknown_level_flag));
        let flags = level.flags.iter().map(|flag| (Key::Atom(flag.text.clone()), flag.span));
        self.diagnostics.extend(repeats("flag", flags));
        level.draws.iter().for_each(|draw| self.value(draw.generator.start()));

        self.names.facts.enter_region();
        // An element of a list is at hand only when no generator has ended. The others are there for the tests.
        let (taken, computed): (Vec<_>, Vec<_>) =
            level.draws.iter().partition(|draw| matches!(draw.generator, Generator::List(_)));
        computed.into_iter().for_each(|draw| self.declare_element(&draw.pattern));
        for Draw { pattern, generator, .. } in &level.draws {
            self.watch.lower_case.note_loop_variable(pattern, scope);
            match generator {
                Generator::Range { to, .. } => {
                    self.report(habits::endless_range(pattern, to));
                    self.value(to);
                }
                Generator::Step { condition, .. } => self.loop_test(condition.as_deref()),
                Generator::List(_) | Generator::Function(_) => {}
            }
            self.names.facts.enter_region();
        }
        for draw in taken {
            draw.feature.iter().chain([&draw.pattern]).for_each(|pattern| self.declare_element(pattern));
        }
        for draw in &level.draws {
            match &draw.generator {
                Generator::Range { step: Some(next), .. } => self.value(next),
                Generator::Step { next, .. } => self.value(next),
                _ => {}
            }
        }
        self.loop_test(level.filter.as_ref());
    }

    /// Declares the variables of what is unified with each element of a generator.
    fn declare_element(&mut self, pattern: &Phrase) {
        let pattern = bare(pattern);
        let declared = self.names.declare_all(pattern_variables(pattern));
        self.names.scope.part(slice::from_ref(pattern), &declared);
        self.phrase(pattern, Goal::VISIBLE);
    }
}
