//! Running the `ozflow` command.
//!
//! `.ci/cross` points the tests at another platform's: `OZFLOW_TEST_BINARY` is its path, and `OZFLOW_TEST_EMULATOR`
//! has the words that start it.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};

#[derive(Debug, PartialEq, Eq)]
pub struct Finished {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn project() -> PathBuf {
    env!("CARGO_MANIFEST_DIR").into()
}

pub fn binary() -> PathBuf {
    std::env::var_os("OZFLOW_TEST_BINARY").unwrap_or_else(|| env!("CARGO_BIN_EXE_ozflow").into()).into()
}

/// Whether the binary runs on Windows, wherever the tests do.
pub fn is_windows() -> bool {
    binary().extension().is_some_and(|extension| extension == "exe")
}

/// For a program of the binary's platform.
pub fn command_for(program: &Path) -> Command {
    let emulator = std::env::var("OZFLOW_TEST_EMULATOR").unwrap_or_default();
    let mut words = emulator.split_whitespace().map(Path::new).chain([program]);
    let mut command = Command::new(words.next().unwrap());
    command.args(words).env("OZFLOW_WINDOWS", "none");
    command
}

pub fn command() -> Command {
    command_for(&binary())
}

pub fn ozflow_in(folder: &Path, arguments: &[&str], input: &[u8]) -> Finished {
    finish(command().current_dir(folder).args(arguments), input)
}

/// Runs a command to its end, with this standard input.
pub fn finish(command: &mut Command, input: &[u8]) -> Finished {
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The program need not read its input.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Finished {
        status: output.status.code().unwrap_or(-1),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}

/// Runs `ozflow ARGUMENTS -` on a program.
pub fn ozflow(arguments: &[&str], program: &str) -> Finished {
    ozflow_in(&project(), &[arguments, &["-"]].concat(), program.as_bytes())
}

/// A program followed by all that running it gives, for a snapshot.
pub fn transcript(arguments: &[&str], program: &str) -> String {
    let Finished { status, stdout, stderr } = ozflow(arguments, program);
    format!("{program}\n---- status {status}\n{stdout}{stderr}\n\n")
}

/// The `.oz` files directly in a folder, in order.
pub fn programs_in(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut programs: Vec<PathBuf> =
        entries.filter(|path| path.extension().is_some_and(|end| end == "oz")).collect();
    programs.sort();
    programs
}

/// A program with the output that it must give. Comments at its top may add options and a status.
pub struct Case {
    pub path: PathBuf,
    pub flags: Vec<String>,
    pub arguments: Vec<String>,
    pub input: Vec<u8>,
    pub status: i32,
    pub stdout: String,
    /// Whether it starts other programs, which are Unix's: `sh`, `cat` and the like.
    pub needs_unix: bool,
}

impl Case {
    pub fn read(path: PathBuf) -> Self {
        let text = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
        let words = |key: &str| -> Vec<String> {
            let line =
                text.lines().take_while(|line| line.starts_with('%')).find_map(|line| line.strip_prefix(key));
            line.unwrap_or_default().split_whitespace().map(String::from).collect()
        };
        Self {
            flags: words("% flags:"),
            arguments: words("% args:"),
            status: words("% exit:").first().map_or(0, |status| status.parse().unwrap()),
            input: std::fs::read(path.with_extension("in")).unwrap_or_default(),
            stdout: std::fs::read_to_string(path.with_extension("out")).unwrap(),
            needs_unix: ["OS.system", "OS.pipe", "OS.exec", "Open.pipe"]
                .iter()
                .any(|call| text.contains(call)),
            path,
        }
    }

    /// A folder to run it in, with a copy of `parts` if there is one.
    pub fn scratch(&self) -> tempfile::TempDir {
        let scratch = tempfile::tempdir().unwrap();
        let parts = self.path.with_file_name("parts");
        if parts.is_dir() {
            std::fs::create_dir(scratch.path().join("parts")).unwrap();
            for part in programs_in(&parts) {
                std::fs::copy(&part, scratch.path().join("parts").join(part.file_name().unwrap())).unwrap();
            }
        }
        scratch
    }

    /// Runs it, and says what is wrong.
    pub fn check(&self, options: &[&str]) -> Result<(), String> {
        let scratch = self.scratch();
        let mut words = vec!["run", "--timeout", "120"];
        words.extend(options.iter().copied().chain(self.flags.iter().map(String::as_str)));
        words.extend(
            [self.path.to_str().unwrap(), "--"].into_iter().chain(self.arguments.iter().map(String::as_str)),
        );
        let Finished { status, stdout, stderr } = ozflow_in(scratch.path(), &words, &self.input);
        if (status, &stdout) == (self.status, &self.stdout) {
            return Ok(());
        }
        let lines =
            |text: &str| text.lines().map(String::from).chain(["(the end)".into()]).collect::<Vec<_>>();
        let difference =
            lines(&stdout).into_iter().zip(lines(&self.stdout)).find(|(got, wanted)| got != wanted);
        Err(format!(
            "{}: status {status}, wanted {}; got and wanted {difference:?}\n{stderr}",
            self.path.display(),
            self.status
        ))
    }
}

/// A copy of the program's end of a pseudo-terminal. Once that is closed, Linux may report the end of the output before
/// its last bytes have arrived.
#[cfg(unix)]
pub fn kept_open(end: &pty_process::blocking::Pts) -> std::fs::File {
    std::os::fd::AsFd::as_fd(end).try_clone_to_owned().unwrap().into()
}

/// Collects what a runtime in this process writes.
#[derive(Clone, Default)]
pub struct Output(Arc<Mutex<Vec<u8>>>);

impl Output {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.0.lock().unwrap()).into_owned()
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
