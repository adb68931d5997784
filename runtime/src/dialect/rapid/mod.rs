//! The RAPID part of the controller.

pub mod error;
pub mod kernel;
pub mod library;
pub mod motion;
pub mod setup;
pub mod types;

use super::Firmware;
use crate::controller::polling::PollingNatives;

pub static FIRMWARE: Firmware = Firmware {
    natives: &[
        kernel::errors::NATIVES,
        kernel::interrupts::NATIVES,
        kernel::modules::NATIVES,
        kernel::operators::NATIVES,
        kernel::process::NATIVES,
        kernel::triggers::NATIVES,
        kernel::waits::NATIVES,
        library::bits::NATIVES,
        library::clocks::NATIVES,
        library::data::NATIVES,
        library::dialogs::NATIVES,
        library::files::NATIVES,
        library::fitting::NATIVES,
        library::folders::NATIVES,
        library::geometry::NATIVES,
        library::literal::NATIVES,
        library::maths::NATIVES,
        library::messages::NATIVES,
        library::pendant::NATIVES,
        library::raw_bytes::NATIVES,
        library::signals::NATIVES,
        library::sockets::NATIVES,
        library::strings::NATIVES,
        library::system::NATIVES,
        library::text_tables::NATIVES,
        motion::calibration::NATIVES,
        motion::moves::NATIVES,
        motion::path::NATIVES,
        motion::position::NATIVES,
        motion::search::NATIVES,
        motion::settings::NATIVES,
        motion::triggers::NATIVES,
        motion::world_zones::NATIVES,
    ],
    start: |controller| {
        library::wiring::install(controller);
        controller.watch_signals(kernel::triggers::on_signal);
        motion::start(controller)
    },
    is_at: motion::is_at,
    data_changed: kernel::triggers::test_persistents,
    displays: &["tp_write", "log_event"],
    formatters: &[("append_string", 0), ("num_to_str", 4), ("val_to_str", 1), ("current_date", 0), ("current_time", 0)],
    reaches_all_data: &["get_data_val", "set_data_val", "set_all_data_val", "load_module"],
    polling: PollingNatives {
        harmless: &[
            "signal_level",
            "signal_as_num",
            "group_level",
            "set_digital",
            "set_analog",
            "set_group",
            "begin_limited_wait",
            "wait_for_truth",
            "is_same_data",
        ],
        clocks: &[("clk_read", 1.0)],
        ..PollingNatives::NONE
    },
    ..Firmware::PLAIN
};
