//! `dio` and `aio` (manual 3.5 and 3.6). Each physical address is one signal, named after the variables linked to it.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Naming, not_linked, short_name};
use crate::controller::{Controller, Fault};
use crate::dialect::val3::types::Type;
use crate::dialect::val3::values::{Link, Str, string};
use crate::dialect::val3::{errors, library};
use crate::image::{SignalId, SignalKind};
use crate::native::{Native, Ref};

pub(in crate::dialect::val3) const NATIVES: &[Native] =
    crate::natives![read_dio, write_dio, dio_get, dio_set, aio_get, aio_set, link_signal, signal_status];

const FIRST_VALVE: &str = "valve1";

#[derive(Clone)]
struct Wire {
    address: String,
    /// The first valve has none until something needs it.
    signal: Option<SignalId>,
    /// Whether the address or the cell says so, and it is not just a guess.
    is_surely_input: bool,
}

#[derive(Clone, Default)]
struct Wiring {
    /// By link, from 1.
    wires: Vec<Wire>,
    by_address: FxHashMap<String, Link>,
}

/// Shared between copies of the state, since it changes only when a library is loaded.
#[derive(Clone, Default)]
struct Wires(Arc<Wiring>);

impl Hash for Wires {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

fn wiring(controller: &mut Controller) -> &mut Wiring {
    Arc::make_mut(&mut controller.part::<Wires>().0)
}

fn wire(controller: &Controller, link: Link) -> Option<&Wire> {
    controller.existing_part::<Wires>()?.0.wires.get(link.index().wrapping_sub(1))
}

pub fn start(controller: &mut Controller) {
    let wiring = wiring(controller);
    wiring.wires.push(Wire { address: FIRST_VALVE.into(), signal: None, is_surely_input: false });
    wiring.by_address.insert(FIRST_VALVE.into(), Link::FIRST_VALVE);
    if library::catalogue(controller).uses_gripper {
        link(controller, Type::Dio, FIRST_VALVE, Naming::default());
    }
}

/// Whether the address is that of an input, where its form tells.
fn is_input_address(address: &str) -> Option<bool> {
    let name = short_name(address).to_ascii_lowercase();
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    if name.starts_with("%i") || ["bin", "fin", "ain", "usrin"].contains(&stem) {
        return Some(true);
    }
    (name.starts_with("%q") || ["bout", "fout", "aout", "valve"].contains(&stem)).then_some(false)
}

/// By the habit of naming outputs `doClamp`, `aoSpeed` or `dOutLamp`.
fn sounds_like_output(name: &str) -> bool {
    let has_prefix = |prefix| name.strip_prefix(prefix).is_some_and(|rest: &str| !rest.starts_with(char::is_lowercase));
    has_prefix("do") || has_prefix("ao") || name.contains("Out")
}

pub(super) fn link(controller: &mut Controller, ty: Type, address: &str, naming: Naming) -> Link {
    // The controller's own boards are written with and without their names.
    let lower = address.to_lowercase().replace('/', "\\");
    let key = ["valveio\\", "fastio\\"].iter().find_map(|board| lower.strip_prefix(board)).unwrap_or(&lower);
    let Wiring { wires, by_address } = wiring(controller);
    let link = *by_address.entry(key.into()).or_insert_with(|| {
        wires.push(Wire { address: address.into(), signal: None, is_surely_input: false });
        Link::from_index(wires.len())
    });

    let qualified = format!("{}:{}", naming.library, naming.name);
    let own_names = [naming.name, &qualified].into_iter().filter(|_| !naming.name.is_empty());
    let names: Vec<&str> = own_names.chain([if key == lower { address } else { short_name(address) }]).collect();
    let signal = wire(controller, link).and_then(|wire| wire.signal).unwrap_or_else(|| {
        let (signal, is_surely_input) = declare(controller, ty, &names, is_input_address(address), naming);
        wiring(controller).wires[link.index() - 1] =
            Wire { address: address.into(), signal: Some(signal), is_surely_input };
        signal
    });
    names.iter().for_each(|name| controller.add_signal_name(signal, name));
    link
}

/// Takes the cell's signal of one of these names, or else makes one under the first name that is free.
fn declare(
    controller: &mut Controller,
    ty: Type,
    names: &[&str],
    is_input: Option<bool>,
    naming: Naming,
) -> (SignalId, bool) {
    let in_cell = |name: &&&str| controller.cell.signals.keys().any(|known| known.eq_ignore_ascii_case(name));
    let mut declared = names.iter().filter(in_cell).filter_map(|name| controller.find_signal(name));
    let wires = controller.existing_part::<Wires>().map_or(&[][..], |wires| &wires.0.wires);
    if let Some(signal) = declared.find(|&signal| wires.iter().all(|wire| wire.signal != Some(signal))) {
        return (signal, controller.signal(signal).kind.is_input());
    }
    let kind = match (ty, is_input.unwrap_or(!naming.is_output && !sounds_like_output(naming.name))) {
        (Type::Dio, true) => SignalKind::Di,
        (Type::Dio, false) => SignalKind::Do,
        (_, true) => SignalKind::Ai,
        (_, false) => SignalKind::Ao,
    };
    let name = names.iter().find(|name| controller.find_signal(name).is_none()).or(names.last());
    (controller.declare_signal(name.copied().unwrap_or_default(), kind), is_input == Some(true))
}

pub(super) fn address_of(controller: &Controller, link: Link) -> String {
    wire(controller, link).map(|wire| wire.address.clone()).unwrap_or_default()
}

pub fn signal_of(controller: &mut Controller, link: Link) -> Result<SignalId, Fault> {
    match wire(controller, link).ok_or_else(|| not_linked("signals"))?.signal {
        Some(signal) => Ok(signal),
        None => {
            let link = self::link(controller, Type::Dio, FIRST_VALVE, Naming::default());
            signal_of(controller, link)
        }
    }
}

/// Whether the address may be one of the two fast inputs. Some addresses are opaque ids.
pub fn may_latch(controller: &Controller, link: Link) -> bool {
    wire(controller, link).is_some_and(|wire| {
        is_input_address(&wire.address).is_none() || short_name(&wire.address).to_ascii_lowercase().starts_with("fin")
    })
}

pub fn aio_get(controller: &mut Controller, link: Link) -> Result<f64, Fault> {
    signal_of(controller, link).map(|signal| controller.read_signal(signal))
}

pub fn aio_set(controller: &mut Controller, link: Link, value: f64) -> Result<f64, Fault> {
    let signal = signal_of(controller, link)?;
    if wire(controller, link).is_some_and(|wire| wire.is_surely_input) {
        return Err(errors::WRITE_TO_INPUT.fault(format!("{} is an input", controller.signal(signal).name)));
    }
    if !value.is_finite() {
        return Err(errors::ARGUMENT.fault(format!("an output cannot be set to {value}")));
    }
    let value = if controller.signal(signal).kind == SignalKind::Go { value.round() } else { value };
    controller.write_signal(signal, value);
    Ok(value)
}

fn read_dio(controller: &mut Controller, link: Link) -> Result<bool, Fault> {
    aio_get(controller, link).map(|value| value != 0.0)
}

pub fn write_dio(controller: &mut Controller, link: Link, state: bool) -> Result<(), Fault> {
    aio_set(controller, link, state.into()).map(drop)
}

fn dio_get(controller: &mut Controller, first: Ref<Link>, length: i64) -> Result<f64, Fault> {
    let links = first.array(length as usize).to_vec();
    links.into_iter().rev().try_fold(0.0, |number, link| Ok(2.0 * number + f64::from(read_dio(controller, link)?)))
}

fn dio_set(controller: &mut Controller, first: Ref<Link>, length: i64, value: f64) -> Result<f64, Fault> {
    for (bit, link) in first.array(length as usize).iter().enumerate() {
        write_dio(controller, link.get(), (value as i64 >> bit.min(63)) & 1 == 1)?;
    }
    dio_get(controller, first, length)
}

fn link_signal(variable: Ref<Link>, source: Link) {
    variable.set(source);
}

fn signal_status(
    controller: &mut Controller,
    link: Link,
    description: Option<Ref<Str>>,
    path: Option<Ref<Str>>,
) -> f64 {
    let signal = signal_of(controller, link).ok();
    description.inspect(|text| text.set(signal.map_or(Str::EMPTY, |signal| string(&controller.signal(signal).name))));
    path.inspect(|text| text.set(string(&address_of(controller, link))));
    if signal.is_some() { 0.0 } else { -1.0 }
}
