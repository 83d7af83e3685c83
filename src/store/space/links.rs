//! How a space binds, narrows and waits for an outer variable: it does all that to a *proxy* of its own.
//!
//! A *link* ties the proxy to the real variable, which is the parent's own or in turn the parent's proxy. So threads
//! and propagators only ever wait on their own space's variables, and nothing is written that must be undone.
//!
//! - **Reading.** The real variable gets a flag. Whoever finds it unbound and flagged looks through the links of
//!   the current space, and goes on at the proxy.
//! - **From outside in.** The link waits on the real variable as a thread of the parent would, and joins by a swap
//!   against the very state that the proxy was copied from. Any later change wakes it. It then takes the family and
//!   unifies the two, which may fail the space. Until it has, the space has a link and so is not stable.
//! - **From inside out.** Only need gets out, and at a merge the bindings.

use rustc_hash::FxHashMap;

use super::{Chore, LINKS, Permit, Space, TOP_LEVEL};
use crate::store::annotation::Annotation;
use crate::store::value::Unbound;
use crate::store::{Kind, Mutator, Object, Task, Ticket, UnifyError, Value, Variable};
use crate::sync;

#[derive(Clone, Copy)]
pub struct Link(Object);

/// The space's next link, or `NONE`.
const NEXT_LINK: usize = 0;
const REAL: usize = 1;
/// `NONE` once the link is cut.
const PROXY: usize = 2;
const SPACE: usize = 3;
const TICKET: usize = 4;
/// For reports: the thread that made the link, as it was then, or `NONE`.
const WITNESS: usize = 5;

/// The detail of a link to a read-only variable, whose proxy is read-only too.
const READ_ONLY: u16 = 1;

/// The proxy that the current space, or one that it is nested in, has for this variable.
#[cold]
#[inline(never)]
pub fn proxy_in_view(variable: Value) -> Option<Value> {
    let current = Space::of(Value::from_bits(sync::VIEW.with(|view| view.get())))?;
    current.outwards().flat_map(Space::links).find(|link| link.real() == variable).map(Link::proxy)
}

impl Link {
    pub fn of(value: Value) -> Option<Self> {
        value.as_object(Kind::Link).map(Self)
    }

    /// The link that a parked task stands for.
    pub fn of_task(task: Task) -> Option<Self> {
        task.state().get(1).copied().and_then(Self::of)
    }

    pub fn space(self) -> Space {
        Space::of(self.0.get(SPACE)).expect("a link is made for a space")
    }

    pub fn real(self) -> Value {
        self.0.get(REAL)
    }

    pub fn proxy(self) -> Value {
        self.0.get(PROXY)
    }

    pub fn witness(self) -> Option<Task> {
        Task::of(self.0.get(WITNESS))
    }

    /// Whether something in the space waits for the variable, rather than having bound it.
    pub fn is_awaited(self) -> bool {
        self.proxy().unbound().is_ok_and(Variable::is_awaited)
    }

    /// Whether the space has bound the variable or waits for it, and has not just mentioned it.
    pub fn is_in_use(self) -> bool {
        self.is_awaited()
            || !self.proxy().resolve().is_variable()
            || self.proxy().domain() != self.real().domain()
    }

    fn is_cut(self) -> bool {
        self.proxy() == Value::NONE
    }

    fn ticket(self) -> Option<Ticket> {
        Ticket::of(self.0.get(TICKET))
    }

    /// Whether the real variable has changed, and the space has yet to hear of it.
    pub(super) fn is_stale(self) -> bool {
        let real = self.real();
        !real.is_variable() || real.binding().is_some() || self.ticket().and_then(Ticket::task).is_none()
    }

    /// Returns the proxy. The link stays in its space's list until that is next tidied.
    fn cut(self, heap: &mut Mutator) -> Value {
        self.ticket().into_iter().for_each(|ticket| ticket.cancel(heap));
        self.0.set(heap, WITNESS, Value::NONE);
        self.0.swap(heap, PROXY, Value::NONE)
    }

    /// The real variable as the parent sees it, if it is unbound.
    fn outside(self, heap: &mut Mutator) -> Option<Variable> {
        heap.within(self.space().parent(), |_| self.real().unbound().ok())
    }

    /// Whether the space needs the value, and the parent does not know.
    pub(super) fn has_untold_need(self, heap: &mut Mutator) -> bool {
        self.proxy().unbound().map_or(true, Variable::is_needed)
            && self.outside(heap).is_some_and(|real| !real.is_needed())
    }

    /// The proxy, if it is no more than another name for the real variable. Ask from within the space.
    fn idle_proxy(self, heap: &mut Mutator) -> Option<Variable> {
        let proxy = self.proxy().unbound().ok().filter(|proxy| !heap.is_outer(*proxy))?;
        let real = heap.within(self.space().parent(), |_| self.real().domain());
        let is_as_wide = proxy.domain().is_none_or(|own| real.is_some_and(|real| real.is_subset(&own)));
        let is_idle = is_as_wide
            && proxy.is_read_only() == (self.0.detail() == READ_ONLY)
            && !proxy.is_awaited()
            && !self.has_untold_need(heap);
        is_idle.then_some(proxy)
    }

    /// Unifies the proxy with what the real variable has become. Ask from within the space.
    fn refresh(self, heap: &mut Mutator) -> Result<(), UnifyError> {
        let (witness, proxy) = (self.witness(), self.cut(heap));
        let current = heap.localise(self.real());
        witness.into_iter().for_each(|witness| heap.note_witness(witness));
        heap.equate(proxy, current, self.0.detail() == READ_ONLY)
    }

    /// What the link's thread does once the real variable has changed.
    pub fn heed(self, heap: &mut Mutator) {
        if !self.is_cut() {
            self.space().refresh_links(heap);
        }
    }
}

impl Space {
    /// Those that are not cut, the newest first.
    pub fn links(self) -> impl Iterator<Item = Link> {
        std::iter::successors(Link::of(self.slots().get(LINKS)), |link| Link::of(link.0.get(NEXT_LINK)))
            .filter(|link| !link.is_cut())
    }

    #[inline]
    pub(super) fn has_links(self) -> bool {
        self.slots().get(LINKS) != Value::NONE
    }

    /// Catches up with all that has happened to its outer variables.
    #[inline(never)]
    pub(super) fn refresh_links(self, heap: &mut Mutator) {
        let stale: Vec<Link> = self.links().filter(|link| link.is_stale()).collect();
        if !stale.is_empty() {
            self.visit(heap, |heap| {
                if stale.iter().rev().try_for_each(|link| link.refresh(heap)).is_err() {
                    self.fail(heap);
                }
            });
        }
    }

    /// Returns each proxy with its real variable, and whether that was read-only.
    pub(super) fn cut_links(self, heap: &mut Mutator) -> Vec<(Value, Value, bool)> {
        let cut =
            self.links().map(|link| (link.cut(heap), link.real(), link.0.detail() == READ_ONLY)).collect();
        self.slots().set(heap, LINKS, Value::NONE);
        cut
    }

    /// Takes the links that are cut out of the list, and returns the others.
    fn tidy_links(self, heap: &mut Mutator) -> Vec<Link> {
        let links: Vec<Link> = self.links().collect();
        let first = links.iter().rev().fold(Value::NONE, |next, link| {
            link.0.set(heap, NEXT_LINK, next);
            link.0.value()
        });
        self.slots().set(heap, LINKS, first);
        links
    }

    /// Tells the parent what the space needs. That may start a lazy computation, so it waits for the permit.
    pub(super) fn tell_needs(self, heap: &mut Mutator) {
        let links = self.tidy_links(heap);
        heap.within(self.value(), |heap| match self.permit() {
            // The link to it has the space settled again when the permit comes.
            Permit::Pending(variable) if !links.is_empty() => _ = heap.localise(variable),
            _ => {
                for link in links.iter().filter(|link| link.has_untold_need(heap)).collect::<Vec<_>>() {
                    heap.within(self.parent(), |heap| heap.make_needed(link.real()));
                }
            }
        });
    }

    /// For a space in which nothing can run: gives up the proxies that are only other names for their variables.
    pub(super) fn drop_idle_links(self, heap: &mut Mutator) {
        heap.within(self.value(), |heap| {
            // Two links with one proxy stand for an equation.
            let mut uses = FxHashMap::<Value, usize>::default();
            self.links().for_each(|link| *uses.entry(link.proxy().resolve()).or_default() += 1);
            for link in self.links() {
                if let Some(proxy) =
                    link.idle_proxy(heap).filter(|proxy| uses.get(&proxy.value()) == Some(&1))
                {
                    link.cut(heap);
                    heap.change(proxy.value(), proxy.state(), link.real());
                }
            }
        });
    }
}

impl Mutator {
    /// The value, with a variable of the current space in the place of an outer one.
    #[inline]
    pub fn localise(&mut self, mut value: Value) -> Value {
        loop {
            match value.unbound() {
                Ok(variable) if self.is_outer(variable) => value = self.link(variable),
                Ok(variable) => return variable.value(),
                Err(value) => return value,
            }
        }
    }

    /// Brings the variable one space nearer to the current one, and returns the proxy. If the variable has
    /// changed since it was seen, this returns it instead.
    #[cold]
    fn link(&mut self, real: Variable) -> Value {
        let (old, home) = (real.annotation(), real.home());
        let spaces = self.space().into_iter().flat_map(Space::outwards);
        let Some(space) = spaces.take_while(|space| space.value() != home).last() else {
            return real.value();
        };
        let state = if real.is_read_only() { Unbound::FREE.read_only() } else { Unbound::FREE };
        let state = if real.is_needed() { state.needed() } else { state };
        let state = self.annotated(
            state,
            Annotation { domain: old.domain, ..Annotation::plain(space.value(), Value::NONE) },
        );
        let slots = [
            space.slots().get(LINKS),
            real.value(),
            self.variable_in(state),
            space.value(),
            Value::NONE,
            Value::NONE,
        ];
        let detail = if real.is_read_only() { READ_ONLY } else { 0 };
        let link = self.object_with(Kind::Link, detail, slots.len(), |slot| slots[slot]);
        let task = self.within(space.parent(), |heap| heap.chore(Chore::Refresh, &[link.value()]));
        let ticket = Ticket::new(self, task);
        link.set(self, TICKET, ticket.value());
        let waiter = self.object(Kind::TicketWaiter, &[old.waiters, ticket.value()]);
        let joined = Annotation { waiters: waiter.value(), ..old };
        let is_linked = self.annotate(real, real.state().shadowed(), joined);
        if !is_linked {
            return real.value();
        }
        space.slots().set(self, LINKS, link.value());
        if task.space().is_none() {
            self.list_parked(task, false);
        }
        link.get(PROXY)
    }

    /// The same, for a thread that is about to bind or narrow the variable. If that is what first ties its family
    /// to the top level, the thread stops for a moment, so that a report can [name the place](Self::note_witness).
    #[cold]
    pub(in crate::store) fn link_for_binding(&mut self, real: Variable) -> Result<(), UnifyError> {
        let is_first = real.home() == TOP_LEVEL
            && self.space().is_some_and(|space| space.outermost().links().next().is_none());
        self.link(real);
        if is_first && std::mem::take(&mut self.may_stop_for_witness) {
            return Err(UnifyError::Wait(Value::UNIT));
        }
        Ok(())
    }

    /// Lets the running thread of a space be stopped once for that, or no longer.
    #[inline]
    pub fn allow_stop_for_witness(&mut self, may_stop: bool) {
        self.may_stop_for_witness = may_stop;
    }

    /// Notes the task in the links to the top level that are new.
    pub fn note_witness(&mut self, task: Task) {
        let links = self.space().into_iter().flat_map(|space| space.outermost().links());
        for link in links.take_while(|link| link.witness().is_none()) {
            link.0.set(self, WITNESS, task.value());
        }
    }

    /// Unifies the proxy of a link that has been cut with what it stood for, and never waits.
    pub(super) fn equate(&mut self, proxy: Value, real: Value, is_read_only: bool) -> Result<(), UnifyError> {
        let may_stop = std::mem::take(&mut self.may_stop_for_witness);
        let result = match proxy.unbound() {
            Ok(proxy) if is_read_only && proxy.value() != real.resolve() => {
                self.fulfil(proxy.value(), real);
                Ok(())
            }
            _ => self.unify(proxy, real),
        };
        self.may_stop_for_witness = may_stop;
        if let Err(UnifyError::Wait(_)) = result {
            let task = self.chore(Chore::Unify, &[proxy, real]);
            self.count_residents(1);
            self.wake(task);
            return Ok(());
        }
        result
    }
}
