//! World zones: volumes, or ranges of the axes, that set a signal or stop the arm.

use std::hash::{Hash, Hasher};

use bytemuck::{Pod, Zeroable};
use taktc_motion::{DVec3, Pose};

use super::data::{self, JointTarget};
use super::unit::UnitId;
use super::watch::supervise;
use crate::controller::{Controller, Fault};
use crate::dialect::rapid::error;
use crate::dialect::rapid::types::Signal;
use crate::image::SignalId;
use crate::native::{Native, Ref};

pub const NATIVES: &[Native] =
    crate::natives![define_volume, define_axis_ranges, add_world_zone, enable_world_zone, free_world_zone];

const MOST_ZONES: usize = 100;

const BOX: u16 = 1;
const CYLINDER: u16 = 2;
const SPHERE: u16 = 3;
const AXES: u16 = 4;

/// RAPID's `shapedata`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Shape {
    kind: u16,
    is_outside: u16,
    /// Two corners; a centre with the radius and the height; or the ends of each axis's range.
    ends: [[f32; 12]; 2],
}

impl Shape {
    fn contains(&self, tool: DVec3, joints: &JointTarget) -> bool {
        let [first, second] = self.ends.map(|end| data::position([end[0], end[1], end[2]]));
        let offset = tool - first;
        let is_inside = match self.kind {
            BOX => tool.cmpge(first.min(second)).all() && tool.cmple(first.max(second)).all(),
            CYLINDER => {
                offset.truncate().length() <= second.x && (second.y.min(0.0)..=second.y.max(0.0)).contains(&offset.z)
            }
            SPHERE => offset.length() <= second.x,
            _ => joints.robax.iter().chain(&joints.extax).enumerate().all(|(axis, &value)| {
                let [low, high] = self.ends.map(|end| end[axis]);
                ![value, low.abs(), high.abs()].into_iter().all(data::is_axis) || (low..=high).contains(&value)
            }),
        };
        is_inside != (self.is_outside != 0)
    }
}

#[derive(Clone)]
struct WorldZone {
    shape: Shape,
    /// The signal and the value that it has while the arm is in the zone. Without one, the arm must stay out.
    output: Option<(SignalId, bool)>,
    is_enabled: bool,
}

#[derive(Clone, Default)]
pub struct WorldZones {
    /// A zone's number is its index plus one.
    zones: Vec<Option<WorldZone>>,
}

impl WorldZones {
    pub fn is_empty(&self) -> bool {
        self.zones.is_empty()
    }
}

impl Hash for WorldZones {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        for zone in self.zones.iter().flatten() {
            (bytemuck::bytes_of(&zone.shape), zone.output, zone.is_enabled).hash(hasher);
        }
    }
}

fn define_volume(shape: Ref<Shape>, kind: i32, is_outside: bool, first: Ref<[f32; 3]>, second: Ref<[f32; 3]>) {
    let mut ends = [[0.0; 12]; 2];
    ends[0][..3].copy_from_slice(&first.get());
    ends[1][..3].copy_from_slice(&second.get());
    shape.set(Shape { kind: kind as u16, is_outside: is_outside.into(), ends });
}

/// From the two ends of each range, or from its middle and half its width.
fn define_axis_ranges(
    shape: Ref<Shape>,
    by_middle: bool,
    is_outside: bool,
    first: Ref<[f32; 12]>,
    second: Ref<[f32; 12]>,
) {
    let (first, second) = (first.get(), second.get());
    let shifted = |sign: f32| {
        let end = |axis: usize| first[axis] + sign * second[axis];
        std::array::from_fn(|axis| if data::is_axis(first[axis].max(second[axis])) { end(axis) } else { data::NO_AXIS })
    };
    let ends = if by_middle { [shifted(-1.0), shifted(1.0)] } else { [first, second] };
    shape.set(Shape { kind: AXES, is_outside: is_outside.into(), ends });
}

/// `name` gets the zone's number.
fn add_world_zone(
    controller: &mut Controller,
    name: Ref<f32>,
    shape: Ref<Shape>,
    signal: Option<Ref<Signal>>,
    value: f32,
) -> Result<(), Fault> {
    let (id, shape) = (UnitId::connected(controller)?, shape.get());
    if shape.kind == 0 {
        return Err(error::ERR_ARGVALERR
            .fault("the shape is not defined")
            .help("define it first, with WZBoxDef for one"));
    }
    let output = signal.map(|signal| signal.get().id()).transpose()?.map(|signal| (signal, value != 0.0));
    let zones = &mut id.get(controller).world_zones.zones;
    let index = zones.iter().position(Option::is_none).unwrap_or(zones.len());
    if index >= MOST_ZONES {
        let fault = error::ERR_ARGVALERR.fault(format!("there are {MOST_ZONES} world zones already"));
        return Err(fault.help("free those that are no longer needed with WZFree"));
    }
    zones.resize(zones.len().max(index + 1), None);
    zones[index] = Some(WorldZone { shape, output, is_enabled: true });
    name.set((index + 1) as f32);
    supervise(controller, id);
    Ok(())
}

fn slot(controller: &mut Controller, name: Ref<f32>) -> Result<&mut Option<WorldZone>, Fault> {
    let zones = &mut UnitId::connected(controller)?.get(controller).world_zones.zones;
    let slot = (name.get() as usize).checked_sub(1).and_then(|index| zones.get_mut(index));
    slot.filter(|slot| slot.is_some()).ok_or_else(|| error::ERR_ARGVALERR.fault("the world zone is not defined"))
}

fn enable_world_zone(controller: &mut Controller, name: Ref<f32>, is_enabled: bool) -> Result<(), Fault> {
    slot(controller, name)?.iter_mut().for_each(|zone| zone.is_enabled = is_enabled);
    let id = UnitId::connected(controller)?;
    supervise(controller, id);
    Ok(())
}

fn free_world_zone(controller: &mut Controller, name: Ref<f32>) {
    if let Ok(slot) = slot(controller, name) {
        *slot = None;
    }
    name.set(0.0);
}

/// Sets the zones' signals, and stops an arm that has come into a forbidden one.
pub fn look(controller: &mut Controller, id: UnitId) {
    let unit = id.get(controller);
    if unit.world_zones.is_empty() {
        return;
    }
    let (arm, world, is_placed) = (unit.arm, unit.world, unit.is_placed);
    let tool = if unit.frames.stationary_tool { Pose::IDENTITY } else { unit.frames.tool };
    let planner = controller.arm(arm);
    let (joints, moves) = (planner.joints(), planner.still_at() > planner.now());
    let tool = (world.inverse() * planner.robot().forward(&joints) * tool).position;
    let joints = JointTarget::of(planner.robot(), &joints);
    for index in 0..id.get(controller).world_zones.zones.len() {
        let Some(zone) = id.get(controller).world_zones.zones[index].as_ref().filter(|zone| zone.is_enabled) else {
            continue;
        };
        match (zone.output, zone.shape.contains(tool, &joints)) {
            (Some((signal, value)), is_inside) => controller.write_signal(signal, f64::from(value == is_inside)),
            (None, true) if moves && is_placed && !controller.arm(arm).is_held() => {
                let DVec3 { x, y, z } = tool;
                let message =
                    format!("the tool is at [{x:.1},{y:.1},{z:.1}], in the forbidden world zone {}", index + 1);
                id.get(controller).fault = Some(Fault::new(50187, "50187 World zone reached", message).fatal());
                controller.command_arm(arm, |planner| planner.hold(None));
            }
            (None, _) => {}
        }
    }
}
