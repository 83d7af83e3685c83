//! The module `Application`. The parser of options is in Oz, and is loaded only when it is called.

use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::fault::Fault;
use crate::library::params::Determined;
use crate::scheduler::Halt;
use crate::store::{Value, atom};

fn parse_command_line(call: &mut Call, specification: Value) -> Result<Value, Fault> {
    let words: Vec<Value> = call.services.arguments.iter().map(|word| call.string(word)).collect();
    let words = call.list(words);
    if specification == atom!("plain") {
        return Ok(words);
    }
    Err(call.continue_in("OptionParser", "parse", &[specification, words]).into())
}

builtins! {
    fn "Application.exit"(call, status: i64) {
        // While the program still runs, a timeout or a Ctrl-C can end the wait for a reader.
        call.services.drain(call.worker);
        Err(call.halt(Halt::Exit(status as i32)).into())
    }
    #[applies]
    fn "Application.getArgs"(call, specification: Determined) -> Value {
        parse_command_line(call, specification.0)
    }
    #[applies]
    fn "Application.getCmdArgs"(call, specification: Determined) -> Value {
        parse_command_line(call, specification.0)
    }
    #[applies]
    fn "Application.processArgv"(call, specification: Value, words: Value) -> Value {
        Err(call.continue_in("OptionParser", "parse", &[specification, words]).into())
    }
}
