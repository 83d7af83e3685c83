//! Rust functions that Oz code calls.

use std::sync::{Arc, Barrier, Mutex, mpsc};

use ozflow::{ErrorKind, Handle, Value};

use super::{Output, builder, evaluate, runtime};

#[test]
fn a_call_waits_for_complete_arguments() {
    let runtime = runtime();
    runtime.register("Sum", |[list]| Ok(Vec::<i64>::try_from(list)?.iter().sum::<i64>())).unwrap();
    runtime.register("Seven", |[]| Ok(7)).unwrap();
    evaluate(&runtime, "fun lazy {Upto I N} if I > N then nil else I|{Upto I + 1 N} end end");
    assert_eq!(evaluate(&runtime, "{Sum {Seven}|{Upto 1 1000}}"), 500_507.into());
    assert_eq!(evaluate(&runtime, "Sum").to_string(), "<P/2 Sum>");
}

#[test]
fn errors_and_panics_become_exceptions() {
    let runtime = runtime();
    runtime.register("Raise", |[exception]| Err::<(), _>(exception)).unwrap();
    runtime.register("Byte", |[number]| Ok(u8::try_from(number)?)).unwrap();
    runtime.register("Panic", |[number]| -> Result<(), Value> { panic!("number {number}") }).unwrap();
    assert_eq!(evaluate(&runtime, "try {Raise mine(1)} catch mine(N) then N end"), 1.into());
    let message = |call| String::try_from(evaluate(&runtime, call)).unwrap();
    assert!(message("try {Byte 256} catch error(host(failed Text)) then Text end").contains("fits `u8`"));
    assert_eq!(message("try {Panic 3} catch error(host(panic Text)) then Text end"), "number 3");
}

#[test]
fn blocked_functions_hold_up_no_worker_and_no_collection() {
    let runtime = builder().workers(1).build().unwrap();
    let barrier = Arc::new(Barrier::new(9));
    let inside = barrier.clone();
    runtime.register("Block", move |[]| Ok([inside.wait(), inside.wait()].len())).unwrap();
    runtime.feed("Results = {Map {MakeList 8} fun {$ _} thread {Block} end end}").unwrap();
    barrier.wait();
    let before = runtime.stats().minor_collections;
    assert_eq!(evaluate(&runtime, "{Length {List.number 1 20000 1}}"), 20_000.into());
    assert!(runtime.stats().minor_collections > before);
    barrier.wait();
    assert_eq!(evaluate(&runtime, "Results"), Value::list([2; 8]));
}

#[test]
fn calls_back_and_forth_may_nest_deeper_than_the_limit_on_threads() {
    for builder in [builder().workers(1), builder().seed(1)] {
        let runtime = builder.build().unwrap();
        runtime
            .register("Apply", |[function, argument]| {
                Ok(Handle::try_from(function)?.call([argument]).wait()?)
            })
            .unwrap();
        evaluate(&runtime, "fun {Depth N} if N == 0 then 0 else 1 + {Apply Depth N - 1} end end");
        assert_eq!(evaluate(&runtime, "{Depth 300}"), 300.into());
    }
}

#[test]
fn a_function_whose_call_back_is_deadlocked_hears_of_it_first() {
    let runtime = runtime();
    let is_stuck = |[function]: [Value; 1]| {
        Ok(Handle::try_from(function)?
            .call([0])
            .wait()
            .is_err_and(|error| error.kind() == ErrorKind::Deadlock))
    };
    runtime.register("IsStuck", is_stuck).unwrap();
    // Which of the two waits is the older at quiescence depends on the schedule.
    for _ in 0..30 {
        assert_eq!(evaluate(&runtime, "{IsStuck fun {$ N} N + _ end}"), true.into());
    }
}

#[test]
fn a_function_may_drop_the_last_variable_or_the_runtime() {
    for builder in [builder(), builder().seed(1)] {
        let runtime = Arc::new(builder.build().unwrap());
        let variable = Mutex::new(Some(runtime.variable()));
        runtime.register("GiveUp", move |[]| Ok(variable.lock().unwrap().take().is_some())).unwrap();
        assert_eq!(runtime.feed("{GiveUp}#_").unwrap().wait().unwrap_err().kind(), ErrorKind::Deadlock);

        let ((give, take), (tell, told)) = (mpsc::channel(), mpsc::channel());
        let take = Mutex::new(take);
        let discard = move |[]: [Value; 0]| {
            drop(take.lock().unwrap().recv());
            Ok(tell.send(()).is_ok())
        };
        runtime.register("Discard", discard).unwrap();
        let entry = runtime.feed("_ = {Discard}").unwrap();
        give.send(runtime).unwrap();
        told.recv().unwrap();
        assert_eq!(entry.wait().unwrap_err().kind(), ErrorKind::Stopped);
    }
}

#[test]
fn a_seed_repeats_a_run_with_host_functions() {
    let output = || {
        let stdout = Output::default();
        let runtime = builder().seed(5).stdout(stdout.clone()).build().unwrap();
        runtime.register("Same", |[value]| Ok(value)).unwrap();
        runtime.run("for I in 1..30 do thread {Show {Same I}} end end").unwrap();
        stdout.text()
    };
    let first = output();
    assert_eq!((first.lines().count(), &first, &first), (30, &output(), &output()));
}
