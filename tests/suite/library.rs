//! The library from outside: its names, the programs in `tests/library`, and what it lacks.

use std::fmt::Write as _;

use crate::support::{Case, Finished, ozflow, ozflow_in, project};

fn check(name: &str, configurations: &[&[&str]]) {
    let case = Case::read(project().join("tests/library").join(name));
    for options in configurations {
        case.check(options).unwrap_or_else(|difference| panic!("with {options:?}: {difference}"));
    }
}

const ON_CORES: &[&[&str]] = &[&["--workers", "4"], &["--workers", "4", "--nursery", "1K"]];

/// `names.tsv` lists fields of Mozart 1.4's modules, with each one's arity and top-level name.
#[test]
fn mozarts_names_exist_with_their_arities() {
    let (mut program, mut expected) = (String::new(), String::new());
    program += "declare fun {Describe X} if {IsProcedure X} then {ProcedureArity X} else '-' end end\n";
    for line in include_str!("../library/names.tsv").lines().skip(1) {
        let [name, arity, alias] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
        // These two are objects in Mozart, and here procedures that take the same messages.
        let arity = if matches!(name, "Browser.object" | "Inspector.object") { "1" } else { arity };
        let alias = if alias == "-" { name } else { alias };
        let module = name.split('.').next().unwrap();
        writeln!(program, "{{System.showInfo '{module} '#{{Describe {name}}}#' '#({name} == {alias})}}")
            .unwrap();
        writeln!(expected, "{module} {arity} true").unwrap();
    }
    assert_eq!(ozflow(&["run"], &program), Finished { status: 0, stdout: expected, stderr: String::new() });
}

/// Each line is a unit of its own, so it loads just its field. The last loads the whole module.
#[test]
fn a_field_that_was_loaded_alone_is_the_modules_own() {
    for module in ["List", "Record"] {
        let arity = format!("for F in {{Arity {module}}} do {{Show F}} end");
        let fields = ozflow(&["run"], &arity).stdout;
        let mut program = "declare Kept = {NewDictionary}\n".to_owned();
        fields.lines().for_each(|field| {
            writeln!(program, "declare {{Dictionary.put Kept {field} {module}.{field}}}").unwrap()
        });
        write!(program, "declare {{Show {{Dictionary.toRecord '{module}' Kept}} == {module}}}").unwrap();
        assert_eq!(
            ozflow(&["run"], &program),
            Finished { status: 0, stdout: "true\n".into(), stderr: String::new() }
        );
    }
}

#[test]
fn functions_wait_for_each_part_of_their_arguments() {
    check("calls.oz", &[&["--workers", "4"], &["--seed", "1", "--nursery", "1K"]]);
}

#[test]
fn built_ins_do_not_start_again_on_a_growing_list() {
    check("growing.oz", &[&["--workers", "1"]]);
}

#[test]
fn locks_serve_in_order_and_are_released_on_every_way_out() {
    let others: &[&[&str]] = &[
        &["--workers", "1"],
        &["--seed", "1"],
        &["--seed", "2"],
        &["--engine", "machine", "--workers", "2"],
    ];
    check("locks.oz", &[ON_CORES, others].concat());
}

#[test]
fn the_lesser_modules_work() {
    check("extras.oz", &[&[]]);
}

#[test]
fn what_mozart_2_and_the_add_ons_bring_works() {
    check("additions.oz", &[&[], &["--engine", "machine", "--nursery", "1K"]]);
}

#[test]
fn what_is_lost_is_dropped_and_finalized_once_and_nothing_else_is() {
    let others: &[&[&str]] =
        &[&["--seed", "1", "--nursery", "1K"], &["--engine", "machine", "--workers", "2"]];
    check("weak.oz", &[ON_CORES, others].concat());
}

#[test]
fn a_finalizer_that_is_never_called_leaves_no_note() {
    let finished = ozflow(&["run"], "{Finalize.register 1 Show} _ = {Finalize.guardian Show} {System.gcDo}");
    assert_eq!(finished, Finished { status: 0, stdout: String::new(), stderr: String::new() });
}

#[test]
fn a_weak_dictionary_holds_no_memory() {
    let program = "declare Cache = {NewWeakDictionary _} Kept = {NewCell 0}
        for I in 1..1000 do Cache.I := {NewArray 1 10000 0} end
        for _ in 1..200000 do Cache.same := Kept end";
    assert_eq!(ozflow(&["run", "--max-memory", "8M"], program).status, 0);
}

#[test]
fn each_propagator_has_the_solutions_of_its_relation() {
    check("propagators.oz", &[&[]]);
}

#[test]
fn finite_domains_narrow_wait_and_refuse_as_documented() {
    check("domains.oz", &[&[], &["--engine", "machine", "--nursery", "1K"]]);
}

#[test]
fn odd_forms_are_legal() {
    check("forms.oz", &[&[]]);
}

#[test]
fn each_operation_on_state_is_atomic() {
    check("atomic.oz", ON_CORES);
}

#[test]
fn races_corrupt_nothing() {
    check("racy.oz", ON_CORES);
}

/// Each server holds 80 KB, so a thousand do not fit.
const SERVERS: &str = "declare Kept = {NewCell nil}
    for _ in 1..1000 do Stream Server = {NewPort Stream} State = {NewArray 1 10000 0} Answer in
        thread for Reply in Stream do Reply = State.1 end end
        {Send Server Answer} {Wait Answer}
        KEEP
    end";

#[test]
fn a_port_object_is_collected_when_nobody_can_reach_it() {
    let status = |keep| ozflow(&["run", "--max-memory", "16M"], &SERVERS.replace("KEEP", keep)).status;
    assert_eq!(status("skip"), 0);
    assert_eq!(status("Kept := Server|@Kept"), 4);
}

#[test]
fn explore_finds_a_lost_update_and_none_under_a_lock() {
    let program = "declare C = {NewCell 0} L = {NewLock} fun {Add} thread STEP unit end end
        A = {Add} B = {Add} {Wait A} {Wait B} {Show total(@C)}";
    let explore = |step| ozflow(&["explore", "--runs", "200"], &program.replace("STEP", step)).stdout;
    let (racy, locked) = (explore("C := @C + 1"), explore("lock L then C := @C + 1 end"));
    assert!(racy.contains("total(1)") && racy.contains("total(2)"), "{racy}");
    assert!(!locked.contains("total(1)") && locked.contains("total(2)"), "{locked}");
}

#[test]
fn each_unsupported_feature_is_named() {
    for (program, status, feature) in [
        ("{Show {FD.choose ff nil _}}", 1, "choosing a variable"),
        ("{Schedule.serialized nil nil}", 1, "scheduling propagators"),
        ("declare X in X^a = 1", 2, "feature constraints"),
        ("{Show {FS.var.decl}}", 1, "finite set constraints"),
        ("{New Search.parallel init _}", 1, "Search.parallel"),
        ("functor import Combinator define {Combinator.'not' _} end", 1, "combinators"),
        ("{Tk.send clipboard(clear)}", 1, "the Tk command clipboard"),
        ("functor import Q at 'x-oz://system/wp/QTk.ozf' define _ = {Q.newBuilder} end", 1, "QTk.newBuilder"),
        ("declare [T] = {Module.link ['x-oz://system/TkTools.ozf']} {T.error a}", 1, "part of Tk"),
        ("{Show {Connection.offer 1}}", 1, "distributed programming"),
        ("{Pickle.saveWithHeader 1 file a 0}", 1, "pickles with headers"),
        ("{OS.signal 'SIGINT' ignore}", 1, "signals"),
        ("functor import OS(fopen:Run) define _ = {Run a r} end", 1, "file handles"),
        ("{Show {VM.ncores}}", 1, "virtual machines"),
        ("class C from Open.socket end", 1, "networking"),
        ("declare [Q] = {Module.link ['x-oz://system/adt/Queue.ozf']} _ = {Q.new}", 1, "add-on libraries"),
    ] {
        let finished = ozflow(&["run"], program);
        let says = |words| finished.stderr.contains(words);
        let is_named = says(if status == 2 { "unsupported" } else { "does not support" }) && says(feature);
        assert!(is_named && finished.status == status, "{program}: {finished:?}");
    }
}

#[test]
fn other_files_are_found_in_the_working_directory_and_beside_the_program() {
    let scratch = tempfile::tempdir().unwrap();
    let write = |path: &str, text: &str| std::fs::write(scratch.path().join(path), text).unwrap();
    std::fs::create_dir(scratch.path().join("app")).unwrap();
    write("app/main.oz", "declare [Part] = {Module.link ['part.ozf']} {Show Part.place}");
    write("app/part.oz", "functor export Place define Place = beside end");
    let run = || ozflow_in(scratch.path(), &["run", "app/main.oz"], b"").stdout;
    assert_eq!(run(), "beside\n");
    write("part.oz", "local Place = here in functor export Place end end");
    assert_eq!(run(), "here\n");

    write("app/main.oz", "\\insert app/text\n");
    write("app/text.oz", "{Show inserted}");
    assert_eq!(run(), "inserted\n");

    write("built.ozf", "\x02\x02\x02");
    let compiled = ozflow_in(scratch.path(), &["run", "-"], b"{Wait {Module.link ['built.ozf']}.1}");
    assert!(compiled.stderr.contains("Compile its source"), "{compiled:?}");
}

#[test]
fn the_examples_of_the_language_tour_print_what_it_says() {
    assert!(check_examples(include_str!("../../docs/language.md")) > 10);
}

#[test]
fn the_examples_of_search_print_what_its_page_says() {
    assert!(check_examples(include_str!("../../docs/search.md")) > 5);
}

/// An `oz` block is a program, and the `text` block after it is what it prints. A block whose first line
/// is a comment with a file's name is saved under that name for the programs that follow. Gives their number.
fn check_examples(page: &str) -> usize {
    let scratch = tempfile::tempdir().unwrap();
    let mut blocks = page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap());
    let mut programs = 0;
    while let Some((language, program)) = blocks.next() {
        assert_eq!(language, "oz", "{program}");
        let first_line = program.lines().next().unwrap();
        if let Some(name) = first_line.strip_prefix("% ").filter(|name| name.ends_with(".oz")) {
            std::fs::write(scratch.path().join(name), program).unwrap();
            continue;
        }
        let Some(("text", output)) = blocks.next() else { panic!("no output follows:\n{program}") };
        let finished = ozflow_in(scratch.path(), &["run", "--timeout", "60", "-"], program.as_bytes());
        assert_eq!(
            finished,
            Finished { status: 0, stdout: output.into(), stderr: String::new() },
            "{program}"
        );
        programs += 1;
    }
    programs
}
