//! What ozflow says when a search blocks or raises.

use crate::support::transcript;

fn transcripts(programs: &[&str]) -> String {
    programs.iter().map(|program| transcript(&["run", "--workers", "2"], program)).collect()
}

#[test]
fn a_deadlock_names_the_outer_variable_of_a_search() {
    let programs = [
        "declare Limit\n{Show {SearchAll proc {$ R}\n   R = choice 1 [] 2 end\n   (R < Limit) = true\nend}}",
        "declare Answer\n{Show {SearchOne proc {$ _}\n   choice Answer = yes [] Answer = no end\nend}}",
        "declare X\nfun {Inner} {SearchAll fun {$} X + 1 end} end\n{Show {SearchAll Inner}}",
        "declare\nfun {Colour} choice red [] green end end\n{Show {Colour}}",
    ];
    insta::assert_snapshot!(transcripts(&programs));
}

#[test]
fn misuse_of_a_space_is_explained() {
    let programs = [
        "declare Count = {NewCell 0}\n{Show {SearchAll proc {$ _} Count := @Count + 1 end}}",
        "{Show {SearchAll proc {$ _} {Delay 10} end}}",
        "{Show {SearchAll proc {$ R} {Browse R} end}}",
        "{Space.commit {Space.new fun {$} choice a [] b end end} 3}",
        "declare X Y\nX#Y ::: 1#3\nX + Y =: 9",
    ];
    insta::assert_snapshot!(transcripts(&programs));
}
