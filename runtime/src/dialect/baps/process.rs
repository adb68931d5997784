//! External processes and the branches of PARALLEL (20.1 and 20.2). Each is one task.

use super::error::{Error, within};
use super::motion::settings::Settings;
use super::transfer::Message;
use super::{PRIORITIES, ProgramId, Unhashed, semaphores, setup};
use crate::controller::{Awaited, Controller, Fault, MAX_TASKS, TaskId};
use crate::image::{EntryId, TaskPlan};
use crate::native::{Address, Native};

pub const NATIVES: &[Native] = crate::natives![
    start_process,
    stop_process,
    process_condition,
    start_branch,
    join_branches,
    give_way,
    halt,
    take_halt
];

/// The code of the failure by which a HALT leaves the subroutines that are running.
const HALT: i32 = -1;

#[derive(Clone, Default, Hash)]
pub struct Process {
    /// The task of the whole process, which a branch is a part of.
    root: TaskId,
    parent: Option<TaskId>,
    /// How far its priority is below the highest.
    rank: u32,
    /// How often in a row it has let others go first.
    turns_given: usize,
    /// Those that it holds, the latest last.
    pub semaphores: Vec<u32>,
    pub settings: Settings,
    pub message: Unhashed<Message>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Condition {
    Idle,
    Running(TaskId),
    /// `is_known` once a program has asked for the code.
    Failed {
        code: i32,
        is_known: bool,
    },
}

#[derive(Clone, Default, Hash)]
struct Processes {
    /// By [`TaskId`].
    tasks: Vec<Process>,
    /// By [`ProgramId`].
    programs: Vec<Condition>,
}

pub fn start(controller: &mut Controller) {
    let mut programs = vec![Condition::Idle; setup(controller).programs.len()];
    programs[0] = Condition::Running(TaskId(0));
    let main = Process { settings: Settings::at_power_on(controller), ..Process::default() };
    *controller.part() = Processes { tasks: vec![main], programs };
}

fn of(controller: &mut Controller, task: TaskId) -> &mut Process {
    let tasks = &mut controller.part::<Processes>().tasks;
    tasks.resize_with(tasks.len().max(task.index() + 1), Process::default);
    &mut tasks[task.index()]
}

/// The one that called the native.
pub fn running(controller: &mut Controller) -> &mut Process {
    of(controller, controller.current_task())
}

fn condition(controller: &mut Controller, program: ProgramId) -> &mut Condition {
    &mut controller.part::<Processes>().programs[program.index()]
}

/// The new task begins with the speeds and the slope mode of the one that starts it.
fn spawn(controller: &mut Controller, plan: TaskPlan, rank: u32, parent: Option<TaskId>) -> Result<TaskId, Fault> {
    let too_many = || {
        let message = format!("more than {MAX_TASKS} processes and branches would run at once");
        Error::Process.fault(message).help("look for a PARALLEL in a subroutine that calls itself")
    };
    let id = controller.spawn(plan).ok_or_else(too_many)?;
    let starter = running(controller);
    let (root, settings) = (if parent.is_some() { starter.root } else { id }, starter.settings.clone());
    *of(controller, id) = Process { root, parent, rank, settings, ..Process::default() };
    Ok(id)
}

fn start_process(controller: &mut Controller, program: ProgramId, priority: i32) -> Result<(), Fault> {
    within("the priority", priority as f32, *PRIORITIES.start() as f32..=*PRIORITIES.end() as f32)?;
    let plan = setup(controller).task_plan(program).expect("a program that is started has an entry");
    if let Condition::Running(_) = condition(controller, program) {
        controller.note(format!("START does nothing, as {} is running", plan.name));
        return Ok(());
    }
    acknowledge_failure(controller, program);
    // The lowest priority gets a tenth as many statements in its turn as the highest.
    let rank = priority.abs_diff(*PRIORITIES.start());
    let task = spawn(controller, TaskPlan { turn: plan.turn - rank * 9 / 5, ..plan }, rank, None)?;
    *condition(controller, program) = Condition::Running(task);
    Ok(())
}

fn kill_process(controller: &mut Controller, root: TaskId) {
    for task in controller.live_tasks().to_vec() {
        if of(controller, task).root == root {
            controller.kill(task);
        }
    }
}

fn stop_process(controller: &mut Controller, program: ProgramId) -> Result<(), Fault> {
    acknowledge_failure(controller, program);
    if let Condition::Running(root) = std::mem::replace(condition(controller, program), Condition::Idle) {
        kill_process(controller, root);
    }
    if controller.is_stopping() { Err(controller.exit_task()) } else { Ok(()) }
}

fn process_condition(controller: &mut Controller, program: ProgramId) -> i32 {
    match condition(controller, program) {
        Condition::Idle => -1,
        Condition::Running(_) => 0,
        Condition::Failed { code, is_known } => {
            *is_known = true;
            *code
        }
    }
}

/// A program that has read a process's error, and then stops or restarts it, has handled that error.
fn acknowledge_failure(controller: &mut Controller, program: ProgramId) {
    if let Condition::Failed { is_known: true, .. } = condition(controller, program)
        && let Some(plan) = setup(controller).task_plan(program)
    {
        let is_its_own = |task: &str| task.split('/').next() == Some(&plan.name);
        controller.state.failures.retain(|failure| !is_its_own(&failure.task));
    }
}

/// `variables` is handed to the branch.
fn start_branch(controller: &mut Controller, entry: EntryId, variables: Address) -> Result<(), Fault> {
    let (parent, rank) = (controller.current_task(), running(controller).rank);
    let (number, own) = (branches(controller) + 1, controller.task(parent).plan.clone());
    let plan = TaskPlan {
        name: format!("{}/{number}", own.name),
        entry,
        argument: variables.to_bits() as i64,
        ..TaskPlan::clone(&own)
    };
    // The branches that have begun must not outlive the variables that they were given.
    let root = running(controller).root;
    spawn(controller, plan, rank, Some(parent)).map(drop).inspect_err(|_| {
        for task in controller.live_tasks().to_vec() {
            if task != parent && of(controller, task).root == root {
                controller.kill(task);
            }
        }
    })
}

/// How many of the running task's branches have not ended.
fn branches(controller: &mut Controller) -> usize {
    let parent = Some(controller.current_task());
    controller.part::<Processes>().tasks.iter().filter(|task| task.parent == parent).count()
}

fn join_branches(controller: &mut Controller) -> bool {
    let have_ended = branches(controller) == 0;
    if !have_ended {
        controller.wait(Awaited::Task("its branches".into()));
    }
    have_ended
}

/// Whether the running task may go on. Those of higher priority go first, but cannot shut it out for ever.
fn give_way(controller: &mut Controller) -> bool {
    let (now, rank, live) = (controller.now(), running(controller).rank, controller.live_tasks().to_vec());
    let has_better = live.iter().any(|&task| of(controller, task).rank < rank && controller.task(task).can_run(now));
    let process = running(controller);
    let gives_way = has_better && process.turns_given < live.len();
    process.turns_given = if gives_way { process.turns_given + 1 } else { 0 };
    if gives_way {
        controller.wait_until(Awaited::Task("a process of higher priority".into()), now);
    }
    !gives_way
}

fn halt(_: &mut Controller) -> Result<(), Fault> {
    Err(Fault::new(HALT, "HALT", ""))
}

/// Whether the failure was a HALT. If so it is over, and the process keeps only the first `held` semaphores.
fn take_halt(controller: &mut Controller, held: i32) -> bool {
    let has_halted = !controller.is_stopping() && controller.fault().is_some_and(|fault| fault.code == HALT);
    if has_halted {
        controller.take_fault();
        semaphores::keep_only(controller, held as usize);
    }
    has_halted
}

pub fn task_ended(controller: &mut Controller, task: TaskId) {
    let (root, ended) = (std::mem::take(of(controller, task)).root, controller.task(task));
    let fault = ended.fault.clone().filter(|_| !ended.is_killed());
    let mut programs = controller.part::<Processes>().programs.iter_mut();
    let condition = programs.find(|condition| **condition == Condition::Running(root));
    if let Some(condition) = condition.filter(|_| task == root || fault.is_some()) {
        *condition =
            fault.as_ref().map_or(Condition::Idle, |fault| Condition::Failed { code: fault.code, is_known: false });
    }
    if let Some(fault) = fault {
        kill_process(controller, root);
        let name = &controller.task(root).plan.name;
        controller.note(format!("{name} is stopped by the error {}; the other processes go on", fault.name));
    }
}
