//! The abstract machine and the printed kernel form, each held to the conformance cases.

use std::fs;

use crate::conformance::cases;
use crate::support::{Case, ozflow, ozflow_in, programs_in};

/// A case that takes more steps than this is too long for the machine in an unoptimised build.
const QUICK: &str = "300000";

#[test]
fn the_machine_passes_every_case_that_it_finishes_quickly() {
    let cases = cases();
    let results =
        cases.iter().map(|case| case.check(&["--engine", "machine", "--workers", "2", "--max-steps", QUICK]));
    let failures = results.filter_map(Result::err);
    let (slow, failures): (Vec<_>, Vec<_>) = failures.partition(|failure| failure.contains(": status 4,"));
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(slow.len() < cases.len() / 10, "{}", slow.join("\n"));
}

/// The case with its kernel form for a program, beside the files that it imports.
fn check_kernel_form(case: Case) -> Result<(), String> {
    let scratch = tempfile::tempdir().unwrap();
    let kernel = ozflow_in(scratch.path(), &["kernel", case.path.to_str().unwrap()], b"");
    if kernel.status != 0 {
        let is_refused = case.status == 2 && kernel.status == 2;
        return is_refused.then_some(()).ok_or(format!("{}: {}", case.path.display(), kernel.stderr));
    }
    let parts = case.path.with_file_name("parts");
    if parts.is_dir() {
        fs::create_dir(scratch.path().join("parts")).unwrap();
        for part in programs_in(&parts) {
            fs::copy(&part, scratch.path().join("parts").join(part.file_name().unwrap())).unwrap();
        }
    }
    let path = scratch.path().join(case.path.file_name().unwrap());
    fs::write(&path, kernel.stdout).unwrap();
    Case { path, ..case }.check(&[])
}

#[test]
fn the_kernel_form_of_every_case_gives_the_same_result() {
    // The kernel language is not the functional subset.
    let cases = cases().into_iter().filter(|case| !case.flags.iter().any(|flag| flag == "--functional"));
    let failures: Vec<String> = cases.filter_map(|case| check_kernel_form(case).err()).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn every_command_can_insist_on_the_functional_subset() {
    for command in [&["run"][..], &["run", "--engine", "machine"], &["kernel"], &["trace"]] {
        let functional = [command, &["--functional"]].concat();
        assert_eq!(ozflow(&functional, "fun {Twice X} 2 * X end {Show {Twice 4}}").status, 0);
        assert_eq!(ozflow(command, "local X in X = 1 end").status, 0);
        let refused = ozflow(&functional, "local X in X = 1 end");
        assert_eq!((refused.status, &*refused.stdout), (2, ""), "{command:?}");
    }
}

#[test]
fn the_machine_reports_as_the_fast_engine_does() {
    let programs = [
        "proc {Inner X} if X > 0 then raise oops(X) end end end\nproc {Outer} {Inner 1} {Show no} end\n{Outer}\n{Show no}",
        "proc {Fail} raise oops end end\ntry {Fail}\nfinally {Show leaving} end",
        "{Show a}\n{Map [1 2] fun {$ X}\n   X div 0 end _}",
        "proc {Next X Y} Y = X + 1 end\nlocal Z in {Show {Next Z}} end",
    ];
    for program in programs {
        assert_eq!(ozflow(&["run", "--engine", "machine"], program), ozflow(&["run"], program));
    }
}

#[test]
fn the_machine_makes_last_calls_in_constant_space() {
    let program = "proc {Loop N} if N > 0 then {Loop N - 1} else {Show done} end end {Loop 40000}";
    assert_eq!(ozflow(&["run", "--engine", "machine", "--max-memory", "4M"], program).stdout, "done\n");
}

#[test]
fn the_compilers_shortcuts_change_no_result() {
    let programs = [
        // Only a functor's own body runs once.
        (
            "functor import System
             prepare fun {Make} proc {$} skip end end  proc {Loop N} if N > 0 then {Loop N-1} end end
             define {Loop 200000} {System.show {Make} == {Make}} end",
            "false\n",
        ),
        // A result in a register must not reach a procedure that reads its last parameter.
        (
            "functor import System
             prepare fun {Call F X} {F X} end  proc {Double X R} R = 2*X if R > 100 then skip end end
             define {System.show {Call Double 21}} end",
            "42\n",
        ),
        // The structure is bound before its field is computed.
        ("declare proc {P X N} X = f(N+1 7) end Z try {P f(5 Z) 0} catch _ then skip end {Show Z}", "7\n"),
    ];
    for (program, output) in programs {
        for engine in ["fast", "machine"] {
            let finished = ozflow(&["run", "--max-memory", "4M", "--engine", engine], program);
            assert_eq!((finished.status, &*finished.stdout), (0, output), "{engine}: {}", finished.stderr);
        }
    }
}
