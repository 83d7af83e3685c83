//! The line editor.

use super::terminal::{CTRL_C, Terminal, UP};

#[test]
fn an_entry_takes_lines_until_it_is_whole_and_indents_them() {
    let terminal = Terminal::repl(40, 24, &[]);
    terminal.enter("fun {Sign N}\rif N < 0 then\r~1\relse\rN\rend\rend").enter("{Sign ~5}");
    let window =
        "oz> fun {Sign N}\n...    if N < 0 then\n...       ~1\n...    else\n...       N\n...    end\n... end";
    terminal.shows(&format!("{window}\noz> {{Sign ~5}}\n~1\noz>"));
    terminal.until("a keyword in colour", |screen, _| {
        screen.cell(0, 4).unwrap().fgcolor() == vt100::Color::Idx(5)
    });
    terminal.enter("A = 1\x1b\rA + 1").ends_with("oz> A = 1\n... A + 1\n2\noz>");
}

#[test]
fn a_filter_opens_no_block() {
    let terminal = Terminal::repl(40, 24, &[]);
    terminal.enter("fun {F}\r[if true then\rX\rend\rsuchthat X in 1..3\rif X > 1\r]\rend").enter("{F}");
    let lines =
        "...    [if true then\n...       X\n...    end\n...       suchthat X in 1..3\n...       if X > 1";
    terminal.shows(&format!("oz> fun {{F}}\n{lines}\n...    ]\n... end\noz> {{F}}\n[2 3]\noz>"));
}

#[test]
fn a_pasted_file_that_is_taller_than_the_window_is_one_entry() {
    let terminal = Terminal::repl(40, 8, &[]);
    let filler = "% a comment\r".repeat(20);
    let file = format!(
        "declare\rfun {{Even N}}\r\tN == 0 orelse {{Odd N-1}}\rend\r{filler}fun {{Odd N}} N > 0 andthen {{Even N-1}} end\r"
    );
    terminal
        .press(&format!("\x1b[200~{file}declare\r{{Show {{Even 10}}}}\x1b[201~"))
        .ends_with("... {Show {Even 10}}");
    terminal
        .press(&UP.repeat(26))
        .until("the start", |_, text| text.starts_with("oz> declare\n... fun {Even N}\n"));
    terminal.press("\r").ends_with("... {Show {Even 10}}\ntrue\noz>");
}

#[test]
fn tab_completes_names_and_fields() {
    let terminal = Terminal::repl(40, 24, &[]);
    terminal.enter("Origin = point(across:0 down:1)").enter("Ori\t.d\t").ends_with("oz> Origin.down\n1\noz>");
    terminal.press("{List.takeWh\t").ends_with("oz> {List.takeWhile\ntakeWhile     takeWhileInd");
    terminal.press(" ").ends_with("oz> {List.takeWhile");
}

#[test]
fn history_is_searched_and_outlives_the_session() {
    let mut first = Terminal::repl(40, 24, &[]);
    first.enter("1 +\r10").enter("2 + 20").enter("3 + 30").ends_with("33\noz>").press("\x04");
    assert_eq!(first.status(), Some(0));
    let second = Terminal::repl_in(first.folder.clone(), 40, 24, &[]);
    second.press(UP).shows("oz> 3 + 30").press(UP).shows("oz> 2 + 20").press(CTRL_C);
    second.press("1").enter(UP).ends_with("oz> 1 +\n... 10\n11\noz>");
    second.press("\x1220").ends_with("oz> 2 + 20\nsearch: 20").press("\r").ends_with("oz> 2 + 20\n22\noz>");
}

#[test]
fn a_history_file_of_version_1_loads_whole() {
    let folder = tempfile::tempdir().unwrap();
    let sample = crate::support::project().join("tests/released/history-1");
    std::fs::copy(sample, folder.path().join(".ozflow_history")).unwrap();
    let terminal = Terminal::repl_in(folder.into(), 40, 24, &[]);
    let newest_first = [
        ":threads",
        "{Show \"a\\nb\\\\\"}",
        "'été'#'数据流'#'🙂'",
        "fun {Twice X}\n...    2 * X % déjà\n... end",
        "6 * 7",
    ];
    for entry in newest_first {
        // The cursor first climbs to the top of an entry of several lines.
        terminal.press(UP).shows(&format!("oz> {entry}")).press(&UP.repeat(entry.matches('\n').count()));
    }
}

#[test]
fn wide_characters_wrap_and_kills_can_be_undone() {
    let terminal = Terminal::repl(12, 24, &[]);
    terminal.press("'数据流变量'").shows("oz> '数据流\n变量'");
    terminal.until("the cursor at the end", |screen, _| screen.cursor_position() == (1, 5));
    terminal.press("\x15").shows("oz>").press("\x19\x19\x1f").shows("oz> '数据流\n变量'");
    terminal.press("\x15x").shows("oz> x").resize(30, 24);
    terminal.press(" + a_longer_line").shows("oz> x + a_longer_line");
}

#[test]
fn declare_alone_on_its_line_goes_on_until_an_empty_line_or_an_in() {
    let terminal = Terminal::repl(40, 24, &[]);
    terminal.enter("declare\rX=1\rY=2 in\rX+Y").ends_with("X+Y\n3\noz>");
    terminal.enter("declare\rfun {F} X end\rX=5\r").enter("{F}").ends_with("oz> {F}\n5\noz>");
}
