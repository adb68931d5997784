//! Lines and circles of the tool, in the object frame.

use std::f64::consts::TAU;

use glam::DVec3;
use libm::{atan2, sincos};

use crate::pose::rotation_by;
use crate::{CircleOrientation, Helix, Joints, MotionError, Pose, rotation_about, rotation_vector};

/// The tool's pose as a function of the fraction of the move.
pub(super) struct ToolPath {
    start: Pose,
    end: Pose,
    arc: Option<Arc>,
    /// The rotation vector from the start is `turn[0] * fraction + turn[1] * fraction²`.
    turn: [DVec3; 2],
}

struct Arc {
    /// From the centre to the start, and the same a quarter turn later.
    radial: DVec3,
    tangent: DVec3,
    normal: DVec3,
    sweep: f64,
    /// The tool turns with the arc, on top of its own turn.
    carries_tool: bool,
}

impl Helix {
    /// The arc through three points, in the first three axes.
    pub fn through(start: DVec3, via: DVec3, end: DVec3) -> Result<Helix, MotionError> {
        let path = ToolPath::circle(Pose::at(start), &Pose::at(via), Pose::at(end), CircleOrientation::ObjectFrame)?;
        let arc = path.arc.ok_or(MotionError::NoCircle)?;
        let [radial, tangent] = [arc.radial, arc.tangent].map(|vector| Joints::from_slice(&vector.to_array()));
        Ok(Helix { radial, tangent, sweep_deg: arc.sweep.to_degrees(), rise: Joints::ZERO })
    }
}

impl ToolPath {
    pub fn line(start: Pose, end: Pose) -> ToolPath {
        let turn = rotation_vector(end.rotation * start.rotation.conjugate());
        ToolPath { start, end, arc: None, turn: [turn, DVec3::ZERO] }
    }

    pub fn circle(start: Pose, via: &Pose, end: Pose, mode: CircleOrientation) -> Result<ToolPath, MotionError> {
        let (to_via, to_end) = (via.position - start.position, end.position - start.position);
        let across = to_via.cross(to_end);
        let shortest = to_via.length().min(to_end.length()).min((to_end - to_via).length());
        if !(shortest > 1e-3 && across.length() > 1e-7 * to_via.length() * to_end.length()) {
            return Err(MotionError::NoCircle);
        }
        let to_centre = (to_end * to_via.length_squared() - to_via * to_end.length_squared()).cross(across)
            / (2.0 * across.length_squared());
        let (normal, radial) = (across.normalize(), -to_centre);
        let tangent = normal.cross(radial);
        let angle_of = |chord: DVec3| match atan2(chord.dot(tangent), (chord + radial).dot(radial)) {
            angle if angle < 0.0 => angle + TAU,
            angle => angle,
        };
        let sweep = angle_of(to_end);

        let whole = end.rotation * start.rotation.conjugate();
        let turn = match mode {
            CircleOrientation::ObjectFrame => [rotation_vector(whole), DVec3::ZERO],
            CircleOrientation::PathFrame => {
                [rotation_vector(rotation_about(normal, -sweep.to_degrees()) * whole), DVec3::ZERO]
            }
            CircleOrientation::ThroughVia => {
                let first = rotation_vector(via.rotation * start.rotation.conjugate());
                let both = first + rotation_vector(end.rotation * via.rotation.conjugate());
                // The two parts may add up to more than a half turn.
                let short = rotation_vector(whole);
                let long = short - short.normalize_or_zero() * TAU;
                let total = if long.distance(both) < short.distance(both) { long } else { short };
                let at = angle_of(to_via) / sweep;
                let bow = (first - total * at) / (at * (at - 1.0));
                [total - bow, bow]
            }
        };
        let arc = Arc { radial, tangent, normal, sweep, carries_tool: mode == CircleOrientation::PathFrame };
        Ok(ToolPath { start, end, arc: Some(arc), turn })
    }

    pub fn start(&self) -> &Pose {
        &self.start
    }

    pub fn length_mm(&self) -> f64 {
        self.arc.as_ref().map_or(self.start.position.distance(self.end.position), |arc| arc.radial.length() * arc.sweep)
    }

    /// How far the direction of travel turns.
    pub fn sweep_deg(&self) -> f64 {
        self.arc.as_ref().map_or(0.0, |arc| arc.sweep.to_degrees())
    }

    /// The travel and the turn of a line.
    pub fn straight(&self) -> Option<(DVec3, DVec3)> {
        self.arc.is_none().then(|| (self.end.position - self.start.position, self.turn[0]))
    }

    pub fn pose(&self, fraction: f64) -> Pose {
        if fraction >= 1.0 {
            return self.end;
        }
        let rotation = rotation_by((self.turn[0] + self.turn[1] * fraction) * fraction) * self.start.rotation;
        let Some(arc) = &self.arc else {
            return Pose::new(self.start.position.lerp(self.end.position, fraction), rotation);
        };
        let angle = arc.sweep * fraction;
        let (sin, cos) = sincos(angle);
        Pose::new(
            self.start.position + arc.radial * (cos - 1.0) + arc.tangent * sin,
            if arc.carries_tool { rotation_about(arc.normal, angle.to_degrees()) * rotation } else { rotation },
        )
    }
}
