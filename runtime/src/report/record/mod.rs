//! Books each moment of a run.
//!
//! While any arm moves, the time is *moving*, and belongs to the line of the move. Otherwise it is *waiting* or
//! *computing*, and belongs to the line at which the *leading task* stands: the one that last sent a move, or else the
//! first that is not in the background.

mod calls;
mod log;
mod stops;
mod tally;

use std::time::Duration;

use rustc_hash::FxHashMap;

use self::calls::CallTimer;
pub use self::log::{Log, LoggedMove, LoggedPause, Timeline};
pub use self::stops::Purpose;
use self::stops::Stops;
pub use self::tally::{Calls, Cost, Pause, Spread, Tally};
use super::mechanism::{Mechanisms, still_at};
use super::search::{Cycle, Search, Verdict};
use crate::arm::motion::{self, MoveId, MoveRecord};
use crate::arm::{ArmId, site_of};
use crate::controller::{Awaited, Controller, Event, Observer, TaskId};
use crate::image::{RoutineId, SignalId, SiteId};
use crate::outcome::{Ending, Outcome};
use crate::time::Time;

/// A task that reads a signal this many times running, each within as many statements, is waiting for it.
const POLLS: u32 = 8;

/// What pauses at more places than this is no polling loop.
const MOST_PAUSES_IN_A_LAP: usize = 64;

/// One stretch of the run that is being written down.
pub struct Book {
    pub tally: Tally,
    pub log: Log,
}

pub struct Recorder {
    /// The run up to its last move or output. What came after is in `tail`, which a run that idles for ever leaves out.
    whole: Book,
    tail: Tally,
    search: Search,
    calls: CallTimer,
    stops: Stops,
    mechanisms: Mechanisms,
    /// All time before this is booked.
    booked: Time,
    mover: Option<TaskId>,
    /// For each arm, how long it has been held in its current move.
    held: Vec<Duration>,
    moves: u64,
    signal_reads: u64,
    polls: u32,
    polled: Option<SignalId>,
    /// Where the time has gone since [`Event::LapBegan`].
    lap: Option<Vec<((SiteId, Pause), Duration)>>,
}

/// What a run leaves for the report.
pub struct Recording {
    pub verdict: Option<Verdict>,
    /// The sum of all the cycles in `cycle`, with the log of one; or else the whole run.
    pub book: Book,
    pub cycle: Option<Cycle>,
    /// The calls of the whole run, the start-up's among them.
    pub all_calls: FxHashMap<RoutineId, Calls>,
    pub purposes: FxHashMap<SiteId, Purpose>,
    pub(super) mechanisms: Mechanisms,
}

impl Recording {
    /// What the sums in the book are divided by.
    pub fn cycles(&self) -> f64 {
        self.cycle.as_ref().map_or(1.0, |cycle| cycle.times.count as f64)
    }
}

impl Recorder {
    pub fn new(controller: &Controller, for_page: bool) -> Self {
        Self {
            whole: Book { tally: Tally::default(), log: Log::new(controller, Time::START, for_page) },
            tail: Tally::default(),
            search: Search::new(for_page),
            calls: CallTimer::default(),
            stops: Stops::default(),
            mechanisms: Mechanisms::of(controller),
            booked: Time::START,
            mover: None,
            held: Vec::new(),
            moves: 0,
            signal_reads: 0,
            polls: 0,
            polled: None,
            lap: None,
        }
    }

    pub fn moves(&self) -> u64 {
        self.moves
    }

    pub fn verdict(&self) -> Option<&Verdict> {
        self.search.verdict.as_ref()
    }

    pub fn finish(mut self, controller: &Controller, outcome: &Outcome) -> Recording {
        let verdict = self.search.verdict.clone();
        if self.booked < outcome.time {
            let mut arms = controller.arms().iter().filter_map(|arm| arm.planner.current_move());
            let site = arms.next().map_or(SiteId::NONE, |(_, tag)| SiteId(tag as u32));
            self.tail.add(&Cost::of_moving(site, (outcome.time - self.booked).as_secs_f64()));
            self.tail.moving += outcome.time - self.booked;
        }
        if !matches!(verdict, Some(Verdict::Idle | Verdict::Stuck(_))) {
            self.whole.tally.absorb(&mut self.tail);
        }
        let all_calls = self.whole.tally.calls.clone();
        let was_cut_short = matches!(outcome.ending, Ending::TimeUp | Ending::Interrupted);
        let (cycle, book) = match self.search.into_cycle(controller).filter(|_| was_cut_short) {
            Some((cycle, book)) => (Some(cycle), book),
            None => (None, self.whole),
        };
        Recording { verdict, book, cycle, all_calls, purposes: self.stops.purposes, mechanisms: self.mechanisms }
    }

    fn tallies(&mut self) -> impl Iterator<Item = &mut Tally> {
        std::iter::once(&mut self.tail).chain(self.search.books().map(|book| &mut book.tally))
    }

    fn timelines(&mut self, mut change: impl FnMut(&mut Timeline, &Mechanisms)) {
        if self.whole.log.timeline.is_some() {
            let books = std::iter::once(&mut self.whole).chain(self.search.books());
            books.filter_map(|book| book.log.open_timeline()).for_each(|timeline| change(timeline, &self.mechanisms));
        }
    }

    fn book_moving(&mut self, until: Time) {
        if until > self.booked {
            let length = until - self.booked;
            self.tallies().for_each(|tally| tally.moving += length);
            self.booked = until;
        }
    }

    fn book_calls(&mut self) {
        while let Some((routine, call)) = self.calls.finished.pop() {
            self.tallies().for_each(|tally| tally.calls.entry(routine).or_default().merge(&call));
        }
    }

    fn move_ended(&mut self, controller: &Controller, arm: ArmId, record: &MoveRecord) {
        let (site, end) = (site_of(record), Time::from_seconds(record.end).min(controller.now()));
        self.moves += 1;
        self.book_moving(end);
        let last = if record.ending == motion::Ending::Abandoned { MoveId(u64::MAX) } else { record.id };
        self.calls.moves_ended(end, |(of, id)| of == arm && id <= last);
        self.book_calls();
        let correction = self.stops.move_ended(arm, site, record);
        self.whole.tally.absorb(&mut self.tail);
        let held = self.held.get_mut(arm.index()).map(std::mem::take).unwrap_or_default();
        let cost = Cost::of_move(site, record, (record.end - record.start - held.as_secs_f64()).max(0.0));
        for book in std::iter::once(&mut self.whole).chain(self.search.books()) {
            if let Some((stop, more)) = correction {
                book.tally.add(&Cost::of_stopping(stop, more));
                book.log.add_stop_cost(arm, stop, more);
            }
            book.tally.add(&cost);
            book.log.add_move(site, arm, record);
        }
        self.search.move_ended(controller, arm, record, end);
        self.whole.log.is_closed |= self.search.has_found_cycle();
    }

    fn time_passed(&mut self, controller: &Controller, from: Time) {
        let (now, still) = (controller.now(), still_at(controller));
        self.timelines(|timeline, mechanisms| timeline.time_passed(controller, mechanisms, from));
        if still >= now {
            self.polls = 0;
            // An axis that runs on without end, as a belt does, is no sign that the program gets anywhere.
            let mut arms = controller.arms().iter().filter(|arm| !arm.is_endless);
            return match arms.any(|arm| Time::from_seconds(arm.planner.still_at()) >= now) {
                true => self.search.arm_moves(),
                false => self.search.arms_stand(controller),
            };
        }
        self.book_moving(still);
        let length = now - self.booked;
        match self.lap.take_if(|lap| controller.is_skipping() && !lap.is_empty()) {
            Some(lap) => self.repeat_lap(lap, now),
            None => {
                let pause = self.pause(controller, now - from);
                self.book_pause(pause, now);
            }
        }
        let arms = controller.arms();
        self.held.resize(arms.len(), Duration::ZERO);
        for (held, arm) in self.held.iter_mut().zip(arms) {
            *held = if arm.planner.is_idle() { Duration::ZERO } else { *held + length };
        }
        self.search.arms_stand(controller);
    }

    fn book_pause(&mut self, (site, pause): (SiteId, Pause), to: Time) {
        let from = std::mem::replace(&mut self.booked, to);
        self.tallies().for_each(|tally| tally.add_pause(site, pause, to - from));
        self.timelines(|timeline, _| timeline.add_pause(LoggedPause { site, pause, from, to }));
        if let Some(lap) = &mut self.lap {
            match lap.iter_mut().find(|(known, _)| *known == (site, pause)) {
                Some((_, length)) => *length += to - from,
                None => lap.push(((site, pause), to - from)),
            }
        }
        self.lap.take_if(|lap| lap.len() > MOST_PAUSES_IN_A_LAP);
    }

    /// Shares out the time of skipped laps as that of the one which ran.
    fn repeat_lap(&mut self, lap: Vec<((SiteId, Pause), Duration)>, until: Time) {
        let (start, length) = (self.booked, lap.iter().map(|&(_, length)| length).sum::<Duration>());
        let mut done = Duration::ZERO;
        for &(pause, share) in &lap {
            done += share;
            let so_far = (until - start).as_nanos() * done.as_nanos() / length.as_nanos().max(1);
            self.book_pause(pause, start + Duration::from_nanos(so_far as u64));
        }
        self.lap = Some(lap);
    }

    /// Where the leading task stands, and why.
    fn pause(&mut self, controller: &Controller, length: Duration) -> (SiteId, Pause) {
        let live = controller.live_tasks();
        let foreground = || live.iter().copied().find(|&id| !controller.task(id).plan.background);
        let Some(id) = self.mover.filter(|id| live.contains(id)).or_else(foreground) else {
            return (SiteId::NONE, Pause::Held);
        };
        let (task, is_running) = (controller.task(id), id == controller.current_task());
        let site = if is_running { controller.site() } else { task.site };
        let reads_before = std::mem::replace(&mut self.signal_reads, controller.signal_reads());
        let Some(waiting) = &task.waiting else {
            if is_running && reads_before != self.signal_reads {
                self.polls =
                    if length <= controller.image.statement_time * POLLS { self.polls.saturating_add(1) } else { 0 };
                if self.polls == POLLS {
                    self.polled = controller.signals_read_since(reads_before).next();
                }
            } else if is_running && length > controller.image.statement_time * POLLS {
                self.polls = 0;
            }
            return (site, self.polled.filter(|_| self.polls >= POLLS).map_or(Pause::Computing, Pause::Signal));
        };
        self.polls = 0;
        let pause = match &waiting.awaited {
            Awaited::Time => Pause::FixedTime,
            Awaited::Motion => Pause::Held,
            Awaited::Signal(signal, _) => Pause::Signal(*signal),
            Awaited::Condition(signals) => signals.first().copied().map_or(Pause::Condition, Pause::Signal),
            Awaited::Task(_) | Awaited::Repair => Pause::OtherTask,
            Awaited::Peer => Pause::Socket,
            Awaited::Operator => Pause::Operator,
        };
        (site, pause)
    }

    fn signal_changed(&mut self, controller: &Controller, signal: SignalId, value: f64) {
        let now = controller.now();
        self.timelines(|timeline, _| timeline.add_change(now, signal, value));
        self.search.signal_changed(signal, now);
        let id = controller.current_task();
        let is_by_program = !controller.signal(signal).kind.is_input()
            && controller.live_tasks().contains(&id)
            && controller.task(id).waiting.is_none()
            && !controller.task(id).plan.background;
        if is_by_program {
            self.polls = 0;
            self.stops.output_changed(now.seconds(), signal);
            self.whole.tally.absorb(&mut self.tail);
            self.search.task_acted(controller, id, controller.site(), Some((signal, value)));
        }
    }
}

impl Observer for Recorder {
    fn observe(&mut self, controller: &Controller, event: Event<'_>) {
        let (task, now) = (controller.current_task(), controller.now());
        if self.whole.log.timeline.is_some() {
            self.mechanisms.observe(event);
        }
        match event {
            Event::TimePassed { from } => self.time_passed(controller, from),
            Event::MoveEnded { arm, record } => self.move_ended(controller, arm, record),
            Event::SignalChanged { signal, value } => self.signal_changed(controller, signal, value),
            Event::MoveQueued { arm, id, .. } => {
                self.mover = Some(task);
                self.calls.move_queued(task, (arm, id));
                self.timelines(|timeline, mechanisms| timeline.move_queued(controller, mechanisms));
            }
            Event::RoutineEntered(routine) => self.calls.enter(task, routine, now),
            // The calls that are broken off when a run is stopped did not take their whole time.
            Event::RoutineLeft if controller.state.ending.as_ref().is_none_or(|ending| *ending == Ending::Finished) => {
                self.calls.leave(task, now);
                self.book_calls();
            }
            Event::Waited { task, site, awaited: Awaited::Time, from, to }
                if to > from && controller.state.ending.is_none() =>
            {
                self.search.work += 1;
                if !controller.task(task).plan.background {
                    self.search.task_acted(controller, task, site, None);
                }
            }
            Event::Waited { .. } | Event::Computed { .. } => self.search.work += 1,
            Event::LapBegan => self.lap = Some(Vec::new()),
            Event::RoutineLeft => {}
        }
    }

    fn judges_endless_runs(&self) -> bool {
        true
    }

    fn next_look(&self, controller: &Controller) -> Time {
        if self.whole.log.timeline.is_none() {
            return Time::NEVER;
        }
        self.search.logs().chain([&self.whole.log]).map(|log| log.next_look(controller)).fold(Time::NEVER, Time::min)
    }

    fn review(&mut self, controller: &Controller) -> Option<Ending> {
        self.search.review(controller, self.whole.tally.costs.len() + self.tail.costs.len())
    }
}
