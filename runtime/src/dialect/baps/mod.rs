//! The rho 3 control, as BAPS2 programs see it.
//!
//! Numbers in comments, such as 3.2.2, are sections of the BAPS2 Programming Instructions, 1070 073 033-101.

mod belts;
mod cell;
mod channels;
mod clock;
mod error;
mod motion;
mod process;
mod semaphores;
mod setup;
mod text;
mod transfer;
mod vocabulary;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

pub use self::cell::Parameters;
pub use self::setup::{BeltSetup, ChannelSetup, KinematicSetup, ProgramSetup, Setup};
pub use self::text::{BapsText, TEXT_CAPACITY, code_page};
pub use self::vocabulary::{
    BeltId, ChannelId, Device, Format, Interpolation, KinematicId, Order, PRIORITIES, ProgramId, Setting, Space,
};
use super::Firmware;
use crate::controller::polling::PollingNatives;
use crate::controller::{Controller, TaskId};
use crate::launch::Refusal;

pub static FIRMWARE: Firmware = Firmware {
    natives: &[
        belts::NATIVES,
        channels::NATIVES,
        clock::NATIVES,
        error::NATIVES,
        motion::limits::NATIVES,
        motion::position::NATIVES,
        motion::settings::NATIVES,
        motion::switching::NATIVES,
        motion::tools::NATIVES,
        motion::travel::NATIVES,
        process::NATIVES,
        semaphores::NATIVES,
        text::NATIVES,
        transfer::NATIVES,
        transfer::files::NATIVES,
    ],
    start,
    task_ended,
    is_at: motion::position::is_at,
    fingerprint: belts::fingerprint,
    displays: &["show_number", "show_data", "system_counter", "system_date"],
    polling: PollingNatives {
        harmless: &[
            "begin_timed_wait",
            "check_channel",
            "set_output",
            "process_condition",
            "await_arrival",
            "end_sequence",
        ],
        clocks: &[("system_counter", 1e3)],
        ..PollingNatives::NONE
    },
    ..Firmware::PLAIN
};

/// State that does not bear on what the program does next, and so does not tell two states of `verify` apart.
#[derive(Clone, Default)]
struct Unhashed<T>(T);

impl<T> Hash for Unhashed<T> {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

fn setup(controller: &Controller) -> Arc<Setup> {
    controller.existing_part::<Unhashed<Arc<Setup>>>().map(|setup| setup.0.clone()).unwrap_or_default()
}

fn start(controller: &mut Controller) -> Result<(), Refusal> {
    *controller.part::<Unhashed<Arc<Setup>>>() = Unhashed(Arc::new(controller.image.dialect_data()));
    process::start(controller);
    channels::start(controller)?;
    motion::start(controller)?;
    belts::start(controller)
}

fn task_ended(controller: &mut Controller, task: TaskId) {
    motion::task_ended(controller, task);
    semaphores::task_ended(controller, task);
    process::task_ended(controller, task);
    if controller.live_tasks().is_empty() {
        channels::reset_analog_outputs(controller);
    }
}
