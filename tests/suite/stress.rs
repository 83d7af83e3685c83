//! Generated declarative programs have one result, under every schedule. Each generator also works
//! out what that result is.
//!
//! `OZFLOW_STRESS_SEEDS` says how many programs of each kind to run.

mod stateful;

use std::fmt::Write;
use std::time::Duration;

use fastrand::Rng;
use ozflow::{Builder, Runtime};

use crate::support::Output;

const MODULUS: u64 = 1_000_003;

struct Program {
    text: String,
    output: String,
}

fn check(generate: fn(&mut Rng) -> Program) {
    let seeds = std::env::var("OZFLOW_STRESS_SEEDS").map_or(12, |seeds| seeds.parse().unwrap());
    for seed in 0..seeds {
        let program = generate(&mut Rng::with_seed(seed));
        let run = |name: String, builder: Builder| {
            let output = Output::default();
            let builder =
                builder.timeout(Duration::from_secs(120)).stdout(output.clone()).stderr(output.clone());
            let ending = builder.build().unwrap().run(&*program.text).map_err(|error| error.to_string());
            assert_eq!(
                (ending, &output.text()),
                (Ok(()), &program.output),
                "seed {seed}, {name}\n{}",
                program.text
            );
        };
        for workers in [1, 2, 8] {
            run(format!("{workers} workers"), Runtime::builder().workers(workers));
            run(
                format!("{workers} workers, tiny nursery"),
                Runtime::builder().workers(workers).nursery(2048),
            );
        }
        for schedule in [3 * seed, 3 * seed + 1, 3 * seed + 2] {
            run(
                format!("schedule {schedule}"),
                Runtime::builder().seed(schedule).nursery(2048 << (schedule % 3 * 4)),
            );
        }
    }
}

/// Starts each statement in a thread, in any order. A first stretch of work gives other cores time to come.
fn in_threads(random: &mut Rng, mut statements: Vec<String>) -> String {
    random.shuffle(&mut statements);
    let thread = |statement: String| format!("thread {{Work {}}} {statement} end\n", random.u32(0..1500));
    let threads: String = statements.into_iter().map(thread).collect();
    format!("proc {{Work N}} if N > 0 then {{Work N-1}} end end\n{threads}")
}

fn declare(prefix: &str, count: usize) -> String {
    (0..count).fold("declare".to_owned(), |text, index| format!("{text} {prefix}{index}")) + "\n"
}

/// Each node depends on two earlier ones: eagerly, by need, through a view, or by the first to come.
fn graph(random: &mut Rng) -> Program {
    let count = random.usize(10..60);
    let (mut values, mut statements) = (vec![1], vec!["X0 = 1".to_owned()]);
    for node in 1..count {
        let (a, b) = (random.usize(..node), random.usize(..node));
        let sum = format!("(3*X{a} + X{b}) mod {MODULUS}");
        values.push((3 * values[a] + values[b]) % MODULUS);
        statements.push(match random.u8(..6) {
            0 => format!("X{node} = {{ByNeed fun {{$}} {sum} end}}"),
            1 => format!("X{node} = (3 * !!X{a} + !!X{b}) mod {MODULUS}"),
            2 => format!("{{WaitOr X{a} X{b}}} X{node} = {sum}"),
            3 => format!("if X{a}#X{b} == {}#{} then X{node} = {sum} end", values[a], values[b]),
            4 => format!("X{node} = thread thread {sum} end end thread X{node} = {sum} end"),
            _ => format!("X{node} = {sum}"),
        });
    }
    let shown: String = (0..count).map(|node| format!("{{Show X{node}+0}}\n")).collect();
    Program {
        text: declare("X", count) + &in_threads(random, statements) + &shown,
        output: values.iter().map(|value| format!("{value}\n")).collect(),
    }
}

/// Stages read the streams of earlier ones. Several may read one stream, and some are lazy.
fn streams(random: &mut Rng) -> Program {
    let (count, length) = (random.usize(3..10), random.u64(0..600));
    let mut lists: Vec<Vec<u64>> = vec![(1..=length).collect()];
    let mut statements = vec![format!("S0 = {{Count 1 {length}}}")];
    for stage in 1..count {
        let (a, b, k) = (random.usize(..stage), random.usize(..stage), random.u64(2..9));
        let (first, second) = (lists[a].iter().copied(), lists[b].iter().copied());
        let (call, list) = match random.u8(..5) {
            0 => (
                format!("Map S{a} fun {{$ X}} X*{k} mod {MODULUS} end"),
                first.map(|x| x * k % MODULUS).collect(),
            ),
            1 => (
                format!("Filter S{a} fun {{$ X}} X mod {k} \\= 0 end"),
                first.filter(|x| x % k != 0).collect(),
            ),
            2 => (format!("Shift S{a} {k}"), first.map(|x| x + k).collect()),
            3 => (format!("Add S{a} S{b}"), first.zip(second).map(|(x, y)| x + y).collect()),
            _ => (format!("Append S{a} S{b}"), first.chain(second).collect()),
        };
        lists.push(list);
        statements.push(format!("S{stage} = {{{call}}}"));
    }
    let mut text = declare("S", count)
        + "fun {Count I N} if I > N then nil else I|{Count I+1 N} end end
           fun lazy {Shift Xs K} case Xs of X|Xr then X+K|{Shift Xr K} else nil end end
           fun {Add Xs Ys} case Xs#Ys of (X|Xr)#(Y|Yr) then thread X+Y end|{Add Xr Yr} else nil end end\n"
        + &in_threads(random, statements);
    let mut output = String::new();
    for (stage, list) in lists.iter().enumerate().rev() {
        writeln!(text, "{{Show {{FoldL S{stage} fun {{$ H X}} (31*H + X) mod {MODULUS} end 0}}}}").unwrap();
        writeln!(output, "{}", list.iter().fold(0, |hash, x| (31 * hash + x) % MODULUS)).unwrap();
    }
    Program { text, output }
}

/// Threads unify overlapping parts of one cyclic value, and variables with each other in both directions.
fn unifications(random: &mut Rng) -> Program {
    const ALIASES: usize = 4;
    let nodes = random.usize(2..12);
    let children: Vec<[usize; 2]> =
        (0..nodes).map(|_| [random.usize(..nodes), random.usize(..nodes)]).collect();
    let mut statements = Vec::new();
    for (node, [left, right]) in children.iter().enumerate() {
        let mut alias = |node: usize| format!("V{}", node * ALIASES + random.usize(..ALIASES));
        statements.push(format!("{} = n({node} {} _)", alias(node), alias(*left)));
        statements.push(format!("n(_ _ {}) = {}", alias(*right), alias(node)));
        statements.push(format!("{} = n(_ {} {})", alias(node), alias(*left), alias(*right)));
        for a in node * ALIASES..(node + 1) * ALIASES - 1 {
            statements.extend([format!("V{a} = V{}", a + 1), format!("V{} = V{a}", a + 1)]);
        }
    }
    let mut text = declare("V", nodes * ALIASES) + &in_threads(random, statements);
    let mut output = String::new();
    for (node, [left, right]) in children.iter().enumerate() {
        let (first, last) = (node * ALIASES, (node + 1) * ALIASES - 1);
        writeln!(text, "{{Show (V{first} == V{last})#V{last}.2.1+0#V{first}.3.2.1+0}}").unwrap();
        writeln!(output, "true#{left}#{}", children[*right][0]).unwrap();
    }
    Program { text, output }
}

#[test]
fn dataflow_graphs_have_one_result() {
    check(graph);
}

#[test]
fn networks_of_streams_have_one_result() {
    check(streams);
}

#[test]
fn racing_unifications_have_one_result() {
    check(unifications);
}
