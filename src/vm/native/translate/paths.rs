//! Paths through the code: how one parts, is put aside, and ends.

use cranelift_codegen::ir::{self, BlockArg, InstBuilder};

use super::Translator;
use super::state::{Known, State};
use crate::store::Value;
use crate::vm::bytecode::{Reg, Target};
use crate::vm::code::Address;
use crate::vm::native::helpers;
use crate::vm::operators::Afterwards;

/// A block that has no last instruction yet, and what is known at its end.
#[derive(Clone)]
pub struct Path {
    pub block: ir::Block,
    /// It is rarely taken, so its code goes out of the way.
    pub is_cold: bool,
    pub state: State,
}

/// There is no current path any more: it has left, or been put aside for a later instruction.
pub struct Ended;

pub type Flow<T = ()> = Result<T, Ended>;

#[derive(Default)]
pub struct Misses {
    paths: Vec<Path>,
    /// The next check may fail to the same block as the last, since all that was known then still holds.
    pub can_share: bool,
}

/// What becomes of an operator's result.
#[derive(Clone, Copy)]
pub enum Then {
    Store(Reg),
    /// Go on if it is true, and else jump.
    Test(Target),
    Drop,
    /// It was called as a procedure.
    Answer,
    /// The same, and it has no output.
    Return,
    /// The same, and this is its last argument, which is not `NONE`.
    Bind(Known),
}

impl From<Afterwards> for Then {
    fn from(afterwards: Afterwards) -> Self {
        match afterwards {
            Afterwards::Store(dst) => Self::Store(dst),
            Afterwards::Test(otherwise) => Self::Test(otherwise),
            Afterwards::Drop => Self::Drop,
        }
    }
}

fn block_arguments(values: &[ir::Value]) -> Vec<BlockArg> {
    values.iter().copied().map(BlockArg::Value).collect()
}

impl Translator {
    pub(super) fn new_block(&mut self) -> ir::Block {
        let block = self.function.dfg.make_block();
        self.function.layout.append_block(block);
        if self.path.is_cold {
            self.function.layout.set_cold(block);
        }
        block
    }

    pub(super) fn jump(&mut self, block: ir::Block, arguments: &[ir::Value]) {
        ins!(self).jump(block, &block_arguments(arguments));
    }

    /// Goes on in a new block if the condition holds, and else jumps.
    pub(super) fn unless_jump(&mut self, holds: ir::Value, otherwise: ir::Block, arguments: &[ir::Value]) {
        let next = self.new_block();
        ins!(self).brif(holds, next, &[], otherwise, &block_arguments(arguments));
        self.path.block = next;
    }

    /// Goes on if the condition holds, and gives the path on which it does not.
    pub(super) fn fork(&mut self, holds: ir::Value) -> Path {
        let other = Path { block: self.new_block(), ..self.path.clone() };
        self.unless_jump(holds, other.block, &[]);
        other
    }

    pub(super) fn put_aside(&mut self) -> Path {
        Path { state: std::mem::take(&mut self.path.state), ..self.path }
    }

    pub(super) fn resume(&mut self, path: Path) {
        (self.path, self.misses.can_share) = (path, false);
    }

    /// Marks the rest of the current path as rarely taken.
    pub(super) fn chill(&mut self) {
        if !std::mem::replace(&mut self.path.is_cold, true) {
            if self.function.layout.first_inst(self.path.block).is_some() {
                let rest = self.new_block();
                self.jump(rest, &[]);
                self.path.block = rest;
            }
            self.function.layout.set_cold(self.path.block);
        }
    }

    /// Follows a `way` that ends each of its paths, and writes no register before its last check. Goes on where
    /// one of its checks has failed, if any can.
    pub(super) fn attempt(&mut self, way: impl FnOnce(&mut Self) -> Flow) -> Flow {
        let outer = std::mem::take(&mut self.misses);
        let outcome = way(self);
        debug_assert!(outcome.is_err(), "an attempt ends its path");
        let misses = std::mem::replace(&mut self.misses, outer);
        self.join(misses.paths)
    }

    /// Within an attempt: goes on if the condition holds.
    pub(super) fn check(&mut self, holds: ir::Value) {
        match self.misses.paths.last() {
            Some(last) if self.misses.can_share => self.unless_jump(holds, last.block, &[]),
            _ => {
                let other = self.fork(holds);
                self.misses.paths.push(other);
                self.misses.can_share = true;
            }
        }
    }

    pub(super) fn check_not(&mut self, fails: ir::Value) {
        let holds = ins!(self).icmp_imm_s(ir::condcodes::IntCC::Equal, fails, 0);
        self.check(holds);
    }

    /// A check that is known to fail.
    pub(super) fn miss<T>(&mut self) -> Flow<T> {
        let path = self.put_aside();
        self.misses.paths.push(path);
        self.misses.can_share = false;
        Err(Ended)
    }

    pub(super) fn go_to(&mut self, at: Address) -> Flow {
        let path = self.put_aside();
        self.activation().arrivals[at.index() as usize].push(path);
        Err(Ended)
    }

    pub(super) fn go_on(&mut self) -> Flow {
        self.go_to(self.at.next())
    }

    pub(super) fn put(&mut self, dst: Reg, known: Known) -> Flow {
        self.set(dst, known);
        self.go_on()
    }

    /// Ends the current path with `then` where the condition holds, and goes on where it does not.
    pub(super) fn when(&mut self, holds: ir::Value, then: impl FnOnce(&mut Self) -> Flow) {
        let other = self.fork(holds);
        then(self).ok();
        self.resume(other);
    }

    pub(super) fn conclude(&mut self, then: Then, result: Known) -> Flow {
        match (then, result) {
            (Then::Store(dst), _) => self.put(dst, result),
            (Then::Test(otherwise), Known::Truth(holds)) => {
                self.when(holds, Self::go_on);
                self.go_to(self.at.jump(otherwise))
            }
            (Then::Test(otherwise), Known::Constant(Value::FALSE)) => self.go_to(self.at.jump(otherwise)),
            (Then::Test(_), Known::Word(truth)) => {
                let holds = self.is_word(truth, Value::TRUE);
                self.conclude(then, Known::Truth(holds))
            }
            (Then::Test(_) | Then::Drop, _) => self.go_on(),
            (Then::Answer, _) => self.answer(result),
            (Then::Return, _) => self.answer(Known::NONE),
            (Then::Bind(target), _) => {
                self.bind_through(helpers::tell_result as *const (), target, result)?;
                self.answer(Known::NONE)
            }
        }
    }
}
