//! Reports on the threads that are parked when nothing can move any more.

use rustc_hash::FxHashMap;

use super::super::supervisor::Core;
use super::mentions::Mentions;
use super::{awaited, threads, too_late};
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::scheduler::Identity;
use crate::store::{Mutator, Reason, Task};

/// A report shows this many groups, unless all are asked for.
const MAX_GROUPS: usize = 8;
const MAX_CIRCLE: usize = 8;

/// Threads that were started at one place and wait at one place.
#[derive(Clone)]
struct Group {
    is_unit: bool,
    started: Option<Span>,
    waits_at: Option<Span>,
    /// The nearest call from another procedure.
    called_from: Option<Span>,
    reason: Reason,
    /// What they wait for, in the program's terms.
    awaited: Option<String>,
    count: u64,
    /// One of them, unless all have been collected.
    example: Option<Task>,
}

impl Group {
    fn of(core: &Core, task: Task, count: u64) -> Self {
        let calls = core.backend.activations(task);
        let mut own = calls.iter().map(|call| &call.place).filter(|place| core.is_in_program(place.span));
        let place = own.next();
        let caller = own.find(|caller| place.is_some_and(|place| place.procedure != caller.procedure));
        let identity = Identity::of(task.identity());
        Self {
            is_unit: identity.is_unit(),
            started: core.scheduler.origin(identity.origin()).filter(|span| core.is_in_program(*span)),
            waits_at: place.map(|place| place.span),
            called_from: caller.map(|caller| caller.span),
            reason: task.reason(),
            awaited: awaited::describe(core, task, &calls),
            count,
            example: Some(task),
        }
    }

    fn who(&self, core: &Core) -> String {
        let sources = &core.services.sources;
        match self.started {
            Some(span) if self.is_unit => format!("the unit at line {}", sources.line(span)),
            Some(span) if self.count == 1 => format!("the thread started at line {}", sources.line(span)),
            Some(span) => format!("{} started at line {}", threads(self.count), sources.line(span)),
            None if self.is_unit && self.count == 1 => "the host's call".into(),
            None if self.is_unit => format!("{} for the host's calls", threads(self.count)),
            None => format!("{} of the library", threads(self.count)),
        }
    }

    fn what(&self) -> &str {
        self.awaited.as_deref().unwrap_or(if self.reason == Reason::Message {
            "a message"
        } else {
            "a value"
        })
    }

    fn waits(&self) -> String {
        let verb = if self.count == 1 { "waits" } else { "wait" };
        match self.reason {
            Reason::Need if self.awaited.is_none() => format!("{verb} until the result is needed"),
            Reason::Need => format!("{verb} until {} is needed", self.what()),
            Reason::Outside => format!("{verb} for a timer, a read or the host"),
            _ => format!("{verb} for {}", self.what()),
        }
    }

    /// Servers that wait for a port's next message, and lazy producers, are meant to end that way.
    fn is_idle(&self) -> bool {
        !self.is_unit && (self.reason != Reason::Value || self.started.is_none())
    }

    fn add_to(&self, core: &Core, diagnostic: Diagnostic) -> Diagnostic {
        let text = format!("{} {}", self.who(core), self.waits());
        let Some(span) = self.waits_at.or(self.started) else { return diagnostic.note(text) };
        let mut diagnostic = diagnostic.label(core.first_line(span), text);
        if let Some(call) = self.called_from.filter(|call| self.count == 1 && !call.contains(span)) {
            diagnostic = diagnostic.secondary(core.first_line(call), "reached from this call");
        }
        let line = |span: Span| (span.file, core.services.sources.line(span));
        match self.started.filter(|started| !self.is_unit && line(*started) != line(span)) {
            Some(started) => diagnostic.secondary(core.first_line(started), "started here"),
            None => diagnostic,
        }
    }
}

/// The units first, then in the order of the source.
fn groups(core: &Core, parked: &[Task]) -> Vec<Group> {
    let mut alike = FxHashMap::<_, (Task, u64)>::default();
    // A thread that waits on the host's behalf is none of the program's.
    for &task in parked.iter().filter(|task| Identity::of(task.identity()).origin() != core.host.origin) {
        let key = (Identity::of(task.identity()).origin(), task.reason(), task.state()[0]);
        // The newest is near the front of its variable's waiter list.
        alike.entry(key).and_modify(|group| *group = (task, group.1 + 1)).or_insert((task, 1));
    }
    let collected = core.scheduler.abandoned().into_iter().map(|(group, count)| Group {
        is_unit: false,
        started: core.scheduler.origin(group.origin).filter(|span| core.is_in_program(*span)),
        waits_at: core
            .backend
            .place(group.place)
            .map(|place| place.span)
            .filter(|span| core.is_in_program(*span)),
        called_from: None,
        reason: group.reason,
        awaited: None,
        count,
        example: None,
    });
    let mut groups: Vec<Group> =
        alike.into_values().map(|(task, count)| Group::of(core, task, count)).chain(collected).collect();
    let key = |group: &Group| (!group.is_unit, group.is_idle(), group.started, group.waits_at);
    groups.sort_by_key(|group| (key(group), group.example.is_none()));
    groups.dedup_by(|later, earlier| {
        let is_same = key(later) == key(earlier);
        earlier.count += if is_same { later.count } else { 0 };
        is_same
    });
    groups
}

fn add_groups(core: &Core, groups: &[Group], mut diagnostic: Diagnostic) -> Diagnostic {
    let busy = groups.iter().take_while(|group| !group.is_idle()).count();
    let shown = if core.settings.show_suspended {
        groups.len()
    } else {
        groups.len().min(MAX_GROUPS).min(busy.max(MAX_GROUPS / 2))
    };
    for group in &groups[..shown] {
        diagnostic = group.add_to(core, diagnostic);
    }
    match groups[shown..].iter().map(|group| group.count).sum() {
        0 => diagnostic,
        count => diagnostic.note(format!("not shown: {}; `--show-suspended` lists all", threads(count))),
    }
}

/// For a program whose units have all ended.
pub(super) fn leftovers(core: &Core, heap: &Mutator) -> Option<Diagnostic> {
    let mut groups = groups(core, &heap.parked_tasks());
    groups.retain(|group| core.settings.show_suspended || !group.is_idle());
    let (first, count) = (groups.first()?, groups.iter().map(|group| group.count).sum());
    let title = format!("{} {} still suspended", threads(count), if count == 1 { "is" } else { "are" });
    if core.settings.show_suspended {
        return Some(add_groups(core, &groups, Diagnostic::new(Severity::Note, title)));
    }
    let place = first
        .waits_at
        .or(first.started)
        .map(|span| format!(" at {}", core.position(span)))
        .unwrap_or_default();
    let which = if count == 1 { "" } else { " one" };
    let title = format!("{title},{which} waiting for {}{place} (see `--show-suspended`)", first.what());
    Some(Diagnostic::new(Severity::Note, title))
}

pub(super) fn deadlock(core: &Core, heap: &Mutator) -> Diagnostic {
    let parked = heap.parked_tasks();
    let groups = groups(core, &parked);
    let waits = groups.first().map_or("waits".into(), Group::waits);
    let mut diagnostic = add_groups(
        core,
        &groups,
        Diagnostic::error(format!("deadlock: the program {waits}, and no thread can run")),
    );
    let mentions = Mentions::of(&parked);
    let busy = groups.iter().take_while(|group| !group.is_idle()).take(MAX_GROUPS);
    let examples: Vec<(&Group, Task)> = busy.filter_map(|group| Some((group, group.example?))).collect();
    if let Some(mut circle) = examples.iter().find_map(|(_, task)| mentions.circle_from(*task)) {
        let started = |at: &usize| core.scheduler.origin(Identity::of(circle[*at].identity()).origin());
        let first_in_source = (0..circle.len()).min_by_key(started).unwrap_or(0);
        circle.rotate_left(first_in_source);
        diagnostic = diagnostic.note(describe_circle(core, &circle));
    }
    // A thread that was collected may have mentioned the variable, but could never have bound it.
    let others = if groups.iter().any(|group| group.example.is_none()) {
        "no other thread that could ever run"
    } else {
        "no other thread"
    };
    let mut notes: Vec<String> = Vec::new();
    let is_hopeless = |task: Task| task.reason() != Reason::Need && mentions.nobody_could_wake(task);
    for (group, task) in examples.iter().filter(|(_, task)| is_hopeless(*task)) {
        if let Some(started) = group.started {
            diagnostic = too_late::explain(core, *task, started, diagnostic);
        }
        let what = match &group.awaited {
            Some(name) if name.starts_with('`') => name.clone(),
            _ => format!("what {} {} for", group.who(core), if group.count == 1 { "waits" } else { "wait" }),
        };
        let note = format!("{others} mentions {what}, so nothing else can bind it");
        if !notes.contains(&note) {
            notes.push(note);
        }
    }
    notes.into_iter().fold(diagnostic, Diagnostic::note)
}

pub(in crate::runtime) fn host_deadlock(core: &Core, heap: &Mutator) -> Diagnostic {
    let title = "deadlock: the host waits for a value, and no thread can run".into();
    Diagnostic { title, ..deadlock(core, heap) }
}

/// Every thread that is parked now, for a runtime that goes on.
pub(in crate::runtime) fn suspended(core: &Core, heap: &Mutator) -> Option<Diagnostic> {
    let groups = groups(core, &heap.parked_tasks());
    let count = groups.iter().map(|group| group.count).reduce(|a, b| a + b)?;
    let title = format!("{} {} waiting", threads(count), if count == 1 { "is" } else { "are" });
    Some(
        groups
            .iter()
            .fold(Diagnostic::new(Severity::Note, title), |report, group| group.add_to(core, report)),
    )
}

/// Such as "waits for `X`".
pub(in crate::runtime) fn wait_of(core: &Core, task: Task) -> String {
    Group::of(core, task, 1).waits()
}

fn describe_circle(core: &Core, circle: &[Task]) -> String {
    let members: Vec<Group> =
        circle.iter().take(MAX_CIRCLE + 1).map(|task| Group::of(core, *task, 1)).collect();
    let mut text = format!("{} wait for each other in a circle:", threads(circle.len() as u64));
    for (member, next) in members.iter().zip(members.iter().cycle().skip(1)).take(MAX_CIRCLE) {
        text += &format!("\n  {} {}, which {} mentions", member.who(core), member.waits(), next.who(core));
    }
    if circle.len() > MAX_CIRCLE {
        text += "\n  and so on";
    }
    text
}
