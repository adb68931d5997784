//! What SYS.cfg and MOC.cfg say about tasks and their robots.

use std::path::{Path, PathBuf};

use super::config::{Configuration, Entry};
use super::shelf::Shelf;
use super::{Event, EventRoutine, Extent, Project, Request, Task, TaskKind, USUAL_ENTRY, codes, signals};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, find_in_any_case};

const EVENTS: &[(&str, Event)] = &[
    ("POWER_ON", Event::PowerOn),
    ("RESET", Event::Reset),
    ("START", Event::Start),
    ("RESTART", Event::Restart),
    ("STEP", Event::Step),
    ("QSTOP", Event::QuickStop),
    ("STOP", Event::Stop),
];

/// The names of the configured tasks.
pub(super) fn task_names(configuration: &Configuration) -> impl Iterator<Item = &str> {
    configuration.section("CAB_TASKS").filter_map(|entry| entry.get("Name"))
}

/// The task called `name`, without modules. One that is not configured is a normal motion task.
pub(super) fn task(configuration: &Configuration, name: &str) -> Task {
    let mut task = Task::new(name, USUAL_ENTRY);
    let entry = configuration.named("CAB_TASKS", name);
    if let Some(entry) = entry {
        // A task whose type is left out is semistatic.
        task.kind = if entry.has("Type", "NORMAL") { TaskKind::Normal } else { TaskKind::Background };
        let is_the_only_one = task.kind == TaskKind::Normal && task_names(configuration).count() == 1;
        task.is_motion_task = entry.flag("MotionTask") || is_the_only_one;
        task.entry = entry.get("Entry").filter(|entry| !entry.is_empty()).unwrap_or(USUAL_ENTRY).into();
    }
    task.robot = robot(configuration, entry).filter(|_| task.is_motion_task).map(String::from);
    let mut hooks: Vec<&Entry> =
        configuration.section("CAB_EXEC_HOOKS").filter(|hook| applies_to(hook, &task)).collect();
    hooks.sort_by_key(|hook| hook.get("SeqNo").and_then(|number| number.parse::<u32>().ok()).unwrap_or(0));
    let routine = |hook: &Entry| {
        let &(_, event) = EVENTS.iter().find(|(name, _)| hook.has("Shelf", name))?;
        Some(EventRoutine { event, routine: hook.get("Routine")?.into() })
    };
    task.event_routines = hooks.into_iter().filter_map(routine).collect();
    task
}

fn applies_to(entry: &Entry, task: &Task) -> bool {
    let all_motion_tasks = entry.flag("AllMotionTask") || entry.flag("AllMotionTasks");
    ["AllTask", "AllTasks", "Shared"].iter().any(|flag| entry.flag(flag))
        || all_motion_tasks && task.is_motion_task
        || entry.has("Task", &task.name)
}

fn robot<'a>(configuration: &'a Configuration, task: Option<&Entry>) -> Option<&'a str> {
    let group = task.and_then(|task| configuration.named("MECHANICAL_UNIT_GROUP", task.get("UseMechanicalUnitGroup")?));
    let robot = match group {
        Some(group) => configuration.named("ROBOT", group.get("Robot")?),
        None => configuration.named("ROBOT", "ROB_1").or_else(|| configuration.section("ROBOT").next()),
    };
    robot?.get("use_robot_type")
}

/// The files under `home` that the controller loads into `task` when it starts.
pub(super) fn automatic_modules(configuration: &Configuration, task: &Task, home: &Path) -> Vec<PathBuf> {
    let entries = configuration.section("CAB_TASK_MODULES").filter(|entry| applies_to(entry, task));
    entries.filter_map(|entry| module_file(entry, home)).collect()
}

/// Those of the tasks' modules that SYS.cfg installs shared.
pub(super) fn shared_modules(configuration: &Configuration, project: &Project, shelf: &Shelf) -> Vec<FileId> {
    let entries = configuration.section("CAB_TASK_MODULES").filter(|entry| entry.flag("Shared"));
    entries.filter_map(|entry| shelf.module_at(&module_file(entry, &project.home)?)).collect()
}

fn module_file(entry: &Entry, home: &Path) -> Option<PathBuf> {
    let (device, path) = entry.get("File")?.split_once(':')?;
    find_in_any_case(home, path).filter(|path| device.eq_ignore_ascii_case("HOME") && path.is_file())
}

/// Puts tasks and configuration together.
pub(super) fn project(
    tasks: Vec<Task>,
    configuration: &Configuration,
    home: PathBuf,
    remarks: &mut Vec<Diagnostic>,
) -> Project {
    let (signals, wiring) = signals::read(configuration, remarks);
    let units = configuration.section("MECHANICAL_UNIT");
    Project {
        tasks,
        signals,
        wiring,
        retry_limit: configuration.named("SYS_MISC", "NoOfRetry").and_then(|entry| entry.get("Value")?.parse().ok()),
        parameters: configuration.parameters(),
        home,
        mechanical_units: units.filter_map(|unit| unit.get("Name")).map(String::from).collect(),
        extent: Extent::Modules,
        shared_modules: Vec::new(),
    }
}

/// Gives `--entry` to the first task that has that routine, and for a run drops the tasks that cannot start.
pub(super) fn settle_entries(tasks: &mut Vec<Task>, request: &Request, shelf: &Shelf, remarks: &mut Vec<Diagnostic>) {
    let has = |task: &Task, routine: &str| !shelf.declaring(&task.modules, routine).is_empty();
    tasks.retain(|task| !task.modules.is_empty());
    tasks.sort_by_key(|task| !task.is_motion_task);
    if let Some(entry) = request.entry {
        let owner = tasks.iter().position(|task| has(task, entry));
        if let Some(task) = tasks.get_mut(owner.unwrap_or(0)) {
            task.entry = entry.into();
        }
        if owner.is_none() {
            return;
        }
    }
    if super::is_check(request) || !tasks.iter().any(|task| has(task, &task.entry)) {
        return;
    }
    for task in tasks.extract_if(.., |task| !has(task, &task.entry)) {
        // RobotWare's own tasks show in a backup with nothing but the user module.
        if task.modules.iter().any(|&file| shelf.outline(file).name != "user") {
            let message = format!("the task {} has no `{}`, and is not started", task.name, task.entry);
            let help = "add the module that has it, or set the task's `-Entry` in SYS.cfg";
            remarks.push(Diagnostic::new(codes::TASK_NOT_STARTED, None, message).help(help));
        }
    }
}
