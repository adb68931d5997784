//! Six-axis arms with a spherical wrist, in closed form.
//!
//! The lengths are named as in Brandstötter, Angerer and Hofbaur's ortho-parallel description. With all model angles
//! zero the arm points straight up.

use glam::{DMat3, DVec3};
use libm::{atan2, sincos};
use serde::Deserialize;

use super::{Branch, Side, bend, nearest_turn};
use crate::{Joints, MotionError, Pose, rotation_about};

/// Below this sine of axis 5, axes 4 and 6 are taken to be in line, and axis 4 stays where it is.
const STRAIGHT_WRIST: f64 = 1e-5;

#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct SixAxis {
    /// From axis 1 forward to axis 2.
    pub a1: f64,
    /// From axis 3 forward to axis 4, with the arm pointing up.
    pub a2: f64,
    /// From axis 1 sideways to the wrist centre.
    pub b: f64,
    /// From the base frame up to axis 2.
    pub c1: f64,
    /// From axis 2 to axis 3.
    pub c2: f64,
    /// From axis 3 to the wrist centre, along axis 4.
    pub c3: f64,
    /// From the wrist centre to the flange.
    pub c4: f64,
    /// How far the forearm leans forward when axis 3 reads zero.
    #[serde(default)]
    pub forearm_at_zero_deg: f64,
}

impl SixAxis {
    /// From axis 3 to the wrist centre.
    pub(crate) fn forearm_mm(&self) -> f64 {
        (self.a2 * self.a2 + self.c3 * self.c3).sqrt()
    }

    /// The angle from the lower arm to the line from axis 3 to the wrist centre.
    pub(crate) fn elbow_deg(&self, joints: &Joints) -> f64 {
        nearest_turn(joints[2] + self.forearm_at_zero_deg + atan2(self.a2, self.c3).to_degrees(), 0.0)
    }

    /// The wrist centre in the plane of the arm: forward from axis 1, and up.
    fn wrist_in_plane(&self, joints: &Joints) -> (f64, f64) {
        let (sin2, cos2) = sincos(joints[1].to_radians());
        let (sin23, cos23) = sincos((joints[1] + joints[2] + self.forearm_at_zero_deg).to_radians());
        (
            self.a1 + self.c2 * sin2 + self.c3 * sin23 + self.a2 * cos23,
            self.c1 + self.c2 * cos2 + self.c3 * cos23 - self.a2 * sin23,
        )
    }

    pub(super) fn branch(&self, joints: &Joints) -> Branch {
        Branch { shoulder: Side::of(self.wrist_in_plane(joints).0), elbow: Side::of(self.elbow_deg(joints)) }
    }

    pub(super) fn forward(&self, joints: &Joints) -> Pose {
        let (forward, up) = self.wrist_in_plane(joints);
        let base = rotation_about(DVec3::Z, joints[0]);
        let rotation = base
            * rotation_about(DVec3::Y, joints[1] + joints[2] + self.forearm_at_zero_deg)
            * rotation_about(DVec3::Z, joints[3])
            * rotation_about(DVec3::Y, joints[4])
            * rotation_about(DVec3::Z, joints[5]);
        Pose::new(base * DVec3::new(forward, self.b, up) + rotation * DVec3::Z * self.c4, rotation)
    }

    /// Of the two wrist solutions, gives the one that turns axis 4 least from `near`.
    pub(super) fn inverse(&self, flange: &Pose, near: &Joints, branch: Branch) -> Result<Joints, MotionError> {
        let out_of_reach = |axis, by_mm| MotionError::OutOfReach { axis, by_mm, on_the_way: false };
        let tool = DMat3::from_quat(flange.rotation);
        let centre = flange.position - tool.z_axis * self.c4;

        let radius_squared = centre.x * centre.x + centre.y * centre.y;
        let forward_squared = radius_squared - self.b * self.b;
        if forward_squared < -1e-3 {
            return Err(out_of_reach(0, self.b.abs() - radius_squared.sqrt()));
        }
        let forward = branch.shoulder.sign() * forward_squared.max(0.0).sqrt();
        let (sin1, cos1) = if radius_squared < 1e-8 {
            sincos(near[0].to_radians())
        } else {
            unit(centre.y * forward - centre.x * self.b, centre.x * forward + centre.y * self.b)
        };

        let (x, z, forearm) = (forward - self.a1, centre.z - self.c1, self.forearm_mm());
        let (cos_elbow, sin_elbow) =
            bend(self.c2, forearm, (x * x + z * z).sqrt(), branch.elbow).map_err(|by_mm| out_of_reach(2, by_mm))?;
        let (along, across) = (self.c2 + forearm * cos_elbow, forearm * sin_elbow);
        let (sin2, cos2) = unit(x * along - z * across, z * along + x * across);
        let sin3 = (sin_elbow * self.c3 - cos_elbow * self.a2) / forearm;
        let cos3 = (cos_elbow * self.c3 + sin_elbow * self.a2) / forearm;
        let (sin23, cos23) = (sin2 * cos3 + cos2 * sin3, cos2 * cos3 - sin2 * sin3);

        let forearm_frame = DMat3::from_cols(
            DVec3::new(cos1 * cos23, sin1 * cos23, -sin23),
            DVec3::new(-sin1, cos1, 0.0),
            DVec3::new(cos1 * sin23, sin1 * sin23, cos23),
        );
        let wrist = forearm_frame.transpose() * tool;
        let (sin4, cos4) = match wrist.z_axis.truncate().length() {
            sin5 if sin5 < STRAIGHT_WRIST => sincos(near[3].to_radians()),
            _ => (wrist.z_axis.y, wrist.z_axis.x),
        };
        let (sin4, cos4) = unit(sin4, cos4);
        let sin5 = cos4 * wrist.z_axis.x + sin4 * wrist.z_axis.y;
        let sin6 = cos4 * wrist.x_axis.y - sin4 * wrist.x_axis.x;
        let cos6 = cos4 * wrist.y_axis.y - sin4 * wrist.y_axis.x;

        let mut joints = *near;
        let angles = [(sin1, cos1), (sin2, cos2), (sin3, cos3), (sin4, cos4), (sin5, wrist.z_axis.z), (sin6, cos6)];
        for (axis, (sin, cos)) in angles.into_iter().enumerate() {
            let zero = if axis == 2 { self.forearm_at_zero_deg } else { 0.0 };
            let near = if axis == 4 { 0.0 } else { near[axis] };
            joints[axis] = nearest_turn(atan2(sin, cos).to_degrees() - zero, near);
        }
        Ok(if (joints[3] - near[3]).abs() > 90.0 { flip_wrist(joints, near) } else { joints })
    }
}

/// The other wrist solution for the same pose.
pub(super) fn flip_wrist(mut joints: Joints, near: &Joints) -> Joints {
    joints[3] = nearest_turn(joints[3] + 180.0, near[3]);
    joints[4] = -joints[4];
    joints[5] = nearest_turn(joints[5] + 180.0, near[5]);
    joints
}

#[inline]
fn unit(sin: f64, cos: f64) -> (f64, f64) {
    let length = (sin * sin + cos * cos).sqrt();
    if length > 0.0 { (sin / length, cos / length) } else { (0.0, 1.0) }
}
