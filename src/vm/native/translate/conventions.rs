//! How native code is called, and the two small routines that join it to Rust.
//!
//! A routine takes its closure and its arguments, and gives one word. A register that Cranelift never
//! allocates holds the address of the [`Block`].

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, AbiParam, Function, InstBuilder, Signature, UserFuncName};
use cranelift_codegen::isa::CallConv;

use super::MEMORY;
use crate::vm::native::block::Block;

#[derive(Clone, Copy)]
pub struct Conventions {
    /// That of `extern "C"`.
    pub of_rust: CallConv,
    /// The address of the [`preserver`](Self::preserver).
    pub preserver: usize,
}

fn signature(call_conv: CallConv, parameters: usize, results: usize) -> Signature {
    let words = |count| vec![AbiParam::new(I64); count];
    Signature { params: words(parameters), returns: words(results), call_conv }
}

/// A function with its first block, and its parameters.
pub(super) fn start(signature: Signature) -> (Function, ir::Block, Vec<ir::Value>) {
    let count = signature.params.len();
    let mut function = Function::with_name_signature(UserFuncName::default(), signature);
    let block = function.dfg.make_block();
    function.layout.append_block(block);
    let parameters = (0..count).map(|_| function.dfg.append_block_param(block, I64)).collect();
    (function, block, parameters)
}

impl Conventions {
    pub(super) fn of_routines(arguments: usize) -> Signature {
        signature(CallConv::Tail, 1 + arguments, 1)
    }

    /// A helper takes the block first.
    pub(super) fn of_helpers(self, arguments: usize) -> Signature {
        signature(self.of_rust, 1 + arguments, 1)
    }

    pub(super) fn of_preserver() -> Signature {
        signature(CallConv::PreserveAll, 2, 0)
    }

    /// Calls a helper with one argument, and leaves its result in the block. It changes no register, so that a
    /// call which is rarely made does not drive a loop's values out of theirs.
    pub fn preserver(self) -> Function {
        let (mut function, block, parameters) = start(Self::of_preserver());
        let helper = function.import_signature(self.of_helpers(1));
        let mut cursor = FuncCursor::new(&mut function).at_bottom(block);
        let shared = cursor.ins().get_pinned_reg(I64);
        let call = cursor.ins().call_indirect(helper, parameters[0], &[shared, parameters[1]]);
        let answer = cursor.func.dfg.first_result(call);
        cursor.ins().store(MEMORY, answer, shared, Block::ANSWER);
        cursor.ins().return_(&[]);
        function
    }

    /// Rust calls it with the block, a routine's code, its closure, and the address of so many arguments.
    pub fn doorway(self, arguments: usize) -> Function {
        let (mut function, block, parameters) = start(signature(self.of_rust, 4, 1));
        let routine = function.import_signature(Self::of_routines(arguments));
        let mut cursor = FuncCursor::new(&mut function).at_bottom(block);
        // Rust expects the register to be as it was.
        let saved = cursor.ins().get_pinned_reg(I64);
        cursor.ins().set_pinned_reg(parameters[0]);
        let mut passed = vec![parameters[2]];
        passed.extend(
            (0..arguments).map(|index| cursor.ins().load(I64, MEMORY, parameters[3], 8 * index as i32)),
        );
        let call = cursor.ins().call_indirect(routine, parameters[1], &passed);
        let result = cursor.func.dfg.first_result(call);
        cursor.ins().set_pinned_reg(saved);
        cursor.ins().return_(&[result]);
        function
    }
}
