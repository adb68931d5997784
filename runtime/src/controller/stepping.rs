//! What a program and the debugger tell each other.

use super::{Controller, TaskId};
use crate::arm::{ArmId, Until};
use crate::native::Native;
use crate::outcome::Ending;
use crate::time::Time;

/// Present while a debugger is attached.
#[derive(Clone, Debug, Default)]
pub struct Stepping {
    /// Set by the debugger: the statement at which this task stands is not run, and the one before it runs backwards.
    pub wants_step_back: Option<TaskId>,
    /// Whether a statement runs backwards just now.
    pub is_backward: bool,
    /// Set by the program: the statement before cannot run backwards, and no step was taken.
    pub step_was_refused: bool,
    /// Set by an instruction such as `Break`.
    pub wants_pause: bool,
}

pub const NATIVES: &[Native] = crate::natives![begin_step_back, end_step_back];

/// Called after each `Statement` of code that can step back: whether it must do so now.
fn begin_step_back(controller: &mut Controller) -> bool {
    let running = controller.current_task();
    controller.stepping.as_mut().is_some_and(|stepping| {
        let begins = stepping.wants_step_back.take_if(|task| *task == running).is_some();
        stepping.is_backward |= begins;
        begins
    })
}

fn end_step_back(controller: &mut Controller, refused: bool) {
    if let Some(stepping) = &mut controller.stepping {
        (stepping.is_backward, stepping.step_was_refused) = (false, refused);
    }
}

impl Controller {
    /// Makes the debugger stop before the next statement. Returns whether there is one.
    pub fn pause_in_debugger(&mut self) -> bool {
        self.stepping.as_mut().map(|stepping| stepping.wants_pause = true).is_some()
    }

    /// Lets a run go on that has ended for this reason, before its tasks are stopped. Returns whether it had.
    pub fn take_back_ending(&mut self, ending: &Ending) -> bool {
        self.state.ending.take_if(|given| given == ending).is_some()
    }

    /// Lets time pass, with no task running, until the arms have made the moves that they were given.
    pub fn finish_moves(&mut self) {
        for arm in (0..self.arms().len()).map(ArmId::from_index) {
            while !self.arms()[arm.index()].planner.is_idle() {
                self.command_arm(arm, |planner| planner.finish_path());
                let still = self.arm_time(arm, Until::Still);
                if still <= self.now() || still == Time::NEVER {
                    break;
                }
                self.advance_to(still);
            }
        }
    }

    pub fn is_stepping_back(&self) -> bool {
        self.stepping.as_ref().is_some_and(|stepping| stepping.is_backward)
    }
}
