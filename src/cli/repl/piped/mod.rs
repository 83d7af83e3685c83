//! Entries from a pipe or a file, or from a terminal that cannot move its cursor.
//!
//! The `lines` that have arrived are cut into `pieces`, and `scope` declares their names as a file would.

mod lines;
mod pieces;
mod scope;

use std::io::{self, IsTerminal};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use ozflow::{Entry, Error, Runtime, Source};
use parking_lot::Mutex;

use super::session::{self, Session};
use crate::cli::{signals, terminal};
use pieces::{Piece, Pieces};
use scope::Scope;

/// How long the threads that an entry has started or woken may run before the next entry starts beside them.
/// Most end well within it, so that output comes in the order of the entries.
const GRACE: Duration = Duration::from_secs(1);
/// How many definitions are tried together.
const MAX_DEFINITIONS: usize = 32;

pub fn read_entries(mut session: Session, file: Option<Source>) -> Result<ExitCode, Error> {
    let has_typist = io::stdin().is_terminal();
    let ctrl_c = CtrlC::watch(has_typist);
    let interrupt = &mut || ctrl_c.was_pressed.swap(false, Ordering::Relaxed);
    *ctrl_c.runtime.lock() = Arc::downgrade(&session.runtime);

    let (mut input, mut scope) = (Pieces::new(has_typist), Scope::new(&session.runtime));
    let (mut is_busy, mut application) = (false, None);
    file.into_iter().for_each(|file| session.run(file, interrupt));
    while !session.runtime.has_stopped()
        && let Some(piece) = ctrl_c.at_prompt(|| input.next())
    {
        interrupt();
        if piece.is_command() {
            if session.obey(&piece.text, interrupt).is_break() {
                return Ok(ExitCode::SUCCESS);
            }
            *ctrl_c.runtime.lock() = Arc::downgrade(&session.runtime);
            continue;
        }
        if piece.is_application && input.has_ended() {
            application = Some(Source::new(session.next_name(), piece.text));
            break;
        }
        if has_typist {
            match scope.admit(piece, &[], &session) {
                Ok(text) => session.enter(&text, interrupt),
                Err(error) => session.complain(&error),
            }
            continue;
        }
        let result = feed(&mut session, &mut input, &mut scope, piece).and_then(|entry| {
            session.follow(&entry, !input.rest_of_unit().is_empty(), interrupt)?;
            // Threads that outlast the grace once may never end, and must not cost it again and again.
            let (start, grace) = (Instant::now(), if is_busy { GRACE / 100 } else { GRACE });
            entry.settle(grace)?;
            is_busy = start.elapsed() >= grace;
            Ok(())
        });
        result.unwrap_or_else(|error| session.complain(&error));
    }
    if has_typist && !session.runtime.has_stopped() {
        return Ok(ExitCode::SUCCESS);
    }
    let ending = application.map_or_else(|| session.runtime.finish(), |source| session.runtime.run(source));
    let ending = ending.map_err(|error| (terminal::fail(&error), error.kind()));
    Ok(terminal::status_after_feeding(ending, session.has_refused))
}

#[derive(Default)]
struct CtrlC {
    /// Relaxed, like the next: they guard nothing.
    was_pressed: AtomicBool,
    is_at_prompt: AtomicBool,
    runtime: Mutex<Weak<Runtime>>,
}

impl CtrlC {
    /// For a typist it stops the entry, or at the prompt other threads. In a pipe it ends the process, once what was
    /// browsed is written.
    fn watch(has_typist: bool) -> Arc<Self> {
        let shared = Arc::<Self>::default();
        let this = shared.clone();
        signals::on_ctrl_c(move || {
            this.was_pressed.store(has_typist, Ordering::Relaxed);
            let runtime = this.runtime.lock().upgrade();
            if !has_typist {
                if let Some(runtime) = runtime {
                    runtime.interrupter().interrupt();
                    runtime.finish().ok();
                }
                std::process::exit(terminal::INTERRUPTED.into());
            }
            if let Some(runtime) = runtime.filter(|_| this.is_at_prompt.load(Ordering::Relaxed)) {
                terminal::say(&format!("\n% {}\noz> ", session::stop_threads(&runtime)));
            }
        });
        shared
    }

    fn at_prompt<T>(&self, read: impl FnOnce() -> T) -> T {
        self.is_at_prompt.store(true, Ordering::Relaxed);
        let result = read();
        self.is_at_prompt.store(false, Ordering::Relaxed);
        result
    }
}

/// A definition that is refused may only need those after it. `Scope` sees to that, except in the functional
/// subset, where no name can be declared ahead of its value.
fn feed(session: &mut Session, input: &mut Pieces, scope: &mut Scope, piece: Piece) -> Result<Entry, Error> {
    let mut text = scope.admit(piece, input.rest_of_unit(), session)?;
    let name = session.next_name();
    let feed = |text: &str| session.runtime.feed(Source::new(&name, text));
    let refusal = match feed(&text) {
        Err(error) if session.is_functional() => error,
        other => return other,
    };
    let definitions = input.rest_of_unit().iter().take_while(|next| !next.names.is_empty());
    let joined = definitions.take(MAX_DEFINITIONS).enumerate().find_map(|(index, next)| {
        text += &next.text;
        Some((index + 1, feed(&text).ok()?))
    });
    let (count, entry) = joined.ok_or(refusal)?;
    (0..count).for_each(|_| _ = input.next());
    Ok(entry)
}
