//! Ctrl-C, Ctrl-Z and `kill`, as the system knows them, and deadlines.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;
use std::{io, thread};

use signal_hook::consts::SIGINT;

/// Does something after a time, on a thread of its own.
pub fn after(time: Duration, action: impl FnOnce() + Send + 'static) {
    let wait = move || {
        thread::sleep(time);
        action();
    };
    thread::Builder::new().spawn(wait).ok();
}

/// Calls the handler for each Ctrl-C, on a thread of its own.
pub fn on_ctrl_c(handler: impl FnMut() + Send + 'static) {
    // If nothing can listen, Ctrl-C still ends the process: the signal is taken over last.
    listen(thread::Builder::new().name("ozflow ctrl-c".into()), handler).ok();
}

#[cfg(unix)]
fn listen(thread: thread::Builder, mut handler: impl FnMut() + Send + 'static) -> io::Result<()> {
    let mut signals = signal_hook::iterator::Signals::new::<_, i32>([])?;
    let handle = signals.handle();
    thread.spawn(move || signals.forever().for_each(|_| handler()))?;
    handle.add_signal(SIGINT)
}

/// On Windows a signal can set a flag, but wakes nobody.
#[cfg(not(unix))]
fn listen(thread: thread::Builder, mut handler: impl FnMut() + Send + 'static) -> io::Result<()> {
    use std::sync::atomic::Ordering;

    const GLANCE: Duration = Duration::from_millis(25);
    let flag = Arc::<AtomicBool>::default();
    let was_pressed = flag.clone();
    thread.spawn(move || {
        loop {
            thread::sleep(GLANCE);
            // Relaxed: it guards nothing.
            if was_pressed.swap(false, Ordering::Relaxed) {
                handler();
            }
        }
    })?;
    signal_hook::flag::register(SIGINT, flag).map(drop)
}

/// A signal that is to end the process.
#[derive(Clone, Copy)]
pub struct Termination(i32);

impl Termination {
    /// Ends it by that signal, so that its parent can tell.
    pub fn now(self) {
        signal_hook::low_level::emulate_default_handler(self.0).ok();
    }
}

/// Hands the first such signal to the handler, on a thread of its own. While `is_tidy`, one ends the process at once.
#[cfg(unix)]
pub fn on_termination(is_tidy: Arc<AtomicBool>, handler: impl FnOnce(Termination) + Send + 'static) {
    use signal_hook::consts::{SIGHUP, SIGQUIT, SIGTERM};

    let Ok(mut signals) = signal_hook::iterator::Signals::new::<_, i32>([]) else { return };
    let handle = signals.handle();
    let wait = move || signals.forever().next().map(Termination).map(handler);
    // If nothing can listen, the signals keep their usual effect.
    if thread::Builder::new().name("ozflow signals".into()).spawn(wait).is_ok() {
        for signal in [SIGTERM, SIGHUP, SIGINT, SIGQUIT] {
            let taken = handle.add_signal(signal);
            taken
                .and_then(|()| signal_hook::flag::register_conditional_default(signal, is_tidy.clone()))
                .ok();
        }
    }
}

/// Windows ends a process without a signal.
#[cfg(not(unix))]
pub fn on_termination(_: Arc<AtomicBool>, _: impl FnOnce(Termination) + Send + 'static) {}

/// Stops the process as Ctrl-Z does, and returns when the shell lets it go on.
#[cfg(unix)]
pub fn stop_process() {
    signal_hook::low_level::raise(signal_hook::consts::SIGTSTP).ok();
}
