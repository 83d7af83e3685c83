//! Properties that hold for whole programs: the conformance cases, and very long ones.

use std::fs;
use std::path::{Path, PathBuf};

use super::*;

/// A library that has every name, so that these tests need no list of them.
const OPEN_LIBRARY: Environment = Environment { lookup: |_| LibraryName::Provided, ..LIBRARY };

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

fn assert_strict(block: &[Stmt]) {
    let is_var = |operand: &Operand| matches!(operand, Operand::Var(_));
    for stmt in block {
        let is_strict = match &stmt.kind {
            StmtKind::Unify(operand, _) | StmtKind::Raise(operand) => is_var(operand),
            StmtKind::Record { fields, .. } => fields.iter().all(|(_, value)| is_var(value)),
            StmtKind::List { items, .. } => !items.iter().any(is_var),
            StmtKind::Call { callee, args } => is_var(callee) && args.iter().all(is_var),
            StmtKind::Primitive { op, args, .. } => *op == Primitive::Select || args.iter().all(is_var),
            StmtKind::Local(_, body) => {
                assert_strict(body);
                true
            }
            StmtKind::Proc { procedure, .. } | StmtKind::Thread(procedure) => {
                assert_strict(&procedure.body);
                true
            }
            StmtKind::If { then: first, otherwise: second, .. }
            | StmtKind::Try { body: first, handler: second, .. } => {
                assert_strict(first);
                assert_strict(second);
                true
            }
            StmtKind::Case { clauses, otherwise, .. } => {
                let [Clause { pattern, guard: None, body }] = &clauses[..] else { panic!("{clauses:?}") };
                assert_strict(body);
                assert_strict(otherwise.as_deref().unwrap_or_default());
                match pattern {
                    Pattern::Record { fields, .. } => {
                        fields.iter().all(|(_, field)| matches!(field, Pattern::Capture(_)))
                    }
                    _ => matches!(pattern, Pattern::Equal(Operand::Const(_))),
                }
            }
        };
        assert!(is_strict, "{stmt:?}");
    }
}

/// Every variable is declared: a unit refers only to the library and to globals.
fn assert_closed(units: &[Unit]) {
    let mut globals = std::collections::HashSet::new();
    for unit in units {
        globals.extend(&unit.declared);
        for var in &unit.body.free {
            assert!(var.origin == Origin::Library || globals.contains(var), "{var:?} is not declared");
        }
    }
}

fn conformance_cases() -> Vec<PathBuf> {
    let areas = entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/conformance"));
    let mut cases: Vec<_> = areas
        .filter(|area| area.is_dir() && !area.ends_with("rejected"))
        .flat_map(|area| entries(&area))
        .filter(|path| path.extension().is_some_and(|extension| extension == "oz"))
        .collect();
    cases.sort();
    assert!(!cases.is_empty());
    cases
}

/// Both kernel forms are well made, and print as Oz that is accepted.
fn assert_sound(translated: Translated) {
    let strict = translated.strict();
    strict.iter().for_each(|unit| assert_strict(&unit.body.body));
    for units in [&translated.units, &strict] {
        assert_closed(units);
        let again = Translated::new(Listing::new(units).text(), OPEN_LIBRARY, Options::default());
        assert_eq!(again.units.len(), units.len(), "{}", again.messages());
    }
}

#[test]
fn conformance_cases_translate_without_messages_and_print_as_valid_oz() {
    for path in conformance_cases() {
        let sources = Sources::new();
        let text = fs::read_to_string(&path).unwrap();
        let file = sources.add(path.display().to_string(), Some(path), text, SourceKind::Program);
        let translated =
            Translated::parsed(&syntax::parse(&sources, file), sources, OPEN_LIBRARY, Options::default());
        // One case shows that `[5 -2]` has one element.
        let is_expected = |message: &Diagnostic| message.title.ends_with("it is not a sign");
        assert!(translated.diagnostics.iter().all(is_expected), "{}", translated.messages());
        assert_sound(translated);
    }
}

#[test]
fn damaged_programs_are_refused_with_an_error_or_translate_soundly() {
    const PIECES: &[&str] = &[
        "$",
        "_",
        "X",
        "!X",
        "self",
        "fail",
        "FD",
        "skip",
        "a",
        "1.5",
        "\"s\"",
        "f(...)",
        "f(X:$)",
        "(X = _)",
        "X()",
        "{X $}",
        "@X",
        "~1",
        "(Y in Y)",
        "fun {$ X X} X end",
        "proc {X} skip end",
        "for _ in X return:R do skip end",
        "choice X [] Y in Y end",
        "cond Y in X = Y then Y end",
        "or X = 1 [] skip end",
        "not skip end",
        "(X * $ + 1 =: 2 div X)",
    ];
    let texts: Vec<String> =
        conformance_cases().iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..400 {
        let mut words: Vec<&str> = texts[random.usize(..texts.len())].split(' ').collect();
        for _ in 0..random.usize(1..3) {
            let place = random.usize(..words.len());
            let is_operand =
                words[place].chars().all(char::is_alphanumeric) && !syntax::is_keyword(words[place]);
            let piece = PIECES[random.usize(..PIECES.len())];
            if is_operand { words[place] = piece } else { words.insert(place, piece) }
        }
        let options =
            Options { functional: random.u8(..8) == 0, interactive: random.u8(..8) == 0, module: false };
        let translated = Translated::new(&words.join(" "), OPEN_LIBRARY, options);
        if !translated.diagnostics.iter().any(Diagnostic::is_error) {
            assert!(!translated.units.is_empty());
            assert_sound(translated);
        }
    }
}

#[test]
fn long_programs_stay_shallow_and_linear_in_size() {
    const COUNT: usize = 3_000;
    let repeat = |piece: fn(usize) -> String| (0..COUNT).map(piece).collect::<String>();
    let sources = [
        format!("{{Show [{}]}}", repeat(|index| format!("f({index}) "))),
        repeat(|index| format!("{{Show {index}+1}}\n")),
        format!(
            "fun {{F X}} case X of nil then 0 {} end end",
            repeat(|index| format!("[] f({index} g(Y)) then Y\n"))
        ),
        format!(
            "fun {{F X}} case X of [{}] then X0 else {{F X.2}} + 1 end end",
            repeat(|index| format!("X{index} "))
        ),
    ];
    for source in sources {
        let translated = translate(&source);
        let strict = translated.strict();
        assert_closed(&strict);
        let listing = Listing::new(&strict);
        assert!(listing.text().len() < COUNT * 1_000, "{} bytes", listing.text().len());
        assert_eq!(translate(listing.text()).units.len(), 1);
    }
}

#[test]
fn a_chain_too_long_to_nest_is_refused() {
    let source = format!("if true then skip {} end", "elseif true then skip\n".repeat(10_000));
    let translated = translate(&source);
    assert_eq!(translated.diagnostics[0].title, "this chain of tests is too long");
}
