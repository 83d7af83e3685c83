//! `Show`, `Browse`, and the built-ins that read lists and texts while they grow.

use crate::support::ozflow;

#[track_caller]
fn check_with(options: &[&str], program: &str, lines: &[&str]) {
    let finished = ozflow(&[&["run"], options].concat(), program);
    assert_eq!(finished.stdout.lines().collect::<Vec<_>>(), lines, "{}", finished.stderr);
    assert_eq!(finished.status, 0, "{}", finished.stderr);
}

#[track_caller]
fn check(program: &str, lines: &[&str]) {
    check_with(&[], program, lines);
}

#[test]
fn floats_print_with_the_fewest_digits() {
    check(
        "{Show [0.1+0.2 1.0e9 1.0e10 1.5e300 0.0001 ~2.5e~5 ~0.0 1.0/0.0 ~1.0/0.0 0.0/0.0]}
         {System.showInfo ~2.5e~5}",
        &["[0.30000000000000004 1000000000.0 1.0e10 1.5e300 0.0001 ~2.5e~05 ~0.0 inf ~inf nan]", "-2.5e-05"],
    );
}

#[test]
fn cycles_print_with_labels() {
    check(
        "declare A = a|A  B = f(B g(B))  C = x|y|D  D = 1|2|3|D  E = [E]  F = F#G  G = g(G F)  S = s(1)
         {ForAll [A B C E F B#1 A#A two(S S)] Show}",
        &[
            "R1=a|R1",
            "R1=f(R1 g(R1))",
            "x|y|(R1=1|2|3|R1)",
            "R1=[R1]",
            "R1=R1#(R2=g(R2 R1))",
            "(R1=f(R1 g(R1)))#1",
            "(R1=a|R1)#R1",
            "two(s(1) s(1))",
        ],
    );
}

#[test]
fn a_dense_cyclic_graph_prints_each_node_once() {
    let program = "declare Nodes = {MakeList 40}
        for N in Nodes do N = {List.toTuple node Nodes} end
        {Show Nodes.1}";
    assert_eq!(ozflow(&["run"], program).stdout.matches("node").count(), 40);
}

#[test]
fn deep_values_print() {
    let program =
        "declare fun {Nest N X} if N == 0 then X else {Nest N-1 f([X])} end end {Show {Nest 100000 x}}";
    assert!(
        ozflow(&["run"], program).stdout == format!("{}x{}\n", "f([".repeat(100_000), "])".repeat(100_000))
    );
}

#[test]
fn limits_cut_what_is_too_deep_or_too_wide() {
    check(
        "{Property.put 'print.width' 2} {Property.put 'print.depth' 2}
         {ForAll [[1 2] [1 2 3] f(1 2 3) a#b#c f(g(h(1) [1]))] Show}",
        &["[1 2]", "1|2|,,,", "f(1 2 ,,,)", "a#b#,,,", "f(g(h(,,,) ,,,))"],
    );
}

#[test]
fn text_that_outgrows_the_memory_limit_ends_the_program() {
    for printer in ["Show", "System.showInfo"] {
        let program = format!(
            "declare fun {{Double N X}} if N == 0 then X else {{Double N-1 X#X}} end end
             {{{printer} {{Double 80 '{}'}}}}",
            "word".repeat(100)
        );
        assert_eq!(ozflow(&["run", "--max-memory", "20M"], &program).status, 4);
    }
}

#[test]
fn a_part_that_is_no_text_is_shown() {
    check(
        "{System.showInfo \"illegal \"#minus(5 ~5)#' '#[a b]#' '#true}",
        &["illegal minus(5 ~5) [a b] true"],
    );
}

#[test]
fn cyclic_values_are_no_lists_and_no_texts() {
    check(
        "declare L = &a|&b|L  T = a#(b#T)
         {Show [{IsList L} {IsString L} {IsVirtualString L} {IsVirtualString T}]}",
        &["[false false false false]"],
    );
}

#[test]
fn built_ins_follow_a_lazy_list_without_starting_over() {
    check(
        "declare fun lazy {Letters N} if N == 0 then nil else &a|{Letters N-1} end end
         N = 50000
         {Show {IsList {Letters N}}}
         {Show {Width {List.toTuple t {Letters N}}}}
         {Show {VirtualString.length x#({Letters N}#{Letters N})#{Letters N}}}
         {Show {IsString {Append {List.take {Letters 99} 99} {ByNeed fun {$} stop end}}}}
         {System.showInfo {Letters 40}#f(x)#{Letters 2}}",
        &["true", "50000", "150001", "false", &format!("{}f(x)aa", "a".repeat(40))],
    );
}

#[test]
fn a_browsed_value_is_written_once_it_is_complete() {
    check(
        "declare X Y Z
         {Browse X} X = 1 {Show 2}
         {Browse f(Y Z)} {Browse 5} Y = g(Y) {Show 3} Z = 4 {Show 6}",
        &["1", "2", "3", "f(R1=g(R1) 4)", "5", "6"],
    );
}

#[test]
fn browsing_a_long_stream_holds_only_its_beginning() {
    let program = "declare
        fun lazy {Rows N} {MakeTuple row 50}|{Rows N+1} end
        fun lazy {From N} N|{From N+1} end
        proc {Consume Make Look} Xs = {Make 1} in {Look Xs} _ = {List.drop Xs 300000} end
        {Property.put 'print.width' 2}
        {Browse _}
        {Consume From Browse}
        {Consume Rows proc {$ Xs} {Browse _#Xs} end}";
    let row = "row(_ _ ,,,)";
    check_with(&["--max-memory", "40M"], program, &["_", "1|2|,,,", &format!("_#({row}|{row}|,,,)")]);
}

#[test]
fn the_browser_cuts_lists_at_a_thousand_elements() {
    let thousand: Vec<String> = (1..=1000).map(|number| number.to_string()).collect();
    check(
        "{Browse {List.number 1 1000 1}} {Browse {Append {List.number 1 1001 1} _}} {Show done}",
        &[&format!("[{}]", thousand.join(" ")), &format!("{}|,,,", thousand.join("|")), "done"],
    );
}

#[test]
fn a_large_power_is_computed_beside_the_workers() {
    check(
        "{Show {Pow 2 2000000} mod 1000000007 == {Pow {Pow 2 1000} mod 1000000007 2000} mod 1000000007}",
        &["true"],
    );
}

#[test]
fn an_option_or_a_property_shows_strings_as_text() {
    check_with(
        &["--strings"],
        r#"{Show ["Ada" "a\"b\\\n" "déjà 日本" nil [1 2] [1000 2000] &a|&b|_ [27 91]]}
           {Browse name("Ada")} {System.showInfo {Value.toVirtualString "a" 9 9}}"#,
        &[
            r#"["Ada" "a\"b\\\n" "déjà 日本" nil [1 2] [1000 2000] 97|98|_ [27 91]]"#,
            r#"name("Ada")"#,
            "[97]",
        ],
    );
    check(
        r#"{Show ["a" {Property.get 'print.strings'}]} {Property.put 'print.strings' true} {Show "a"}
           {Property.put print print(strings:false)} {Show "a"}"#,
        &["[[97] false]", r#""a""#, "[97]"],
    );
}

#[test]
fn a_wide_value_stays_on_one_line_in_a_pipe() {
    let line = format!("[{}]", ["point(x:1 y:2)"; 40].join(" "));
    check(&format!("{{Show {line}}} {{Browse {line}}}"), &[&line, &line]);
}
