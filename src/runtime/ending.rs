//! Notes what goes wrong while a program runs, and says afterwards how it ended.

use std::time::Duration;

use super::fault::{Cause, Fault};
use super::inspector::Inspector;
use super::messages::Messages;
use super::units::Units;
use crate::diagnostic::Diagnostic;
use crate::library::Services;
use crate::report::{self, Limit};
use crate::scheduler::{Halt, Place};
use crate::store::{Mutator, Task};
use crate::sync::plain::{Arc, Mutex};

/// A report names this many of the threads that were runnable on each worker.
const MAX_CUT_SHORT: usize = 16;

pub(super) struct Ending {
    services: Arc<Services>,
    inspector: Arc<Inspector>,
    units: Arc<Units>,
    messages: Messages,
    timeout: Option<Duration>,
    has_all_memory: bool,
    notes: Mutex<Notes>,
}

#[derive(Default)]
struct Notes {
    was_refused: bool,
    has_failed: bool,
    /// The exception that stopped the program.
    fatal: Option<Diagnostic>,
    /// The calls of each thread that a halt cut short.
    cut_short: Vec<Vec<Place>>,
}

impl Ending {
    pub fn new(
        services: Arc<Services>,
        inspector: Arc<Inspector>,
        units: Arc<Units>,
        messages: Messages,
        timeout: Option<Duration>,
        has_all_memory: bool,
    ) -> Self {
        Self { services, inspector, units, messages, timeout, has_all_memory, notes: Mutex::default() }
    }

    /// The program runs without some of its units.
    pub fn note_refusal(&self) {
        self.notes.lock().was_refused = true;
    }

    /// The program goes on after this failure, which is reported at once.
    pub fn note_failure(&self, diagnostic: &Diagnostic) {
        self.notes.lock().has_failed = true;
        self.messages.report(std::slice::from_ref(diagnostic));
    }

    /// This exception stops the program. Says whether it is the first, which alone is reported.
    pub fn note_fatal(&self, diagnostic: Diagnostic) -> bool {
        let notes = &mut *self.notes.lock();
        let is_first = !std::mem::replace(&mut notes.has_failed, true);
        if is_first {
            notes.fatal = Some(diagnostic);
        }
        is_first
    }

    /// These threads of one worker could have run on.
    pub fn note_cut_short(&self, runnable: &[Task]) {
        let calls = runnable.iter().take(MAX_CUT_SHORT).map(|task| self.inspector.calls(*task));
        self.notes.lock().cut_short.extend(calls);
    }

    fn deadlock(&self, heap: &Mutator) -> Diagnostic {
        let mut diagnostic = self.inspector.deadlock(heap);
        if self.services.windows.is_one_unattended() {
            // The other notes would blame the window's own threads.
            diagnostic.notes =
                vec!["a window is open, but this run has no user who could click in it".into()];
        }
        if self.services.has_choice_without_engine(heap) {
            diagnostic.notes.clear();
            diagnostic = report::search::choice_without_engine(diagnostic);
        }
        diagnostic
    }

    /// For a program whose workers have ended. `lost_output` says why its output could not be written.
    pub fn verdict(
        &self,
        halt: Halt,
        lost_output: impl FnOnce() -> Option<String>,
        heap: &Mutator,
    ) -> Result<(), Fault> {
        let notes = std::mem::take(&mut *self.notes.lock());
        let cut_short =
            |cause, limit| Some(Fault::new(cause, [self.inspector.cut_short(limit, &notes.cut_short, heap)]));
        let fault = match halt {
            Halt::Exit(0) | Halt::OutputClosed => None,
            Halt::Exit(status) => Some(Fault::new(Cause::Exit(status), [])),
            Halt::Memory => {
                let bytes = heap.shared().options().limit_bytes;
                cut_short(Cause::MemoryLimit, Limit::Memory { bytes, is_all: self.has_all_memory })
            }
            Halt::Steps => cut_short(Cause::StepLimit, Limit::Steps),
            Halt::Timeout => cut_short(Cause::Timeout, Limit::Time(self.timeout.unwrap_or_default())),
            Halt::Interrupted => cut_short(Cause::Interrupted, Limit::Interrupt),
            Halt::Uncaught => Some(Fault::new(Cause::Uncaught, notes.fatal)),
            Halt::Panicked => {
                Some(Fault::new(Cause::Bug, [Diagnostic::error("ozflow has a bug, and had to stop")]))
            }
            Halt::Shutdown if self.units.have_all_ended() => {
                self.messages.report(self.inspector.leftovers(heap).as_slice());
                None
            }
            Halt::Shutdown => Some(Fault::new(Cause::Deadlock, [self.deadlock(heap)])),
        };
        let lost =
            |why| Fault::new(Cause::Io, [Diagnostic::error(format!("cannot write the output: {why}"))]);
        let earlier = [(notes.was_refused, Cause::Refused), (notes.has_failed, Cause::Uncaught)];
        let earlier = earlier.into_iter().find_map(|(happened, cause)| happened.then_some(cause));
        match (fault.or_else(|| lost_output().map(lost)), earlier) {
            // What went wrong earlier, and was reported then, is the likely cause of a deadlock.
            (Some(Fault { cause: Cause::Deadlock, diagnostics }), Some(cause)) => {
                Err(Fault { cause, diagnostics })
            }
            (Some(fault), _) => Err(fault),
            (None, Some(cause)) => Err(Fault::new(cause, [])),
            (None, None) => Ok(()),
        }
    }
}
