//! What a clone copies, shares and renames.

use super::{RANGE, assert_prints};
use crate::support::ozflow;

#[test]
fn a_list_that_is_still_being_built_is_each_branch_s_own() {
    let program = "fun {Bits N} if N == 0 then nil else B = {Upto 0 1} in B|{Bits N - 1} end end
        fun {Tree N} if N == 0 then leaf else B = {Upto 0 1} in node(B {Tree N - 1}) end end
        {Show {SearchAll fun {$} {Bits 2} end}}
        {Show {SearchAll fun {$} {Tree 2} end}.2.1}";
    assert_prints(program, &["[[0 0] [0 1] [1 0] [1 1]]", "node(0 node(1 leaf))"]);
}

#[test]
fn cyclic_and_shared_values_are_copied_in_finite_time() {
    let program = "fun {Doubled N X} if N == 0 then X else {Doubled N - 1 X#X} end end
        fun {Leftmost T} case T of L#_ then {Leftmost L} else T end end
        {Show {SearchAll fun {$} X Ring = ring(X Ring) Big = {Doubled 200 X} in
                            {System.gcDo} X = {Upto 1 3} (Ring == Ring.2)#Ring.2.2.1#{Leftmost Big}
                         end}}";
    assert_prints(program, &["[true#1#1 true#2#2 true#3#3]"]);
}

#[test]
fn a_deep_stack_and_a_long_list_need_no_native_stack() {
    let program = "fun {Deep N X} if N == 0 then X = {Upto 1 2} X else 1 + {Deep N - 1 X} end end
        {Show {SearchAll fun {$} Xs = {MakeList 5000} in {Deep 5000 {List.last Xs}} + {Length Xs} end}}";
    assert_prints(program, &["[10001 10002]"]);
}

#[test]
fn a_class_with_private_members_works_in_each_branch() {
    let program = "{Show {SearchAll fun {$}
           Key = {NewName} D = {NewDictionary}
           class Counter
              attr Count: 0
              meth init skip end
              meth Step Count := @Count + 1 end
              meth add(N $) for _ in 1..N do {self Step} end @Count end
           end
           C = {New Counter init}
        in D.Key := 10 {C add({Upto 1 2} $)} * 100 + {C add({Upto 1 2} $)} + D.Key end}}";
    assert_prints(program, &["[112 113 213 214]"]);
}

#[test]
fn outer_things_keep_their_identity_in_a_nested_search() {
    let program = "{Show {SearchAll fun {$}
           K = {Upto 1 2} C = {NewCell K} N = {NewName} fun {P} @C end
           Data = {Map {List.number 1 100 1} fun {$ I} I#N end}
           Inner = {SearchAll fun {$} _ = {Upto 1 2} P#C#Data end}
           L = {Upto 1 2}
        in C := @C * 10 + L {All Inner fun {$ R} R == P#C#Data andthen {List.last R.3}.2 == N end}#{Inner.1.1} end}}";
    assert_prints(program, &["[true#11 true#12 true#21 true#22]"]);
}

#[test]
fn a_held_lock_and_a_waiting_thread_are_copied() {
    let program = "{Show {SearchAll fun {$} L = {NewLock} C = {NewCell 0} Done in
           lock L then thread lock L then C := @C * 10 end Done = unit end {Space.waitStable} C := {Upto 1 2} end
           {Wait Done} @C
        end}}";
    assert_prints(program, &["[10 20]"]);
}

#[test]
fn outer_data_is_shared_and_dead_branches_are_garbage() {
    // A copy of the list for each of the open choices would take 160 MB.
    let program = "Data = {List.number 1 50000 1}
        fun {Pick N} if N == 0 then nil else choice N|{Pick N - 1} [] fail end end end
        {Show {SearchAll fun {$} Xs = {Pick 200} in {Length Xs} + Data.1 end}}
        {Show {SearchAll fun {$} A = {NewArray 1 1000 0} in {Upto 1 4000} = 4000 A.1 end}}";
    let run = ozflow(&["run", "--max-memory", "12M"], &format!("{RANGE}{program}"));
    assert_eq!((run.status, &*run.stdout), (0, "[201]\n[0]\n"), "{}", run.stderr);
}

#[test]
fn a_name_that_is_a_feature_of_a_large_record_stays_one() {
    let program = "{Show {SearchAll fun {$}
           Key = {NewName} Table = {AdjoinAt {List.toTuple t {List.number 1 70 1}} Key found}
        in _ = {Upto 1 2} _ = {Upto 1 2} {CondSelect Table Key lost} end}}";
    assert_prints(program, &["[found found found found]"]);
}

#[test]
fn deep_records_are_shared_if_they_are_outer_and_copied_if_not() {
    let program = "fun {Nest N X} if N == 0 then X else {Nest N - 1 node(X N)} end end
        fun {Core T} case T of node(Inner _) then {Core Inner} else T end end
        Outer = {Nest 500 leaf}
        {Show {SearchAll fun {$} X Own = {Nest 500 X} in X = {Upto 1 3} {Core Own} end}}
        {Show {Map {SearchAll fun {$} Box = [Outer] in _ = {Upto 1 3} Box.1 end} fun {$ T} {System.eq T Outer} end}}";
    assert_prints(program, &["[1 2 3]", "[true true true]"]);
}
