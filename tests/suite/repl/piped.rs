//! Entries from a pipe.

use crate::support::{Finished, ozflow_in, project};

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
