//! Entries from a pipe or a file, or from a terminal that cannot move its cursor.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use ozflow::editing::{TokenClass, highlight};
use ozflow::{Entry, Error, ErrorKind, Runtime, Source};
use parking_lot::Mutex;

use super::session::{self, Session};
use crate::cli::terminal;

/// How long the threads that an entry has started or woken may run before the next entry starts beside them.
/// Most end well within it, so that output comes in the order of the entries.
const GRACE: Duration = Duration::from_secs(1);

pub fn read_entries(mut session: Session, file: Option<Source>) -> Result<ExitCode, Error> {
    let has_typist = io::stdin().is_terminal();
    let ctrl_c = CtrlC::watch(has_typist);
    let interrupt = &mut || ctrl_c.was_pressed.swap(false, Ordering::Relaxed);
    *ctrl_c.runtime.lock() = Arc::downgrade(&session.runtime);

    let (mut input, mut is_busy) = (Input { entries: VecDeque::new(), line: None, has_typist }, false);
    file.into_iter().for_each(|file| session.run(file, interrupt));
    while !session.runtime.has_stopped()
        && let Some(text) = input.next_entry()
    {
        interrupt();
        if session::command(&text).is_some() {
            if session.obey(&text, interrupt).is_break() {
                return Ok(ExitCode::SUCCESS);
            }
            *ctrl_c.runtime.lock() = Arc::downgrade(&session.runtime);
            continue;
        }
        let result = feed(&mut session, &mut input, text).and_then(|entry| {
            session.follow(&entry, interrupt)?;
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
    let status = session.runtime.finish().err().map(|error| (terminal::fail(&error), error.kind()));
    Ok(match status {
        None | Some((_, ErrorKind::Uncaught | ErrorKind::Deadlock)) if session.has_refused => {
            terminal::status_of(ErrorKind::Refused).into()
        }
        Some((status, _)) => status,
        None => ExitCode::SUCCESS,
    })
}

#[derive(Default)]
struct CtrlC {
    /// Relaxed: it guards nothing.
    was_pressed: AtomicBool,
    runtime: Mutex<Weak<Runtime>>,
}

impl CtrlC {
    /// For a typist it stops the entry. In a pipe it ends the process, once what was browsed is written.
    fn watch(has_typist: bool) -> Arc<Self> {
        let shared = Arc::<Self>::default();
        let this = shared.clone();
        let handler = move || {
            this.was_pressed.store(has_typist, Ordering::Relaxed);
            if !has_typist {
                if let Some(runtime) = this.runtime.lock().upgrade() {
                    runtime.interrupter().interrupt();
                    runtime.finish().ok();
                }
                std::process::exit(terminal::INTERRUPTED.into());
            }
        };
        // Without a handler Ctrl-C still ends the process.
        ctrlc::set_handler(handler).ok();
        shared
    }
}

/// A definition that is refused may only need those after it, as functions that call each other do.
fn feed(session: &mut Session, input: &mut Input, mut text: String) -> Result<Entry, Error> {
    let name = session.next_name();
    let feed = |text: &str| session.runtime.feed(Source::new(&name, text));
    let refusal = match feed(&text) {
        Err(error) if is_definition(&text) && !input.has_typist => error,
        other => return other,
    };
    for index in 0..MAX_DEFINITIONS {
        let Some(next) = input.peek(index).filter(|next| is_definition(next)) else { break };
        text += next;
        if let Ok(entry) = feed(&text) {
            input.entries.drain(..=index);
            return Ok(entry);
        }
    }
    Err(refusal)
}

/// Only a line that is not indented can end a longer one.
const LONG_ENTRY_BYTES: usize = 8 << 10;
/// How many definitions are tried together.
const MAX_DEFINITIONS: usize = 32;

fn keywords(text: &str) -> impl Iterator<Item = &str> {
    let tokens = highlight(text).into_iter().filter(|(_, class)| *class != TokenClass::Comment);
    tokens.map(|(range, class)| if class == TokenClass::Keyword { &text[range] } else { "" })
}

fn is_definition(text: &str) -> bool {
    matches!(keywords(text).find(|word| *word != "declare"), Some("fun" | "proc" | "class"))
}

struct Input {
    /// Read ahead.
    entries: VecDeque<String>,
    /// Read ahead, after those.
    line: Option<String>,
    has_typist: bool,
}

impl Input {
    fn next_entry(&mut self) -> Option<String> {
        self.peek(0)?;
        self.entries.pop_front()
    }

    fn peek(&mut self, index: usize) -> Option<&str> {
        while self.entries.len() <= index {
            let entry = self.read_entry()?;
            self.entries.push_back(entry);
        }
        Some(&self.entries[index])
    }

    fn read_line(&mut self, prompt: &str) -> Option<String> {
        self.line.take().or_else(|| {
            terminal::say(if self.has_typist { prompt } else { "" });
            let mut bytes = Vec::new();
            io::stdin().lock().read_until(b'\n', &mut bytes).ok().filter(|length| *length > 0)?;
            Some(String::from_utf8_lossy(&bytes).into_owned())
        })
    }

    fn read_entry(&mut self) -> Option<String> {
        let mut text = String::new();
        while let Some(line) = self.read_line(if text.is_empty() { "oz> " } else { "... " }) {
            text += &line;
            // Asking at each line of a long phrase would take quadratic time.
            let is_inside = text.len() > LONG_ENTRY_BYTES && line.starts_with(char::is_whitespace);
            if is_inside || session::is_incomplete(&text) {
                continue;
            }
            let first = keywords(&text).next();
            match first {
                None => text.clear(),
                Some("declare") if !self.has_typist && self.goes_on(&text) => {}
                // All that the `in` of an earlier `declare` has left to do is to separate.
                Some("in") => {
                    self.line = Some(text.replacen("in", "  ", 1));
                    text.clear();
                }
                Some(_) => break,
            }
        }
        (!text.is_empty()).then_some(text)
    }

    /// Whether the next line declares more variables, as in a `declare` that has each on a line.
    fn goes_on(&mut self, text: &str) -> bool {
        let is_names = |text: &str| {
            highlight(text)
                .iter()
                .all(|(_, class)| matches!(class, TokenClass::Variable | TokenClass::Comment))
        };
        if !text.split_once("declare").is_some_and(|(_, names)| is_names(names)) {
            return false;
        }
        self.line = self.read_line("");
        self.line.as_ref().is_some_and(|line| is_names(line) && line.starts_with([' ', '\t']))
    }
}
