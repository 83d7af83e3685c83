//! Loom models of two tracers, run on the real heap. `.ci/break-models` plants the faults that they name.
#![allow(unsafe_code)]

use loom::thread;

use super::block::Region;
use super::tracer::Tracer;
use super::{Heap, HeapOptions, Mutator};
use crate::store::{Kind, Value};
use crate::sync::check;

/// Both tracers have remembered one old slot, and twice. A block's space is a word that loom watches, so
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
        unsafe { heap.begin_collection(2) };
        let trace = move || {
            // SAFETY: as above, and the slot lies in an old object.
            unsafe {
                let mut tracer = Tracer::new(&heap, Region::default());
                tracer.update_slot(slot as *mut u64);
                tracer.update_slot(slot as *mut u64);
                (tracer.finish().1, heap)
            }
        };
        let other = thread::spawn(trace.clone());
        let ((here, _heap), (there, _)) = (trace(), other.join().unwrap());
        assert_eq!(here + there, size_of::<Value>());
        assert!(holder.get(0).unbound().is_ok() && !holder.get(0).is_young());
    });
}
