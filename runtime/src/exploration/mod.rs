//! The controller as the model checker drives it: in place of the scheduler, it lists what may happen next.
//!
//! Statements take no time here. Time passes only when no task can run, or when the search has found that the running
//! ones go round in a circle. Events are put off to the next whole millisecond, so that a state's future does not depend
//! on when it was reached.

mod fingerprint;
mod inputs;

use std::cell::Cell;
use std::time::Duration;

use smallvec::SmallVec;

pub(crate) use self::fingerprint::Bytes;
pub use self::inputs::Choices;
use self::inputs::FreeInput;
use crate::controller::{Awaited, Controller, Task, TaskId};
use crate::engine::Engine;
use crate::image::SignalId;
use crate::outcome::Ending;
use crate::scheduler;
use crate::time::Time;

pub const GRID: Duration = Duration::from_millis(1);
/// A stopwatch that matters is seen at this many readings up to its horizon, besides those that events give it.
const STOPWATCH_READINGS: u32 = 100;
/// How time passes for a program that polls a clock which has no horizon.
const CLOCK_TICK: Duration = Duration::from_millis(10);
/// How often one interrupt can stand in a queue. An input that changes freely would fill any queue.
const MOST_QUEUED: usize = 2;

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// A task runs one step, or tests again what it waits for.
    Run(TaskId, Choices),
    /// A watched input changes.
    Change(SignalId, f64),
    /// Time passes up to the last moment before the next event.
    Linger,
    /// Time passes, and the next event happens.
    Advance,
}

/// What the search has learnt about the program, and what the current step has done.
#[derive(Default)]
pub struct Exploration {
    /// By signal.
    inputs: Vec<Option<FreeInput>>,
    answers: Vec<String>,
    choices: Choices,
    /// The operator's last answer.
    pub answer: Option<String>,
    /// The inputs and the pendant that the current step has read.
    read: SmallVec<[Option<SignalId>; 2]>,
    /// Readings beyond this are all the same to the program. `None` if no reading matters.
    pub stopwatch_horizon: Option<Duration>,
    /// Whether the program decides on the time of day or since the start.
    pub absolute_time_matters: bool,
    /// Set when the state turns out to have a part that it was taken not to have. The search must begin again.
    pub is_refined: Cell<bool>,
    /// Set by each such read, and cleared by the model checker.
    pub has_read_stopwatch: bool,
    pub has_read_time: bool,
    /// Set when an interrupt is raised for a task that is still busy with another; cleared likewise.
    pub has_overtaken: bool,
    /// Set when the future of the current step cannot be modelled; cleared likewise.
    pub is_cut: bool,
    /// What the search could not cover, in words for the user.
    pub gaps: Vec<String>,
}

impl Exploration {
    /// Whether the current step has read something that could have been otherwise.
    pub fn has_read_input(&self) -> bool {
        !self.read.is_empty()
    }

    /// The choices with which the last step must be run again to take its next way, if it has one left.
    pub fn next_choices(&self) -> Option<Choices> {
        self.choices.successor()
    }

    /// Ends the search behind the current step.
    pub fn cut(&mut self, gap: String) {
        self.is_cut = true;
        self.add_gap(gap);
    }

    pub fn add_gap(&mut self, gap: String) {
        if !self.gaps.contains(&gap) {
            self.gaps.push(gap);
        }
    }
}

impl Controller {
    /// # Panics
    /// Unless [`Self::begin_exploration`] was called.
    pub fn exploration(&mut self) -> &mut Exploration {
        self.exploration.as_mut().expect("the controller is being explored")
    }

    /// Whether an interrupt that stands so many times in a task's queue may join it once more. It always may in a run.
    pub fn admits_interrupt(&mut self, id: TaskId, queued: usize) -> bool {
        let task = self.task(id);
        let is_busy = task.can_run(self.now()) && (task.has_interrupt || !task.interrupted.is_empty());
        let Some(exploration) = &mut self.exploration else { return true };
        exploration.has_overtaken |= is_busy;
        queued < MOST_QUEUED
    }

    pub fn has_ended(&self) -> bool {
        self.state.ending.is_some()
    }

    pub fn has_failed(&self) -> bool {
        !self.state.failures.is_empty() || matches!(self.state.ending, Some(Ending::Other(exit, _)) if exit as u8 != 0)
    }

    /// Whether a task stands in an error until another resumes it.
    pub fn needs_repair(&self) -> bool {
        self.state.tasks.live().any(|task| task.waiting.as_ref().is_some_and(|wait| wait.awaited == Awaited::Repair))
    }

    /// The tasks of which any may take the next step. Those that are killed or urgent shut out the others.
    pub fn ready_tasks(&self) -> SmallVec<[TaskId; 4]> {
        let ready = |id: &TaskId| !self.has_ended() && self.task(*id).can_run(self.now());
        let mut tasks: SmallVec<[TaskId; 4]> = self.live_tasks().iter().copied().filter(ready).collect();
        let first = tasks.iter().find(|&&id| self.task(id).is_killed());
        if let Some(&id) = first.or_else(|| tasks.iter().find(|&&id| self.task(id).plan.urgent)) {
            tasks.retain(|other| *other == id);
        }
        tasks
    }

    /// The next moment at which time alone changes the state. `is_busy` says whether a task is polling meanwhile.
    pub fn next_moment(&self, is_busy: bool) -> Option<Time> {
        let (now, exploration) = (self.now(), self.exploration.as_ref().filter(|_| !self.has_ended())?);
        let timers = self.state.clock.timers.last().map(|timer| timer.at);
        let wakes = self.state.tasks.live().filter_map(|task| task.wakes_at()).filter(|&at| at > now);
        let is_ticking = |horizon: &Duration| {
            self.state.stopwatches.values().any(|watch| watch.is_running() && watch.reading(now) < *horizon)
        };
        let stopwatch = exploration.stopwatch_horizon.filter(is_ticking).and_then(|horizon| match horizon {
            Duration::MAX => is_busy.then_some(CLOCK_TICK),
            _ => Some(horizon / STOPWATCH_READINGS),
        });
        let ticks = stopwatch.into_iter().chain((is_busy && exploration.absolute_time_matters).then_some(CLOCK_TICK));
        let next = timers.into_iter().chain(wakes).chain(ticks.map(|tick| now + tick.max(GRID))).min();
        next.map(|next| self.as_explored(next))
    }

    /// When an event that is due at `time` happens. A counterexample is told in real times, and then statements take some.
    #[inline]
    pub(crate) fn as_explored(&self, time: Time) -> Time {
        if self.exploration.is_none() || !self.image.statement_time.is_zero() || time == Time::NEVER {
            return time;
        }
        Time::START + Duration::from_millis(on_grid(time))
    }

    /// What may happen next besides a step of a ready task and [`Action::Advance`].
    pub fn outside_actions(&self, is_idle: bool, actions: &mut Vec<Action>) {
        let count = actions.len();
        // A task that has been woken sees what woke it, as it would in a run.
        let is_woken = |task: &Task| !task.held && task.waiting.as_ref().is_some_and(|waiting| waiting.woken);
        if self.has_ended() || !self.state.tasks.live().any(is_woken) {
            self.input_changes(actions);
        }
        for &id in self.live_tasks().iter().filter(|_| !self.has_ended()) {
            let task = self.task(id);
            let may_be_over = match task.waiting.as_ref().map(|waiting| &waiting.awaited) {
                Some(Awaited::Signal(signal, _)) => self.is_chosen_when_read(*signal),
                Some(Awaited::Condition(signals)) => signals.iter().any(|&signal| self.is_chosen_when_read(signal)),
                _ => false,
            };
            if may_be_over && !task.held && !task.can_run(self.now()) {
                actions.push(Action::Run(id, Choices::default()));
            }
        }
        let is_ahead = |next: Time| on_grid(next) > on_grid(self.now());
        if is_idle && actions.len() > count && self.next_moment(false).is_some_and(is_ahead) {
            actions.push(Action::Linger);
        }
    }

    /// Returns whether a statement ran.
    pub fn perform(&mut self, action: &Action, engine: &mut dyn Engine) -> bool {
        self.state.tasks.has_progressed = false;
        match *action {
            Action::Run(task, ref choices) => {
                let exploration = self.exploration();
                exploration.choices = choices.rewound();
                exploration.read.clear();
                (self.state.tasks.current, self.state.tasks.turn_left) = (task, u64::MAX);
                scheduler::give_turn(self, engine, task);
                self.pass_time(self.now());
            }
            Action::Change(signal, value) => self.write_signal(signal, value),
            Action::Linger => {
                let wait = self.next_moment(false).map_or(Duration::ZERO, |next| next - self.now());
                self.pass_time(self.now() + wait.saturating_sub(Duration::from_nanos(1)));
            }
            Action::Advance => self.pass_time(self.next_moment(!self.ready_tasks().is_empty()).unwrap_or(self.now())),
        }
        self.state.tasks.has_progressed
    }

    /// Moves the clock, and does what the scheduler does between two turns.
    pub fn pass_time(&mut self, to: Time) {
        if !self.has_ended() {
            self.advance_to(to.max(self.now()));
            self.test_rules();
        }
        if scheduler::is_finished(self) {
            self.end_run(Ending::Finished);
        }
    }
}

/// The first point of the grid at or after `time`.
fn on_grid(time: Time) -> u64 {
    time.nanoseconds().div_ceil(GRID.as_nanos() as u64)
}
