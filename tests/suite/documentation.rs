//! The examples of the library's manual run, and `:doc` shows them.

use ozflow::editing::documentation;

use crate::support::{ozflow_in, project};

#[test]
fn each_example_shows_what_the_manual_says() {
    let manual = std::fs::read_to_string(project().join("docs/library.md")).unwrap();
    let names: Vec<&str> =
        manual.lines().filter_map(|line| line.strip_prefix("| `{")?.split([' ', '}']).next()).collect();
    assert!(names.len() > 100);
    for name in names {
        let (example, shown) = documentation(name).and_then(|found| found.example).expect(name);
        assert!(example.contains(name), "the example of {name} does not use it");
        let finished = ozflow_in(&project(), &[], example.as_bytes());
        assert_eq!(finished.stdout.lines().collect::<Vec<_>>(), shown, "{example}");
        assert!(finished.stderr.lines().all(|line| line.starts_with("% suspended")), "{}", finished.stderr);
    }
}

#[test]
fn the_repl_explains_a_name_a_field_and_a_module() {
    let doc = |name: &str| ozflow_in(&project(), &[], format!(":doc {name}\n").as_bytes()).stderr;
    assert_eq!(
        doc("Map"),
        "{Map Xs F}\nGives the list of `{F X}` for each element `X`.\n\n   \
         {Map [1 2 3] fun {$ X} X * X end}\n   % [1 4 9]\n"
    );
    assert_eq!(doc("List.map"), doc("Map"));
    assert!(doc("Float.sinh").starts_with("Float.sinh/2\n") && doc("Float.sinh").contains("hyperbolic"));
    assert!(doc("List").contains("Indices count from 1.") && doc("List").contains("`takeWhile`"));
    for unknown in ["Mop", "List.", ".", "List.mop", "Nothing.map"] {
        assert!(doc(unknown).contains("the library has no"), "{unknown}");
    }
}
