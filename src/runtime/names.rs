//! The one global environment: what its names stand for, and translating text in it.

use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::fault::{Cause, Fault};
use super::front::{self, Translation};
use super::plan::{self, Globals, Slot, Waiting};
use super::query::{self, Query};
use crate::capacity::on_deep_stack;
use crate::diagnostic::{Diagnostic, FileId, SourceKind, Sources};
use crate::kernel::{Options, Origin, Translator, Unit, Var};
use crate::sync::plain::Arc;
use crate::syntax;
use crate::syntax::tree::{Phrase, PhraseKind};

pub struct Names {
    sources: Arc<Sources>,
    functional: bool,
    translator: Translator,
    /// The variables of the names that are not hidden, except those of a program that was run as a whole.
    globals: Globals,
}

/// An entry that has been translated, and has declared nothing yet.
pub struct Entered {
    pub units: Vec<Unit>,
    pub warnings: Vec<Diagnostic>,
    /// The scope after it.
    translator: Translator,
    /// Whether it is a file that is one functor.
    is_application: bool,
}

/// How many arguments the procedure in a global variable takes, if it holds one.
type Arity<'a> = dyn Fn(Arc<Slot>) -> Option<usize> + Sync + 'a;

impl Names {
    /// If `functional`, only the strictly functional subset of Oz is accepted.
    pub fn new(sources: Arc<Sources>, functional: bool) -> Self {
        Self { sources, functional, translator: front::translator(), globals: Globals::default() }
    }

    pub fn visible(&self) -> Vec<Var> {
        self.translator.globals()
    }

    pub fn slot(&self, name: &str) -> Option<Arc<Slot>> {
        self.globals.get(&self.translator.global(name)?.id).cloned()
    }

    /// The global variables that these units take from earlier entries, oldest first.
    pub fn used_by(&self, units: &[Unit]) -> Vec<(Var, Arc<Slot>)> {
        let is_used = |global: &Var| units.iter().any(|unit| unit.body.free.contains(global));
        let with_slot = |global: Var| Some((global.clone(), self.globals.get(&global.id)?.clone()));
        self.visible().into_iter().filter(is_used).filter_map(with_slot).collect()
    }

    /// Translates a whole program, whose own names are not kept. Also gives the variables that it can see.
    pub(super) fn translate_program(&self, file: FileId) -> Result<(Translation, Globals), Fault> {
        let options = Options { functional: self.functional, ..Options::default() };
        Ok((
            front::translate(&self.sources, &mut self.translator.clone(), file, options)?,
            self.globals.clone(),
        ))
    }

    pub fn translate_entry(&self, file: FileId, arity: &Arity) -> Result<Entered, Fault> {
        let (sources, mut translator) = (&*self.sources, self.translator.clone());
        let translate = || {
            let mut parsed = syntax::parse_with(sources, file, &mut translator.directives);
            let is_application = sources.get(file).path.is_some()
                && matches!(&parsed.units[..], [Ok(unit)] if unit.declare.is_none()
                    && matches!(unit.phrases[..], [Phrase { kind: PhraseKind::Functor(_), .. }]));
            if let [Ok(unit)] = &mut parsed.units[..]
                // The functional subset has no `$`.
                && !self.functional
                && let (None, [call]) = (unit.declare, &mut unit.phrases[..])
            {
                self.ask_for_result(call, arity);
            }
            let options =
                Options { functional: self.functional, interactive: !is_application, module: false };
            let (units, diagnostics): (Vec<_>, Vec<_>) =
                translator.translate_file(sources, &parsed, options).into_iter().unzip();
            (units, diagnostics.concat(), is_application)
        };
        let (units, diagnostics, is_application) = on_deep_stack(translate).map_err(Fault::no_compiler)?;
        match units.into_iter().collect() {
            Some(units) => Ok(Entered { units, warnings: diagnostics, translator, is_application }),
            None => Err(Fault::new(Cause::Refused, diagnostics)),
        }
    }

    /// Turns `{F X}` into `{F X $}` if `F` takes one argument more, which only its value may tell.
    fn ask_for_result(&self, phrase: &mut Phrase, arity: &Arity) {
        let PhraseKind::Call { callee, args } = &mut phrase.kind else { return };
        let PhraseKind::Variable(name) = &callee.kind else { return };
        let has_marker = self.sources.text(phrase.span).contains('$');
        if !has_marker && self.slot(name).and_then(arity) == Some(args.len() + 1) {
            args.push(Phrase { kind: PhraseKind::Dollar, span: phrase.span, height: 1 });
        }
    }

    /// Declares an entry's names. Gives its units, and the variable for the expression that it ends in.
    pub fn enter(&mut self, entered: Entered, shows_value: bool) -> (Vec<Waiting>, Option<Arc<Slot>>) {
        let Entered { mut units, translator, is_application, .. } = entered;
        let (mut retained, mut value) = (translator.globals(), None);
        for unit in units.iter_mut().filter(|_| !is_application) {
            value = unit.value.take();
            if let Some(value) = value.as_ref().filter(|_| shows_value) {
                unit.body = plan::followed_by(&unit.body, "System.show", value, &[]);
            }
        }
        retained.extend(value.clone());
        let units = plan::plan(units, &mut self.globals, &retained);
        let value = value.and_then(|value| self.globals.get(&value.id).cloned());
        self.adopt(translator);
        (units, value)
    }

    /// Translates what an editor feeds as a file would be, and declares its names if it is to run.
    pub fn enter_query(&mut self, file: FileId) -> Query {
        let (sources, mut translator) = (&*self.sources, self.translator.clone());
        let is_echoed = query::is_on(&translator.directives.switches, "echoqueries");
        let mut query = Query { is_echoed, ..Query::default() };
        let translate = || {
            let options = Options { functional: self.functional, ..Options::default() };
            let translation = front::translate_here(sources, &mut translator, file, options);
            let is_refused = translation.is_refused();
            query.diagnostics = translation.diagnostics;
            (!is_refused).then(|| {
                query.describe(&translation.units, &translation.switches);
                query::is_to_run(&translation.switches).then_some(translation.units)
            })
        };
        match on_deep_stack(translate) {
            Ok(Some(Some(mut units))) => {
                // A functor that has a name is only defined. One that has none is run as an application.
                units.iter_mut().for_each(|unit| _ = unit.value.take_if(|it| it.origin == Origin::Source));
                query.units = plan::plan(units, &mut self.globals, &translator.globals());
                self.adopt(translator);
            }
            Ok(Some(None)) => self.translator.directives = translator.directives,
            Ok(None) => {}
            Err(error) => query.diagnostics = Fault::no_compiler(error).diagnostics,
        }
        query
    }

    pub fn set_insert_path(&mut self, folders: Vec<PathBuf>) {
        self.translator.directives.insert_path = folders;
    }

    /// A new global variable, unless no variable can have this name. With `inputs`, the compiler takes it for
    /// a function of that many arguments.
    pub fn declare(&mut self, name: &str, inputs: Option<usize>) -> Option<Arc<Slot>> {
        if !front::is_variable(name) {
            return None;
        }
        let text = match inputs {
            Some(inputs) => format!("declare fun {{{name}{}}} unit end", " _".repeat(inputs)),
            None => format!("declare {name}"),
        };
        let file = self.sources.add("<host>", None, text, SourceKind::Library);
        let mut translator = self.translator.clone();
        // Only the scope is wanted. The text is flat, so any stack will do.
        front::translate_here(&self.sources, &mut translator, file, Options::default());
        self.globals.insert(translator.global(name)?.id, Arc::default());
        self.adopt(translator);
        self.slot(name)
    }

    /// Takes on a translator's scope, and lets go of the variables that it hides.
    fn adopt(&mut self, translator: Translator) {
        let visible: FxHashSet<u32> = translator.globals().iter().map(|variable| variable.id).collect();
        self.globals.retain(|id, _| visible.contains(id));
        self.translator = translator;
    }
}
