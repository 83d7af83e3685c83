//! The dataflow variable: one atomic word that is unbound or holds what it was bound to.
//!
//! An unbound word carries the waiter list and whether the variable is needed. It changes in three
//! ways, each one compare-and-swap:
//!
//! - **join** pushes a waiter;
//! - **need** sets the flag and takes the list, for those who waited for exactly that;
//! - **bind** stores the value and takes the list.
//!
//! Whoever takes a list owns it and wakes it. A waiter is thus either on a list that a later change
//! takes, or its own swap fails and it sees the change: no wake-up is lost and none comes twice.
//! Waking only means "try again", so a waiter that is woken too early just joins once more.
//!
//! Every swap and load is SeqCst, so `IsDet` falls into one order with the operations on cells. They also
//! release and acquire: a reader sees the structure that was bound, and a binder the waiters that it takes.
//!
//! A bound word changes only to point further along its chain of aliases, which no program can tell.

use super::annotation::Annotation;
use super::value::Unbound;
use super::{Kind, Mutator, Object, Value};
use crate::sync::{AtomicU64, Ordering};

/// A variable, with the unbound state that it was last seen in.
#[derive(Clone, Copy)]
pub struct Variable {
    value: Value,
    state: Unbound,
}

/// So many aliases in a row are common, and cheaper to follow than to shorten.
const SHORT_CHAIN: u32 = 4;

impl Value {
    /// Follows bound variables, to a value or to a variable that was unbound just now.
    #[inline(always)]
    pub fn resolve(self) -> Self {
        self.unbound().map_or_else(|value| value, Variable::value)
    }

    /// Follows one bound variable, which is all that a stream's tail or a result usually has.
    #[inline(always)]
    pub fn follow(self) -> Self {
        self.binding().unwrap_or(self)
    }

    /// What this is bound to, if it is a bound variable.
    #[inline(always)]
    pub fn binding(self) -> Option<Self> {
        let content = load(self.state_word()?);
        Unbound::of(content).is_none().then_some(content)
    }

    /// The unbound variable that this resolves to, or else its value, as the current space sees it.
    #[inline(always)]
    pub fn unbound(mut self) -> Result<Variable, Self> {
        let mut links = 0;
        while let Some(word) = self.state_word() {
            let content = load(word);
            if let Some(state) = Unbound::of(content) {
                if state.is_shadowed()
                    && let Some(proxy) = super::space::proxy_in_view(self)
                {
                    self = proxy;
                    continue;
                }
                return Ok(Variable { value: self, state });
            }
            links += 1;
            self = if links > SHORT_CHAIN { self.skip_link(word, content) } else { content };
        }
        Err(self)
    }

    /// This very variable if it is unbound, or else what its word holds.
    #[inline(always)]
    pub(super) fn unbound_itself(self) -> Result<Variable, Self> {
        let content = load(self.state_word().ok_or(self)?);
        Unbound::of(content).map(|state| Variable { value: self, state }).ok_or(content)
    }

    /// For a variable that a thread has stopped at: itself, unless a binding or a domain may let that thread go on.
    #[inline(always)]
    pub fn unchanged(self) -> Option<Variable> {
        self.unbound_itself().ok().filter(|variable| !variable.has_domain())
    }

    /// Points this bound variable past the next one, and returns where it leads. So each walk halves a long
    /// chain. A link that would need the write barrier stays, which leaves one for each generation.
    #[inline(always)]
    fn skip_link(self, word: &AtomicU64, next: Self) -> Self {
        std::hint::cold_path();
        let Some(further) = next.binding() else { return next };
        // An old word that points at something young is remembered already.
        if self.points_at_young() || next.points_at_young() || !further.is_young() {
            // Release pairs with `load`, and hands on what that has acquired. Any racing store is as good.
            word.store(further.bits(), Ordering::Release);
        }
        further
    }

    /// Whether this is itself a value to compute with: no variable, bound or not, and no failed value.
    #[inline(always)]
    pub fn is_determined(self) -> bool {
        !self.is_variable() && !self.is(Kind::Failed)
    }
}

/// For a clone's variables and their originals, which no other worker can reach. So the stores are Relaxed, and
/// need no write barrier: the word is new, or is restored before the next safepoint.
impl Value {
    #[inline(always)]
    pub(super) fn start_as(self, state: Unbound) {
        self.overwrite(state.word());
    }

    #[inline(always)]
    fn overwrite(self, content: Self) {
        self.state_word().into_iter().for_each(|word| word.store(content.bits(), Ordering::Relaxed));
    }
}

#[inline(always)]
pub(super) fn swap(variable: Value, seen: Unbound, content: Value) -> bool {
    variable.state_word().is_some_and(|word| {
        word.compare_exchange(seen.word().bits(), content.bits(), Ordering::SeqCst, Ordering::SeqCst).is_ok()
    })
}

#[inline(always)]
fn load(word: &AtomicU64) -> Value {
    Value::from_bits(word.load(Ordering::SeqCst))
}

impl Variable {
    pub fn value(self) -> Value {
        self.value
    }

    pub fn is_needed(self) -> bool {
        self.state.is_needed()
    }

    pub fn is_read_only(self) -> bool {
        self.state.is_read_only()
    }

    /// Whether it has a home in a space, or a domain.
    #[inline(always)]
    pub fn is_annotated(self) -> bool {
        self.state.is_annotated()
    }

    #[inline(always)]
    pub(super) fn state(self) -> Unbound {
        self.state
    }

    /// Leaves the address of its copy in a variable of a space that is being cloned.
    #[inline(always)]
    pub(super) fn point_at(self, copy: Value) {
        self.value.overwrite(Value::forward(copy));
    }

    #[inline(always)]
    pub(super) fn restore(self) {
        self.value.start_as(self.state);
    }

    pub(super) fn waiters(self) -> Value {
        self.state.waiters()
    }

    /// Of two variables, the one with the higher rank is bound to the other, so `X=Y` racing with
    /// `Y=X` makes no cycle. Positions change only while every thread stands still.
    pub(super) fn rank(self) -> impl Ord {
        (!self.is_read_only(), super::memory::position(self.value))
    }
}

impl Mutator {
    #[inline(always)]
    pub fn variable(&mut self) -> Value {
        self.variable_in(self.fresh)
    }

    /// Whether this is an unbound variable of the current space that nobody waits for, and so young that it needs
    /// no barrier.
    #[inline(always)]
    pub fn is_fresh(&self, value: Value) -> bool {
        value.state_word().is_some_and(|word| load(word) == self.fresh.word()) && value.points_at_young()
    }

    /// The common case of unification: binds a fresh variable to a value that is no variable. Does
    /// nothing and returns false in every other case.
    #[inline(always)]
    pub fn bind_fresh(&self, target: Value, value: Value) -> bool {
        !value.is_variable() && self.is_fresh(target) && swap(target, self.fresh, value)
    }

    /// A variable that unification waits for, and only [`Mutator::fulfil`] binds.
    #[inline]
    pub fn read_only_variable(&mut self) -> Value {
        self.variable_in(self.fresh.read_only())
    }

    #[inline(always)]
    pub(super) fn change(&mut self, variable: Value, seen: Unbound, content: Value) -> bool {
        let changed = swap(variable, seen, content);
        if changed {
            self.record_binding(variable);
        }
        changed
    }

    /// Binds the variable unless its state has changed since it was seen.
    #[inline(always)]
    pub(super) fn try_bind(&mut self, variable: Variable, value: Value) -> bool {
        if !self.change(variable.value, variable.state, value) {
            return false;
        }
        if variable.is_needed() && value.is_variable() {
            self.mark_needed(value);
        }
        self.take_waiters(variable.waiters(), value);
        true
    }

    /// Binds a variable to a determined value even if it is read-only. One that is bound stays so.
    #[inline(always)]
    pub fn fulfil(&mut self, variable: Value, value: Value) {
        self.force(variable, value);
        self.settle_waiters();
    }

    /// The same, but says false and does nothing if the variable has changed since it was seen.
    #[inline(always)]
    pub fn try_fulfil(&mut self, variable: Variable, value: Value) -> bool {
        let is_bound = self.try_bind(variable, value);
        self.settle_waiters();
        is_bound
    }

    #[inline(always)]
    pub(super) fn force(&mut self, variable: Value, value: Value) {
        while let Ok(unbound) = variable.unbound()
            && !self.try_bind(unbound, value)
        {}
    }

    pub fn make_needed(&mut self, variable: Value) {
        self.mark_needed(variable);
        self.settle_waiters();
    }

    pub(super) fn mark_needed(&mut self, variable: Value) {
        while let Ok(unbound) = variable.unbound()
            && !unbound.is_needed()
        {
            let old = unbound.annotation();
            if self.is_outer(unbound) {
                self.localise(variable);
            } else if self.annotate(
                unbound,
                unbound.state.needed(),
                Annotation { waiters: Value::NONE, ..old },
            ) {
                self.take_waiters(old.waiters, unbound.value);
            }
        }
    }

    /// Pushes `waiter` on the list of this very variable, making it needed if `needs` says so.
    /// Returns false, with nothing changed, if the variable is bound or `is_over` for it.
    #[inline(always)]
    pub(super) fn join(
        &mut self,
        variable: Value,
        waiter: Object,
        needs: bool,
        is_over: impl Fn(Variable) -> bool,
    ) -> bool {
        while let Some(state) = variable.state_word().map(load).and_then(Unbound::of)
            && !is_over(Variable { value: variable, state })
        {
            if state.is_annotated() {
                match self.join_annotated(Variable { value: variable, state }, waiter, needs) {
                    Some(has_joined) => return has_joined,
                    None => continue,
                }
            }
            let becomes_needed = needs && !state.is_needed();
            let (next, flags) =
                if becomes_needed { (Value::NONE, state.needed()) } else { (state.waiters(), state) };
            waiter.set(self, super::waiters::NEXT, next);
            if self.change(variable, state, flags.with_waiters(waiter.value()).word()) {
                if becomes_needed {
                    self.take_waiters(state.waiters(), variable);
                }
                return true;
            }
        }
        false
    }
}

#[cfg(all(test, not(feature = "loom")))]
mod tests {
    use super::*;
    use crate::store::{Heap, HeapOptions};

    #[test]
    fn reading_through_a_chain_of_aliases_shortens_it() {
        let mut heap = Mutator::new(Heap::new(HeapOptions::with_limit(1 << 30)));
        let chain: Vec<Value> = (0..4096).map(|_| heap.variable()).collect();
        chain.windows(2).rev().for_each(|pair| heap.unify(pair[1], pair[0]).unwrap());
        let links = || std::iter::successors(chain[4095].binding(), |link| link.binding()).count();
        assert_eq!(links(), 4095);
        (0..12).for_each(|_| assert_eq!(chain[4095].resolve(), chain[0]));
        assert!(links() <= SHORT_CHAIN as usize + 2);
    }
}
