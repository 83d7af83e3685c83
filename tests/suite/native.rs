//! Native code must be made, and must stop, raise and report just as the interpreter does.

use std::io;

use ozflow::{Builder, Engine, ErrorKind, Runtime};

use crate::support::{Output, ozflow};

const HAS_TIER: bool = cfg!(all(feature = "native", any(target_arch = "x86_64", target_arch = "aarch64")));

/// Code made without notes, and code made from those of a few calls.
const PACES: [&str; 2] = ["0", "3"];

/// Gives what the interpreter wrote to both streams, once native code has done the same.
pub fn alike(options: &[&str], program: &str) -> String {
    let run = |engine: &[&str]| ozflow(&[&["run", "--workers", "1"], engine, options].concat(), program);
    let wanted = run(&["--engine", "interpreter"]);
    for calls in PACES {
        assert_eq!(
            run(&["--engine", "native", "--native-after", calls]),
            wanted,
            "after {calls} calls: {program}"
        );
    }
    wanted.stdout + &wanted.stderr
}

fn compiled(builder: Builder, program: &str) -> u64 {
    let runtime = builder.stdout(io::sink()).build().unwrap();
    runtime.run(program).unwrap();
    runtime.stats().native_compilations
}

const COUNT: &str = "fun {Count N S} if N == 0 then S else {Count N-1 S+N} end end\n";

#[test]
fn each_engine_compiles_when_it_should() {
    let program = format!("{COUNT}{{Show {{Count 100 0}}}}");
    let with = |engine| Runtime::builder().engine(engine);
    assert_eq!(compiled(with(Engine::Native), &program) > 0, HAS_TIER);
    for builder in [with(Engine::Interpreter), with(Engine::Fast), with(Engine::Native).seed(1)] {
        assert_eq!(compiled(builder, &program), 0);
    }
}

#[test]
fn the_fast_engine_compiles_what_is_hot() {
    let output = Output::default();
    let runtime = Runtime::builder().stdout(output.clone()).build().unwrap();
    runtime.feed(COUNT).unwrap().wait().unwrap();
    // The compiler has a thread of its own, which may be late.
    let is_compiled = (0..2000).take_while(|_| HAS_TIER).any(|_| {
        runtime.feed("{Count 300000 0} = 45000150000").unwrap().wait().unwrap();
        runtime.stats().native_compilations > 0
    });
    runtime.run("{Show {Count 300000 0}}").unwrap();
    assert_eq!((is_compiled, &*output.text()), (HAS_TIER, "45000150000\n"));
}

#[test]
fn code_that_is_always_surprised_is_not_compiled_for_ever() {
    let program = "fun {Test X} if X then 1 else 0 end end
        for I in 1..5000 do try _ = {Test I} catch _ then skip end end";
    assert!(compiled(Runtime::builder().engine(Engine::Native).native_after(2), program) < 40);
}

#[test]
fn a_late_base_case_of_an_inlined_call_needs_no_new_code() {
    let compilations = |turning_point: u32| {
        let program = format!(
            "fun {{Sign X}} if X > {turning_point} then 1 else 0 end end
             fun {{Sum I S}} if I == 100 then S else {{Sum I+1 S+{{Sign I}}}} end end
             {{Sum 0 0}} = {}",
            99 - turning_point
        );
        compiled(Runtime::builder().engine(Engine::Native).native_after(10), &program)
    };
    assert_eq!(compilations(50), compilations(1));
}

#[test]
fn an_error_in_an_inlined_call_has_the_same_trace() {
    let report = alike(
        &[],
        "fun {Inner X} 100 div X end
         fun {Middle X} {Inner X} + 1 end
         fun {Outer X S} {Outer X-1 S+{Middle X}} end
         {Show {Outer 50 0}}",
    );
    assert!(report.contains("Middle") && report.contains("Outer"), "{report}");
}

#[test]
fn a_deadlock_names_a_variable_that_was_never_allocated() {
    let report = alike(
        &[],
        "proc {Maybe N R} if N > 0 then R = N end end
         fun {Sum N S} Part in {Maybe N Part} {Sum N-1 S+Part} end
         {Show {Sum 50 0}}",
    );
    assert!(report.contains("`Part`"), "{report}");
}

#[test]
fn guesses_that_turn_out_wrong_change_no_result() {
    let cases = [
        (
            "fun {Double N X} if N == 0 then X else {Double N-1 X*2} end end {Show {Double 70 1}}",
            "1180591620717411303424",
        ),
        (
            "fun {Down N X} if N == 0 then {Abs X} else {Down N-1 X-1} end end {Show {Down 9 ~4611686018427387895}}",
            "4611686018427387904",
        ),
        ("fun {Twice X} X+X end {Show {Map [1 2 3 4 5 6 7.5 8] Twice}}", "[2 4 6 8 10 12 15.0 16]"),
        (
            "fun {X P} P.x end {Show {Map [p(x:1) p(x:2) p(x:3) p(x:4) p(a:0 x:5) q(x:6) r(x:7 y:0) s(x:8)] X}}",
            "[1 2 3 4 5 6 7 8]",
        ),
        (
            "fun {Less A} A < A orelse A >= A end {Show {Map [1.0 1.0 1.0 1.0 1.0 0.0/0.0] Less}}",
            "[true true true true true false]",
        ),
        ("fun {Rest A} A div 4#A mod 4 end {Show {Map [5 5 5 5 ~5] Rest}.2.2.2.2}", "[~1#~1]"),
    ];
    for (program, result) in cases {
        assert_eq!(alike(&[], program), format!("{result}\n"));
    }
}

#[test]
fn what_escapes_late_is_one_object() {
    let program = "Kept = {NewCell nil}
        fun {Round N}
           C = {NewCell 0}  X  R = r(C X R)
        in
           for I in 1..N do C := @C + I if I == 40 then Kept := R end end
           X = N  @C
        end
        for N in 1..50 do _ = {Round N} end
        case @Kept of r(C X R) then {Show @C#X#{System.eq R @Kept}} end";
    assert_eq!(alike(&["--nursery", "1K"], program), "1275#50#true\n");
}

const FROM: &str = "fun {From I N} if I > N then nil else I|{From I+1 N} end end\n";

#[test]
fn a_drafted_stream_takes_no_variable_for_each_element() {
    let collections = |engine| {
        let runtime = Runtime::builder().engine(engine).native_after(3).workers(1).nursery(256 << 10);
        let runtime = runtime.build().unwrap();
        runtime.run(format!("{FROM}{{Wait thread {{From 1 400000}} end}}")).unwrap();
        runtime.stats().minor_collections + runtime.stats().major_collections
    };
    assert_eq!(4 * collections(Engine::Native) < 3 * collections(Engine::Interpreter), HAS_TIER);
}

#[test]
fn drafted_streams_have_the_same_elements() {
    let cases = [
        // Whole ticks without an element.
        ("fun {Rare Xs} case Xs of nil then nil [] X|Xr then
             if X mod 2500 == 0 then X|{Rare Xr} else {Rare Xr} end end end
          Ys = thread {Rare thread {From 1 6000} end} end", "[2500 5000]"),
        // Two cells in a round, with heads that are allocated.
        ("fun {Twice Xs} case Xs of nil then nil [] X|Xr then p(X)|{IntToFloat X}|{Twice Xr} end end
          Ys = {List.drop thread {Twice {From 1 3000}} end 5996}", "[p(2999) 2999.0 p(3000) 3000.0]"),
        // An end that is somebody else's variable.
        ("fun {Join Xs Zs} case Xs of nil then Zs [] X|Xr then X|{Join Xr Zs} end end
          End  Long = thread {Join {From 1 50} thread {Join nil End} end} end
          Ys = {List.drop Long 49}  {Delay 5}  End = [last]", "[50 last]"),
        // A loop that reads what it writes.
        ("fun {Sums N Xs} if N == 0 then nil else case Xs of A|(Xr = B|_) then A+B|{Sums N-1 Xr} end end end
          Fibs = 0|1|thread {Sums 49 Fibs} end
          Ys = {List.drop Fibs 49}", "[7778742049 12586269025]"),
        // An element that outgrows its guess.
        ("fun {Powers N X} if N == 0 then nil else X|{Powers N-1 2*X} end end
          Ys = {List.drop thread {Powers 71 1} end 70}", "[1180591620717411303424]"),
    ];
    for (program, result) in cases {
        let program = format!("declare {FROM}{program} {{ForAll Ys Wait}} {{Show Ys}}");
        for nursery in ["1K", "1M"] {
            assert_eq!(alike(&["--nursery", nursery], &program), format!("{result}\n"));
        }
    }
}

#[test]
fn a_draft_shows_all_that_came_before_a_wait_or_an_error() {
    let run = |last: &str| {
        let program = format!(
            "declare {FROM}fun {{Share X}} 100 div X end
             fun {{Each Xs}} case Xs of X|Xr then {{Share X}}|{{Each Xr}} end end
             Ys thread try Ys = {{Each {{Append {{From 1 50}} [{last}]}}}} catch _ then skip end end
             Rest = {{List.drop Ys 49}}  {{Wait Rest.2}} {{Show Rest}}"
        );
        alike(&[], &program).lines().next().map(String::from)
    };
    assert_eq!([run("_"), run("0")], ["2|_|_"; 2].map(|line| Some(line.into())));
}

#[test]
fn threads_that_draft_one_stream_agree_or_fail() {
    let program = format!(
        "declare {FROM}fun {{Try Xs N}} thread try {{From 1 N Xs}} done catch failure(...) then failed end end end
         for _ in 1..8 do Xs Ends = {{Map [20000 20000 20000] fun {{$ N}} {{Try Xs N}} end}} in
            {{ForAll Ends Wait}} Ends = [done done done] {{Length Xs}} = 20000 {{Try Xs 20001}} = failed
         end"
    );
    let run = ozflow(&["run", "--engine", "native", "--native-after", "3", "--workers", "4"], &program);
    assert_eq!((run.status, &*run.stderr), (0, ""));
}

#[test]
fn a_loop_that_writes_a_cell_binds_each_element_first() {
    let program = "declare Made = {NewCell 0}  Xs
        proc {Make I Ys} if I =< 30000 then Yr in Ys = I|Yr Made := I {Make I+1 Yr} end end
        proc {Check I Ys}
           if I =< @Made then {IsDet Ys} = true {Check I+1 Ys.2} elseif I =< 30000 then {Check I Ys} end
        end
        thread {Make 1 Xs} end {Check 1 Xs}";
    let run = ozflow(&["run", "--engine", "native", "--native-after", "3", "--workers", "2"], program);
    assert_eq!((run.status, &*run.stderr), (0, ""));
}

#[test]
fn a_recursion_may_be_deeper_than_any_machine_stack() {
    let program = "fun {Depth N} if N == 0 then 0 else 1 + {Depth N-1} end end
        fun {Build N} if N == 0 then nil else Rest = {Build N-1} in N|Rest end end
        for _ in 1..2 do {Show {Depth 300000} + {Length {Build 300000}}} end";
    assert_eq!(alike(&[], program), "600000\n600000\n");
}

#[test]
fn the_way_back_up_a_recursion_collects() {
    let runtime = Runtime::builder().engine(Engine::Native).nursery(64 << 10).build().unwrap();
    runtime.run("fun {Fact N} if N == 0 then 1 else N * {Fact N-1} end end _ = {Fact 3000}").unwrap();
    // The products take 5 MB in all.
    let stats = runtime.stats();
    assert!(stats.minor_collections + stats.major_collections > 20, "{stats:?}");
}

#[test]
fn last_calls_between_procedures_take_no_room() {
    let program = "fun {Even N} if N == 0 then nil else {Odd N-1} end end
        fun {Odd N} if N mod 100000 == 1 then N|{{Hide Even} N-1} else {{Hide Even} N-1} end end
        fun {Hide X} X end
        {Show {Even 400000}}";
    assert_eq!(alike(&["--max-memory", "4M"], program), "[300001 200001 100001 1]\n");
}

#[test]
fn limits_reach_into_native_loops() {
    let ending = |builder: Builder, program: &str| {
        let runtime = builder.engine(Engine::Native).stderr(io::sink()).build().unwrap();
        runtime.run(program).unwrap_err().kind()
    };
    let spin = "fun {Step X} X end proc {Spin X} {Spin {Step X}} end {Spin 0}";
    assert_eq!(ending(Runtime::builder().max_steps(100_000), spin), ErrorKind::StepLimit);
    assert_eq!(
        ending(Runtime::builder().timeout(std::time::Duration::from_millis(100)), spin),
        ErrorKind::Timeout
    );
    for runaway in
        ["fun {Deeper N} 1 + {Deeper N} end _ = {Deeper 0}", "proc {Grow Xs} {Grow 0|Xs} end {Grow nil}"]
    {
        assert_eq!(ending(Runtime::builder().max_memory(8 << 20), runaway), ErrorKind::MemoryLimit);
    }
}

#[test]
fn an_inlined_call_is_still_a_step() {
    let program = "fun {Step X} X+1 end
        fun {Run N X} if N == 0 then X else {Run N-1 {Step {Step {Step X}}}} end end
        {Show {Run 20000 0}}";
    for calls in PACES {
        let status = |steps| {
            ozflow(&["run", "--engine", "native", "--native-after", calls, "--max-steps", steps], program)
                .status
        };
        assert_eq!([status("70000"), status("90000")], [4, 0]);
    }
}

#[test]
fn a_native_loop_is_preempted_and_takes_an_injected_exception() {
    let program = "declare Spins = {NewCell 0}  Spinner  Done
        proc {Spin} Spins := @Spins + 1 {Spin} end
        proc {Await} if @Spins < 100000 then {Await} end end
        thread Spinner = {Thread.this} try {Spin} catch E then Done = E end end
        {Await} {Thread.injectException Spinner enough} {Wait Done} {Show Done}";
    assert_eq!(alike(&[], program), "enough\n");
}

#[test]
fn a_lock_excludes_in_native_code() {
    let program = "Guard = {NewLock}  Count = {NewCell 0}
        fun {Work} for I in 1..5000 do
           lock Guard then Old = @Count in lock Guard then _ = {MakeList I mod 9} end Count := Old + 1 end
        end unit end
        {ForAll {Map [1 2 3 4 5 6] fun {$ _} thread {Work} end end} Wait} {Show @Count}";
    for (calls, nursery) in PACES.into_iter().zip(["4K", "1M"]) {
        let options =
            ["run", "--engine", "native", "--native-after", calls, "--workers", "4", "--nursery", nursery];
        assert_eq!(ozflow(&options, program).stdout, "30000\n");
    }
}

#[test]
fn an_exception_that_native_code_passes_on_has_the_same_trace() {
    for raise in ["raise stop(N) end", "_ = 1 div 0", "{Exception.raiseError stop}"] {
        let program = format!(
            "proc {{Inner N}} if N mod 3 == 0 then raise usual end elseif N == 200 then {raise} end end
             proc {{Below D N}} if D == 0 then {{Inner N}} else {{Below D-1 N}} end {{Wait N}} end
             proc {{Tidy N}} try {{Below 3 N}} finally {{Wait N}} end end
             proc {{Outer N}} try {{Tidy N}} catch usual then skip end {{Outer N+1}} end
             {{Outer 0}}"
        );
        let report = alike(&[], &program);
        assert!(["Inner", "Below", "Tidy", "Outer"].iter().all(|name| report.contains(name)), "{report}");
    }
}

#[test]
fn an_exception_leaves_native_calls_for_any_handler() {
    // `Catch` runs once, so it is interpreted unless all is compiled at once. The recursion is deeper than a run.
    let program = "declare Cleaned = {NewCell 0}
        fun {Dive N Last}
           if N == 0 then raise Last end
           elseif N mod 50000 == 1 then try N|{Dive N-1 Last} finally Cleaned := @Cleaned + 1 end
           else [{Dive N-1 Last}] end
        end
        fun {Catch N} try {Dive N found(N)} catch found(M) then M end end
        {Show {Catch 200000}#{Catch 30}#@Cleaned}
        _ = {Dive 30 lost}";
    let output = alike(&[], program);
    assert!(
        output.starts_with("200000#30#5\n") && output.contains("lost") && output.contains("Dive"),
        "{output}"
    );
}

#[test]
fn a_native_handler_takes_only_exceptions_and_only_its_own() {
    let program = "declare Late = thread {Delay 5} late end
        fun {Below D N}
           if D > 0 then 1 + {Below D-1 N}
           elseif N == 50 then raise Late end
           elseif N == 60 then try {Below 0 1} catch odd(_) then 1000 end
           elseif N == 70 then case N of 0 then 0 end
           elseif N mod 2 == 1 then raise odd(N) end
           else 0 end
        end
        fun {Run N Sum}
           if N == 0 then Sum else More = N - 1 in
              try raise done({Below N mod 4 N}) end
              catch done(D) then {Run More Sum+D} [] odd(_) then {Run More Sum+10}
              [] late then {Run More Sum+10000} [] error(...) then {Run More Sum+100000} end
           end
        end
        {Show {Run 100 0}}";
    assert_eq!(alike(&["--nursery", "1K"], program), "111546\n");
}

#[test]
fn records_that_native_code_builds_take_no_room_until_they_escape() {
    let program = "fun {Move S} {AdjoinList {Adjoin {AdjoinAt S x S.x+1} moved(y:2)} [z#3]}.x end
        fun {Run N S Sum} if N == 0 then Sum else {Run N-1 S Sum+{Move S}} end end
        {Run 50000 state(x:1) 0} = 100000";
    let runtime =
        Runtime::builder().engine(Engine::Native).native_after(3).nursery(256 << 10).build().unwrap();
    runtime.run(program).unwrap();
    assert_eq!(runtime.stats().minor_collections + runtime.stats().major_collections < 2, HAS_TIER);
}

#[test]
fn the_trace_of_an_exception_has_every_call_of_a_recursion() {
    let report = alike(
        &[],
        "fun {Ping N} if N == 0 then raise bottom end elseif N mod 40 == 0 then {Pong N-1} + 2 else {Ping N-1} + 1 end end
         fun {Pong N} try {Ping N} + 1 finally skip end end
         for _ in 1..5 do try _ = {Ping 100} catch bottom then skip end end
         {Show {Ping 100} + 0}",
    );
    assert!(report.contains("Ping") && report.contains("Pong"), "{report}");
}
