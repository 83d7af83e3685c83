//! The command line of `ozc`.

use std::ffi::OsString;
use std::path::PathBuf;

use lexopt::prelude::*;

use super::settings::Settings;

pub const USAGE: &str = "\
Usage: ozc {OPTION | FILE}...

Modes:
  -c, --dump          evaluate an expression, usually a functor, and pickle it as NAME.ozf
  -x, --executable    the same as a command, NAME
  -e, --execute       run statements (the default)
  -E, --core          write the kernel language as NAME.ozi; -S and -s write it as NAME.ozm

Options:
  -o, --outputfile=FILE      the output of the one input; `-` is standard output, for -E
  -M, --makedepend           compile nothing, and print a rule for make
  -D, --define=A,B           set names for \\ifdef; -U, --undefine clears them
  -I, --incdir=DIR           let \\insert look there before OZPATH
  -l, --environment=M,N=URL  put modules in scope
      --include=FILE         run FILE first, and keep what it declares
  -z, --compress=N           compress the pickle, from 0 to 9
  -v, --verbose              print the compiler's messages even if there are none to heed
  -q, --quiet                print none of them
      --dialect=NAME         mozart2 (the default) or mozart1

Mozart's switches, such as -g, -p, --maxerrors=N and --nowarnunused, are accepted and have no effect.
";

/// Each may also start with `no`.
const IDLE_SWITCHES: &str = "compilerpasses controlflowinfo debuginfo dynamicvarnames gump profile showinsert \
    staticanalysis staticvarnames warnforward warnopt warnredecl warnshadow warnunused warnunusedformals";

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Execute,
    Dump,
    Executable,
    Core,
    Assembly,
}

impl Mode {
    /// What the name of its output ends in, if it has any.
    pub fn ending(self) -> Option<&'static str> {
        match self {
            Self::Execute => None,
            Self::Dump => Some(".ozf"),
            Self::Executable => Some(""),
            Self::Core => Some(".ozi"),
            Self::Assembly => Some(".ozm"),
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Verbosity {
    Quiet,
    #[default]
    OnTrouble,
    Verbose,
}

#[derive(Default)]
pub struct Options {
    pub mode: Mode,
    pub inputs: Vec<PathBuf>,
    pub output: Option<PathBuf>,
    pub wants_rules: bool,
    /// Each name with whether it is defined, in the order given.
    pub macros: Vec<(String, bool)>,
    /// The last given comes first.
    pub insert_folders: Vec<PathBuf>,
    /// Each variable, with the URL of its module unless its name says which.
    pub modules: Vec<(String, Option<String>)>,
    pub includes: Vec<PathBuf>,
    pub level: u8,
    pub verbosity: Verbosity,
}

/// Nothing, if help is asked for.
pub fn parse(words: Vec<OsString>, settings: &mut Settings) -> Result<Option<Options>, lexopt::Error> {
    let (mut parser, mut options, mut modes) =
        (lexopt::Parser::from_args(words), Options::default(), Vec::new());
    while let Some(word) = parser.next()? {
        match word {
            Value(input) => options.inputs.push(input.into()),
            Short('h' | '?') | Long("help") => return Ok(None),
            Short('c') | Long("dump") => modes.push(Mode::Dump),
            Short('x') | Long("executable") => modes.push(Mode::Executable),
            Short('e') | Long("execute" | "feedtoemulator") => modes.push(Mode::Execute),
            Short('E') | Long("core") => modes.push(Mode::Core),
            Short('S' | 's') | Long("scode" | "ecode" | "outputcode") => modes.push(Mode::Assembly),
            Short('o') | Long("outputfile") => options.output = Some(parser.value()?.into()),
            Short('M') | Long("makedepend") => options.wants_rules = true,
            Short('D') | Long("define") => {
                options.macros.extend(items(&mut parser)?.map(|name| (name, true)))
            }
            Short('U') | Long("undefine") => {
                options.macros.extend(items(&mut parser)?.map(|name| (name, false)))
            }
            Short('I') | Long("incdir") => options.insert_folders.insert(0, parser.value()?.into()),
            Short('l') | Long("environment") => {
                options.modules.extend(items(&mut parser)?.map(module).collect::<Result<Vec<_>, _>>()?);
            }
            Long("include") => options.includes.extend(items(&mut parser)?.map(PathBuf::from)),
            Short('z') | Long("compress") => {
                let level = Some(parser.value()?.parse()?).filter(|level| *level <= 9);
                options.level = level.ok_or("the level of compression is from 0 to 9")?;
            }
            Short('v') | Long("verbose") => options.verbosity = Verbosity::Verbose,
            Short('q') | Long("quiet" | "noverbose") => options.verbosity = Verbosity::Quiet,
            Long("dialect") => settings.set_dialect(&parser.value()?.string()?)?,
            Long("maxerrors") => drop(parser.value()?),
            Short('g' | 'p') => {}
            Long(name) if is_idle_switch(name) => {}
            other => return Err(other.unexpected()),
        }
    }
    options.mode = modes.first().copied().unwrap_or_default();
    let is_to_stdout = options.output.as_ref().is_some_and(|output| output.as_os_str() == "-");
    let faults = [
        (modes.iter().any(|mode| *mode != options.mode), "only one mode may be given"),
        (options.inputs.is_empty(), "no input files are given"),
        (options.output.is_some() && options.inputs.len() > 1, "only one input file may be given with -o"),
        (options.output.is_some() && options.mode == Mode::Execute, "-e writes no file, so it takes no -o"),
        (
            is_to_stdout && matches!(options.mode, Mode::Dump | Mode::Executable),
            "a pickle cannot go to `-o -`",
        ),
    ];
    faults.into_iter().find(|(holds, _)| *holds).map_or(Ok(Some(options)), |(_, fault)| Err(fault.into()))
}

fn is_idle_switch(name: &str) -> bool {
    IDLE_SWITCHES.split_ascii_whitespace().any(|switch| name.strip_prefix("no").unwrap_or(name) == switch)
}

/// An option's value, cut at its commas.
fn items(parser: &mut lexopt::Parser) -> Result<impl Iterator<Item = String> + use<>, lexopt::Error> {
    let value = parser.value()?.string()?;
    Ok(Vec::from_iter(value.split(',').filter(|item| !item.is_empty()).map(String::from)).into_iter())
}

/// `Name` or `Name=URL`
fn module(item: String) -> Result<(String, Option<String>), lexopt::Error> {
    let (name, url) = item.split_once('=').map_or((&*item, None), |(name, url)| (name, Some(url.into())));
    let is_variable = name.starts_with(char::is_uppercase)
        && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
    if is_variable { Ok((name.into(), url)) } else { Err(format!("`{name}` after -l is no variable").into()) }
}
