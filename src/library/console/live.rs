//! The live view: the browser's lines that are not written yet, shown to the host whenever they change.
//!
//! After showing a change it rests for a moment, and then looks again. Once a look finds nothing new, it
//! only watches the unbound variables on show. So it costs little beside busy threads, nothing beside
//! sleeping ones, and never misses the last change.

use std::time::{Duration, Instant};

use super::browser::Browser;
use super::watched::Watched;
use crate::scheduler::Worker;
use crate::sync::plain::Arc;

/// Takes the newest lines, and the number of older ones that are left out.
pub type Viewer = Box<dyn FnMut(&[String], usize) + Send>;

/// 25 changes a second look smooth, and no terminal falls behind.
const REST: Duration = Duration::from_millis(40);
/// More than fit a window.
const MAX_LINES: usize = 64;
/// Watching more variables than this at every pause would cost more than looking at intervals.
const MAX_WATCHED: usize = 1024;

pub struct Live {
    viewer: Viewer,
    /// How many finished lines may wait behind an unfinished one, before they are written out of turn.
    pub max_waiting: usize,
    shown: (Vec<String>, usize),
    /// The browser's counts of lines that had been added and written at the last look.
    seen: (u64, u64),
    state: State,
}

enum State {
    Resting(Instant),
    Watching(Option<Watched>),
}

impl Live {
    pub fn new(viewer: Viewer, max_waiting: usize) -> Self {
        Self { viewer, max_waiting, shown: Default::default(), seen: (0, 0), state: State::Watching(None) }
    }

    /// Before a flush, so that a line has left the view when it appears in the output.
    pub fn refresh(&mut self, worker: &mut Worker, browser: &mut Browser, output: &mut Vec<u8>) {
        let is_due = match &self.state {
            State::Resting(until) => Instant::now() >= *until,
            State::Watching(variables) => {
                self.seen != browser.counts()
                    || variables.as_ref().is_some_and(|variables| variables.has_changed(&worker.heap, &mut 0))
            }
        };
        // New lines do not wait for the rest to end while there are few, so that they are there by the prompt.
        let has_lost_lines = self.seen.1 != browser.counts().1 && !self.shown.0.is_empty();
        let has_new_lines =
            self.seen.0 != browser.counts().0 && !browser.is_empty() && self.shown.0.len() < 8;
        if !is_due && !has_lost_lines && !has_new_lines {
            return;
        }
        let start = Instant::now();
        browser.write_out_of_turn(&mut worker.heap, self.max_waiting, MAX_LINES, output);
        let view = browser.newest(&worker.heap, MAX_LINES);
        let has_changed = self.show(view);
        self.seen = browser.counts();
        if !is_due && matches!(self.state, State::Resting(_)) {
            return;
        }
        let variables =
            (!has_changed).then(|| browser.variables(&worker.heap, MAX_LINES, MAX_WATCHED)).flatten();
        let variables = variables.map(|variables| Watched::new(&mut worker.heap, variables));
        // Another worker may have bound something between the two walks, and neither would have seen it.
        self.state = match variables.filter(|_| browser.newest(&worker.heap, MAX_LINES) == self.shown) {
            Some(variables) => State::Watching(Some(variables)),
            None => rest(worker, REST.max(10 * start.elapsed())),
        };
    }

    pub fn is_empty(&self) -> bool {
        self.shown.0.is_empty()
    }

    /// Says whether that is a change.
    pub fn show(&mut self, view: (Vec<String>, usize)) -> bool {
        let has_changed = view != self.shown;
        if has_changed {
            (self.viewer)(&view.0, view.1);
            self.shown = view;
        }
        has_changed
    }
}

/// Has a worker pause after the time. A timer would do, but that holds off quiescence and moves a virtual clock.
fn rest(worker: &Worker, time: Duration) -> State {
    let (scheduler, until) = (Arc::downgrade(worker.scheduler()), Instant::now() + time);
    let wake = move || {
        std::thread::sleep(time);
        scheduler.upgrade().into_iter().for_each(|scheduler| scheduler.post(|_| {}));
    };
    // Without the thread, the view catches up at the next pause after the time.
    std::thread::Builder::new().name("ozflow browser".into()).spawn(wake).ok();
    State::Resting(until)
}
