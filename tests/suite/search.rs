//! The search engines, the guarded blocks and the syntax of constraints, beyond the conformance cases.

use crate::support::{Finished, ozflow};

const CONFIGURATIONS: [&[&str]; 4] = [
    &["run", "--workers", "1"],
    &["run", "--workers", "2"],
    &["run", "--engine", "machine"],
    &["run", "--engine", "native"],
];

/// The program must print these lines, and no warning.
fn check(program: &str, lines: &[&str]) {
    let stdout: String = lines.iter().flat_map(|line| [line, "\n"]).collect();
    for arguments in CONFIGURATIONS {
        let finished = ozflow(&[arguments, &["--timeout", "120"]].concat(), program);
        assert_eq!(
            finished,
            Finished { status: 0, stdout: stdout.clone(), stderr: String::new() },
            "{arguments:?}"
        );
    }
}

#[test]
fn recomputation_changes_no_result() {
    check(
        "declare
         fun {Digit} choice 2 [] 0 [] 3 [] 1 end end
         fun {Code} A = {Digit} B = {Digit} C = {Digit} in (A + B + C) mod 5 = 0 100*A + 10*B + C end
         proc {Larger Old New} (New > Old) = true end
         Codes = {SearchAll Code}
         {Show Codes}
         for Distance in [1 2 3 9 0] do
            {Search.all Code Distance _} = Codes
            {Search.best.bab Code Larger Distance _} = [320]
            {Search.best.restart Code Larger Distance _} = [320]
            Steps = {New Search.object script(Code Larger rcd:Distance)}
         in
            {Map [1 2 3 4 5] fun {$ _} {Steps next($)} end} = [[221] [230] [320] nil nil]
         end",
        &["[221 203 230 212 23 0 32 320 302 311 122 131 113]"],
    );
}

#[test]
fn a_limit_counts_each_choice_once() {
    check(
        "declare
         fun {Deep} choice fail [] fail [] choice fail [] choice found end [] fail end end end
         fun {Wide} choice {Wide} [] fail [] near end end
         {Show {Map [0 1 2] fun {$ Limit} {Search.one.bound Deep Limit 1 _} end}}
         {Show {Search.one.bound fun {$} choice fail [] fail end end 1 1 _}}
         {Show {Search.one.iter Wide 2 _}#{Search.one.iter fun {$} choice fail [] fail end end 1 _}}
         {Show {Search.one.boundP Deep 1 1 _}#{{Search.one.iterP Deep 1 _}.1}}",
        &["[cut cut [found]]", "nil", "[near]#nil", "cut#found"],
    );
}

#[test]
fn discrepancies_come_early_first() {
    check(
        "declare
         fun {Bits Ones}
            fun {Bit} choice 0 [] 1 end end
         in
            fun {$} A = {Bit} B = {Bit} C = {Bit} in A + B + C = Ones [A B C] end
         end
         {Show {Map [0 1 2 3] fun {$ Ones} {Search.one.lds {Bits Ones} 2 _} end}}",
        &["[[[0 0 0]] [[1 0 0]] [[1 1 0]] nil]"],
    );
}

#[test]
fn a_stopped_search_keeps_what_it_has() {
    check(
        "declare
         fun {From N} choice N [] {From N + 1} end end
         fun {Barren} choice fail [] {Barren} end end
         Kill Found = thread {Search.all fun {$} {From 1} end 1 Kill} end
         {Show {List.take Found 3}}
         {Kill}
         {Show {Length Found} >= 3}
         Started Signal = {NewPort Started}
         Steps = {New Search.object script(fun {$} {Send Signal unit} {Barren} end)}
         Answer = thread {Steps next($)} end
         for while:{IsFree Answer} do {Steps stop} {Delay 1} end
         {Steps clear}
         {Show Answer#{Steps next($)}}",
        &["[1 2 3]", "true", "stopped#nil"],
    );
}

#[test]
fn a_stop_reaches_a_space_that_never_gets_stable() {
    check(
        "declare
         proc {Spin} {Spin} end
         proc {Any _ _} skip end
         fun {Stopped Engine Hang}
            Started Signal = {NewPort Started}
            Kill Result = thread {Engine proc {$ _} {Send Signal unit} {Hang} end Kill} end
         in
            {Wait Started} {Kill} {Wait Result} Result
         end
         fun {Stepping Script Kill}
            Steps = {New Search.object script(Script)}
            Answer = thread {Steps next($)} end
         in
            proc {Kill} for while:{IsFree Answer} do {Steps stop} {Delay 1} end {Steps clear} end
            Answer
         end
         Engines = [fun {$ P K} {Search.one.depth P 1 K} end fun {$ P K} {Search.one.iter P 1 K} end
                    fun {$ P K} {Search.one.lds P 1 K} end fun {$ P K} {Search.all P 1 K} end
                    fun {$ P K} {Search.best.bab P Any 1 K} end fun {$ P K} {Search.best.restart P Any 1 K} end
                    Stepping]
         Outer
         for Hang in [Spin proc {$} {Wait Outer} end] do
            {Show {Map Engines fun {$ Engine} {Stopped Engine Hang} end}}
         end",
        &["[nil nil nil nil nil nil stopped]"; 2],
    );
}

#[test]
fn a_distribution_by_procedures_waits_for_domains_first() {
    check(
        "declare How = generic(value:FD.reflect.max)
         {FD.distribute How [1 2]}
         {Show {SearchAll proc {$ X} thread {Space.waitStable} X :: 0#2 end {FD.distribute How [X]} end}}",
        &["[2 1 0]"],
    );
}

#[test]
fn effects_of_branch_and_bound_come_in_depth_first_order() {
    check(
        "{Show {SearchBest fun {$} N = choice 1 [] choice 3 [] 2 end [] 4 end in {Show N} N end
                proc {$ Old New} (New > Old) = true end}}",
        &["1", "3", "2", "4", "[4]"],
    );
}

#[test]
fn dis_offers_only_the_clauses_that_remain() {
    check(
        "declare
         proc {Colour X} dis X = red [] X = green [] X = blue end end
         fun {Offer Script} {Space.ask {Space.new Script}} end
         {Show {SearchAll Colour}}
         {Show {Offer proc {$ X} X = green {Colour X} end}#{Offer proc {$ X} X = grey {Colour X} end}}
         {Show {Offer proc {$ X} X = f(_) dis X = f(1) [] X = g [] X = f(2) end end}}
         {Show {SearchAll proc {$ X} thread {Colour X} end X = blue end}}
         fun {Length Xs} dis Xs = nil then 0 [] Rest in Xs = _|Rest then 1 + {Length Rest} end end
         {Show {Length [a b c]}}",
        &["[red green blue]", "succeeded#failed", "alternatives(2)", "[blue]", "3"],
    );
}

#[test]
fn not_fails_once_its_guard_is_entailed() {
    check(
        "{Show {SearchAll proc {$ X} not X = b end X = choice a [] b [] c end end}}
         {Show {SearchAll proc {$ X} X = choice 1 [] 2 end not Y in Y = X not Y = 2 end end end}}",
        &["[a c]", "[2]"],
    );
}

#[test]
fn a_guarded_body_runs_in_its_own_place() {
    check(
        "declare
         class Tally
            attr sum:0
            meth add(Xs) cond X Xr in Xs = X|Xr then sum := @sum + X {self add(Xr)} else {Show @sum} end end
         end
         _ = {New Tally add([1 2 3])}
         Never
         {Show try cond {Wait Never} then 1 [] skip then raise up end end catch E then E end}",
        &["6", "up"],
    );
}

#[test]
fn the_printed_kernel_form_searches_alike() {
    let program = "functor import System Search define
        fun {Kind X} cond X = 1 then one else or X = 2 then two [] X = 3 then three end end end
        {System.show {Search.base.all fun {$} X = choice 1 [] 2 [] 3 end in not X = 2 end {Kind X} end}}
    end";
    check(&ozflow(&["kernel"], program).stdout, &["[one three]"]);
}

#[test]
fn the_explorer_counts_where_there_is_no_page() {
    check(
        "declare
         fun {Score} choice fail [] 2 [] choice 1 [] 3 end end end
         proc {Higher Old New} (New > Old) = true end
         {ExploreOne Score} {Explorer.all Score} {ExploreBest Score Higher} {Explorer.object script(Score)}",
        &[
            "Explorer: 1 choice, 1 solution, 1 failure, depth 2, more to explore",
            "Explorer: 2 choices, 3 solutions, 1 failure, depth 3",
            "Explorer: 2 choices, 2 solutions, 2 failures, depth 3",
            "Explorer: 1 choice, 0 solutions, 0 failures, depth 1, more to explore",
        ],
    );
}

#[test]
fn a_report_speaks_of_guards_and_choices() {
    for (program, words) in [
        ("declare X in cond X = 1 then skip end", "waits for a guard to be decided"),
        ("declare X in or X = 1 [] X = 2 end", "a guard binds `X`"),
        ("choice skip [] skip end", "waits for an alternative to be chosen"),
        ("cond fail then skip end", "all guards have failed"),
        ("not skip end {Delay 60000}", "1 | not skip end"),
        ("{Show {SearchAll 1}}", "needs a procedure of one argument"),
    ] {
        let finished = ozflow(&["run"], program);
        assert!(finished.stderr.contains(words), "{program}: {finished:?}");
    }
}

#[test]
fn a_report_speaks_of_domains() {
    let stderr =
        |statement: &str| ozflow(&["run"], &format!("declare X Y N = ~3 in X :: 1#5 {statement}")).stderr;
    let advice = "until its variables have domains";
    for (statement, words) in [
        ("X = 7", "`_{1#5}` cannot be made equal to `7`"),
        ("f(7) = f(X)", "the values between its braces"),
        ("X + N =: 2", "it got the integer `~3`"),
        ("X * X <: {Abs 1.5}", "it got the float `1.5`"),
        ("{FD.sum [X N] '=:' 2}", "`FD.sum` needs a vector"),
        ("(X + Y) * 2 =<: 3", advice),
        ("{FD.distinct [X Y]}", advice),
        ("{FD.distribute ff [X]}", "waits for a search engine"),
        ("{Space.choose 2 _}", "waits for a search engine"),
    ] {
        assert!(stderr(statement).contains(words), "{statement}: {}", stderr(statement));
    }
    for statement in ["if Y then X <: 3 end", "if X <: 3 then skip end", "{Y X <: 3}", "{FD.watch.min X 3 _}"]
    {
        let report = stderr(statement);
        assert!(report.contains("deadlock") && !report.contains(advice), "{statement}: {report}");
    }
}

#[test]
fn constraints_are_multiplied_out() {
    check(
        "declare
         proc {Solve Constrain}
            {Show {SearchAll proc {$ R} X#Y = R in R ::: 0#6 {Constrain X Y} {FD.distribute naive R} end}}
         end
         Two = 2
         {Solve proc {$ X Y} ~(X - 2*(Y + 1)) * 3 =: ~6 end}
         {Solve proc {$ X Y} Two*7 div 3 * X - 11 mod 4 =: Y*Two + 13 mod 6 + 16 end}
         {Solve proc {$ X Y} (X - 3)*(X - 3) + (Y + 1)*(Y - 1) <: 0 end}
         {Solve proc {$ X Y} X + 1000000000 =: 1000000000 - Y end}
         {Solve proc {$ X Y} X + Y =: 12 {Show once} 1 <: 2 end}
         {Solve proc {$ X Y} X + Y =: 11 (X#Y ::: 5#6) =: (X*Y >: 29) (X + Y)*({Show once} X) =: 55 end}",
        &["[4#0 6#1]", "[5#0 6#2]", "[3#0]", "[0#0]", "once", "[6#6]", "once", "[5#6]"],
    );
}

#[test]
fn the_functional_subset_has_no_search() {
    for phrase in
        ["choice 1 end", "cond skip then 1 end", "(1 <: 2)", "{SearchAll fun {$} 1 end}", "Search.one"]
    {
        let finished = ozflow(&["run", "--functional"], &format!("{{Show {phrase}}}"));
        assert!(finished.status == 2 && finished.stderr.contains("not strictly functional"), "{finished:?}");
    }
}
