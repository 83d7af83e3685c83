//! Each kind of report, made from plain data with no program running.

use std::time::Duration;

use super::*;
use crate::backend::Name;
use crate::diagnostic::{Diagnostic, FileId, SourceKind, Sources, Span};
use crate::scheduler::{Failure, Place};
use crate::store::{Atom, Feature, Heap, HeapOptions, Mutator, Reason, Value};

const PROGRAM: &str = "\
fun {Deep N} 1 + {Deep N div 0} end
thread {Wait Y} X = 1 end
thread {Wait X} Y = 1 end
local Z in {Show Z + 1} Z = 2 end
{Map Xs Deep}
{Delay 10}";

/// File 0 is the library's, and file 1 the program.
fn sources() -> Sources {
    let sources = Sources::new();
    sources.add("<library>/List.oz", None, "{F X}", SourceKind::Library);
    sources.add("main.oz", None, PROGRAM, SourceKind::Program);
    sources
}

fn span(phrase: &str) -> Span {
    let start = PROGRAM.find(phrase).unwrap();
    Span::new(FileId(1), start..start + phrase.len())
}

fn place(phrase: &str, procedure: Option<&str>) -> Place {
    Place { span: span(phrase), procedure: procedure.map(Into::into) }
}

/// One thread that was `started` at a phrase, and waits at another for a variable.
fn waiter(started: &str, waits_at: &str, variable: &str) -> Waiters {
    let call = Frame { place: place(waits_at, None), awaited: vec![(Name::Identifier(variable.into()), 0)] };
    let origin = Origin { span: Some(span(started)), is_unit: !started.starts_with("thread") };
    Waiters { origin, reason: Reason::Value, calls: vec![call], count: 1, are_collected: false }
}

fn waits_for_y() -> Waiters {
    waiter("thread {Wait Y} X = 1 end", "{Wait Y}", "Y")
}

fn waits_for_x() -> Waiters {
    waiter("thread {Wait X} Y = 1 end", "{Wait X}", "X")
}

/// Each label's phrase and text.
fn labels(report: &Diagnostic) -> Vec<(&str, &str)> {
    report.labels.iter().map(|label| (&PROGRAM[label.span.range()], &*label.text)).collect()
}

fn atom(text: &str) -> Value {
    Value::atom(Atom::new(text))
}

#[test]
fn a_system_exception_is_explained_with_the_calls_that_led_to_it() {
    let heap = &mut Mutator::new(Heap::new(HeapOptions::with_limit(4 << 20)));
    let (first, second, debug) =
        (Feature::position(0), Feature::position(1), Feature::of(atom("debug")).unwrap());
    let content = heap.record_from(atom("kernel"), vec![(first, atom("div0")), (second, Value::small(7))]);
    let exception = heap.record_from(atom("error"), vec![(first, content), (debug, Value::UNIT)]);
    let mut trace = vec![place("N div 0", Some("Deep"))];
    trace.extend(vec![place("{Deep N div 0}", Some("Deep")); 1200]);
    trace.push(place("{Map Xs Deep}", None));

    let report = uncaught(&sources(), Origin { span: None, is_unit: true }, &Failure { exception, trace });
    assert_eq!(report.title, "uncaught exception: division by zero");
    assert_eq!(
        labels(&report),
        [("N div 0", "this divides `7` by `0`"), ("{Map Xs Deep}", "reached from this call")]
    );
    assert!(report.notes[0].contains("main.oz:1:18, in `Deep` (1,200 times)"), "{report:?}");
}

#[test]
fn an_exception_in_the_library_is_shown_at_the_programs_call() {
    let trace =
        vec![Place { span: Span::new(FileId(0), 0..5), procedure: None }, place("{Map Xs Deep}", None)];
    let report = uncaught(&sources(), waits_for_x().origin, &Failure { exception: atom("oops"), trace });
    assert_eq!(report.title, "uncaught exception: oops");
    assert_eq!(
        labels(&report),
        [("{Map Xs Deep}", "raised here"), ("thread {Wait X} Y = 1 end", "its thread was started here")]
    );
    assert_eq!(report.notes, ["this happened inside the library's `Map`"]);
}

#[test]
fn a_deadlock_names_its_circle() {
    let (sources, parked) = (sources(), [waits_for_x(), waits_for_y()]);
    let circle = Circle { length: 2, members: vec![waits_for_y(), waits_for_x()] };
    let knot = Knot { circle: Some(circle), ..Knot::default() };
    let suspension = Suspension::new(&sources, &parked, false);
    assert_eq!(Vec::from_iter(suspension.suspects()), [1, 0]);

    let report = suspension.host_deadlock(&knot);
    assert_eq!(report.title, "deadlock: the host waits for a value, and no thread can run");
    let circle = [
        "2 threads wait for each other in a circle:",
        "the thread started at line 2 waits for `Y`, which the thread started at line 3 mentions",
        "the thread started at line 3 waits for `X`, which the thread started at line 2 mentions",
    ];
    assert_eq!(report.notes, [circle.join("\n  ")]);
}

#[test]
fn a_deadlock_points_at_a_binding_that_comes_too_late() {
    let (sources, parked) = (sources(), [waiter("local Z in {Show Z + 1} Z = 2 end", "Z + 1", "Z")]);
    let report =
        Suspension::new(&sources, &parked, false).deadlock(&Knot { circle: None, hopeless: vec![0] });
    assert_eq!(report.title, "deadlock: the program waits for `Z`, and no thread can run");
    let too_late = ("Z", "this would bind `Z`, but comes later in the same thread");
    assert_eq!(labels(&report), [("Z + 1", "the code fed from line 4 waits for `Z`"), too_late]);
    assert_eq!(report.notes, ["no other thread mentions `Z`, so nothing else can bind it"]);
}

#[test]
fn collected_threads_are_counted_with_their_like_and_are_no_suspects() {
    let collected = |waiters| Waiters { count: 999, are_collected: true, ..waiters };
    let (sources, parked) = (sources(), [collected(waits_for_y()), waits_for_y(), collected(waits_for_x())]);
    let suspension = Suspension::new(&sources, &parked, false);
    assert_eq!(Vec::from_iter(suspension.suspects()), [1]);

    let report = suspension.listing().unwrap();
    assert_eq!(report.title, "1,999 threads are waiting");
    let expected = [
        ("{Wait Y}", "1,000 threads started at line 2 wait for `Y`"),
        ("{Wait X}", "999 threads started at line 3 wait for a value"),
    ];
    assert_eq!(labels(&report), expected);
}

#[test]
fn an_idle_server_is_a_leftover_only_if_all_are_shown() {
    let (sources, parked) =
        (sources(), [Waiters { reason: Reason::Message, ..waits_for_y() }, waits_for_x()]);
    let title = |parked, shows_all| Some(Suspension::new(&sources, parked, shows_all).leftovers()?.title);
    assert_eq!(title(&parked[..1], false), None);
    let one = "1 thread is still suspended, waiting for `X` at main.oz:3:8 (see `--show-suspended`)";
    assert_eq!(title(&parked, false).unwrap(), one);
    assert_eq!(title(&parked, true).unwrap(), "2 threads are still suspended");
}

#[test]
fn each_awaited_variable_gets_its_best_name() {
    let mut waiters = waits_for_x();
    let (part, callee) = (Name::PartOf("R".into()), Name::Callee(span("{Map Xs Deep}")));
    waiters.calls[0].awaited.splice(0..0, [(part, 0), (callee, 1)]);
    assert_eq!(wait_of(&sources(), &waiters), "waits for `X` or `Map`");
    waiters.calls[0].awaited.clear();
    assert_eq!(wait_of(&sources(), &waiters), "waits for an argument of `Wait`, or a part of one");
}

#[test]
fn a_limit_says_where_the_threads_were() {
    let running = [vec![place("N div 0", Some("Deep")), place("{Map Xs Deep}", None)]];
    let sleeping = [vec![place("{Delay 10}", None)]];
    let report = |limit| cut_short(&sources(), limit, &running, &sleeping);
    assert_eq!(
        report(Limit::Time(Duration::from_millis(1500))).title,
        "time is up: the program was still running after 1.5 s"
    );
    assert_eq!(report(Limit::Steps).title, "the program was still running at the step limit");
    let expected = [
        ("N div 0", "a thread was running here, in `Deep`"),
        ("{Map Xs Deep}", "reached from this call"),
        ("{Delay 10}", "a thread was waiting for a timer, a read or a long calculation here"),
    ];
    assert_eq!(labels(&report(Limit::Interrupt)), expected);
}

#[test]
fn a_full_heap_is_blamed_on_a_recursion() {
    let running = [vec![place("{Deep N div 0}", Some("Deep")); 64]];
    let report = cut_short(&sources(), Limit::Memory { bytes: 8 << 20, is_all: false }, &running, &[]);
    assert_eq!(report.title, "out of memory: the program needs more than 8 MB");
    assert_eq!(labels(&report), [("{Deep N div 0}", "a thread was deep in a recursion here, in `Deep`")]);
    assert!(report.hint.unwrap().contains("base case"));
    assert!(busy_threads_stopped(8 << 20).title.starts_with("out of memory: over 8 MB are in use"));
}
