//! The keys of a terminal in raw mode.
//!
//! A thread of its own reads them, since crossterm neither reads without waiting nor returns from a hang-up.

use std::collections::VecDeque;
use std::io;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use crossterm::event::{self, Event, KeyCode, KeyModifiers};

/// No finger presses the next key this soon.
const BURST: Duration = Duration::from_millis(20);
/// Two keys may be struck at once.
const LEAST_PASTED: usize = 3;

pub struct Keyboard {
    events: Receiver<Event>,
    /// Those that were typed while an entry ran.
    ahead: VecDeque<Event>,
}

/// The terminal has gone.
pub struct HungUp;

impl Keyboard {
    pub fn listen() -> Self {
        let (sender, events) = mpsc::channel();
        let pass_on = move |events: Vec<Event>| events.into_iter().all(|event| sender.send(event).is_ok());
        let mut held = HeldKeys::default();
        let mut read_events = move || if cfg!(windows) { read_burst(&mut held) } else { read_one() };
        let read = move || while read_events().is_ok_and(&pass_on) {};
        let reader = std::thread::Builder::new().name("ozflow keys".into());
        reader.spawn(read).unwrap_or_else(|_| crate::cli::memory::give_up());
        Self { events, ahead: VecDeque::new() }
    }

    pub fn next(&mut self, timeout: Duration) -> Result<Option<Event>, HungUp> {
        self.ahead.pop_front().map_or_else(|| self.receive(timeout), |event| Ok(Some(event)))
    }

    /// Whether Ctrl-C was pressed, or the terminal has gone. As in a shell, that discards what was typed before.
    pub fn is_interrupted(&mut self) -> bool {
        let is_ctrl_c =
            |key: event::KeyEvent| (key.code, key.modifiers) == (KeyCode::Char('c'), KeyModifiers::CONTROL);
        loop {
            match self.receive(Duration::ZERO) {
                Ok(None) => return false,
                Ok(Some(event)) if !event.as_key_press_event().is_some_and(is_ctrl_c) => {
                    self.ahead.push_back(event)
                }
                _ => {
                    self.ahead.clear();
                    return true;
                }
            }
        }
    }

    fn receive(&self, timeout: Duration) -> Result<Option<Event>, HungUp> {
        match self.events.recv_timeout(timeout) {
            Ok(event) => Ok(Some(event)),
            Err(RecvTimeoutError::Timeout) if !has_hung_up() => Ok(None),
            Err(_) => Err(HungUp),
        }
    }
}

/// Whether each of the two is held. Both together with a character are the AltGr key, which has only chosen that.
pub fn control_and_alt(key: event::KeyEvent) -> (bool, bool) {
    match (key.code, key.modifiers.contains(KeyModifiers::CONTROL), key.modifiers.contains(KeyModifiers::ALT))
    {
        (KeyCode::Char(_), true, true) => (false, false),
        (_, control, alt) => (control, alt),
    }
}

/// A tab with more keys right behind it counts as a paste of its own, since not every terminal marks pastes.
fn read_one() -> io::Result<Vec<Event>> {
    let event = event::read()?;
    let is_tab = event.as_key_press_event().is_some_and(|key| key.code == KeyCode::Tab);
    Ok(vec![if is_tab && event::poll(BURST)? { Event::Paste("\t".into()) } else { event }])
}

/// The characters whose keys are down.
#[derive(Default)]
struct HeldKeys(Vec<char>);

impl HeldKeys {
    /// On Windows each key comes again when it is released. But a character that is entered by its number, with Alt
    /// held down, comes only then.
    fn as_typed(&mut self, event: Event) -> Option<Event> {
        let Event::Key(key @ event::KeyEvent { code: KeyCode::Char(character), .. }) = event else {
            return Some(event).filter(|event| !event.is_key_release());
        };
        let place = self.0.iter().position(|held| *held == character);
        if !key.is_release() {
            self.0.extend(place.is_none().then_some(character));
            return Some(event);
        }
        // If Shift is let go first, the key comes up as another character than it went down as.
        match place.or(self.0.len().checked_sub(1)) {
            Some(place) => _ = self.0.remove(place),
            None if !key.modifiers.contains(KeyModifiers::CONTROL) => {
                return Some(Event::Key(key.code.into()));
            }
            None => {}
        }
        None
    }
}

/// Windows marks no paste. It gives the keys that would type the text, faster than fingers could.
fn read_burst(held: &mut HeldKeys) -> io::Result<Vec<Event>> {
    let mut events = Vec::new();
    loop {
        events.extend(held.as_typed(event::read()?));
        // The first waits are too short for a key that is held down to repeat.
        if !event::poll(if events.len() < LEAST_PASTED { BURST / 10 } else { BURST })? {
            return Ok(as_pasted(events));
        }
    }
}

/// A burst of nothing but text is a paste.
fn as_pasted(burst: Vec<Event>) -> Vec<Event> {
    let typed = |event: &Event| {
        let key = event.as_key_event()?;
        let (control, alt) = control_and_alt(key);
        match (key.code, control, alt) {
            // A bare line feed arrives with Control.
            (KeyCode::Enter | KeyCode::Char('j'), true, false) => Some('\n'),
            (KeyCode::Enter, false, false) => Some('\r'),
            (KeyCode::Tab, false, false) => Some('\t'),
            (KeyCode::Char(character), false, false) => Some(character),
            _ => None,
        }
    };
    let text = burst.iter().map(typed).collect::<Option<String>>().filter(|_| burst.len() >= LEAST_PASTED);
    text.map_or(burst, |text| vec![Event::Paste(text)])
}

/// After a hang-up, the terminal refuses even this question.
fn has_hung_up() -> bool {
    !io::IsTerminal::is_terminal(&io::stdin())
}
