//! Times the laps of a pattern, and judges whether they will go on for ever.
//!
//! Laps are taken in rounds of growing length, and only the last round counts, which leaves a slow settling behind.

use std::hash::{BuildHasher, BuildHasherDefault};
use std::time::Duration;

use rustc_hash::FxHasher;

use super::outlook::{Outlook, Trend};
use crate::controller::Controller;
use crate::report::record::{Book, Log, Spread, Tally};
use crate::time::{Time, span};

/// The laps in each round. A round is a multiple of all short periods, so that its mean is theirs.
const ROUNDS: [usize; 4] = [2, 12, 60, 420];
/// The work after which a pattern that nothing speaks against is accepted in any round.
const PATIENCE: u64 = 2_000_000;
/// The most beats that are worth simulating to see a counter reach its limit.
const REACH_BEATS: f64 = 5e7;
/// A timer or a wait that runs for longer than this is taken never to run out.
const LONGEST_TIMER: Duration = Duration::from_secs(24 * 3600);

/// What a round showed.
pub enum Finding {
    /// It takes more laps to tell.
    Open,
    /// Each so many laps, their times repeat.
    PartOf(usize),
    Endless {
        is_settled: bool,
    },
}

pub struct Laps {
    /// The lap that is under way, and when it began.
    pub current: Book,
    since: Time,
    /// The sum of the laps in `times`, and the log of the first.
    pub sum: Option<Book>,
    pub times: Spread,
    /// When the round began, and the mark for the signals that were read since.
    pub round_start: (Time, u64),
    pub is_accepted: bool,
    pub beats_per_lap: usize,
    round: usize,
    round_times: Vec<f64>,
    outlook: Outlook,
    was_approaching: bool,
    first_work: u64,
    /// When all that was pending at the start has had its effect, and whether what that set off is still to be awaited.
    quiet_from: (Time, bool),
    phase: u64,
    has_phase_shifted: bool,
}

impl Laps {
    pub fn new(controller: &Controller, start: Time, work: u64, beats_per_lap: usize, for_page: bool) -> Self {
        let mut outlook = Outlook::default();
        outlook.look(controller);
        Self {
            current: Book { tally: Tally::default(), log: Log::new(controller, start, for_page) },
            since: start,
            sum: None,
            times: Spread::default(),
            round_start: (start, controller.signal_reads()),
            is_accepted: false,
            beats_per_lap,
            round: 0,
            round_times: Vec::new(),
            outlook,
            was_approaching: false,
            first_work: work,
            quiet_from: (quiet_from(controller), true),
            phase: phase(controller, start),
            has_phase_shifted: false,
        }
    }

    /// Books a lap. At the end of a round it gives a finding, after which the caller accepts or starts the next round.
    pub fn end_lap(&mut self, controller: &Controller, time: Time, work: u64) -> Option<Finding> {
        let seconds = (time - std::mem::replace(&mut self.since, time)).as_secs_f64();
        match &mut self.sum {
            Some(sum) if !self.round_times.is_empty() => sum.tally.absorb(&mut self.current.tally),
            _ => {
                let closed = Log::closed(time);
                let first = std::mem::replace(&mut self.current, Book { tally: Tally::default(), log: closed });
                (self.sum, self.times) = (Some(first), Spread::default());
            }
        }
        self.times.add(seconds);
        if self.is_accepted {
            return None;
        }
        self.round_times.push(seconds);
        self.outlook.look(controller);
        self.has_phase_shifted |= phase(controller, time) != self.phase;
        let is_weary = work - self.first_work > PATIENCE;
        let length = if is_weary && !self.was_approaching { ROUNDS[0] } else { ROUNDS[self.round] };
        (self.round_times.len() >= length).then(|| self.judge(controller, time, is_weary))
    }

    fn judge(&mut self, controller: &Controller, time: Time, is_weary: bool) -> Finding {
        let trend = self.trend();
        self.was_approaching = trend == Trend::Approaching;
        if let (from, true) = self.quiet_from
            && time >= from
        {
            self.quiet_from = (quiet_from(controller).min(time + (from - self.round_start.0)), false);
        }
        if self.was_approaching || time < self.quiet_from.0 {
            return Finding::Open;
        }
        let times = &self.round_times;
        let repeats = |laps: &usize| times.iter().zip(&times[*laps..]).all(|(a, b)| (a - b).abs() <= 5e-4 + 1e-4 * a);
        let is_even = self.times.max - self.times.min <= 5e-4 + 1e-4 * self.times.max;
        if !is_even
            && !self.has_phase_shifted
            && let Some(laps) = (2..=times.len() / 3).find(repeats).filter(|_| !repeats(&1))
        {
            return Finding::PartOf(laps);
        }
        let is_settled = trend == Trend::Settled;
        let is_sure = is_settled && is_even && !self.has_phase_shifted && !controller.host.has_read_input();
        if is_sure || is_weary || self.round == ROUNDS.len() - 1 {
            Finding::Endless { is_settled }
        } else {
            Finding::Open
        }
    }

    pub fn next_round(&mut self, controller: &Controller, for_page: bool) {
        self.round = (self.round + 1).min(ROUNDS.len() - 1);
        self.round_times.clear();
        self.round_start = (self.since, controller.signal_reads());
        self.outlook.restart();
        (self.phase, self.has_phase_shifted) = (phase(controller, self.since), false);
        self.current.log = Log::new(controller, self.since, for_page);
    }

    /// Whether a round has spoken for the pattern, and more are only made to be sure.
    pub fn is_confirming(&self) -> bool {
        self.round > 0 && !self.was_approaching
    }

    fn trend(&self) -> Trend {
        self.outlook.trend(REACH_BEATS / self.beats_per_lap as f64)
    }

    /// Whether the laps stand for the program, if the run is stopped at this time before they are accepted.
    pub fn are_plausible(&self, now: Time) -> bool {
        let is_approaching =
            if self.round_times.is_empty() { self.was_approaching } else { self.trend() == Trend::Approaching };
        self.sum.is_some() && !is_approaching && (now - self.since).as_secs_f64() <= 2.0 * self.times.max
    }
}

fn pending(controller: &Controller) -> impl Iterator<Item = Time> {
    let waits = controller.state.tasks.live().filter_map(|task| task.wakes_at());
    controller.state.clock.timers.iter().map(|timer| timer.at).chain(waits)
}

/// When each timer and wait that runs now has run out, and every chain of the cell's rules after that.
fn quiet_from(controller: &Controller) -> Time {
    let now = controller.now();
    let last = pending(controller).filter(|&at| at - now <= LONGEST_TIMER).fold(now, Time::max);
    let chain: f64 = controller.cell.rules.iter().map(|rule| rule.get_ref().after).sum();
    last + span(chain).min(LONGEST_TIMER)
}

/// Where the timers and waits stand, to the millisecond. It shifts if something outside has a period of its own.
fn phase(controller: &Controller, time: Time) -> u64 {
    let milliseconds = |at: Time| ((at - time).as_micros() + 377) / 1000;
    let hasher = BuildHasherDefault::<FxHasher>::default();
    let near = pending(controller).filter(|&at| at - time <= LONGEST_TIMER);
    near.fold(0, |sum, at| sum.wrapping_add(hasher.hash_one(milliseconds(at))))
}
