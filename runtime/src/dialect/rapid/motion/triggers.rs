//! What happens at a place on the path: `TriggIO` and its kin, `MoveLDO`, `MoveLSync`.

use bytemuck::{Pod, Zeroable};
use taktc_motion::MoveId;

use super::analog::{self, Course};
use super::unit::UnitId;
use crate::arm::PathEvent;
use crate::controller::{Controller, Fault, TaskId, TimerAction};
use crate::dialect::rapid::library::Relation;
use crate::dialect::rapid::library::signals::{named_signal, signal_argument};
use crate::dialect::rapid::types::{Any, Signal, Str};
use crate::dialect::rapid::{error, kernel};
use crate::image::{SignalId, SignalKind};
use crate::native::{Native, Ref};

pub const NATIVES: &[Native] = crate::natives![
    place_trigger,
    aim_trigger_at_signal,
    aim_trigger_at_name,
    aim_trigger_at_interrupt,
    aim_trigger_at_check,
    make_trigger_ramp,
    make_trigger_follow_speed,
    is_trigger_defined,
    copy_trigger,
    reset_trigger,
    attach_trigger,
    sync_procedure,
    next_synced_procedure,
];

/// The kinds of triggers. They lie in the program's memory, where not every bit pattern would be an `enum`.
const SETS_SIGNAL: u8 = 1;
const INTERRUPTS: u8 = 2;
const CHECKS: u8 = 3;
const CHECKS_AND_STOPS: u8 = 4;
const RAMPS_BY_DISTANCE: u8 = 5;
const RAMPS_BY_TIME: u8 = 6;
const FOLLOWS_SPEED: u8 = 7;

/// The bits of a `triggmode`: the flag of `\Inhib` counts when it is FALSE; it leaves the output alone.
const INVERTS_FLAG: u8 = 1;
const KEEPS_OUTPUT: u8 = 2;

/// RAPID's `triggdata`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Trigger {
    /// Zero until it is defined.
    kind: u8,
    from_start: u8,
    mode: u8,
    relation: u8,
    /// Before the target, or after the start.
    distance_mm: f32,
    /// How much earlier than that it fires.
    lead: f32,
    ramp_length: f32,
    signal: u32,
    interrupt: i32,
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
    mode: Option<Ref<f32>>,
) -> Result<(), Fault> {
    if !(0.0..f32::INFINITY).contains(&distance_mm) || !lead.is_finite() {
        return Err(
            error::ERR_ARGVALERR.fault("the distance of a trigger must not be negative, and its time must be a number")
        );
    }
    let inhibit = inhibit.map_or(0, |flag| flag.address().to_bits() - controller.memory.base().to_bits());
    let mode = mode.map_or(0, |mode| mode.get() as u8);
    trigger.set(Trigger { from_start: from_start.into(), mode, distance_mm, lead, inhibit, ..Trigger::zeroed() });
    Ok(())
}

fn aim_trigger_at_signal(trigger: Ref<Trigger>, signal: Ref<Signal>, value: f64) -> Result<(), Fault> {
    if !value.is_finite() {
        return Err(error::ERR_ARGVALERR.fault(format!("a trigger cannot set an output to {value}")));
    }
    trigger.set(Trigger { kind: SETS_SIGNAL, signal: signal.get().id()?.0, value, ..trigger.get() });
    Ok(())
}

fn aim_trigger_at_name(
    controller: &mut Controller,
    trigger: Ref<Trigger>,
    name: Ref<Str>,
    value: f64,
) -> Result<(), Fault> {
    let name = controller.decode(name.get().as_bytes());
    let kind = if value == 0.0 || value == 1.0 { SignalKind::Do } else { SignalKind::Ao };
    let signal = named_signal(controller, &name, kind).filter(|&id| !controller.signal(id).kind.is_input());
    let signal = signal.ok_or_else(|| error::ERR_ALIASIO_DEF.fault(format!("there is no output `{name}`")))?;
    trigger.set(Trigger { kind: SETS_SIGNAL, signal: signal.0, value, ..trigger.get() });
    Ok(())
}

fn aim_trigger_at_interrupt(controller: &mut Controller, trigger: Ref<Trigger>, interrupt: i32) -> Result<(), Fault> {
    kernel::interrupts::order_from_elsewhere(controller, interrupt)?;
    trigger.set(Trigger { kind: INTERRUPTS, interrupt, ..trigger.get() });
    Ok(())
}

/// Makes a trigger that interrupts do so only if the signal is not in this relation to the value.
fn aim_trigger_at_check(
    controller: &mut Controller,
    trigger: Ref<Trigger>,
    signal: Ref<Any>,
    relation: f32,
    value: f64,
    stops: bool,
) -> Result<(), Fault> {
    Relation::new(relation)?;
    let signal = signal_argument(controller, signal)?.0.get().id()?.0;
    let kind = if stops { CHECKS_AND_STOPS } else { CHECKS };
    trigger.set(Trigger { kind, signal, relation: relation as u8, value, ..trigger.get() });
    Ok(())
}

fn make_trigger_ramp(trigger: Ref<Trigger>, ramp_length: f32, is_timed: bool) -> Result<(), Fault> {
    if !(0.0..f32::INFINITY).contains(&ramp_length) {
        return Err(error::ERR_ARGVALERR.fault(format!("a ramp cannot have the length {ramp_length}")));
    }
    let kind = if is_timed { RAMPS_BY_TIME } else { RAMPS_BY_DISTANCE };
    trigger.set(Trigger { kind, ramp_length, ..trigger.get() });
    Ok(())
}

fn make_trigger_follow_speed(trigger: Ref<Trigger>) {
    trigger.set(Trigger { kind: FOLLOWS_SPEED, ..trigger.get() });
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

impl Trigger {
    fn is_inhibited(&self, controller: &Controller) -> bool {
        let is_set = || controller.memory.base().offset(self.inhibit as usize).get::<u8>() != 0;
        self.inhibit != 0 && is_set() != (self.mode & INVERTS_FLAG != 0)
    }

    fn fire(&self, controller: &mut Controller, id: UnitId) {
        let (signal, is_inhibited) = (SignalId(self.signal), self.is_inhibited(controller));
        let course = match self.kind {
            INTERRUPTS | CHECKS | CHECKS_AND_STOPS if is_inhibited => return,
            INTERRUPTS | CHECKS | CHECKS_AND_STOPS => return self.interrupt(controller, id),
            _ if is_inhibited && self.mode & KEEPS_OUTPUT != 0 => return,
            _ if is_inhibited => None,
            RAMPS_BY_DISTANCE | RAMPS_BY_TIME => {
                let is_timed = self.kind == RAMPS_BY_TIME;
                Some(Course::Ramp { to: self.value, left: self.ramp_length.into(), is_timed })
            }
            FOLLOWS_SPEED if self.value != 0.0 => {
                Some(Course::Speed { scale: self.value, lead: f64::from(self.lead).max(0.0) })
            }
            _ => None,
        };
        analog::steer(controller, id, signal, course);
        if course.is_none() {
            controller.write_signal(signal, if is_inhibited { 0.0 } else { self.value });
        }
    }

    fn interrupt(&self, controller: &mut Controller, id: UnitId) {
        if self.kind != INTERRUPTS {
            let level = controller.read_signal(SignalId(self.signal));
            if Relation::new(self.relation.into()).is_ok_and(|relation| relation.holds(level, self.value)) {
                return;
            }
        }
        if self.kind == CHECKS_AND_STOPS {
            let arm = id.arm(controller);
            id.get(controller).stopped[0] = true;
            controller.command_arm(arm, |planner| planner.hold(None));
        }
        kernel::interrupts::raise(controller, TaskId::from_index(id.0), self.interrupt);
    }
}

/// The argument has the unit above the index of the armed trigger.
static FIRE: TimerAction = |controller, argument| {
    let id = UnitId((argument >> 32) as usize);
    if let Some(trigger) = id.get(controller).armed.get_mut(argument as u32 as usize).and_then(Option::take) {
        trigger.fire(controller, id);
    }
};

/// Puts a trigger on the move that was just queued. One that is not defined is passed over, as in an array of them.
fn attach_trigger(controller: &mut Controller, trigger: Option<Ref<Trigger>>) -> Result<(), Fault> {
    let Some(trigger) = trigger.map(Ref::get).filter(|trigger| trigger.kind != 0) else { return Ok(()) };
    let id = UnitId::own(controller)?;
    let unit = id.get(controller);
    let index = unit.armed.iter().position(Option::is_none).unwrap_or(unit.armed.len());
    unit.armed.resize(unit.armed.len().max(index + 1), None);
    unit.armed[index] = Some(trigger);

    let arm = unit.arm;
    let planner = controller.arm(arm);
    let (last, length_mm) = (MoveId(planner.next_id().0.saturating_sub(1)), planner.last_move_size().0);
    let part = if trigger.distance_mm > 0.0 { (f64::from(trigger.distance_mm) / length_mm).min(1.0) } else { 0.0 };
    let place = last.at(if trigger.from_start != 0 { part } else { 1.0 - part });
    let argument = (id.0 as u64) << 32 | index as u64;
    controller.add_path_event(arm, PathEvent { place, lead: trigger.lead.into(), action: FIRE, argument });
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
