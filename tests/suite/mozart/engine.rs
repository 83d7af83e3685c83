//! `ozengine`, and compiled functors under `ozflow run`.

use super::Project;
use crate::support::Finished;

fn part(word: &str) -> String {
    format!("functor export Word define Word = {word} end")
}

const MAIN: &str =
    "functor import System Part define {System.show start} {Wait Part} {System.show Part.word} end";

#[test]
fn all_after_the_url_is_the_programs() {
    let text = "functor import Application OS System define
        {System.show {Map {Application.getArgs plain} StringToAtom}#{Member \".\" {OS.getDir \".\"}}} end";
    let project = Project::new(&[("a.oz", text)]);
    let options =
        "--gui --max-memory=200 --min-memory 1 --home=/none --init=none --search-path=. --search-load=";
    let line = format!("ozc -c a.oz && ozengine {options} a.ozf --help -- -x");
    assert_eq!(project.output(&line), "['--help' '--' '-x']#false\n");
    assert_eq!(project.output("ozengine --dialect=mozart1 \"file://$PWD/a.ozf\""), "nil#true\n");
    assert!(project.output("ozengine --help").starts_with("Usage: ozengine"));
}

#[test]
fn statuses_are_those_of_mozart_2() {
    let functor = |body: &str| format!("functor import Application define {body} end");
    let project = Project::new(&[
        ("exits.oz", &functor("thread {Delay 60000} end {Application.exit 259}")),
        ("blocks.oz", &functor("{Wait _}")),
        ("raises.oz", &functor("thread raise oops end end {Delay 60000}")),
    ]);
    assert_eq!(project.output("ozc -c exits blocks raises && ozengine blocks.ozf"), "");
    let report = project.shell("ozflow run blocks.ozf");
    assert!(report.status == 3 && report.stderr.contains("the main thread waits"), "{report:?}");
    assert_eq!(project.shell("ozengine exits.ozf").status, 3);
    project.fails("ozengine raises.ozf", &["\n%***", "oops"]);
    project.fails("ozengine", &["no URL"]);
    project.fails("ozengine --bogus exits.ozf", &["--bogus"]);
    project.fails("ozengine absent.ozf", &["Could not link module", "Could not load functor at URL: "]);
    project.fails("ozengine exits.oz", &["Could not load functor", "Compile its source"]);
    project
        .fails("head -c 100 exits.ozf >cut.ozf; ozengine cut.ozf", &["Could not load functor", "cut short"]);
}

#[test]
fn ozengine_takes_the_compiled_import_and_ozflow_run_prefers_the_source() {
    let project = Project::new(&[("Main.oz", MAIN), ("Part.oz", &part("compiled"))]);
    project.output("ozc -c Main.oz");
    project
        .fails("ozengine Main.ozf", &["Could not link module", "Could not load functor at URL: Part.ozf\n"]);
    assert_eq!(project.shell("ozengine Main.ozf").stdout, "start\n");
    project.output("ozc -c Part.oz");
    project.write("Part.oz", part("source"));
    assert_eq!(project.output("ozengine Main.ozf"), "start\ncompiled\n");
    assert_eq!(project.output("ozflow run Main.ozf && ozflow Main.oz"), "start\nsource\n".repeat(2));
    assert_eq!(
        project.output("rm Part.oz && ozflow run Main.ozf && ozflow Main.oz"),
        "start\ncompiled\n".repeat(2)
    );
}

#[test]
fn imports_are_beside_the_compiled_file_unless_a_rule_finds_them() {
    let links = "functor import Module System define [P] = {Module.link ['Part.ozf']} {Wait P} {System.show P.word} end";
    let project = Project::new(&[
        ("Main.oz", MAIN),
        ("Links.oz", links),
        ("app/here.oz", &part("beside")),
        ("Part.oz", &part("current")),
        ("lib/found.oz", &part("found")),
    ]);
    project.output("ozc -c Main.oz -o app/Main.ozf && ozc -c Links.oz -o app/Links.ozf && ozc -c Part.oz");
    project.output("ozc -c app/here.oz -o app/Part.ozf && ozc -c lib/found.oz -o lib/Part.ozf");
    assert_eq!(project.output("OZPATH=lib ozengine app/Main.ozf"), "start\nbeside\n");
    assert_eq!(project.output("ozengine app/Links.ozf"), "current\n");
    for rules in ["all=none:all=lib", "cache=none:prefix=Pa=lib/Pa", "root=lib"] {
        assert_eq!(
            project.output(&format!("OZ_SEARCH_LOAD={rules} ozengine app/Main.ozf")),
            "start\nfound\n"
        );
    }
}

#[test]
fn a_module_that_imports_the_application_does_not_start_it_again() {
    let main =
        "functor import System Part export Word define Word = main {Wait Part} {System.show ended} end";
    let project = Project::new(&[
        ("Main.oz", main),
        ("Part.oz", "functor import Main define {Value.isDet Main _} end"),
    ]);
    assert_eq!(
        project.output("ozc -c Main.oz Part.oz && ozengine Main.ozf && ozflow Main.ozf"),
        "ended\nended\n"
    );
}

#[test]
fn what_mozart_compiled_is_to_be_compiled_again() {
    let project = Project::new(&[("Main.oz", MAIN)]);
    project.write("Part.ozf", [&b"\x02\x02\x02"[..], &Vec::from_iter((0..=255).cycle().take(999))].concat());
    project.fails("ozflow Main.oz", &["Part.ozf` was not compiled by ozflow", "Compile its source"]);
    project.fails("ozengine Part.ozf", &["Compile its source"]);
    project.write("Short.oza", b"\x02\x02\x02\xe4\xf0\xe0\xe2\xf1\xf2");
    for file in ["Part.ozf", "Short.oza"] {
        let Finished { status, stderr, .. } = project.shell(&format!("ozflow run {file}"));
        assert!(
            status == 2 && stderr.starts_with("error") && stderr.contains("compile its source"),
            "{stderr}"
        );
    }
}

#[test]
fn what_needs_source_says_so_of_a_compiled_file() {
    let project = Project::new(&[("a.oz", MAIN)]);
    project.output("ozc -c a.oz");
    for (tool, expected) in [("ozflow check", 2), ("ozflow kernel", 2), ("ozc -c", 1)] {
        let Finished { status, stderr, .. } = project.shell(&format!("{tool} a.ozf"));
        assert!(
            status == expected && stderr.contains("it is compiled, and its source is needed"),
            "{stderr}"
        );
    }
}

#[test]
fn an_exception_quotes_the_source_only_while_that_is_unchanged() {
    let text = "functor\r\ndefine\r\n   fun {Halve N} N div 0 end\r\n   {Wait {Halve 1} + 1}\r\nend\r\n";
    let project = Project::new(&[("a.oz", text)]);
    project.output("ozc -q -c a.oz");
    let place = "%** in file \"./a.oz\", line 3, column 17\n";
    project.fails("ozengine a.ozf", &["division by zero", place, "3 |    fun {Halve N} N div 0 end"]);
    project.write("a.oz", text.replace("Halve", "Other"));
    project.fails("ozengine a.ozf", &["division by zero", place, "this divides `1` by `0`", "in `Halve`"]);
    assert!(!project.shell("ozengine a.ozf").stderr.contains("Other"));
}

/// Other systems refuse such a name.
#[cfg(target_os = "linux")]
#[test]
fn imports_work_under_a_folder_whose_name_is_not_utf8() {
    let project = Project::new(&[("f/Main.oz", MAIN), ("f/Part.oz", &part("found"))]);
    let line = "F=$(printf 'caf\\351'); mv f $F; ozflow $F/Main.oz && cd $F && ozflow Main.oz && cd .. &&
        ozc -c $F/Main.oz -o $F/Main.ozf && ozc -c $F/Part.oz -o $F/Part.ozf && rm $F/*.oz && ozengine $F/Main.ozf";
    assert_eq!(project.output(line), "start\nfound\n".repeat(3));
}
