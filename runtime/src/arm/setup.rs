//! What the cell file says about an arm.

use serde::Deserialize;
use taktc_motion::{Axis, Joints, Robot};
use toml::Spanned;

use crate::cell::Cell;
use crate::launch::Refusal;

/// An `[arm.NAME]` table. The same keys at the top of the file are for the first arm.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct ArmSetup {
    pub robot: Option<Spanned<String>>,
    pub start_joints: Option<Spanned<Vec<f64>>>,
    #[serde(rename = "external_axis")]
    pub external_axes: Vec<Spanned<Axis>>,
}

impl ArmSetup {
    pub(super) fn of(cell: &Cell, name: &str, is_first: bool) -> Self {
        let own = cell.arms.iter().find(|(key, _)| key.get_ref().eq_ignore_ascii_case(name));
        let mut setup = own.map(|(_, setup)| setup.clone()).unwrap_or_default();
        if is_first {
            setup.robot = setup.robot.or_else(|| cell.robot.clone());
            setup.start_joints = setup.start_joints.or_else(|| cell.start_joints.clone());
            if setup.external_axes.is_empty() {
                setup.external_axes = cell.external_axes.clone();
            }
        }
        setup
    }

    /// Gives the robot its external axes, at least `axes` in all, and its starting position.
    pub(super) fn apply(&self, cell: &Cell, mut robot: Robot, axes: usize) -> Result<Robot, Refusal> {
        for axis in &self.external_axes {
            robot = robot.with_external_axes(&[*axis.get_ref()]).map_err(|error| cell.refuse(axis.span(), error))?;
        }
        let missing = vec![Axis::IDEAL; axes.saturating_sub(robot.axes.len())];
        robot = robot.with_external_axes(&missing).map_err(Refusal::usage)?;
        if let Some(start) = &self.start_joints {
            let (values, own, all) = (start.get_ref(), robot.arm_axes(), robot.axes.len());
            if !(own..=all).contains(&values.len()) || !Joints::from_slice(values).is_finite() {
                let message = format!("`start_joints` needs {own} numbers, one for each axis of {}", robot.name);
                return Err(cell.refuse(start.span(), message));
            }
            robot.home[..values.len()].copy_from_slice(values);
            let checked = robot.check_limits(&robot.home);
            checked.map_err(|error| cell.refuse(start.span(), format!("`start_joints`: {error}")))?;
        }
        Ok(robot)
    }
}

impl Cell {
    /// Refuses an `[arm.NAME]` table that is for none of these arms.
    pub(crate) fn check_arm_names(&self, arms: &[super::Arm]) -> Result<(), Refusal> {
        let is_known = |key: &&Spanned<String>| arms.iter().any(|arm| arm.name.eq_ignore_ascii_case(key.get_ref()));
        let Some(key) = self.arms.keys().find(|key| !is_known(key)) else { return Ok(()) };
        let names: Vec<&str> = arms.iter().map(|arm| arm.name.as_str()).collect();
        let known = if names.is_empty() { "none".into() } else { names.join(", ") };
        Err(self.refuse(key.span(), format!("the program has no arm `{}`; it has {known}", key.get_ref())))
    }
}
