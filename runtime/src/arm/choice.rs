//! Which robot an arm is: the command line's, else the cell's, else the backup's, else the smallest that will do.

use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};
use taktc_motion::{Axis, DQuat, DVec3, Joints, Pose, Posture, Robot, catalogue};

use super::{ArmId, ArmSetup};
use crate::controller::Controller;
use crate::encoding::{CodePage, decode};
use crate::launch::Refusal;

/// A long path says no more about the size of its robot than this many of its targets, taken evenly.
const MOST_GOALS: usize = 500;
const LARGEST_MODEL_FILE: u64 = 1 << 20;

/// A constant target of a program. A front end can store these in the image.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Goal {
    /// The flange in the base frame, with the quaternion as x, y, z, w; and the quadrants that it was taught in.
    Flange([f64; 3], [f64; 4], Option<[i32; 3]>),
    Joints(Vec<f64>),
}

impl Goal {
    pub fn flange(pose: Pose) -> Self {
        Self::flange_in(pose, None)
    }

    pub fn flange_in(pose: Pose, quadrants: Option<[i32; 3]>) -> Self {
        Self::Flange(pose.position.to_array(), pose.rotation.to_array(), quadrants)
    }

    pub fn pose(&self) -> Option<Pose> {
        let Self::Flange(position, rotation, _) = self else { return None };
        Some(Pose::new(DVec3::from_array(*position), DQuat::from_array(*rotation)))
    }

    fn is_reached_by(&self, robot: &Robot, as_taught: bool) -> bool {
        match self {
            Self::Flange(.., quadrants) => {
                let posture = Posture { quadrants: quadrants.filter(|_| as_taught), ..Posture::FREE };
                self.pose().is_some_and(|to| robot.inverse(&to, &robot.home, &posture).is_ok())
            }
            Self::Joints(joints) => robot.check_limits(&Joints::from_slice(joints)).is_ok(),
        }
    }
}

/// What a program says about the robot that it was written for.
#[derive(Clone, Debug, Default)]
pub struct RobotWish<'a> {
    /// As in the model files: `abb`, `staubli`.
    pub vendor: &'a str,
    /// Six, or four for a SCARA. A robot that the user names may have another number.
    pub arm_axes: usize,
    /// The type as the project's own files name it.
    pub named: Option<&'a str>,
    pub goals: &'a [Goal],
    /// Replaces the guess, as plain Cartesian axes do.
    pub default: Option<Robot>,
    /// How many axes the program moves. Those that neither the robot nor the cell has become ideal external axes.
    pub axes: usize,
    /// Those that the program seems to expect. They count if neither the model nor the cell has any.
    pub external_axes: Vec<Axis>,
}

impl RobotWish<'_> {
    /// The robot, and why it is that one.
    fn guess(&self) -> Option<(Robot, String)> {
        if let Some(name) = self.named {
            let nearest = || catalogue::nearest_to_abb_type(name).filter(|_| self.vendor == "abb");
            if let Some(robot) = catalogue::find(name).or_else(nearest) {
                return Some((robot, format!("the model nearest to the project's {name}")));
            }
        }
        let goals = self.goals.iter().step_by(self.goals.len().div_ceil(MOST_GOALS).max(1));
        let misses =
            |robot: &Robot, as_taught| goals.clone().filter(|goal| !goal.is_reached_by(robot, as_taught)).count();
        // A program that does not supervise configurations may have any, so they count only if a robot has them all.
        let models = catalogue::by_size(self.vendor);
        let models = || models.iter().filter(|robot| robot.arm_axes() == self.arm_axes);
        let as_taught = models().find(|robot| goals.clone().all(|goal| goal.is_reached_by(robot, true)));
        let robot = as_taught.or_else(|| models().min_by_key(|robot| misses(robot, false)))?.clone();
        let reason = match misses(&robot, false) {
            _ if self.goals.is_empty() => "the smallest model, as the program has no constant targets",
            0 => "the smallest model that reaches the constant targets",
            _ => "the model that reaches most of the constant targets",
        };
        Some((robot, reason.into()))
    }
}

/// A shipped model by its name, or a model file, which is looked for from `folder`.
pub fn load_robot(name: &str, folder: &Path) -> Result<Robot, String> {
    if let Some(robot) = catalogue::find(name) {
        return Ok(robot);
    }
    let path = folder.join(name);
    if !name.to_lowercase().ends_with(".toml") && !path.is_file() {
        let letters = |name: &str| name.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
        let similar: Vec<_> = catalogue::names().filter(|model| letters(model).starts_with(&letters(name))).collect();
        return Err(match similar.len() {
            1..=4 => format!("there is no robot `{name}`; did you mean {}?", similar.join(" or ")),
            _ => format!("there is no robot `{name}`; `taktc robots` lists the models"),
        });
    }
    let mut bytes = Vec::new();
    let read = std::fs::File::open(&path).and_then(|file| file.take(LARGEST_MODEL_FILE).read_to_end(&mut bytes));
    read.map_err(|error| format!("cannot read the model file {}: {error}", path.display()))?;
    let text = decode(bytes, CodePage::WESTERN).replace(['\u{a0}', '\u{202f}', '\u{3000}'], " ");
    let stem = path.file_stem().map_or(name.into(), |stem| stem.to_string_lossy());
    Robot::from_toml(&stem, &text).map_err(|error| {
        let place = error.offset.map(|offset| {
            let before = &text[..text.floor_char_boundary(offset)];
            let column = before.chars().rev().take_while(|&letter| letter != '\n').count() + 1;
            format!(":{}:{column}", before.matches('\n').count() + 1)
        });
        format!("{}{}: {error}", path.display(), place.unwrap_or_default())
    })
}

fn describe_assumed(axes: &[Axis]) -> Option<String> {
    let track = axes.iter().enumerate().filter_map(|(index, axis)| {
        let [x, y, z] = axis.carries_robot?;
        Some(format!(", with number {} carrying the robot along [{x},{y},{z}]", index + 1))
    });
    let (count, track) = (axes.len(), track.collect::<String>());
    let what = if count == 1 { "1 external axis is".into() } else { format!("{count} external axes are") };
    (count > 0).then(|| format!("note: {what} assumed from the targets{track}; see [[external_axis]] in the cell file"))
}

impl Controller {
    /// Adds an arm as the options, the cell and the program describe it. `--robot` is for the first arm.
    pub fn add_robot(&mut self, name: &str, wish: RobotWish<'_>) -> Result<ArmId, Refusal> {
        let (cell, is_first) = (self.cell.clone(), self.arms().is_empty());
        let setup = ArmSetup::of(&cell, name, is_first);
        let mut reason = None;
        let robot = if let Some(model) = self.options.robot.as_ref().filter(|_| is_first) {
            load_robot(model, Path::new("")).map_err(Refusal::usage)?
        } else if let Some(model) = &setup.robot {
            let folder = Path::new(&cell.source.name).parent().unwrap_or(Path::new(""));
            load_robot(model.get_ref(), folder).map_err(|why| cell.refuse(model.span(), why))?
        } else if let Some(robot) = wish.default.clone() {
            robot
        } else {
            let (robot, why) = wish.guess().ok_or_else(|| Refusal::usage("no robot fits; name one with --robot"))?;
            reason = Some(why);
            robot
        };
        let is_guessed = reason.is_some() && wish.named.is_none();
        let announcement = reason.map(|why| {
            let (whose, how): (String, String) = match is_first {
                true => ("the robot".into(), "--robot".into()),
                false => (format!("the robot of {name}"), format!("[arm.{name}] in the cell file")),
            };
            format!("note: {whose} is {}, {why}; {how} chooses another", robot.name)
        });
        let is_bare = setup.external_axes.is_empty() && robot.axes.len() == robot.arm_axes();
        let assumed = if is_bare { &wish.external_axes[..] } else { &[] };
        let robot = robot.with_external_axes(assumed).map_err(Refusal::usage)?;
        let id = self.add_arm(name, setup.apply(&cell, robot, wish.axes)?);
        let arm = self.arm_mut(id);
        arm.announcements = announcement.into_iter().chain(describe_assumed(assumed)).collect();
        arm.is_guessed = is_guessed;
        arm.has_start_joints = setup.start_joints.is_some();
        Ok(id)
    }
}
