//! Small programs, and all their outcomes by brute force.
//!
//! It shares nothing with ozflow: each operation has its Oz text and its own meaning on a toy store, and every
//! thread is tried at every step.

use std::collections::{BTreeSet, HashSet};

pub const VARIABLES: usize = 3;
pub const PLACES: usize = 4;
pub const LOCKS: usize = 2;

/// Each thread has one register, which starts at 0.
#[derive(Clone, Copy, Debug)]
pub enum Operation {
    Read(usize),
    /// Writes the register plus this.
    Write(usize, u8),
    Swap(usize, u8),
    /// Reads whether the dictionary has an entry.
    HasEntry,
    Remove,
    /// The register says whether it has failed.
    TryBind(usize, u8),
    TryAlias(usize, usize),
    Bind(usize, u8),
    /// Waits for a variable, and reads it.
    Await(usize),
    /// The same through a read-only view.
    AwaitView(usize),
    AreEqual(usize, usize),
    IsDet(usize),
    WaitOr(usize, usize),
    WaitNeeded(usize),
    IsNeeded(usize),
    /// Puts a variable itself into a cell.
    Carry(usize),
    IsCarriedDet,
    Send(u8),
    /// Waits for the first message, and reads it.
    Receive,
    Lock(usize),
    Unlock(usize),
    Show,
    ShowVariable(usize),
    Browse(usize),
    Delay,
    Exit,
}

/// The first thread is the first unit's, and starts all but the last, which is a second unit's.
pub struct Program(pub Vec<Vec<Operation>>);

/// Its output and its status.
pub type Outcome = (String, i32);

impl Program {
    pub fn text(&self) -> String {
        let body = |thread: usize| thread_text(thread, &self.0[thread]);
        let last = self.0.len() - 1;
        let threads: String = (1..last).map(|thread| format!("thread {} end\n", body(thread))).collect();
        format!(
            "declare X0 X1 X2 V0 = !!X0 V1 = !!X1 V2 = !!X2 S P = {{NewPort S}} L0 = {{NewLock}} L1 = {{NewLock}}
             C = {{NewCell 0}} K = {{NewCell 0}} A = {{NewArray 0 1 0}} D = {{NewDictionary}} in\n{threads}{}\ndeclare in {}",
            body(0),
            body(last)
        )
    }

    pub fn outcomes(&self) -> BTreeSet<Outcome> {
        let threads = vec![Thread::default(); self.0.len()];
        let start = State {
            threads,
            aliases: [0, 1, 2],
            places: [Some(0), Some(0), Some(0), None],
            ..State::default()
        };
        let (mut outcomes, mut seen, mut pending) = (BTreeSet::new(), HashSet::new(), vec![start]);
        let last = self.0.len() - 1;
        while let Some(mut state) = pending.pop() {
            if let Some(status) = state.status {
                state.flush(true);
                outcomes.insert((state.output, status));
                continue;
            }
            let is_over = |thread: usize| state.threads[thread].position == self.0[thread].len();
            let (mut next, mut is_busy) = (Vec::new(), false);
            for thread in (0..last + usize::from(state.has_second_unit)).filter(|thread| !is_over(*thread)) {
                let after = state.step(thread, self.0[thread][state.threads[thread].position]);
                is_busy |= after.is_some() && !state.threads[thread].is_sleeping;
                next.extend(after);
            }
            if !state.has_second_unit && (is_over(0) || !is_busy && !state.threads[0].is_sleeping) {
                next.push(State { has_second_unit: true, ..state.clone() });
            }
            if next.is_empty() {
                next.push(State {
                    status: Some(if is_over(0) && is_over(last) { 0 } else { 3 }),
                    ..state.clone()
                });
            }
            pending.extend(next.into_iter().filter(|state| seen.insert(state.clone())));
        }
        outcomes
    }
}

fn thread_text(thread: usize, operations: &[Operation]) -> String {
    use Operation::*;
    let place = |place: usize| ["C", "(A#0)", "(A#1)", "(D#k)"][place];
    let truth = |test: String| format!("if {test} then 1 else 0 end");
    let mut register = 0;
    let mut text = String::from("R0 = 0");
    for &operation in operations {
        let old = format!("R{register}");
        let mut load = |expression: String| {
            register += 1;
            format!("R{register} = {expression}")
        };
        let statement = match operation {
            Read(3) => load("{Dictionary.condGet D k 0}".into()),
            Read(index) => load(format!("@{}", place(index))),
            Write(index, amount) => format!("{} := {old} + {amount}", place(index)),
            Swap(0, new) => load(format!("{{Exchange C $ {new}}}")),
            Swap(3, new) => load(format!("{{Dictionary.condExchange D k 0 $ {new}}}")),
            Swap(index, new) => load(format!("{{Array.exchange A {} $ {new}}}", index - 1)),
            HasEntry => load(truth("{Not {Dictionary.isEmpty D}}".into())),
            Remove => "{Dictionary.removeAll D}".into(),
            TryBind(x, value) => load(format!("try X{x} = {value} 0 catch _ then 1 end")),
            TryAlias(x, y) => load(format!("try X{x} = X{y} 0 catch _ then 1 end")),
            Bind(x, value) => format!("X{x} = {value}"),
            Await(x) => load(format!("X{x} + 0")),
            AwaitView(x) => load(format!("{{Abs V{x}}}")),
            AreEqual(x, y) => load(truth(format!("X{x} == X{y}"))),
            IsDet(x) => load(truth(format!("{{IsDet X{x}}}"))),
            WaitOr(x, y) => format!("{{WaitOr X{x} X{y}}}"),
            WaitNeeded(x) => format!("{{WaitNeeded X{x}}}"),
            IsNeeded(x) => load(truth(format!("{{IsNeeded X{x}}}"))),
            Carry(x) => format!("{{Assign K X{x}}}"),
            IsCarriedDet => load(truth("{IsDet @K}".into())),
            Send(message) => format!("{{Send P {message}}}"),
            Receive => load("S.1 + 0".into()),
            Lock(index) => format!("lock L{index} then skip"),
            Unlock(_) => "end".into(),
            Show => format!("{{Show {thread}#{old}}}"),
            ShowVariable(x) => format!("{{Show X{x}}}"),
            Browse(x) => format!("{{Browse X{x}}}"),
            Delay => "{Delay 5}".into(),
            Exit => "{Application.exit 7}".into(),
        };
        text = text + " " + &statement;
    }
    let registers: Vec<String> = (0..=register).map(|index| format!("R{index}")).collect();
    format!("local {} in {text} end", registers.join(" "))
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Thread {
    position: usize,
    register: u8,
    is_sleeping: bool,
    /// What it has read from the cell of `Carry`, and has yet to test.
    carried: Option<Option<usize>>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct State {
    threads: Vec<Thread>,
    /// The variable that stands for each.
    aliases: [usize; VARIABLES],
    values: [Option<u8>; VARIABLES],
    needed: [bool; VARIABLES],
    places: [Option<u8>; PLACES],
    carried: Option<usize>,
    first_message: Option<u8>,
    locks: [bool; LOCKS],
    browsed: Vec<usize>,
    output: String,
    has_second_unit: bool,
    status: Option<i32>,
}

impl State {
    fn value(&self, variable: usize) -> Option<u8> {
        self.values[self.aliases[variable]]
    }

    fn is_needed(&self, variable: usize) -> bool {
        self.needed[self.aliases[variable]] || self.value(variable).is_some()
    }

    /// A step that waits, if it is the first to need any of these.
    fn need(mut self, variables: &[usize]) -> Option<Self> {
        let is_new = variables.iter().any(|variable| !self.is_needed(*variable));
        variables.iter().for_each(|variable| self.needed[self.aliases[*variable]] = true);
        is_new.then_some(self)
    }

    /// Says whether it has failed.
    fn bind(&mut self, variable: usize, value: u8) -> bool {
        *self.values[self.aliases[variable]].get_or_insert(value) != value
    }

    fn alias(&mut self, left: usize, right: usize) -> bool {
        let (from, into) = (self.aliases[left], self.aliases[right]);
        if self.values[from].is_some_and(|value| self.bind(into, value)) {
            return true;
        }
        self.needed[into] |= self.needed[from];
        self.aliases = self.aliases.map(|alias| if alias == from { into } else { alias });
        false
    }

    fn print(&mut self, variable: usize) {
        self.output += &self.value(variable).map_or("_\n".into(), |value| format!("{value}\n"));
    }

    fn flush(&mut self, is_over: bool) {
        while self.browsed.first().is_some_and(|variable| is_over || self.value(*variable).is_some()) {
            let variable = self.browsed.remove(0);
            self.print(variable);
        }
    }

    /// Nothing if the thread is blocked.
    fn step(&self, thread: usize, operation: Operation) -> Option<Self> {
        use Operation::*;
        let mut next = self.clone();
        let mut register = self.threads[thread].register;
        match operation {
            Read(place) => register = self.places[place].unwrap_or(0),
            Write(place, amount) => next.places[place] = Some(register + amount),
            Swap(place, new) => register = next.places[place].replace(new).unwrap_or(0),
            HasEntry => register = self.places[3].is_some().into(),
            Remove => next.places[3] = None,
            TryBind(x, value) => register = next.bind(x, value).into(),
            TryAlias(x, y) => register = next.alias(x, y).into(),
            Bind(x, value) => next.status = next.bind(x, value).then_some(1),
            Await(x) | AwaitView(x) => match self.value(x) {
                Some(value) => register = value,
                None => return next.need(&[x]),
            },
            AreEqual(x, y) if self.aliases[x] == self.aliases[y] => register = 1,
            AreEqual(x, y) => match self.value(x).zip(self.value(y)) {
                Some((left, right)) => register = (left == right).into(),
                None => return next.need(&[x, y]),
            },
            IsDet(x) => register = self.value(x).is_some().into(),
            WaitOr(x, y) if self.value(x).or(self.value(y)).is_none() => return next.need(&[x, y]),
            WaitNeeded(x) if !self.is_needed(x) => return None,
            WaitOr(..) | WaitNeeded(_) => {}
            IsNeeded(x) => register = self.is_needed(x).into(),
            Carry(x) => next.carried = Some(x),
            IsCarriedDet => match next.threads[thread].carried.take() {
                Some(carried) => register = carried.is_none_or(|x| self.value(x).is_some()).into(),
                None => {
                    next.threads[thread].carried = Some(self.carried);
                    return Some(next);
                }
            },
            Send(message) => _ = next.first_message.get_or_insert(message),
            Receive => register = self.first_message?,
            Lock(index) if self.locks[index] => return None,
            Lock(index) | Unlock(index) => next.locks[index] ^= true,
            Show => {
                next.flush(false);
                next.output += &format!("{thread}#{register}\n");
            }
            ShowVariable(x) => {
                next.flush(false);
                next.print(x);
            }
            Browse(x) => next.browsed.push(x),
            Delay => next.threads[thread].is_sleeping ^= true,
            Exit => next.status = Some(7),
        }
        let thread = &mut next.threads[thread];
        (thread.position, thread.register) = (thread.position + usize::from(!thread.is_sleeping), register);
        Some(next)
    }
}
