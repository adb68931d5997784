//! SCARA arms: two links in the horizontal plane, a vertical stroke, and a turn of the flange.

use glam::{DQuat, DVec3};
use libm::{atan2, sincos};
use serde::Deserialize;

use super::{Side, bend, nearest_turn};
use crate::{Joints, MotionError, Pose, rotation_about};

/// Taught points carry rounding in their angles.
const TILT_SLACK_DEG: f64 = 0.1;

#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Scara {
    pub links_mm: [f64; 2],
    /// The height of the flange when axis 3 reads zero. Axis 3 counts upwards.
    #[serde(default)]
    pub height_mm: f64,
    /// The flange's z axis points down.
    #[serde(default)]
    pub flange_down: bool,
}

impl Scara {
    fn mounting(&self) -> DQuat {
        if self.flange_down { DQuat::from_xyzw(1.0, 0.0, 0.0, 0.0) } else { DQuat::IDENTITY }
    }

    pub(super) fn forward(&self, joints: &Joints) -> Pose {
        let [inner, outer] = self.links_mm;
        let (sin1, cos1) = sincos(joints[0].to_radians());
        let (sin12, cos12) = sincos((joints[0] + joints[1]).to_radians());
        Pose::new(
            DVec3::new(inner * cos1 + outer * cos12, inner * sin1 + outer * sin12, self.height_mm + joints[2]),
            rotation_about(DVec3::Z, joints[0] + joints[1] + joints[3]) * self.mounting(),
        )
    }

    pub(super) fn inverse(&self, flange: &Pose, near: &Joints, elbow: Side) -> Result<Joints, MotionError> {
        let turn = flange.rotation * self.mounting().conjugate();
        let by_deg = 2.0 * atan2(libm::hypot(turn.x, turn.y), libm::hypot(turn.z, turn.w)).to_degrees();
        if by_deg > TILT_SLACK_DEG {
            return Err(MotionError::Tilted { by_deg });
        }
        let ([inner, outer], DVec3 { x, y, z }) = (self.links_mm, flange.position);
        let (cos2, sin2) = bend(inner, outer, (x * x + y * y).sqrt(), elbow)
            .map_err(|by_mm| MotionError::OutOfReach { axis: 1, by_mm, on_the_way: false })?;
        let (along, across) = (inner + outer * cos2, outer * sin2);

        let mut joints = *near;
        joints[0] = nearest_turn(atan2(y * along - x * across, x * along + y * across).to_degrees(), near[0]);
        joints[1] = atan2(sin2, cos2).to_degrees();
        joints[2] = z - self.height_mm;
        joints[3] = nearest_turn(2.0 * atan2(turn.z, turn.w).to_degrees() - joints[0] - joints[1], near[3]);
        Ok(joints)
    }
}
