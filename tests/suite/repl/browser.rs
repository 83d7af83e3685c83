//! `Browse` on a terminal.

use std::io::Write;
use std::process::Stdio;
use std::sync::{Arc, mpsc};
use std::time::Instant;

use super::terminal::Terminal;

#[test]
fn a_browsed_stream_grows_in_place_above_the_prompt() {
    let terminal = Terminal::repl(40, 24, &[]);
    terminal.enter("declare Xs Ys Zs {Browse Xs}").shows("oz> declare Xs Ys Zs {Browse Xs}\n_\noz>");
    terminal.press("\x0c").enter("Xs = 1|Ys").shows("oz> Xs = 1|Ys\n1|_\noz>");
    terminal
        .enter("Ys = 2|Zs {Browse done}")
        .shows("oz> Xs = 1|Ys\noz> Ys = 2|Zs {Browse done}\ndone\n1|2|_\noz>");
    terminal.enter("Zs = nil").enter("ok").ends_with("done\noz> Zs = nil\n[1 2]\noz> ok\nok\noz>");
}

#[test]
fn a_small_window_shows_the_newest_values_and_the_ends_of_long_ones() {
    let terminal = Terminal::repl(24, 8, &[]);
    terminal
        .enter("Xs = {MakeList 9} for X in Xs do {Browse v(X)} end")
        .ends_with("(6 more browsed)\nv(_)\nv(_)\nv(_)\noz>");
    terminal.enter("{ForAll Xs fun {$} 1 end}").ends_with("v(1)\nv(1)\noz>");
    terminal
        .enter("{Browse {Append {List.number 1 500 1} _}}")
        .ends_with("498|499|500|_\noz>")
        .contains("\n1|2|3|");
}

#[test]
fn a_program_that_is_run_updates_its_lines_in_place_and_in_order() {
    let folder = Arc::new(tempfile::tempdir().unwrap());
    let program = "class Text from Open.file Open.text end  Input = {New Text init(name:stdin)}
                   fun {Numbers} case {Input getS($)} of false then nil [] Line then {StringToInt Line}|{Numbers} end end
                   {Show first} {Browse thread {Numbers} end} {Browse last} {Browse never(_)}";
    std::fs::write(folder.path().join("live.oz"), program).unwrap();
    let mut terminal = Terminal::start(folder, (40, 24), &["run", "live.oz"], Some(Stdio::piped()));
    let mut input = terminal.child.stdin.take().unwrap();
    for (line, stream) in [("", "_"), ("1\n", "1|_"), ("2\n", "1|2|_")] {
        input.write_all(line.as_bytes()).unwrap();
        terminal.shows(&format!("first\n{stream}\nlast\nnever(_)"));
    }
    drop(input);
    assert_eq!(terminal.status(), Some(0));
    terminal.until("the final values", |screen, text| {
        text == "first\n[1 2]\nlast\nnever(_)"
            && screen.cell(3, 0).unwrap().fgcolor() == vt100::Color::Default
    });
}

#[test]
fn the_view_changes_at_a_bounded_rate_and_ends_on_the_last_value() {
    let (start, (sender, views)) = (Instant::now(), mpsc::channel());
    let viewer = move |lines: &[String], _| _ = sender.send(lines.concat());
    let runtime =
        ozflow::Runtime::builder().workers(2).stdout(std::io::sink()).live_browser(viewer).build().unwrap();
    runtime.feed("fun {Count N} if N > 300 then _ else {Delay 1} N|{Count N + 1} end end {Browse thread {Count 1} end}").unwrap();
    let changes = views.iter().position(|view| view.ends_with("|300|_")).unwrap();
    // An upper bound, which a slow machine only makes easier.
    assert!(
        changes as u128 <= 2 + start.elapsed().as_millis() / 40,
        "{changes} changes in {:?}",
        start.elapsed()
    );
}

#[test]
fn the_view_follows_a_domain_as_it_shrinks() {
    let (sender, views) = mpsc::channel();
    let viewer = move |lines: &[String], _| _ = sender.send(lines.concat());
    let runtime = ozflow::Runtime::builder().stdout(std::io::sink()).live_browser(viewer).build().unwrap();
    for (entry, view) in [("declare X {Browse X}", "_"), ("X :: 1#9", "_{1#9}"), (r"X \=: 4", "_{1#3 5#9}")] {
        // The delay lets the view come to rest, after which it only watches its variables.
        runtime.feed(format!("{entry} {{Delay 100}}").as_str()).unwrap();
        assert_eq!(views.recv_timeout(std::time::Duration::from_secs(60)).unwrap(), view);
    }
}

#[test]
fn a_program_that_is_run_shows_a_wide_value_as_a_tree() {
    let folder = Arc::new(tempfile::tempdir().unwrap());
    let program = "{Show pair(first:[10 20 30] second:_)} {Print pair(first:[10 20 30] second:_)}";
    std::fs::write(folder.path().join("wide.oz"), program).unwrap();
    Terminal::start(folder, (25, 24), &["run", "wide.oz"], None)
        .shows("pair(\n   first:[10 20 30]\n   second:_)\npair(first:[10 20 30] sec\nond:_)");
}
