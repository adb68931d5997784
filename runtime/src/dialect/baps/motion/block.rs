//! Turns the way to one point into a move for the motion engine.

use taktc_motion::{
    Acceleration, Axis, AxisSet, CircleOrientation, DVec3, Helix, Joints, MotionError, Move, Shape, Speed, Target,
};

use super::geometry::{Geometry, flange_turn_deg};
use super::settings::Pace;
use crate::dialect::baps::{Interpolation, Space};

/// What PTP can get out of an axis for which no model gives limits. The speed is the greatest that V may have.
const PLAIN_AXIS_MM_S: f64 = 2000.0;
const PLAIN_AXIS_MM_S2: f64 = 10_000.0;
/// V is measured along x, y and z.
const PATH_AXES: AxisSet = AxisSet(0b111);

/// A point in both kinds of coordinates.
#[derive(Clone, Copy)]
pub struct Spot {
    pub world: Joints,
    pub joints: Joints,
}

impl Spot {
    /// `near` settles the posture.
    pub fn new(geometry: &Geometry, space: Space, point: Joints, near: &Joints) -> Result<Self, MotionError> {
        Ok(match space {
            Space::World => Self { world: point, joints: geometry.joints(&point, near)? },
            Space::Joints => Self::at_joints(geometry, point),
        })
    }

    pub fn at_joints(geometry: &Geometry, joints: Joints) -> Self {
        Self { world: geometry.world_near(&joints, flange_turn_deg(&joints)), joints }
    }

    pub fn of(&self, space: Space) -> Joints {
        if space == Space::World { self.world } else { self.joints }
    }
}

fn position(point: &Joints) -> DVec3 {
    DVec3::from_slice(&point[..3])
}

/// A move that stops at its end. `spots` are the start, the intermediate point and the destination.
pub fn plan(geometry: &Geometry, way: Interpolation, spots: &[Spot; 3], pace: &Pace) -> Result<Move, MotionError> {
    let [start, via, end] = spots;
    let target = || Target { external: Some(end.joints), ..Target::new(geometry.pose(&end.world)) };
    let shape = match (way, geometry.is_cartesian()) {
        (Interpolation::Ptp, true) => Shape::AxisLine { to: end.joints, measured: AxisSet::ALL },
        (Interpolation::Ptp, false) => Shape::Joint(end.joints),
        (Interpolation::Linear, true) => Shape::AxisLine { to: end.joints, measured: PATH_AXES },
        (Interpolation::Linear, false) => Shape::Line(target()),
        (Interpolation::Circular, true) => {
            Shape::AxisHelix { helix: arc(&start.joints, &via.joints, &end.joints)?, measured: PATH_AXES }
        }
        (Interpolation::Circular, false) => {
            Shape::Circle { via: geometry.pose(&via.world), to: target(), orientation: CircleOrientation::ObjectFrame }
        }
    };
    let (mut speed, acceleration) = match way {
        Interpolation::Ptp => ptp_limits(geometry, &start.joints, &end.joints, pace),
        _ => {
            let only_turns = position(&start.world).distance(position(&end.world)) < 1e-4;
            let rotation_deg_s = if only_turns { pace.speed_mm_s } else { f64::INFINITY };
            let ramps =
                Acceleration { braking_mm_s2: pace.braking_mm_s2, ..Acceleration::path(pace.acceleration_mm_s2) };
            (Speed { rotation_deg_s, ..Speed::path(pace.speed_mm_s) }, ramps)
        }
    };
    if pace.seconds.is_some() {
        speed = Speed { duration: pace.seconds, ..Speed::default() };
    }
    Ok(Move { frames: geometry.frames(), speed, acceleration, ..Move::new(shape) })
}

fn ptp_limits(geometry: &Geometry, from: &Joints, to: &Joints, pace: &Pace) -> (Speed, Acceleration) {
    let travel: Joints = from.iter().zip(to.iter()).map(|(from, to)| (to - from).abs()).collect();
    let length = travel.iter().map(|part| part * part).sum::<f64>().sqrt();
    // How much faster the path is than the plain axis that has the furthest to go.
    let lead = |limit: fn(&Axis) -> f64| {
        let axes = geometry.robot.axes.iter().zip(travel.iter());
        let furthest = axes.filter(|(axis, _)| limit(axis).is_infinite()).fold(0.0, |most, (_, part)| part.max(most));
        if geometry.is_cartesian() && furthest > 0.0 { length / furthest } else { f64::INFINITY }
    };
    let [speed_share, axis_share, braking_share] = pace.shares;
    let (top_mm_s, ramp) =
        (PLAIN_AXIS_MM_S * lead(|axis| axis.speed), PLAIN_AXIS_MM_S2 * lead(|axis| axis.acceleration));
    let (path_mm_s2, braking_mm_s2) = (ramp * axis_share, ramp * braking_share);
    (
        Speed { axis_share: speed_share, ..Speed::path(top_mm_s * speed_share) },
        Acceleration { path_mm_s2, braking_mm_s2, axis_share, braking_share, ..Acceleration::default() },
    )
}

/// The circle through three points in the first three axes. The other axes move evenly.
fn arc(start: &Joints, via: &Joints, end: &Joints) -> Result<Helix, MotionError> {
    let mut helix = Helix::through(position(start), position(via), position(end))?;
    (3..helix.rise.len()).for_each(|axis| helix.rise[axis] = end[axis] - start[axis]);
    Ok(helix)
}
