//! The nodes: widgets, canvas items, fonts and images. Each knows when it last changed, so that any number of
//! pages can ask what is new to them, and one that never asks costs nothing.

use std::collections::{BTreeMap, BTreeSet};

use super::pattern::{Pattern, Stroke};
use super::picture::Picture;
use super::refusal::{Answer, Refusal, failed};
use super::term::{Id, Term};

pub type Options = BTreeMap<&'static str, Term>;

/// The parent of what has none.
pub const NOBODY: Id = 0;
/// About what a node takes, apart from what its options hold.
const NODE_BYTES: usize = 2048;
/// About what a binding takes, or a row or a column with options.
const PART_BYTES: usize = 1024;

#[derive(Default)]
pub struct Node {
    pub kind: &'static str,
    pub parent: Id,
    pub window: Id,
    pub children: BTreeSet<Id>,
    /// Those that the program gave, checked, and the state that the page shows, such as `shown` and `layer`.
    pub options: Options,
    /// Its place in its parent: `row`, `column`, `sticky` and so on.
    pub cell: Options,
    /// The options of a grid's rows, and of its columns.
    pub tracks: [BTreeMap<i64, Options>; 2],
    /// The line that a container fills, and how many of its cells are taken.
    pub cursor: (i64, i64),
    pub bindings: Vec<Binding>,
    pub picture: Option<Picture>,
    pub changed: u64,
    /// The bytes that the tree has counted for it.
    counted: usize,
}

pub struct Binding {
    /// The node that has it, a tag of this canvas, or a button whose shortcut it is in this window.
    pub owner: Id,
    pub pattern: Pattern,
    pub is_shortcut: bool,
}

#[derive(Default)]
pub struct Window {
    /// What its thread has yet to fetch.
    pub events: Vec<Term>,
    /// The button, the menu command or the window itself.
    pub last_activated: Id,
    /// The latest keys and clicks, for patterns that are sequences.
    pub steps: Vec<Stroke>,
    /// Its page has gone, so nobody will click in it any more.
    pub is_abandoned: bool,
}

#[derive(Default)]
pub struct Tree {
    /// A parent comes before its children.
    nodes: BTreeMap<Id, Node>,
    pub windows: BTreeMap<Id, Window>,
    /// Counts changes. It also gives ids and layers, which need only grow.
    clock: u64,
    last_removal: u64,
    /// What Tk would print instead of raising.
    pub complaints: Vec<String>,
    /// How many bytes the nodes may take, and how many have been counted.
    limit: usize,
    counted: usize,
    /// The node that was edited last. Only its count can be out of date.
    edited: Id,
}

impl Node {
    pub fn option(&self, name: &str) -> &Term {
        self.options.get(name).unwrap_or(&Term::Other)
    }

    pub fn is(&self, name: &str) -> bool {
        *self.option(name) == Term::Bool(true)
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.option(name).number()
    }

    pub fn is_disabled(&self) -> bool {
        matches!(self.option("state"), Term::Atom("disabled" | "readonly"))
    }

    fn bytes(&self) -> usize {
        let parts = self.bindings.len() + self.tracks.iter().map(BTreeMap::len).sum::<usize>();
        let held = self.options.values().chain(self.cell.values()).map(Term::bytes).sum::<usize>();
        NODE_BYTES + parts * PART_BYTES + held + self.picture.as_ref().map_or(0, Picture::bytes)
    }
}

impl Tree {
    pub fn with_room(limit: usize) -> Self {
        Self { limit, ..Self::default() }
    }

    /// How many more bytes the nodes may take.
    pub fn room(&self) -> usize {
        let (old, new) = self.nodes.get(&self.edited).map_or((0, 0), |node| (node.counted, node.bytes()));
        self.limit.saturating_sub(self.counted - old + new)
    }

    /// Asked before a node grows by this many bytes.
    pub fn admit(&self, bytes: usize) -> Answer<()> {
        if bytes > 0 && bytes > self.room() {
            return failed("the widgets, items and images take all that the memory limit allows");
        }
        Ok(())
    }

    /// The same for a binding, a row or a column.
    pub fn admit_part(&self) -> Answer<()> {
        self.admit(PART_BYTES)
    }

    /// Counts the node that was edited last, before this one is.
    fn turn_to(&mut self, id: Id) {
        let last = std::mem::replace(&mut self.edited, id);
        if let Some(node) = self.nodes.get_mut(&last).filter(|_| last != id) {
            self.counted -= node.counted;
            node.counted = node.bytes();
            self.counted += node.counted;
        }
    }

    pub fn tick(&mut self) -> u64 {
        self.clock += 1;
        self.clock
    }

    /// The times of the last change, and of the last removal.
    pub fn times(&self) -> (u64, u64) {
        (self.clock, self.last_removal)
    }

    pub fn nodes(&self) -> impl Iterator<Item = (Id, &Node)> {
        self.nodes.iter().map(|(id, node)| (*id, node))
    }

    pub fn children(&self, id: Id) -> impl DoubleEndedIterator<Item = (Id, &Node)> {
        let ids = self.nodes.get(&id).into_iter().flat_map(|node| &node.children);
        ids.filter_map(|id| Some((*id, self.nodes.get(id)?)))
    }

    pub fn get(&self, id: Id) -> Answer<&Node> {
        self.nodes.get(&id).ok_or(Refusal::Closed)
    }

    /// The node, which pages will be sent again.
    pub fn edit(&mut self, id: Id) -> Answer<&mut Node> {
        let now = self.tick();
        self.turn_to(id);
        let node = self.unseen(id)?;
        node.changed = now;
        Ok(node)
    }

    /// The node, for a change that no page shows.
    pub fn unseen(&mut self, id: Id) -> Answer<&mut Node> {
        self.nodes.get_mut(&id).ok_or(Refusal::Closed)
    }

    pub fn put(&mut self, id: Id, name: &'static str, term: Term) -> Answer<()> {
        self.edit(id)?.options.insert(name, term);
        Ok(())
    }

    /// Gives an option a value that it has never had, and that is greater than all before.
    pub fn stamp(&mut self, id: Id, name: &'static str) -> Answer<()> {
        let now = self.tick();
        self.put(id, name, Term::Int(now as i64))
    }

    /// Puts the node above its siblings, or below them.
    pub fn restack(&mut self, id: Id, is_raised: bool) -> Answer<()> {
        let now = self.tick() as i64;
        self.put(id, "layer", Term::Int(if is_raised { now } else { -now }))
    }

    pub fn add(&mut self, kind: &'static str, parent: Id, mut options: Options) -> Answer<Id> {
        self.admit(NODE_BYTES + options.values().map(Term::bytes).sum::<usize>())?;
        let id = self.tick();
        let mut window = NOBODY;
        if parent != NOBODY {
            let parent = self.unseen(parent)?;
            parent.children.insert(id);
            window = parent.window;
        }
        self.turn_to(id);
        options.insert("layer", Term::Int(id as i64));
        self.nodes.insert(id, Node { kind, parent, window, options, changed: id, ..Node::default() });
        Ok(id)
    }

    pub fn add_window(&mut self, kind: &'static str, options: Options) -> Answer<Id> {
        let id = self.add(kind, NOBODY, options)?;
        self.unseen(id)?.window = id;
        self.windows.insert(id, Window::default());
        Ok(id)
    }

    /// With all that is inside it.
    pub fn remove(&mut self, id: Id) {
        if let Ok(parent) = self.get(id).map(|node| node.parent).and_then(|parent| self.unseen(parent)) {
            parent.children.remove(&id);
        }
        self.windows.remove(&id);
        let mut doomed = vec![id];
        while let Some(id) = doomed.pop() {
            let Some(node) = self.nodes.remove(&id) else { continue };
            self.counted -= node.counted;
            doomed.extend(node.children);
        }
        self.last_removal = self.tick();
    }

    /// Queues an event for the thread of the node's window.
    pub fn tell(&mut self, id: Id, event: Term) {
        if let Some(window) = self.window_of(id) {
            window.events.push(event);
        }
    }

    pub fn window_of(&mut self, id: Id) -> Option<&mut Window> {
        self.windows.get_mut(&self.nodes.get(&id)?.window)
    }

    /// The windows that a user could act on.
    pub fn open_windows(&self) -> impl Iterator<Item = (Id, &Node)> {
        let attended = self.windows.iter().filter(|(_, window)| !window.is_abandoned);
        attended.filter_map(|(id, _)| Some((*id, self.nodes.get(id).filter(|node| node.is("shown"))?)))
    }
}
