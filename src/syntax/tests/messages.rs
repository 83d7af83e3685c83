//! One snapshot for each mistake, with the source beside its message.

use super::{errors, units};
use crate::diagnostic::printable;

macro_rules! mistakes {
    ($($name:ident: $source:expr,)*) => {$(
        #[test]
        fn $name() {
            let messages = errors(units($source));
            assert!(!messages.is_empty(), "the mistake was accepted");
            insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
                insta::assert_snapshot!(format!("----- source\n{}\n\n----- messages\n{messages}", printable($source)));
            });
        }
    )*};
}

mistakes! {
    missing_inner_end: "declare\nfun {Abs X}\n   if X < 0 then ~X\n   else X\nend\n{Show {Abs 1}}",
    missing_outer_end: "declare\nfun {Double X}\n   2 * X\n\nfun {Triple X}\n   3 * X\nend",
    missing_end_before_declare: "declare\nproc {P}\n   {Show 1}\n\ndeclare\n{Show 2}",
    missing_end_in_local: "local\n   fun {F X}\n      case X of a then 1\n      [] b then 2\n   end\nin\n   {Show {F a}}\nend",
    missing_end_in_class: "class A\n   meth one\n      if true then skip\n   end\n   meth two skip end\nend",
    missing_end_in_call: "{Show if true then 1 else 2}",
    extra_end: "declare\nfun {F X}\n   if X then 1 else 2 end\n   end\nend",
    extra_end_before_else: "proc {P X}\n   if X then\n      {Show 1}\n      end\n   else skip\n   end\nend",
    end_after_declare: "declare X in\nX = 1\nend",
    else_if: "fun {Sign N}\n   if N < 0 then ~1\n   else if N > 0 then 1\n   else 0\n   end\nend",
    hash_comment: "# The sum of two\n{Show 1 + 1}",
    while_loop: "while @C < 3 do\n   C := @C + 1\nend",
    range_in_brackets: "for I in [1..3] do {Show I} end",
    bar_between_clauses: "case L\nof nil then 0\n| H|T then 1\nend",
    elif: "if A then 1 elif B then 2 else 3 end",
    missing_brace: "proc {P}\n   {Show {F 1}\n   {Show 2}\nend",
    extra_brace: "{Show {F 1}}}",
    wrong_bracket: "{Show [1 2)}",
    missing_then: "if X > 0\n   {Show X}\nend",
    missing_of: "case X\n[] a then 1\nend",
    missing_do: "for X in Xs\n   {Show X}\nend",
    local_without_in: "local\n   X = 1\n   {Show X}\nend",
    in_without_local: "X Y in\n{Show X}",
    empty_bodies: "declare\nproc {P} end\ndeclare\nif X then else skip end",
    head_without_braces: "fun Double(X) 2 * X end",
    keywords_as_atoms: "A = [start end]\nB = range(from:1 to:2)\nC = student(class:b)\n{Send P lock}\nD = R.at\nE = [lock unlock]\ncase M of do then skip end",
    minus_sign: "X = -1",
    foreign_operators: "if A <= B then skip end\nif A != B then skip end\nif A && B then skip end\nif A || B then skip end\nif A or B then skip end\nif A and B then skip end",
    logic_in_a_body: "fun {Both A B} A && B end\nfun {Either A B} A or B end",
    not_as_negation: "proc {P X}\n   if not X then skip end\nend",
    mistakes_beside_guards: "declare\nnot X = 1 end\nor A then B [] C then D end\n{Show 1 +}\ndeclare\nproc {P}\n   not X = 1 end\n   if X then skip\nend",
    malformed_choices: "declare\nchoice\n[] a\n[] b\nend\ndeclare\nchoice end\ndeclare\nchoice X = 1 then skip end\ndeclare\nor X = 1 else skip end\ndeclare\ncond X = 1 end",
    malformed_constraints: "X :: 1..9\nX <: Y <: Z\nX <=: Y",
    empty_list: "A = []\ncase A of [] then 1 end\nB = case A of a then [] else 1 end\nC = [ ]",
    leading_clause_separator: "case X of\n[] a then 1\n[] b then 2\nend",
    commas: "Xs = [1, 2, 3]\nP = point(x:1, y:2)",
    commas_in_method: "class A\n   meth m {Show [1, 2]} end\nend",
    slash_comment: "// don't do this\n{Show 1}",
    semicolon: "{Show 1};",
    chained_comparison: "{Show 1 < X < 3}",
    missing_operand: "{Show 1 + }",
    detached_label: "P = point (x:1)",
    signed_exponent: "X = 1.0e-5",
    declare_in_functor: "functor\nimport System\ndefine\ndeclare X = 1\ndeclare Y = 2\nend",
    declare_in_procedure: "proc {P}\n   declare X = 1\n   {Show X}\nend",
    second_define: "functor define A = 1 define B = 2 end",
    unclosed_atom: "{Show 'one}\n{Show 'two'}",
    unclosed_string: "{Show \"one}\n{Show \"two\"}",
    unclosed_comment: "/* outer /* inner */\n{Show 1}",
    curly_quotes: "{Show “hello”}",
    pasted_spaces: "{Show\u{a0}1}\n{Show\u{a0}2}\n{Show\u{3000}3}",
    look_alike: "{Show 3 – 1}",
    bad_escapes: "A = \"C:\\data\"\nB = '\\000'",
    prose: "Exercise 2: this is the answer, and it doesn't work\ndeclare\n{Show 'fine'}",
    prose_that_parses: "declare\nX = 1\noutput is 1\ndeclare\nY = 2\nExercise 2\nZ = 3",
    paragraphs: "Notes\n=====\n\nIt's the end of the list,\nif there is one.\n\nWe declare a function for the rest.\n{Show 1}",
    foreign_comments: "declare\nfun {F X} X end\n# a comment\nA = 1\n----------\nB = 1\n-- why\nC = 1 -- because",
    misspelt_declare: "Declare\nX Y\nX = 1\ndelcare\nfun {F} 1 end",
    misspelt_openers: "function {F X} X end\nFun {G X} X end\nproc {P X}\n   If X then skip end\nend",
    parameters_in_parentheses: "fun {F(X)} X end",
    separator_before_else: "{Show case X of 1 then a [] else c end}",
    percent_as_remainder: "fun {Even N} N % 2 == 0 end\ndeclare\n{Show 7 % 2}",
    bare_fraction: "X = .5",
    wide_characters_and_tabs: "\t{Show \"世界\"\t-}",
    control_characters: "{Show '\u{1b}[31m\u{9b}' \u{7}}",
    long_line: &format!("{{Show [{0}1, {0}]}}", "item ".repeat(60)),
    directives: "\\insert 'absent.oz'\ndeclare\n\\endif\n\\frobnicate\n\\ifdef A",
    broken_comprehensions: &[
        "[suchthat X in Xs]",
        "[X if X > 0 suchthat]",
        "[X suchthat X in]",
        "[X suchthat X 1..3]",
        "[X suchthat X in Xs if]",
        "[X suchthat X in Xs if X > 0 else 0]",
        "[X suchthat X in Xs if X > 0 if X < 9]",
        "[X suchthat X in Xs if X > 0 Y in Ys]",
        "[X suchthat X in Xs, Y in Ys]",
        "[X suchthat X in Xs do]",
        "{Show [X suchthat X in Xs}",
    ].join("\ndeclare\n"),
    foreign_comprehensions: "[X*X for X in Xs]\ndeclare\n[X | X in Xs]\ndeclare\nS = (V suchthat F:V in R)",
    unexplained: "X = f(a b ... c)",
}
