//! `ozengine`: runs a compiled functor.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use lexopt::prelude::*;
use ozflow::{ErrorKind, Source, frames};

use super::ozc;
use super::settings::{self, Settings};
use crate::cli::windows::Windows;
use crate::cli::{opi, run, terminal};

const USAGE: &str = "\
Usage: ozengine [OPTION]... URL [ARGUMENT]...

Runs a functor that `ozc -c` has compiled. All that follows URL goes to Application.getArgs.
The URL x-oz://system/Compile.ozf is ozc, and x-oz://system/OPI.ozf is the server for editors.

  --max-memory=MB       stop when values and threads take this much
  --search-load=RULES   where imports are looked for first, as OZ_SEARCH_LOAD
  --search-path=DIRS    where \\insert looks, as OZPATH
  --dialect=NAME        mozart2 (the default) or mozart1
  --min-memory=MB, --home=DIR, --init=FILE, --gui   accepted, and without effect
";

enum Request {
    Help,
    Version,
    Run(OsString, Vec<OsString>),
}

pub fn main(words: Vec<OsString>, mut settings: Settings) -> ExitCode {
    match parse(words, &mut settings) {
        Ok(Request::Help) => settings::print(USAGE),
        Ok(Request::Version) => settings::print(&frames::banner("Engine")),
        Ok(Request::Run(url, words)) if url == "x-oz://system/Compile.ozf" => ozc::main(words, settings),
        Ok(Request::Run(url, _)) if url == "x-oz://system/OPI.ozf" => {
            opi::serve(Windows::for_editor().connect(settings.plain_builder(), false), settings.insert_path())
                .unwrap_or_else(|error| settings::fail(&error))
        }
        Ok(Request::Run(url, words)) => run(url, &words, &settings),
        Err(error) => settings::usage_error("ozengine", &error),
    }
}

fn parse(words: Vec<OsString>, settings: &mut Settings) -> Result<Request, lexopt::Error> {
    let mut parser = lexopt::Parser::from_args(words);
    loop {
        match parser.next()?.ok_or("there is no URL of a functor to run")? {
            Value(url) => return Ok(Request::Run(url, parser.raw_args()?.collect())),
            Short('h') | Long("help") => return Ok(Request::Help),
            Long("version") => return Ok(Request::Version),
            Long("max-memory") => {
                settings.max_memory = Some(parser.value()?.parse::<usize>()?.max(1).saturating_mul(1 << 20));
            }
            Long("search-path") => settings.search_path = Some(parser.value()?),
            Long("search-load") => settings.search_load = Some(parser.value()?),
            Long("dialect") => settings.set_dialect(&parser.value()?.string()?)?,
            Long("min-memory" | "home" | "init") => drop(parser.value()?),
            Long("gui") => {}
            other => return Err(other.unexpected()),
        }
    }
}

fn run(url: OsString, words: &[OsString], settings: &Settings) -> ExitCode {
    let path = url.to_str().map_or_else(|| Some(PathBuf::from(&url)), ozflow::local_path);
    let Some(program) = path.as_deref().and_then(Source::compiled) else {
        let why = match path.map(|path| path.is_file().then(|| std::fs::File::open(path))) {
            Some(Some(Ok(_))) => {
                "it was not compiled by ozflow. Compile its source with ozflow's `ozc -c`.".into()
            }
            Some(Some(Err(error))) => format!("it cannot be read: {error}"),
            Some(None) => "there is no such file".into(),
            None => "only a file can be run, or x-oz://system/Compile.ozf or x-oz://system/OPI.ozf".into(),
        };
        terminal::say(&frames::load_error(&url.to_string_lossy(), &why));
        return ExitCode::FAILURE;
    };
    let builder = settings.builder().arguments(words.iter().map(|word| word.to_string_lossy()));
    match run::at_terminal(Windows::default().connect(builder, false))
        .and_then(|runtime| runtime.run(program))
    {
        // As in Mozart 2, a program has ended when nothing can move, even if its main thread waits.
        Err(error) if error.kind() != ErrorKind::Deadlock => settings::fail(&error),
        _ => ExitCode::SUCCESS,
    }
}
