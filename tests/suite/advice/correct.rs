//! Programs that resemble a mistake and are none.

use super::{assert_all, report};
use crate::support::{programs_in, project};

#[test]
fn a_program_that_only_looks_mistaken_gets_no_message() {
    let programs = [
        "class C attr open meth open {Show open} end meth state($) if @open then open else shut end end end",
        "class C attr n meth name($) 'n' end meth set(A) A := 1 end meth m {self set(n)} {Show n#@n} end end",
        "class C attr n meth m {Show n} {Show @n} end meth put(X) {Show n#X} {Show n#full} end end",
        "class C attr on state meth a state := on {Show on} end meth b on := true {Show on} end end",
        "proc {Offer X ?R} if X > 0 then R = X end end local R in {Offer 0 R} {Offer 1 R} {Show R} end",
        "proc {Half N ?Q ?Odd} if {IsOdd N} then Odd = true else Q = N div 2 Odd = false end end",
        "proc {Walk T D Name} case T of nil then skip [] _|U then {Walk U D+1 Name} end end {Walk nil 0 x}",
        "A = 1 {Show a < b} {Show case a of a then A end}",
        "class C attr state idle meth m($) @state == idle end end",
        "class C feat get meth get($) self.get end end {Show {New C get(_)}.get}",
        "proc {Make Base} class C from Base meth size($) self.size end end in skip end",
        "C = {NewCell 0} proc {Give X} C = X end proc {Read X} X = @C end {Show C == {NewCell 0}}",
        "C = {NewCell {NewCell 0}} @C := 1 local D in if true then D = {NewCell 0} else D = 1 end end",
        "C = {NewCell _} @C = 1 try C = 1 catch _ then skip end",
        "fun {F L} case L of [X] then 1 [] X|X then 2 [] X|_ andthen X > 0 then 3 [] _|_ then 4 else 5 end end",
        "fun {F R} case R of r(a:_) then 1 [] r(a:_ ...) then 2 [] r(b:_) then 3 [] 1 then 4 [] 1.0 then 5 end end",
        "fun {F Y R} case R of !Y then 1 [] Y(_) then 2 [] a(_) then 3 end end",
        "fun {Swap C X} C := X end {Show {Swap {NewCell 1} 2}} fun {Fail} raise no end end",
        "{Show a|b} {Show {Append [1] 2|3}} {Show {Nth 1|2|3 1}} {Show {Member [1] [[1]]}}",
        "fun {Check} ok end ok = {Check} {Show ok} fun {F X} case X of a|b then a [] stop then stop end end",
        "fun {Last L} case L of [X] then X [] _|L then {Last L} end end",
        "fun {F X L} case L of X|_ then X [] nil then X end end",
        "declare Result Results = [1] thread Result = 1 end {Show Result}",
        "declare Sum1 Sum2 = 1 {Browse Sum1}",
        "declare Result Reslt = 1 {Browse Result} declare Result2 in Result = Reslt",
        "proc {Gen N S} if N > 0 then T in S = N|T {Gen N-1 T} end end",
        "proc {Signal X Done} if X then Done = unit end end {Signal true _}",
        "proc {Top L ?R} case L of H|_ then R = H [] nil then raise empty end end end",
        "proc {P X ?R} if X then R = 1 else skip end R = 1 end",
        "proc {Each L P} case L of nil then skip [] H|T then {P H} {Each T P} end end",
        "{Show case 1 of _ then first [] 1 then second end} a = a()",
        "proc {Drain S Id} case S of nil then skip [] _|T then {Drain T Id} end end",
        "proc {Serve M Values} case M of get(Value) then Value = 1 end end",
        "fun {Map F Xs} nil end {Show {Map Abs [1]}}",
    ];
    assert_all(&programs, |program| Some(report(program)).filter(|said| !said.is_empty()));
}

#[test]
fn the_examples_and_benchmarks_get_no_message() {
    let programs = ["examples", "benches/oz"].map(|folder| programs_in(&project().join(folder))).concat();
    assert_all(&programs, |path| {
        let findings = ozflow::Runtime::builder().check(ozflow::Source::open(path).unwrap());
        Some(findings.report(false)).filter(|said| !said.is_empty())
    });
}
