//! The walk through a list comprehension.

use std::slice;

use super::Walk;
use super::place::Goal;
use crate::analysis::introduced::pattern_variables;
use crate::analysis::lint::distinct::{Key, repeats};
use crate::analysis::lint::habits;
use crate::analysis::{limits, mistakes};
use crate::diagnostic::Span;
use crate::syntax::shape::{bare, constant};
use crate::syntax::tree::{Comprehension, Draw, Generator, Level, Phrase};

impl Walk<'_> {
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
                levels.iter().for_each(|level| this.level(level));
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
    fn level(&mut self, level: &Level) {
        let unknown = level.flags.iter().filter(|flag| &*flag.text != "lazy");
        self.diagnostics.extend(unknown.map(mistakes::unknown_level_flag));
        let flags = level.flags.iter().map(|flag| (Key::Atom(flag.text.clone()), flag.span));
        self.diagnostics.extend(repeats("flag", flags));
        level.draws.iter().for_each(|draw| self.value(draw.generator.start()));

        self.facts.enter_region();
        // An element of a list is at hand only when no generator has ended. The others are there for the tests.
        let (taken, computed): (Vec<_>, Vec<_>) =
            level.draws.iter().partition(|draw| matches!(draw.generator, Generator::List(_)));
        computed.into_iter().for_each(|draw| self.declare_element(&draw.pattern));
        for Draw { pattern, generator, .. } in &level.draws {
            self.report(habits::loop_variable(pattern));
            match generator {
                Generator::Range { to, .. } => {
                    self.report(habits::endless_range(pattern, to));
                    self.value(to);
                }
                Generator::Step { condition, .. } => self.loop_test(condition.as_deref()),
                Generator::List(_) | Generator::Function(_) => {}
            }
            self.facts.enter_region();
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
    pub(super) fn declare_element(&mut self, pattern: &Phrase) {
        let pattern = bare(pattern);
        let declared = self.declare_all(pattern_variables(pattern));
        self.scope.part(slice::from_ref(pattern), &declared);
        self.phrase(pattern, Goal::VISIBLE);
    }
}
