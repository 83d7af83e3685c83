//! What a space does with the variables, ports and state of the world outside.

use super::assert_prints;

#[test]
fn a_binding_shows_inside_structures_but_not_outside() {
    let program = "X Y Outer = f(X [Y])
        S = {Space.new proc {$ R} X = 1 Y = \"a\" {Show Outer} R = (Outer == f(1 [\"a\"]))#{Length Outer.2.1} end}
        {Wait {Space.askVerbose S}}
        {Show Outer} {Show {Space.merge S}} {Show Outer}";
    assert_prints(program, &["f(1 [[97]])", "f(_ [_])", "true#1", "f(1 [[97]])"]);
}

#[test]
fn only_mentioning_an_outer_variable_leaves_a_space_stable() {
    let program = "X [A B] = {SearchAll proc {$ R} Y in Y = X R = {Upto 1 2}#Y end} X = 7 {Show [A B]}";
    assert_prints(program, &["[1#7 2#7]"]);
}

#[test]
fn an_outer_lazy_value_is_computed_once_and_outside() {
    let program = "fun lazy {From N} {Show make(N {System.onToplevel})} N|{From N + 1} end Xs = {From 1}
        {Show {SearchAll fun {$} {Nth Xs {Upto 1 2}} + {SearchOne fun {$} Xs.1 end}.1 end}}";
    assert_prints(program, &["make(1 true)", "make(2 true)", "[2 3]"]);
}

#[test]
fn a_space_follows_an_outer_stream_and_asks_an_outer_server() {
    let program = "Questions Server = {NewPort Questions}
        thread for Q#A in Questions do A = Q * Q end end
        Ns thread Ns = for N in 1..300 collect: C do {C N} end end
        {Show {SearchAll fun {$} {Port.sendRecv Server {Upto 2 3}} + {FoldL Ns Number.'+' 0} end}}";
    assert_prints(program, &["[45154 45159]"]);
}

#[test]
fn a_message_holds_what_the_space_has_assumed() {
    let program = "X Y Ms P = {NewPort Ms}
        S = {Space.new proc {$ _} L in X = 1 L = Y {Send P m(X L)} end}
        {Wait Ms} Y = 2 {Show Ms.1#X}";
    assert_prints(program, &["m(1 2)#_"]);
}

#[test]
fn merged_state_can_be_changed_and_outer_state_cannot_in_a_hot_loop() {
    let program = "proc {Count C N} if N > 0 then C := @C + 1 {Count C N - 1} end end
        Outer = {NewCell 0} {Count Outer 50}
        [Inner#Refusal] = {SearchOne fun {$} C = {NewCell 0} in
           {Count C 50} C#try {Count Outer 50} no catch error(kernel(K W) ...) then K#W end
        end}
        {Count Inner 50} {Show @Outer#@Inner#Refusal}";
    assert_prints(program, &["50#100#(globalState#cell)"]);
}

#[test]
fn the_outside_world_is_refused_by_name() {
    let program = "Me = {Thread.this}
        for P in [proc {$} {OS.unlink 'no such file'} end proc {$} {Property.put a b} end
                  proc {$} {Thread.terminate Me} end proc {$} _ = {NewWeakDictionary _} end] do
           {Show {SearchOne fun {$} try {P} done catch error(kernel(globalState W) ...) then W end end}.1}
        end";
    assert_prints(program, &["io", "putProperty", "'thread'", "weakDictionary"]);
}

#[test]
fn a_space_that_never_stops_can_be_killed_and_failed_from_outside() {
    let program = "proc {Spin} {Spin} end X
        A = {Space.new proc {$ _} {Spin} end}
        B = {Space.new proc {$ _} X = 1 {Spin} end}
        {Delay 5} {Space.kill A} X = 2 {Show {Space.ask A}#{Space.ask B}}";
    assert_prints(program, &["failed#failed"]);
}

#[test]
fn many_spaces_race_with_the_bindings_that_they_wait_for() {
    let program = "Xs = {MakeList 40}
        Spaces = {List.mapInd Xs fun {$ I X} {Space.new proc {$ R} X = f(I mod 2 R) {Wait R} end} end}
        for X in Xs do thread X = f(0 _) end thread X.2 = done end end
        {Show {Length {Filter Spaces fun {$ S} {Space.ask S} == succeeded andthen {Space.merge S} == done end}}}";
    assert_prints(program, &["20"]);
}

#[test]
fn a_domain_is_printed_on_request_as_the_space_sees_it() {
    let program = "X = {FD.int [1 3#4 6#9]} {Show X} {Property.put 'print.verbose' true}
        {Wait {Space.askVerbose {Space.new proc {$ _} X :: 0#4 {Show X} end}}} {Show [X _]}";
    assert_prints(program, &["_", "_{1 3 4}", "[_{1 3 4 6#9} _]"]);
}

#[test]
fn a_guard_that_only_mentions_an_outer_variable_does_not_hold_up_the_search() {
    let program = "X proc {Same A B} A = B end
        {Show {SearchAll proc {$ R} Y in
           thread R = cond Z in {Same Z X} Y = 1 then one else other end end Y = {Upto 1 2}
        end}}";
    assert_prints(program, &["[one other]"]);
}

#[test]
fn what_is_a_space_s_own_cannot_be_injected_into_a_sibling() {
    let program = "S = {Space.new proc {$ _} skip end}
        {Show {SearchOne fun {$} C = {NewCell 0} in
           try {Space.inject S proc {$ R} R = C end} done catch error(kernel(K ...) ...) then K end
        end}}";
    assert_prints(program, &["[spaceSituatedness]"]);
}

#[test]
fn a_cyclic_failed_value_can_be_sent() {
    let program = "Ms P = {NewPort Ms} _ = {SearchOne proc {$ _} X = {Value.failed X} in {Send P X} end} {Show {IsFailed Ms.1}}";
    assert_prints(program, &["true"]);
}
