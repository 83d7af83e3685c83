//! Programs with windows, run with no user. `tests/browser` clicks in them.

use crate::support::{Finished, Output, command, finish, ozflow, ozflow_in, project};

const HELLO: &str = "declare W = {QTk.build td(label(text:hello))} {W show} {Show shown}";

fn unattended(arguments: &[&str]) -> Finished {
    let words = [&["run", "--windows", "none", "--timeout", "120"], arguments].concat();
    ozflow_in(&project().join("tests/windows"), &words, b"")
}

#[test]
fn a_program_runs_until_it_needs_its_user() {
    for (program, status, stdout) in [
        ("board.oz", 3, "at 1,2\nat 1,3\ngem 1\nat 1,4\nat 1,5\n"),
        ("form.oz", 3, "open: plant is free\n"),
        ("menus.oz", 0, ""),
        ("pages.oz", 0, "refused badParameter colour label\n"),
        ("sail.oz", 0, "hull 120 80 170 92\n"),
        ("words.oz", 0, "chars 13 14\n"),
    ] {
        let finished = unattended(&["--seed", "1", program]);
        assert_eq!((finished.status, &*finished.stdout), (status, stdout), "{finished:?}");
        let says_why = finished.stderr.contains("a window is open, but this run has no user");
        assert!(if status == 3 { says_why } else { finished.stderr.is_empty() }, "{finished:?}");
    }
}

#[test]
fn widgets_follow_qtks_rules() {
    let Finished { status, stdout, stderr } = unattended(&["rules.oz"]);
    assert_eq!(stdout, include_str!("../windows/rules.out"), "{stderr}");
    let complaints = "Tk Module: cannot load the image \"none.gif\": it cannot be read\n\
                      Tk Module: bad event pattern \"<Nonsense>\"\n";
    assert_eq!((status, &*stderr), (0, complaints));
}

#[test]
fn a_mistake_is_reported_at_the_programs_line() {
    let finished = ozflow(&["run"], "declare L\n_ = {QTk.build td(label(handle:L))}\n{L set(bg:reddish)}");
    assert_eq!(finished.status, 1);
    for words in ["QTk: incorrect type of `bg` for `label`", "3 | {L set(bg:reddish)}", "It must be a colour"]
    {
        assert!(finished.stderr.contains(words), "{finished:?}");
    }
}

#[test]
fn actions_share_a_thread_and_outlive_an_exception() {
    let program = "declare First Last W = {QTk.build td}
        {W bind(event:a action:proc {$} First = {Thread.this} end)}
        {W bind(event:b action:proc {$} {Show First == {Thread.this}} raise oops end end)}
        {W bind(event:c action:proc {$} {W close} {Delay 20} Last = finished end)}
        {W bind(event:d action:proc {$} {Show dropped} end)}
        {Tk.send event(generate W abcd)} {W wait} {Show Last}";
    for engine in ["fast", "machine"] {
        let finished = ozflow(&["run", "--engine", engine], program);
        assert_eq!((finished.status, &*finished.stdout), (0, "true\nfinished\n"), "{finished:?}");
        assert!(finished.stderr.contains("uncaught exception: oops"), "{finished:?}");
    }
}

#[test]
fn seeded_explored_and_embedded_runs_have_no_server() {
    for words in [&["run", "--seed", "3", "-"][..], &["explore", "--runs", "2", "-"]] {
        let finished = finish(command().env_remove("OZFLOW_WINDOWS").args(words), HELLO.as_bytes());
        assert!(finished.status == 0 && finished.stdout.contains("shown"), "{finished:?}");
        assert!(!finished.stderr.contains("http"), "{finished:?}");
    }
    let runtime = ozflow::Runtime::builder().stdout(Output::default()).build().unwrap();
    runtime.run(HELLO).unwrap();
}

#[test]
fn without_a_page_the_browser_prints() {
    assert_eq!(ozflow(&["run", "--browse", "window"], "{Browse a#b}").stdout, "a#b\n");
}

#[test]
fn a_damaged_image_is_only_complained_of() {
    let folder = tempfile::tempdir().unwrap();
    let mut random = fastrand::Rng::with_seed(15);
    let originals = [&include_bytes!("../windows/gem.gif")[..], include_bytes!("../windows/rover.png")];
    for number in 0..200 {
        let mut bytes = originals[number % 2].to_vec();
        let at = random.usize(..bytes.len());
        if random.bool() {
            bytes.truncate(at)
        } else {
            bytes[at] = random.u8(..)
        }
        std::fs::write(folder.path().join(number.to_string()), bytes).unwrap();
    }
    let program = b"for N in 0..199 do _ = {QTk.newImage photo(file:N)} end {Show done}";
    let finished = ozflow_in(folder.path(), &["run", "--max-memory", "50M", "-"], program);
    assert_eq!((finished.status, &*finished.stdout), (0, "done\n"), "{finished:?}");
    assert!(finished.stderr.lines().filter(|line| line.starts_with("Tk Module: cannot load")).count() > 100);
}
