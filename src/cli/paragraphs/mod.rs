//! `ozflow run --paragraphs`: a scratch file, fed piece by piece as from an editor.
//!
//! `cut` finds the pieces, a `section` feeds them with their names, and this file says when the next is due.

mod cut;
mod section;

use std::time::{Duration, Instant};

use ozflow::editing::outline;
use ozflow::{Entry, Error, ErrorKind, Progress, Runtime, Source};
use rustc_hash::FxHashSet;

use super::phrases::Definitions;
use super::terminal;
use cut::Piece;
use section::Section;

/// How long the next piece waits for threads and timers, as one who feeds by hand would.
const PATIENCE: Duration = Duration::from_secs(2);
/// How often a piece that is running is looked at, in case other threads keep the runtime from resting.
const GLANCE: Duration = Duration::from_millis(25);
/// A larger file was not typed by hand, and its error should not wait for a second look at it.
const MAX_SCRATCH_BYTES: usize = 128 << 10;

/// What is left when the pieces have been fed.
#[derive(Default)]
pub struct Fed {
    pub has_refused: bool,
    /// The last piece, if it ends in a functor that is to be run.
    pub application: Option<Source>,
}

/// Feeds all the pieces, unless the runtime stops first.
pub fn feed(runtime: &Runtime, source: &Source, text: &str, is_seeded: bool) -> Fed {
    let (mut pieces, mut fed) = (cut::pieces(text), Fed::default());
    let application = pieces.pop_if(|last| outline(last.text).is_some_and(|it| it.is_application));
    let mut pace = Pace { threads: Patience(PATIENCE), timers: Patience(PATIENCE) };
    for pieces in sections(&pieces) {
        let mut section = Section::new(runtime, source, pieces);
        while let Some(entry) = section.feed_next() {
            if is_seeded {
                // A virtual clock runs ahead while no thread does. Only when it stands is a moment repeatable.
                pace.timers.spend(|time| runtime.await_stall(time));
            }
            match entry.and_then(|entry| pace.follow(&entry)) {
                // Why it has stopped is said at the end.
                _ if runtime.has_stopped() => return fed,
                Ok(()) => {}
                Err(error) => {
                    fed.has_refused = true;
                    terminal::say(&error.report(terminal::wants_colour()));
                }
            }
        }
    }
    Fed { application: application.map(|piece| source.part(piece.numbering() + piece.text)), ..fed }
}

fn sections<'a>(pieces: &'a [Piece<'a>]) -> impl Iterator<Item = &'a [Piece<'a>]> {
    pieces.chunk_by(|_, next| !next.has_declare)
}

struct Pace {
    threads: Patience,
    timers: Patience,
}

impl Pace {
    /// Returns when the piece has ended or waits, and what it has set going has had its time.
    fn follow(&mut self, entry: &Entry) -> Result<(), Error> {
        loop {
            while entry.settle(GLANCE)? == Progress::Running {}
            let mut progress = self.threads.spend(|time| entry.settle(time))?;
            if let Progress::Suspended(_) = progress {
                progress = self.timers.spend(|time| entry.settle_with_timers(time))?;
            }
            if progress != Progress::Running {
                entry.detach();
                return Ok(());
            }
        }
    }
}

/// What outlasts it once may never end, and must not cost it again and again.
struct Patience(Duration);

impl Patience {
    fn spend<T>(&mut self, wait: impl FnOnce(Duration) -> T) -> T {
        let start = Instant::now();
        let result = wait(self.0);
        self.0 = if start.elapsed() >= self.0 { GLANCE } else { PATIENCE };
        result
    }
}

/// Whether a source that has ended an ordinary run with this error looks like a scratch file that would get further.
pub fn would_help(source: &Source, error: &Error, keeps_going: bool) -> bool {
    let has_tripped = matches!(error.kind(), ErrorKind::Refused | ErrorKind::Uncaught | ErrorKind::Deadlock);
    let Some(text) = has_tripped.then(|| source.text()).flatten() else { return false };
    if text.len() > MAX_SCRATCH_BYTES {
        return false;
    }
    let pieces = cut::pieces(&text);
    let defines_twice = |pieces: &[Piece]| {
        let mut seen = FxHashSet::default();
        pieces.iter().flat_map(|piece| Definitions::of(piece.text).names).any(|name| !seen.insert(name))
    };
    // A program has its definitions, and then one paragraph that uses them.
    let has_experiments = pieces.iter().filter(|piece| !Definitions::of(piece.text).are_all).count() > 1;
    let later = &pieces
        [pieces.partition_point(|piece| error.line().is_none_or(|line| piece.line <= line as usize))..];
    match error.kind() {
        ErrorKind::Refused | ErrorKind::Uncaught if sections(&pieces).any(defines_twice) => true,
        ErrorKind::Refused => has_experiments && !keeps_going,
        ErrorKind::Uncaught => has_experiments && !keeps_going && !later.is_empty(),
        // What follows the next `declare` has run all the same.
        ErrorKind::Deadlock => has_experiments && later.first().is_some_and(|next| !next.has_declare),
        _ => false,
    }
}
