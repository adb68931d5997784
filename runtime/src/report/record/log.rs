//! What happened in a stretch of the run, in order. Each list has a limit.

use std::time::Duration;

use super::Pause;
use crate::arm::ArmId;
use crate::arm::motion::{Ending, Limit, MoveRecord};
use crate::controller::Controller;
use crate::image::{SignalId, SiteId};
use crate::report::mechanism::{Mechanisms, next_sample, still_at};
use crate::time::Time;

/// The most entries of a list. A program with more statements than this may have as many moves as statements.
const MOST_ENTRIES: usize = 120_000;
/// With more samples of an arm than this, every other one is dropped and the interval doubles.
const MOST_SAMPLES: usize = 200_000;
const FIRST_INTERVAL_NS: u64 = 8_000_000;
/// Shorter computing is shown as a part of the pause before it.
const SHORTEST_PAUSE: Duration = Duration::from_millis(1);

#[derive(Clone, Copy, Debug)]
pub struct LoggedMove {
    pub site: SiteId,
    pub arm: ArmId,
    /// From the start of the log.
    pub start_s: f64,
    pub time_s: f64,
    pub length_mm: f32,
    pub peak_mm_s: f32,
    pub stop_cost_s: f32,
    pub limit: Limit,
    pub ending: Ending,
}

#[derive(Clone, Copy, Debug)]
pub struct LoggedPause {
    pub site: SiteId,
    pub pause: Pause,
    pub from: Time,
    pub to: Time,
}

/// The samples of one arm.
#[derive(Default)]
pub struct Track {
    pub times: Vec<Time>,
    /// For each time the tool's x, y and z, its speed, and the joints.
    pub values: Vec<f32>,
}

/// What only the page needs.
pub struct Timeline {
    pub pauses: Vec<LoggedPause>,
    /// The value of each signal at the start.
    pub first_values: Vec<f64>,
    pub changes: Vec<(Time, SignalId, f64)>,
    pub tracks: Vec<Track>,
    interval_ns: u64,
    has_moved: bool,
}

pub struct Log {
    pub start: Time,
    pub moves: Vec<LoggedMove>,
    pub moves_omitted: u64,
    most_moves: usize,
    pub timeline: Option<Timeline>,
    /// Whether it has stopped taking entries.
    pub is_closed: bool,
}

impl Log {
    pub fn new(controller: &Controller, start: Time, with_timeline: bool) -> Self {
        let timeline = with_timeline.then(|| Timeline {
            pauses: Vec::new(),
            first_values: controller.signal_ids().map(|id| controller.signal_value(id)).collect(),
            changes: Vec::new(),
            tracks: Vec::new(),
            interval_ns: FIRST_INTERVAL_NS,
            has_moved: false,
        });
        let most_moves = MOST_ENTRIES.max(controller.image.sites.len());
        Self { start, moves: Vec::new(), moves_omitted: 0, most_moves, timeline, is_closed: false }
    }

    pub fn closed(start: Time) -> Self {
        Self { start, moves: Vec::new(), moves_omitted: 0, most_moves: 0, timeline: None, is_closed: true }
    }

    pub fn add_move(&mut self, site: SiteId, arm: ArmId, record: &MoveRecord) {
        if self.is_closed || self.moves.len() == self.most_moves {
            self.moves_omitted += 1;
            return;
        }
        self.moves.push(LoggedMove {
            site,
            arm,
            start_s: record.start - self.start.seconds(),
            time_s: record.end - record.start,
            length_mm: record.length_mm as f32,
            peak_mm_s: record.peak_mm_s as f32,
            stop_cost_s: record.stop_cost as f32,
            limit: record.limit,
            ending: record.ending,
        });
    }

    /// Corrects the cost of the stop point at which the last move of this arm ended.
    pub fn add_stop_cost(&mut self, arm: ArmId, site: SiteId, more: f64) {
        const MOST_MOVES_BETWEEN: usize = 100;
        if self.moves_omitted == 0 {
            let last = self.moves.iter_mut().rev().take(MOST_MOVES_BETWEEN).find(|logged| logged.arm == arm);
            last.into_iter().filter(|last| last.site == site).for_each(|last| last.stop_cost_s += more as f32);
        }
    }

    pub fn open_timeline(&mut self) -> Option<&mut Timeline> {
        self.timeline.as_mut().filter(|_| !self.is_closed)
    }

    pub fn next_look(&self, controller: &Controller) -> Time {
        let timeline = self.timeline.as_ref().filter(|_| !self.is_closed);
        timeline.map_or(Time::NEVER, |timeline| next_sample(controller, timeline.interval_ns))
    }
}

impl Timeline {
    pub fn add_pause(&mut self, new: LoggedPause) {
        let has_room = self.pauses.len() < MOST_ENTRIES;
        let is_slight = |pause: &LoggedPause| pause.pause == Pause::Computing && pause.to - pause.from < SHORTEST_PAUSE;
        match self.pauses.last_mut().filter(|last| last.to == new.from) {
            Some(last) if is_slight(&new) || last.pause == new.pause && last.site == new.site => last.to = new.to,
            Some(last) if is_slight(last) => *last = LoggedPause { from: last.from, ..new },
            _ => {
                self.pauses.pop_if(|last| is_slight(last));
                self.pauses.extend(has_room.then_some(new));
            }
        }
    }

    pub fn add_change(&mut self, time: Time, signal: SignalId, value: f64) {
        if self.changes.len() < MOST_ENTRIES {
            self.changes.push((time, signal, value));
        }
    }

    /// Samples the arms if that is due, after the time since `from` has passed.
    pub fn time_passed(&mut self, controller: &Controller, mechanisms: &Mechanisms, from: Time) {
        let (now, still) = (controller.now(), still_at(controller));
        self.has_moved |= still > from;
        let is_due = self.has_moved && (still <= now || now.nanoseconds().is_multiple_of(self.interval_ns));
        if is_due || self.tracks.is_empty() {
            self.sample(controller, mechanisms);
        }
    }

    /// Marks the end of a rest.
    pub fn move_queued(&mut self, controller: &Controller, mechanisms: &Mechanisms) {
        if !self.has_moved {
            self.sample(controller, mechanisms);
        }
    }

    fn sample(&mut self, controller: &Controller, mechanisms: &Mechanisms) {
        self.has_moved = false;
        self.tracks.resize_with(mechanisms.0.len(), Track::default);
        for (index, (track, mechanism)) in self.tracks.iter_mut().zip(&mechanisms.0).enumerate() {
            if !mechanism.has_tool() && controller.shared_axes().is_empty() {
                continue;
            }
            let sample = mechanisms.sample(controller, index);
            if track.times.pop_if(|last| *last == controller.now()).is_some() {
                track.values.truncate(track.values.len() - 4 - mechanism.axes.len());
            }
            let joints = sample.joints[..mechanism.axes.len()].iter().copied();
            let values = sample.tool.position.to_array().into_iter().chain([sample.speed_mm_s]).chain(joints);
            track.times.push(controller.now());
            track.values.extend(values.map(|value| value as f32));
        }
        if self.tracks.iter().any(|track| track.times.len() > MOST_SAMPLES) {
            self.interval_ns = self.interval_ns.saturating_mul(2);
            self.tracks.iter_mut().for_each(Track::thin_out);
        }
    }
}

impl Track {
    fn thin_out(&mut self) {
        let width = (self.values.len() / self.times.len().max(1)).max(1);
        self.times = self.times.iter().copied().step_by(2).collect();
        self.values = self.values.chunks(width).step_by(2).flatten().copied().collect();
    }
}
