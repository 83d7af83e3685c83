//! The versions of a routine: when one is due, and how its code gets from the compiler to the workers.
//!
//! Each version counts *wishes* down: first calls, and once it has code, surprises. Whoever counts the last
//! one orders the code, so one order at a time is under way. Publishing starts the next count. Code that has
//! been replaced stays valid, since another worker may still be running it.

use std::mem::offset_of;

use super::profile::Profile;
use crate::store::Value;
use crate::sync::plain::{AtomicBool, OnceLock};
use crate::sync::{AtomicUsize, Ordering};
use crate::vm::Pace;

/// Surprises before the first code is replaced. Each replacement waits twice as long as the one before.
const FIRST_PATIENCE: usize = 32;
/// A version that has been wrong this often is compiled without any guesses, for good.
const MOST_GUESSES: usize = 10;

/// What a call's last argument is. Each has a version of its own, so that native code never has to ask.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Mode {
    /// `NONE`. It is not passed, and the result comes back in a machine register.
    Returning,
    /// A hole.
    Filling,
    /// An ordinary value, or there is no argument.
    Binding,
    /// An unbound variable for a list that the routine [drafts](super::draft). It is not passed.
    Drafting,
}

impl Mode {
    pub fn of(last: Value) -> Self {
        match last {
            Value::NONE => Self::Returning,
            _ if last.is_private() => Self::Filling,
            _ => Self::Binding,
        }
    }

    /// How many of so many arguments native code passes.
    pub fn passed(self, arity: u32) -> usize {
        arity as usize - usize::from(matches!(self, Self::Returning | Self::Drafting))
    }
}

/// What the native tier keeps in each routine.
#[derive(Default)]
pub struct Heat {
    versions: [Version; 4],
    /// Relaxed: either answer is right.
    may_draft: AtomicBool,
    /// A routine that has one is *warm*.
    pub(super) profile: OnceLock<Profile>,
}

/// Only so that instructions can be copied. The copy is cold.
impl Clone for Heat {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Heat {
    #[inline(always)]
    pub(super) fn version(&self, mode: Mode) -> &Version {
        &self.versions[mode as usize]
    }

    /// Where machine code finds a version's [`Native::code`], or zero. It must load that with Acquire.
    pub(super) const fn code_offset(mode: Mode) -> usize {
        offset_of!(Self, versions) + mode as usize * size_of::<Version>() + offset_of!(Version, code)
    }

    #[inline(always)]
    pub(super) fn may_draft(&self) -> bool {
        self.may_draft.load(Ordering::Relaxed)
    }

    pub(super) fn set_may_draft(&self, may_draft: bool) {
        self.may_draft.store(may_draft, Ordering::Relaxed);
    }

    pub(super) fn has_code(&self) -> bool {
        self.versions.iter().any(|version| version.native().is_some())
    }

    pub(super) fn await_calls(&self, calls: u32) {
        self.versions.iter().for_each(|version| version.wishes_left.store(calls as usize, Ordering::Relaxed));
    }
}

/// The addresses of machine code.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Native {
    pub code: usize,
    /// What Rust calls to run `code`. It is the same for every code of one version.
    pub doorway: usize,
}

/// The counts are Relaxed, since they only decide when to compile.
#[derive(Default)]
pub struct Version {
    code: AtomicUsize,
    doorway: AtomicUsize,
    wishes_left: AtomicUsize,
    builds: AtomicUsize,
}

impl Version {
    #[inline(always)]
    pub fn native(&self) -> Option<Native> {
        // Acquire pairs with the release in `publish`: the doorway, and all that the code refers to.
        let code = self.code.load(Ordering::Acquire);
        (code != 0).then(|| Native { code, doorway: self.doorway.load(Ordering::Relaxed) })
    }

    /// Counts so many wishes, and says whether the caller is the one to order code.
    #[inline]
    pub fn wish(&self, count: usize) -> bool {
        let fewer = |left: usize| (left > 0).then(|| left.saturating_sub(count));
        self.wishes_left
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, fewer)
            .is_ok_and(|left| left <= count)
    }

    /// False while an order is under way, and once the code is final.
    pub fn is_wishing(&self) -> bool {
        self.wishes_left.load(Ordering::Relaxed) > 0
    }

    pub fn may_guess(&self) -> bool {
        self.builds.load(Ordering::Relaxed) < MOST_GUESSES
    }

    pub fn publish(&self, native: Native, pace: Pace) {
        self.doorway.store(native.doorway, Ordering::Relaxed);
        // Release pairs with the acquire in `native`, and with the same load in machine code.
        self.code.store(native.code, Ordering::Release);
        let earlier = self.builds.fetch_add(1, Ordering::Relaxed);
        let patience = if pace == Pace::WhenHot { FIRST_PATIENCE } else { 1 };
        if earlier < MOST_GUESSES {
            self.wishes_left.store(patience << earlier, Ordering::Relaxed);
        }
    }
}

#[cfg(all(test, feature = "loom"))]
mod models {
    use loom::sync::Arc;
    use loom::thread;

    use super::*;

    /// Fails if the code is published without Release.
    #[test]
    fn loom_code_is_ordered_once_and_arrives_whole() {
        const NATIVE: Native = Native { code: 8, doorway: 16 };
        loom::model(|| {
            let version = Arc::new(Version { wishes_left: AtomicUsize::new(1), ..Version::default() });
            let call = |version: Arc<Version>| {
                let orders = version.wish(1);
                if orders {
                    version.publish(NATIVE, Pace::WhenHot);
                }
                assert!(version.native().is_none_or(|native| native == NATIVE));
                orders
            };
            let shared = version.clone();
            let other = thread::spawn(move || call(shared));
            assert_ne!(call(version), other.join().unwrap());
        });
    }
}
