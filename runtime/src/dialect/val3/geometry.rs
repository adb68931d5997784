//! Transformations, frames, tools and points (manual 9.3 to 9.6). Nothing here needs the arm.

use glam::{DMat3, DQuat, DVec3};
use taktc_motion::{Pose, rotation_about, rotation_vector};

use super::data::fathers;
use super::errors;
use super::types::Type;
use super::values::{Father, Frame, Point, Trsf};
use crate::controller::{Controller, Fault};
use crate::native::{Native, Ref};

pub(super) const NATIVES: &[Native] = crate::natives![
    multiply,
    inverse,
    trsf_distance,
    interpolate_line,
    interpolate_circle,
    align,
    set_frame,
    frame_position,
    tool_position,
    point_position,
    link,
    point_distance,
    compose,
    appro,
];

/// Points nearer than this define no direction.
const SMALLEST_LENGTH: f64 = 1e-6;

impl Trsf {
    pub(super) fn position(&self) -> DVec3 {
        DVec3::from_slice(&self.0)
    }

    fn is_translation(&self) -> bool {
        self.0[3..] == [0.0; 3]
    }

    /// The turns are about x, then the new y, then the new z (manual 9.3.2).
    pub(super) fn pose(&self) -> Pose {
        let turns = DVec3::AXES.into_iter().zip(&self.0[3..]).filter(|&(_, &angle)| angle != 0.0);
        let rotation = turns.fold(DQuat::IDENTITY, |rotation, (axis, &angle)| rotation * rotation_about(axis, angle));
        Pose::new(self.position(), rotation)
    }

    pub(super) fn of(pose: Pose) -> Self {
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = DMat3::from_quat(pose.rotation);
        let cos_ry = (z.y * z.y + z.z * z.z).sqrt();
        let ry = libm::atan2(z.x, cos_ry);
        // At ry = ±90° the other two turn about one axis.
        let (rx, rz) =
            if cos_ry < 1e-9 { (0.0, libm::atan2(x.y, y.y)) } else { (libm::atan2(-z.y, z.z), libm::atan2(-y.x, x.x)) };
        let angle = |radians: f64| Some(tidy(radians.to_degrees())).filter(|&angle| angle != -180.0).unwrap_or(180.0);
        let DVec3 { x, y, z } = pose.position;
        Self([tidy(x), tidy(y), tidy(z), angle(rx), angle(ry), angle(rz)])
    }

    /// Keeps the angles as they are written where the product does not turn them.
    fn times(&self, inner: &Self) -> Self {
        let product = self.pose() * inner.pose();
        let unturned = if inner.is_translation() { Some(self) } else { self.is_translation().then_some(inner) };
        match unturned.map(|trsf| trsf.0).filter(|trsf| trsf[3..].iter().all(|angle| angle.abs() <= 180.0)) {
            Some([.., rx, ry, rz]) => {
                Self([tidy(product.position.x), tidy(product.position.y), tidy(product.position.z), rx, ry, rz])
            }
            None => Self::of(product),
        }
    }
}

/// Drops the noise that sines and cosines leave on round figures, so that programs can compare them.
fn tidy(value: f64) -> f64 {
    let round = (value * 1e3 + 0.5).floor() / 1e3;
    if (value - round).abs() < 1e-11 { round + 0.0 } else { value }
}

fn multiply(outer: Ref<Trsf>, inner: Ref<Trsf>, result: Ref<Trsf>) {
    result.set(outer.get().times(&inner.get()));
}

fn inverse(trsf: Ref<Trsf>, result: Ref<Trsf>) {
    result.set(Trsf::of(trsf.get().pose().inverse()));
}

fn trsf_distance(first: Ref<Trsf>, second: Ref<Trsf>) -> f64 {
    first.get().position().distance(second.get().position())
}

/// The rotation `fraction` of the shortest way from `from` to `to`.
fn turn_between(from: DQuat, to: DQuat, fraction: f64) -> DQuat {
    let turn = rotation_vector(to * from.conjugate());
    turn.try_normalize().map_or(from, |axis| rotation_about(axis, turn.length().to_degrees() * fraction) * from)
}

pub(super) fn along_line(start: Pose, end: Pose, fraction: f64) -> Pose {
    Pose::new(start.position.lerp(end.position, fraction), turn_between(start.rotation, end.rotation, fraction))
}

fn check_fraction(fraction: f64) -> Result<(), Fault> {
    let outside = || errors::ARGUMENT.fault(format!("the position {fraction} is outside -1 to 2"));
    (-1.0..=2.0).contains(&fraction).then_some(()).ok_or_else(outside)
}

fn interpolate_line(start: Ref<Trsf>, end: Ref<Trsf>, fraction: f64, result: Ref<Trsf>) -> Result<(), Fault> {
    check_fraction(fraction)?;
    result.set(Trsf::of(along_line(start.get().pose(), end.get().pose(), fraction)));
    Ok(())
}

fn interpolate_circle(
    start: Ref<Trsf>,
    via: Ref<Trsf>,
    end: Ref<Trsf>,
    fraction: f64,
    result: Ref<Trsf>,
) -> Result<(), Fault> {
    check_fraction(fraction)?;
    let (start, via, end) = (start.get().pose(), via.get().pose(), end.get().pose());
    let (a, b) = (via.position - start.position, end.position - start.position);
    let normal = a.cross(b);
    if normal.length() < SMALLEST_LENGTH {
        return Err(errors::NO_CIRCLE.fault("the three positions are on one line, or two of them coincide"));
    }
    let to_centre = (b * a.length_squared() - a * b.length_squared()).cross(normal) / (2.0 * normal.length_squared());
    let (centre, axis) = (start.position + to_centre, normal.normalize());
    let angle_of = |pose: &Pose| {
        let radial = pose.position - centre;
        libm::atan2(radial.cross(to_centre).dot(axis), -radial.dot(to_centre)).to_degrees().rem_euclid(360.0)
    };
    let (via_angle, end_angle) = (angle_of(&via), angle_of(&end));
    let angle = end_angle * fraction;
    let rotation = if angle <= via_angle {
        turn_between(start.rotation, via.rotation, angle / via_angle)
    } else {
        turn_between(via.rotation, end.rotation, (angle - via_angle) / (end_angle - via_angle))
    };
    result.set(Trsf::of(Pose::new(centre - rotation_about(axis, angle) * to_centre, rotation)));
    Ok(())
}

fn align(trsf: Ref<Trsf>, reference: Ref<Trsf>, result: Ref<Trsf>) {
    let (pose, reference) = (trsf.get().pose(), reference.get().pose().rotation);
    let z = pose.rotation * DVec3::Z;
    let directions = DVec3::AXES.into_iter().flat_map(|axis| [reference * axis, reference * -axis]);
    let nearest = directions.max_by(|a, b| a.dot(z).total_cmp(&b.dot(z))).unwrap_or(z);
    let (normal, cos) = (z.cross(nearest), z.dot(nearest));
    let turn = DQuat::from_xyzw(normal.x, normal.y, normal.z, 1.0 + cos).normalize();
    result.set(Trsf::of(Pose::new(pose.position, turn * pose.rotation)));
}

/// Where a point lies in `world`.
pub(super) fn locate(controller: &Controller, point: &Point) -> Result<Pose, Fault> {
    fathers::resolve(controller, Frame::new(point.trsf, point.father), Type::Point)
}

fn set_frame(
    controller: &mut Controller,
    origin: Ref<Point>,
    on_x: Ref<Point>,
    in_plane: Ref<Point>,
    result: Ref<Frame>,
) -> Result<f64, Fault> {
    let origin = locate(controller, &origin.get())?.position;
    let x = locate(controller, &on_x.get())?.position - origin;
    let z = x.normalize_or_zero().cross(locate(controller, &in_plane.get())?.position - origin);
    if x.length() < SMALLEST_LENGTH {
        return Ok(-1.0);
    }
    if z.length() < SMALLEST_LENGTH {
        return Ok(-2.0);
    }
    let (x, z) = (x.normalize(), z.normalize());
    let pose = Pose::new(origin, DQuat::from_mat3(&DMat3::from_cols(x, z.cross(x), z)));
    let father = Some(result.get().father).filter(|&father| father != Father::NONE).unwrap_or(Father::WORLD);
    let base = fathers::resolve(controller, Frame::new(Trsf::default(), father), Type::Frame)?;
    result.set(Frame::new(Trsf::of(base.inverse() * pose), father));
    Ok(0.0)
}

fn position(controller: &Controller, value: Frame, ty: Type, reference: Ref<Frame>) -> Result<Trsf, Fault> {
    let pose = fathers::resolve(controller, value, ty)?;
    let base = fathers::resolve(controller, reference.get(), if ty == Type::Tool { ty } else { Type::Frame })?;
    let is_own = fathers::address_of(controller, value.father) == Some(reference.address());
    Ok(if is_own { value.trsf } else { Trsf::of(base.inverse() * pose) })
}

fn frame_position(
    controller: &mut Controller,
    frame: Ref<Frame>,
    base: Ref<Frame>,
    result: Ref<Trsf>,
) -> Result<(), Fault> {
    position(controller, frame.get(), Type::Frame, base).map(|trsf| result.set(trsf))
}

fn tool_position(
    controller: &mut Controller,
    tool: Ref<Frame>,
    base: Ref<Frame>,
    result: Ref<Trsf>,
) -> Result<(), Fault> {
    position(controller, tool.get(), Type::Tool, base).map(|trsf| result.set(trsf))
}

fn point_position(
    controller: &mut Controller,
    point: Ref<Frame>,
    base: Ref<Frame>,
    result: Ref<Trsf>,
) -> Result<(), Fault> {
    position(controller, point.get(), Type::Point, base).map(|trsf| result.set(trsf))
}

fn link(controller: &mut Controller, value: Ref<Frame>, father: Ref<Frame>) {
    let father = fathers::father_at(controller, father.address());
    value.update(|value| value.father = father);
}

fn point_distance(controller: &mut Controller, first: Ref<Point>, second: Ref<Point>) -> Result<f64, Fault> {
    Ok(locate(controller, &first.get())?.position.distance(locate(controller, &second.get())?.position))
}

fn compose(
    controller: &mut Controller,
    point: Ref<Point>,
    frame: Ref<Frame>,
    change: Ref<Trsf>,
    result: Ref<Point>,
) -> Result<(), Fault> {
    let (point, change) = (point.get(), change.get());
    let base = locate(controller, &Point { trsf: Trsf::default(), ..point })?;
    let frame = base.inverse() * fathers::resolve(controller, frame.get(), Type::Frame)?;
    let in_base = if change.is_translation() {
        let DVec3 { x, y, z } = frame.rotation * change.position();
        Trsf([x, y, z, 0.0, 0.0, 0.0])
    } else {
        Trsf::of(frame * change.pose() * frame.inverse())
    };
    result.set(Point { trsf: in_base.times(&point.trsf), ..point });
    Ok(())
}

fn appro(point: Ref<Point>, change: Ref<Trsf>, result: Ref<Point>) -> Result<(), Fault> {
    let point = point.get();
    if point.father == Father::NONE {
        return Err(fathers::not_linked(Type::Point));
    }
    result.set(Point { trsf: point.trsf.times(&change.get()), ..point });
    Ok(())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(3), ..Default::default() })]

        #[test]
        fn angles_survive_the_way_through_a_pose(rx in -360.0..360.0, quarter in -4..4, off in 0.0..90.0, rz in -360.0..360.0) {
            for ry in [f64::from(quarter) * 90.0, f64::from(quarter) * 90.0 + off] {
                let pose = Trsf([1.0, 2.0, 3.0, rx, ry, rz]).pose();
                prop_assert!(Trsf::of(pose).pose().angle_to_deg(&pose) < 1e-6);
            }
        }
    }
}
