//! From the syntax tree to the kernel language, one unit at a time.
//!
//! Only units that the analysis has accepted come here, with every name resolved, so nothing can go wrong.
//! `dispatch` hands each phrase to the module for its form, which adds statements to an `emitter` and has
//! the phrases inside it translated through the trait in `phrases`. What needs support at run time becomes a
//! call into the library module `Kernel`; each module here states the calls that it makes.

mod class;
mod comprehension;
mod constraints;
mod control;
mod dispatch;
mod emitter;
mod functor;
mod loop_features;
mod loops;
mod names;
mod operators;
mod pattern;
mod phrases;
mod procedure;
mod relations;
mod structure;

use rustc_hash::FxHashMap;

use self::dispatch::Dispatcher;
use self::emitter::{Emitter, Supply};
use self::names::Names;
use self::phrases::{Goal, Phrases};
use super::build::local;
use super::tree::{Procedure, Unit, Var};
use crate::analysis::{Analysis, Analyzer, DeclarationId, Environment, Layout, Options};
use crate::diagnostic::{Diagnostic, Sources};
use crate::syntax::Directives;
use crate::syntax::tree::Parsed;

/// Translates the units of one program, and keeps the global scope between them.
///
/// A refused unit leaves the scope as it was. To take back several units, keep a clone.
#[derive(Clone, Debug)]
pub struct Translator {
    /// What its next text is to be parsed with.
    pub directives: Directives,
    analyzer: Analyzer,
    supply: Supply,
    /// The variable of each global declaration that is not hidden.
    globals: FxHashMap<DeclarationId, Var>,
}

impl Translator {
    pub fn new(environment: Environment) -> Self {
        Self {
            directives: Directives::default(),
            analyzer: Analyzer::new(environment),
            supply: Supply::default(),
            globals: FxHashMap::default(),
        }
    }

    /// Gives each unit of a file, unless it is refused, with what the analysis has to say about it.
    pub fn translate_file(
        &mut self,
        sources: &Sources,
        file: &Parsed,
        options: Options,
    ) -> Vec<(Option<Unit>, Vec<Diagnostic>)> {
        let analyses = self.analyzer.file(sources, file, options).into_iter();
        let results =
            analyses.map(|analysis| (self.unit(sources, &analysis), analysis.diagnostics)).collect();
        self.globals.retain(|id, var| self.analyzer.global(&var.name) == Some(*id));
        results
    }

    /// The global variable that `name` stands for now.
    pub fn global(&self, name: &str) -> Option<Var> {
        self.globals.get(&self.analyzer.global(name)?).cloned()
    }

    /// The global variables that are not hidden, oldest first.
    pub fn globals(&self) -> Vec<Var> {
        let mut globals: Vec<Var> = self.globals.values().cloned().collect();
        globals.sort_by_key(|var| var.id);
        globals
    }

    fn unit(&mut self, sources: &Sources, analysis: &Analysis<'_>) -> Option<Unit> {
        let layout = analysis.accepted.as_ref()?;
        let mut out = Emitter::new(&mut self.supply);
        let names = Names::new(&analysis.resolution, &self.globals, &mut out);
        let phrases = Dispatcher::new(sources, &names);
        let (locals, body, value) = out.collect(|out| top_level(&phrases, out, layout));

        let mut declared: Vec<Var> = analysis.globals.iter().map(|&id| names.of(id)).collect();
        self.globals.extend(analysis.globals.iter().copied().zip(declared.iter().cloned()));
        declared.extend(value.clone().filter(|value| !declared.contains(value)));
        let body = Procedure::new(None, Vec::new(), local(locals, body, layout.span), layout.span);
        Some(Unit { declared, body, value })
    }
}

/// Translates the phrases of a unit, and returns the variable that holds its value.
fn top_level(inner: &impl Phrases, out: &mut Emitter, layout: &Layout<'_>) -> Option<Var> {
    inner.run_declarations(out, layout.declarations);
    inner.statements(out, layout.statements);
    let phrase = layout.value?;
    if let Some(name) = layout.value_name() {
        inner.phrase(out, phrase, Goal::Effect);
        return Some(inner.names().used(out, name.span));
    }
    let value = out.fresh("Result", phrase.span);
    inner.phrase(out, phrase, Goal::Visible(&value));
    Some(value)
}
