//! The `ozflow` command. It uses the library's public interface, and what that hides for the front ends.

mod cli;
mod lsp;
#[cfg(feature = "windows")]
mod windows;

fn main() -> std::process::ExitCode {
    cli::main()
}
