//! The clocks that a program starts, stops and reads.
//!
//! They are kept here and not in the program's data, where their absolute start times would keep `verify` from seeing
//! that a state has come round again.

use std::time::Duration;

use super::Controller;
use crate::time::Time;

#[derive(Clone, Copy, Debug, Default)]
pub struct Stopwatch {
    /// Up to the last stop.
    counted: Duration,
    running_since: Option<Time>,
}

impl Stopwatch {
    pub fn is_running(&self) -> bool {
        self.running_since.is_some()
    }

    pub(crate) fn reading(&self, now: Time) -> Duration {
        self.counted + self.running_since.map_or(Duration::ZERO, |since| now - since)
    }
}

/// Each is known by a number of the dialect's choice, such as the address of its variable.
impl Controller {
    /// Stops it and sets it to zero.
    pub fn reset_stopwatch(&mut self, key: u64) {
        self.state.stopwatches.remove(&key);
    }

    pub fn start_stopwatch(&mut self, key: u64) {
        let now = self.now();
        self.state.stopwatches.entry(key).or_default().running_since.get_or_insert(now);
    }

    pub fn stop_stopwatch(&mut self, key: u64) {
        let now = self.now();
        if let Some(stopwatch) = self.state.stopwatches.get_mut(&key) {
            *stopwatch = Stopwatch { counted: stopwatch.reading(now), running_since: None };
        }
    }

    /// The time on it, for a value that the program sees.
    pub fn read_stopwatch(&mut self, key: u64) -> Duration {
        let stopwatch = self.state.stopwatches.get(&key).copied().unwrap_or_default();
        if stopwatch.is_running() {
            self.running().has_read_clock = true;
            self.polling.note_running_clock();
        }
        let reading = stopwatch.reading(self.now());
        let Some(exploration) = &mut self.exploration else { return reading };
        exploration.has_read_stopwatch = true;
        exploration.stopwatch_horizon.map_or(reading, |horizon| reading.min(horizon))
    }
}
