//! Reading and calculating positions, and the displacements that act on all targets.

use taktc_motion::{DQuat, DVec3, Frames, Joints, MotionError, Pose, Robot, rotation_about};

use super::data::{self, ConfData, JointTarget, PoseData, RobTarget, ToolData, WObjData};
use super::moves;
use super::unit::UnitId;
use crate::controller::{Controller, Fault};
use crate::dialect::rapid::error;
use crate::dialect::rapid::types::Str;
use crate::native::{Native, Ref};

pub const NATIVES: &[Native] = crate::natives![
    current_target,
    current_joints,
    current_axis_speed,
    calculate_target,
    calculate_joints,
    relative_to_tool,
    mirror_target,
    displacement,
    set_displacement,
    external_offsets,
    set_external_offsets,
    robot_axis_count,
    unit_number,
    number_unit,
];

/// The target that these axis positions reach.
pub fn target_at(robot: &Robot, joints: &Joints, frames: &Frames, offsets: &[f32; 6]) -> RobTarget {
    let mut extax = JointTarget::of(robot, joints).extax;
    extax
        .iter_mut()
        .zip(offsets)
        .filter(|(value, _)| data::is_axis(**value))
        .for_each(|(value, offset)| *value -= offset);
    RobTarget {
        pose: frames.target(&robot.forward(joints)).into(),
        robconf: ConfData::of(&robot.posture(joints)),
        extax,
    }
}

fn current_target(
    controller: &mut Controller,
    task: Option<Ref<u32>>,
    task_name: Option<Ref<Str>>,
    tool: Option<Ref<ToolData>>,
    object: Option<Ref<WObjData>>,
    result: Ref<RobTarget>,
) -> Result<(), Fault> {
    let unit = UnitId::named(controller, task, task_name)?.get(controller);
    let (arm, frames, offsets) = (unit.arm, unit.frames_of(tool, object)?, unit.external_offsets);
    let joints = controller.read_joints(arm);
    result.set(target_at(controller.arm(arm).robot(), &joints, &frames, &offsets));
    Ok(())
}

fn current_joints(
    controller: &mut Controller,
    task: Option<Ref<u32>>,
    task_name: Option<Ref<Str>>,
    result: Ref<JointTarget>,
) -> Result<(), Fault> {
    let arm = UnitId::named(controller, task, task_name)?.arm(controller);
    let joints = controller.read_joints(arm);
    result.set(JointTarget::of(controller.arm(arm).robot(), &joints));
    Ok(())
}

fn current_axis_speed(controller: &mut Controller, axis: i32) -> Result<f64, Fault> {
    let arm = UnitId::connected(controller)?.arm(controller);
    controller.read_joints(arm);
    let planner = controller.arm(arm);
    if !(1..=planner.robot().axes.len() as i32).contains(&axis) {
        return Err(error::ERR_AXIS_PAR.fault(format!("the robot has no axis {axis}")));
    }
    Ok(planner.axis_speeds()[axis as usize - 1])
}

/// The number that the library gives a `mecunit`. `ROB_ID` stands for the robot of the task.
fn unit_number(controller: &mut Controller, unit: Ref<i32>) -> Result<i32, Fault> {
    const OWN_ROBOT: i32 = 5;
    match unit.get() {
        0 => Err(error::ERR_UNIT_PAR.fault("the variable stands for no mechanical unit")),
        OWN_ROBOT => Ok(UnitId::connected(controller)?.0 as i32 + 1),
        number => Ok(number),
    }
}

fn number_unit(unit: Ref<i32>, number: i32) {
    unit.set(number);
}

/// The axes of the robot with this number, or 0 if there is none.
fn robot_axis_count(controller: &mut Controller, number: i32) -> i32 {
    let unit = UnitId::all(controller).find(|unit| unit.0 as i32 + 1 == number);
    unit.map(|unit| unit.arm(controller))
        .map_or(0, |arm| controller.arms()[arm.index()].planner.robot().arm_axes() as i32)
}

/// Without a work object these functions mean the world, and not the active one.
fn given_frames(
    controller: &mut Controller,
    tool: Ref<ToolData>,
    object: Option<Ref<WObjData>>,
) -> Result<(UnitId, Frames), Fault> {
    let id = UnitId::connected(controller)?;
    let (unit, object) = (id.get(controller), object.map_or_else(WObjData::world, Ref::get));
    Ok((id, data::frames(&tool.get(), &object, &unit.world, &unit.displacement)?))
}

fn calculate_target(
    controller: &mut Controller,
    joints: Ref<JointTarget>,
    tool: Ref<ToolData>,
    object: Option<Ref<WObjData>>,
    result: Ref<RobTarget>,
) -> Result<(), Fault> {
    let (id, frames) = given_frames(controller, tool, object)?;
    let (JointTarget { robax, extax }, unit) = (joints.get(), id.get(controller));
    let (arm, offsets) = (unit.arm, unit.external_offsets);
    let robot = controller.arm(arm).robot();
    let joints = data::with_external(robot, Joints::from_slice(&robax.map(f64::from)), &extax, &[0.0; 6]);
    result.set(target_at(robot, &joints, &frames, &offsets));
    Ok(())
}

fn calculate_joints(
    controller: &mut Controller,
    target: Ref<RobTarget>,
    tool: Ref<ToolData>,
    object: Option<Ref<WObjData>>,
    error_number: Option<Ref<f32>>,
    result: Ref<JointTarget>,
) -> Result<(), Fault> {
    let (id, frames) = given_frames(controller, tool, object)?;
    let (target, unit) = (target.get(), id.get(controller));
    let (arm, offsets, pose) = (unit.arm, unit.external_offsets, target.pose.read("target")?);
    let planner = controller.arm(arm);
    let robot = planner.robot().clone();
    let near = data::with_external(&robot, robot.home, &target.extax, &offsets);
    let solved = moves::solve(planner, &frames, (&target, &pose), &near, true).map_err(|why| {
        let code = match why {
            MotionError::JointLimit { .. } | MotionError::Configuration { .. } => error::ERR_ROBLIMIT,
            _ => error::ERR_OUTSIDE_REACH,
        };
        controller.motion_fault(arm, why, code.number, code.name)
    });
    let unknown = JointTarget { robax: [data::NO_AXIS; 6], extax: [data::NO_AXIS; 6] };
    result.set(solved.as_ref().map_or(unknown, |joints| JointTarget::of(&robot, joints)));
    let Some(error_number) = error_number else { return solved.map(drop) };
    error_number.set(solved.err().map_or(0.0, |fault| fault.code as f32));
    Ok(())
}

/// Turns first about x, then about the new y, then about the new z.
#[expect(clippy::too_many_arguments, reason = "they are the function's")]
fn relative_to_tool(
    target: Ref<RobTarget>,
    dx: f32,
    dy: f32,
    dz: f32,
    rx: Option<Ref<f32>>,
    ry: Option<Ref<f32>>,
    rz: Option<Ref<f32>>,
    result: Ref<RobTarget>,
) -> Result<(), Fault> {
    let target = target.get();
    let turns = [(DVec3::X, rx), (DVec3::Y, ry), (DVec3::Z, rz)].into_iter();
    let turn: DQuat = turns.filter_map(|(axis, angle)| Some(rotation_about(axis, angle?.get().into()))).product();
    let pose = target.pose.read("target")? * Pose::new(data::position([dx, dy, dz]), turn);
    let mut moved = PoseData::from(pose);
    if turn == DQuat::IDENTITY {
        moved.rot = target.pose.rot;
    }
    result.set(RobTarget { pose: moved, ..target });
    Ok(())
}

/// Mirrors in the xy plane of an object frame. The tool's z axis is mirrored, and its x axis or else its y axis.
fn mirror_target(
    target: Ref<RobTarget>,
    plane: Ref<WObjData>,
    object: Option<Ref<WObjData>>,
    mirrors_y: bool,
    result: Ref<RobTarget>,
) -> Result<(), Fault> {
    let frame =
        |object: WObjData| Ok::<_, Fault>(object.uframe.read("user frame")? * object.oframe.read("object frame")?);
    let plane = frame(object.map_or_else(WObjData::world, Ref::get))?.inverse() * frame(plane.get())?;
    let target = target.get();
    let Pose { position, rotation: DQuat { x, y, z, w } } = plane.inverse() * target.pose.read("target")?;
    let flip = rotation_about(if mirrors_y { DVec3::Y } else { DVec3::X }, 180.0);
    let mirrored = Pose::new(position * DVec3::new(1.0, 1.0, -1.0), DQuat::from_xyzw(-x, -y, z, w) * flip);
    result.set(RobTarget { pose: (plane * mirrored).into(), ..target });
    Ok(())
}

fn displacement(controller: &mut Controller, result: Ref<PoseData>) -> Result<(), Fault> {
    result.set(UnitId::connected(controller)?.get(controller).displacement.into());
    Ok(())
}

fn set_displacement(controller: &mut Controller, frame: Ref<PoseData>) -> Result<(), Fault> {
    let unit = UnitId::own(controller)?.get(controller);
    (unit.displacement, unit.frames_are_stale) = (frame.get().read("displacement")?, true);
    Ok(())
}

fn external_offsets(controller: &mut Controller, result: Ref<[f32; 6]>) -> Result<(), Fault> {
    result.set(UnitId::connected(controller)?.get(controller).external_offsets);
    Ok(())
}

fn set_external_offsets(controller: &mut Controller, offsets: Ref<[f32; 6]>) -> Result<(), Fault> {
    let offsets = offsets.get().map(|offset| if offset.abs() < 0.5 * data::NO_AXIS { offset } else { 0.0 });
    UnitId::own(controller)?.get(controller).external_offsets = offsets;
    Ok(())
}
