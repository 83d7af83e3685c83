//! Reads a thread at rest, for reports. Names are found from addresses, so they cost nothing at run time.

use super::stack::{BELOW, saved_frames};
use crate::backend::{Activation, Name};
use crate::store::{Kind, Reason, Task, Value};
use crate::vm::code::Address;

const MAX_ACTIVATIONS: usize = 64;

pub fn activations(task: Task) -> Vec<Activation> {
    let newest = Some(task.state()).filter(|_| task.reason() != Reason::Start);
    let frames =
        std::iter::successors(newest, |saved| Some(saved[BELOW].as_object(Kind::Frame)?.constant_slots(0)));
    frames.flat_map(saved_frames).filter_map(activation).take(MAX_ACTIVATIONS).collect()
}

fn activation((address, registers): (Address, &[Value])) -> Option<Activation> {
    if address.is_in_stub() {
        let &[.., callee, site] = registers else { return None };
        let place = Address::of(site)?.place()?;
        return Some(Activation { variables: vec![(Name::Callee(place.span), callee)], place });
    }
    let values = address.lifetimes().into_iter().zip(registers);
    let variables = values.filter_map(|(lifetime, value)| Some((lifetime.name.clone()?, *value))).collect();
    Some(Activation { place: address.place()?, variables })
}
