//! The fast engine: a compiler from the kernel language to register bytecode, and its interpreter.

mod bytecode;
mod code;
mod compile;
mod run;

use crate::backend::{Activation, Backend};
use crate::kernel::{Procedure, Var};
use crate::library::Services;
use crate::scheduler::{Engine, Place, Worker};
use crate::store::{Kind, Mutator, Task, Value};
use crate::sync::plain::{Arc, Mutex};
use bytecode::CLOSURE_CAPTURES;
use code::{Address, Code};

pub struct Vm {
    code: Arc<Code>,
    services: Arc<Services>,
    constants: Mutex<Mutator>,
}

impl Vm {
    /// `constants` is a permanent mutator of the runtime's heap.
    pub fn new(services: Arc<Services>, constants: Mutator) -> Self {
        Self { code: Arc::default(), services, constants: Mutex::new(constants) }
    }
}

impl Backend for Vm {
    fn engine(&self) -> Box<dyn Engine + Send> {
        Box::new(run::Interpreter::new(self.code.clone(), self.services.clone()))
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
        let mut compiler = compile::Compiler { code: &self.code, constants, scheduler: &scheduler, sources };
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
}
