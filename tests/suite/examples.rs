//! Every Oz program in `examples`.

use crate::support::{Case, ozflow_in, programs_in, project};

#[test]
fn each_example_prints_what_is_recorded_beside_it() {
    let folder = project().join("examples");
    let programs = programs_in(&folder).into_iter().chain([folder.join("word_count/main.oz")]);
    // The race has no one output, and has the test below.
    let cases: Vec<Case> = programs.filter(|path| !path.ends_with("race.oz")).map(Case::read).collect();
    assert!(cases.len() >= 11);
    for case in cases {
        case.check(&["--workers", "2"]).unwrap();
    }
}

#[test]
fn explore_finds_the_lost_update_and_its_seeds_replay() {
    let explored = ozflow_in(&project(), &["explore", "examples/race.oz", "--runs", "200"], b"");
    assert_eq!(explored.status, 1);
    assert!(explored.stdout.contains("3 distinct outcomes in 200 runs. This samples"), "{}", explored.stdout);
    let mut balances = Vec::new();
    for outcome in explored.stdout.split("\n\n").filter(|block| block.starts_with("outcome")) {
        let lines: Vec<&str> = outcome.lines().collect();
        let (seed, balance) = (lines[0].rsplit(' ').next().unwrap(), lines[1].trim_start_matches("  | "));
        let replayed = ozflow_in(&project(), &["run", "--seed", seed, "examples/race.oz"], b"");
        assert_eq!(replayed.stdout.trim(), balance);
        balances.push(balance);
    }
    balances.sort();
    assert_eq!(balances, ["10", "20", "30"]);
}
