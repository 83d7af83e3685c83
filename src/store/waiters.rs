//! What a variable's waiter list holds, and what waking each kind of waiter does.
//!
//! | waiter | stands for | when its list is taken |
//! | --- | --- | --- |
//! | task | a thread that only this variable can wake | it becomes runnable |
//! | ticket | a thread that several events can wake | the first to claim the ticket wakes it |
//! | view | the link between `X` and `!!X` | the value goes to the view, and need to the source |
//! | brake | a stream's end that its consumer is far from | the binder is held, and the brake moves on |
//!
//! Views and brakes change other variables in turn. They queue up and are settled in a loop, so that a
//! long chain of them needs no native stack.

use super::{Kind, Mutator, Object, Reason, Task, Value, Variable};

/// Every waiter's first slot links to the one that joined before it.
pub(super) const NEXT: usize = 0;
pub(super) const TICKET: usize = 1;
const WATCHED: usize = 1;
const SOURCE: usize = 2;
const VIEW: usize = 3;
const GATE: usize = 1;
const CONSUMER: usize = 2;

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
        if let Some(task) = self.0.swap(heap, 0, Value::TAKEN).as_object(Kind::Task) {
            heap.wake(Task(task));
        }
    }
}

#[derive(Clone, Copy)]
pub struct Brake {
    /// The variable that whoever extends the stream waits for.
    pub gate: Value,
    /// Who is behind, in the scheduler's terms.
    pub consumer: Value,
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

    /// The variable that this one is a read-only view of.
    pub fn source(self) -> Option<Value> {
        let mut views = self.each_waiter().filter(|waiter| waiter.value().is(Kind::ViewWaiter));
        views.find(|link| link.get(VIEW) == self.value()).map(|link| link.get(SOURCE))
    }

    /// This variable's brake. It joined when the variable became a stream's end, so few came after it.
    pub fn brake(self) -> Option<Brake> {
        const NEWEST: usize = 64;
        let brake = self.each_waiter().take(NEWEST).find(|waiter| waiter.value().is(Kind::BrakeWaiter))?;
        Some(Brake { gate: brake.get(GATE), consumer: brake.get(CONSUMER) })
            .filter(|brake| brake.gate.resolve().is_variable())
    }
}

impl Mutator {
    /// Parks a task on the one variable that can wake it, or wakes it if that has happened already.
    #[inline(always)]
    pub fn park(&mut self, task: Task, variable: Value) {
        if !self.join_for(task.reason(), variable, task.0) {
            self.wake(task);
        }
        self.settle_waiters();
    }

    /// Parks a ticket's task until the first of these variables changes.
    pub fn park_on_any(&mut self, ticket: Ticket, reason: Reason, variables: &[Value]) {
        for &variable in variables {
            let waiter = self.object(Kind::TicketWaiter, &[Value::NONE, ticket.value()]);
            if !self.join_for(reason, variable, waiter) {
                ticket.claim(self);
                break;
            }
        }
        self.settle_waiters();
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

    /// Keeps a brake on the end of the stream at `tail` until its gate is bound, and binds that if the
    /// stream is closed. Whoever extends the stream finds the gate in [`Mutator::take_gate`].
    pub fn brake(&mut self, tail: Value, Brake { gate, consumer }: Brake) {
        let brake = self.object(Kind::BrakeWaiter, &[Value::NONE, gate, consumer]);
        self.move_brake(brake, tail);
        self.settle_waiters();
    }

    #[inline(always)]
    fn wake(&mut self, task: Task) {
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
                _ => self.unsettled.push((waiter, content)),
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
        while let Some((waiter, content)) = self.unsettled.pop() {
            if waiter.value().is(Kind::ViewWaiter) {
                self.refresh_view(waiter);
            } else if let Some((_, tail)) = content.as_cons() {
                self.gate = waiter.get(GATE);
                self.move_brake(waiter, tail);
            } else {
                self.move_brake(waiter, content);
            }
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
            match source.unbound() {
                Ok(unbound) if self.join(unbound.value(), link, false, |_| false) => return,
                Ok(_) => {}
                Err(value) => return self.force(view, value),
            }
        }
    }

    /// Chases the stream's end. A core that is extending it stops at the next collection, if not before.
    fn move_brake(&mut self, brake: Object, mut tail: Value) {
        let gate = brake.get(GATE).resolve();
        while gate.is_variable() {
            tail = match super::Spine::new(tail).open_end() {
                (_, Some(end)) => end.value(),
                _ => return self.force(gate, Value::UNIT),
            };
            if self.join(tail, brake, false, |_| false) {
                return;
            }
        }
    }
}
