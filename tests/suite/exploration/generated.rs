//! Generated programs, on which an exploration must find just what brute force finds.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::explored;
use super::model::{LOCKS, Operation, PLACES, Program, VARIABLES};

/// An operation of one of a few families. A program keeps to two, so that its threads meet.
fn operation(random: &mut Rng, family: u8, variables: usize) -> Operation {
    use Operation::*;
    let (x, y, value) = (random.usize(..variables), random.usize(..VARIABLES), random.u8(1..3));
    let place = [0, 0, random.usize(..PLACES)][random.usize(..3)];
    let choices: &[Operation] = match family {
        0 => &[Read(place), Write(place, value), Swap(place, value)],
        1 => &[Read(3), Write(3, value), HasEntry, Remove, Send(value), Receive],
        2 => &[TryBind(x, value), TryBind(x, 1), TryAlias(x, y), Await(x), AwaitView(x), AreEqual(x, y)],
        3 => &[TryBind(x, 1), TryAlias(x, y), IsDet(x), WaitOr(x, y), Carry(x), IsCarriedDet],
        4 => &[WaitNeeded(x), WaitNeeded(x), IsNeeded(x), Await(x), TryBind(x, 1), TryAlias(x, y)],
        5 => &[Bind(x, value), Bind(x, 1), Browse(x), ShowVariable(x), Show, Exit],
        _ => &[Delay, Await(x), TryBind(x, 1), Show],
    };
    choices[random.usize(..choices.len())]
}

fn program(seed: u64) -> Program {
    let random = &mut Rng::with_seed(seed);
    let (families, variables) = ([random.u8(..7), random.u8(..7)], random.usize(1..=VARIABLES));
    let (count, has_locks) = (random.usize(3..=4), random.u8(..4) == 0);
    // Output from several threads is a race by itself, which would hide a search that finds no other.
    let is_quiet = random.u8(..3) == 0;
    let thread = |thread: usize| {
        let length = if thread == count - 1 { random.usize(..3) } else { random.usize(1..=3) };
        let mut operations: Vec<Operation> = (0..length)
            .map(|_| {
                let family = families[random.usize(..2)];
                operation(random, family, variables)
            })
            .collect();
        // The blocks nest, and an exception frees the locks that it leaves.
        let (first, mut inner) = (random.usize(..LOCKS), 0..operations.len());
        let may_fail = operations.iter().any(|operation| matches!(operation, Operation::Bind(..)));
        for lock in
            [first, 1 - first].into_iter().take(if has_locks && !may_fail { random.usize(..=2) } else { 0 })
        {
            let start = random.usize(inner.start..=inner.end);
            let end = random.usize(start..=inner.end);
            operations.insert(end, Operation::Unlock(lock));
            operations.insert(start, Operation::Lock(lock));
            inner = start + 1..end + 1;
        }
        let shows = if is_quiet { thread == 0 } else { length > 0 && random.u8(..3) > 0 };
        operations.extend(shows.then_some(Operation::Show));
        operations
    };
    Program((0..count).map(thread).collect())
}

#[test]
fn an_exploration_finds_just_what_brute_force_finds() {
    /// A program with more outcomes would take too long.
    const MOST_OUTCOMES: usize = 16;
    let count = std::env::var("OZFLOW_EXPLORE_SEEDS").map_or(100, |count| count.parse().unwrap());
    let mut racy = 0;
    for seed in 0..count {
        let program = program(seed);
        let (text, expected) = (program.text(), program.outcomes());
        if expected.len() <= MOST_OUTCOMES {
            let report = explored(&[], &text);
            let found: BTreeSet<_> =
                report.outcomes.iter().map(|it| (it.output.clone(), it.status)).collect();
            assert!(
                report.is_proof && found == expected,
                "seed {seed}:\n{text}\n{expected:?}\n{}",
                report.text
            );
            racy += u64::from(expected.len() > 1);
        }
    }
    assert!(racy > count / 4, "only {racy} programs had a race");
}
