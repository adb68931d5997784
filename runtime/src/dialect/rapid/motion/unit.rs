//! What RAPID keeps for each motion task.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};

use bytemuck::{Pod, bytes_of};
use taktc_motion::{Frames, Pose};

use super::analog::Follower;
use super::data::{self, LoadData, ToolData, WObjData};
use super::search::Search;
use super::settings::Settings;
use super::triggers::Trigger;
use super::world_zones::WorldZones;
use crate::arm::{ArmId, Until};
use crate::controller::{Controller, Fault};
use crate::dialect::rapid::error;
use crate::dialect::rapid::setup::Setup;
use crate::dialect::rapid::types::Str;
use crate::native::{Address, Ref};

/// A tool, a work object or a load that is in use: its value, and the persistent that it came from.
#[derive(Clone, Copy)]
pub struct Active<T> {
    pub value: T,
    /// Null for the predefined one.
    pub source: Address,
}

impl<T: Pod> Active<T> {
    pub fn predefined(value: T) -> Self {
        Self { value, source: Address::NULL }
    }

    pub fn of(data: Ref<T>) -> Self {
        Self { value: data.get(), source: data.address() }
    }
}

#[derive(Clone)]
pub struct Unit {
    pub arm: ArmId,
    /// The world frame, seen from the robot's base.
    pub world: Pose,
    pub settings: Settings,
    pub tool: Active<ToolData>,
    pub object: Active<WObjData>,
    pub load: Active<LoadData>,
    pub displacement: Pose,
    pub external_offsets: [f32; 6],
    /// Those of the last move, and those before the last change.
    pub frames: Frames,
    pub earlier_frames: Frames,
    /// Whether `frames` no longer follows from the tool, the work object and the displacement.
    pub frames_are_stale: bool,

    /// Whether the arm's position is known: the cell gives it, or the program has moved it.
    pub is_placed: bool,
    /// What the last move instruction waits for.
    pub awaited: Option<Until>,
    /// The same for each path that `StorePath` has put aside.
    pub stored: Vec<Option<Until>>,
    /// Whether `StopMove` is in force, as ordered by the motion task and by other tasks.
    pub stopped: [bool; 2],
    /// Raised by the next motion instruction.
    pub fault: Option<Fault>,
    pub search: Option<Search>,
    pub world_zones: WorldZones,
    /// The triggers on queued moves. A path event names one by its index, and frees that when it fires.
    pub armed: Vec<Option<Trigger>>,
    pub followers: Vec<Follower>,
    /// Whether the next look at the moving arm is scheduled.
    pub has_watch_timer: bool,
    /// The procedures of `MoveLSync` and its kin whose corners have not been reached.
    pub synced: VecDeque<Str>,
    /// In the debugger: whether the last move instruction was a line or a circle, and its circle point.
    pub last_way: Option<(bool, Option<Pose>)>,
}

impl Unit {
    pub fn new(arm: ArmId, world: Pose, is_placed: bool) -> Self {
        let frames = Frames { object: world, ..Frames::default() };
        Self {
            arm,
            world,
            settings: Settings::DEFAULT,
            tool: Active::predefined(ToolData::FLANGE),
            object: Active::predefined(WObjData::world()),
            load: Active::predefined(LoadData::NONE),
            displacement: Pose::IDENTITY,
            external_offsets: [0.0; 6],
            frames,
            earlier_frames: frames,
            frames_are_stale: false,
            is_placed,
            awaited: None,
            stored: Vec::new(),
            stopped: [false; 2],
            fault: None,
            search: None,
            world_zones: WorldZones::default(),
            armed: Vec::new(),
            followers: Vec::new(),
            has_watch_timer: false,
            synced: VecDeque::new(),
            last_way: None,
        }
    }

    /// Whether anything depends on where the arm is, or on how fast it goes.
    pub fn is_watched(&self) -> bool {
        !self.world_zones.is_empty() || !self.followers.is_empty()
    }

    /// The frames of a function's arguments. Without them, the active tool and work object count.
    pub fn frames_of(&self, tool: Option<Ref<ToolData>>, object: Option<Ref<WObjData>>) -> Result<Frames, Fault> {
        let object = object.map_or(self.object.value, Ref::get);
        data::frames(&tool.map_or(self.tool.value, Ref::get), &object, &self.world, &self.displacement)
    }

    /// Makes the tool and the work object of a move the active ones.
    pub fn activate(&mut self, tool: Active<ToolData>, object: Active<WObjData>) -> Result<(), Fault> {
        let is_same = bytes_of(&tool.value) == bytes_of(&self.tool.value)
            && bytes_of(&object.value) == bytes_of(&self.object.value);
        if !is_same || self.frames_are_stale {
            let frames = data::frames(&tool.value, &object.value, &self.world, &self.displacement)?;
            self.earlier_frames = std::mem::replace(&mut self.frames, frames);
            self.frames_are_stale = false;
        }
        (self.tool, self.object) = (tool, object);
        Ok(())
    }
}

/// By task: the motion tasks come first.
#[derive(Clone, Default)]
pub struct Units(pub Vec<Unit>);

impl Hash for Units {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        for unit in &self.0 {
            let displacement = data::PoseData::from(unit.displacement);
            hasher.write(bytes_of(&unit.settings));
            hasher.write(bytes_of(&displacement));
            hasher.write(bytes_of(&unit.external_offsets));
            hasher.write(bytes_of(&unit.tool.value));
            hasher.write(bytes_of(&unit.object.value));
            hasher.write(bytes_of(&unit.load.value));
            (unit.stopped, unit.stored.len(), &unit.fault, &unit.search, &unit.world_zones).hash(hasher);
            unit.armed.iter().flatten().for_each(|trigger| hasher.write(bytes_of(trigger)));
            unit.followers.hash(hasher);
            unit.synced.iter().for_each(|name| name.as_bytes().hash(hasher));
        }
    }
}

/// The index of a unit, which is that of its task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnitId(pub usize);

impl UnitId {
    /// The unit that the running task moves.
    pub fn own(controller: &mut Controller) -> Result<Self, Fault> {
        let task = controller.current_task().index();
        if task < controller.part::<Units>().0.len() {
            return Ok(Self(task));
        }
        Err(error::ERR_NOT_MOVETASK.fault("only a motion task can do this, and this task moves no robot"))
    }

    /// The unit that the running task moves, or else the first, to which the other tasks are connected.
    pub fn connected(controller: &mut Controller) -> Result<Self, Fault> {
        Self::own(controller).or_else(|fault| Self::all(controller).next().ok_or(fault))
    }

    /// The unit of the task with this `taskid` or this name, or else the connected one.
    pub fn named(controller: &mut Controller, id: Option<Ref<u32>>, name: Option<Ref<Str>>) -> Result<Self, Fault> {
        let index = match (id, name.map(|name| controller.decode(name.get().as_bytes()))) {
            (Some(id), _) => (id.get() as usize).wrapping_sub(1),
            (None, Some(name)) => {
                let index = Setup::of(controller).tasks.iter().position(|task| task.name.eq_ignore_ascii_case(&name));
                index.ok_or_else(|| error::ERR_TASKNAME.fault(format!("there is no task `{name}`")))?
            }
            (None, None) => return Self::connected(controller),
        };
        Self::all(controller).nth(index).ok_or_else(|| error::ERR_NOT_MOVETASK.fault("that task moves no robot"))
    }

    pub fn all(controller: &mut Controller) -> impl Iterator<Item = Self> + use<> {
        (0..controller.part::<Units>().0.len()).map(Self)
    }

    pub fn get(self, controller: &mut Controller) -> &mut Unit {
        &mut controller.part::<Units>().0[self.0]
    }

    pub fn arm(self, controller: &mut Controller) -> ArmId {
        self.get(controller).arm
    }
}
