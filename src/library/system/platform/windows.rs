//! Processes on Windows, which has `cmd` for a shell, pipes that go one way, and no signals.

use std::fs::File;
use std::io::{self, ErrorKind, PipeWriter, Write};
use std::net::Shutdown;
use std::os::windows::io::OwnedHandle;
use std::os::windows::process::CommandExt;
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

use crate::sync::plain::{Arc, Mutex};

pub const NO_SUCH_COMMAND: &str = "echo execvp failed& exit 255";

/// These end a child. No other can be imitated.
const ENDING_SIGNALS: [&str; 5] = ["SIGHUP", "SIGINT", "SIGKILL", "SIGQUIT", "SIGTERM"];

pub fn shell(line: &str) -> Command {
    let mut command = Command::new(std::env::var_os("COMSPEC").unwrap_or_else(|| "cmd.exe".into()));
    // `cmd` knows no escapes. With `/s` it takes off the outer quotes, and leaves the line as it is.
    command.args(["/d", "/s", "/c"]).raw_arg(format!("\"{line}\""));
    command
}

/// A pipe to a child's input, and one from both its outputs.
pub struct Link {
    /// A write that blocks has a share of it, so that shutting down never waits.
    input: Mutex<Option<Arc<PipeWriter>>>,
    output: File,
}

impl Link {
    pub fn spawn(mut command: Command) -> io::Result<(Child, Self)> {
        let ((their_input, input), (output, their_output)) = (io::pipe()?, io::pipe()?);
        command.stdin(their_input).stdout(their_output.try_clone()?).stderr(their_output);
        let link =
            Self { input: Mutex::new(Some(Arc::new(input))), output: OwnedHandle::from(output).into() };
        Ok((command.spawn()?, link))
    }

    pub fn file(&self) -> &File {
        &self.output
    }

    pub fn write_all(&self, bytes: &[u8]) -> io::Result<()> {
        let input = self.input.lock().clone().ok_or(ErrorKind::BrokenPipe)?;
        (&*input).write_all(bytes)
    }

    /// A read that is under way goes on until the child writes or ends.
    pub fn shut_down(&self, how: Shutdown) -> io::Result<()> {
        self.input.lock().take_if(|_| how != Shutdown::Read);
        Ok(())
    }
}

pub fn not_a_link() -> io::Error {
    io::Error::other("Socket operation on non-socket")
}

/// Only the child's handle can be waited for, and that stays under the lock of the children. So this returns early.
pub fn await_end(_: u32) {
    std::thread::sleep(Duration::from_millis(2));
}

pub fn signal(_: i64, child: Option<&mut Child>, name: &str) -> Option<bool> {
    let end = || ENDING_SIGNALS.contains(&name) && child.is_some_and(|child| child.kill().is_ok());
    name.starts_with("SIG").then(end)
}

/// As on Unix, so that a program need not know where it runs.
pub fn raw_status(status: ExitStatus) -> i64 {
    i64::from(status.code().unwrap_or(0)) << 8
}
