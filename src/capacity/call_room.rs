//! How much of a worker's stack machine code may take for its calls, before it moves them to the engine's own.
#![allow(unsafe_code)]

use super::stacks::IS_DEEP;

pub struct CallRoom {
    bytes: usize,
    is_widened: bool,
}

impl Default for CallRoom {
    fn default() -> Self {
        Self { bytes: Self::USUAL_BYTES, is_widened: false }
    }
}

impl CallRoom {
    /// It stays resident once it has been touched. A shallow stack holds it, and a second for a nested run.
    const USUAL_BYTES: usize = 2 << 20;
    /// What is left of a deep stack is enough for the compiler, which a built-in may start.
    const MOST_BYTES: usize = 96 << 20;

    #[inline(always)]
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// After a recursion that did not fit: makes room for the next, up to `most_bytes`.
    pub fn widen(&mut self, most_bytes: usize) {
        if IS_DEEP.get() {
            (self.bytes, self.is_widened) = (most_bytes.clamp(Self::USUAL_BYTES, Self::MOST_BYTES), true);
        }
    }

    /// Gives back what was widened. The worker calls it between threads.
    #[inline]
    pub fn trim(&mut self) {
        if self.is_widened && IS_DEEP.get() {
            // SAFETY: a deep stack reaches that far from between threads.
            unsafe {
                release_stack(Self::USUAL_BYTES..self.bytes);
            }
            *self = Self::default();
        }
    }
}

/// Gives back the pages of this thread's stack that lie between so many bytes beyond the caller's frame.
///
/// # Safety
/// The stack reaches that far, and the nearer distance leaves room for this call.
unsafe fn release_stack(_distances: std::ops::Range<usize>) {
    #[cfg(unix)]
    {
        // A multiple of every size of page.
        const ALIGNMENT: usize = 64 << 10;
        let here = &raw const _distances as usize & !(ALIGNMENT - 1);
        let (near, far) = (_distances.start.next_multiple_of(ALIGNMENT), _distances.end & !(ALIGNMENT - 1));
        // SAFETY: nothing lives in a stack beyond its newest frame.
        unsafe {
            libc::madvise((here - far) as *mut libc::c_void, far.saturating_sub(near), libc::MADV_DONTNEED)
        };
    }
}
