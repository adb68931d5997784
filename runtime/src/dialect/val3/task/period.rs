//! Synchronous tasks (manual 5.5 and 5.6). Whatever one waits for, it goes on only at the start of a period.

use std::hash::{Hash, Hasher};
use std::time::Duration;

use super::{running, task_mut, tasks};
use crate::controller::{Awaited, Controller, Fault, TaskId, TimerAction};
use crate::dialect::val3::catalogue::{LINE_TIME, ModuleId};
use crate::dialect::val3::{errors, library};
use crate::native::{Address, Native};
use crate::time::Time;

pub(in crate::dialect::val3) const NATIVES: &[Native] = crate::natives![end_slice, begin_slice];

/// The period of the system's clock.
pub const SYSTEM_CYCLE: Duration = Duration::from_millis(4);
pub(super) const MOST_LINES: u32 = 3000;

#[derive(Clone)]
pub(super) struct Period {
    length: Duration,
    overrun_flag: Address,
    /// The start of the period in which it last ran.
    began: Time,
    /// The start of the period that it waits for.
    due: Option<Time>,
    has_overrun: bool,
    has_run_too_long: bool,
    /// Whether it is held until its next period, for having used up its lines.
    pub is_resting: bool,
}

impl Hash for Period {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.length, self.due.is_some(), self.has_overrun, self.is_resting).hash(hasher);
    }
}

/// The first multiple of `step` that is not before `time`.
pub(super) fn on_grid(time: Time, step: Duration) -> Time {
    let nanoseconds = time.nanoseconds().checked_next_multiple_of(step.as_nanos() as u64);
    nanoseconds.map_or(Time::NEVER, |nanoseconds| Time::START + Duration::from_nanos(nanoseconds))
}

impl Period {
    pub fn new(controller: &Controller, seconds: f64, overrun_flag: Address) -> Result<Self, Fault> {
        if !(seconds > 0.0 && seconds <= 1e6) {
            return Err(errors::ARGUMENT.fault(format!("the period {seconds} is not a usable number of seconds")));
        }
        let length = SYSTEM_CYCLE * (seconds / SYSTEM_CYCLE.as_secs_f64()).round().max(1.0) as u32;
        let mut others = tasks(controller)
            .iter()
            .filter_map(|task| Some(task.period.as_ref()?.length))
            .filter(|&other| other != length);
        if others.next().is_some_and(|first| others.any(|other| other != first)) {
            return Err(errors::TOO_MANY_PERIODS.fault("synchronous tasks may have only two different periods"));
        }
        Ok(Self {
            length,
            overrun_flag,
            began: controller.now(),
            due: None,
            has_overrun: false,
            has_run_too_long: false,
            is_resting: false,
        })
    }

    /// Lets the task sleep for whole periods, and at least one. Gives the time at which it goes on.
    pub fn sleep(&mut self, now: Time, span: Duration) -> Time {
        let end = on_grid(self.began + span.max(self.length), self.length);
        *self.due.insert(end.max(on_grid(now, self.length)))
    }

    pub fn check_lines(&mut self) -> Result<(), Fault> {
        if !std::mem::take(&mut self.has_run_too_long) {
            return Ok(());
        }
        let fault = errors::TOO_MANY_LINES.fault("a synchronous task has run 3000 lines in one period");
        Err(fault.help("end each of its cycles with `delay(0)`"))
    }
}

/// Before system version 8, a task that has used up its lines goes on in its next period.
static ON_LIMIT: TimerAction = |controller, id| {
    let (id, now) = (TaskId(id as u32), controller.now());
    let is_error = library::catalogue(controller).modules[ModuleId::APPLICATION.index()].project.is_from(8, 0);
    let Some(period) = task_mut(controller, id).and_then(|task| task.period.as_mut()) else { return };
    if is_error {
        period.has_run_too_long = true;
        return controller.interrupt(id);
    }
    let due = period.sleep(now, Duration::ZERO);
    (period.is_resting, period.has_overrun) = (true, true);
    controller.task_mut(id).held = true;
    controller.schedule(due, ON_RESTED, id.0.into());
};

static ON_RESTED: TimerAction = |controller, id| restart(controller, TaskId(id as u32));

pub(super) fn cancel_limit(controller: &mut Controller, id: TaskId) {
    controller.cancel(ON_LIMIT, id.0.into());
    let period = task_mut(controller, id).and_then(|task| task.period.as_mut());
    if period.is_some_and(|period| std::mem::take(&mut period.is_resting)) {
        controller.cancel(ON_RESTED, id.0.into());
        controller.task_mut(id).held = false;
    }
}

/// Begins to count the task's lines anew, if it is synchronous.
pub(super) fn restart(controller: &mut Controller, id: TaskId) {
    let now = controller.now();
    let Some(period) = task_mut(controller, id).and_then(|task| task.period.as_mut()) else { return };
    period.began = period.due.take().unwrap_or(now);
    period.overrun_flag.set(u8::from(std::mem::take(&mut period.has_overrun)));
    cancel_limit(controller, id);
    controller.schedule(now + LINE_TIME * (MOST_LINES + 1), ON_LIMIT, id.0.into());
}

/// Comes before each suspension in a wait.
fn end_slice(controller: &mut Controller) {
    let now = controller.now();
    if let Some(period) = running(controller).and_then(|task| task.period.as_mut()) {
        period.has_overrun = now > period.began + period.length;
        cancel_limit(controller, controller.current_task());
    }
}

/// Comes after it: whether the task may go on. If not, it must suspend and ask again.
fn begin_slice(controller: &mut Controller) -> bool {
    let now = controller.now();
    let Some(period) = running(controller).and_then(|task| task.period.as_mut()) else { return true };
    let due = *period.due.get_or_insert(on_grid(now.max(period.began + Duration::from_nanos(1)), period.length));
    if due > now {
        controller.wait_until(Awaited::Time, due);
    } else {
        restart(controller, controller.current_task());
    }
    due <= now
}
