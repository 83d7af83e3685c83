//! Entries and commands at the prompt.

use super::terminal::{CTRL_C, LEFT, Terminal};

#[test]
fn a_suspended_entry_gives_the_prompt_back_and_goes_on_later() {
    let mut terminal = Terminal::repl(60, 24, &[]);
    terminal
        .enter("declare X")
        .enter("{Show X+1}")
        .ends_with("oz> {Show X+1}\n% suspended: waits for `X`\noz>");
    terminal.enter(":threads").contains("^^^ the code fed from line 1 waits for `X`");
    terminal.enter("X=41").ends_with("oz> X=41\n42\noz>");
    terminal.enter(":threads").ends_with("% no thread is waiting\noz>");
    terminal.press("\x04").until("the terminal as it was", |screen, _| !screen.bracketed_paste());
    assert_eq!(terminal.status(), Some(0));
}

#[test]
fn output_lands_above_the_line_that_is_being_typed() {
    let terminal = Terminal::repl(20, 24, &[]);
    let waiter = "proc {Await} try _ = {OS.stat go} catch _ then {Delay 5} {Await} end end";
    terminal.enter(waiter).enter("thread {Await} {System.printInfo a} {Delay 1} {Show b} {Show c} end");
    terminal.press("\x0c1000000 + 2000000 + 3000").press(LEFT).shows("oz> 1000000 + 20000\n00 + 3000");
    std::fs::write(terminal.folder.path().join("go"), "").unwrap();
    let window = "ab\nc\noz> 1000000 + 20000\n00 + 3000";
    terminal.until(window, |screen, text| text == window && screen.cursor_position() == (3, 8));
    terminal.enter("4").ends_with("00 + 30040\n3030040\noz>");
}

#[test]
fn ctrl_c_stops_the_entry_and_then_the_busy_threads() {
    let terminal = Terminal::repl(70, 24, &[]);
    terminal.enter("Kept = 7  proc {Spin} {Spin} end").enter("thread {Spin} end {Show started} {Spin}");
    terminal.ends_with("\nstarted").press(CTRL_C).ends_with("started\n% stopped\noz>");
    terminal.enter("declare Y in Y + 1").ends_with("% suspended: waits for `Y`\noz>");
    terminal.press(CTRL_C).ends_with("% the busy threads are stopped\noz>");
    terminal.press(CTRL_C).ends_with("% no thread is busy or asleep; `:reset` ends all, Ctrl-D leaves\noz>");
    terminal
        .enter("{Show asleep} {Delay 10000000}")
        .ends_with("\nasleep")
        .press(CTRL_C)
        .ends_with("% stopped\noz>");
    terminal.press("half typed").press(CTRL_C).enter("Kept").ends_with("oz> half typed^C\noz> Kept\n7\noz>");
}

#[test]
fn no_error_loses_what_was_declared() {
    let terminal = Terminal::repl(80, 50, &["--max-memory", "4M"]);
    terminal.enter("fun {Deep N} 1 + {Deep N} end  Kept = 7");
    for (entry, report) in
        [("Absent", "unknown name"), ("1 div 0", "division by zero"), ("{Deep 1}", "out of memory")]
    {
        terminal.enter(entry).contains(report);
    }
    terminal
        .enter("fun {Deep N} N end")
        .enter("{Length {List.number 1 50000 1}} + {Deep Kept}")
        .ends_with("\n50007\noz>");
}

#[test]
fn the_commands_do_what_help_says() {
    let mut terminal = Terminal::repl(70, 50, &[]);
    std::fs::write(
        terminal.folder.path().join("shapes.oz"),
        "declare\nfun {Area R} R * R end\n{Show loaded}",
    )
    .unwrap();
    terminal.enter(":help").contains(":load FILE      feed a file");
    terminal.enter(":load sh\t").ends_with("oz> :load shapes.oz\nloaded\noz>");
    terminal.enter(":kernel {Area 2}").contains("{Area K Result}");
    terminal.enter(":t").ends_with("% no thread is waiting\noz>");
    terminal.enter(":t local X in\rX = 1 end").ends_with("terminated after 2 steps\noz>");
    terminal.enter(":load absent.oz").contains("there is no such file");
    terminal.enter(":oops").ends_with("% there is no command `:oops`; `:help` lists them\noz>");
    terminal.enter(":reset").enter("Area").contains("unknown name `Area`").enter(":q");
    assert_eq!(terminal.status(), Some(0));
}

#[test]
fn the_program_may_exit_while_the_prompt_waits() {
    let mut terminal = Terminal::repl(60, 24, &[]);
    terminal.enter("thread {Delay 50} {Application.exit 7} end");
    assert_eq!(terminal.status(), Some(7));
}

#[test]
fn ctrl_c_stops_sleeping_threads_and_keeps_all_else() {
    let terminal = Terminal::repl(80, 24, &[]);
    terminal
        .enter("declare X Count = {NewCell 0} proc {Tick} Count := @Count + 1 {Delay 30} {Tick} end")
        .enter("thread {Tick} end thread {Wait {Alarm 10000000}} end thread {Show X + 1} end started")
        .ends_with("\nstarted\noz>");
    // A ticking thread may be caught at work.
    terminal.press(CTRL_C).ends_with(" threads are stopped\noz>").press(CTRL_C).press(CTRL_C);
    terminal.contains("% the sleeping threads are stopped\n").contains("% no thread is busy or asleep");
    terminal.enter("Before = @Count {Delay 100} @Count - Before").ends_with("\n0\noz>");
    terminal.enter("X = 41").ends_with("\n42\noz>");
}

#[test]
fn help_is_given_to_whoever_asks() {
    let terminal = Terminal::repl(70, 50, &[]);
    terminal.enter("help").contains(":load FILE      feed a file");
    terminal.enter("help List.take").contains("{List.take Xs");
    for question in ["help me", "help :trace", ":help load", ":?"] {
        terminal
            .press("\x0c")
            .shows("oz>")
            .enter(question)
            .contains(":load FILE      feed a file")
            .ends_with("ones\noz>");
    }
    terminal.enter("help|nil").ends_with("\n[help]\noz>");
}

#[test]
fn a_definition_waits_for_a_name_that_is_still_to_come() {
    for options in [&[][..], &["--functional"]] {
        let terminal = Terminal::repl(90, 50, options);
        terminal.enter("fun {Other} Slip end").enter("[{Other}]").contains("unknown name `Other`");
        terminal.ends_with("% `Other` is kept until you define `Slip`\noz>");
        terminal
            .enter("fun {Even N} N == 0 orelse {Odd N - 1} end")
            .contains("unknown name `Odd`")
            .ends_with("% `Even` is kept until you define `Odd`\noz>");
        terminal
            .enter("declare fun {Odd N} N > 0 andthen {Even N - 1} end")
            .ends_with("end\n% `Even` and `Odd` are defined\noz>");
        terminal.enter("{Even 10}").ends_with("\ntrue\noz>");
        terminal.enter("fun {Area R} Pi * R * R end").enter("Pi = 3").ends_with("% `Area` is defined\noz>");
        terminal.enter("{Area 2}").ends_with("\n12\noz>");
        terminal.enter("fun {Even N} if N == 0 then yes else {Down N} end end");
        terminal.enter("fun {Down N} {Even N - 2} end").enter("{Even 4}").ends_with("\nyes\noz>");
        // A slip that was mended does not come back.
        terminal.enter("fun {Same X} Y end").enter("fun {Same X} X end").enter("Y = 1").enter("{Same 5}");
        terminal.ends_with("oz> Y = 1\noz> {Same 5}\n5\noz>");
    }
}

#[test]
fn an_entry_that_cannot_be_kept_is_told_to_declare_what_is_still_to_come() {
    let terminal = Terminal::repl(90, 50, &[]);
    for (entry, name) in
        [("First = fun {$} {Second} end", "Second"), ("fun {First} {Third} end N = 1", "Third")]
    {
        terminal.enter(entry).ends_with(&format!(
            "% if `{name}` is still to come, enter `declare {name}` and then this again\noz>"
        ));
        terminal
            .enter(&format!("declare {name}"))
            .enter(entry)
            .enter(&format!("fun {{{name}}} '{name}' end"));
        terminal.enter("{First}").ends_with(&format!("\n'{name}'\noz>"));
    }
}

#[test]
fn a_kept_definition_gives_way_to_a_newer_value_of_its_name() {
    let terminal = Terminal::repl(90, 50, &[]);
    std::fs::write(terminal.folder.path().join("pair.oz"), "fun {Outer} filed end  Inner = 1").unwrap();
    terminal.enter("fun {Outer} Inner end").enter(":load pair.oz").enter("{Outer}");
    terminal.ends_with("oz> :load pair.oz\noz> {Outer}\nfiled\noz>");
    terminal.enter("fun {Size} Later end").enter("Size = 3").enter("Later = 1").enter("Size");
    terminal.ends_with("oz> Later = 1\noz> Size\n3\noz>");
}

#[test]
fn using_the_older_meaning_of_a_kept_name_gets_a_reminder() {
    let terminal = Terminal::repl(90, 50, &[]);
    terminal.enter("fun {Sqrt X} {Guess X} end").enter("{Sqrt 4.0}").ends_with(
        "\n2.0\n% this used the older `Sqrt`; the new `Sqrt` is kept until you define `Guess`\noz>",
    );
    terminal.enter("fun {Guess X} X end").enter("{Sqrt 4.0}").ends_with("\n4.0\noz>");
}

#[test]
fn a_tab_in_a_paste_without_brackets_is_white_space() {
    let terminal = Terminal::repl(60, 24, &[]);
    terminal.enter("[1\t2\t\t3]").ends_with("\n[1 2 3]\noz>");
    terminal.enter("fun {Last Acc}\r\tcase Acc\tof nil\tthen fi\telse Acc\tend\rend").enter("{Last nil}");
    terminal.ends_with("\nfi\noz>");
}

#[test]
fn a_long_paste_without_brackets_arrives_whole() {
    let terminal = Terminal::repl(60, 24, &[]);
    terminal.enter(&format!("{{Length [{}]}}", "1 ".repeat(1500))).ends_with("\n1500\noz>");
    let lines = "   a_rather_long_atom_on_a_line_of_its_own\r".repeat(60);
    terminal.enter(&format!("{{Length [\r{lines}]}}")).ends_with("\n60\noz>");
}

#[test]
fn a_wide_value_is_a_tree_for_the_window_as_it_is() {
    let terminal = Terminal::repl(30, 24, &["--strings"]);
    let tree = "\nbook(\n   shelf:spot(place:12 row:3)\n   title:\"Emma\"\n   year:1815)\noz>";
    terminal.enter("B = book(year:1815 title:\"Emma\" shelf:spot(row:3 place:12))");
    terminal.press("\x0c").enter("B").shows(&format!("oz> B{tree}"));
    terminal.press("\x0c").enter("{Browse B}").shows(&format!("oz> {{Browse B}}{tree}"));
    terminal.resize(70, 24);
    terminal.enter("B").ends_with("\nbook(shelf:spot(place:12 row:3) title:\"Emma\" year:1815)\noz>");
}

#[test]
fn ctrl_c_stops_a_search_with_all_its_spaces() {
    let terminal = Terminal::repl(80, 24, &[]);
    terminal.enter("fun {Spin} {Spin} end");
    terminal
        .enter("{SearchAll fun {$} choice {Show started} {Spin} [] {Spin} end end}")
        .ends_with("\nstarted");
    terminal.press(CTRL_C).ends_with("started\n% stopped\noz>");
    terminal.enter("{SearchAll fun {$} choice 1 [] 2 end end}").ends_with("\n[1 2]\noz>");
    terminal.press(CTRL_C).contains("% no thread is busy or asleep");
}
