//! What directives consult and change: macro names, the folders of `\insert`, and the compiler's switches.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

/// The switches that have been set, such as `core` by `\switch +core`. None changes what a program means:
/// they are for the tools that stand in for Mozart's compiler.
pub type Switches = BTreeMap<String, bool>;

/// The state that one text hands on to the next.
#[derive(Clone, Debug)]
pub struct Directives {
    /// The names for which `\ifdef` holds.
    pub macros: BTreeSet<String>,
    /// Where `\insert` looks after the folder of the inserting file. The default is the working directory.
    pub insert_path: Vec<PathBuf>,
    /// The texts that an editor holds, by their real paths. `\insert` takes them in place of the files.
    pub unsaved: BTreeMap<PathBuf, Arc<str>>,
    pub switches: Switches,
    /// What `\popSwitches` goes back to.
    pub pushed: Vec<Switches>,
}

impl Default for Directives {
    fn default() -> Self {
        let (macros, unsaved, switches, pushed) = Default::default();
        Self { macros, insert_path: vec![PathBuf::new()], unsaved, switches, pushed }
    }
}

/// A directive about switches.
#[derive(Clone, Copy)]
pub(super) enum SwitchChange<'s> {
    /// `\switch`, with its `+a -b`.
    Set(&'s str),
    Push,
    Pop,
    /// What follows lasts only to the end of the text.
    Local,
}

/// Each push copies the switches, so those beyond this many forget the oldest.
const MAX_PUSHED: usize = 100;

impl Directives {
    /// Makes the changes of one text, and gives the switches that hold for that text.
    pub(super) fn change_switches(&mut self, changes: &[SwitchChange<'_>]) -> Switches {
        let mut lasting = None;
        for change in changes {
            match change {
                SwitchChange::Set(settings) => self.switches.extend(read_settings(settings)),
                SwitchChange::Push => {
                    if self.pushed.len() == MAX_PUSHED {
                        self.pushed.remove(0);
                    }
                    self.pushed.push(self.switches.clone());
                }
                SwitchChange::Pop => {
                    if let Some(earlier) = self.pushed.pop() {
                        self.switches = earlier;
                    }
                }
                SwitchChange::Local => {
                    lasting.get_or_insert_with(|| (self.switches.clone(), self.pushed.clone()));
                }
            }
        }
        let own = self.switches.clone();
        if let Some(lasting) = lasting {
            (self.switches, self.pushed) = lasting;
        }
        own
    }
}

fn read_settings(text: &str) -> impl Iterator<Item = (String, bool)> {
    let values = text.matches(['+', '-']).map(|sign| sign == "+");
    let names = text.split(['+', '-']).skip(1).map(str::split_whitespace);
    names.zip(values).filter_map(|(mut words, value)| Some((words.next()?.to_owned(), value)))
}
