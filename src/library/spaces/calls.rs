//! The module `Space`, and the built-ins behind `choice`, the parallel search and the store's chores.

use super::effects::take_out;
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::errors;
use crate::library::fault::Fault;
use crate::library::params::{Determined, params, part};
use crate::library::patience::await_permit;
use crate::library::procedures::procedure_arity;
use crate::library::stop::Stop;
use crate::scheduler::Identity;
use crate::store::{Kind, Link, Mutator, Shape, Space, Status, Value, atom};

/// What runs in a space, on its root.
struct Script(Value);
struct Count(i64);

params! {
    Space, "Space", |value| Self::of(value);
    Link, "Link", |value| Self::of(value);
    Script, "Unary Procedure", |value| {
        (procedure_arity(value) == Some(1) || value.is(Kind::Instance)).then_some(Self(value))
    };
    Count, "Positive Int", |value| value.as_small().filter(|count| *count > 0).map(Self);
}

/// Does an operation on the space, once no other worker has it.
#[inline]
fn on<T>(
    call: &mut Call,
    space: Space,
    work: impl FnOnce(&mut Mutator) -> Result<T, Stop>,
) -> Result<T, Fault> {
    let checked = |heap: &mut Mutator| match space.encloses(heap.home()) {
        true => refuse(heap, atom!("spaceAdmissible"), space),
        false => work(heap),
    };
    Ok(space.in_custody(call, checked).map_err(Stop::WaitQuiet)??)
}

/// The same for an operation that changes the space. On one of another family, that is an effect outside.
#[inline]
fn change<T>(
    call: &mut Call,
    space: Space,
    work: impl FnOnce(&mut Mutator) -> Result<T, Stop>,
) -> Result<T, Fault> {
    if call.space().is_some_and(|current| current.outermost() != space.outermost()) {
        await_permit(call)?;
    }
    on(call, space, work)
}

fn refuse<T>(heap: &mut Mutator, why: Value, space: Space) -> Result<T, Stop> {
    errors::raise_kernel(heap, &[why, space.value()])
}

#[inline]
fn once_stable(heap: &mut Mutator, space: Space) -> Result<Status, Stop> {
    match space.status() {
        Status::Running | Status::Suspended => Err(Stop::WaitQuiet(space.news(heap))),
        status => Ok(status),
    }
}

#[inline]
fn unless_merged(heap: &mut Mutator, space: Space) -> Result<(), Stop> {
    if space.is_merged() { refuse(heap, atom!("spaceMerged"), space) } else { Ok(()) }
}

/// Starts `{Script Root}` in a space that has neither failed nor been merged.
fn inject(call: &mut Call, space: Space, script: Script) -> Result<(), Fault> {
    let parent = Identity::of(call.worker.current());
    let identity = parent.child(parent.origin()).word();
    change(call, space, |heap| {
        unless_merged(heap, space)?;
        if !space.has_failed() {
            // A thread of a sibling must not hand over what is its own.
            let script = take_out(heap, script.0, space.parent())?;
            space.start(heap, identity, script);
        }
        Ok(())
    })?;
    call.worker.count_thread();
    Ok(())
}

#[inline]
fn commit(call: &mut Call, space: Space, first: i64, last: i64) -> Result<(), Fault> {
    change(call, space, |heap| {
        unless_merged(heap, space)?;
        let count = match once_stable(heap, space)? {
            Status::Failed => return Ok(()),
            Status::Alternatives(count) => count,
            _ => return refuse(heap, atom!("spaceNoChoice"), space),
        };
        if first > last {
            return refuse(heap, atom!("spaceAltOrder"), space);
        }
        if let Some(wrong) = [first, last].into_iter().find(|number| !(1..=count).contains(number)) {
            let fields = [atom!("spaceAltRange"), space.value(), Value::small(wrong), Value::small(count)];
            return errors::raise_kernel(heap, &fields);
        }
        space.commit(heap, first, last);
        Ok(())
    })
}

fn merge(heap: &mut Mutator, space: Space) -> Result<Value, Stop> {
    unless_merged(heap, space)?;
    if space.has_choice() && heap.space().is_some_and(Space::has_choice) {
        return errors::raise_kernel(heap, &[atom!("spaceDistributor")]);
    }
    let root = if space.has_failed() { None } else { space.merge(heap).ok() };
    root.ok_or_else(|| Stop::Raise(errors::failure_for(heap, atom!("fail"))))
}

builtins! {
    fn "Space.is"(_, value: Determined) -> bool { Ok(value.0.is(Kind::Space)) }
    fn "Space.new"(call, script: Script) -> Value {
        let space = Space::new(call);
        inject(call, space, script).map(|()| space.value())
    }
    fn "Space.ask"(call, space: Space) -> Value {
        on(call, space, |heap| Ok(match once_stable(heap, space)? {
            Status::Stuck | Status::Entailed => atom!("succeeded"),
            _ => space.answer(heap),
        }))
    }
    fn "Space.askVerbose"(call, space: Space) -> Value { on(call, space, |heap| Ok(space.answer(heap))) }
    fn "Space.clone"(call, space: Space) -> Value {
        on(call, space, |heap| {
            unless_merged(heap, space)?;
            once_stable(heap, space)?;
            Ok(space.clone_here(heap).value())
        })
    }
    fn "Space.commit"(call, space: Space, alternatives: Determined) {
        let range = alternatives.0.fields_if(Shape::tuple(atom!("#"), 2)).and_then(|pair| pair.try_into().ok());
        let [first, last] = range.unwrap_or([alternatives.0; 2]);
        let (first, last) = (part(call, first, 2)?, part(call, last, 2)?);
        commit(call, space, first, last)
    }
    fn "Space.commit1"(call, space: Space, alternative: i64) { commit(call, space, alternative, alternative) }
    fn "Space.commit2"(call, space: Space, first: i64, last: i64) { commit(call, space, first, last) }
    fn "Space.inject"(call, space: Space, script: Script) { inject(call, space, script) }
    fn "Space.kill"(call, space: Space) {
        change(call, space, |heap| {
            if !space.is_merged() {
                space.fail(heap);
            }
            Ok(())
        })
    }
    fn "Space.merge"(call, space: Space) -> Value { change(call, space, |heap| merge(heap, space)) }

    // Gives the variable that a commit binds to the number of an alternative.
    fn "Kernel.offer"(call, alternatives: Count) -> Value {
        match call.space() {
            None => Ok(call.services.choice_without_engine(call.worker)),
            Some(space) if space.has_choice() => errors::raise_kernel(call, &[atom!("spaceDistributor")]),
            Some(space) => Ok(space.offer(call, alternatives.0)),
        }
    }
    fn "Kernel.shouldSplit"(call) -> bool { Ok(call.worker.should_split_search()) }
    fn "Kernel.setPermit"(call, space: Space, permit: Value) {
        on(call, space, |heap| {
            space.set_permit(heap, permit);
            Ok(())
        })
    }
    fn "Kernel.refreshLink"(call, link: Link) {
        Ok(link.space().in_custody(call, |heap| link.heed(heap)).map_err(Stop::WaitQuiet)?)
    }
    fn "Kernel.failLate"(call, thread: Value, exception: Value, trace: Value) {
        call.worker.fail_late(thread, exception, trace);
        Ok(())
    }
}
