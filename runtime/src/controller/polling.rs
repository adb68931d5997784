//! Skips the turns of polling loops.
//!
//! The optimiser makes a loop that may poll call [`polling_turn`] at its end, and set [`CHANGED`] before it does
//! anything but look and wait. So from that call until the flag is set, a task changes nothing. If every task that runs
//! is in that state, and the scheduler comes round to where it was, then that *lap* repeats until the next timer, time
//! limit or turning point of a clock. The clock jumps over whole laps, and all happens when it would have happened.

use std::mem::{Discriminant, discriminant};
use std::time::Duration;

use super::{Awaited, Controller, Event, Task, TaskId, Waiting};
use crate::image::{Image, SignalId, SiteId};
use crate::native::{Native, Ref};
use crate::outcome::Ending;
use crate::time::{Time, span};

pub const NATIVES: &[Native] = crate::natives![polling_turn, compare_clock];

/// The name of a global `Bool`. No dialect allows such a name.
pub const CHANGED: &str = "(changed)";

/// So many turns come first. Few loops get that far, and by then a report knows what they wait for.
const FIRST_TURNS: u64 = 16;
/// These are not skipped, so that variables hold fresh readings of the clock when something happens.
const LAST_LAPS: u64 = 2;
/// Fewer laps than this are not skipped up to the next turn of another polling task, since a longer lap that takes in
/// that turn is then likely to be found.
const FEW_LAPS: u32 = 20_000;
/// More than the step of any clock that a program reads.
const CLOCK_STEP_S: f64 = 0.002;
/// More than the relative error of a few operations in single precision.
const ROUNDING: f64 = 1e-6;

/// The natives of a dialect that a loop may call and still be polling.
pub struct PollingNatives {
    /// They only look or wait, or all that they change is a signal. One whose result drifts with time calls
    /// [`Controller::note_drift`].
    pub harmless: &'static [&'static str],
    /// Those that read a clock, each with the units that it counts in a second.
    pub clocks: &'static [(&'static str, f64)],
    /// The harmless waits may end on multiples of this.
    pub grid: Duration,
}

impl PollingNatives {
    pub const NONE: Self = Self { harmless: &[], clocks: &[], grid: Duration::from_nanos(1) };

    pub fn is_harmless(&self, native: &str) -> bool {
        crate::native::core::HARMLESS.iter().chain(self.harmless).any(|&name| name == native)
    }
}

/// Where in its loop a polling task stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Phase {
    of_loop: i32,
    /// Since the end of the last turn.
    pub statements: u64,
    /// The count of disturbances at that end.
    disturbances: u64,
}

#[derive(PartialEq)]
struct Stance {
    phase: Option<Phase>,
    site: SiteId,
    waiting: Option<(Discriminant<Awaited>, bool)>,
    has_interrupt: bool,
    timeouts: usize,
}

impl Stance {
    fn of(task: &Task) -> Self {
        Self {
            phase: task.phase,
            site: task.site,
            waiting: task.waiting.as_ref().map(|waiting| (discriminant(&waiting.awaited), waiting.woken)),
            has_interrupt: task.has_interrupt,
            timeouts: task.timeouts.len(),
        }
    }
}

fn deadlines(task: &mut Task) -> impl Iterator<Item = &mut Time> {
    let until = task.waiting.as_mut().and_then(|waiting| waiting.until.as_mut());
    until.into_iter().chain(task.timeouts.iter_mut().map(|timeout| &mut timeout.at))
}

/// The scheduler at the beginning of what may be a lap, and what has been seen since.
struct Lap {
    start: Time,
    turn: (TaskId, usize, u64, Option<u64>),
    stances: Vec<Stance>,
    deadlines: Vec<Time>,
    signal_reads: u64,
    /// No comparison with a clock has another outcome before this.
    turning_point: Time,
    has_read_running_clock: bool,
    has_switched_tasks: bool,
    /// Whether a loop leaves its readings of the clock in global data.
    shows_clock: bool,
}

#[derive(Default)]
pub(crate) struct Polling {
    changed: Option<Ref<u8>>,
    disturbances: u64,
    /// Since the last disturbance.
    turns: u64,
    has_yielded: bool,
    lap: Option<Lap>,
    is_skipping: bool,
    /// If the run has ended in loops that nothing can end, the inputs that they read.
    pub vain_inputs: Option<Vec<SignalId>>,
}

impl Polling {
    pub fn new(image: &Image, memory: crate::native::Address) -> Self {
        let flag = image.symbols.last().filter(|symbol| symbol.name == CHANGED);
        Self { changed: flag.map(|symbol| memory.offset(symbol.offset as usize).cast()), ..Self::default() }
    }

    /// Something has happened that a polling loop may see.
    #[inline]
    pub fn disturb(&mut self) {
        (self.disturbances, self.turns, self.has_yielded, self.lap) = (self.disturbances + 1, 0, false, None);
    }

    pub fn note_running_clock(&mut self) {
        if let Some(lap) = &mut self.lap {
            lap.has_read_running_clock = true;
        }
    }

    fn take_change(&self) -> bool {
        self.changed.is_some_and(|flag| flag.update(std::mem::take) != 0)
    }
}

/// The end of a turn of the loop with this number.
fn polling_turn(controller: &mut Controller, of_loop: i32, shows_clock: bool) {
    if controller.polling.take_change() || controller.running().phase.is_none() {
        controller.polling.disturb();
    }
    let disturbances = controller.polling.disturbances;
    controller.running().phase = Some(Phase { of_loop, statements: 0, disturbances });
    controller.polling.turns += 1;
    let Some(turns) = controller.polling.turns.checked_sub(FIRST_TURNS) else { return };
    if let Some(mut lap) = controller.polling.lap.take() {
        lap.shows_clock |= shows_clock;
        match controller.horizon_of(&lap) {
            Some(horizon) => return controller.skip_laps(&lap, horizon),
            None => controller.polling.lap = Some(lap),
        }
    }
    // Brent's way to find a cycle of any length.
    if turns.count_ones() <= 1 {
        controller.begin_lap();
    }
}

/// A loop has compared `reading`, which grows by `rate` in a second, with a `bound` that stays.
fn compare_clock(controller: &mut Controller, reading: f64, bound: f64, rate: f64) {
    let now = controller.now();
    let Some(lap) = &mut controller.polling.lap else { return };
    let seconds = (bound - reading) / rate;
    let doubt = CLOCK_STEP_S + ROUNDING * (now.seconds() + (reading.abs() + bound.abs()) / rate.abs());
    if seconds.is_finite() && seconds > -doubt {
        lap.turning_point = lap.turning_point.min(now + span(seconds - doubt));
    }
}

impl Controller {
    /// A native has given the program a value that changes with time, and not only when a timer fires.
    pub fn note_drift(&mut self) {
        self.running().has_read_clock = true;
        self.polling.disturb();
    }

    /// Whether the time that passes is that of laps which are skipped.
    pub(crate) fn is_skipping(&self) -> bool {
        self.polling.is_skipping
    }

    /// The running task has ended its turn, before which it stood in the wait `before`.
    pub(crate) fn review_polling(&mut self, before: Option<&Waiting>, site_before: SiteId) {
        if self.polling.changed.is_none() {
            return;
        }
        let (has_changed, has_progressed) = (self.polling.take_change(), self.state.tasks.has_progressed);
        let task = self.running();
        task.phase.take_if(|_| has_changed);
        let is_same =
            |(before, after): (&Waiting, &Waiting)| (&before.awaited, before.until) == (&after.awaited, after.until);
        let waits_on =
            !has_progressed && task.site == site_before && before.zip(task.waiting.as_ref()).is_some_and(is_same);
        if task.phase.is_none() && !waits_on {
            self.polling.disturb();
        }
        self.polling.has_yielded = true;
        if let Some(lap) = &mut self.polling.lap {
            lap.has_switched_tasks |= lap.turn.0 != self.state.tasks.current;
        }
    }

    fn begin_lap(&mut self) {
        let tasks = &mut self.state.tasks;
        self.polling.lap = Some(Lap {
            start: self.state.clock.now,
            turn: tasks.turn(),
            stances: tasks.live().map(Stance::of).collect(),
            deadlines: tasks.live_mut().flat_map(deadlines).map(|at| *at).collect(),
            signal_reads: self.signals.reads,
            turning_point: Time::NEVER,
            has_read_running_clock: false,
            has_switched_tasks: false,
            shows_clock: false,
        });
        self.emit(Event::LapBegan);
    }

    /// Until when `lap` repeats, if it has just been completed.
    fn horizon_of(&mut self, lap: &Lap) -> Option<Time> {
        let (now, grid) = (self.now(), self.image.dialect.firmware().polling.grid);
        let (length, tasks) = (now - lap.start, &mut self.state.tasks);
        let is_lap = now > lap.start
            && (length.as_nanos() as u64).is_multiple_of(grid.as_nanos() as u64)
            && tasks.turn() == lap.turn
            && tasks.order.len() == lap.stances.len()
            && tasks.live().zip(&lap.stances).all(|(task, before)| Stance::of(task) == *before);
        // Rules on data are tested between turns.
        let is_watched = self.rules.watch_data();
        let is_seen = lap.shows_clock && (is_watched || lap.has_switched_tasks || tasks.has_rival(now));
        if !is_lap || is_seen || is_watched && !self.polling.has_yielded || self.host.pace.is_following(now) {
            return None;
        }
        let mut horizon = self.state.clock.timers.last().map_or(Time::NEVER, |timer| timer.at);
        let mut before = lap.deadlines.iter();
        for task in tasks.live_mut() {
            let polls = task.phase.is_some();
            for (&mut at, &before) in deadlines(task).zip(&mut before) {
                if at == before && at > now {
                    if polls && at - now < length * FEW_LAPS {
                        return None;
                    }
                    horizon = horizon.min(at);
                } else if at != before + length && (at > now || before > lap.start) {
                    return None;
                }
            }
        }
        Some(if lap.has_read_running_clock { horizon.min(lap.turning_point) } else { horizon })
    }

    fn skip_laps(&mut self, lap: &Lap, horizon: Time) {
        let now = self.now();
        self.polling.turns = 0;
        if horizon == Time::NEVER && self.observers.iter().any(|observer| observer.judges_endless_runs()) {
            return;
        }
        let horizon = horizon.min(self.options.until.unwrap_or(Time::NEVER));
        if horizon == Time::NEVER {
            let inputs = self.signals_read_since(lap.signal_reads).filter(|&id| self.signal(id).kind.is_input());
            self.polling.vain_inputs = Some(inputs.collect());
            return self.end_run(Ending::Blocked);
        }
        let length = (now - lap.start).as_nanos() as u64;
        let laps = ((horizon - now).as_nanos() as u64 / length).saturating_sub(LAST_LAPS);
        let (skipped, mut before) = (Duration::from_nanos(laps * length), lap.deadlines.iter());
        for task in self.state.tasks.live_mut() {
            deadlines(task)
                .zip(&mut before)
                .filter(|(at, before)| *at != *before)
                .for_each(|(at, _)| *at = *at + skipped);
            if let Some(waiting) = task.waiting.as_mut().filter(|waiting| waiting.since > lap.start) {
                waiting.since = waiting.since + skipped;
            }
        }
        self.polling.is_skipping = true;
        self.advance_to(now + skipped);
        self.polling.is_skipping = false;
    }
}
