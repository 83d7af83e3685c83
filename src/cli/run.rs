//! `ozflow run`

use std::process::ExitCode;

use ozflow::{Builder, Engine, Error, ErrorKind, Runtime, Stats};

use super::arguments::{EngineName, Run};
use super::{signals, terminal};

pub fn run(options: Run) -> Result<ExitCode, Error> {
    let source = terminal::read_program(&options.program.file)?;
    let mut builder =
        options.program.builder().show_suspended(options.show_suspended).colour(terminal::wants_colour());
    builder = builder.stack_note(terminal::stack_note(options.stack_note));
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
    if let Some(steps) = options.max_steps {
        builder = builder.max_steps(steps);
    }
    if let Some(timeout) = options.timeout {
        builder = builder.timeout(timeout);
    }
    let runtime = at_terminal(options.windows.connect(builder, options.seed.is_some()))?;
    let status = runtime.run(source).map_or_else(|error| fail_in_time(&error), |()| ExitCode::SUCCESS);
    if options.stats {
        terminal::say(&describe(&runtime.stats()));
    }
    Ok(status)
}

/// The message of a timeout or a Ctrl-C does not wait for a reader that has stalled.
fn fail_in_time(error: &Error) -> ExitCode {
    if let kind @ (ErrorKind::Timeout | ErrorKind::Interrupted) = error.kind() {
        let give_up = move || {
            std::thread::sleep(std::time::Duration::from_millis(500));
            std::process::exit(terminal::status_of(kind).into())
        };
        std::thread::Builder::new().spawn(give_up).ok();
    }
    terminal::fail(error)
}

/// A runtime that heeds Ctrl-C, and whose browser is live if somebody watches.
pub fn at_terminal(mut builder: Builder) -> Result<Runtime, Error> {
    if let Some(screen) = super::screen::Screen::open() {
        builder = screen.connect(builder);
    }
    builder.build().inspect(stop_on_ctrl_c)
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
    let milliseconds = |time: std::time::Duration| time.as_secs_f64() * 1e3;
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
