//! The four CNC tasks, and the commands that start, stop and step them.

use super::error::numbered;
use super::vocabulary::{TASKS, TaskCommand};
use super::{Loaded, events, output};
use crate::controller::{Controller, Fault, TaskId};
use crate::image::SiteId;
use crate::native::Native;

pub const NATIVES: &[Native] = crate::natives![command_task, stop_task, abort_task, leave_task, may_step];

#[derive(Clone, Default, Hash)]
struct Tasks {
    loaded: Loaded,
    /// `None` for a task that has not been started, or cannot be continued.
    started: [Option<Started>; TASKS],
}

#[derive(Clone, Copy, Hash)]
struct Started {
    id: TaskId,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum State {
    Running,
    Stopped,
    /// It may begin so many more lines. `last` is the statement that it began last.
    Stepping {
        lines: u32,
        last: SiteId,
    },
}

pub fn start(controller: &mut Controller, loaded: Loaded) {
    let mut started = [None; TASKS];
    started[loaded.first] = controller.live_tasks().first().map(|&id| Started { id, state: State::Running });
    *controller.part() = Tasks { loaded, started };
}

/// The number of the CNC task that called the native.
pub fn running(controller: &Controller) -> usize {
    controller.task(controller.current_task()).plan.argument as usize
}

/// The task, if it is in a state to handle events (6.4.7, 6.6.67).
pub fn listening(controller: &mut Controller, task: usize) -> Option<TaskId> {
    controller.part::<Tasks>().started[task].filter(|started| started.state == State::Running).map(|started| started.id)
}

fn state(controller: &mut Controller, task: usize) -> Option<State> {
    controller.part::<Tasks>().started[task].map(|started| started.state)
}

/// A task that is held does not keep the run going: only one that is not could continue it.
fn set_state(controller: &mut Controller, task: usize, state: State, is_held: bool) {
    let Some(started) = &mut controller.part::<Tasks>().started[task] else { return };
    started.state = state;
    let id = started.id;
    let scheduled = controller.task_mut(id);
    (scheduled.held, std::rc::Rc::make_mut(&mut scheduled.plan).background) = (is_held, is_held);
    events::alert(controller, task);
}

fn end(controller: &mut Controller, task: usize) {
    if let Some(started) = controller.part::<Tasks>().started[task].take() {
        controller.kill(started.id);
    }
}

pub fn end_all(controller: &mut Controller) {
    (0..TASKS).for_each(|task| end(controller, task));
}

fn restart(controller: &mut Controller, task: usize) {
    end(controller, task);
    events::forget(controller, task);
    let id = controller.part::<Tasks>().loaded.plan(task).and_then(|plan| controller.spawn(plan));
    controller.part::<Tasks>().started[task] = id.map(|id| Started { id, state: State::Running });
}

fn command_task(controller: &mut Controller, command: TaskCommand, task: i32) -> Result<(), Fault> {
    let task = numbered("task", task, 0, TASKS)?;
    if controller.part::<Tasks>().loaded.entries[task].is_none() {
        let name = command.name();
        controller.note(format!("{name} does nothing: no source with `{{$TASK {task}}}` was given"));
        return Ok(());
    }
    let stepping = |lines| State::Stepping { lines, last: SiteId::NONE };
    match (command, state(controller, task)) {
        (TaskCommand::Start, _) => restart(controller, task),
        (TaskCommand::Stop, _) => set_state(controller, task, State::Stopped, true),
        (TaskCommand::Continue, _) => set_state(controller, task, State::Running, false),
        (TaskCommand::Step, Some(State::Stepping { lines, last })) => {
            set_state(controller, task, State::Stepping { lines: lines.saturating_add(1), last }, false);
        }
        (TaskCommand::Step, state) => {
            if state.is_none() {
                restart(controller, task);
            }
            set_state(controller, task, stepping(1), false);
        }
        (TaskCommand::StopToStep, Some(State::Stopped)) => set_state(controller, task, stepping(0), true),
        (TaskCommand::StopToStep, _) => {}
    }
    controller.end_turn();
    Ok(())
}

/// Whether the statement that begins may run. If not, the task is held.
fn may_step(controller: &mut Controller) -> bool {
    let (task, site) = (running(controller), controller.site());
    let (lines, last) = match state(controller, task) {
        Some(State::Stepping { lines, last }) => (lines, last),
        state => return state == Some(State::Running),
    };
    let [before, here] = [last, site].map(|site| controller.image.sites[site.index()]);
    let is_same_line = (before.file, before.line) == (here.file, here.line) && before.column < here.column;
    match lines.checked_sub(u32::from(!is_same_line)) {
        Some(lines) => set_state(controller, task, State::Stepping { lines, last: site }, false),
        None => set_state(controller, task, State::Stepping { lines, last }, true),
    }
    is_same_line || lines > 0
}

pub fn stop_task(controller: &mut Controller) {
    set_state(controller, running(controller), State::Stopped, true);
}

fn abort_task(controller: &mut Controller) -> Result<(), Fault> {
    Err(controller.exit_task())
}

/// The last thing that a task does, whether its program has ended, failed or been aborted.
fn leave_task(controller: &mut Controller) {
    output::finish(controller);
    let (task, id) = (running(controller), controller.current_task());
    // If it was started anew, its place is already taken.
    controller.part::<Tasks>().started[task].take_if(|started| started.id == id);
    let others_go_on = (0..TASKS).any(|other| listening(controller, other).is_some());
    if let Some(fault) = controller.fault().filter(|_| others_go_on && !controller.is_stopping()) {
        let text = format!("task {task} is stopped by run-time error {}; the other tasks go on", fault.name);
        controller.note(text);
    }
}
