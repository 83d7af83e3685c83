//! The widget tree behind `QTk` and `Tk`. It is the truth about a program's windows: a page only shows it.
//!
//! The modules in Oz (`oz/Widgets.oz`, `oz/QTk.oz`, `oz/Tk.oz`) own what is a value of the program: handles,
//! actions and their threads. All else is plain data here, which any OS thread may read under one lock.
//!
//! | files | what they are |
//! | --- | --- |
//! | `term`, `refusal`, `colour`, `picture`, `pattern` | plain values |
//! | `tree`, `kinds`, `options` | the nodes, and which options each takes |
//! | `values`, `layout`, `text`, `canvas`, `images`, `events`, `dialog`, `commands`, `raw` | what a program asks of them |
//! | `input`, `view` | what a page says, and what it is told |
//! | `desktop`, `browsed`, `calls` | the tree among threads, the Browser's window, and the built-ins |

mod browsed;
pub(super) mod calls;
mod canvas;
mod colour;
mod commands;
mod desktop;
mod dialog;
mod events;
mod images;
mod input;
mod kinds;
mod layout;
mod options;
mod pattern;
mod picture;
mod raw;
mod refusal;
mod term;
mod text;
mod tree;
mod values;
mod view;

pub use desktop::{Desktop, Display, Windows};
pub use view::{Changes, View};

/// The source of the module that starts the threads in which actions run.
pub const ACTIONS_SOURCE: &str = "<library>/Widgets.oz";
