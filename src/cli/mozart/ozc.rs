//! `ozc`: compiles files in turn, until one fails.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use ozflow::frames::{self, Verdict};
use ozflow::{BatchCompiler, Compiled, Error, ErrorKind, Goal, Source};

use super::launcher;
use super::ozc_options::{self, Mode, Options, Verbosity};
use super::settings::{self, Settings};
use crate::cli::terminal;

/// `Err` ends the run with this status, which is 0 after `{Application.exit 0}`.
type Step = Result<(), ExitCode>;

struct Ozc<'a> {
    options: &'a Options,
    insert_path: &'a [PathBuf],
    compiler: BatchCompiler,
    has_greeted: bool,
}

pub fn main(words: Vec<OsString>, mut settings: Settings) -> ExitCode {
    let options = &match ozc_options::parse(words, &mut settings) {
        Ok(Some(options)) => options,
        Ok(None) => return settings::print(ozc_options::USAGE),
        Err(error) => return settings::usage_error("ozc", &error),
    };
    let insert_path =
        &[options.insert_folders.clone(), settings.insert_path().unwrap_or_else(|| vec![".".into()])]
            .concat();
    // Little runs while a functor is compiled, and each worker takes time to start.
    let builder =
        if options.mode == Mode::Execute { settings.builder() } else { settings.builder().workers(1) };
    let mut ozc = match BatchCompiler::start(builder, &options.macros, insert_path.clone()) {
        Ok(compiler) => Ozc { options, insert_path, compiler, has_greeted: false },
        Err(error) => return settings::fail(&error),
    };
    match (ozc.all(), ozc.compiler.end()) {
        (Ok(()), Ok(())) => ExitCode::SUCCESS,
        (Err(status), Ok(())) => status,
        (_, Err(error)) => settings::fail(&error),
    }
}

impl Ozc<'_> {
    fn all(&mut self) -> Step {
        let options = self.options;
        if !options.wants_rules {
            if !options.modules.is_empty() {
                self.feed(Path::new("-l"), Source::new("-l", linking(&options.modules)), &Goal::Include)?;
            }
            for include in &options.includes {
                self.feed(include, self.open(&self.find(include))?, &Goal::Include)?;
            }
        }
        options.inputs.iter().try_for_each(|input| self.input(input))
    }

    fn input(&mut self, input: &Path) -> Step {
        let (options, path) = (self.options, self.find(input));
        let output = options.output.clone().unwrap_or_else(|| default_output(input, options.mode));
        let is_input = output.canonicalize().is_ok_and(|it| path.canonicalize().is_ok_and(|path| path == it));
        if is_input && options.mode != Mode::Execute && !options.wants_rules {
            return Err(refuse(&format!("the output would replace the source `{}`", input.display())));
        }
        let goal = match options.mode {
            _ if options.wants_rules => Goal::Dependencies,
            Mode::Execute => Goal::Execute,
            Mode::Core | Mode::Assembly => Goal::List,
            Mode::Dump | Mode::Executable => {
                let is_executable = options.mode == Mode::Executable;
                Goal::Dump { output: output.clone(), level: options.level, is_executable }
            }
        };
        let needs_launcher = cfg!(windows) && matches!(goal, Goal::Dump { is_executable: true, .. });
        let launcher =
            needs_launcher.then(|| launcher::place_for(&output)).transpose().map_err(|why| refuse(&why))?;
        let (listing, inserted) = self.feed(input, self.open(&path)?, &goal)?;
        match goal {
            Goal::Dependencies => print(&rule(&output, &path, &inserted)),
            Goal::List if output.as_os_str() == "-" => print(&listing),
            Goal::List => write(&output, &listing),
            _ => launcher.map_or(Ok(()), |launcher| write(&launcher, launcher::SCRIPT)),
        }
    }

    /// `a` also finds `a.oz`, in the working directory or else where `\insert` would.
    fn find(&self, input: &Path) -> PathBuf {
        let folders = [Path::new(".")].into_iter().chain(self.insert_path.iter().map(PathBuf::as_path));
        let mut paths =
            folders.map(|folder| if input.starts_with(".") { input.into() } else { folder.join(input) });
        let found = |path: PathBuf| {
            // After `ozc -x a.oz`, the file `a` is the command.
            let mut names = [path.with_added_extension("oz"), path].into_iter();
            names.find(|path| path.exists() && !path.is_dir())
        };
        paths.find_map(found).unwrap_or_else(|| input.into())
    }

    fn open(&self, path: &Path) -> Result<Source, ExitCode> {
        Source::open(path).map_err(|error| {
            if self.options.verbosity != Verbosity::Quiet {
                terminal::say(&frames::notice("compiler directive error", &error.summary()));
            }
            ExitCode::FAILURE
        })
    }

    /// Compiles a text and runs what is to run, inside the compiler's frame. Gives its listing and its inserts.
    fn feed(&mut self, name: &Path, source: Source, goal: &Goal) -> Result<(String, Vec<PathBuf>), ExitCode> {
        let mut compiled: Compiled = self.compiler.compile(source, goal);
        let (messages, verdict) = (compiled.findings.framed(), compiled.findings.verdict());
        let results = (std::mem::take(&mut compiled.listing), std::mem::take(&mut compiled.inserted));
        let is_framed =
            (self.options.verbosity == Verbosity::Verbose || !messages.is_empty()) && self.frame(name);
        if is_framed {
            terminal::say(&messages);
        }
        let ran = if verdict == Verdict::Accepted { self.compiler.run(compiled) } else { Ok(()) };
        let Err(error) = ran else {
            if is_framed {
                terminal::say(&verdict.to_string());
            }
            return if verdict == Verdict::Accepted { Ok(results) } else { Err(ExitCode::FAILURE) };
        };
        Err(self.abort(name, &error, is_framed))
    }

    fn abort(&mut self, name: &Path, error: &Error, is_framed: bool) -> ExitCode {
        // Why the runtime has stopped is told when it ends.
        if self.compiler.has_stopped() || matches!(error.kind(), ErrorKind::Exit(_) | ErrorKind::Stopped) {
            return ExitCode::SUCCESS;
        }
        let is_framed = is_framed || self.frame(name);
        let status = settings::fail(error);
        if is_framed {
            terminal::say(&Verdict::Aborted.to_string());
        }
        status
    }

    /// Opens the frame for a file, and says whether there is one.
    fn frame(&mut self, name: &Path) -> bool {
        if self.options.verbosity == Verbosity::Quiet {
            return false;
        }
        if !std::mem::replace(&mut self.has_greeted, true) {
            terminal::say(&frames::banner("Compiler"));
        }
        terminal::say(&frames::feeding_file(&name.to_string_lossy()));
        true
    }
}

fn refuse(text: &str) -> ExitCode {
    terminal::say(&frames::notice("output error", text));
    ExitCode::FAILURE
}

fn write(path: &Path, text: &str) -> Step {
    std::fs::write(path, text).map_err(|error| refuse(&format!("cannot write `{}`: {error}", path.display())))
}

fn print(text: &str) -> Step {
    Some(settings::print(text)).filter(|status| *status != ExitCode::SUCCESS).map_or(Ok(()), Err)
}

/// It lies in the working directory, wherever the input does.
fn default_output(input: &Path, mode: Mode) -> PathBuf {
    let name = if input.extension().is_some_and(|ending| ending == "oz") {
        input.file_stem()
    } else {
        input.file_name()
    };
    let mut name = name.unwrap_or_default().to_owned();
    name.push(mode.ending().unwrap_or_default());
    name.into()
}

/// The text that declares the modules of `-l`. A URL is written as a list of codes, so nothing in it needs quoting.
fn linking(modules: &[(String, Option<String>)]) -> String {
    let (mut names, mut imports) = (String::new(), String::new());
    for (name, url) in modules {
        let codes =
            |url: &String| url.chars().map(|it| format!("{}|", u32::from(it))).collect::<String>() + "nil";
        names += &format!("{name} ");
        imports += &format!("'import'('{name}' {} '') ", url.as_ref().map_or("unit".into(), codes));
    }
    format!("declare [{names}] = {{Kernel.'require' [{imports}]}}")
}

fn rule(target: &Path, source: &Path, inserted: &[PathBuf]) -> String {
    let word = |path: &Path| {
        let quoted = |text: String, special: char| text.replace(special, &format!("\\{special}"));
        [' ', '\t', '#', ':']
            .into_iter()
            .fold(path.to_string_lossy().replace('$', "$$").replace('\n', "?"), quoted)
    };
    let files = [source].into_iter().chain(inserted.iter().map(PathBuf::as_path));
    files.fold(word(target) + ":", |rule, file| format!("{rule} \\\n\t{}", word(file))) + "\n"
}
