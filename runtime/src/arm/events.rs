//! Things that happen when an arm gets to a place on its path.

use taktc_motion::{Planner, Progress, Seconds};

use super::ArmId;
use crate::controller::{Controller, TimerAction};

#[derive(Clone, Copy, Debug)]
pub struct PathEvent {
    pub place: Progress,
    /// How long before the arm gets there it fires; but never before it was added.
    pub lead: Seconds,
    /// Runs as a timer's action does, or within the native that made it due.
    pub action: TimerAction,
    pub argument: u64,
}

impl PathEvent {
    fn time(&self, planner: &Planner) -> Seconds {
        planner.planned_time_of(self.place) - self.lead
    }
}

impl Controller {
    /// Adds an event to a move that is queued. Events that are due together fire in the order in which they came.
    pub fn add_path_event(&mut self, id: ArmId, event: PathEvent) {
        self.arm(id);
        self.arm_mut(id).events.push(event);
        self.review_arm(id);
    }

    /// Brakes on the path, as hard as the move allows or at the given rate, and drops the moves and events after that.
    pub fn clear_path(&mut self, id: ArmId, braking_mm_s2: Option<f64>) {
        self.arm(id);
        self.arm_mut(id).events.clear();
        self.command_arm(id, |planner| planner.clear(braking_mm_s2));
    }

    /// Returns when the next one is due.
    pub(super) fn fire_path_events(&mut self, id: ArmId) -> Seconds {
        loop {
            let arm = self.arm_mut(id);
            let times = arm.events.iter().map(|event| event.time(&arm.planner));
            let Some((index, time)) = times.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)) else {
                return f64::INFINITY;
            };
            if time > arm.planner.now() {
                return time;
            }
            let event = arm.events.remove(index);
            (event.action)(self, event.argument);
        }
    }
}
