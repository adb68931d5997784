//! Robot models.

pub mod catalogue;
mod file;
mod inertia;
mod scaling;

use serde::Deserialize;

pub use file::ModelError;
pub use inertia::Inertia;
pub(crate) use inertia::{Demand, Dynamics};

use crate::{Joints, Kinematics, MAX_AXES, Seconds};

/// One mechanism whose axes move together.
#[derive(Clone, Debug, PartialEq)]
pub struct Robot {
    /// As given on the command line: `irb120`.
    pub name: String,
    /// As the vendor writes it: `ABB IRB 120-3/0.58`.
    pub title: String,
    /// In lower case: `abb`, `staubli`, `bosch`.
    pub vendor: String,
    /// Whether its times were compared with a real robot's. If not, they are estimates.
    pub measured: bool,
    pub kinematics: Kinematics,
    /// The arm's axes, then the external ones. At most [`MAX_AXES`].
    pub axes: Vec<Axis>,
    /// Where the arm stands unless the cell says otherwise.
    pub home: Joints,
    pub rated_payload_kg: f64,
    pub max_tool_speed_mm_s: f64,
    /// Makes the acceleration of a six-axis arm's main axes depend on pose and load.
    pub inertia: Option<Inertia>,
    pub servo: Servo,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq, Hash)]
#[serde(rename_all = "kebab-case")]
pub enum AxisKind {
    #[default]
    Rotary,
    Linear,
}

impl AxisKind {
    /// The unit as it follows a number.
    pub fn unit(self) -> &'static str {
        match self {
            AxisKind::Rotary => "°",
            AxisKind::Linear => " mm",
        }
    }
}

/// The limits of an axis, in degrees or millimetres and seconds. Any may be infinite.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(default, deny_unknown_fields)]
pub struct Axis {
    pub kind: AxisKind,
    pub range: [f64; 2],
    pub speed: f64,
    pub acceleration: f64,
    /// For a track: the direction in which this external axis carries the robot's base.
    pub carries_robot: Option<[f64; 3]>,
}

impl Axis {
    /// A linear axis that follows any set point.
    pub const IDEAL: Axis = Axis {
        kind: AxisKind::Linear,
        range: [f64::NEG_INFINITY, f64::INFINITY],
        speed: f64::INFINITY,
        acceleration: f64::INFINITY,
        carries_robot: None,
    };
}

impl Default for Axis {
    fn default() -> Axis {
        Axis { kind: AxisKind::Rotary, ..Axis::IDEAL }
    }
}

/// What the controller adds to the time-optimal profile. All zero gives pure trapezoids.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq)]
#[serde(default, deny_unknown_fields)]
pub struct Servo {
    /// The length of the filter that smooths the set points, and so the time the arm takes to settle at a stop.
    pub settle_s: Seconds,
    /// How long the acceleration takes to build up. A move from rest to rest takes that much longer, unless it is slow.
    pub ramp_s: Seconds,
    /// The interpolator spends at least this long in a corner, however small.
    pub corner_s: Seconds,
    /// How long an arm that has been standing takes to start. One that goes on at once from a stop point does not.
    pub start_s: Seconds,
}

impl Robot {
    /// Plain axes at zero, with pure trapezoids. Axes beyond [`MAX_AXES`] are dropped.
    pub fn cartesian(axes: impl IntoIterator<Item = Axis>) -> Robot {
        Robot {
            name: "cartesian".to_owned(),
            title: "Cartesian axes".to_owned(),
            vendor: String::new(),
            measured: false,
            kinematics: Kinematics::Cartesian,
            axes: axes.into_iter().take(MAX_AXES).collect(),
            home: Joints::ZERO,
            rated_payload_kg: f64::INFINITY,
            max_tool_speed_mm_s: f64::INFINITY,
            inertia: None,
            servo: Servo::default(),
        }
    }

    /// How many axes belong to the arm itself. The rest are external.
    pub fn arm_axes(&self) -> usize {
        match self.kinematics {
            Kinematics::SixAxis(_) => 6,
            Kinematics::Scara(_) => 4,
            Kinematics::Cartesian => self.axes.len(),
        }
    }

    /// From axis 1 to the wrist centre, with the arm stretched.
    pub fn reach_mm(&self) -> f64 {
        match &self.kinematics {
            Kinematics::SixAxis(arm) => arm.a1 + arm.c2 + arm.forearm_mm(),
            Kinematics::Scara(arm) => arm.links_mm[0] + arm.links_mm[1],
            Kinematics::Cartesian => f64::INFINITY,
        }
    }
}
