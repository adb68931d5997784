//! Inputs and outputs (chapters 14 and 15).

use super::error::{Error, within};
use super::{ChannelId, ChannelSetup, motion, setup};
use crate::controller::{Controller, Fault};
use crate::image::{SignalId, SignalKind};
use crate::launch::Refusal;
use crate::native::Native;

pub const NATIVES: &[Native] = crate::natives![check_channel, set_output];

/// 15.2.2
const GREATEST_NOMINAL_VALUE: f32 = 9999.99;

pub fn start(controller: &mut Controller) -> Result<(), Refusal> {
    let (cell, setup) = (controller.cell.clone(), setup(controller));
    if let Some(name) = &cell.baps.start_signal {
        controller.declare_signal(name.get_ref(), SignalKind::Di);
    }
    for name in cell.baps.nominal_values.keys() {
        if controller.find_signal(name.get_ref()).is_none_or(|id| controller.signal(id).kind != SignalKind::Ao) {
            return Err(cell.refuse(name.span(), format!("the program has no analog output `{}`", name.get_ref())));
        }
    }
    if setup.channels.iter().any(|channel| !other_names(controller, channel.signal).is_empty()) {
        controller.watch_signals(|controller, signal, _| {
            let value = controller.state.signals.get(signal);
            other_names(controller, signal).into_iter().for_each(|other| controller.write_signal(other, value));
        });
    }
    Ok(())
}

/// The other signals that stand for the same channel.
fn other_names(controller: &Controller, signal: SignalId) -> Vec<SignalId> {
    let setup = setup(controller);
    let wire = |channel: &ChannelSetup| (channel.number, controller.signal(channel.signal).kind);
    let own = setup.channels.iter().find(|channel| channel.signal == signal).map(wire);
    let others = setup.channels.iter().filter(|other| other.signal != signal && Some(wire(other)) == own);
    others.map(|other| other.signal).collect()
}

/// What the end of the program does (15.2.4).
pub fn reset_analog_outputs(controller: &mut Controller) {
    for channel in &setup(controller).channels {
        if controller.signal(channel.signal).kind == SignalKind::Ao {
            controller.write_signal(channel.signal, 0.0);
        }
    }
}

pub fn no_such_channel(number: u32) -> Fault {
    Error::InvalidValue
        .fault(format!("there is no channel {number} of this type"))
        .help("BINARY channels are 1 to 120, REAL 201 to 224, INTEGER 401 to 408 and belts 501 to 508")
}

fn check_channel(controller: &mut Controller, id: ChannelId) -> Result<(), Fault> {
    let channel = setup(controller).channels[id.index()];
    if channel.exists { Ok(()) } else { Err(no_such_channel(channel.number)) }
}

/// Refuses a value that an output cannot have.
pub fn check_value(controller: &Controller, id: SignalId, value: f32) -> Result<(), Fault> {
    let signal = controller.signal(id);
    let range = match signal.kind {
        SignalKind::Go => 0.0..=255.0,
        SignalKind::Ao => {
            let mut given = controller.cell.baps.nominal_values.iter();
            let own = given.find(|(name, _)| name.get_ref().eq_ignore_ascii_case(&signal.name));
            let nominal = own.map_or(GREATEST_NOMINAL_VALUE, |(_, &value)| value as f32);
            -nominal..=nominal
        }
        _ => return Ok(()),
    };
    within(&signal.name, value, range).map(drop)
}

/// Sets an output to the number that the program wrote: 0.1, and not the REAL nearest to that.
pub fn write(controller: &mut Controller, signal: SignalId, value: f32) {
    let exact = if value.fract() == 0.0 { None } else { value.to_string().parse().ok() };
    controller.write_signal(signal, exact.unwrap_or(value.into()));
}

fn set_output(controller: &mut Controller, id: ChannelId, value: f64) -> Result<(), Fault> {
    check_channel(controller, id)?;
    let (signal, value) = (setup(controller).channels[id.index()].signal, value as f32);
    check_value(controller, signal, value)?;
    if !motion::switching::set_on_arrival(controller, signal, value) {
        write(controller, signal, value);
    }
    Ok(())
}
