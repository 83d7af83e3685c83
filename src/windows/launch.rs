//! Opening an address in the user's web browser.

use std::env;
use std::process::{Command, Stdio};

pub fn has_screen() -> bool {
    let is_set = |name| env::var_os(name).is_some_and(|value| !value.is_empty());
    match cfg!(any(target_os = "macos", windows)) {
        true => !is_set("SSH_CONNECTION"),
        false => is_set("DISPLAY") || is_set("WAYLAND_DISPLAY"),
    }
}

/// `$BROWSER` names the command, and none if it is empty. A failure is silent: the address is printed.
pub fn open(address: &str) {
    let program = match env::var_os("BROWSER") {
        Some(program) => program,
        None if !has_screen() => return,
        None if cfg!(target_os = "macos") => "open".into(),
        None if cfg!(windows) => "explorer".into(),
        None => "xdg-open".into(),
    };
    let mut command = Command::new(program);
    command.arg(address).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    // A Ctrl-C for the program is not meant for the browser.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    if let Ok(mut child) = command.spawn() {
        std::thread::Builder::new().spawn(move || child.wait()).ok();
    }
}
