//! The modules `System`, `Browser` and `Inspector`. The last two are one browser.

use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::console::Stream;
use crate::library::fault::Fault;
use crate::library::stop::Stop;
use crate::library::text::{self, Message};
use crate::library::widgets::calls as widgets;
use crate::store::{Atom, Record, TOP_LEVEL, Value};

fn write(call: &mut Call, stream: Stream, text: String, end: &str) -> Result<(), Fault> {
    Ok(call
        .worker
        .at_top_level(|worker| call.services.console.write(worker, stream, (text + end).as_bytes()))?)
}

fn show(call: &mut Call, value: Value, end: &str) -> Result<(), Fault> {
    let console = &call.services.console;
    let text = text::printed(call, value, console.shown_limits())?;
    write(call, Stream::Out, if end.is_empty() { text } else { console.fitted(text) }, end)
}

fn browse(call: &mut Call, value: Value) -> Result<(), Fault> {
    call.send_to(
        || TOP_LEVEL,
        value,
        |call, value| match widgets::browse(call, value) {
            true => Ok(()),
            false => Ok(call.services.console.browse(call.worker, value)?),
        },
    )?
}

fn close(call: &mut Call) -> Result<(), Fault> {
    call.send_to(
        || TOP_LEVEL,
        Value::UNIT,
        |call, _| {
            widgets::close_browser(call);
            Ok(call.services.console.close_browser(call.worker)?)
        },
    )?
}

/// A message to the browser's object. All but these concern the window.
fn obey(call: &mut Call, message: Record) -> Result<(), Fault> {
    match (message.label().as_atom().map(Atom::text), message.fields()) {
        (Some("browse" | "inspect"), &[value]) => browse(call, value),
        (Some("close" | "clear"), []) => close(call),
        _ => Ok(()),
    }
}

builtins! {
    fn "System.show"(call, value: Value) { show(call, value, "\n") }
    fn "System.print"(call, value: Value) { show(call, value, "") }
    fn "System.showInfo"(call, text: Message) { write(call, Stream::Out, text.0, "\n") }
    fn "System.printInfo"(call, text: Message) { write(call, Stream::Out, text.0, "") }
    fn "System.showError"(call, text: Message) { write(call, Stream::Error, text.0, "\n") }
    fn "System.printError"(call, text: Message) { write(call, Stream::Error, text.0, "") }
    fn "System.eq"(_, left: Value, right: Value) -> bool { Ok(left == right) }
    fn "System.onToplevel"(call) -> bool { Ok(!call.is_in_space()) }
    #[applies]
    fn "System.gcDo"(call) {
        let done = Value::small(call.shared().collections().major as i64);
        Err(call.continue_with("Kernel.awaitCollection", &[done]).into())
    }
    fn "Kernel.awaitCollection"(call, done: usize) {
        // A directed run never collects.
        if call.shared().collections().major > done as u64 || call.worker.is_directed() {
            return Ok(());
        }
        call.shared().request_major_collection();
        Err(Stop::Yield.into())
    }

    fn "Browser.browse"(call, value: Value) { browse(call, value) }
    fn "Browser.close"(call) { close(call) }
    fn "Browser.object"(call, message: Record) { obey(call, message) }
    fn "Inspector.inspect"(call, value: Value) { browse(call, value) }
    fn "Inspector.inspectN"(call, _pane: Value, value: Value) { browse(call, value) }
    fn "Inspector.close"(call) { close(call) }
    fn "Inspector.object"(call, message: Record) { obey(call, message) }
    // Every option concerns the window.
    fn "Inspector.configure"(_, _option: Value, _setting: Value) { Ok(()) }
}
