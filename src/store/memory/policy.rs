//! When a collection is major.
//!
//! The usual rule is when the old generation has doubled. Streams need a second one. A stream's tail
//! that was promoted and then bound is remembered though it is dead, so the next minor collection copies
//! the whole stream after it, and promotes a new tail. Only a major collection sees that it is all
//! garbage. So a major one is also chosen whenever the last one copied less than the last minor one.

use super::HeapOptions;

#[derive(Default)]
pub(super) struct Policy {
    /// What the last major collection copied: everything that was alive.
    live_bytes: usize,
    pub old_bytes: usize,
    /// What the last minor collection copied, fading so that one is tried again now and then.
    minor_bytes: usize,
    insists: bool,
    /// What this heap's workers have added to the tables of atoms, shapes and code, which never shrink.
    pub interned_bytes: usize,
    /// What the lists of threads and of roots took at the last collection.
    pub list_bytes: usize,
}

/// Nurseries' worth of promotion that are always allowed, so that a small heap is not copied too often.
const SLACK_NURSERIES: usize = 2;
/// Each major collection takes this fraction off the minor cost: a wasted minor one every 100 or so.
const FADE_DIVISOR: usize = 32;

impl Policy {
    pub fn insist_on_major(&mut self) {
        self.insists = true;
    }

    pub fn wants_major(&self, options: HeapOptions, young_bytes: usize) -> bool {
        self.insists
            || self.live_bytes < self.minor_bytes
            || self.old_bytes > 2 * self.live_bytes + SLACK_NURSERIES * young_bytes.min(options.nursery_bytes)
            || self.old_bytes + self.outside_bytes() + young_bytes > options.limit_bytes
    }

    pub fn record(&mut self, major: bool, copied_bytes: usize) {
        if major {
            let minor_bytes = self.minor_bytes - self.minor_bytes.div_ceil(FADE_DIVISOR);
            *self = Self {
                live_bytes: copied_bytes,
                old_bytes: copied_bytes,
                minor_bytes,
                insists: false,
                ..*self
            };
        } else {
            self.old_bytes += copied_bytes;
            self.minor_bytes = copied_bytes;
        }
    }

    /// A list that grows is held twice for a moment.
    fn outside_bytes(&self) -> usize {
        self.interned_bytes + 2 * self.list_bytes
    }

    pub fn is_threatened_by(&self, options: HeapOptions, bytes: usize) -> bool {
        self.live_bytes.max(bytes) + bytes + self.outside_bytes() > options.limit_bytes / 8 * 7
    }

    /// With less than an eighth free, the program would do little but collect.
    pub fn is_exhausted(&self, options: HeapOptions) -> bool {
        self.live_bytes + self.outside_bytes() > options.limit_bytes / 8 * 7
    }
}
