//! Waiting.
//!
//! A wait is a loop in compiled code. A native tests whether it is over; if not, it registers what the task waits for,
//! and the code suspends. A task may be woken early, so the native must always test again.
//!
//! Time limits stay in the controller and never in the program's data, where absolute times would keep `verify` from
//! seeing that a state has come round again.

use std::borrow::Cow;
use std::time::Duration;

use super::tasks::Timeout;
use super::{Controller, Waiting};
use crate::image::SignalId;
use crate::native::{Argument, Scalar};
use crate::time::Time;

/// How often a wait for a socket peer tries again.
const PEER_POLL: Duration = Duration::from_micros(500);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Awaited {
    /// Only its time limit ends it.
    Time,
    /// An arm or an axis. Like all the following, it is tested again after each timer and signal change.
    Motion,
    /// One signal, with the value as text.
    Signal(SignalId, String),
    /// A condition of the program, with the signals that it read. It is tested again when another task has run.
    Condition(Vec<SignalId>),
    /// What another task must do, in words that follow "waits for". It is tested again when another task has run.
    Task(Cow<'static, str>),
    /// The other end of a socket. The clock follows the wall clock meanwhile.
    Peer,
    /// An answer on the pendant, after standard input has ended.
    Operator,
    /// Stopped by its fault until another task resumes it. If none does, the run exits 3.
    Repair,
}

impl Awaited {
    pub(crate) fn is_on_data(&self) -> bool {
        matches!(self, Self::Condition(_) | Self::Task(_) | Self::Repair)
    }
}

/// What became of a wait, as an `I32` in compiled code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Waited {
    /// The caller must suspend and ask again.
    Pending = 0,
    /// What was awaited has come, or `--assume-inputs` says so.
    Over = 1,
    TimedOut = 2,
}

impl Argument for Waited {
    type Raw = i32;

    fn from_raw(raw: i32) -> Self {
        match raw {
            0 => Self::Pending,
            1 => Self::Over,
            _ => Self::TimedOut,
        }
    }
}

impl Scalar for Waited {
    fn into_raw(self) -> i32 {
        self as i32
    }
}

impl Controller {
    /// Sets the time limit for the timed waits of the current statement. Call it once, before the loop.
    pub fn begin_wait(&mut self, limit: Option<Duration>) {
        let (now, site) = (self.now(), self.site());
        let task = self.running();
        let interrupt_depth = task.interrupted.len();
        // A limit that has passed is forgotten: a wait that finds none of its own has timed out.
        task.timeouts.retain(|old| old.at > now && (old.site, old.interrupt_depth) != (site, interrupt_depth));
        task.timeouts.push(Timeout { site, interrupt_depth, at: limit.map_or(Time::NEVER, |limit| now + limit) });
    }

    fn timeout(&self) -> Time {
        let (site, task) = (self.site(), self.task(self.current_task()));
        let own = |timeout: &&Timeout| (timeout.site, timeout.interrupt_depth) == (site, task.interrupted.len());
        task.timeouts.iter().find(own).map_or(Time::START, |timeout| timeout.at)
    }

    /// Registers a wait without a time limit.
    pub fn wait(&mut self, awaited: Awaited) {
        self.wait_until(awaited, Time::NEVER);
    }

    /// Registers a wait that is tested again at `until` at the latest.
    pub fn wait_until(&mut self, awaited: Awaited, mut until: Time) {
        let now = self.now();
        if awaited == Awaited::Peer {
            self.follow_wall_clock();
            until = until.min(now + PEER_POLL);
        }
        let until = (until != Time::NEVER).then_some(until);
        self.running().waiting = Some(Waiting { awaited, until, since: now, woken: false });
    }

    /// Registers a wait within the limit of [`Self::begin_wait`], unless that has passed.
    pub fn wait_timed(&mut self, awaited: Awaited) -> Waited {
        self.wait_polled(awaited, Time::NEVER)
    }

    /// As [`Self::wait_timed`], for a wait that is tested again at `next_test` at the latest.
    pub fn wait_polled(&mut self, awaited: Awaited, next_test: Time) -> Waited {
        let timeout = self.timeout();
        if timeout <= self.now() {
            return Waited::TimedOut;
        }
        self.wait_until(awaited, timeout.min(next_test));
        Waited::Pending
    }

    /// One turn of a timed wait for a signal to have a value.
    pub fn wait_for_signal(&mut self, signal: SignalId, value: f64) -> Waited {
        if self.read_signal(signal) == value {
            return Waited::Over;
        }
        if self.assume(&[signal]) {
            self.write_signal(signal, value);
            return Waited::Over;
        }
        self.wait_timed(Awaited::Signal(signal, value.to_string()))
    }

    /// To be called before each test of a condition that the program waits for, so that its reads are known.
    pub fn begin_condition(&mut self) {
        let reads = self.signals.reads;
        let task = self.running();
        (task.condition_start, task.has_read_clock) = (reads, false);
    }

    /// One turn of a timed wait for a condition that was just found false.
    /// It is tested every `poll` if it read a clock or a moving arm, and otherwise only when something changes.
    pub fn wait_for_condition(&mut self, poll: Duration) -> Waited {
        let task = self.task(self.current_task());
        let next_test =
            if task.has_read_clock { self.now() + poll.max(Duration::from_micros(100)) } else { Time::NEVER };
        let signals: Vec<SignalId> = self.signals_read_since(task.condition_start).collect();
        if self.assume(&signals) { Waited::Over } else { self.wait_polled(Awaited::Condition(signals), next_test) }
    }

    /// Makes every task that waits for anything but time test again.
    pub fn notify_change(&mut self) {
        self.state.tasks.wake_if(|_, awaited| !matches!(awaited, Awaited::Time | Awaited::Peer));
    }

    /// Keeps the clock from running ahead of the wall clock for a while: a program that polls a socket calls this.
    pub fn follow_wall_clock(&mut self) {
        self.host.pace.follow_from(self.state.clock.now);
    }
}
