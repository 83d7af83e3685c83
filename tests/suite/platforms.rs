//! What is done differently on each platform, and must come out the same. `.ci/cross` runs these under emulation.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::{TempDir, tempdir};

use crate::support::{Case, Finished, binary, command, command_for, finish, is_windows, ozflow_in, project};

fn printed(finished: Finished) -> String {
    assert_eq!((finished.status, &*finished.stderr), (0, ""), "{}", finished.stdout);
    finished.stdout
}

fn output_in(folder: &Path, program: &str) -> String {
    printed(ozflow_in(folder, &["run", "--timeout", "120", "-"], program.as_bytes()))
}

fn output(program: &str) -> String {
    output_in(tempdir().unwrap().path(), program)
}

const FILES: &str = "declare
    proc {Put Name Flags Text} F = {New Open.file init(name:Name flags:Flags)} in {F write(vs:Text)} {F close} end
    fun {Get Init} F = {New Open.file Init} Text = {F read(list:$ size:all)} in {F close} Text end
    proc {Refused P}
       try {P} catch system(os(os _ Number Words) ...) then {System.showInfo Number#' '#Words} end
    end\n";

#[test]
fn the_working_directory_is_a_folder_with_its_usual_name() {
    let program = r#"{OS.mkDir 'a b' ['S_IRUSR' 'S_IWUSR' 'S_IXUSR']} {Put file [write create] x}
        {Refused proc {$} {OS.chDir file} end}
        {Refused proc {$} {OS.chDir 'no/such'} end}
        {Refused proc {$} {OS.mkDir 'a b' nil} end}
        {OS.chDir 'a b'}
        {System.showInfo {Get init(name:{OS.getCWD}#'/../file')}}
        {System.showInfo {OS.getCWD}}"#;
    let text = output(&format!("{FILES}{program}"));
    let directory = text.strip_prefix("20 Not a directory\n2 No such file or directory\n17 File exists\nx\n");
    let directory = directory.expect(&text);
    let is_usual = if is_windows() { directory[1..].starts_with(":\\") } else { directory.starts_with('/') };
    assert!(is_usual && directory.ends_with("a b\n"), "{directory}");
}

#[test]
fn a_file_address_may_be_absolute() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("a b.oz"), "functor export X define X = 7 end").unwrap();
    let program = r#"Here = {Map {AtomToString {OS.getCWD}} fun {$ C} if C == &\\ then &/ else C end end}
        for Start in ['file://'#{OS.getCWD} if Here.1 == &/ then 'file://' else 'file:///' end#Here] do
           {Pickle.save saved 'a b.ozp'}
           {Show {StringToAtom {List.take {Get init(url:Start#'/a%20b.oz')} 7}}
                 #{Pickle.load Start#'/a%20b.ozp'}#{Module.link [Start#'/a%20b.ozf']}.1.x}
        end"#;
    assert_eq!(output_in(folder.path(), &format!("{FILES}{program}")), "'functor'#saved#7\n".repeat(2));
}

#[test]
fn a_file_can_be_emptied_and_appended_to() {
    let program = "{Put f [write create] old} {Put f [append truncate] a} {Put f [append] b}
        {System.showInfo {Get init(name:f)}}";
    assert_eq!(output(&format!("{FILES}{program}")), "ab\n");
}

#[test]
fn only_text_on_windows_has_other_line_ends() {
    let program = r#"{Put text [write create text] "a\n"} {Put plain [write create] "a\r\n\r\n"}
        {Show {Get init(name:text)}} {Show {Get init(name:plain flags:[read text])}}"#;
    let wanted = if is_windows() { "[97 13 10]\n[97 10 10]\n" } else { "[97 10]\n[97 13 10 13 10]\n" };
    assert_eq!(output(&format!("{FILES}{program}")), wanted);
}

/// Wine takes its zone from `TZ`, as Unix does.
#[cfg(unix)]
#[test]
fn local_time_is_that_of_the_zone() {
    let mut run = command();
    run.args(["run", "--seed", "1", "-"]).env("TZ", "Asia/Tokyo");
    assert_eq!(printed(finish(&mut run, b"{Show {OS.gmTime}.hour#{OS.localTime}.hour}")), "0#9\n");
}

#[test]
fn the_system_has_mozarts_name_and_its_own_rule_for_variables() {
    let text =
        output("{OS.putEnv 'Ozflow_Case' x} {Show {Property.get 'platform.os'}#{OS.getEnv 'OZFLOW_CASE'}}");
    let unix = if cfg!(target_os = "macos") { "darwin#false\n" } else { "linux#false\n" };
    assert_eq!(text, if is_windows() { "win32#[120]\n" } else { unix });
}

#[test]
fn a_line_goes_to_the_systems_shell_as_it_is() {
    let (line, said) = match is_windows() {
        true => (r#"echo "a  b" %WORD%> "c d"& type "c d"& exit 3"#, "\"a  b\" teal\r\n"),
        false => (r#"echo "a  b" $WORD> "c d"; cat "c d"; exit 3"#, "a  b teal\n"),
    };
    let program = format!("{{OS.putEnv 'WORD' teal}} {{Show before}} {{Show {{OS.system '{line}'}}}}");
    assert_eq!(output(&program), format!("before\n{said}768\n"));
}

#[test]
fn a_child_answers_through_a_pipe_and_can_be_ended() {
    let folder = tempdir().unwrap();
    let echo = "declare class Text from Open.file Open.text end Input = {New Text init(name:stdin)}
        for break:Break do case {Input getS($)} of false then {Break} [] Line then {System.showInfo Line} end end
        {System.showError bye}";
    fs::write(folder.path().join("echo.oz"), echo).unwrap();
    let program = r#"declare class Child from Open.pipe Open.text end
        Command|Words = {Application.getArgs plain}
        fun {Start Pid} {New Child init(cmd:Command args:{Append Words ['echo.oz']} pid:Pid)} end
        fun {Ended} case {OS.wait $ _} of 0 then {Delay 10} {Ended} [] Pid then Pid end end
        First Second Echo = {Start First}
        Answer = thread {Echo getS($)} end
        {Delay 50} {Echo putS(ping)} {System.showInfo Answer}
        {OS.shutDown {Echo getDesc(_ $)} 1} {System.showInfo {Echo getS($)}} {Show {Echo getS($)}#({Ended} == First)}
        _ = {Start Second} {Show {OS.kill Second 'SIGTERM'}#({Ended} == Second)}"#;
    // Wine starts a program of Windows by itself, but qemu must be asked again.
    let child = if is_windows() { Command::new(binary()) } else { command() };
    let mut run = command();
    run.current_dir(&folder)
        .args(["run", "--timeout", "120", "-", "--"])
        .arg(child.get_program())
        .args(child.get_args());
    let text = printed(finish(&mut run, program.as_bytes()));
    assert_eq!(text, "ping\nbye\nfalse#true\n0#true\n");
    // For Unix this is in `processes.rs`, since qemu does not tell a parent that its child could not be started.
    if is_windows() {
        let missing = "declare class Child from Open.pipe Open.text end
            {System.showInfo {{New Child init(cmd:'no-such-command')} getS($)}}";
        assert_eq!(output(missing), "execvp failed\n");
    }
}

fn tool(home: &TempDir, name: &str) -> Command {
    let path = home.path().join("bin").join(name).with_extension(if is_windows() { "exe" } else { "" });
    let mut tool = command_for(&path);
    tool.current_dir(home);
    tool
}

/// A folder that is set up, with a functor that imports another.
fn home() -> TempDir {
    let home = tempdir().unwrap();
    printed(ozflow_in(home.path(), &["setup", "."], b""));
    let main = "functor import Application System Part define
        {System.showInfo Part.word#{Application.getArgs plain}.1} {Application.exit 3} end";
    fs::write(home.path().join("Main.oz"), main).unwrap();
    fs::write(home.path().join("Part.oz"), "functor export Word define Word = hello end").unwrap();
    home
}

#[test]
fn mozarts_commands_compile_search_and_run() {
    let home = home();
    fs::create_dir(home.path().join("lib")).unwrap();
    printed(finish(tool(&home, "ozc").args(["-c", "Main.oz"]), b""));
    printed(finish(tool(&home, "ozc").args(["-c", "Part.oz", "-o", "lib/Part.ozf"]), b""));
    let here = output_in(home.path(), "{System.printInfo {OS.getCWD}}");
    let rules =
        if is_windows() { format!(r"all=none;all={here}\lib") } else { format!("all=none:all={here}/lib") };
    let ran = finish(tool(&home, "ozengine").env("OZ_SEARCH_LOAD", rules).args(["Main.ozf", " you"]), b"");
    assert_eq!((ran.status, &*ran.stdout, &*ran.stderr), (3, "hello you\n", ""));
}

#[test]
fn on_windows_an_executable_functor_gets_a_script_that_replaces_no_other() {
    let home = home();
    fs::write(home.path().join("Part.cmd"), "mine").unwrap();
    printed(finish(tool(&home, "ozc").args(["-c", "Part.oz"]), b""));
    for _ in 0..2 {
        printed(finish(tool(&home, "ozc").args(["-x", "Main.oz"]), b""));
    }
    assert_eq!(home.path().join("Main.cmd").exists(), is_windows());
    assert_eq!(finish(tool(&home, "ozc").args(["-x", "Part.oz"]), b"").status, i32::from(is_windows()));
    let as_program = finish(tool(&home, "ozc").args(["-x", "Main.oz", "-o", "Main.exe"]), b"");
    assert_eq!([as_program.status == 0, home.path().join("Main.exe").exists()], [!is_windows(); 2]);
    assert_eq!(fs::read(home.path().join("Part.cmd")).unwrap(), b"mine");
    if is_windows() {
        let program =
            r#"{OS.putEnv 'PATH' {OS.getCWD}#'\\bin'} {Show {OS.system '.\\Main.cmd " you"'} div 256}"#;
        assert_eq!(output_in(home.path(), program), "hello you\n3\n");
    }
}

#[test]
fn setup_replaces_another_version_and_nothing_else() {
    let home = home();
    let ozc = home.path().join(if is_windows() { "bin/ozc.exe" } else { "bin/ozc" });
    let help = printed(ozflow_in(home.path(), &["setup", "--help"], b""));
    fs::remove_file(&ozc).unwrap();
    fs::write(&ozc, &help).unwrap();
    assert!(ozflow_in(home.path(), &["setup", "."], b"").stderr.contains("is not ozflow's"));
    // Every program of Windows starts with those letters.
    if is_windows() { fs::write(&ozc, format!("MZ{help}")) } else { fs::remove_file(&ozc) }.unwrap();
    let advice = printed(ozflow_in(home.path(), &["setup", "."], b""));
    assert!(advice.contains(if is_windows() { "$env:OZHOME = '" } else { "export OZHOME='" }), "{advice}");
    printed(finish(tool(&home, "ozc").arg("--help"), b""));
}

#[test]
fn setup_replaces_a_copy_of_its_own_binary() {
    let home = home();
    let ozc = home.path().join(if is_windows() { "bin/ozc.exe" } else { "bin/ozc" });
    fs::remove_file(&ozc).unwrap();
    fs::copy(crate::support::binary(), &ozc).unwrap();
    printed(ozflow_in(home.path(), &["setup", "."], b""));
    assert_eq!(ozc.is_symlink(), !is_windows());
}

#[test]
fn a_file_as_standard_input_is_told_from_a_pipe() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("lsp");
    fs::write(&path, "{Show a_program}").unwrap();
    let lsp = || {
        let mut lsp = command();
        lsp.arg("lsp").current_dir(&folder);
        lsp
    };
    assert_eq!(lsp().stdin(fs::File::open(path).unwrap()).output().unwrap().stdout, b"a_program\n");
    assert_eq!(finish(&mut lsp(), b"").stdout, "");
}

#[cfg(unix)]
#[test]
fn ctrl_c_in_a_terminal_ends_a_program_with_a_report() {
    use std::io::{BufRead, BufReader, Write};

    let (folder, run) = (tempdir().unwrap(), command());
    fs::write(folder.path().join("a.oz"), "{Show started} {Delay 100000}").unwrap();
    let (terminal, its_end) = pty_process::blocking::open().unwrap();
    terminal.resize(pty_process::Size::new(30, 100)).unwrap();
    let run =
        pty_process::blocking::Command::new(run.get_program()).args(run.get_args()).args(["run", "a.oz"]);
    let mut kept_open = crate::support::kept_open(&its_end);
    let mut child = run.current_dir(&folder).spawn(its_end).unwrap();
    let waiter = std::thread::spawn(move || {
        let status = child.wait().unwrap();
        writeln!(kept_open, "it has ended").ok();
        (status.code(), kept_open)
    });
    let lines = BufReader::new(&terminal).lines().map_while(Result::ok);
    let mut lines = lines.take_while(|line| !line.contains("it has ended"));
    assert!(lines.any(|line| line.contains("started")));
    (&terminal).write_all(b"\x03").unwrap();
    assert!(lines.any(|line| line.contains("interrupted")));
    lines.for_each(drop);
    assert_eq!(waiter.join().unwrap().0, Some(130));
}

/// Else `--engine native` would pass every case in the interpreter.
#[cfg(all(feature = "native", any(target_arch = "x86_64", target_arch = "aarch64")))]
#[test]
fn machine_code_is_made_and_recurses_deeply() {
    let program =
        b"fun {Sum N} if N == 0 then 0 else N + {Sum N-1} end end for _ in 1..3 do {Show {Sum 300000}} end";
    let ran = finish(command().args(["run", "--engine", "native", "--stats", "-"]), program);
    assert_eq!(ran.stdout, "45000150000\n".repeat(3));
    assert!(
        ran.stderr.contains(" to machine code") && !ran.stderr.contains(" 0 to machine"),
        "{}",
        ran.stderr
    );
}

#[test]
#[ignore = "it needs an optimised binary, which `.ci/cross` gives it"]
fn long_loops_and_deep_recursions_end() {
    for name in ["depth", "fib", "locks", "mandelbrot", "pipeline"] {
        for engine in ["fast", "interpreter"] {
            Case::read(project().join(format!("benches/oz/{name}.oz"))).check(&["--engine", engine]).unwrap();
        }
    }
}
