//! Taking and releasing a lock that no other thread wants, by the steps of the library's `Lock::take` and
//! `Lock::release`. Every other case is left to their built-ins.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};

use super::instructions::Covered;
use super::paths::{Flow, Then};
use super::sort::{Operand, Sort};
use super::state::Known;
use super::{MEMORY, Translator};
use crate::library::slots::{LOCK_FREE, LOCK_HELD, LOCK_OWNER, LOCK_STATE};
use crate::store::{Kind, Value};
use crate::vm::native::block::Block;

const OWNER_OFFSET: i32 = 8 * (1 + LOCK_OWNER as i32);

impl Translator {
    pub(super) fn take_lock(&mut self, guard: Operand, then: Then) -> Flow<Covered> {
        self.attempt(|this| {
            let (lock, thread) = this.lock_and_thread(guard)?;
            let is_own = this.plainly_owns(lock, Kind::Lock);
            this.check(is_own);
            // A thread has a handle from its first lock on. Only a young one in an old lock needs the write barrier.
            this.check_boxed(thread);
            let [is_lock_young, is_thread_young] = [lock, thread].map(|pointer| this.is_young(pointer));
            let needs_no_barrier =
                ins!(this).icmp(IntCC::UnsignedGreaterThanOrEqual, is_lock_young, is_thread_young);
            this.check(needs_no_barrier);
            let is_taken = this.replace_state(lock, LOCK_FREE, LOCK_HELD);
            this.check(is_taken);
            this.set_owner(lock, thread);
            this.conclude(then, Known::Constant(Value::TRUE))
        })?;
        self.chill();
        Ok(false)
    }

    /// `hold` is what taking it gave.
    pub(super) fn release_lock(&mut self, guard: Operand, hold: Operand, then: Then) -> Flow<Covered> {
        self.attempt(|this| {
            let hold = this.word(hold.known);
            let was_taken = this.is_word(hold, Value::TRUE);
            this.check(was_taken);
            let (lock, thread) = this.lock_and_thread(guard)?;
            // Only the holder writes the owner, and this thread is the holder.
            let nobody = this.constant(Value::NONE);
            this.set_owner(lock, nobody);
            let is_released = this.replace_state(lock, LOCK_HELD, LOCK_FREE);
            this.when(is_released, |this| this.conclude(then, Known::Constant(Value::UNIT)));
            // There is a line. The slot held this before, so it needs no barrier.
            this.chill();
            this.set_owner(lock, thread);
            this.miss()
        })?;
        self.chill();
        Ok(false)
    }

    fn lock_and_thread(&mut self, guard: Operand) -> Flow<(ir::Value, ir::Value)> {
        self.note_effect();
        let (lock, shared) = (self.expect(guard.known, Sort::Object(Kind::Lock))?, self.shared());
        Ok((self.word(lock), ins!(self).load(I64, MEMORY, shared, Block::THREAD)))
    }

    /// Release pairs with the acquire in `Lock::owner`, which goes on to read the handle. On x86-64 each store is.
    fn set_owner(&mut self, lock: ir::Value, owner: ir::Value) {
        if cfg!(target_arch = "x86_64") {
            ins!(self).store(MEMORY, owner, lock, OWNER_OFFSET);
        } else {
            let address = ins!(self).iadd_imm_s(lock, i64::from(OWNER_OFFSET));
            ins!(self).atomic_store(MEMORY, owner, address);
        }
    }

    /// Whether the compare-and-swap has succeeded. It is SeqCst, as the library's is.
    fn replace_state(&mut self, lock: ir::Value, old: Value, new: Value) -> ir::Value {
        let ([expected, new], address) = (
            [old, new].map(|state| self.constant(state)),
            ins!(self).iadd_imm_s(lock, 8 * (1 + LOCK_STATE as i64)),
        );
        let found = ins!(self).atomic_cas(MEMORY, address, expected, new);
        self.is_word(found, old)
    }
}
