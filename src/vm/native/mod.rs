//! The native tier: machine code, made by Cranelift, for the routines that run often.
//!
//! | part | does |
//! | --- | --- |
//! | [`cold`] | says when a program has enough work to start on it |
//! | [`profile`] | notes what each instruction of a warm routine meets |
//! | [`version`] | says when a routine is due, and publishes its code |
//! | [`translate`] | turns bytecode and notes into Cranelift's form |
//! | [`compiler`], [`pages`] | turn that into executable memory |
//! | [`gate`] | the handlers that lead from the interpreter into native code |
//! | [`rest`] | closes a gate that only costs time |
//! | [`draft`] | makes a stream's elements in private, and binds once |
//! | [`block`], [`helpers`] | what native code shares with the runtime, and calls there |
//! | [`threads`] | starts threads, and runs those that native code waits for |
//! | [`departure`] | the one way out, back to the interpreter |
//! | [`catching`] | takes an exception to its handler, without writing frames |
//!
//! Native code is entered only at the start of a routine. It makes machine calls, and keeps its values in
//! machine registers and on the machine's stack. It never parks or collects. For these, and for
//! whatever it was not compiled for, it *departs*: each native call writes out the frame that the interpreter
//! would have had, and the interpreter goes on until its next call. So a bytecode address stays the only saved
//! state, and the collector needs no stack maps.

mod block;
mod call_site;
mod catching;
mod cold;
mod compiler;
mod departure;
mod draft;
mod gate;
mod helpers;
mod pages;
mod profile;
mod rest;
mod threads;
mod translate;
mod version;

pub use gate::Gate;
pub use version::Heat;

use super::Pace;
use super::code::{Address, Code};
use crate::capacity::Stacks;
use crate::scheduler::{Scheduler, SideWork};
use crate::store::Heap;
use crate::sync::plain::{Arc, AtomicBool, AtomicU64, Mutex, OnceLock, Ordering, mpsc};
use compiler::Compiler;
use version::Mode;

/// Calls of a warm routine before it is compiled: enough for its notes to show the usual paths.
const CALLS_BEFORE_COMPILING: u32 = 200;

/// The native tier of one runtime.
pub struct Tier {
    pace: Pace,
    /// Until then nothing gets warm. Relaxed: it only decides when.
    has_started: AtomicBool,
    side_work: Arc<SideWork>,
    workshop: Arc<Workshop>,
    /// To the compiler's thread, which the first order starts. There is none if the system refuses one.
    orders: OnceLock<Option<mpsc::Sender<Order>>>,
}

/// One version of one routine.
#[derive(Clone, Copy)]
struct Order {
    entry: Address,
    mode: Mode,
}

/// What the compiler's thread shares. Whoever lets go of it last frees the machine code.
struct Workshop {
    compiler: OnceLock<Option<Mutex<Compiler>>>,
    /// Relaxed: it only saves work.
    is_closed: AtomicBool,
    /// Relaxed: it is only shown.
    compilations: AtomicU64,
    /// The compiler reads routines, and the constants that they hold.
    _keeps: (Arc<Code>, Arc<Heap>),
}

impl Tier {
    pub fn new(pace: Pace, code: Arc<Code>, scheduler: &Scheduler) -> Self {
        let workshop = Workshop {
            compiler: OnceLock::new(),
            is_closed: false.into(),
            compilations: 0.into(),
            _keeps: (code, scheduler.heap.clone()),
        };
        Self {
            pace,
            has_started: false.into(),
            side_work: scheduler.side_work.clone(),
            workshop: Arc::new(workshop),
            orders: OnceLock::new(),
        }
    }

    /// For a routine that has just been made.
    pub fn admit(pace: Pace, entry: Address) {
        if let Pace::AfterCalls(calls) = pace {
            gate::warm(entry, calls + 1);
        }
    }

    pub fn compilations(&self) -> u64 {
        self.workshop.compilations.load(Ordering::Relaxed)
    }

    fn warm(&self, entry: Address) {
        if self.pace == Pace::WhenHot {
            gate::warm(entry, CALLS_BEFORE_COMPILING);
        }
    }

    fn order(&self, order: Order) {
        if self.pace != Pace::WhenHot {
            return self.workshop.fill(order, self.pace);
        }
        let start = || {
            let (workshop, (sender, orders)) = (self.workshop.clone(), mpsc::channel());
            let side_work = self.side_work.clone();
            let work = move || {
                orders.iter().for_each(|order| side_work.during(|| workshop.fill(order, Pace::WhenHot)))
            };
            Stacks::spawn_worker("ozflow-compiler".into(), work).ok().map(|_| sender)
        };
        if let Some(orders) = self.orders.get_or_init(start) {
            orders.send(order).ok();
        }
    }
}

/// The compiler's thread ends after the routine in hand. Waiting for that would delay a short program.
impl Drop for Tier {
    fn drop(&mut self) {
        self.workshop.is_closed.store(true, Ordering::Relaxed);
    }
}

impl Workshop {
    /// A routine that cannot be compiled stays with the interpreter, and is not asked for again.
    fn fill(&self, order: Order, pace: Pace) {
        if self.is_closed.load(Ordering::Relaxed) {
            return;
        }
        let compiler = self.compiler.get_or_init(|| Compiler::new().map(Mutex::new));
        match compiler.as_ref().and_then(|compiler| compiler.lock().compile(order, pace)) {
            Some(native) => {
                order.version().publish(native, pace);
                self.compilations.fetch_add(1, Ordering::Relaxed);
            }
            None if order.mode == Mode::Drafting => order.entry.routine().heat.set_may_draft(false),
            None => {}
        }
    }
}

impl Order {
    fn version<'a>(self) -> &'a version::Version {
        self.entry.routine().heat.version(self.mode)
    }
}
