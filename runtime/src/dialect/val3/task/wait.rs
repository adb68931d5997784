//! `delay`, `watch`, `setMutex` and the clock (manual 5.11).

use std::time::Duration;

use super::period::on_grid;
use super::{running, tasks};
use crate::controller::{Awaited, Controller, Fault, Waited};
use crate::dialect::val3::errors;
use crate::native::{Native, Ref};
use crate::time::span;

pub(in crate::dialect::val3) const NATIVES: &[Native] = crate::natives![delay, begin_watch, set_mutex, clock];

/// When all tasks have had their turn and none has work, the next round begins at a multiple of this.
pub(in crate::dialect::val3) const IDLE_ROUND: Duration = Duration::from_millis(1);
/// Thirty years.
const LONGEST_WAIT_S: f64 = 1e9;

fn usable(seconds: f64) -> Result<Duration, Fault> {
    if seconds.is_finite() && seconds <= LONGEST_WAIT_S {
        return Ok(span(seconds));
    }
    Err(errors::ARGUMENT.fault(format!("{seconds:e} is not a usable number of seconds")))
}

/// Passes the processor on from an ordinary task that has found nothing to do. It must then suspend.
/// Returns false for a synchronous task.
pub fn pause_polling(controller: &mut Controller) -> bool {
    if running(controller).is_none_or(|task| task.period.is_some()) {
        return false;
    }
    let has_work = |task: &super::Task| {
        let state = controller.task(task.id);
        task.id != controller.current_task() && !state.held && state.waiting.is_none()
    };
    let now = controller.now();
    let is_busy = tasks(controller).iter().any(has_work);
    controller
        .wait_until(Awaited::Time, if is_busy { now } else { on_grid(now + Duration::from_nanos(1), IDLE_ROUND) });
    true
}

pub fn delay(controller: &mut Controller, is_first: bool, seconds: f64) -> Result<bool, Fault> {
    if is_first {
        let (now, span) = (controller.now(), usable(seconds)?);
        let end = running(controller).and_then(|task| task.period.as_mut()).map(|period| period.sleep(now, span));
        controller.begin_wait(Some(end.map_or(span, |end| end - now)));
        if let Some(end) = end {
            controller.wait_until(Awaited::Time, end);
            return Ok(false);
        }
        if span.is_zero() && pause_polling(controller) {
            return Ok(false);
        }
    }
    Ok(controller.wait_timed(Awaited::Time) != Waited::Pending)
}

fn begin_watch(controller: &mut Controller, seconds: f64) -> Result<(), Fault> {
    controller.begin_wait(Some(usable(if seconds.is_finite() { seconds.min(LONGEST_WAIT_S) } else { seconds })?));
    Ok(())
}

fn set_mutex(controller: &mut Controller, _: bool, mutex: Ref<u8>) -> bool {
    let is_free = mutex.get() == 0;
    mutex.set(1);
    if !is_free {
        controller.wait(Awaited::Task("a mutex that no other task releases".into()));
    }
    is_free
}

/// In whole milliseconds.
fn clock(controller: &mut Controller) -> f64 {
    (controller.read_clock().nanoseconds() / 1_000_000) as f64 / 1e3
}
