//! READ and WRITE (chapters 17 and 18).

pub mod files;
mod interface;
mod item;
mod scan;

use std::collections::BTreeMap;

use self::item::Item;
use self::scan::{Source, scan};
use super::error::Error;
use super::{Device, Format, process, text};
use crate::controller::{Awaited, Controller, Fault};
use crate::native::{Address, Native};

pub const NATIVES: &[Native] =
    crate::natives![put_number, put_data, show_number, show_data, send, receive, device_condition];

/// How many characters one WRITE may have (17.3.1).
const PENDANT_LINE: usize = 80;
const INTERFACE_LINE: usize = 120;

/// A transfer that a process has begun.
#[derive(Clone, Default)]
pub struct Message {
    items: Vec<Item>,
    /// What an interface has not taken yet.
    unsent: Vec<u8>,
    /// Whether the time limit of the interface is running.
    is_waiting: bool,
}

#[derive(Clone, Default, Hash)]
struct Devices {
    /// The lines that have come from the PHG or an interface, as far as no READ has taken them.
    unread: BTreeMap<Device, Vec<u8>>,
    /// The code of the error with which the last transfer ended.
    errors: BTreeMap<Device, i32>,
}

fn message(controller: &mut Controller) -> &mut Message {
    &mut process::running(controller).message.0
}

fn put_number(controller: &mut Controller, format: Format, value: f64) {
    message(controller).items.push(Item::Number(format, value));
}

fn put_data(controller: &mut Controller, format: Format, data: Address) {
    message(controller).items.push(Item::load(format, data));
}

fn show_number(controller: &mut Controller, format: Format, value: f64) {
    put_number(controller, format, value);
}

fn show_data(controller: &mut Controller, format: Format, data: Address) {
    put_data(controller, format, data);
}

/// Whether a transfer is over. Under `;;SER_IO_STOP-` the error of an interface only shows in its CONDITION.
fn conclude(
    controller: &mut Controller,
    device: Device,
    stops: bool,
    result: Result<bool, Fault>,
) -> Result<bool, Fault> {
    if result == Ok(false) {
        return result;
    }
    let message = message(controller);
    message.items.clear();
    (message.unsent, message.is_waiting) = Default::default();
    let devices = controller.part::<Devices>();
    let Err(fault) = result else {
        devices.errors.remove(&device);
        return result;
    };
    devices.errors.insert(device, fault.code);
    devices.unread.remove(&device);
    if stops || device.file_index().is_some() {
        return Err(fault);
    }
    controller.note(format!("{}: {}; the program goes on", fault.name, fault.message));
    Ok(true)
}

fn device_condition(controller: &mut Controller, device: Device) -> i32 {
    controller.part::<Devices>().errors.get(&device).copied().unwrap_or(0)
}

/// The items of the running process as one line.
fn line(controller: &mut Controller, device: Device) -> Result<String, Fault> {
    let is_file = device.file_index().is_some();
    let bytes = item::line(&message(controller).items, is_file)?;
    let (line, longest) = (controller.decode(&bytes), if device.is_pendant() { PENDANT_LINE } else { INTERFACE_LINE });
    match line.chars().count() {
        length if length > longest && !is_file => Err(Error::WriteProtocol
            .fault(format!("this writes {length} characters, and {} takes {longest} at a time", device.name()))
            .help("split it into two statements")),
        _ => Ok(line),
    }
}

fn send(controller: &mut Controller, device: Device, stops: bool) -> Result<bool, Fault> {
    let result = if device.is_pendant() {
        line(controller, device).map(|line| controller.host.pendant.write_line(&line)).map(|()| true)
    } else if device.file_index().is_some() {
        line(controller, device).and_then(|line| files::write_line(controller, device, &line)).map(|()| true)
    } else {
        interface::send(controller, device)
    };
    conclude(controller, device, stops, result)
}

/// `is_last` says whether the statement ends with this variable.
fn receive(
    controller: &mut Controller,
    device: Device,
    stops: bool,
    format: Format,
    is_last: bool,
    variable: Address,
) -> Result<bool, Fault> {
    let item = if device.file_index().is_some() {
        files::read(controller, device, format).map(Some)
    } else if interface::is_binary(controller, device) {
        interface::receive_binary(controller, device, format)
    } else {
        read_from_lines(controller, device, format, is_last)
    };
    let result = item.map(|item| item.map(|item| item.store(variable)).is_some());
    conclude(controller, device, stops, result)
}

fn read_from_lines(
    controller: &mut Controller,
    device: Device,
    format: Format,
    is_last: bool,
) -> Result<Option<Item>, Fault> {
    loop {
        let unread = controller.part::<Devices>().unread.entry(device).or_default();
        let scanned = scan(unread, format, Source::Lines { is_last }).map_err(|flaw| {
            let found = String::from_utf8_lossy(&unread[flaw.bytes]);
            Error::ReadProtocol.fault(format!("{} gave `{}`", device.name(), found.escape_debug())).help(flaw.help)
        })?;
        if let Some((item, length)) = scanned {
            unread.drain(..length);
            return Ok(Some(item));
        }
        if unread.trim_ascii().is_empty() {
            unread.clear();
        }
        let line =
            if device.is_pendant() { ask_operator(controller) } else { interface::receive_line(controller, device)? };
        let Some(line) = line else { return Ok(None) };
        let line = text::encode(controller, &(line.replace(scan::is_wide_blank, " ") + "\n"));
        controller.part::<Devices>().unread.entry(device).or_default().extend(line);
    }
}

fn ask_operator(controller: &mut Controller) -> Option<String> {
    let answer = controller.read_answer();
    if answer.is_none() {
        // The model checker gives one answer in each step.
        if controller.exploration.is_some() && !controller.cell.verify.answers.is_empty() {
            controller.wait_until(Awaited::Time, controller.now());
        } else {
            controller.wait(Awaited::Operator);
        }
    }
    answer
}

/// Lets `verify` see that a statement reaches outside, even if its file or socket is open already.
fn note_outside_use(controller: &Controller) {
    if controller.exploration.is_some() {
        drop(controller.host.home.for_reading(""));
    }
}
