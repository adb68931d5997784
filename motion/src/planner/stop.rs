//! Commands that act on the arm at once: overrides, stops on the path, and clearing it.

use std::collections::VecDeque;

use super::{Ending, Hold, Planner};
use crate::path::Station;
use crate::{Joints, MotionError};

impl Planner {
    /// Scales the speed of all moves, the current one included: 1 is as programmed, and 0 stops the arm.
    pub fn set_override(&mut self, factor: f64) {
        let factor = if factor >= 1e-6 { factor.min(1e3) } else { 0.0 };
        if factor != self.speed_override {
            self.speed_override = factor;
            self.replan(0);
        }
    }

    pub fn speed_override(&self) -> f64 {
        self.speed_override
    }

    /// Brakes to rest on the path, as hard as the move allows or at the given rate. Moves can still be queued.
    pub fn hold(&mut self, braking_mm_s2: Option<f64>) {
        self.hold = Some(Hold { braking_mm_s2: braking_mm_s2.filter(|&rate| rate > 0.0).map(|rate| rate.min(1e12)) });
        self.replan(0);
    }

    pub fn resume(&mut self) {
        if self.hold.take().is_some() {
            self.replan(0);
        }
    }

    pub fn is_held(&self) -> bool {
        self.hold.is_some()
    }

    /// Brakes to rest as [`Planner::hold`] does, and drops the rest of the path. The next move starts from there.
    /// An arm that was held stays held.
    pub fn clear(&mut self, braking_mm_s2: Option<f64>) {
        if self.current == self.steps.len() && self.open.is_none() {
            return;
        }
        let was_held = self.hold;
        self.hold(braking_mm_s2.or(was_held.and_then(|hold| hold.braking_mm_s2)));
        (self.hold, self.open) = (was_held, None);

        let stuck = (self.current..self.steps.len()).find(|&index| self.steps[index].arrival.is_infinite());
        if let Some(index) = stuck {
            let step = &mut self.steps[index];
            let braking = step.profile.times[0];
            step.split(step.start + braking);
            (step.profile.times, step.profile.lengths) = ([braking, 0.0, 0.0], [step.profile.lengths[0], 0.0, 0.0]);
            step.pause = if braking > 0.0 { self.robot.servo.settle_s } else { 0.0 };
            self.steps.truncate(index + 1);
        }
        let Some(last) = self.steps.back_mut() else { return };
        (last.exit_limit, last.exit_bound, last.flying) = (0.0, 0.0, false);
        let (last, reached) = (*last, last.progress_at(last.covers[1]));
        self.braking_from = self.now;
        self.end = Station::at(&self.robot, self.joints_in(&last, last.covers[1]));
        self.spans.truncate((last.span - self.first_span) as usize + 1);

        let pending = self.current < self.steps.len();
        self.moves.retain(|queued| pending && (queued.id.0 as f64) < reached);
        if let Some(cut) = self.moves.back_mut().filter(|queued| queued.until > reached) {
            cut.length_mm *= reached - cut.id.0 as f64;
            (cut.until, cut.ending) = (reached, Ending::Abandoned);
        }
        if self.moves.is_empty() {
            self.ledger = super::Ledger::EMPTY;
        }
        self.pass_time(self.now);
    }

    /// Drops the path and puts the arm at rest at `joints`, in no time. A move under way is recorded as abandoned.
    pub fn place(&mut self, joints: Joints) -> Result<(), MotionError> {
        if !joints.is_finite() {
            return Err(MotionError::BadValue("position"));
        }
        if let Some(step) = self.steps.get_mut(self.current).filter(|step| step.start <= self.now) {
            step.split(self.now.min(step.arrival));
            let reached = step.progress_at(step.covers[1]);
            self.moves.retain(|queued| (queued.id.0 as f64) < reached);
            if let Some(cut) = self.moves.back_mut().filter(|queued| queued.until > reached) {
                cut.length_mm *= reached - cut.id.0 as f64;
                (cut.until, cut.ending) = (reached, Ending::Abandoned);
            }
            self.ledger.book(step, self.speed_override, &mut self.moves, &mut self.records);
        }
        self.steps.clear();
        self.spans.clear();
        self.moves.clear();
        self.entry_mm_s = 0.0;
        (self.current, self.open, self.ledger, self.braking_from) = (0, None, super::Ledger::EMPTY, self.now);
        self.end = Station::at(&self.robot, Joints::from_slice(&joints[..self.robot.axes.len()]));
        Ok(())
    }

    /// Hands over the rest of the path of an arm that stands, and leaves the arm idle there and not held.
    pub fn put_aside(&mut self) -> Planner {
        self.hold(None);
        let rest = Planner { records: VecDeque::new(), ..self.clone() };
        self.clear(None);
        self.resume();
        rest
    }

    /// Goes on with a path that was put aside, held at the place where it was left.
    pub fn take_up(&mut self, mut rest: Planner) {
        rest.advance(self.now);
        rest.hold(None);
        // The part before the interruption has its own record.
        let done = rest.progress().0;
        if let Some(first) = rest.moves.front_mut() {
            first.length_mm *= (first.until - done).clamp(0.0, 1.0);
            first.delay = 0.0;
        }
        (rest.ledger, rest.speed_override) = (super::Ledger::EMPTY, self.speed_override);
        *self = Planner { records: std::mem::take(&mut self.records), ..rest };
    }
}
