//! `ozflow run`

use std::process::ExitCode;
use std::time::Duration;

use ozflow::{Builder, Engine, Error, ErrorKind, Runtime, Source, Stats, visible};

use super::arguments::{EngineName, Run};
use super::paragraphs::{self, Fed};
use super::{signals, terminal};

pub fn run(options: Run) -> Result<ExitCode, Error> {
    let source = terminal::read_program(&options.program.file)?;
    let mut builder =
        options.program.builder().show_suspended(options.show_suspended).colour(terminal::wants_colour());
    builder = builder.stack_note(terminal::stack_note(options.stack_note)).strings(options.strings);
    builder = builder.native_after(options.native_after).engine(match options.engine {
        EngineName::Fast => Engine::Fast,
        EngineName::Interpreter => Engine::Interpreter,
        EngineName::Native => Engine::Native,
        EngineName::Machine => Engine::Machine,
    });
    if let Some(workers) = options.workers {
        builder = builder.workers(workers.into());
    }
    if let Some(seed) = options.seed {
        builder = builder.seed(seed);
    }
    let is_repeatable = options.seed.is_some() || options.schedule.is_some();
    if let Some(schedule) = options.schedule.clone() {
        builder = builder.schedule(schedule);
    }
    if let Some(steps) = options.max_steps {
        builder = builder.max_steps(steps);
    }
    if let Some(timeout) = options.timeout {
        builder = builder.timeout(timeout);
    }
    let scratch = options.paragraphs.then(|| source.text()).flatten();
    builder = builder.interactive(scratch.is_some());
    let runtime = at_terminal(options.windows.connect(builder, is_repeatable))?;
    let status = match scratch {
        Some(text) => run_in_pieces(&runtime, &source, &text, &options),
        None => run_whole(&runtime, &source, &options),
    };
    if options.stats {
        terminal::say(&describe(&runtime.stats()));
    }
    Ok(status)
}

fn run_whole(runtime: &Runtime, source: &Source, options: &Run) -> ExitCode {
    let Err(error) = runtime.run(source.clone()) else { return ExitCode::SUCCESS };
    let status = fail_in_time(&error);
    if paragraphs::would_help(source, &error, options.program.keep_going) {
        terminal::say(&format!(
            "help: If this is a scratch file, feed it piece by piece: `ozflow run --paragraphs {}`\n",
            visible::marked(&options.program.file.to_string_lossy())
        ));
    }
    status
}

fn run_in_pieces(runtime: &Runtime, source: &Source, text: &str, options: &Run) -> ExitCode {
    // The runtime's own clock would start only when all has been fed.
    if let Some(timeout) = options.timeout {
        let interrupter = runtime.interrupter();
        signals::after(timeout, move || interrupter.time_out());
    }
    let Fed { has_refused, application } = paragraphs::feed(runtime, source, text, options.seed.is_some());
    let ending = application.map_or_else(|| runtime.finish(), |source| runtime.run(source));
    let ending = ending.map_err(|error| (fail_in_time(&error), error.kind()));
    terminal::status_after_feeding(ending, has_refused)
}

/// The message of a timeout or a Ctrl-C does not wait for a reader that has stalled.
fn fail_in_time(error: &Error) -> ExitCode {
    if let kind @ (ErrorKind::Timeout | ErrorKind::Interrupted) = error.kind() {
        signals::after(Duration::from_millis(500), move || {
            std::process::exit(terminal::status_of(kind).into())
        });
    }
    terminal::fail(error)
}

/// A runtime that heeds Ctrl-C, and whose browser is live if somebody watches.
pub fn at_terminal(mut builder: Builder) -> Result<Runtime, Error> {
    if let Some(screen) = super::screen::Screen::open() {
        builder = screen.connect(builder);
    }
    builder.columns(terminal::columns()).build().inspect(stop_on_ctrl_c)
}

/// The first Ctrl-C lets the runtime write what was browsed. A second does not wait for that.
fn stop_on_ctrl_c(runtime: &Runtime) {
    let mut interrupter = Some(runtime.interrupter());
    signals::on_ctrl_c(move || match interrupter.take() {
        Some(interrupter) => interrupter.interrupt(),
        None => std::process::exit(terminal::INTERRUPTED.into()),
    });
}

fn describe(stats: &Stats) -> String {
    let milliseconds = |time: Duration| time.as_secs_f64() * 1e3;
    let rows = [
        ("workers", stats.workers.to_string()),
        ("threads", stats.threads.to_string()),
        ("suspensions", stats.suspensions.to_string()),
        ("steals", stats.steals.to_string()),
        ("compiled", format!("{} to machine code", stats.native_compilations)),
        ("collections", format!("{} minor, {} major", stats.minor_collections, stats.major_collections)),
        ("copied", format!("{:.1} MB", stats.copied_bytes as f64 / f64::from(1 << 20))),
        (
            "pauses",
            format!(
                "{:.2} ms in all, {:.2} ms at most",
                milliseconds(stats.total_pause),
                milliseconds(stats.longest_pause)
            ),
        ),
    ];
    rows.iter().map(|(name, value)| format!("{name:<12} {value}\n")).collect()
}
