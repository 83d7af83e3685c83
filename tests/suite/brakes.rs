//! Brakes: what they may cost, that no program sees them, and that they work for networks.
//!
//! Seeded runs count steps for time, so these tests measure no clock.

use crate::support::{ozflow, project};

const DEFINITIONS: &str = "declare
    fun {Count I N} if I > N then nil else I|{Count I+1 N} end end
    proc {Work N} if N > 0 then {Work N-1} end end
    Rounds = {NewCell 0}
    proc {Slow Xs} {Work 200} Rounds := @Rounds + 1 {Slow Xs.2} end
    proc {Keep Xs} {Work 200} Rounds := @Rounds + 1 if Xs == nil then skip else {Keep Xs} end end\n";

fn run(options: &[&str], program: &str) -> String {
    let finished =
        ozflow(&[&["run", "--timeout", "120"], options].concat(), &format!("{DEFINITIONS}{program}"));
    assert_eq!(finished.status, 0, "{options:?}: {}", finished.stderr);
    finished.stdout
}

/// How many rounds a bystander makes while the program's own work is done.
fn rounds(bystander: &str, work: &str) -> u32 {
    let program = format!(
        "Xs Endless = 1|Endless thread {bystander} end {work} {{Show @Rounds}} {{Application.exit 0}}"
    );
    run(&["--seed", "5"], &program).trim().parse().unwrap()
}

#[test]
fn a_wrong_guess_makes_no_program_three_times_as_slow() {
    let read_quickly = "thread Xs = {Count 1 150000} end _ = {Length Xs}";
    for (bystander, work) in
        [("Slow", read_quickly), ("Keep", read_quickly), ("Slow", "Xs = {Count 1 150000}")]
    {
        let [braking, harmless] =
            ["Xs", "Endless"].map(|stream| rounds(&format!("{{{bystander} {stream}}}"), work));
        // The bystander has the core to itself while the others are held, and shares it with two otherwise.
        let slowdown = 1.0 + (f64::from(braking) / f64::from(harmless) - 1.0) / 3.0;
        assert!(slowdown < 3.0, "{bystander}, {work}: {braking} against {harmless} rounds");
        assert!(bystander == "Keep" || braking > harmless, "{bystander}, {work}: no brake was set");
    }
}

#[test]
fn a_thread_that_is_held_is_runnable_and_can_be_terminated() {
    let program = "T Xs thread T = {Thread.this} Xs = {Count 1 100000000} end thread {Slow Xs} end
        proc {Watch} if @Rounds < 2000 then runnable = {Thread.state T} {Watch} end end
        {Watch} {Thread.terminate T} {Delay 100} {Show {Thread.state T}} {Application.exit 0}";
    assert_eq!(run(&["--seed", "1"], program), "terminated\n");
}

#[test]
fn a_network_runs_in_constant_memory() {
    let gates = std::fs::read_to_string(project().join("benches/oz/gates.oz")).unwrap();
    // Its 29 streams would take 28 MB.
    let program = gates.replace("N = 150000", "N = 60000").replace("K > 16", "K > 4");
    let outputs = ["1", "2"].map(|workers| run(&["--workers", workers, "--max-memory", "8M"], &program));
    assert_eq!(outputs[0], outputs[1]);
}

#[test]
fn a_thread_that_waits_for_one_stream_brakes_its_other() {
    let program = "Late thread {Work 700000} Late = [unit] end
        fun {Join Ys Xs} case Ys of [_] then {Length Xs} end end
        {Show {Join Late thread {Count 1 1000000} end}}";
    assert_eq!(run(&["--workers", "1", "--max-memory", "8M"], program), "1000000\n");
}
