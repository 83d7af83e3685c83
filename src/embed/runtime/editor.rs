//! A runtime that an editor of Mozart's feeds. For the front ends, and no promise.

use std::path::PathBuf;
use std::time::Duration;

use super::Runtime;
use crate::diagnostic::frames::{self, Verdict};
use crate::embed::bridge::Patience;
use crate::embed::host::Setback;
use crate::embed::{Builder, Error, ErrorKind, Source};
use crate::library::Call;
use crate::runtime::{Query, Waiting};
use crate::scheduler::Halt;

/// How long a busy query keeps the next one waiting. Short ones thus take effect in the order of their feeding.
const HEAD_START: Duration = Duration::from_millis(500);
/// How long a unit keeps the next of its query waiting, and how long news waits for the threads to come to rest.
const TICK: Duration = Duration::from_secs(1);

/// Compiles and starts queries in one global environment.
pub struct EditorSession {
    runtime: Runtime,
}

/// What the compiler has to say about a query.
pub struct Answer<'a> {
    /// Its text, unless the switch `echoqueries` is off.
    pub echo: Option<&'a str>,
    /// Its errors and warnings, in Mozart's frames.
    pub messages: String,
    /// The new variables in the order of their names, a procedure's with its arity.
    pub declared: Vec<(String, Option<usize>)>,
    /// The kernel form, if a switch asks for a listing.
    pub listing: Option<String>,
    /// Whether that switch asks for the emulator's code.
    pub wants_code: bool,
    /// Whether it was accepted.
    pub verdict: Verdict,
}

impl EditorSession {
    /// `insert_path` replaces the working directory as the place where `\insert` looks last.
    pub fn start(builder: Builder, insert_path: Option<Vec<PathBuf>>) -> Result<Self, Error> {
        let runtime = builder.for_editor().build()?;
        insert_path.into_iter().for_each(|folders| runtime.names.lock().set_insert_path(folders));
        Ok(Self { runtime })
    }

    /// Compiles a query, has it answered, and then starts it.
    pub fn feed(&self, source: Source, answer: impl FnOnce(Answer)) {
        let sources = self.runtime.sources();
        let file = source.add_to(sources);
        let query = self.runtime.names.lock().enter_query(file);
        let Query { is_echoed, diagnostics, declared, listing, wants_code, units } = query;
        answer(Answer {
            echo: is_echoed.then(|| &*sources.get(file).text),
            messages: frames::blocks(&diagnostics, sources, true),
            verdict: Verdict::on(&diagnostics),
            declared,
            listing,
            wants_code,
        });
        self.run(units);
    }

    fn run(&self, units: Vec<Waiting>) {
        let (host, activity) = (&self.runtime.host, self.runtime.activity(&units));
        self.runtime.launch(units, activity.clone());
        let ended = activity.ended.clone();
        let until_ended = move |call: &mut Call| {
            let ended = ended.get(call);
            Ok(call.determined(ended).map(drop)?)
        };
        host.perform(Patience::Idle, None, until_ended).wait_for(Some(HEAD_START));
        let units = host.units();
        host.post(move |call| units.step_aside(call.worker, &*activity));
    }

    /// Sees to it that threads which never come to rest hold nothing up. Returns when the runtime has stopped.
    pub fn tend(&self) {
        let (host, program) = (&self.runtime.host, &self.runtime.program);
        let comes_within_tick = |patience| {
            host.perform::<()>(patience, None, |_| Err(Setback::Rest)).wait_for(Some(TICK)).is_some()
        };
        while !comes_within_tick(Patience::Endless) {
            let bulletin = program.bulletin.clone().filter(|_| !comes_within_tick(Patience::Idle));
            let units = host.units();
            host.post(move |call| {
                units.overtake(call.worker, TICK);
                bulletin.iter().for_each(|bulletin| bulletin.publish(call.worker));
            });
        }
    }

    /// Stops the runtime. Fails if that has stopped by itself, for any reason but `{Application.exit 0}`.
    pub fn end(&self) -> Result<(), Error> {
        self.runtime.program.scheduler.halt(Halt::Interrupted);
        // An uncaught exception was reported when it happened.
        self.runtime.host.conclude().or_else(|error| match error.kind() {
            ErrorKind::Interrupted | ErrorKind::Uncaught => Ok(()),
            _ => Err(error),
        })
    }
}
