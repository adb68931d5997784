//! Ties the virtual clock to the wall clock: always with `--realtime`, and otherwise while a socket peer is awaited.

use std::time::{Duration, Instant};

use crate::time::Time;

/// How long the wall clock is still followed after the program last looked for its peer.
const AFTER_PEER: Duration = Duration::from_millis(20);
/// The longest sleep, so that Ctrl-C is seen soon.
const LONGEST_SLEEP: Duration = Duration::from_millis(20);
/// A simulation that has fallen further behind than this does not hurry to catch up.
const MOST_LAG: Duration = Duration::from_millis(100);

pub struct Pace {
    /// The virtual time up to which the wall clock is followed.
    until: Time,
    /// A moment on both clocks.
    anchor: Option<(Time, Instant)>,
}

impl Pace {
    pub(super) fn new(realtime: bool) -> Self {
        Self { until: if realtime { Time::NEVER } else { Time::START }, anchor: None }
    }

    pub(crate) fn follow_from(&mut self, now: Time) {
        self.until = self.until.max(now + AFTER_PEER);
    }

    pub fn is_following(&self, now: Time) -> bool {
        now < self.until
    }

    /// How far the clock may jump towards `event` in one step.
    pub(crate) fn next_stop(&self, now: Time, event: Time) -> Time {
        if self.is_following(now) { event.min(now + LONGEST_SLEEP) } else { event }
    }

    /// How far the virtual clock is ahead, if it follows the wall clock.
    pub(super) fn lead(&mut self, now: Time) -> Option<Duration> {
        if !self.is_following(now) {
            let (time, instant) = self.anchor.take()?;
            return Some(((self.until - time).saturating_sub(instant.elapsed())).min(AFTER_PEER));
        }
        let (time, instant) = *self.anchor.get_or_insert_with(|| (now, Instant::now()));
        let (simulated, passed) = (now - time, instant.elapsed());
        if passed > simulated + MOST_LAG {
            self.anchor = None;
        }
        Some(simulated.saturating_sub(passed))
    }
}
