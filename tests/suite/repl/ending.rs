//! The ways in which a conversation ends, and the state in which they leave the terminal.

use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use super::terminal::Terminal;

#[test]
fn the_usual_words_leave() {
    for word in ["exit", "quit", "exit()", ":exit"] {
        let mut terminal = Terminal::repl(60, 24, &[]);
        terminal.enter("'exit'").ends_with("\nexit\noz>").enter(word);
        assert_eq!(terminal.status(), Some(0));
    }
}

#[test]
fn a_signal_that_ends_the_process_restores_the_terminal() {
    for (signal, entry, shown) in [
        (Signal::TERM, "{Browse 1|_}", "\n1|_\noz>"),
        (Signal::TERM, "proc {Spin} {Spin} end {Show started} {Spin}", "\nstarted"),
        (Signal::INT, "1", "\n1\noz>"),
    ] {
        let mut terminal = Terminal::repl(60, 24, &[]);
        assert!(!terminal.enter(entry).ends_with(shown).echoes());
        kill_process(Pid::from_child(&terminal.child), signal).unwrap();
        assert_eq!(terminal.child.wait().unwrap().signal(), Some(signal.as_raw()));
        assert!(terminal.echoes());
        terminal.until("no bracketed paste", |screen, _| !screen.bracketed_paste());
    }
}

#[test]
fn a_hang_up_ends_it_even_if_no_signal_does() {
    for entry in ["{Show 6 * 7}", "proc {Spin} {Spin} end {Show 6 * 7} {Spin}"] {
        let (mut pty, pts) = pty_process::blocking::open().unwrap();
        // The terminal is not the process's controlling one, so closing it sends no SIGHUP.
        let end = || std::os::fd::AsFd::as_fd(&pts).try_clone_to_owned().unwrap();
        let mut command = crate::support::command();
        command.env("TERM", "xterm").env("OZFLOW_HISTORY", "").stdin(end()).stdout(end()).stderr(end());
        let (mut child, mut seen) = (command.spawn().unwrap(), Vec::new());
        for (awaited, keys) in [(&b"oz>"[..], format!("{entry}\r")), (b"42", String::new())] {
            while !seen.ends_with(awaited) {
                seen.push(0);
                pty.read_exact(seen.last_chunk_mut::<1>().unwrap()).unwrap();
            }
            pty.write_all(keys.as_bytes()).unwrap();
        }
        drop(pty);
        let start = Instant::now();
        while child.try_wait().unwrap().is_none() && start.elapsed() < Duration::from_secs(60) {
            std::thread::sleep(Duration::from_millis(20));
        }
        child.kill().ok();
        assert_eq!(child.wait().unwrap().code(), Some(0), "{entry}");
    }
}
