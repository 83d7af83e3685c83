//! What each version of the format has written still loads. The files in `tests/released` are never made again.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use super::{ENGINES, output};
use crate::support::{ozflow_in, project};

pub fn released(name: &str) -> PathBuf {
    project().join("tests/released").join(name)
}

#[test]
fn the_sample_pickles_load_on_both_engines() {
    let expected = fs::read_to_string(released("pickle-use.out")).unwrap();
    for (engine, file) in ENGINES.into_iter().flat_map(|it| [(it, "pickle-1.ozp"), (it, "pickle-1z.ozp")]) {
        let words = ["run", "--engine", engine, "--nursery", "1K", "pickle-use.oz", "--", file];
        let finished = ozflow_in(&released(""), &words, b"");
        assert_eq!(
            (finished.status, &*finished.stdout, &*finished.stderr),
            (0, &*expected, ""),
            "{engine} {file}"
        );
    }
}

#[test]
fn the_sample_functors_run_on_both_engines() {
    for (engine, file) in ENGINES.into_iter().zip(["functor-1.ozf", "functor-1.exe"]) {
        let finished = ozflow_in(&released(""), &["run", "--engine", engine, file, "--", "word"], b"");
        assert_eq!((finished.status, &*finished.stdout, &*finished.stderr), (3, "word\n30\n", ""), "{file}");
    }
}

#[test]
fn a_functor_has_the_fields_of_the_sample_and_of_the_manual() {
    let program = "declare proc {Tell F} {Show [{ProcedureArity F.apply} F.links.1.1 F.links.1.2 F.'import' F.'export']} end
        {Tell {Load 'functor-1.ozf'}}
        {Tell {Pickle.unpack {Pickle.pack functor import M at 'm.ozf' export x:M end}}}";
    let expected = "\
[2 'Application' unit 'import'('Application':info(type:nil) 'System':info(type:nil)) 'export']
[2 'M' 'm.ozf' 'import'('M':info('from':'m.ozf' type:nil)) 'export'(x:value)]
";
    assert_eq!(output(&released(""), &[], program), expected);
}

/// Each is `Name`, `Module.field`, or either with `/arity`.
fn stored_names() -> BTreeSet<String> {
    fs::read_to_string(released("pickle-names.txt")).unwrap().split_whitespace().map(String::from).collect()
}

#[test]
fn each_name_that_a_pickle_may_hold_keeps_its_arity() {
    let names = stored_names();
    let check = |entry: &String| {
        let (name, arity) =
            entry.rsplit_once('/').filter(|(_, it)| it.parse::<u8>().is_ok()).unwrap_or((entry, "0"));
        let value = name
            .split_once('.')
            .map_or(name.into(), |(module, field)| format!("{module}.'{}'", field.replace('\\', r"\\")));
        format!("{{Check \"{}\" fun {{$}} {value} end {arity}}}\n", entry.replace('\\', r"\\"))
    };
    let program = "declare proc {Check Name Get Arity}
        if try X = {Get} in {IsProcedure X} andthen {ProcedureArity X} \\= Arity catch _ then true end
        then {System.showInfo Name} end
    end\n";
    assert!(names.len() > 500);
    assert_eq!(
        output(&project(), &[], &(program.to_owned() + &names.iter().map(check).collect::<String>())),
        ""
    );
}

#[test]
fn all_that_translated_code_calls_is_among_those_names() {
    let (names, mut count) = (stored_names(), 0);
    for file in fs::read_dir(project().join("src/kernel/translate")).unwrap() {
        for call in fs::read_to_string(file.unwrap().path()).unwrap_or_default().split("call_kernel(").skip(1)
        {
            let Some((field, _)) = call.trim_start().strip_prefix('"').and_then(|rest| rest.split_once('"'))
            else {
                continue;
            };
            let is_listed = names.iter().any(|name| name.starts_with(&format!("Kernel.{field}/")));
            assert!(
                is_listed,
                "pickles will refer to Kernel.{field}: add it to tests/released/pickle-names.txt"
            );
            count += 1;
        }
    }
    assert!(count >= 10);
}
