//! What ozflow says about threads that are parked when nothing can move any more.

use crate::support::{ozflow, transcript};

fn snapshot(name: &str, options: &[&str], programs: &[&str]) {
    let options = [&["run", "--workers", "2"], options].concat();
    let transcripts: String = programs.iter().map(|program| transcript(&options, program)).collect();
    insta::assert_snapshot!(name, transcripts);
}

#[test]
fn a_deadlock_names_what_is_awaited() {
    let programs = [
        "declare X\n{Show X+1}",
        "declare X Y\n{WaitOr X Y}",
        "declare R = p(a:_)\n{Show R.a+1}",
        "declare R = p(a:_)\ncase R of p(a:1) then skip end",
        "declare F\nfun {G X} {F X}+1 end\n{Show {Map [1 2] G}}",
        "declare Xs = 1|2|_\n{ForAll Xs Show}",
        "declare\nfun {Sum Xs}\n   case Xs of nil then 0 [] X|Xr then X+{Sum Xr} end\nend\n{Show {Sum 1|2|_}}",
    ];
    snapshot("awaited", &[], &programs);
}

#[test]
fn a_deadlock_points_at_a_binding_that_comes_too_late() {
    let programs = [
        "local X in\n   {Show X+1}\n   X = 1\nend",
        "declare\nfun {Sum Xs} case Xs of nil then 0 [] X|Xr then X+{Sum Xr} end end\n\
         local Ns Total in\n   Total = {Sum Ns}\n   Ns = [1 2]\n   {Show Total}\nend",
        "declare\n{Show {Twice 3}}\nfun {Twice X} 2*X end",
        "declare X\n{Show X+1}\ndeclare X = 1",
    ];
    snapshot("too_late", &[], &programs);
    assert_eq!(ozflow(&["run"], "declare X\n{Show X+1}\ndeclare !X = 1").stdout, "2\n");
}

#[test]
fn another_variable_of_the_same_name_is_not_said_to_bind_it() {
    let report = |program| ozflow(&["run"], program).stderr;
    for program in [
        "local X in {Wait X} end\nlocal X in X = 3 end",
        "local X in {Wait X}\nlocal X = 3 in {Show X} end end",
        "local X in {Wait X}\n{ForAll [_] proc {$ X} X = 3 end} end",
    ] {
        let report = report(program);
        assert!(
            report.contains("this `X` is another variable") && !report.contains("would bind"),
            "{report}"
        );
    }
    let report = report("local X in {Wait X}\nlocal X in X = 3 end\nX = 4 end");
    assert!(report.contains("3 | X = 4 end\n  | - this would bind `X`"), "{report}");
}

#[test]
fn locks_make_a_circle_only_through_their_holders() {
    let queue = "declare A = {NewLock} X
        thread lock A then {Wait X} end end {Delay 10}
        thread lock A then skip end end {Delay 10}
        lock A then skip end";
    let crossed = "declare A = {NewLock} B = {NewLock} X Y
        thread lock A then X = unit {Wait Y} lock B then skip end end end
        lock B then Y = unit {Wait X} lock A then skip end end";
    let has_circle = |program| ozflow(&["run", "--seed", "1"], program).stderr.contains("circle");
    assert_eq!([queue, crossed].map(has_circle), [false, true]);
}

#[test]
fn a_deadlock_shows_its_circle() {
    let programs = [
        "declare A B\nthread A = B+1 end\nthread B = A+1 end\n{Wait A}",
        "declare A={NewLock} B={NewLock} HasA HasB Done\n\
         thread lock A then HasA=unit {Wait HasB} lock B then Done=unit end end end\n\
         thread lock B then HasB=unit {Wait HasA} lock A then Done=unit end end end\n\
         {Wait Done}",
    ];
    snapshot("circles", &[], &programs);
}

#[test]
fn many_threads_give_a_short_report() {
    let program = "declare Go\nfor _ in 1..100000 do thread {Wait Go} end end\n\
                   local A B in\nthread A = B+1 end\nthread B = A+1 end\n{Wait A} Go = unit end";
    snapshot("grouped", &[], &[program]);
}

#[test]
fn threads_that_were_collected_are_still_counted() {
    let program = "for _ in 1..5000 do X in thread {Wait X} end end\n{Wait _}";
    let finished = ozflow(&["run", "--nursery", "16K"], program);
    assert_eq!(finished.status, 3);
    assert!(finished.stderr.contains("5,000 threads started at line 1 wait"), "{}", finished.stderr);
}

#[test]
fn threads_that_outlive_the_units_get_a_note_unless_they_are_idle() {
    let idle = "declare Ms P = {NewPort Ms}\nthread for M in Ms do {Show M} end end\n\
                fun lazy {From N} N|{From N+1} end\nXs = {From 1} {Send P Xs.2.1}";
    let stuck = format!("{idle}\nlocal Z in thread {{Wait Z}} end end");
    snapshot("leftovers", &[], &[idle, &stuck]);
    snapshot("leftovers_listed", &["--show-suspended"], &[&stuck]);
}

#[test]
fn waiting_for_a_timer_or_a_later_unit_is_no_deadlock() {
    for program in [
        "local X in thread {Delay 50} X = 41 end {Show X+1} end",
        "declare X {Show X+1}\ndeclare Y = 41 in X = Y",
    ] {
        let finished = ozflow(&["run"], program);
        assert_eq!((finished.status, &*finished.stdout, &*finished.stderr), (0, "42\n", ""));
    }
}
