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
/// About what a node takes with its options.
const NODE_BYTES: usize = 2048;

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
    /// How many more bytes nodes and their images may take.
    pub room: usize,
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
}

impl Tree {
    pub fn with_room(room: usize) -> Self {
        Self { room, ..Self::default() }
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
        if self.room < NODE_BYTES {
            return failed("the widgets, items and images take all that the memory limit allows");
        }
        let id = self.tick();
        let mut window = NOBODY;
        if parent != NOBODY {
            let parent = self.unseen(parent)?;
            parent.children.insert(id);
            window = parent.window;
        }
        self.room -= NODE_BYTES;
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
            self.room += NODE_BYTES + node.picture.as_ref().map_or(0, Picture::bytes);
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
