//! The walk through the forms that declare names: procedures, classes, functors and loops.

use std::{mem, slice};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Walk;
use super::phrases::Operand;
use super::place::Goal;
use crate::analysis::environment::LibraryName;
use crate::analysis::introduced::private_names;
use crate::analysis::limits;
use crate::analysis::lint::distinct::{Key, repeats};
use crate::analysis::lint::habits;
use crate::analysis::loop_features::{self, Features};
use crate::analysis::mistakes::{self, Enclosing};
use crate::analysis::resolution::Declaration;
use crate::diagnostic::Span;
use crate::syntax::shape::{bare, constant, exported_feature, nesting_markers};
use crate::syntax::tree::{
    Body, Class, Definitions, Functor, Generator, Import, LoopHead, Method, Name, Phrase, PhraseKind,
    Procedure,
};

impl Walk<'_> {
    pub(super) fn procedure(&mut self, procedure: &Procedure, span: Span) {
        self.branch(|this| {
            let (patterns, has_result) = this.head(procedure);
            let is_nested =
                patterns.iter().any(|pattern| !nesting_markers(slice::from_ref(pattern)).is_empty());
            // A result inside a pattern is not at hand to be needed before the body has matched.
            if this.is_lazy(&procedure.flags, procedure.is_function || (has_result && !is_nested)) {
                this.facts.enter_region();
            }
            let enclosing = Enclosing { head: procedure.head_span, has_result, is_method: false };
            this.chain(patterns.len(), span, |this| {
                for pattern in patterns {
                    match &pattern.kind {
                        PhraseKind::Variable(repeated) => _ = this.resolve(repeated, pattern.span),
                        _ => this.pattern(pattern, true),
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
                PhraseKind::Dollar => arity -= usize::from(procedure.is_function),
                _ => {
                    self.atom_parameters.note_parameter(self.sources, procedure, position);
                    patterns.push(param);
                }
            }
        }
        for marker in nesting_markers(&procedure.params) {
            match procedure.is_function {
                true => _ = self.report(mistakes::marker_in_function_head(marker)),
                false => self.result_parameter(&mut result, marker),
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

    /// Declares the modules and their named fields. An unsupported one gets a warning only if it is used.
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
            self.value(generator.start());
            if let Generator::Range { to, step, .. } = generator {
                [to].into_iter().chain(step.as_deref()).for_each(|bound| self.value(bound));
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
                self.declare_element(pattern);
            }
            if let Generator::Step { condition, .. } = generator {
                self.loop_test(condition.as_deref());
            }
        }
    }

    /// Visits a test on which the rest of a round depends.
    pub(super) fn loop_test(&mut self, test: Option<&Phrase>) {
        if let Some(test) = test {
            self.condition(test);
            self.facts.enter_region();
        }
    }
}
