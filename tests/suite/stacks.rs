//! Recursion that is deep enough to fill several segments of a stack, and to be saved in runs.

use crate::support::{Finished, ozflow};

/// The stack stays on the worker, or goes to the heap because it is full, for collections, or at every switch.
const SETTINGS: [&[&str]; 4] = [
    &["run"],
    &["run", "--max-memory", "24M", "--workers", "2"],
    &["run", "--nursery", "64K"],
    &["run", "--seed", "1"],
];

fn assert_prints(program: &str, expected: &str) {
    for arguments in SETTINGS {
        let Finished { status, stdout, stderr } = ozflow(arguments, program);
        assert_eq!((status, &*stdout), (0, expected), "{arguments:?}: {stderr}");
    }
}

#[test]
fn frames_keep_their_values_and_their_unfinished_results() {
    let program = "declare
        fun {Even N} if N == 0 then nil else Box = box(N) Rest = {Odd N-1} in {Wait Rest} Box|Rest end end
        fun {Odd N} box(N)|{Even N-1} end
        {Show {FoldL {Even 100000} fun {$ Sum box(N)} Sum + N end 0}}";
    assert_prints(program, "5000050000\n");
}

#[test]
fn a_thread_waits_at_the_bottom_and_on_the_way_back() {
    let program = "declare
        fun {Down N}
           if N == 0 then thread 0 end + 0
           else Sum = N + {Down N-1} in if N mod 7 == 0 then thread Sum end + 0 else Sum end end
        end
        {Show {Down 60000}} {Show {Down 60000}}";
    assert_prints(program, "1800030000\n1800030000\n");
}

#[test]
fn an_exception_finds_its_handler_far_below() {
    let program = "declare
        fun {Down N Last}
           if N == 0 then {Last} raise found end
           elseif N == 50000 then try {Down N-1 Last} catch found then N end
           else 1 + {Down N-1 Last} end
        end
        {Show {Down 90000 proc {$} skip end}} {Show {Down 90000 proc {$} {Wait thread 1 end} end}}";
    assert_prints(program, "90000\n90000\n");
}

#[test]
fn wide_frames_lie_among_narrow_ones() {
    let names: Vec<String> = (0..40).map(|index| format!("X{index}")).collect();
    let bindings: String =
        names.iter().zip(0..).map(|(name, index)| format!("{name} = N + {index} ")).collect();
    let program = format!(
        "declare
        fun {{Wide N}} {bindings} in {{Narrow N-1}} + {} - 40 * N - 779 end
        fun {{Narrow N}} if N == 0 then thread 0 end + 0 elseif N mod 100 == 0 then {{Wide N}} else 1 + {{Narrow N-1}} end end
        {{Show {{Narrow 60000}}}}",
        names.join(" + ")
    );
    assert_prints(&program, "60000\n");
}
