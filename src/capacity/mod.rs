//! How much memory the process really has, and how that is shared out among the heap and the native stacks.
//!
//! Two things can run out. *Resident* memory is bounded by the machine and by the process's cgroup, and passing
//! that gets the process killed. *Address space* is bounded by `ulimit -v` and `ulimit -d`, and also counts what
//! is reserved and never touched, such as most of a stack.

#[cfg(native)]
mod call_room;
mod cgroup;
mod process;
mod stacks;

use std::alloc::{Layout, handle_alloc_error};
use std::path::Path;
use std::sync::{LazyLock, OnceLock};

#[cfg(native)]
pub use call_room::CallRoom;
pub use process::address_space;
pub use stacks::{Stacks, on_deep_stack};

/// What code, libraries and the compiler's data keep resident in a program of the usual size.
const RESIDENT_BESIDE_HEAP: usize = 16 << 20;
/// The address space of the same, with that of the threads that read, listen or calculate.
const RESERVED_BESIDE_HEAP: usize = 64 << 20;
/// What a worker touches of its native stack, of its Oz stack and of the blocks that it has begun.
const RESIDENT_PER_WORKER: usize = 1 << 20;
/// The runtime needs a few blocks to do anything at all.
const MIN_LIMIT: usize = 4 << 20;

/// In bytes.
#[derive(Clone, Copy)]
pub struct Capacity {
    /// The less of the machine's and the cgroup's memory.
    resident: usize,
    /// The same with the machine's swap, which only an explicit limit may count on.
    resident_or_swapped: usize,
    address_space: Option<usize>,
}

/// The share of one runtime.
pub struct Budget {
    /// As many as were wanted, unless the address space has no room for their stacks.
    pub workers: usize,
    /// What may be alive in the heap.
    pub limit_bytes: usize,
    /// What the heap may take at its peak, while it is being collected.
    pub room_bytes: usize,
    /// Whether asking for a higher limit would change nothing.
    pub is_at_ceiling: bool,
}

impl Capacity {
    /// Found out once.
    pub fn of_process() -> Self {
        static CAPACITY: LazyLock<Capacity> = LazyLock::new(|| {
            /// For a system that does not say how much it has.
            const ASSUMED_MEMORY: u64 = 8 << 30;
            let mut system = sysinfo::System::new();
            system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::everything());
            let machine = Some(system.total_memory()).filter(|bytes| *bytes > 0).unwrap_or(ASSUMED_MEMORY);
            let cgroup = cgroup::memory_limit(Path::new("/")).unwrap_or(u64::MAX);
            let within_cgroup = |bytes: u64| bytes.min(cgroup).try_into().unwrap_or(usize::MAX);
            Capacity {
                resident: within_cgroup(machine),
                resident_or_swapped: within_cgroup(machine + system.total_swap()),
                address_space: address_space(),
            }
        });
        *CAPACITY
    }

    /// By default the process stays within three quarters of what there is. A limit that is asked for may take
    /// all of it, but no more.
    pub fn budget(self, wanted_workers: usize, wanted_limit: Option<usize>) -> Budget {
        let stacks = Stacks::within(self.address_space);
        let workers = wanted_workers.min(stacks.most_workers);
        let reserved = RESERVED_BESIDE_HEAP + stacks.compiler_bytes + workers * stacks.worker_bytes;
        let room_within = |resident: usize| {
            let mapped = self.address_space.map_or(usize::MAX, |bytes| bytes.saturating_sub(reserved));
            resident.saturating_sub(RESIDENT_BESIDE_HEAP + workers * RESIDENT_PER_WORKER).min(mapped)
        };
        let most_room = room_within(self.resident_or_swapped);
        let default_room = room_within(self.resident.min(self.address_space.unwrap_or(usize::MAX)) / 4 * 3);
        let room_bytes = if wanted_limit.is_some() { most_room } else { default_room };
        let limit_bytes = wanted_limit.unwrap_or(usize::MAX).clamp(MIN_LIMIT, limit_within(room_bytes));
        let is_at_ceiling = limit_bytes == limit_within(most_room);
        Budget { workers, limit_bytes, room_bytes: room_bytes.max(3 * MIN_LIMIT), is_at_ceiling }
    }
}

/// A collection holds the heap twice, and a nursery of up to an eighth of the limit. Another eighth is for the
/// unused ends of blocks and arenas.
fn limit_within(room_bytes: usize) -> usize {
    (room_bytes / 9 * 4).max(MIN_LIMIT)
}

static LAST_RESORT: OnceLock<fn() -> !> = OnceLock::new();

/// Has the process end this way, instead of aborting, if the system refuses memory for a heap.
pub fn set_last_resort(end: fn() -> !) {
    LAST_RESORT.get_or_init(|| end);
}

/// Nothing that allocates in a heap can fail, so this is the end of the process.
pub fn memory_refused(layout: Layout) -> ! {
    LAST_RESORT.get().map_or_else(|| handle_alloc_error(layout), |end| end())
}

#[cfg(test)]
mod tests {
    use super::*;

    const MB: usize = 1 << 20;

    #[test]
    fn the_default_peak_is_within_three_quarters_of_the_least_bound() {
        for (resident, address_space, least) in
            [(8192, None, 8192), (256, None, 256), (256, Some(4096), 256), (8192, Some(512), 512)]
        {
            let (resident, address_space) = (resident * MB, address_space.map(|size: usize| size * MB));
            let capacity = Capacity { resident, resident_or_swapped: 2 * resident, address_space };
            for workers in [1, 8, 64] {
                let Budget { workers, limit_bytes, .. } = capacity.budget(workers, None);
                let peak = 2 * limit_bytes + limit_bytes / 8 + RESIDENT_BESIDE_HEAP + workers * MB;
                assert!((least / 3..least / 4 * 3).contains(&(peak / MB)), "{least}, {workers}: {peak}");
            }
        }
    }

    #[test]
    fn a_wanted_limit_holds_as_far_as_memory_is_there() {
        let capacity = Capacity { resident: 1000 * MB, resident_or_swapped: 2000 * MB, address_space: None };
        let budget = |wanted| {
            let Budget { limit_bytes, is_at_ceiling, .. } = capacity.budget(2, Some(wanted));
            (limit_bytes / MB, is_at_ceiling)
        };
        assert_eq!([0, 700 * MB, usize::MAX].map(budget), [(4, false), (700, false), (880, true)]);
    }
}
