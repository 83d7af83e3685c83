//! The choice between the two engines.

use crate::backend::Backend;
use crate::library::Services;
use crate::machine::Machine;
use crate::machine::watch::Watch;
use crate::store::Mutator;
use crate::sync::plain::Arc;
use crate::vm::Vm;

/// What runs a program. Both engines give the same results.
///
/// ```
/// assert_eq!(ozflow::Engine::default(), ozflow::Engine::Fast);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// Compiles to bytecode.
    #[default]
    Fast,
    /// Follows the rules of the abstract machine one by one. It is far slower, and keeps whatever an
    /// environment names, so a stream need not run in constant memory.
    Machine,
}

impl Engine {
    /// `constants` is a permanent mutator of the runtime's heap. Only the machine can be watched.
    pub(super) fn backend(
        self,
        services: Arc<Services>,
        constants: Mutator,
        watch: Option<Arc<Watch>>,
    ) -> Arc<dyn Backend> {
        match self {
            Self::Fast => Arc::new(Vm::new(services, constants)),
            Self::Machine => Arc::new(Machine::new(services, constants, watch)),
        }
    }
}
