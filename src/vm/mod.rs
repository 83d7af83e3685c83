//! The fast engine: a compiler from the kernel language to register bytecode, its interpreter, and a
//! native tier above that.

mod bytecode;
mod code;
mod compile;
#[cfg_attr(not(native), path = "no_native.rs")]
mod native;
mod operands;
mod operators;
mod run;

use crate::backend::{Activation, Backend};
use crate::kernel::{Procedure, Var};
use crate::library::Services;
use crate::scheduler::{Engine, Place, Scheduler, Worker};
use crate::store::{Kind, Mutator, Task, Value};
use crate::sync::plain::{Arc, Mutex};
use bytecode::CLOSURE_CAPTURES;
use code::{Address, Code};
use native::Tier;

/// When a routine gets machine code.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    Never,
    /// Once it has run often, and on a thread of the compiler's own.
    WhenHot,
    /// After so many calls, by the worker that makes the next. It is for tests.
    AfterCalls(u32),
}

pub struct Vm {
    pace: Pace,
    tier: Arc<Tier>,
    code: Arc<Code>,
    services: Arc<Services>,
    constants: Mutex<Mutator>,
}

impl Vm {
    /// `constants` is a permanent mutator of the runtime's heap.
    pub fn new(services: Arc<Services>, constants: Mutator, scheduler: &Scheduler, pace: Pace) -> Self {
        let code = Arc::<Code>::default();
        // A seeded schedule counts on the interpreter's steps.
        let pace = if scheduler.options.seed.is_some() { Pace::Never } else { pace };
        let tier = Arc::new(Tier::new(pace, code.clone(), scheduler));
        Self { pace, tier, code, services, constants: Mutex::new(constants) }
    }
}

impl Backend for Vm {
    fn engine(&self) -> Box<dyn Engine + Send> {
        Box::new(run::Interpreter::new(self.code.clone(), self.tier.clone(), self.services.clone()))
    }

    fn closure(
        &self,
        worker: &mut Worker,
        procedure: &Arc<Procedure>,
        global: &dyn Fn(&Var) -> Option<Value>,
        once: u32,
    ) -> Value {
        let scheduler = worker.scheduler().clone();
        let constants = &mut self.constants.lock();
        let sources = &self.services.sources;
        let mut compiler = compile::Compiler {
            code: &self.code,
            constants,
            scheduler: &scheduler,
            sources,
            pace: self.pace,
        };
        compiler.closure(&mut worker.heap, procedure, global, once)
    }

    fn open(&self, closure: Value) -> Option<(Arc<Procedure>, Vec<Value>)> {
        let object = closure.as_object(Kind::Closure)?;
        self.code.originals.open(closure, object.get(0), object.constant_slots(CLOSURE_CAPTURES))
    }

    fn copy(&self, heap: &mut Mutator, closure: Value, replace: &dyn Fn(Value) -> Value) -> Option<Value> {
        let object = closure.as_object(Kind::Closure)?;
        let slot =
            |index| if index < CLOSURE_CAPTURES { object.get(index) } else { replace(object.get(index)) };
        Some(heap.object_with(Kind::Closure, object.detail(), object.len(), slot).value())
    }

    fn activations(&self, task: Task) -> Vec<Activation> {
        run::activations(task)
    }

    fn place(&self, word: Value) -> Option<Place> {
        Address::of(word)?.place()
    }

    fn native_compilations(&self) -> u64 {
        self.tier.compilations()
    }
}
