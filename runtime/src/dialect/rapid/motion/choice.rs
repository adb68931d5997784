//! What a project says about its robots: their types, their bases, and what their constant targets need.

use serde::{Deserialize, Serialize};
use taktc_motion::{Axis, DQuat, DVec3, Pose};

use super::data::{self, JointTarget, RobTarget, ToolData, WObjData};
use super::unit::Unit;
use crate::arm::{Goal, RobotWish};
use crate::controller::Controller;
use crate::dialect::rapid::setup::Setup;
use crate::launch::Refusal;

/// What is assumed of an external axis that only the targets tell of: it is as fast as a usual track.
const ASSUMED_AXIS: Axis = Axis { speed: 2000.0, acceleration: 2500.0, ..Axis::IDEAL };
/// No arm reaches further.
const LONGEST_REACH_MM: f64 = 3000.0;

/// The target of a move that the compiler could work out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ConstantTarget {
    goal: Goal,
    external: [f32; 6],
}

impl ConstantTarget {
    /// From the bytes of a `robtarget`, a `tooldata` and a `wobjdata`, or of a `jointtarget` alone.
    pub fn from_bytes(target: &[u8], tool: Option<&[u8]>, object: Option<&[u8]>) -> Option<Self> {
        if let Ok(JointTarget { robax, extax }) = bytemuck::try_pod_read_unaligned(target) {
            return Some(Self { goal: Goal::Joints(robax.map(f64::from).into()), external: extax });
        }
        let target: RobTarget = bytemuck::try_pod_read_unaligned(target).ok()?;
        let tool: ToolData = bytemuck::try_pod_read_unaligned(tool?).ok()?;
        let object = object.map_or(Ok(WObjData::world()), bytemuck::try_pod_read_unaligned).ok()?;
        let frames = data::frames(&tool, &object, &Pose::IDENTITY, &Pose::IDENTITY).ok()?;
        let flange = frames.flange(&target.pose.read("target").ok()?);
        let goal = Goal::flange_in(flange, target.robconf.quadrants_only().quadrants);
        (object.ufprog != 0 && flange.is_finite()).then_some(Self { goal, external: target.extax })
    }

    /// The bytes of a `robtarget`, moved as `Offs` or `RelTool` would.
    pub fn shifted(target: &[u8], offset: [f64; 3], along_tool: bool) -> Option<Vec<u8>> {
        let mut target: RobTarget = bytemuck::try_pod_read_unaligned(target).ok()?;
        let (pose, shift) = (target.pose.read("target").ok()?, Pose::at(DVec3::from_array(offset)));
        target.pose = if along_tool { pose * shift } else { shift * pose }.into();
        Some(bytemuck::bytes_of(&target).into())
    }

    fn travel(&self, axis: usize) -> Option<f64> {
        Some(self.external[axis]).filter(|&value| data::is_axis(value) && value.is_finite()).map(f64::from)
    }

    /// As seen from the base of a robot on these external axes.
    fn seen_from(&self, world: &Pose, axes: &[Axis]) -> Goal {
        let (Some(flange), &Goal::Flange(.., quadrants)) = (self.goal.pose(), &self.goal) else {
            return self.goal.clone();
        };
        let carried = axes.iter().enumerate().filter_map(|(index, axis)| {
            Some(DVec3::from_array(axis.carries_robot?) * self.travel(index).unwrap_or(0.0))
        });
        Goal::flange_in(Pose::at(-carried.sum::<DVec3>()) * *world * flange, quadrants)
    }
}

/// The external axes up to the last whose value differs between targets. One that brings far targets near is a track.
fn external_axes(targets: &[ConstantTarget], world: &Pose) -> Vec<Axis> {
    let moves = |&axis: &usize| {
        let mut values = targets.iter().filter_map(|target| target.travel(axis));
        values.next().is_some_and(|first| values.any(|value| (value - first).abs() > 0.5))
    };
    let mut axes = vec![ASSUMED_AXIS; (0..6).rfind(moves).map_or(0, |last| last + 1)];
    let furthest = |axes: &[Axis]| {
        let poses = targets.iter().filter_map(|target| target.seen_from(world, axes).pose());
        poses.map(|pose| pose.position.length()).fold(0.0, f64::max)
    };
    for index in 0..axes.len() {
        let mut nearest = 0.9 * furthest(&axes);
        if nearest < 0.9 * LONGEST_REACH_MM {
            break;
        }
        for direction in [DVec3::X, DVec3::Y, DVec3::Z, DVec3::NEG_X, DVec3::NEG_Y, DVec3::NEG_Z] {
            let mut trial = axes.clone();
            trial[index].carries_robot = Some(direction.to_array());
            if furthest(&trial) < nearest {
                (nearest, axes) = (furthest(&trial), trial);
            }
        }
    }
    axes
}

/// The world frame as seen from the base of the robot with this number, from MOC.cfg.
fn world_frame(setup: &Setup, number: usize) -> Pose {
    let value = |attribute: &str| {
        let path = format!("/MOC/ROBOT/ROB_{number}/base_frame_{attribute}");
        let found = setup.parameters.iter().find(|(known, _)| known.eq_ignore_ascii_case(&path));
        found.and_then(|(_, value)| value.parse::<f64>().ok()).filter(|value| value.is_finite())
    };
    let metres = ["pos_x", "pos_y", "pos_z"].map(|attribute| value(attribute).unwrap_or(0.0));
    let [x, y, z] = ["orient_u1", "orient_u2", "orient_u3"].map(|attribute| value(attribute).unwrap_or(0.0));
    let rotation = DQuat::from_xyzw(x, y, z, value("orient_u0").unwrap_or(1.0));
    let rotation = if rotation.length() > 0.5 { rotation.normalize() } else { DQuat::IDENTITY };
    Pose::new(DVec3::from_array(metres) * 1000.0, rotation).inverse()
}

pub fn units(controller: &mut Controller) -> Result<Vec<Unit>, Refusal> {
    let setup = Setup::of(controller);
    let mut units = Vec::new();
    for (index, task) in setup.tasks.iter().take_while(|task| task.is_motion_task).enumerate() {
        let world = world_frame(&setup, index + 1);
        let external_axes = external_axes(&task.targets, &world);
        let goals: Vec<Goal> = task.targets.iter().map(|target| target.seen_from(&world, &external_axes)).collect();
        let named = task.robot.as_deref();
        let wish = RobotWish { vendor: "abb", arm_axes: 6, named, goals: &goals, external_axes, ..Default::default() };
        let arm = controller.add_robot(&task.name, wish)?;
        units.push(Unit::new(arm, world, controller.arms()[arm.index()].has_start_joints));
    }
    Ok(units)
}
