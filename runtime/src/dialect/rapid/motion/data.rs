//! RAPID's motion records, laid out as compiled code has them.

use bytemuck::{Pod, Zeroable};
use taktc_motion::{DQuat, DVec3, Frames, Joints, Pose, Posture, Robot, Side};

use crate::controller::Fault;
use crate::dialect::rapid::error;
use crate::dialect::rapid::types::Str;

/// Stands for an external axis that is not there.
pub const NO_AXIS: f32 = 9e9;
/// Programs round their quaternions, some to two places. One that is further from unit length is a mistake.
const QUATERNION_SLACK: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct PoseData {
    pub trans: [f32; 3],
    /// The real part first.
    pub rot: [f32; 4],
}

impl PoseData {
    pub const IDENTITY: Self = Self { trans: [0.0; 3], rot: [1.0, 0.0, 0.0, 0.0] };

    /// `what` names it in the error.
    #[inline]
    pub fn read(&self, what: &str) -> Result<Pose, Fault> {
        let [w, x, y, z] = self.rot.map(f64::from);
        let rotation = DQuat::from_xyzw(x, y, z, w);
        let length = rotation.length();
        if (length - 1.0).abs() <= QUATERNION_SLACK {
            return Ok(Pose::new(position(self.trans), rotation * (1.0 / length)));
        }
        let help = if length == 0.0 { "give it a value first" } else { "normalise it with NOrient" };
        let message = format!("the orientation of the {what} has the length {length:.3}, and must have 1");
        Err(error::ERR_ILLQUAT.fault(message).help(help))
    }
}

impl From<Pose> for PoseData {
    fn from(pose: Pose) -> Self {
        let DQuat { x, y, z, w } = pose.rotation;
        let parts = [w, x, y, z].map(tidy);
        // Of the two equal quaternions a controller shows the one that starts positive.
        let sign = parts.into_iter().find(|&part| part != 0.0).map_or(1.0, f32::signum);
        Self { trans: pose.position.to_array().map(tidy), rot: parts.map(|part| part * sign + 0.0) }
    }
}

/// Single precision, without the noise that the kinematics leave in a zero.
pub fn tidy(value: f64) -> f32 {
    if value.abs() < 1e-7 { 0.0 } else { value as f32 }
}

pub fn position(trans: [f32; 3]) -> DVec3 {
    DVec3::from_array(trans.map(f64::from))
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct ConfData {
    pub quadrants: [f32; 3],
    pub cfx: f32,
}

impl ConfData {
    pub fn posture(&self) -> Posture {
        let side = |bit: i32| Some(if self.cfx as i32 & bit == 0 { Side::Positive } else { Side::Negative });
        Posture { shoulder: side(4), elbow: side(2), wrist: side(1), ..self.quadrants_only() }
    }

    pub fn quadrants_only(&self) -> Posture {
        Posture { quadrants: Some(self.quadrants.map(|quadrant| quadrant as i32)), ..Posture::FREE }
    }

    pub fn of(posture: &Posture) -> Self {
        let bit = |side: Option<Side>, bit: f32| if side == Some(Side::Negative) { bit } else { 0.0 };
        Self {
            quadrants: posture.quadrants.unwrap_or_default().map(|quadrant| quadrant as f32),
            cfx: bit(posture.shoulder, 4.0) + bit(posture.elbow, 2.0) + bit(posture.wrist, 1.0),
        }
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct RobTarget {
    pub pose: PoseData,
    pub robconf: ConfData,
    pub extax: [f32; 6],
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct JointTarget {
    pub robax: [f32; 6],
    pub extax: [f32; 6],
}

impl JointTarget {
    pub fn of(robot: &Robot, joints: &Joints) -> Self {
        let (own, all) = (robot.arm_axes(), robot.axes.len());
        Self {
            robax: std::array::from_fn(|axis| if axis < own { tidy(joints[axis]) } else { 0.0 }),
            extax: std::array::from_fn(|axis| if own + axis < all { tidy(joints[own + axis]) } else { NO_AXIS }),
        }
    }
}

pub fn is_axis(value: f32) -> bool {
    value.is_nan() || value < 0.99 * NO_AXIS
}

/// `joints` with the external axes that `extax` gives and the robot has, each moved by its offset.
pub fn with_external(robot: &Robot, mut joints: Joints, extax: &[f32; 6], offsets: &[f32; 6]) -> Joints {
    let external = &mut joints[robot.arm_axes()..robot.axes.len()];
    for ((joint, &value), &offset) in external.iter_mut().zip(extax).zip(offsets) {
        if is_axis(value) {
            *joint = f64::from(value) + f64::from(offset);
        }
    }
    joints
}

#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct LoadData {
    pub mass: f32,
    pub cog: [f32; 3],
    pub aom: [f32; 4],
    pub inertia: [f32; 3],
}

impl LoadData {
    pub const NONE: Self = Self { mass: 0.001, cog: [0.0, 0.0, 0.001], aom: [1.0, 0.0, 0.0, 0.0], inertia: [0.0; 3] };
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct ToolData {
    pub robhold: u8,
    padding: [u8; 3],
    pub tframe: PoseData,
    pub tload: LoadData,
}

impl ToolData {
    pub const FLANGE: Self = Self { robhold: 1, padding: [0; 3], tframe: PoseData::IDENTITY, tload: LoadData::NONE };
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct WObjData {
    pub robhold: u8,
    pub ufprog: u8,
    padding: [u8; 2],
    pub ufmec: Str,
    pub uframe: PoseData,
    pub oframe: PoseData,
}

impl WObjData {
    pub fn world() -> Self {
        Self { ufprog: 1, uframe: PoseData::IDENTITY, oframe: PoseData::IDENTITY, ..Self::zeroed() }
    }
}

/// The frames of a move, given where the world is as seen from the robot's base, and the program displacement.
pub fn frames(tool: &ToolData, object: &WObjData, world: &Pose, displacement: &Pose) -> Result<Frames, Fault> {
    if (tool.robhold != 0) == (object.robhold != 0) {
        let holds = if tool.robhold != 0 { "both the tool and" } else { "neither the tool nor" };
        let fault = error::ERR_ARGVALERR.fault(format!("the robot holds {holds} the work object"));
        return Err(fault.help("set `robhold` to TRUE in exactly one of them"));
    }
    let tool_frame = tool.tframe.read("tool")?;
    let object_frame = object.uframe.read("user frame")? * object.oframe.read("object frame")? * *displacement;
    Ok(match tool.robhold {
        0 => Frames { tool: *world * tool_frame, object: object_frame, stationary_tool: true },
        _ => Frames { tool: tool_frame, object: *world * object_frame, stationary_tool: false },
    })
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct SpeedData {
    pub v_tcp: f32,
    pub v_ori: f32,
    pub v_leax: f32,
    pub v_reax: f32,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct ZoneData {
    pub finep: u8,
    padding: [u8; 3],
    pub pzone_tcp: f32,
    pub pzone_ori: f32,
    pub pzone_eax: f32,
    pub zone_ori: f32,
    pub zone_leax: f32,
    pub zone_reax: f32,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct StopPointData {
    pub kind: f32,
    pub progsynch: u8,
    padding: [u8; 3],
    /// Position and speed in percent of `fine`'s criteria, then the least and the most time.
    pub inpos: [f32; 4],
    pub stoptime: f32,
    pub followtime: f32,
    pub signal: Str,
    pub relation: f32,
    pub checkvalue: f32,
}

impl StopPointData {
    /// How long the arm stays after it has settled.
    pub fn dwell(&self) -> f64 {
        f64::from(match self.kind as i32 {
            2 => self.stoptime,
            3 => self.followtime,
            _ => self.inpos[2],
        })
    }
}
