//! The signals and cross connections of EIO.cfg.

use super::config::{Configuration, Entry};
use super::{CrossConnection, Signal, SignalKind};
use crate::diagnostic::Diagnostic;

/// The system outputs that are on while a program runs in automatic mode.
const STATES_THAT_HOLD: &[&str] = &[
    "AutoOn",
    "MotorOn",
    "MotOnState",
    "MotorsOn",
    "MotorsOnState",
    "CycleOn",
    "TaskExecuting",
    "RunchOk",
    "RunChainOk",
];
const WIDEST_SIGNAL_BITS: usize = 32;

pub(super) fn signals(configuration: &Configuration, remarks: &mut Vec<Diagnostic>) -> Vec<Signal> {
    let mut signals: Vec<Signal> = Vec::new();
    let mut seen = rustc_hash::FxHashSet::default();
    for entry in configuration.section("EIO_SIGNAL") {
        match signal(entry) {
            Ok(signal) if seen.insert(signal.name.to_lowercase()) => signals.push(signal),
            Ok(_) => {}
            Err(fault) => remarks.push(*fault),
        }
    }
    for output in configuration.section("SYSSIG_OUT") {
        if STATES_THAT_HOLD.iter().any(|state| output.has("Status", state)) {
            signals
                .iter_mut()
                .filter(|signal| output.has("Signal", &signal.name))
                .for_each(|signal| signal.default = 1.0);
        }
    }
    signals
}

fn signal(entry: &Entry) -> Result<Signal, Box<Diagnostic>> {
    let name = entry.get("Name").ok_or_else(|| entry.fault("this signal has no name", "add `-Name \"...\"`"))?;
    let kind = match entry.get("SignalType").or(entry.get("Type")).unwrap_or_default().to_uppercase().as_str() {
        "DI" => SignalKind::Di,
        "DO" => SignalKind::Do,
        "AI" => SignalKind::Ai,
        "AO" => SignalKind::Ao,
        "GI" => SignalKind::Gi,
        "GO" => SignalKind::Go,
        _ => {
            let help = "give `-SignalType` as \"DI\", \"DO\", \"AI\", \"AO\", \"GI\" or \"GO\"";
            return Err(entry.fault(format!("the signal `{name}` has no known type"), help).into());
        }
    };
    let default = entry.get("Default").unwrap_or("0").parse().ok().filter(|value: &f64| value.is_finite());
    let default = default
        .ok_or_else(|| entry.fault(format!("the default of `{name}` is not a number"), "write it as `-Default 1`"))?;
    let wiring = match (entry.get("Device").or(entry.get("Unit")), entry.get("DeviceMap").or(entry.get("UnitMap"))) {
        (Some(device), Some(map)) if !map.is_empty() => {
            let help = "a map is up to 32 bits, such as \"3\", \"0-7\" or \"8-15,0-7\"";
            let bits = bits(map).ok_or_else(|| entry.fault(format!("the map of `{name}` is not valid"), help))?;
            Some((device.to_lowercase(), bits))
        }
        _ => None,
    };
    Ok(Signal { name: name.into(), kind, default, wiring, span: entry.span })
}

fn bits(map: &str) -> Option<Vec<u32>> {
    let mut bits = Vec::new();
    for part in map.split(',') {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        let (first, last): (u32, u32) = (first.trim().parse().ok()?, last.trim().parse().ok()?);
        if bits.len() + first.abs_diff(last) as usize >= WIDEST_SIGNAL_BITS {
            return None;
        }
        if first <= last { bits.extend(first..=last) } else { bits.extend((last..=first).rev()) }
    }
    Some(bits)
}

/// A connection that involves a signal which EIO.cfg does not list, such as a safety signal, is left out.
pub(super) fn cross_connections(configuration: &Configuration, signals: &[Signal]) -> Vec<CrossConnection> {
    let known =
        |name: &str| signals.iter().find(|signal| signal.name.eq_ignore_ascii_case(name)).map(|signal| &signal.name);
    let connection = |entry: &Entry| {
        let mut condition = String::new();
        for number in 1..=5 {
            let Some(actor) = entry.get(&format!("Act{number}")).filter(|actor| !actor.is_empty()) else { break };
            let level = u8::from(!entry.flag(&format!("Act{number}_invert")));
            let term = format!("{} = {level}", known(actor)?);
            // The controller combines the actors from left to right, with no precedence.
            condition = match number {
                1 => term,
                _ if entry.has(&format!("Oper{}", number - 1), "OR") => format!("({condition}) || {term}"),
                _ => format!("({condition}) && {term}"),
            };
        }
        let result = known(entry.get("Res")?)?.clone();
        (!condition.is_empty()).then_some(CrossConnection { result, condition, span: entry.span })
    };
    configuration.section("EIO_CROSS").filter_map(connection).collect()
}
