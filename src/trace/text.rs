//! Steps in the textbook's notation.

use super::ending::Ending;
use super::words::{event, waits};
use crate::diagnostic::printable;
use crate::machine::watch::{Binding, Event, State, Step, ThreadView};

/// The store goes on to a new line before this many characters.
const WIDTH: usize = 100;

/// A row with its title in the margin.
fn row(title: &str, lines: impl IntoIterator<Item = String>) -> String {
    let margins = std::iter::once(title).chain(std::iter::repeat(""));
    margins.zip(lines).map(|(margin, line)| format!("  {margin:<9} {line}\n")).collect()
}

pub fn step(step: &Step, output: &str) -> String {
    let is_alone = step.thread == 1 && step.threads.len() == 1;
    let who = if is_alone { String::new() } else { format!(", thread {}", step.thread) };
    let mut text = format!("step {}{who} [{}]", step.number, step.rule);
    if step.rule != "start" {
        text += &format!("  {}", step.statement.text);
    }
    text.push('\n');
    for thread in &step.threads {
        text +=
            &row(&if is_alone { "stack".into() } else { format!("thread {}", thread.number) }, stack(thread));
    }
    if step.threads_left_out > 0 {
        text += &row("", [format!("and {} more threads", step.threads_left_out)]);
    }
    text += &row("store", store(step));
    text += &row("output", output.lines().map(String::from));
    let events = step.events.iter().filter(|event| !(is_alone && matches!(event, Event::Ends(_))));
    text += &row("then", events.map(event));
    printable(&text).into_owned() + "\n"
}

pub fn ending(ending: &Ending) -> String {
    let output = row("output", ending.output.lines().map(String::from));
    printable(&format!("{output}{}{}\n", if output.is_empty() { "" } else { "\n" }, ending.message))
        .into_owned()
}

fn stack(thread: &ThreadView) -> Vec<String> {
    let entries =
        thread.stack.iter().map(|entry| format!("({}, {})", entry.statement.text, entry.environment));
    let below = Some(thread.depth - thread.stack.len()).filter(|count| *count > 0);
    let entries: Vec<String> = entries.chain(below.map(|count| format!("... {count} more"))).collect();
    let mut text = format!("[{}]", entries.join(",\n "));
    if let State::Parked(wait) = &thread.state {
        text += &format!("\nparked: waits {}", waits(wait));
    }
    text.lines().map(String::from).collect()
}

fn store(step: &Step) -> Vec<String> {
    let binding = |Binding { variable, value, is_changed, .. }: &Binding| {
        let (mark, name) = (if *is_changed { "*" } else { "" }, &variable.name);
        value.as_ref().map_or_else(|| format!("{mark}{name}"), |value| format!("{mark}{name}={value}"))
    };
    let (mut lines, mut line) = (Vec::new(), String::from("{"));
    for (index, part) in
        step.store.iter().map(binding).chain(step.is_store_cut.then(|| "...".into())).enumerate()
    {
        if index > 0 {
            line.push(',');
            if line.chars().count() + part.chars().count() >= WIDTH {
                lines.push(std::mem::take(&mut line));
            }
            line.push(' ');
        }
        line += &part;
    }
    lines.push(line + "}");
    lines
}
