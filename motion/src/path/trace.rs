//! Follows a move's shape through the kinematics, with as few samples as its bends allow.

use glam::DVec3;

use super::shape::ToolPath;
use super::{Curve, Measure, Point, Span, Station};
use crate::{
    AxisSet, Frames, Helix, Joints, Kinematics, MotionError, Move, Pose, Robot, Shape, Target, rotation_vector,
};

/// A line that turns no axis further than this is straight in joint space too, within 0.02 mm on the largest arm.
const SHORT_DEG: f64 = 0.5;
/// The largest third difference of a span's four samples. Its error is about a hundredth of that.
const ROUGHNESS_DEG: f64 = 0.05;
/// The most that an axis, or the direction of travel, turns within one span.
const SPAN_DEG: f64 = 45.0;
const ARC_SPAN_DEG: f64 = 10.0;
/// A path that needs spans shorter than this fraction is taken to be singular.
const SHORTEST_SPAN: f64 = 1e-5;
/// Keeps the memory of one move bounded.
const MOST_SPANS: f64 = 40_000.0;

impl Curve {
    /// Becomes the curve of `order`, starting at `start`. Returns where it ends.
    pub fn trace(&mut self, robot: &Robot, start: &Station, order: &Move) -> Result<Station, MotionError> {
        self.spans.clear();
        (self.measure, self.even) = (Measure::Tool, true);
        let tracer = Tracer { robot, start, frames: &order.frames };
        let end = match &order.shape {
            Shape::Joint(to) => tracer.joint_move(self, to)?,
            Shape::Line(to) => {
                let path = ToolPath::line(order.frames.target(&start.flange), to.pose);
                tracer.tool_move(self, &path, to)?
            }
            Shape::Circle { via, to, orientation } => {
                if !via.is_finite() || !to.pose.is_finite() {
                    return Err(MotionError::BadValue("target"));
                }
                let path = ToolPath::circle(order.frames.target(&start.flange), via, to.pose, *orientation)?;
                tracer.tool_move(self, &path, to)?
            }
            Shape::AxisLine { to, measured } => tracer.axis_line(self, to, *measured)?,
            Shape::AxisHelix { helix, measured } => tracer.axis_helix(self, helix, *measured)?,
        };
        (self.extent, self.turn_deg) = (0.0, 0.0);
        let mut chords = 0.0;
        for chord in self.spans.iter().map(Span::chord) {
            self.extent += self.measure.extent(&chord);
            self.turn_deg += chord.turn().length().to_degrees();
            chords += self.measure.path(&chord);
        }
        if !self.even {
            self.length_mm = chords;
        }
        if self.extent < 1e15 { Ok(end) } else { Err(MotionError::BadValue("target")) }
    }
}

struct Tracer<'a> {
    robot: &'a Robot,
    start: &'a Station,
    frames: &'a Frames,
}

/// A point of the path, with the tool's pose in the object frame.
#[derive(Clone, Copy)]
struct Sample {
    point: Point,
    tool: Pose,
}

impl Tracer<'_> {
    fn checked(&self, to: &Joints) -> Result<Joints, MotionError> {
        let to = Joints::from_slice(&to[..self.robot.axes.len()]);
        if !to.is_finite() {
            return Err(MotionError::BadValue("target"));
        }
        self.robot.check_limits(&to).map(|()| to)
    }

    fn first_sample(&self, tool: Pose) -> Sample {
        Sample { point: Point::new(&self.start.joints, DVec3::ZERO, DVec3::ZERO), tool }
    }

    /// Travel and turn are kept in the axes of the base frame, so that moves in different object frames compare.
    fn sample_after(&self, previous: &Sample, joints: &Joints, tool: Pose) -> Sample {
        let to_base = self.frames.object.rotation;
        let travel = previous.point.travel() + to_base * (tool.position - previous.tool.position);
        let turn = to_base * rotation_vector(tool.rotation * previous.tool.rotation.conjugate());
        Sample { point: Point::new(joints, travel, previous.point.turn() + turn), tool }
    }

    fn joint_move(&self, curve: &mut Curve, to: &Joints) -> Result<Station, MotionError> {
        let (from, end) = (&self.start.joints, Station::at(self.robot, self.checked(to)?));
        let mut last = self.first_sample(self.frames.target(&self.start.flange));
        let arm_travel =
            (0..self.robot.arm_axes()).map(|axis| (end.joints[axis] - from[axis]).abs()).fold(0.0, f64::max);
        if arm_travel < SHORT_DEG || self.robot.kinematics == Kinematics::Cartesian {
            let sample = self.sample_after(&last, &end.joints, self.frames.target(&end.flange));
            curve.length_mm = sample.point.travel().length();
            curve.spans.push(Span::straight(&last.point, &sample.point));
            return Ok(end);
        }
        curve.even = false;
        let count = (arm_travel / (SPAN_DEG / 1.5)).ceil().min(64.0);
        for index in 0..count as usize {
            let mut points = [last.point; 4];
            for (third, point) in points.iter_mut().enumerate().skip(1) {
                let joints = from.lerp(&end.joints, (index as f64 + third as f64 / 3.0) / count);
                last = self.sample_after(&last, &joints, self.frames.target(&self.robot.forward(&joints)));
                *point = last.point;
            }
            curve.spans.push(Span::through(index as f64 / count, (index + 1) as f64 / count, &points));
        }
        Ok(end)
    }

    fn axis_line(&self, curve: &mut Curve, to: &Joints, measured: AxisSet) -> Result<Station, MotionError> {
        let to = self.checked(to)?;
        let span = Span::straight(&axis_point(&self.start.joints), &axis_point(&to));
        let measured = if measured.length(&span.chord().0) > 0.0 { measured } else { AxisSet::ALL };
        (curve.measure, curve.length_mm) = (Measure::Axes(measured), measured.length(&span.chord().0));
        curve.spans.push(span);
        Ok(Station::at(self.robot, to))
    }

    fn axis_helix(&self, curve: &mut Curve, helix: &Helix, measured: AxisSet) -> Result<Station, MotionError> {
        let count = (helix.sweep_deg.abs() / ARC_SPAN_DEG).ceil();
        if count.is_nan() || count > MOST_SPANS {
            return Err(MotionError::BadValue("angle of the circle"));
        }
        let (count, sweep) = (count.max(1.0), helix.sweep_deg.to_radians());
        let [start, radial, tangent, rise] =
            [&self.start.joints, &helix.radial, &helix.tangent, &helix.rise].map(axis_point);
        let at = |fraction: f64| {
            let (sin, cos) = libm::sincos(sweep * fraction);
            start + radial * (cos - 1.0) + tangent * sin + rise * fraction
        };
        let end = self.checked(&at(1.0).joints())?;
        for index in 0..count as usize {
            let points = [0.0, 1.0, 2.0, 3.0].map(|third| at((index as f64 + third / 3.0) / count));
            for point in &points[1..] {
                self.robot.check_limits(&point.joints()).map_err(MotionError::met_on_the_way)?;
            }
            curve.spans.push(Span::through(index as f64 / count, (index + 1) as f64 / count, &points));
        }
        let direction = tangent * sweep + rise;
        let measured = if measured.length(&direction.0) > 0.0 { measured } else { AxisSet::ALL };
        (curve.measure, curve.length_mm) = (Measure::Axes(measured), measured.length(&direction.0));
        Ok(Station::at(self.robot, end))
    }

    fn tool_move(&self, curve: &mut Curve, path: &ToolPath, to: &Target) -> Result<Station, MotionError> {
        let (robot, branch) = (self.robot, self.start.branch);
        let mut aim = self.start.joints;
        if let Some(external) = &to.external {
            let axes = robot.arm_axes()..robot.axes.len();
            aim[axes.clone()].copy_from_slice(&external[axes]);
        }
        if !to.pose.is_finite() || !aim.is_finite() {
            return Err(MotionError::BadValue("target"));
        }
        let flange = self.frames.flange(&to.pose);
        let direct = robot.follow(&flange, &aim, branch)?;
        curve.length_mm = path.length_mm();

        let short = direct.largest_difference(&self.start.joints).1 < SHORT_DEG;
        let joints = match path.straight() {
            Some((travel, turn)) if short || robot.kinematics == Kinematics::Cartesian => {
                robot.check_limits(&direct)?;
                let to_base = self.frames.object.rotation;
                let end = Point::new(&direct, to_base * travel, to_base * turn);
                curve.spans.push(Span::straight(&axis_point(&self.start.joints), &end));
                to.posture.check(robot, &direct, branch)?;
                direct
            }
            _ => {
                let exact = self
                    .march(curve, path, &aim, |tool, _, near| robot.follow(&self.frames.flange(tool), near, branch))
                    .and_then(|joints| to.posture.check(robot, &joints, branch).map(|()| joints));
                let yields = to.yielding_wrist && matches!(robot.kinematics, Kinematics::SixAxis(_));
                match exact {
                    Ok(joints) if !yields || (joints[3] - direct[3]).abs() < 90.0 => joints,
                    _ if yields => self.with_even_wrist(curve, path, to, &aim).or_else(|error| {
                        // The exact path may have been sound, only with a long swing of the wrist.
                        exact.map_err(|_| error)?;
                        self.march(curve, path, &aim, |tool, _, near| {
                            robot.follow(&self.frames.flange(tool), near, branch)
                        })
                    })?,
                    _ => exact?,
                }
            }
        };
        Ok(Station { joints, flange, branch })
    }

    /// Keeps the tool's centre on the path, while the wrist axes move evenly to where the target has them.
    fn with_even_wrist(
        &self,
        curve: &mut Curve,
        path: &ToolPath,
        to: &Target,
        aim: &Joints,
    ) -> Result<Joints, MotionError> {
        let (robot, branch) = (self.robot, self.start.branch);
        let posture = crate::Posture { shoulder: Some(branch.shoulder), elbow: Some(branch.elbow), ..to.posture };
        let end = robot.inverse(&self.frames.flange(&to.pose), aim, &posture)?;
        self.march(curve, path, aim, |tool, fraction, near| {
            let wrist = self.start.joints.lerp(&end, fraction);
            let mut joints = *near;
            joints[3..6].copy_from_slice(&wrist[3..6]);
            // The orientation depends on the main axes and they on it; a few rounds settle both.
            for _ in 0..50 {
                let reached = self.frames.target(&robot.forward(&joints));
                if reached.position.distance(tool.position) < 1e-5 {
                    break;
                }
                let flange = self.frames.flange(&Pose::new(tool.position, reached.rotation));
                let solved = joints.lerp(&robot.follow(&flange, &joints, branch)?, 0.7);
                joints[..3].copy_from_slice(&solved[..3]);
            }
            Ok(if fraction >= 1.0 { end } else { joints })
        })
    }

    /// The first place that is out of reach is only just so; this says how far the worst one is.
    #[cold]
    fn widest_miss(&self, path: &ToolPath, aim: &Joints, first: MotionError) -> MotionError {
        const SAMPLES: u32 = 200;
        let miss = |error: &MotionError| if let MotionError::OutOfReach { by_mm, .. } = error { *by_mm } else { 0.0 };
        let errors = (1..SAMPLES).map(|index| f64::from(index) / f64::from(SAMPLES)).filter_map(|fraction| {
            let (flange, near) = (self.frames.flange(&path.pose(fraction)), self.start.joints.lerp(aim, fraction));
            self.robot.follow(&flange, &near, self.start.branch).err()
        });
        errors.chain([first]).max_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(first).met_on_the_way()
    }

    /// Covers the path with spans, halving them where the axes move unevenly. `aim` has the external axes' targets;
    /// `solve` gets a pose, its fraction of the move, and the previous axis positions.
    fn march(
        &self,
        curve: &mut Curve,
        path: &ToolPath,
        aim: &Joints,
        solve: impl Fn(&Pose, f64, &Joints) -> Result<Joints, MotionError>,
    ) -> Result<Joints, MotionError> {
        curve.spans.clear();
        let arm_axes = self.robot.arm_axes();
        // `f64::ceil` would be computed ahead on the absent arc of a line, which is harmless but alarms valgrind.
        let widest = 1.0 / libm::ceil(path.sweep_deg() / ARC_SPAN_DEG).max(1.0);
        let (mut from, mut width) = (0.0, widest);
        let mut first = self.first_sample(*path.start());
        let mut beyond: Option<MotionError> = None;
        while from < 1.0 {
            let to = if from + width > 1.0 - SHORTEST_SPAN / 4.0 { 1.0 } else { from + width };
            let (mut last, mut points) = (first, [first.point; 4]);
            for (third, point) in points.iter_mut().enumerate().skip(1) {
                let fraction = if third == 3 { to } else { from + (to - from) * third as f64 / 3.0 };
                let mut near = self.start.joints.lerp(aim, fraction);
                near[..arm_axes].copy_from_slice(&last.point.0[..arm_axes]);
                let tool = path.pose(fraction);
                let joints = solve(&tool, fraction, &near).map_err(|error| self.widest_miss(path, aim, error))?;
                last = self.sample_after(&last, &joints, tool);
                *point = last.point;
            }
            let roughness = (points[3] - points[0] + (points[1] - points[2]) * 3.0).joints();
            let roughness = roughness.largest_difference(&Joints::ZERO).1;
            let (axis, travel) =
                Joints::from_slice(&(points[3] - points[0]).0[..arm_axes.min(6)]).largest_difference(&Joints::ZERO);
            let is_linear = self.robot.axes[axis].kind == crate::AxisKind::Linear;
            if roughness > ROUGHNESS_DEG || (travel > SPAN_DEG && !is_linear) {
                if to - from > SHORTEST_SPAN && (curve.spans.len() as f64) < MOST_SPANS {
                    width = (to - from) / 2.0;
                    continue;
                }
                // An arm that starts or ends stretched has an unbounded slope there, but does not jump.
                if travel > 1.0 || curve.spans.len() as f64 >= MOST_SPANS {
                    return Err(MotionError::Singularity { axis, jump_deg: travel, fraction: from });
                }
            }
            for point in &points[1..] {
                if let Err(error) = self.robot.check_limits(&point.joints()) {
                    beyond = beyond.filter(|worst| worst.excess() > error.excess()).or(Some(error));
                }
            }
            curve.spans.push(Span::through(from, to, &points));
            if roughness < ROUGHNESS_DEG / 8.0 {
                width = (width * 2.0).min(widest);
            }
            (from, first) = (to, last);
        }
        let end = first.point.joints();
        self.robot.check_limits(&end)?;
        beyond.map_or(Ok(end), |error| Err(error.met_on_the_way()))
    }
}

fn axis_point(joints: &Joints) -> Point {
    Point::new(joints, DVec3::ZERO, DVec3::ZERO)
}
