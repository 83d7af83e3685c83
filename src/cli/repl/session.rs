//! One runtime, and what each entry and each command does to it.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ozflow::editing::{documentation, outline};
use ozflow::{Entry, Error, ErrorKind, Progress, Runtime, Source, visible};

use super::options::Repl;
use super::waiting::{self, Offer, Release, Waiting};
use crate::cli::phrases::opens_declarations;
use crate::cli::screen::{self, DIM, PLAIN, Screen};
use crate::cli::terminal;

/// Each with its argument and what it does.
pub const COMMANDS: [(&str, &str, &str); 8] = [
    (":help", "", "show this"),
    (":doc", " NAME", "explain a name of the library"),
    (":load", " FILE", "feed a file"),
    (":threads", "", "show who waits for what"),
    (":kernel", " PHRASE", "show it in the kernel language"),
    (":trace", " PHRASE", "show its steps on the abstract machine"),
    (":reset", "", "forget all names and threads"),
    (":quit", "", "leave, as `exit` and Ctrl-D do"),
];

const HINTS: [(&str, &str); 9] = [
    ("declare X", "add a dataflow variable"),
    ("{Browse X}", "watch it being bound"),
    ("X + 1", "print a value"),
    ("{Browser.close}", "stop watching"),
    ("", ""),
    ("Tab", "complete a name"),
    ("Alt-Enter", "add a line to a whole phrase"),
    ("Up, Ctrl-R", "recall or search entries"),
    ("Ctrl-C", "stop the entry; at an empty prompt the busy threads, or else the sleeping ones"),
];

/// How long Ctrl-C may go unnoticed.
pub const GLANCE: Duration = Duration::from_millis(25);
/// How long an entry may wait for busy threads before the prompt returns without it.
const PATIENCE: Duration = Duration::from_secs(1);

/// How long timers are given to wake an entry that later phrases of its unit follow.
const TIMER_PATIENCE: Duration = Duration::from_secs(5);

/// Asked now and then while an entry runs: whether the user has pressed Ctrl-C.
pub type Interrupt<'a> = &'a mut dyn FnMut() -> bool;

pub struct Session {
    pub runtime: Arc<Runtime>,
    options: Repl,
    screen: Option<Screen>,
    entries: usize,
    waiting: Waiting,
    timer_patience: Duration,
    pub has_refused: bool,
}

fn start(options: &Repl, screen: Option<&Screen>) -> Result<Arc<Runtime>, Error> {
    screen
        .into_iter()
        .fold(options.builder(), |builder, screen| screen.connect(builder))
        .build()
        .map(Arc::new)
}

impl Session {
    pub fn new(options: Repl, screen: Option<Screen>) -> Result<Self, Error> {
        Ok(Self {
            runtime: start(&options, screen.as_ref())?,
            options,
            screen,
            entries: 0,
            waiting: Waiting::default(),
            timer_patience: TIMER_PATIENCE,
            has_refused: false,
        })
    }

    pub fn say(&self, text: &str) {
        self.screen.as_ref().map_or_else(|| terminal::say(text), |screen| screen.say(text));
    }

    /// A line of the REPL's own, set apart from the program's output.
    pub fn remark(&self, text: &str) {
        let style = if terminal::wants_colour() { DIM } else { PLAIN };
        self.say(&format!("{style}% {}{style:#}\n", visible::marked(text)));
    }

    pub fn complain(&mut self, error: &Error) {
        // Why the runtime has stopped is said once, by whoever ends the session.
        if !self.runtime.has_stopped() {
            self.has_refused = true;
            self.say(&error.report(terminal::wants_colour()));
        }
    }

    pub fn is_functional(&self) -> bool {
        self.options.functional
    }

    /// What reports call the next entry.
    pub fn next_name(&mut self) -> String {
        self.entries += 1;
        format!("<entry {}>", self.entries)
    }

    /// Runs an entry or a command. Breaks for `:quit`.
    pub fn obey(&mut self, text: &str, interrupt: Interrupt) -> ControlFlow<()> {
        let Some((name, argument)) = command(text) else {
            self.enter(text, interrupt);
            return ControlFlow::Continue(());
        };
        let result = match meant(name, argument).map(|(name, wanted)| (name, wanted, argument)) {
            Some((name, wanted, given)) if wanted.is_empty() != given.is_empty() => {
                self.remark(&format!("usage: {name}{wanted}"));
                Ok(())
            }
            Some((":quit", ..)) => return ControlFlow::Break(()),
            Some((":load", _, path)) => self.load(path, interrupt),
            Some((":doc", _, name)) => {
                match documentation(name) {
                    Some(found) => self.say(&found.to_string()),
                    None => {
                        self.remark(&format!("the library has no `{name}`; try `:doc Map` or `:doc List`"))
                    }
                }
                Ok(())
            }
            Some((":kernel", _, phrase)) => {
                self.runtime.kernel(Source::new("<phrase>", phrase)).map(|text| self.say(&text))
            }
            Some((":trace", _, phrase)) => super::trace::trace(self, phrase, interrupt),
            Some((":threads", ..)) => self.runtime.threads().map(|report| match report.as_str() {
                "" => self.remark("no thread is waiting"),
                report => self.say(report),
            }),
            Some((":reset", ..)) => self.reset(),
            Some(_) => {
                self.say(&help());
                Ok(())
            }
            None => {
                self.remark(&format!("there is no command `{name}`; `:help` lists them"));
                Ok(())
            }
        };
        result.unwrap_or_else(|error| self.complain(&error));
        ControlFlow::Continue(())
    }

    pub fn reset(&mut self) -> Result<(), Error> {
        // The old one writes what is still browsed as it goes.
        self.runtime = start(&self.options, self.screen.as_ref())?;
        self.waiting = Waiting::default();
        self.remark("all names and threads are gone");
        Ok(())
    }

    fn load(&mut self, path: &str, interrupt: Interrupt) -> Result<(), Error> {
        let source = Source::open(expanded(path))?;
        let entry = self.runtime.feed(source.clone())?;
        self.waiting.forget_replaced(&source.text().unwrap_or_default());
        self.follow(&entry, false, interrupt)?;
        self.run_waiting(interrupt);
        Ok(())
    }

    /// Runs what a typist has entered. A definition that lacks only some names is kept until they come.
    pub fn enter(&mut self, text: &str, interrupt: Interrupt) {
        let name = self.next_name();
        self.waiting.forget_replaced(text);
        // Fed alone, it would call an older version of the definition that waits for it.
        if self.waiting.awaits(text)
            && self.runtime.kernel(text).is_ok()
            && let Offer::Completes(release) =
                self.waiting.offer(name.clone(), text, Vec::new(), &self.runtime)
        {
            return self.release(release, interrupt);
        }
        let fed = self.runtime.feed(Source::new(&name, text));
        let Err(error) = fed.and_then(|entry| self.follow(&entry, false, interrupt)) else {
            self.run_waiting(interrupt);
            return self.waiting.reminder(text, &self.runtime).iter().for_each(|it| self.remark(it));
        };
        let Some(missing) = error.unknown_names() else { return self.complain(&error) };
        let detour = waiting::detour(text, &missing).filter(|_| !self.is_functional());
        match self.waiting.offer(name, text, missing, &self.runtime) {
            Offer::Completes(release) => self.release(release, interrupt),
            Offer::Waits(advice) => {
                self.complain(&error);
                advice.or(detour).iter().for_each(|advice| self.remark(advice));
            }
        }
    }

    /// Runs the definitions that have waited, if their names have come.
    fn run_waiting(&mut self, interrupt: Interrupt) {
        self.waiting.release(&self.runtime).into_iter().for_each(|release| self.release(release, interrupt));
    }

    fn release(&mut self, Release { source, news }: Release, interrupt: Interrupt) {
        match self.runtime.feed(source).and_then(|entry| self.follow(&entry, false, interrupt)) {
            Ok(()) => self.remark(&news),
            Err(error) => self.complain(&error),
        }
    }

    pub fn run(&mut self, source: Source, interrupt: Interrupt) {
        let result = self.runtime.feed(source).and_then(|entry| self.follow(&entry, false, interrupt));
        result.unwrap_or_else(|error| self.complain(&error));
    }

    /// Returns when the entry has ended or is suspended. One that `has_sequel` is not given up while a timer may
    /// soon wake it, since in a file the next phrase would wait.
    pub fn follow(&mut self, entry: &Entry, mut has_sequel: bool, interrupt: Interrupt) -> Result<(), Error> {
        let (mut last_running, mut was_stopped) = (Instant::now(), false);
        let wait = loop {
            let mut progress = entry.settle(GLANCE)?;
            if has_sequel && matches!(progress, Progress::Suspended(_)) {
                let start = Instant::now();
                progress = entry.settle_with_timers(self.timer_patience)?;
                // A thread that ticks for ever must not cost that again and again.
                if start.elapsed() >= self.timer_patience && progress != Progress::Ended {
                    (self.timer_patience, has_sequel) = (TIMER_PATIENCE / 50, false);
                }
            }
            match progress {
                Progress::Ended => break None,
                Progress::Suspended(wait) => break Some(wait),
                // In a pipe the next entry waits for all threads, as the next unit of a file does.
                Progress::Waiting(wait)
                    if was_stopped || (self.screen.is_some() && last_running.elapsed() > PATIENCE) =>
                {
                    entry.detach();
                    break Some(wait);
                }
                Progress::Waiting(_) => {}
                _ => last_running = Instant::now(),
            }
            if interrupt() {
                entry.stop();
                was_stopped = true;
            }
        };
        match wait {
            _ if was_stopped => self.remark("stopped"),
            Some(wait) => self.remark(&format!("suspended: {wait}")),
            None => {}
        }
        Ok(())
    }

    /// For a runtime that has stopped by itself. Gives the exit status, if that is what the program asked for.
    pub fn requested_exit(&self) -> Option<ExitCode> {
        let Err(error) = self.runtime.finish() else { return Some(ExitCode::SUCCESS) };
        self.say(&error.report(terminal::wants_colour()));
        match error.kind() {
            ErrorKind::Exit(_) => Some(terminal::status_of(error.kind()).into()),
            // After `{Application.exit 0}`, this recalls an exception that was reported long ago.
            ErrorKind::Uncaught => Some(ExitCode::SUCCESS),
            _ => None,
        }
    }
}

/// What Ctrl-C does at an empty prompt. Gives the remark on it.
pub fn stop_threads(runtime: &Runtime) -> &'static str {
    if runtime.stop_busy_threads() {
        "the busy threads are stopped"
    } else if runtime.stop_sleeping_threads() {
        "the sleeping threads are stopped"
    } else {
        "no thread is busy or asleep; `:reset` ends all, Ctrl-D leaves"
    }
}

/// The name and the argument, if the text is a command. Nobody types `exit` or `help` to see the atom.
pub fn command(text: &str) -> Option<(&str, &str)> {
    let text = text.trim();
    let (name, argument) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    let is_word = |word: &str| word.chars().all(|it| it.is_alphanumeric() || it == '.');
    match (name.strip_suffix("()").unwrap_or(name), argument.trim()) {
        ("exit" | "quit" | ":exit", "") => Some((":quit", "")),
        ("help" | ":help", topic) if topic.starts_with(char::is_uppercase) && is_word(topic) => {
            Some((":doc", topic))
        }
        ("help" | ":help", topic) if is_word(topic.trim_start_matches(':')) => Some((":help", "")),
        (_, argument) => (name.starts_with(':') && name.len() > 1).then_some((name, argument)),
    }
}

/// The full name of the command that begins so, and what it takes. Between two, the argument decides.
fn meant(name: &str, argument: &str) -> Option<(&'static str, &'static str)> {
    let found =
        COMMANDS.iter().filter(|command| command.0.starts_with(name) || (name, command.0) == (":?", ":help"));
    found
        .map(|command| (command.0, command.1))
        .min_by_key(|(_, wanted)| wanted.is_empty() != argument.is_empty())
}

/// Whether the entry or command needs another line.
pub fn is_incomplete(text: &str) -> bool {
    match command(text) {
        Some((name, phrase)) => {
            matches!(meant(name, phrase), Some((_, " PHRASE"))) && ozflow::editing::is_incomplete(phrase)
        }
        None => ozflow::editing::is_incomplete(text),
    }
}

/// Whether a typist's whole phrase goes on all the same, until an empty line or an `in`.
pub fn takes_more_declarations(text: &str) -> bool {
    opens_declarations(text)
        && text.rsplit('\n').next().is_some_and(|line| !line.trim().is_empty())
        && outline(text).is_some_and(|outline| outline.separator.is_none())
}

/// A path as a shell would take it: without quotes, and with `~` for the home folder.
pub fn expanded(path: &str) -> PathBuf {
    let path =
        ['"', '\''].iter().find_map(|quote| path.strip_prefix(*quote)?.strip_suffix(*quote)).unwrap_or(path);
    path.strip_prefix('~')
        .and_then(|rest| Some(std::env::home_dir()?.join(rest.strip_prefix(std::path::is_separator)?)))
        .unwrap_or_else(|| path.into())
}

fn help() -> String {
    let commands = COMMANDS.map(|(name, argument, effect)| (format!("{name}{argument}"), effect));
    let rows = commands
        .into_iter()
        .chain([("", "")].into_iter().chain(HINTS).map(|(key, effect)| (key.into(), effect)));
    // In a narrow window, what a key does goes below it.
    let columns = screen::size().0;
    let indent = if columns < 44 { 2 } else { 16 };
    let mut text = String::new();
    for (key, effect) in rows {
        let mut line = format!("{key:indent$}");
        for (index, word) in effect.split_whitespace().enumerate() {
            if line.len() + word.len() >= columns || (index == 0 && line.len() > indent) {
                text += &format!("{}\n", line.trim_end());
                line = " ".repeat(indent);
            }
            line += &format!("{word} ");
        }
        text += &format!("{}\n", line.trim_end());
    }
    text
}
