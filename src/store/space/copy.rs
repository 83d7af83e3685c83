//! Cloning a stable space, and taking a message out of one.
//!
//! A thread at rest is plain data, so a clone is a copy of all that the root and the pending choice reach. It stops
//! at the variables and objects of outer homes. Records and frames have no home. They are walked, and shared if they
//! hold nothing that is copied. A worker remembers the large ones that only hold what is the top level's, so a
//! search does not walk its outer data again at each choice.
//!
//! A name is renamed unless it is a label, a feature or a key, whose order and hashes would change with it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{CHOICE, CUSTODY, Home, NAMES, NEWS, PARENT, ROOT, SLOTS, Space, TOP_LEVEL};
use crate::store::annotation::Annotation;
use crate::store::propagator::{FIRST_OPERAND, live_in};
use crate::store::{Kind, Mutator, Object, Spine, Value, Variable};

/// So many fields are walked before the structures are noted. Until then a shared one may be copied twice, and a
/// cyclic one unrolled, which nobody can tell.
const UNNOTED_FIELDS: usize = 256;
/// Outer data is remembered once for so many of its fields.
const FIELDS_PER_LANDMARK: usize = 64;
/// A list of integers and atoms is passed over at once up to this length.
const SHORT_LIST: usize = 24;

/// What a worker keeps from one copy to the next.
#[derive(Default)]
pub struct Copying {
    /// The copy of each variable and object, and of some structures: `NONE` while one is being walked.
    copies: FxHashMap<Value, Value>,
    /// Copied objects whose slots still hold the originals.
    unfinished: Vec<Object>,
    open: Vec<Open>,
    fields: Vec<Value>,
    /// Structures that hold nothing of any space: the young ones, and the old.
    landmarks: [FxHashSet<Value>; 2],
    /// How many collections, and how many major ones, there had been when those addresses were right.
    collections: (u64, u64),
}

/// A structure that is being walked, and the counters at its start.
struct Open {
    original: Value,
    rest: &'static [Value],
    first_field: usize,
    is_noted: bool,
    changes: usize,
    doubts: usize,
    steps: usize,
}

struct Copier<'a> {
    heap: &'a mut Mutator,
    state: &'a mut Copying,
    /// What is at home in this space or below it is *local*.
    space: Space,
    /// For a message: its local parts. A clone has none.
    culprits: Option<Vec<Value>>,
    /// Each local name and what it becomes, or `NONE` before it has been met.
    names: FxHashMap<Value, Value>,
    /// The spaces whose names those are.
    namers: Vec<Space>,
    /// Whether what has been learnt about names has made the copy wrong.
    must_restart: bool,
    /// How many values have changed, how many may belong to some space, and how many fields have been walked.
    changes: usize,
    doubts: usize,
    steps: usize,
    credit: usize,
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
        let inner =
            || self.space().into_iter().flat_map(Space::outwards).take_while(|space| space.value() != home);
        let spaces: Vec<Space> = inner().collect();
        let Some(&outermost) = spaces.last() else { return Ok(message) };
        Copier::with(self, outermost, Some(Vec::new()), |copier| {
            spaces.iter().for_each(|space| copier.learn_names(*space));
            let copy = copier.value(message);
            copier.culprits.take().filter(|culprits| !culprits.is_empty()).map_or(Ok(copy), Err)
        })
    }
}

impl Copier<'_> {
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
        let (names, namers) = Default::default();
        let result = work(&mut Copier {
            heap,
            state: &mut state,
            space,
            culprits,
            names,
            namers,
            must_restart: false,
            changes: 0,
            doubts: 0,
            steps: 0,
            credit: UNNOTED_FIELDS,
        });
        // Clearing a table takes as long as it is large.
        let used = state.copies.len();
        state.copies.clear();
        state.copies.shrink_to(4 * used.max(64));
        heap.copying = Some(state);
        result
    }

    fn clone_space(&mut self, parent: Home) -> Space {
        let original = self.space.0;
        self.learn_names(self.space);
        loop {
            self.must_restart = false;
            let copy = self.heap.object_with(Kind::Space, 0, SLOTS, |slot| match slot {
                NEWS | CUSTODY => Value::NONE,
                PARENT => parent,
                _ => original.get(slot),
            });
            self.state.copies.insert(original.value(), copy.value());
            [ROOT, CHOICE].into_iter().for_each(|slot| self.update(copy, slot));
            while let Some(object) = self.state.unfinished.pop() {
                self.finish(object);
            }
            if !self.must_restart {
                self.list_names();
                return Space(copy);
            }
            self.state.copies.clear();
            self.names.iter_mut().filter(|(old, new)| old != new).for_each(|(_, new)| *new = Value::NONE);
        }
    }

    fn learn_names(&mut self, space: Space) {
        let names = space.0.get(NAMES);
        if names.is_cons() && !self.namers.contains(&space) {
            self.names.extend(Spine::new(names).map(|name| (name, Value::NONE)));
            self.namers.push(space);
            self.must_restart = true;
        }
    }

    /// Gives each copied space those of its names that have been met.
    fn list_names(&mut self) {
        for space in std::mem::take(&mut self.namers) {
            let met = Spine::new(space.0.get(NAMES))
                .map(|name| self.names[&name])
                .filter(|name| *name != Value::NONE);
            let names = self.heap.list(met.collect::<Vec<_>>());
            if let Some(copy) = self.state.copies.get(&space.value()).and_then(|copy| Space::of(*copy)) {
                copy.0.set(self.heap, NAMES, names);
            }
        }
    }

    fn name(&mut self, name: Value) -> Value {
        self.doubts += usize::from(!matches!(name, Value::TRUE | Value::FALSE | Value::UNIT));
        match self.names.get_mut(&name) {
            None => name,
            Some(_) if self.culprits.is_some() => self.blame(name),
            Some(new) => {
                if *new == Value::NONE {
                    *new = Value::new_name();
                }
                *new
            }
        }
    }

    /// For a label, a feature or a key.
    fn keep_name(&mut self, name: Value) {
        match self.names.get_mut(&name) {
            None => {}
            Some(_) if self.culprits.is_some() => _ = self.blame(name),
            Some(new) => self.must_restart |= ![name, Value::NONE].contains(&std::mem::replace(new, name)),
        }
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

    #[inline]
    fn update(&mut self, object: Object, slot: usize) {
        let old = object.get(slot);
        if !old.is_small() {
            let new = self.value(old);
            object.set(self.heap, slot, new);
        }
    }

    /// Puts the copies into the slots of a copied object.
    fn finish(&mut self, object: Object) {
        match object.value().kind() {
            Some(Kind::Propagator) => {
                (FIRST_OPERAND..object.len()).for_each(|slot| self.update(object, slot))
            }
            Some(Kind::Space) => {
                (0..SLOTS).filter(|slot| *slot != NAMES).for_each(|slot| self.update(object, slot))
            }
            Some(Kind::Annotation) => {
                let Annotation { propagators, .. } = Annotation::of(object);
                self.update(object, crate::store::waiters::NEXT);
                for (slot, old) in crate::store::annotation::PROPAGATORS.into_iter().zip(propagators) {
                    let new = live_in(old).fold(Value::NIL, |list, propagator| {
                        let copy = self.copy_object(propagator.0, Kind::Propagator);
                        self.heap.cons(copy, list)
                    });
                    object.set(self.heap, slot, new);
                }
            }
            kind => {
                if kind == Some(Kind::Table) && !self.names.is_empty() {
                    (0..object.len()).step_by(2).for_each(|key| self.keep_name(object.get(key)));
                }
                (0..object.len()).for_each(|slot| self.update(object, slot));
            }
        }
    }

    #[inline]
    fn copy_object(&mut self, object: Object, kind: Kind) -> Value {
        let (heap, Copying { copies, unfinished, .. }) = (&mut *self.heap, &mut *self.state);
        *copies.entry(object.value()).or_insert_with(|| {
            let copy = heap.object_with(kind, object.detail(), object.len(), |slot| object.get(slot));
            unfinished.push(copy);
            copy.value()
        })
    }

    fn object(&mut self, object: Object, kind: Kind) -> Value {
        // A space that was merged into a local one may be the home of local things.
        let home = if kind == Kind::Space { Space::resolve(object.value()) } else { object.home() };
        let is_local = match kind {
            Kind::Space => self.is_local(home) || self.is_local(object.home()),
            Kind::Builtin | Kind::WeakDictionary => false,
            _ => object.home_slot(kind).is_none() || self.is_local(home),
        };
        match Space::of(object.value()) {
            _ if !is_local => return object.value(),
            _ if self.culprits.is_some() => return self.blame(object.value()),
            Some(space) => self.learn_names(space),
            None => {}
        }
        self.copy_object(object, kind)
    }

    fn variable(&mut self, variable: Variable) -> Value {
        let home = variable.home();
        if !self.is_local(home) {
            return variable.value();
        }
        if self.culprits.is_some() {
            return self.real_variable(variable).unwrap_or_else(|| self.blame(variable.value()));
        }
        if let Some(copy) = self.state.copies.get(&variable.value()) {
            return *copy;
        }
        let home = home.as_any_object().map_or(home, |home| self.object(home, Kind::Space));
        let state = self.heap.annotated(variable.state(), Annotation { home, ..variable.annotation() });
        self.state.unfinished.extend(state.waiters().as_object(Kind::Annotation));
        let copy = self.heap.variable_in(state);
        self.state.copies.insert(variable.value(), copy);
        copy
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

    /// Walks the structures in the value from an own stack, and leaves its objects unfinished.
    fn value(&mut self, value: Value) -> Value {
        let bottom = self.state.open.len();
        let mut done = self.enter(value, true);
        while self.state.open.len() > bottom {
            self.state.fields.extend(done);
            let Some(open) = self.state.open.last_mut() else { break };
            done = match open.rest.split_off_first() {
                Some(&field) => {
                    let is_tail = open.rest.is_empty() && open.original.is_cons();
                    self.enter(field, !is_tail)
                }
                None => self.state.open.pop().map(|open| self.leave(open)),
            };
        }
        done.unwrap_or(value)
    }

    /// Gives the copy, or opens a structure.
    #[inline]
    fn enter(&mut self, value: Value, may_be_list: bool) -> Option<Value> {
        if is_atomic(value) {
            return Some(value);
        }
        let (original, copy) = match value.unbound() {
            Ok(variable) => (variable.value(), self.variable(variable)),
            Err(value) if value.is_name() => (value, self.name(value)),
            Err(value) => (
                value,
                match (value.as_hole(), value.kind()) {
                    (Some((structure, word)), _) => Value::hole(self.value(structure), word),
                    _ if value.is_permanent() || (may_be_list && is_short_list(value)) => value,
                    (_, None | Some(Kind::Frame | Kind::Environment | Kind::Failed)) => self.open(value)?,
                    (_, Some(kind)) => {
                        value.as_object(kind).map_or(value, |object| self.object(object, kind))
                    }
                },
            ),
        };
        // A message must not lead through the space's own view of a variable.
        self.changes += usize::from(copy != original || (self.culprits.is_some() && copy != value));
        Some(copy)
    }

    /// Gives the copy instead, if it is known.
    #[inline]
    fn open(&mut self, structure: Value) -> Option<Value> {
        let landmarks = &self.state.landmarks[usize::from(!structure.is_young())];
        if !landmarks.is_empty() && self.culprits.is_none() && landmarks.contains(&structure) {
            return Some(structure);
        }
        let record = structure.as_record();
        let fields = record.map_or_else(|| slots_of(structure), |record| record.fields());
        // A hole may lead to it, so there must be exactly one copy.
        let has_hole = record.is_some() && fields.contains(&Value::NONE);
        self.credit = self.credit.saturating_sub(fields.len());
        let is_noted = has_hole || self.credit == 0;
        if is_noted && let Some(copy) = self.note(structure) {
            self.doubts += 1;
            return Some(copy);
        }
        if let Some(record) = record.filter(|_| !self.names.is_empty()) {
            self.keep_name(record.label());
            record.entries().for_each(|(feature, _)| self.keep_name(feature.word()));
        }
        let Self { changes, doubts, steps, .. } = *self;
        let first_field = self.state.fields.len();
        self.state.open.push(Open {
            original: structure,
            rest: fields,
            first_field,
            is_noted,
            changes,
            doubts,
            steps,
        });
        self.changes += usize::from(has_hole);
        self.steps += fields.len();
        None
    }

    /// Gives what stands for the structure if it has been met before: a variable, if it is still being walked.
    fn note(&mut self, structure: Value) -> Option<Value> {
        let Some(copy) = self.state.copies.get_mut(&structure) else {
            return self.state.copies.insert(structure, Value::NONE);
        };
        if *copy == Value::NONE {
            *copy = self.heap.within(TOP_LEVEL, Mutator::variable);
        }
        Some(*copy)
    }

    #[inline]
    fn leave(&mut self, open: Open) -> Value {
        let (original, fields) = (open.original, &self.state.fields[open.first_field..]);
        let copy = match (original.as_record().and_then(|record| record.shape()), original.kind()) {
            _ if self.changes == open.changes => original,
            (Some(shape), _) => self.heap.record(shape, fields),
            (_, Some(kind)) => {
                let detail = original.as_object(kind).map_or(0, Object::detail);
                self.heap.object_with(kind, detail, fields.len(), |slot| fields[slot]).value()
            }
            _ => original,
        };
        self.state.fields.truncate(open.first_field);
        if open.is_noted
            && let Some(stand_in) = self.state.copies.insert(original, copy)
        {
            self.heap.fulfil(stand_in, copy);
        }
        let is_top_level = self.doubts == open.doubts || self.space.parent() == TOP_LEVEL;
        if self.steps - open.steps >= FIELDS_PER_LANDMARK
            && copy == original
            && is_top_level
            && self.culprits.is_none()
        {
            self.state.landmarks[usize::from(!original.is_young())].insert(original);
            self.steps = open.steps;
        }
        copy
    }
}

#[inline]
fn is_atomic(value: Value) -> bool {
    value.is_small() || value.as_atom().is_some()
}

#[inline]
fn is_short_list(mut list: Value) -> bool {
    for _ in 0..SHORT_LIST {
        match list.as_cons() {
            Some((head, tail)) if is_atomic(head.follow()) => list = tail.follow(),
            _ => break,
        }
    }
    list == Value::NIL
}

fn slots_of(structure: Value) -> &'static [Value] {
    structure.as_any_object().map_or(&[], |object| object.constant_slots(0))
}
