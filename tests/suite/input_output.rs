//! Reads, writes and opens that block, and output that nobody takes.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Stdio};

use crate::support::command;

/// On one worker, which a blocked read would take away from all other threads.
fn start(folder: &Path, program: &str) -> Child {
    start_with(folder, &["--workers", "1", "--timeout", "60"], program)
}

fn start_with(folder: &Path, options: &[&str], program: &str) -> Child {
    std::fs::write(folder.join("main.oz"), program).unwrap();
    let mut command = command();
    command.current_dir(folder).arg("run").args(options).arg("main.oz");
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
    let scratch = pipes::with_fifo();
    let path = scratch.path().join("slow");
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

#[test]
fn a_file_url_is_decoded() {
    let scratch = tempfile::tempdir().unwrap();
    std::fs::write(scratch.path().join("a b"), "text").unwrap();
    let child =
        start(scratch.path(), "{System.showInfo {{New Open.file init(url:'file:a%20b')} read(list:$)}}");
    assert_eq!(child.wait_with_output().unwrap().stdout, b"text\n");
}

#[cfg(unix)]
mod pipes {
    use std::io::Read;
    use std::process::Command;

    use super::*;

    /// A folder with a FIFO named `slow`.
    pub fn with_fifo() -> tempfile::TempDir {
        let scratch = tempfile::tempdir().unwrap();
        assert!(Command::new("mkfifo").arg(scratch.path().join("slow")).status().unwrap().success());
        scratch
    }

    /// More than any pipe holds, in lines of 1,000 bytes.
    const FLOOD: &str = "declare Line = {VirtualString.toAtom {Map {List.number 1 999 1} fun {$ _} &x end}}
        proc {Flood Write} for _ in 1..2000 do {Write Line} end end\n";

    #[test]
    fn a_timeout_reaches_into_a_blocked_open_read_or_write() {
        let programs = [
            "{New Open.file init(name:slow) _}",
            "{New Open.file init(name:slow flags:[write]) _}",
            "{{New Open.file init(name:slow flags:[read write])} read(list:_)}",
            "File = {New Open.file init(name:slow flags:[read write])} {Flood proc {$ L} {File write(vs:L)} end}",
            "{{New Open.file init(name:stdin)} read(list:_)}",
            "{Flood Show}",
            "{Flood Browse}",
            "{Flood System.showError}",
            "{System.showInfo {Map {List.number 1 100000 1} fun {$ _} &x end}} {Application.exit 0}",
        ];
        for schedule in ["--workers", "--seed"] {
            let runs = programs.map(|program| {
                let scratch = with_fifo();
                (
                    start_with(
                        scratch.path(),
                        &[schedule, "1", "--timeout", "1"],
                        &format!("{FLOOD}{program}"),
                    ),
                    scratch,
                )
            });
            for ((mut child, _scratch), program) in runs.into_iter().zip(programs) {
                // Waiting would close it.
                let _stdin = child.stdin.take();
                assert_eq!(child.wait().unwrap().code(), Some(4), "{schedule}: {program}");
            }
        }
    }

    #[test]
    fn ctrl_c_ends_a_program_whose_reader_has_stalled() {
        let scratch = with_fifo();
        let program = "Main = {Thread.this}
            thread for until:{Thread.state Main} == blocked do {Delay 1} end {New Open.file init(name:slow) _} end
            {Flood Show}";
        let mut child = start(scratch.path(), &format!("{FLOOD}{program}"));
        std::fs::File::options().write(true).open(scratch.path().join("slow")).unwrap();
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(130));
    }

    /// The pipe is read only after another thread has run, and has collected, while the writer waits.
    #[test]
    fn a_stalled_reader_holds_up_only_those_who_print_and_loses_nothing() {
        for (print, is_error) in [("System.showInfo", false), ("System.showError", true)] {
            let scratch = with_fifo();
            let program = format!(
                "{FLOOD} Main = {{Thread.this}}
                 thread
                    for until:{{Thread.state Main}} == blocked do {{Delay 1}} end
                    {{System.gcDo}} {{Delay 1}} {{New Open.file init(name:slow) _}}
                 end
                 {{Flood {print}}} {{{print} done}}"
            );
            let child = start(scratch.path(), &program);
            std::fs::File::options().write(true).open(scratch.path().join("slow")).unwrap();
            let output = child.wait_with_output().unwrap();
            let expected = ("x".repeat(999) + "\n").repeat(2000) + "done\n";
            assert!(
                output.status.success()
                    && expected.as_bytes() == if is_error { output.stderr } else { output.stdout }
            );
        }
    }

    #[test]
    fn two_threads_on_one_worker_talk_through_a_fifo() {
        let program = "thread Out = {New Open.file init(name:slow flags:[write])} in
               {Flood proc {$ L} 999 = {Out write(vs:L len:$)} end} {Out close}
            end
            {Show {{New Open.file init(name:slow)} read(list:_ size:all len:$)}}";
        let scratch = with_fifo();
        let (mut child, mut text) = (start(scratch.path(), &format!("{FLOOD}{program}")), String::new());
        child.stdout.take().unwrap().read_to_string(&mut text).unwrap();
        assert_eq!(text, "1998000\n");
        assert_ends_quietly(child);
    }

    #[test]
    fn a_write_that_has_waited_raises_if_the_reader_leaves() {
        let program = "thread In = {New Open.file init(name:slow)} in {Delay 50} {In close} end
            Out = {New Open.file init(name:slow flags:[write])}
            try {Flood proc {$ L} {Out write(vs:L)} end} catch system(os(os Call _ _) ...) then {System.showInfo Call} end";
        let scratch = with_fifo();
        let output = start(scratch.path(), &format!("{FLOOD}{program}")).wait_with_output().unwrap();
        assert_eq!(output.stdout, b"write\n");
    }
}
