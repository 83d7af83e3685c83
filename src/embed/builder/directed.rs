//! Runs on the abstract machine whose every step is chosen. For the front ends, and no promise.

use super::Builder;
use crate::embed::{Engine, Error, Source};
use crate::explore::{Exploration, Explored, Follower, Schedule};
use crate::scheduler::{Director, Rng};
use crate::sync::plain::{Arc, Mutex};

impl Builder {
    /// The seed, if there is one, only decides the program's random numbers.
    fn directed(mut self, director: Box<dyn Director>) -> Self {
        (self.director, self.seed) = (Some(director), self.seed.or(Some(0)));
        self.engine(Engine::Machine)
    }

    /// Makes a run or a trace follow a schedule that an exploration has found.
    #[doc(hidden)]
    pub fn schedule(self, schedule: Schedule) -> Self {
        self.directed(Box::new(Follower { schedule, wanders: None, followed: Arc::default() }))
    }

    /// Makes the next run of an exploration. Gives nothing if that was given up for repeating an earlier one.
    #[doc(hidden)]
    pub fn explore(
        mut self,
        exploration: &mut Exploration,
        source: Source,
    ) -> Option<Explored<Result<(), Error>>> {
        exploration.next_run(|director, probe| {
            self.settings.probe = Some(probe);
            self.directed(director).build()?.run(source)
        })
    }

    /// Follows a schedule for so many steps, and then chooses at random, as `chance` decides.
    #[doc(hidden)]
    pub fn wander(
        self,
        schedule: Schedule,
        steps: u64,
        chance: u64,
        source: Source,
    ) -> Explored<Result<(), Error>> {
        let followed = Arc::new(Mutex::default());
        let wanders = Some((steps, Rng::with_seed(chance)));
        let follower = Follower { schedule, wanders, followed: followed.clone() };
        let result = self.directed(Box::new(follower)).build().and_then(|runtime| runtime.run(source));
        let followed = std::mem::take(&mut *followed.lock());
        Explored { result, schedule: followed.schedule, steps: followed.steps }
    }
}
