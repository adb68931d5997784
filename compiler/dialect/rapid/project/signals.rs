//! The signals and cross connections of EIO.cfg.

use taktc_runtime::dialect::rapid::library::wiring::{Actor, CrossConnection, Wired, Wiring};
use taktc_runtime::image::SignalKind;

use super::Signal;
use super::config::{Configuration, Entry};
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

pub(super) fn read(configuration: &Configuration, remarks: &mut Vec<Diagnostic>) -> (Vec<Signal>, Wiring) {
    let (mut signals, mut wiring) = (Vec::new(), Wiring::default());
    let mut seen = rustc_hash::FxHashSet::default();
    for entry in configuration.section("EIO_SIGNAL") {
        match signal(entry) {
            Ok((signal, wired)) if seen.insert(signal.name.to_lowercase()) => {
                signals.push(signal);
                wiring.signals.push(wired);
            }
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
    let connections = configuration.section("EIO_CROSS").filter_map(cross_connection);
    // One that involves a signal which EIO.cfg does not list, such as a safety signal, is left out.
    let is_known = |name: &String| seen.contains(&name.to_lowercase());
    wiring.cross_connections = connections
        .filter(|connection| {
            is_known(&connection.result) && connection.actors.iter().all(|actor| is_known(&actor.signal))
        })
        .collect();
    (signals, wiring)
}

fn signal(entry: &Entry) -> Result<(Signal, Wired), Box<Diagnostic>> {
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
    let device = entry.get("Device").or(entry.get("Unit")).unwrap_or_default().to_lowercase();
    let mut wired = Wired { name: name.into(), device, ..Wired::default() };
    let map = entry.get("DeviceMap").or(entry.get("UnitMap")).filter(|map| !map.is_empty() && !wired.device.is_empty());
    if matches!(kind, SignalKind::Ai | SignalKind::Ao) {
        let limit = |name| entry.get(name).map_or(Some(0.0), |limit| limit.parse::<f64>().ok());
        wired.limits = limit("MinLog").zip(limit("MaxLog")).filter(|(lowest, highest)| lowest < highest);
    } else if let Some(map) = map {
        let help = "a map is up to 32 bits, such as \"3\", \"0-7\" or \"8-15,0-7\"";
        wired.bits = bits(map).ok_or_else(|| entry.fault(format!("the map of `{name}` is not valid"), help))?;
        wired.limits = Some((0.0, ((1_u64 << wired.bits.len()) - 1) as f64));
    }
    Ok((Signal { name: name.into(), kind, default }, wired))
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

fn cross_connection(entry: &Entry) -> Option<CrossConnection> {
    let actor = |number: u8| {
        Some(Actor {
            signal: entry.get(&format!("Act{number}")).filter(|actor| !actor.is_empty())?.into(),
            is_inverted: entry.flag(&format!("Act{number}_invert")),
            is_alternative: entry.has(&format!("Oper{}", number - 1), "OR"),
        })
    };
    let actors: Vec<Actor> = (1..=5).map_while(actor).collect();
    (!actors.is_empty()).then_some(CrossConnection { result: entry.get("Res")?.into(), actors })
}
