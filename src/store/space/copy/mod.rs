//! Cloning a stable space, and taking a message out of one.
//!
//! A thread at rest is plain data, so a clone is a copy of all that the root and the pending choice reach. It stops
//! at the variables and objects of outer homes. [`structures`] and [`names`] have no home, and rules of their own.
//!
//! No other worker can see what is local. So for as long as the copying takes, a local variable or propagator holds
//! the address of its copy, which is several times faster than a table.

mod names;
mod structures;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{CHOICE, CUSTODY, Home, NAMES, NEWS, PARENT, ROOT, Space, TOP_LEVEL};
use crate::store::annotation::Annotation;
use crate::store::propagator::{FIRST_OPERAND, Propagator, live_in};
use crate::store::value::Unbound;
use crate::store::{Kind, Mutator, Object, Value, Variable};

/// What a worker keeps from one copy to the next.
#[derive(Default)]
pub struct Copying {
    /// The copies of objects, and of some structures: `NONE` while one is being walked.
    copies: FxHashMap<Value, Value>,
    /// Those that hold the address of their copy.
    moved_variables: Vec<Variable>,
    moved_propagators: Vec<Propagator>,
    /// Copied objects whose slots still hold the originals.
    unfinished: Vec<Object>,
    /// Copied variables that have yet to get the annotation of their original.
    bare: Vec<(Value, Variable)>,
    /// Variables that stand in for the copies of these structures.
    postponed: Vec<(Value, Value)>,
    /// List cells whose heads have been copied, with those copies.
    cells: Vec<(Value, Value)>,
    fields: Vec<Value>,
    /// Structures that hold nothing of any space: the young ones, and the old.
    landmarks: [FxHashSet<Value>; 2],
    /// How many collections, and how many major ones, there had been when those addresses were right.
    collections: (u64, u64),
}

struct Copier<'a> {
    heap: &'a mut Mutator,
    state: &'a mut Copying,
    /// What is at home in this space or below it is *local*.
    space: Space,
    new_space: Home,
    /// For a message: its local parts. A clone has none.
    culprits: Option<Vec<Value>>,
    /// Each local name and what it becomes, or `NONE` before it has been met.
    names: FxHashMap<Value, Value>,
    /// The spaces whose names those are.
    namers: Vec<Space>,
    /// Whether what has been learnt about names has made the copy wrong.
    must_restart: bool,
    has_landmarks: bool,
    /// The deep structures that were found to be outer data, until one was not.
    outer_parts: Option<FxHashSet<Value>>,
    /// How many values may belong to some space.
    doubts: usize,
    /// How many fields have been walked: outside landmarks, and in all.
    steps: usize,
    all_steps: usize,
    depth: usize,
}

impl Space {
    /// A copy of this stable space, as a child of the current one.
    pub fn clone_here(self, heap: &mut Mutator) -> Self {
        let parent = heap.home();
        heap.within(TOP_LEVEL, |heap| Copier::with(heap, self, None, |copier| copier.clone_space(parent)))
    }
}

impl Mutator {
    /// The message as the current space sees it, for an outer home. Fails with the parts that cannot leave.
    pub fn export(&mut self, message: Value, home: Home) -> Result<Value, Vec<Value>> {
        let around = self.space().into_iter().flat_map(Space::outwards);
        let spaces: Vec<Space> = around.take_while(|space| space.value() != home).collect();
        let Some(&outermost) = spaces.last() else { return Ok(message) };
        Copier::with(self, outermost, Some(Vec::new()), |copier| {
            copier.namers = spaces;
            let copy = copier.value(message);
            copier.finish_all();
            copier.culprits.take().filter(|culprits| !culprits.is_empty()).map_or(Ok(copy), Err)
        })
    }
}

impl Copier<'_> {
    #[inline(always)]
    fn with<T>(
        heap: &mut Mutator,
        space: Space,
        culprits: Option<Vec<Value>>,
        work: impl FnOnce(&mut Copier) -> T,
    ) -> T {
        let mut state = heap.copying.take().unwrap_or_default();
        if state.collections.0 != heap.epoch() {
            let now = (heap.epoch(), heap.shared().collections().major);
            let stale = if std::mem::replace(&mut state.collections, now).1 == now.1 { 1 } else { 2 };
            state.landmarks[..stale].fill_with(FxHashSet::default);
        }
        let result = work(&mut Copier {
            // A landmark may hold a variable that the space has bound, which only matters to a message.
            has_landmarks: culprits.is_none() && state.landmarks.iter().any(|set| !set.is_empty()),
            heap,
            state: &mut state,
            space,
            new_space: TOP_LEVEL,
            culprits,
            names: FxHashMap::default(),
            namers: Vec::new(),
            must_restart: false,
            doubts: 0,
            steps: 0,
            all_steps: 0,
            outer_parts: Some(FxHashSet::default()),
            depth: 0,
        });
        state.forget_copies();
        heap.copying = Some(state);
        result
    }

    fn clone_space(&mut self, parent: Home) -> Space {
        let original = self.space.slots();
        self.learn_names(self.space);
        loop {
            self.must_restart = false;
            let copy = self.heap.duplicate(original);
            copy.set(self.heap, NEWS, Value::NONE);
            copy.set(self.heap, CUSTODY, Value::NONE);
            copy.set(self.heap, PARENT, parent);
            self.new_space = copy.value();
            [ROOT, CHOICE].into_iter().for_each(|slot| self.update(copy, slot));
            self.finish_all();
            self.state.moved_variables.drain(..).for_each(Variable::restore);
            self.state.moved_propagators.drain(..).for_each(Propagator::restore);
            if !self.must_restart {
                self.list_names();
                return Space::made(copy);
            }
            self.state.forget_copies();
            self.names.iter_mut().filter(|(old, new)| old != new).for_each(|(_, new)| *new = Value::NONE);
        }
    }

    fn finish_all(&mut self) {
        loop {
            if let Some((copy, original)) = self.state.bare.pop() {
                self.annotate(copy, original);
            } else if let Some(object) = self.state.unfinished.pop() {
                self.finish(object);
            } else if let Some((stand_in, structure)) = self.state.postponed.pop() {
                let copy = self.value(structure);
                self.heap.fulfil(stand_in, copy);
            } else {
                return;
            }
        }
    }

    /// The copy of a value, or the value itself if it can be shared.
    #[inline(always)]
    fn value(&mut self, value: Value) -> Value {
        let is_atomic = |value: Value| value.is_small() || value.as_atom().is_some();
        match value.unbound_itself() {
            Err(content) if is_atomic(content) => self.unless_same(value, content, content),
            Err(content) => content.as_forward().unwrap_or_else(|| self.any_value(value)),
            Ok(variable) if self.culprits.is_none() => self.variable(value, variable),
            Ok(_) => self.any_value(value),
        }
    }

    #[inline(never)]
    fn any_value(&mut self, original: Value) -> Value {
        let mut value = if self.culprits.is_some() { original.resolve() } else { original };
        while value.is_variable() {
            value = match value.unbound_itself() {
                Ok(variable) => return self.variable(original, variable),
                Err(content) => match content.as_forward() {
                    Some(copy) => return copy,
                    None => content,
                },
            };
        }
        let copy = if value.is_cons() {
            self.deeper(value, |copier| copier.list(value))
        } else if let Some((shape, fields)) = value.as_boxed_record() {
            self.deeper(value, |copier| copier.record(value, shape, fields))
        } else if let Some(object) = value.as_any_object() {
            self.object(object)
        } else if let Some((structure, word)) = value.as_hole() {
            Value::hole(self.value(structure), word)
        } else if value.is_name() {
            self.name(value)
        } else {
            value
        };
        self.unless_same(original, value, copy)
    }

    /// What to put for a field that is bound to `value`. A clone may share the bound variable. A message may not,
    /// since the binding may be the space's own.
    #[inline(always)]
    fn unless_same(&self, field: Value, value: Value, copy: Value) -> Value {
        if copy == value && self.culprits.is_none() { field } else { copy }
    }

    fn blame(&mut self, culprit: Value) -> Value {
        if self.state.copies.insert(culprit, culprit).is_none() {
            self.culprits.iter_mut().for_each(|culprits| culprits.push(culprit));
        }
        culprit
    }

    #[inline]
    fn is_local(&mut self, home: Home) -> bool {
        self.doubts += usize::from(home != TOP_LEVEL);
        home != TOP_LEVEL && self.space.encloses(home)
    }

    #[inline(always)]
    fn update(&mut self, object: Object, slot: usize) {
        let old = object.get(slot);
        if !old.is_small() {
            object.overwrite(slot, self.value(old));
        }
    }

    /// Puts the copies into the slots of a copied object.
    fn finish(&mut self, object: Object) {
        let kind = object.value().kind();
        if kind == Some(Kind::Table) && !self.names.is_empty() {
            (0..object.len()).step_by(2).for_each(|key| self.keep_name(object.get(key)));
        }
        let skipped = (kind == Some(Kind::Space)).then_some(NAMES);
        (0..object.len()).filter(|slot| Some(*slot) != skipped).for_each(|slot| self.update(object, slot));
    }

    fn object(&mut self, object: Object) -> Value {
        let (value, Some(kind)) = (object.value(), object.value().kind()) else { return object.value() };
        let is_local = match kind {
            Kind::Space if object == self.space.slots() && self.culprits.is_none() => return self.new_space,
            // Nothing else leads to these.
            Kind::Task | Kind::Frame => return self.unfinished_copy(object),
            // A space that was merged into a local one may be the home of local things.
            Kind::Space => self.is_local(Space::resolve(value)) || self.is_local(object.home()),
            Kind::Builtin | Kind::WeakDictionary => false,
            _ => object.home_slot(kind).is_none() || self.is_local(object.home()),
        };
        match Space::of(value) {
            _ if !is_local => return value,
            _ if self.culprits.is_some() && kind != Kind::Failed => return self.blame(value),
            Some(space) => self.learn_names(space),
            None => {}
        }
        if let Some(copy) = self.state.copies.get(&value) {
            return *copy;
        }
        let copy = self.unfinished_copy(object);
        self.state.copies.insert(value, copy);
        copy
    }

    #[inline]
    fn unfinished_copy(&mut self, object: Object) -> Value {
        let copy = self.heap.duplicate(object);
        self.state.unfinished.push(copy);
        copy.value()
    }

    #[inline(always)]
    fn variable(&mut self, field: Value, variable: Variable) -> Value {
        match variable.state() == Unbound::FREE.annotated_by(self.space.value()) && self.culprits.is_none() {
            true => self.new_variable(variable),
            false => self.any_variable(field, variable),
        }
    }

    #[inline(never)]
    fn any_variable(&mut self, field: Value, variable: Variable) -> Value {
        if !self.is_local(variable.home()) {
            return self.unless_same(field, variable.value(), variable.value());
        }
        if self.culprits.is_some() {
            return self.real_variable(variable).unwrap_or_else(|| self.blame(variable.value()));
        }
        let copy = self.new_variable(variable);
        self.state.bare.push((copy, variable));
        copy
    }

    #[inline(always)]
    fn new_variable(&mut self, original: Variable) -> Value {
        let copy = self.heap.variable_in(Unbound::FREE.annotated_by(self.new_space));
        original.point_at(copy);
        self.state.moved_variables.push(original);
        copy
    }

    fn annotate(&mut self, copy: Value, original: Variable) {
        let old = original.annotation();
        let (home, waiters) = (self.value(original.home()), self.value(old.waiters));
        let mut propagators = [Value::NIL; 2];
        for (list, old) in propagators.iter_mut().zip(old.propagators) {
            for propagator in live_in(old) {
                let copy = self.propagator(propagator);
                *list = self.heap.cons(copy, *list);
            }
        }
        let state = self.heap.annotated(original.state(), Annotation { waiters, home, propagators, ..old });
        copy.start_as(state);
    }

    #[inline(always)]
    fn propagator(&mut self, original: Propagator) -> Value {
        original.copy().unwrap_or_else(|| {
            let copy = self.heap.duplicate(original.0);
            for (slot, operand) in (FIRST_OPERAND..).zip(original.operands()) {
                let known = operand.follow();
                let new = if known.is_small() { known } else { self.value(*operand) };
                copy.overwrite(slot, new);
            }
            original.point_at(copy);
            self.state.moved_propagators.push(original);
            copy.value()
        })
    }

    /// The outer variable that a local one is a proxy for.
    fn real_variable(&mut self, proxy: Variable) -> Option<Value> {
        let mut variable = proxy;
        while self.is_local(variable.home()) {
            let space = Space::of(variable.home())?;
            let stands_for = |heap: &mut Mutator| {
                let link = space.links().find(|link| link.proxy().resolve() == variable.value())?;
                Some(heap.within(space.parent(), |_| link.real().unbound()))
            };
            variable = match self.heap.within(space.value(), stands_for)? {
                Ok(variable) => variable,
                Err(value) => return Some(self.value(value)),
            };
        }
        Some(variable.value())
    }
}

impl Copying {
    #[inline]
    fn forget_copies(&mut self) {
        // Clearing a table takes as long as it is large.
        let used = self.copies.len();
        if used > 0 {
            self.copies.clear();
            self.copies.shrink_to(4 * used);
        }
    }
}
