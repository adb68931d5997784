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
