//! Propagators as the store knows them: objects that wait on variables with domains. Their rules are the library's.
//!
//! A change to a domain puts those that care on the worker's *agenda*. Unless the worker is propagating already,
//! the agenda then becomes a thread, so a space is not stable before it has been worked off.
//!
//! A propagator is on one agenda at a time, because waking it swaps its state. At the top level, where other cores
//! narrow its variables too, it is marked idle before it reads them, so it misses no change. It may then run on two
//! cores at once, which does no harm: all that it does is intersect.

use super::annotation::Annotation;
use super::space::Chore;
use super::{Event, Kind, Mutator, Object, Spine, Value, Variable};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Propagator(pub(super) Object);

const STATE: usize = 0;
const CONSTANTS: usize = 1;
pub(super) const FIRST_OPERAND: usize = 2;

const IDLE: Value = Value::small(0);
const DUE: Value = Value::small(1);
const ENTAILED: Value = Value::small(2);

/// A propagator with more operands runs only when the others are done, since it costs as much as many of them.
const FEW_OPERANDS: usize = 4;

/// In the header's detail, beside the rule: a change between the bounds wakes it too.
const SEES_HOLES: u16 = 1 << 15;

impl Propagator {
    /// Makes a propagator wait on operands that all have domains. It starts as due, so the caller must
    /// [let it rest](Self::rest) or [put it on the agenda](Mutator::put_on_agenda).
    pub fn new(
        heap: &mut Mutator,
        rule: u16,
        constants: &[i64],
        operands: &[Value],
        event: impl Fn(usize) -> Event,
    ) -> Self {
        let operands: Vec<Value> = operands.iter().map(|operand| heap.localise(*operand)).collect();
        let sees_holes = (0..operands.len()).any(|index| event(index) == Event::Any);
        let (detail, constants) = (rule | if sees_holes { SEES_HOLES } else { 0 }, heap.numbers(constants));
        let propagator =
            heap.object_from(Kind::Propagator, detail, [DUE, constants], operands.iter().copied());
        for (index, operand) in operands.into_iter().enumerate() {
            let list = usize::from(event(index) != Event::Value);
            while let Ok(variable) = operand.unbound() {
                let mut annotation = variable.annotation();
                annotation.propagators[list] = heap.cons(propagator.value(), annotation.propagators[list]);
                if heap.annotate(variable, variable.state(), annotation) {
                    break;
                }
            }
        }
        heap.count_residents(1);
        Self(propagator)
    }

    #[inline]
    pub fn of(value: Value) -> Option<Self> {
        value.as_object(Kind::Propagator).map(Self)
    }

    pub fn rule(self) -> u16 {
        self.0.detail() & !SEES_HOLES
    }

    pub fn constants<'a>(self) -> &'a [i64] {
        self.0.constant_slots(CONSTANTS)[0].as_numbers().unwrap_or_default()
    }

    pub fn operands<'a>(self) -> &'a [Value] {
        self.0.constant_slots(FIRST_OPERAND)
    }

    #[inline]
    pub fn is_entailed(self) -> bool {
        self.0.get(STATE) == ENTAILED
    }

    /// From now on a change wakes it again.
    #[inline]
    pub fn rest(self, heap: &mut Mutator) {
        self.step(heap, DUE, IDLE);
    }

    /// It has no more to say.
    #[inline]
    pub fn retire(self, heap: &mut Mutator) {
        self.0.set(heap, STATE, ENTAILED);
        heap.count_residents(-1);
    }

    /// While its stable space is being cloned, the state is the copy, once there is one.
    #[inline(always)]
    pub(super) fn copy(self) -> Option<Value> {
        Some(self.0.get(STATE)).filter(|state| state.is_pointer())
    }

    #[inline(always)]
    pub(super) fn point_at(self, copy: Object) {
        self.0.overwrite(STATE, copy.value());
    }

    #[inline(always)]
    pub(super) fn restore(self) {
        self.0.overwrite(STATE, IDLE);
    }

    /// Changes the state, if it is `old`. In a space no other core can.
    #[inline(always)]
    fn step(self, heap: &mut Mutator, old: Value, new: Value) -> bool {
        match self.0.get(STATE) == old {
            true if heap.is_in_space() => self.0.overwrite(STATE, new),
            is_old => return is_old && self.0.replace(heap, STATE, old, new),
        }
        true
    }
}

/// Those of a list that are not entailed.
#[inline]
pub(super) fn live_in(mut list: Value) -> impl Iterator<Item = Propagator> {
    std::iter::from_fn(move || {
        loop {
            let (head, tail) = list.as_cons()?;
            list = tail;
            if let Some(propagator) = Propagator::of(head).filter(|propagator| !propagator.is_entailed()) {
                return Some(propagator);
            }
        }
    })
}

impl Variable {
    pub(super) fn propagators(self) -> impl Iterator<Item = Propagator> {
        self.annotation().propagators.into_iter().flat_map(live_in)
    }
}

impl Mutator {
    #[inline]
    pub(super) fn prepend_propagators(&mut self, added: Value, list: Value) -> Value {
        live_in(added).fold(list, |list, propagator| self.cons(propagator.0.value(), list))
    }

    #[inline]
    pub(super) fn wake_propagators(&mut self, mut list: Value, event: Event) {
        while let Some((head, tail)) = list.as_cons() {
            if let Some(propagator) = Propagator::of(head)
                && (event != Event::Any || propagator.0.detail() & SEES_HOLES != 0)
            {
                self.wake_propagator(propagator);
            }
            list = tail;
        }
    }

    /// For a variable that has been bound, to an integer or to another variable.
    pub(super) fn wake_all_propagators(&mut self, annotation: Annotation) {
        annotation.propagators.into_iter().for_each(|list| self.wake_propagators(list, Event::Value));
    }

    #[inline(always)]
    pub fn wake_propagator(&mut self, propagator: Propagator) {
        if propagator.step(self, IDLE, DUE) {
            self.put_on_agenda(propagator);
        }
    }

    /// For one that is due.
    #[inline(always)]
    pub fn put_on_agenda(&mut self, propagator: Propagator) {
        let line = &mut self.agenda[usize::from(propagator.0.len() > FIRST_OPERAND + FEW_OPERANDS)];
        line.push_back(propagator);
        if !self.is_propagating && line.len() == 1 {
            self.unsettled.push(propagator.0);
        }
    }

    /// Runs `work` with the list's propagators on the agenda. What it leaves there becomes a thread.
    pub fn propagating<T>(&mut self, list: Value, work: impl FnOnce(&mut Self) -> T) -> T {
        self.is_propagating = true;
        Spine::new(list).filter_map(Propagator::of).for_each(|propagator| self.put_on_agenda(propagator));
        let result = work(self);
        self.is_propagating = false;
        self.hand_over_agenda();
        result
    }

    #[inline]
    pub fn next_on_agenda(&mut self) -> Option<Propagator> {
        self.agenda[0].pop_front().or_else(|| self.agenda[1].pop_front())
    }

    pub(super) fn hand_over_agenda(&mut self) {
        let mut list = Value::NIL;
        while let Some(propagator) = self.agenda[1].pop_back().or_else(|| self.agenda[0].pop_back()) {
            list = self.cons(propagator.0.value(), list);
        }
        if list != Value::NIL {
            let task = self.chore(Chore::Propagate, &[list]);
            self.wake(task);
        }
    }
}
