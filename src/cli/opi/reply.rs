//! The words of a reply.

use std::io::{self, Write};
use std::path::PathBuf;

use ozflow::Answer;
use ozflow::frames::{self, ALERT, Verdict};

const NO_EMULATOR_CODE: &str = "% ozflow lists no emulator code. This is the kernel form that it compiles.\n";

pub fn echo(answer: &Answer) -> String {
    answer.echo.map_or_else(|| "%%% feeding virtual string\n".into(), frames::echo)
}

/// All that follows the echo.
pub fn findings(answer: &Answer) -> String {
    let mut text = answer.messages.clone();
    if !answer.declared.is_empty() {
        text += "Declared variables:\n";
    }
    for (name, arity) in &answer.declared {
        let sort = arity.map_or_else(|| "value".into(), |arity| format!("procedure/{arity}"));
        text += &frames::echo(&format!("  {}: {sort}", ozflow::visible::marked(name)));
    }
    if let Some(listing) = &answer.listing {
        let (suffix, heading) = if answer.wants_code { (".ozm", NO_EMULATOR_CODE) } else { (".ozi", "") };
        text += &match temporary_file(suffix, &format!("{heading}{listing}")) {
            Ok(path) => format!("'oz-show-temp {}'", path.display()),
            Err(error) => {
                frames::notice("editor server warning", &format!("cannot write the listing: {error}"))
            }
        };
    }
    format!("{text}{}", answer.verdict)
}

/// For a query that the compiler has not seen.
pub fn refusal(why: &str) -> String {
    format!("{ALERT}{}{}", frames::notice("editor server error", why), Verdict::Rejected(1))
}

/// The editor shows it and deletes it, so it must not misread the path.
fn temporary_file(suffix: &str, text: &str) -> io::Result<PathBuf> {
    let is_plain = |folder: &PathBuf| {
        let is_odd = |it: char| it.is_whitespace() || it.is_control() || it == '\'';
        folder.is_absolute() && folder.to_str().is_some_and(|name| !name.contains(is_odd))
    };
    let shared = match std::env::var_os("SystemRoot").filter(|_| cfg!(windows)) {
        Some(root) => PathBuf::from(root).join("Temp"),
        None => "/tmp".into(),
    };
    let folder = [std::env::temp_dir(), shared].into_iter().find(is_plain);
    let folder = folder.ok_or_else(|| io::Error::other("the temporary folder has a blank in its name"))?;
    let mut file = tempfile::Builder::new().prefix("ozflow-").suffix(suffix).tempfile_in(folder)?;
    file.write_all(text.as_bytes())?;
    Ok(file.into_temp_path().keep()?)
}
