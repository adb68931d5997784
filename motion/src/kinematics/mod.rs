//! From axis positions to the flange and back.

mod posture;
mod scara;
mod six_axis;

use glam::DVec3;
use serde::Deserialize;
use smallvec::SmallVec;

pub(crate) use posture::Branch;
pub use posture::{Posture, Side};
pub use scara::Scara;
pub use six_axis::SixAxis;

use crate::{AxisKind, Joints, MotionError, Pose, Robot};

#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Kinematics {
    SixAxis(SixAxis),
    Scara(Scara),
    /// The first three axes are x, y and z.
    Cartesian,
}

/// A target that was taught at a limit may be rounded to just beyond it.
const LIMIT_SLACK: f64 = 1e-4;

/// The angle that equals `angle` but for whole turns, and is nearest to `near`.
#[inline]
fn nearest_turn(angle: f64, near: f64) -> f64 {
    if (near - angle).abs() <= 180.0 { angle } else { angle + 360.0 * libm::round((near - angle) / 360.0) }
}

/// The cosine and sine of the angle between two links whose ends are `distance` apart, or by how much they fall short.
fn bend(first: f64, second: f64, distance: f64, side: Side) -> Result<(f64, f64), f64> {
    // Targets are often single precision, so one taught with the arm stretched may be just outside.
    const SLACK_MM: f64 = 1e-3;
    let miss = (distance - (first + second)).max((first - second).abs() - distance);
    if miss > SLACK_MM {
        return Err(miss);
    }
    let cos = ((distance * distance - first * first - second * second) / (2.0 * first * second)).clamp(-1.0, 1.0);
    Ok((cos, side.sign() * (1.0 - cos * cos).sqrt()))
}

impl Robot {
    /// The flange in the base frame.
    pub fn forward(&self, joints: &Joints) -> Pose {
        let mut flange = match &self.kinematics {
            Kinematics::SixAxis(arm) => arm.forward(joints),
            Kinematics::Scara(arm) => arm.forward(joints),
            Kinematics::Cartesian => Pose::at(DVec3::from_slice(&joints[..3])),
        };
        flange.position += self.track_offset(joints);
        flange
    }

    /// The axis positions within the limits that put the flange at `flange` in this posture, nearest to `near`.
    /// External axes are taken from `near`.
    pub fn inverse(&self, flange: &Pose, near: &Joints, posture: &Posture) -> Result<Joints, MotionError> {
        if !flange.is_finite() || !near.is_finite() {
            return Err(MotionError::BadValue("target"));
        }
        let aim = posture.aim(near);
        let mut best: Option<(f64, Joints)> = None;
        let mut failure: Option<MotionError> = None;
        for solution in self.solutions(flange, &aim, posture) {
            let checked = solution.and_then(|joints| self.turned_into_limits(joints, posture));
            match checked {
                Ok(joints) => {
                    let distance: f64 = (0..self.arm_axes()).map(|axis| (joints[axis] - aim[axis]).abs()).sum();
                    if best.is_none_or(|(least, _)| distance < least) {
                        best = Some((distance, joints));
                    }
                }
                Err(error) if failure.is_none_or(|known| miss(&error) < miss(&known)) => failure = Some(error),
                Err(_) => {}
            }
        }
        best.map(|(_, joints)| joints).ok_or(failure.unwrap_or(MotionError::BadValue("configuration")))
    }

    /// The posture that the arm has at these axis positions. Sides that the robot lacks are `None`.
    pub fn posture(&self, joints: &Joints) -> Posture {
        let branch = self.branch(joints);
        match self.kinematics {
            Kinematics::SixAxis(_) => Posture {
                shoulder: Some(branch.shoulder),
                elbow: Some(branch.elbow),
                wrist: Some(Side::of(joints[4])),
                quadrants: Some(Posture::quadrants_of(joints)),
            },
            Kinematics::Scara(_) => Posture { elbow: Some(branch.elbow), ..Posture::FREE },
            Kinematics::Cartesian => Posture::FREE,
        }
    }

    /// Names the axis that is furthest beyond its range, if any is.
    pub fn check_limits(&self, joints: &Joints) -> Result<(), MotionError> {
        let mut worst = Ok(());
        let mut largest = LIMIT_SLACK;
        for (index, axis) in self.axes.iter().enumerate() {
            let needed = joints[index];
            let limit = needed.max(axis.range[0]).min(axis.range[1]);
            if (needed - limit).abs() > largest {
                largest = (needed - limit).abs();
                worst = Err(MotionError::JointLimit { axis: index, kind: axis.kind, needed, limit, on_the_way: false });
            }
        }
        worst
    }

    pub(crate) fn branch(&self, joints: &Joints) -> Branch {
        match &self.kinematics {
            Kinematics::SixAxis(arm) => arm.branch(joints),
            Kinematics::Scara(_) => Branch { shoulder: Side::Positive, elbow: Side::of(joints[1]) },
            Kinematics::Cartesian => Branch { shoulder: Side::Positive, elbow: Side::Positive },
        }
    }

    /// The solution that continues from `near` without a change of branch. Limits are not checked.
    pub(crate) fn follow(&self, flange: &Pose, near: &Joints, branch: Branch) -> Result<Joints, MotionError> {
        let flange = Pose::new(flange.position - self.track_offset(near), flange.rotation);
        match &self.kinematics {
            Kinematics::SixAxis(arm) => arm.inverse(&flange, near, branch),
            Kinematics::Scara(arm) => arm.inverse(&flange, near, branch.elbow),
            Kinematics::Cartesian => {
                let mut joints = *near;
                for (axis, coordinate) in flange.position.to_array().into_iter().enumerate() {
                    if axis < self.axes.len() {
                        joints[axis] = coordinate;
                    } else if coordinate.abs() > 1e-6 {
                        return Err(MotionError::OutOfReach { axis, by_mm: coordinate.abs(), on_the_way: false });
                    }
                }
                Ok(joints)
            }
        }
    }

    fn solutions(&self, flange: &Pose, near: &Joints, posture: &Posture) -> SmallVec<[Result<Joints, MotionError>; 8]> {
        let sides = |wanted: Option<Side>, exists: bool| {
            let allowed = move |&side: &Side| if exists { wanted.is_none_or(|w| w == side) } else { side.sign() > 0.0 };
            [Side::Positive, Side::Negative].into_iter().filter(allowed)
        };
        let six_axis = matches!(self.kinematics, Kinematics::SixAxis(_));
        let mut solutions = SmallVec::new();
        for shoulder in sides(posture.shoulder, six_axis) {
            for elbow in sides(posture.elbow, self.kinematics != Kinematics::Cartesian) {
                match self.follow(flange, near, Branch { shoulder, elbow }) {
                    Ok(joints) if six_axis => {
                        let wrists = [joints, six_axis::flip_wrist(joints, near)];
                        solutions.extend(wrists.into_iter().filter(|joints| posture.allows_wrist(joints[4])).map(Ok));
                    }
                    solution => solutions.push(solution),
                }
            }
        }
        solutions
    }

    /// Brings axes that are beyond their range into it by whole turns, if the posture allows that.
    fn turned_into_limits(&self, joints: Joints, posture: &Posture) -> Result<Joints, MotionError> {
        let mut turned = joints;
        for (joint, axis) in turned.iter_mut().zip(&self.axes[..self.arm_axes()]) {
            let [low, high] = axis.range;
            if axis.kind == AxisKind::Rotary && !(low - LIMIT_SLACK..=high + LIMIT_SLACK).contains(joint) {
                let inside = if *joint > high { (high - 180.0).max(low) } else { (low + 180.0).min(high) };
                *joint = nearest_turn(*joint, if high - low < 360.0 { (low + high) / 2.0 } else { inside });
            }
        }
        self.check_limits(&turned)?;
        if let (Kinematics::SixAxis(_), Err(error)) = (&self.kinematics, posture.check_quadrants(&turned)) {
            self.check_limits(&joints)?;
            return Err(error);
        }
        Ok(turned)
    }

    fn track_offset(&self, joints: &Joints) -> DVec3 {
        let first = self.arm_axes();
        let tracks = self.axes[first..].iter().zip(&joints[first..]);
        tracks.filter_map(|(axis, &travel)| Some(DVec3::from_array(axis.carries_robot?) * travel)).sum()
    }
}

/// Orders the reasons why each solution fails, so that the one nearest to success is reported.
fn miss(error: &MotionError) -> (u8, f64) {
    match *error {
        MotionError::Configuration { by_deg, .. } => (0, by_deg),
        MotionError::JointLimit { .. } => (0, error.excess()),
        MotionError::OutOfReach { by_mm, .. } => (1, by_mm),
        _ => (2, 0.0),
    }
}
