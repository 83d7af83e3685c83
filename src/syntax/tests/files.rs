//! Files as they are saved, and files that insert others.

use std::fs;

use super::{errors, units, units_of_file};
use crate::diagnostic::{Diagnostic, SourceKind, Sources, Span, decode};
use crate::syntax::tree::{Parsed, PhraseKind};
use crate::syntax::{Directives, parse_with};

/// The strings that a file consists of.
fn strings(bytes: &[u8]) -> Vec<String> {
    let phrases = units(&decode(bytes)).remove(0).unwrap().phrases;
    let text = |kind| match kind {
        PhraseKind::String(text) => text.to_string(),
        other => panic!("{other:?} is no string"),
    };
    phrases.into_iter().map(|phrase| text(phrase.kind)).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_program() {
    let clean = "% note\n\"café €\"\n\"a\nb\"";
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{clean}");
    let any_bytes: Vec<u8> = (0..=255).filter(|byte| !b"\r\n".contains(byte)).collect();
    let variants = [
        clean.into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        utf16(clean, u16::to_be_bytes),
        utf16(&format!("%{}\n{clean}", "界".repeat(99)), u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(clean).0.into(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        format!("#!/usr/bin/env ozflow\n{clean}").into(),
        [b"%", &any_bytes[..], b"\n", clean.as_bytes()].concat(),
        [b"%", &any_bytes[..], b" \n", clean.as_bytes()].concat(),
        [clean.as_bytes(), b"/*", &any_bytes, b"\xe2*/"].concat(),
    ];
    for (index, bytes) in variants.iter().enumerate() {
        assert_eq!(strings(bytes), ["café €", "a\nb"], "variant {index}");
    }
}

#[test]
fn inserts_are_relative_to_the_file_that_makes_them() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::create_dir(path("my parts")).unwrap();
    fs::write(path("main.oz"), "[1 \\insert 'my parts/two.oz'\n4]").unwrap();
    fs::write(path("my parts/two.oz"), "2 \\insert three % without its extension").unwrap();
    fs::write(path("my parts/three.oz"), "3").unwrap();
    let unit = units_of_file(&path("main.oz")).remove(0).unwrap();
    assert!(matches!(&unit.phrases[0].kind, PhraseKind::List(items) if items.len() == 4));

    fs::write(path("my parts/three.oz"), "\\insert '../main.oz'").unwrap();
    assert!(errors(units_of_file(&path("main.oz"))).contains("would insert itself"));
}

#[test]
fn json_counts_columns_in_characters() {
    let sources = Sources::new();
    let file = sources.add("a \"b\".oz", None, "\n'世界' X", SourceKind::Program);
    let json = Diagnostic::warning("title").label(Span::new(file, 10..11), "here").to_json(&sources);
    assert_eq!(json["file"], "a \"b\".oz");
    assert_eq!([&json["line"], &json["column"], &json["labels"][0]["end_column"]], [2, 6, 7]);
}

#[test]
fn a_message_may_point_into_several_files_or_none() {
    let sources = Sources::new();
    let add = |name: &str, text: &'static str| sources.add(name, None, text, SourceKind::Program);
    let (one, two) = (add("one.oz", "a\nb\nc\nd\ne\nf"), add("two.oz", "X"));
    let error = Diagnostic::error("title")
        .secondary(Span::new(two, 0..1), "elsewhere")
        .secondary(Span::new(one, 0..5), "several lines")
        .label(Span::new(one, 10..11), "the fault");
    let bare = Diagnostic::error("bare").note("first\nsecond").hint("hint");
    let nowhere = Diagnostic::error("nowhere").label(Span::default(), "lost");
    let text =
        [error.render(&sources, false), bare.render(&sources, false), nowhere.render(&Sources::new(), false)];
    insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!(text.join("\n"));
    });
}

fn parsed(text: &str, directives: &mut Directives) -> Parsed {
    let sources = Sources::new();
    parse_with(&sources, sources.add("query", None, text.to_owned(), SourceKind::Program), directives)
}

#[test]
fn line_renames_what_follows_it() {
    let text = "{Show\n\\line 40 '/a b/it's 100%.oz' % from an editor's buffer\n1\n + }";
    let message = errors(units(text));
    assert!(message.contains("/a b/it's 100%.oz:41:") && message.contains("41 |  + }"), "{message}");
    assert!(errors(units("\\line 7 'a.oz'\n\\line 20\n\n)")).contains("a.oz:21:1"));
    assert!(errors(units("\\ifdef No\n\\line 7 'a.oz'\n\\endif\n)")).contains("test.oz:4:1"));
}

#[test]
fn switches_last_unless_they_are_local() {
    let mut directives = Directives::default();
    let mut set_after = |text| {
        let switches = parsed(text, &mut directives).switches.into_iter();
        switches.filter_map(|(name, is_set)| is_set.then_some(name)).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(set_after("\\switch +a +b -b % +c"), "a");
    assert_eq!(set_after("\\localSwitches\n\\switch +core-a\nskip"), "core");
    assert_eq!(set_after("\\pushSwitches\n\\switch + b"), "a b");
    assert_eq!(set_after("\\popSwitches\n\\popSwitches"), "a");
}

#[test]
fn macros_and_the_insert_path_come_from_outside() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::write(path("one.oz"), "\\insert two\n\\insert two\n\\undef Wanted").unwrap();
    fs::write(path("two.oz"), "skip").unwrap();
    let mut directives = Directives::default();
    directives.macros.insert("Wanted".into());
    directives.insert_path = vec![path("absent"), folder.path().into()];
    let text = "\\ifdef Wanted\n\\insert one\n\\endif";
    assert_eq!(parsed(text, &mut directives).inserted, [path("one.oz"), path("two.oz")]);
    assert!(parsed(text, &mut directives).inserted.is_empty());

    let region = format!("\\line 1 '{}'\n\\insert two", path("buffer.oz").display());
    assert_eq!(parsed(&region, &mut Directives::default()).inserted, [path("two.oz")]);
}
