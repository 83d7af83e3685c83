//! Feeding source, and calling what it defines.

use std::time::Duration;

use ozflow::{Engine, ErrorKind, Progress, Value};

use super::{Output, builder, evaluate, runtime};

#[test]
fn entries_take_their_turns_and_a_refused_one_changes_nothing() {
    let stdout = Output::default();
    let runtime = builder().stdout(stdout.clone()).build().unwrap();
    runtime.feed("declare X = {FoldL {List.number 1 5000 1} Number.'+' 0}").unwrap();
    assert_eq!(runtime.feed("declare X = 0 declare {Nowhere}").unwrap_err().kind(), ErrorKind::Refused);
    runtime.feed("{Show X}").unwrap();
    runtime.finish().unwrap();
    assert_eq!(stdout.text(), "12502500\n");
}

#[test]
fn a_definition_is_replaced_only_for_later_entries() {
    let runtime = runtime();
    evaluate(&runtime, "fun {F} old end  fun {Earlier} {F} end");
    evaluate(&runtime, "fun {F} new end");
    assert_eq!(evaluate(&runtime, "{Earlier}#{F}").to_string(), "old#new");
}

#[test]
fn a_call_is_an_expression_if_the_value_called_is_a_function() {
    let runtime = runtime();
    evaluate(&runtime, "fun {Adder N} fun {$ X} X + N end end  Increment = {Adder 1}");
    assert_eq!(evaluate(&runtime, "{Increment 2}"), 3.into());
}

#[test]
fn functions_procedures_and_objects_are_called_on_both_engines() {
    for engine in [Engine::Fast, Engine::Machine] {
        let runtime = builder().engine(engine).build().unwrap();
        runtime.register("Double", |[number]| Ok(2 * i64::try_from(number)?)).unwrap();
        let text = "Total = {NewCell 0}  proc {Add N} Total := @Total + {Double N} end
                    Object = {New class meth init skip end meth add(N) {Add N} end end init}";
        runtime.feed(text).unwrap();
        let global = |name| runtime.global(name).unwrap();
        assert_eq!(global("Add").call([1]).wait().unwrap(), Value::Unit);
        assert_eq!(global("Object").call([Value::tuple("add", [2])]).wait().unwrap(), Value::Unit);
        assert_eq!(global("Cell.access").call([&global("Total")]).wait().unwrap(), 6.into());
    }
}

#[test]
fn an_exception_goes_to_the_one_who_waits_or_else_to_standard_error() {
    let stderr = Output::default();
    let runtime = builder().stderr(stderr.clone()).build().unwrap();
    let fail = runtime.feed("proc {$ X} raise X end end").unwrap().value();
    assert_eq!(fail.call([1]).wait().unwrap_err().exception(), Some(&1.into()));
    assert_eq!(fail.call([1, 2, 3]).wait().unwrap_err().kind(), ErrorKind::Uncaught);
    assert_eq!(stderr.text(), "");
    fail.call([Value::atom("unheeded")]);
    runtime.finish().unwrap();
    assert!(stderr.text().contains("unheeded"), "{}", stderr.text());
}

#[test]
fn a_call_that_never_ends_is_a_deadlock() {
    let runtime = runtime();
    runtime.feed("proc {$} Never in {Wait Never} end").unwrap().value().call([(); 0]);
    let error = runtime.finish().unwrap_err();
    assert!(error.to_string().contains("the host's call waits for `Never`"), "{error}");
}

#[test]
fn an_entry_that_catches_being_stopped_can_be_stopped_again() {
    let runtime = runtime();
    evaluate(&runtime, "declare Started Caught proc {Spin} {Spin} end");
    let entry = runtime.feed("try Started = unit {Spin} catch _ then Caught = unit {Spin} end").unwrap();
    for mark in ["Started", "Caught"] {
        runtime.global(mark).unwrap().wait().unwrap();
        entry.stop();
    }
    assert!(matches!(entry.settle(Duration::MAX).unwrap(), Progress::Suspended(_)));
    assert_eq!(evaluate(&runtime, "1 + 1"), 2.into());
}

#[test]
fn only_variables_can_be_defined() {
    let runtime = runtime();
    for name in ["", "lower", "Two Words", "X} {Show 1", "X\n"] {
        assert_eq!(runtime.define(name, 1).unwrap_err().kind(), ErrorKind::Refused, "{name:?}");
    }
    assert_eq!(runtime.global("List.absent").unwrap_err().kind(), ErrorKind::Refused);
}

#[test]
fn completion_leaves_out_the_modules_that_only_support_others() {
    let names = runtime().completions("");
    let offered = ["Kernel", "Linker", "OptionParser", "Open"].map(|name| names.contains(&name.into()));
    assert_eq!(offered, [false, false, false, true]);
}
