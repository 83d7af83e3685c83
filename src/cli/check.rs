//! `ozflow check`

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, ValueEnum, ValueHint};
use ozflow::{Error, ErrorKind, Findings, Runtime, visible};
use rayon::prelude::*;
use serde_json::Value;

use super::{memory, terminal};

const EXAMPLES: &str = "\
Examples:
  ozflow check *.oz                   report the mistakes of every file
  ozflow check --format json app.oz   the same as one JSON array, for an editor
  ozflow check --functional task.oz   see whether it keeps to the functional subset

The status is 2 if any file has an error, and else 0.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    /// How to report
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Accept only the strictly functional subset of Oz
    #[arg(long)]
    functional: bool,
    /// The programs, or `-` for standard input
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// Messages with their source lines, on standard error
    Text,
    /// One array of messages, on standard output
    Json,
}

pub fn check(options: Check) -> Result<ExitCode, Error> {
    let check_file = |path: &PathBuf| match terminal::read_source(path) {
        Ok(source) => Runtime::builder().functional(options.functional).check(source),
        Err(error) => error.into(),
    };
    let all: Vec<Findings> =
        memory::thread_pool().install(|| options.files.par_iter().map(check_file).collect());
    let refused = all.iter().filter(|findings| findings.is_refused()).count();
    let kind = if all.iter().any(Findings::is_lack_of_threads) {
        ErrorKind::MemoryLimit
    } else {
        ErrorKind::Refused
    };
    let status = if refused == 0 { ExitCode::SUCCESS } else { terminal::status_of(kind).into() };
    Ok(match options.format {
        Format::Text => {
            let reports = all.iter().map(|findings| findings.report(terminal::wants_colour()));
            let mut reports: Vec<String> = reports.filter(|report| !report.is_empty()).collect();
            if refused > 0 && all.len() > 1 {
                reports.push(format!("{refused} of {} files refused\n", all.len()));
            }
            terminal::deliver_messages(&reports.join("\n"), status)
        }
        Format::Json => {
            let messages: Value =
                options.files.iter().zip(&all).flat_map(|(path, all)| messages(path, all)).collect();
            terminal::deliver(&format!("{}\n", visible::json(&messages.to_string(), |_| false)), status)
        }
    })
}

/// A message without a place is about the file as a whole.
fn messages(path: &Path, findings: &Findings) -> Vec<Value> {
    let mut messages: Vec<Value> = serde_json::from_str(&findings.to_json()).unwrap_or_default();
    for message in messages.iter_mut().filter(|message| message["file"].is_null()) {
        message["file"] = path.to_string_lossy().into();
    }
    messages
}
