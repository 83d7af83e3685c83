//! The command line: reads the arguments and hands over to one module for each command.

mod arguments;
mod check;
mod explore;
mod format;
mod kernel;
mod memory;
mod mozart;
mod opi;
mod paragraphs;
mod phrases;
mod repl;
mod run;
mod screen;
mod signals;
mod terminal;
mod trace;
mod windows;

use std::process::ExitCode;

use arguments::Command;

pub fn main() -> ExitCode {
    memory::prepare();
    if let Some(status) = mozart::main() {
        return status;
    }
    let result = match arguments::parse() {
        Command::Repl(options) => repl::repl(options),
        Command::Run(options) => run::run(options),
        Command::Kernel(options) => kernel::kernel(options),
        Command::Trace(options) => trace::trace(options),
        Command::Explore(options) => explore::explore(options),
        Command::Check(options) => check::check(options),
        Command::Fmt(options) => Ok(format::format(options)),
        Command::Lsp { .. } => Ok(crate::lsp::serve()),
        Command::Setup(options) => Ok(mozart::setup::setup(options)),
        Command::Completions { shell } => {
            Ok(terminal::deliver(&arguments::completions(shell), ExitCode::SUCCESS))
        }
    };
    result.unwrap_or_else(|error| terminal::fail(&error))
}
