//! World coordinates and axis positions.
//!
//! The first three world coordinates are x, y and z of the tool. A SCARA's fourth is the turn of the tool about z. A
//! six-axis arm has three angles, in the order that tools have (chapter 22). Any others are the positions of their axes.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use libm::atan2;
use taktc_motion::{DQuat, DVec3, Frames, Joints, Kinematics, MotionError, Pose, Posture, Robot, rotation_about};

#[derive(Clone)]
pub struct Geometry {
    pub robot: Arc<Robot>,
    tool: Pose,
    /// The turn that a SCARA was last told to take. World coordinates give its turn as the angle nearest to this.
    pub heading_deg: f64,
}

impl Hash for Geometry {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let numbers = self.tool.position.to_array().into_iter().chain(self.tool.rotation.to_array());
        numbers.chain([self.heading_deg]).for_each(|number| (number as f32).to_bits().hash(hasher));
    }
}

/// About z, then about the new y, then about the new x.
fn rotation(angles_deg: &[f64]) -> DQuat {
    [DVec3::Z, DVec3::Y, DVec3::X]
        .into_iter()
        .zip(angles_deg)
        .map(|(axis, &angle)| rotation_about(axis, angle))
        .product()
}

/// The inverse of [`rotation`].
fn angles_deg(rotation: DQuat) -> [f64; 3] {
    let [x, y, z] = DVec3::AXES.map(|axis| rotation * axis);
    let level = libm::hypot(x.x, x.y);
    // With x upright, the first and the last rotation are about the same line.
    let (first, last) = if level < 1e-7 { (atan2(-y.x, y.y), 0.0) } else { (atan2(x.y, x.x), atan2(y.z, z.z)) };
    [first, atan2(-x.z, level), last].map(f64::to_degrees)
}

fn whole_turns(angle_deg: f64) -> f64 {
    360.0 * libm::round(angle_deg / 360.0)
}

/// How far a SCARA's flange is turned.
pub fn flange_turn_deg(joints: &Joints) -> f64 {
    joints[0] + joints[1] + joints[3]
}

impl Geometry {
    pub fn new(robot: Arc<Robot>) -> Self {
        Self { heading_deg: flange_turn_deg(&robot.home), robot, tool: Pose::IDENTITY }
    }

    pub fn is_cartesian(&self) -> bool {
        self.robot.kinematics == Kinematics::Cartesian
    }

    pub fn is_scara(&self) -> bool {
        matches!(self.robot.kinematics, Kinematics::Scara(_))
    }

    /// Takes a line of TOOL.DAT. Angles that the robot cannot make up for are left out.
    pub fn set_tool(&mut self, values: &[f64; 6]) {
        let angles = match self.robot.kinematics {
            Kinematics::Cartesian => 0,
            Kinematics::Scara(_) => 1,
            Kinematics::SixAxis(_) => 3,
        };
        // The tool's z is its direction of action, and that of a SCARA is downwards.
        let is_upside_down = self.is_scara() && (self.mounting() * DVec3::Z).z > 0.0;
        let flip = rotation_about(DVec3::X, if is_upside_down { 180.0 } else { 0.0 });
        let turn = flip * rotation(&values[3..][..angles]) * flip.conjugate();
        self.tool = Pose::new(flip * DVec3::from_slice(values), turn);
    }

    pub fn frames(&self) -> Frames {
        Frames::with_tool(self.tool)
    }

    /// How a SCARA's flange is oriented when it is not turned.
    fn mounting(&self) -> DQuat {
        self.robot.forward(&Joints::ZERO).rotation
    }

    pub fn world(&self, joints: &Joints) -> Joints {
        self.world_near(joints, self.heading_deg)
    }

    pub fn world_near(&self, joints: &Joints, heading_deg: f64) -> Joints {
        let (mut world, tool) = (*joints, self.robot.forward(joints) * self.tool);
        world[..3].copy_from_slice(&tool.position.to_array());
        match self.robot.kinematics {
            Kinematics::Cartesian => {}
            Kinematics::Scara(_) => {
                let turn = angles_deg(tool.rotation * self.mounting().conjugate())[0];
                world[3] = turn + whole_turns(heading_deg - turn);
            }
            Kinematics::SixAxis(_) => world[3..6].copy_from_slice(&angles_deg(tool.rotation)),
        }
        world
    }

    pub fn pose(&self, world: &Joints) -> Pose {
        let rotation = match self.robot.kinematics {
            Kinematics::Cartesian => DQuat::IDENTITY,
            Kinematics::Scara(_) => rotation(&world[3..4]) * self.mounting(),
            Kinematics::SixAxis(_) => rotation(&world[3..6]),
        };
        Pose::new(DVec3::from_slice(&world[..3]), rotation)
    }

    /// The arm keeps the elbow that it has at `near`, unless only the other reaches the point.
    pub fn joints(&self, world: &Joints, near: &Joints) -> Result<Joints, MotionError> {
        let (robot, flange) = (&self.robot, self.frames().flange(&self.pose(world)));
        let mut start = *world;
        if self.is_cartesian() {
            let axes = robot.axes.len().min(3);
            start[..axes].copy_from_slice(&flange.position.to_array()[..axes]);
            return Ok(start);
        }
        start[..robot.arm_axes()].copy_from_slice(&near[..robot.arm_axes()]);
        let kept = Posture { wrist: None, quadrants: None, ..robot.posture(near) };
        let joints =
            robot.inverse(&flange, &start, &kept).or_else(|_| robot.inverse(&flange, &start, &Posture::FREE))?;
        let mut unwound = joints;
        unwound[3] += whole_turns(world[3] - flange_turn_deg(&joints));
        Ok(if self.is_scara() && robot.check_limits(&unwound).is_ok() { unwound } else { joints })
    }
}
