//! Executable memory. Each piece of code has pages of its own, which are never writable once they can run.
#![allow(unsafe_code)]

use memmap2::{Mmap, MmapMut};
use wasmtime_internal_jit_icache_coherence::{clear_cache, pipeline_flush_mt};

/// Code that all began at the start of a page would compete for the same few lines of the processor's caches.
const STAGGER_BYTES: usize = 7 * 64;
const STAGGER_RANGE: usize = 2048;

#[derive(Default)]
pub struct Pages(Vec<Mmap>);

impl Pages {
    /// Gives the address at which every core can run the code, unless the system refuses.
    pub fn add(&mut self, code: &[u8]) -> Option<usize> {
        let offset = self.0.len() * STAGGER_BYTES % STAGGER_RANGE;
        let mut pages = MmapMut::map_anon(offset + code.len()).ok()?;
        pages[offset..].copy_from_slice(code);
        let pages = pages.make_exec().ok()?;
        let address = pages[offset..].as_ptr();
        // SAFETY: the range is that of the code, and the pipelines are flushed next.
        unsafe { clear_cache(address.cast(), code.len()) }.ok()?;
        pipeline_flush_mt().ok()?;
        self.0.push(pages);
        Some(address as usize)
    }
}
