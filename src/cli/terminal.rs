//! What all commands share: reading the program, colour, messages and exit statuses.

use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::process::ExitCode;

use ozflow::{Error, ErrorKind, Source};

pub const INTERRUPTED: u8 = 130;

/// A source, or a compiled functor.
pub fn read_program(path: &Path) -> Result<Source, Error> {
    Source::compiled(path).filter(|_| path != Path::new("-")).map_or_else(|| read_source(path), Ok)
}

pub fn read_source(path: &Path) -> Result<Source, Error> {
    if path != Path::new("-") {
        return Source::open(path);
    }
    let mut bytes = Vec::new();
    if let Err(error) = io::stdin().read_to_end(&mut bytes) {
        say(&format!("error: cannot read standard input: {error}\n"));
        std::process::exit(status_of(ErrorKind::Io).into());
    }
    Ok(Source::new("<stdin>", bytes))
}

/// Whether this is a terminal that knows colours and can move its cursor. One that has no name is taken to.
pub fn obeys_escapes(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && (anstyle_query::term_supports_color() || std::env::var_os("TERM").is_none())
        && turn_on_escapes()
}

/// A console of Windows prints escapes as text until it is asked to obey them.
fn turn_on_escapes() -> bool {
    #[cfg(windows)]
    return crossterm::ansi_support::supports_ansi();
    #[cfg(not(windows))]
    true
}

/// What standard input is.
#[derive(PartialEq, Eq)]
pub enum Input {
    File,
    Device,
    /// Or a socket, or what the system does not tell.
    Pipe,
}

impl Input {
    pub fn kind() -> Self {
        #[cfg(unix)]
        let kind = {
            use std::os::{fd::AsFd, unix::fs::FileTypeExt};
            let input = io::stdin().as_fd().try_clone_to_owned().map(std::fs::File::from);
            let kind = input.and_then(|input| input.metadata()).map(|found| found.file_type());
            kind.map(|kind| (kind.is_file(), kind.is_char_device()))
        };
        #[cfg(windows)]
        let kind = winapi_util::file::typ(winapi_util::HandleRef::stdin())
            .map(|kind| (kind.is_disk(), kind.is_char()));
        match kind {
            Ok((true, _)) => Self::File,
            Ok((_, true)) => Self::Device,
            _ => Self::Pipe,
        }
    }
}

pub fn wants_colour() -> bool {
    obeys_escapes(&io::stderr()) && !anstyle_query::no_color()
}

/// How to ask for the width of standard output, if that is a terminal.
pub fn columns() -> Option<fn() -> usize> {
    io::stdout().is_terminal().then_some(|| super::screen::size().0)
}

/// The size at which an Oz stack gets a note. That is only for someone who watches, and can press Ctrl-C.
pub fn stack_note(bytes: Option<usize>) -> Option<usize> {
    io::stderr().is_terminal().then(|| bytes.unwrap_or(1 << 30))
}

/// Writes to standard error. If that is closed, there is nobody to tell.
pub fn say(text: &str) {
    io::stderr().write_all(text.as_bytes()).ok();
}

/// Writes to standard output, and stays quiet if that is closed.
pub fn print(text: &str) {
    io::stdout().write_all(text.as_bytes()).ok();
}

/// Writes to standard output. A reader that has gone wanted no more, which is no error.
pub fn try_print(text: &str) -> io::Result<()> {
    write_whole(io::stdout(), text)
}

fn write_whole(mut stream: impl Write, text: &str) -> io::Result<()> {
    unless_unwanted(stream.write_all(text.as_bytes()).and_then(|()| stream.flush()))
}

fn unless_unwanted(written: io::Result<()>) -> io::Result<()> {
    match written {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

/// Prints what a command was asked for, and gives its status unless that output is lost.
pub fn deliver(text: &str, status: ExitCode) -> ExitCode {
    unless_lost(try_print(text), status)
}

/// The same on standard error.
pub fn deliver_messages(text: &str, status: ExitCode) -> ExitCode {
    unless_lost(write_whole(io::stderr(), text), status)
}

fn unless_lost(written: io::Result<()>, status: ExitCode) -> ExitCode {
    if is_lost(written) { status_of(ErrorKind::Io).into() } else { status }
}

/// Says so too.
pub fn is_lost(written: io::Result<()>) -> bool {
    unless_unwanted(written)
        .inspect_err(|error| say(&format!("error: cannot write the output: {error}\n")))
        .is_err()
}

pub fn fail(error: &Error) -> ExitCode {
    say(&error.report(wants_colour()));
    status_of(if error.is_lack_of_threads() { ErrorKind::MemoryLimit } else { error.kind() }).into()
}

/// The status of a run that was fed in pieces, where a refusal is the likely cause of what went wrong later.
pub fn status_after_feeding(ending: Result<(), (ExitCode, ErrorKind)>, has_refused: bool) -> ExitCode {
    match ending {
        Ok(()) | Err((_, ErrorKind::Uncaught | ErrorKind::Deadlock)) if has_refused => {
            status_of(ErrorKind::Refused).into()
        }
        Ok(()) => ExitCode::SUCCESS,
        Err((status, _)) => status,
    }
}

pub fn status_of(kind: ErrorKind) -> u8 {
    match kind {
        ErrorKind::Uncaught => 1,
        ErrorKind::Refused | ErrorKind::Io => 2,
        ErrorKind::Deadlock => 3,
        ErrorKind::MemoryLimit | ErrorKind::StepLimit | ErrorKind::Timeout => 4,
        ErrorKind::Interrupted => INTERRUPTED,
        // As the system does, keep the low byte.
        ErrorKind::Exit(status) => status as u8,
        _ => 70,
    }
}
