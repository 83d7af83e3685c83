//! The outline of a file.

use std::cmp::Reverse;
use std::iter::Peekable;
use std::ops::Range;

use super::View;
use super::description::head;
use super::subject::Defined;
use super::survey::{Kind, Shape};

/// Editors read JSON only so deep, and nobody reads an outline deeper.
const MAX_DEPTH: usize = 20;

/// A procedure, a class, a member, or a variable of the top level.
#[derive(Debug)]
pub struct Entry {
    /// As it is written.
    pub name: String,
    /// What it is.
    pub kind: Kind,
    /// That of a procedure or a method.
    pub head: Option<String>,
    /// The bytes of its definition.
    pub extent: Range<usize>,
    /// The bytes of its name in that.
    pub token: Range<usize>,
    /// What is defined inside it.
    pub inner: Vec<Entry>,
}

/// The outermost entries, in order.
pub fn entries(view: &View) -> Vec<Entry> {
    nested(&mut listed(view).into_iter().peekable(), usize::MAX, 0)
}

/// All entries side by side, each before those inside it.
pub(super) fn listed(view: &View) -> Vec<Entry> {
    let program = &view.program;
    let definitions = program.survey.definitions.iter().enumerate();
    let listed = definitions
        .filter(|(_, it)| it.is_listed && it.extent.file == view.file && it.token.start < it.token.end);
    let entries = listed.map(|(index, definition)| {
        let defined = Defined { program: program.clone(), index };
        let extent = program.locate(definition.extent).range;
        // A variable may be declared at one place, and defined at another.
        let is_inside = definition.extent.contains(definition.token);
        Entry {
            name: program.text(definition.token).into(),
            kind: definition.kind,
            head: matches!(definition.shape, Shape::Procedure(_)).then(|| head(&defined).0),
            token: if is_inside { defined.location().range } else { extent.start..extent.start },
            extent,
            inner: Vec::new(),
        }
    });
    let mut entries: Vec<_> = entries.collect();
    entries.sort_by_key(|entry| (entry.extent.start, Reverse(entry.extent.end)));
    entries
}

fn nested(entries: &mut Peekable<impl Iterator<Item = Entry>>, end: usize, depth: usize) -> Vec<Entry> {
    let mut found = Vec::new();
    while let Some(mut entry) = entries.next_if(|entry| entry.extent.end <= end) {
        if depth < MAX_DEPTH {
            entry.inner = nested(entries, entry.extent.end, depth + 1);
        }
        found.push(entry);
    }
    found
}
