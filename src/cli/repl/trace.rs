//! `:trace`, which shows a phrase's steps as they are taken, and can be stopped.

use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};

use ozflow::{Error, Source};

use super::session::{GLANCE, Interrupt, Session};

/// Each write is a whole step. Once nobody listens, writing fails, and that ends the trace.
struct Steps(SyncSender<String>);

impl Write for Steps {
    fn write(&mut self, step: &[u8]) -> io::Result<usize> {
        self.0.send(String::from_utf8_lossy(step).into_owned()).or(Err(io::ErrorKind::BrokenPipe))?;
        Ok(step.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn trace(session: &Session, phrase: &str, interrupt: Interrupt) -> Result<(), Error> {
    let (sender, steps) = mpsc::sync_channel(0);
    let runtime = &*session.runtime;
    std::thread::scope(|scope| {
        let trace = move || runtime.trace(Source::new("<phrase>", phrase), Steps(sender));
        let Ok(tracer) = std::thread::Builder::new().spawn_scoped(scope, trace) else {
            session.remark("the system has no thread to spare for a trace");
            return Ok(());
        };
        loop {
            match steps.recv_timeout(GLANCE) {
                Err(RecvTimeoutError::Disconnected) => break,
                _ if interrupt() => break session.remark("stopped"),
                Ok(step) => session.say(&step),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        drop(steps);
        tracer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
