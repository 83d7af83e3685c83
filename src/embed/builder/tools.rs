//! What a builder can do with a program besides running it: check it, list it, and trace it.

use std::io;

use super::Builder;
use crate::capacity::on_deep_stack;
use crate::diagnostic::Sources;
use crate::embed::{Engine, Error, ErrorKind, Findings, Runtime, Source, TraceFormat};
use crate::kernel::{Listing, Options};
use crate::report;
use crate::runtime::{Cause, Fault, front, strict_program};
use crate::sync::plain::Arc;
use crate::trace::{Outcome, Recorder};

const TRACE_MAX_STEPS: u64 = 1000;
/// So large that a collection is rare. After one, some values are shown in place of their variables.
const TRACE_NURSERY_BYTES: usize = 64 << 20;

impl Builder {
    /// Compiles a program without starting a runtime. Of the settings, only [`functional`](Self::functional)
    /// counts.
    ///
    /// ```
    /// let findings = ozflow::Runtime::builder().check("{Show 6 * 7}");
    /// assert_eq!(findings.report(false), "");
    /// ```
    pub fn check(self, source: impl Into<Source>) -> Findings {
        let sources = Arc::new(Sources::new());
        let file = source.into().add_to(&sources);
        let options = Options { functional: self.settings.functional, ..Options::default() };
        match on_deep_stack(|| front::check_here(&sources, file, options)) {
            Ok(diagnostics) => Findings::new(diagnostics, sources),
            Err(error) => Error::no_compiler(error).into(),
        }
    }

    /// Translates a program into the kernel language, without running it. The text is Oz, and runs with
    /// the same result. Warnings go to [standard error](Self::stderr).
    ///
    /// ```
    /// let kernel = ozflow::Runtime::builder().kernel("fun {Same X} X end")?;
    /// assert!(kernel.contains("Same = proc {$ X R}"));
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn kernel(mut self, source: impl Into<Source>) -> Result<String, Error> {
        let sources = Arc::new(Sources::new());
        let file = source.into().add_to(&sources);
        let options = Options { functional: self.settings.functional, ..Options::default() };
        let translation = front::translate(&sources, &mut front::translator(), file, options)
            .map_err(|fault| Error::of(fault, sources.clone()))?;
        if translation.is_refused() {
            return Err(Error::of(Fault::new(Cause::Refused, translation.diagnostics), sources));
        }
        let warnings = report::render(&translation.diagnostics, &sources, self.settings.colour);
        // If this fails, there is nowhere left to complain to.
        self.connections
            .stderr
            .take()
            .unwrap_or_else(|| Box::new(io::stderr()))
            .write_all(warnings.as_bytes())
            .ok();
        on_deep_stack(move || Listing::new(&strict_program(translation.units)).text().to_owned())
            .map_err(Error::no_compiler)
    }

    /// Has a [trace](Self::trace) leave out the variables that cannot be reached.
    #[doc(hidden)]
    pub fn trace_collects(mut self, collects: bool) -> Self {
        self.view.collects = collects;
        self
    }

    /// Runs a program on the abstract machine, and writes each step to [standard output](Self::stdout).
    /// What the program prints is part of the trace.
    ///
    /// Threads take turns on one worker, with a virtual clock, so a program always gives the same trace.
    /// The result is that of [`Runtime::run`](crate::Runtime::run). It is [`ErrorKind::StepLimit`] after
    /// [`max_steps`](Self::max_steps) steps, 1,000 by default, and as soon as a state comes back.
    ///
    /// ```
    /// use ozflow::{ErrorKind, Runtime, TraceFormat};
    ///
    /// let error = Runtime::builder().trace("proc {Loop} {Loop} end {Loop}", TraceFormat::Text).unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::StepLimit);
    /// assert!(error.summary().starts_with("endless"));
    /// ```
    pub fn trace(self, source: impl Into<Source>, format: TraceFormat) -> Result<(), Error> {
        self.record(format, |runtime| runtime.run(source))
    }

    /// The text of a trace whose first unit is a prologue. How the program ends is no error: the trace says it.
    pub(in crate::embed) fn trace_entry(
        mut self,
        sources: Arc<Sources>,
        run: impl FnOnce(&Runtime) -> Result<(), Error>,
    ) -> Result<(), Error> {
        (self.settings.sources, self.view.has_prologue) = (Some(sources), true);
        match self.record(TraceFormat::Text, run) {
            Err(error) if !matches!(outcome(Err(&error)), Outcome::Stopped(_)) => Ok(()),
            result => result,
        }
    }

    fn record(
        mut self,
        format: TraceFormat,
        run: impl FnOnce(&Runtime) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let out = self.connections.stdout.take().unwrap_or_else(|| Box::new(io::stdout()));
        let recorder =
            Recorder::new(format, out, self.max_steps.take().unwrap_or(TRACE_MAX_STEPS), self.view);
        self.settings.watch = Some(recorder.watch());
        let seed = self.seed.filter(|_| self.director.is_some()).unwrap_or(0);
        let builder = self.engine(Engine::Machine).seed(seed).nursery(TRACE_NURSERY_BYTES);
        let runtime = builder.stdout(recorder.output()).build()?;
        let result = run(&runtime);
        match (recorder.finish(runtime.sources(), outcome(result.as_ref())), result) {
            (Some(Err(error)), _) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            (Some(Err(error)), _) => Err(Error::io("the trace could not be written", &error)),
            (Some(Ok(ending)), Err(error)) if error.kind() == ErrorKind::StepLimit => {
                Err(Error::plain(ErrorKind::StepLimit, ending))
            }
            (_, result) => result,
        }
    }
}

fn outcome(result: Result<&(), &Error>) -> Outcome {
    let Err(error) = result else { return Outcome::Finished };
    match error.kind() {
        ErrorKind::Exit(status) => Outcome::Exit(status),
        ErrorKind::Deadlock => Outcome::Deadlock,
        ErrorKind::Uncaught => Outcome::Uncaught(error.summary()),
        ErrorKind::StepLimit => Outcome::StepLimit,
        _ => Outcome::Stopped(error.summary()),
    }
}
