//! POS and its like, WC and JC, and special function 27.

use taktc_motion::Joints;

use super::block::Spot;
use super::{arm, coordinate_count, kinematic, kinematics, load, refusal, store};
use crate::controller::{Controller, Fault};
use crate::data::Place;
use crate::dialect::baps::error::Error;
use crate::dialect::baps::{KinematicId, Space, setup};
use crate::native::{Native, Ref};

pub const NATIVES: &[Native] = crate::natives![position, measured_position, transform, main_area];

/// In millimetres or degrees.
const IN_POSITION: f64 = 0.1;

/// Where the axes are, with what a belt has added.
pub(super) fn actual_joints(controller: &mut Controller, id: KinematicId) -> Joints {
    let planned = controller.read_joints(arm(id));
    if kinematic(controller, id).belt.is_none() {
        return planned;
    }
    let now = controller.read_clock().seconds();
    controller.arms()[id.index()].joints_at(now)
}

/// Where a belt has taken the axes, if they can be there.
pub fn carried_joints(controller: &mut Controller, id: KinematicId) -> Result<Joints, Fault> {
    let now = controller.arm(arm(id)).now();
    controller.arms()[id.index()].drifted_joints(now).map_err(|error| {
        let fault = refusal(controller, id, error);
        let message = format!("the belt has taken the kinematic too far: {}", fault.message);
        Fault { message, ..fault }.help("end the synchronization earlier, or slow the belt down")
    })
}

/// POS is as seen from the belt that the kinematic follows, so that a movement to it keeps the arm in its place there.
fn position(controller: &mut Controller, id: KinematicId, space: Space, result: Ref<f32>) {
    let values = match space {
        Space::Joints => actual_joints(controller, id),
        Space::World => {
            let joints = controller.read_joints(arm(id));
            kinematic(controller, id).geometry.world(&joints)
        }
    };
    store(controller, id, space, &values, result);
}

fn measured_position(controller: &mut Controller, id: KinematicId, result: Ref<f32>) {
    let joints = kinematic(controller, id).measured.unwrap_or_else(|| actual_joints(controller, id));
    store(controller, id, Space::Joints, &joints, result);
}

/// The main area (8.5) is that of the posture in which the robot starts.
fn transform(
    controller: &mut Controller,
    id: KinematicId,
    from: Space,
    point: Ref<f32>,
    result: Ref<f32>,
) -> Result<(), Fault> {
    let geometry = &kinematics(controller)[id.index()].geometry;
    let home = Spot::at_joints(geometry, geometry.robot.home);
    let point = load(controller, id, from, point, home.of(from))?;
    let spot = Spot::new(geometry, from, point, &home.joints).map_err(|error| refusal(controller, id, error))?;
    store(controller, id, from.other(), &spot.of(from.other()), result);
    Ok(())
}

/// The kinematic that special functions know by this number.
pub(super) fn numbered(controller: &Controller, number: i32) -> Option<KinematicId> {
    let index = setup(controller).kinematics.iter().position(|known| u32::try_from(number) == Ok(known.number));
    index.map(KinematicId::from_index)
}

fn main_area(controller: &mut Controller, number: i32) -> Result<(), Fault> {
    let missing = || Error::InvalidValue.fault(format!("there is no kinematic {number}")).help("see ;;KINEMATICS");
    let id = numbered(controller, number).ok_or_else(missing)?;
    kinematic(controller, id).geometry.heading_deg = 0.0;
    Ok(())
}

pub fn is_at(controller: &Controller, place: &Place) -> Option<bool> {
    let &(_, id, space) = setup(controller).point_types.iter().find(|(ty, ..)| *ty == place.ty)?;
    let joints = controller.arm_station(arm(id));
    let actual =
        if space == Space::World { kinematics(controller)[id.index()].geometry.world(&joints) } else { joints };
    let point = place.address(controller.memory.base())?.array::<f32>(coordinate_count(controller, id, space));
    Some(
        point.iter().zip(actual.iter()).all(|(wanted, actual)| (f64::from(wanted.get()) - actual).abs() <= IN_POSITION),
    )
}
