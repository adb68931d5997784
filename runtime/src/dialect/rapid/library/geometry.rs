//! Orientations and poses. They are stored in single precision and computed in double.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DQuat, DVec3};

use super::bad_argument;
use super::maths::{cosine, sine};
use crate::controller::Fault;
use crate::dialect::rapid::error;
use crate::native::{Native, Ref};

pub const NATIVES: &[Native] =
    crate::natives![orient_zyx, euler_zyx, n_orient, pose_inv, pose_mult, pose_vect, def_frame];

/// The controller takes an orientation whose length is this near to 1, and normalises it.
const LENGTH_TOLERANCE: f64 = 0.1;
/// Points that define a frame must be so far apart, in millimetres.
const LEAST_SPACING: f64 = 0.1;

pub(super) type Pos = [f32; 3];
/// The real part comes first.
type Orient = [f32; 4];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Pose {
    trans: Pos,
    rot: Orient,
}

impl Pose {
    pub fn new(translation: DVec3, rotation: DQuat) -> Self {
        Self { trans: pos(translation), rot: orient(rotation) }
    }

    #[inline]
    fn parts(self) -> Result<(DVec3, DQuat), Fault> {
        Ok((vector(self.trans), rotation(self.rot)?))
    }
}

pub(super) fn vector(pos: Pos) -> DVec3 {
    DVec3::from_array(pos.map(f64::from))
}

pub(super) fn pos(vector: DVec3) -> Pos {
    vector.as_vec3().to_array()
}

#[inline]
fn rotation([w, x, y, z]: Orient) -> Result<DQuat, Fault> {
    let rotation = DQuat::from_xyzw(x.into(), y.into(), z.into(), w.into());
    // So near to 1, one step of Newton's method is exact to twelve digits, and saves a root and a division.
    let square = rotation.length_squared();
    if (square - 1.0).abs() < 1e-6 {
        return Ok(rotation * (1.5 - 0.5 * square));
    }
    let length = square.sqrt();
    if (length - 1.0).abs() <= LENGTH_TOLERANCE { Ok(rotation / length) } else { Err(not_a_rotation(length)) }
}

#[cold]
fn not_a_rotation(length: f64) -> Fault {
    let fault = error::ERR_ILLQUAT.fault(format!("the orientation has the length {length:.4}, and not 1"));
    fault.help("give it a value such as [1, 0, 0, 0], or build it with `OrientZYX`")
}

/// Of the two quaternions of a rotation, the controller gives the one whose real part is not negative.
fn orient(rotation: DQuat) -> Orient {
    let sign = if rotation.w < 0.0 { -1.0 } else { 1.0 };
    [rotation.w, rotation.x, rotation.y, rotation.z].map(|part| (sign * part + 0.0) as f32)
}

fn orient_zyx(z: f64, y: f64, x: f64, result: Ref<Orient>) {
    let about =
        |axis: DVec3, degrees: f64| DQuat::from_vec4((axis * sine(degrees / 2.0)).extend(cosine(degrees / 2.0)));
    result.set(orient(about(DVec3::Z, z) * about(DVec3::Y, y) * about(DVec3::X, x)));
}

fn euler_zyx(about_x: bool, about_y: bool, about_z: bool, orientation: Ref<Orient>) -> Result<f64, Fault> {
    let DMat3 { x_axis, y_axis, z_axis } = DMat3::from_quat(rotation(orientation.get())?);
    let level = libm::hypot(x_axis.x, x_axis.y);
    // With the x axis upright, the turns about z and x are one; it is all given to z.
    let is_upright = level < 1e-6;
    let (sine, cosine) = match (about_x, about_y, about_z) {
        (true, ..) if is_upright => (0.0, 1.0),
        (true, ..) => (y_axis.z, z_axis.z),
        (_, true, _) => (-x_axis.z, level),
        (.., true) if is_upright => (-y_axis.x, y_axis.y),
        (.., true) => (x_axis.y, x_axis.x),
        _ => return Err(bad_argument("EulerZYX needs one of \\X, \\Y and \\Z")),
    };
    Ok(libm::atan2(sine + 0.0, cosine).to_degrees())
}

fn n_orient(orientation: Ref<Orient>, result: Ref<Orient>) -> Result<(), Fault> {
    let unit = rotation(orientation.get())?;
    result.set([unit.w, unit.x, unit.y, unit.z].map(|part| part as f32));
    Ok(())
}

fn pose_inv(pose: Ref<Pose>, result: Ref<Pose>) -> Result<(), Fault> {
    let (translation, rotation) = pose.get().parts()?;
    result.set(Pose::new(rotation.conjugate() * -translation, rotation.conjugate()));
    Ok(())
}

fn pose_mult(first: Ref<Pose>, second: Ref<Pose>, result: Ref<Pose>) -> Result<(), Fault> {
    let ((translation, rotation), second) = (first.get().parts()?, second.get().parts()?);
    result.set(Pose::new(translation + rotation * second.0, rotation * second.1));
    Ok(())
}

fn pose_vect(pose: Ref<Pose>, point: Ref<Pos>, result: Ref<Pos>) -> Result<(), Fault> {
    let (translation, rotation) = pose.get().parts()?;
    result.set(pos(translation + rotation * vector(point.get())));
    Ok(())
}

fn def_frame(first: Ref<Pos>, second: Ref<Pos>, third: Ref<Pos>, origin: f32, result: Ref<Pose>) -> Result<(), Fault> {
    let [first, second, third] = [first, second, third].map(|point| vector(point.get()));
    let x = (second - first).normalize_or_zero();
    let foot = first + x * (third - first).dot(x);
    if !(first.distance(second) >= LEAST_SPACING && third.distance(foot) >= LEAST_SPACING) {
        let fault = error::ERR_FRAME.fault("the three points are too close together, or lie in a line");
        return Err(fault.help("choose points that span a triangle"));
    }
    let y = (third - foot).normalize();
    let origin = match origin {
        2.0 => second,
        3.0 => foot,
        _ => first,
    };
    result.set(Pose::new(origin, DQuat::from_mat3(&DMat3::from_cols(x, y, x.cross(y)))));
    Ok(())
}
