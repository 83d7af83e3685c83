//! `ozflow explore`: runs many seeds in parallel, and groups them by what came out.

use std::collections::HashMap;
use std::fmt::Write as _;
use std::io::{self, Read, Write};
use std::process::ExitCode;
use std::sync::mpsc;

use indicatif::{ProgressBar, ProgressStyle};
use ozflow::capacity::Capacity;
use ozflow::{Error, ErrorKind, Source, visible};
use rayon::prelude::*;

use super::arguments::Explore;
use super::{memory, terminal};

/// An outcome shows this many lines of its output, from shortly before the first that tells it apart.
const MAX_LINES: usize = 20;

#[derive(PartialEq, Eq, Hash)]
struct Outcome {
    output: String,
    ending: String,
    was_cut_short: bool,
}

struct Tally {
    runs: u64,
    first_seed: u64,
}

type Outcomes = HashMap<Outcome, Tally>;

pub fn explore(mut options: Explore) -> Result<ExitCode, Error> {
    let source = terminal::read_program(&options.program.file)?;
    // It draws on standard error, and only if that is a terminal.
    let progress = ProgressBar::new(options.runs);
    if let Ok(style) = ProgressStyle::with_template("exploring {bar:30} {pos}/{len}") {
        progress.set_style(style);
    }
    let (input, pool) = (SharedInput::default(), memory::thread_pool());
    // The runs that go on side by side share the default limit.
    let share = Capacity::of_process().budget(1, None).limit_bytes / pool.current_num_threads();
    options.program.max_memory.get_or_insert(share);
    let outcomes = pool.install(|| {
        (0..options.runs)
            .into_par_iter()
            .map(|seed| {
                let outcome = run_once(&options, source.clone(), input.clone(), seed)?;
                progress.inc(1);
                Ok(Outcomes::from([(outcome, Tally { runs: 1, first_seed: seed })]))
            })
            .try_reduce(Outcomes::new, |left, right| Ok(merge(left, right)))
    });
    progress.finish_and_clear();
    let mut outcomes: Vec<(Outcome, Tally)> = outcomes?.into_iter().collect();
    outcomes.sort_by_key(|(_, tally)| (std::cmp::Reverse(tally.runs), tally.first_seed));
    let status = if outcomes.len() == 1 { ExitCode::SUCCESS } else { ExitCode::FAILURE };
    Ok(terminal::deliver(&describe(&outcomes, &options), status))
}

fn merge(mut left: Outcomes, right: Outcomes) -> Outcomes {
    for (outcome, other) in right {
        let tally = left.entry(outcome).or_insert(Tally { runs: 0, first_seed: other.first_seed });
        *tally = Tally { runs: tally.runs + other.runs, first_seed: tally.first_seed.min(other.first_seed) };
    }
    left
}

fn run_once(options: &Explore, source: Source, input: SharedInput, seed: u64) -> Result<Outcome, Error> {
    let (sender, chunks) = mpsc::channel();
    let builder = options.program.builder().seed(seed).max_steps(options.max_steps);
    let result = builder.stdin(input).stdout(Capture(sender)).stderr(io::sink()).build()?.run(source);
    let output = String::from_utf8_lossy(&chunks.try_iter().flatten().collect::<Vec<u8>>()).into_owned();
    let (ending, was_cut_short) = match result {
        Ok(()) => ("ends normally".into(), false),
        Err(error) if error.kind() == ErrorKind::Refused && !options.program.keep_going => return Err(error),
        Err(error) => (
            format!("{} (status {})", error.summary(), terminal::status_of(error.kind())),
            error.kind() == ErrorKind::StepLimit,
        ),
    };
    // How far an endless program got is no outcome of its own.
    Ok(Outcome { output: if was_cut_short { String::new() } else { output }, ending, was_cut_short })
}

fn describe(outcomes: &[(Outcome, Tally)], options: &Explore) -> String {
    let mut text = String::new();
    let skipped = shared_lines(outcomes).saturating_sub(MAX_LINES / 2);
    for (number, (outcome, tally)) in (1..).zip(outcomes) {
        let Tally { runs, first_seed } = tally;
        let limit =
            if outcome.was_cut_short { format!(" --max-steps {}", options.max_steps) } else { String::new() };
        _ = writeln!(
            text,
            "outcome {number}: {runs} of {} runs, replay with --seed {first_seed}{limit}",
            options.runs
        );
        let lines: Vec<&str> = outcome.output.lines().collect();
        let start = skipped.min(lines.len().saturating_sub(MAX_LINES));
        if start > 0 {
            _ = writeln!(text, "  ({start} earlier lines)");
        }
        for line in lines.iter().skip(start).take(MAX_LINES) {
            _ = writeln!(text, "  | {}", visible::escaped(line));
        }
        if lines.len() > start + MAX_LINES {
            _ = writeln!(text, "  ({} more lines)", lines.len() - start - MAX_LINES);
        }
        _ = writeln!(text, "  {}\n", outcome.ending);
    }
    let verdict = match outcomes.len() {
        1 => "1 outcome".into(),
        count => format!("{count} distinct outcomes"),
    };
    _ = writeln!(
        text,
        "{verdict} in {} runs. This samples schedules, and does not prove that there are no others.",
        options.runs
    );
    text
}

/// How many lines all outputs start with.
fn shared_lines(outcomes: &[(Outcome, Tally)]) -> usize {
    let common = |pair: &[(Outcome, Tally)]| {
        pair[0].0.output.lines().zip(pair[1].0.output.lines()).take_while(|(a, b)| a == b).count()
    };
    outcomes.windows(2).map(common).min().unwrap_or(0)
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
struct SharedInput {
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
