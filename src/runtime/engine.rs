//! The choice between the two engines.

use super::Builder;
use super::builder::Settings;
use crate::backend::Backend;
use crate::library::Services;
use crate::machine::Machine;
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

impl Builder {
    /// Which engine runs the program.
    ///
    /// ```
    /// ozflow::Runtime::builder().engine(ozflow::Engine::Machine).build()?.run("6 * 7 = 42")?;
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn engine(mut self, engine: Engine) -> Self {
        self.settings.engine = engine;
        self
    }
}

/// `constants` is a permanent mutator of the runtime's heap.
pub(super) fn backend(settings: &Settings, services: Arc<Services>, constants: Mutator) -> Box<dyn Backend> {
    match settings.engine {
        Engine::Fast => Box::new(Vm::new(services, constants)),
        Engine::Machine => Box::new(Machine::new(services, constants, settings.watch.clone())),
    }
}
