//! Fills in what a model file leaves out, from the two arms whose accelerations were identified.
//!
//! The rule: each axis needs as long to reach its top speed as the same axis of those arms does, interpolated by reach
//! and not extrapolated. The distribution of mass is interpolated likewise.

use super::{Inertia, Robot, Servo};
use crate::{Kinematics, Seconds};

struct KnownArm {
    reach_mm: f64,
    payload_kg: f64,
    run_up: [Seconds; 6],
    inertia: Inertia,
}

/// robots/irb1200-5-0.9.toml
const SMALL: KnownArm = KnownArm {
    reach_mm: 901.0,
    payload_kg: 5.0,
    run_up: [0.078, 0.132, 0.082, 0.065, 0.049, 0.068],
    inertia: Inertia {
        forearm_kg: 15.0,
        centre: 0.35,
        gyration: 0.45,
        raised_deg: 5.0,
        drives: [1.8, 2.1, 2.3],
        gravity: 0.05,
    },
};

/// robots/irb6640-180-2.55.toml
const LARGE: KnownArm = KnownArm {
    reach_mm: 2555.0,
    payload_kg: 180.0,
    run_up: [0.194, 0.269, 0.150, 0.081, 0.069, 0.068],
    inertia: Inertia {
        forearm_kg: 700.0,
        centre: 0.22,
        gyration: 0.35,
        raised_deg: 14.0,
        drives: [0.95, 0.01, 1.3],
        gravity: 0.14,
    },
};

/// Only the large arm's controller was measured.
pub(super) const SERVO: Servo = Servo { settle_s: 0.054, ramp_s: 0.047, corner_s: 0.004, start_s: 0.028 };

pub(super) fn complete(robot: &mut Robot) {
    let size =
        (libm::log(robot.reach_mm() / SMALL.reach_mm) / libm::log(LARGE.reach_mm / SMALL.reach_mm)).clamp(0.0, 1.0);
    let between = |small: f64, large: f64| small * libm::pow(large / small, size);

    let six_axis = matches!(robot.kinematics, Kinematics::SixAxis(_));
    let count = robot.arm_axes();
    for (index, axis) in robot.axes[..count].iter_mut().enumerate() {
        if axis.acceleration.is_infinite() {
            axis.acceleration = axis.speed / between(SMALL.run_up[index], LARGE.run_up[index]);
        }
    }
    if robot.rated_payload_kg.is_infinite() {
        robot.rated_payload_kg = between(SMALL.payload_kg, LARGE.payload_kg);
    }
    if six_axis && robot.inertia.is_none() {
        let (small, large) = (SMALL.inertia, LARGE.inertia);
        robot.inertia = Some(Inertia {
            forearm_kg: between(small.forearm_kg, large.forearm_kg),
            centre: between(small.centre, large.centre),
            gyration: between(small.gyration, large.gyration),
            raised_deg: between(small.raised_deg, large.raised_deg),
            drives: std::array::from_fn(|axis| between(small.drives[axis], large.drives[axis])),
            gravity: between(small.gravity, large.gravity),
        });
    }
}

#[cfg(test)]
mod tests {
    use super::{LARGE, SERVO, SMALL};
    use crate::catalogue;

    #[test]
    fn the_known_arms_agree_with_their_files() {
        for (known, name) in [(SMALL, "irb1200-5-0.9"), (LARGE, "irb6640-180-2.55")] {
            let robot = catalogue::find(name).unwrap();
            assert_eq!((robot.inertia, robot.servo), (Some(known.inertia), SERVO));
            assert!((robot.reach_mm() - known.reach_mm).abs() < 1.0 && robot.rated_payload_kg == known.payload_kg);
            for (axis, run_up) in robot.axes.iter().zip(known.run_up) {
                assert!((axis.speed / axis.acceleration - run_up).abs() < 0.001, "{name}");
            }
        }
    }
}
