//! Mozart's commands. Called by the name `ozc` or `ozengine`, the binary is that tool.

mod launcher;
mod ozc;
mod ozc_options;
mod ozengine;
mod settings;
pub mod setup;

use std::path::Path;
use std::process::ExitCode;

use settings::Settings;

/// Runs the tool that the binary was called as, if it was called as one.
pub fn main() -> Option<ExitCode> {
    let mut words = std::env::args_os();
    // Windows and macOS find a command in whatever case it is typed.
    match Path::new(&words.next()?).file_stem()?.to_ascii_lowercase().to_str()? {
        "ozc" => Some(ozc::main(words.collect(), Settings::from_environment())),
        "ozengine" => Some(ozengine::main(words.collect(), Settings::from_environment())),
        _ => None,
    }
}
