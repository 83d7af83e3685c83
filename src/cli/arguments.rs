//! The commands and their options.

use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum, value_parser};
use clap_complete::Shell;
use ozflow::{ErrorKind, visible};

use super::terminal;

const EXAMPLES: &str = "\
Examples:
  ozflow                              type entries at a prompt
  ozflow hello.oz                     run a file (short for `ozflow run hello.oz`)
  echo '{Show 6 * 7}' | ozflow -      run standard input
  ozflow app.oz --size=3              pass arguments to Application.getArgs
  ozflow check *.oz                   report mistakes without running anything
  ozflow fmt *.oz                     indent and space files
  ozflow explore race.oz              find outputs that depend on the schedule
  ozflow run --seed 12 race.oz        replay one of them
  ozflow trace max.oz                 watch the abstract machine, step by step
  ozflow setup ~/.local/ozflow        make ozc and ozengine, for Makefiles and editors

Exit status:
  0 the program ended    1 uncaught exception    2 refused
  3 deadlock             4 limit reached         130 interrupted";

const RUN_EXAMPLES: &str = "\
Examples:
  ozflow run --paragraphs scratch.oz               feed a file piece by piece, as from an editor
  ozflow run --keep-going notes.oz                 run the good parts of a file with broken ones
  ozflow run --timeout 5 --max-memory 200M app.oz  stop a program that runs away
  ozflow run --workers 1 --stats app.oz            use one core, and count threads and collections
  ozflow run app.oz -- --size=3                    pass arguments to Application.getArgs";

const EXPLORE_EXAMPLES: &str = "\
Examples:
  ozflow explore --runs 1000 race.oz    list each outcome with a seed that gives it
  ozflow run --seed 12 race.oz          replay one of them
  ozflow trace --seed 12 race.oz        see step by step how it can come about
  ozflow explore --exhaustive race.oz   prove that there are no others

Exit status:
  0 one outcome    1 several outcomes    2 refused    4 no proof, with --exhaustive";

const KERNEL_EXAMPLES: &str = "\
Examples:
  echo 'fun {Twice X} 2 * X end' | ozflow kernel -   see what a function is short for
  ozflow kernel app.oz | ozflow -                    the result is Oz, and runs";

const TRACE_EXAMPLES: &str = "\
Examples:
  ozflow trace max.oz                   print the stack and the store at each step
  ozflow trace --html max.html max.oz   write a page to step through in a browser";

const LSP_EXAMPLES: &str = "\
Examples:
  ozflow lsp   the command to give to an editor, which starts it by itself";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  source <(ozflow completions bash)
  ozflow completions zsh > ~/.zfunc/_ozflow
  ozflow completions fish > ~/.config/fish/completions/ozflow.fish";

/// The Oz language, with dataflow threads that run on all cores.
#[derive(Parser)]
#[command(name = "ozflow", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a program
    #[command(after_help = RUN_EXAMPLES)]
    Run(Run),
    /// Type entries at a prompt, with a live browser (also plain `ozflow`)
    Repl(super::repl::Repl),
    /// Report the mistakes in programs without running them
    Check(super::check::Check),
    /// Indent and space programs as the textbook does
    Fmt(super::format::Format),
    /// Serve an editor, in the Language Server Protocol on standard input and output
    #[command(after_help = LSP_EXAMPLES)]
    Lsp {
        /// Some editors say this, and it is the only way there is
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Run a program under many schedules, and show each distinct outcome
    #[command(after_help = EXPLORE_EXAMPLES)]
    Explore(super::explore::Explore),
    /// Print a program in the kernel language
    #[command(after_help = KERNEL_EXAMPLES)]
    Kernel(super::kernel::Kernel),
    /// Run a program on the abstract machine, and show each step
    #[command(after_help = TRACE_EXAMPLES)]
    Trace(super::trace::Trace),
    /// Make the commands ozc and ozengine, which stand in for Mozart's
    Setup(super::mozart::setup::Setup),
    /// Print the script that makes a shell complete ozflow's commands
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions {
        /// The shell that will read it
        shell: Shell,
    },
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum EngineName {
    /// Interprets bytecode, and compiles what runs often to machine code
    Fast,
    /// Never compiles to machine code
    Interpreter,
    /// Compiles everything to machine code at once, for tests
    Native,
    /// The abstract machine, rule by rule
    Machine,
}

#[derive(Args)]
pub struct Run {
    /// Feed the file paragraph by paragraph: one that waits, fails or is refused does not stop the rest
    #[arg(long)]
    pub paragraphs: bool,
    /// Show lists of printable characters as "text"
    #[arg(long)]
    pub strings: bool,
    /// What runs the program
    #[arg(long, value_name = "ENGINE", default_value = "fast")]
    pub engine: EngineName,
    /// How many calls of a procedure the engine `native` interprets, so that tests reach code made from notes
    #[arg(long, hide = true, default_value_t = 0)]
    pub native_after: u16,
    /// How many OS threads run Oz threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub workers: Option<u16>,
    /// Run on one worker, with a virtual clock and a random schedule that this seed repeats
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
    /// Run on the abstract machine, in an order that `ozflow explore --exhaustive` has found
    #[arg(long, value_name = "ORDER", conflicts_with_all = ["engine", "workers", "paragraphs"])]
    pub schedule: Option<ozflow::Schedule>,
    /// Stop with status 4 after about this many steps
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Stop with status 4 after this much time
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Print counts of threads, suspensions, steals and collections at the end
    #[arg(long)]
    pub stats: bool,
    /// List every thread that is still parked at the end
    #[arg(long)]
    pub show_suspended: bool,
    /// The size at which a stack gets a note, so that tests need no gigabyte
    #[arg(long, hide = true, value_parser = size)]
    pub stack_note: Option<usize>,
    #[command(flatten)]
    pub windows: super::windows::Windows,
    #[command(flatten)]
    pub program: Program,
}

/// What every command that runs a program takes.
#[derive(Args)]
pub struct Program {
    /// Let an uncaught exception end only its thread, and run the code that is not refused
    #[arg(long)]
    pub keep_going: bool,
    /// Accept only the strictly functional subset of Oz
    #[arg(long)]
    pub functional: bool,
    /// Which Mozart to follow where the two conflict
    #[arg(long, value_enum, default_value_t)]
    pub dialect: Dialect,
    /// Stop with status 4 when values and threads take this much, such as 200M [default: a third of what there is]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub max_memory: Option<usize>,
    /// How much is allocated between two collections [default: 2M for each core in use]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub nursery: Option<usize>,
    /// The program, or `-` for standard input
    pub file: PathBuf,
    /// What `Application.getArgs` gives
    #[arg(last = true, value_name = "ARGS")]
    pub arguments: Vec<String>,
}

impl Program {
    pub fn builder(&self) -> ozflow::Builder {
        let mut builder = ozflow::Runtime::builder().keep_going(self.keep_going).functional(self.functional);
        if let Some(bytes) = self.max_memory {
            builder = builder.max_memory(bytes);
        }
        if let Some(bytes) = self.nursery {
            builder = builder.nursery(bytes);
        }
        builder.dialect(self.dialect.into()).arguments(&self.arguments)
    }
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Dialect {
    #[default]
    Mozart1,
    Mozart2,
}

impl From<Dialect> for ozflow::Dialect {
    fn from(dialect: Dialect) -> Self {
        match dialect {
            Dialect::Mozart1 => Self::Mozart1,
            Dialect::Mozart2 => Self::Mozart2,
        }
    }
}

/// Exits with status 2 on a mistake. What follows the file in `ozflow FILE ..` is the program's, unless `run`
/// can take all of it.
pub fn parse() -> Command {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    let is_command = |word: &OsString| {
        ["help", "-h", "--help", "-V", "--version"].iter().any(|own| word == own)
            || Arguments::command().find_subcommand(word).is_some()
    };
    // Any other bare word is more likely a misspelt command, for which clap suggests the right one.
    let is_for_run = |word: &OsString| {
        Path::new(word).exists() || !word.as_encoded_bytes().iter().all(u8::is_ascii_alphabetic)
    };
    let is_short = words.get(1).is_some_and(|word| !is_command(word) && is_for_run(word));
    // A program may be named like one of these commands. But editors start `lsp` in folders that nobody has
    // looked at, so it is the server whenever one of them may be asking, through a pipe.
    let is_file = |word: &&OsString| {
        Path::new(word).is_file()
            && match word.to_str() {
                Some("setup" | "fmt") => true,
                Some("lsp") => words.len() > 2 || terminal::Input::kind() != terminal::Input::Pipe,
                _ => false,
            }
    };
    if is_short || (words.get(1).filter(is_file).is_some() && is_run(&words[1..])) {
        words.insert(1, "run".into());
    }
    let parsed = Arguments::try_parse_from(&words).or_else(|error| {
        let file =
            file_among(&words).filter(|file| error.use_stderr() && (is_short || is_script(&words[*file])));
        let (own, passed) = words.split_at(file.ok_or(error)? + 1);
        Arguments::try_parse_from([own, &["--".into()], passed].concat())
    });
    let parsed = parsed.unwrap_or_else(|error| {
        // The complaint quotes the words, which must not drive the terminal.
        let printable = words.iter().map(|word| visible::marked(&word.to_string_lossy()).into_owned());
        let error = Arguments::try_parse_from(printable).err().unwrap_or(error);
        if error.use_stderr() {
            error.exit()
        }
        std::process::exit(if terminal::is_lost(error.print()) {
            terminal::status_of(ErrorKind::Io).into()
        } else {
            0
        })
    });
    parsed.command.unwrap_or_else(|| Command::Repl(Default::default()))
}

/// Whether `ozflow run` takes these words.
fn is_run(words: &[OsString]) -> bool {
    Arguments::try_parse_from([&["ozflow".into(), "run".into()], words].concat()).is_ok()
}

/// Where the program is named in `ozflow run ..`, if all before it is in order.
fn file_among(words: &[OsString]) -> Option<usize> {
    /// More words than `run` has options with their values.
    const FURTHEST: usize = 64;
    words.get(1).filter(|command| *command == "run")?;
    (2..words.len().min(FURTHEST)).find(|last| is_run(&words[2..=*last]))
}

/// Whether the system may have started ozflow for this file, by its first line.
fn is_script(path: &OsString) -> bool {
    let mut start = [0; 2];
    let mut read = || std::fs::File::open(path)?.read_exact(&mut start);
    Path::new(path).is_file() && read().is_ok() && start == *b"#!"
}

pub fn completions(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "ozflow", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 10 or 0.5".into())
}

/// Every unit is binary, however it is spelt.
pub fn size(text: &str) -> Result<usize, String> {
    // The parser wants a digit before a point, and knows no white space but the blank.
    let digits = text.strip_prefix('.').filter(|rest| rest.starts_with(|next: char| next.is_ascii_digit()));
    let spelling =
        digits.map_or(text.into(), |digits| format!("0.{digits}")).replace(char::is_whitespace, " ");
    match parse_size::Config::new().with_binary().parse_size(spelling.trim_end()) {
        Ok(bytes) if text.contains(|digit| matches!(digit, '1'..='9')) => {
            Ok(bytes.try_into().unwrap_or(usize::MAX))
        }
        Err(parse_size::Error::PosOverflow) => Ok(usize::MAX),
        _ => Err("expected a size, such as 512K, 200M or 2G".into()),
    }
}
