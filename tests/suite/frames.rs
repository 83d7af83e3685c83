//! What a runtime reports in Mozart's frames.

use ozflow::frames::Verdict;
use ozflow::{Runtime, Source};

use crate::support::Output;

/// What a framed runtime writes to standard error, and then its error.
fn report(program: &str) -> String {
    let stderr = Output::default();
    let runtime = Runtime::builder().framed().stderr(stderr.clone()).build().unwrap();
    let error = runtime.run(Source::new("a.oz", program)).err();
    stderr.text() + &error.map(|error| error.framed()).unwrap_or_default()
}

#[test]
fn an_uncaught_exception_is_a_closed_block() {
    let block = report("skip\n  {Show 1 div {Length nil}}");
    assert!(block.starts_with("\n%***") && block.contains(" run-time error *****"), "{block}");
    assert!(block.contains("zero\n%**\n%** in file \"a.oz\", line 2, column 8\n"), "{block}");
    assert!(block.ends_with(&format!("\n%**{}\n", "-".repeat(62))), "{block}");
}

#[test]
fn a_missing_module_has_mozarts_words() {
    let block = report("functor import Absent define {Wait Absent} end");
    assert!(block.contains("\n%** Could not link module\n"), "{block}");
    assert!(block.contains("\n%** Could not load functor at URL: "), "{block}");
}

#[test]
fn a_good_run_says_nothing() {
    assert_eq!(report("local X in thread {Wait X} end end"), "");
}

#[test]
fn the_verdict_counts_only_errors() {
    let verdict = |program| Runtime::builder().check(program).verdict();
    assert_eq!(verdict("{Show 1 2}"), Verdict::Accepted);
    assert_eq!(verdict("{Show 1 2} {Show A} {Show B}"), Verdict::Rejected(2));
}
