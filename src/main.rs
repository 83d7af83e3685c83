//! The `ozflow` command. It uses the library's public interface, and what that hides for the front ends.

mod cli;
mod lsp;

fn main() -> std::process::ExitCode {
    cli::main()
}
