//! Variables that have more to them than waiters: a home in a [space](super::space), or a finite domain.
//!
//! The word of such a variable has a flag, and its list starts with an *annotation*: an object that
//! holds the rest. A change makes a new one and swaps the word, so the protocol of [`variable`](super::variable)
//! stays as it is. A new variable of a space needs no object, and points at the space itself.
//!
//! Narrowing a domain takes the list of waiters, as a binding does. A thread may have looked at the domain before
//! that and come to park after it. So it parks only on a domain that its worker had seen before the thread last
//! ran, and otherwise tries again.

use super::space::{Space, TOP_LEVEL};
use super::value::Unbound;
use super::waiters::NEXT;
use super::{Domain, Event, Kind, Mutator, Object, UnifyError, Value, Variable};

const HOME: usize = 1;
const DOMAIN: usize = 2;
/// The lists of the propagators that wait for a value, and of those that wait for less.
const PROPAGATORS: [usize; 2] = [3, 4];
const SLOTS: usize = 5;

#[derive(Clone, Copy)]
pub(super) struct Annotation {
    pub waiters: Value,
    pub home: Value,
    /// In its stored form, or `NONE`.
    pub domain: Value,
    pub propagators: [Value; 2],
}

impl Annotation {
    pub fn plain(home: Value, waiters: Value) -> Self {
        Self { waiters, home, domain: Value::NONE, propagators: [Value::NIL; 2] }
    }

    #[inline]
    pub fn of(object: Object) -> Self {
        let slots = &object.constant_slots(0)[..SLOTS];
        let propagators = PROPAGATORS.map(|slot| slots[slot]);
        Self { waiters: slots[NEXT], home: slots[HOME], domain: slots[DOMAIN], propagators }
    }

    #[inline]
    pub fn domain(self) -> Option<Domain> {
        (self.domain != Value::NONE).then(|| Domain::of(self.domain))
    }
}

impl Value {
    /// The domain of a variable that has one, or of an integer that could be in one.
    #[inline]
    pub fn domain(self) -> Option<Domain> {
        match self.unbound() {
            Ok(variable) => variable.domain(),
            Err(value) => {
                value.as_small().filter(|number| (0..=Domain::SUP).contains(number)).map(Domain::single)
            }
        }
    }

    /// Whether this is a variable whose domain shows that it will never equal the other. Both are resolved.
    pub fn excludes(self, other: Self) -> bool {
        let Some(domain) = self.unbound().ok().and_then(Variable::domain) else { return false };
        match other.domain() {
            Some(other) => domain.is_disjoint(&other),
            None => other.is_determined(),
        }
    }
}

impl Variable {
    #[inline]
    pub(super) fn annotation(self) -> Annotation {
        let head = self.waiters();
        match head.as_object(Kind::Annotation) {
            _ if !self.is_annotated() => Annotation::plain(TOP_LEVEL, head),
            Some(annotation) => Annotation::of(annotation),
            None => Annotation::plain(head, Value::NONE),
        }
    }

    #[inline]
    pub fn domain(self) -> Option<Domain> {
        Some(self.stored_domain()).filter(|stored| *stored != Value::NONE).map(Domain::of)
    }

    /// Its domain in the stored form, or `NONE`.
    #[inline(always)]
    pub fn stored_domain(self) -> Value {
        let annotation = self.is_annotated().then(|| self.waiters().as_object(Kind::Annotation)).flatten();
        annotation.map_or(Value::NONE, |annotation| annotation.get(DOMAIN))
    }

    #[inline(always)]
    pub fn has_domain(self) -> bool {
        self.stored_domain() != Value::NONE
    }

    #[inline]
    pub(super) fn home(self) -> Value {
        Space::resolve(self.annotation().home)
    }

    /// How many threads and propagators wait for it.
    pub fn suspensions(self) -> usize {
        self.parked_tasks().count() + self.propagators().count()
    }
}

impl Mutator {
    /// The word of an unbound variable with the flags of `state`.
    #[inline(always)]
    pub(super) fn annotated(&mut self, state: Unbound, annotation: Annotation) -> Unbound {
        let Annotation { waiters, home, domain, propagators: [on_value, on_change] } = annotation;
        let home = Space::resolve(home);
        match domain {
            Value::NONE if home == TOP_LEVEL => state.plain().with_waiters(waiters),
            Value::NONE if waiters == Value::NONE => state.annotated_by(home),
            _ => {
                let slots = [waiters, home, domain, on_value, on_change];
                state.annotated_by(self.object(Kind::Annotation, &slots).value())
            }
        }
    }

    /// Gives the variable these flags and this annotation, unless it has changed since it was seen.
    #[inline]
    pub(super) fn annotate(&mut self, variable: Variable, state: Unbound, annotation: Annotation) -> bool {
        let word = self.annotated(state, annotation).word();
        self.change(variable.value(), variable.state(), word)
    }

    /// [`Mutator::join`] for a variable that is annotated. Gives nothing if it has changed since it was seen.
    #[inline(never)]
    pub(super) fn join_annotated(&mut self, variable: Variable, waiter: Object, needs: bool) -> Option<bool> {
        let is_thread = waiter.value().is(Kind::Task) || waiter.value().is(Kind::TicketWaiter);
        if is_thread && !self.has_seen_domain(variable) {
            return Some(false);
        }
        let (old, becomes_needed) = (variable.annotation(), needs && !variable.is_needed());
        let state = if becomes_needed { variable.state().needed() } else { variable.state() };
        waiter.set(self, NEXT, if becomes_needed { Value::NONE } else { old.waiters });
        self.annotate(variable, state, Annotation { waiters: waiter.value(), ..old }).then(|| {
            if becomes_needed {
                self.take_waiters(old.waiters, variable.value());
            }
            true
        })
    }

    /// Whether this worker has been asked before about the variable with the domain that it has now.
    #[inline]
    pub(super) fn has_seen_domain(&mut self, variable: Variable) -> bool {
        let domain = variable.annotation().domain;
        domain == Value::NONE || self.seen_domains.insert(variable.value(), domain) == Some(domain)
    }

    /// Tells the store that the value is an integer in this domain.
    #[inline(always)]
    pub fn constrain(&mut self, value: Value, domain: &Domain) -> Result<(), UnifyError> {
        let result = match self.narrow_in_place(value, domain) {
            Some(()) => Ok(()),
            None => self.try_to_constrain(value, domain),
        };
        self.settle_waiters();
        result
    }

    /// The usual case in a search: the current space's own variable keeps several small values, and no thread waits
    /// for it. No other core can see its annotation, so that need not be replaced.
    #[inline(always)]
    fn narrow_in_place(&mut self, value: Value, domain: &Domain) -> Option<()> {
        let object = value.unbound_itself().ok()?.waiters().as_object(Kind::Annotation)?;
        let Annotation { waiters, home, domain: old, propagators } = Annotation::of(object);
        let (old, new) = (old.as_small()?, old.as_small()? & domain.as_bits()?);
        if home != self.home() || home == TOP_LEVEL || waiters != Value::NONE || new & (new - 1) == 0 {
            return None;
        }
        if new != old {
            object.overwrite(DOMAIN, Value::small(new));
            let bounds = |bits: i64| (bits.trailing_zeros(), bits.leading_zeros());
            self.wake_propagators(
                propagators[1],
                if bounds(old) == bounds(new) { Event::Any } else { Event::Bounds },
            );
        }
        Some(())
    }

    #[inline(never)]
    fn try_to_constrain(&mut self, value: Value, domain: &Domain) -> Result<(), UnifyError> {
        loop {
            let variable = match value.unbound() {
                Ok(variable) => variable,
                Err(value) => return admit(domain, value),
            };
            if self.is_outer(variable) {
                if variable.domain().is_some_and(|old| old.is_subset(domain)) {
                    return Ok(());
                }
                self.link_for_binding(variable)?;
            } else if self.narrow(variable, domain, [Value::NIL; 2])? {
                return Ok(());
            }
        }
    }

    /// Narrows a variable of the current space and adds these propagators to it, unless it has changed since it
    /// was seen.
    #[inline(always)]
    fn narrow(&mut self, variable: Variable, domain: &Domain, added: [Value; 2]) -> Result<bool, UnifyError> {
        if variable.is_read_only() {
            return Err(UnifyError::Wait(variable.value()));
        }
        let old = variable.annotation();
        let before = old.domain();
        let after = before.as_ref().map_or_else(|| domain.clone(), |before| before.intersection(domain));
        if after.is_empty() {
            return Err(UnifyError::Clash);
        }
        if let Some(number) = after.as_single() {
            return Ok(self.try_bind(variable, Value::small(number)));
        }
        if before.as_ref() == Some(&after) && added == [Value::NIL; 2] {
            return Ok(true);
        }
        let propagators = [0, 1].map(|list| self.prepend_propagators(added[list], old.propagators[list]));
        let new = Annotation { waiters: Value::NONE, domain: after.to_value(self), propagators, ..old };
        if !self.annotate(variable, variable.state().needed(), new) {
            return Ok(false);
        }
        self.take_waiters(old.waiters, variable.value());
        if let Some(before) = before.filter(|before| *before != after) {
            let has_same_bounds = (before.min(), before.max()) == (after.min(), after.max());
            self.wake_propagators(
                old.propagators[1],
                if has_same_bounds { Event::Any } else { Event::Bounds },
            );
        }
        Ok(true)
    }

    /// One try at a binding that a plain swap cannot do: the variable is read-only or annotated, or this is a
    /// space. Says whether the two are equal now.
    #[inline(never)]
    pub(super) fn bind_with_care(&mut self, variable: Variable, value: Value) -> Result<bool, UnifyError> {
        let other = value.unbound();
        if other.is_err_and(|determined| determined != value)
            || other.is_ok_and(|other| other.value() != value)
        {
            return Ok(false);
        }
        if variable.is_read_only() {
            return Err(UnifyError::Wait(variable.value()));
        }
        if let Some(outer) = [Some(variable), other.ok()].into_iter().flatten().find(|it| self.is_outer(*it))
        {
            return self.link_for_binding(outer).map(|()| false);
        }
        let annotation = variable.annotation();
        match (annotation.domain(), other) {
            (None, _) => {}
            (Some(domain), Err(value)) => admit(&domain, value)?,
            (Some(domain), Ok(other)) if !self.narrow(other, &domain, annotation.propagators)? => {
                return Ok(false);
            }
            (Some(_), Ok(_)) => {}
        }
        Ok(self.try_bind(variable, value))
    }
}

#[inline]
fn admit(domain: &Domain, value: Value) -> Result<(), UnifyError> {
    match value.as_small() {
        Some(number) if domain.contains(number) => Ok(()),
        _ => Err(value.failure().map_or(UnifyError::Clash, UnifyError::Failed)),
    }
}
