//! Damaged and hostile pickles, also with a checksum that fits. What the loader accepts is run.
//!
//! `OZFLOW_FUZZ_SEEDS=1000..500000 cargo test --test suite damaged_pickles` is a longer run.

use std::{fs, io};

use fastrand::Rng;
use ozflow::{Engine, ErrorKind, Runtime};

use super::samples::released;
use super::{ENGINES, output};
use crate::support::Output;

/// The mark, the version, the method and two sizes.
const HEAD: usize = 8 + 4 + 1 + 8 + 8;
const CHECKSUM: usize = 4;

fn sealed_as(method: u8, body_size: usize, stored: &[u8]) -> Vec<u8> {
    let sizes = [body_size, stored.len()].map(|size| (size as u64).to_le_bytes()).concat();
    let bytes = [b"\x89ozflow\n", &1_u32.to_le_bytes()[..], &[method], &sizes, stored].concat();
    [&bytes[..], &crc32fast::hash(&bytes).to_le_bytes()].concat()
}

fn sealed(body: &[u8]) -> Vec<u8> {
    sealed_as(0, body.len(), body)
}

/// For each pickle, `loaded` or why it is refused.
fn verdicts(pickles: &[Vec<u8>], options: &[&str]) -> Vec<String> {
    let scratch = tempfile::tempdir().unwrap();
    for (number, bytes) in (1..).zip(pickles) {
        fs::write(scratch.path().join(format!("{number}")), bytes).unwrap();
    }
    let program = format!(
        "for I in 1..{} do {{System.showInfo try _ = {{Pickle.load I}} loaded
         catch error(dp(generic Why Text _) ...) then Why#' '#Text end}} end",
        pickles.len()
    );
    output(scratch.path(), options, &program).lines().map(String::from).collect()
}

#[test]
fn every_cut_and_every_changed_byte_is_noticed() {
    let whole = fs::read(released("functor-1.ozf")).unwrap();
    let cuts: Vec<Vec<u8>> = (0..whole.len()).map(|length| whole[..length].to_vec()).collect();
    assert!(verdicts(&cuts, &[]).iter().all(|verdict| verdict.ends_with("it is cut short")));
    let change = |at: usize| [&whole[..at], &[whole[at] ^ 0x10], &whole[at + 1..]].concat();
    let changed: Vec<Vec<u8>> = (0..whole.len()).map(change).chain([[&whole[..], b"\n"].concat()]).collect();
    let verdicts = verdicts(&changed, &[]);
    assert!(verdicts.len() > whole.len() && verdicts.iter().all(|verdict| verdict.starts_with("pickle:")));
    assert!(
        verdicts[0].starts_with("pickle:foreign")
            && verdicts[8].ends_with("format 17, which needs a newer ozflow")
    );
}

/// A procedure without parameters or outer variables, whose body is this block.
fn procedure(block: &[u8]) -> Vec<u8> {
    let place = [0, 0, 1, b'f', 0, 0, 0, 0, 2, 0, 0, 0];
    sealed(&[&[27, 0], &place[..], &[0, 0], block, &[28], &[7; 16], &[0]].concat())
}

/// The start of a block of one statement.
const ONE: [u8; 6] = [1, 1, 0, 0, 0, 0];

#[test]
fn a_hostile_body_is_refused_with_its_reason() {
    let statement = |bytes: &[u8]| procedure(&[&ONE, bytes].concat());
    let bomb = miniz_oxide::deflate::compress_to_vec(&vec![7; 900_000], 1);
    let cases = [
        (sealed(&[7]), "loaded"),
        (procedure(&[0]), "loaded"),
        (sealed(&[]), "one whole value"),
        (sealed(&[20]), "one whole value"),
        (sealed(&[20, 7, 21, 7, 21]), "no place to go"),
        (sealed(&[20, 20, 21]), "no place to go"),
        (sealed(&[19, 0]), "a value that it lacks"),
        (sealed(&[7, 1, 2, 23, 1]), "a label is of the wrong type"),
        (sealed(&[7, 23, 0xFF, 0xFF, 0xFF, 0xFF, 0x7F]), "lacks some of its parts"),
        (sealed(&[7, 7, 7, 24, 2]), "a feature twice"),
        (sealed(&[&[1, 2, 26], &[7; 16][..]].concat()), "not made of a record"),
        (sealed(&[&[16], &[7; 16][..], &[26], &[7; 16]].concat()), "two values have one identity"),
        (
            sealed(&[&[7, 7, 29], &[7; 16][..], &[0, 0, 0, 0, 1, 1, 0, 0]].concat()),
            "a method is no procedure",
        ),
        (sealed(&[&[7, 29], &[7; 16][..], &[0, 0, 0, 1, 0, 0, 0]].concat()), "a parent that it cannot have"),
        (sealed(b"\x12\0\x0bList.absent"), "`List.absent`, which needs a newer ozflow"),
        (statement(&[11, 0, 0]), "not in scope"),
        (statement(&[9, 99]), "unknown operator"),
        (statement(&[7, 7, 1, 5, 0]), "a list has no items"),
        (statement(&[&[8, 7, 0xFF, 0xFF, 1], &[7; 32_767][..]].concat()), "too many arguments"),
        (procedure(&[&ONE[..], &[1, 0]].concat().repeat(33_000)), "nested too deeply"),
        (sealed_as(1, 1 << 40, &bomb), "too large for the memory limit"),
        (sealed_as(1, 900_000, &bomb), "too large for the memory limit"),
        (sealed_as(1, 1_000, &bomb), "cannot be unpacked"),
    ];
    let (pickles, reasons): (Vec<_>, Vec<_>) = cases.into_iter().unzip();
    let verdicts = verdicts(&pickles, &["--max-memory", "12M"]);
    assert_eq!(verdicts.len(), reasons.len());
    for (verdict, reason) in verdicts.iter().zip(reasons) {
        assert!(verdict.contains(reason), "{verdict}, instead of: {reason}");
    }
}

#[test]
fn the_deepest_code_that_is_accepted_compiles_on_both_engines() {
    // What opens each level, what closes it, and what it weighs.
    let levels: [(&[u8], &[u8], usize); 5] = [
        (&[1, 0], &[], 1),
        (&[6, 7], &[0], 2),
        (&[10], &[0, 1, 0], 8),
        (&[7, 7, 1, 3, 7, 0], &[0], 3),
        (&[12], &[], 5),
    ];
    let nest = |(open, close, weight): (&[u8], &[u8], usize)| {
        let count = 31_980 / weight;
        procedure(&[[&ONE, open].concat().repeat(count), vec![0], close.repeat(count)].concat())
    };
    for (engine, pickle) in ENGINES.into_iter().flat_map(|engine| levels.map(|level| (engine, nest(level)))) {
        assert_eq!(verdicts(&[pickle], &["--engine", engine]), ["loaded"]);
    }
}

/// Most changes are small, or few pickles would pass the loader.
fn mutate(body: &mut Vec<u8>, random: &mut Rng) {
    let (at, other) = (random.usize(..body.len()), random.usize(..body.len()));
    match random.u8(..12) {
        0..4 => body[at] = body[at].wrapping_add(1),
        4..7 => body[at] = body[at].wrapping_sub(1),
        7..9 => body[at] = random.u8(..30),
        9 => body[at] = random.u8(..),
        10 => drop(body.drain(at..body.len().min(at + random.usize(1..12)))),
        _ => drop(body.splice(at..at, body[other..body.len().min(other + random.usize(1..24))].to_vec())),
    }
}

/// Uses each part in a thread of its own, and saves the whole again.
const USE: &str = "declare S = {Pickle.load File} {Show loaded}
    thread _ = {Pickle.pack S} {Show S} end
    thread _ = {S.adders.1 1} _ = {New S.account init} end
    local proc {All Checks} case Checks of Check|Rest then thread {Show {Check}} end {All Rest} end end
    in {All S.checks} end";

#[test]
fn damaged_pickles_are_refused_or_run() {
    let seeds = std::env::var("OZFLOW_FUZZ_SEEDS").unwrap_or("0..250".into());
    let (first, end) = seeds.split_once("..").unwrap();
    let (sample, scratch) = (fs::read(released("pickle-1.ozp")).unwrap(), tempfile::tempdir().unwrap());
    let (file, mut refused, mut accepted) = (scratch.path().join("damaged"), 0, 0);
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        let (mut random, mut body) = (Rng::with_seed(seed), sample[HEAD..sample.len() - CHECKSUM].to_vec());
        (0..random.usize(1..3)).for_each(|_| mutate(&mut body, &mut random));
        fs::write(&file, sealed(&body)).unwrap();
        let (engine, printed) =
            (if seed % 3 == 0 { Engine::Machine } else { Engine::Fast }, Output::default());
        let builder =
            Runtime::builder().engine(engine).keep_going(true).max_steps(20_000).max_memory(8 << 20);
        // The fast engine compiles differently for a seed.
        let builder = if seed % 2 == 0 { builder.seed(seed) } else { builder.workers(1) };
        let runtime = builder.nursery(16 << 10).stdout(printed.clone()).stderr(io::sink()).build().unwrap();
        runtime.define("File", file.to_str().unwrap()).unwrap();
        let ending = runtime.run(USE).err().map(|error| error.kind());
        assert!(!matches!(ending, Some(ErrorKind::Internal | ErrorKind::Refused)), "seed {seed}");
        *(if printed.text().starts_with("loaded") { &mut accepted } else { &mut refused }) += 1;
    }
    println!("{refused} refused, {accepted} accepted");
    assert!(accepted * 5 > refused && refused * 5 > accepted, "{refused} refused, {accepted} accepted");
}
