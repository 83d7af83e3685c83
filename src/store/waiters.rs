//! What a variable's waiter list holds, and what waking each kind of waiter does.
//!
//! | waiter | stands for | when its list is taken |
//! | --- | --- | --- |
//! | task | a thread that only this variable can wake | it becomes runnable |
//! | ticket | a thread that several events can wake | the first to claim the ticket wakes it |
//! | view | the link between `X` and `!!X` | the value goes to the view, and need to the source |
//! | brake | a stream's end that its consumer is far from | the scheduler is told |
//! | [annotation](super::annotation) | the variable's home, domain and propagators | those go on the agenda |
//!
//! Views change other variables in turn. They queue up and are settled in a loop, so that a
//! long chain of them needs no native stack.

use rustc_hash::FxHashSet;

use super::annotation::Annotation;
use super::{Brake, Kind, Mutator, Object, Reason, Task, Value, Variable};

/// Every waiter's first slot links to the one that joined before it.
pub(super) const NEXT: usize = 0;
pub(super) const TICKET: usize = 1;
const WATCHED: usize = 1;
const SOURCE: usize = 2;
const VIEW: usize = 3;

/// The right to wake a task, which only one claimant gets.
#[derive(Clone, Copy)]
pub struct Ticket(Object);

impl Ticket {
    pub fn new(heap: &mut Mutator, task: Task) -> Self {
        task.0.set(heap, NEXT, Value::NONE);
        Self(heap.object(Kind::Ticket, &[task.value()]))
    }

    pub fn of(value: Value) -> Option<Self> {
        value.as_object(Kind::Ticket).map(Self)
    }

    pub fn value(self) -> Value {
        self.0.value()
    }

    /// The task, while it is unclaimed.
    pub fn task(self) -> Option<Task> {
        self.0.get(0).as_object(Kind::Task).map(Task)
    }

    /// Wakes the task, unless somebody else did.
    pub fn claim(self, heap: &mut Mutator) {
        self.take(heap).into_iter().for_each(|task| heap.wake(task));
    }

    /// Drops the task, unless somebody has woken it.
    pub(super) fn cancel(self, heap: &mut Mutator) {
        self.take(heap).into_iter().for_each(|task| task.0.set(heap, NEXT, Value::TAKEN));
    }

    fn take(self, heap: &mut Mutator) -> Option<Task> {
        Task::of(self.0.swap(heap, 0, Value::TAKEN))
    }
}

impl Variable {
    fn each_waiter(self) -> impl Iterator<Item = Object> {
        std::iter::successors(self.waiters().as_any_object(), |waiter| waiter.get(NEXT).as_any_object())
    }

    /// The threads that are parked on this variable. Exact only while no thread runs.
    pub fn parked_tasks(self) -> impl Iterator<Item = Task> {
        self.each_waiter().filter_map(|waiter| match waiter.value().kind()? {
            Kind::Task => Some(Task(waiter)),
            Kind::TicketWaiter => Ticket::of(waiter.get(TICKET))?.task(),
            _ => None,
        })
    }

    /// Whether a thread, a view or a propagator waits for it.
    pub fn is_awaited(self) -> bool {
        self.parked_tasks().next().is_some()
            || self.propagators().next().is_some()
            || self.each_waiter().any(|waiter| waiter.value().is(Kind::ViewWaiter))
    }

    /// The variable that this one is a read-only view of.
    pub fn source(self) -> Option<Value> {
        let mut views = self.each_waiter().filter(|waiter| waiter.value().is(Kind::ViewWaiter));
        views.find(|link| link.get(VIEW) == self.value()).map(|link| link.get(SOURCE))
    }

    /// This variable, and the read-only views that get their value from it, directly or not.
    pub fn with_views(self) -> impl Iterator<Item = Self> {
        let (mut pending, mut seen) = (vec![self], FxHashSet::default());
        std::iter::from_fn(move || {
            let variable = pending.pop()?;
            let links = variable.each_waiter().filter(|waiter| waiter.value().is(Kind::ViewWaiter));
            let views = links.filter_map(|link| link.get(VIEW).unbound().ok());
            pending.extend(views.filter(|view| seen.insert(view.value())));
            Some(variable)
        })
    }

    /// This consumer's brakes. They joined when the variable became a stream's end, so few came after them.
    pub fn brakes_of(self, consumer: Value) -> impl Iterator<Item = Brake> {
        const NEWEST: usize = 64;
        let brakes = self.each_waiter().take(NEWEST).filter_map(|waiter| Brake::of(waiter.value()));
        brakes.filter(move |brake| brake.consumer() == consumer && brake.expiry() > 0)
    }
}

impl Mutator {
    /// Parks a task on the one variable that can wake it. If that has happened already, this wakes it and
    /// returns false.
    #[inline(always)]
    pub fn park(&mut self, task: Task, variable: Value) -> bool {
        let is_parked = self.join_for(task.reason(), variable, task.0);
        if !is_parked {
            self.wake(task);
        }
        self.settle_waiters();
        is_parked
    }

    /// The same for a ticket's task, until the first of these variables changes.
    pub fn park_on_any(&mut self, ticket: Ticket, reason: Reason, variables: &[Value]) -> bool {
        let is_parked = variables.iter().all(|variable| {
            let waiter = self.object(Kind::TicketWaiter, &[Value::NONE, ticket.value()]);
            self.join_for(reason, *variable, waiter)
        });
        if !is_parked {
            // So that it takes one more try, and not one for each domain.
            variables
                .iter()
                .flat_map(|variable| variable.unbound())
                .for_each(|it| _ = self.has_seen_domain(it));
            ticket.claim(self);
        }
        self.settle_waiters();
        is_parked
    }

    #[inline(always)]
    fn join_for(&mut self, reason: Reason, variable: Value, waiter: Object) -> bool {
        let needs = matches!(reason, Reason::Value | Reason::Message);
        self.join(variable, waiter, needs, |variable| reason == Reason::Need && variable.is_needed())
    }

    /// `!!X`
    pub fn read_only_view(&mut self, source: Value) -> Value {
        if let Err(value) = source.unbound() {
            return value;
        }
        let view = self.read_only_variable();
        for watched in [source, view] {
            let link = self.object(Kind::ViewWaiter, &[Value::NONE, watched, source, view]);
            self.refresh_view(link);
        }
        self.settle_waiters();
        view
    }

    /// Returns false if the variable has been bound. Otherwise the brake stays until it is, and then
    /// turns up in [`Mutator::take_loose_brake`] on the worker that bound it.
    pub fn put_brake(&mut self, brake: Brake, end: Variable) -> bool {
        self.join(end.value(), brake.0, false, |_| false)
    }

    /// If the task is in a space, this worker has its family.
    #[inline(always)]
    pub fn wake(&mut self, task: Task) {
        if task.identity().is_cons() {
            task.activate_space(self);
        }
        task.0.set(self, NEXT, Value::TAKEN);
        self.woken.push(task);
    }

    /// Wakes a list that was taken from a variable, which now resolves to `content`.
    #[inline(always)]
    pub(super) fn take_waiters(&mut self, list: Value, content: Value) {
        match list.as_object(Kind::Task) {
            Some(only) if only.get(NEXT) == Value::NONE => self.wake(Task(only)),
            _ if list == Value::NONE => {}
            _ => self.take_each_waiter(list, content),
        }
    }

    #[inline(never)]
    fn take_each_waiter(&mut self, mut list: Value, content: Value) {
        let first_woken = self.woken.len();
        while let Some(waiter) = list.as_any_object() {
            list = waiter.get(NEXT);
            match waiter.value().kind() {
                Some(Kind::Task) => self.wake(Task(waiter)),
                Some(Kind::TicketWaiter) => {
                    Ticket::of(waiter.get(TICKET)).into_iter().for_each(|t| t.claim(self))
                }
                Some(Kind::BrakeWaiter) => self.loosen(Brake(waiter), content),
                Some(Kind::Space) => {}
                _ => self.unsettled.push(waiter),
            }
        }
        // The list is newest first, and threads should resume in the order that they parked.
        self.woken[first_woken..].reverse();
    }

    #[inline(always)]
    pub(super) fn settle_waiters(&mut self) {
        if !self.unsettled.is_empty() {
            self.settle_each_waiter();
        }
    }

    #[cold]
    fn settle_each_waiter(&mut self) {
        while let Some(waiter) = self.unsettled.pop() {
            match waiter.value().kind() {
                Some(Kind::Annotation) => self.wake_all_propagators(Annotation::of(waiter)),
                Some(Kind::Propagator) => self.hand_over_agenda(),
                _ => self.refresh_view(waiter),
            }
        }
    }

    fn loosen(&mut self, brake: Brake, stream: Value) {
        // A variable that has only become needed is still the stream's end.
        if brake.expiry() == 0
            || stream.unbound().is_ok_and(|end| end.is_needed() && self.put_brake(brake, end))
        {
            return;
        }
        self.loose_brakes.push((brake, stream));
        if stream.is_cons() && self.passed_brake.is_none_or(|other| other.backlog() < brake.backlog()) {
            self.passed_brake = Some(brake);
        }
    }

    /// A view has two links: one watches the source for a value, the other the view for need.
    fn refresh_view(&mut self, link: Object) {
        let (source, view) = (link.get(SOURCE), link.get(VIEW));
        if link.get(WATCHED) == view {
            if !self.join(view, link, false, Variable::is_needed) {
                self.mark_needed(source);
            }
            return;
        }
        loop {
            match self.localise(source).unbound() {
                Ok(unbound) if self.join(unbound.value(), link, false, |_| false) => return,
                Ok(_) => {}
                Err(value) => return self.force(view, value),
            }
        }
    }
}
