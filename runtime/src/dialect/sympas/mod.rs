//! The rw_SymPas part of the controller.

use super::Firmware;

pub static FIRMWARE: Firmware = Firmware::PLAIN;
