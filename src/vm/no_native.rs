//! Stands in for the native tier where there is none. The interpreter runs everything.

use super::Pace;
use super::code::{Address, Code};
use crate::scheduler::{Scheduler, Worker};
use crate::sync::plain::Arc;

pub struct Tier;

impl Tier {
    pub fn new(_: Pace, _: Arc<Code>, _: &Scheduler) -> Self {
        Self
    }

    pub fn admit(_: Pace, _: Address) {}

    pub fn compilations(&self) -> u64 {
        0
    }
}

pub struct Gate;

impl Gate {
    pub fn new(_: Arc<Tier>) -> Self {
        Self
    }

    pub fn trim(&mut self) {}

    pub fn note_tick(&mut self, _: Address, _: &Worker) {}
}

#[derive(Clone, Default)]
pub struct Heat {}
