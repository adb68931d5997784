//! The VAL 3 part of the controller. `stdlib/val3/instructions.txt` says which native serves which instruction.
//!
//! | Module | Job |
//! |---|---|
//! | [`types`], [`values`], [`catalogue`] | What the compiler and the controller agree on |
//! | [`disk`] | The XML files of an application |
//! | `data` | Variables in memory: containers, user types, and the links between frames |
//! | `library` | Loaded applications and libraries |
//! | `task`, `io`, `operator`, `motion`, `geometry`, `numbers`, `strings` | The instructions |

pub mod catalogue;
mod data;
pub mod disk;
mod errors;
mod geometry;
mod io;
mod library;
mod motion;
mod numbers;
mod operator;
mod strings;
mod task;
pub mod types;
pub mod values;

pub use self::data::Header;
pub use self::io::socket_setup::{SocketKind, SocketSetup, read_socket_setups};
use super::Firmware;
use crate::controller::Controller;
use crate::controller::polling::PollingNatives;
use crate::launch::Refusal;

pub static FIRMWARE: Firmware = Firmware {
    natives: &[
        data::NATIVES,
        data::arrays::NATIVES,
        data::collections::NATIVES,
        errors::NATIVES,
        geometry::NATIVES,
        io::files::NATIVES,
        io::signals::NATIVES,
        io::sockets::NATIVES,
        library::load::NATIVES,
        library::lookup::NATIVES,
        library::save::NATIVES,
        motion::NATIVES,
        motion::alter::NATIVES,
        motion::latch::NATIVES,
        motion::payload::NATIVES,
        motion::position::NATIVES,
        numbers::NATIVES,
        operator::pages::NATIVES,
        operator::pendant::NATIVES,
        operator::system::NATIVES,
        strings::NATIVES,
        task::NATIVES,
        task::period::NATIVES,
        task::wait::NATIVES,
    ],
    start,
    task_ended: task::ended,
    is_at: motion::position::is_at,
    click: Some(operator::pages::click),
    displays: &[
        "log_message",
        "pop_up",
        "show",
        "go_to",
        "put_text",
        "put_number",
        "put_text_line",
        "put_number_line",
        "title",
        "alert",
    ],
    formatters: &[("to_string", 2), ("concatenate", 2), ("get_date", 1)],
    reaches_all_data: &[
        "library_variable",
        "global_element",
        "get_data",
        "get_element",
        "load_library",
        "save_own",
        "save_own_as",
        "save_library",
        "save_library_as",
    ],
    polling: PollingNatives {
        harmless: &[
            "read_dio",
            "write_dio",
            "dio_get",
            "aio_get",
            "delay",
            "begin_watch",
            "is_powered",
            "is_empty",
            "is_settled",
            "task_status",
            "aio_set",
            "dio_set",
            "signal_status",
            "get_key",
            "is_key_pressed",
            "enable_power",
            "working_mode",
            "get_monitor_speed",
            "get_move_id",
            "here",
            "here_joint",
            "joints_equal",
            "joints_less",
            "point_distance",
            "trsf_distance",
        ],
        clocks: &[("clock", 1.0)],
        grid: task::wait::IDLE_ROUND,
    },
    ..Firmware::PLAIN
};

fn start(controller: &mut Controller) -> Result<(), Refusal> {
    library::start(controller)
        .map_err(|fault| Refusal::usage(format!("cannot load the application: {}", fault.message)))?;
    task::start(controller);
    motion::start(controller)
}
