//! `==` and `=` on structures that may still be growing. After a wait they go on where they were.
//!
//! What is left of a walk is a list of cells `Left|Right`, kept in a [bookmark](super::bookmarks).

use std::time::Duration;

use super::bookmarks::{Bookmarks, Key, Walk};
use super::patience::{heed, heed_if_large};
use super::stop::Stop;
use crate::scheduler::Worker;
use crate::store::{Comparison, Equality, Mutator, Pairs, Spine, UnifyError, Value, equal_if_flat};

/// A walk looks for its bookmark after this many steps, which cost about as much as looking does.
const GLANCE: usize = 16;
/// Walking fewer steps again takes a microsecond or so, and is not worth a bookmark.
const LONG_WALK: usize = 256;
/// A comparison first tries so many records without a stack: a line of text, and little to do over again.
const FLAT_RECORDS: usize = 96;

/// A comparison with more undecided pairs than this does not look at them all each time that it wakes.
const MANY_PAIRS: usize = 256;
/// How many of them it then follows closely: enough for a few streams side by side.
const WATCHED_PAIRS: usize = 16;
/// It leaves the others alone for this many times as long as looking at them took.
const REST_FACTOR: u32 = 8;
/// The least for each of them, since a virtual clock stands still while it looks.
const REST_PER_PAIR: Duration = Duration::from_micros(1);

type Pair = (Value, Value);

fn pairs_in(list: Value) -> impl Iterator<Item = Pair> {
    Spine::new(list).filter_map(Value::as_cons)
}

/// Puts each pair in front of the list.
fn push_pairs(heap: &mut Mutator, list: Value, pairs: impl Iterator<Item = Pair>) -> Value {
    pairs.fold(list, |list, (left, right)| {
        let pair = heap.cons(left, right);
        heap.cons(pair, list)
    })
}

fn variables_in(pairs: &[Pair]) -> impl Iterator<Item = Value> {
    pairs.iter().flat_map(|&(left, right)| [left, right]).filter(|side| side.is_variable())
}

pub fn wait_for_any(worker: &mut Worker, variables: impl IntoIterator<Item = Value>) -> Stop {
    worker.awaited.clear();
    worker.awaited.extend(variables);
    match worker.awaited[..] {
        [only] => Stop::Wait(only),
        _ => Stop::WaitAny,
    }
}

/// Unifies two different determined values, unless the program has halted and that may take long.
pub fn unify(
    worker: &mut Worker,
    marks: &Bookmarks,
    left: Value,
    right: Value,
) -> Result<Result<(), UnifyError>, Stop> {
    heed_if_large(worker, left)?;
    let mut pairs = Pairs::new(left, right);
    let result = worker.heap.unify_pairs(&mut pairs, GLANCE);
    if result.is_err() || pairs.is_done() {
        return Ok(result);
    }
    heed(worker)?;
    let heap = &mut worker.heap;
    // An engine may make the cell of `X = Head|Tail` anew for each try, so only its parts can be keys.
    if let Some((left, right)) = left.as_cons().zip(right.as_cons())
        && right.1.resolve().is_variable()
    {
        let mut parts = [(left.0, right.0), (left.1, right.1)].into_iter();
        return Ok(parts.try_for_each(|(a, b)| unify_long(heap, marks, a, b, Pairs::new(a, b))));
    }
    Ok(unify_long(heap, marks, left, right, pairs))
}

/// Finishes what a bookmark holds, and then the walk of `pairs`. That is needed even after a bookmark,
/// because an engine may have put a new variable in the place of a result that is still to come.
fn unify_long(
    heap: &mut Mutator,
    marks: &Bookmarks,
    left: Value,
    right: Value,
    mut pairs: Pairs,
) -> Result<(), UnifyError> {
    let key = (Walk::Unification, left.resolve(), right.resolve());
    let leave_mark = |heap: &mut Mutator, pairs: Pairs, later| {
        let rest = push_pairs(heap, later, pairs.backwards());
        marks.put(heap, key, rest, pairs.visited);
    };
    if let Some((rest, visited)) = marks.get(heap, key) {
        let (mut rest, mut earlier) = (Spine::new(rest), Pairs::after(visited));
        while let Some(pair) = rest.next().and_then(Value::as_cons) {
            earlier.put_first(pair);
            match heap.unify_pairs(&mut earlier, usize::MAX) {
                Ok(()) => {}
                Err(wait @ UnifyError::Wait(_)) => {
                    leave_mark(heap, earlier, rest.rest());
                    return Err(wait);
                }
                Err(_) => break,
            }
        }
        marks.remove(heap, key);
    }
    let result = heap.unify_pairs(&mut pairs, usize::MAX);
    if matches!(result, Err(UnifyError::Wait(_))) && pairs.steps() >= LONG_WALK {
        leave_mark(heap, pairs, Value::NIL);
    }
    result
}

/// `Left == Right`
pub fn equal(worker: &mut Worker, marks: &Bookmarks, left: Value, right: Value) -> Result<bool, Stop> {
    if let Some(is_equal) = equal_if_flat(left, right, FLAT_RECORDS) {
        return Ok(is_equal);
    }
    heed_if_large(worker, left.resolve())?;
    let mut comparison = Comparison::new(Pairs::new(left, right));
    let mut equality = comparison.run(GLANCE);
    if equality == Equality::Undecided && !comparison.pairs.is_done() {
        heed(worker)?;
        let key = (Walk::Comparison, left.resolve(), right.resolve());
        if let Some((place, visited)) = marks.get(&worker.heap, key) {
            return resume(worker, marks, key, Agenda::of(place), Comparison::new(Pairs::after(visited)));
        }
        equality = comparison.run(usize::MAX);
        if equality == Equality::Undecided && comparison.pairs.steps() >= LONG_WALK {
            return Err(Agenda::EMPTY.wait(worker, marks, key, comparison));
        }
    }
    verdict(equality).unwrap_or_else(|| Err(wait_for_any(worker, variables_in(&comparison.undecided))))
}

fn verdict(equality: Equality) -> Option<Result<bool, Stop>> {
    match equality {
        Equality::Known(is_equal) => Some(Ok(is_equal)),
        Equality::Failed(exception) => Some(Err(Stop::Raise(exception))),
        Equality::Undecided => None,
    }
}

/// The undecided pairs of a comparison.
///
/// Any of their variables may decide it, so it waits for them all. If they are many and are bound one by
/// one, doing that each time would be quadratic. So once woken, it watches only the newest pairs and lets
/// the others rest until an alarm rings. Then it waits for them all again.
#[derive(Clone, Copy)]
struct Agenda {
    watched: Value,
    resting: Value,
    /// `nil` while none rest.
    alarm: Value,
}

impl Agenda {
    const EMPTY: Self = Self { watched: Value::NIL, resting: Value::NIL, alarm: Value::NIL };

    fn of(place: Value) -> Self {
        let mut parts = Spine::new(place);
        let [watched, resting, alarm] = [(); 3].map(|()| parts.next().unwrap_or(Value::NIL).resolve());
        Self { watched, resting, alarm }
    }

    /// Takes all but the newest pairs. Their variables become needed all the same.
    fn put_to_rest(&mut self, heap: &mut Mutator, undecided: &mut Vec<Pair>) {
        let count = undecided.len().saturating_sub(WATCHED_PAIRS);
        variables_in(&undecided[..count]).for_each(|variable| heap.make_needed(variable));
        self.resting = push_pairs(heap, self.resting, undecided.drain(..count));
    }

    /// Watches the comparison's undecided pairs, and leaves the bookmark.
    fn wait(self, worker: &mut Worker, marks: &Bookmarks, key: Key, comparison: Comparison) -> Stop {
        let (heap, watched) = (&mut worker.heap, &comparison.undecided);
        let parts = [push_pairs(heap, Value::NIL, watched.iter().copied().rev()), self.resting, self.alarm];
        let place = heap.list(parts);
        marks.put(heap, key, place, comparison.pairs.visited);
        wait_for_any(worker, variables_in(watched).chain(self.alarm.is_variable().then_some(self.alarm)))
    }
}

fn resume(
    worker: &mut Worker,
    marks: &Bookmarks,
    key: Key,
    agenda: Agenda,
    mut comparison: Comparison,
) -> Result<bool, Stop> {
    let start = (agenda.alarm == Value::NIL).then(|| worker.scheduler().now());
    let is_resting = agenda.alarm.is_variable();
    let mut next = if is_resting { agenda } else { Agenda::EMPTY };
    let mut due: Vec<Pair> = pairs_in(if is_resting { Value::NIL } else { agenda.resting }).collect();
    due.reverse();
    due.extend(pairs_in(agenda.watched));
    if is_resting || due.len() > MANY_PAIRS {
        // Those that have changed go last, so that what they lead to is watched.
        due.sort_by_cached_key(|(left, right)| {
            !left.resolve().is_variable() && !right.resolve().is_variable()
        });
    }
    let mut equality = Equality::Known(true);
    for pair in due {
        comparison.pairs.put_first(pair);
        equality = comparison.run(usize::MAX);
        if matches!(equality, Equality::Known(false) | Equality::Failed(_)) {
            break;
        }
    }
    if equality == Equality::Known(true) && next.resting != Value::NIL {
        equality = Equality::Undecided;
    }
    if let Some(verdict) = verdict(equality) {
        marks.remove(&worker.heap, key);
        return verdict;
    }

    let count = comparison.undecided.len();
    let start = start.filter(|_| count > MANY_PAIRS);
    if is_resting || start.is_some() {
        next.put_to_rest(&mut worker.heap, &mut comparison.undecided);
    }
    if let Some(start) = start {
        let least = REST_PER_PAIR * u32::try_from(count).unwrap_or(u32::MAX);
        next.alarm = worker.alarm(least.max(worker.scheduler().now().saturating_sub(start) * REST_FACTOR));
    }
    Err(next.wait(worker, marks, key, comparison))
}
