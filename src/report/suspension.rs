//! Reports on threads that are parked: a list of them, a note on those that are left, or a deadlock.

use super::group::Group;
use super::places::position;
use super::threads::Waiters;
use super::words::threads;
use super::{search, too_late};
use crate::diagnostic::{Diagnostic, Severity, Sources};
use crate::store::Reason;

/// A report shows this many groups, unless all are asked for.
const MAX_GROUPS: usize = 8;
const MAX_CIRCLE: usize = 8;

/// All the threads that are parked at one moment.
pub struct Suspension<'a> {
    sources: &'a Sources,
    parked: &'a [Waiters],
    /// The units first, then in the order of the source. Each has an index into `parked`.
    groups: Vec<(Group, usize)>,
    shows_all: bool,
}

/// What the heap tells about the [suspects](Suspension::suspects) of a deadlock.
#[derive(Default)]
pub struct Knot {
    pub circle: Option<Circle>,
    /// The suspects that wait for what no other thread mentions.
    pub hopeless: Vec<usize>,
}

/// Threads that each wait for the next, and the last for the first.
pub struct Circle {
    pub length: usize,
    /// The first of them. More than [`Self::NAMED`] are of no use.
    pub members: Vec<Waiters>,
}

impl<'a> Suspension<'a> {
    /// With `shows_all`, a report leaves out no thread, not even an idle server.
    pub fn new(sources: &'a Sources, parked: &'a [Waiters], shows_all: bool) -> Self {
        let mut groups: Vec<_> = parked.iter().map(|waiters| Group::of(sources, waiters)).zip(0..).collect();
        let key = |group: &Group| (!group.is_unit, group.is_idle(), group.started, group.waits_at);
        groups.sort_by_key(|(group, index): &(Group, usize)| (key(group), parked[*index].are_collected));
        groups.dedup_by(|(later, _), (earlier, _)| {
            let is_same = key(later) == key(earlier);
            earlier.count += if is_same { later.count } else { 0 };
            is_same
        });
        Self { sources, parked, groups, shows_all }
    }

    /// Every thread, for a runtime that goes on.
    pub fn listing(&self) -> Option<Diagnostic> {
        let count = self.groups().map(|group| group.count).reduce(|a, b| a + b)?;
        let title = format!("{} {} waiting", threads(count), if count == 1 { "is" } else { "are" });
        let report = Diagnostic::new(Severity::Note, title);
        Some(self.groups().fold(report, |report, group| group.add_to(self.sources, report)))
    }

    /// For a program whose units have all ended.
    pub fn leftovers(&self) -> Option<Diagnostic> {
        let groups: Vec<&Group> = self.groups().filter(|group| self.shows_all || !group.is_idle()).collect();
        let (first, count) = (groups.first()?, groups.iter().map(|group| group.count).sum());
        let title = format!("{} {} still suspended", threads(count), if count == 1 { "is" } else { "are" });
        if self.shows_all {
            return Some(self.add_groups(Diagnostic::new(Severity::Note, title)));
        }
        let place = first
            .waits_at
            .or(first.started)
            .map(|span| format!(" at {}", position(self.sources, span)))
            .unwrap_or_default();
        let which = if count == 1 { "" } else { " one" };
        let title = format!("{title},{which} waiting for {}{place} (see `--show-suspended`)", first.what());
        Some(Diagnostic::new(Severity::Note, title))
    }

    /// The few threads whose [`Knot`] would explain a deadlock, as indices of those that were given.
    pub fn suspects(&self) -> impl Iterator<Item = usize> {
        let busy = self.groups.iter().take_while(|(group, _)| !group.is_idle()).take(MAX_GROUPS);
        busy.map(|(_, index)| *index).filter(|index| !self.parked[*index].are_collected)
    }

    /// For a program that has a unit left.
    pub fn deadlock(&self, knot: &Knot) -> Diagnostic {
        let waits = self.groups().next().map_or("waits".into(), Group::waits);
        self.explain(format!("deadlock: the program {waits}, and no thread can run"), knot)
    }

    pub fn host_deadlock(&self, knot: &Knot) -> Diagnostic {
        self.explain("deadlock: the host waits for a value, and no thread can run".into(), knot)
    }

    fn explain(&self, title: String, knot: &Knot) -> Diagnostic {
        let mut diagnostic = self.add_groups(Diagnostic::error(title));
        if let Some(hint) = self.groups().find_map(|group| search::missing_domain(self.sources, group)) {
            diagnostic = diagnostic.hint(hint);
        }
        diagnostic.notes.extend(knot.circle.as_ref().map(|circle| circle.describe(self.sources)));
        // A thread that was collected may have mentioned the variable, but could never have bound it.
        let others = if self.groups.iter().any(|(_, index)| self.parked[*index].are_collected) {
            "no other thread that could ever run"
        } else {
            "no other thread"
        };
        let mut notes: Vec<String> = Vec::new();
        let is_hopeless =
            |(group, index): &&(Group, usize)| group.reason != Reason::Need && knot.hopeless.contains(index);
        for (group, index) in self.groups.iter().filter(is_hopeless) {
            if let Some(started) = group.started {
                diagnostic = too_late::explain(self.sources, &self.parked[*index].calls, started, diagnostic);
            }
            let what = match &group.awaited {
                Some(name) if name.starts_with('`') => name.clone(),
                _ => format!(
                    "what {} {} for",
                    group.who(self.sources),
                    if group.count == 1 { "waits" } else { "wait" }
                ),
            };
            let note = format!("{others} mentions {what}, so nothing else can bind it");
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
        notes.into_iter().fold(diagnostic, Diagnostic::note)
    }

    fn groups(&self) -> impl Iterator<Item = &Group> {
        self.groups.iter().map(|(group, _)| group)
    }

    fn add_groups(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        let busy = self.groups().take_while(|group| !group.is_idle()).count();
        let shown = if self.shows_all { self.groups.len() } else { busy.clamp(MAX_GROUPS / 2, MAX_GROUPS) };
        for group in self.groups().take(shown) {
            diagnostic = group.add_to(self.sources, diagnostic);
        }
        match self.groups().skip(shown).map(|group| group.count).sum() {
            0 => diagnostic,
            count => diagnostic.note(format!("not shown: {}; `--show-suspended` lists all", threads(count))),
        }
    }
}

impl Circle {
    /// Those that get a line, and the one that the last of them waits for.
    pub const NAMED: usize = MAX_CIRCLE + 1;

    fn describe(&self, sources: &Sources) -> String {
        let members: Vec<Group> = self.members.iter().map(|member| Group::of(sources, member)).collect();
        let mut text = format!("{} wait for each other in a circle:", threads(self.length as u64));
        for (member, next) in members.iter().zip(members.iter().cycle().skip(1)).take(MAX_CIRCLE) {
            text += &format!(
                "\n  {} {}, which {} mentions",
                member.who(sources),
                member.waits(),
                next.who(sources)
            );
        }
        if self.length > MAX_CIRCLE {
            text += "\n  and so on";
        }
        text
    }
}
