//! Stopping, clearing, storing and restarting the path, and waiting for the arm.

use taktc_motion::{Move, Planner, Shape, Speed};

use super::unit::UnitId;
use super::watch;
use crate::arm::Until;
use crate::controller::{Controller, Fault};
use crate::dialect::rapid::error;
use crate::native::Native;

pub const NATIVES: &[Native] = crate::natives![
    await_standstill,
    stop_move,
    await_stop,
    start_move,
    reset_stop_move,
    is_stop_move_active,
    clear_path,
    drop_path,
    store_path,
    restore_path,
    path_level,
    refresh_speed,
    speed_override,
];

/// The speed at which the arm returns to a stored path.
const REGAIN_MM_S: f64 = 250.0;

/// Lets the arm of this task finish its path, if it has one, and waits until it stands.
fn await_standstill(controller: &mut Controller) -> bool {
    let Ok(unit) = UnitId::own(controller) else { return true };
    let arm = unit.arm(controller);
    let planner = &controller.arms()[arm.index()].planner;
    if planner.is_idle() {
        return true;
    }
    // Not at once: an event routine or a trap may still bring the next move of a path that is held.
    if !planner.is_held() {
        controller.command_arm(arm, Planner::finish_path);
    }
    controller.await_arm(arm, Until::Still)
}

/// The units that an instruction is for, and whether it comes from another task than their own.
fn addressed(controller: &mut Controller, all: bool) -> Result<impl Iterator<Item = (UnitId, usize)> + use<>, Fault> {
    let (connected, own) = (UnitId::connected(controller)?, UnitId::own(controller).ok());
    let units = UnitId::all(controller).filter(move |&unit| all || unit == connected);
    Ok(units.map(move |unit| (unit, usize::from(own != Some(unit)))))
}

fn stop_move(controller: &mut Controller, all: bool) -> Result<(), Fault> {
    for (id, by) in addressed(controller, all)? {
        let unit = id.get(controller);
        unit.stopped[by] = true;
        let arm = unit.arm;
        controller.command_arm(arm, |planner| planner.hold(None));
    }
    Ok(())
}

/// Whether the arms that were stopped stand.
fn await_stop(controller: &mut Controller) -> bool {
    UnitId::all(controller).all(|unit| {
        let arm = unit.arm(controller);
        !controller.arms()[arm.index()].planner.is_held() || controller.await_arm(arm, Until::Still)
    })
}

/// A stop is lifted only by the kind of task that ordered it.
fn start_move(controller: &mut Controller, all: bool) -> Result<(), Fault> {
    for (id, by) in addressed(controller, all)? {
        id.get(controller).stopped[by] = false;
        resume(controller, id);
    }
    Ok(())
}

fn resume(controller: &mut Controller, id: UnitId) {
    let unit = id.get(controller);
    if unit.stopped == [false; 2] || !unit.stored.is_empty() {
        let arm = unit.arm;
        controller.command_arm(arm, Planner::resume);
        watch::supervise(controller, id);
    }
}

/// Lifts the stop without restarting a path that is left.
fn reset_stop_move(controller: &mut Controller, all: bool) -> Result<(), Fault> {
    for (id, by) in addressed(controller, all)? {
        id.get(controller).stopped[by] = false;
        let arm = id.arm(controller);
        if controller.arm(arm).is_idle() {
            resume(controller, id);
        }
    }
    Ok(())
}

fn is_stop_move_active(controller: &mut Controller, by_own: bool, by_other: bool) -> Result<bool, Fault> {
    let [own, other] = UnitId::connected(controller)?.get(controller).stopped;
    Ok(own && !by_other || other && !by_own)
}

fn clear(controller: &mut Controller, id: UnitId) {
    let unit = id.get(controller);
    (unit.awaited, unit.search) = (None, None);
    unit.synced.clear();
    if unit.stored.is_empty() {
        unit.armed.clear();
    }
    let arm = unit.arm;
    if !controller.arms()[arm.index()].planner.is_idle() {
        controller.clear_path(arm, None);
    }
}

fn clear_path(controller: &mut Controller) -> Result<(), Fault> {
    let id = UnitId::connected(controller)?;
    clear(controller, id);
    Ok(())
}

/// What moving the program pointer does: all paths are lost, and a stop by the task itself is lifted.
fn drop_path(controller: &mut Controller) {
    let Ok(id) = UnitId::own(controller) else { return };
    id.get(controller).stored.clear();
    clear(controller, id);
    let arm = id.arm(controller);
    controller.forget_stored_paths(arm);
    if std::mem::take(&mut id.get(controller).stopped[0]) {
        resume(controller, id);
    }
}

/// Stops the arm, and stores its path once it stands.
fn store_path(controller: &mut Controller, _keeps_sync: bool) -> Result<bool, Fault> {
    let id = UnitId::own(controller)?;
    if !id.get(controller).stored.is_empty() {
        return Err(error::ERR_PATH.fault("a path is stored already").help("call RestoPath first"));
    }
    let arm = id.arm(controller);
    if !controller.arm(arm).is_held() {
        controller.command_arm(arm, |planner| planner.hold(None));
    }
    if !controller.await_arm(arm, Until::Still) {
        return Ok(false);
    }
    controller.store_path(arm);
    let unit = id.get(controller);
    unit.stored.push(unit.awaited.take());
    Ok(true)
}

/// Takes the arm back to where it left the stored path, and makes that the path again.
fn restore_path(controller: &mut Controller) -> Result<bool, Fault> {
    let id = UnitId::own(controller)?;
    let arm = id.arm(controller);
    let Some(place) = controller.stored_joints(arm) else { return Ok(true) };
    controller.command_arm(arm, Planner::resume);
    if controller.arm(arm).end_joints().largest_difference(&place).1 > 1e-9 {
        let back = Move { speed: Speed::path(REGAIN_MM_S), ..Move::new(Shape::Joint(place)) };
        controller.queue_move(arm, &back).map_err(|why| error::ERR_PATHDIST.fault(why.to_string()))?;
    }
    controller.command_arm(arm, Planner::finish_path);
    if !controller.await_arm(arm, Until::Idle) {
        return Ok(false);
    }
    controller.restore_path(arm);
    let unit = id.get(controller);
    unit.awaited = unit.stored.pop().flatten();
    resume(controller, id);
    Ok(true)
}

fn path_level(controller: &mut Controller) -> Result<i32, Fault> {
    Ok(1 + UnitId::connected(controller)?.get(controller).stored.len() as i32)
}

fn refresh_speed(controller: &mut Controller, percent: f32) -> Result<(), Fault> {
    if !(0.0..=100.0).contains(&percent) {
        return Err(error::ERR_SPEED_REFRESH_LIM.fault(format!("the override must be from 0 to 100, not {percent}")));
    }
    let id = UnitId::connected(controller)?;
    let arm = id.arm(controller);
    controller.command_arm(arm, |planner| planner.set_override(f64::from(percent) / 100.0));
    watch::supervise(controller, id);
    Ok(())
}

/// The pendant's override is always 100 %.
fn speed_override(controller: &mut Controller, of_task: bool) -> Result<f64, Fault> {
    let arm = UnitId::connected(controller)?.arm(controller);
    Ok(if of_task { 100.0 * controller.arms()[arm.index()].planner.speed_override() } else { 100.0 })
}
