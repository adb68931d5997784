//! Kinematics and their movements (chapter 3). Each kinematic is one arm.

mod block;
mod geometry;
pub mod limits;
pub mod position;
pub mod settings;
pub mod switching;
pub mod tools;
pub mod travel;

use std::hash::{Hash, Hasher};

use taktc_motion::{Axis, Joints, MotionError, MoveId, Planner, Progress, Robot};

use self::geometry::Geometry;
use self::settings::Factors;
use self::switching::Switch;
use super::error::Error;
use super::{BeltId, KinematicId, Space, setup};
use crate::arm::{ArmId, RobotWish};
use crate::controller::{Controller, Fault, TaskId};
use crate::image::SiteId;
use crate::launch::Refusal;
use crate::native::Ref;

/// No machine is this large, and times stay within the range of the clock.
const FARTHEST: f64 = 1e7;

#[derive(Clone)]
pub struct Kinematic {
    geometry: Geometry,
    factors: Factors,
    /// By [`Space`]: the lower and the upper ones.
    limits: [[Option<Joints>; 2]; 2],
    /// The belt that it follows.
    pub belt: Option<BeltId>,
    /// Where the condition of a MOVE UNTIL was last met.
    measured: Option<Joints>,
    /// The task that moves it. Others wait.
    user: Option<TaskId>,
    /// Whether the user's current block has been queued.
    is_queued: bool,
    sequence: Option<Sequence>,
    /// For the next block.
    switches: Vec<Switch>,
    /// From this move on, all have been LINEAR or CIRCULAR.
    first_path_move: MoveId,
}

/// The last block passes its point with program slope, so the arm does not brake for it (3.2.2).
#[derive(Clone, Copy)]
struct Sequence {
    site: SiteId,
    is_ptp: bool,
    braking_mm_s2: f64,
}

impl Hash for Kinematic {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.geometry, self.factors, self.belt, self.user, self.is_queued, &self.switches).hash(hasher);
        self.sequence.map(|sequence| (sequence.site, sequence.braking_mm_s2.to_bits())).hash(hasher);
        for point in self.limits.iter().flatten().chain([&self.measured]) {
            point.map(|point| point.map(|value| (value as f32).to_bits())).hash(hasher);
        }
    }
}

#[derive(Clone, Default, Hash)]
struct Kinematics(Vec<Kinematic>);

pub fn arm(id: KinematicId) -> ArmId {
    ArmId(id.0)
}

pub fn kinematic(controller: &mut Controller, id: KinematicId) -> &mut Kinematic {
    &mut controller.part::<Kinematics>().0[id.index()]
}

fn kinematics(controller: &Controller) -> &[Kinematic] {
    controller.existing_part::<Kinematics>().map_or(&[], |all| &all.0)
}

/// One that the running task has left in the middle of a movement sequence.
fn open_sequence(controller: &Controller) -> Option<KinematicId> {
    let is_open = |own: &Kinematic| own.sequence.is_some() && own.user == Some(controller.current_task());
    kinematics(controller).iter().position(is_open).map(KinematicId::from_index)
}

pub fn start(controller: &mut Controller) -> Result<(), Refusal> {
    for declared in &setup(controller).kinematics {
        let axes = declared.coordinates[0].max(declared.coordinates[1]);
        let default = Some(Robot::cartesian(vec![Axis::IDEAL; axes]));
        let arm = controller.add_robot(&declared.name, RobotWish { default, axes, ..RobotWish::default() })?;
        let geometry = Geometry::new(controller.arms()[arm.index()].planner.robot().clone());
        controller.part::<Kinematics>().0.push(Kinematic {
            geometry,
            factors: Factors::default(),
            limits: Default::default(),
            belt: None,
            measured: None,
            user: None,
            is_queued: false,
            sequence: None,
            switches: Vec::new(),
            first_path_move: MoveId(0),
        });
    }
    tools::start(controller);
    Ok(())
}

/// A kinematic brakes when the process that moves it is stopped.
pub fn task_ended(controller: &mut Controller, task: TaskId) {
    for id in (0..kinematics(controller).len()).map(KinematicId::from_index) {
        let own = kinematic(controller, id);
        if own.user.take_if(|user| *user == task).is_some() {
            (own.is_queued, own.sequence) = (false, None);
            own.switches.clear();
            controller.clear_path(arm(id), None);
        }
    }
}

/// Puts an arm that has no moves left at rest.
pub fn place(controller: &mut Controller, id: KinematicId, joints: Joints) {
    controller.command_arm(arm(id), |planner| planner.place(joints)).expect("an arm is only ever at finite positions");
}

/// Where the axes will be at a place on the planned path.
fn joints_along(planner: &Planner, place: Progress) -> Joints {
    planner.joints_at(planner.time_of(place).max(planner.now()))
}

fn coordinate_count(controller: &Controller, id: KinematicId, space: Space) -> usize {
    setup(controller).kinematics[id.index()].coordinates[space as usize]
}

/// A point of the program. The coordinates that it lacks are those of `rest`.
fn load(
    controller: &Controller,
    id: KinematicId,
    space: Space,
    point: Ref<f32>,
    rest: Joints,
) -> Result<Joints, Fault> {
    let mut loaded = rest;
    for (index, value) in point.array(coordinate_count(controller, id, space)).iter().map(Ref::get).enumerate() {
        if value.is_nan() || f64::from(value).abs() > FARTHEST {
            let message = format!("coordinate {} of the point is {}", index + 1, super::text::number(value));
            return Err(Error::InvalidValue.fault(message).help("look at the calculation of the point"));
        }
        loaded[index] = value.into();
    }
    Ok(loaded)
}

/// Rounding noise is removed, so that a point that was reached compares equal to POS.
fn store(controller: &Controller, id: KinematicId, space: Space, values: &Joints, point: Ref<f32>) {
    let is_noise = |value: f64| value.abs() < 1e-7;
    let values = values.map(|value| if is_noise(value) { 0.0 } else { value as f32 });
    point.array(coordinate_count(controller, id, space)).copy_from(&values);
}

fn refusal(controller: &Controller, id: KinematicId, error: MotionError) -> Fault {
    let Fault { code, name, .. } = match error {
        MotionError::OutOfReach { .. } | MotionError::JointLimit { .. } => Error::TravelRange,
        MotionError::BadValue(_) => Error::InvalidValue,
        _ => Error::Movement,
    }
    .fault("");
    controller.motion_fault(arm(id), error, code, name)
}
