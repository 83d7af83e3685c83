//! The catalogue, the loaded modules and the manual agree.

use std::collections::BTreeSet;
use std::fmt::Write as _;

use crate::library::catalogue::{self, Module};
use crate::library::table::TABLE;
use crate::{Runtime, Source};

/// The modules that translated programs and other modules call, and the manual leaves out.
const SUPPORT: [&str; 6] = ["DeepGuard", "DepthFirst", "Kernel", "Linker", "OptionParser", "Widgets"];

fn signature((field, arity): (&str, Option<usize>)) -> String {
    arity.map_or(field.to_owned(), |arity| format!("{field}/{arity}"))
}

#[test]
fn each_field_is_defined_once_in_a_listed_module() {
    for module in catalogue::modules() {
        let mut fields = BTreeSet::new();
        for (field, _) in module.fields() {
            assert!(fields.insert(field), "{}.{field} is defined twice", module.name);
        }
    }
    for builtin in TABLE {
        let has_module = catalogue::modules().iter().any(|module| builtin.field_in(module.name).is_some());
        assert!(has_module, "{} has no module", builtin.name);
    }
}

#[test]
fn each_name_means_one_thing() {
    let mut names = BTreeSet::new();
    for name in catalogue::names() {
        assert!(names.insert(name), "{name} is defined twice");
        assert_eq!(catalogue::unsupported(name), None, "{name}");
        if let Some((module, field)) = catalogue::alias(name) {
            assert!(catalogue::module(module).unwrap().paths().any(|own| own.0 == field), "{name}");
        }
    }
}

/// Prints `field/arity` for each field of a module, as the running program finds it.
const SURVEY: &str = "declare proc {Survey Fields}
    {Record.forAllInd Fields proc {$ F X}
        {System.showInfo if {IsProcedure X} then F#'/'#{ProcedureArity X} else F end}
    end}
end";

#[test]
fn each_module_loads_without_warnings_and_has_the_listed_fields() {
    for module in catalogue::modules() {
        let [stdout, stderr] = [(); 2].map(|()| tempfile::NamedTempFile::new().unwrap());
        let builder = Runtime::builder().workers(1);
        let runtime =
            builder.stdout(stdout.reopen().unwrap()).stderr(stderr.reopen().unwrap()).build().unwrap();
        let mut program = format!("{SURVEY} {{Survey {}}}", module.name);
        for (path, _) in module.inner_fields() {
            write!(program, " {{Survey inner('{path}':{}.{path})}}", module.name).unwrap();
        }
        runtime.run(Source::new("survey.oz", program)).unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|file| std::fs::read_to_string(file).unwrap());
        let loaded: BTreeSet<String> = stdout.lines().map(String::from).collect();
        assert_eq!(loaded, module.paths().map(signature).collect(), "{}", module.name);
        assert_eq!(stderr, "", "{}", module.name);
    }
}

/// How the manual lists each field: `` `map/3` (`Map`) ``.
fn entries(module: &Module) -> BTreeSet<String> {
    let entry = |field: (&'static str, Option<usize>)| {
        let mut entry = format!("`{}`", signature(field));
        for name in catalogue::names().filter(|name| catalogue::alias(name) == Some((module.name, field.0))) {
            write!(entry, " (`{name}`)").unwrap();
        }
        entry
    };
    module.paths().map(entry).collect()
}

#[test]
fn each_name_has_documentation_whose_parameters_fit() {
    for module in catalogue::modules().iter().filter(|module| !SUPPORT.contains(&module.name)) {
        assert_eq!(catalogue::documentation(module.name).unwrap().head, module.name);
        for (field, arity) in module.paths() {
            let name = format!("{}.'{field}'", module.name);
            let found = catalogue::documentation(&name).unwrap_or_else(|| panic!("{name} has none"));
            let count = found.parameters.len();
            assert!(found.example.is_none() || [Some(count), Some(count + 1)].contains(&arity), "{name}");
        }
    }
}

#[test]
fn the_manual_lists_exactly_what_exists() {
    let manual = include_str!("../../../docs/library.md");
    let sections: Vec<(&str, &str)> =
        manual.split("\n### ").skip(1).filter_map(|section| section.split_once('\n')).collect();
    let public = || catalogue::modules().iter().filter(|module| !SUPPORT.contains(&module.name));
    let titles: BTreeSet<&str> = sections.iter().map(|(title, _)| title.trim()).collect();
    assert_eq!(titles, public().map(|module| module.name).collect());
    for (title, text) in sections {
        let own_text = text.split("\n## ").next().unwrap();
        let first_cells = own_text.lines().filter_map(|line| line.strip_prefix("| ")?.split(" | ").next());
        let listed = first_cells
            .filter(|cell| cell.starts_with('`') && !cell.starts_with("`{"))
            .flat_map(|cell| cell.split(", "));
        let expected = entries(catalogue::module(title.trim()).unwrap());
        assert_eq!(listed.map(String::from).collect::<BTreeSet<_>>(), expected, "{title}");
    }
}
