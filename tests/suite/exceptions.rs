//! The reports for uncaught exceptions, as the command prints them.

use crate::support::{ozflow, transcript};

/// Hides values from the compiler, which would otherwise warn about them.
const PRELUDE: &str = "declare fun {Id X} X end\n";

fn reports(programs: &[&str]) -> String {
    programs.iter().map(|program| transcript(&["run"], &format!("{PRELUDE}{program}"))).collect()
}

#[test]
fn wrong_types() {
    let programs = [
        "{Show {Id 1} + 2.0}",
        "{Show {Id 6} / {Id 3}}",
        "{Show {Id 6.0} div {Id 2}}",
        "{Show {Sqrt 2}}",
        "C = {NewCell 0} C := C + 1",
        "{Show {Id \"total: \"} + 1}",
        "{Show Id * 2}",
        "{Show {Abs -1}}",
        "{Show {Id a} < 1}",
        "X = {Id 1} X := 2",
        "R = r(a:1) R.a := 2",
        "{Show {Id 3}.f}",
        "{Dictionary.put {NewDictionary} \"key\" 1}",
        "{System.showInfo f(1)}",
        "if {Id 0} then skip end",
        "for I in 1..{Id 2.0} do skip end",
        "lock {Id 1} then skip end",
    ];
    insta::assert_snapshot!(reports(&programs));
}

#[test]
fn missing_things() {
    let programs = [
        "{Show 7 mod {Id 0}}",
        "{Show {Id person(name:ann age:3)}.nmae}",
        "{Show {Id nil}.1}",
        "{Show {Id [1 2 3]}.3}",
        "{Show {List.fitler nil Id}}",
        "{Show {NewArray 1 3 0}.4}",
        "{Show {NewDictionary}.k}",
        "fun {Sum L} case L of H|T then H + {Sum T} end end\n{Show {Sum [1 2 3]}}",
        "case [1 2] of [H|T] then skip end",
        "fun {Head H|_} H end\n{Show {Head 5}}",
        "fun {Sign N} if N > 0 then 1 end end\n{Show {Sign 0}}",
        "{Show {StringToInt \"12a\"}}",
        "F = {Id a} {Show r(F:1 a:2)}",
        "{New Open.file init(name:'no such file') _}",
    ];
    insta::assert_snapshot!(reports(&programs));
}

#[test]
fn wrong_calls() {
    let programs = ["{{Id double} 1}", "{Show {{Id 1 + 2}}}", "{{Id Id} 1}", "{Show {{Id Show} 1}}"];
    insta::assert_snapshot!(reports(&programs));
}

#[test]
fn failed_unifications() {
    let programs = [
        "X = {Id 1} in X = X + 1",
        "{Id [p(age:1) p(age:2) p(age:3)]} = [_ _ p(age:4)]",
        "[A B] = {Id [1 2 3]}",
        "point(X Y) = {Id point(1 2 3)}",
        "{List.number 1 5000 1} = {Append {List.number 1 4999 1} [5000.0]}",
        "X = f(X 1) Y = f(Y 2) {Id X} = Y",
    ];
    insta::assert_snapshot!(reports(&programs));
}

#[test]
fn objects() {
    const CLASS: &str = "class Counter attr count meth init skip end meth add(N) cuont := N end end\n";
    let uses = [
        "{{New Counter init} ad(1)}",
        "{{New Counter init} add(1 2)}",
        "{{New Counter init} add(1)}",
        "{Show {New Counter init}.count}",
        "{Show {{New Counter init} add(1)}}",
        "{{Id Counter} init}",
        "{New Counter start _}",
        "class Other meth init skip end end class Both from Counter Other end",
        "class Safe meth init lock skip end end end {New Safe init _}",
    ];
    insta::assert_snapshot!(uses.map(|text| reports(&[&format!("{CLASS}{text}")])).concat());
}

#[test]
fn errors_in_the_library_point_at_the_call() {
    let programs = [
        "fun {Size L} {Length L} end\n{Show {Size 1|2}}",
        "{Show {Nth [a b] 3}}",
        "{Show {Nth [a b] 0}}",
        "{Show {Map [1] fun {$ X Y} X end}}",
        "{Show {Filter [1] Id}}",
        "{Show {Map Id [1]}}",
        "{Show {Record.map 3 Id}}",
        "for X in {Id 5} do skip end",
        "fun {Apply F X} {F X} end\n{Show {Apply Length 5}}",
        "{Wait {ByNeed {Id 5}}}",
    ];
    insta::assert_snapshot!(reports(&programs));
}

#[test]
fn calls_and_threads() {
    let programs = [
        "fun {Down N}\n   if N == 0 then raise bottom(N) end\n   else 1 + {Down N-1} end\nend\n{Show {Down 5000}}",
        "fun {Even N} if N == 0 then 1 div N else 1 + {Odd N-1} end end\nfun {Odd N} 1 + {Even N-1} end\n\
         {Show {Even 100}}",
        "proc {Work X} {Show 1 div X} end\nproc {Start}\n   thread\n      {Work 0}\n      {Show done}\n   end\nend\n{Start}",
        "proc {Fail} raise \"no luck\" end end\ntry {Fail} finally {Show cleaned} end",
        "raise {List.number 1 100000 1} end",
        "{Exception.raiseError mine(1)}",
    ];
    insta::assert_snapshot!(reports(&programs));
}

#[test]
fn records_that_only_resemble_system_exceptions_are_shown_as_they_are() {
    let kinds = "type div0 '.' array dict boolCaseType noElse apply arity lookup '@' conflicts os notFound";
    let program = format!(
        "declare Loop = a|Loop
         for Group in [kernel object os module] do for Kind in [{kinds}] do for Count in 0..5 do
            for Field in [_ 1 Loop f(_)] do
               Fields = {{Map {{List.make Count}} fun {{$ _}} Field end}}
            in
               thread {{Exception.raiseError {{List.toTuple Group Kind|Fields}}}} end
            end
         end end end"
    );
    let finished = ozflow(&["run", "--keep-going"], &program);
    assert_eq!(finished.status, 1);
    assert_eq!(finished.stderr.matches("error: uncaught exception").count(), 4 * 14 * 6 * 4);
}

#[test]
fn control_codes_never_reach_the_terminal() {
    let programs = [
        "raise '\x1b[2J\u{9b}' end",
        "{Exception.raiseError ap(usage '\\033[2J')}",
        "{Show `\x1b[2J`}",
        "declare proc {`\x1b[2J`} raise a end end {`\x1b[2J`} {Show a}",
        "declare `\x1b[2J` in {Wait `\x1b[2J`}",
        "\\insert '\x1b[2J'",
    ];
    for program in programs {
        let stderr = ozflow(&["run"], program).stderr;
        assert!(stderr.contains("[2J"), "{stderr}");
        assert!(
            !stderr.contains(|character: char| character.is_control() && character != '\n'),
            "{stderr:?}"
        );
    }
}
