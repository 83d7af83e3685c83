//! The last resort when the system refuses memory: status 4 and a message, instead of an abort.
//!
//! A runtime stops by itself before that. But its limit does not count all that a program can make it allocate.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::Once;

use ozflow::{ErrorKind, capacity};

use super::terminal;

/// To be called before any thread starts.
pub fn prepare() {
    capacity::set_last_resort(give_up);
    capacity::address_space();
}

/// For work on all cores. Each thread may hold a runtime, and a limited address space is shared out for one.
pub fn thread_pool() -> rayon::ThreadPool {
    let threads = if capacity::address_space().is_some() { 1 } else { 0 };
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap_or_else(|_| give_up())
}

/// It allocates nothing. Of several threads that come here, the first ends the process while the others wait.
pub fn give_up() -> ! {
    static END: Once = Once::new();
    END.call_once(|| {
        crossterm::terminal::disable_raw_mode().ok();
        terminal::say("error: out of memory: the system refuses to give more, or to start a thread\n");
        std::process::exit(terminal::status_of(ErrorKind::MemoryLimit).into());
    });
    unreachable!("the process has ended")
}

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

#[inline(always)]
fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() { give_up() } else { memory }
}

// SAFETY: each call is passed on unchanged to the system's allocator, and none unwinds.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that the system's allocator asks for.
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: as in `alloc`.
        granted(unsafe { System.realloc(memory, layout, bytes) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as in `alloc`.
        unsafe { System.dealloc(memory, layout) }
    }
}
