//! A refused move, as the program's run-time error.

use std::borrow::Cow;

use taktc_motion::{Kinematics, MotionError};

use super::ArmId;
use crate::controller::{Controller, Fault};

impl Controller {
    /// The fault for `error` under the vendor's number and name. It says which axis misses, and by how much.
    pub fn motion_fault(&self, id: ArmId, error: MotionError, code: i32, name: impl Into<Cow<'static, str>>) -> Fault {
        let robot = self.arms()[id.index()].planner.robot();
        let fault = Fault::new(code, name, error.to_string());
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
