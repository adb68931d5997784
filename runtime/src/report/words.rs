//! The names that reports give to things: keys for the JSON, which never change, and words for readers.

use super::record::Pause;
use crate::arm::motion::{Ending, Limit};
use crate::controller::Controller;
use crate::dialect::Dialect;

/// The key, and the axis counted from 1.
pub fn limit_key(limit: Limit) -> (&'static str, Option<u8>) {
    match limit {
        Limit::ProgrammedSpeed => ("programmed_speed", None),
        Limit::ReorientationSpeed => ("reorientation_speed", None),
        Limit::ExternalAxisSpeed => ("external_axis_speed", None),
        Limit::ProgrammedTime => ("programmed_time", None),
        Limit::PathAcceleration => ("programmed_acceleration", None),
        Limit::ZoneSize => ("zone_size", None),
        Limit::Held => ("held", None),
        Limit::AxisSpeed(axis) => ("axis_speed", Some(axis + 1)),
        Limit::AxisAcceleration(axis) => ("axis_acceleration", Some(axis + 1)),
    }
}

pub fn ending_key(ending: Ending) -> &'static str {
    match ending {
        Ending::StopPoint => "stop_point",
        Ending::FlyBy => "fly_by",
        Ending::NoSuccessor => "missed_fly_by",
        Ending::Abandoned => "abandoned",
    }
}

pub fn dialect_key(dialect: Dialect) -> &'static str {
    match dialect {
        Dialect::Rapid => "rapid",
        Dialect::Val3 => "val3",
        Dialect::Baps => "baps",
        Dialect::Sympas => "sympas",
    }
}

pub fn pause(controller: &Controller, pause: Pause) -> String {
    match pause {
        Pause::Computing => "computing".into(),
        Pause::FixedTime => "a fixed wait".into(),
        Pause::Signal(id) => format!("waiting for {}", controller.signal(id).name),
        Pause::Condition => "waiting for a condition".into(),
        Pause::OtherTask => "waiting for another task".into(),
        Pause::Socket => "waiting for a socket".into(),
        Pause::Operator => "waiting for the operator".into(),
        Pause::Held => "standing".into(),
    }
}

/// `1 call`, `2.5 calls`.
pub fn count(number: f64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1.0 { "" } else { "s" })
}
