//! Runs propagators: reads their variables' domains, applies their [rules](super::rules), and narrows the variables.

use std::cell::RefCell;

use super::rules::{self, Failed, Operands, Progress, Rule};
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::errors;
use crate::library::stop::Stop;
use crate::store::{Domain, Mutator, Propagator, Value};

/// A turn runs about this many propagators, so that other threads, limits and collections get theirs.
const RUNS_PER_TURN: u32 = 512;

#[derive(Default)]
struct Runner {
    operands: Operands,
    /// The domains as they were read, in their stored form. An integer has `NONE`.
    before: Vec<Value>,
}

impl Runner {
    /// With this OS thread's buffers.
    fn with<T>(work: impl FnOnce(&mut Self) -> T) -> T {
        thread_local! {
            static RUNNER: RefCell<Runner> = RefCell::default();
        }
        RUNNER.with_borrow_mut(work)
    }

    #[inline(always)]
    fn run(
        &mut self,
        heap: &mut Mutator,
        rule: Rule,
        constants: &[i64],
        values: &[Value],
    ) -> Result<Progress, Failed> {
        let Self { operands, before } = self;
        if before.len() != values.len() {
            before.resize(values.len(), Value::NONE);
            operands.domains.resize(values.len(), Domain::EMPTY);
            operands.identities.resize(values.len(), 0);
        }
        let places = before.iter_mut().zip(&mut operands.domains).zip(&mut operands.identities);
        for (value, ((stored, domain), identity)) in values.iter().zip(places) {
            (*identity, *stored, *domain) = match value.unbound() {
                Ok(variable) => {
                    let stored = variable.stored_domain();
                    (variable.value().bits(), stored, Domain::of(stored))
                }
                Err(value) => (value.bits(), Value::NONE, Domain::single(value.as_small().ok_or(Failed)?)),
            };
        }
        operands.to_unify.clear();
        let progress = rules::propagate(rule, constants, operands)?;
        for ((value, &old), new) in values.iter().zip(&*before).zip(&operands.domains) {
            if old != Value::NONE && !new.is_stored_as(old) {
                heap.constrain(*value, new).map_err(|_| Failed)?;
            }
        }
        for &(first, second) in &operands.to_unify {
            heap.unify(values[first], values[second]).map_err(|_| Failed)?;
        }
        Ok(progress)
    }

    /// Works off the agenda, and returns the runs that were left.
    fn propagate(&mut self, heap: &mut Mutator, mut runs: u32) -> Result<u32, Failed> {
        // In a space only the propagator itself can change its variables while it runs.
        let is_alone = heap.is_in_space();
        while runs > 0
            && let Some(propagator) = heap.next_on_agenda()
        {
            let Some(rule) = Rule::of(propagator.rule()).filter(|_| !propagator.is_entailed()) else {
                continue;
            };
            runs -= 1;
            if !is_alone {
                propagator.rest(heap);
            }
            match self.run(heap, rule, propagator.constants(), propagator.operands()) {
                Ok(Progress::Entailed) => propagator.retire(heap),
                Ok(Progress::Fixpoint) if is_alone => propagator.rest(heap),
                Ok(Progress::Fixpoint) => {}
                Ok(Progress::Unfinished) if is_alone => heap.put_on_agenda(propagator),
                Ok(Progress::Unfinished) => heap.wake_propagator(propagator),
                Err(Failed) => {
                    propagator.retire(heap);
                    while is_alone && heap.next_on_agenda().is_some() {}
                    return Err(Failed);
                }
            }
        }
        Ok(runs)
    }
}

/// Runs a new propagator once, and keeps it unless it is entailed. Each operand has a domain.
pub fn post(call: &mut Call, rule: Rule, constants: &[i64], operands: &[Value]) -> Result<(), Stop> {
    let operands: Vec<Value> = operands.iter().map(|operand| call.localise(*operand)).collect();
    let outcome = Runner::with(|runner| runner.run(call, rule, constants, &operands));
    let progress = outcome.map_err(|Failed| Stop::Raise(errors::unsatisfiable(call)))?;
    if progress != Progress::Entailed {
        let event = |operand| rules::event(rule, constants, operand);
        let propagator = Propagator::new(call, rule as u16, constants, &operands, event);
        // At the top level another core may have narrowed a variable before the propagator waited on it.
        match progress {
            Progress::Fixpoint if call.is_in_space() => propagator.rest(call),
            _ => call.propagating(Value::NIL, |heap| heap.put_on_agenda(propagator)),
        }
    }
    Ok(())
}

builtins! {
    fn "Kernel.propagate"(call, agenda: Value) {
        let outcome = call.propagating(agenda, |heap| Runner::with(|runner| runner.propagate(heap, RUNS_PER_TURN)));
        call.worker.spend(RUNS_PER_TURN - outcome.unwrap_or(0));
        match (outcome, call.space()) {
            (Ok(_), _) => {}
            (Err(Failed), Some(space)) => space.fail(call),
            (Err(Failed), None) => return Err(Stop::Raise(errors::unsatisfiable(call)).into()),
        }
        Ok(())
    }
}
