//! The choice of an engine.

use crate::backend::Backend;
use crate::library::Services;
use crate::machine::Machine;
use crate::machine::footprint::Probe;
use crate::machine::watch::Watch;
use crate::scheduler::Scheduler;
use crate::store::Mutator;
use crate::sync::plain::{Arc, Mutex};
use crate::vm::{Pace, Vm};

/// What runs a program. All engines give the same results.
///
/// ```
/// assert_eq!(ozflow::Engine::default(), ozflow::Engine::Fast);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// Interprets bytecode, and compiles what runs often to machine code. That takes the feature `native`, an
    /// x86-64 or AArch64 processor, and a run without a seed.
    #[default]
    Fast,
    /// Follows the rules of the abstract machine one by one. It is far slower, and keeps whatever an
    /// environment names, so a stream need not run in constant memory.
    Machine,
    /// The fast engine, without machine code.
    Interpreter,
    /// The fast engine, with machine code for each procedure from its first call on. It is meant for tests, since
    /// most code takes longer to compile than to run.
    Native,
}

impl Engine {
    /// `native_after` is how many calls [`Engine::Native`] interprets. Only the machine can be watched or probed.
    pub(super) fn backend(
        self,
        services: Arc<Services>,
        scheduler: &Scheduler,
        native_after: u16,
        watch: Option<Arc<Watch>>,
        probe: Option<Arc<Mutex<Probe>>>,
    ) -> Arc<dyn Backend> {
        let constants = Mutator::permanent(scheduler.heap.clone());
        let pace = match self {
            Self::Machine => return Arc::new(Machine::new(services, constants, watch, probe)),
            Self::Interpreter => Pace::Never,
            Self::Fast => Pace::WhenHot,
            Self::Native => Pace::AfterCalls(native_after.into()),
        };
        Arc::new(Vm::new(services, constants, scheduler, pace))
    }
}
