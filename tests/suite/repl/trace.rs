//! `:trace`

use super::terminal::{CTRL_C, Terminal};
use crate::support::{Finished, ozflow_in};

fn piped(input: &str) -> Finished {
    ozflow_in(tempfile::tempdir().unwrap().path(), &[], input.as_bytes())
}

#[track_caller]
fn assert_shows(input: &str, parts: &[&str]) {
    let trace = piped(input).stderr;
    parts.iter().for_each(|part| assert!(trace.contains(part), "{part} is not in\n{trace}"));
}

#[test]
fn it_steps_into_what_was_defined_before() {
    assert_shows(
        "fun {Fact N} if N == 0 then 1 else N * {Fact N-1} end end\n:trace {Fact\n2}\n",
        &[
            "step 0 [start]\n  stack     [(local K in K = 2 {Fact K Result} end, {Fact→fact, Result→result})]",
            "end, {Fact→fact})",
            "[operator]  R = N * T",
            "*result=2",
            "terminated after",
        ],
    );
}

#[test]
fn closures_keep_their_identifiers_and_share_what_they_shared() {
    assert_shows(
        "fun {Adder N} fun {$ X} X+N end end\nA = {Adder 3}\nB = {Adder 4}\nY = 5\nfun {GetY} Y end
         :trace {A 0} + {B Y} + {GetY}\n",
        &[
            "(proc {$ X R} R = X + N end, {N→n})",
            "(proc {$ X R} R = X + N end, {N→n₂})",
            "end, {Y→y})",
            "*result=17",
        ],
    );
}

#[test]
fn it_starts_from_the_values_of_the_moment_and_changes_none() {
    let finished = piped(
        "declare U N={NewName} C={NewCell 1} M=Map Xs=1.5|Xs R=N(N:U big:{Pow 10 30} m:List)\n{Show once}\nC := 2
         :trace U=3 C:=@C+1 {Show [@C Xs.2.2.1 R.N R.big {M [1] IsOdd} {R.m.length [a]}]}\n{Show @C#{IsDet U}}\n",
    );
    assert!(
        finished.stderr.contains(&format!("output    [3 1.5 3 1{} [true] 1]", "0".repeat(30))),
        "{}",
        finished.stderr
    );
    assert_eq!((finished.status, &*finished.stdout), (0, "once\n2#false\n"));
}

#[test]
fn it_steps_into_a_loaded_procedure() {
    assert_shows(
        "{Pickle.save fun {$ A B} case A#B of 1#X then {Abs X} end end 'f.ozp'}\nF = {Pickle.load 'f.ozp'}\n:trace {Show {F 1 ~7}}\n",
        &["[case]  case A of 1 then", "output    7"],
    );
}

#[test]
fn however_it_ends_the_session_goes_on() {
    for (phrase, message) in [
        ("raise oops end", "uncaught exception after"),
        ("{Wait _}", "suspended after"),
        ("{Application.exit 3}", "with status 3"),
        ("for I in 1..999 do skip end", "stopped after 1000 steps"),
        ("Missing", "unknown name `Missing`"),
        ("D.1", "cannot be copied for a trace: they lead to `<Dictionary"),
        ("Digit+1", "cannot be copied for a trace"),
        ("Long.1", "they have more than 20000 parts"),
    ] {
        let finished = piped(&format!(
            "D = {{NewDictionary}}\nDigit = {{FD.int 0#9}}\nLong = {{List.number 1 30000 1}}\n:trace {phrase}\n6*7\n"
        ));
        assert!(finished.stderr.contains(message), "{}", finished.stderr);
        assert_eq!(finished.stdout, "42\n");
    }
}

#[test]
fn ctrl_c_stops_it() {
    let terminal = Terminal::repl(80, 24, &[]);
    terminal.enter(":trace {Length {ForThread 1 999999999 1 Max 0}}").contains("[library call]");
    terminal.press(CTRL_C).ends_with("% stopped\noz>").enter("6 * 7").ends_with("\n42\noz>");
}
