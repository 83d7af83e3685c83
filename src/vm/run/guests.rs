//! Running a guest: another thread's turn in the middle of one that waits. The scheduler says which, and when.

use super::{Context, Handler};
use crate::scheduler::Visit;
use crate::store::Value;

impl Context<'_> {
    /// Says whether guests have changed the variable that the running thread needs, so that it must try again.
    #[inline(always)]
    pub(in crate::vm) fn host(&mut self, awaited: Value) -> bool {
        if !self.core.stack.may_shelve() {
            self.call.worker.refuse_guests();
            return false;
        }
        while let Some(visit) = self.call.worker.invite(awaited) {
            if !self.run_guest(visit, |context| context.cursor.at.handler()) {
                return false;
            }
            if awaited.unchanged().is_none() {
                return true;
            }
        }
        false
    }

    /// Loads the guest, lets it go on with the handler that `begin` gives, and sees it off. It loses the host's cursor.
    #[inline(never)]
    pub(in crate::vm) fn run_guest(
        &mut self,
        visit: Visit,
        begin: impl FnOnce(&mut Self) -> Handler,
    ) -> bool {
        self.core.stack.shelve();
        self.cursor = self.core.load(&mut self.call, visit.guest);
        begin(self)(self.cursor.at, self.cursor.frame, self);
        let outcome = self.finish_turn();
        self.core.stack.unshelve();
        self.call.worker.see_off(visit, outcome)
    }
}
