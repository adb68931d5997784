//! The settings that act on all following moves, and the active tool, work object and load.

use bytemuck::{Pod, Zeroable};
use taktc_motion::{Acceleration, CircleOrientation};

use super::data::{LoadData, ToolData, WObjData};
use super::unit::{Active, UnitId};
use crate::controller::{Controller, Fault};
use crate::dialect::rapid::error;
use crate::dialect::rapid::types::{Any, Str};
use crate::native::{Address, Native, Ref};

pub const NATIVES: &[Native] = crate::natives![
    motion_settings,
    set_motion_settings,
    grip_load,
    current_load,
    current_tool,
    current_work_object,
    get_system_data,
    set_system_data,
];

/// Indexes of [`Settings::switches`].
pub const CONF_J: usize = 0;
pub const CONF_L: usize = 1;
pub const WRIST_YIELDS: usize = 2;

/// The library's record `motionsettings`. Its instructions check the values.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Settings {
    pub speed_percent: f32,
    pub most_mm_s: f32,
    acceleration_percent: f32,
    ramp_percent: f32,
    fine_ramp_percent: f32,
    /// In m/s²; negative where there is no limit.
    path_acceleration: f32,
    path_deceleration: f32,
    world_acceleration: f32,
    /// As `motsetdata` counts the arguments of `CirPathMode`.
    circle_mode: f32,
    switches: [u8; 4],
}

impl Settings {
    pub const DEFAULT: Self = Self {
        speed_percent: 100.0,
        most_mm_s: 5000.0,
        acceleration_percent: 100.0,
        ramp_percent: 100.0,
        fine_ramp_percent: 100.0,
        path_acceleration: -1.0,
        path_deceleration: -1.0,
        world_acceleration: -1.0,
        circle_mode: 0.0,
        switches: [1, 1, 0, 0],
    };

    pub fn has(&self, switch: usize) -> bool {
        self.switches[switch] != 0
    }

    pub fn circle(&self) -> CircleOrientation {
        match self.circle_mode as i32 {
            1 => CircleOrientation::ObjectFrame,
            2 => CircleOrientation::ThroughVia,
            _ => CircleOrientation::PathFrame,
        }
    }

    pub fn acceleration(&self, to_stop_point: bool) -> Acceleration {
        let limit = |m_s2: f32| if m_s2 < 0.0 { f64::INFINITY } else { 1000.0 * f64::from(m_s2) };
        let share = |percent: f32| f64::from(percent) / 100.0;
        let fine_ramp = if to_stop_point { share(self.fine_ramp_percent) } else { 1.0 };
        Acceleration {
            path_mm_s2: limit(self.path_acceleration).min(limit(self.world_acceleration)),
            braking_mm_s2: limit(self.path_deceleration).min(limit(self.world_acceleration)),
            axis_share: share(self.acceleration_percent),
            braking_share: share(self.acceleration_percent),
            ramp_share: share(self.ramp_percent) * fine_ramp,
            s_curve: false,
        }
    }
}

fn motion_settings(controller: &mut Controller, result: Ref<Settings>) -> Result<(), Fault> {
    result.set(UnitId::connected(controller)?.get(controller).settings);
    Ok(())
}

fn set_motion_settings(controller: &mut Controller, settings: Ref<Settings>) -> Result<(), Fault> {
    UnitId::own(controller)?.get(controller).settings = settings.get();
    Ok(())
}

fn grip_load(controller: &mut Controller, load: Ref<LoadData>) -> Result<(), Fault> {
    UnitId::own(controller)?.get(controller).load = Active::of(load);
    Ok(())
}

fn current_load(controller: &mut Controller, result: Ref<LoadData>) -> Result<(), Fault> {
    result.set(UnitId::connected(controller)?.get(controller).load.value);
    Ok(())
}

fn current_tool(
    controller: &mut Controller,
    task: Option<Ref<u32>>,
    task_name: Option<Ref<Str>>,
    result: Ref<ToolData>,
) -> Result<(), Fault> {
    result.set(UnitId::named(controller, task, task_name)?.get(controller).tool.value);
    Ok(())
}

fn current_work_object(
    controller: &mut Controller,
    task: Option<Ref<u32>>,
    task_name: Option<Ref<Str>>,
    result: Ref<WObjData>,
) -> Result<(), Fault> {
    result.set(UnitId::named(controller, task, task_name)?.get(controller).object.value);
    Ok(())
}

enum SystemData {
    Tool,
    WorkObject,
    Load,
}

impl SystemData {
    fn of(controller: &Controller, data: &Any) -> Result<Self, Fault> {
        match controller.image.types[data.ty].name.to_lowercase().as_str() {
            "tooldata" if !data.is_array() => Ok(Self::Tool),
            "wobjdata" if !data.is_array() => Ok(Self::WorkObject),
            "loaddata" if !data.is_array() => Ok(Self::Load),
            _ => Err(error::ERR_ARGVALERR.fault("the system data must be one tooldata, wobjdata or loaddata")),
        }
    }
}

fn get_system_data(
    controller: &mut Controller,
    task: Option<Ref<u32>>,
    task_name: Option<Ref<Str>>,
    data: Ref<Any>,
    name: Option<Ref<Str>>,
) -> Result<(), Fault> {
    let (data, id) = (data.get(), UnitId::named(controller, task, task_name)?);
    let kind = SystemData::of(controller, &data)?;
    let unit = id.get(controller);
    let (source, predefined) = match kind {
        SystemData::Tool => (copy_out(unit.tool, data.address), "tool0"),
        SystemData::WorkObject => (copy_out(unit.object, data.address), "wobj0"),
        SystemData::Load => (copy_out(unit.load, data.address), "load0"),
    };
    if let Some(name) = name {
        let base = controller.memory.base();
        let symbol = controller.image.symbols.iter().find(|symbol| base.offset(symbol.offset as usize) == source);
        name.set(Str::truncated(&controller.encode(symbol.map_or(predefined, |symbol| &symbol.name))));
    }
    Ok(())
}

/// Returns where the value came from.
fn copy_out<T: Pod>(active: Active<T>, to: Address) -> Address {
    to.set(active.value);
    active.source
}

fn set_system_data(controller: &mut Controller, data: Ref<Any>, name: Option<Ref<Str>>) -> Result<(), Fault> {
    let (data, id) = (data.get(), UnitId::own(controller)?);
    let kind = SystemData::of(controller, &data)?;
    let mut address = data.address;
    if let Some(name) = name.map(|name| controller.decode(name.get().as_bytes())) {
        let mut symbols = controller.image.symbols.iter();
        let symbol = symbols.find(|symbol| symbol.ty == data.ty && symbol.name.eq_ignore_ascii_case(&name));
        let unknown = || error::ERR_NAME_INVALID.fault(format!("there is no data `{name}` of that type"));
        address = controller.memory.base().offset(symbol.ok_or_else(unknown)?.offset as usize);
    }
    let unit = id.get(controller);
    match kind {
        SystemData::Tool => unit.tool = Active::of(address.cast()),
        SystemData::WorkObject => unit.object = Active::of(address.cast()),
        SystemData::Load => unit.load = Active::of(address.cast()),
    }
    unit.frames_are_stale = true;
    Ok(())
}
