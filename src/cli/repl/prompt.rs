//! The conversation at a terminal.
//!
//! The terminal stays in raw mode while entries run, so that what is typed ahead is not echoed into their
//! output, and Ctrl-C is a key like any other.

use std::io;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste};
use crossterm::{ExecutableCommand, terminal};
use ozflow::{Error, Source};

use super::editor::{Editor, Outcome};
use super::keyboard::{HungUp, Keyboard};
use super::session::{self, Session};
use crate::cli::screen::Screen;
use crate::cli::signals;

/// How long it may go unnoticed that a thread has stopped the runtime, or that the terminal has gone.
const GLANCE: Duration = Duration::from_millis(250);

/// Whether the terminal is as the shell left it. SeqCst, as the signal handler that reads it is.
static IS_RESTORED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

pub struct RawMode(());

impl RawMode {
    pub fn enter() -> Option<Self> {
        terminal::enable_raw_mode().ok()?;
        IS_RESTORED.store(false, Ordering::SeqCst);
        // Without it, a paste arrives as if it were typed. On Windows it does anyway, and the keyboard sees to that.
        if !cfg!(windows) {
            io::stdout().execute(EnableBracketedPaste).ok();
        }
        Some(Self(()))
    }
}

impl Drop for RawMode {
    fn drop(&mut self) {
        io::stdout().execute(DisableBracketedPaste).ok();
        terminal::disable_raw_mode().ok();
        IS_RESTORED.store(true, Ordering::SeqCst);
    }
}

/// Has a signal that ends the process leave the terminal fit for the shell.
fn restore_on_termination(screen: Screen) {
    signals::on_termination(IS_RESTORED.clone(), move |end| {
        // A terminal that takes no more output must not keep the process alive.
        signals::after(GLANCE, move || {
            terminal::disable_raw_mode().ok();
            end.now();
        });
        screen.lend(|| {
            drop(RawMode(()));
            end.now();
        });
    });
}

pub fn converse(mut session: Session, screen: Screen, file: Option<Source>) -> Result<ExitCode, Error> {
    restore_on_termination(screen.clone());
    let (mut editor, mut keyboard) = (Editor::new(), Keyboard::listen());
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
            Err(HungUp) => break ExitCode::SUCCESS,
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
                if editor.take().is_empty() {
                    session.remark(session::stop_threads(&session.runtime));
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
        signals::stop_process();
        // The conversation's own guard leaves the mode.
        std::mem::forget(RawMode::enter());
    }
}
