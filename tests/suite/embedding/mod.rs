//! The Rust interface, used as a host program uses it.

mod entries;
mod functions;
#[cfg(target_os = "linux")]
mod leaks;
mod lifetime;
mod streams;
mod values;
mod variables;

use crate::support::Output;
use ozflow::{Builder, Runtime, Value};

/// With a small nursery, so that values move while the host holds them.
fn builder() -> Builder {
    Runtime::builder().workers(2).nursery(16 << 10)
}

fn runtime() -> Runtime {
    builder().build().unwrap()
}

fn evaluate(runtime: &Runtime, text: &str) -> Value {
    runtime.feed(text).unwrap().wait().unwrap()
}

// The examples are compiled in, so that they are tested however the tests are built. Each has its test.
#[expect(dead_code, reason = "its `main` reads the command line")]
#[path = "../../../examples/embed_stream.rs"]
mod embed_stream;
#[path = "../../../examples/late_binding.rs"]
mod late_binding;
