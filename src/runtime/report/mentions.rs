//! Which parked threads could bind which variables, found by walking what each thread holds.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::store::{Task, Value, Variable};

/// Bounds on the search. Beyond them the report says less, rather than coming late.
const MAX_THREADS: usize = 2_000;
const MAX_STEPS: usize = 4_000_000;

/// The unbound variables that the values lead to, or nothing if the steps run out.
fn unbound_in(values: &[Value], steps: &mut usize) -> Option<Vec<Variable>> {
    let (mut pending, mut seen, mut found) = (values.to_vec(), FxHashSet::default(), Vec::new());
    while let Some(value) = pending.pop() {
        *steps = steps.checked_sub(1)?;
        match value.unbound() {
            Ok(variable) if seen.insert(variable.value()) => {
                found.push(variable);
                pending.extend(variable.source());
            }
            Err(value) if !value.is_permanent() && seen.insert(value) => {
                match (value.as_record(), value.as_any_object()) {
                    (Some(record), _) => pending.extend(record.fields()),
                    (_, Some(object)) if !value.is(crate::store::Kind::Thread) => {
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

pub(super) struct Mentions {
    /// What each thread waits for. A read-only view counts with the variable behind it.
    awaited: FxHashMap<Task, Vec<Value>>,
    holders: FxHashMap<Value, Vec<Task>>,
}

impl Mentions {
    /// Nothing, if there is too much to look at.
    pub fn of(parked: &[Task]) -> Option<Self> {
        let mut mentions = Self { awaited: FxHashMap::default(), holders: FxHashMap::default() };
        let mut tasks = parked.get(..parked.len().min(MAX_THREADS + 1))?.to_vec();
        let mut known: FxHashSet<Task> = tasks.iter().copied().collect();
        let (mut steps, mut next) = (MAX_STEPS, 0);
        while let Some(&task) = tasks.get(next).filter(|_| tasks.len() <= MAX_THREADS) {
            next += 1;
            for variable in unbound_in(task.state(), &mut steps)? {
                let holders = mentions.holders.entry(variable.value()).or_default();
                holders.push(task);
                if holders.len() > 1 {
                    continue;
                }
                // Lazy threads are not listed anywhere, and turn up only here.
                for waiter in variable.parked_tasks().take(MAX_THREADS + 1) {
                    mentions
                        .awaited
                        .entry(waiter)
                        .or_default()
                        .extend([variable.value()].into_iter().chain(variable.source()));
                    tasks.extend(known.insert(waiter).then_some(waiter));
                }
            }
        }
        (tasks.len() <= MAX_THREADS).then_some(mentions)
    }

    /// The threads that hold what this one waits for, and are not waiting for the same.
    pub fn could_wake(&self, task: Task) -> impl Iterator<Item = Task> {
        let awaited = move |task: Task| self.awaited.get(&task).map_or(&[][..], Vec::as_slice);
        awaited(task).iter().flat_map(move |variable| {
            let holders = self.holders.get(variable).into_iter().flatten().copied();
            holders.filter(move |holder| {
                *holder != task
                    && (holder.reason() == crate::store::Reason::Need || !awaited(*holder).contains(variable))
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
