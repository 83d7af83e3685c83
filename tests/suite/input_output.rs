//! Reads that block, and output that nobody takes.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Stdio};

use crate::support::command;

/// On one worker, which a blocked read would take away from all other threads.
fn start(folder: &Path, program: &str) -> Child {
    std::fs::write(folder.join("main.oz"), program).unwrap();
    let mut command = command();
    command.current_dir(folder).args(["run", "--workers", "1", "--timeout", "60", "main.oz"]);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn assert_ends_quietly(child: Child) {
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), ""));
}

/// The line is sent only after another thread has run, and has collected, while the reader waits for it.
fn converse(folder: &Path, name: &str, sender: impl FnOnce(&mut Child) -> Box<dyn Write>) {
    let program = format!(
        "declare class Lines from Open.file Open.text end
         Source = {{New Lines init(name:{name})}} Reader = {{Thread.this}}
         thread
            for until:{{Thread.state Reader}} == blocked do {{Delay 1}} end
            {{System.gcDo}} {{Delay 1}} {{Show meanwhile}}
         end
         {{System.showInfo {{Source getS($)}}}}"
    );
    let mut child = start(folder, &program);
    let mut sender = sender(&mut child);
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().as_deref(), Some("meanwhile"));
    sender.write_all(b"at last\n").unwrap();
    assert_eq!(lines.collect::<Vec<_>>(), ["at last"]);
    assert_ends_quietly(child);
}

#[test]
fn reading_standard_input_blocks_only_its_thread_and_is_no_deadlock() {
    let scratch = tempfile::tempdir().unwrap();
    converse(scratch.path(), "stdin", |child| Box::new(child.stdin.take().unwrap()));
}

#[cfg(unix)]
#[test]
fn reading_a_file_blocks_only_its_thread_and_is_no_deadlock() {
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("slow");
    assert!(std::process::Command::new("mkfifo").arg(&path).status().unwrap().success());
    converse(scratch.path(), "slow", |_| Box::new(std::fs::File::options().write(true).open(&path).unwrap()));
}

#[test]
fn a_closed_output_pipe_ends_the_program_quietly() {
    for print in ["{Show I}", "{Browse I}", "{Out write(vs:I#'\\n')}"] {
        let scratch = tempfile::tempdir().unwrap();
        let program =
            format!("declare Out = {{New Open.file init(name:stdout)}} for I in 1;I+1 do {print} end");
        let mut child = start(scratch.path(), &program);
        let first = BufReader::new(child.stdout.take().unwrap()).lines().next();
        assert_eq!(first.unwrap().unwrap(), "1");
        assert_ends_quietly(child);
    }
}
