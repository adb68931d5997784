//! The virtual clock, its timers, and the budget by which compiled code spends time.

use std::time::Duration;

use super::{Controller, Event};
use crate::time::Time;

/// The most statements that run between two looks at the outside world.
const LONGEST_BUDGET: u64 = 1 << 20;
/// The same while the clock is watched, so that computing is booked near its line. A prime falls in step with no loop.
const WATCHED_BUDGET: u64 = 997;
/// How often a busy task yields while cell rules watch its data, or while the wall clock is followed.
const WATCHED_TURN: Duration = Duration::from_millis(1);

/// What a timer does, given its argument. The clock stands at the timer's time, and no task is running.
pub type TimerAction = fn(&mut Controller, u64);

#[derive(Clone, Copy, Debug)]
pub struct Timer {
    pub at: Time,
    pub action: TimerAction,
    pub argument: u64,
    /// Whether the run goes on for it after the last task has ended, as it does for an arm that still moves.
    pub keeps_run_alive: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Clock {
    pub now: Time,
    /// The next one last. Of those with the same time, the first scheduled fires first.
    pub timers: Vec<Timer>,
    /// The budget at the moment `now`.
    granted: i64,
    /// When the running task was last resumed.
    pub resumed: Time,
    is_watched: bool,
}

impl Controller {
    pub fn now(&self) -> Time {
        self.state.clock.now
    }

    /// The time, for a value that the program sees. A wait on a condition that reads it is polled.
    pub fn read_clock(&mut self) -> Time {
        self.running().has_read_clock = true;
        self.polling.note_running_clock();
        if let Some(exploration) = &mut self.exploration {
            exploration.has_read_time = true;
        }
        self.now()
    }

    pub fn schedule(&mut self, at: Time, action: TimerAction, argument: u64) {
        self.add_timer(Timer { at, action, argument, keeps_run_alive: false });
    }

    pub fn add_timer(&mut self, timer: Timer) {
        let at = if timer.at > self.now() { self.as_explored(timer.at) } else { self.now() };
        self.polling.disturb();
        let clock = &mut self.state.clock;
        if at != Time::NEVER {
            clock.timers.insert(clock.timers.partition_point(|later| later.at > at), Timer { at, ..timer });
        }
    }

    /// Removes the timers with this action and argument. Name the action through one `static` wherever it is used:
    /// the address of a function may differ from place to place.
    pub fn cancel(&mut self, action: TimerAction, argument: u64) {
        self.state
            .clock
            .timers
            .retain(|timer| timer.argument != argument || !std::ptr::fn_addr_eq(timer.action, action));
    }

    /// The next moment at which a timer fires or a task's wait runs out.
    pub(crate) fn next_event(&self) -> Option<Time> {
        self.events().min()
    }

    /// A wait that has run out stays among these until its task has had a turn.
    fn events(&self) -> impl Iterator<Item = Time> {
        let timer = self.state.clock.timers.last().map(|timer| timer.at);
        timer.into_iter().chain(self.state.tasks.live().filter_map(|task| task.wakes_at()))
    }

    /// Moves the clock on, firing each timer on the way.
    pub(crate) fn advance_to(&mut self, time: Time) {
        while let Some(&timer) = self.state.clock.timers.last().filter(|timer| timer.at <= time) {
            self.set_clock(timer.at);
            self.state.clock.timers.pop();
            self.polling.disturb();
            (timer.action)(self, timer.argument);
            self.notify_change();
        }
        self.set_clock(time);
    }

    /// From now on observers see each step of the clock, with the arms up to date.
    pub fn watch_clock(&mut self) {
        self.state.clock.is_watched = true;
    }

    #[inline]
    fn set_clock(&mut self, time: Time) {
        while self.state.clock.is_watched && self.now() < time {
            let from = self.now();
            let looks = self.observers.iter().map(|observer| observer.next_look(self));
            self.state.clock.now = looks.filter(|&look| look > from).fold(time, Time::min);
            self.update_arms();
            self.emit(Event::TimePassed { from });
        }
        self.state.clock.now = time;
    }

    /// Turns the statements that ran since the last grant into time.
    pub(crate) fn catch_up(&mut self) {
        let budget = self.memory.context().budget();
        let statements = (self.state.clock.granted - budget) as u64;
        self.state.clock.granted = budget;
        let from = self.now();
        let to = from + Duration::from_nanos(statements * self.image.statement_time.as_nanos() as u64);
        if statements > 0 {
            let tasks = &mut self.state.tasks;
            tasks.turn_left = tasks.turn_left.saturating_sub(statements);
            tasks.has_progressed = true;
            if let Some(phase) = &mut self.running().phase {
                phase.statements += statements;
            }
            self.emit(Event::Computed { task: self.current_task(), site: self.site(), from, to });
        }
        self.advance_to(to);
    }

    /// Lets the running task go on until something else is due.
    pub(crate) fn grant_budget(&mut self) {
        let budget = if self.must_yield() { 0 } else { self.statements_until_due() as i64 };
        self.state.clock.granted = budget;
        self.memory.context().set_budget(budget);
    }

    fn must_yield(&self) -> bool {
        self.state.ending.is_some() || self.state.tasks.must_yield(self.now())
    }

    fn statements_until_due(&self) -> u64 {
        let now = self.now();
        let watched = self.rules.watch_data() || self.host.pace.is_following(now);
        let limits = [
            self.events().filter(|&at| at > now).min(),
            self.options.until,
            watched.then(|| self.state.clock.resumed + WATCHED_TURN),
        ];
        let statement = (self.image.statement_time.as_nanos() as u64).max(1);
        let until_event =
            limits.into_iter().flatten().min().map(|at| ((at - now).as_nanos() as u64).div_ceil(statement));
        let turn = self.state.tasks.has_rival(now).then_some(self.state.tasks.turn_left);
        // Counted from the start of the turn: each native grants anew, and a loop of them must still be looked at.
        let longest = if self.state.clock.is_watched { WATCHED_BUDGET } else { LONGEST_BUDGET };
        let used = now.nanoseconds().saturating_sub(self.state.clock.resumed.nanoseconds()) / statement;
        until_event.into_iter().chain(turn).fold(longest.saturating_sub(used), u64::min)
    }
}
