//! When to stop looking for a cycle in a program that neither ends nor repeats.

use std::time::Duration;

use super::outlook::{Outlook, Trend};
use crate::controller::Controller;
use crate::time::Time;

/// The run is looked at each time it has gone on for so long, or has taken so much work.
const STAGE: Duration = Duration::from_secs(90 * 60);
const STAGE_WORK: u64 = 10_000_000;
/// The work of a stage in which the program only computes, which is some billion statements.
const COMPUTING_WORK: u64 = 2_000_000;
/// After so many stages without a new line, moves to other targets count as the same: six hours.
const STAGES_TO_LOOSEN: u32 = 4;
/// After so many the search ends: a day. A program that reads files gets a month, since their end cannot be foreseen.
const STAGES_TO_GIVE_UP: u32 = 16;
const LONGER_WITH_INPUT: u32 = 30;
/// A counter that needs more stages than this to reach its limit is not waited for: about a year.
const REACH_STAGES: f64 = 6000.0;

pub enum Advice {
    Loosen,
    GiveUp,
}

#[derive(Default)]
pub struct Horizon {
    outlook: Outlook,
    /// The time, the work, the number of beats and the number of lines that had taken time, when the stage began.
    start: (Time, u64, u64, usize),
    stale_stages: u32,
}

impl Horizon {
    pub fn review(&mut self, controller: &Controller, work: u64, beats: u64, lines: usize) -> Option<Advice> {
        let (since, work_before, beats_before, lines_before) = self.start;
        let is_over = match beats > beats_before {
            true => controller.now() - since >= STAGE || work - work_before >= STAGE_WORK,
            false => work - work_before >= COMPUTING_WORK,
        };
        if !is_over {
            return None;
        }
        self.start = (controller.now(), work, beats, lines.max(lines_before));
        self.outlook.look(controller);
        self.stale_stages += 1;
        let scale = if controller.host.has_read_input() { LONGER_WITH_INPUT } else { 1 };
        let advice = match self.stale_stages {
            stages if stages == STAGES_TO_LOOSEN * scale => Some(Advice::Loosen),
            stages if stages >= STAGES_TO_GIVE_UP * scale => Some(Advice::GiveUp),
            _ => None,
        };
        let has_new_lines = lines > lines_before && lines_before > 0;
        if has_new_lines || advice.is_some() && self.outlook.trend(REACH_STAGES) == Trend::Approaching {
            self.stale_stages = 0;
            self.outlook.restart();
            return None;
        }
        advice
    }
}
