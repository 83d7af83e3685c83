//! Generated programs whose threads share cells, ports and locks. Their outcomes vary, so each checks an
//! invariant of its own, which holds in every interleaving.

use std::fmt::Write;

use fastrand::Rng;

use super::{Program, check};

/// Threads that poll until all have come, so that they run side by side if there are cores for that.
const TOGETHER: &str = "
    proc {Together Bodies}
       Arrived = {Map Bodies fun {$ _} _ end}
       proc {Await} if {All Arrived IsDet} then skip else {Await} end end
    in
       {ForAll {List.zip Bodies Arrived fun {$ Body Here} thread Here = unit {Await} {Body} unit end end} Wait}
    end\n";

/// Ways to hold a number that counts up from 1: what to declare, how to write `I`, and how to read the latest.
const COUNTERS: [(&str, &str, &str); 8] = [
    ("C = {NewCell 0}", "C := I", "@C"),
    ("C = {NewCell 0}", "{Exchange C _ I}", "{Access C}"),
    ("A = {NewArray 0 3 0}", "A.2 := I", "A.2"),
    (
        "O = {New class $ attr n:0 meth put(I) n := I end meth get($) @n end end put(0)}",
        "{O put(I)}",
        "{O get($)}",
    ),
    ("D = {NewDictionary}", "D.n := I", "{Dictionary.condGet D n 0}"),
    ("K = {NewName}", "{Property.put K I}", "{Property.condGet K 0}"),
    (
        "Xs = {List.make N} Rest = {NewCell Xs} Seen = {NewCell 0|Xs}",
        "@Rest.1 = I Rest := @Rest.2",
        "{LastItem Seen}",
    ),
    ("S P = {NewPort S} Seen = {NewCell 0|S}", "{Send P I}", "{LastItem Seen}"),
];

/// Two threads each write their counter and then read the other's. If one missed the other's write, its own
/// came first, and the other must see that.
fn counters(random: &mut Rng) -> Program {
    let mut text = format!(
        "declare N = {}
         fun {{LastItem Seen}} Next = @Seen.2 in
            if {{IsDet Next}} andthen Next \\= nil andthen {{IsDet Next.1}} then Seen := Next {{LastItem Seen}} else @Seen.1 end
         end{TOGETHER}",
        random.u32(500..2000)
    );
    for side in ["A", "B"] {
        let (parts, write, read) = COUNTERS[random.usize(..COUNTERS.len())];
        writeln!(text, "Saw{side} = {{MakeTuple saw N}} Put{side} Get{side}").unwrap();
        writeln!(text, "local {parts} in proc {{Put{side} I}} {write} end fun {{Get{side}}} {read} end end")
            .unwrap();
    }
    text += "{Together [proc {$} for I in 1..N do {PutA I} SawB.I = {GetB} end end
                        proc {$} for I in 1..N do {PutB I} SawA.I = {GetA} end end]}
             for I in 1..N do J = SawB.I + 1 in if J =< N andthen SawA.J < I then {Show impossible(I J)} end end
             {Show checked}";
    Program { text, output: "checked\n".into() }
}

/// Threads move money under locks, draw tickets from a cell and send them to a port, while others die in
/// the locks. The money stays, each ticket arrives once, and each sender's arrive in order and at once.
fn bank(random: &mut Rng) -> Program {
    let (accounts, threads, rounds) = (random.usize(2..5), random.usize(2..6), random.usize(20..70));
    let mut text = format!(
        "declare Numbers = {{List.number 1 {accounts} 1}}
         fun {{ForEach Make}} {{List.toTuple each {{Map Numbers fun {{$ _}} {{Make}} end}}}} end
         Money = {{ForEach fun {{$}} {{NewCell 100}} end}}  Locks = {{ForEach NewLock}}
         Tickets = {{NewCell 0}}  Log  Logger = {{NewPort Log}}
         proc {{Locked Ns Body}} case Ns of N|Nr then lock Locks.N then {{Locked Nr Body}} end else {{Body}} end end
         proc {{Add Cell N}} Cell := @Cell + N end
         proc {{Move From To}}
            {{Locked [{{Min From To}} {{Max From To}}] proc {{$}} {{Add Money.From ~1}} {{Add Money.To 1}} end}}
         end
         proc {{Audit}}
            {{Locked Numbers proc {{$}} {accounts} * 100 = {{Record.foldL Money fun {{$ Sum C}} Sum + @C end 0}} end}}
         end
         proc {{Fail N}} try lock Locks.N then raise oops end end catch oops then skip end end
         proc {{Kill N}} T  proc {{Loop}} {{Fail N}} {{Loop}} end in
            thread T = {{Thread.this}} {{Loop}} end {{Thread.terminate T}}
         end
         fun {{After Xs Message}} true = {{IsDet Xs}} if Xs.1 == Message then Xs.2 else {{After Xs.2 Message}} end end
         proc {{Draw Me Read}} Old New in
            {{Exchange Tickets Old New}} New = Old + 1 {{Send Logger Me#New}} Read := {{After @Read Me#New}}
         end{TOGETHER}{{Together ["
    );
    let mut tickets = 0;
    for thread in 0..threads {
        write!(text, "proc {{$}} Read = {{NewCell Log}} in for I in 1..{rounds} do ").unwrap();
        for _ in 0..random.usize(1..5) {
            let (from, to) = (random.usize(1..=accounts), random.usize(1..=accounts));
            text += &match random.u8(..6) {
                0 => "{Audit} ".into(),
                1 => format!("{{Fail {from}}} "),
                2 => format!("if I mod 16 == 0 then {{Kill {from}}} end "),
                3 => format!("{{Move {from} {to}}} "),
                _ => {
                    tickets += rounds;
                    format!("{{Move {to} {from}}} {{Draw {thread} Read}} ")
                }
            };
        }
        text += "end end\n";
    }
    text += "]} {Audit} {Send Logger last}
             local Drawn = {Map {List.takeWhile Log fun {$ M} M \\= last end} fun {$ _#Ticket} Ticket end} in
                {Show @Tickets#({Sort Drawn Value.'<'} == {List.number 1 @Tickets 1})}
             end";
    Program { text, output: format!("{tickets}#true\n") }
}

#[test]
fn all_kinds_of_state_change_in_one_order() {
    check(counters);
}

#[test]
fn locks_cells_and_ports_keep_their_invariants() {
    check(bank);
}
