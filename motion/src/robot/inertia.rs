//! What a motion demands of each axis's drive.
//!
//! The three main axes of a six-axis arm carry one rigid body, the forearm with its load, and their own drives. So they
//! accelerate less with the arm stretched or loaded, and help or hinder each other. Every other axis stands alone.

use libm::sincos;
use serde::Deserialize;

use super::Robot;
use crate::{Kinematics, MAX_AXES};

/// How the mass of a six-axis arm is spread. The axes' `acceleration` holds with the lower arm upright, the forearm
/// level and no load.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Inertia {
    /// All that moves with axis 3.
    pub forearm_kg: f64,
    /// Its centre of mass and its radius of gyration about axis 3, as parts of the distance to the wrist centre.
    pub centre: f64,
    pub gyration: f64,
    /// How far that centre lies above the line from axis 3 to the wrist centre, as seen from axis 3.
    pub raised_deg: f64,
    /// The inertia of axes 1 to 3 that no pose changes, in units of the forearm's mass at the length of the lower arm.
    pub drives: [f64; 3],
    /// The part of axis 3's torque that holds the level forearm.
    pub gravity: f64,
}

impl Inertia {
    pub(super) fn is_physical(&self) -> bool {
        let sizes = [self.forearm_kg, self.centre, self.gyration, self.drives[0], self.drives[1], self.drives[2]];
        sizes.iter().all(|size| (1e-6..1e6).contains(size))
            && (0.0..1.0).contains(&self.gravity)
            && self.raised_deg.abs() <= 90.0
            && self.gyration >= self.centre
    }
}

/// The load on each drive, in the axis's unit of acceleration, for path speed `v` and path acceleration `a`:
/// `per_acceleration * a + per_speed_squared * v²`. Gravity adds `bias` times the axis's limit.
pub(crate) struct Demand {
    pub per_acceleration: [f64; MAX_AXES],
    pub per_speed_squared: [f64; MAX_AXES],
    pub bias: [f64; MAX_AXES],
}

/// The constants of an arm's equations of motion. Masses are in units of the forearm's, lengths of the lower arm's.
#[derive(Clone, Debug)]
pub(crate) struct Dynamics {
    inertia: Inertia,
    shoulder_offset: f64,
    forearm: f64,
    /// From axis 3's reading to the angle between the lower arm and the line to the forearm's centre of mass.
    elbow_offset_deg: f64,
    rated_payload_kg: f64,
    /// One over each main axis's inertia in the pose for which its acceleration is given.
    scale: [f64; 3],
}

/// The forearm's mass, and its first and second moment about axis 3.
struct Body {
    mass: f64,
    moment: f64,
    inertia: f64,
}

/// However heavy the load, gravity is taken to leave the drive some torque.
const MOST_GRAVITY: f64 = 0.7;

impl Dynamics {
    pub fn of(robot: &Robot) -> Option<Dynamics> {
        let (Kinematics::SixAxis(arm), Some(inertia)) = (&robot.kinematics, robot.inertia) else { return None };
        let mut dynamics = Dynamics {
            inertia,
            shoulder_offset: arm.a1 / arm.c2,
            forearm: arm.forearm_mm() / arm.c2,
            elbow_offset_deg: arm.elbow_deg(&crate::Joints::ZERO) - inertia.raised_deg,
            rated_payload_kg: robot.rated_payload_kg,
            scale: [1.0; 3],
        };
        let (body, offset) = (dynamics.body(0.0), dynamics.shoulder_offset);
        let own = [offset * offset + 2.0 * body.moment * offset + body.inertia, 1.0 + body.inertia, body.inertia];
        dynamics.scale = std::array::from_fn(|axis| 1.0 / (own[axis] + inertia.drives[axis]));
        Some(dynamics)
    }

    fn body(&self, payload_kg: f64) -> Body {
        let (load, length) = (payload_kg / self.inertia.forearm_kg, self.forearm);
        Body {
            mass: 1.0 + load,
            moment: (self.inertia.centre + load) * length,
            inertia: (self.inertia.gyration * self.inertia.gyration + load) * length * length,
        }
    }

    /// Couples the main axes of a demand that so far holds each axis's own derivatives along the path.
    pub fn couple(&self, axis_2_deg: f64, axis_3_deg: f64, payload_kg: f64, demand: &mut Demand) {
        // Programs written for a larger robot should give a slow time, not an absurd one.
        let payload_kg = payload_kg.min(2.0 * self.rated_payload_kg);
        let Body { mass, moment, inertia } = self.body(payload_kg);
        let (sin2, cos2) = sincos(axis_2_deg.to_radians());
        let (sin_elbow, cos_elbow) = sincos((axis_3_deg + self.elbow_offset_deg).to_radians());
        let (sin23, cos23) = (sin2 * cos_elbow + cos2 * sin_elbow, cos2 * cos_elbow - sin2 * sin_elbow);
        let elbow_radius = self.shoulder_offset + sin2;

        let drives = self.inertia.drives;
        let m11 = drives[0] + (mass * elbow_radius + 2.0 * moment * sin23) * elbow_radius + inertia * sin23 * sin23;
        let m22 = drives[1] + mass + inertia + 2.0 * moment * cos_elbow;
        let m23 = inertia + moment * cos_elbow;
        let m33 = drives[2] + inertia;
        let torques = |of: &[f64; MAX_AXES]| [m11 * of[0], m22 * of[1] + m23 * of[2], m23 * of[1] + m33 * of[2]];

        // Half of the derivatives of m11 by axes 3 and 2.
        let swing3 = (moment * elbow_radius + inertia * sin23) * cos23;
        let swing2 = swing3 + (mass * elbow_radius + moment * sin23) * cos2;
        let [rate1, rate2, rate3, ..] = demand.per_acceleration;
        let whirl = [
            2.0 * rate1 * (swing2 * rate2 + swing3 * rate3),
            -swing2 * rate1 * rate1 - moment * sin_elbow * rate3 * (2.0 * rate2 + rate3),
            -swing3 * rate1 * rate1 + moment * sin_elbow * rate2 * rate2,
        ];

        let (along, across) = (torques(&demand.per_acceleration), torques(&demand.per_speed_squared));
        for axis in 0..3 {
            demand.per_acceleration[axis] = along[axis] * self.scale[axis];
            demand.per_speed_squared[axis] = (across[axis] + whirl[axis].to_radians()) * self.scale[axis];
        }
        let weight = moment / (self.inertia.centre * self.forearm);
        demand.bias[2] = -(self.inertia.gravity * weight).min(MOST_GRAVITY) * sin23;

        // The rated load is taken to double the inertia of the wrist's axes.
        let wrist = 1.0 + payload_kg / self.rated_payload_kg;
        for axis in 3..6 {
            demand.per_acceleration[axis] *= wrist;
            demand.per_speed_squared[axis] *= wrist;
        }
    }
}
