//! What a program and the debugger tell each other.

use super::Controller;
use crate::native::Native;

/// Present while a debugger is attached.
#[derive(Clone, Debug, Default)]
pub struct Stepping {
    /// Set by the debugger: the statement at which the task stands is not run, and the one before it runs backwards.
    pub wants_step_back: bool,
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
    controller.stepping.as_mut().is_some_and(|stepping| {
        let begins = std::mem::take(&mut stepping.wants_step_back);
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

    pub fn is_stepping_back(&self) -> bool {
        self.stepping.as_ref().is_some_and(|stepping| stepping.is_backward)
    }
}
