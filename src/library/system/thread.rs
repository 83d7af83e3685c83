//! The module `Thread`.

use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::errors;
use crate::library::fault::Fault;
use crate::library::params::{Determined, params};
use crate::library::stop::Stop;
use crate::scheduler::{Handle, Identity, Priority, ThreadState};
use crate::store::{Atom, Feature, Kind, Record, Value, atom};

params! {
    Handle, "Thread", |value| Self::of(value);
    Priority, "Atom [low medium high]", |value| match value.as_atom().map(Atom::text) {
        Some("low") => Some(Self::Low),
        Some("medium") => Some(Self::Medium),
        Some("high") => Some(Self::High),
        _ => None,
    };
}

/// What `Thread.terminate` raises.
pub fn termination(heap: &mut crate::store::Mutator) -> Value {
    let cause = heap.tuple(atom!("kernel"), &[atom!("terminate")]);
    errors::system(heap, cause)
}

/// Whether this is what `Thread.terminate` raises. A thread may die of it silently.
pub fn is_termination(exception: Value) -> bool {
    let first_field = |value: Value, label| {
        let record: Record = value.resolve().as_record().filter(|record| record.label() == label)?;
        record.get(Feature::position(0))
    };
    let reason =
        first_field(exception, atom!("system")).and_then(|cause| first_field(cause, atom!("kernel")));
    reason.is_some_and(|reason| reason.resolve() == atom!("terminate"))
}

fn priority_name(identity: Identity) -> Value {
    match identity.priority() {
        Priority::Low => atom!("low"),
        Priority::Medium => atom!("medium"),
        Priority::High => atom!("high"),
    }
}

/// Lets the caller go on only when the thread can take no further step without heeding the injection.
fn inject(call: &mut Call, thread: Handle, exception: Value, is_termination: bool) -> Result<(), Fault> {
    call.may_change(thread.object())?;
    if thread.value() == call.worker.current() {
        return Err(Stop::Raise(exception).into());
    }
    let receipt =
        if is_termination { thread.terminate(call, exception) } else { thread.inject(call, exception) };
    // A thread that has ended binds no receipt.
    let receipt = receipt.unwrap_or_else(|| call.variable());
    Err(call
        .continue_with("Kernel.awaitReceipt", &[thread.value(), receipt, Value::bool(is_termination)])
        .into())
}

fn yield_slice(call: &mut Call) -> Result<(), Fault> {
    call.worker.give_up_slice();
    Err(Stop::Yield.into())
}

/// Ends a built-in by letting the other threads run first.
pub(super) fn yield_once(call: &mut Call) -> Result<(), Fault> {
    let has_yielded = call.variable();
    Err(call.continue_with("Kernel.yieldOnce", &[has_yielded]).into())
}

builtins! {
    fn "Thread.is"(_, value: Determined) -> bool { Ok(value.0.is(Kind::Thread)) }
    fn "Thread.this"(call) -> Value { Ok(call.worker.this_thread().value()) }
    fn "Thread.state"(_, thread: Handle) -> Value {
        Ok(match thread.state() {
            ThreadState::Runnable => atom!("runnable"),
            ThreadState::Blocked => atom!("blocked"),
            ThreadState::Terminated => atom!("terminated"),
        })
    }
    fn "Thread.getPriority"(_, thread: Handle) -> Value { Ok(priority_name(thread.identity())) }
    fn "Thread.getThisPriority"(call) -> Value { Ok(priority_name(Identity::of(call.worker.current()))) }
    fn "Thread.setPriority"(call, thread: Handle, priority: Priority) {
        call.may_change(thread.object())?;
        thread.set_priority(call, priority);
        Ok(())
    }
    fn "Thread.setThisPriority"(call, priority: Priority) {
        call.worker.this_thread().set_priority(call, priority);
        Ok(())
    }
    fn "Thread.isSuspended"(_, thread: Handle) -> bool { Ok(thread.is_suspended()) }
    #[applies]
    fn "Thread.suspend"(call, thread: Handle) {
        call.may_change(thread.object())?;
        thread.suspend(call);
        Err(call.continue_with("Kernel.awaitSuspension", &[thread.value()]).into())
    }
    fn "Thread.resume"(call, thread: Handle) {
        call.may_change(thread.object())?;
        thread.resume(call);
        Ok(())
    }
    #[applies]
    fn "Thread.injectException"(call, thread: Handle, exception: Determined) {
        inject(call, thread, exception.0, false)
    }
    #[applies]
    fn "Thread.terminate"(call, thread: Handle) {
        let exception = termination(call);
        inject(call, thread, exception, true)
    }
    #[applies]
    fn "Thread.preempt"(call, thread: Handle) {
        if thread.value() == call.worker.current() { yield_once(call) } else { Ok(()) }
    }

    fn "Kernel.awaitSuspension"(call, thread: Handle) {
        if thread.is_running() && thread.is_suspended() { yield_slice(call) } else { Ok(()) }
    }
    fn "Kernel.awaitReceipt"(call, thread: Handle, receipt: Value, may_have_ended: bool) {
        // In this order, since a thread binds the receipt before it ends.
        let (is_running, has_ended) = (thread.is_running(), thread.state() == ThreadState::Terminated);
        match receipt.resolve().is_variable() {
            true if is_running => yield_slice(call),
            true if has_ended && !may_have_ended => errors::raise_kernel(call, &[atom!("deadThread"), thread.value()]),
            _ => Ok(()),
        }
    }
    fn "Kernel.yieldOnce"(call, has_yielded: Value) {
        let is_first_try = has_yielded.resolve().is_variable();
        call.tell(has_yielded, Value::UNIT)?;
        if is_first_try { yield_slice(call) } else { Ok(()) }
    }
}
