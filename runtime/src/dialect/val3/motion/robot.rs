//! Tells the shared choice of a robot what the application says about its own.

use taktc_motion::{Pose, catalogue};

use super::{latch, motion, position};
use crate::arm::{Goal, RobotWish};
use crate::controller::Controller;
use crate::dialect::val3::catalogue::{ArmHints, ModuleId};
use crate::dialect::val3::data::Container;
use crate::dialect::val3::library;
use crate::dialect::val3::types::Type;
use crate::dialect::val3::values::{Joint, Point, Trsf};
use crate::launch::Refusal;

const INCH_MM: f64 = 25.4;
/// A long array of targets says no more than this many of them.
const SAMPLES: usize = 200;

pub fn start(controller: &mut Controller) -> Result<(), Refusal> {
    let catalogue = library::catalogue(controller).clone();
    motion(controller).unit_mm =
        if catalogue.modules[ModuleId::APPLICATION.index()].project.inches { INCH_MM } else { 1.0 };
    motion(controller).reads_ids = catalogue.arm.reads_move_ids;
    let Some(hints) = Some(&catalogue.arm).filter(|hints| hints.is_needed) else { return Ok(()) };
    let named = hints.model.as_deref().and_then(shipped_model);
    let wish = RobotWish {
        vendor: "staubli",
        arm_axes: if hints.is_scara { 4 } else { 6 },
        named: named.as_deref(),
        goals: &goals(controller, hints),
        ..RobotWish::default()
    };
    let name = controller.image.name.clone();
    controller.add_robot(&name, wish)?;
    controller.watch_signals(latch::on_signal);
    Ok(())
}

/// `tx2_40-S3` is the model `tx2-40`, and a variant such as `tx200pv-S1` is nearest to `tx200`.
fn shipped_model(arm_type: &str) -> Option<String> {
    let name = arm_type.split('-').next()?.to_lowercase();
    [&name, name.trim_end_matches(char::is_alphabetic)]
        .into_iter()
        .find(|name| catalogue::find(name).is_some())
        .map(String::from)
}

/// The positions that were taught, and those in the code.
fn goals(controller: &Controller, hints: &ArmHints) -> Vec<Goal> {
    let catalogue = library::catalogue(controller);
    let first_element = |wanted: u32| {
        let mut globals = catalogue.modules.iter().flat_map(|module| &module.globals);
        let (global, symbol) = globals.find(|global| global.1 == wanted)?;
        Some(Container::of(global, library::symbol_address(controller, *symbol)).array()?.0)
    };
    let tool = hints.tool.and_then(|tool| position::tool_pose(controller, &first_element(tool)?.get()).ok());
    let to_flange = tool.unwrap_or(Pose::IDENTITY).inverse();
    let literal = hints.literal_targets.iter().filter_map(|target| {
        let base = match target.base {
            Some(point) => position::pose(controller, &first_element(point)?.get::<Point>()).ok()?,
            None => Pose::IDENTITY,
        };
        Some(base * position::scaled(target.trsf.pose(), super::unit_mm(controller)))
    });
    let mut goals: Vec<Goal> = literal.map(|pose| Goal::flange(pose * to_flange)).collect();

    let globals = || library::instances(controller).iter().flat_map(|instance| &instance.globals);
    let positions = || {
        globals().map(|global| global.container).filter(|container| matches!(container.ty, Type::Point | Type::Joint))
    };
    for container in positions().step_by(positions().count().div_ceil(SAMPLES).max(1)) {
        let Some((first, shape)) = container.array() else { continue };
        let (count, size) = (shape.count() as usize, catalogue.size_of(container.ty) as usize);
        for element in (0..count).step_by(count.div_ceil(SAMPLES)).map(|index| first.offset(index * size)) {
            if element.get::<Trsf>() == Trsf::default() {
                continue;
            }
            goals.extend(match container.ty {
                Type::Joint => {
                    Some(Goal::Joints(element.get::<Joint>().0[..if hints.is_scara { 4 } else { 6 }].into()))
                }
                _ => {
                    position::pose(controller, &element.get::<Point>()).ok().map(|pose| Goal::flange(pose * to_flange))
                }
            });
        }
    }
    goals
}
