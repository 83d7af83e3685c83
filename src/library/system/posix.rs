//! What processes need beyond the standard library. Without Unix, no program gets as far as calling it.

pub use system::{await_end, raw_status, shut_down, signal, two_way};

#[cfg(unix)]
mod system {
    use std::fs::File;
    use std::io;
    use std::net::Shutdown;
    use std::os::fd::OwnedFd;
    use std::os::unix::net::UnixStream;
    use std::os::unix::process::ExitStatusExt;
    use std::process::ExitStatus;

    use rustix::io::retry_on_intr;
    use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process, waitid};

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

    /// The two ends of a socket.
    pub fn two_way() -> io::Result<[File; 2]> {
        Ok(<[_; 2]>::from(UnixStream::pair()?).map(|end| OwnedFd::from(end).into()))
    }

    pub fn shut_down(socket: &File, how: Shutdown) -> io::Result<()> {
        UnixStream::from(OwnedFd::from(socket.try_clone()?)).shutdown(how)
    }

    /// Blocks until the child has ended, and leaves it unreaped, so that its number stays its own.
    pub fn await_end(child: u32) {
        if let Some(child) = one_process(child.into()) {
            // It fails only if the child is gone.
            retry_on_intr(|| waitid(WaitId::Pid(child), WaitIdOptions::EXITED | WaitIdOptions::NOWAIT)).ok();
        }
    }

    /// Whether it was sent, or nothing if no signal has this name.
    pub fn signal(process: i64, name: &str) -> Option<bool> {
        let (_, signal) = SIGNALS.iter().find(|(known, _)| *known == name)?;
        Some(one_process(process).is_some_and(|process| kill_process(process, *signal).is_ok()))
    }

    pub fn raw_status(status: ExitStatus) -> i64 {
        status.into_raw().into()
    }
}

#[cfg(not(unix))]
mod system {
    use std::fs::File;
    use std::io;
    use std::net::Shutdown;
    use std::process::ExitStatus;

    pub fn two_way() -> io::Result<[File; 2]> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn shut_down(_: &File, _: Shutdown) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn await_end(_: u32) {}

    pub fn signal(_: i64, _: &str) -> Option<bool> {
        Some(false)
    }

    pub fn raw_status(status: ExitStatus) -> i64 {
        i64::from(status.code().unwrap_or(0)) << 8
    }
}
