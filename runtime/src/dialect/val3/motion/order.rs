//! From a move instruction and its descriptor to a move of the engine (manual 10.1 and 10.5).

use taktc_motion::{
    Acceleration, CircleOrientation, End, Frames, Joints, MotionError, Move, MoveId, Pose, Shape, Speed, Target, Zone,
};

use super::{ARM, payload, position, unit_mm};
use crate::controller::{Controller, Fault};
use crate::dialect::val3::errors::{self, Error};
use crate::dialect::val3::geometry;
use crate::dialect::val3::values::{Config, Mdesc, Tool};

/// The most that a descriptor may ask, in per cent of the nominal speed or acceleration.
const MOST_PERCENT: f64 = 10_000.0;
const SMALLEST: f64 = 1e-6;

/// In millimetres, in `world`.
#[derive(Clone, Copy)]
pub(super) enum Destination {
    Joints(Joints),
    Point(Pose, Config),
    Line(Pose, Config),
    Circle(Pose, Pose, Config),
}

/// A move whose values have been checked. Where it leads may depend on the moves before it.
#[derive(Clone)]
pub(super) struct Order {
    to: Destination,
    tool: Pose,
    mdesc: Mdesc,
}

pub(super) fn check_descriptor(mdesc: &Mdesc) -> Result<(), Fault> {
    let check = |error: Error, name: &str, value: f64, least: f64, most: f64| {
        let help = if least > 0.0 { "it must be more than 0" } else { "it must be 0 or more" };
        let wrong = || error.fault(format!("the descriptor's {name} is {value}"));
        (least..=most)
            .contains(&value)
            .then_some(())
            .ok_or_else(|| if value > most { wrong() } else { wrong().help(help) })
    };
    check(errors::VELOCITY, "vel", mdesc.vel, SMALLEST, MOST_PERCENT)?;
    check(errors::ACCELERATION, "accel", mdesc.accel, SMALLEST, MOST_PERCENT)?;
    check(errors::DECELERATION, "decel", mdesc.decel, SMALLEST, MOST_PERCENT)?;
    check(errors::TRANSLATION_SPEED, "tvel", mdesc.tvel, SMALLEST, 1e12)?;
    check(errors::ROTATION_SPEED, "rvel", mdesc.rvel, SMALLEST, 1e12)?;
    check(errors::REACH, "reach", mdesc.reach, 0.0, 1e12)?;
    check(errors::LEAVE, "leave", mdesc.leave, 0.0, 1e12)
}

pub(super) fn refusal(controller: &Controller, error: MotionError, is_joint_position: bool) -> Fault {
    let Error(code) = match error {
        MotionError::JointLimit { .. } if is_joint_position => errors::JOINT_LIMIT,
        MotionError::JointLimit { .. } => errors::POINT_BEYOND_LIMITS,
        MotionError::OutOfReach { .. } => errors::OUT_OF_REACH,
        MotionError::Configuration { .. } => errors::CONFIGURATION,
        MotionError::Tilted { .. } => errors::ORIENTATION,
        MotionError::Singularity { .. } => errors::SINGULARITY,
        MotionError::NoCircle => errors::NO_CIRCLE,
        MotionError::BadValue(_) => errors::MOTION_VALUE,
    };
    controller.motion_fault(ARM, error, code, code.to_string())
}

impl Order {
    pub fn new(controller: &Controller, to: Destination, tool: &Tool, mdesc: Mdesc) -> Result<Self, Fault> {
        check_descriptor(&mdesc)?;
        Ok(Self { to, tool: position::tool_pose(controller, tool)?, mdesc })
    }

    pub fn queue(&self, controller: &mut Controller) -> Result<MoveId, Fault> {
        let (Self { to, tool, mdesc }, unit) = (self, unit_mm(controller));
        let (frames, payload_kg) = (Frames::with_tool(*tool), payload::mass_kg(controller));
        let planner = controller.arm(ARM);
        let (robot, from) = (planner.robot(), planner.end_joints());
        // A line or a circle cannot change the configuration, so there `same` asks for nothing.
        let target = |pose, config| Target { posture: position::posture(robot, config, None), ..Target::new(pose) };
        let shape = match *to {
            Destination::Joints(joints) => Ok(Shape::Joint(joints)),
            Destination::Point(pose, config) => robot
                .inverse(&frames.flange(&pose), from, &position::posture(robot, config, Some(from)))
                .map(Shape::Joint),
            Destination::Line(pose, config) => Ok(Shape::Line(target(pose, config))),
            Destination::Circle(via, pose, config) => {
                Ok(Shape::Circle { via, to: target(pose, config), orientation: CircleOrientation::ThroughVia })
            }
        };
        let speed =
            Speed { rotation_deg_s: mdesc.rvel, axis_share: mdesc.vel / 100.0, ..Speed::path(mdesc.tvel * unit) };
        let acceleration = Acceleration {
            axis_share: mdesc.accel / 100.0,
            braking_share: mdesc.decel / 100.0,
            ..Acceleration::default()
        };
        let end = match mdesc.blend {
            0 => End::Stop,
            _ => End::Blend(Zone::leave_and_reach(mdesc.leave * unit, mdesc.reach * unit)),
        };
        let order = shape.map(|shape| Move { frames, speed, acceleration, end, payload_kg, ..Move::new(shape) });
        let queued = order.and_then(|order| match controller.queue_move(ARM, &order) {
            Err(error @ (MotionError::Singularity { .. } | MotionError::Configuration { .. })) => {
                let turned = wrist_turned_for(controller, &order).ok_or(error)?;
                controller.queue_move(ARM, &Move { shape: Shape::Joint(turned), end: End::Stop, ..order })?;
                controller.queue_move(ARM, &order)
            }
            queued => queued,
        });
        queued.map_err(|error| refusal(controller, error, matches!(to, Destination::Joints(_))))
    }
}

/// A stretched wrist can only leave along a line after axes 4 and 6 have turned against each other, which does not
/// move the tool. Gives the joints after that turn, if the move is such a line.
fn wrist_turned_for(controller: &mut Controller, order: &Move) -> Option<Joints> {
    const STRETCHED_DEG: f64 = 0.01;
    const FIRST_STEP: f64 = 1e-3;
    let planner = controller.arm(ARM);
    let (robot, mut joints) = (planner.robot(), *planner.end_joints());
    let Shape::Line(target) = &order.shape else { return None };
    if robot.arm_axes() != 6 || joints[4].abs() > STRETCHED_DEG {
        return None;
    }
    let start = robot.forward(&joints) * order.frames.tool;
    let step = geometry::along_line(start, target.pose, FIRST_STEP);
    let turn = robot.inverse(&order.frames.flange(&step), &joints, &target.posture).ok()?[3] - joints[3];
    joints[3] += turn;
    joints[5] -= turn;
    Some(joints)
}
