//! Pickles across processes and engines. `tests/conformance/tools` has them within one.

mod damage;
mod samples;

use std::fs;
use std::path::Path;

use crate::conformance::cases;
use crate::support::{Case, Finished, ozflow_in};

const ENGINES: [&str; 2] = ["fast", "machine"];

fn run(folder: &Path, options: &[&str], program: &str) -> Finished {
    ozflow_in(folder, &[&["run"], options, &["-"]].concat(), program.as_bytes())
}

/// What a program prints that ends well.
fn output(folder: &Path, options: &[&str], program: &str) -> String {
    let finished = run(folder, options, program);
    assert_eq!((finished.status, &*finished.stderr), (0, ""), "{program}");
    finished.stdout
}

/// The case as the body of a procedure that one engine saves and the other runs. Nothing if it cannot be one.
fn check_pickled(case: Case, [saver, loader]: [&str; 2]) -> Option<Result<(), String>> {
    let (text, scratch) = (fs::read_to_string(&case.path).ok()?, tempfile::tempdir().unwrap());
    let (before, body) = text.split_once("declare\n")?;
    let is_plain = before.lines().all(|line| line.starts_with('%')) && !body.contains("declare");
    if !is_plain || case.status != 0 || !case.flags.is_empty() || text.contains("parts/") {
        return None;
    }
    let pickle = scratch.path().join("case.ozp");
    let saving = format!("{{Pickle.save proc {{$}} {body}\nin skip end 'case.ozp'}}");
    let saved = run(scratch.path(), &["--engine", saver], &saving);
    if saved.status != 0 {
        return (saved.status != 2).then(|| Err(format!("{}: {}", case.path.display(), saved.stderr)));
    }
    let path = scratch.path().join(case.path.file_name().unwrap());
    fs::write(&path, format!("{{{{Pickle.load '{}'}}}}", pickle.display().to_string().replace('\\', "/")))
        .unwrap();
    let result = Case { path, ..case }.check(&["--engine", loader, "--max-steps", "100000"]);
    result.as_ref().err().is_none_or(|failure| !failure.contains(": status 4,")).then_some(result)
}

#[test]
fn every_case_gives_the_same_result_as_a_pickled_procedure() {
    let routes = [["fast", "fast"], ["machine", "fast"], ["fast", "machine"]].into_iter().cycle();
    let results: Vec<_> =
        cases().into_iter().zip(routes).filter_map(|(case, route)| check_pickled(case, route)).collect();
    let failures: Vec<&str> =
        results.iter().filter_map(|result| result.as_ref().err().map(String::as_str)).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(results.len() > 100, "only {} cases could be pickled", results.len());
}

#[test]
fn the_machine_passes_the_cases_on_pickles_with_a_tiny_nursery_and_seeds() {
    let is_wanted = |case: &Case| case.path.file_name().unwrap().to_string_lossy().starts_with("pickle_");
    let cases: Vec<Case> = cases().into_iter().filter(is_wanted).collect();
    assert!(cases.len() >= 6);
    for (case, seed) in cases.iter().zip(["1", "2", "3"].into_iter().cycle()) {
        case.check(&["--engine", "machine", "--nursery", "1K", "--seed", seed]).unwrap();
    }
}

#[test]
fn identity_is_kept_through_files_processes_and_collections() {
    let scratch = tempfile::tempdir().unwrap();
    let make = "declare N = {NewName} class C end fun {F} N end K = {NewChunk k(N:1)}
        {Pickle.save [N C F K] a} {Pickle.save [N C F K] b} {Pickle.save [{NewName}] c}";
    let pass_on = "declare A = {Pickle.load a} for I in 1..2000 do _ = {MakeList 20} end {Pickle.save A d}";
    let compare =
        "declare [A B C D] = {Map [a b c d] Load} {Show [A == B  A == D  A.1 == C.1  {A.2.2.1} == B.1]}";
    for (program, engine) in [make, pass_on].into_iter().zip(ENGINES) {
        output(scratch.path(), &["--engine", engine, "--nursery", "1K"], program);
    }
    assert_eq!(output(scratch.path(), &[], compare), "[true true false true]\n");
    let racing = "declare Xs = for _ in 1..16 collect:C do {C thread {Pickle.load a} end} end
        {Show {All Xs fun {$ X} X == Xs.1 end}}";
    assert_eq!(output(scratch.path(), &["--workers", "4"], racing), "true\n");
}

#[test]
fn having_been_pickled_keeps_nothing_alive() {
    let program = "declare Kept = {NewChunk kept}  Packed = {Pickle.pack Kept}
        for I in 1..400 do Large = {BitString.make 400000 [I]} in
           _ = {Pickle.unpack {Pickle.pack {NewChunk c(fun {$} Large end)}}}
        end
        {Show {Pickle.unpack Packed} == Kept}";
    assert_eq!(output(Path::new("."), &["--max-memory", "8M"], program), "true\n");
}

#[test]
fn deep_shared_and_tangled_values_take_linear_room_and_no_native_stack() {
    let scratch = tempfile::tempdir().unwrap();
    let save = "declare fun {Nest N F X} if N == 0 then X else {Nest N - 1 F {F X}} end end
        class Parent attr young:Child meth get($) @young end end  class Child from Parent end
        {Pickle.save [{Nest 50000 fun {$ X} [s(X)] end z} {Nest 20000 fun {$ X} fun {$} X end end z}
                      {Nest 20000 fun {$ X} {NewChunk c(X)} end z} Parent] deep}
        {Show {ByteString.length {Pickle.pack {Nest 100 fun {$ X} X#X end z}}} < 1000}";
    let load = "declare [A B C Parent] = {Pickle.load deep}
        fun {Depth X F N} if X == z then N else {Depth {F X} F N + 1} end end
        {Show [{Depth A fun {$ [s(X)]} X end 0} {Depth B fun {$ F} {F} end 0} {Depth C fun {$ K} K.1 end 0}]}
        local K in _ = {New Parent get(K)} {Show K} end";
    assert_eq!(output(scratch.path(), &[], save), "true\n");
    assert_eq!(output(scratch.path(), &[], load), "[50000 20000 20000]\n<C: Child>\n");
}

#[test]
fn the_deepest_source_can_be_pickled_and_loaded() {
    let scratch = tempfile::tempdir().unwrap();
    let chain: String = (1..9_990).map(|number| format!("elseif X == {number} then {number} ")).collect();
    let nest = "{fun {$} ".repeat(990) + "7" + &" end}".repeat(990);
    let save =
        format!("{{Pickle.save (fun {{$ X}} if X == 0 then 0 {chain} end end)#(fun {{$}} {nest} end) deep}}");
    output(scratch.path(), &[], &save);
    let load = "declare F#G = {Pickle.load deep} {Show {F 9989}#{G}}";
    assert_eq!(output(scratch.path(), &["--engine", "machine"], load), "9989#7\n");
}

#[test]
fn what_cannot_be_saved_is_named_and_a_future_is_forced() {
    let program = "declare
        proc {Try X}
           {Show try {Pickle.unpack {Pickle.pack X}}
                 catch error(dp(generic Why _ ['Resources'#Held _]) ...) then Why#Held [] E then E end}
        end
        {Try [_ {NewDictionary}]} {Try f({NewDictionary})} {Try {ByNeed fun {$} 1 end}}
        {Try [{ByNeedFuture fun {$} a({ByNeedFuture fun {$} 1 end}) end} {ByNeedFuture fun {$} 2 end}]}
        {Try [{Value.failed oops}]}";
    let printed =
        "'pickle:resources'#[_]\n'pickle:nogoods'#[<Dictionary>]\n'pickle:resources'#[_]\n[a(1) 2]\noops\n";
    assert_eq!(output(Path::new("."), &[], program), printed);
    assert_eq!(
        output(Path::new("."), &["--dialect", "mozart2"], program),
        printed.replace("nogoods", "resources")
    );
    let report = run(Path::new("."), &[], "_ = {Pickle.pack [{NewCell 0}]}").stderr;
    assert!(report.contains("cannot be pickled") && report.contains("it holds `[<Cell>]`"), "{report}");

    let runtime = ozflow::Runtime::builder().build().unwrap();
    runtime.register("Host", |[]| Ok(1)).unwrap();
    assert!(runtime.run("_ = {Pickle.pack Host}").unwrap_err().summary().contains("cannot be pickled"));
}

#[test]
fn a_loaded_procedure_is_reported_by_file_line_and_name_without_its_source() {
    let scratch = tempfile::tempdir().unwrap();
    let source = "declare\nfun {Halve N}\n   1 + N div 0 % a private remark\nend\nfun {Outer N}\n   1 + {Halve N}\nend\n\
                  fun {Top N} 1 + {Outer N} end\n{Pickle.save Top p}";
    fs::write(scratch.path().join("gone.oz"), source).unwrap();
    assert_eq!(ozflow_in(scratch.path(), &["gone.oz"], b"").status, 0);
    fs::remove_file(scratch.path().join("gone.oz")).unwrap();
    assert!(!String::from_utf8_lossy(&fs::read(scratch.path().join("p")).unwrap()).contains("remark"));
    // Saving it once more loses nothing.
    output(scratch.path(), &["--engine", "machine"], "{Pickle.save {Pickle.load p} p}");
    for engine in ENGINES {
        let report = run(scratch.path(), &["--engine", engine], "{Show {{Pickle.load p} 1}}").stderr;
        for part in ["--> gone.oz:3:8\n", "this divides `1` by `0`", "gone.oz:6:8, in `Outer`", "in `Halve`"]
        {
            assert!(report.contains(part), "{part} in {report}");
        }
    }
}

#[cfg(unix)]
#[test]
fn saving_replaces_a_file_whole_or_not_at_all() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let scratch = tempfile::tempdir().unwrap();
    let at = |name: &str| scratch.path().join(name);
    output(scratch.path(), &[], "{Pickle.save old data}");
    fs::set_permissions(at("data"), fs::Permissions::from_mode(0o640)).unwrap();
    fs::hard_link(at("data"), at("reader")).unwrap();
    symlink("data", at("link")).unwrap();
    let program = "{Pickle.save new link} try {Pickle.save {NewCell 0} data} catch _ then skip end
        {Show {Map [data reader] Load}}";
    assert_eq!(output(scratch.path(), &[], program), "[new old]\n");
    assert!(at("link").is_symlink());
    assert_eq!(at("data").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 3);
}
