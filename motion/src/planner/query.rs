//! Where the arm is, and when it will get somewhere.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{MoveId, Planner, Progress, QUEUE_MOVES};
use crate::timing::Step;
use crate::{Joints, Robot, Seconds};

/// The smoothing filter is a mean of this many set points.
const FILTER_TAPS: usize = 16;

impl Planner {
    pub fn robot(&self) -> &Arc<Robot> {
        &self.robot
    }

    pub fn now(&self) -> Seconds {
        self.now
    }

    /// The id that the next move will get.
    pub fn next_id(&self) -> MoveId {
        self.next_id
    }

    /// How many moves have not finished.
    pub fn queued(&self) -> usize {
        self.moves.len()
    }

    /// The id and the tag of the move that the arm is in, or is about to start.
    pub fn current_move(&self) -> Option<(MoveId, u64)> {
        let progress = self.steps.get(self.current).map_or(0.0, |step| step.progress_at(step.state(self.now).0));
        let current = self.moves.iter().find(|queued| queued.until >= progress);
        current.map(|queued| (queued.id, queued.tag))
    }

    /// Where the last queued move ends, which is where the next one starts.
    pub fn end_joints(&self) -> &Joints {
        &self.end.joints
    }

    /// The path length and the reorientation, in degrees, of the last queued move.
    pub fn last_move_size(&self) -> (f64, f64) {
        (self.curve.length_mm, self.curve.turn_deg)
    }

    /// Whether every queued move has finished.
    pub fn is_idle(&self) -> bool {
        self.current == self.steps.len() && self.open.is_none()
    }

    /// Where the axes are now.
    pub fn joints(&self) -> Joints {
        self.joints_at(self.now)
    }

    /// Where the axes will be at `time`, which is not before the planner's own, if the plan stays as it is.
    pub fn joints_at(&self, time: Seconds) -> Joints {
        let filter = self.robot.servo.settle_s;
        if self.open.is_none() && self.steps.back().is_none_or(|last| last.arrival + filter <= time) {
            return self.end.joints;
        }
        let taps = if filter > 0.0 { FILTER_TAPS } else { 1 };
        let mut mean = Joints::ZERO;
        for tap in 0..taps {
            let time = time - filter * (tap as f64 + 0.5) / taps as f64;
            let Some(step) = self.step_at(time) else { return self.end.joints };
            mean = mean.lerp(&self.joints_in(step, step.state(time).0), 1.0 / (tap + 1) as f64);
        }
        mean
    }

    /// The speed of each axis now, in its unit per second.
    pub fn axis_speeds(&self) -> Joints {
        let window = self.robot.servo.settle_s;
        if window > 0.0 {
            // The slope of a moving mean is the difference across its window.
            let at = |time| self.step_at(time).map_or(self.end.joints, |step| self.joints_in(step, step.state(time).0));
            let (earlier, later) = (at(self.now - window), at(self.now));
            return earlier.iter().zip(later.iter()).map(|(earlier, later)| (later - earlier) / window).collect();
        }
        let Some(step) = self.steps.get(self.current).filter(|step| step.length > 0.0) else { return Joints::ZERO };
        let (distance, speed) = step.state(self.now);
        let (span, nudge) = (&self.spans[(step.span - self.first_span) as usize], step.length * 1e-4);
        let pace = (step.local_at(distance + nudge) - step.local_at(distance - nudge)) / (2.0 * nudge);
        (span.slope(step.local_at(distance)) * (pace * speed)).joints()
    }

    /// The speed along the path now.
    pub fn path_speed_mm_s(&self) -> f64 {
        self.path_speed_at(self.now)
    }

    /// The speed along the path at a time that [`Planner::joints_at`] would take.
    pub fn path_speed_at(&self, time: Seconds) -> f64 {
        let time = time - self.lag();
        let step = self.step_at(time).filter(|step| (step.start..step.arrival).contains(&time));
        step.map_or(0.0, |step| step.state(time).1 * step.path_rate)
    }

    /// The path speed with which the plan ends: zero, unless its last move ends flying.
    pub fn end_speed_mm_s(&self) -> f64 {
        self.steps.back().filter(|last| last.flying).map_or(0.0, |last| last.state(last.arrival).1 * last.path_rate)
    }

    /// How far the arm has come. Once it is idle, that is the start of the next move.
    pub fn progress(&self) -> Progress {
        let time = self.now - self.lag();
        match self.step_at(time) {
            Some(step) if !self.is_idle() && time < step.start => Progress(step.progress[0]),
            Some(step) if !self.is_idle() => Progress(step.progress_at(step.state(time).0)),
            _ => self.next_id.at(0.0),
        }
    }

    /// When the arm gets to `place`. At a stop point that is when it has settled.
    pub fn time_of(&self, place: Progress) -> Seconds {
        let index = self.steps.partition_point(|step| step.progress_at(step.covers[1]) < place.0);
        match (self.steps.get(index), &self.open) {
            (Some(step), _) if place.0 >= step.progress[1] && step.pause > 0.0 => step.finish(),
            (Some(step), _) => step.time_of(place.0) + self.lag(),
            (None, Some(open)) => open.deadline,
            (None, None) => self.idle_at(),
        }
    }

    /// As [`Planner::time_of`], but infinite for a place in a corner that is not known yet.
    pub fn planned_time_of(&self, place: Progress) -> Seconds {
        let is_planned = self.open.is_none_or(|open| place <= open.id.at(open.planned));
        if is_planned { self.time_of(place) } else { f64::INFINITY }
    }

    /// When the move that the arm is in will be over, and have its record.
    pub fn next_record_at(&self) -> Seconds {
        self.moves.front().map_or(f64::INFINITY, |first| self.finish_of(first.until))
    }

    /// When the arm leaves the step in which it gets to `progress`.
    fn finish_of(&self, progress: f64) -> Seconds {
        let index = self.steps.partition_point(|step| step.progress_at(step.covers[1]) < progress);
        self.steps.get(index).map_or_else(|| self.idle_at(), Step::finish)
    }

    /// When every queued move has finished.
    pub fn idle_at(&self) -> Seconds {
        self.open.map_or_else(|| self.steps.back().map_or(0.0, Step::finish), |open| open.deadline)
    }

    /// When the arm stands: at the end of its path, or where it is held.
    pub fn still_at(&self) -> Seconds {
        if self.effective_override() > 0.0 {
            return self.idle_at();
        }
        let moved_until = |step: &Step| match step.profile.times[1] {
            f64::INFINITY => {
                (step.profile.times[0] > 0.0).then(|| step.arrival.min(step.start + step.profile.times[0]))
            }
            _ => step.arrival.is_finite().then_some(step.arrival),
        };
        self.steps.iter().rev().find_map(moved_until).map_or(0.0, |time| time + self.robot.servo.settle_s)
    }

    /// The latest time for the next move to come without slowing the arm down; but not before [`Planner::room_at`].
    /// `lead` brings it forward, as a controller does that reads ahead.
    pub fn ready_at(&self, lead: Seconds) -> Seconds {
        (self.braking_from - lead).max(self.room_at())
    }

    /// When the queue has room for another move. A planner takes moves regardless, at the cost of memory.
    pub fn room_at(&self) -> Seconds {
        self.moves.len().checked_sub(QUEUE_MOVES).map_or(0.0, |oldest| self.finish_of(self.moves[oldest].until))
    }

    /// Hashes what the arm is going to do, in a way that does not depend on the clock or on earlier moves.
    pub fn hash_outlook(&self, hasher: &mut impl Hasher) {
        let rounded = |value: f64| (value * 1e4).round() as i64;
        let left = (self.idle_at() - self.now).max(0.0);
        (self.is_held(), rounded(self.speed_override), rounded(left), self.joints().map(rounded)).hash(hasher);
        self.moves.iter().for_each(|queued| (queued.tag, queued.target.map(rounded)).hash(hasher));
    }

    /// How far the smoothed arm is behind its set points.
    fn lag(&self) -> Seconds {
        self.robot.servo.settle_s / 2.0
    }

    /// The last step that has started by `time`, or else the first.
    fn step_at(&self, time: Seconds) -> Option<&Step> {
        self.steps.get(self.steps.partition_point(|step| step.start <= time).saturating_sub(1))
    }

    pub(super) fn joints_in(&self, step: &Step, distance: f64) -> Joints {
        self.spans[(step.span - self.first_span) as usize].joints(step.local_at(distance))
    }
}
