//! What an interactive front end asks about a runtime: names, threads and translations.

use super::host::Patience;
use super::supervisor::Core;
use super::{Error, Runtime, Source, error, front, report};
use crate::kernel::{self, Listing};
use crate::library::print::write_atom;
use crate::library::{Call, Stop, catalogue};
use crate::store::Feature;

impl Runtime {
    /// The global and library names that start with `prefix`, in order. After a dot, they are the fields of a
    /// module or of a global record.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// assert_eq!(runtime.completions("List.takeW"), ["List.takeWhile", "List.takeWhileInd"]);
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn completions(&self, prefix: &str) -> Vec<String> {
        let mut candidates: Vec<String> = match prefix.split_once('.') {
            Some((subject, _)) => {
                self.fields(subject).into_iter().map(|field| format!("{subject}.{field}")).collect()
            }
            None => {
                let globals = self.names.lock().translator.globals();
                let library = catalogue::names().filter(|name| !INTERNAL_MODULES.contains(name));
                globals
                    .iter()
                    .map(|global| global.name.to_string())
                    .chain(library.map(String::from))
                    .collect()
            }
        };
        candidates.retain(|candidate| candidate.starts_with(prefix));
        candidates.sort();
        candidates.dedup();
        candidates
    }

    /// As they are written in source.
    fn fields(&self, name: &str) -> Vec<String> {
        let written = |field: &str| {
            let mut text = String::new();
            write_atom(&mut text, field);
            text
        };
        let Some(subject) = self.names.lock().handle(&self.core, name) else {
            return catalogue::module(name)
                .into_iter()
                .flat_map(|module| module.fields())
                .map(|(field, _)| written(field))
                .collect();
        };
        let features = move |_: &Core, call: &mut Call| {
            let entries =
                subject.get(call).resolve().as_record().into_iter().flat_map(|record| record.entries());
            Ok(entries
                .filter_map(|(feature, _)| Some(written(Feature::word(feature).as_atom()?.text())))
                .collect())
        };
        self.core.perform(Patience::Endless, None, features).wait().unwrap_or_default()
    }

    /// A report of the threads that are suspended: where each was started, where it waits, and for what.
    /// It is empty if there are none.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// runtime.feed("declare X in {Wait X}")?.settle(std::time::Duration::MAX)?;
    /// assert!(runtime.threads()?.contains("waits for `X`"));
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn threads(&self) -> Result<String, Error> {
        let mut has_collected = false;
        let list = move |core: &Core, call: &mut Call| {
            // Busy workers keep their own lists of parked threads until the next collection.
            if !std::mem::replace(&mut has_collected, true) {
                call.shared().request_collection();
                return Err(Stop::Yield.into());
            }
            Ok(error::render(
                report::suspended(core, call).as_slice(),
                &core.services.sources,
                core.settings.colour,
            ))
        };
        self.core.perform(Patience::Endless, None, list).wait()
    }

    /// What [feeding](Self::feed) this text would run, in the kernel language. Nothing is run or declared.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// assert!(runtime.kernel("fun {Same X} X end")?.contains("Same = proc {$ X R}"));
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn kernel(&self, source: impl Into<Source>) -> Result<String, Error> {
        let (_, mut units, _) = self.names.lock().translate_entry(&self.core, source.into(), false)?;
        units.iter_mut().for_each(|unit| unit.value = None);
        front::on_deep_stack(move || Listing::new(&kernel::strict(&units)).text().to_owned())
            .map_err(|error| Error::io("the compiler could not be started", &error))
    }
}

/// They support translated code, and are of no use at a prompt.
const INTERNAL_MODULES: [&str; 3] = ["Kernel", "Linker", "Arguments"];
