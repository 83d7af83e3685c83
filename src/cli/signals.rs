//! Ctrl-C, Ctrl-Z and `kill`, as the system knows them, and deadlines.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::thread;
use std::time::Duration;

/// Does something after a time, on a thread of its own.
pub fn after(time: Duration, action: impl FnOnce() + Send + 'static) {
    let wait = move || {
        thread::sleep(time);
        action();
    };
    thread::Builder::new().spawn(wait).ok();
}

/// Calls the handler for each Ctrl-C, on a thread of its own.
#[cfg(unix)]
pub fn on_ctrl_c(mut handler: impl FnMut() + Send + 'static) {
    let Ok(mut signals) = signal_hook::iterator::Signals::new::<_, i32>([]) else { return };
    let handle = signals.handle();
    let wait = move || signals.forever().for_each(|_| handler());
    // If nothing can listen, Ctrl-C still ends the process: the signal is taken over last.
    if thread::Builder::new().name("ozflow ctrl-c".into()).spawn(wait).is_ok() {
        handle.add_signal(signal_hook::consts::SIGINT).ok();
    }
}

/// On Windows it is an event of the console.
#[cfg(windows)]
pub fn on_ctrl_c(handler: impl FnMut() + Send + 'static) {
    static HANDLERS: parking_lot::Mutex<Vec<Box<dyn FnMut() + Send>>> = parking_lot::Mutex::new(Vec::new());
    HANDLERS.lock().push(Box::new(handler));
    // It takes only the first that it is given.
    ctrlc::set_handler(|| HANDLERS.lock().iter_mut().for_each(|handler| handler())).ok();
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
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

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
