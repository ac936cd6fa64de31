//! How one engine ended, once its evidence has been checked.

use std::any::Any;

use dataword_base::{Meter, Stop};
use dataword_counter::System;

use super::evidence::{self, Rejection};
use crate::engine::{Finding, Halt};

pub(super) struct Attempt {
    pub(super) ending: Ending,
    pub(super) progress: String,
}

pub(super) enum Ending {
    Confirmed(Finding),
    Fault(String),
    Stopped(Stop),
    GaveUp,
}

impl Attempt {
    pub(super) fn new(
        system: &System,
        found: Result<Finding, Halt>,
        mut progress: String,
        meter: &mut Meter,
    ) -> Self {
        let ending = match found.map(|finding| evidence::confirm(system, finding, meter)) {
            Ok(Ok(finding)) => Ending::Confirmed(finding),
            Ok(Err(Rejection::Invalid(cause))) => Ending::Fault(cause),
            Ok(Err(Rejection::Stopped(stop))) => {
                "found evidence, but could not finish checking it".clone_into(&mut progress);
                Ending::Stopped(stop)
            }
            Err(Halt::Stopped(stop)) => Ending::Stopped(stop),
            Err(Halt::GaveUp(reason)) => {
                reason.clone_into(&mut progress);
                Ending::GaveUp
            }
        };
        Self { ending, progress }
    }

    pub(super) fn crashed(panic: Box<dyn Any + Send>) -> Self {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
        let ending = Ending::Fault(format!("it crashed: {}", text.unwrap_or("no message")));
        Self {
            ending,
            progress: String::new(),
        }
    }

    pub(super) fn settles(&self) -> bool {
        match self.ending {
            Ending::Confirmed(_) => true,
            Ending::Stopped(stop) => stop != Stop::Work,
            Ending::Fault(_) | Ending::GaveUp => false,
        }
    }
}
