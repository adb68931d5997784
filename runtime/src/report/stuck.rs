//! Words for a program that keeps running and yet gets nowhere.

use crate::controller::{Awaited, Controller};
use crate::image::SignalId;
use crate::outcome::{Outcome, supply_hint};

/// What to say of the tasks that loop. Those that stand in a wait explain themselves.
pub(crate) struct Blame {
    /// For each live task, whether it loops; `None` for one in the background, which is meant to.
    loops: Vec<Option<bool>>,
    message: String,
    help: String,
}

impl Blame {
    pub fn new(controller: &Controller, inputs: &[SignalId]) -> Self {
        let tasks = controller.live_tasks().iter().map(|&id| controller.task(id));
        let loops = tasks.map(|task| {
            let loops = !task.held && task.waiting.as_ref().is_none_or(|waiting| waiting.awaited == Awaited::Time);
            (!task.plan.background).then_some(loops)
        });
        let value = |&id: &SignalId| format!("{} (now {})", controller.signal(id).name, controller.signal_value(id));
        let (message, help) = match inputs.first() {
            Some(&input) => {
                let values = inputs.iter().map(value).collect::<Vec<_>>().join(", ");
                let other_value = if controller.signal_value(input) == 0.0 { "1" } else { "0" };
                // That option ends waits, and a loop is none.
                let help = supply_hint(controller, input, other_value).replace("pass `--assume-inputs`, ", "");
                (format!("loops for ever, and the inputs that are polled never change: {values}"), help)
            }
            None => (
                "loops for ever without moving or switching anything".into(),
                "if it polls data, give that a first value with `--set NAME=VALUE`, or set it by a rule in the cell file"
                    .into(),
            ),
        };
        Self { loops: loops.collect(), message, help }
    }

    pub fn explain(self, outcome: &mut Outcome) {
        let mut loops = self.loops.into_iter();
        outcome.blocked.retain_mut(|task| match loops.next() {
            Some(None) => false,
            Some(Some(true)) => {
                (task.wait.message, task.wait.help) = (self.message.clone(), Some(self.help.clone()));
                true
            }
            _ => true,
        });
    }
}
