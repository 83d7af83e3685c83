//! `ozflow fmt`

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, ValueHint};
use ozflow::editing::{formatted, replace_file};
use ozflow::{ErrorKind, Source, visible};

use super::terminal;

const EXAMPLES: &str = "\
Examples:
  ozflow fmt *.oz           indent and space the files in place
  ozflow fmt --check *.oz   only list those that would change
  ozflow fmt - < app.oz     print the result

The status is 2 if a file does not parse or cannot be read or written, else 1 if `--check` lists one, else 0.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Format {
    /// Change nothing, and list the files that are not formatted
    #[arg(long)]
    check: bool,
    /// The programs, or `-` for standard input and output
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
}

pub fn format(options: Format) -> ExitCode {
    let status = |path: &PathBuf| match format_file(path, options.check) {
        Ok(has_changes) => u8::from(has_changes && options.check),
        Err(report) => {
            terminal::say(&report);
            terminal::status_of(ErrorKind::Refused)
        }
    };
    options.files.iter().map(status).max().unwrap_or(0).into()
}

/// Whether the layout differs, or the report of what went wrong.
fn format_file(path: &Path, only_check: bool) -> Result<bool, String> {
    let file = Some(path).filter(|path| *path != Path::new("-"));
    let name = file.map_or("<stdin>".into(), |path| path.display().to_string());
    let shown = visible::marked(&name);
    let cannot = |verb: &str, error: io::Error| format!("error: cannot {verb} `{shown}`: {error}\n");
    let mut bytes = Vec::new();
    match file {
        Some(path) if path.exists() && !path.is_file() => {
            return Err(cannot("format", io::Error::other("it is no ordinary file")));
        }
        Some(path) => {
            // This says best why a file is no source, such as one that is compiled.
            Source::open(path).map_err(|error| error.report(terminal::wants_colour()))?;
            bytes = std::fs::read(path).map_err(|error| cannot("read", error))?;
        }
        None => drop(io::stdin().read_to_end(&mut bytes).map_err(|error| cannot("read", error))?),
    }
    let laid_out = formatted(&name, file, &bytes, terminal::wants_colour())
        .map_err(|error| cannot("format", error))??;
    let has_changes = laid_out != bytes;
    let written = match (only_check, file) {
        (false, None) => io::stdout().write_all(&laid_out).and_then(|()| io::stdout().flush()),
        _ if !has_changes => Ok(()),
        (true, _) => terminal::try_print(&format!("{shown}\n")),
        (false, Some(path)) => replace_file(path, &laid_out),
    };
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(cannot("write", error)),
        _ => Ok(has_changes),
    }
}
