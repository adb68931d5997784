//! Keeps looking at a moving arm, for the world zones and the analog outputs that follow it.

use std::time::Duration;

use super::unit::UnitId;
use super::{analog, world_zones};
use crate::controller::{Controller, TimerAction};

/// About one step of a controller's path.
const PERIOD: Duration = Duration::from_millis(12);

static ON_TIMER: TimerAction = |controller, unit| {
    let id = UnitId(unit as usize);
    id.get(controller).has_watch_timer = false;
    supervise(controller, id);
};

/// Looks now, and again for as long as anything changes.
pub fn supervise(controller: &mut Controller, id: UnitId) {
    if !id.get(controller).is_watched() {
        return;
    }
    world_zones::look(controller, id);
    let is_ramping = analog::update(controller, id);
    let arm = id.arm(controller);
    let planner = controller.arm(arm);
    let goes_on = is_ramping || planner.still_at() > planner.now();
    if goes_on && !std::mem::replace(&mut id.get(controller).has_watch_timer, true) {
        controller.schedule(controller.now() + PERIOD, ON_TIMER, id.0 as u64);
    }
}
