//! The exceptions of computation spaces.

use super::explanation::Cause;
use super::values::{counted, described, elements, plain, quoted};
use crate::store::Value;

pub(super) fn explain(kind: &str, fields: &[Value]) -> Option<Cause> {
    const HERE: &str = "tried here";
    Some(match (kind, fields) {
        ("globalState", &[which]) => match &*plain(which) {
            "io" => Cause::new("a search cannot wait for time or use files, windows or the host", HERE)
                .hint("Do that before or after the search. A script may print, and send to a port."),
            which => {
                let what = match which {
                    "dict" => "dictionary",
                    "putProperty" => "property",
                    "weakDictionary" => "weak dictionary",
                    which => which,
                };
                Cause::new(format!("a search cannot change this {what}, which belongs outside it"), HERE).hint(
                    "Each branch of a search has its own copy of what the script makes, and may only read the rest.\n\
                    To tell the outside something, send it to a port.",
                )
            }
        },
        ("spaceSituatedness", &[culprits]) => {
            let label = format!("it holds {}", described(*elements(culprits).first()?));
            Cause::new("this message cannot leave its search", label).hint(
                "Variables, names, procedures and state that a script makes exist only in its branch.\n\
                `Show` prints them as they are there.",
            )
        }
        ("spaceDistributor", []) => {
            Cause::new("a space can offer only one choice at a time", "this is a second")
                .hint("Make all the choices of a script in one thread.")
        }
        ("spaceMerged", [_]) => Cause::new("this space has been merged, and is no longer there", HERE),
        ("spaceAdmissible", [_]) => Cause::new("a space cannot operate on itself, or on one around it", HERE),
        ("spaceNoChoice", [_]) => Cause::new("this space offers no choice", "committed here")
            .hint("Commit only if `Space.ask` has said `alternatives(N)`."),
        ("spaceAltOrder", [_]) => {
            Cause::new("the first alternative to keep comes after the last", "committed here")
        }
        ("spaceAltRange", &[_, wanted, count]) => {
            let count = counted(usize::try_from(count.as_small()?).ok()?, "alternative");
            Cause::new(
                format!("there is no alternative {}", quoted(wanted)),
                format!("the space offers {count}"),
            )
        }
        _ => return None,
    })
}
