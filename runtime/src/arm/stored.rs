//! Putting an interrupted path aside, so that the arm can make other moves and then go on with it.

use taktc_motion::{Joints, Planner};

use super::{ArmId, PathEvent};
use crate::controller::Controller;

#[derive(Clone)]
pub(super) struct StoredPath {
    pub planner: Planner,
    events: Vec<PathEvent>,
}

impl Controller {
    /// Puts the path of an arm that stands aside. The arm is then free to move, even if it was held.
    pub fn store_path(&mut self, id: ArmId) {
        let events = std::mem::take(&mut self.arm_mut(id).events);
        let planner = self.command_arm(id, Planner::put_aside);
        self.arm_mut(id).stored.push(StoredPath { planner, events });
    }

    /// Where the arm left the path that was stored last.
    pub fn stored_joints(&self, id: ArmId) -> Option<Joints> {
        self.arms()[id.index()].stored.last().map(|path| path.planner.joints())
    }

    /// Takes up the path that was stored last, with the arm held. It must be idle at [`Self::stored_joints`].
    pub fn restore_path(&mut self, id: ArmId) {
        let Some(path) = self.arm_mut(id).stored.pop() else { return };
        self.command_arm(id, |planner| planner.take_up(path.planner));
        self.arm_mut(id).events = path.events;
    }

    pub fn forget_stored_paths(&mut self, id: ArmId) {
        self.arm_mut(id).stored.clear();
    }
}
