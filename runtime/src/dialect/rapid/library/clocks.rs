//! Stop watches, and the date and the time of day.

use std::time::Duration;

use super::{bad_argument, write_text};
use crate::controller::{Controller, Fault};
use crate::dialect::rapid::error;
use crate::dialect::rapid::types::Str;
use crate::native::{Native, Ref};
use crate::time::Date;

pub const NATIVES: &[Native] =
    crate::natives![clk_start, clk_stop, clk_reset, clk_read, current_date, current_time, get_time];

/// A clock counts milliseconds in 32 bits.
const LONGEST_TIME: Duration = Duration::from_millis(1 << 32);

/// A `clock`. It only says whether it was ever started; its address leads to the controller's stopwatch.
type Clock = Ref<u32>;

/// A clock that is local to a routine may have the address of an earlier one, whose time it must not inherit.
fn stopwatch(controller: &mut Controller, clock: Clock) -> u64 {
    if clock.get() == 0 {
        clk_reset(controller, clock);
    }
    clock.address().to_bits()
}

fn clk_start(controller: &mut Controller, clock: Clock) {
    let key = stopwatch(controller, clock);
    controller.start_stopwatch(key);
    clock.set(1);
}

fn clk_stop(controller: &mut Controller, clock: Clock) {
    controller.stop_stopwatch(clock.address().to_bits());
}

fn clk_reset(controller: &mut Controller, clock: Clock) {
    controller.reset_stopwatch(clock.address().to_bits());
}

fn clk_read(controller: &mut Controller, clock: Clock, high_resolution: bool) -> Result<f64, Fault> {
    let key = stopwatch(controller, clock);
    let reading = controller.read_stopwatch(key);
    if reading >= LONGEST_TIME {
        return Err(error::ERR_OVERFLOW
            .fault("the clock has run for more than 49 days")
            .help("reset it with `ClkReset`"));
    }
    let tick = if high_resolution { 1_000 } else { 1_000_000 };
    Ok(((reading.as_nanos() as u64 + tick / 2) / tick * tick) as f64 / 1e9)
}

fn current_date(controller: &mut Controller, result: Ref<Str>) -> Result<(), Fault> {
    let Date { year, month, day, .. } = controller.read_clock().date();
    write_text(controller, result, &format!("{year}-{month:02}-{day:02}"))
}

fn current_time(controller: &mut Controller, result: Ref<Str>) -> Result<(), Fault> {
    let Date { hour, minute, second, .. } = controller.read_clock().date();
    write_text(controller, result, &format!("{hour:02}:{minute:02}:{second:02}"))
}

fn get_time(
    controller: &mut Controller,
    day: bool,
    hour: bool,
    minute: bool,
    second: bool,
    milli: bool,
) -> Result<i32, Fault> {
    let now = controller.read_clock().date();
    let milliseconds = controller.now().nanoseconds() / 1_000_000 % 1000;
    let parts =
        [(day, now.weekday), (hour, now.hour), (minute, now.minute), (second, now.second), (milli, milliseconds)];
    let chosen = parts.into_iter().find(|&(chosen, _)| chosen).map(|(_, value)| value as i32);
    chosen.ok_or_else(|| bad_argument("GetTime needs one of \\WDay, \\Hour, \\Min, \\Sec and \\MSec"))
}
