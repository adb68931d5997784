//! What the controller says about itself: versions, profile, language, date and events (manual 4, 8.1 and 12).

use std::collections::VecDeque;

use crate::controller::{Controller, Fault};
use crate::dialect::val3::catalogue::ModuleId;
use crate::dialect::val3::numbers::whole;
use crate::dialect::val3::values::{Str, string, text};
use crate::dialect::val3::{errors, library};
use crate::native::{Native, Ref};

pub(in crate::dialect::val3) const NATIVES: &[Native] = crate::natives![
    get_version,
    get_profile,
    set_profile,
    get_language,
    set_language,
    get_date,
    refresh_watchdog,
    safety_fault,
    get_ids,
    get_events,
];

const KEPT_EVENTS: usize = 20;
const LANGUAGES: [&str; 7] = ["english", "francais", "deutsch", "italiano", "espanol", "chinese", "japanese"];

#[derive(Clone, Hash)]
struct Event {
    id: i32,
    is_pop_up: bool,
    severity: i64,
    text: Str,
}

#[derive(Clone, Default, Hash)]
struct System {
    profile: Option<Str>,
    language: Option<Str>,
    events: VecDeque<Event>,
    /// The number of the last event. The first has 1.
    last_event: i64,
}

fn get_version(controller: &mut Controller, component: Ref<Str>, result: Ref<Str>) {
    let version = &library::catalogue(controller).modules[ModuleId::APPLICATION.index()].project.version;
    // Old projects list several: `~VAL3:s5.2.4~Options:s5.2.4`.
    let version = version.split(['~', ':']).find(|part| part.starts_with('s')).unwrap_or("s8");
    let arm = controller.arms().first().map(|arm| arm.planner.robot().name.replacen('-', "_", 1) + "-S1");
    result.set(string(match &*text(component).to_lowercase().replace(' ', "") {
        "system" | "val3" => version,
        "armtype" => arm.as_deref().unwrap_or_default(),
        "armtuning" | "tuning" => "R1",
        "armmounting" | "mounting" => "floor",
        "arms/n" | "armsn" | "controllers/n" | "controllersn" | "configurationversion" | "systemos" => "taktc",
        "alter" => "enabled",
        _ => "",
    }));
}

fn get_profile(controller: &mut Controller, result: Ref<Str>) {
    result.set(controller.part::<System>().profile.unwrap_or(string("default")));
}

fn set_profile(controller: &mut Controller, login: Ref<Str>) -> f64 {
    match login.get().as_bytes() {
        b"" => -1.0,
        b"staubli" => -3.0,
        _ => {
            controller.part::<System>().profile = Some(login.get());
            0.0
        }
    }
}

fn get_language(controller: &mut Controller, result: Ref<Str>) {
    result.set(controller.part::<System>().language.unwrap_or(string(LANGUAGES[0])));
}

fn set_language(controller: &mut Controller, language: Ref<Str>) -> bool {
    let is_known = LANGUAGES.contains(&&*text(language));
    if is_known {
        controller.part::<System>().language = Some(language.get());
    }
    is_known
}

fn get_date(controller: &mut Controller, format: Ref<Str>, result: Ref<Str>) {
    let date = controller.read_clock().date();
    let fields = [
        ("%y", date.year % 100),
        ("%Y", date.year),
        ("%m", date.month),
        ("%d", date.day),
        ("%H", date.hour),
        ("%I", (date.hour + 11) % 12 + 1),
        ("%M", date.minute),
        ("%S", date.second),
    ];
    let format = text(format).replace("%p", if date.hour < 12 { "AM" } else { "PM" });
    result.set(string(&fields.iter().fold(format, |text, (key, value)| text.replace(key, &format!("{value:02}")))));
}

/// The watchdog exists only for a controller that is configured with one.
fn refresh_watchdog(controller: &mut Controller) -> Result<bool, Fault> {
    let Some(period) = library::catalogue(controller).watchdog_s else {
        let fault = errors::NO_WATCHDOG.fault("the controller has no watchdog");
        return Err(fault.help("set `val3WatchdogPeriod` in the controller's usr/configs/cell.cfx"));
    };
    let key = library::symbol_address(controller, library::catalogue(controller).roots[0]).to_bits();
    let elapsed = controller.read_stopwatch(key).as_secs_f64();
    controller.reset_stopwatch(key);
    controller.start_stopwatch(key);
    if elapsed > period {
        controller.note("the watchdog was refreshed too late, which stops a real arm");
    }
    Ok(elapsed > 0.0 && elapsed <= period)
}

fn safety_fault(message: Ref<Str>) -> f64 {
    message.set(Str::EMPTY);
    0.0
}

fn log(controller: &mut Controller, event: Event) {
    if library::catalogue(controller).reads_events {
        let system = controller.part::<System>();
        system.events.truncate(KEPT_EVENTS - 1);
        system.events.push_front(event);
        system.last_event += 1;
    }
}

pub(super) fn log_message(controller: &mut Controller, message: Ref<Str>, severity: f64, is_pop_up: bool) {
    log(controller, Event { id: 1, is_pop_up, severity: whole(severity).clamp(1, 4), text: message.get() });
}

pub fn log_error(controller: &mut Controller, code: i32, text: &str) {
    log(controller, Event { id: code, is_pop_up: false, severity: 3, text: string(text) });
}

fn get_ids(controller: &mut Controller, ids: Ref<f64>, length: i64) {
    let mut events = controller.part::<System>().events.iter();
    ids.array(length as usize)
        .iter()
        .take(KEPT_EVENTS)
        .for_each(|id| id.set(events.next().map_or(0, |event| event.id).into()));
}

#[expect(clippy::too_many_arguments, reason = "they are the instruction's")]
fn get_events(
    controller: &mut Controller,
    first: Ref<f64>,
    ids: Ref<f64>,
    id_count: i64,
    types: Ref<f64>,
    type_count: i64,
    texts: Ref<Str>,
    text_count: i64,
    severities: Option<Ref<f64>>,
    severity_count: i64,
) -> f64 {
    let System { events, last_event, .. } = controller.part();
    let from = whole(first.get()).max(*last_event + 1 - events.len() as i64);
    if from > *last_event {
        return *last_event as f64;
    }
    let room = [id_count, type_count, text_count, severities.map_or(i64::MAX, |_| severity_count)];
    let count = room.into_iter().fold(*last_event + 1 - from, i64::min) as usize;
    let read: Vec<&Event> = events.iter().take((*last_event + 1 - from) as usize).rev().take(count).collect();
    let column = |value: fn(&Event) -> f64| read.iter().map(|event| value(event)).collect::<Vec<_>>();
    ids.array(count).copy_from(&column(|event| event.id.into()));
    types.array(count).copy_from(&column(|event| if event.is_pop_up { 0.0 } else { 2.0 }));
    severities.inspect(|severities| severities.array(count).copy_from(&column(|event| event.severity as f64)));
    texts.array(count).iter().zip(&read).for_each(|(text, event)| text.set(event.text));
    first.set(from as f64);
    (from + count as i64 - 1) as f64
}
