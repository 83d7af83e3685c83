//! Threads that were started at one place and wait at one place: who they are, and what they wait for.

use super::awaited;
use super::places::{first_line, is_in_program};
use super::threads::Waiters;
use super::words::threads;
use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::store::Reason;

/// Such as "waits for `X`".
pub fn wait_of(sources: &Sources, waiters: &Waiters) -> String {
    Group::of(sources, waiters).waits()
}

/// Such as "waits for `X` at a.oz:3:1".
pub fn placed_wait_of(sources: &Sources, waiters: &Waiters) -> String {
    let group = Group::of(sources, waiters);
    let place = group.waits_at.or(group.started).map(|span| format!(" at {}", sources.location(span)));
    group.waits() + &place.unwrap_or_default()
}

/// Its places are all in the program.
pub(super) struct Group {
    pub is_unit: bool,
    /// Whether it runs a compiled file, whose start is no place in any source.
    is_main: bool,
    pub started: Option<Span>,
    pub waits_at: Option<Span>,
    /// The nearest call from another procedure.
    called_from: Option<Span>,
    pub reason: Reason,
    /// What they wait for, in the program's terms.
    pub awaited: Option<String>,
    pub count: u64,
}

impl Group {
    pub fn of(sources: &Sources, waiters: &Waiters) -> Self {
        let Waiters { origin, reason, ref calls, count, are_collected } = *waiters;
        let mut own = calls.iter().map(|call| &call.place).filter(|place| is_in_program(sources, place.span));
        let place = own.next();
        let caller = own.find(|caller| place.is_some_and(|place| place.procedure != caller.procedure));
        Self {
            is_unit: origin.is_unit,
            is_main: origin.span.is_some_and(|span| sources.get(span.file).path.is_some()),
            started: origin.span.filter(|span| is_in_program(sources, *span)),
            waits_at: place.map(|place| place.span),
            called_from: caller.map(|caller| caller.span),
            reason,
            awaited: if are_collected { None } else { awaited::describe(sources, calls) },
            count,
        }
    }

    pub fn who(&self, sources: &Sources) -> String {
        match self.started {
            Some(span) if self.is_unit => format!("the code fed from line {}", sources.line(span)),
            Some(span) if self.count == 1 => format!("the thread started at line {}", sources.line(span)),
            Some(span) => format!("{} started at line {}", threads(self.count), sources.line(span)),
            None if self.is_main => "the main thread".into(),
            None if self.is_unit && self.count == 1 => "the host's call".into(),
            None if self.is_unit => format!("{} for the host's calls", threads(self.count)),
            None => format!("{} of the library", threads(self.count)),
        }
    }

    pub fn what(&self) -> &str {
        self.awaited.as_deref().unwrap_or(if self.reason == Reason::Message {
            "a message"
        } else {
            "a value"
        })
    }

    pub fn waits(&self) -> String {
        let verb = if self.count == 1 { "waits" } else { "wait" };
        match self.reason {
            Reason::Need if self.awaited.is_none() => format!("{verb} until the result is needed"),
            Reason::Need => format!("{verb} until {} is needed", self.what()),
            Reason::Outside => format!("{verb} for a timer, a read or the host"),
            _ => format!("{verb} for {}", self.what()),
        }
    }

    /// Servers that wait for a port's next message, and lazy producers, are meant to end that way.
    pub fn is_idle(&self) -> bool {
        !self.is_unit && (self.reason != Reason::Value || self.started.is_none())
    }

    pub fn add_to(&self, sources: &Sources, diagnostic: Diagnostic) -> Diagnostic {
        let text = format!("{} {}", self.who(sources), self.waits());
        let Some(span) = self.waits_at.or(self.started) else { return diagnostic.note(text) };
        let mut diagnostic = diagnostic.label(first_line(sources, span), text);
        if let Some(call) = self.called_from.filter(|call| self.count == 1 && !call.contains(span)) {
            diagnostic = diagnostic.secondary(first_line(sources, call), "reached from this call");
        }
        let line = |span: Span| (span.file, sources.line(span));
        match self.started.filter(|started| !self.is_unit && line(*started) != line(span)) {
            Some(started) => diagnostic.secondary(first_line(sources, started), "started here"),
            None => diagnostic,
        }
    }
}
