//! A runtime that does the work of Mozart's batch compiler. For the front ends, and no promise.

use std::path::PathBuf;

use super::Runtime;
use crate::embed::{Builder, Entry, Error, Findings, Source};
use crate::runtime::{Batch, Goal, Prepared, Waiting};
use crate::scheduler::Halt;

/// Compiles files in turn, and runs what has to run at compile time.
pub struct BatchCompiler {
    runtime: Runtime,
    batch: Batch,
}

/// A file that has been compiled, and of which nothing has run.
pub struct Compiled {
    /// Its errors and warnings.
    pub findings: Findings,
    /// The files that it inserts.
    pub inserted: Vec<PathBuf>,
    /// Its kernel form, if that was the goal.
    pub listing: String,
    units: Vec<Waiting>,
}

impl BatchCompiler {
    /// Each of the `macros` is defined or undefined in turn. `\insert` looks along `insert_path` last.
    pub fn start(
        builder: Builder,
        macros: &[(String, bool)],
        insert_path: Vec<PathBuf>,
    ) -> Result<Self, Error> {
        Ok(Self { runtime: builder.build()?, batch: Batch::new(macros, insert_path) })
    }

    /// Translates a file for its goal.
    pub fn compile(&mut self, source: Source, goal: &Goal) -> Compiled {
        let sources = self.runtime.host.sources();
        let Prepared { diagnostics, inserted, listing, units } =
            self.batch.prepare(sources, source.add_to(sources), goal);
        Compiled { findings: Findings::new(diagnostics, sources.clone()), inserted, listing, units }
    }

    /// Runs a file's statements, or evaluates and pickles its expression, and waits for the end of that.
    pub fn run(&self, compiled: Compiled) -> Result<(), Error> {
        let activity = self.runtime.activity(&compiled.units);
        let entry = Entry::new(&self.runtime.host, activity.clone(), None);
        self.runtime.launch(compiled.units, activity);
        entry.wait().map(drop)
    }

    /// Whether something that ran has stopped the runtime. [`end`](Self::end) then says why.
    pub fn has_stopped(&self) -> bool {
        self.runtime.has_stopped()
    }

    /// Stops whatever threads are left, and says how the runtime ended.
    pub fn end(self) -> Result<(), Error> {
        self.runtime.program.scheduler.halt(Halt::Exit(0));
        self.runtime.host.conclude()
    }
}
