//! Tasks (manual 5): their names, their life, and how one that an error stopped is resumed.
//!
//! The lines of a program have consecutive sites, so a skip of lines is a difference of sites.

pub(super) mod period;
pub(super) mod wait;

use self::period::Period;
use super::catalogue::{APPLICATION_PRIORITY, Callback, ModuleId};
use super::numbers::whole;
use super::operator::system;
use super::values::{Str, string, text};
use super::{errors, library};
use crate::controller::{Awaited, Controller, Fault, Note, TaskId};
use crate::image::{EntryId, SiteId, TaskPlan};
use crate::native::{Address, Native, Ref};

pub(super) const NATIVES: &[Native] = crate::natives![
    create_task,
    create_synchronous_task,
    take_arguments,
    task_status,
    suspend_task,
    resume_task,
    kill_task,
    await_resumption,
    on_turn,
];

#[derive(Clone, Hash)]
struct Task {
    id: TaskId,
    name: String,
    /// Only this library sees it.
    owner: ModuleId,
    /// For its program, until it starts.
    arguments: Vec<u8>,
    period: Option<Period>,
    /// The line at which an error stopped it.
    stopped_at: Option<SiteId>,
    /// The line at which `taskResume` has told it to go on.
    resume_at: Option<SiteId>,
}

#[derive(Clone, Default, Hash)]
struct Tasks {
    all: Vec<Task>,
    has_stop_begun: bool,
}

fn tasks(controller: &Controller) -> &[Task] {
    controller.existing_part::<Tasks>().map_or(&[], |tasks| &tasks.all)
}

/// `None` for a task that has been killed.
fn task_mut(controller: &mut Controller, id: TaskId) -> Option<&mut Task> {
    controller.part::<Tasks>().all.iter_mut().find(|task| task.id == id)
}

fn running(controller: &mut Controller) -> Option<&mut Task> {
    task_mut(controller, controller.current_task())
}

fn named<'a>(controller: &'a Controller, owner: ModuleId, name: &Str) -> Option<&'a Task> {
    tasks(controller).iter().find(|task| task.owner == owner && task.name.as_bytes() == name.as_bytes())
}

pub(super) fn has_tasks(controller: &Controller, owner: ModuleId) -> bool {
    tasks(controller).iter().any(|task| task.owner == owner)
}

fn enrol(controller: &mut Controller, id: TaskId, owner: ModuleId, arguments: Vec<u8>) {
    let name = controller.task(id).plan.name.clone();
    let task = Task { id, name, owner, arguments, period: None, stopped_at: None, resume_at: None };
    controller.part::<Tasks>().all.push(task);
}

pub(super) fn start(controller: &mut Controller) {
    for id in controller.live_tasks().to_vec() {
        enrol(controller, id, ModuleId::APPLICATION, Vec::new());
    }
}

/// When the application's last task has ended, `stop` runs. Tasks of libraries do not count (manual 2.1.3).
pub(super) fn ended(controller: &mut Controller, id: TaskId) {
    period::cancel_limit(controller, id);
    let tasks = controller.part::<Tasks>();
    tasks.all.retain(|task| task.id != id);
    if tasks.all.iter().any(|task| task.owner == ModuleId::APPLICATION)
        || std::mem::replace(&mut tasks.has_stop_begun, true)
    {
        return;
    }
    let Some(entry) = library::catalogue(controller).stop else { return };
    if super::motion::has_moves_left(controller) {
        let text = "`stop` runs while the arm has moves left, since no task ends with `waitEndMove()`".into();
        controller.add_note(Note { site: SiteId::NONE, text, assumed_inputs: Vec::new() });
    }
    let plan = TaskPlan::new(format!("~{}", controller.image.name), entry);
    if let Some(id) = controller.spawn(TaskPlan { turn: APPLICATION_PRIORITY, failure_ends_run: false, ..plan }) {
        enrol(controller, id, ModuleId::APPLICATION, Vec::new());
    }
}

fn spawn(
    controller: &mut Controller,
    owner: ModuleId,
    name: &Str,
    plan: TaskPlan,
    arguments: Vec<u8>,
) -> Result<TaskId, Fault> {
    let (taken, name) =
        (named(controller, owner, name).is_some(), String::from_utf8_lossy(name.as_bytes()).into_owned());
    if name.is_empty() || !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
        return Err(errors::TASK_NAME
            .fault(format!("\"{name}\" is no name for a task"))
            .help("use letters, digits and `_`"));
    }
    if taken {
        return Err(errors::TASK_EXISTS.fault(format!("there is a task \"{name}\" already")).help("kill it first"));
    }
    let background = owner != ModuleId::APPLICATION || controller.part::<Tasks>().has_stop_begun;
    let id = controller.spawn(TaskPlan { name, background, failure_ends_run: false, ..plan });
    let id = id.ok_or_else(|| errors::OUT_OF_MEMORY.fault("an application may have at most 256 tasks"))?;
    enrol(controller, id, owner, arguments);
    Ok(id)
}

/// The task has the name of its program.
pub(super) fn start_callback(
    controller: &mut Controller,
    Callback { trigger, owner, entry }: &Callback,
) -> Result<(), Fault> {
    let plan = TaskPlan { turn: trigger.priority, ..TaskPlan::new("", *entry) };
    spawn(controller, *owner, &string(&trigger.program), plan, Vec::new()).map(drop)
}

fn create_task(
    controller: &mut Controller,
    owner: ModuleId,
    name: Ref<Str>,
    entry: EntryId,
    arguments: Ref<u8>,
    bytes: i32,
    priority: f64,
) -> Result<(), Fault> {
    if !(1..=100).contains(&whole(priority)) {
        return Err(errors::ARGUMENT.fault(format!("the priority {priority} is outside 1 to 100")));
    }
    let plan = TaskPlan { turn: whole(priority) as u32, ..TaskPlan::new("", entry) };
    spawn(controller, owner, &name.get(), plan, arguments.array(bytes as usize).to_vec()).map(drop)
}

#[expect(clippy::too_many_arguments, reason = "a native takes only scalars")]
fn create_synchronous_task(
    controller: &mut Controller,
    owner: ModuleId,
    name: Ref<Str>,
    entry: EntryId,
    arguments: Ref<u8>,
    bytes: i32,
    seconds: f64,
    overrun: Ref<u8>,
) -> Result<(), Fault> {
    super::data::check_lasting(controller, overrun)?;
    let period = Period::new(controller, seconds, overrun.address())?;
    let plan = TaskPlan { turn: period::MOST_LINES, urgent: true, ..TaskPlan::new("", entry) };
    let id = spawn(controller, owner, &name.get(), plan, arguments.array(bytes as usize).to_vec())?;
    task_mut(controller, id).into_iter().for_each(|task| task.period = Some(period.clone()));
    Ok(())
}

fn take_arguments(controller: &mut Controller, to: Address) {
    let arguments = running(controller).map(|task| std::mem::take(&mut task.arguments)).unwrap_or_default();
    to.array(arguments.len()).copy_from(&arguments);
}

fn task_status(controller: &mut Controller, owner: ModuleId, name: Ref<Str>) -> f64 {
    let Some(task) = named(controller, owner, &name.get()) else { return -1.0 };
    let state = controller.task(task.id);
    match &state.fault {
        _ if task.period.as_ref().is_some_and(|period| period.is_resting) => 1.0,
        Some(fault) if task.stopped_at.is_some() && task.resume_at.is_none() => fault.code.into(),
        _ => (!state.held).into(),
    }
}

fn existing(controller: &Controller, owner: ModuleId, name: Ref<Str>) -> Result<(TaskId, Option<SiteId>), Fault> {
    let task = named(controller, owner, &name.get());
    let task = task.ok_or_else(|| errors::NO_TASK.fault(format!("this library has no task \"{}\"", text(name))))?;
    Ok((task.id, task.stopped_at.filter(|_| task.resume_at.is_none())))
}

fn suspend_task(controller: &mut Controller, owner: ModuleId, name: Ref<Str>) -> Result<(), Fault> {
    if let (id, None) = existing(controller, owner, name)? {
        period::cancel_limit(controller, id);
        controller.task_mut(id).held = true;
    }
    Ok(())
}

fn resume_task(controller: &mut Controller, owner: ModuleId, name: Ref<Str>, skip: f64) -> Result<(), Fault> {
    let ((id, stopped_at), skip) = (existing(controller, owner, name)?, whole(skip));
    if task_mut(controller, id).and_then(|task| task.period.as_ref()).is_some_and(|period| period.is_resting) {
        return Ok(());
    }
    let state = controller.task(id);
    if let Some(from) = stopped_at.or((state.held && skip != 0).then_some(state.site)) {
        let routine = |site: usize| controller.image.sites.get(site).filter(|_| site > 0).map(|site| site.routine);
        let to = usize::try_from(i64::from(from.0).saturating_add(skip)).unwrap_or(0);
        if routine(to).is_none() || routine(to) != routine(from.index()) {
            return Err(
                errors::NO_SUCH_LINE.fault(format!("the task's program has no line {skip} from where it stands"))
            );
        }
        task_mut(controller, id).into_iter().for_each(|task| task.resume_at = Some(SiteId::from_index(to)));
        controller.interrupt(id);
    }
    controller.task_mut(id).held = false;
    controller.end_turn();
    Ok(())
}

fn kill_task(controller: &mut Controller, owner: ModuleId, name: Ref<Str>) -> Result<(), Fault> {
    let Ok((id, _)) = existing(controller, owner, name) else { return Ok(()) };
    if id == controller.current_task() {
        return Err(controller.exit_task());
    }
    period::cancel_limit(controller, id);
    controller.part::<Tasks>().all.retain(|task| task.id != id);
    controller.kill(id);
    controller.end_turn();
    Ok(())
}

/// One turn of a task that has failed at `site`. Gives the line to go on at, or none if the task must suspend.
fn await_resumption(controller: &mut Controller, site: SiteId) -> SiteId {
    let Some(task) = running(controller) else { return SiteId::NONE };
    if let Some(line) = task.resume_at.take() {
        task.stopped_at = None;
        controller.take_fault();
        period::restart(controller, controller.current_task());
        return line;
    }
    if task.stopped_at.replace(site).is_none() {
        let name = task.name.clone();
        period::cancel_limit(controller, controller.current_task());
        let fault = controller.fault().cloned().unwrap_or_default();
        let text = format!("task {name} is stopped by error {}: {}", fault.code, fault.message);
        system::log_error(controller, fault.code, &text);
        // The run may go on for long, and the error is otherwise shown only at its end.
        if controller.live_tasks().len() > 1 {
            let site = fault.chain.first().copied().unwrap_or(site);
            controller.add_note(Note { site, text, assumed_inputs: Vec::new() });
        }
    }
    controller.wait(Awaited::Repair);
    SiteId::NONE
}

/// Runs each time a task gets the processor back. It fails to make the task leave the line that it is in.
fn on_turn(controller: &mut Controller) -> Result<(), Fault> {
    match running(controller) {
        Some(Task { stopped_at: None, resume_at: Some(_), .. }) => Err(Fault::default()),
        Some(Task { period: Some(period), stopped_at: None, .. }) => period.check_lines(),
        _ => Ok(()),
    }
}
