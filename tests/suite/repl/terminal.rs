//! `ozflow` in a pseudo-terminal, with an emulator that shows what a user would see.

use std::fs::File;
use std::io::{Read, Write};
use std::num::NonZero;
use std::process::{Child, Stdio};
use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

use pty_process::Size;
use pty_process::blocking::{Command, Pty};
use tempfile::TempDir;

use crate::support::kept_open;

/// Only a test that fails waits this long.
const DEADLINE: Duration = Duration::from_secs(60);

pub const CTRL_C: &str = "\x03";
pub const UP: &str = "\x1b[A";
pub const LEFT: &str = "\x1b[D";

pub struct Terminal {
    pty: Arc<Pty>,
    pub child: Child,
    emulator: Arc<(Mutex<vt100::Parser>, Condvar)>,
    /// The working folder and the home folder.
    pub folder: Arc<TempDir>,
    _kept_open: File,
}

fn positive(count: u16) -> NonZero<u16> {
    NonZero::new(count).unwrap()
}

impl Terminal {
    /// The REPL, at its first prompt in an otherwise empty window.
    pub fn repl(columns: u16, rows: u16, options: &[&str]) -> Self {
        Self::repl_in(Arc::new(tempfile::tempdir().unwrap()), columns, rows, options)
    }

    pub fn repl_in(folder: Arc<TempDir>, columns: u16, rows: u16, options: &[&str]) -> Self {
        let terminal =
            Self::start(folder, (columns, rows), &[&["repl", "--workers", "2"], options].concat(), None);
        terminal.ends_with("oz>");
        terminal.press("\x0c").shows("oz>");
        terminal
    }

    pub fn start(
        folder: Arc<TempDir>,
        (columns, rows): (u16, u16),
        arguments: &[&str],
        stdin: Option<Stdio>,
    ) -> Self {
        let (pty, pts) = pty_process::blocking::open().unwrap();
        pty.resize(Size::new(rows, columns)).unwrap();
        let mut command =
            Command::new(env!("CARGO_BIN_EXE_ozflow")).args(arguments).current_dir(folder.path());
        command = command.env_clear().env("TERM", "xterm").env("HOME", folder.path());
        let kept_open = kept_open(&pts);
        let child = stdin.into_iter().fold(command, Command::stdin).spawn(pts).unwrap();
        let (pty, emulator) = (
            Arc::new(pty),
            Arc::new((Mutex::new(vt100::Parser::new(positive(rows), positive(columns), 0)), Condvar::new())),
        );
        let (output, shared) = (pty.clone(), emulator.clone());
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(length @ 1..) = (&*output).read(&mut bytes) {
                shared.0.lock().unwrap().process(&bytes[..length]);
                shared.1.notify_all();
            }
        });
        Self { pty, child, emulator, folder, _kept_open: kept_open }
    }

    pub fn press(&self, keys: &str) -> &Self {
        (&*self.pty).write_all(keys.as_bytes()).unwrap();
        self
    }

    pub fn enter(&self, line: &str) -> &Self {
        self.press(line).press("\r")
    }

    /// Whether the terminal echoes what is typed, as a shell expects.
    pub fn echoes(&self) -> bool {
        rustix::termios::tcgetattr(&*self.pty)
            .unwrap()
            .local_modes
            .contains(rustix::termios::LocalModes::ECHO)
    }

    pub fn resize(&self, columns: u16, rows: u16) {
        self.emulator.0.lock().unwrap().screen_mut().set_size(positive(rows), positive(columns));
        self.pty.resize(Size::new(rows, columns)).unwrap();
    }

    /// Waits until the window is as wanted. The test gets it, and its text without trailing spaces.
    #[track_caller]
    pub fn until(&self, wanted: &str, test: impl Fn(&vt100::Screen, &str) -> bool) -> &Self {
        let text = |screen: &vt100::Screen| {
            let rows: Vec<String> =
                screen.rows(0, screen.size().1.get()).map(|row| row.trim_end().into()).collect();
            rows.join("\n").trim_end().to_owned()
        };
        let (parser, changed) = &*self.emulator;
        let differs = |parser: &mut vt100::Parser| !test(parser.screen(), &text(parser.screen()));
        let (parser, waited) = changed.wait_timeout_while(parser.lock().unwrap(), DEADLINE, differs).unwrap();
        assert!(!waited.timed_out(), "wanted:\n{wanted}\n\nbut the window shows:\n{}", text(parser.screen()));
        self
    }

    #[track_caller]
    pub fn shows(&self, window: &str) -> &Self {
        self.until(window, |_, text| text == window)
    }

    #[track_caller]
    pub fn ends_with(&self, end: &str) -> &Self {
        self.until(end, |_, text| text.ends_with(end))
    }

    #[track_caller]
    pub fn contains(&self, part: &str) -> &Self {
        self.until(part, |_, text| text.contains(part))
    }

    pub fn status(&mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
