//! The look-ahead: a backward pass finds the speeds from which the arm can still follow the path, and a forward pass
//! goes as fast as those allow. Both stop at the steps that a change does not affect.

use super::Planner;
use crate::Seconds;
use crate::timing::Run;

/// How soon after a flying end the next move must come to take its speed over: about one cycle of a controller.
const HANDOVER: Seconds = 0.005;

/// The least time that a program gets to follow up a fly-by move, however short that is.
const GRACE: Seconds = 0.005;

impl Planner {
    /// The override as it acts on the steps.
    pub(super) fn effective_override(&self) -> f64 {
        if self.hold.is_some() { 0.0 } else { self.speed_override }
    }

    /// Plans the steps from `first_changed` on, and those before that can now be faster or must be slower.
    pub(super) fn replan(&mut self, first_changed: usize) {
        let moving = self.current + usize::from(self.steps.get(self.current).is_some_and(|s| s.arrival <= self.now));
        let first = self.backward_pass(moving, first_changed);
        self.forward_pass(first);
        self.braking_from = self.start_of_last_braking();
        let held = self.effective_override() == 0.0;
        if let Some(open) = &mut self.open {
            open.deadline = if held { f64::INFINITY } else { self.braking_from.max(self.now + GRACE) };
        }
    }

    /// Returns the first step whose bound has changed.
    fn backward_pass(&mut self, earliest: usize, first_changed: usize) -> usize {
        let speed_override = self.effective_override();
        let mut next_allows = if self.steps.back().is_some_and(|last| last.flying) { f64::INFINITY } else { 0.0 };
        for index in (earliest..self.steps.len()).rev() {
            let step = &mut self.steps[index];
            let bound = next_allows.min(step.exit_limit).min(step.top_squared(speed_override));
            if index < first_changed && bound == step.exit_bound {
                return index + 1;
            }
            step.exit_bound = bound;
            next_allows = step.entry_bound(speed_override);
        }
        earliest
    }

    fn forward_pass(&mut self, mut first: usize) {
        let Some(step) = self.steps.get_mut(first) else { return };
        let (mut start, mut speed_squared, mut run) = (self.now.max(self.starts_at), 0.0, Run::default());
        if step.start < self.now {
            let (rest, speed) = step.split(self.now);
            run = if speed > 0.0 { step.run } else { run };
            self.ledger.book(step, self.speed_override, &mut self.moves, &mut self.records);
            first += 1;
            self.current = first;
            self.steps.insert(first, rest);
            speed_squared = speed * speed;
        } else if let Some(before) = first.checked_sub(1).map(|index| &self.steps[index]) {
            start = start.max(before.finish());
            if before.pause == 0.0 && before.arrival + HANDOVER >= self.now {
                let speed = before.state(before.arrival).1;
                (speed_squared, run) = (speed * speed, before.run_after());
            }
        } else if self.steps[0].path_rate > 0.0 {
            speed_squared = (self.entry_mm_s / self.steps[0].path_rate).powi(2);
        }
        let (speed_override, stop_rate) = (self.effective_override(), self.hold.and_then(|hold| hold.braking_mm_s2));
        let last = self.steps.len() - 1;
        for (index, step) in self.steps.range_mut(first..).enumerate() {
            let hard_exit = if first + index == last && !step.flying { 0.0 } else { step.exit_limit };
            step.plan(start, speed_squared * step.entry_scale, hard_exit, speed_override, stop_rate);
            run = step.continue_run(run);
            start = step.finish();
            speed_squared = step.profile.speeds[2] * step.profile.speeds[2];
        }
    }

    fn start_of_last_braking(&self) -> Seconds {
        let mut from = self.steps.back().map_or(self.now, |last| last.arrival);
        for step in self.steps.range(self.current..).rev() {
            if step.arrival < from {
                break;
            }
            let [speeding, cruising, _] = step.profile.times;
            from = step.start + speeding + cruising;
            if speeding + cruising > 1e-7 {
                break;
            }
            from = step.start;
        }
        from
    }
}
