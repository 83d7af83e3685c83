//! Damaged programs through every stage: lexer, parser, translator, bytecode compiler and a short run.
//!
//! `OZFLOW_FUZZ_SEEDS=1000..500000 cargo test --test suite fuzz` is a longer run.

use std::io;

use fastrand::Rng;
use ozflow::{ErrorKind, Runtime, Source};

use crate::conformance::cases;

/// What may take the place of a word. `;` separates them.
const OPERANDS: &str = "$;_;X;!X;self;skip;nil;unit;0;~1;4611686018427387904;1.5;\"s\";f(...);f(X:$);(X = _);X();@X;\
    {X $};!!_;(Y in Y);[_ _];_#_;(_|_);fun {$ X X} X end;proc {$} skip end;thread _ end;raise a end;\
    try _ catch _ then _ end;if true then _ end;case _ of a then _ end;fun lazy {$} _ end;class $ end;\
    for _ in 1..2 collect:C do {C 1} end;(true andthen _);(1 + _ * 2)";
/// What may come between two words.
const DAMAGE: &str = "end declare in if else then case of [] fun proc meth class functor local try catch finally for \
    ( ) { } [ ] ' \" ` & \\ /* */ % , . .. : = := | # + andthen \\ifdef \\else \0 “ 界";

fn pick<'a>(random: &mut Rng, choices: impl Iterator<Item = &'a str>) -> &'a str {
    random.choice(choices.collect::<Vec<_>>()).unwrap_or_default()
}

/// Most changes keep the syntax right, or few programs would reach the later stages.
pub fn mutate(text: &str, random: &mut Rng) -> String {
    let is_operand =
        |word: &&str| word.starts_with(|first: char| first.is_ascii_uppercase() || first.is_ascii_digit());
    let words = || text.split(|character: char| !character.is_ascii_alphanumeric()).filter(is_operand);
    let (old, new) = match random.u8(..10) {
        0..3 => (pick(random, words()), pick(random, words()).to_owned()),
        3..6 => (pick(random, words()), format!(" {} ", pick(random, OPERANDS.split(';')))),
        6 => (pick(random, text.lines()), pick(random, text.lines()).to_owned()),
        7 => {
            let line = pick(random, text.lines());
            let block = pick(random, ["thread\n@\nend", "try\n@\nfinally skip end", "@\n@", ""].into_iter());
            (line, block.replace('@', line))
        }
        _ => {
            let word = pick(random, text.split(' '));
            (word, format!("{} {}", pick(random, DAMAGE.split(' ')), if random.bool() { word } else { "" }))
        }
    };
    // Where `old` lies in the text, unless there was nothing to pick.
    let Some(start) = (old.as_ptr() as usize).checked_sub(text.as_ptr() as usize).filter(|_| !old.is_empty())
    else {
        return text.to_owned();
    };
    [&text[..start], &new, &text[start + old.len()..]].concat()
}

fn ending(text: &str, seed: u64) -> Option<ErrorKind> {
    let builder = Runtime::builder().seed(seed).keep_going(true).max_steps(3_000).max_memory(8 << 20);
    let runtime = builder.stdin(io::empty()).stdout(io::sink()).stderr(io::sink()).build().unwrap();
    let error = runtime.run(Source::new("damaged.oz", text)).err()?;
    assert!(!error.report(false).contains(|character: char| character.is_control() && character != '\n'));
    Some(error.kind())
}

#[test]
fn damaged_programs_are_refused_or_run() {
    let seeds = std::env::var("OZFLOW_FUZZ_SEEDS").unwrap_or("0..150".into());
    let (first, end) = seeds.split_once("..").unwrap();
    let texts = cases().into_iter().map(|case| std::fs::read_to_string(case.path).unwrap());
    // A damaged program must not be able to touch a file.
    let reaches_outside = |text: &String| {
        ["OS", "Open", "Module", "Link", "import", "require", "insert"].iter().any(|name| text.contains(name))
    };
    let texts: Vec<String> = texts.filter(|text| !reaches_outside(text)).collect();
    let (mut refused, mut accepted, mut faults) = (0, 0, Vec::new());
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        let mut random = Rng::with_seed(seed);
        let original = random.choice(&texts).unwrap().clone();
        let text = (0..random.usize(1..4)).fold(original, |text, _| mutate(&text, &mut random));
        match std::panic::catch_unwind(|| ending(&text, seed)) {
            Ok(Some(ErrorKind::Refused)) => refused += 1,
            Ok(Some(ErrorKind::Internal)) | Err(_) => faults.push(format!("seed {seed}:\n{text}")),
            Ok(_) => accepted += 1,
        }
    }
    println!("{refused} refused, {accepted} accepted");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(accepted * 5 > refused, "too few programs reach the bytecode compiler");
}
