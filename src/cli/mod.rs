//! The command line: reads the arguments and hands over to one module for each command.

mod arguments;
mod check;
mod explore;
mod kernel;
mod memory;
mod opi;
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
    if std::env::args_os().nth(1).is_some_and(|url| url == "x-oz://system/OPI.ozf") {
        let builder = ozflow::Runtime::builder().dialect(ozflow::Dialect::Mozart2);
        return opi::serve(builder).unwrap_or_else(|error| terminal::fail(&error));
    }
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
