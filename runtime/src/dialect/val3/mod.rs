//! The VAL 3 part of the controller.

use super::Firmware;

pub static FIRMWARE: Firmware = Firmware::PLAIN;
