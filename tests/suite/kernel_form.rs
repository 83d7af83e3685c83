//! `ozflow kernel`: identifiers as they are written, and `case` as one would translate it by hand.

use crate::support::ozflow;

/// On one line.
fn kernel(program: &str) -> String {
    let finished = ozflow(&["kernel"], program);
    assert_eq!(finished.status, 0, "{}", finished.stderr);
    finished.stdout.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// What it prints, which must be the same on both engines and in its kernel form.
#[track_caller]
fn output(program: &str) -> String {
    let run = |engine, text: &str| {
        let finished = ozflow(&["run", "--seed", "0", "--engine", engine], text);
        assert_eq!(finished.status, 0, "{engine}: {text}\n{}", finished.stderr);
        finished.stdout
    };
    let wanted = run("fast", program);
    assert_eq!(run("machine", program), wanted, "{program}");
    assert_eq!(run("fast", &ozflow(&["kernel"], program).stdout), wanted, "{program}");
    wanted
}

#[test]
fn an_identifier_that_hides_another_keeps_its_name() {
    let programs = [
        "local Q in local Q in {Show Q} end {Show Q} end",
        "declare X in {Show X} declare X in {Show X}",
        "declare X in X = proc {$ X} case X of f(X) then {Show X} else {Browse X} end end",
        "local Show in {Show Show} end local Kernel in {Show Kernel} end",
    ];
    programs.iter().for_each(|program| assert_eq!(kernel(program), *program));
}

#[test]
fn an_identifier_is_renamed_only_where_it_would_capture_another() {
    let cases = [
        // The fallback comes to lie inside the pattern.
        (
            "fun {F X Y} case Y of f(X 1) then X else X end end {Show {F a f(b 2)}#{F a f(b 1)}}",
            "f(X2 Part)",
            "a#b\n",
        ),
        (
            "fun {F A B} case A#B of B#A then A-B end end {Show {F 1 3}}",
            "local B2 in B2 = A local A in A = B",
            "2\n",
        ),
        // The translation brings in a name of the library.
        ("fun lazy {F WaitNeeded} WaitNeeded+1 end {Show {F 1}+1}", "{$ WaitNeeded2 R}", "3\n"),
        ("local Kernel = 1 in lock {NewLock} then {Show Kernel} end end", "local Kernel2 in", "1\n"),
        // The result that `$` marks is called `R` too.
        ("proc {P f($) R} R end {Show {P f($) 1}}", "f(R2) then R2 = R", "1\n"),
        ("proc {P f($ R)} R end {Show {P f($ 1)}}", "f(R R2) then R = R2", "1\n"),
    ];
    for (program, part, printed) in cases {
        assert!(kernel(program).contains(part), "{}", kernel(program));
        assert_eq!(output(program), printed);
    }
}

#[test]
fn a_case_on_a_tuple_tests_its_parts() {
    let program = "declare Xs Ys S1 S2 S3 S4 in case Xs#Ys of nil#Ys then {S1 Ys} [] Xs#nil then {S2 Xs}
                   [] (X|Xr)#(Y|Yr) andthen X=<Y then {S3 Xr Yr} else {S4 f(Xs)} end";
    let s4 = "local T in T = f(Xs) {S4 T} end";
    let wanted = format!(
        "declare Xs Ys S1 S2 S3 S4 in case Xs of nil then {{S1 Ys}} else case Ys of nil then {{S2 Xs}} else \
         case Xs of X|Xr then case Ys of Y|Yr then local Test in Test = (X =< Y) \
         if Test then {{S3 Xr Yr}} else {s4} end end else {s4} end else {s4} end end end"
    );
    assert_eq!(kernel(program), wanted);
}

#[test]
fn a_large_fallback_is_shared_and_the_size_stays_linear() {
    let large = "{Show 1} {Show 2} {Show 3} {Show large}";
    let listing = kernel(&format!("declare A B in case A#B of 1#2 then skip else {large} end"));
    assert_eq!((listing.matches("large").count(), listing.matches("{Else}").count()), (1, 2));

    let size = |count: usize| {
        let clauses: String =
            (0..count).map(|n| format!("[] f({n})#g({n})#X andthen X>{n} then {n} ")).collect();
        kernel(&format!("fun {{F A B C}} case A#B#C of a#b#c then 0 {clauses} end end")).len()
    };
    assert!(size(200) < 5 * size(50), "{} and {}", size(50), size(200));
}

#[test]
fn what_no_clause_matches_is_the_whole_tuple() {
    let program = "fun {F A B} case A#B#3 of 1#_#_ then one [] All=(2#2#_) then All end end
                   {Show {F 2 2}} try {Show {F 2 b}} catch error(kernel(noElse _ _ V) ...) then {Show V} end";
    assert_eq!(output(program), "2#2#3\n2#b#3\n");
}

/// With so few names, patterns hide the subjects all the time. None is used twice, since `==` needs both sides
/// at once, and then the schedule decides the order.
fn pattern(random: &mut fastrand::Rng, names: &mut Vec<&str>, depth: usize) -> String {
    match random.usize(..if depth == 0 { 6 } else { 9 }) {
        0..3 if !names.is_empty() => names.remove(random.usize(..names.len())).into(),
        6 | 7 => format!("f({} {})", pattern(random, names, depth - 1), pattern(random, names, depth - 1)),
        8 => format!("({}|{})", pattern(random, names, depth - 1), pattern(random, names, depth - 1)),
        leaf => ["_", "1", "nil"][leaf % 3].into(),
    }
}

fn value(random: &mut fastrand::Rng, depth: usize) -> String {
    let plain = match random.usize(..if depth == 0 { 2 } else { 4 }) {
        2 => format!("f({} {})", value(random, depth - 1), value(random, depth - 1)),
        3 => format!("({}|{})", value(random, depth - 1), value(random, depth - 1)),
        leaf => ["1", "nil"][leaf].into(),
    };
    format!("{{Told {} {plain}}}", random.u32(..1000))
}

/// Each part of a subject is unbound until a test waits for it, and then prints its number.
#[test]
fn tuples_are_tested_in_the_order_of_the_fast_engine() {
    let random = &mut fastrand::Rng::with_seed(1);
    let mut program = String::from("declare fun lazy {Told N X} {Show N} X end\n");
    for _ in 0..40 {
        let clause = |index| {
            let names = &mut vec!["A", "B", "C"];
            let pair = format!("{}#{}", pattern(random, names, 2), pattern(random, names, 1));
            let whole = if random.u8(..8) == 0 { format!("All=({pair})") } else { pair };
            format!(
                "{whole}{} then r({index} A B C)",
                if random.u8(..4) == 0 { " andthen A\\=1" } else { "" }
            )
        };
        let clauses = (0..3).map(clause).collect::<Vec<_>>().join(" [] ");
        let otherwise = if random.bool() { "else r(A B C)" } else { "" };
        program += &format!("declare fun {{F A B C}} case A#B of {clauses} {otherwise} end end in\n");
        for _ in 0..3 {
            let call = format!("{{F {} {} c}}", value(random, 1), value(random, 1));
            program += &format!("{{Show try {call} catch error(kernel(noElse _ _ V) ...) then V end}}\n");
        }
    }
    assert!(output(&program).lines().filter(|line| line.starts_with("r(")).count() > 40);
}
