//! Outputs that are set at a place on the path: by special functions 1 and 2 (16.3), or between two blocks.

use std::hash::{Hash, Hasher};

use taktc_motion::{MoveId, Planner, Progress};

use super::geometry::Geometry;
use super::position::numbered;
use super::{arm, coordinate_count, joints_along, kinematic, open_sequence};
use crate::arm::PathEvent;
use crate::controller::{Controller, Fault, TimerAction};
use crate::dialect::baps::error::Error;
use crate::dialect::baps::{KinematicId, Space, channels, setup};
use crate::image::{SignalId, SiteId};
use crate::native::Native;

pub const NATIVES: &[Native] = crate::natives![switch_on_path];

/// A program that never moves could otherwise pile them up for ever.
const MOST_SWITCHES: usize = 256;

#[derive(Clone, Copy)]
pub struct Switch {
    signal: SignalId,
    value: f32,
    /// Counted from 0.
    coordinate: usize,
    position: f32,
    rate_ms: i32,
    site: SiteId,
}

impl Hash for Switch {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.signal, self.value.to_bits(), self.coordinate, self.position.to_bits(), self.rate_ms).hash(hasher);
    }
}

static SET_OUTPUT: TimerAction =
    |controller, packed| channels::write(controller, SignalId((packed >> 32) as u32), f32::from_bits(packed as u32));

fn event(place: Progress, lead: f64, signal: SignalId, value: f32) -> PathEvent {
    PathEvent { place, lead, action: SET_OUTPUT, argument: u64::from(signal.0) << 32 | u64::from(value.to_bits()) }
}

/// If the program is ahead of the arm, leaves the output until that has caught up, and returns true.
pub fn set_on_arrival(controller: &mut Controller, signal: SignalId, value: f32) -> bool {
    let Some(id) = open_sequence(controller) else { return false };
    let planner = controller.arm(arm(id));
    let (is_ahead, end) = (!planner.is_idle(), planner.next_id().at(0.0));
    if is_ahead {
        controller.add_path_event(arm(id), event(end, 0.0, signal, value));
    }
    is_ahead
}

#[expect(clippy::too_many_arguments, reason = "they are those of the special function")]
fn switch_on_path(
    controller: &mut Controller,
    function: i32,
    channel: i32,
    kinematic_number: i32,
    coordinate: i32,
    position: f32,
    parameter: f32,
    rate_ms: i32,
) -> Result<(), Fault> {
    let refuse = |message: String, help: &str| Error::SwitchProgram.fault(message).help(help);
    let is_meant = Some((function as u32, channel as u32));
    let signal =
        setup(controller).channels.iter().find(|known| known.path_output == is_meant).map(|known| known.signal);
    let channels = "the channels are 1 to 8, and for special function 2 also 201 to 208";
    let signal = signal.ok_or_else(|| refuse(format!("there is no channel {channel}"), channels))?;
    let id = numbered(controller, kinematic_number)
        .ok_or_else(|| refuse(format!("there is no kinematic {kinematic_number}"), "see ;;KINEMATICS"))?;
    if !(1..=coordinate_count(controller, id, Space::World) as i32).contains(&coordinate) {
        return Err(refuse(format!("the kinematic has no coordinate {coordinate}"), "count its coordinates from 1"));
    }
    if rate_ms < 0 {
        return Err(refuse(format!("the rate time is {rate_ms}"), "give it in milliseconds, 0 or more"));
    }
    let value = match (function, channel) {
        (1, _) => f32::from(u8::from(parameter > 0.5)),
        // 16.3.2
        (_, ..=8) => parameter.round() % 256.0,
        _ => parameter,
    };
    if let Err(fault) = channels::check_value(controller, signal, value) {
        return Err(refuse(fault.message, &fault.help.unwrap_or_default()));
    }
    let site = controller.site();
    let switches = &mut kinematic(controller, id).switches;
    if switches.len() == MOST_SWITCHES {
        return Err(refuse(format!("{MOST_SWITCHES} outputs already wait for the next block"), "move the kinematic"));
    }
    switches.push(Switch { signal, value, coordinate: coordinate as usize - 1, position, rate_ms, site });
    Ok(())
}

/// The first place in a move at which the coordinate has the position of the switch.
fn crossing(planner: &Planner, geometry: &Geometry, queued: MoveId, switch: &Switch) -> Option<Progress> {
    const PIECES: u32 = 64;
    let miss = |fraction: f64| {
        let joints = joints_along(planner, queued.at(fraction));
        geometry.world(&joints)[switch.coordinate] - f64::from(switch.position)
    };
    let side = miss(0.0).signum();
    let has_crossed = |fraction: f64| side * miss(fraction) <= 1e-4;
    let mut after = (0..=PIECES).map(|piece| f64::from(piece) / f64::from(PIECES)).find(|&end| has_crossed(end))?;
    let mut before = (after - 1.0 / f64::from(PIECES)).max(0.0);
    for _ in 0..24 {
        let middle = before.midpoint(after);
        if has_crossed(middle) { after = middle } else { before = middle }
    }
    Some(queued.at(after))
}

/// Ties the switches that were ordered to the block that has just been queued.
pub(super) fn arm_switches(
    controller: &mut Controller,
    id: KinematicId,
    queued: MoveId,
    is_ptp: bool,
) -> Result<(), Fault> {
    for switch in std::mem::take(&mut kinematic(controller, id).switches) {
        let (geometry, planner) = (kinematic(controller, id).geometry.clone(), controller.arm(arm(id)));
        let refuse = |message: &str, help: &str| Error::SwitchPosition.fault(message).help(help).at(switch.site);
        let place = crossing(planner, &geometry, queued, &switch).ok_or_else(|| {
            let message =
                format!("coordinate {} is never {} in the next block", switch.coordinate + 1, switch.position);
            refuse(&message, "call the special function just before the block that passes the position")
        })?;
        let lead = f64::from(switch.rate_ms) / 1000.0;
        let output_at = planner.time_of(place) - lead;
        if output_at < planner.time_of(queued.at(0.0)) - 1e-6 {
            return Err(refuse("the output is due before the block begins", "lower the speed or the rate time"));
        }
        let [before, after] = [-1e-6, 1e-6].map(|nudge| planner.path_speed_at(output_at + nudge));
        if !is_ptp && (after - before).abs() > 1e-8 * before.max(after) {
            let help = "move the position, or raise the acceleration";
            return Err(refuse("the output is due while the kinematic speeds up or brakes", help));
        }
        controller.add_path_event(arm(id), event(place, lead, switch.signal, switch.value));
    }
    Ok(())
}
