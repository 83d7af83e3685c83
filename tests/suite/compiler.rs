//! The module `Compiler`, beyond the conformance cases.

use crate::support::{Finished, ozflow, ozflow_in};

const ENGINE: &str = "declare E = {New Compiler.engine init} I = {New Compiler.interface init(E auto)}
    proc {Ask Queries} {E enqueue(Queries)} {I sync} end
    {Ask [setSwitch(threadedqueries false) addToEnv('Say' Show)]}";

fn on_both_engines(options: &[&str], program: &str) -> [Finished; 2] {
    ["fast", "machine"].map(|engine| ozflow(&[&["run", "--engine", engine], options].concat(), program))
}

fn prints(program: &str, expected: &str) {
    for finished in on_both_engines(&[], program) {
        assert_eq!((finished.status, &*finished.stdout, &*finished.stderr), (0, expected, ""));
    }
}

#[test]
fn an_exception_of_the_text_reaches_the_caller() {
    prints(
        r#"try {Compiler.evalExpression "raise a end" env _ _} catch X then {Show X} end
           try {Compiler.virtualStringToValue "raise b end" _} catch X then {Show X} end"#,
        "a\nb\n",
    );
}

#[test]
fn kill_ends_the_text_and_spares_the_caller() {
    prints(
        r#"local Started Kill Result in
              thread {Wait Started} {Kill} end
              {Compiler.evalExpression "S = unit for I in 1;I+1 do skip end 1" env('S':Started) Kill Result}
              {Kill} {Show Result}
           end"#,
        "_\n",
    );
}

#[test]
fn text_that_is_no_expression_is_refused_with_its_place() {
    prints(
        r#"for Text in ["" "% only this" "1) + (2" "declare A = 1 declare in A" "1 +\n  Absent"] do
              try {Compiler.evalExpression Text env(1 lower:2 'A B':3) _ _}
              catch error(compiler(evalExpression _ error(kind:Kind items:[pos(_ Line _)] ...)|_) ...) then
                 {Show Kind#Line}
              end
           end"#,
        &("'parse error'#1\n".repeat(4) + "'binding analysis error'#2\n"),
    );
    let uncaught = ozflow(&["run"], r#"{Show {Compiler.virtualStringToValue "1 +\n  Absent"}}"#);
    assert!(
        uncaught.stderr.contains("does not compile") && uncaught.stderr.contains("top level:2:3"),
        "{uncaught:?}"
    );
}

#[test]
fn an_engine_keeps_macros_and_switches_between_queries() {
    let queries = r#"{Ask feedVirtualString("\\define A\n\\pushSwitches\n\\switch -codegen\n{Say no}")}
        {Ask feedVirtualString("\\popSwitches\n\\ifdef A\n{Say yes}\n\\endif")}
        {Ask [pushSwitches setSwitch(codegen false) popSwitches removeFromEnv('Say') macroDefine("B") macroUndef('A')]}
        local On Macros Env in
           {Ask [getSwitch(codegen On) getDefines(Macros) getEnv(Env)]}
           {Show On#Macros#{HasFeature Env 'Say'}#{Env.'Length' [a]}}
        end
        try {Ask ping} catch error(compiler(What _) ...) then {Show What} end"#;
    prints(&format!("{ENGINE} {queries}"), "yes\ntrue#['B']#false#1\ninvalidQuery\n");
}

#[test]
fn files_are_read_and_their_mistakes_are_framed() {
    let folder = tempfile::tempdir().unwrap();
    let program = format!(
        r#"{ENGINE} {{Show {{Compiler.virtualStringToValue "\\insert data"}}}}
           {{Ask [feedFile(good) feedFile('bad.oz') feedFile(absent)]}} {{Show {{Length {{I getMessages($)}}}}}}"#
    );
    for (name, text) in [("data.oz", "[1 2]"), ("good.oz", "{Say good}"), ("bad.oz", "\n {Say X}")] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let Finished { status, stdout, stderr } = ozflow_in(folder.path(), &["run", "-"], program.as_bytes());
    assert_eq!((status, &*stdout), (0, "[1 2]\ngood\n2\n"), "{stderr}");
    assert!(
        stderr.contains("%** in file \"bad.oz\", line 2, column 6\n")
            && stderr.contains("cannot read `absent`")
    );
}

#[test]
fn the_compilers_trees_are_refused_by_name() {
    let finished = ozflow(&["run"], r#"{Show {Compiler.parseOzVirtualString "1" _ _ _}}"#);
    assert!(
        finished.stderr.contains("does not support")
            && finished.stderr.contains("`Compiler.parseOzVirtualString`")
    );
}

#[test]
fn evaluating_without_end_meets_the_memory_limit() {
    for text in [r#""1 + 2""#, r#"'%'#{ByteString.make {Map {List.number 1 9000 1} fun {$ _} &a end}}"#] {
        let program = format!(
            "declare T = {text} for I in 1;I+1 do try {{Compiler.virtualStringToValue T _}} catch _ then skip end end"
        );
        for finished in on_both_engines(&["--max-memory", "2M", "--timeout", "100"], &program) {
            assert!(finished.status == 4 && finished.stderr.contains("out of memory"), "{finished:?}");
        }
    }
}
