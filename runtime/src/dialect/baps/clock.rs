//! Dwell times, PAUSE, and special functions 23 and 24.

use super::error::within;
use crate::controller::{Awaited, Controller, Fault, Waited};
use crate::native::Native;
use crate::time::span;

pub const NATIVES: &[Native] = crate::natives![begin_timed_wait, pause, system_counter, system_date];

/// 4.1.1 and 4.2.1.
const LONGEST_WAIT_S: f32 = 32_000.0;

fn begin_timed_wait(controller: &mut Controller, seconds: f32) -> Result<(), Fault> {
    let seconds = within("the time to wait", seconds, 0.0..=LONGEST_WAIT_S)?;
    // To the microsecond, since a REAL holds 0.7 as 0.699999988.
    controller.begin_wait(Some(span((seconds * 1e6).round() / 1e6)));
    Ok(())
}

/// Whether the start signal has come. Unless the cell names an input for it, the operator gives it with any answer.
fn pause(controller: &mut Controller) -> bool {
    let named = controller.cell.baps.start_signal.as_ref().and_then(|name| controller.find_signal(name.get_ref()));
    if let Some(signal) = named {
        controller.begin_wait(None);
        return controller.wait_for_signal(signal, 1.0) == Waited::Over;
    }
    if controller.pause_in_debugger() || controller.exploration.is_some() {
        return true;
    }
    if controller.options.assume_inputs {
        controller.note("the start signal after PAUSE is assumed to come at once");
        return true;
    }
    controller.note("PAUSE waits for the start signal, which is a line on standard input");
    let has_come = controller.read_answer().is_some();
    if !has_come {
        controller.wait(Awaited::Operator);
    }
    has_come
}

fn system_counter(controller: &mut Controller) -> i32 {
    (controller.read_clock().nanoseconds() / 1_000_000) as i32
}

fn system_date(controller: &mut Controller, part: i32) -> i32 {
    let date = controller.read_clock().date();
    [date.day, date.month, date.year, date.hour, date.minute][part as usize] as i32
}
