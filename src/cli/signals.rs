//! Ctrl-C and Ctrl-Z, as the system knows them.

use std::{io, thread};

use signal_hook::consts::SIGINT;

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
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, Ordering};

    const GLANCE: std::time::Duration = std::time::Duration::from_millis(25);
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

/// Stops the process as Ctrl-Z does, and returns when the shell lets it go on.
#[cfg(unix)]
pub fn stop_process() {
    signal_hook::low_level::raise(signal_hook::consts::SIGTSTP).ok();
}
