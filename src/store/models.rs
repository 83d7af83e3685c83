//! Loom models of the variable protocol, run on the real heap, unifier and waiter lists.
//!
//! Each model names a fault that it catches. `.ci/break-models` plants them, to show that it does.

use std::sync::Arc;

use loom::thread::{self, JoinHandle};

use super::{Heap, HeapOptions, Kind, Mutator, Reason, Task, Ticket, UnifyError, Value};
use crate::sync::check;

const ONE: Value = Value::small(1);
const TWO: Value = Value::small(2);

fn heap() -> Arc<Heap> {
    Heap::new(HeapOptions::with_limit(usize::MAX))
}

/// Runs `work` on a worker of its own, and gives its result with the threads that it woke.
fn worker<T: 'static>(
    heap: &Mutator,
    work: impl FnOnce(&mut Mutator) -> T + 'static,
) -> JoinHandle<(T, Vec<Task>)> {
    let mut own = Mutator::new(heap.shared().clone());
    thread::spawn(move || (work(&mut own), own.woken))
}

fn task(heap: &mut Mutator, reason: Reason) -> Task {
    Task::new(heap, reason, ONE, 0, |_| Value::NONE)
}

fn park(heap: &mut Mutator, reason: Reason, variable: Value) -> Task {
    let task = task(heap, reason);
    heap.park(task, variable);
    task
}

fn times(task: Task, woken: &[&[Task]]) -> usize {
    woken.concat().into_iter().filter(|other| *other == task).count()
}

/// Catches a join that does not look again when its swap fails.
#[test]
fn loom_bind_against_wait() {
    check(3, || {
        let mut heap = Mutator::new(heap());
        let x = heap.variable();
        let waiter = worker(&heap, move |heap| park(heap, Reason::Value, x));
        heap.unify(x, ONE).unwrap();
        let (task, woken) = waiter.join().unwrap();
        assert_eq!(times(task, &[&woken, &heap.woken]), 1);
        assert_eq!(x.resolve(), ONE);
    });
}

/// Catches a reader whose load is not Acquire: it would see the variable bound, but not the cell.
#[test]
fn loom_a_reader_sees_what_was_bound() {
    check(3, || {
        let mut heap = Mutator::new(heap());
        let x = heap.variable();
        let reader = worker(&heap, move |_| x.resolve().as_object(Kind::Cell).map(|cell| cell.get(0)));
        let cell = heap.object(Kind::Cell, &[TWO]);
        assert!(heap.bind_fresh(x, cell.value()));
        assert!(matches!(reader.join().unwrap().0, None | Some(TWO)));
    });
}

/// Catches a join that does not link to the earlier waiters.
#[test]
fn loom_several_waiters() {
    check(3, || {
        let mut heap = Mutator::new(heap());
        let x = heap.variable();
        let waiters = [(); 2].map(|()| worker(&heap, move |heap| park(heap, Reason::Value, x)));
        heap.unify(x, ONE).unwrap();
        let [(first, a), (second, b)] = waiters.map(|waiter| waiter.join().unwrap());
        assert_eq!([first, second].map(|task| times(task, &[&a, &b, &heap.woken])), [1, 1]);
    });
}

fn two_binders(values: [Value; 2]) -> [Result<(), UnifyError>; 2] {
    let mut heap = Mutator::new(heap());
    let x = heap.variable();
    let task = park(&mut heap, Reason::Value, x);
    let binders = values.map(|value| worker(&heap, move |heap| heap.unify(x, value)));
    let [(first, a), (second, b)] = binders.map(|binder| binder.join().unwrap());
    assert_eq!(times(task, &[&a, &b]), 1);
    assert_eq!(x.resolve(), values[usize::from(first.is_err())]);
    [first, second]
}

/// Catches a binder that takes the waiters although its swap failed.
#[test]
fn loom_two_binders_with_equal_values() {
    check(3, || assert_eq!(two_binders([ONE, ONE]), [Ok(()), Ok(())]));
}

/// Catches a binder that does not look again after losing the race.
#[test]
fn loom_two_binders_with_clashing_values() {
    check(3, || assert_eq!(two_binders([ONE, TWO]).iter().filter(|result| result.is_ok()).count(), 1));
}

/// Catches binding left to right instead of by rank, which makes a cycle.
#[test]
fn loom_x_equals_y_against_y_equals_x() {
    check(3, || {
        let mut heap = Mutator::new(heap());
        let (x, y) = (heap.variable(), heap.variable());
        let tasks = [x, y].map(|variable| park(&mut heap, Reason::Value, variable));
        let binders = [(x, y), (y, x)].map(|(a, b)| worker(&heap, move |heap| heap.unify(a, b).unwrap()));
        let [((), a), ((), b)] = binders.map(|binder| binder.join().unwrap());
        assert!(x.binding().is_some() != y.binding().is_some());
        // The waiter of the variable that was bound tries again, and the other is still parked.
        assert_eq!(a.len() + b.len(), 1);
        heap.unify(x, ONE).unwrap();
        assert_eq!(tasks.map(|task| times(task, &[&a, &b, &heap.woken])), [1, 1]);
        assert_eq!(y.resolve(), ONE);
    });
}

/// Catches a ticket that is claimed by a load and a store instead of a swap.
#[test]
fn loom_a_wait_on_two_variables_wakes_once() {
    check(2, || {
        let mut heap = Mutator::new(heap());
        let variables = [heap.variable(), heap.variable()];
        let binders = variables.map(|variable| worker(&heap, move |heap| heap.unify(variable, ONE).unwrap()));
        let task = task(&mut heap, Reason::Value);
        let ticket = Ticket::new(&mut heap, task);
        heap.park_on_any(ticket, Reason::Value, &variables);
        let [((), a), ((), b)] = binders.map(|binder| binder.join().unwrap());
        assert_eq!(times(task, &[&a, &b, &heap.woken]), 1);
    });
}

/// The binder resumes the thread and parks it anew while its first worker may still be in `park`.
/// Catches a swap that is not Release, which lets the binder see a task that is not yet written.
#[test]
fn loom_a_wake_up_before_the_thread_has_finished_suspending() {
    check(3, || {
        let mut heap = Mutator::new(heap());
        let (x, y) = (heap.variable(), heap.variable());
        let resume = move |heap: &mut Mutator| {
            heap.woken.pop().map(|task| {
                assert!(!task.is_parked());
                park(heap, Reason::Value, y)
            })
        };
        let suspender = worker(&heap, move |heap| {
            park(heap, Reason::Value, x);
            resume(heap)
        });
        heap.unify(x, ONE).unwrap();
        let here = resume(&mut heap);
        let (there, _) = suspender.join().unwrap();
        heap.unify(y, TWO).unwrap();
        assert_eq!(heap.woken, [here.xor(there).unwrap()]);
    });
}

/// Catches a lazy thread that joins without checking whether the variable is needed already.
#[test]
fn loom_need_against_a_lazy_thread_parking() {
    check(3, || {
        let mut heap = Mutator::new(heap());
        let x = heap.variable();
        let producer = worker(&heap, move |heap| park(heap, Reason::Need, x));
        let consumer = park(&mut heap, Reason::Value, x);
        let (lazy, woken) = producer.join().unwrap();
        assert_eq!([lazy, consumer].map(|task| times(task, &[&woken, &heap.woken])), [1, 0]);
    });
}

/// Catches need that is lost when a needed variable is bound to another.
#[test]
fn loom_need_spreads_to_an_alias() {
    check(3, || {
        let mut heap = Mutator::new(heap());
        let (lazy_result, alias) = (heap.variable(), heap.variable());
        let lazy = park(&mut heap, Reason::Need, lazy_result);
        let needer = worker(&heap, move |heap| heap.make_needed(alias));
        heap.unify(alias, lazy_result).unwrap();
        let ((), woken) = needer.join().unwrap();
        assert_eq!(times(lazy, &[&woken, &heap.woken]), 1);
    });
}

/// Catches a view that gives up when its source changes while it joins.
#[test]
fn loom_a_view_follows_its_source() {
    check(3, || {
        let mut heap = Mutator::new(heap());
        let x = heap.variable();
        let binder = worker(&heap, move |heap| heap.unify(x, ONE).unwrap());
        let view = heap.read_only_view(x);
        binder.join().unwrap();
        assert_eq!(view.resolve(), ONE);
    });
}

/// One worker shortens a chain of aliases while another binds its end to something new, and a third reads
/// through it. Catches a shortcut that is stored without Release.
#[test]
fn loom_a_shortened_chain_shows_what_was_bound() {
    check(2, || {
        let mut heap = Mutator::new(heap());
        let chain = [(); 6].map(|()| heap.variable());
        chain.windows(2).rev().for_each(|pair| heap.unify(pair[1], pair[0]).unwrap());
        let read = move |_: &mut Mutator| chain[5].resolve().as_object(Kind::Cell).map(|cell| cell.get(0));
        let readers = [worker(&heap, read), worker(&heap, read)];
        let cell = heap.object(Kind::Cell, &[TWO]);
        heap.unify(chain[0], cell.value()).unwrap();
        readers.into_iter().for_each(|reader| assert!(matches!(reader.join().unwrap().0, None | Some(TWO))));
        assert_eq!(chain.map(Value::resolve), [cell.value(); 6]);
    });
}

/// Catches a claim that does not notice its swap failing.
#[test]
fn loom_a_lazy_thread_is_claimed_or_woken_once() {
    check(3, || {
        let mut heap = Mutator::new(heap());
        let x = heap.variable();
        let host = worker(&heap, move |heap| x.lazy_thread().is_some_and(|lazy| heap.claim(lazy)));
        let consumer = worker(&heap, move |heap| park(heap, Reason::Value, x));
        let lazy = task(&mut heap, Reason::Need);
        if !heap.park_on_fresh(lazy, x) {
            heap.park(lazy, x);
        }
        let ((is_claimed, _), (consumer, woken)) = (host.join().unwrap(), consumer.join().unwrap());
        assert_eq!(usize::from(is_claimed) + times(lazy, &[&woken, &heap.woken]), 1);
        heap.unify(x, ONE).unwrap();
        assert_eq!(times(consumer, &[&woken, &heap.woken]), 1);
    });
}
