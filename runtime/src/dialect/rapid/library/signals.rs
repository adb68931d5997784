//! Reading, setting and awaiting signals.

use std::collections::BTreeMap;

use super::literal::Leaf;
use super::number::show;
use super::{Relation, bad_argument, give, read_text, wiring, write_text};
use crate::controller::{Awaited, Controller, Fault, TimerAction, Waited};
use crate::dialect::rapid::error;
use crate::dialect::rapid::setup::Setup;
use crate::dialect::rapid::types::{Any, Signal, Str};
use crate::image::{SignalId, SignalKind};
use crate::native::{Native, Ref};
use crate::time::{Time, span};

pub const NATIVES: &[Native] = crate::natives![
    signal_level,
    any_signal_level,
    group_level,
    set_digital,
    set_analog,
    set_group,
    pulse_do,
    await_level,
    alias_io,
    alias_io_reset,
    valid_io,
    get_signal_origin,
];

const USUAL_PULSE_SECONDS: f32 = 0.2;
const LONGEST_DELAY_SECONDS: f32 = 2000.0;
/// A `num` holds a group of at most 23 bits.
const LARGEST_GROUP_NUM: f64 = 8_388_607.0;
const TYPES: [(&str, SignalKind); 6] = [
    ("signaldi", SignalKind::Di),
    ("signaldo", SignalKind::Do),
    ("signalai", SignalKind::Ai),
    ("signalao", SignalKind::Ao),
    ("signalgi", SignalKind::Gi),
    ("signalgo", SignalKind::Go),
];

pub(super) fn kind_of_type(name: &str) -> Option<SignalKind> {
    TYPES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, kind)| kind)
}

/// The signal data behind an `anytype` argument.
pub(super) fn as_signal(controller: &Controller, data: Any) -> Option<(Ref<Signal>, SignalKind)> {
    let kind = kind_of_type(&controller.image.types[data.ty].name).filter(|_| !data.is_array())?;
    Some((data.address.cast(), kind))
}

pub fn signal_argument(controller: &Controller, data: Ref<Any>) -> Result<(Ref<Signal>, SignalKind), Fault> {
    let name = &controller.image.types[data.get().ty].name;
    as_signal(controller, data.get())
        .ok_or_else(|| error::ERR_ALIASIO_TYPE.fault(format!("{name} is not a signal type")))
}

fn signal_level(controller: &mut Controller, signal: Ref<Signal>) -> Result<f64, Fault> {
    Ok(controller.read_signal(signal.get().id()?))
}

fn any_signal_level(controller: &mut Controller, signal: Ref<Any>) -> Result<f64, Fault> {
    let (signal, _) = signal_argument(controller, signal)?;
    signal_level(controller, signal)
}

fn group_level(controller: &mut Controller, signal: Ref<Signal>) -> Result<f64, Fault> {
    let value = signal_level(controller, signal)?;
    if value > LARGEST_GROUP_NUM {
        let fault = error::ERR_INT_MAXVAL.fault(format!("the group is {value}, which is too large for a num"));
        return Err(fault.help("read it with `GInputDnum` or `GOutputDnum`"));
    }
    Ok(value)
}

/// A value that an output will get. Each output has at most one, and any new order for it cancels that.
#[derive(Clone, Copy, Hash)]
struct Delayed {
    bits: u64,
    ends_pulse: bool,
}

#[derive(Clone, Default, Hash)]
struct Delays(BTreeMap<SignalId, Delayed>);

static END_DELAY: TimerAction = |controller, signal| {
    let signal = SignalId(signal as u32);
    if let Some(delayed) = controller.part::<Delays>().0.remove(&signal) {
        controller.write_signal(signal, f64::from_bits(delayed.bits));
    }
};

fn cancel_delay(controller: &mut Controller, signal: SignalId) -> Option<Delayed> {
    controller.existing_part::<Delays>()?;
    let delayed = controller.part::<Delays>().0.remove(&signal)?;
    controller.cancel(END_DELAY, signal.0.into());
    Some(delayed)
}

fn delay(controller: &mut Controller, signal: SignalId, at: Time, value: f64, ends_pulse: bool) {
    controller.part::<Delays>().0.insert(signal, Delayed { bits: value.to_bits(), ends_pulse });
    controller.schedule(at, END_DELAY, signal.0.into());
}

fn after(controller: &Controller, seconds: f32) -> Result<Time, Fault> {
    if !(0.0..=LONGEST_DELAY_SECONDS).contains(&seconds) {
        let message =
            format!("a delay or pulse is from 0 to {LONGEST_DELAY_SECONDS} s, and this is {}", show(seconds.into()));
        return Err(bad_argument(message));
    }
    // The controller counts these in milliseconds, which also drops the error of single precision.
    Ok(controller.now() + span((f64::from(seconds) * 1e3).round() / 1e3))
}

fn set(controller: &mut Controller, seconds: Option<Ref<f32>>, signal: SignalId, value: f64) -> Result<(), Fault> {
    let at = seconds.map(|seconds| after(controller, seconds.get())).transpose()?;
    cancel_delay(controller, signal);
    match at {
        Some(at) => delay(controller, signal, at, value, false),
        None => controller.write_signal(signal, value),
    }
    Ok(())
}

fn set_digital(
    controller: &mut Controller,
    seconds: Option<Ref<f32>>,
    signal: Ref<Signal>,
    value: f32,
) -> Result<(), Fault> {
    set(controller, seconds, signal.get().id()?, f64::from(value != 0.0))
}

fn set_analog(controller: &mut Controller, signal: Ref<Signal>, value: f32) -> Result<(), Fault> {
    let signal = signal.get().id()?;
    let (lowest, highest) = wiring::limits(controller, signal).unwrap_or((f32::MIN.into(), f32::MAX.into()));
    if !(lowest as f32..=highest as f32).contains(&value) {
        return Err(error::ERR_AO_LIM.fault(out_of_range(controller, signal, lowest, highest, value.into())));
    }
    // By way of its shortest decimal form, so that a cell's condition `= 0.1` sees the 0.1 that was written.
    set(controller, None, signal, value.to_string().parse().unwrap_or(0.0))
}

fn out_of_range(controller: &Controller, signal: SignalId, lowest: f64, highest: f64, value: f64) -> String {
    let name = &controller.signal(signal).name;
    format!("{name} takes values from {} to {}, and not {}", show(lowest), show(highest), show(value))
}

fn set_group(
    controller: &mut Controller,
    seconds: Option<Ref<f32>>,
    signal: Ref<Signal>,
    single: Option<Ref<f32>>,
    double: Option<Ref<f64>>,
) -> Result<(), Fault> {
    let signal = signal.get().id()?;
    let value = single.map(|value| value.get().into()).or(double.map(Ref::get)).unwrap_or(0.0);
    let (lowest, highest) = wiring::limits(controller, signal).unwrap_or((0.0, u32::MAX.into()));
    if !(lowest..=highest).contains(&value) {
        return Err(error::ERR_GO_LIM.fault(out_of_range(controller, signal, lowest, highest, value)));
    }
    set(controller, seconds, signal, value.trunc())
}

fn pulse_do(
    controller: &mut Controller,
    high: bool,
    seconds: Option<Ref<f32>>,
    signal: Ref<Signal>,
) -> Result<(), Fault> {
    let signal = signal.get().id()?;
    let end = after(controller, seconds.map_or(USUAL_PULSE_SECONDS, Ref::get))?;
    // A pulse during a pulse makes it longer.
    let running = cancel_delay(controller, signal).filter(|delayed| delayed.ends_pulse);
    let rest =
        if high { 0.0 } else { running.map_or(controller.signal_value(signal), |pulse| f64::from_bits(pulse.bits)) };
    delay(controller, signal, end, rest, true);
    controller.write_signal(signal, 1.0 - rest);
    Ok(())
}

/// One turn of a wait for a signal.
#[expect(clippy::too_many_arguments, reason = "they are those of the instructions")]
fn await_level(
    controller: &mut Controller,
    signal: Ref<Any>,
    relation: f32,
    value: f64,
    time_flag: Option<Ref<u8>>,
    at_timeout: Option<Ref<f32>>,
    dnum_at_timeout: Option<Ref<f64>>,
    error_number: Option<Ref<f32>>,
) -> Result<bool, Fault> {
    let (signal, kind) = signal_argument(controller, signal)?;
    let (signal, relation) = (signal.get().id()?, Relation::new(relation)?);
    let is_analog = matches!(kind, SignalKind::Ai | SignalKind::Ao);
    let level = controller.read_signal(signal);
    let level = if is_analog { (level as f32).into() } else { level };
    let value = if kind.is_digital() { f64::from(value != 0.0) } else { value };
    let fitting = match relation {
        Relation::Less => value - 1.0,
        Relation::Greater | Relation::Unequal => value + 1.0,
        _ => value,
    };
    let waited = if relation.holds(level, value) {
        Waited::Over
    } else if controller.assume(&[signal]) {
        controller.write_signal(signal, fitting);
        Waited::Over
    } else if relation == Relation::Equal {
        controller.wait_timed(Awaited::Signal(signal, show(value)))
    } else {
        controller.wait_timed(Awaited::Condition(vec![signal]))
    };
    if waited == Waited::TimedOut {
        give(at_timeout, level as f32);
        give(dnum_at_timeout, level);
        give(error_number, error::ERR_WAIT_MAXTIME.number as f32);
        if time_flag.is_none() && error_number.is_none() {
            let message = format!("the time ran out while {} was {}", controller.signal(signal).name, show(level));
            let help = crate::outcome::supply_hint(controller, signal, &show(fitting));
            return Err(error::ERR_WAIT_MAXTIME.fault(message).help(help));
        }
    }
    if waited != Waited::Pending {
        give(time_flag, (waited == Waited::TimedOut).into());
    }
    Ok(waited != Waited::Pending)
}

/// The signal that a program names in a string. Where no signals are configured at all, it is inferred.
pub fn named_signal(controller: &mut Controller, name: &str, kind: SignalKind) -> Option<SignalId> {
    let is_configured = !Setup::of(controller).wiring.signals.is_empty() || !controller.cell.signals.is_empty();
    let is_name = name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    let has_room = controller.signal_ids().count() < wiring::MOST_SIGNALS;
    controller.find_signal(name).or_else(|| {
        (is_name && has_room && !is_configured).then(|| {
            controller.note(format!("the signal `{name}` is declared nowhere, and is inferred from its use"));
            controller.declare_signal(name, kind)
        })
    })
}

fn alias_io(controller: &mut Controller, from: Ref<Any>, to: Ref<Any>) -> Result<(), Fault> {
    let (place, kind) = signal_argument(controller, to)?;
    let signal = match Leaf::of(&controller.image.types, from.get()) {
        Some(Leaf::Text(name)) => {
            let name = read_text(controller, name);
            let help = "add it to EIO.cfg, or to `[signals]` in the cell file";
            let unknown = || error::ERR_ALIASIO_DEF.fault(format!("there is no signal named {name:?}")).help(help);
            named_signal(controller, &name, kind).ok_or_else(unknown)?
        }
        _ => {
            let unconnected = |_| error::ERR_ALIASIO_DEF.fault("the first signal variable stands for no signal");
            signal_argument(controller, from)?.0.get().id().map_err(unconnected)?
        }
    };
    if controller.signal(signal).kind != kind {
        let (name, wanted) = (&controller.signal(signal).name, &controller.image.types[to.get().ty].name);
        return Err(error::ERR_ALIASIO_TYPE.fault(format!("{name} is not a {wanted}")));
    }
    place.set(signal.into());
    Ok(())
}

fn alias_io_reset(controller: &mut Controller, signal: Ref<Any>) -> Result<(), Fault> {
    signal_argument(controller, signal)?.0.set(Signal::NONE);
    Ok(())
}

fn valid_io(controller: &mut Controller, signal: Ref<Any>) -> Result<bool, Fault> {
    Ok(signal_argument(controller, signal)?.0.get() != Signal::NONE)
}

/// Gives the signal's own name, or an empty one if the variable stands for none.
fn get_signal_origin(controller: &mut Controller, signal: Ref<Any>, name: Ref<Str>) -> Result<(), Fault> {
    let signal = signal_argument(controller, signal)?.0.get().id().ok();
    write_text(controller, name, signal.map_or("", |signal| &controller.signal(signal).name))
}
