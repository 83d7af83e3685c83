//! Entries from a pipe.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::conformance::cases;
use crate::support::{Finished, command, ozflow, ozflow_in, project};

fn piped(input: &str) -> Finished {
    ozflow_in(&project(), &[], input.as_bytes())
}

#[test]
fn standard_output_has_only_values_and_the_programs_output() {
    let finished = piped("declare X\n{Show X+1}\n:threads\n\n% a comment\nX=41\n:help\n:kernel X\n");
    assert_eq!((finished.status, finished.stdout.as_str()), (0, "42\n"));
    assert!(finished.stderr.contains("suspended: waits for `X`") && !finished.stderr.contains("oz>"));
    assert_eq!(piped("1 +\n2\n{Map [1 2]\nIsOdd}\n\"a\nb\"").stdout, "3\n[true false]\n[97 10 98]\n");
}

#[test]
fn input_is_decoded_as_a_file_is() {
    let text = "declare Café = \"é\"\r\n{System.showInfo Café}\rCafé";
    let latin1 = text.chars().map(|character| character as u8).collect();
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [Vec::from(text), latin1, utf16] {
        let finished = ozflow_in(&project(), &[], &bytes);
        assert_eq!((finished.status, &*finished.stdout), (0, "é\n[233]\n"), "{}", finished.stderr);
    }
}

#[test]
fn browsed_values_are_written_once_and_in_order() {
    assert_eq!(
        piped("declare X Y\n{Browse X}\n{Browse 2}\nX = 1|Y\n{Browse _}\nY = nil\n").stdout,
        "[1]\n2\n_\n"
    );
}

#[test]
fn a_file_as_the_textbook_writes_it_can_be_piped() {
    let file = "declare\nfun {Even N}\n   N == 0 orelse {Odd N-1}\nend\n\nfun {Odd N} N > 0 andthen {Even N-1} end\n\
                {Even 10}\ndeclare\n   A\n   B\nin\nA = 1 B = 2\nA + B\n";
    assert_eq!(piped(file), Finished { status: 0, stdout: "true\n3\n".into(), stderr: String::new() });
}

#[test]
fn later_entries_run_after_an_error_and_the_status_recalls_it() {
    for (entry, status) in [("raise oops end", 1), ("fun {F} Absent end", 2), ("{Wait _}", 3)] {
        let finished = piped(&format!("X = 1\n{entry}\nfun {{G}} X end\n{{G}}\n"));
        assert_eq!((finished.status, finished.stdout.as_str()), (status, "1\n"), "{entry}");
    }
    assert_eq!(piped("fun {Unfinished}").status, 2);
}

#[test]
fn it_ends_when_the_threads_have_or_when_it_is_told_to() {
    assert_eq!(piped("thread {Delay 20} {Show late} end").stdout, "late\n");
    assert_eq!(piped("1\n:quit\n2\n").stdout, "1\n");
    let finished = piped("1\n{Application.exit 9}\n2\n");
    assert_eq!((finished.status, finished.stdout.as_str()), (9, "1\n"));
}

#[test]
fn a_file_is_loaded_first() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("twice.oz"), "fun {Twice X} 2 * X end").unwrap();
    std::fs::write(folder.path().join("app.oz"), "functor import System define {System.show applied} end")
        .unwrap();
    let finished =
        ozflow_in(folder.path(), &["repl", "twice.oz"], b"{Twice 4}\n:load twice.oz\n:load app.oz\n");
    assert_eq!(finished, Finished { status: 0, stdout: "8\napplied\n".into(), stderr: String::new() });
}

#[test]
fn a_piped_file_does_what_running_it_does() {
    let files = [
        ("declare X=1\ndeclare\nY=1\nX=2\n{Show X}\n", "2\n"),
        ("declare\nA=1\nlocal C={NewCell 0} in fun {Bump} C:=@C+1 end end\n{Show {Bump}}\n", "0\n"),
        ("declare\nX=1\nY=2 in\n{Show X+Y}\n", "3\n"),
        ("declare Y=0\ndeclare X=1\nY=2\nin {Show X+Y}\n", "3\n"),
        ("declare Y\ndeclare\nX=1\nin\nthread {Show Y+X} end\ndeclare Z in Y=2\n", "3\n"),
        ("declare\nX=1\nY=(2)\nin\n{Show X+Y}\n", "3\n"),
        ("declare X in\nthread {Delay 200} X=1 end\n{Wait X}\n{Show X}\n", "1\n"),
        ("declare X\nY\nZ\nX=1 Y=2 Z=3\n{Show X+Y+Z}\n", "6\n"),
        ("declare\nA=1\n[B C]=[2 3]\n{Show A+B+C}\n", "6\n"),
        ("declare A=1\n[A B]=[1 2]\n{Show A+B}\n", "3\n"),
        ("declare K=0\ndeclare\nfun {F} K end\nK=3\n{Show {F}}\n", "3\n"),
        ("fun {F} {Max} end\n{Show 1}\nfun {Max} 2 end\n{Show {F}}\n", "1\n2\n"),
        ("declare\nL = 1\n |2\n\n % more\n |nil\n{Show L}\n", "[1 2]\n"),
        ("C = {NewCell 0}\nC\n:= 2\n* 3\n{Show @C}", "6\n"),
        ("\\ifdef ABSENT\n{Show 1}\n\\else\n{Show 2}\n\\endif\n", "2\n"),
        ("functor\nimport System\ndefine\n{System.show applied}\nend\n% the end\n", "applied\n"),
    ];
    for (file, stdout) in files {
        for finished in [ozflow(&["run"], file), piped(file)] {
            assert_eq!((finished.status, &*finished.stdout), (0, stdout), "{file}{}", finished.stderr);
        }
    }
}

#[test]
fn the_phrases_of_a_declaration_part_are_still_entries() {
    let sessions = [
        ("declare X\ndeclare Y\n{Show X+Y}\nX = 40\nY = 2\nX\n", 0, "42\n40\n"),
        ("Old = 7\ndeclare\nfun {F} 1 end\n{F}\nfun {F} 2 end\n{F}\nOld\n", 0, "1\n2\n7\n"),
        ("X = 1\ndeclare\nY = 2\nX = Absent\nX + Y\n", 2, "3\n"),
        ("declare\nX = 1\nraise oops end\n:threads\nY = 2\nX + Y\n", 1, "3\n"),
        ("declare X = 1\nAbsent\nX\n", 2, "1\n"),
    ];
    for (input, status, stdout) in sessions {
        let finished = piped(input);
        assert_eq!((finished.status, &*finished.stdout), (status, stdout), "{input}{}", finished.stderr);
    }
}

#[test]
fn functional_definitions_may_need_later_ones() {
    let file = b"declare K = 0\ndeclare\nfun {F} {G} end\nfun {G} 1 end\nK = 2\n{F} + K\n";
    assert_eq!(ozflow_in(&project(), &["repl", "--functional"], file).stdout, "3\n");
}

#[test]
fn a_program_that_sends_a_line_at_a_time_gets_its_answers() {
    let mut child = command().stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut answers) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let conversation = [
        ("declare X = 1\nX\n", "1"),
        ("declare\nY = 2\nY\n", "2"),
        ("X = 3\nX\nfun {F}\n", "3"),
        ("X + Y end\n{F}\n", "5"),
        ("in {F} + 1\n", "6"),
    ];
    for (lines, answer) in conversation {
        input.write_all(lines.as_bytes()).unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), answer);
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn conformance_cases_can_be_piped() {
    let mut differing = Vec::new();
    for case in
        cases().iter().filter(|case| case.status == 0 && case.input.is_empty() && case.arguments.is_empty())
    {
        let dialect = case.flags.iter().map(String::as_str).skip_while(|flag| *flag != "--dialect").take(2);
        let arguments: Vec<&str> = ["repl"].into_iter().chain(dialect).collect();
        let finished = ozflow_in(case.scratch().path(), &arguments, &std::fs::read(&case.path).unwrap());
        if (finished.status, &finished.stdout) != (0, &case.stdout) {
            differing.push(case.path.file_stem().unwrap().to_string_lossy().into_owned());
        }
    }
    // In the first, a name alone on its line prints its value, since an earlier entry has had it declared. The
    // others show that the phrases of a unit share a thread, whereas each entry has its own.
    assert_eq!(
        differing,
        [
            "kinded_status",
            "later_declare_resumes_blocked_unit",
            "thread_identity",
            "thread_identity_and_state"
        ]
    );
}
