//! What a program can learn about its controller: tasks, the robot and the system parameters.

use std::collections::BTreeMap;

use super::literal::Leaf;
use super::{read_text, write_text};
use crate::controller::{Controller, Fault, TaskId};
use crate::data::same_name;
use crate::dialect::rapid::error;
use crate::dialect::rapid::setup::Setup;
use crate::dialect::rapid::types::{Any, Str};
use crate::native::{Native, Ref};

pub const NATIVES: &[Native] = crate::natives![
    own_task_name,
    own_task_number,
    is_motion_task,
    task_is_executing,
    is_background_task,
    is_in_trap,
    set_running_event,
    running_event,
    system_name,
    robot_type,
    read_cfg_data,
    write_cfg_data,
];

/// The task of a `taskid` or of a name; without either, the running one.
fn task(controller: &mut Controller, id: Option<Ref<u32>>, name: Option<Ref<Str>>) -> Result<TaskId, Fault> {
    let setup = Setup::of(controller);
    let name = name.map(|name| read_text(controller, name));
    let index = match (id, &name) {
        (Some(id), _) => (id.get() as usize).checked_sub(1),
        (_, Some(name)) => setup.tasks.iter().position(|task| same_name(&task.name, name)),
        _ => return Ok(controller.current_task()),
    };
    index.map(TaskId::from_index).ok_or_else(|| {
        let names: Vec<&str> = setup.tasks.iter().map(|task| task.name.as_str()).collect();
        let fault = error::ERR_TASKNAME.fault(format!("there is no task {:?}", name.unwrap_or_default()));
        fault.help(format!("the tasks are {}", names.join(", ")))
    })
}

pub(super) fn task_name(
    controller: &mut Controller,
    id: Option<Ref<u32>>,
    name: Option<Ref<Str>>,
) -> Result<String, Fault> {
    let task = task(controller, id, name)?;
    Ok(Setup::of(controller).tasks[task.index()].name.clone())
}

fn own_task_name(controller: &mut Controller, result: Ref<Str>) -> Result<(), Fault> {
    let name = task_name(controller, None, None)?;
    write_text(controller, result, &name)
}

fn own_task_number(controller: &mut Controller) -> i32 {
    controller.current_task().0 as i32 + 1
}

fn is_motion_task(controller: &mut Controller) -> bool {
    Setup::of(controller).tasks[controller.current_task().index()].is_motion_task
}

fn task_is_executing(controller: &mut Controller, id: Option<Ref<u32>>, name: Option<Ref<Str>>) -> Result<bool, Fault> {
    let task = task(controller, id, name)?;
    Ok(controller.live_tasks().contains(&task) && !controller.task(task).held)
}

fn is_background_task(
    controller: &mut Controller,
    id: Option<Ref<u32>>,
    name: Option<Ref<Str>>,
) -> Result<bool, Fault> {
    let task = task(controller, id, name)?;
    Ok(controller.task(task).plan.background)
}

/// The `event_type` of each task that is in an event routine.
#[derive(Clone, Default, Hash)]
struct Events(BTreeMap<TaskId, i32>);

fn set_running_event(controller: &mut Controller, event: i32) {
    let task = controller.current_task();
    controller.part::<Events>().0.insert(task, event);
}

fn running_event(controller: &mut Controller) -> i32 {
    let task = controller.current_task();
    controller.part::<Events>().0.get(&task).copied().unwrap_or(0)
}

fn is_in_trap(controller: &mut Controller) -> bool {
    !controller.task(controller.current_task()).interrupted.is_empty()
}

fn system_name(controller: &mut Controller, result: Ref<Str>) {
    result.set(Str::truncated(&controller.encode(&controller.image.name)));
}

/// Motion tasks come first, so a task's number is its arm's.
fn own_robot(controller: &Controller) -> Option<&taktc_motion::Robot> {
    let arms = controller.arms();
    Some(arms.get(controller.current_task().index()).or(arms.first())?.planner.robot())
}

fn robot_type(controller: &mut Controller, result: Ref<Str>) {
    let title = own_robot(controller).map_or("", |robot| robot.title.trim_start_matches("ABB "));
    result.set(Str::truncated(&controller.encode(title)));
}

/// The parameters that the program has written, by their path in lower case. They take effect only at a restart.
#[derive(Clone, Default, Hash)]
struct Written(BTreeMap<String, String>);

fn parameter_path(controller: &Controller, instance: Ref<Str>, attribute: Ref<Str>) -> String {
    format!("/{}/{}", read_text(controller, instance).trim_matches('/'), read_text(controller, attribute))
        .to_lowercase()
}

/// A backup lists only what differs from the robot type's own values, so the joint limits come from the model.
fn joint_bound(controller: &Controller, path: &str) -> Option<String> {
    let (arm, attribute) = path.strip_prefix("/moc/arm/")?.split_once('/')?;
    let side = ["lower_joint_bound", "upper_joint_bound"].iter().position(|&bound| bound == attribute)?;
    let axis = arm.rsplit_once('_')?.1.parse::<usize>().ok()?.checked_sub(1)?;
    Some(own_robot(controller)?.axes.get(axis)?.range[side].to_radians().to_string())
}

fn parameter(controller: &mut Controller, path: &str) -> Result<String, Fault> {
    let written = controller.part::<Written>().0.get(path).cloned();
    let setup = Setup::of(controller);
    let configured =
        || setup.parameters.iter().find(|(known, _)| same_name(known, path)).map(|(_, value)| value.clone());
    written.or_else(configured).or_else(|| joint_bound(controller, path)).ok_or_else(|| {
        let help = "put the .cfg file that has it beside the program, or run the whole backup";
        error::ERR_CFG_NOTFND.fault(format!("there is no system parameter {path}")).help(help)
    })
}

/// With a list number, the last part of the instance's path is ignored, and the instances of its type are counted.
fn read_cfg_data(
    controller: &mut Controller,
    instance: Ref<Str>,
    attribute: Ref<Str>,
    data: Ref<Any>,
    list_number: Option<Ref<f32>>,
) -> Result<(), Fault> {
    let mut path = parameter_path(controller, instance, attribute);
    if let Some(list_number) = list_number {
        let parts: Vec<&str> = path.split('/').collect();
        let prefix = parts[..3.min(parts.len())].join("/") + "/";
        let setup = Setup::of(controller);
        let paths = setup.parameters.iter().map(|(known, _)| known.to_lowercase());
        let instances: Vec<String> =
            paths.filter(|known| known.starts_with(&prefix) && known.ends_with("/name")).collect();
        let index = list_number.get() as usize;
        let Some(found) = instances.get(index).filter(|_| list_number.get() >= 0.0) else {
            return Err(error::ERR_CFG_OUTOFBOUNDS.fault(format!("{prefix} has {} instances", instances.len())));
        };
        path = format!("{}{}", found.trim_end_matches("name"), parts[parts.len() - 1]);
        list_number.set(if index + 1 < instances.len() { index as f32 + 1.0 } else { -1.0 });
    }
    let value = parameter(controller, &path)?;
    match Leaf::of(&controller.image.types, data.get()) {
        Some(Leaf::Text(place)) => write_text(controller, place, &value)?,
        // A flag has no value.
        Some(Leaf::Bool(place)) => place.set((!["false", "0"].contains(&value.to_lowercase().as_str())).into()),
        Some(place) if value.parse().is_ok_and(|number: f64| number.is_finite() && place.set_number(number)) => {}
        _ => return Err(error::ERR_CFG_ILLTYPE.fault(format!("{path} is {value:?}, which does not suit this data"))),
    }
    Ok(())
}

fn write_cfg_data(
    controller: &mut Controller,
    instance: Ref<Str>,
    attribute: Ref<Str>,
    data: Ref<Any>,
) -> Result<(), Fault> {
    let path = parameter_path(controller, instance, attribute);
    let (instance, _) = path.rsplit_once('/').unwrap_or_default();
    parameter(controller, &path)
        .or_else(|fault| parameter(controller, &format!("{instance}/name")).map_err(|_| fault))?;
    let leaf = Leaf::of(&controller.image.types, data.get());
    let value = match (leaf, leaf.and_then(Leaf::number)) {
        (Some(Leaf::Text(text)), _) => read_text(controller, text),
        (Some(Leaf::Bool(truth)), _) => (truth.get() != 0).to_string(),
        (_, Some(number)) => number.to_string(),
        _ => return Err(error::ERR_CFG_ILLTYPE.fault("a system parameter is a num, a bool or a string")),
    };
    controller.part::<Written>().0.insert(path, value);
    Ok(())
}
