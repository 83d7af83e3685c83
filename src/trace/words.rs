//! Waits and events in words, which all formats share.

use crate::machine::watch::{Event, Wait};

/// What follows "waits".
pub fn waits(wait: &Wait) -> String {
    match wait {
        Wait::Value(variables) => format!("for {}", variables.join(" or ")),
        Wait::Need(variable) => format!("until {variable} is needed"),
        Wait::Outside => "for a timer or for input".into(),
    }
}

pub fn event(event: &Event) -> String {
    match event {
        Event::Starts(thread) => format!("thread {thread} starts"),
        Event::Ends(thread) => format!("thread {thread} ends"),
        Event::Parks(thread, wait) => format!("thread {thread} parks, and waits {}", waits(wait)),
        Event::Wakes(thread, Wait::Value(variables)) => {
            format!("binding {} wakes thread {thread}", variables.join(" or "))
        }
        Event::Wakes(thread, Wait::Need(variable)) => {
            format!("the need for {variable} wakes thread {thread}")
        }
        Event::Wakes(thread, Wait::Outside) => format!("a timer or input has woken thread {thread}"),
        Event::Raises { exception, is_caught: true, .. } => format!("the nearest marker catches {exception}"),
        Event::Raises { exception, is_caught: false, .. } => {
            format!("there is no marker to catch {exception}")
        }
    }
}
