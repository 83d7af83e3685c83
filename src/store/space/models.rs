//! Loom models of the two protocols that reach across workers: links to the top level, and custody.
//!
//! Each model names a fault that it catches. `.ci/break-models` plants them, to show that it does.

use loom::thread;

use super::{Link, RESIDENTS, Space, Status};
use crate::store::{Heap, HeapOptions, Mutator, Reason, Task, Value};
use crate::sync::check;

const ONE: Value = Value::small(1);
const TWO: Value = Value::small(2);

fn first_worker() -> Mutator {
    Mutator::new(Heap::new(HeapOptions::with_limit(usize::MAX)))
}

/// Runs the links' threads that this worker has woken, as its scheduler would.
fn refresh_links(heap: &mut Mutator) {
    while let Some(task) = heap.woken.pop() {
        let link = Link::of_task(task).unwrap();
        while link.space().in_custody(heap, |heap| link.heed(heap)).is_err() {
            thread::yield_now();
        }
    }
}

/// The space binds `X` to 1 while the top level binds it. Whichever comes first, the space must never be stable
/// before it has compared the two, and must be in the end.
///
/// Catches a link that counts as made although the variable has changed since its proxy was copied.
#[test]
fn loom_stability_against_a_late_binding() {
    for (outside, expected) in [(ONE, Status::Entailed), (TWO, Status::Failed)] {
        check(2, move || {
            let mut heap = first_worker();
            let (x, space) = (heap.variable(), Space::new(&mut heap));
            let mut other = Mutator::new(heap.shared().clone());
            let binder = thread::spawn(move || {
                other.unify(x, outside).unwrap();
                refresh_links(&mut other);
            });
            let speculate = |heap: &mut Mutator| {
                space.visit(heap, |heap| heap.unify(x, ONE).unwrap_or_else(|_| space.fail(heap)));
                space.status()
            };
            let early = space.in_custody(&mut heap, speculate).unwrap();
            assert!([Status::Running, Status::Suspended, expected].contains(&early));
            // Telling the top level that `X` is needed wakes the link too.
            refresh_links(&mut heap);
            binder.join().unwrap();
            assert_eq!(space.status(), expected);
        });
    }
}

/// Two workers each have a thread of one space. Each thread runs once, and sees what the other has written.
///
/// Catches letting go with a read and a write instead of a swap, which loses a thread that comes between them.
#[test]
fn loom_a_space_is_handed_from_one_worker_to_another() {
    fn run_all(heap: &mut Mutator, task: Task) {
        heap.woken.push(task);
        while let Some(task) = heap.woken.pop() {
            if let Ok(Some((space, outermost))) = Space::take_for(heap, task) {
                space.add(heap, RESIDENTS, 1);
                outermost.let_go(heap);
            }
        }
    }
    check(3, || {
        let mut heap = first_worker();
        let space = Space::new(&mut heap);
        let [first, second] = [ONE, TWO].map(|thread| {
            let identity = heap.cons(thread, space.value());
            Task::new(&mut heap, Reason::Ready, identity, 0, |_| Value::NONE)
        });
        let mut other = Mutator::new(heap.shared().clone());
        let second_worker = thread::spawn(move || run_all(&mut other, second));
        run_all(&mut heap, first);
        second_worker.join().unwrap();
        assert_eq!(space.number(RESIDENTS), 2);
    });
}
