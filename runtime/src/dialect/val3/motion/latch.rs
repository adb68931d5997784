//! Catching the arm's position on the rising edge of a fast input (manual 9.2.3).

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};

use super::{ARM, alter, position};
use crate::controller::{Controller, Fault};
use crate::dialect::val3::errors;
use crate::dialect::val3::io::signals;
use crate::dialect::val3::values::{Joint, Link};
use crate::image::SignalId;
use crate::native::{Native, Ref};

pub(in crate::dialect::val3) const NATIVES: &[Native] =
    crate::natives![set_latch, get_latch, enable_continuous_latch, disable_continuous_latch, get_continuous_latch];

/// Further positions are lost until the program has read these.
const BUFFER: usize = 1000;

#[derive(Clone, Default)]
struct Latches {
    armed: Option<SignalId>,
    caught: Option<Joint>,
    continuous: Option<SignalId>,
    /// Each with its time in seconds.
    buffer: VecDeque<(Joint, f64)>,
    lost: u32,
}

impl Hash for Latches {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.armed, self.continuous).hash(hasher);
        self.caught
            .iter()
            .chain(self.buffer.iter().map(|caught| &caught.0))
            .for_each(|joint| hasher.write(bytemuck::bytes_of(joint)));
    }
}

pub(super) fn on_signal(controller: &mut Controller, signal: SignalId, before: f64) {
    let is_watched = |latches: &Latches| [latches.armed, latches.continuous].contains(&Some(signal));
    if before != 0.0 || !controller.existing_part().is_some_and(is_watched) {
        return;
    }
    let nominal = controller.arm(ARM).joints();
    let (joint, now) = (position::joint(controller, &alter::altered(controller, nominal)), controller.now());
    let latches = controller.part::<Latches>();
    if latches.armed.take_if(|armed| *armed == signal).is_some() {
        latches.caught = Some(joint);
    }
    match latches.continuous == Some(signal) {
        true if latches.buffer.len() < BUFFER => latches.buffer.push_back((joint, now.seconds())),
        true => latches.lost = latches.lost.saturating_add(1),
        false => {}
    }
}

fn fast_input(controller: &mut Controller, input: Link) -> Result<Option<SignalId>, Fault> {
    let signal = signals::signal_of(controller, input)?;
    if signals::may_latch(controller, input) {
        return Ok(Some(signal));
    }
    let fault = errors::ARGUMENT.fault(format!("{} cannot latch a position", controller.signal(signal).name));
    Err(fault.help("link it to a fast input, `fIn0` or `fIn1`"))
}

fn set_latch(controller: &mut Controller, input: Link) -> Result<(), Fault> {
    let armed = fast_input(controller, input)?;
    let latches = controller.part::<Latches>();
    (latches.armed, latches.caught) = (armed, None);
    Ok(())
}

fn get_latch(controller: &mut Controller, position: Ref<Joint>) -> bool {
    // So that a wait for it can name the input.
    if let Some(signal) = controller.part::<Latches>().armed {
        controller.read_signal(signal);
    }
    controller.part::<Latches>().caught.map(|joint| position.set(joint)).is_some()
}

fn enable_continuous_latch(controller: &mut Controller, input: Link) -> Result<(), Fault> {
    let continuous = fast_input(controller, input)?;
    let latches = controller.part::<Latches>();
    (latches.continuous, latches.buffer, latches.lost) = (continuous, VecDeque::new(), 0);
    Ok(())
}

fn disable_continuous_latch(controller: &mut Controller) {
    controller.part::<Latches>().continuous = None;
}

fn get_continuous_latch(
    controller: &mut Controller,
    positions: Ref<Joint>,
    room: i64,
    lost: Ref<f64>,
    times: Option<Ref<f64>>,
    time_room: i64,
) -> Result<f64, Fault> {
    if times.is_some() && time_room != room {
        return Err(errors::ARGUMENT.fault("the arrays of positions and of times differ in size"));
    }
    let latches = controller.part::<Latches>();
    let count = latches.buffer.len().min(room as usize);
    let (joints, seconds): (Vec<Joint>, Vec<f64>) = latches.buffer.drain(..count).unzip();
    positions.array(count).copy_from(&joints);
    times.inspect(|times| times.array(count).copy_from(&seconds));
    lost.set(lost.get() + f64::from(std::mem::take(&mut latches.lost)));
    Ok(count as f64)
}
