//! The Oz files of the repository, as they are and with random damage.

use std::path::{Path, PathBuf};

use super::{errors, units, units_of_file};
use crate::diagnostic::decode;
use crate::syntax::token::Token;
use crate::syntax::{highlight, is_incomplete};

const NOT_PARSING: [&str; 6] = [
    "bad_escape_in_string.oz",
    "comparison_does_not_chain.oz",
    "empty_brackets.oz",
    "local_without_in.oz",
    "minus_is_not_unary.oz",
    "missing_end.oz",
];

fn collect(folder: &Path, files: &mut Vec<PathBuf>) {
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            collect(&path, files);
        } else if path.extension().is_some_and(|extension| extension == "oz") {
            files.push(path);
        }
    }
}

fn corpus() -> Vec<PathBuf> {
    let mut files = Vec::new();
    for folder in ["tests/conformance", "benches/oz"] {
        collect(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &mut files);
    }
    files.sort();
    files
}

#[test]
fn every_file_parses_unless_it_is_meant_not_to() {
    for path in corpus() {
        let errors = errors(units_of_file(&path));
        let is_wrong = NOT_PARSING.iter().any(|name| path.ends_with(name));
        assert_eq!(!errors.is_empty(), is_wrong, "{}\n{errors}", path.display());
    }
}

fn mutate(bytes: &mut Vec<u8>, random: &mut fastrand::Rng) {
    const PIECES: &str = "end declare in if else then case of [] fun meth class functor local not for ( ) { } [ ] \
                          ' \" ` & \\ /* */ // , . .. : = - ! ~ 0x 1.e \\ifdef \\else \\insert \n \t \r \0 “ 界 \u{a0}";
    let start = random.usize(..=bytes.len());
    let end = bytes.len().min(start + random.usize(..12));
    match random.u8(..8) {
        0 => bytes.truncate(start),
        1 => drop(bytes.drain(..start)),
        2 => bytes.insert(start, random.u8(..)),
        3 | 4 => drop(bytes.drain(start..end)),
        _ => {
            let pieces: Vec<&str> = PIECES.split(' ').collect();
            let padding = if random.bool() { " " } else { "" };
            let piece = [padding, pieces[random.usize(..pieces.len())], padding].concat();
            bytes.splice(start..start, piece.into_bytes());
        }
    }
}

/// Set `OZFLOW_FUZZ_ROUNDS` for a longer run.
#[test]
fn damaged_files_give_trees_or_messages() {
    let rounds = std::env::var("OZFLOW_FUZZ_ROUNDS").map_or(1_000, |rounds| rounds.parse().unwrap());
    let files: Vec<Vec<u8>> = corpus().iter().map(|path| std::fs::read(path).unwrap()).collect();
    for seed in 0..rounds {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut bytes = files[random.usize(..files.len())].clone();
        for _ in 0..random.usize(1..6) {
            mutate(&mut bytes, &mut random);
        }
        let text = decode(&bytes);
        let checked = std::panic::catch_unwind(|| {
            let errors = errors(units(&text));
            assert!(errors.chars().all(|character| character == '\n' || !character.is_control()));
            let mut done = 0;
            for (range, _) in highlight(&text) {
                assert!(done <= range.start && !text[range.clone()].is_empty());
                done = range.end;
            }
            is_incomplete(&text)
        });
        assert!(checked.is_ok(), "seed {seed}:\n{text}");
    }
}

/// Removes or doubles, one at a time, the `end`s that stand alone on their lines.
#[test]
fn indentation_finds_the_end_at_fault() {
    let (mut tried, mut missed) = (0, Vec::new());
    for path in corpus().iter().filter(|path| path.parent().unwrap().ends_with("programs")) {
        let text = decode(&std::fs::read(path).unwrap());
        let lines: Vec<&str> = text.lines().collect();
        for (index, &line) in lines.iter().enumerate().filter(|(_, line)| line.trim() == "end") {
            let indentation = |line: &str| line.len() - line.trim_start().len();
            let opens = |other: &&str| {
                let word = other.split_whitespace().next().unwrap_or("[]");
                indentation(other) <= indentation(line)
                    && !Token::keyword(word).map_or(word == "[]", Token::divides_block)
            };
            let opener = lines[..index].iter().rposition(opens).unwrap();
            let without = [&lines[..index], &lines[index + 1..]].concat().join("\n");
            let deeper = format!("   {line}");
            let doubled = [&lines[..index], &[deeper.as_str()], &lines[index..]].concat().join("\n");
            for (damaged, culprit) in [(without, opener), (doubled, index)] {
                let messages = errors(units(&damaged));
                let quoted = format!("{} | ", culprit + 1);
                tried += 1;
                if !messages.lines().any(|line| line.trim_start().starts_with(&quoted)) {
                    missed.push(format!("{}:{}\n{messages}", path.display(), culprit + 1));
                }
            }
        }
    }
    assert!(tried > 100 && missed.len() * 20 < tried, "{} of {tried}:\n{}", missed.len(), missed.join("\n"));
}
