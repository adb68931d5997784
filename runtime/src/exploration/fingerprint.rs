//! What makes two states of the controller the same: all that bears on the future, with times counted from now.

use std::hash::{Hash, Hasher};
use std::time::Duration;

use super::on_grid;
use crate::controller::{Controller, TaskId};
use crate::image::SiteId;
use crate::native::Address;
use crate::time::Time;

/// Gathers what is hashed, so that one strong hash can be taken of all of it.
pub(crate) struct Bytes<'a>(pub &'a mut Vec<u8>);

impl Hasher for Bytes<'_> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        unreachable!("the bytes themselves are the result")
    }
}

impl Controller {
    /// Appends the controller's state. `is_in` tells whether a task is inside a statement, whose time limit then counts.
    pub fn fingerprint(&self, bytes: &mut Vec<u8>, is_in: impl Fn(TaskId, SiteId) -> bool) {
        let (out, state, now) = (&mut Bytes(bytes), &self.state, self.now());
        let left = |at: Time| if at == Time::NEVER { u64::MAX } else { on_grid(at).saturating_sub(on_grid(now)) };
        (state.clock.timers.len(), &state.tasks.order).hash(out);
        for timer in &state.clock.timers {
            (left(timer.at), timer.action as usize, timer.argument).hash(out);
        }
        for &id in &state.tasks.order {
            let task = self.task(id);
            (task.plan.entry, task.plan.argument, &task.fault, &task.interrupted).hash(out);
            [task.held, task.killed, task.has_interrupt, task.has_read_clock, task.can_run(now)].hash(out);
            let waiting = task.waiting.as_ref();
            waiting.map(|wait| (std::mem::discriminant(&wait.awaited), wait.until.map(left), wait.woken)).hash(out);
            for timeout in task.timeouts.iter().filter(|timeout| timeout.at > now && is_in(id, timeout.site)) {
                (timeout.site, left(timeout.at)).hash(out);
            }
        }
        for signal in self.signal_ids().filter(|&signal| !self.is_chosen_when_read(signal)) {
            (state.signals.get(signal) + 0.0).to_bits().hash(out);
        }
        (&state.heap, &state.rules_holding, &state.parts, &state.failures, &state.ending).hash(out);
        (self.image.dialect.firmware().fingerprint)(self, out);
        let Some(exploration) = &self.exploration else { return };
        if let Some(horizon) = exploration.stopwatch_horizon {
            for (key, stopwatch) in &state.stopwatches {
                let reading: Duration = stopwatch.reading(now).min(horizon);
                (key, stopwatch.is_running(), on_grid(Time::START + reading)).hash(out);
            }
        }
        exploration.absolute_time_matters.then(|| on_grid(now)).hash(out);
    }

    pub(super) fn fingerprint_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.fingerprint(&mut bytes, |_, _| true);
        bytes
    }

    /// Appends the state of the firmware, which decides what a signal's change sets off; nothing if it watches none.
    pub fn fingerprint_of_watchers(&self, bytes: &mut Vec<u8>) {
        if self.signals.has_watchers() && self.signal_ids().any(|signal| self.is_chosen_when_read(signal)) {
            (true, &self.state.parts).hash(&mut Bytes(bytes));
        }
    }

    /// The heap as far as it has been used.
    pub fn used_heap(&mut self) -> Option<(Address, usize)> {
        let used = self.state.heap.used;
        (used > 0).then(|| Some((self.memory.heap()?, used)))?
    }
}
