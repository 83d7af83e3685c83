//! From bytecode to Cranelift's form, in one pass that follows what is [known](state) along each path.
//!
//! An instruction is a few *attempts*, one for each case that its notes have seen. An attempt checks what it
//! needs, and a check that fails leads to the next attempt. After the last comes the interpreter. What a check
//! has shown is remembered, so it is made once.
//!
//! Nothing is loaded or allocated before it is needed. So a float, a message, a closure, a cell or a variable
//! that never leaves the translated code, inlined calls included, never exists at all.
//!
//! | part | is about |
//! | --- | --- |
//! | [`state`], [`sort`] | what is known, and the checks that show it |
//! | [`paths`], [`merge`], [`loops`] | how paths part and meet |
//! | [`objects`], [`exits`], [`exceptions`], [`runtime`] | allocating, departing, catching, and calling helpers |
//! | [`threads`] | starting them, sending to them, and waiting for them |
//! | [`drafts`] | the version that makes a stream in private |
//! | [`instructions`] | which of the rest translates each instruction |

/// Adds an instruction to the current path.
macro_rules! ins {
    ($translator:expr) => {
        cranelift_codegen::cursor::Cursor::at_bottom(
            cranelift_codegen::cursor::FuncCursor::new(&mut $translator.function),
            $translator.path.block,
        )
        .ins()
    };
}

mod binding;
mod calls;
mod conventions;
mod data;
mod dispatch;
mod drafts;
mod exceptions;
mod exits;
mod instructions;
mod locks;
mod loops;
mod merge;
mod numbers;
mod objects;
mod paths;
mod patterns;
mod records;
mod runtime;
mod selection;
mod sort;
mod state;
mod threads;

pub use conventions::Conventions;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Function, InstBuilder, MemFlagsData, Signature};

use super::Order;
use super::catching::Passage;
use super::departure::Departure;
use super::profile::Seen;
use super::version::Mode;
use crate::store::Value;
use crate::vm::Pace;
use crate::vm::bytecode::{CLOSURE_CAPTURES, FIRST_REGISTER, Op, Reg};
use crate::vm::code::{Address, Excerpt};
use paths::{Ended, Flow, Path};
use state::{FrameState, Known, State};

/// Beyond these, compiling would take longer than it is likely to save.
const MOST_INSTRUCTIONS: usize = 3000;
const MOST_SLOTS: u32 = 400;
const MOST_ARGUMENTS: u32 = 32;

/// Aligned, and known to be there.
const MEMORY: MemFlagsData = MemFlagsData::trusted();

/// What machine code holds the addresses of.
#[derive(Default)]
#[expect(clippy::vec_box, reason = "the addresses must stay as the lists grow")]
pub struct Belongings {
    departures: Vec<Box<Departure>>,
    excerpts: Vec<Box<Excerpt>>,
    passages: Vec<Box<Passage>>,
}

struct Translator {
    function: Function,
    conventions: Conventions,
    belongings: Belongings,
    order: Order,
    pace: Pace,
    /// Whether notes are trusted.
    guesses: bool,
    /// The call that is being translated, after those that it is inlined into.
    activations: Vec<Activation>,
    /// The instruction in hand, and what has been seen there.
    at: Address,
    seen: Seen,
    path: Path,
    /// Where the checks of the attempt in hand have failed.
    misses: paths::Misses,
    /// Shared by all departures.
    departing: Option<ir::Block>,
    objects_made: u32,
    /// Instructions so far, each counted as often as it was translated.
    translated: usize,
    is_refused: bool,
}

/// One pass over one routine.
struct Activation {
    entry: Address,
    /// How many frames its paths have.
    depth: usize,
    /// By instruction, the paths that lead there.
    arrivals: Vec<Vec<Path>>,
    /// The paths that call the routine again as their last act.
    repeats: Vec<Path>,
    /// The paths that have returned, with the result in their newest frame.
    returns: Vec<Path>,
    may_repeat: bool,
}

/// Nothing for a routine that is too large, or has no such version.
pub fn routine(order: Order, pace: Pace, conventions: Conventions) -> Option<(Function, Belongings)> {
    let (Order { entry, mode }, routine) = (order, order.entry.routine());
    if entry.frame_size() > MOST_SLOTS || routine.arity > MOST_ARGUMENTS || !has_version(entry, mode) {
        return None;
    }
    let (function, block, parameters) =
        conventions::start(Conventions::of_routines(mode.passed(routine.arity)));
    let mut translator = Translator {
        function,
        conventions,
        belongings: Belongings::default(),
        order,
        pace,
        guesses: order.version().may_guess(),
        activations: Vec::new(),
        at: entry.next(),
        seen: Seen::ANYTHING,
        path: Path { block, is_cold: false, state: State::default() },
        misses: paths::Misses::default(),
        departing: None,
        objects_made: 0,
        translated: 0,
        is_refused: false,
    };
    translator.whole_routine(&parameters);
    (!translator.is_refused).then_some((translator.function, translator.belongings))
}

/// A routine that takes no private result would have to fill a hole before its first instruction, where it has no
/// way to depart. The interpreter makes that call.
fn has_version(entry: Address, mode: Mode) -> bool {
    mode != Mode::Filling || entry.routine().takes_none
}

impl Translator {
    /// The parameters are the closure and the arguments.
    fn whole_routine(&mut self, parameters: &[ir::Value]) {
        let Order { entry, mode } = self.order;
        let mut arguments: Vec<Known> = parameters[1..].iter().copied().map(Known::Word).collect();
        let mut result = Known::NONE;
        match mode {
            Mode::Returning => arguments.push(Known::NONE),
            Mode::Filling => {
                arguments[parameters.len() - 2] = Known::AnyHole(parameters[parameters.len() - 1])
            }
            Mode::Binding => {}
            Mode::Drafting => {
                result = self.new_variable();
                arguments.push(result);
            }
        }
        let closure = Known::Word(parameters[0]);
        arguments.extend(self.captures(closure, entry));
        self.push_frame(entry, closure, &arguments, result);
        self.spend_fuel();
        for path in self.body(entry) {
            self.resume(path);
            let result = self.word(self.path.state.top().result);
            self.pay_for_inlined_calls();
            ins!(self).return_(&[result]);
        }
    }

    fn captures(&self, closure: Known, entry: Address) -> Vec<Known> {
        let count = (entry.routine().parameters - entry.routine().arity) as usize;
        (0..count).map(|index| self.field(closure, 0, 1 + CLOSURE_CAPTURES + index)).collect()
    }

    /// `parameters` are the arguments, and then what the closure captured.
    fn push_frame(&mut self, entry: Address, closure: Known, parameters: &[Known], result: Known) {
        let mut registers = vec![None; entry.frame_size() as usize];
        for (register, parameter) in registers[FIRST_REGISTER as usize..].iter_mut().zip(parameters) {
            *register = Some(*parameter);
        }
        self.path.state.frames.push(FrameState { entry, resume: None, closure, result, registers });
        if let Some(last) = entry.routine().arity.checked_sub(1)
            && parameters[last as usize] == Known::NONE
            && !entry.routine().takes_none
        {
            let variable = self.new_variable();
            self.path.state.top_mut().result = variable;
            self.set(FIRST_REGISTER + last, variable);
        }
    }

    /// Translates the routine of the newest frame from its start, and gives the paths that return.
    fn body(&mut self, entry: Address) -> Vec<Path> {
        let caller = (self.at, self.seen);
        let arrivals = entry.instructions().map(|_| Vec::new()).collect();
        self.activations.push(Activation {
            entry,
            depth: self.path.state.frames.len(),
            arrivals,
            repeats: Vec::new(),
            returns: Vec::new(),
            may_repeat: true,
        });
        self.sweep();
        self.close_loops();
        (self.at, self.seen) = caller;
        self.activations.pop().map_or(Vec::new(), |activation| activation.returns)
    }

    /// Jumps go only forward, so all the paths to an instruction are there when its turn comes.
    fn sweep(&mut self) {
        let entry = self.activation().entry;
        self.go_to(entry.next()).ok();
        for at in entry.instructions() {
            let arrivals = std::mem::take(&mut self.activation().arrivals[at.index() as usize]);
            self.translated += usize::from(!arrivals.is_empty());
            self.is_refused |= self.translated > MOST_INSTRUCTIONS;
            if arrivals.is_empty() || self.is_refused {
                continue;
            }
            (self.at, self.seen) = (at, self.seen_at(at));
            // An inlined test often returns a constant, and then that path needs no second test.
            let is_decided = |path: &Path| match *at.op() {
                Op::If { a, .. } => matches!(path.state.get(a), Known::Constant(_)),
                _ => false,
            };
            let (decided, others): (Vec<Path>, Vec<Path>) = arrivals.into_iter().partition(is_decided);
            for paths in decided.into_iter().map(|path| vec![path]).chain([others]) {
                if self.meet_at(at, paths).is_ok() {
                    self.instruction().ok();
                }
            }
        }
    }

    fn activation(&mut self) -> &mut Activation {
        self.activations.last_mut().expect("instructions are translated within a body")
    }

    fn seen_at(&self, at: Address) -> Seen {
        let noted = at.entry().routine().heat.profile.get().map(|notes| notes[at.index() as usize].seen());
        let is_blind = self.pace == Pace::AfterCalls(0);
        noted.filter(|seen| self.guesses && (seen.is_reached || !is_blind)).unwrap_or(Seen::ANYTHING)
    }

    fn get(&self, register: Reg) -> Known {
        self.path.state.get(register)
    }

    fn set(&mut self, register: Reg, known: Known) {
        self.path.state.top_mut().registers[register as usize] = Some(known);
    }

    /// Gives up on the whole routine.
    fn refuse<T>(&mut self) -> Flow<T> {
        self.is_refused = true;
        Err(Ended)
    }

    fn number(&mut self, bits: u64) -> ir::Value {
        ins!(self).iconst(I64, bits as i64)
    }

    fn constant(&mut self, value: Value) -> ir::Value {
        self.number(value.bits())
    }

    fn import(&mut self, signature: Signature) -> ir::SigRef {
        let known = self.function.dfg.signatures.iter().find(|(_, known)| **known == signature);
        known.map(|(reference, _)| reference).unwrap_or_else(|| self.function.import_signature(signature))
    }
}
