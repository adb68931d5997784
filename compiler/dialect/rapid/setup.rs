//! Tells the controller what the compiler knows of the project.

use cranelift_entity::EntityRef;
use taktc_runtime::dialect::rapid::setup::{ModuleSetup, ProcedureSetup, Setup, TaskSetup};

use super::model::{self, Model};
use super::project::{self, Project};
use crate::source::Sources;

/// `NoOfRetry` as ABB delivers it (7.5).
const USUAL_RETRY_LIMIT: u32 = 4;

pub fn describe(project: &Project, model: &Model, sources: &Sources) -> Setup {
    let tasks = project.tasks.iter().zip(&model.tasks).zip(0..);
    Setup {
        tasks: tasks
            .map(|((planned, checked), index)| describe_task(planned, checked, index, model, sources))
            .collect(),
        retry_limit: project.retry_limit.unwrap_or(USUAL_RETRY_LIMIT),
        wiring: project.wiring.clone(),
        parameters: project.parameters.clone(),
    }
}

fn describe_task(
    planned: &project::Task,
    checked: &model::Task,
    index: u32,
    model: &Model,
    sources: &Sources,
) -> TaskSetup {
    let module = |module: &model::Module| ModuleSetup {
        name: module.name.clone(),
        file_name: sources[module.file].path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        is_loadable: module.is_loadable,
        fault: module.fault.clone(),
    };
    let procedure = |&id: &model::RoutineId| {
        let routine = &model.routines[id];
        let name = sources.text(routine.name).to_lowercase();
        ProcedureSetup { name, module: routine.owner.module, is_local: routine.is_local, number: id.index() as i32 }
    };
    let mut procedures: Vec<ProcedureSetup> = checked.procedures.iter().map(procedure).collect();
    procedures.sort_by(|a, b| a.name.cmp(&b.name));
    TaskSetup {
        name: planned.name.clone(),
        is_motion_task: planned.is_motion_task,
        robot: planned.robot.clone(),
        targets: super::targets::of_task(model, index, sources),
        modules: checked.modules.iter().map(module).collect(),
        procedures,
    }
}
