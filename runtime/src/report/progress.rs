//! The line that tells a terminal how far a long run has come.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use super::record::Recorder;
use crate::controller::Controller;

const FIRST_AFTER: Duration = Duration::from_millis(700);
const EVERY: Duration = Duration::from_millis(200);

pub(super) struct Progress {
    /// `None` where standard error is no terminal.
    due: Option<Instant>,
}

impl Progress {
    pub fn new() -> Self {
        Self { due: std::io::stderr().is_terminal().then(|| Instant::now() + FIRST_AFTER) }
    }

    pub fn show(&mut self, controller: &mut Controller) {
        if self.due.is_none_or(|due| Instant::now() < due) {
            return;
        }
        self.due = Some(Instant::now() + EVERY);
        let (now, moves) = (controller.now().seconds(), controller.observer().map_or(0, Recorder::moves));
        let goal = controller.options.until.map(|until| format!(" of {}", clock(until.seconds()))).unwrap_or_default();
        let line = format!("simulated {}{goal}, {moves} moves; Ctrl-C gives the report so far", clock(now));
        controller.host.pendant.show_status(&line);
    }
}

/// Hours, minutes and seconds.
pub(super) fn clock(seconds: f64) -> String {
    let seconds = seconds.round() as u64;
    format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}
