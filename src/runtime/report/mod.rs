//! Says how a program ended, in the program's own terms.

mod awaited;
mod exception;
mod limits;
mod mentions;
mod suspension;
mod too_late;

pub(super) use exception::uncaught;
pub(super) use suspension::{host_deadlock, suspended, wait_of};

use super::supervisor::Core;
use super::{Error, ErrorKind};
use crate::diagnostic::{Diagnostic, Span};
use crate::scheduler::{Halt, Place};
use crate::store::Mutator;

/// For a runtime whose workers have ended.
pub(super) fn ending(core: &Core, heap: &Mutator, was_refused: bool) -> Result<(), Error> {
    let mut progress = std::mem::take(&mut *core.progress.lock());
    let cut_short = |kind| Some((kind, vec![limits::report(core, kind, &progress.cut_short, heap)]));
    let halt = match core.scheduler.halted().unwrap_or(Halt::Shutdown) {
        Halt::Exit(0) | Halt::OutputClosed => None,
        Halt::Exit(status) => Some((ErrorKind::Exit(status), Vec::new())),
        Halt::Memory => cut_short(ErrorKind::MemoryLimit),
        Halt::Steps => cut_short(ErrorKind::StepLimit),
        Halt::Timeout => cut_short(ErrorKind::Timeout),
        Halt::Interrupted => cut_short(ErrorKind::Interrupted),
        Halt::Uncaught => Some((ErrorKind::Uncaught, progress.fatal.take().into_iter().collect())),
        Halt::Panicked => {
            Some((ErrorKind::Internal, vec![Diagnostic::error("ozflow has a bug, and had to stop")]))
        }
        Halt::Shutdown if core.units.lock().have_all_ended() => {
            core.report(suspension::leftovers(core, heap).as_slice());
            None
        }
        Halt::Shutdown => Some((ErrorKind::Deadlock, vec![suspension::deadlock(core, heap)])),
    };
    let lost = |fault| (ErrorKind::Io, vec![Diagnostic::error(format!("cannot write the output: {fault}"))]);
    let halt = halt.or_else(|| core.services.output_fault().map(lost));
    // What went wrong earlier, and was reported then, is the likely cause of a deadlock.
    let earlier = [(was_refused, ErrorKind::Refused), (progress.has_failed, ErrorKind::Uncaught)];
    let earlier = earlier.into_iter().find_map(|(happened, kind)| happened.then_some(kind));
    match (halt, earlier) {
        (Some((ErrorKind::Deadlock, diagnostics)), Some(kind)) | (Some((kind, diagnostics)), _) => {
            Err(core.error(kind, diagnostics))
        }
        (None, Some(kind)) => Err(core.error(kind, Vec::new())),
        (None, None) => Ok(()),
    }
}

impl Core {
    fn is_in_program(&self, span: Span) -> bool {
        !self.services.sources.get(span.file).is_library
    }

    /// The newest call that is the program's own.
    fn first_in_program<'a>(&self, places: impl IntoIterator<Item = &'a Place>) -> Option<&'a Place> {
        places.into_iter().find(|place| self.is_in_program(place.span))
    }

    /// `file:line:column`
    fn position(&self, span: Span) -> String {
        let location = self.services.sources.location(span);
        format!("{}:{}:{}", location.file, location.line, location.column)
    }

    /// A phrase that spans lines is pointed at by its first, so that a report stays short.
    fn first_line(&self, span: Span) -> Span {
        let line = self.services.sources.text(span).lines().next().unwrap_or_default();
        Span { end: span.start + line.trim_end().len() as u32, ..span }
    }
}

/// `1 thread`, `1,000 threads`
fn threads(count: u64) -> String {
    format!("{} thread{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// `1,000`
fn grouped(count: u64) -> String {
    let digits = count.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}
