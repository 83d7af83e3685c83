//! Loom models of tracers, run on the real heap. `.ci/break-models` plants the faults that they name.
#![allow(unsafe_code)]

use loom::thread;

use super::block::Region;
use super::tracer::Tracer;
use super::{Heap, HeapOptions, Mutator};
use crate::store::{Kind, Value};
use crate::sync::check;

/// Both tracers have remembered one old slot, and twice. A block's generation is a word that loom watches, so
/// it reports a tracer that looks at it too early. Catches a forwarding word that is stored instead of swapped,
/// and a forwarding word or a slot that is written without Release.
#[test]
fn loom_two_tracers_copy_an_object_once() {
    check(3, || {
        let heap = Heap::new(HeapOptions::with_limit(usize::MAX));
        let young = Mutator::new(heap.clone()).variable();
        let holder = Mutator::old(heap.clone()).object(Kind::Cell, &[young]);
        let slot = holder.value().address().wrapping_add(1) as usize;
        // SAFETY: no mutator runs from here on.
        unsafe { heap.begin_collection(2, 0) };
        let trace = move || {
            // SAFETY: as above, and the slot lies in an old object.
            unsafe {
                let mut tracer = Tracer::new(&heap, &|| {});
                tracer.update_slot(slot as *mut u64);
                tracer.update_slot(slot as *mut u64);
                tracer.settle();
            }
            heap
        };
        let other = thread::spawn(trace.clone());
        let (heap, _) = (trace(), other.join().unwrap());
        assert_eq!(heap.state.lock().copied_bytes, size_of::<Value>());
        assert!(holder.get(0).unbound().is_ok() && !holder.get(0).is_young());
    });
}

/// The only worker that is awake offers one slot and updates another, and both lead to one variable. A sleeper
/// comes at any time, also before and after the collection. Catches a tracer that still takes itself to be alone
/// after an offer, a sleeper that works without counting as busy, and one that leaves before it has settled.
#[test]
fn loom_a_sleeper_helps_to_collect() {
    check(2, || {
        let heap = Heap::new(HeapOptions::with_limit(usize::MAX));
        let young = Mutator::new(heap.clone()).variable();
        let holder = Mutator::old(heap.clone()).object(Kind::Table, &[young, young]);
        let start = holder.value().address().wrapping_add(1) as usize;
        let shared = heap.clone();
        let sleeper = thread::spawn(move || shared.help_to_collect(&|| {}));
        // SAFETY: no mutator runs from here on, and the slots lie in an old object.
        unsafe {
            heap.begin_collection(1, 1);
            let mut tracer = Tracer::new(&heap, &|| {});
            tracer.offer(Region { start, end: start + 8 });
            tracer.update_slot((start + 8) as *mut u64);
            tracer.trace();
            tracer.settle();
            heap.finish_collection();
        }
        assert_eq!(heap.collections().copied_bytes, size_of::<Value>() as u64);
        assert!(holder.get(0) == holder.get(1) && !holder.get(0).is_young());
        sleeper.join().unwrap();
    });
}
