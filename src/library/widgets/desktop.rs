//! The tree as workers and pages share it. Whoever changes it also wakes the threads that have events to
//! fetch, and holds off the end of the program for as long as a user could still click.

use std::io;

use rustc_hash::FxHashMap;

use super::browsed::Browsed;
use super::input;
use super::term::{Id, Term};
use super::tree::Tree;
use super::view::{Changes, View};
use crate::library::call::Call;
use crate::library::stop::Stop;
use crate::scheduler::{Hold, Scheduler};
use crate::store::{Root, Value};
use crate::sync::plain::{Arc, Mutex, OnceLock, Weak};

/// What shows a program's windows to a user.
pub trait Display: Send + Sync {
    /// A window has opened where there was none. Gives what the user should be told, if anything.
    fn attend(&self, desktop: &Desktop) -> io::Result<Option<String>>;
}

/// One runtime's windows. Nothing is made before the first is.
#[derive(Default)]
pub struct Windows {
    /// Without one there is no user, and an open window keeps no program alive.
    pub display: Option<Box<dyn Display>>,
    /// Whether `Browse` shows its values in a window, if there is a display.
    pub has_browser: bool,
    desktop: OnceLock<Desktop>,
}

/// A program's windows, for a [`Display`].
#[derive(Clone)]
pub struct Desktop(Arc<Shared>);

struct Shared {
    scheduler: Weak<Scheduler>,
    state: Mutex<State>,
}

#[derive(Default)]
pub(super) struct State {
    pub tree: Tree,
    pub browsed: Browsed,
    /// For each window, the variable that its thread waits for.
    sleepers: FxHashMap<Id, Root>,
    is_attended: bool,
    hold: Option<Hold>,
}

impl Windows {
    pub(super) fn desktop(&self, call: &Call) -> &Desktop {
        self.desktop.get_or_init(|| {
            let tree = Tree::with_room(call.shared().options().limit_bytes);
            let state = Mutex::new(State { tree, is_attended: self.display.is_some(), ..State::default() });
            Desktop(Arc::new(Shared { scheduler: Arc::downgrade(call.worker.scheduler()), state }))
        })
    }

    /// Makes a program's change, and prints what comes of it.
    pub(super) fn change<T>(&self, call: &mut Call, change: impl FnOnce(&mut State, &mut Call) -> T) -> T {
        let desktop = self.desktop(call);
        let ((result, complaints), has_opened) =
            desktop.change(|state| (change(state, call), std::mem::take(&mut state.tree.complaints)));
        for complaint in complaints {
            call.services.report(&format!("Tk Module: {}\n", crate::diagnostic::visible::marked(&complaint)));
        }
        match self.display.as_ref().filter(|_| has_opened).map(|display| display.attend(desktop)) {
            Some(Ok(Some(notice))) => call.services.report(&notice),
            Some(Err(error)) => {
                call.services.report(&format!("warning: the windows cannot be shown: {error}\n"));
                desktop.change(|state| state.is_attended = false);
            }
            _ => {}
        }
        result
    }

    /// Waits for a window's events. There are none only once it has gone.
    pub(super) fn events(&self, call: &mut Call, id: Id) -> Result<Vec<Term>, Stop> {
        let state = &mut *self.desktop(call).0.state.lock();
        let Some(window) = state.tree.windows.get_mut(&id) else { return Ok(Vec::new()) };
        if !window.events.is_empty() {
            return Ok(std::mem::take(&mut window.events));
        }
        let sleeper = state.sleepers.entry(id).or_insert_with(|| {
            let variable = call.read_only_variable();
            call.root(variable)
        });
        Err(Stop::Wait(sleeper.get(call)))
    }

    /// Whether a window is on show with no user to click in it.
    pub fn is_one_unattended(&self) -> bool {
        let is_open = |desktop: &Desktop| desktop.0.state.lock().tree.open_windows().next().is_some();
        self.display.is_none() && self.desktop.get().is_some_and(is_open)
    }

    pub(super) fn is_attended(&self, call: &Call) -> bool {
        self.display.is_some() && self.desktop(call).0.state.lock().is_attended
    }
}

impl Desktop {
    /// Also says whether a window has opened where there was none.
    pub(super) fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> (T, bool) {
        let scheduler = self.scheduler();
        let state = &mut *self.0.state.lock();
        let result = change(state);
        let Some(scheduler) = &scheduler else { return (result, false) };
        let has_news =
            |id: &Id, _: &mut Root| state.tree.windows.get(id).is_none_or(|window| !window.events.is_empty());
        for (_, sleeper) in state.sleepers.extract_if(has_news) {
            scheduler.post(move |worker| worker.heap.fulfil(sleeper.get(&worker.heap), Value::UNIT));
        }
        // After the posts, so that the program cannot come to rest between the two.
        let is_open = state.is_attended && state.tree.open_windows().next().is_some();
        let has_opened = is_open && state.hold.is_none();
        state.hold = is_open.then(|| state.hold.take().unwrap_or_else(|| scheduler.hold()));
        (result, has_opened)
    }

    /// Nothing, once the program has ended.
    pub(super) fn scheduler(&self) -> Option<Arc<Scheduler>> {
        self.0.scheduler.upgrade().filter(|scheduler| scheduler.halted().is_none())
    }

    /// What is new to this page, if anything is.
    pub fn changes(&self, view: &mut View) -> Option<Changes> {
        view.catch_up(&self.0.state.lock().tree)
    }

    /// Acts on what a page says that the user did. Gives `false` for a malformed message.
    pub fn receive(&self, message: &serde_json::Value) -> bool {
        self.change(|state| input::receive(&mut state.tree, message)).0
    }

    /// Closes the open windows, because their user has left.
    pub fn abandon(&self) {
        self.change(|state| input::abandon(&mut state.tree));
    }

    /// Whether the program has ended.
    pub fn has_ended(&self) -> bool {
        self.scheduler().is_none()
    }
}
