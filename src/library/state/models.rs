//! Loom models of cells, ports, locks and dictionaries. They run the real code on a real heap.

use loom::thread::{self, JoinHandle};

use super::mailbox;
use super::table::Dictionary;
use super::turn::{Lock, Turn};
use crate::store::{Feature, Heap, HeapOptions, Kind, Mutator, Object, Reason, Spine, Task, Value};
use crate::sync::check;

fn new_heap() -> Mutator {
    Mutator::new(Heap::new(HeapOptions::with_limit(1 << 30)))
}

/// Runs `work` on another core, and gives its result with the number of tasks that it woke.
fn on_core<T: 'static>(
    heap: &Mutator,
    work: impl FnOnce(&mut Mutator) -> T + 'static,
) -> JoinHandle<(T, usize)> {
    let mut heap = Mutator::new(heap.shared().clone());
    thread::spawn(move || (work(&mut heap), heap.woken.len()))
}

fn park(heap: &mut Mutator, variable: Value) {
    let task = Task::new(heap, Reason::Value, Value::small(0), 0, |_| Value::NONE);
    heap.park(task, variable);
}

/// Each side changes one thing and then looks at the other's. In no interleaving do both miss the change.
fn assert_one_sees_the_other(
    change: [fn(&mut Mutator, Value); 2],
    is_changed: [fn(Value) -> bool; 2],
    make: fn(&mut Mutator) -> [Value; 2],
) {
    check(3, move || {
        let heap = &mut new_heap();
        let things = make(heap);
        let sides = [0, 1].map(|own| {
            on_core(heap, move |heap| {
                change[own](heap, things[own]);
                is_changed[1 - own](things[1 - own])
            })
        });
        assert_ne!(sides.map(|side| side.join().unwrap().0), [false, false]);
    });
}

fn new_cell(heap: &mut Mutator) -> Value {
    heap.object(Kind::Cell, &[Value::FALSE]).value()
}

fn raise_flag(heap: &mut Mutator, cell: Value) {
    cell.as_object(Kind::Cell).unwrap().assign(heap, 0, Value::TRUE);
}

fn is_raised(cell: Value) -> bool {
    cell.as_object(Kind::Cell).unwrap().get(0) == Value::TRUE
}

/// Catches an assignment that is only Release, which a later read can pass.
#[test]
fn loom_cells_change_in_one_order() {
    assert_one_sees_the_other([raise_flag; 2], [is_raised; 2], |heap| [new_cell(heap), new_cell(heap)]);
}

/// Catches a binding that is only AcqRel.
#[test]
fn loom_a_cell_and_a_variable_change_in_one_order() {
    assert_one_sees_the_other(
        [raise_flag, |heap, variable| heap.unify(variable, Value::UNIT).unwrap()],
        [is_raised, |variable| variable.resolve().is_determined()],
        |heap| [new_cell(heap), heap.variable()],
    );
}

/// Catches a new key that is written like a private slot.
#[test]
fn loom_a_cell_and_a_dictionary_change_in_one_order() {
    fn of(dictionary: Value) -> Dictionary {
        Dictionary::of(dictionary).unwrap()
    }
    assert_one_sees_the_other(
        [raise_flag, |heap, entries| _ = of(entries).put(heap, Feature::position(0), Value::UNIT).unwrap()],
        [is_raised, |entries| of(entries).get(Feature::position(0)).is_some()],
        |heap| [new_cell(heap), Dictionary::new(heap).value()],
    );
}

/// Each sender reads the stream while the other may be in the middle of its send. Catches a sender that takes
/// its place in the stream first and binds it afterwards, which leaves a gap before a later message.
#[test]
fn loom_a_message_is_on_the_stream_when_its_send_returns() {
    check(3, || {
        let heap = &mut new_heap();
        let (port, stream) = mailbox::new(heap);
        let senders = [Value::TRUE, Value::FALSE].map(|message| {
            on_core(heap, move |heap| {
                mailbox::send(heap, port, message);
                assert!(Spine::new(stream).any(|seen| seen == message));
            })
        });
        senders.into_iter().for_each(|sender| _ = sender.join().unwrap());
    });
}

/// Catches a sender that does not try again after losing the race: a message is lost.
#[test]
fn loom_port_delivers_each_message_once_and_in_its_senders_order() {
    check(3, || {
        let heap = &mut new_heap();
        let (port, stream) = mailbox::new(heap);
        let senders = [vec![1, 2], vec![3]].map(|messages| {
            on_core(heap, move |heap| {
                messages.into_iter().for_each(|message| _ = mailbox::send(heap, port, Value::small(message)));
            })
        });
        park(heap, stream);
        let woken: usize = senders.map(|sender| sender.join().unwrap().1).iter().sum();
        assert_eq!(woken + heap.woken.len(), 1);
        let received: Vec<i64> = Spine::new(stream).filter_map(Value::as_small).collect();
        assert!(matches!(received[..], [1, 2, 3] | [1, 3, 2] | [3, 1, 2]), "{received:?}");
    });
}

/// Adds one in two steps, which loses a count unless the lock excludes and orders the threads.
fn count(heap: &mut Mutator, counter: Object) {
    let count = counter.get(0).as_small().unwrap();
    counter.set(heap, 0, Value::small(count + 1));
}

/// Gives the turn if the thread has parked instead.
fn count_in_turn(heap: &mut Mutator, lock: Lock, thread: Value, counter: Object) -> Option<Turn> {
    let turn = Turn::new(heap, lock, thread).unwrap();
    if let Err(token) = turn.enter(heap) {
        park(heap, token);
        return Some(turn);
    }
    count(heap, counter);
    turn.leave(heap);
    None
}

/// Runs the threads that parked, given each one's turn and how many threads it woke.
fn finish_counting(heap: &mut Mutator, threads: [(Option<Turn>, usize); 2], counter: Object) {
    let waiting: Vec<Turn> = threads.iter().filter_map(|thread| thread.0).collect();
    assert_eq!(waiting.len(), threads[0].1 + threads[1].1);
    for turn in waiting {
        turn.enter(heap).unwrap();
        count(heap, counter);
        turn.leave(heap);
    }
    assert_eq!(counter.get(0), Value::small(2));
}

/// Catches a join that stores its token without comparing: two threads hold the lock at once.
#[test]
fn loom_lock_admits_one_thread_at_a_time_and_wakes_the_other() {
    check(3, || {
        let heap = &mut new_heap();
        let (lock, counter) = (Lock::new(heap), heap.object(Kind::Cell, &[Value::small(0)]));
        let threads =
            [1, 2].map(|id| on_core(heap, move |heap| count_in_turn(heap, lock, Value::small(id), counter)));
        finish_counting(heap, threads.map(|core| core.join().unwrap()), counter);
    });
}

/// Catches a holder without a turn who frees the lock although a line has formed: nobody wakes the line.
#[test]
fn loom_lock_taken_without_a_turn_is_passed_to_the_line() {
    check(3, || {
        let heap = &mut new_heap();
        let (lock, counter) = (Lock::new(heap), heap.object(Kind::Cell, &[Value::small(0)]));
        let threads = [1, 2].map(Value::small).map(|thread| {
            on_core(heap, move |heap| {
                if lock.take(heap, thread) {
                    count(heap, counter);
                    lock.release(heap, thread);
                    return None;
                }
                count_in_turn(heap, lock, thread, counter)
            })
        });
        finish_counting(heap, threads.map(|core| core.join().unwrap()), counter);
        assert!(lock.is_free());
    });
}

/// Catches a thread that gives up by binding its token, which lets the next one in beside the holder.
#[test]
fn loom_lock_passes_over_a_thread_that_gives_up() {
    check(3, || {
        let heap = &mut new_heap();
        let lock = Lock::new(heap);
        let [holder, quitter, last] = [1, 2, 3].map(|id| Turn::new(heap, lock, Value::small(id)).unwrap());
        let is_held = heap.object(Kind::Cell, &[Value::TRUE]);
        holder.enter(heap).unwrap();
        quitter.enter(heap).unwrap_err();
        let quitting = on_core(heap, move |heap| quitter.leave(heap));
        let entering = on_core(heap, move |heap| {
            let wait = last.enter(heap).err();
            match wait {
                Some(token) => park(heap, token),
                None => assert_eq!(is_held.get(0), Value::FALSE),
            }
            wait.is_some()
        });
        is_held.set(heap, 0, Value::FALSE);
        holder.leave(heap);
        let (has_parked, woken) = entering.join().unwrap();
        assert_eq!(woken + quitting.join().unwrap().1 + heap.woken.len(), usize::from(has_parked));
        assert_eq!(last.enter(heap), Ok(()));
    });
}

/// Catches a rebuild that publishes the new table before filling it: a key vanishes for a moment.
#[test]
fn loom_dictionary_keeps_a_key_visible_while_its_table_is_replaced() {
    check(3, || {
        let heap = &mut new_heap();
        let dictionary = Dictionary::new(heap);
        let [kept, second, third, added] = [0, 1, 2, 3].map(Feature::position);
        for key in [kept, second, third] {
            dictionary.put(heap, key, Value::FALSE).unwrap();
        }
        let reader = on_core(heap, move |_| match dictionary.get(kept) {
            Some(Value::TRUE) => assert_eq!(dictionary.get(added), Some(Value::UNIT)),
            other => assert_eq!(other, Some(Value::FALSE)),
        });
        dictionary.put(heap, added, Value::UNIT).unwrap();
        dictionary.put(heap, kept, Value::TRUE).unwrap();
        reader.join().unwrap();
    });
}
