//! Runs the machine for a trace: on one worker, the threads in turn, telling each [`Step`].
//!
//! The rules know nothing of this. A step of the trace is one of theirs, followed by all that the library
//! does before the program has a statement on top again.

mod figure;
mod names;
mod reach;
mod repetition;
mod scene;
mod stacks;
mod step;
mod store;

use std::sync::Arc;

pub use figure::Figure;
pub use step::{Binding, Entry, Event, Mapping, Phrase, State, Step, ThreadView, Wait};

use super::Runner;
use super::code::{Form, Term};
use super::state::{Closure, Progress};
use super::thread::Thread;
use crate::diagnostic::FileId;
use crate::kernel::Listing;
use crate::library::print::brief;
use crate::library::{self, Call, Stop};
use crate::scheduler::{Engine, Halt, Outcome, Worker};
use crate::store::{Kind, Reason, Task, Value};
use crate::sync::plain::OnceLock;
use scene::Scene;

/// How many steps a thread takes before the next has its turn. Fewer would be hard to follow.
const TURN: usize = 20;
/// A library call that takes more of the machine's steps counts as several, so that every trace ends.
const MAX_LIBRARY_STEPS: usize = 100_000;

/// What a runtime shares with the machine for a trace.
pub struct Watch {
    /// The program's file, and its strict form. They are set before the program starts.
    pub program: OnceLock<(FileId, Arc<Listing>)>,
    pub max_steps: u64,
    pub view: View,
    /// Says whether anybody still listens.
    pub tell: Box<dyn Fn(Step) -> bool + Send + Sync>,
}

/// What a trace leaves out.
#[derive(Clone, Copy, Default)]
pub struct View {
    /// The variables that cannot be reached.
    pub collects: bool,
    /// The first unit, which only makes the values that the others start from. It never waits.
    pub has_prologue: bool,
}

pub(super) struct Tracer {
    runner: Runner,
    watch: Arc<Watch>,
    scene: Option<Scene>,
    is_in_prologue: bool,
}

impl Tracer {
    pub fn new(runner: Runner, watch: Arc<Watch>) -> Self {
        Self { runner, is_in_prologue: watch.view.has_prologue, watch, scene: None }
    }
}

impl Engine for Tracer {
    fn run(&mut self, worker: &mut Worker, task: Task, mut injected: Option<Value>) -> Outcome {
        if self.is_in_prologue {
            let outcome = self.runner.run(worker, task, injected);
            self.is_in_prologue = matches!(outcome, Outcome::Stopped(..));
            return outcome;
        }
        let Self { runner: Runner { code, services }, watch, scene, .. } = self;
        let scene =
            scene.get_or_insert_with(|| Scene::new(watch.program.wait().1.clone(), watch.view.collects));
        worker.take_turns();
        let thread = &mut Thread::new(Call { worker, services }, code, task);
        let known = scene.begin_turn(thread);
        let (number, mut is_new) = (known.unwrap_or_else(|| scene.new_number()), known.is_none());
        for _ in 0..TURN {
            if scene.steps > watch.max_steps {
                thread.call.halt(Halt::Steps);
            }
            let is_halted = thread.call.worker.scheduler().halted().is_some();
            let Some(mut statement) = scene.begin_step(thread).filter(|_| !is_halted) else { break };
            let (before, mut rule) =
                (thread.stack, if injected.is_some() { "injected exception" } else { rule_name(thread) });
            let result = take_step(thread, number, scene, injected.take());
            if std::mem::take(&mut is_new) {
                thread.stack.top().into_iter().for_each(|first| scene.begin_unit(thread, first));
                (rule, statement) = ("start", scene.begin_step(thread).unwrap_or(statement));
            }
            let parks = matches!(result, Err(Outcome::Stopped(task, _)) if task.reason() != Reason::Ready);
            rule = if parks && thread.stack == before { "suspend" } else { rule };
            services.pause(thread.call.worker);
            let mut step = scene.end_step(thread, number, rule, statement, result.as_ref().err());
            // No loop comes round without a call.
            if result.is_ok() && rule.ends_with("call") {
                step.repeats = scene.repeats(thread, number);
            }
            if step.repeats.is_some() {
                thread.call.halt(Halt::Steps);
            }
            if !(watch.tell)(step) {
                thread.call.halt(Halt::OutputClosed);
            }
            match result {
                Err(outcome) => return outcome,
                Ok(()) if thread.call.worker.needs_tick() => return thread.pause(),
                Ok(()) => {}
            }
        }
        thread.stop(Stop::Yield)
    }
}

fn is_in_library(thread: &Thread) -> bool {
    thread
        .stack
        .top()
        .is_some_and(|top| thread.is_library(top.statement) || top.progress != Progress::NotBegun)
}

fn take_step(
    thread: &mut Thread,
    number: usize,
    scene: &mut Scene,
    mut injected: Option<Value>,
) -> Result<(), Outcome> {
    for _ in 0..MAX_LIBRARY_STEPS {
        let result = match injected.take() {
            Some(exception) => thread.throw(exception, thread.stack),
            None => thread.step(),
        };
        thread
            .last_builtin
            .take()
            .into_iter()
            .for_each(|builtin| scene.repetition.note_call(builtin, scene.steps));
        let goes_on = is_in_library(thread);
        if let Some(exception) = thread.last_exception.take().filter(|_| !goes_on) {
            scene.events.push(Event::Raises {
                thread: number,
                exception: brief(exception),
                is_caught: result.is_ok(),
            });
        }
        if result.is_err() || !goes_on || (thread.call.worker.needs_tick() && !thread.is_shielded) {
            return result;
        }
    }
    Ok(())
}

/// The rule for the pair on top, as the table in `docs/semantics.md` calls it.
fn rule_name(thread: &Thread) -> &'static str {
    let Some(pair) = thread.stack.top().filter(|_| !is_in_library(thread)) else { return "library call" };
    match &thread.code.statement(pair.statement).form {
        Form::Skip => "skip",
        Form::Sequence(..) => "sequence",
        Form::Local(..) => "local",
        Form::Bind(_, Term::Identifier { .. }) => "bind",
        Form::Bind(..) | Form::Record { .. } | Form::List { .. } => "value",
        Form::Procedure { .. } => "procedure",
        Form::If { .. } => "if",
        Form::Case { .. } => "case",
        Form::Operator { .. } => "operator",
        Form::Try { .. } => "try",
        Form::Catch(..) => "catch",
        Form::Raise { .. } => "raise",
        Form::Thread { .. } => "thread",
        Form::Call { callee, .. } => {
            let callee = pair.environment.get(*callee).resolve();
            let is_library = |closure: Closure| thread.is_library(closure.statement);
            match library::builtin_of(callee).is_some() || Closure::of(callee).is_some_and(is_library) {
                true => "library call",
                false if callee.is(Kind::Instance) => "method call",
                false => "call",
            }
        }
    }
}
