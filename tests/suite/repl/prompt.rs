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
    let terminal = Terminal::repl(60, 24, &[]);
    terminal.enter("Kept = 7  proc {Spin} {Spin} end").enter("thread {Spin} end {Show started} {Spin}");
    terminal.ends_with("\nstarted").press(CTRL_C).ends_with("started\n% stopped\noz>");
    terminal.enter("declare Y in Y + 1").ends_with("% suspended: waits for `Y`\noz>");
    terminal.press(CTRL_C).ends_with("% the busy threads are stopped\noz>");
    terminal.press(CTRL_C).ends_with("% no thread is busy; `:reset` ends all, Ctrl-D leaves\noz>");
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
