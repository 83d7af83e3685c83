//! The editor server, spoken to with the bytes of Mozart's Emacs mode and of its VS Code extension.
#![cfg(unix)]

use std::fs;
use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::support::{Output, command};

const ACCEPTED: &str = "% -------------------- accepted\n";
const EMACS_HALT: &str = "\\localSwitches\n\\switch +threadedqueries -verbose -expression -runwithdebugger\n \
                          functor _ require Application prepare {Application.exit 0} end ";

fn eventually<T>(mut look: impl FnMut() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    while start.elapsed() < Duration::from_secs(60) {
        if let Some(found) = look() {
            return Some(found);
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    None
}

/// One of the server's streams, and how much of it has been looked at.
struct Stream(Output, usize);

impl Stream {
    fn of(mut source: impl Read + Send + 'static) -> Self {
        let output = Output::default();
        let mut sink = output.clone();
        std::thread::spawn(move || io::copy(&mut source, &mut sink));
        Self(output, 0)
    }

    /// What is new, up to the first `end` and with it.
    fn until(&mut self, end: &str) -> String {
        let new = || self.0.text().split_off(self.1);
        let length = eventually(|| Some(new().find(end)? + end.len()));
        let text = new()[..length.unwrap_or_else(|| panic!("no {end:?} in {:?}", new()))].to_owned();
        self.1 += text.len();
        text
    }
}

struct Server {
    child: Child,
    home: TempDir,
    ports: [u16; 2],
    stdout: Stream,
    stderr: Stream,
}

impl Server {
    fn start(home: TempDir) -> Self {
        let mut engine = command();
        engine.arg0("ozengine").arg("x-oz://system/OPI.ozf").current_dir(&home);
        engine.env("HOME", home.path()).env("TMPDIR", home.path()).env_remove("OZRC").env("OZPATH", "lib:.");
        let mut child =
            engine.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (mut stdout, mut first) = (child.stdout.take().unwrap(), [0; 100]);
        let length = stdout.read(&mut first).unwrap();
        let first = std::str::from_utf8(&first[..length]).unwrap();
        let ports =
            first.strip_prefix("'oz-socket ").and_then(|rest| rest.strip_suffix("'\n")?.split_once(' '));
        let ports = <[&str; 2]>::from(ports.expect(first)).map(|port| port.parse().unwrap());
        let mut stderr = Stream::of(child.stderr.take().unwrap());
        assert!(stderr.until(") playing Oz 3\n\n").starts_with("Mozart Engine 2."));
        Self { child, home, ports, stdout: Stream::of(stdout), stderr }
    }

    fn status(&mut self) -> Option<i32> {
        eventually(|| self.child.try_wait().unwrap()).expect("the server goes on").code()
    }

    fn file(&self, name: &str, text: &str) -> PathBuf {
        let path = self.home.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(&path, text)).unwrap();
        path
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}

struct Editor {
    server: Server,
    socket: TcpStream,
    replies: Stream,
}

impl Editor {
    fn new() -> Self {
        Self::of(Server::start(tempfile::tempdir().unwrap()))
    }

    fn of(server: Server) -> Self {
        let socket = TcpStream::connect(("localhost", server.ports[0])).unwrap();
        let mut replies = Stream::of(socket.try_clone().unwrap());
        assert!(replies.until(") playing Oz 3\n\n").starts_with("Mozart Compiler 2."));
        Self { server, socket, replies }
    }

    fn send(&mut self, text: &str) {
        self.socket.write_all(format!("{text}\n\x04\n").as_bytes()).unwrap();
    }

    fn reply(&mut self) -> String {
        self.replies.until("---------------- ") + &self.replies.until("\n")
    }

    fn feed(&mut self, text: &str) -> String {
        self.send(text);
        self.reply()
    }

    fn accepts(&mut self, text: &str) {
        let reply = self.feed(text);
        assert!(reply.ends_with(ACCEPTED) && !reply.contains('\x11'), "{reply}");
    }

    /// This is the next output.
    fn prints(&mut self, text: &str) {
        assert_eq!(self.server.stdout.until(text), text);
    }
}

fn emacs_region(line: u32, file: &str, text: &str) -> String {
    format!("\\line {line} '{file}' % fromemacs\n{text}")
}

fn vs_code_region(text: &str) -> String {
    format!("{text}\n%%vscode-oz:linter:filename:/course/a.oz:line:4:char:0")
}

#[test]
fn emacs_resumes_a_blocked_region_finds_an_error_and_halts() {
    let mut editor = Editor::new();
    let _second = TcpStream::connect(("localhost", editor.server.ports[1])).unwrap();
    let region = emacs_region(3, "/course/a.oz", "declare X fun {Next N} N+1 end\n{Show X+1}");
    let declared = "Declared variables:\n  Next: procedure/2\n  X: value\n";
    assert_eq!(editor.feed(&region), format!("{region}\n{declared}{ACCEPTED}"));
    assert_eq!(
        editor.server.stderr.until("\n"),
        "% suspended: the query waits for `X` at /course/a.oz:4:7\n"
    );
    editor.accepts(&emacs_region(1, "Oz", "X = 41"));
    editor.prints("42\n");
    editor.accepts(&format!("{{Show\n{}}}", emacs_region(9, "Oz", "{Next X}")));
    editor.prints("42\n");

    let reply = editor.feed(&emacs_region(20, "/course/a.oz", "declare Lost = 1\n  {Show Absent}"));
    let title = "\x11\n%********************* binding analysis error *******************\n";
    assert!(
        reply.contains(title) && reply.contains("\n%** in file \"/course/a.oz\", line 21, column 8\n"),
        "{reply}"
    );
    assert!(reply.ends_with("\n%** ------------------ rejected (1 error)\n") && !reply.contains("Declared"));
    assert!(editor.feed("{Show Lost}").contains("rejected"));

    editor.accepts(EMACS_HALT);
    assert_eq!(editor.server.status(), Some(0));
}

#[test]
fn vs_code_resumes_a_blocked_region_finds_an_error_and_halts() {
    let mut editor = Editor::new();
    // It waits for no reply, and a line may end in two bytes.
    let queries =
        ["declare X in {System.showInfo \"é\"#X}", "X = 1"].map(|text| vs_code_region(text) + "\r\n\x04\r\n");
    queries.concat().bytes().for_each(|byte| editor.socket.write_all(&[byte]).unwrap());
    assert!(editor.reply().contains(":line:4:char:0\nDeclared") && editor.reply().ends_with(ACCEPTED));
    editor.prints("é1\n");

    let reply = editor.feed(&vs_code_region("skip\n{Show (}"));
    let block: Vec<&str> = reply.split("%******").nth(1).unwrap().lines().collect();
    assert!(block[0].contains(" parse error *****") && block[2].starts_with("%** "), "{reply}");
    assert_eq!([block[1], block[3]], ["%**"; 2]);
    assert!(block[4].starts_with("%** in file \"top level\", line 2, column "), "{reply}");

    editor.send("{Application.exit 0}");
    editor.socket.shutdown(Shutdown::Both).unwrap();
    assert_eq!(editor.server.status(), Some(0));
}

#[test]
fn an_exception_or_a_loop_holds_up_nothing() {
    let mut editor = Editor::new();
    editor.accepts("");
    editor.accepts(&emacs_region(7, "/course/a.oz", "raise oops end"));
    let block = editor.server.stderr.until("-----\n");
    assert!(
        block.starts_with("\x11\n%***") && block.contains("in file \"/course/a.oz\", line 7, column 0"),
        "{block}"
    );
    editor.accepts("declare proc {Spin} {Spin} end {System.printInfo a} {Spin} declare {System.printInfo b}");
    editor.prints("ab");
    editor.accepts("declare X in {Browse X} {Wait X}");
    editor.prints("_\n");
    editor.server.stderr.until("waits for `X`");
    editor.accepts("X = 1");
    editor.prints("1\n");
    editor.send("{Application.exit 3}");
    assert_eq!(editor.server.status(), Some(3));
}

#[test]
fn browse_prints_at_once_and_again_at_rest() {
    let mut editor = Editor::new();
    editor.accepts("declare A B C in {Browse A} {Browse whole} {Inspect C} A = 1|B");
    editor.prints("_\nwhole\n_\n1|_\n");
    editor.accepts("B = C {Show same}");
    editor.prints("same\n");
    editor.accepts("local D in B = 2|D D = nil end");
    editor.prints("[1 2]\n[2]\n");
    editor.accepts("declare X in X :: 1#9 {Browse X}");
    editor.prints("_{1#9}\n");
    editor.accepts("X <: 5");
    editor.prints("_{1#4}\n");
    editor.accepts("declare E in {Browse E} {Browser.close} E = 1");
    editor.accepts("declare F in {Browse F} F = last {Application.exit 0}");
    editor.prints("_\n_\nlast\n");
}

#[test]
fn files_are_fed_at_the_start_and_by_insert() {
    let server = Server::start(tempfile::tempdir().unwrap());
    server.file(".ozrc", "declare Greeting = wrong");
    server.file(".oz/ozrc", "declare Greeting = hello");
    server.file("lib/far.oz", "{Show far}");
    server.file("course/near.oz", "{Show Greeting}");
    let buffer = server.file("course/a.oz", "\\insert near\ndeclare\n{Show 1 div {Length nil}}");
    let mut editor = Editor::of(server);
    let reply = editor.reply();
    assert!(reply.starts_with("%%% feeding file ") && reply.contains("  Greeting: value\n"), "{reply}");
    editor.accepts(&format!("\\insert '{}'", buffer.display()));
    editor.server.stderr.until(&format!("in file \"{}\", line 3,", buffer.display()));
    editor.accepts(&emacs_region(1, buffer.to_str().unwrap(), "\\insert near\n\\insert far"));
    editor.prints("hello\nhello\nfar\n");
}

#[test]
fn a_functor_runs_only_if_it_has_no_name() {
    let mut editor = Editor::new();
    editor.accepts("functor F import System define {System.show named} end");
    editor.accepts("functor import System define {System.show unnamed} end");
    editor.accepts("{Show {Functor.is F}}");
    editor.prints("unnamed\ntrue\n");
}

#[test]
fn switches_list_the_kernel_form_and_silence_the_echo() {
    let mut editor = Editor::new();
    for (switches, suffix) in
        [("+core -codegen", ".ozi"), ("-core +codegen +outputcode -feedtoemulator", ".ozm")]
    {
        let region = emacs_region(1, "Oz", "declare fun {Same X} X end {Show ran}");
        let reply = editor.feed(&format!("\\localSwitches\n\\switch {switches}\n{region}"));
        let path = reply
            .split_once("'oz-show-temp ")
            .and_then(|(_, rest)| rest.strip_suffix(&format!("'{ACCEPTED}")));
        assert!(fs::read_to_string(path.expect(&reply)).unwrap().contains("Same = proc {$ X R}"));
        assert!(path.unwrap().ends_with(suffix));
    }
    assert!(editor.feed("{Show Same}").contains("rejected"));
    assert!(!editor.feed("{Wait 'oz-show-temp /a'}").contains("'oz-show-temp"));
    editor.accepts("\\switch -echoqueries");
    assert_eq!(editor.feed("{Show first}"), format!("%%% feeding virtual string\n{ACCEPTED}"));
    editor.prints("first\n");
}

#[test]
fn a_web_request_runs_nothing() {
    let long = format!("POST /*{} HTTP/1.1", "a".repeat(100_000));
    for start in ["POST / HTTP/1.1", "\r\nget http://localhost/ HTTP/1.0", &long, "\x16\x03\x01"] {
        let mut editor = Editor::new();
        let body = "\n\x04\n{Application.exit 7}\n\x04\n";
        // The server may be gone before all is written.
        editor.socket.write_all(format!("{start}\r\nHost: localhost\r\n\r\n{body}").as_bytes()).ok();
        editor.server.stderr.until("web request");
        assert_eq!(editor.server.status(), Some(1));
    }
    Editor::new().accepts("declare /* GET / HTTP/1.1 */ X");
}

#[test]
fn each_port_takes_one_connection() {
    let mut editor = Editor::new();
    let [first, second] = editor.server.ports;
    assert!(TcpStream::connect(("localhost", first)).is_err());
    let mut silent = TcpStream::connect(("127.0.0.1", second)).unwrap();
    silent.write_all(b"{Show wrong}\n\x04\n").unwrap();
    assert!(eventually(|| TcpStream::connect(("localhost", second)).err()).is_some());
    editor.accepts("{Show right}");
    editor.prints("right\n");
}

#[cfg(target_os = "linux")]
#[test]
fn it_listens_only_on_loopback() {
    let server = Server::start(tempfile::tempdir().unwrap());
    let table =
        ["/proc/net/tcp", "/proc/net/tcp6"].map(|path| fs::read_to_string(path).unwrap_or_default()).concat();
    for port in server.ports {
        let rows = table.lines().map(|row| row.split_whitespace().collect::<Vec<_>>());
        let listening = rows.filter(|row| row[3] == "0A");
        let hosts: Vec<_> =
            listening.filter_map(|row| row[1].strip_suffix(&format!(":{port:04X}"))).collect();
        let loopback = ["0100007F", "00000000000000000000000001000000"];
        let has_ipv6 = std::net::TcpListener::bind("[::1]:0").is_ok();
        assert_eq!(hosts, loopback[..1 + usize::from(has_ipv6)]);
    }
}

#[test]
fn a_huge_query_is_dropped_and_the_server_ends_with_its_editor() {
    let mut editor = Editor::new();
    let reply = editor.feed(&format!("{{Show wrong}}{}\x04\n", " ".repeat((17 << 20) - 12)));
    assert!(reply.contains("up to 16 MB") && reply.ends_with("rejected (1 error)\n"), "{reply}");
    editor.accepts("{Show right} for I in 1;I+1 do skip end");
    editor.prints("right\n");
    editor.socket.shutdown(Shutdown::Both).unwrap();
    assert_eq!(editor.server.status(), Some(0));
}
