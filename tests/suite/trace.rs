//! `ozflow trace`. The page has tests of its own, in `tests/browser`.

use serde_json::{Value as Json, json};

use crate::conformance::cases;
use crate::support::{ozflow, ozflow_in};

macro_rules! snapshots {
    ($($name:ident: $status:literal, $program:literal;)*) => {$(
        #[test]
        fn $name() {
            let finished = ozflow(&["trace"], $program);
            assert_eq!(finished.status, $status, "{}", finished.stderr);
            insta::assert_snapshot!(stringify!($name), format!("{}\n\n{}", $program, finished.stdout), "");
        }
    )*};
}

snapshots! {
    an_empty_contextual_environment: 0,
        "local Max C in proc {Max X Y Z} if X >= Y then Z=X else Z=Y end end {Max 3 5 C} end";
    an_external_reference: 0,
        "local LB Y C in Y=5 proc {LB X Z} if X >= Y then Z=X else Z=Y end end {LB 3 C} end";
    lexical_scoping: 0, "local X P in X=1 proc {P} {Show X} end local X in X=2 {P} end end";
    a_case_on_a_tuple: 0, "local Xs Ys in Xs=a Ys=nil case Xs#Ys of nil#Ys then skip [] Xs#nil then {Show Xs} end end";
    a_raise_through_nested_calls: 0,
        "local P Q in proc {Q X} raise X end {Show X} end proc {P X} {Q X} {Show X} end
         try {P oops} catch E then {Show E} end end";
    an_uncaught_exception: 1, "local X in X=oops raise X end {Show X} end";
    a_binding_wakes_a_thread: 0, "local X in thread X=f(X) end case X of f(Y) then skip end end";
    a_suspension_for_ever: 3, "local X in if X then skip else skip end end";
    an_endless_loop: 4, "local Loop in proc {Loop X} local Y in {Loop Y} end end {Loop Loop} end";
}

fn lines(options: &[&str], program: &str) -> Vec<Json> {
    let finished = ozflow(&[&["trace", "--json"], options].concat(), program);
    finished.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn ending(program: &str) -> Json {
    lines(&["--max-steps", "300"], program).pop().unwrap()["ending"].take()
}

fn output(lines: &[Json]) -> String {
    lines.iter().map(|line| line["output"].as_str().unwrap()).collect()
}

#[test]
fn json_gives_each_step_and_the_ending() {
    let lines = lines(&[], "local X in {Wait X} end");
    let waits = json!({"until": "bound", "variables": ["x"]});
    let stack = json!([{"statement": "{Wait X}", "environment": {"X": "x"}}]);
    let step = json!({
        "step": 2, "thread": 1, "rule": "suspend", "statement": "{Wait X}", "line": 1,
        "threads": [{"thread": 1, "state": "parked", "waits": waits, "stack": stack, "depth": 1}],
        "store": [{"variable": "x", "value": null, "changed": false, "unreachable": false, "waiters": [1]}],
        "events": [{"event": "park", "thread": 1, "waits": waits}],
        "output": "", "cut": false,
    });
    let message = "suspended after 2 steps: thread 1 waits for x";
    assert_eq!(
        lines[2..],
        [step, json!({"ending": "suspended", "message": message, "steps": 2, "output": ""})]
    );
}

#[test]
fn the_limit_is_exact_and_1000_by_default() {
    let end = |options: &[&str], program| {
        lines(options, program).pop().map(|end| json!([end["ending"], end["steps"]]))
    };
    assert_eq!(end(&[], "proc {Up N} {Up N+1} end {Up 0}"), Some(json!(["max-steps", 1000])));
    assert_eq!(end(&["--max-steps", "2"], "local X in X=1 end"), Some(json!(["terminated", 2])));
    assert_eq!(end(&["--max-steps", "1"], "local X in X=1 end"), Some(json!(["max-steps", 1])));
}

#[test]
fn only_what_cannot_end_is_called_endless() {
    let endless = [
        "proc {L} {Show again} {L} end {L}",
        "proc {L X Y} {L Y X} end {L 1 2.0}",
        "proc {L} {L} end thread {L} end {L}",
        "C = {NewCell true} proc {L} C := {Not @C} {L} end {L}",
        "proc {L} {L} end {Delay 5} {L}",
        "declare proc {L} {L} end thread {L} end declare X = 1",
        "declare proc {L} {L} end {L} declare X = 1",
        "local P = {NewPort _} proc {L} {Send P a} {L} end in {L} end",
    ];
    endless.iter().for_each(|program| assert_eq!(ending(program), "endless", "{program}"));
    let others = [
        ("proc {L} {L} {Show never} end {L}", "max-steps"),
        ("C = {NewCell 0} proc {L} C := @C+1 if @C < 9 then {L} end end {L}", "terminated"),
        ("proc {L} {L} end thread raise stop end end {L}", "uncaught"),
        ("proc {L} {L} end thread {Delay 9000} raise stop end end {L}", "max-steps"),
        ("A = {Alarm 9000} proc {L} if {IsDet A} then skip else {L} end end {L}", "max-steps"),
        ("proc {L} if {OS.rand} mod 3 > 0 then {L} end end {L} {L} {L}", "terminated"),
        (
            "declare X proc {L} if {IsDet X} then skip else {L} end end thread {L} end declare Y=1 in X=1",
            "terminated",
        ),
        ("declare proc {L} {L} end thread {L} end declare X in raise stop end", "uncaught"),
        ("declare S P = {NewPort S} proc {L} {Send P a} {L} end {L}", "max-steps"),
        ("C = {NewCell 0} proc {L} C := 1 C := 0 {L} end thread {L} end {L}", "max-steps"),
    ];
    others.iter().for_each(|(program, wanted)| assert_eq!(ending(program), *wanted, "{program}"));
}

#[test]
fn a_loop_that_reads_is_not_called_endless() {
    let folder = tempfile::tempdir().unwrap();
    let program = "class Text from Open.file Open.text end In = {New Text init(name:stdin)}
                   proc {Read} if {In getS($)} \\= false then {Read} end end {Read}";
    std::fs::write(folder.path().join("read.oz"), program).unwrap();
    let finished = ozflow_in(folder.path(), &["trace", "read.oz"], b"\n\n\n\n");
    assert_eq!(finished.status, 0, "{}", finished.stderr);
}

#[test]
fn a_library_call_is_one_step_and_what_it_calls_back_is_shown() {
    let lines = lines(&[], "{Show {Map {Reverse [1 2]} fun {$ X} X*X end}}");
    let steps = |rule: &str| lines.iter().filter(|line| line["rule"] == rule).count();
    assert_eq!((steps("library call"), steps("operator"), &*output(&lines)), (3, 2, "[4 1]\n"));
}

#[test]
fn names_last_through_a_collection() {
    let lines = lines(&["--collect"], "local X Y in X = f(Y) {System.gcDo} {Delay 1} Y = 1 {Show X} end");
    let store = lines[lines.len() - 2]["store"].as_array().unwrap();
    let bindings: Vec<Json> = store.iter().map(|item| json!([item["variable"], item["value"]])).collect();
    assert_eq!(bindings, [json!(["x", "f(y)"]), json!(["y", "1"])]);
}

/// The variables after the first step that prints, with those that cannot be reached in brackets.
fn store_at_output(options: &[&str], program: &str) -> String {
    let step = lines(options, program).into_iter().find(|line| line["output"] != "").unwrap();
    let name = |item: &Json| match (item["variable"].as_str().unwrap(), item["unreachable"] == true) {
        (name, true) => format!("[{name}]"),
        (name, false) => name.into(),
    };
    step["store"].as_array().unwrap().iter().map(name).collect::<Vec<_>>().join(" ")
}

#[test]
fn an_inner_identifier_replaces_the_outer_in_the_environment() {
    let text = ozflow(&["trace"], "local P Q in local Q in {Show Q} end end").stdout;
    assert!(text.contains("[({Show Q}, {P→p, Q→q₂})]"), "{text}");
}

#[test]
fn the_store_keeps_what_cannot_be_reached_unless_it_collects() {
    let program = "local X Y in local Z in Z=f(X) end local Y in {Show X} {Wait X} end end";
    assert_eq!(store_at_output(&[], program), "x [y] [z] y₂");
    assert_eq!(store_at_output(&["--collect"], program), "x y₂");
}

#[test]
fn what_only_a_part_that_is_not_shown_leads_to_is_not_called_unreachable() {
    let deep =
        format!("proc {{P X}} {} {{Show X}} {} end", "try ".repeat(15), "catch _ then skip end ".repeat(15));
    let wide: String = (0..30).map(|index| format!("V{index} ")).collect();
    for program in [
        format!("{deep} local Kept in {{P 1}} {{Wait Kept}} end"),
        format!("local Kept {wide} in {{Show 1}} {{Wait Kept}} end"),
        format!("declare Kept {wide} proc {{P}} {{Show 1}} {{Show 2}} end in Kept = [{wide}] {{P}}"),
        "D = {NewDictionary} local Kept in D.1 := Kept end {Show 1} {Wait D.1}".into(),
        "local Kept in {ForAll [1 Kept] proc {$ X} {Show X} {Show X} end} end".into(),
    ] {
        let store = store_at_output(&[], &program);
        assert!(store.split(' ').any(|name| name == "kept"), "{program}: {store}");
    }
}

#[test]
fn a_cell_holds_a_record_by_its_variable() {
    let text = ozflow(&["trace"], "local X Y C in X = f(Y) {NewCell X C} end").stdout;
    assert!(text.contains("{x=f(y), y, *c=<Cell x>}"), "{text}");
}

#[test]
fn only_binding_and_assigning_change_a_variable() {
    let program =
        "declare Xs C in Xs = {List.number 1 2 1} C = {NewCell 0} case Xs of _|Xr then C := Xr {Wait @C} end";
    let lines = lines(&[], program);
    let changes = |name: &str| -> Vec<&Json> {
        let is_changed = |item: &Json| item["variable"] == name && item["changed"] == true;
        let steps = lines
            .iter()
            .filter(|line| line["store"].as_array().is_some_and(|all| all.iter().any(is_changed)));
        steps.map(|line| &line["rule"]).collect()
    };
    assert_eq!(changes("xs"), ["start", "library call"]);
    assert_eq!(changes("c"), ["start", "library call", "operator"]);
}

#[test]
fn a_long_trace_keeps_the_newest_variables_that_fit() {
    let lines = lines(&["--max-steps", "400"], "declare First proc {Up N} {Up N+1} end {Up First=0}");
    let (step, store) = (&lines[400], lines[400]["store"].as_array().unwrap());
    let has = |name: &str| store.iter().any(|item| item["variable"] == name);
    assert_eq!((store.len(), &step["cut"]), (64, &json!(true)));
    assert_eq!(["first", "t", "t₆₀"].map(has), [true, false, true]);
}

#[test]
fn control_codes_stay_text() {
    for options in [&["trace"][..], &["trace", "--json"]] {
        let text = ozflow(options, "{System.showInfo [27 155 8238]} raise '\\033[2J' end").stdout;
        assert!(text.contains("2J") && !text.contains(['\x1b', '\u{9b}', '\u{202e}']), "{text}");
    }
}

#[test]
fn a_page_replaces_neither_its_program_nor_an_earlier_page_in_vain() {
    let folder = tempfile::tempdir().unwrap();
    let status = |out, program: &str| {
        std::fs::write(folder.path().join("p.oz"), program).unwrap();
        ozflow_in(folder.path(), &["trace", "--html", out, "p.oz"], b"").status
    };
    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(
        (
            status("p.html", "skip % only in the source"),
            status("p.html", "local in"),
            status("no/p.html", "skip")
        ),
        (0, 2, 2)
    );
    assert!(read("p.html").contains("% only in the source"));
    assert_eq!((status("./p.oz", "skip"), &*read("p.oz")), (2, "skip"));
}

#[test]
fn a_trace_prints_what_the_program_prints() {
    let is_plain =
        |case: &crate::support::Case| case.flags.is_empty() && case.arguments.is_empty() && case.status == 0;
    for case in cases().into_iter().filter(is_plain).step_by(7) {
        let folder = tempfile::tempdir().unwrap();
        let words = ["trace", "--json", "--max-steps", "150", case.path.to_str().unwrap()];
        let finished = ozflow_in(folder.path(), &words, &case.input);
        let mut lines: Vec<Json> =
            finished.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        if finished.status == 0 {
            assert_eq!(output(&lines), case.stdout, "{}", case.path.display());
        } else {
            assert_eq!(lines.pop().unwrap()["ending"], "max-steps", "{}", case.path.display());
            assert!(case.stdout.starts_with(&output(&lines)), "{}", case.path.display());
        }
    }
}

#[test]
fn each_command_in_the_manual_shows_its_rule() {
    let rows = include_str!("../../docs/semantics.md").lines().filter_map(|row| row.split_once(" - <<< '"));
    let mut count = 0;
    for (start, program) in rows {
        let program = program.trim_end_matches("'` |").replace("\\|", "|");
        let (rule, command) = (start[2..].split(" |").next().unwrap(), start.rsplit(' ').next().unwrap());
        let finished = ozflow(&[command], &program);
        assert_eq!((finished.status, &*finished.stderr), (0, ""), "{program}");
        assert!(command == "kernel" || finished.stdout.contains(&format!("[{rule}]")), "{rule}: {program}");
        count += 1;
    }
    assert!(count > 30);
}
