//! Finds a tool's frame from positions of the arm.

use glam::DMat3;
use taktc_motion::{DQuat, DVec3, Joints, Pose};

use super::data::{self, JointTarget, PoseData, ToolData};
use super::unit::UnitId;
use crate::controller::{Controller, Fault};
use crate::dialect::rapid::error;
use crate::native::{Native, Ref};

pub const NATIVES: &[Native] = crate::natives![calibrate_tool_centre, calibrate_tool_rotation];

fn flange(controller: &mut Controller, target: Ref<JointTarget>) -> Result<Pose, Fault> {
    let arm = UnitId::connected(controller)?.arm(controller);
    Ok(controller.arm(arm).robot().forward(&Joints::from_slice(&target.get().robax.map(f64::from))))
}

/// The point of the tool that moves least between four approaches to one tip, by least squares.
#[expect(clippy::too_many_arguments, reason = "they are the instruction's")]
fn calibrate_tool_centre(
    controller: &mut Controller,
    first: Ref<JointTarget>,
    second: Ref<JointTarget>,
    third: Ref<JointTarget>,
    fourth: Ref<JointTarget>,
    tool: Ref<ToolData>,
    largest_error: Ref<f32>,
    mean_error: Ref<f32>,
) -> Result<(), Fault> {
    let flanges = [first, second, third, fourth].map(|target| flange(controller, target));
    let flanges: Vec<Pose> = flanges.into_iter().collect::<Result<_, _>>()?;
    let mean_turn = flanges.iter().map(|flange| DMat3::from_quat(flange.rotation)).sum::<DMat3>() * 0.25;
    let mean_place = flanges.iter().map(|flange| flange.position).sum::<DVec3>() * 0.25;
    let (mut normal, mut right) = (DMat3::ZERO, DVec3::ZERO);
    for flange in &flanges {
        let turn = DMat3::from_quat(flange.rotation) - mean_turn;
        normal += turn.transpose() * turn;
        right += turn.transpose() * (mean_place - flange.position);
    }
    if normal.determinant().is_nan() || normal.determinant() < 1e-9 {
        let fault = error::ERR_FRAME.fault("the four positions do not fix a tool centre");
        return Err(fault.help("approach the tip with orientations that differ about at least two axes"));
    }
    let centre = normal.inverse() * right;
    let tip = mean_place + mean_turn * centre;
    let errors = flanges.iter().map(|flange| (flange.position + flange.rotation * centre).distance(tip));
    largest_error.set(errors.clone().fold(0.0, f64::max) as f32);
    mean_error.set((errors.sum::<f64>() / 4.0) as f32);
    tool.update(|tool| tool.tframe.trans = centre.to_array().map(data::tidy));
    Ok(())
}

/// The tip touches the tool's centre, then a point on its z axis, and perhaps one towards its x axis.
fn calibrate_tool_rotation(
    controller: &mut Controller,
    on_centre: Ref<JointTarget>,
    on_z: Ref<JointTarget>,
    on_x: Option<Ref<JointTarget>>,
    tool: Ref<ToolData>,
) -> Result<(), Fault> {
    let centre = data::position(tool.get().tframe.trans);
    let tip = flange(controller, on_centre)? * Pose::at(centre);
    let mut towards = |target| Ok::<_, Fault>((flange(controller, target)?.inverse() * tip).position - centre);
    let too_near = || error::ERR_FRAME.fault("the positions are too near to each other to fix an orientation");
    let z = towards(on_z)?.try_normalize().ok_or_else(too_near)?;
    let rotation = match on_x {
        Some(on_x) => {
            let y = z.cross(towards(on_x)?).try_normalize().ok_or_else(too_near)?;
            DQuat::from_mat3(&DMat3::from_cols(y.cross(z), y, z))
        }
        None => DQuat::from_rotation_arc(DVec3::Z, z),
    };
    tool.update(|tool| tool.tframe.rot = PoseData::from(Pose::new(centre, rotation)).rot);
    Ok(())
}
