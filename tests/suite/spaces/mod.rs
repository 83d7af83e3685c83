//! Computation spaces and the parallel search, beyond the conformance cases.

mod cloning;
mod parallel;
mod reports;
mod speculation;

use crate::support::ozflow;

const WAYS: [&[&str]; 4] = [
    &["--workers", "1"],
    &["--workers", "3", "--nursery", "2K"],
    &["--workers", "2", "--engine", "native"],
    &["--seed", "5", "--engine", "machine"],
];

const RANGE: &str =
    "declare fun {Upto Lo Hi} if Lo > Hi then fail else choice Lo [] {Upto Lo + 1 Hi} end end end\n";

/// The program, which may use `{Upto Lo Hi}`, prints these lines on both engines and on several workers.
fn assert_prints(program: &str, lines: &[&str]) {
    for options in WAYS {
        let run = ozflow(&[&["run", "--timeout", "60"], options].concat(), &format!("{RANGE}{program}"));
        assert_eq!(
            (run.status, run.stdout.lines().collect::<Vec<_>>()),
            (0, lines.to_vec()),
            "{options:?}: {}",
            run.stderr
        );
    }
}
