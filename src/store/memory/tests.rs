//! Collections of large heaps, by real threads.
#![allow(unsafe_code)]

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::{BLOCK_WORDS, Heap, HeapOptions, LARGE_WORDS, Mutator};
use crate::store::{Kind, Value};

const MB: usize = 1 << 20;

fn mutator(is_elastic: bool) -> Mutator {
    Mutator::new(Heap::new(HeapOptions { is_elastic, ..HeapOptions::with_limit(1 << 40) }))
}

/// Returns the bytes that were copied.
fn collect(heap: &mut Mutator, sleepers: usize) -> usize {
    let shared = heap.shared().clone();
    let before = shared.collections().copied_bytes;
    // SAFETY: there is one mutator, and the tests keep their values in roots.
    unsafe {
        shared.begin_collection(1, sleepers);
        heap.collect(|_, _| {}, |_| {}, &|| {});
        shared.finish_collection();
    }
    (shared.collections().copied_bytes - before) as usize
}

fn collect_all(heap: &mut Mutator, sleepers: usize) -> usize {
    heap.shared().request_major_collection();
    collect(heap, sleepers)
}

fn table(heap: &mut Mutator, length: usize, slot: impl FnMut(usize) -> Value) -> Value {
    heap.object_with(Kind::Table, 0, length, slot).value()
}

fn slots<'a>(table: Value) -> &'a [Value] {
    table.as_object(Kind::Table).unwrap().constant_slots(0)
}

#[test]
fn sleepers_and_a_tracer_move_each_shared_object_once() {
    const COUNT: usize = 60_000;
    let mut heap = mutator(false);
    let mut random = fastrand::Rng::with_seed(1);
    let floats: Vec<Value> = (0..COUNT).map(|index| heap.float(index as f64)).collect();
    let choices: Vec<usize> = (0..4 * COUNT).map(|_| random.usize(..COUNT)).collect();
    let cells: Vec<Value> = choices.iter().map(|choice| heap.cons(floats[*choice], Value::NIL)).collect();
    let parts = [&floats, &cells].map(|values| table(&mut heap, values.len(), |index| values[index]));
    let both = table(&mut heap, 2, |index| parts[index]);
    let (root, shared, is_over) = (heap.root(both), heap.shared().clone(), AtomicBool::new(false));
    let alone = collect_all(&mut heap, 0);
    let helped: Vec<usize> = std::thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| {
                while !is_over.load(Relaxed) {
                    shared.help_to_collect(&|| {});
                    std::thread::yield_now();
                }
            });
        }
        let helped = (0..3).map(|_| collect_all(&mut heap, 2)).collect();
        is_over.store(true, Relaxed);
        helped
    });
    assert_eq!(helped, [alone; 3]);
    let [floats, cells] = [0, 1].map(|index| slots(slots(root.get(&heap))[index]));
    for (cell, choice) in cells.iter().zip(choices) {
        assert_eq!(cell.as_cons(), Some((floats[choice], Value::NIL)));
        assert_eq!(floats[choice].as_float(), Some(choice as f64));
    }
}

#[test]
fn a_large_object_stays_in_place_and_what_it_holds_moves() {
    let mut heap = mutator(false);
    for length in [LARGE_WORDS, BLOCK_WORDS - 1, 3 * BLOCK_WORDS] {
        let float = heap.float(1.5);
        heap.free = Default::default();
        let large = table(&mut heap, length, |_| float);
        let root = heap.root(large);
        collect_all(&mut heap, 0);
        assert_eq!(root.get(&heap), large);
        assert!(slots(large).iter().all(|slot| *slot != float && slot.as_float() == Some(1.5)));
    }
}

#[test]
fn memory_goes_back_after_a_peak() {
    let mut heap = mutator(false);
    let tables: Vec<Value> = (0..2000).map(|_| table(&mut heap, 4000, |_| Value::UNIT)).collect();
    let all = heap.list(tables.iter().copied());
    let (all, kept) = (heap.root(all), heap.root(tables[1000]));
    collect(&mut heap, 0);
    assert!(heap.shared().time_until_tidying().is_some());
    drop(all);
    collect_all(&mut heap, 0);
    assert!(heap.shared().state.lock().pool.held_bytes() < 24 * MB);
    assert!(heap.shared().time_until_tidying().is_none());
    assert_eq!(slots(kept.get(&heap)), [Value::UNIT; 4000]);
}

#[test]
fn an_elastic_nursery_grows_while_much_survives_and_then_shrinks() {
    for (is_elastic, grown) in [(false, MB), (true, 4 * MB)] {
        let mut heap = mutator(is_elastic);
        let nursery_bytes =
            |heap: &Mutator| heap.shared().state.lock().nursery_bytes(heap.shared().options());
        for _ in 0..2 {
            let survivor = table(&mut heap, 4 * BLOCK_WORDS, |_| Value::UNIT);
            let _root = heap.root(survivor);
            collect(&mut heap, 0);
        }
        assert_eq!(nursery_bytes(&heap), grown);
        (0..2).for_each(|_| _ = collect(&mut heap, 0));
        assert_eq!(nursery_bytes(&heap), MB);
    }
}
