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

#[test]
fn what_widgets_hold_counts_toward_the_memory_limit() {
    let program = "declare T L C Long = {VirtualString.toAtom {Map {MakeList 50000} fun {$ _} &a end}}
        _ = {QTk.build td(text(handle:T) listbox(handle:L) canvas(handle:C))}
        proc {Fill Grow Empty}
           try for _ in 1..1000 do {Grow} end catch error(qtk(Why ...) ...) then {Show Why} end
           {Empty}
           {Grow}
        end
        {Fill proc {$} {T insert('end' Long)} end proc {$} {T set(nil)} end}
        {Fill proc {$} {L insert(0 [Long])} end proc {$} {L set(nil)} end}
        {Fill proc {$} {C create(text 0 0 text:Long)} end proc {$} {C tk(delete all)} end}";
    let finished = ozflow(&["run", "--max-memory", "8M"], program);
    assert_eq!((finished.status, &*finished.stdout), (0, &*"execFailed\n".repeat(3)), "{finished:?}");
    let repeated = format!("{program} {{L set({{Map {{MakeList 1000}} fun {{$ _}} Long end}})}}");
    let finished = ozflow(&["run", "--max-memory", "8M"], &repeated);
    assert!(finished.stderr.contains("out of memory"), "{finished:?}");
}

#[test]
fn items_lines_and_closed_grids_answer_as_in_tk() {
    let program = "declare C L G R W = {QTk.build td(canvas(handle:C scrollregion:q(~50 0 500 500))
                                                   listbox(handle:L init:[a b]) grid(handle:G))}
        proc {Try P} try {P} catch error(qtk(Why ...) ...) then {Show Why} end end
        {C create(rectangle 0 0 1 1 tags:[x y] handle:R)} {C create(oval 0 0 1 1 tags:x)}
        {C create(line 0 0 1 1 tags:[x z])}
        {Show {R get(fill:$)}#{R get(width:$)}#{C canvasx(5 $)}}
        {Try proc {$} {R get(tags:_)} end}
        {C tk('raise' y x)} {Show {C tkReturnAtom(type x $)}}
        {C tk(lower y z)} {Show {C tkReturnAtom(type x $)}}
        {C tk(lower z x)} {Show {C tkReturnAtom(type x $)}}
        {L set(selection:[false true])} {Show {L tkReturnAtom(get {L tkReturnInt(curselection $)} $)}}
        {W close} {W wait} {Try proc {$} {G configure(label row:0 column:0)} end}
        {Tk.send {List.toTuple o {Map {MakeList 20000} fun {$ _} o end}}}";
    let Finished { status, stdout, stderr } = ozflow(&["run"], program);
    assert_eq!(stdout, "nil#1#~45.0\nungettableParameter\noval\noval\nline\nb\ntypeError\n", "{stderr}");
    assert_eq!((status, &*stderr), (0, "Tk Module: unknown command\n"));
}
