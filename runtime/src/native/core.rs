//! The natives that every dialect may call.

use super::{Address, Native};
use crate::controller::{Awaited, Controller, Fault, Waited};
use crate::image::{SignalId, SiteId};
use crate::time::span;

pub const NATIVES: &[Native] = crate::natives![
    note_frame,
    is_stopping,
    allocate,
    release,
    read_signal,
    write_signal,
    begin_wait,
    wait_for_time,
    begin_condition,
    wait_for_condition,
    wait_for_signal,
    sin,
    cos,
    tan,
    asin,
    acos,
    atan,
    atan2,
    exp,
    ln,
    log10,
    pow,
    fmod,
];

/// See [`crate::controller::polling::PollingNatives::harmless`].
pub(crate) const HARMLESS: &[&str] = &[
    "read_signal",
    "write_signal",
    "begin_wait",
    "wait_for_time",
    "begin_condition",
    "wait_for_condition",
    "wait_for_signal",
];

/// Adds a call to the chain of the fault that is on its way up.
fn note_frame(controller: &mut Controller, site: SiteId) {
    controller.note_frame(site);
}

/// Whether the failure is the end of the task, which no handler may catch.
fn is_stopping(controller: &mut Controller) -> bool {
    controller.is_stopping()
}

/// Zeroed memory, for locals whose size is known only at run time.
fn allocate(controller: &mut Controller, bytes: i64) -> Result<Address, Fault> {
    let help = "make the arrays smaller, or pass them by reference";
    let full = || Fault::new(0, "out of memory", "the program's data passes 1 GiB").help(help).fatal();
    controller.allocate(bytes as usize, 0).ok_or_else(full)
}

fn release(controller: &mut Controller, address: Address, bytes: i64) {
    controller.release(address, bytes as usize, 0);
}

fn read_signal(controller: &mut Controller, signal: SignalId) -> f64 {
    controller.read_signal(signal)
}

fn write_signal(controller: &mut Controller, signal: SignalId, value: f64) {
    controller.write_signal(signal, value);
}

/// Starts a wait that lasts at most `seconds`; infinity sets no limit.
fn begin_wait(controller: &mut Controller, seconds: f64) {
    controller.begin_wait(Some(span(seconds)));
}

/// Whether the time given to `begin_wait` is over.
fn wait_for_time(controller: &mut Controller) -> bool {
    controller.wait_timed(Awaited::Time) == Waited::TimedOut
}

fn begin_condition(controller: &mut Controller) {
    controller.begin_condition();
}

fn wait_for_condition(controller: &mut Controller, poll_seconds: f64) -> Waited {
    controller.wait_for_condition(span(poll_seconds))
}

fn wait_for_signal(controller: &mut Controller, signal: SignalId, value: f64) -> Waited {
    controller.wait_for_signal(signal, value)
}

/// From `libm` and not the host's C library, so that every machine gets the same bits. Angles are in radians.
macro_rules! mathematics {
    ($($name:ident($($argument:ident),*) = $function:ident;)*) => {
        $(fn $name($($argument: f64),*) -> f64 {
            libm::$function($($argument),*)
        })*
    };
}

mathematics! {
    sin(x) = sin;
    cos(x) = cos;
    tan(x) = tan;
    asin(x) = asin;
    acos(x) = acos;
    atan(x) = atan;
    atan2(y, x) = atan2;
    exp(x) = exp;
    ln(x) = log;
    log10(x) = log10;
    pow(base, exponent) = pow;
}

/// Nearly always of whole numbers, which the processor divides much faster than `libm` does.
fn fmod(dividend: f64, divisor: f64) -> f64 {
    let (left, right) = (dividend as i64, divisor as i64);
    let are_whole =
        left as f64 == dividend && right as f64 == divisor && left != i64::MAX && (1..i64::MAX).contains(&right);
    if are_whole { ((left % right) as f64).copysign(dividend) } else { libm::fmod(dividend, divisor) }
}
