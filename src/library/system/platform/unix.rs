//! Processes on Unix.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, ExitStatus};

use rustix::io::retry_on_intr;
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process, waitid};

/// What becomes of a pipe's command that cannot be started. Programs look for these words.
pub const NO_SUCH_COMMAND: &str = "echo execvp failed; exit 255";

const SIGNALS: &[(&str, Signal)] = &[
    ("SIGABRT", Signal::ABORT),
    ("SIGALRM", Signal::ALARM),
    ("SIGCHLD", Signal::CHILD),
    ("SIGCONT", Signal::CONT),
    ("SIGFPE", Signal::FPE),
    ("SIGHUP", Signal::HUP),
    ("SIGILL", Signal::ILL),
    ("SIGINT", Signal::INT),
    ("SIGKILL", Signal::KILL),
    ("SIGPIPE", Signal::PIPE),
    ("SIGQUIT", Signal::QUIT),
    ("SIGSEGV", Signal::SEGV),
    ("SIGSTOP", Signal::STOP),
    ("SIGTERM", Signal::TERM),
    ("SIGTSTP", Signal::TSTP),
    ("SIGTTIN", Signal::TTIN),
    ("SIGTTOU", Signal::TTOU),
    ("SIGUSR1", Signal::USR1),
    ("SIGUSR2", Signal::USR2),
    ("SIGWINCH", Signal::WINCH),
];

/// To the system, zero and the negative numbers mean whole groups of processes.
fn one_process(number: i64) -> Option<Pid> {
    Pid::from_raw(i32::try_from(number).ok().filter(|number| *number > 0)?)
}

pub fn shell(line: &str) -> Command {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", line]);
    command
}

/// Our end of a socket that is all three of a child's standard streams.
pub struct Link(File);

impl Link {
    pub fn spawn(mut command: Command) -> io::Result<(Child, Self)> {
        let [ours, theirs] = <[_; 2]>::from(UnixStream::pair()?).map(OwnedFd::from);
        command.stdin(theirs.try_clone()?).stdout(theirs.try_clone()?).stderr(theirs);
        Ok((command.spawn()?, Self(ours.into())))
    }

    /// Where the child's output arrives.
    pub fn file(&self) -> &File {
        &self.0
    }

    /// Blocks.
    pub fn write_all(&self, bytes: &[u8]) -> io::Result<()> {
        (&self.0).write_all(bytes)
    }

    pub fn shut_down(&self, how: Shutdown) -> io::Result<()> {
        match UnixStream::from(OwnedFd::from(self.0.try_clone()?)).shutdown(how) {
            // So says macOS if the child has hung up first.
            Err(error) if error.kind() == ErrorKind::NotConnected => Ok(()),
            result => result,
        }
    }
}

/// For shutting down what is only a file.
pub fn not_a_link() -> io::Error {
    rustix::io::Errno::NOTSOCK.into()
}

/// Blocks until the child has ended, and leaves it unreaped, so that its number stays its own.
pub fn await_end(child: u32) {
    if let Some(child) = one_process(child.into()) {
        // It fails only if the child is gone.
        retry_on_intr(|| waitid(WaitId::Pid(child), WaitIdOptions::EXITED | WaitIdOptions::NOWAIT)).ok();
    }
}

/// Whether it was sent, or nothing if no signal has this name. The process need not be a child.
pub fn signal(process: i64, _: Option<&mut Child>, name: &str) -> Option<bool> {
    let (_, signal) = SIGNALS.iter().find(|(known, _)| *known == name)?;
    Some(one_process(process).is_some_and(|process| kill_process(process, *signal).is_ok()))
}

pub fn raw_status(status: ExitStatus) -> i64 {
    status.into_raw().into()
}
