//! What one spawn, binding, wake-up, steal and collected object costs. Each program repeats its operation
//! so often that starting a runtime hardly counts; `start` shows what that takes, and `call` the loop.

use divan::Bencher;
use divan::counter::ItemsCount;
use ozflow::{Builder, Runtime, Stats};

const COUNT: u64 = 1_000_000;

fn main() {
    divan::main();
}

fn one_worker() -> Builder {
    Runtime::builder().workers(1)
}

fn run(builder: Builder, program: &str) -> Stats {
    let runtime = builder.build().expect("a runtime");
    runtime.run(format!("declare Count = {COUNT}\n{program}")).expect("a program that ends");
    runtime.stats()
}

/// `items` says how many operations a run has done.
fn measure(bencher: Bencher, builder: fn() -> Builder, program: &str, items: fn(Stats) -> u64) {
    bencher.counter(ItemsCount::new(items(run(builder(), program)))).bench(|| run(builder(), program));
}

#[divan::bench(sample_count = 20)]
fn start(bencher: Bencher) {
    measure(bencher, one_worker, "", |_| 1);
}

#[divan::bench(sample_count = 20)]
fn call(bencher: Bencher) {
    measure(bencher, one_worker, "for _ in 1..Count do skip end", |_| COUNT);
}

/// Starts a thread, and runs it to its end.
#[divan::bench(sample_count = 20)]
fn spawn(bencher: Bencher) {
    measure(bencher, one_worker, "for _ in 1..Count do thread skip end end", |stats| stats.threads);
}

/// Makes a variable on the heap, and binds it while nobody waits.
#[divan::bench(sample_count = 20)]
fn bind(bencher: Bencher) {
    let program = "proc {Fill N Xs} if N > 0 then Xr in Xs = N|Xr {Fill N-1 Xr} end end
                   local Xs in {IsDet Xs _} {Fill Count Xs} end";
    measure(bencher, one_worker, program, |_| COUNT);
}

/// Parks a thread, binds its variable, and resumes it.
#[divan::bench(sample_count = 20)]
fn wake(bencher: Bencher) {
    let program = "fun {Echo Xs} case Xs of N|Xr andthen N > 0 then N-1|{Echo Xr} else nil end end
                   local Back Forth = thread {Echo Count|Back} end in Back = {Echo Forth} end";
    measure(bencher, one_worker, program, |stats| stats.suspensions);
}

/// From starting a thread until another worker has run it, while its parent keeps its own worker busy.
#[divan::bench(sample_count = 20)]
fn steal(bencher: Bencher) {
    let program = "proc {Poll X} if {IsDet X} then skip else {Poll X} end end
                   for _ in 1..1000 do {Poll thread unit end} end";
    measure(bencher, || Runtime::builder().workers(2), program, |stats| stats.steals);
}

/// Allocates a list cell that stays alive, with all the collections that then copy it.
#[divan::bench(sample_count = 20)]
fn collect(bencher: Bencher) {
    let program = "fun {Grow N Xs} if N == 0 then Xs else {Grow N-1 N|Xs} end end _ = {Grow Count nil}";
    measure(bencher, one_worker, program, |_| COUNT);
}
