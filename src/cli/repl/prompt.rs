//! The conversation at a terminal.
//!
//! The terminal stays in raw mode while entries run, so that what is typed ahead is not echoed into their
//! output, and Ctrl-C is a key like any other.

use std::collections::VecDeque;
use std::io;
use std::process::ExitCode;
use std::time::Duration;

use crossterm::event::{self, DisableBracketedPaste, EnableBracketedPaste, Event, KeyCode, KeyModifiers};
use crossterm::{ExecutableCommand, terminal};
use ozflow::{Error, Source};

use super::editor::{Editor, Outcome};
use super::session::Session;
use crate::cli::screen::Screen;

/// How long it may go unnoticed that a thread has stopped the runtime.
const GLANCE: Duration = Duration::from_millis(250);

pub struct RawMode(());

impl RawMode {
    pub fn enter() -> Option<Self> {
        terminal::enable_raw_mode().ok()?;
        // Without it, a paste arrives as if it were typed.
        io::stdout().execute(EnableBracketedPaste).ok();
        Some(Self(()))
    }
}

impl Drop for RawMode {
    fn drop(&mut self) {
        io::stdout().execute(DisableBracketedPaste).ok();
        terminal::disable_raw_mode().ok();
    }
}

/// The events that have been read and not yet handled. A terminal that is gone gives errors.
#[derive(Default)]
struct Keyboard(VecDeque<Event>);

impl Keyboard {
    fn next(&mut self, timeout: Duration) -> io::Result<Option<Event>> {
        if self.0.is_empty() && event::poll(timeout)? {
            return event::read().map(Some);
        }
        Ok(self.0.pop_front())
    }

    /// Whether Ctrl-C was pressed. As in a shell, that discards what was typed before it.
    fn is_interrupted(&mut self) -> bool {
        while event::poll(Duration::ZERO).unwrap_or(true) {
            match event::read() {
                Ok(Event::Key(key)) if !key.is_press() => {}
                Ok(Event::Key(key))
                    if (key.code, key.modifiers) == (KeyCode::Char('c'), KeyModifiers::CONTROL) =>
                {
                    self.0.clear();
                    return true;
                }
                Ok(event) => self.0.push_back(event),
                Err(_) => return true,
            }
        }
        false
    }
}

pub fn converse(mut session: Session, screen: Screen, file: Option<Source>) -> Result<ExitCode, Error> {
    let (mut editor, mut keyboard) = (Editor::new(), Keyboard::default());
    session.remark(concat!("ozflow ", env!("CARGO_PKG_VERSION"), "; type :help for help"));
    file.into_iter().for_each(|file| session.run(file, &mut || keyboard.is_interrupted()));
    let mut is_drawn = false;
    let status = loop {
        if session.runtime.has_stopped() {
            match session.requested_exit() {
                Some(status) => break status,
                None => session.reset()?,
            }
        }
        let event = match keyboard.next(if is_drawn { GLANCE } else { Duration::ZERO }) {
            Ok(Some(event)) => event,
            // Only when the keys have run out, so that a burst of them is drawn once.
            Ok(None) => {
                if !std::mem::replace(&mut is_drawn, true) {
                    screen.set_prompt(Some(editor.prompt()));
                }
                continue;
            }
            Err(_) => break ExitCode::SUCCESS,
        };
        is_drawn = false;
        match editor.handle(event, &session.runtime) {
            Outcome::Edited => {}
            Outcome::ClearScreen => screen.clear(),
            Outcome::Entered => {
                screen.leave_prompt(&editor.transcript(""));
                let text = editor.take();
                if !text.trim().is_empty()
                    && session.obey(&text, &mut || keyboard.is_interrupted()).is_break()
                {
                    break ExitCode::SUCCESS;
                }
            }
            Outcome::Cancelled => {
                screen.leave_prompt(&editor.transcript("^C"));
                match editor.take().is_empty().then(|| session.runtime.stop_busy_threads()) {
                    Some(true) => session.remark("the busy threads are stopped"),
                    Some(false) => session.remark("no thread is busy; `:reset` ends all, Ctrl-D leaves"),
                    None => {}
                }
            }
            Outcome::Suspended => {
                screen.leave_prompt(&editor.transcript("^Z"));
                screen.lend(suspend);
            }
            Outcome::Left => break ExitCode::SUCCESS,
        }
    };
    screen.leave_prompt(&[]);
    Ok(status)
}

/// Hands the terminal back to the shell, as Ctrl-Z does outside raw mode.
fn suspend() {
    #[cfg(unix)]
    {
        drop(RawMode(()));
        crate::cli::signals::stop_process();
        // The conversation's own guard leaves the mode.
        std::mem::forget(RawMode::enter());
    }
}
