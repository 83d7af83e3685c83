//! Shows the store: its variables, each with its value in terms of the others.
//!
//! Those that the shown stacks lead to come first. The newest of the others fill the room that is left.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::figure::Figure;
use super::names::Names;
use super::stacks;
use super::step::Binding;
use crate::library::print::brief;
use crate::machine::code::Code;
use crate::machine::state::Closure;
use crate::store::{Atom, Feature, Kind, Mutator, Record, Value};

const MAX_VARIABLES: usize = 64;
/// How many parts of one value are shown. Only the library makes values with parts that have no name.
const MAX_PARTS: usize = 32;
/// After a search has found the state too large, so many steps go without one.
const SEARCH_PAUSE: usize = 32;
const BODY_WIDTH: usize = 40;

/// A variable as one step shows it.
struct Content {
    /// Nothing while it is unbound.
    figure: Option<Arc<Figure>>,
    /// What the cells in the figure hold.
    cells: Vec<Value>,
}

impl Content {
    /// A figure also differs once one of its parts has got a name, which changes nothing in the store.
    fn has_changed_since(&self, earlier: &Self) -> bool {
        let was_unbound = matches!(earlier.figure.as_deref(), None | Some(Figure::Variable(_)));
        self.figure != earlier.figure && (was_unbound || self.cells != earlier.cells)
    }
}

pub struct Store {
    collects: bool,
    /// What each variable was last shown as, if it has been.
    shown: Vec<Option<Content>>,
    previous: Vec<usize>,
    /// Those of `previous` that were found unreachable.
    lost: FxHashSet<usize>,
    /// How many steps are left of a pause in searching.
    pause: usize,
}

impl Store {
    /// One that `collects` shows only what can be reached.
    pub fn new(collects: bool) -> Self {
        Self { collects, shown: Vec::new(), previous: Vec::new(), lost: FxHashSet::default(), pause: 0 }
    }

    /// The variables to show, and whether any were left out for lack of room. `roots` are those of the stacks
    /// as they are shown, and `reachable` makes a full search.
    pub fn view(
        &mut self,
        heap: &Mutator,
        code: &Code,
        names: &mut Names,
        roots: Vec<usize>,
        reachable: impl FnOnce(&Names) -> Option<FxHashSet<usize>>,
    ) -> (Vec<Binding>, bool) {
        let (mentioned, cells) = Default::default();
        let mut writer = Writer { heap, code, names, mentioned, variable: 0, parts_left: 0, cells };
        // What the step has bound is shown once, even if nothing can reach it now.
        let was_unbound = |index: &usize| self.shown[*index].as_ref().is_some_and(|it| it.figure.is_none());
        let unbound = self.previous.iter().copied().filter(was_unbound);
        let bound: Vec<usize> = unbound.filter(|index| writer.content(*index).figure.is_some()).collect();

        let mut found = BTreeMap::new();
        let mut is_cut = writer.gather(bound.into_iter().chain(roots), &mut found);
        if !self.collects {
            let near: FxHashSet<usize> = found.keys().copied().collect();
            let newest = (0..writer.names.variables.len()).rev().take(MAX_VARIABLES + 1);
            is_cut |= writer.gather(newest, &mut found);
            let others = found.keys().copied().filter(|index| !near.contains(index));
            self.note_lost(others.collect(), || reachable(names));
        }
        self.previous = found.keys().copied().collect();
        self.shown.resize_with(names.variables.len(), || None);
        let binding = |(index, content): (usize, Content)| {
            let is_changed =
                self.shown[index].as_ref().is_none_or(|earlier| content.has_changed_since(earlier));
            let (variable, is_unreachable) =
                (names.variables[index].variable.clone(), self.lost.contains(&index));
            let value = self.shown[index].insert(content).figure.clone();
            Binding { variable, value, is_changed, is_unreachable, waiters: Vec::new() }
        };
        (found.into_iter().map(binding).collect(), is_cut)
    }

    /// What is lost stays lost, so only a new suspect calls for a search.
    fn note_lost(
        &mut self,
        mut suspects: FxHashSet<usize>,
        reachable: impl FnOnce() -> Option<FxHashSet<usize>>,
    ) {
        self.pause = self.pause.saturating_sub(1);
        let search = (self.pause == 0 && !suspects.is_subset(&self.lost)).then(reachable);
        if search == Some(None) {
            self.pause = SEARCH_PAUSE;
        }
        match search.flatten() {
            Some(reachable) => suspects.retain(|index| !reachable.contains(index)),
            None => suspects.retain(|index| self.lost.contains(index)),
        }
        self.lost = suspects;
    }
}

struct Writer<'a> {
    heap: &'a Mutator,
    code: &'a Code,
    names: &'a mut Names,
    /// The variables that are still to be looked at.
    mentioned: VecDeque<usize>,
    /// The one whose value is being written.
    variable: usize,
    parts_left: usize,
    cells: Vec<Value>,
}

impl Writer<'_> {
    /// Adds these variables and then those that their values mention. Says whether it ran out of room.
    fn gather(
        &mut self,
        variables: impl Iterator<Item = usize>,
        found: &mut BTreeMap<usize, Content>,
    ) -> bool {
        self.mentioned = variables.collect();
        while let Some(index) = self.mentioned.pop_front() {
            match found.contains_key(&index) {
                true => {}
                false if found.len() == MAX_VARIABLES => return true,
                false => _ = found.insert(index, self.content(index)),
            }
        }
        false
    }

    fn content(&mut self, variable: usize) -> Content {
        Content { figure: self.figure(variable), cells: std::mem::take(&mut self.cells) }
    }

    fn figure(&mut self, variable: usize) -> Option<Arc<Figure>> {
        (self.variable, self.parts_left) = (variable, MAX_PARTS);
        let value = self.names.variables[variable].word.resolve();
        if !value.is_variable() {
            // The library keeps values rather than variables, in a cell for one. They go by this name there.
            if value.as_record().is_some_and(|record| record.width() > 0) {
                self.names.owner(value, variable);
            }
            return Some(self.value(value).into());
        }
        let owner = self.names.owner(value, variable);
        (owner != variable).then(|| self.mention(owner).into())
    }

    fn mention(&mut self, variable: usize) -> Figure {
        self.mentioned.push_back(variable);
        Figure::Variable(self.names.variables[variable].variable.name.clone())
    }

    /// A variable's name, or else the value.
    fn part(&mut self, word: Value) -> Figure {
        let Some(left) = self.parts_left.checked_sub(1) else { return Figure::Plain("...".into()) };
        self.parts_left = left;
        match (self.names.find(word), word.resolve()) {
            (Some(variable), _) => self.mention(variable),
            (None, value) if value.is_variable() => {
                let variable =
                    self.names.add(self.heap, value, self.names.variables[self.variable].stem.clone());
                self.mention(variable)
            }
            (None, value) => self.value(value),
        }
    }

    fn value(&mut self, value: Value) -> Figure {
        if let Some(record) = value.as_record().filter(|record| record.width() > 0) {
            return self.record(record, value.is_cons());
        }
        if let Some(cell) = value.as_object(Kind::Cell) {
            self.cells.push(cell.get(0));
            return Figure::Cell(self.part(cell.get(0)).into());
        }
        match (value.as_atom(), Closure::of(value)) {
            (Some(atom), _) if self.names.is_like_a_variable(atom.text()) => {
                Figure::Plain(format!("'{}'", brief(value).trim_matches('\'')))
            }
            (_, Some(closure)) if !self.code.statement(closure.statement).is_library => {
                self.procedure(closure)
            }
            _ => Figure::Plain(brief(value)),
        }
    }

    fn record(&mut self, record: Record, is_cons: bool) -> Figure {
        let is_pair = record.label() == Value::atom(Atom::PAIR) && record.is_tuple() && record.width() > 1;
        let mut fields = Vec::new();
        for (index, (feature, field)) in record.entries().enumerate() {
            let is_last = self.parts_left == 0;
            let feature = (feature != Feature::position(index) && !is_last)
                .then(|| feature.as_big().map_or_else(|| brief(feature.word()), ToString::to_string));
            fields.push((feature, self.part(field)));
            if is_last {
                break;
            }
        }
        let infix = if is_cons { Some("|") } else { is_pair.then_some("#") };
        Figure::Record { label: brief(record.label()), infix, fields }
    }

    fn procedure(&mut self, closure: Closure) -> Figure {
        let (definition, context) =
            (closure.definition(self.code), self.names.mapping(self.heap, self.code, closure.context));
        self.mentioned.extend(context.entries.iter().map(|(_, variable)| variable.index));
        let listing = &self.names.listing;
        let parameters =
            self.code.scope(definition.parameters).iter().map(|var| format!(" {}", listing.name(var)));
        let body = definition
            .body
            .get()
            .map_or(String::new(), |body| stacks::line(self.code, listing, *body, BODY_WIDTH));
        Figure::Procedure { head: format!("proc {{${}}}", parameters.collect::<String>()), body, context }
    }
}
