//! Steps as JSON lines. `docs/semantics.md` describes the fields.

use serde_json::{Value as Json, json};

use super::ending::Ending;
use crate::diagnostic::visible;
use crate::machine::watch::{Binding, Entry, Event, Mapping, State, Step, ThreadView, Wait};

pub fn step(step: &Step, output: &str) -> String {
    let thread = |thread: &ThreadView| {
        let entry = |entry: &Entry| json!({"statement": entry.statement.text, "environment": environment(&entry.environment)});
        let (state, waits) = match &thread.state {
            State::Runnable => ("runnable", Json::Null),
            State::Parked(wait) => ("parked", waits(wait)),
            State::Ended => ("ended", Json::Null),
        };
        let stack: Vec<Json> = thread.stack.iter().map(|pair| entry(pair)).collect();
        json!({"thread": thread.number, "state": state, "waits": waits, "stack": stack, "depth": thread.depth})
    };
    let is_cut = |thread: &ThreadView| {
        thread.depth > thread.stack.len() || thread.stack.iter().any(|entry| entry.environment.is_cut)
    };
    let line = json!({
        "step": step.number,
        "thread": step.thread,
        "rule": step.rule,
        "statement": step.statement.text,
        "line": step.statement.source.map(|(_, line)| line),
        "threads": step.threads.iter().map(|view| thread(view)).collect::<Json>(),
        "store": step.store.iter().map(binding).collect::<Json>(),
        "events": step.events.iter().map(event).collect::<Json>(),
        "output": output,
        "cut": step.is_store_cut || step.threads_left_out > 0 || step.threads.iter().any(|view| is_cut(view)),
    });
    text(&line, &[]) + "\n"
}

pub fn ending(Ending { kind, message, steps, output }: &Ending) -> String {
    text(&json!({"ending": kind, "message": message, "steps": steps, "output": output}), &[]) + "\n"
}

fn environment(mapping: &Mapping) -> Json {
    mapping.entries.iter().map(|(identifier, variable)| (&**identifier, &*variable.name)).collect()
}

pub fn binding(Binding { variable, value, is_changed, is_unreachable, waiters }: &Binding) -> Json {
    json!({
        "variable": *variable.name,
        "value": value.as_ref().map(ToString::to_string),
        "changed": is_changed,
        "unreachable": is_unreachable,
        "waiters": waiters,
    })
}

fn waits(wait: &Wait) -> Json {
    let until = match wait {
        Wait::Value(_) => "bound",
        Wait::Need(_) => "needed",
        Wait::Outside => "outside",
    };
    json!({"until": until, "variables": wait.variables().iter().map(|name| &**name).collect::<Json>()})
}

pub fn event(event: &Event) -> Json {
    match event {
        Event::Starts(thread) => json!({"event": "start", "thread": thread}),
        Event::Ends(thread) => json!({"event": "end", "thread": thread}),
        Event::Parks(thread, wait) => json!({"event": "park", "thread": thread, "waits": waits(wait)}),
        Event::Wakes(thread, wait) => json!({"event": "wake", "thread": thread, "waits": waits(wait)}),
        Event::Raises { thread, exception, is_caught } => {
            json!({"event": "raise", "thread": thread, "exception": exception, "caught": is_caught})
        }
    }
}

/// JSON with escapes for what could drive a terminal, and for these ASCII characters `too`.
pub fn text(json: &Json, too: &[char]) -> String {
    let also = |character| visible::is_unprintable(character) || too.contains(&character);
    visible::json(&json.to_string(), also).into_owned()
}
