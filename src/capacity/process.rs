//! The limit that `ulimit` sets on the process's address space.
#![allow(unsafe_code)]

use std::sync::LazyLock;

/// In bytes, if there is one. The first call should come before threads start, since it also fits `malloc` to it.
pub fn address_space() -> Option<usize> {
    static LIMIT: LazyLock<Option<usize>> =
        LazyLock::new(|| read_limit().inspect(|bytes| fit_malloc(*bytes)));
    *LIMIT
}

#[cfg(unix)]
fn read_limit() -> Option<usize> {
    let read = |resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: it only writes to `limit`.
        let is_known = unsafe { libc::getrlimit(resource, &mut limit) } == 0;
        usize::try_from(limit.rlim_cur).ok().filter(|_| is_known && limit.rlim_cur != libc::RLIM_INFINITY)
    };
    // Only on Linux does the limit on data cover mappings too.
    read(libc::RLIMIT_AS)
        .into_iter()
        .chain(read(libc::RLIMIT_DATA).filter(|_| cfg!(target_os = "linux")))
        .min()
}

#[cfg(not(unix))]
fn read_limit() -> Option<usize> {
    None
}

/// glibc reserves 64 MB for each thread that allocates, unless told to share. This leaves it a sixteenth of the
/// address space, which the quarter that the default limit spares can hold.
fn fit_malloc(_address_space: usize) {
    // SAFETY: it sets a number, under malloc's own lock.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, (_address_space >> 30).clamp(1, 1024) as i32);
    }
}
