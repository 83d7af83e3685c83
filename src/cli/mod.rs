//! The command line: reads the arguments and hands over to one module for each command.

mod arguments;
mod check;
mod explore;
mod kernel;
mod memory;
mod repl;
mod run;
mod screen;
mod signals;
mod terminal;
mod trace;

use std::process::ExitCode;

use arguments::Command;

pub fn main() -> ExitCode {
    memory::prepare();
    let result = match arguments::parse() {
        Command::Repl(options) => repl::repl(options),
        Command::Run(options) => run::run(options),
        Command::Kernel(options) => kernel::kernel(options),
        Command::Trace(options) => trace::trace(options),
        Command::Explore(options) => explore::explore(options),
        Command::Check(options) => check::check(options),
        Command::Completions { shell } => {
            terminal::print(&arguments::completions(shell));
            Ok(ExitCode::SUCCESS)
        }
    };
    result.unwrap_or_else(|error| terminal::fail(&error))
}
