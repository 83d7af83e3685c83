//! Finds the searches that keep a program waiting, for its deadlock report.

use rustc_hash::FxHashSet;

use crate::store::{Link, Permit, Task};

/// A report names the outer variables of this many searches.
const MAX_SEARCHES: usize = 4;

/// For each space that somebody waits for, a link to an outer variable that keeps it from being stable.
pub fn blocking_links(parked: &[Task]) -> Vec<Link> {
    let mut seen = FxHashSet::default();
    let spaces = parked.iter().filter_map(|task| Link::of_task(*task)).map(Link::space);
    // The branches to the right of a parallel search only wait for their turn.
    let asked = spaces.filter(|space| space.is_asked() && space.permit() == Permit::Given);
    let distinct = asked.filter(|space| seen.insert(space.value()));
    distinct
        .filter_map(|space| space.links().max_by_key(|link| link.is_in_use()))
        .take(MAX_SEARCHES)
        .collect()
}
