//! Why a move cannot be made.

use std::fmt;

use crate::AxisKind;

/// A refused move or target. `on_the_way` means that the target is fine, but the path to it is not.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MotionError {
    /// The arm is too short, or cannot fold up enough; `axis` is the one that would have to do so.
    OutOfReach {
        axis: usize,
        by_mm: f64,
        on_the_way: bool,
    },
    /// A SCARA was asked to lean its tool.
    Tilted {
        by_deg: f64,
    },
    JointLimit {
        axis: usize,
        kind: AxisKind,
        needed: f64,
        limit: f64,
        on_the_way: bool,
    },
    /// The arm gets to the target, but not in the posture that was asked for.
    Configuration {
        axis: usize,
        by_deg: f64,
    },
    /// The axis would have to jump, at this fraction of the move.
    Singularity {
        axis: usize,
        jump_deg: f64,
        fraction: f64,
    },
    /// The three points are on one line, or two of them coincide.
    NoCircle,
    /// The named quantity is not a number, or outside what makes sense.
    BadValue(&'static str),
}

impl MotionError {
    pub(crate) fn met_on_the_way(mut self) -> MotionError {
        if let MotionError::OutOfReach { on_the_way, .. } | MotionError::JointLimit { on_the_way, .. } = &mut self {
            *on_the_way = true;
        }
        self
    }

    /// How far a joint limit is passed; infinite for every other error.
    pub(crate) fn excess(&self) -> f64 {
        match self {
            MotionError::JointLimit { needed, limit, .. } => (needed - limit).abs(),
            _ => f64::INFINITY,
        }
    }
}

/// A number with one decimal, or with more where that would show as zero, or short where it is huge.
struct Amount(f64);

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.abs() {
            size if size >= 1e9 => write!(f, "{:.1e}", self.0),
            size if size > 0.0 && size < 0.05 => write!(f, "{:.4}", self.0),
            _ => write!(f, "{:.1}", self.0),
        }
    }
}

impl fmt::Display for MotionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = |on_the_way| if on_the_way { "the path to the target" } else { "the target" };
        match *self {
            MotionError::OutOfReach { axis, by_mm, on_the_way } => {
                let (place, by) = (place(on_the_way), Amount(by_mm));
                write!(f, "{place} is out of reach by {by} mm, with axis {} doing all it can", axis + 1)
            }
            MotionError::Tilted { by_deg } => {
                write!(f, "the target leans by {}°, and this arm only turns its tool upright", Amount(by_deg))
            }
            MotionError::JointLimit { axis, kind, needed, limit, on_the_way } => {
                let (place, unit, by) = (place(on_the_way), kind.unit(), Amount(self.excess()));
                let (axis, needed, limit) = (axis + 1, Amount(needed), Amount(limit));
                write!(f, "{place} needs axis {axis} at {needed}{unit}, {by}{unit} beyond its limit of {limit}{unit}")
            }
            MotionError::Configuration { axis, by_deg } => {
                write!(f, "axis {} would end {}° outside the target's configuration", axis + 1, Amount(by_deg))
            }
            MotionError::Singularity { axis, jump_deg, fraction } => write!(
                f,
                "the path meets a singularity {:.0} % of the way: axis {} would have to jump by {}°",
                fraction * 100.0,
                axis + 1,
                Amount(jump_deg)
            ),
            MotionError::NoCircle => f.write_str("the start, the circle point and the target do not define a circle"),
            MotionError::BadValue(what) => write!(f, "the {what} is not a usable value"),
        }
    }
}

impl std::error::Error for MotionError {}
