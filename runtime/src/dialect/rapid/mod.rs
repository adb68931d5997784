//! The RAPID part of the controller.

pub mod error;
pub mod setup;
pub mod types;

use super::Firmware;

pub static FIRMWARE: Firmware = Firmware::PLAIN;
