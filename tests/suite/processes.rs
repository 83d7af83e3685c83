//! Child processes. Every signal here goes to a child that the test's own program has started.

use std::process::Command;

use ozflow::Runtime;

use crate::support::{Finished, Output, ozflow_in};

const SCHEDULES: [[&str; 2]; 2] = [["--workers", "1"], ["--seed", "1"]];

fn run(options: &[&str], program: &str) -> Finished {
    let scratch = tempfile::tempdir().unwrap();
    ozflow_in(scratch.path(), &[&["run"], options, &["-"]].concat(), program.as_bytes())
}

fn assert_prints(program: &str, expected: &str) {
    for schedule in SCHEDULES {
        let finished = run(&[&schedule[..], &["--timeout", "60"]].concat(), program);
        assert_eq!(finished, Finished { status: 0, stdout: expected.into(), stderr: String::new() });
    }
}

#[test]
fn a_child_has_the_runtimes_directory_and_environment() {
    let program = r#"{OS.mkDir inner ['S_IRUSR' 'S_IWUSR' 'S_IXUSR']} {OS.chDir inner} {OS.putEnv 'SHADE' teal}
        _ = {OS.system "touch here"}
        {System.printInfo {{New Open.pipe init(cmd:sh args:['-c' 'ls; echo $SHADE >&2'])} read(list:$ size:all)}}"#;
    assert_prints(program, "here\nteal\n");
}

#[test]
fn a_missing_command_says_so_through_its_pipe() {
    let program = "{System.printInfo {{New Open.pipe init(cmd:'echo no shell')} read(list:$ size:all)}}";
    assert_prints(program, "execvp failed\n");
}

#[test]
fn more_than_a_socket_holds_goes_to_a_child_and_back() {
    let program = "declare Cat = {New Open.pipe init(cmd:cat)}
        Line = {VirtualString.toAtom {Map {List.number 1 1000 1} fun {$ _} &x end}}
        thread {Cat write(vs:{List.toTuple '#' {Map {MakeList 600} fun {$ _} Line end}})}
           {OS.shutDown {Cat getDesc(_ $)} 1}
        end
        {Show {Cat read(list:_ size:all len:$)}}";
    assert_prints(program, "600000\n");
}

#[test]
fn closing_a_pipe_reaps_its_child_and_ends_a_read() {
    let program = "declare Slow = {New Open.pipe init(cmd:sleep args:[1000])}
        Got = thread try {Slow read(list:$)} catch system(...) then nil end end
        {Delay 20} {Slow close} {Wait Got} {Show Got#{OS.wait $ _}}";
    assert_prints(program, "nil#~1\n");
}

#[test]
fn a_command_blocks_only_its_thread_and_is_not_for_os_wait() {
    let program = r#"thread {Delay 20} {Show {OS.wait $ _}} {New Open.file init(name:go flags:[write create]) _} end
        {Show {OS.system "until [ -e go ]; do sleep 0.01; done; exit 2"}}"#;
    assert_eq!(run(&["--workers", "1", "--timeout", "60"], program).stdout, "~1\n512\n");
}

/// The child holds the output open, so this ends only if the child does.
#[test]
fn a_timeout_ends_the_wait_and_the_child() {
    let line = if cfg!(target_os = "linux") { "sleep 1000; true" } else { "exec sleep 1000" };
    for schedule in SCHEDULES {
        for program in
            [&format!("_ = {{OS.system '{line}'}}"), "{{New Open.pipe init(cmd:cat)} read(list:_)}"]
        {
            assert_eq!(run(&[&schedule[..], &["--timeout", "0.5"]].concat(), program).status, 4, "{program}");
        }
    }
}

#[test]
fn a_dependent_child_ends_with_the_program() {
    assert_prints("{Show {OS.exec sleep [1000] true} > 0}", "true\n");
}

#[test]
fn wrong_arguments_start_nothing() {
    let program = "for P in [proc {$} _ = {OS.system 1.0|nil} end proc {$} _ = {OS.pipe cat [f(x)] _} end
                             proc {$} _ = {OS.exec cat no true} end] do
           try {P} catch error(kernel(Why ...) ...) then {Show Why} end
        end
        {Show {OS.wait $ _}}
        local Pid in _ = {OS.pipe cat nil Pid} try _ = {OS.kill Pid sigterm} catch error(...) then {Show unknown} end end";
    assert_prints(program, "type\ntype\ntype\n~1\nunknown\n");
}

#[test]
fn an_embedded_runtime_keeps_to_its_own_children_and_streams() {
    let mut own = Command::new("sh").args(["-c", "exit 7"]).spawn().unwrap();
    let (stdout, stderr) = (Output::default(), Output::default());
    let builder = Runtime::builder().workers(1).stdin(std::io::empty());
    let runtime = builder.stdout(stdout.clone()).stderr(stderr.clone()).build().unwrap();
    runtime.run(r#"{Show a} {Show {OS.system "cat; echo b; echo c >&2"}} {Show {OS.wait $ _}}"#).unwrap();
    assert_eq!([stdout.text(), stderr.text()], ["a\nb\n0\n~1\n", "c\n"]);
    assert_eq!(own.wait().unwrap().code(), Some(7));
}

#[test]
fn only_a_pipe_can_be_shut_down() {
    let program = "File = {New Open.file init(name:f flags:[write create])}
        for D in [{File getDesc(_ $)} 1] do
           try {OS.shutDown D 1} catch system(os(os _ Number Words) ...) then {System.showInfo Number#' '#Words} end
        end";
    let number = rustix::io::Errno::NOTSOCK.raw_os_error();
    assert_prints(program, &format!("{number} Socket operation on non-socket\n0 unsupported\n"));
}
