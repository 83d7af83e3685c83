//! The command for an executable functor on Windows, which heeds no `#!`: a script beside the functor.

use std::path::{Path, PathBuf};

/// The setting keeps `cmd` from taking an `ozengine` in the working directory. `%~dpn0` is the script's own path,
/// without `.cmd`.
pub const SCRIPT: &str =
    "@setlocal\r\n@set NoDefaultCurrentDirectoryInExePath=1\r\n@ozengine \"%~dpn0\" %*\r\n";

/// Windows would take a functor with such an ending for a program, and start that instead.
const PROGRAM_ENDINGS: [&str; 4] = ["exe", "com", "cmd", "bat"];

/// Where the functor's script goes, or why it can have none.
pub fn place_for(functor: &Path) -> Result<PathBuf, String> {
    let (ending, script) = (functor.extension().unwrap_or_default(), functor.with_added_extension("cmd"));
    if let Some(ending) = PROGRAM_ENDINGS.iter().find(|known| ending.eq_ignore_ascii_case(known)) {
        Err(format!(
            "ozc cannot make a `.{ending}` file; without that ending, the output gets a script that runs it"
        ))
    } else if std::fs::read(&script).is_ok_and(|old| old != SCRIPT.as_bytes()) {
        Err(format!("cannot write `{}`: it is there already, and is not ozc's", script.display()))
    } else {
        Ok(script)
    }
}
