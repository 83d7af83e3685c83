//! Runs Cranelift, and keeps the code that it makes with all that the code refers to.

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use rustc_hash::FxHashMap;

use super::Order;
use super::pages::Pages;
use super::translate::{self, Belongings, Conventions};
use super::version::Native;
use crate::vm::Pace;

/// The check of the machine's stack comes before a call, so a callee may go this far beyond the limit.
const LARGEST_FRAME_BYTES: u32 = 2048;

pub struct Compiler {
    isa: OwnedTargetIsa,
    context: Context,
    pages: Pages,
    conventions: Conventions,
    /// By the number of arguments.
    doorways: FxHashMap<usize, usize>,
    belongings: Vec<Belongings>,
}

impl Compiler {
    /// There is none if Cranelift does not know the processor, or the system refuses executable memory.
    pub fn new() -> Option<Self> {
        let mut flags = settings::builder();
        let chosen = [
            ("opt_level", "speed"),
            // For the block's address.
            ("enable_pinned_reg", "true"),
            // Tail calls need it.
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
            ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        ];
        chosen.into_iter().try_for_each(|(name, value)| flags.set(name, value)).ok()?;
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        let mut compiler = Self {
            conventions: Conventions { of_rust: isa.default_call_conv(), preserver: 0 },
            isa,
            context: Context::new(),
            pages: Pages::default(),
            doorways: FxHashMap::default(),
            belongings: Vec::new(),
        };
        compiler.conventions.preserver = compiler.emit(compiler.conventions.preserver())?;
        Some(compiler)
    }

    pub fn compile(&mut self, order: Order, pace: Pace) -> Option<Native> {
        let (function, belongings) = translate::routine(order, pace, self.conventions)?;
        let count = order.mode.passed(order.entry.routine().arity);
        let doorway = match self.doorways.get(&count) {
            Some(doorway) => *doorway,
            None => self.emit(self.conventions.doorway(count))?,
        };
        self.doorways.insert(count, doorway);
        let code = self.emit(function)?;
        self.belongings.push(belongings);
        Some(Native { code, doorway })
    }

    fn emit(&mut self, function: Function) -> Option<usize> {
        self.context.clear();
        self.context.func = function;
        let compiled = self.context.compile(&*self.isa, &mut ControlPlane::default());
        debug_assert!(compiled.is_ok(), "{compiled:?}");
        let buffer = &compiled.ok()?.buffer;
        // All calls are indirect. A relocation would be for a processor that lacks an instruction.
        let is_usable =
            buffer.relocs().is_empty() && buffer.frame_layout()?.frame_to_fp_offset <= LARGEST_FRAME_BYTES;
        is_usable.then(|| self.pages.add(buffer.data()))?
    }
}
