//! What each move took, and why.

use std::collections::VecDeque;

use crate::timing::Step;
use crate::{Joints, Limit, Seconds};

/// A planner numbers its moves from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MoveId(pub u64);

impl MoveId {
    /// The place `fraction` of the way through this move. At 1 is its target, or the middle of its corner.
    pub fn at(self, fraction: f64) -> Progress {
        Progress(self.0 as f64 + fraction)
    }
}

/// A place along all the moves of a planner: a move's number plus the fraction of it that is done.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Progress(pub f64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    StopPoint,
    /// The arm went on into the next move.
    FlyBy,
    /// It was programmed as a fly-by point, but no move followed in time.
    NoSuccessor,
    /// The path was cleared before the arm got there.
    Abandoned,
}

/// A finished move. Those of one planner do not overlap: a fly-by move ends in the middle of its corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MoveRecord {
    pub id: MoveId,
    pub tag: u64,
    pub target: Joints,
    /// For an arm that stood, when it was sent the move.
    pub start: Seconds,
    /// At a stop point, when the arm has settled.
    pub end: Seconds,
    pub length_mm: f64,
    pub peak_mm_s: f64,
    /// What held the arm back for the longest part of the move.
    pub limit: Limit,
    pub ending: Ending,
    /// What passing the target at speed would save: the settling, and half of the time spent braking and, as long
    /// again, speeding up. Zero at a fly-by point. [`MoveRecord::stop_cost_before`] knows better.
    pub stop_cost: Seconds,
    /// How long the arm sped up at the start; `None` if it was not done with that at the end.
    run_up: Option<Seconds>,
    /// How long it braked for its stop.
    run_down: Seconds,
    alignment: f64,
}

impl MoveRecord {
    /// What the stop costs, now that the next move is known. Without it the arm would keep that part of the lower of
    /// their speeds which both directions share: all of it on a straight way, and none where it turns back.
    pub fn stop_cost_before(&self, next: &MoveRecord) -> Seconds {
        let passing = self.peak_mm_s.min(next.peak_mm_s);
        if passing < SLOWEST_PASS_MM_S {
            return self.stop_cost;
        }
        let share = ((1.0 + next.alignment) / 2.0).max(0.0).sqrt();
        let Some(run_up) = next.run_up else { return self.stop_cost - self.run_down * (1.0 - share) };
        let passing = passing * share;
        // The part of a ramp below that speed, less what its way would take at the top speed.
        let loss = |ramp: Seconds, top: f64| ramp * passing / top * (1.0 - passing / top / 2.0);
        self.stop_cost - self.run_down + loss(self.run_down, self.peak_mm_s) + loss(run_up, next.peak_mm_s)
    }
}

/// A tool that is slower than this only turns, and its path speed says nothing.
const SLOWEST_PASS_MM_S: f64 = 1.0;

/// A move that has not finished.
#[derive(Clone, Copy, Debug)]
pub(super) struct Queued {
    pub id: MoveId,
    pub tag: u64,
    pub target: Joints,
    pub length_mm: f64,
    pub ending: Ending,
    /// The progress at which it is over.
    pub until: f64,
    /// From when it was queued until the standing arm starts.
    pub delay: Seconds,
    /// The cosine of the angle by which the path turns at its start, if no corner leads into it.
    pub alignment: f64,
}

/// Adds up the steps of the move that the arm is in.
#[derive(Clone, Debug)]
pub(super) struct Ledger {
    start: Option<Seconds>,
    time_by_limit: [Seconds; Limit::COUNT],
    longest: Limit,
    peak_mm_s: f64,
    /// How long the arm has been slowing down without a break.
    braking: Seconds,
    /// How long it sped up from the start of the move, and whether that is over.
    speeding: Seconds,
    has_sped_up: bool,
}

impl Ledger {
    pub const EMPTY: Ledger = Ledger {
        start: None,
        time_by_limit: [0.0; Limit::COUNT],
        longest: Limit::ProgrammedSpeed,
        peak_mm_s: 0.0,
        braking: 0.0,
        speeding: 0.0,
        has_sped_up: false,
    };

    /// Books a step that the arm has left, and records the moves that end in it.
    pub fn book(
        &mut self,
        step: &Step,
        speed_override: f64,
        moves: &mut VecDeque<Queued>,
        out: &mut VecDeque<MoveRecord>,
    ) {
        let (mut from, reached) = (step.start, step.progress_at(step.covers[1]));
        while let Some(done) = moves.pop_front_if(|queued| queued.until <= reached) {
            let at_its_end = done.until >= reached;
            let to = if at_its_end { step.arrival } else { step.time_of(done.until) };
            self.add(step, speed_override, from, to);
            let stops = matches!(done.ending, Ending::StopPoint | Ending::NoSuccessor);
            out.push_back(MoveRecord {
                id: done.id,
                tag: done.tag,
                target: done.target,
                start: self.start.unwrap_or(from) - done.delay,
                end: if at_its_end { step.finish() } else { to },
                length_mm: done.length_mm,
                peak_mm_s: self.peak_mm_s,
                limit: self.longest,
                ending: done.ending,
                stop_cost: if stops { step.pause + step.build_up + self.braking } else { 0.0 },
                alignment: done.alignment,
                run_up: self.has_sped_up.then_some(self.speeding),
                run_down: if stops { self.braking } else { 0.0 },
            });
            *self = Ledger { braking: if stops { 0.0 } else { self.braking }, ..Ledger::EMPTY };
            if at_its_end {
                return;
            }
            from = to;
        }
        self.add(step, speed_override, from, step.arrival);
    }

    fn add(&mut self, step: &Step, speed_override: f64, from: Seconds, to: Seconds) {
        self.start.get_or_insert(from);
        let mut phase_start = step.start;
        for (phase, &duration) in step.profile.times.iter().enumerate() {
            let time = to.min(phase_start + duration) - from.max(phase_start);
            phase_start += duration;
            if time <= 1e-9 || time.is_nan() {
                continue;
            }
            let (first, last) = step.profile.phase_speeds(phase);
            let limit = if last > first {
                step.limits.speeding.cause(first * last)
            } else if last < first {
                step.limits.braking.cause(first * last)
            } else if first == 0.0 {
                Limit::Held
            } else {
                step.limits.cap(speed_override).by
            };
            self.braking = if last < first { self.braking + time } else { 0.0 };
            self.has_sped_up |= last <= first;
            self.speeding += if self.has_sped_up { 0.0 } else { time };
            self.peak_mm_s = self.peak_mm_s.max(first.max(last) * step.path_rate);
            self.time_by_limit[limit.index()] += time;
            if self.time_by_limit[limit.index()] > self.time_by_limit[self.longest.index()] {
                self.longest = limit;
            }
        }
    }
}
