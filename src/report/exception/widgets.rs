//! What QTk's and Tk's exceptions mean.

use super::explanation::Cause;
use super::values::{described, plain, quoted};
use crate::store::{Feature, Value};

/// `reason` is what the exception's `debug` field adds.
pub(super) fn explain(group: &str, kind: &str, fields: &[Value], reason: Option<Value>) -> Option<Cause> {
    let qtk = |title: String, label: &str| Cause::new(format!("QTk: {title}"), label);
    Some(match (group, kind, fields) {
        ("qtk", "badParameter", &[option, widget, message]) if option.is_small() => qtk(
            format!("invalid parameter {} for {}", quoted(option), quoted(widget)),
            &format!("it is in {}", quoted(message)),
        )
        .hint(
            "A description gives a widget's main value as `init:V`. A container takes only its own children.",
        ),
        ("qtk", "badParameter", &[option, widget, _]) => qtk(
            format!("invalid parameter {} for {}", quoted(option), quoted(widget)),
            "it has no such option",
        ),
        ("qtk", "typeError", &[option, widget, expected, message]) => {
            let given = message
                .as_record()
                .zip(Feature::of(option))
                .and_then(|(message, option)| message.get(option));
            let label = given
                .map_or("it is given here".into(), |given| format!("it got {}", described(given.resolve())));
            qtk(format!("incorrect type of {} for {}", quoted(option), quoted(widget)), &label)
                .hint(format!("It must be {}.", plain(expected)))
        }
        ("qtk", "unsettableParameter", &[option, widget, _]) => qtk(
            format!("{} of {} can only be set at creation time", quoted(option), quoted(widget)),
            "it is set here",
        ),
        ("qtk", "ungettableParameter", &[option, widget, _]) => {
            qtk(format!("{} of {} cannot be read", quoted(option), quoted(widget)), "it is read here")
        }
        ("qtk", "missingParameter", &[option, widget, _]) => {
            qtk(format!("missing parameter {} for {}", quoted(option), quoted(widget)), "it is made here")
        }
        ("qtk", "custom", &[title, detail, _]) if detail.is_cons() => qtk(plain(title), &plain(detail)),
        ("qtk", "custom", &[title, label, _]) => {
            qtk(plain(title), &format!("the description is {}", quoted(label)))
                .hint("The outermost record of a window is `td(...)` or `lr(...)`.")
        }
        ("qtk", "execFailed", &[_, message]) => qtk(
            format!("error while executing {}", quoted(message)),
            &reason.map_or("it is refused".into(), plain),
        ),
        ("tk", "alreadyClosed", [_]) => Cause::new("the window is already closed", "its widget is used here")
            .hint(
                "End the program when its window closes, as with `action:proc {$} {Application.exit 0} end`.",
            ),
        ("object", "lookup", &[widget, message]) if widget.as_atom().is_some() => {
            let title = format!("{} has no method {}", quoted(widget), quoted(message.as_record()?.label()));
            qtk(title, &format!("the message is {}", quoted(message)))
        }
        _ => return None,
    })
}
