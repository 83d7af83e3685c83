//! Binding from outside, waiting, and deadlock.

use std::task::{Context, Waker};
use std::thread;
use std::time::Duration;

use ozflow::{ErrorKind, Value};

use super::{Output, builder, evaluate, runtime};

#[test]
fn a_binding_that_races_with_quiescence_is_never_a_deadlock() {
    let runtime = runtime();
    let increment = runtime.feed("fun {$ X} X + 1 end").unwrap().value();
    for round in 0..500 {
        let variable = runtime.variable();
        let sum = increment.call([&variable]);
        let binder = thread::spawn(move || variable.bind(round));
        assert_eq!(sum.wait().unwrap(), (round + 1).into());
        binder.join().unwrap().unwrap();
    }
    runtime.finish().unwrap();
}

#[test]
fn a_deadlock_is_reported_when_the_last_variable_goes_and_the_runtime_goes_on() {
    let runtime = runtime();
    let variable = runtime.variable();
    runtime.define("Input", &variable).unwrap();
    let (sum, spare) = (runtime.feed("Input + 1").unwrap(), variable.clone());
    drop(variable);
    assert_eq!(sum.value().wait_timeout(Duration::from_millis(20)).unwrap(), None);
    thread::spawn(move || drop(spare));
    let error = sum.wait().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Deadlock);
    assert!(
        error.to_string().contains("waits for `Input`") && !error.to_string().contains("library"),
        "{error}"
    );
    runtime.feed("Input = 1").unwrap();
    assert_eq!(sum.wait().unwrap(), 2.into());
}

#[test]
fn a_whole_program_waits_for_the_host() {
    let stdout = Output::default();
    let runtime = builder().stdout(stdout.clone()).build().unwrap();
    let variable = runtime.variable();
    runtime.define("X", &variable).unwrap();
    let binder = thread::spawn(move || variable.bind(41));
    runtime.run("{Show X + 1}").unwrap();
    binder.join().unwrap().unwrap();
    assert_eq!(stdout.text(), "42\n");
}

#[test]
fn waiting_demands_lazy_parts_and_raises_failed_ones() {
    let runtime = runtime();
    evaluate(
        &runtime,
        "fun lazy {Upto I N} if I > N then nil else I|{Upto I + 1 N} end end  Xs = {Upto 1 2000}",
    );
    let list = runtime.global("Xs").unwrap();
    assert_eq!(list.peek().unwrap().to_string(), "_");
    assert_eq!(list.wait().unwrap(), Value::list(1..=2000));
    let error = runtime.feed("f({Value.failed oops})").unwrap().wait().unwrap_err();
    assert_eq!(error.exception(), Some(&Value::atom("oops")));
}

#[test]
fn a_value_that_is_there_beats_a_timeout_of_zero() {
    let runtime = runtime();
    runtime.define("X", 1).unwrap();
    assert_eq!(runtime.global("X").unwrap().wait_timeout(Duration::ZERO).unwrap(), Some(1.into()));
}

#[test]
fn many_futures_are_woken_and_a_dropped_one_leaves_nothing_behind() {
    let stderr = Output::default();
    let runtime = builder().stderr(stderr.clone()).show_suspended(true).build().unwrap();
    let variables: Vec<_> = (0..300).map(|_| runtime.variable()).collect();
    let futures: Vec<_> = variables.iter().map(|variable| variable.handle().clone().into_future()).collect();
    let never = runtime.variable();
    let mut dropped = Box::pin(never.handle().clone().into_future());
    assert!(dropped.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
    let binder = thread::spawn(|| {
        variables.into_iter().enumerate().rev().try_for_each(|(index, variable)| variable.bind(index))
    });
    for (index, future) in futures.into_iter().enumerate() {
        assert_eq!(pollster::block_on(future).unwrap(), index.into());
    }
    binder.join().unwrap().unwrap();
    drop((dropped, never));
    runtime.finish().unwrap();
    assert_eq!(stderr.text(), "");
}

#[test]
fn of_threads_that_bind_one_variable_differently_exactly_one_succeeds() {
    let runtime = runtime();
    let variable = runtime.variable();
    let binders: Vec<_> = (0..8)
        .map(|number| (number, variable.clone()))
        .map(|(number, variable)| thread::spawn(move || variable.bind(number)))
        .collect();
    let results: Vec<_> = binders.into_iter().map(|binder| binder.join().unwrap()).collect();
    assert_eq!(results.iter().filter(|result| result.is_ok()).count(), 1);
    assert!(
        results
            .iter()
            .filter_map(|result| result.as_ref().err())
            .all(|error| error.kind() == ErrorKind::Uncaught)
    );
}

#[test]
fn a_wait_hears_why_the_runtime_stopped() {
    let runtime = runtime();
    let never = runtime.variable();
    runtime.feed("thread raise fatal end end").unwrap();
    let error = never.handle().wait().unwrap_err();
    assert_eq!((error.kind(), error.exception()), (ErrorKind::Uncaught, Some(&Value::atom("fatal"))));
    assert_eq!(runtime.finish().unwrap_err().summary(), error.summary());
}
