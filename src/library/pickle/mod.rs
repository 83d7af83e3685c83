//! Pickles: values as bytes that any later release can load. `docs/pickles.md` defines the format.
//!
//! | module | its job |
//! | --- | --- |
//! | [`defect`], [`wire`], [`envelope`] | numbers and texts as bytes, inside a mark, a version and a checksum |
//! | [`code`] | procedures in the kernel language |
//! | [`identities`] | which name, chunk, procedure or class is which, in every process |
//! | [`save`], [`load`] | values, without recursion |
//! | [`files`], [`calls`] | reading and replacing files, and the module `Pickle` |

pub(super) mod calls;
mod code;
pub(super) mod defect;
pub(super) mod envelope;
pub(super) mod files;
pub(super) mod identities;
pub(super) mod load;
mod save;
mod wire;
