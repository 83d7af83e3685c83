//! What comes out of one run: its output and how it ends.

use std::fmt::Write as _;
use std::io::{self, Read, Write};
use std::sync::mpsc;

use ozflow::{Builder, Error, ErrorKind, visible};

use crate::cli::terminal;

/// An outcome shows this many lines of its output, from shortly before the first that tells it apart.
const MAX_LINES: usize = 20;

#[derive(PartialEq, Eq, Hash)]
pub struct Outcome {
    pub output: String,
    pub ending: String,
    /// Nothing if it ends normally.
    pub error: Option<ErrorKind>,
}

/// Collects the output of one run.
pub struct Listener(mpsc::Receiver<Vec<u8>>);

impl Listener {
    pub fn connect(builder: Builder, input: &SharedInput) -> (Builder, Self) {
        let (sender, chunks) = mpsc::channel();
        (builder.stdin(input.clone()).stdout(Capture(sender)).stderr(io::sink()), Self(chunks))
    }

    /// Fails for a program that was refused, unless it has run all the same.
    pub fn outcome(self, result: Result<(), Error>, keeps_going: bool) -> Result<Outcome, Error> {
        let (ending, error) = match result {
            Ok(()) => ("ends normally".into(), None),
            Err(error) if error.kind() == ErrorKind::Refused && !keeps_going => return Err(error),
            Err(error) => (
                format!("{} (status {})", error.summary(), terminal::status_of(error.kind())),
                Some(error.kind()),
            ),
        };
        // How far an endless program got is no outcome of its own.
        let bytes: Vec<u8> =
            self.0.try_iter().filter(|_| error != Some(ErrorKind::StepLimit)).flatten().collect();
        Ok(Outcome { output: String::from_utf8_lossy(&bytes).into_owned(), ending, error })
    }
}

impl Outcome {
    /// Its output and its ending, for a list of outcomes that all start with `shared` lines.
    pub fn describe(&self, shared: usize) -> String {
        let (mut text, lines) = (String::new(), self.output.lines().collect::<Vec<_>>());
        let start = shared.saturating_sub(MAX_LINES / 2).min(lines.len().saturating_sub(MAX_LINES));
        if start > 0 {
            _ = writeln!(text, "  ({start} earlier lines)");
        }
        for line in lines.iter().skip(start).take(MAX_LINES) {
            _ = writeln!(text, "  | {}", visible::escaped(line));
        }
        if lines.len() > start + MAX_LINES {
            _ = writeln!(text, "  ({} more lines)", lines.len() - start - MAX_LINES);
        }
        text + "  " + &self.ending + "\n"
    }
}

/// How many lines all outputs start with.
pub fn shared_lines<T>(outcomes: &[(Outcome, T)]) -> usize {
    let common = |pair: &[(Outcome, T)]| {
        pair[0].0.output.lines().zip(pair[1].0.output.lines()).take_while(|(a, b)| a == b).count()
    };
    outcomes.windows(2).map(common).min().unwrap_or(0)
}

pub fn count(outcomes: usize) -> String {
    match outcomes {
        0 => "no outcome".into(),
        1 => "1 outcome".into(),
        count => format!("{count} distinct outcomes"),
    }
}

struct Capture(mpsc::Sender<Vec<u8>>);

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send(bytes.to_vec()).map_err(io::Error::other)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Standard input, read whole when a run first asks for it, and given to every run from its start.
#[derive(Clone, Default)]
pub struct SharedInput {
    bytes: std::sync::Arc<std::sync::OnceLock<Vec<u8>>>,
    position: usize,
}

impl Read for SharedInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes = self.bytes.get_or_init(|| {
            let mut bytes = Vec::new();
            // What could be read is the input.
            io::stdin().read_to_end(&mut bytes).ok();
            bytes
        });
        let count = (&bytes[self.position..]).read(buffer)?;
        self.position += count;
        Ok(count)
    }
}
