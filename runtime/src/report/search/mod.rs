//! Finds the cycle of a program that never ends.
//!
//! What a program does is a sequence of *beats*: the moves of each arm; while no arm moves, the outputs and timed waits
//! of each task; and when there are none of those either, the seconds. [`rhythm`] finds the pattern in a sequence.
//! [`laps`] times it, and accepts it only if no timer is pending and no comparison is heading for another result
//! ([`outlook`]), so that a loop with a limit runs to its end however long that takes. [`horizon`] ends a hopeless search.
//!
//! Effort is counted in *work*, about a tenth of a microsecond each, and never by the wall clock: the same program
//! always gets the same report.

mod horizon;
mod laps;
mod outlook;
mod rhythm;

use std::hash::BuildHasher;
use std::time::Duration;

use rustc_hash::FxBuildHasher;

use self::horizon::{Advice, Horizon};
use self::laps::{Finding, Laps};
use self::rhythm::{Beat, Fit, Rhythm};
use super::record::{Book, Log, Pause, Spread};
use crate::arm::motion::MoveRecord;
use crate::arm::{ArmId, site_of};
use crate::controller::{Awaited, Controller, TaskId};
use crate::image::{SignalId, SiteId};
use crate::outcome::Ending;
use crate::time::Time;

const WORK_OF_A_MOVE: u64 = 20;
const SECOND: Duration = Duration::from_secs(1);
/// A second of busy polling is much work, so this much counts as one.
const WORK_OF_A_SECOND: u64 = 10_000;
/// A loop that only waits, and no longer than this, is polling for something rather than being a cycle.
const LONGEST_POLL_S: f64 = 0.25;

/// Why the search has ended the run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Repeats,
    /// The moves are over, but a task goes on for ever.
    Idle,
    /// It gets nowhere, while it polls these inputs.
    Stuck(Vec<SignalId>),
    NoCycle,
}

pub struct Cycle {
    pub times: Spread,
    /// How much later the first cycle ends than a cycle takes.
    pub startup_s: f64,
    /// Whether its moves repeat only in their order, and not in their targets.
    pub is_loose: bool,
    /// The inputs that it reads and that never change.
    pub fixed_inputs: Vec<SignalId>,
}

/// The kinds of beats. One of each kind silences those after it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Moves,
    Steps,
    Seconds,
}

/// The sequences of one kind, by arm or by task. The laps are those of the slowest.
#[derive(Default)]
struct Channel {
    rhythms: Vec<Rhythm>,
    laps: Option<(usize, Box<Laps>)>,
}

#[derive(Default)]
pub struct Search {
    channels: [Channel; 3],
    horizon: Horizon,
    pub verdict: Option<Verdict>,
    pub work: u64,
    beats: u64,
    /// Its time, and the work until then.
    last_beat: (Time, u64),
    /// By signal.
    last_changes: Vec<Time>,
    has_moved: bool,
    is_moving: bool,
    is_loose: bool,
    for_page: bool,
}

impl Search {
    pub fn new(for_page: bool) -> Self {
        Self { for_page, ..Self::default() }
    }

    /// The laps that are under way.
    pub fn books(&mut self) -> impl Iterator<Item = &mut Book> {
        self.channels.iter_mut().filter_map(|channel| Some(&mut channel.laps.as_mut()?.1.current))
    }

    pub fn logs(&self) -> impl Iterator<Item = &Log> {
        self.channels.iter().filter_map(|channel| Some(&channel.laps.as_ref()?.1.current.log))
    }

    fn laps(&self, kind: Kind) -> Option<&Laps> {
        self.channels[kind as usize].laps.as_ref().map(|(_, laps)| &**laps)
    }

    pub fn has_found_cycle(&self) -> bool {
        self.laps(Kind::Moves).is_some_and(|laps| laps.is_accepted)
    }

    pub fn move_ended(&mut self, controller: &Controller, arm: ArmId, record: &MoveRecord, time: Time) {
        self.arm_moves();
        (self.work, self.beats, self.has_moved) = (self.work + WORK_OF_A_MOVE, self.beats + 1, true);
        // To a hundredth, and off the round numbers that targets have, where the last bit would decide.
        let target = record.target.map(|joint| (joint * 100.0 + 0.3713) as i32);
        let detail = if record.ending == crate::arm::motion::Ending::Abandoned { 0 } else { hash(target) };
        self.beat(controller, Kind::Moves, arm.index(), Beat { site: site_of(record), detail, time });
    }

    pub fn arm_moves(&mut self) {
        if !std::mem::replace(&mut self.is_moving, true) {
            self.silence(Kind::Steps);
            self.silence(Kind::Seconds);
        }
    }

    pub fn arms_stand(&mut self, controller: &Controller) {
        let time = controller.now();
        self.is_moving = false;
        if controller.host.sockets.was_used() && controller.host.pace.is_following(time) {
            // The other end may speak at any time.
            self.silence(Kind::Steps);
            self.silence(Kind::Seconds);
        } else if time - self.last_beat.0 >= SECOND || self.work - self.last_beat.1 >= WORK_OF_A_SECOND {
            self.beat(controller, Kind::Seconds, 0, Beat { site: SiteId::NONE, detail: 0, time });
        }
    }

    /// A task has set an output, or else has waited for a time.
    pub fn task_acted(&mut self, controller: &Controller, task: TaskId, site: SiteId, output: Option<(SignalId, f64)>) {
        if !self.is_moving {
            self.silence(Kind::Seconds);
            self.beats += 1;
            // The value of an analog output is often a counter or a measurement.
            let level = |(id, value): (SignalId, f64)| (id, controller.signal(id).kind.is_digital() && value != 0.0);
            let beat = Beat { site, detail: hash(output.map(level)), time: controller.now() };
            self.beat(controller, Kind::Steps, task.index(), beat);
        }
    }

    pub fn signal_changed(&mut self, signal: SignalId, now: Time) {
        self.last_changes.resize(self.last_changes.len().max(signal.index() + 1), Time::START);
        self.last_changes[signal.index()] = now;
    }

    fn silence(&mut self, kind: Kind) {
        if self.verdict.is_none() {
            let channel = &mut self.channels[kind as usize];
            channel.rhythms.clear();
            channel.laps = None;
        }
    }

    fn beat(&mut self, controller: &Controller, kind: Kind, source: usize, beat: Beat) {
        if self.verdict.is_some() {
            return;
        }
        self.last_beat = (beat.time, self.work);
        let Channel { rhythms, laps } = &mut self.channels[kind as usize];
        if rhythms.len() <= source {
            rhythms.resize_with(source + 1, || Rhythm::new(self.is_loose));
        }
        match (rhythms[source].push(beat), &mut *laps) {
            (Fit::Off, _) => *laps = None,
            (Fit::Within, _) => {}
            (Fit::EndsLap, Some((timed, laps))) if *timed == source => {
                if laps.is_accepted {
                    rhythms.iter_mut().for_each(Rhythm::forget_history);
                }
                if let Some(finding) = laps.end_lap(controller, beat.time, self.work) {
                    self.weigh(controller, kind, finding);
                }
            }
            (Fit::EndsLap, Some((timed, _)))
                if rhythms[source].lap_seconds() <= 1.01 * rhythms[*timed].lap_seconds() => {}
            (Fit::EndsLap, _) => {
                let for_page = self.for_page && kind != Kind::Seconds;
                let new = Laps::new(controller, beat.time, self.work, rhythms[source].period(), for_page);
                *laps = Some((source, Box::new(new)));
            }
        }
    }

    fn weigh(&mut self, controller: &Controller, kind: Kind, finding: Finding) {
        let verdict = match finding {
            Finding::Endless { is_settled } => self.verdict_on(controller, kind, is_settled),
            _ => None,
        };
        let Channel { rhythms, laps: slot } = &mut self.channels[kind as usize];
        let Some((source, laps)) = slot else { return };
        match (verdict, finding) {
            (Some(verdict), _) => {
                laps.is_accepted = true;
                // With `--until`, the user wants to see that many cycles.
                self.verdict = Some(verdict).filter(|it| *it != Verdict::Repeats || controller.options.until.is_none());
            }
            (None, Finding::PartOf(count)) if rhythms[*source].widen(count) => *slot = None,
            (None, _) => laps.next_round(controller, self.for_page && kind != Kind::Seconds),
        }
    }

    /// What it means that these laps go on for ever. `None` for a computation, which may yet end.
    fn verdict_on(&self, controller: &Controller, kind: Kind, is_settled: bool) -> Option<Verdict> {
        let laps = self.laps(kind)?;
        if kind == Kind::Moves {
            return Some(Verdict::Repeats);
        }
        let (inputs, tally) = (self.fixed_inputs(controller, laps), &laps.sum.as_ref()?.tally);
        let foreground = || controller.state.tasks.live().filter(|task| !task.plan.background);
        let is_held_up =
            foreground().filter_map(|task| task.waiting.as_ref()).any(|wait| wait.awaited != Awaited::Time);
        let switches = self.last_changes.iter().any(|&time| time > laps.round_start.0);
        let waits_in_vain = tally.costs.iter().any(|cost| {
            matches!(cost.pause, Pause::Signal(id) if inputs.contains(&id))
                && cost.waiting > tally.total().as_secs_f64() / 2.0
        });
        let is_cycle = match switches {
            true => !waits_in_vain,
            false => inputs.is_empty() && !self.has_moved && laps.times.mean() > LONGEST_POLL_S,
        };
        match kind {
            Kind::Steps if is_cycle => Some(Verdict::Repeats),
            Kind::Seconds if !is_settled && inputs.is_empty() && foreground().any(|task| task.waiting.is_none()) => {
                None
            }
            _ if self.has_moved && inputs.is_empty() && !is_held_up => Some(Verdict::Idle),
            _ => Some(Verdict::Stuck(inputs)),
        }
    }

    /// The inputs that were read or awaited in the last round, and did not change in it.
    fn fixed_inputs(&self, controller: &Controller, laps: &Laps) -> Vec<SignalId> {
        let (since, mark) = laps.round_start;
        let mut inputs: Vec<SignalId> = controller.signals_read_since(mark).collect();
        for waiting in controller.state.tasks.live().filter_map(|task| task.waiting.as_ref()) {
            match &waiting.awaited {
                Awaited::Signal(id, _) => inputs.push(*id),
                Awaited::Condition(ids) => inputs.extend(ids),
                _ => {}
            }
        }
        let has_changed = |id: &SignalId| self.last_changes.get(id.index()).is_some_and(|&time| time > since);
        inputs.retain(|id| controller.signal(*id).kind.is_input() && !has_changed(id));
        inputs.sort();
        inputs.dedup();
        inputs
    }

    /// How the run should end, if the search is over. `lines` counts those that have taken time.
    pub fn review(&mut self, controller: &Controller, lines: usize) -> Option<Ending> {
        if self.verdict.is_none() && controller.options.until.is_none() {
            match self.horizon.review(controller, self.work, self.beats, lines) {
                Some(Advice::Loosen) if !self.is_loose && self.laps(Kind::Moves).is_none() => {
                    self.is_loose = true;
                    self.silence(Kind::Moves);
                }
                Some(Advice::GiveUp) => self.verdict = Some(Verdict::NoCycle),
                _ => {}
            }
        }
        // The laps that only confirm a cycle would flood the terminal with the pendant's text.
        let is_confirming = |kind| {
            self.laps(kind).is_some_and(|laps| laps.is_confirming() && (!laps.is_accepted || self.verdict.is_some()))
        };
        controller.host.pendant.hold_text([Kind::Moves, Kind::Steps].into_iter().any(is_confirming));
        self.verdict
            .as_ref()
            .map(|verdict| if matches!(verdict, Verdict::Stuck(_)) { Ending::Blocked } else { Ending::TimeUp })
    }

    /// The cycle that was found, or that the program was plainly in when it was stopped.
    pub fn into_cycle(mut self, controller: &Controller) -> Option<(Cycle, Book)> {
        let is_accepted = |kind| self.laps(kind).is_some_and(|laps| laps.is_accepted);
        let is_plausible = |kind| {
            self.laps(kind).is_some_and(|laps| laps.are_plausible(controller.now()))
                && self.verdict_on(controller, kind, true) == Some(Verdict::Repeats)
        };
        let kind = match self.verdict {
            None | Some(Verdict::Repeats) if is_accepted(Kind::Steps) => Kind::Steps,
            None | Some(Verdict::Repeats) if is_accepted(Kind::Moves) => Kind::Moves,
            None if is_plausible(Kind::Moves) => Kind::Moves,
            None if !self.has_moved && is_plausible(Kind::Steps) => Kind::Steps,
            _ => return None,
        };
        let fixed_inputs = self.fixed_inputs(controller, self.laps(kind)?);
        let Channel { rhythms, laps } = &mut self.channels[kind as usize];
        let (source, laps) = laps.take()?;
        let startup_s = (rhythms[source].first_lap_end().seconds() - laps.times.mean()).max(0.0);
        Some((Cycle { times: laps.times, startup_s, is_loose: self.is_loose, fixed_inputs }, laps.sum?))
    }
}

fn hash(value: impl std::hash::Hash) -> u32 {
    FxBuildHasher.hash_one(value) as u32
}
