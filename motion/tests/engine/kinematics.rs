//! Forward and inverse kinematics, against each other and against rs-opw-kinematics.

use std::sync::LazyLock;

use proptest::array::uniform6;
use proptest::prelude::*;
use rs_opw_kinematics::kinematic_traits::Kinematics as _;
use rs_opw_kinematics::kinematics_impl::OPWKinematics;
use rs_opw_kinematics::parameters::opw_kinematics::Parameters;
use taktc_motion::{DQuat, DVec3, Joints, Kinematics, MotionError, Pose, Posture, Robot, SixAxis, catalogue};

use crate::{seeded, within_range};

static ROBOTS: LazyLock<Vec<Robot>> = LazyLock::new(|| catalogue::all().collect());

fn oracle(arm: &SixAxis) -> OPWKinematics {
    let &SixAxis { a1, a2, b, c1, c2, c3, c4, forearm_at_zero_deg } = arm;
    let [a1, a2, b, c1, c2, c3, c4] = [a1, a2, b, c1, c2, c3, c4].map(|mm| mm / 1000.0);
    let offsets = [0.0, 0.0, -forearm_at_zero_deg.to_radians(), 0.0, 0.0, 0.0];
    OPWKinematics::new(Parameters { a1, a2, b, c1, c2, c3, c4, offsets, sign_corrections: [1; 6], dof: 6 })
}

fn is_same(a: &Pose, b: &Pose) -> bool {
    a.position.distance(b.position) < 1e-4 && a.angle_to_deg(b) < 1e-3
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_inverse_finds_the_joints_again(parts in uniform6(0.0..1.0f64), near in uniform6(0.0..1.0f64)) {
        for robot in ROBOTS.iter() {
            let joints = within_range(robot, &parts);
            let flange = robot.forward(&joints);
            // With the wrist straight, only the sum of axes 4 and 6 is fixed.
            prop_assume!(robot.arm_axes() < 6 || joints[4].abs() > 0.01);
            // A six-axis arm's posture fixes the turn of each axis, so it need not start from nearby.
            let near = if robot.arm_axes() == 6 { within_range(robot, &near) } else { joints };
            let found = robot.inverse(&flange, &near, &robot.posture(&joints)).unwrap();
            prop_assert!(found.largest_difference(&joints).1 < 1e-3, "{}: {found:?}", robot.name);
            let free = robot.inverse(&flange, &robot.home, &Posture::FREE).unwrap();
            prop_assert!(is_same(&robot.forward(&free), &flange) && robot.check_limits(&free).is_ok());
        }
    }

    #[test]
    fn six_axis_arms_agree_with_the_oracle(parts in uniform6(0.0..1.0f64)) {
        for robot in ROBOTS.iter() {
            let Kinematics::SixAxis(arm) = &robot.kinematics else { continue };
            let (joints, oracle) = (within_range(robot, &parts), oracle(arm));
            let theirs = oracle.forward(&std::array::from_fn(|axis| joints[axis].to_radians()));
            let (position, rotation) = (theirs.translation.to_array(), theirs.rotation.to_array());
            let flange = Pose::new(DVec3::from_array(position) * 1000.0, DQuat::from_array(rotation));
            prop_assert!(is_same(&robot.forward(&joints), &flange), "{}", robot.name);

            for solution in oracle.inverse(&theirs) {
                let solution: Joints = solution.into_iter().map(f64::to_degrees).collect();
                if robot.check_limits(&solution).is_ok() {
                    let ours = robot.inverse(&flange, &solution, &robot.posture(&solution)).unwrap();
                    prop_assert!(ours.largest_difference(&solution).1 < 1e-2, "{}: {ours:?}", robot.name);
                }
            }
        }
    }
}

#[test]
fn a_miss_is_measured() {
    let robot = catalogue::find("irb120").unwrap();
    let beyond = Pose::new(DVec3::new(robot.reach_mm() + 25.0, 0.0, 290.0 + 72.0), DQuat::IDENTITY);
    let error = robot.inverse(&beyond, &robot.home, &Posture::FREE).unwrap_err();
    assert!(matches!(error, MotionError::OutOfReach { by_mm, .. } if (by_mm - 25.0).abs() < 1e-6), "{error}");

    let error = robot.check_limits(&Joints::from_slice(&[0.0, 0.0, 82.5])).unwrap_err();
    assert_eq!(error.to_string(), "the target needs axis 3 at 82.5°, 12.5° beyond its limit of 70.0°");
}
