//! A schedule that can be written down and followed again: where it departs from the usual order.

use std::fmt;
use std::str::FromStr;

use crate::scheduler::{ActorId, Director, Rng, Stage};
use crate::sync::plain::{Arc, Mutex};

/// The order of a run's steps on the abstract machine. As text it is `12:3,40:2`: after 12 steps it is the turn of
/// actor 3, and after 40 that of actor 2. The usual order all the way is `0`.
#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub struct Schedule(Vec<(u64, ActorId)>);

impl Schedule {
    /// How often it departs from the usual order.
    pub fn departures(&self) -> usize {
        self.0.len()
    }

    /// Notes who is about to act.
    pub(super) fn note(&mut self, stage: &Stage, actor: ActorId) {
        if stage.usual() != Some(actor) {
            self.0.push((stage.time(), actor));
        }
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let departures: Vec<String> = self.0.iter().map(|(time, actor)| format!("{time}:{actor}")).collect();
        formatter.write_str(&if departures.is_empty() { "0".into() } else { departures.join(",") })
    }
}

impl FromStr for Schedule {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let departure = |part: &str| {
            let (time, actor) = part.split_once(':')?;
            time.parse().ok().zip(actor.parse().ok())
        };
        let departures = text.split(',').filter(|_| text != "0").map(departure).collect::<Option<Vec<_>>>();
        departures
            .filter(|departures| departures.is_sorted_by_key(|(time, _)| *time))
            .map(Self)
            .ok_or("expected a schedule from `ozflow explore --exhaustive`, such as 12:3,40:2")
    }
}

/// What a run that follows a schedule has done.
#[derive(Default)]
pub struct Followed {
    pub schedule: Schedule,
    pub steps: u64,
}

/// Follows a schedule. Where that names an actor who cannot act, it keeps to the usual order.
pub struct Follower {
    pub schedule: Schedule,
    /// From this step on it makes choices of its own, at random.
    pub wanders: Option<(u64, Rng)>,
    pub followed: Arc<Mutex<Followed>>,
}

impl Director for Follower {
    fn direct(self: Box<Self>, stage: &mut Stage) {
        let Self { schedule, mut wanders, followed } = *self;
        let (mut departures, followed) = (schedule.0.into_iter().peekable(), &mut *followed.lock());
        // As with a seed, some races need many switches close together and others a long undisturbed run.
        let longest_turn = wanders.as_mut().map_or(0, |(_, random)| 1 << random.u32(1..8));
        while let Some(usual) = stage.usual().filter(|_| !stage.is_over()) {
            let now = stage.time();
            let (actor, steps) = match &mut wanders {
                Some((start, random)) if *start <= now => {
                    let choices: Vec<ActorId> = stage.choices().collect();
                    (choices[random.usize(..choices.len())], random.u32(1..=longest_turn))
                }
                _ => {
                    let named = departures.next_if(|(time, _)| *time <= now).map(|(_, actor)| actor);
                    let next = departures.peek().map(|(time, _)| *time).into_iter();
                    let until = next.chain(wanders.as_ref().map(|(start, _)| *start)).min();
                    let steps = until.and_then(|until| until.saturating_sub(now).try_into().ok());
                    (named.filter(|actor| stage.can_act(*actor)).unwrap_or(usual), steps.unwrap_or(u32::MAX))
                }
            };
            followed.schedule.note(stage, actor);
            stage.turn(actor, steps.max(1));
        }
        followed.steps = stage.time();
    }
}
