//! What happens at a place on the path: `TriggIO` and its kin, `MoveLDO`, `MoveLSync`.

use bytemuck::{Pod, Zeroable};
use taktc_motion::MoveId;

use super::unit::UnitId;
use crate::arm::PathEvent;
use crate::controller::{Controller, Fault, TaskId, TimerAction};
use crate::dialect::rapid::types::{Signal, Str};
use crate::dialect::rapid::{error, kernel};
use crate::image::SignalId;
use crate::native::{Native, Ref};

pub const NATIVES: &[Native] = crate::natives![
    place_trigger,
    aim_trigger_at_signal,
    aim_trigger_at_interrupt,
    is_trigger_defined,
    copy_trigger,
    reset_trigger,
    attach_trigger,
    sync_procedure,
    next_synced_procedure,
];

const SETS_SIGNAL: u16 = 1;
const INTERRUPTS: u16 = 2;

/// RAPID's `triggdata`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Trigger {
    /// Zero until it is defined.
    kind: u16,
    from_start: u16,
    /// Before the target, or after the start.
    distance_mm: f32,
    /// How much earlier than that it fires.
    lead: f32,
    /// The signal's or the interrupt's number.
    subject: u32,
    value: f64,
    /// A persistent flag that suppresses it, as an offset into the program's data; or zero.
    inhibit: u64,
}

fn place_trigger(
    controller: &mut Controller,
    trigger: Ref<Trigger>,
    distance_mm: f32,
    from_start: bool,
    lead: f32,
    inhibit: Option<Ref<u8>>,
) -> Result<(), Fault> {
    if !(0.0..f32::INFINITY).contains(&distance_mm) || !lead.is_finite() {
        return Err(
            error::ERR_ARGVALERR.fault("the distance of a trigger must not be negative, and its time must be a number")
        );
    }
    let inhibit = inhibit.map_or(0, |flag| flag.address().to_bits() - controller.memory.base().to_bits());
    trigger.set(Trigger { from_start: from_start.into(), distance_mm, lead, inhibit, ..Trigger::zeroed() });
    Ok(())
}

fn aim_trigger_at_signal(trigger: Ref<Trigger>, signal: Ref<Signal>, value: f64) -> Result<(), Fault> {
    let subject = signal.get().id()?.0;
    trigger.set(Trigger { kind: SETS_SIGNAL, subject, value, ..trigger.get() });
    Ok(())
}

fn aim_trigger_at_interrupt(controller: &mut Controller, trigger: Ref<Trigger>, number: i32) -> Result<(), Fault> {
    kernel::interrupts::order_from_elsewhere(controller, number)?;
    trigger.set(Trigger { kind: INTERRUPTS, subject: number as u32, ..trigger.get() });
    Ok(())
}

fn is_trigger_defined(trigger: Ref<Trigger>) -> bool {
    trigger.get().kind != 0
}

fn copy_trigger(from: Ref<Trigger>, to: Ref<Trigger>) {
    to.set(from.get());
}

fn reset_trigger(trigger: Ref<Trigger>) {
    trigger.set(Trigger::zeroed());
}

/// The argument has the signal above the bits of its value: a `num`, or a whole number for a group.
static SET_ANALOG: TimerAction = |controller, argument| {
    controller.write_signal(SignalId((argument >> 32) as u32), f32::from_bits(argument as u32).into());
};
static SET_WHOLE: TimerAction =
    |controller, argument| controller.write_signal(SignalId((argument >> 32) as u32), f64::from(argument as u32));
/// The argument has the task above the interrupt's number.
static INTERRUPT: TimerAction =
    |controller, argument| kernel::interrupts::raise(controller, TaskId((argument >> 32) as u32), argument as i32);

/// Puts a trigger on the move that was just queued. One that is not defined is passed over, as in an array of them.
fn attach_trigger(controller: &mut Controller, trigger: Option<Ref<Trigger>>) -> Result<(), Fault> {
    let Some(trigger) = trigger.map(Ref::get).filter(|trigger| trigger.kind != 0) else { return Ok(()) };
    if trigger.inhibit != 0 && controller.memory.base().offset(trigger.inhibit as usize).get::<u8>() != 0 {
        return Ok(());
    }
    let pack = |high: u32, low: u32| u64::from(high) << 32 | u64::from(low);
    let (action, argument) = match trigger.kind {
        INTERRUPTS => (INTERRUPT, pack(controller.current_task().0, trigger.subject)),
        _ if f64::from(trigger.value as u32) == trigger.value => {
            (SET_WHOLE, pack(trigger.subject, trigger.value as u32))
        }
        _ => (SET_ANALOG, pack(trigger.subject, (trigger.value as f32).to_bits())),
    };
    let arm = UnitId::own(controller)?.arm(controller);
    let planner = controller.arm(arm);
    let (last, length_mm) = (MoveId(planner.next_id().0.saturating_sub(1)), planner.last_move_size().0);
    let part = if trigger.distance_mm > 0.0 { (f64::from(trigger.distance_mm) / length_mm).min(1.0) } else { 0.0 };
    let place = last.at(if trigger.from_start != 0 { part } else { 1.0 - part });
    controller.add_path_event(arm, PathEvent { place, lead: trigger.lead.into(), action, argument });
    Ok(())
}

fn sync_procedure(controller: &mut Controller, name: Ref<Str>) -> Result<(), Fault> {
    UnitId::own(controller)?.get(controller).synced.push_back(name.get());
    Ok(())
}

/// An empty name if the path was cleared meanwhile.
fn next_synced_procedure(controller: &mut Controller, result: Ref<Str>) -> Result<(), Fault> {
    result.set(UnitId::own(controller)?.get(controller).synced.pop_front().unwrap_or(Str::zeroed()));
    Ok(())
}
