//! Working area limits (21.4): a box in world coordinates, and one in joint coordinates.

use taktc_motion::{Joints, MAX_AXES, MoveId};

use super::block::Spot;
use super::{arm, coordinate_count, joints_along, kinematic, kinematics, load, store};
use crate::controller::{Controller, Fault};
use crate::dialect::baps::error::Error;
use crate::dialect::baps::{KinematicId, Space};
use crate::native::{Native, Ref};

pub const NATIVES: &[Native] = crate::natives![set_limit, get_limit, limits_off];

/// What a limit reads as while it is off: the greatest number that WRITE can show.
const NO_LIMIT: f64 = 999_999.0;

fn set_limit(
    controller: &mut Controller,
    id: KinematicId,
    space: Space,
    is_upper: bool,
    point: Ref<f32>,
) -> Result<(), Fault> {
    let limit = load(controller, id, space, point, Joints::ZERO)?;
    kinematic(controller, id).limits[space as usize][usize::from(is_upper)] = Some(limit);
    Ok(())
}

fn get_limit(controller: &mut Controller, id: KinematicId, is_upper: bool, result: Ref<f32>) {
    let off = Joints([if is_upper { NO_LIMIT } else { -NO_LIMIT }; MAX_AXES]);
    let limit = kinematic(controller, id).limits[Space::World as usize][usize::from(is_upper)].unwrap_or(off);
    store(controller, id, Space::World, &limit, result);
}

fn limits_off(controller: &mut Controller, id: KinematicId) {
    kinematic(controller, id).limits = Default::default();
}

/// An arc may leave the box between its three points. `queued` is the block that has just been queued for it.
pub(super) fn check_arc(
    controller: &mut Controller,
    id: KinematicId,
    queued: MoveId,
    start: &Spot,
) -> Result<(), Fault> {
    const PIECES: u32 = 64;
    let has_limits = kinematic(controller, id).limits.iter().flatten().any(Option::is_some);
    // A kinematic that stands outside may come back.
    if !has_limits || check(controller, id, start).is_err() {
        return Ok(());
    }
    (1..PIECES).try_for_each(|piece| {
        let joints = joints_along(controller.arm(arm(id)), queued.at(f64::from(piece) / f64::from(PIECES)));
        let world = kinematic(controller, id).geometry.world(&joints);
        // A SCARA's turn is only known up to whole turns on the way.
        let world = world[..3].iter().chain(&start.world[3..]).copied().collect();
        check(controller, id, &Spot { world, joints })
    })
}

pub(super) fn check(controller: &Controller, id: KinematicId, spot: &Spot) -> Result<(), Fault> {
    const SLACK: f64 = 1e-3;
    for space in [Space::World, Space::Joints] {
        let limits = &kinematics(controller)[id.index()].limits[space as usize];
        for (limit, (name, sign)) in limits.iter().zip([("LIMIT_MIN", -1.0), ("LIMIT_MAX", 1.0)]) {
            let Some(limit) = limit else { continue };
            let (point, mut indexes) = (spot.of(space), 0..coordinate_count(controller, id, space));
            if let Some(index) = indexes.find(|&index| sign * (point[index] - limit[index]) > SLACK) {
                let what = if space == Space::World { "coordinate" } else { "axis" };
                let (value, limit) = (point[index] as f32, limit[index] as f32);
                let message = format!("{what} {} would be {value}, and {name} is {limit}", index + 1);
                return Err(Error::TravelRange
                    .fault(message)
                    .help("move the point, or lift the limits with LIMIT_OFF"));
            }
        }
    }
    Ok(())
}
