//! Loom's primitives behind the interfaces of the real ones.
#![allow(unsafe_code)]

use std::cell::RefCell;
use std::collections::{HashMap, VecDeque};
use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::time::Duration;

use crossbeam_deque::Steal;
pub use loom::sync::atomic::{AtomicBool, AtomicUsize};

use super::Ordering;

/// Loom takes a SeqCst access for AcqRel, and knows the one order only of fences. So a SeqCst write is
/// followed by a fence here, which is also how processors keep later reads behind it.
pub struct AtomicU64(loom::sync::atomic::AtomicU64);

impl AtomicU64 {
    pub fn new(bits: u64) -> Self {
        Self(loom::sync::atomic::AtomicU64::new(bits))
    }

    pub fn load(&self, ordering: Ordering) -> u64 {
        self.0.load(ordering)
    }

    pub fn store(&self, bits: u64, ordering: Ordering) {
        self.write(ordering, |word| word.store(bits, ordering));
    }

    pub fn swap(&self, bits: u64, ordering: Ordering) -> u64 {
        self.write(ordering, |word| word.swap(bits, ordering))
    }

    pub fn compare_exchange(
        &self,
        old: u64,
        new: u64,
        success: Ordering,
        failure: Ordering,
    ) -> Result<u64, u64> {
        self.write(success, |word| word.compare_exchange(old, new, success, failure))
    }

    fn write<T>(&self, ordering: Ordering, access: impl FnOnce(&loom::sync::atomic::AtomicU64) -> T) -> T {
        let result = access(&self.0);
        if ordering == Ordering::SeqCst {
            loom::sync::atomic::fence(ordering);
        }
        result
    }
}

thread_local! {
    /// Loom's atomics cannot be laid over memory, so each shared heap word has a shadow here. All
    /// threads of a model run on one OS thread and see one table. Loom counts making an atomic as a
    /// plain write, so it also reports a word that was published without release and acquire.
    static SHADOWS: RefCell<HashMap<usize, Box<AtomicU64>>> = RefCell::default();
}

/// # Safety
/// As for the real one.
pub unsafe fn init_word(address: *mut u64, bits: u64) {
    // SAFETY: the caller owns the word.
    unsafe { address.write(bits) };
    let shadow = Box::new(AtomicU64::new(bits));
    SHADOWS.with_borrow_mut(|shadows| shadows.insert(address as usize, shadow));
}

/// # Safety
/// As for the real one.
pub unsafe fn word_at<'a>(address: *mut u64) -> &'a AtomicU64 {
    let shadow = SHADOWS.with_borrow(|shadows| &raw const *shadows[&(address as usize)]);
    // SAFETY: the box stays in the table until a later execution initialises the address again.
    unsafe { &*shadow }
}

pub fn stand_back() -> bool {
    false
}

/// One look, after the others have had a chance. More spinning would add no interleavings.
pub fn spin_until(mut done: impl FnMut() -> bool) -> bool {
    loom::thread::yield_now();
    done()
}

/// Checks every interleaving of `model` with at most `preemptions` forced switches.
pub fn check(preemptions: usize, model: impl Fn() + Send + Sync + 'static) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound = Some(preemptions);
    builder.check(model);
}

pub struct Backoff;

impl Backoff {
    pub fn new() -> Self {
        Self
    }

    pub fn snooze(&self) {
        loom::thread::yield_now();
    }
}

pub struct Mutex<T>(loom::sync::Mutex<T>);

/// Empty only inside [`Condvar::wait`], since loom takes the guard by value there.
pub struct MutexGuard<'a, T>(Option<loom::sync::MutexGuard<'a, T>>);

impl<T> Mutex<T> {
    pub fn new(content: T) -> Self {
        Self(loom::sync::Mutex::new(content))
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        MutexGuard(self.0.lock().ok())
    }
}

impl<T> Deref for MutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().unwrap()
    }
}

impl<T> DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.0.as_mut().unwrap()
    }
}

#[derive(Default)]
pub struct Condvar(loom::sync::Condvar);

impl Condvar {
    pub fn wait<T>(&self, guard: &mut MutexGuard<'_, T>) {
        guard.0 = self.0.wait(guard.0.take().unwrap()).ok();
    }

    /// Loom never lets a wait time out.
    pub fn wait_for<T>(&self, guard: &mut MutexGuard<'_, T>, _: Duration) {
        self.wait(guard);
    }

    pub fn notify_one(&self) {
        self.0.notify_one();
    }

    pub fn notify_all(&self) {
        self.0.notify_all();
    }
}

/// A stand-in for crossbeam's deque, which loom cannot see into.
pub struct Deque<T>(Arc<Mutex<VecDeque<T>>>);

pub struct Stealer<T>(Deque<T>);

impl<T> Deque<T> {
    pub fn new_fifo() -> Self {
        Self(Arc::new(Mutex::new(VecDeque::new())))
    }

    pub fn stealer(&self) -> Stealer<T> {
        Stealer(Self(self.0.clone()))
    }

    pub fn push(&self, item: T) {
        self.0.lock().push_back(item);
    }

    pub fn pop(&self) -> Option<T> {
        self.0.lock().pop_front()
    }

    pub fn len(&self) -> usize {
        self.0.lock().len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.lock().is_empty()
    }
}

impl<T> Stealer<T> {
    pub fn steal_batch_and_pop(&self, _: &Deque<T>) -> Steal<T> {
        self.0.pop().map_or(Steal::Empty, Steal::Success)
    }
}

loom::thread_local! {
    pub static VIEW: std::cell::Cell<u64> = std::cell::Cell::new(1);
}
