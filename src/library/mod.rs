//! The built-ins, written once for both engines, and the library modules that are written in Oz.
//!
//! Imports run one way, from the last of these rows to the first. So files in here import from each
//! other, and leave the names that this file exports to the rest of the crate.
//!
//! | files | what they are |
//! | --- | --- |
//! | `dialect`, `stop`, `errors`, `procedures`, `patience`, `equality`, `device`, `print`, `console`, `system::world` | what needs no call |
//! | `call`, `fault`, `params`, `lists`, `bulk`, `text`, `builtin` | what a built-in is given, and how it is declared |
//! | `base`, `state`, `objects`, `pickle`, `system`, `widgets`, `operators` and the rest | the built-ins; `base` has those on stateless values |
//! | `table`, [`catalogue`] | which built-ins and names exist |

mod base;
mod bookmarks;
mod builtin;
mod bulk;
mod call;
pub mod catalogue;
mod compilation;
mod console;
mod constraints;
mod device;
mod dialect;
mod equality;
mod errno;
pub mod errors;
mod fault;
mod follow;
mod host;
mod lists;
mod loader;
pub mod objects;
mod operators;
mod params;
mod patience;
mod pickle;
pub mod print;
mod procedures;
pub mod records;
mod spaces;
pub mod state;
mod stop;
mod support;
mod system;
mod table;
mod text;
pub mod widgets;

#[cfg(native)]
pub use state::send_at_top_level;

/// The slots of the library's objects that machine code reads and writes by itself, and what a lock's hold.
#[cfg(native)]
pub mod slots {
    pub use super::objects::class::METHODS as CLASS_METHODS;
    pub use super::objects::instance::{
        ATTRIBUTES as INSTANCE_ATTRIBUTES, FIRST_MEMBER as INSTANCE_FIRST_MEMBER, METHODS as INSTANCE_METHODS,
    };
    pub use super::state::array::{FIRST_ITEM as ARRAY_FIRST_ITEM, LOW as ARRAY_LOW};
    pub use super::state::cell::CONTENT as CELL_CONTENT;
    pub use super::state::turn::{
        FREE as LOCK_FREE, HELD as LOCK_HELD, OWNER as LOCK_OWNER, STATE as LOCK_STATE,
    };
}

#[cfg(native)]
pub use base::character::latin_1_values;
pub use builtin::Builtin;
pub use call::{Call, Host, Services};
pub use compilation::{Compilation, Compiled, Evaluator};
pub use console::{Columns, Viewer};
pub use dialect::Dialect;
pub use loader::{LoadError, Loader};
pub use operators::primitive;
pub use pickle::files::{Content, is_pickle, replace};
pub use procedures::procedure_arity;
pub use state::item_slot;
pub use state::turn::Lock;
pub use stop::Stop;
pub use system::locate::{SYSTEM_MODULES, system_name};
pub use system::search::Search;
pub use system::sleepers::Sleepers;
pub use system::thread::{is_termination, termination};
pub use system::urls::local_path;
pub use table::{builtin_of, signatures};

#[cfg(all(test, not(feature = "loom")))]
mod tests;
