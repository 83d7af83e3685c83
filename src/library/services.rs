//! What the built-ins of one runtime share.

use std::io::Write;
use std::path::Path;

use super::console::Console;
use super::system::World;
use super::{builtin_count, table};
use crate::diagnostic::Sources;
use crate::scheduler::Worker;
use crate::store::{Atom, Heap, Kind, Mutator, Value};
use crate::sync::plain::{Arc, Mutex, OnceLock, Weak};

/// Compiles and links code. The runtime provides it, since it takes an engine.
pub trait Loader: Send + Sync {
    /// A library name's value: a module such as `List`, or an alias such as `Map`. It is determined.
    fn library(&self, worker: &mut Worker, name: &str) -> Option<Value>;

    /// A function of no arguments that evaluates the expression in this source file.
    fn file(&self, worker: &mut Worker, path: &Path) -> Result<Value, LoadError>;
}

pub enum LoadError {
    Unreadable(std::io::Error),
    /// The file's mistakes have been reported.
    Refused,
}

pub struct Services {
    pub sources: Arc<Sources>,
    pub loader: Weak<dyn Loader>,
    /// What follows `--` on the command line.
    pub arguments: Vec<String>,
    pub host: Option<Weak<dyn super::Host>>,
    pub(super) console: Console,
    pub(super) world: World,
    /// By their index in the table.
    builtins: Box<[OnceLock<Value>]>,
    permanent: Mutex<Mutator>,
}

impl Services {
    pub fn new(
        heap: Arc<Heap>,
        sources: Arc<Sources>,
        loader: Weak<dyn Loader>,
        arguments: Vec<String>,
        stdout: Box<dyn Write + Send>,
        stderr: Box<dyn Write + Send>,
    ) -> Self {
        Self {
            sources,
            loader,
            arguments,
            host: None,
            console: Console::new(stdout, stderr),
            world: World::default(),
            builtins: (0..builtin_count()).map(|_| OnceLock::new()).collect(),
            permanent: Mutex::new(Mutator::permanent(heap)),
        }
    }

    /// This runtime's one permanent value for the built-in with this name.
    pub fn builtin(&self, name: &str) -> Option<Value> {
        let (index, builtin) = table::find(name)?;
        Some(*self.builtins[index].get_or_init(|| {
            let slots = [Value::small(index as i64), Value::atom(Atom::new(name))];
            let arity = builtin.arity() as u16;
            self.permanent.lock().object_with(Kind::Builtin, arity, slots.len(), |slot| slots[slot]).value()
        }))
    }

    /// Shows the browser's unwritten lines to the viewer. See [`Console::set_viewer`].
    pub fn set_viewer(&self, viewer: super::Viewer, max_waiting: usize) {
        self.console.set_viewer(viewer, max_waiting);
    }

    /// A time slice is over, or the worker is about to sleep.
    #[inline]
    pub fn pause(&self, worker: &mut Worker) {
        self.console.pause(worker);
    }

    /// The program has ended: writes what is still browsed.
    pub fn finish(&self, heap: &mut Mutator) {
        self.console.finish(heap);
    }

    /// Why standard output could not be written, if not because its reader had gone.
    pub fn output_fault(&self) -> Option<String> {
        self.console.fault()
    }

    /// Writes to standard error, after all that has been written to standard output.
    pub fn report(&self, text: &str) {
        self.console.report(text);
    }
}
