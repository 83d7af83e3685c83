//! Interned atoms.
//!
//! The table belongs to the process and never shrinks. No program can observe that runtimes share it,
//! because atoms are ordered by their text.

use std::cell::Cell;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::sync::plain::{DashMap, LazyLock};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Atom(u32);

struct Table {
    texts: boxcar::Vec<&'static str>,
    atoms: DashMap<&'static str, Atom, FxBuildHasher>,
}

/// The texts of the constants below, in their order.
const PREDEFINED: [&str; 4] = ["nil", "|", "#", ""];

static TABLE: LazyLock<Table> = LazyLock::new(|| Table {
    texts: PREDEFINED.into_iter().collect(),
    atoms: PREDEFINED.into_iter().zip((0..).map(Atom)).collect(),
});

const RECENT_ATOMS: usize = 512;

thread_local! {
    /// Reading the table writes to its locks, which all cores share.
    static RECENT: [Cell<Option<(&'static str, Atom)>>; RECENT_ATOMS] =
        const { [const { Cell::new(None) }; RECENT_ATOMS] };
}

impl Atom {
    pub const NIL: Self = Self(0);
    pub const CONS: Self = Self(1);
    pub const PAIR: Self = Self(2);
    pub const EMPTY: Self = Self(3);

    pub fn new(text: &str) -> Self {
        let slot = FxBuildHasher.hash_one(text) as usize % RECENT_ATOMS;
        if let Some((own, atom)) = RECENT.with(|recent| recent[slot].get())
            && own == text
        {
            return atom;
        }
        let atom = Self::intern(text);
        RECENT.with(|recent| recent[slot].set(Some((atom.text(), atom))));
        atom
    }

    fn intern(text: &str) -> Self {
        if let Some(atom) = TABLE.atoms.get(text) {
            return *atom;
        }
        super::interned::note_entry(text.len());
        let text: &'static str = String::from(text).leak();
        *TABLE.atoms.entry(text).or_insert_with(|| Self(TABLE.texts.push(text) as u32))
    }

    pub fn text(self) -> &'static str {
        TABLE.texts[self.0 as usize]
    }

    pub(super) const fn index(self) -> u32 {
        self.0
    }

    pub(super) const fn from_index(index: u32) -> Self {
        Self(index)
    }
}

/// The atom with this text as a `Value`, interned once for each place that names it.
macro_rules! atom {
    ($text:literal) => {{
        static ATOM: $crate::sync::plain::LazyLock<$crate::store::Atom> =
            $crate::sync::plain::LazyLock::new(|| $crate::store::Atom::new($text));
        $crate::store::Value::atom(*ATOM)
    }};
}

pub(crate) use atom;
