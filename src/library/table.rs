//! The one table of all built-ins. No built-in imports it: each runtime is handed its [`signatures`].

use super::builtin::Builtin;
use super::{base, constraints, follow, host, objects, pickle, spaces, state, support, system, widgets};
use crate::store::{Kind, Value};

/// One entry for each file that declares built-ins.
#[rustfmt::skip]
const FILES: &[&[Builtin]] = &[
    base::bits::BUILTINS,
    base::bytes::BUILTINS,
    base::character::BUILTINS,
    base::coders::BUILTINS,
    base::control::BUILTINS,
    base::float::BUILTINS,
    base::literal::BUILTINS,
    base::number::BUILTINS,
    base::record::BUILTINS,
    base::string::BUILTINS,
    base::system::BUILTINS,
    base::value::BUILTINS,
    base::words::BUILTINS,
    constraints::agenda::BUILTINS,
    constraints::distribution::BUILTINS,
    constraints::functions::BUILTINS,
    constraints::sums::BUILTINS,
    constraints::symbolic::BUILTINS,
    constraints::variables::BUILTINS,
    follow::BUILTINS,
    host::BUILTINS,
    objects::calls::BUILTINS,
    objects::definition::BUILTINS,
    pickle::calls::BUILTINS,
    spaces::calls::BUILTINS,
    state::array::BUILTINS,
    state::cell::BUILTINS,
    state::chunk::BUILTINS,
    state::dictionary::BUILTINS,
    state::lock::BUILTINS,
    state::port::BUILTINS,
    state::weak::BUILTINS,
    support::BUILTINS,
    system::application::BUILTINS,
    system::compiler::BUILTINS,
    system::folders::BUILTINS,
    system::functor::BUILTINS,
    system::locate::BUILTINS,
    system::open::BUILTINS,
    system::os::BUILTINS,
    system::process::BUILTINS,
    system::property::BUILTINS,
    system::thread::BUILTINS,
    system::time::BUILTINS,
    system::transfer::BUILTINS,
    widgets::calls::BUILTINS,
];

const COUNT: usize = {
    let (mut count, mut file) = (0, 0);
    while file < FILES.len() {
        count += FILES[file].len();
        file += 1;
    }
    count
};

pub(super) static TABLE: [&Builtin; COUNT] = {
    let mut table = [&FILES[0][0]; COUNT];
    let (mut filled, mut file) = (0, 0);
    while file < FILES.len() {
        let mut index = 0;
        while index < FILES[file].len() {
            table[filled + index] = &FILES[file][index];
            index += 1;
        }
        filled += index;
        file += 1;
    }
    table
};

/// Each built-in's name and arity, in the order of the table.
pub fn signatures() -> impl Iterator<Item = (&'static str, usize)> {
    TABLE.iter().map(|builtin| (builtin.name, builtin.arity()))
}

/// The index in the table and the entry, if this resolved value is a built-in.
#[inline]
pub fn builtin_of(value: Value) -> Option<(usize, &'static Builtin)> {
    let index = value.as_object(Kind::Builtin)?.get(0).as_small()? as usize;
    Some((index, TABLE.get(index)?))
}
