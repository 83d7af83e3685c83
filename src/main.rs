//! The `ozflow` command. It uses the library's public interface alone.

mod cli;

fn main() -> std::process::ExitCode {
    cli::main()
}
