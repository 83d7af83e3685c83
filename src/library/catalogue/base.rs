//! Mozart's base environment: the names that its compiler has in scope without an import.

use super::{alias, module};

/// Their aliases belong to it too. `Kernel` is among them so that the printed kernel form compiles.
const BASE_MODULES: &str = "Array Atom BitArray BitString Bool ByteString Cell Char Chunk Class Coders
    CompactByteString CompactString Dictionary Exception Float Functor Int Kernel List Literal Lock Loop Name
    Number Object Port Procedure Record String Thread Time Tuple Unit Value VirtualByteString VirtualString
    WeakDictionary";

/// For a library name outside the base environment, the module to import, and its field if it is an alias.
pub fn import_for(name: &str) -> Option<(&'static str, Option<&'static str>)> {
    let (module, field) = match alias(name) {
        Some((module, field)) => (module, Some(field)),
        None => (module(name)?.name, None),
    };
    BASE_MODULES.split_ascii_whitespace().all(|base| base != module).then_some((module, field))
}
