//! What a dropped runtime leaves behind, as Linux counts it.

use std::sync::Arc;
use std::thread;

use ozflow::{Runtime, Value};

use super::evaluate;

/// Uses each kind of handle, and drops the runtime with threads sleeping and suspended.
fn make_use_and_drop(witness: &Arc<()>) {
    let runtime = Runtime::builder().workers(2).max_memory(64 << 20).build().unwrap();
    let (captured, held) = (witness.clone(), runtime.variable());
    let reader = held.handle().clone().into_future();
    runtime.register("Count", move |[]| Ok((Arc::strong_count(&captured), Value::from(&held)))).unwrap();
    let text =
        "thread {Delay 100000} end  thread {Wait {Count}.2} end  Big = {MakeTuple big 10000}  _ = {Count}";
    assert_eq!(evaluate(&runtime, text), Value::Unit);
    drop((runtime, reader));
}

/// It needs a process to itself, so the test starts one that runs only this test.
#[test]
fn a_thousand_runtimes_leave_no_threads_and_no_memory_behind() {
    const ALONE: &str = "OZFLOW_TEST_IS_ALONE";
    if std::env::var_os(ALONE).is_none() {
        let name = thread::current().name().unwrap().to_owned();
        let mut alone = std::process::Command::new(std::env::current_exe().unwrap());
        let output = alone.args(["--exact", &name, "--nocapture"]).env(ALONE, "1").output().unwrap();
        let text = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
        return assert!(text.contains("1 passed"), "{text}");
    }
    let status = |key: &str| -> usize {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        let line = status.lines().find_map(|line| line.strip_prefix(key)).unwrap();
        line.split_whitespace().next().unwrap().parse().unwrap()
    };
    let (witness, threads) = (Arc::new(()), status("Threads:"));
    (0..50).for_each(|_| make_use_and_drop(&witness));
    let kilobytes = status("VmRSS:");
    (0..1000).for_each(|_| make_use_and_drop(&witness));
    // A thread that was in a host function is not waited for, but ends with it.
    let deadline = std::time::Instant::now() + std::time::Duration::from_secs(60);
    while status("Threads:") > threads || Arc::strong_count(&witness) > 1 {
        assert!(std::time::Instant::now() < deadline, "{} threads are left", status("Threads:") - threads);
        thread::yield_now();
    }
    // One runtime's heap alone is over 80 KB. The allowance is for the allocator's own arenas.
    let growth = status("VmRSS:").saturating_sub(kilobytes);
    println!("grew by {growth} KB");
    assert!(growth < 4000, "1,000 runtimes left {growth} KB behind");
}
