//! What version 0.1.0 promised. Nothing here or in `tests/released` is ever removed or recorded again: a release
//! only adds to it.

mod command_line;
mod items;

use crate::support::{ozflow, project};

#[test]
fn a_seed_keeps_its_schedule_and_its_random_numbers() {
    let read = |name: &str| std::fs::read_to_string(project().join("tests/released").join(name)).unwrap();
    let run = |seed| ozflow(&["run", "--seed", seed], &read("seeds.oz")).stdout;
    assert_eq!(["0", "1", "7", "18446744073709551615"].map(run).concat(), read("seeds.out"));
}
