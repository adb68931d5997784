//! What raises an interrupt: a timer, a signal, a persistent or the event log.

use std::time::Duration;

use super::interrupts::{Interrupts, LogEntry, Repetition, order, raise, raise_with};
use super::{PerTask, of_task};
use crate::controller::{Controller, Fault, TaskId, TimerAction};
use crate::dialect::rapid::error::ERR_ARGVALERR;
use crate::dialect::rapid::types::{Any, Signal, Str};
use crate::image::SignalId;
use crate::native::{Address, Native, Ref};
use crate::time::span;

pub const NATIVES: &[Native] = crate::natives![
    order_timer,
    order_on_signal,
    order_on_level,
    order_on_persistent,
    order_on_event,
    test_persistents
];

const SHORTEST_PERIOD_S: f32 = 0.001;
/// `PROGRAM_ERR`
pub const PROGRAM_DOMAIN: i32 = 4;

/// `errtype`
#[derive(Clone, Copy)]
pub enum EventType {
    State = 1,
    Warning = 2,
    Error = 3,
}

#[derive(Clone, Hash)]
pub(super) enum Trigger {
    Timer(Duration),
    /// With the value that it must get, or `None` for any change.
    Signal(SignalId, Option<bool>),
    Level(SignalId, Level),
    /// With the bytes that it had when it was last tested.
    Persistent(Address, Vec<u8>),
    /// Zero stands for any domain and any type.
    Event {
        domain: i32,
        number: Option<i32>,
        kind: i32,
    },
}

/// The condition on an analog signal. Its numbers are the bits of an `f32`.
#[derive(Clone, Copy, Hash)]
pub(super) struct Level {
    /// `aiotrigg`
    condition: i32,
    high: u32,
    low: u32,
    delta: u32,
    only_up: bool,
    only_down: bool,
    /// The value at the last interrupt.
    reference: u32,
}

impl Level {
    fn holds(&self, value: f32) -> bool {
        let (above_high, below_high) = (value > f32::from_bits(self.high), value < f32::from_bits(self.high));
        let (above_low, below_low) = (value > f32::from_bits(self.low), value < f32::from_bits(self.low));
        [above_high, below_high, above_low, below_low, above_low && below_high, above_high || below_low, true]
            [self.condition as usize - 1]
    }

    fn fires(&mut self, value: f32) -> bool {
        let change = value - f32::from_bits(self.reference);
        let is_far_enough = change.abs() >= f32::from_bits(self.delta);
        let fires =
            self.holds(value) && is_far_enough && !(self.only_up && change < 0.0 || self.only_down && change > 0.0);
        if is_far_enough {
            self.reference = value.to_bits();
        }
        fires
    }
}

fn repetition(is_single: bool, is_safe: bool) -> Repetition {
    match (is_single, is_safe) {
        (_, true) => Repetition::SingleSafe,
        (true, _) => Repetition::Single,
        _ => Repetition::Cyclic,
    }
}

/// Raises each interrupt of each task whose trigger says so.
fn raise_where(controller: &mut Controller, entry: Option<LogEntry>, mut fires: impl FnMut(&mut Trigger) -> bool) {
    if controller.existing_part::<PerTask<Interrupts>>().is_none() {
        return;
    }
    let mut due = Vec::new();
    for (task, interrupts) in controller.part::<PerTask<Interrupts>>().0.iter_mut().enumerate() {
        let triggers = interrupts
            .all
            .iter_mut()
            .zip(1..)
            .filter_map(|(it, number)| Some((it.as_mut()?.trigger.as_mut()?, number)));
        due.extend(
            triggers.filter_map(|(trigger, number)| fires(trigger).then_some((TaskId::from_index(task), number))),
        );
    }
    due.into_iter().for_each(|(task, number)| raise_with(controller, task, number, entry.map(Box::new)));
}

/// The argument has the task above the interrupt's number.
static TICK: TimerAction = |controller, argument| {
    let (task, number) = (TaskId((argument >> 32) as u32), argument as i32);
    if let Some(interrupt) =
        of_task::<Interrupts>(controller, task).get(number).filter(|it| it.repetition == Repetition::Cyclic)
        && let Some(Trigger::Timer(period)) = interrupt.trigger
        && controller.live_tasks().contains(&task)
    {
        controller.schedule(controller.now() + period, TICK, argument);
    }
    raise(controller, task, number);
};

fn timer_key(task: TaskId, number: i32) -> u64 {
    u64::from(task.0) << 32 | number as u64
}

pub(super) fn cancel_timer(controller: &mut Controller, task: TaskId, number: i32) {
    controller.cancel(TICK, timer_key(task, number));
}

fn order_timer(
    controller: &mut Controller,
    is_single: bool,
    is_safe: bool,
    seconds: f32,
    number: Ref<f32>,
) -> Result<(), Fault> {
    let (number, repetition) = (number.get() as i32, repetition(is_single, is_safe));
    let shortest = if repetition == Repetition::Cyclic { SHORTEST_PERIOD_S } else { 0.0 };
    if !(shortest..f32::INFINITY).contains(&seconds) {
        return Err(ERR_ARGVALERR.fault(format!("the time is {seconds} s, and must be at least {shortest} s")));
    }
    let period = span(super::waits::as_written(seconds));
    order(controller, number, Trigger::Timer(period), repetition)?;
    controller.schedule(controller.now() + period, TICK, timer_key(controller.current_task(), number));
    Ok(())
}

/// `value` is `low`, `high` or `edge`.
fn order_on_signal(
    controller: &mut Controller,
    is_single: bool,
    is_safe: bool,
    signal: Ref<Any>,
    value: i32,
    number: i32,
) -> Result<(), Fault> {
    if !(0..=2).contains(&value) {
        return Err(ERR_ARGVALERR.fault(format!("the value is {value}, and must be 0, 1 or 2 (low, high or edge)")));
    }
    let trigger = Trigger::Signal(signal.get().address.get::<Signal>().id()?, (value < 2).then_some(value == 1));
    order(controller, number, trigger, repetition(is_single, is_safe))
}

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct LevelOrder {
    condition: f32,
    high: f32,
    low: f32,
    delta: f32,
    only_up: u8,
    only_down: u8,
    padding: [u8; 2],
}

/// A condition that holds already raises the interrupt at once.
fn order_on_level(
    controller: &mut Controller,
    is_single: bool,
    is_safe: bool,
    signal: Ref<Any>,
    wanted: Ref<LevelOrder>,
    number: i32,
) -> Result<(), Fault> {
    let (signal, wanted) = (signal.get().address.get::<Signal>().id()?, wanted.get());
    if !(1.0..=7.0).contains(&wanted.condition) {
        return Err(ERR_ARGVALERR.fault("the condition must be one of the AIO_ constants"));
    }
    let value = controller.read_signal(signal) as f32;
    let [high, low, delta, reference] = [wanted.high, wanted.low, wanted.delta, value].map(f32::to_bits);
    let (only_up, only_down) = (wanted.only_up != 0, wanted.only_down != 0);
    let level = Level { condition: wanted.condition as i32, high, low, delta, only_up, only_down, reference };
    order(controller, number, Trigger::Level(signal, level), repetition(is_single, is_safe))?;
    if level.holds(value) {
        raise(controller, controller.current_task(), number);
    }
    Ok(())
}

pub fn on_signal(controller: &mut Controller, changed: SignalId, _before: f64) {
    let value = controller.signal_value(changed);
    raise_where(controller, None, |trigger| match trigger {
        Trigger::Signal(signal, wanted) => *signal == changed && wanted.is_none_or(|wanted| wanted == (value != 0.0)),
        Trigger::Level(signal, level) => *signal == changed && level.fires(value as f32),
        _ => false,
    });
}

fn order_on_persistent(
    controller: &mut Controller,
    is_single: bool,
    is_safe: bool,
    data: Ref<Any>,
    number: Ref<f32>,
) -> Result<(), Fault> {
    let data = data.get();
    let trigger = Trigger::Persistent(data.address, data.address.array(data.size(controller)).to_vec());
    order(controller, number.get() as i32, trigger, repetition(is_single, is_safe))
}

/// Called after whatever may have changed a persistent.
pub fn test_persistents(controller: &mut Controller) {
    raise_where(controller, None, |trigger| match trigger {
        Trigger::Persistent(address, last) => {
            let now = address.array(last.len()).to_vec();
            std::mem::replace(last, now) != *last
        }
        _ => false,
    });
}

fn order_on_event(
    controller: &mut Controller,
    domain: i32,
    id: Option<Ref<f32>>,
    kind: i32,
    number: Ref<f32>,
) -> Result<(), Fault> {
    let trigger = Trigger::Event { domain, number: id.map(|id| id.get() as i32), kind };
    order(controller, number.get() as i32, trigger, Repetition::Cyclic)
}

/// Tells `IError` of a new entry in the event log.
pub fn announce_event(controller: &mut Controller, domain: i32, number: i32, kind: EventType, texts: &[Str]) {
    let mut entry = LogEntry { domain, number, kind: kind as i32, ..LogEntry::default() };
    entry.texts.iter_mut().zip(texts).for_each(|(place, text)| *place = *text);
    raise_where(controller, Some(entry), |trigger| match *trigger {
        Trigger::Event { domain, number, kind } => {
            [0, entry.domain].contains(&domain)
                && number.is_none_or(|it| it == entry.number)
                && [0, entry.kind].contains(&kind)
        }
        _ => false,
    });
}
