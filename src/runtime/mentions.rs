//! Which parked threads could bind which variables, found by walking what each thread holds.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::library::Lock;
use crate::store::{Kind, Reason, Task, Value, Variable};

/// Bounds on the search. Beyond them the report says less, rather than coming late.
const MAX_THREADS: usize = 20_000;
/// Of more threads than that, this many of those at each place are looked at.
const SAMPLE: usize = 1_000;
const MAX_STEPS: usize = 4_000_000;

/// What each variable is a view of. Finding that out takes a walk over all its waiters.
type Sources = FxHashMap<Value, Option<Value>>;

/// The unbound variables that a thread's values lead to, or nothing if the steps run out.
fn unbound_in(task: Task, sources: &mut Sources, steps: &mut usize) -> Option<Vec<Variable>> {
    // Only its holder can set a lock's line moving.
    let is_closed = |value: Value| {
        value.is(Kind::Thread) || Lock::of(value).is_some_and(|lock| lock.owner() != task.identity())
    };
    let (mut pending, mut seen, mut found) = (task.state().to_vec(), FxHashSet::default(), Vec::new());
    while let Some(value) = pending.pop() {
        *steps = steps.checked_sub(1)?;
        match value.unbound() {
            Ok(variable) if seen.insert(variable.value()) => {
                found.push(variable);
                pending.extend(*sources.entry(variable.value()).or_insert_with(|| variable.source()));
            }
            Err(value) if !value.is_permanent() && seen.insert(value) => {
                match (value.as_record(), value.as_any_object()) {
                    (Some(record), _) => pending.extend(record.fields()),
                    (_, Some(object)) if !is_closed(value) => {
                        pending.extend((0..object.len()).map(|slot| object.get(slot)));
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }
    Some(found)
}

#[derive(Default)]
pub(super) struct Mentions {
    is_complete: bool,
    /// What each thread waits for. A read-only view counts with the variable behind it.
    awaited: FxHashMap<Task, Vec<Value>>,
    holders: FxHashMap<Value, Vec<Task>>,
}

impl Mentions {
    pub fn of(parked: &[Task]) -> Self {
        let mut mentions = Self::default();
        let mut counts = FxHashMap::<_, usize>::default();
        let is_sampled = |task: &Task| {
            let count = counts.entry(task.state()[0]).or_default();
            *count += 1;
            parked.len() <= MAX_THREADS || *count <= SAMPLE
        };
        let sample: Vec<Task> = parked.iter().copied().filter(is_sampled).take(MAX_THREADS).collect();
        let has_all = sample.len() == parked.len();
        mentions.is_complete = mentions.add(sample).is_some() && has_all;
        mentions
    }

    /// Gives up, with nothing, if there is too much to look at.
    fn add(&mut self, mut tasks: Vec<Task>) -> Option<()> {
        let mut known: FxHashSet<Task> = tasks.iter().copied().collect();
        let (mut sources, mut steps, mut next) = (Sources::default(), MAX_STEPS, 0);
        while let Some(&task) = tasks.get(next) {
            next += 1;
            for variable in unbound_in(task, &mut sources, &mut steps)? {
                let holders = self.holders.entry(variable.value()).or_default();
                holders.push(task);
                if holders.len() > 1 {
                    continue;
                }
                // Lazy threads are not listed anywhere, and turn up only here.
                for waiter in variable.parked_tasks().take(MAX_THREADS) {
                    steps = steps.checked_sub(1)?;
                    let awaited = self.awaited.entry(waiter).or_default();
                    awaited.extend([variable.value()].into_iter().chain(sources[&variable.value()]));
                    tasks.extend((waiter.reason() == Reason::Need && known.insert(waiter)).then_some(waiter));
                }
            }
        }
        Some(())
    }

    /// Only said where every parked thread has been looked at.
    pub fn nobody_could_wake(&self, task: Task) -> bool {
        self.is_complete && self.could_wake(task).next().is_none()
    }

    /// The threads that hold what this one waits for, and are not waiting for the same.
    fn could_wake(&self, task: Task) -> impl Iterator<Item = Task> {
        let awaited = move |task: Task| self.awaited.get(&task).map_or(&[][..], Vec::as_slice);
        awaited(task).iter().flat_map(move |variable| {
            let holders = self.holders.get(variable).into_iter().flatten().copied();
            holders.filter(move |holder| {
                *holder != task && (holder.reason() == Reason::Need || !awaited(*holder).contains(variable))
            })
        })
    }

    /// Threads that each wait for the next, and the last for the first, as reached from `start`.
    pub fn circle_from(&self, start: Task) -> Option<Vec<Task>> {
        let mut path = vec![(start, self.could_wake(start))];
        let mut visited = FxHashSet::from_iter([start]);
        while let Some((_, successors)) = path.last_mut() {
            let Some(next) = successors.next() else {
                path.pop();
                continue;
            };
            if visited.insert(next) {
                path.push((next, self.could_wake(next)));
            } else if let Some(first) = path.iter().position(|(task, _)| *task == next) {
                return Some(path[first..].iter().map(|(task, _)| *task).collect());
            }
        }
        None
    }
}
