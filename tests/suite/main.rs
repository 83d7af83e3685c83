//! The tests that use ozflow from outside. They share one binary, because linking is slow.

mod advice;
mod brakes;
mod command_line;
mod compiler;
mod complexity;
mod conformance;
mod documentation;
mod editors;
mod embedding;
mod engines;
mod examples;
mod exceptions;
mod exploration;
mod files;
mod floors;
mod formatting;
mod frames;
mod fuzz;
mod generated;
mod guests;
mod input_output;
mod interleavings;
mod kernel_form;
mod language;
mod language_server;
mod library;
mod limits;
#[cfg(target_os = "linux")]
mod memory;
#[cfg(unix)]
mod mozart;
mod native;
mod native_library;
mod paragraphs;
mod pickles;
mod platforms;
mod printing;
#[cfg(unix)]
mod processes;
mod released;
mod repl;
mod schedules;
mod search;
mod spaces;
mod stacks;
mod stress;
mod support;
mod suspension;
mod tour;
mod trace;
mod windows;
