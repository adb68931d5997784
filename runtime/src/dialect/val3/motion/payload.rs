//! The payload (manual 11). The motion engine uses its mass.

use std::hash::{Hash, Hasher};

use glam::{DMat3, DVec3};

use super::{position, unit_mm};
use crate::controller::{Controller, Fault};
use crate::dialect::val3::data::arrays::Part;
use crate::dialect::val3::data::{Header, Kind};
use crate::dialect::val3::errors;
use crate::dialect::val3::values::{Tool, Trsf};
use crate::native::{Native, Ref};

pub(in crate::dialect::val3) const NATIVES: &[Native] = crate::natives![set_payload, get_payload];

/// As seen from the flange.
#[derive(Clone, Copy)]
struct Load {
    mass_kg: f64,
    centre_mm: DVec3,
    inertia: DMat3,
}

#[derive(Clone, Default)]
struct Payload(Option<Load>);

impl Hash for Payload {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.map(|load| load.mass_kg.to_bits()).hash(hasher);
    }
}

pub(super) fn mass_kg(controller: &mut Controller) -> f64 {
    controller.part::<Payload>().0.map_or(0.0, |load| load.mass_kg)
}

fn set_payload(
    controller: &mut Controller,
    tool: Ref<Tool>,
    mass_kg: f64,
    centre: Ref<Trsf>,
    header: Ref<Header>,
    start: i64,
    kind: Kind,
) -> Result<f64, Fault> {
    let values = if kind.rank == 0 { Vec::new() } else { Part { header, start, kind }.elements::<f64>().to_vec() };
    let inertia = match values.len() {
        1 => DMat3::ZERO,
        3 => DMat3::from_diagonal(DVec3::from_slice(&values)),
        9 => DMat3::from_cols_slice(&values),
        count => return Err(errors::ARGUMENT.fault(format!("an inertia matrix has 1, 3 or 9 elements, not {count}"))),
    };
    let tool = position::tool_pose(controller, &tool.get())?;
    if !(0.0..1e6).contains(&mass_kg) {
        return Ok(-4.0);
    }
    if !inertia.abs_diff_eq(inertia.transpose(), 1e-9) {
        return Ok(-5.0);
    }
    let turn = DMat3::from_quat(tool.rotation);
    let centre_mm = tool.position + turn * centre.get().position() * unit_mm(controller);
    controller.part::<Payload>().0 = Some(Load { mass_kg, centre_mm, inertia: turn * inertia * turn.transpose() });
    Ok(0.0)
}

fn get_payload(
    controller: &mut Controller,
    tool: Ref<Tool>,
    mass_kg: Ref<f64>,
    centre: Ref<Trsf>,
    header: Ref<Header>,
    start: i64,
    kind: Kind,
) -> Result<f64, Fault> {
    let (from_flange, declared) =
        (position::tool_pose(controller, &tool.get())?.inverse(), controller.part::<Payload>().0);
    let load = declared.unwrap_or(Load { mass_kg: 0.0, centre_mm: DVec3::ZERO, inertia: DMat3::ZERO });
    let turn = DMat3::from_quat(from_flange.rotation);
    let (inertia, part) = (turn * load.inertia * turn.transpose(), Part { header, start, kind });
    let diagonal = DVec3::new(inertia.x_axis.x, inertia.y_axis.y, inertia.z_axis.z);
    match kind.rank {
        1 if part.len() == 3 && inertia.abs_diff_eq(DMat3::from_diagonal(diagonal), 1e-9) => {
            part.elements().copy_from(&diagonal.to_array());
        }
        1 | 2 => {
            part.resize(controller, if kind.rank == 1 { [9, 1, 1] } else { [3, 3, 1] })?;
            part.elements().copy_from(&inertia.to_cols_array());
        }
        _ => return Err(errors::ARGUMENT.fault("an inertia matrix is an array of one or two dimensions")),
    }
    let DVec3 { x, y, z } = (from_flange.position + turn * load.centre_mm) / unit_mm(controller);
    centre.set(Trsf([x, y, z, 0.0, 0.0, 0.0]));
    mass_kg.set(load.mass_kg);
    Ok(declared.is_none().into())
}
