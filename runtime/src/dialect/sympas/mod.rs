//! The APCI-800x motion controller, as rw_SymPas programs see it.
//!
//! `tasks`, `events` and `output` belong to the four CNC tasks, and `board` is the axes with their inputs and outputs.
//! Section numbers in this folder are those of the controller's programming and reference manual.

mod board;
mod error;
mod events;
mod maths;
mod output;
mod setup;
mod tasks;
mod timing;
pub mod vocabulary;

use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use self::events::handler_key;
pub use self::setup::{Port, Setup};
use self::vocabulary::TASKS;
use super::Firmware;
use crate::controller::Controller;
use crate::controller::polling::PollingNatives;
use crate::image::{EntryId, TaskPlan};
use crate::launch::Refusal;

/// The manual gives no figure.
pub const STATEMENT_TIME: Duration = Duration::from_micros(2);
/// How many statements a task runs before the next has its turn.
const TURN: u32 = 10;

pub static FIRMWARE: Firmware = Firmware {
    natives: &[
        board::NATIVES,
        error::NATIVES,
        events::NATIVES,
        maths::NATIVES,
        output::NATIVES,
        tasks::NATIVES,
        timing::NATIVES,
    ],
    start,
    displays: &["write_text", "write_boolean", "write_number", "write_single"],
    polling: PollingNatives {
        harmless: &[
            "begin_pause",
            "await_pause",
            "await_change",
            "read_parameter",
            "read_qualifier",
            "read_bit",
            "write_output",
        ],
        clocks: &[("read_clock", 1.0 / timing::TICK.as_secs_f64())],
        grid: timing::TICK,
    },
    ..Firmware::PLAIN
};

/// What the front end tells the controller.
#[derive(Clone, Default, Hash, Serialize, Deserialize)]
pub struct Loaded {
    /// The program of each task that has one.
    pub entries: [Option<EntryId>; TASKS],
    /// The task that is started with the run.
    pub first: usize,
    /// The axis names that the programs were compiled with.
    pub axes: Vec<String>,
}

impl Loaded {
    pub fn plan(&self, task: usize) -> Option<TaskPlan> {
        let plan = TaskPlan::new(task.to_string(), self.entries[task]?);
        // A run-time error stops only its own task (6.8).
        Some(TaskPlan { argument: task as i64, turn: TURN, failure_ends_run: false, ..plan })
    }
}

fn start(controller: &mut Controller) -> Result<(), Refusal> {
    let loaded: Loaded = controller.image.dialect_data();
    if loaded.axes != controller.cell.sympas.axis_names() {
        let axes = loaded.axes.join(", ");
        return Err(Refusal::usage(format!(
            "the program was built for the axes {axes}; build it again with this cell"
        )));
    }
    tasks::start(controller, loaded);
    board::start(controller)
}
