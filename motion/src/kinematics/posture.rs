//! Which of the several solutions for one pose is meant.

use crate::{Joints, Kinematics, MotionError, Robot};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// Includes zero.
    Positive,
    Negative,
}

impl Side {
    pub fn of(value: f64) -> Side {
        if value < 0.0 { Side::Negative } else { Side::Positive }
    }

    pub(crate) fn sign(self) -> f64 {
        if self == Side::Negative { -1.0 } else { 1.0 }
    }
}

/// The choices that a line or a circle cannot change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Branch {
    pub shoulder: Side,
    pub elbow: Side,
}

/// An arm's configuration. `None` leaves a choice free.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Posture {
    /// Positive: the wrist centre is in front of axis 1.
    pub shoulder: Option<Side>,
    /// Positive: the wrist centre is in front of the lower arm. On a SCARA, the sign of axis 2.
    pub elbow: Option<Side>,
    /// The sign of axis 5.
    pub wrist: Option<Side>,
    /// The quarter turns that axes 1, 4 and 6 are in: 0 is 0° to 90°. The neighbouring quadrants also pass.
    pub quadrants: Option<[i32; 3]>,
}

const QUADRANT_AXES: [usize; 3] = [0, 3, 5];

/// An axis this near to the border between two sides counts as being on both.
const BORDER_DEG: f64 = 0.01;

impl Posture {
    pub const FREE: Posture = Posture { shoulder: None, elbow: None, wrist: None, quadrants: None };

    pub(super) fn quadrants_of(joints: &Joints) -> [i32; 3] {
        // Keeps rounding noise around a right angle from changing the quadrant.
        QUADRANT_AXES.map(|axis| libm::floor(joints[axis] / 90.0 + 1e-7) as i32)
    }

    /// `near`, moved into the quadrants.
    pub(super) fn aim(&self, near: &Joints) -> Joints {
        let mut aim = *near;
        for (axis, quadrant) in QUADRANT_AXES.into_iter().zip(self.quadrants.into_iter().flatten()) {
            let low = f64::from(quadrant) * 90.0;
            aim[axis] = aim[axis].clamp(low, low + 90.0);
        }
        aim
    }

    pub(super) fn allows_wrist(&self, axis_5: f64) -> bool {
        self.wrist.is_none_or(|side| side.sign() * axis_5 > -BORDER_DEG)
    }

    pub(super) fn check_quadrants(&self, joints: &Joints) -> Result<(), MotionError> {
        for (axis, quadrant) in QUADRANT_AXES.into_iter().zip(self.quadrants.into_iter().flatten()) {
            let by_deg = (joints[axis] - (f64::from(quadrant) * 90.0 + 45.0)).abs() - 45.0;
            if by_deg > 90.0 + BORDER_DEG {
                return Err(MotionError::Configuration { axis, by_deg });
            }
        }
        Ok(())
    }

    /// Checks the posture in which a path, which cannot choose, has brought the arm to `joints`.
    pub(crate) fn check(&self, robot: &Robot, joints: &Joints, branch: Branch) -> Result<(), MotionError> {
        let wrong = |wanted: Option<Side>, side| wanted.is_some_and(|wanted| wanted != side);
        let refuse = |axis, by_deg: f64| Err(MotionError::Configuration { axis, by_deg: by_deg.abs() });
        match &robot.kinematics {
            Kinematics::SixAxis(_) if wrong(self.shoulder, branch.shoulder) => refuse(0, 180.0),
            Kinematics::SixAxis(arm) if wrong(self.elbow, branch.elbow) => refuse(2, arm.elbow_deg(joints)),
            Kinematics::SixAxis(_) if !self.allows_wrist(joints[4]) => refuse(4, joints[4]),
            Kinematics::SixAxis(_) => self.check_quadrants(joints),
            Kinematics::Scara(_) if wrong(self.elbow, branch.elbow) => refuse(1, joints[1]),
            Kinematics::Scara(_) | Kinematics::Cartesian => Ok(()),
        }
    }
}
