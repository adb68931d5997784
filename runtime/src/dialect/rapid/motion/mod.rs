//! RAPID's motion instructions, on the controller's arms. Their declarations are in stdlib/rapid/motion*.sys.
//!
//! Each motion task has one [`Unit`]: its arm, and all the settings that RAPID keeps from one move to the next.

mod analog;
pub(super) mod calibration;
mod choice;
mod data;
pub(super) mod moves;
pub(super) mod path;
pub(super) mod position;
pub(super) mod search;
pub(super) mod settings;
pub(super) mod triggers;
mod unit;
mod watch;
pub(super) mod world_zones;

use taktc_motion::Joints;

pub use self::choice::ConstantTarget;
use self::data::{JointTarget, RobTarget};
use self::unit::Units;
use crate::controller::Controller;
use crate::data::Place;
use crate::launch::Refusal;

/// How near the arm must be for `at(TARGET)`.
const AT_MM: f64 = 1.0;
const AT_DEG: f64 = 0.5;

/// Gives each motion task its arm.
pub fn start(controller: &mut Controller) -> Result<(), Refusal> {
    controller.part::<Units>().0 = choice::units(controller)?;
    controller.watch_signals(search::on_signal);
    Ok(())
}

/// Whether an arm is at a `jointtarget`, or at a `robtarget` with the tool and the work object of its current move.
pub fn is_at(controller: &Controller, place: &Place) -> Option<bool> {
    let address = place.address(controller.memory.base())?;
    let mut units = controller.existing_part::<Units>()?.0.iter();
    match controller.image.types[place.ty].name.to_lowercase().as_str() {
        "jointtarget" => {
            let target = Joints::from_slice(&address.get::<JointTarget>().robax.map(f64::from));
            let is_there = |joints: Joints| Joints::from_slice(&joints[..6]).largest_difference(&target).1 <= AT_DEG;
            Some(units.any(|unit| is_there(controller.arm_station(unit.arm))))
        }
        "robtarget" => {
            let Ok(target) = address.get::<RobTarget>().pose.read("target") else { return Some(false) };
            Some(units.any(|unit| {
                let planner = &controller.arms()[unit.arm.index()].planner;
                let flange = planner.robot().forward(&controller.arm_station(unit.arm));
                [&unit.frames, &unit.earlier_frames].into_iter().any(|frames| {
                    let here = frames.target(&flange);
                    here.position.distance(target.position) <= AT_MM && here.angle_to_deg(&target) <= AT_DEG
                })
            }))
        }
        _ => None,
    }
}
