//! A refused move, as the program's run-time error.

use std::borrow::Cow;

use taktc_motion::{Kinematics, MotionError, Robot, catalogue};

use super::ArmId;
use crate::controller::{Controller, Fault};

/// The smallest of the vendor's models that has the reach or the range which `robot` lacks.
fn next_model(robot: &Robot, error: MotionError) -> Option<String> {
    let is_enough = |other: &Robot| match error {
        MotionError::OutOfReach { by_mm, .. } => other.reach_mm() >= robot.reach_mm() + by_mm,
        MotionError::JointLimit { axis, needed, .. } => {
            other.axes.get(axis).is_some_and(|axis| (axis.range[0]..=axis.range[1]).contains(&needed))
        }
        _ => false,
    };
    let is_like = |other: &Robot| other.arm_axes() == robot.arm_axes() && other.reach_mm() >= robot.reach_mm();
    catalogue::by_size(&robot.vendor).into_iter().find(|other| is_like(other) && is_enough(other)).map(|it| it.name)
}

impl Controller {
    /// The fault for `error` under the vendor's number and name. It says which axis misses, and by how much.
    pub fn motion_fault(&self, id: ArmId, error: MotionError, code: i32, name: impl Into<Cow<'static, str>>) -> Fault {
        let arm = &self.arms()[id.index()];
        let (robot, fault) = (arm.planner.robot(), Fault::new(code, name, error.to_string()));
        if let Some(larger) = arm.is_guessed.then(|| next_model(robot, error)).flatten() {
            return fault
                .help(format!("{} is only a guess; name your robot with --robot, or try {larger}", robot.name));
        }
        match error {
            MotionError::OutOfReach { on_the_way: true, .. } | MotionError::JointLimit { on_the_way: true, .. } => {
                fault.help("add a target in between, or use a joint move")
            }
            MotionError::JointLimit { axis, .. } if axis >= robot.arm_axes() => {
                fault.help(format!("that is external axis {}; see its `range`", axis + 1 - robot.arm_axes()))
            }
            MotionError::OutOfReach { .. } | MotionError::JointLimit { .. } | MotionError::Tilted { .. } => {
                if robot.kinematics == Kinematics::Cartesian {
                    return fault;
                }
                let advice = "check the tool and the target's frame, or choose another robot with --robot";
                fault.help(format!("the robot is {} ({}); {advice}", robot.name, robot.title))
            }
            MotionError::Configuration { .. } => {
                fault.help("correct the target's configuration, or change the posture with a joint move first")
            }
            MotionError::Singularity { .. } => fault.help("use a joint move, or move the path off the singularity"),
            MotionError::NoCircle => fault.help("put the circle point about halfway along the arc"),
            MotionError::BadValue(_) => fault,
        }
    }
}
