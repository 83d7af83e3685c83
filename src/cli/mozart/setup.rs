//! `ozflow setup`: makes a folder that looks like Mozart's to Makefiles and editors.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{fs, io};

use clap::{Args, ValueHint};
use ozflow::{ErrorKind, visible};

use crate::cli::terminal;

const TOOLS: [&str; 2] = ["ozc", "ozengine"];

/// Every version's binary holds these words, since its help does. So they must stay as they are.
const SIGNATURE: &str = "ozflow setup ~/.local/ozflow   make bin/ozc and bin/ozengine there";

const EXAMPLES: &str = "\
Examples:
  ozflow setup ~/.local/ozflow   make bin/ozc and bin/ozengine there, and say how to use them

Nothing outside the folder is changed, and a Mozart inside it is left alone.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Setup {
    /// The folder that is to get bin/ozc and bin/ozengine
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    folder: PathBuf,
}

pub fn setup(options: Setup) -> ExitCode {
    match install(&options.folder) {
        Ok(home) => terminal::deliver(&instructions(&home), ExitCode::SUCCESS),
        Err(error) => {
            let message = format!("cannot set up `{}`: {error}", options.folder.display());
            terminal::say(&format!("error: {}\n", visible::marked(&message)));
            terminal::status_of(ErrorKind::Io).into()
        }
    }
}

fn tool_in(home: &Path, tool: &str) -> PathBuf {
    home.join("bin").join(tool).with_extension(std::env::consts::EXE_EXTENSION)
}

/// Gives the folder as an absolute path.
fn install(folder: &Path) -> io::Result<PathBuf> {
    let (home, binary) =
        (std::path::absolute(folder)?.components().collect::<PathBuf>(), std::env::current_exe()?);
    let tools = TOOLS.map(|tool| tool_in(&home, tool));
    if let Some(other) = tools.iter().find(|tool| tool.symlink_metadata().is_ok() && !is_ours(tool, &binary))
    {
        return Err(io::Error::other(format!("`{}` is there already, and is not ozflow's", other.display())));
    }
    fs::create_dir_all(home.join("bin"))?;
    for tool in tools {
        fs::remove_file(&tool)
            .or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })?;
        #[cfg(unix)]
        std::os::unix::fs::symlink(&binary, &tool)?;
        // Windows lets few users make links.
        #[cfg(not(unix))]
        fs::copy(&binary, &tool)?;
    }
    Ok(home)
}

/// A link to any ozflow, or a copy of this one. On Windows, a copy of any.
fn is_ours(tool: &Path, binary: &Path) -> bool {
    match tool.read_link() {
        Ok(target) => target == binary || target.file_stem().is_some_and(|name| name == "ozflow"),
        Err(_) => {
            let is_signed = |bytes: &[u8]| {
                bytes.starts_with(b"MZ")
                    && bytes.windows(SIGNATURE.len()).any(|part| part == SIGNATURE.as_bytes())
            };
            let is_copy = |bytes: Vec<u8>| {
                if cfg!(windows) { is_signed(&bytes) } else { fs::read(binary).is_ok_and(|own| own == bytes) }
            };
            tool.is_file() && fs::read(tool).is_ok_and(is_copy)
        }
    }
}

/// As one word for the shell, which on Windows is PowerShell.
fn quoted(text: &str) -> String {
    // It takes the typographic quotes for plain ones.
    let doubled = |text: String, quote: char| text.replace(quote, &format!("{quote}{quote}"));
    let inside = match cfg!(windows) {
        true => "'‘’‚‛".chars().fold(text.into(), doubled),
        false => text.replace('\'', r"'\''"),
    };
    format!("'{inside}'")
}

fn instructions(home: &Path) -> String {
    let text = |path: &Path| path.to_string_lossy().into_owned();
    let shell = |path: &Path| quoted(&visible::marked(&text(path)));
    let json =
        |path: &Path| visible::json(&serde_json::Value::from(text(path)).to_string(), |_| false).to_string();
    let lisp = |path: &Path| {
        format!("\"{}\"", visible::marked(&text(path)).replace('\\', r"\\").replace('"', "\\\""))
    };
    let (bin, [ozc, ozengine]) = (home.join("bin"), TOOLS.map(|tool| tool_in(home, tool)));
    let (bin_word, home_word) = (shell(&bin), shell(home));
    let for_shell = match cfg!(windows) {
        true => format!(
            "They are copies, so run this again when you have updated ozflow.

For make and PowerShell, put this into the file that $PROFILE names:

  $env:Path = {bin_word} + ';' + $env:Path
  $env:OZHOME = {home_word}"
        ),
        false => format!(
            "
For make and the shell, put this into your profile:

  export PATH={bin_word}:\"$PATH\"
  export OZHOME={home_word}"
        ),
    };
    format!(
        "Made {} and {}.
{for_shell}

For VS Code's Oz extension, put this into settings.json:

  \"oz.ozenginePath\": {}

For Emacs with Mozart's Oz mode, put this into your init file, before the mode is loaded:

  (setenv \"OZHOME\" {})
  (add-to-list 'exec-path {})
",
        shell(&ozc),
        shell(&ozengine),
        json(&ozengine),
        lisp(home),
        lisp(&bin),
    )
}
