//! Programs that run away, and programs that are merely long.

use crate::support::{Finished, ozflow, transcript};

const PRELUDE: &str = "declare {Show before} {Browse [a _]}\n";

/// Asserts that the program is stopped on its first line, and that earlier output is all there.
fn assert_stopped(limit: &[&str], program: &str, title: &str) {
    let Finished { status, stdout, stderr } =
        ozflow(&[&["run"], limit].concat(), &format!("{PRELUDE}{program}"));
    assert_eq!((status, &*stdout), (4, "before\n[a _]\n"), "{program}\n{stderr}");
    assert!(stderr.contains(title) && stderr.contains("<stdin>:2:"), "{program}\n{stderr}");
}

#[test]
fn the_memory_limit_covers_everything_that_can_grow() {
    let shared =
        "fun {Twice N} if N == 0 then 'a rather long piece of text' else X = {Twice N-1} in X#X end end";
    let programs = [
        "fun {F N} 1 + {F N+1} end {Show {F 0}}",
        "fun {From N} N|{From N+1} end Xs = thread {From 0} end {Show {Length Xs}} {Show Xs}",
        "proc {Bomb} thread {Bomb} end thread {Bomb} end end {Bomb}",
        "X proc {Park} thread {Wait X} end {Park} end {Park} X = 1",
        "{Show {Pow 7 1000000000000}}",
        "{Wait {MakeTuple a 1000000000}}",
        "{Wait {NewArray 1 10000000000 0}}",
        "{Show {List.make 1000000000}}",
        "proc {Atoms N} {Wait {VirtualString.toAtom a#N}} {Atoms N+1} end {Atoms 0}",
        "proc {Grow R N} {Grow {AdjoinAt R 2*N 1} N+1} end {Grow r 0}",
        &format!("{shared} {{Show {{Twice 60}}}}"),
        &format!("{shared} {{System.showInfo {{Twice 60}}}}"),
        "fun {Tails N} if N == 0 then nil else T = {Tails N-1} in T|T end end {Show {Tails 50000}}",
        "{Wait {Record.toListInd {Array.toRecord a {NewArray 1 150000 0}}}}",
        "for I in 1;I+1 do {OS.putEnv I 'a rather long piece of text'} end",
    ];
    programs.iter().for_each(|program| assert_stopped(&["--max-memory", "4M"], program, "out of memory"));
}

#[cfg(unix)]
#[test]
fn an_endless_file_runs_into_the_memory_limit() {
    for read in ["read(list:_ size:all)", "getS(_)"] {
        let program = format!(
            "class Lines from Open.file Open.text end {{{{New Lines init(name:'/dev/zero')}} {read}}}"
        );
        assert_stopped(&["--max-memory", "4M"], &program, "out of memory");
    }
}

#[test]
fn browsed_lines_count_as_memory_and_are_cut_after_a_limit() {
    let program = "declare fun {Twice N} if N == 0 then 'a rather long piece of text' else X = {Twice N-1} in X#X end end
                   Later for _ in 1..200 do {Browse Later} end Later = {Twice 60} {Delay 100000000}";
    let Finished { status, stdout, stderr } =
        ozflow(&["run", "--max-memory", "4M", "--timeout", "120"], program);
    assert!(status == 4 && stderr.contains("out of memory"), "{stderr}");
    assert!(stdout.lines().count() == 200 && stdout.len() < 20 << 20);
}

#[test]
fn an_endless_recursion_is_named() {
    let program =
        "declare\nfun {Fact N}\n   if N == 0 then 1\n   else N + {Fact N-1} end\nend\n{Show {Fact ~1}}";
    insta::assert_snapshot!(transcript(&["run", "--workers", "1", "--max-memory", "4M"], program));
}

/// None of these could ever end in time, however fast the machine.
#[test]
fn a_timeout_reaches_into_waits_and_long_calculations() {
    let programs = [
        "proc {Spin} {Spin} end {Spin}",
        "{Delay 100000000}",
        "fun {Square X} {Square X * X} end {Show {Square 7}}",
    ];
    std::thread::scope(|scope| {
        for program in programs {
            scope.spawn(|| assert_stopped(&["--timeout", "2"], program, "time is up"));
        }
    });
}

/// A worker looks at the time every thousand calls, which here would take hours.
#[test]
fn a_timeout_reaches_into_a_row_of_long_built_ins() {
    std::thread::scope(|scope| {
        for statement in ["_ = A == B ", "A = B "] {
            let program = format!(
                "A = {{Array.toRecord a {{NewArray 1 1000000 0}}}} B = {{Adjoin A a}} proc {{Row}} {} {{Row}} end {{Row}}",
                statement.repeat(500)
            );
            scope.spawn(move || assert_stopped(&["--timeout", "3"], &program, "time is up"));
        }
    });
}

#[test]
fn a_call_with_more_arguments_than_any_procedure_takes_is_refused() {
    let program = "try {Procedure.apply Show {List.make 70000}} catch error(kernel(arity _ Xs) ...) then {Show {Length Xs}} end";
    assert_eq!(ozflow(&["run"], program).stdout, "70000\n");
}

#[test]
fn a_huge_integer_is_printed_whole_but_left_out_of_a_message() {
    let finished = ozflow(&["run"], "declare X = {Pow 16 270000} {Show X} raise big(X) end");
    assert_eq!((finished.stdout.len(), &finished.stdout[325_112..]), (325_114, "6\n"));
    assert!(finished.stderr.contains("uncaught exception: big(<Int>"), "{}", finished.stderr);
}

#[cfg(unix)]
#[test]
fn ctrl_c_writes_what_was_browsed() {
    use std::io::{BufRead, BufReader, Read, Write};
    use std::process::{Command, Stdio};

    let mut command = crate::support::command();
    let mut child =
        command.arg("-").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let program = "declare {Browse [a _]} {Show ready} proc {Spin} {Spin} end {Spin}";
    child.stdin.take().unwrap().write_all(program.as_bytes()).unwrap();
    let (mut stdout, mut text) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    stdout.read_line(&mut text).unwrap();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    stdout.read_to_string(&mut text).unwrap();
    assert_eq!((child.wait().unwrap().code(), &*text), (Some(130), "ready\n[a _]\n"));
}

/// Deep enough that a recursion in the runtime would overflow the stack of the main thread.
#[test]
fn deep_values_unify_compare_print_and_are_collected() {
    let program = "declare fun {Deep N X} if N == 0 then X else {Deep N-1 f(X 1)} end end
                   A = {Deep 100000 a} B = {Deep 100000 _}
                   A = B {System.gcDo} {Show A == B} {Show A} A = {Deep 100000 b} = _";
    let finished = ozflow(&["run"], program);
    assert_eq!(finished.stdout, format!("true\n{}a{}\n", "f(".repeat(100_000), " 1)".repeat(100_000)));
    assert!(finished.stderr.contains("failed unification") && finished.stderr.len() < 2_000);
}

/// Each is longer than source may be deep.
#[test]
fn long_is_not_deep() {
    const COUNT: usize = 3_000;
    let row =
        |piece: fn(usize) -> String, separator| (1..=COUNT).map(piece).collect::<Vec<_>>().join(separator);
    let bodies = [
        format!("{{Length [{}]}}", row(|index| format!("f(X {index})"), " ")),
        format!("{{Length {}|nil}}", row(|_| "X".into(), "|")),
        format!("{{Width {}}}", row(|_| "X".into(), "#")),
        row(|_| "X div X".into(), " + "),
        format!("{} andthen X", row(|index| format!("X >= {index}"), " andthen ")),
        format!("{} orelse X", row(|index| format!("X < {index}"), " orelse ")),
        format!("if {} end", row(|index| format!("X == {index} then {index}"), " elseif ")),
        format!("case f(X) of {} end", row(|index| format!("f({index}) then {index}"), " [] ")),
        format!("C = {{NewCell 0}} in {} @C", row(|_| "C := @C + 1".into(), " ")),
        format!("Y0 = X - X {} in Y{COUNT}", row(|index| format!("Y{index} = Y{} + 1", index - 1), " ")),
    ];
    for body in bodies {
        let finished = ozflow(&["run"], &format!("declare fun {{F X}} {body} end {{Show {{F {COUNT}}}}}"));
        assert_eq!((finished.stdout, finished.stderr), (format!("{COUNT}\n"), String::new()), "{body:.40}");
    }
}

#[test]
fn many_variables_stay_alive_across_many_branches() {
    let cells: String = (1..=300).map(|index| format!("C{index} = {{NewCell {index}}}\n")).collect();
    let step = |index: usize| {
        let other = 301 - index;
        format!(
            "try case @C{index} mod 3 of 0 then raise @C{other} end [] 1 then {{Add @C{index}}} else {{System.gcDo}} end
             catch N then if N > 100 andthen @C{index} > 50 then {{Add N}} end end\n"
        )
    };
    let steps: String = (1..=300).map(step).collect();
    let program = format!(
        "declare Sum = {{NewCell 0}} proc {{Add N}} Sum := @Sum + N end {cells} {steps} {{Show @Sum}}"
    );
    let added = |index: usize| match index % 3 {
        0 if (51..=200).contains(&index) => 301 - index,
        1 => index,
        _ => 0,
    };
    assert_eq!(ozflow(&["run"], &program).stdout, format!("{}\n", (1..=300).map(added).sum::<usize>()));
}

#[test]
fn a_long_row_of_conditions_stops_at_the_one_that_decides() {
    for decisive in [1, 31, 32, 33, 64, 65, 70] {
        let row: Vec<String> = (1..=70).map(|index| format!("{{Holds {index}}}")).collect();
        let program = format!(
            "declare C = {{NewCell 0}} fun {{Holds N}} C := N N \\= {decisive} end {{Show ({})#@C}}",
            row.join(" andthen ")
        );
        assert_eq!(ozflow(&["run"], &program).stdout, format!("false#{decisive}\n"));
    }
}

#[test]
fn source_beyond_a_limit_is_refused() {
    let names = |count: usize| (0..count).map(|index| format!("A{index} ")).collect::<String>();
    let cases = [
        (format!("{{Show {}1{}}}", "(".repeat(3_000), ")".repeat(3_000)), "nested too deeply"),
        (format!("proc {{P {}}} skip end", names(32_767)), "too many arguments"),
        (format!("local P in {{P {}}} end", "1 ".repeat(32_767)), "too many arguments"),
    ];
    for (program, title) in cases {
        let Finished { status, stderr, .. } = ozflow(&["run"], &program);
        assert!(status == 2 && stderr.contains(title) && stderr.len() < 1_000, "{stderr}");
    }
    let widest =
        format!("proc {{P {}}} {{Show A32765}} end {{P {} last}}", names(32_766), "1 ".repeat(32_765));
    assert_eq!(ozflow(&["run"], &widest).stdout, "last\n");
}
