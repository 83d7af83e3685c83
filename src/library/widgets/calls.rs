//! The built-ins of the module `Widgets`. Most give `ok(Value)`, or a term for their [`Refusal`].

use std::path::PathBuf;

pub use super::browsed::{browse, close as close_browser};
use super::options::Manner;
use super::refusal::{Answer, Refusal};
use super::term::{Id, Message, Term};
use super::tree::Tree;
use super::{commands, dialog, images, raw, values};
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::fault::Fault;
use crate::store::{Record, Value};

fn answer(call: &mut Call, ask: impl FnOnce(&mut Tree) -> Answer) -> Result<Value, Fault> {
    let answer = call.services.windows.change(call, |state, _| ask(&mut state.tree));
    Ok(answer.map_or_else(Refusal::into_term, |term| Term::tuple("ok", [term])).to_value(call))
}

fn number(id: Id) -> Term {
    Term::Int(id as i64)
}

fn working_folder(call: &Call) -> PathBuf {
    call.services.world.path(".")
}

builtins! {
    fn "Widgets.make"(call, parent: usize, description: Record, is_placed: bool) -> Value {
        let description = Message::read_options(call, description)?;
        answer(call, |tree| {
            values::make(tree, parent as Id, &description, Manner::Checked, is_placed).map(number)
        })
    }
    fn "Widgets.makeRaw"(call, parent: usize, description: Record) -> Value {
        let description = Message::read_options(call, description)?;
        answer(call, |tree| values::make(tree, parent as Id, &description, Manner::Raw, false).map(number))
    }
    fn "Widgets.makeImage"(call, description: Record) -> Value {
        let (description, folder) = (Message::read_options(call, description)?, working_folder(call));
        answer(call, |tree| images::make(tree, &description, &folder).map(number))
    }
    fn "Widgets.makeDialog"(call, request: Record) -> Value {
        let (request, folder) = (Message::read_options(call, request)?, working_folder(call));
        answer(call, |tree| dialog::open(tree, &request, &folder).map(number))
    }
    fn "Widgets.send"(call, id: usize, message: Record) -> Value {
        let message = Message::read(call, message)?;
        answer(call, |tree| commands::send(tree, id as Id, &message, Manner::Checked))
    }
    // The message is `tk(Command ...)`, or a canvas's `item(Handle tk(Command ...))`.
    fn "Widgets.sendRaw"(call, id: usize, message: Record) -> Value {
        let message = Message::read(call, message)?;
        let command = if message.label == "item" { Ok(message) } else { raw::command_in(message) };
        let run = |tree: &mut Tree| commands::send(tree, id as Id, &command?, Manner::Raw);
        answer(call, |tree| raw::forgiving(tree, run))
    }
    fn "Widgets.evaluate"(call, command: Record) -> Value {
        let command = Message::read(call, command)?;
        answer(call, |tree| raw::forgiving(tree, |tree| raw::send(tree, command)))
    }
    fn "Widgets.events"(call, window: usize) -> Value {
        Ok(Term::List(call.services.windows.events(call, window as Id)?).to_value(call))
    }
    fn "Widgets.hasUser"(call) -> bool { Ok(call.services.windows.is_attended(call)) }
}
