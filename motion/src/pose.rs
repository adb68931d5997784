//! Positions with orientations.

use std::ops::Mul;

use glam::{DQuat, DVec3};

/// A frame, given in another frame. The rotation is a unit quaternion.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pose {
    pub position: DVec3,
    pub rotation: DQuat,
}

impl Pose {
    pub const IDENTITY: Pose = Pose { position: DVec3::ZERO, rotation: DQuat::IDENTITY };

    pub const fn new(position: DVec3, rotation: DQuat) -> Pose {
        Pose { position, rotation }
    }

    pub const fn at(position: DVec3) -> Pose {
        Pose { position, rotation: DQuat::IDENTITY }
    }

    pub fn inverse(&self) -> Pose {
        let rotation = self.rotation.conjugate();
        Pose { position: -(rotation * self.position), rotation }
    }

    pub fn is_finite(&self) -> bool {
        self.position.is_finite() && self.rotation.is_finite()
    }

    /// The angle of the smallest rotation that turns this orientation into the other.
    pub fn angle_to_deg(&self, other: &Pose) -> f64 {
        rotation_vector(other.rotation * self.rotation.conjugate()).length().to_degrees()
    }
}

/// `a * b` is the frame `b`, given in `a`, seen from where `a` is given.
impl Mul for Pose {
    type Output = Pose;

    #[inline]
    fn mul(self, inner: Pose) -> Pose {
        Pose { position: self.position + self.rotation * inner.position, rotation: self.rotation * inner.rotation }
    }
}

/// The rotation about a unit vector.
pub fn rotation_about(axis: DVec3, angle_deg: f64) -> DQuat {
    let (sin, cos) = libm::sincos(angle_deg.to_radians() / 2.0);
    DQuat::from_xyzw(axis.x * sin, axis.y * sin, axis.z * sin, cos)
}

/// The axis of a rotation, scaled by its angle in radians, which is at most a half turn.
pub fn rotation_vector(rotation: DQuat) -> DVec3 {
    let rotation = if rotation.w < 0.0 { -rotation } else { rotation };
    let sin = rotation.xyz().length();
    if sin < 1e-6 { rotation.xyz() * 2.0 } else { rotation.xyz() * (2.0 * libm::atan2(sin, rotation.w) / sin) }
}

/// The inverse of [`rotation_vector`].
pub(crate) fn rotation_by(vector: DVec3) -> DQuat {
    let angle = vector.length();
    if angle < 1e-12 { DQuat::IDENTITY } else { rotation_about(vector / angle, angle.to_degrees()) }
}
