//! Corners of the language, on both engines and in the printed kernel form, and source files as they are saved.

use crate::support::{ozflow, ozflow_in};

#[track_caller]
fn check(program: &str, lines: &[&str]) {
    let kernel = ozflow(&["kernel"], program).stdout;
    for (engine, text) in [("fast", program), ("machine", program), ("fast", &kernel)] {
        let finished = ozflow(&["run", "--engine", engine, "--timeout", "60"], text);
        let printed: Vec<&str> = finished.stdout.lines().collect();
        assert_eq!((finished.status, &printed[..]), (0, lines), "{engine}: {text}\n{}", finished.stderr);
    }
}

#[test]
fn an_escaped_variable_is_the_patterns_own() {
    check(
        "declare K = outer
         fun {Join P} case P of (K#A)#(!K#B) then K#A#B else apart end end
         fun {Early P} case P of f(!K g(K)) then K else apart end end
         fun {Head [K !K]} K end
         fun {Caught E} try raise E end catch e(!K K) then K [] e(!K _) then outside [] _ then apart end end
         {Show [{Join (k#1)#(k#2)} {Join (k#1)#(outer#2)} {Early f(1 g(1))} {Early f(outer g(1))}]}
         {Show [{Head [2 2]} {Caught e(3 3)} {Caught e(outer 3)} {Caught e(4 3)}]}
         for K#!K in [5#5] do {Show K} end
         local N#!N = 6#_ in {Show N} end",
        &["[k#1#2 apart 1 apart]", "[2 3 outside apart]", "5", "6"],
    );
}

#[test]
fn a_result_may_lie_inside_a_head_pattern() {
    check(
        "declare proc {Serve Factor times(N $)} N * Factor end
         {Show {Serve 2 times(4 $)}}",
        &["8"],
    );
    for refused in ["fun {F f($)} 1 end", "proc {P f($) $} 1 end", "case 1 of f($) then skip end"] {
        assert_eq!(ozflow(&["check"], refused).status, 2, "{refused}");
    }
}

#[test]
fn a_wildcard_may_be_declared_anywhere() {
    check("declare _ fun {F} _ X = 1 in X end {Show {F}} if true then _ in {Show 2} end", &["1", "2"]);
}

#[test]
fn fail_raises_a_failure() {
    check("try fail {Show after} catch failure(debug:D) then {Show D.info} end", &["['fail']"]);
    let finished = ozflow(&["run"], "\n{Show 1 + fail}");
    assert!(
        finished.stderr.contains("`fail` was reached") && finished.stderr.contains(":2:11"),
        "{finished:?}"
    );
}

#[test]
fn equations_among_fields_come_before_calls() {
    check(
        "declare A B C D fun {Seen X} {IsDet X} end fun {Same X} X end
         {Show [{Seen A} f(A = 1)]}
         local R = {Seen B}#(g({Seen B}) = B) in {Show R} end
         {Show f({Seen C} C = {Same 3})}
         {Show f(r(a:D ...) = {Same r(a:1 b:2)} {Seen D})}",
        &["[true f(1)]", "true#g(true)", "f(false 3)", "f(r(a:1 b:2) true)"],
    );
}

#[test]
fn only_the_programs_own_exceptions_end_a_generator() {
    check(
        "declare Count = {NewCell 0}
         fun {Next} if @Count == 2 then raise done end else Count := @Count + 1 end end
         {Show for X from Next I in 1..9 collect:C do {C I#X} end}
         try for _ from fun {$} 1 div (@Count - 2) end do skip end catch error(kernel(E _) ...) then {Show E} end
         try for _ from fun {$} 1 end do raise inBody end end catch E then {Show E} end",
        &["[1#0 2#1]", "div0", "inBody"],
    );
}

#[test]
fn a_debug_field_is_filled_in_once() {
    check(
        "declare fun {Caught P} try {P} unit catch E then E end end
         Filled = {Caught proc {$} {Raise oops(1 debug:unit)} end}
         {Show Filled}
         {Show {Caught proc {$} raise Filled end end} == Filled}
         {Show {Caught proc {$} raise {Exception.failure why} end end}.debug.info}
         {Show {Caught proc {$} raise oops(info:unit) end end}}",
        &["oops(1 debug:d(info:unit stack:nil))", "true", "[why]", "oops(info:unit)"],
    );
}

#[test]
fn a_functor_describes_its_imports_and_exports() {
    check(
        "declare F = functor import OS Part at 'part.ozf' export Size 1:Size define Size = 1 end
         {Show F.'export'#F.'import'.'Part'.'from'#{Arity F.'import'}}",
        &["'export'(value size:value)#'part.ozf'#['OS' 'Part']"],
    );
}

#[test]
fn comprehensions_make_several_lists() {
    check(
        "declare Key = k
         {Show [X 1:a Key:X*X if X > 1 Y suchthat X in 1..3 Y in [p q r s]]}
         {Show [only:X suchthat X in nil]}
         {Show [X if X < 2 Y if Y < 4 suchthat X in 1..2 suchthat Y in 3..4]}",
        &["'#'([a a a] [1 2 3] [p q r] k:[4 9])", "'#'(only:nil)", "[1 1]#[3 3]"],
    );
}

#[test]
fn comprehensions_compute_their_bounds_in_each_round() {
    check(
        "declare Top = {NewCell 2}
         {Show [X suchthat X in 1..@Top do if X == 2 then Top := 4 end]}
         {Show [X suchthat X in 1..20;X]}
         {Show [A suchthat A#B in 0#1;A < 9;B#(A+B)]}
         {Show [X suchthat wrong#X in [1] _ in nil]}",
        &["[1 2 3 4]", "[1 2 4 8 16]", "[0 1 1 2 3 5 8]", "nil"],
    );
}

#[test]
fn comprehensions_go_wherever_an_expression_does() {
    check(
        "declare class C attr n:2 meth m($) [@n*X suchthat X in 1..2] end meth init skip end end
         {Show {{New C init} m($)}}
         {Show [{F} suchthat F in [fun {$} X end suchthat X in [a b]]]}
         {Show [X if if X == 1 then false else true end suchthat X in 1..2 do Y = X in {Wait Y}]}
         {Show {List.take thread [A#B suchthat A in 1;A+1 suchthat lazy B in 1..A] end 4}.2.2.2.1.2}
         {Show {Length [X suchthat X in 1..300 suchthat _ in 1..100]}}",
        &["[2 4]", "[a b]", "[2]", "1", "30000"],
    );
}

#[test]
fn suchthat_is_an_atom_elsewhere() {
    check(
        "{Show [a suchthat b]#suchthat(suchthat:[suchthat])}
         {Show [suchthat suchthat X in [suchthat b] if X == suchthat]}
         {Show [suchthat:X suchthat X in [1]]}",
        &["[a suchthat b]#suchthat(suchthat:[suchthat])", "[suchthat]", "'#'(suchthat:[1])"],
    );
}

#[test]
fn an_unsupported_name_raises_only_when_it_is_needed() {
    let program = "functor import Remote(manager:Manager) define
        proc {Never} {Connection.offer 1 _} end
        Kept = [Remote]
        {Show started}
        for P in [Never proc {$} {Wait Manager} end] do
           try {P} catch error(kernel(unsupported _ Name) ...) then {Show Name} end
        end
    end";
    check(program, &["started", "'Connection'", "'Remote'"]);
    let checked = ozflow(&["check"], program);
    assert_eq!(
        (checked.status, checked.stderr.matches("warning: unsupported").count()),
        (0, 3),
        "{checked:?}"
    );
}

#[test]
fn line_names_the_place_at_run_time() {
    let program = "try\n\\line 70 'far.oz'\ncase 1 of 2 then skip end
        catch error(kernel(noElse F L _) ...) then {Show F#L} end\n{Show\n\\line 9 'near.oz'\n1 div 0}";
    for engine in ["fast", "machine"] {
        let finished = ozflow(&["run", "--engine", engine], program);
        assert_eq!(finished.stdout, "'far.oz'#70\n");
        assert!(finished.stderr.contains("near.oz:9:1"), "{finished:?}");
    }
}

#[test]
fn a_source_file_means_the_same_however_it_is_saved() {
    let scratch = tempfile::tempdir().unwrap();
    let clean = "\\define A\n\\ifdef A % yes\n\\insert part.oz\n\\endif\n{System.showInfo \"café\"}\n";
    fn utf16(text: String) -> Vec<u8> {
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    }
    type Save = fn(&str) -> Vec<u8>;
    let ways: [Save; 4] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| utf16(format!("\u{feff}{}", text.replace('\n', " \t\r\n"))),
        |text| text.chars().map(|character| character as u8).collect(),
        |text| format!("{}\u{1a}", text.replace('\n', "\r")).into(),
    ];
    for (index, save) in ways.iter().enumerate() {
        std::fs::write(scratch.path().join("main.oz"), save(clean)).unwrap();
        std::fs::write(scratch.path().join("part.oz"), save("% é\n{Show &é}\n")).unwrap();
        let finished = ozflow_in(scratch.path(), &["run", "main.oz"], b"");
        assert_eq!((&*finished.stdout, &*finished.stderr), ("233\ncafé\n", ""), "way {index}");
    }
}

#[test]
fn text_in_another_code_page_gets_one_warning() {
    let scratch = tempfile::tempdir().unwrap();
    let warnings = |program: &[u8]| {
        let finished = ozflow_in(scratch.path(), &["run", "-"], program);
        assert_eq!(finished.status, 0, "{finished:?}");
        finished.stderr.matches("not UTF-8").count()
    };
    // Words in Windows-1251, GBK and Shift JIS.
    for word in [&b"\xf1\xeb\xee\xe2\xee"[..], b"\xc4\xe3\xba\xc3", b"\x83J\x83i"] {
        assert_eq!(warnings(&[b"{Show '", word, b"'} declare {Show \"", word, b"\"}"].concat()), 1);
        assert_eq!(warnings(&[b"% ", word, "\n{Show 'слово'}".as_bytes()].concat()), 0);
    }
    assert_eq!(warnings(b"{Show '\xab\xa0\xe9t\xe9\xa0\xbb cr\xe9\xe9e'}"), 0);
}

#[test]
fn an_accent_may_follow_its_letter() {
    check("declare Cafe\u{301}s = the\u{301} {Show {Length {AtomToString Cafe\u{301}s}}}", &["4"]);
}

#[test]
fn the_functional_subset_has_no_module_with_effects() {
    for module in ["Compiler", "Finalize", "ObjectSupport", "Open"] {
        let finished = ozflow(&["run", "--functional"], &format!("declare M = {module}"));
        assert!(finished.status == 2 && finished.stderr.contains("not strictly functional"), "{finished:?}");
    }
}
