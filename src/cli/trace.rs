//! `ozflow trace`

use std::fs::File;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use ozflow::{Error, ErrorKind, Runtime, Schedule, TraceFormat};

use super::arguments::Dialect;
use super::{explore, terminal};

#[derive(Args)]
pub struct Trace {
    /// Print one JSON object on a line for each step
    #[arg(long, conflicts_with = "html")]
    json: bool,
    /// Write a page for stepping through the run in a browser
    #[arg(long, value_name = "OUT")]
    html: Option<PathBuf>,
    /// Drop a variable from the store once nothing leads to it, as a garbage collector would
    #[arg(long)]
    collect: bool,
    /// Stop with status 4 after this many steps
    #[arg(long, value_name = "N", default_value_t = 1000)]
    max_steps: u64,
    /// Show a schedule with the outcome that `ozflow explore` reports for this seed
    #[arg(long, value_name = "S", conflicts_with = "schedule")]
    seed: Option<u64>,
    /// Follow an order that `ozflow explore --exhaustive` has found
    #[arg(long, value_name = "ORDER")]
    schedule: Option<Schedule>,
    /// Let an uncaught exception end only its thread, and run the code that is not refused
    #[arg(long)]
    keep_going: bool,
    /// Accept only the strictly functional subset of Oz
    #[arg(long)]
    functional: bool,
    /// Which Mozart to follow where the two conflict
    #[arg(long, value_enum, default_value_t)]
    dialect: Dialect,
    /// The program, or `-` for standard input
    file: PathBuf,
    /// What `Application.getArgs` gives
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<String>,
}

pub fn trace(options: Trace) -> Result<ExitCode, Error> {
    let source = terminal::read_source(&options.file)?;
    let program = || {
        let builder = Runtime::builder().functional(options.functional).keep_going(options.keep_going);
        builder.dialect(options.dialect.into()).arguments(&options.arguments)
    };
    let builder = match (options.seed, options.schedule) {
        (Some(seed), _) => match explore::like_seed(&program, &source, seed, options.keep_going) {
            Ok(builder) => builder,
            Err(status) => return Ok(status),
        },
        (_, Some(schedule)) => program().schedule(schedule),
        _ => program(),
    };
    let builder = builder.max_steps(options.max_steps).colour(terminal::wants_colour());
    let builder = builder.trace_collects(options.collect);
    let is_program = |path: &PathBuf| {
        path.canonicalize().is_ok_and(|path| options.file.canonicalize().is_ok_and(|file| file == path))
    };
    let has_said_why = options.html.is_none();
    let result = match options.html {
        Some(path) if is_program(&path) => {
            terminal::say("error: the page would overwrite the program; give `--html` another name\n");
            return Ok(terminal::status_of(ErrorKind::Io).into());
        }
        Some(path) => builder.stdout(LateFile { path, file: None }).trace(source, TraceFormat::Html),
        None => builder.trace(source, if options.json { TraceFormat::Json } else { TraceFormat::Text }),
    };
    match result {
        Err(error) if error.kind() == ErrorKind::StepLimit && has_said_why => {
            Ok(terminal::status_of(error.kind()).into())
        }
        result => result.map(|()| ExitCode::SUCCESS),
    }
}

/// Created by the first write, so that a refused program leaves an earlier page as it is.
struct LateFile {
    path: PathBuf,
    file: Option<File>,
}

impl Write for LateFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let with_path =
            |error: io::Error| io::Error::new(error.kind(), format!("`{}`: {error}", self.path.display()));
        let file = self.file.take().map_or_else(|| File::create(&self.path), Ok).map_err(with_path)?;
        self.file.insert(file).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
