//! A `lock` runs its body in place, with no closure and no call.

use super::{Lowering, Then};
use crate::library::catalogue;
use crate::store::Value;
use crate::vm::bytecode::{BuiltinCall, Op, Reg};
use crate::vm::compile::Step;
use crate::vm::compile::section::Section;

impl<'k> Lowering<'_, '_, 'k> {
    /// An injected exception may arrive before any instruction. So the handler covers the very next one after
    /// the lock is taken, and runs up to the release without a break.
    pub(super) fn lock(&mut self, section: Section<'k>, then: Then<'k>) {
        let (span, guard) = (self.span, self.register(section.guard));
        let [catch, entered, end] = [(); 3].map(|()| self.new_label());
        let hold = self.kernel_builtin("takeLock", &[guard]);
        let outer = self.handler.replace(catch);
        // In a seeded run, that next one has been emitted already.
        if let Some(last) = self.draft.items.last_mut()
            && matches!(last.step, Step::Op(Op::Checkpoint))
        {
            last.handler = self.handler;
        }
        for value in [Value::TRUE, Value::FALSE] {
            self.emit(Op::IfIsNot { a: hold, value, otherwise: entered });
        }
        self.kernel_builtin("enterTurn", &[hold]);
        self.place(entered);
        // The handler only raises again, so the body's variables need not be made real for it.
        self.block(section.body, Then::GoOn);
        self.span = span;
        self.kernel_builtin("releaseLock", &[guard, hold]);
        self.push(Step::EndTry);
        self.handler = outer;
        self.emit(Op::Jump { to: end });

        self.place(catch);
        let exception = self.define(|dst| Op::Catch { dst });
        self.is_shielded = true;
        self.kernel_builtin("releaseLock", &[guard, hold]);
        self.is_shielded = false;
        self.emit(Op::Raise { a: exception, again: true });
        self.place(end);
        self.conclude(then);
    }

    fn kernel_builtin(&mut self, field: &str, arguments: &[Reg]) -> Reg {
        let found = catalogue::builtins_of("Kernel").find(|(name, _)| *name == field);
        let (_, builtin) = found.expect("the library has the steps of a lock");
        let call = Box::new(BuiltinCall { builtin, arguments: arguments.into() });
        self.define(|dst| Op::Builtin { dst, call })
    }
}
