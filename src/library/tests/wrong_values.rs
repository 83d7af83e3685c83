//! Every built-in answers every kind of value with a result or a proper stop.

use std::io;
use std::path::Path;

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use crate::kernel::Procedure;
use crate::library::table::{TABLE, signatures};
use crate::library::{Builtin, Call, Compilation, Compiled, Evaluator, LoadError, Loader, Services, Stop};
use crate::scheduler::{Engine, Failure, Identity, Options, Outcome, Scheduler, Supervisor, Worker};
use crate::store::{Feature, Heap, HeapOptions, Kind, Mutator, Space, Task, Value, atom};
use crate::sync::plain::{Arc, Weak, mpsc};

/// Those that exit, link, change files, or reach other processes.
const SKIPPED: &[&str] = &[
    "Application.exit",
    "Kernel.require",
    "Kernel.runApplication",
    "OS.exec",
    "OS.kill",
    "OS.mkDir",
    "OS.pipe",
    "OS.rmDir",
    "OS.system",
    "OS.unlink",
];

/// Each call gets new values, since a built-in may bind or change them.
const SAMPLES: &[fn(&mut Call) -> Value] = &[
    |_| Value::small(1),
    |call| call.variable(),
    |_| atom!("word"),
    |call| call.string("12"),
    |_| Value::small(0),
    |_| Value::small(-1),
    |_| Value::small(0xD800),
    |_| Value::small(Value::MAX_SMALL),
    |_| Value::small(Value::MIN_SMALL),
    |call| call.big(&(IBig::ONE << 100)),
    |call| call.big(&(IBig::NEG_ONE << 100)),
    |call| call.float(-0.5),
    |call| call.float(f64::NAN),
    |call| call.float(f64::INFINITY),
    |_| Value::NIL,
    |_| Value::TRUE,
    |_| Value::new_name(),
    |call| call.bytes(b"\xFFbytes"),
    |call| call.bits(3, vec![5]),
    |call| call.tuple(atom!("#"), &[atom!("a"), Value::small(1)]),
    |call| call.record_from(atom!("r"), vec![(Feature::of(atom!("f")).unwrap(), Value::UNIT)]),
    |call| call.cons(Value::small(1), Value::small(2)),
    |call| {
        let pair = call.tuple(atom!("#"), &[atom!("a"), Value::small(1)]);
        call.list([pair, pair])
    },
    |call| {
        let tail = call.variable();
        call.list_onto([Value::small(97); 40], tail)
    },
    |call| cyclic(call, |call, whole| call.cons(Value::small(97), whole)),
    |call| cyclic(call, |call, whole| call.tuple(atom!("#"), &[whole, whole])),
    |call| call.read_only_variable(),
    |call| call.object(Kind::Failed, &[atom!("oops")]).value(),
    |call| call.services.builtin("Value.wait").unwrap(),
    |call| call.worker.this_thread().value(),
    |call| made_by(call, "Cell.new", &[Value::UNIT]),
    |call| made_by(call, "Array.new", &[Value::small(0), Value::small(1), Value::UNIT]),
    |call| made_by(call, "Dictionary.new", &[]),
    |call| made_by(call, "Lock.new", &[]),
    |call| Space::new(call).value(),
    |call| {
        let stream = call.variable();
        made_by(call, "WeakDictionary.new", &[stream])
    },
    |call| made_by(call, "Chunk.new", &[atom!("word")]),
    |call| {
        let stream = call.variable();
        made_by(call, "Port.new", &[stream])
    },
];

/// From the fourth argument on, only the first few samples are tried, which keeps the test quick.
const FULLY_TRIED: usize = 3;
const FEW: usize = 3;

fn cyclic(call: &mut Call, build: fn(&mut Call, Value) -> Value) -> Value {
    let variable = call.variable();
    let whole = build(call, variable);
    call.fulfil(variable, whole);
    whole
}

fn made_by(call: &mut Call, name: &str, args: &[Value]) -> Value {
    (TABLE.iter().find(|builtin| builtin.name == name).unwrap().run)(call, args).unwrap()
}

/// The position that a type error blames.
fn blamed(exception: Value) -> Option<usize> {
    match exception.as_record()?.fields().first()?.resolve().as_record()?.fields() {
        [kind, _, _, _, position, _] if *kind == atom!("type") => Some(position.as_small()? as usize),
        _ => None,
    }
}

/// Tries each sample after those that are `chosen`, and goes on from those that pass their type check.
fn explore(call: &mut Call, builtin: &Builtin, chosen: &mut Vec<usize>) {
    let samples = (0..builtin.inputs).map(|index| chosen.get(index).copied().unwrap_or(0));
    let args: Vec<Value> = samples.map(|sample| SAMPLES[sample](call)).collect();
    let is_settled = match (builtin.run)(call, &args) {
        Ok(result) => {
            assert_ne!(result, Value::NONE, "{} on samples {chosen:?}", builtin.name);
            false
        }
        Err(Stop::Wait(variable)) => {
            assert!(variable.is_variable(), "{} on samples {chosen:?}", builtin.name);
            true
        }
        Err(Stop::Apply(_)) => {
            assert!(builtin.applies, "{} on samples {chosen:?}", builtin.name);
            false
        }
        Err(Stop::Raise(exception)) => blamed(exception).is_some_and(|position| position <= chosen.len()),
        Err(_) => false,
    };
    if !is_settled && chosen.len() < builtin.inputs {
        for sample in 0..if chosen.len() < FULLY_TRIED { SAMPLES.len() } else { FEW } {
            chosen.push(sample);
            explore(call, builtin, chosen);
            chosen.pop();
        }
    }
}

/// Stands in for the runtime around a scheduler that runs one job and no thread.
struct Bare;

impl Supervisor for Bare {
    fn thread_ended(&self, _: &mut Worker, _: Identity, _: Option<Failure>) {}
    fn is_termination(&self, _: Value) -> bool {
        false
    }
    fn pause(&self, _: &mut Worker) {}
    fn idle(&self, _: &mut Worker, _: crate::scheduler::Prospect) {}
    fn halted(&self, _: &[Task]) {}
}

impl Engine for Bare {
    fn run(&mut self, _: &mut Worker, _: Task, _: Option<Value>) -> Outcome {
        Outcome::Ended
    }
}

impl Evaluator for Bare {
    fn compile_text(&self, _: &mut Worker, _: Compilation) -> Compiled {
        Compiled::default()
    }

    fn base_names(&self) -> Vec<&'static str> {
        Vec::new()
    }
}

impl Loader for Bare {
    fn library(&self, _: &mut Worker, _: &str) -> Option<Value> {
        None
    }

    fn file(&self, _: &mut Worker, _: &Path) -> Result<Value, LoadError> {
        Err(LoadError::Refused)
    }

    fn loaded(&self, _: &Mutator) -> Vec<(Value, &'static str, Option<&'static str>)> {
        Vec::new()
    }

    fn open(&self, _: Value) -> Option<(Arc<Procedure>, Vec<Value>)> {
        None
    }

    fn close(&self, _: &mut Worker, _: Arc<Procedure>, _: &FxHashMap<u32, Value>, _: u32) -> Value {
        Value::UNIT
    }

    fn copy(&self, _: &mut Mutator, closure: Value, _: &dyn Fn(Value) -> Value) -> Value {
        closure
    }
}

fn survives(builtin: &'static Builtin) -> bool {
    let heap = Heap::new(HeapOptions::with_limit(1 << 18));
    let options =
        Options { workers: 1, seed: Some(0), max_steps: None, list_lazy_threads: false, stack_bytes: 0 };
    let scheduler = Scheduler::new(options, heap);
    let (finished, outcome) = mpsc::channel();
    scheduler.post(move |worker| {
        let sinks = [(); 2].map(|()| Some(Box::new(io::sink()) as _));
        let (sources, loader) = (Arc::default(), Weak::<Bare>::new());
        let services =
            &Services::new(signatures(), worker.scheduler(), None, sources, loader, Vec::new(), sinks);
        services.set_input(Box::new(io::empty()));
        explore(&mut Call { worker, services }, builtin, &mut Vec::new());
        worker.scheduler().halt(crate::scheduler::Halt::Shutdown);
        finished.send(()).unwrap();
    });
    for worker in scheduler.start(Arc::new(Bare), || Box::new(Bare)).unwrap() {
        worker.join().ok();
    }
    outcome.try_recv().is_ok()
}

#[test]
fn no_built_in_panics_or_hangs() {
    let tried =
        TABLE.into_iter().filter(|builtin| !SKIPPED.iter().any(|start| builtin.name.starts_with(start)));
    let panicked: Vec<&str> =
        tried.filter(|builtin| !survives(builtin)).map(|builtin| builtin.name).collect();
    assert_eq!(panicked, [""; 0]);
}
