//! What a thread in a space may do to the world outside: read it, print and send in order, and nothing else.

use crate::library::call::Call;
use crate::library::errors;
use crate::library::patience::await_permit;
use crate::library::stop::Stop;
use crate::store::{Atom, Home, Kind, Mutator, Object, TOP_LEVEL, Value, atom};

/// What becomes of a built-in that is called in a space.
#[derive(Clone, Copy)]
pub enum Standing {
    /// It does nothing outside, or sees to that itself.
    Free,
    /// It shows outside, so it waits for the branches to its left in a parallel search.
    InOrder,
    /// It raises `kernel(globalState Which)`.
    Refused(&'static str),
}

use Standing::{Free, InOrder, Refused};

/// The first of these beginnings that a built-in's name has decides.
const STANDINGS: &[(Standing, &[&str])] = &[
    (Free, &["OS.time", "OS.gmTime", "OS.localTime", "OS.randLimits", "OS.getEnv", "OS.getPID", "OS.getCWD"]),
    (InOrder, &["System.show", "System.print", "Browser.", "Inspector.", "OS.rand", "OS.srand"]),
    (InOrder, &["Application.exit", "Kernel.failLate"]),
    (
        Refused("io"),
        &["OS.", "Time.alarm", "Time.delay", "Pickle.", "Widgets.", "Linker.locate", "Linker.read"],
    ),
    (
        Refused("io"),
        &["Linker.dump", "Kernel.open", "Kernel.read", "Kernel.unread", "Kernel.isAtEnd", "Kernel.seek"],
    ),
    (
        Refused("io"),
        &["Kernel.end", "Kernel.compile", "Kernel.runApplication", "Kernel.callHost", "Kernel.resume"],
    ),
    (Refused("putProperty"), &["Property.put"]),
    (Refused("weakDictionary"), &["WeakDictionary.new", "WeakDictionary.close", "System.postmortem"]),
];

impl Standing {
    pub const fn of(builtin: &str) -> Self {
        let mut row = 0;
        while row < STANDINGS.len() {
            let (standing, mut beginnings) = STANDINGS[row];
            while let [first, rest @ ..] = beginnings {
                if starts_with(builtin.as_bytes(), first.as_bytes()) {
                    return standing;
                }
                beginnings = rest;
            }
            row += 1;
        }
        Free
    }

    #[inline(always)]
    pub fn check(self, call: &mut Call) -> Result<(), Stop> {
        match self {
            InOrder if call.is_in_space() => await_permit(call),
            Refused(which) if call.is_in_space() => Err(call.global_state(which)),
            _ => Ok(()),
        }
    }
}

const fn starts_with(text: &[u8], beginning: &[u8]) -> bool {
    match (text, beginning) {
        (_, []) => true,
        ([a, text @ ..], [b, beginning @ ..]) => *a == *b && starts_with(text, beginning),
        _ => false,
    }
}

impl Call<'_> {
    #[cold]
    fn global_state(&mut self, which: &str) -> Stop {
        Stop::Raise(errors::kernel(self, &[atom!("globalState"), Value::atom(Atom::new(which))]))
    }

    /// Raises unless the object is at home where the running thread is.
    #[inline(always)]
    pub fn may_change(&mut self, object: Object) -> Result<(), Stop> {
        if self.owns(object) || !self.is_in_space() {
            return Ok(());
        }
        Err(self.global_state(match object.value().kind() {
            Some(Kind::Cell) => "cell",
            Some(Kind::Array) => "array",
            Some(Kind::Dictionary) => "dict",
            Some(Kind::Instance) => "object",
            Some(Kind::Lock) => "lock",
            Some(Kind::Thread) => "thread",
            _ => "weakDictionary",
        }))
    }

    /// Does `deliver` in that home, with the message as the running thread sees it. A thread at the top level need
    /// not look the home up.
    #[inline(always)]
    pub fn send_to<T>(
        &mut self,
        home: impl FnOnce() -> Home,
        message: Value,
        deliver: impl FnOnce(&mut Self, Value) -> T,
    ) -> Result<T, Stop> {
        if self.is_in_space() { self.send_out(home(), message, deliver) } else { Ok(deliver(self, message)) }
    }

    #[inline(never)]
    fn send_out<T>(
        &mut self,
        home: Home,
        message: Value,
        deliver: impl FnOnce(&mut Self, Value) -> T,
    ) -> Result<T, Stop> {
        if home == TOP_LEVEL {
            await_permit(self)?;
        }
        let message = take_out(self, message, home)?;
        let inside = self.move_to(home);
        let result = deliver(self, message);
        self.move_to(inside);
        Ok(result)
    }
}

/// The value as the running thread sees it, for its own home or an outer one.
#[inline(never)]
pub fn take_out(heap: &mut Mutator, value: Value, home: Home) -> Result<Value, Stop> {
    heap.export(value, home).or_else(|culprits| {
        let culprits = heap.list(culprits);
        errors::raise_kernel(heap, &[atom!("spaceSituatedness"), culprits])
    })
}
