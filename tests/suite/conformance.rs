//! Every case in `tests/conformance`, under each way of scheduling and collecting.

use crate::support::{Case, is_windows, programs_in, project};

/// Those that can run on the binary's platform.
pub fn cases() -> Vec<Case> {
    cases_and_skipped().0
}

fn cases_and_skipped() -> (Vec<Case>, Vec<Case>) {
    let areas =
        std::fs::read_dir(project().join("tests/conformance")).unwrap().map(|entry| entry.unwrap().path());
    let mut areas: Vec<_> = areas.filter(|path| path.is_dir()).collect();
    areas.sort();
    let cases = areas.iter().flat_map(|area| programs_in(area)).map(Case::read);
    cases.partition(|case| !(case.needs_unix && is_windows()))
}

pub fn check_all(options: &[&str]) {
    let (cases, skipped) = cases_and_skipped();
    let failures: Vec<String> = cases.iter().filter_map(|case| case.check(options).err()).collect();
    let names = skipped.iter().map(|case| format!("skipped: {}\n", case.path.file_name().unwrap().display()));
    println!(
        "\nwith {}\n{}{} passed, {} failed, {} skipped",
        options.join(" "),
        names.collect::<String>(),
        cases.len() - failures.len(),
        failures.len(),
        skipped.len()
    );
    assert!(cases.len() > 200, "the cases are missing");
    assert!(
        failures.is_empty(),
        "{} of {} cases fail:\n{}",
        failures.len(),
        cases.len(),
        failures.join("\n")
    );
}

macro_rules! configurations {
    ($($name:ident: $options:expr,)*) => {$(
        #[test]
        fn $name() {
            check_all(&$options);
        }
    )*};
}

configurations! {
    one_worker: ["--workers", "1"],
    two_workers: ["--workers", "2"],
    four_workers: ["--workers", "4"],
    one_worker_and_a_tiny_nursery: ["--workers", "1", "--nursery", "1K"],
    two_workers_and_a_tiny_nursery: ["--workers", "2", "--nursery", "1K"],
    four_workers_and_a_tiny_nursery: ["--workers", "4", "--nursery", "1K"],
    native: ["--engine", "native", "--workers", "1"],
    native_on_four_workers_and_a_tiny_nursery: ["--engine", "native", "--workers", "4", "--nursery", "1K"],
    native_from_notes_and_a_tiny_nursery: ["--engine", "native", "--native-after", "2", "--workers", "2", "--nursery", "1K"],
    seed_1: ["--seed", "1"],
    seed_2: ["--seed", "2"],
    seed_3_and_a_tiny_nursery: ["--seed", "3", "--nursery", "1K"],
}
