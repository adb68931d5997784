//! Timing. A path is cut into steps, short enough for its limits to be constant within each.
//!
//! Speeds here are in the step's own unit of length, and are mostly kept squared: at constant acceleration the square
//! is linear in the distance, which makes the forward and the backward pass sums.

mod cut;
mod jerk;
mod limits;
mod profile;
mod step;

pub(crate) use cut::Cutter;
pub(crate) use jerk::Run;
pub(crate) use limits::Pace;
pub(crate) use step::Step;

use crate::MAX_AXES;

/// What keeps the arm from going faster.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Limit {
    /// The programmed speed of the tool, or share of the axes' speed.
    ProgrammedSpeed,
    ReorientationSpeed,
    ExternalAxisSpeed,
    ProgrammedTime,
    /// The programmed acceleration along the path.
    PathAcceleration,
    /// The zone is too small for the controller to pass faster.
    ZoneSize,
    /// The arm was stopped on its path.
    Held,
    /// The top speed of this axis, counted from 0.
    AxisSpeed(u8),
    AxisAcceleration(u8),
}

impl Limit {
    const PLAIN: [Limit; 7] = [
        Limit::ProgrammedSpeed,
        Limit::ReorientationSpeed,
        Limit::ExternalAxisSpeed,
        Limit::ProgrammedTime,
        Limit::PathAcceleration,
        Limit::ZoneSize,
        Limit::Held,
    ];

    pub(crate) const COUNT: usize = Limit::PLAIN.len() + 2 * MAX_AXES;

    /// A dense number below [`Limit::COUNT`].
    pub(crate) fn index(self) -> usize {
        match self {
            Limit::AxisSpeed(axis) => Limit::PLAIN.len() + usize::from(axis),
            Limit::AxisAcceleration(axis) => Limit::PLAIN.len() + MAX_AXES + usize::from(axis),
            plain => Limit::PLAIN.iter().position(|&limit| limit == plain).unwrap_or(0),
        }
    }
}

/// Reads after "limited by".
impl std::fmt::Display for Limit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Limit::ProgrammedSpeed => f.write_str("programmed speed"),
            Limit::ReorientationSpeed => f.write_str("programmed reorientation speed"),
            Limit::ExternalAxisSpeed => f.write_str("programmed external axis speed"),
            Limit::ProgrammedTime => f.write_str("programmed time"),
            Limit::PathAcceleration => f.write_str("programmed acceleration"),
            Limit::ZoneSize => f.write_str("zone size"),
            Limit::Held => f.write_str("a stop on the path"),
            Limit::AxisSpeed(axis) => write!(f, "axis {} speed", axis + 1),
            Limit::AxisAcceleration(axis) => write!(f, "axis {} acceleration", axis + 1),
        }
    }
}
