//! `ozc`: its modes, options, messages and statuses.

use super::Project;

const HELLO: &str = "functor import System define {System.show hello} end";
const BAD: &str = "functor\ndefine\n   X = Y\nend";

#[test]
fn each_mode_has_its_default_output_in_the_working_directory() {
    let project = Project::new(&[("src/a.oz", HELLO), ("src/s.oz", "declare fun {Same X} X end")]);
    let line = "ozc -c src/a && ozc src/a.oz -x && ozc -E src/s.oz && ozc -S src/s.oz && ozc src/s.oz && ls";
    assert_eq!(project.output(line), "a\na.ozf\ns.ozi\ns.ozm\nsrc\n");
    assert_eq!(
        project.output("./a && ozengine a && ozengine a.ozf && head -n 1 a"),
        "hello\nhello\nhello\n#!/bin/sh\n"
    );
    assert!(project.output("ozc --core -o - src/s.oz").contains("Same = proc {$ X R}"));
    let line =
        "ozc -cgpz9 --nowarnunused --warnshadow --maxerrors=3 --nogump --outputfile=z src/a.oz && ozengine z";
    assert_eq!(project.output(line), "hello\n");
    assert_eq!(
        project.output("ozengine x-oz://system/Compile.ozf -c src/a.oz -o b && ozengine b"),
        "hello\n"
    );
    assert!(project.output("ozc -h").starts_with("Usage: ozc"));
}

#[test]
fn any_stateless_expression_can_be_dumped() {
    let project =
        Project::new(&[("v.oz", "local fun {F X} X + 1 end in f({F 1} F) end"), ("c.oz", "{NewCell 0}")]);
    let line = "ozc -c v.oz && echo \"V = {Load 'v.ozf'} {Show V.1#{V.2 5}}\" | ozflow -";
    assert_eq!(project.output(line), "2#6\n");
    project.fails("ozengine v.ozf", &["Could not link module", "it holds no functor"]);
    project.fails("ozc -x v.oz", &["aborted"]);
    project.fails("ozc -c c.oz", &["cannot be pickled", "<Cell>"]);
    assert_eq!(project.output("ls"), "c.oz\nv.oz\nv.ozf\n");
}

#[test]
fn a_dumped_file_may_declare_first_but_must_end_in_its_value() {
    let project = Project::new(&[
        ("a.oz", &format!("declare fun {{Word}} declared end in {}", HELLO.replace("hello", "{Word}"))),
        ("named.oz", &HELLO.replace("functor", "functor Named")),
    ]);
    assert_eq!(project.output("ozc -c a named && ozengine a.ozf && ozengine named.ozf"), "declared\nhello\n");
    for text in ["", "% nothing yet\n", "declare X = 1", &format!("{HELLO} {HELLO}")] {
        project.write("b.oz", text);
        project.fails("ozc -c b.oz", &["expression", "rejected (1 error)"]);
    }
    project.write("b.oz", format!("declare X = 1 {HELLO}"));
    project.fails("ozc -c b.oz", &["line 1, column 14", "Put `in` before"]);
    assert!(!project.at("b.ozf").exists());
}

#[test]
fn a_rejected_file_gets_mozarts_frame_and_stops_the_run() {
    let project = Project::new(&[("a.oz", HELLO), ("bad.oz", BAD), ("c.oz", HELLO), ("bad.ozf", "old")]);
    let finished = project.shell("ozc -c a.oz bad.oz c.oz");
    assert_eq!((finished.status, &*finished.stdout), (1, ""));
    let (banner, frame) = finished.stderr.split_once('\n').unwrap();
    assert!(banner.starts_with("Mozart Compiler ") && banner.ends_with("playing Oz 3"), "{banner}");
    assert!(
        frame.starts_with("\n%%% feeding file bad.oz\n\n%********************* binding analysis error ***"),
        "{frame}"
    );
    assert!(frame.contains("%** in file \"./bad.oz\", line 3, column 7\n"), "{frame}");
    assert!(frame.ends_with("%** ------------------ rejected (1 error)\n"), "{frame}");
    assert_eq!(project.output("ls *.ozf; cat bad.ozf"), "a.ozf\nbad.ozf\nold");
    let quiet = project.shell("ozc -q -c bad.oz");
    assert_eq!((quiet.status, &*quiet.stderr), (1, ""));
    let verbose = project.shell("ozc -v -c a.oz");
    assert!(
        verbose.status == 0
            && verbose.stderr.ends_with("%%% feeding file a.oz\n% -------------------- accepted\n")
    );
}

#[test]
fn warnings_come_when_compiling_and_never_when_running() {
    let text = "functor import System define proc {Never} {System.show 6 / 3} end thread {Wait _} end {System.show ran} end";
    let project = Project::new(&[("a.oz", text)]);
    let finished = project.shell("ozc -c a.oz");
    assert!(
        finished.status == 0
            && finished.stderr.contains(" warning ***")
            && finished.stderr.ends_with(" accepted\n")
    );
    assert_eq!(project.output("ozengine a.ozf"), "ran\n");
}

#[test]
fn everything_else_that_goes_wrong_has_status_1() {
    let project = Project::new(&[
        ("a.oz", HELLO),
        ("plain", HELLO),
        ("show.oz", "{Show 1}"),
        ("raises.oz", "functor prepare raise oops end end"),
        ("thread.oz", "thread raise oops end end {Delay 60000}"),
        ("blocks.oz", "{Wait _}"),
    ]);
    for (line, part) in [
        ("ozc", "no input files"),
        ("ozc -c absent.oz", "no such file"),
        ("ozc --bogus a.oz", "--bogus"),
        ("ozc -c -x a.oz", "only one mode"),
        ("ozc -c a.oz a.oz -o b", "only one input"),
        ("ozc -c a.oz -o", "missing argument"),
        ("ozc -c a.oz -o -", "cannot go to"),
        ("ozc -c a.oz -z 10", "from 0 to 9"),
        ("ozc -c a.oz -l lower", "no variable"),
        ("ozc -c a.oz -o absent/a.ozf", "cannot be written"),
        ("ozc -x plain", "would replace the source"),
        ("ozc a.oz", "expression at statement position"),
        ("ozc -e show.oz", "`Show`"),
        ("ozc -c raises.oz", "%** ------------------ aborted\n"),
        ("ozc thread.oz", "oops"),
        ("ozc blocks.oz", "deadlock"),
    ] {
        project.fails(line, &[part]);
    }
    assert_eq!(project.output("ls | grep -c ozf || true"), "0\n");
}

#[test]
fn require_and_prepare_run_once_at_compile_time() {
    let text = "functor require System Table at 'table.ozf' prepare {System.show compiling} Size = Table.size
        import Application(exit:Exit) define {Exit Size} end";
    let project =
        Project::new(&[("src/a.oz", text), ("src/table.oz", "functor export Size define Size = 7 end")]);
    assert_eq!(
        project.output("ozc -c src/table.oz -o src/table.ozf && ozc -c src/a.oz && rm -r src"),
        "compiling\n"
    );
    let finished = project.shell("ozengine a.ozf");
    assert_eq!((finished.status, &*finished.stdout, &*finished.stderr), (7, "", ""));
}

#[test]
fn options_set_macros_modules_includes_and_the_path_of_inserts() {
    let project = Project::new(&[
        ("macros.oz", "{System.show [\\ifdef A\n a \\endif\n \\ifdef B\n b \\endif\n z]}"),
        ("m.oz", "functor export Word define Word = linked end"),
        ("first.oz", "declare Kept = {NewCell 0} {System.show included}"),
        ("use.oz", "Kept := @Kept + 1 {Wait M} {System.show [@Kept M.word]}"),
        ("inserts.oz", "{System.show\n\\insert 'word'\n}"),
        ("one/word.oz", "one"),
        ("two/word.oz", "\\insert 'more words'\n"),
        ("two/more words.oz", "two"),
        ("exits.oz", "{Application.exit 5}"),
    ]);
    assert_eq!(project.output("ozc -l System -D A,B -U A macros.oz"), "[b z]\n");
    let line = "ozc -c m.oz && ozc -l System,M=m.ozf --include=first.oz use.oz use.oz";
    assert_eq!(project.output(line), "included\n[1 linked]\n[2 linked]\n");
    assert_eq!(project.output("OZPATH=none:one ozc -lSystem inserts.oz"), "one\n");
    assert_eq!(project.output("OZPATH=one ozc -lSystem -I two inserts.oz"), "two\n");
    let rule = "inserts.ozf: \\\n\t./inserts.oz \\\n\ttwo/word.oz \\\n\ttwo/more\\ words.oz\n";
    assert_eq!(project.output("ozc -c -M -Itwo inserts.oz && test ! -e inserts.ozf"), rule);
    assert_eq!(project.shell("ozc -l Application exits.oz").status, 5);
}
