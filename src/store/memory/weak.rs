//! Weak references: boxes that do not keep their target alive, and tell an owner when nothing else does.
//!
//! A box hides its target's address from the tracers as an integer, and is listed in the heap. One tracer
//! looks after the list. It keeps the owners alive, waits until all tracers have run out of work, and then
//! knows which targets were reached. It revives the others and all tracing goes on, so a thread that only a
//! lost target can wake is not taken for abandoned. The owners are told before any thread runs again, so no
//! thread can fetch a target between its loss and the news of it.
#![allow(unsafe_code)]

use std::mem::take;

use super::Mutator;
use super::tracer::Tracer;
use crate::store::{Kind, Object, Value};

/// The target's address as an integer, or `NONE` once the box holds it in the ordinary way.
const HIDDEN: usize = 0;
const HELD: usize = 1;
const NOTE: usize = 2;

/// Only the collector changes a box, so reading one takes no care.
#[derive(Clone, Copy)]
pub struct Weak(Object);

/// Gets the owner and the box, which holds its target from then on. It runs while the world is stopped, so it
/// may use the heap and nothing else.
pub type OnLoss = fn(&mut Mutator, Value, Weak);

pub(super) struct Watch {
    weak: Weak,
    owner: Value,
    on_loss: OnLoss,
}

/// A box stays listed while it is reachable and its target is not lost.
#[derive(Default)]
pub(super) struct Watches {
    /// Made since the last collection. The target of any other is old, so a minor collection skips those.
    young: Vec<Watch>,
    old: Vec<Watch>,
    lost: Vec<Watch>,
}

fn hidden(target: Value) -> Value {
    Value::small(target.bits() as i64)
}

fn revealed(hidden: Value) -> Option<Value> {
    hidden.as_small().map(|bits| Value::from_bits(bits as u64))
}

impl Weak {
    #[inline]
    pub fn of(value: Value) -> Option<Self> {
        value.as_object(Kind::Weak).map(Self)
    }

    pub fn value(self) -> Value {
        self.0.value()
    }

    pub fn target(self) -> Value {
        revealed(self.0.get(HIDDEN)).unwrap_or_else(|| self.0.get(HELD))
    }

    pub fn note(self) -> Value {
        self.0.get(NOTE)
    }
}

impl Mutator {
    /// A box for a resolved target. The owner must come to reach the box, and is kept alive while that is listed.
    pub fn weak(&mut self, target: Value, note: Value, owner: Value, on_loss: OnLoss) -> Weak {
        if target.is_permanent() {
            return Weak(self.object(Kind::Weak, &[Value::NONE, target, note]));
        }
        let weak = Weak(self.object(Kind::Weak, &[hidden(target), Value::UNIT, note]));
        self.shared().state.lock().watches.young.push(Watch { weak, owner, on_loss });
        weak
    }

    /// Tells the owners what the collection has lost. Call it when that has finished, before any thread runs.
    pub fn report_losses(&mut self) {
        let lost = take(&mut self.shared().state.lock().watches.lost);
        lost.into_iter().for_each(|Watch { weak, owner, on_loss }| on_loss(self, owner, weak));
    }
}

impl Watches {
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.old)
    }

    /// Those that a collection has to decide on.
    pub fn take_condemned(&mut self, is_major: bool) -> Vec<Watch> {
        let mut condemned = if is_major { take(&mut self.old) } else { Vec::new() };
        condemned.append(&mut self.young);
        condemned
    }

    pub fn put_back(&mut self, mut decided: Self) {
        self.old.append(&mut decided.old);
        self.lost.append(&mut decided.lost);
    }

    /// Traces until all that is strongly reachable has been, and revives the lost targets. Trace on afterwards.
    #[cold]
    pub fn decide(mut condemned: Vec<Watch>, tracer: &mut Tracer) -> Self {
        condemned.iter_mut().for_each(|watch| watch.owner = tracer.evacuate(watch.owner));
        tracer.trace_until_alone();
        let (mut decided, mut lost_targets) = (Self::default(), Vec::new());
        for watch in condemned {
            let target = revealed(tracer.read(watch.weak.value(), 1 + HIDDEN)).unwrap_or(Value::UNIT);
            let moved = tracer.reached(watch.weak.value());
            let weak = moved.map_or(watch.weak, |moved| Weak(watch.weak.0.moved(moved)));
            let fate = moved.and_then(|_| tracer.reached(target));
            let watched = fate.filter(|target| !target.is_permanent());
            // SAFETY: the other tracers wait. A box that was not reached may yet be revived, and is then empty.
            unsafe { tracer.write(weak.value(), 1 + HIDDEN, watched.map_or(Value::NONE, hidden)) };
            match (moved, fate) {
                (None, _) => {}
                (_, Some(_)) if watched.is_some() => decided.old.push(Watch { weak, ..watch }),
                // SAFETY: as above, and a permanent value needs no tracing.
                (_, Some(permanent)) => unsafe { tracer.write(weak.value(), 1 + HELD, permanent) },
                (_, None) => {
                    decided.lost.push(Watch { weak, ..watch });
                    lost_targets.push(target);
                }
            }
        }
        // Only now, so that a target is lost to all its boxes at once.
        for (watch, target) in decided.lost.iter().zip(lost_targets) {
            let revived = tracer.evacuate(target);
            // SAFETY: the other tracers still wait, and the value is a copy that is queued for scanning.
            unsafe { tracer.write(watch.weak.value(), 1 + HELD, revived) };
        }
        decided
    }
}
