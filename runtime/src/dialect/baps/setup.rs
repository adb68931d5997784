//! What the front end tells the control about the machine that the programs declare.

use serde::{Deserialize, Serialize};

use super::{KinematicId, ProgramId, Space};
use crate::data::DataTypeId;
use crate::image::{EntryId, SignalId, TaskPlan};

/// Each list is indexed by the id of its kind.
#[derive(Default, Serialize, Deserialize)]
pub struct Setup {
    pub programs: Vec<ProgramSetup>,
    pub kinematics: Vec<KinematicSetup>,
    pub channels: Vec<ChannelSetup>,
    pub belts: Vec<BeltSetup>,
    /// Without their extension.
    pub files: Vec<String>,
    pub semaphores: Vec<String>,
    pub point_types: Vec<(DataTypeId, KinematicId, Space)>,
    /// The name that `--encoding` gave.
    pub code_page: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct ProgramSetup {
    pub name: String,
    /// `None` unless it runs as a process.
    pub entry: Option<EntryId>,
    /// Whether another program asks for its CONDITION, and so deals with its errors.
    pub is_watched: bool,
    /// A permanent process that loops for ever.
    pub is_endless: bool,
}

#[derive(Serialize, Deserialize)]
pub struct KinematicSetup {
    pub name: String,
    pub number: u32,
    /// How many a point has, by [`Space`].
    pub coordinates: [usize; 2],
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct ChannelSetup {
    pub signal: SignalId,
    pub number: u32,
    pub exists: bool,
    /// The special function that switches it on the path, and the number that this knows it by.
    pub path_output: Option<(u32, u32)>,
}

#[derive(Serialize, Deserialize)]
pub struct BeltSetup {
    pub names: Vec<String>,
    pub number: u32,
    pub exists: bool,
    /// In mm/s. The cell's rules start and stop the belt with it.
    pub speed: SignalId,
}

impl Setup {
    pub fn task_plan(&self, id: ProgramId) -> Option<TaskPlan> {
        let program = &self.programs[id.index()];
        let is_started = id != ProgramId(0);
        Some(TaskPlan {
            background: is_started && program.is_endless,
            failure_ends_run: !(is_started && program.is_watched),
            ..TaskPlan::new(&program.name, program.entry?)
        })
    }
}
