//! CLOCK, WT, and the loops with which programs wait.

use std::time::Duration;

use super::{board, events};
use crate::controller::{Awaited, Controller, Waited};
use crate::native::Native;
use crate::time::Time;

pub const NATIVES: &[Native] = crate::natives![read_clock, begin_pause, await_pause, ticks_to_overtake, await_change];

/// The unit of CLOCK and of WT (5.3.3.1.2).
pub const TICK: Duration = Duration::from_micros(64);

fn ticks(time: Time) -> u64 {
    time.nanoseconds() / TICK.as_nanos() as u64
}

fn read_clock(controller: &mut Controller) -> i32 {
    ticks(controller.read_clock()) as i32
}

fn begin_pause(controller: &mut Controller, ticks: i32) {
    events::hold_off(controller, true);
    controller.begin_wait(Some(TICK * ticks.max(0) as u32));
}

fn await_pause(controller: &mut Controller) -> bool {
    let is_over = controller.wait_timed(Awaited::Time) == Waited::TimedOut;
    if is_over {
        events::hold_off(controller, false);
    }
    is_over
}

/// How long one timer keeps its order with another that it leads by so much. They are cyclic.
fn ticks_to_overtake(lead: i32) -> i32 {
    let gap = lead.saturating_abs();
    gap.min(i32::MAX - gap)
}

/// One turn of an empty loop whose condition has just been tested, and which time alone cannot change for
/// `steady_ticks`. True if `--assume-inputs` ends it.
fn await_change(controller: &mut Controller, is_endless: bool, steady_ticks: i32) -> bool {
    let task = controller.task(controller.current_task());
    let has_read_clock = task.has_read_clock;
    let signals: Vec<_> = controller.signals_read_since(task.condition_start).collect();
    // `axst` holds inputs and the profile end alike, and a loop on it most likely waits for the latter.
    if !board::is_awaited_by_status(controller, &signals) && controller.assume(&signals) {
        return true;
    }
    let until = match controller.options.until {
        _ if has_read_clock => {
            let next_test = ticks(controller.now()) + steady_ticks.max(1) as u64;
            Time::START + Duration::from_nanos(next_test.saturating_mul(TICK.as_nanos() as u64))
        }
        // This is how a program keeps its handlers alive (6.4), and `--until` is the way to end it.
        Some(until) if signals.is_empty() => until,
        _ => Time::NEVER,
    };
    let idle = || Awaited::Task("events in an endless loop, and none is due; `--until` ends such a run".into());
    controller.wait_until(if is_endless { idle() } else { Awaited::Condition(signals) }, until);
    false
}
