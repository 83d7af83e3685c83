//! The one global environment: what its names stand for, and translating entries in it.

use rustc_hash::FxHashSet;

use super::host::Patience;
use super::supervisor::Core;
use super::units::Globals;
use super::{Error, ErrorKind, Handle, Runtime, Source, Value, front};
use crate::diagnostic::{SourceKind, Sources, printable};
use crate::kernel::{Options, Translator, Unit};
use crate::library::{self, Call, Loader, catalogue};
use crate::store::Kind;
use crate::syntax::tree::{Phrase, PhraseKind};
use crate::syntax::{self, TokenClass};

pub(super) struct Names {
    pub translator: Translator,
    /// The variables of the names that are not hidden, except those of a program that was run as a whole.
    pub globals: Globals,
}

impl Names {
    pub fn new() -> Self {
        Self { translator: front::translator(), globals: Globals::default() }
    }

    /// Takes on a translator's scope, and lets go of the variables that it hides.
    pub fn adopt(&mut self, translator: Translator) {
        let visible: FxHashSet<u32> = translator.globals().iter().map(|variable| variable.id).collect();
        self.globals.retain(|id, _| visible.contains(id));
        self.translator = translator;
    }

    pub fn handle(&self, core: &Core, name: &str) -> Option<Handle> {
        Some(Handle::new(core, self.globals.get(&self.translator.global(name)?.id)?.clone(), None))
    }

    /// Gives the scope after the entry, its units, and whether it is a file that is one functor.
    pub fn translate_entry(
        &self,
        core: &Core,
        source: Source,
        warns: bool,
    ) -> Result<(Translator, Vec<Unit>, bool), Error> {
        let (sources, mut translator) = (&*core.services.sources, self.translator.clone());
        let (file, may_wait) = (source.add_to(sources), !core.is_on_worker());
        core.host.release_worker();
        let translate = || {
            let mut parsed = syntax::parse(sources, file);
            let is_application = sources.get(file).path.is_some()
                && matches!(&parsed.units[..], [Ok(unit)] if unit.declare.is_none()
                    && matches!(unit.phrases[..], [Phrase { kind: PhraseKind::Functor(_), .. }]));
            if let [Ok(unit)] = &mut parsed.units[..]
                && let (None, [call], true) = (unit.declare, &mut unit.phrases[..], may_wait)
            {
                self.ask_for_result(core, call);
            }
            let options =
                Options { functional: core.settings.functional, interactive: !is_application, module: false };
            let (units, diagnostics): (Vec<_>, Vec<_>) =
                translator.translate_file(sources, &parsed, options).into_iter().unzip();
            (units, diagnostics.concat(), is_application)
        };
        let (units, diagnostics, is_application) = front::on_deep_stack(translate)
            .map_err(|error| Error::io("the compiler could not be started", &error))?;
        let Some(units) = units.into_iter().collect() else {
            return Err(core.error(ErrorKind::Refused, diagnostics));
        };
        core.report(if warns { &diagnostics } else { &[] });
        Ok((translator, units, is_application))
    }

    /// Turns `{F X}` into `{F X $}` if `F` takes one argument more, which only its value may tell.
    fn ask_for_result(&self, core: &Core, phrase: &mut Phrase) {
        let PhraseKind::Call { callee, args } = &mut phrase.kind else { return };
        let PhraseKind::Variable(name) = &callee.kind else { return };
        let Some(procedure) = self.handle(core, name) else { return };
        let arity = move |_: &Core, call: &mut Call| {
            let procedure = procedure.get(call).resolve();
            Ok(library::procedure_arity(procedure).filter(|_| !procedure.is(Kind::Instance)))
        };
        let has_marker = core.services.sources.text(phrase.span).contains('$');
        if !has_marker
            && core.perform(Patience::Endless, None, arity).wait().ok() == Some(Some(args.len() + 1))
        {
            args.push(Phrase { kind: PhraseKind::Dollar, span: phrase.span, height: 1 });
        }
    }
}

impl Runtime {
    /// A handle to a variable that was [fed](Self::feed) or [defined](Self::define), or to a library name such
    /// as `Map` or `List.zip`. Any other name gives [`ErrorKind::Refused`].
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// runtime.feed("Answer = 6 * 7")?;
    /// assert_eq!(i64::try_from(runtime.global("Answer")?.wait()?)?, 42);
    /// assert!(runtime.global("Question").is_err());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn global(&self, name: &str) -> Result<Handle, Error> {
        if let Some(handle) = self.names.lock().handle(&self.core, name) {
            return Ok(handle);
        }
        let unknown = Error::plain(ErrorKind::Refused, format!("`{}` is not declared", printable(name)));
        let module = name.split_once('.').map_or(name, |(module, _)| module);
        if !catalogue::names().any(|known| known == module) {
            return Err(unknown);
        }
        let name = name.to_owned();
        let load = move |core: &Core, call: &mut Call| {
            let value = core.library(call.worker, &name).ok_or_else(|| unknown.clone())?;
            Ok(Handle::of(core, call, value, &library::print::brief(value)))
        };
        self.core.perform(Patience::Endless, None, load).wait()
    }

    /// Declares a global variable with this value, as `declare Name = Value` would.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// runtime.define("Prices", vec![3, 4])?;
    /// assert_eq!(runtime.feed("{Length Prices}")?.wait()?, 2.into());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn define(&self, name: &str, value: impl Into<Value>) -> Result<(), Error> {
        self.declare(name, None)?.variable().bind(value)
    }

    /// A new global variable. With `inputs`, the compiler takes it for a function of that many arguments.
    pub(super) fn declare(&self, name: &str, inputs: Option<usize>) -> Result<Handle, Error> {
        let refusal = || {
            let message = format!("`{}` is not the name of an Oz variable, such as `Total`", printable(name));
            Error::plain(ErrorKind::Refused, message)
        };
        if syntax::highlight(name) != [(0..name.len(), TokenClass::Variable)] {
            return Err(refusal());
        }
        let text = match inputs {
            Some(inputs) => format!("declare fun {{{name}{}}} unit end", " _".repeat(inputs)),
            None => format!("declare {name}"),
        };
        let sources: &Sources = &self.core.services.sources;
        let file = sources.add("<host>", None, text, SourceKind::Library);
        let mut names = self.names.lock();
        let mut translator = names.translator.clone();
        // Only the scope is wanted. The text is flat, so any stack will do.
        front::translate_here(sources, &mut translator, file, Options::default());
        names.globals.insert(translator.global(name).ok_or_else(refusal)?.id, Default::default());
        names.adopt(translator);
        names.handle(&self.core, name).ok_or_else(refusal)
    }
}
