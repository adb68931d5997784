//! Virtual time. It is counted in whole nanoseconds, so that it does not drift in a long run.

use std::ops::{Add, Sub};
use std::time::Duration;

/// A moment, counted from the start of the run. A span of time is a [`Duration`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(u64);

impl Time {
    pub const START: Self = Self(0);
    /// Sums stop here, after 584 years.
    pub const NEVER: Self = Self(u64::MAX);

    pub fn from_seconds(seconds: f64) -> Self {
        Self::START + span(seconds)
    }

    pub fn seconds(self) -> f64 {
        self.0 as f64 / 1e9
    }

    pub fn nanoseconds(self) -> u64 {
        self.0
    }
}

/// The date and the time of day.
pub struct Date {
    pub year: u64,
    pub month: u64,
    pub day: u64,
    /// Monday is 1.
    pub weekday: u64,
    pub hour: u64,
    pub minute: u64,
    pub second: u64,
}

impl Time {
    /// So that every run is the same, the calendar starts on Monday 2024-01-01 at 08:00:00.
    pub fn date(self) -> Date {
        const DAY: u64 = 24 * 3600;
        let seconds = 8 * 3600 + self.0 / 1_000_000_000;
        let (mut year, mut month, mut days) = (2024, 1, seconds / DAY);
        loop {
            let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
            let length = [31, 28 + u64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month as usize - 1];
            if days < length {
                break;
            }
            (days, year, month) = (days - length, year + month / 12, month % 12 + 1);
        }
        let (hour, minute, second) = (seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
        Date { year, month, day: days + 1, weekday: seconds / DAY % 7 + 1, hour, minute, second }
    }
}

/// The span of a number from a program: zero if it is negative or not a number, and for ever if it is huge.
pub fn span(seconds: f64) -> Duration {
    Duration::from_nanos((seconds * 1e9).round() as u64)
}

impl Add<Duration> for Time {
    type Output = Self;

    fn add(self, span: Duration) -> Self {
        Self(self.0.saturating_add(u64::try_from(span.as_nanos()).unwrap_or(u64::MAX)))
    }
}

impl Sub for Time {
    type Output = Duration;

    /// Zero if `earlier` is in fact later.
    fn sub(self, earlier: Self) -> Duration {
        Duration::from_nanos(self.0.saturating_sub(earlier.0))
    }
}
