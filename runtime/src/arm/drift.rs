//! An arm that moves along with a conveyor. Its planner works as seen from the conveyor, which shifts the whole path.

use taktc_motion::{DVec3, Joints, MotionError, Posture, Seconds};

use super::{Arm, ArmId};
use crate::controller::Controller;

/// A shift of the flange in the base frame.
#[derive(Clone, Copy, Debug)]
pub struct Drift {
    /// In millimetres, at the time `since`.
    pub offset: DVec3,
    pub velocity: DVec3,
    pub since: Seconds,
}

impl Drift {
    pub fn offset_at(&self, time: Seconds) -> DVec3 {
        self.offset + self.velocity * (time - self.since)
    }
}

impl Arm {
    /// Where the axes must be to follow the drift, if they can.
    pub fn drifted_joints(&self, time: Seconds) -> Result<Joints, MotionError> {
        let (robot, planned) = (self.planner.robot(), self.planner.joints_at(time));
        let Some(drift) = self.drift else { return Ok(planned) };
        let mut flange = robot.forward(&planned);
        flange.position += drift.offset_at(time);
        robot.inverse(&flange, &planned, &Posture { quadrants: None, ..robot.posture(&planned) })
    }

    /// Where the axes are, for those who look on.
    pub fn joints_at(&self, time: Seconds) -> Joints {
        self.drifted_joints(time).unwrap_or_else(|_| self.planner.joints_at(time))
    }

    /// Whether a conveyor keeps it moving.
    pub fn is_drifting(&self) -> bool {
        self.drift.is_some_and(|drift| drift.velocity != DVec3::ZERO)
    }
}

impl Controller {
    pub fn set_drift(&mut self, id: ArmId, drift: Option<Drift>) {
        self.arm_mut(id).drift = drift;
    }
}
