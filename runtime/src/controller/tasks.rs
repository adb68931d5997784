//! Tasks, and whose turn it is.
//!
//! They share one processor. Urgent tasks come first; the others take turns in the order of their creation.

use std::rc::Rc;

use smallvec::SmallVec;

use super::polling::Phase;
use super::{Awaited, Controller, Fault};
use crate::image::{SiteId, TaskPlan};
use crate::time::Time;

pub const MAX_TASKS: usize = 256;

crate::id!(
    /// A new task may get the id of one that has ended.
    TaskId
);

#[derive(Clone, Debug, Hash)]
pub struct Waiting {
    pub awaited: Awaited,
    pub until: Option<Time>,
    pub since: Time,
    /// Whether something happened that may have ended the wait.
    pub woken: bool,
}

/// The limit of a wait. It is kept by place, since a trap or a function in the condition may wait in the meantime.
#[derive(Clone, Copy, Debug, Hash)]
pub(crate) struct Timeout {
    pub site: SiteId,
    pub interrupt_depth: usize,
    pub at: Time,
}

#[derive(Clone, Debug)]
pub struct Task {
    pub plan: Rc<TaskPlan>,
    pub fault: Option<Fault>,
    pub waiting: Option<Waiting>,
    /// The statement at which it stands while another task runs.
    pub site: SiteId,
    /// Suspended from outside. Its wait goes on running out.
    pub held: bool,
    pub(crate) killed: bool,
    /// Whether its last turn ended with [`crate::engine::Turn::Paused`].
    pub(crate) paused: bool,
    pub(crate) timeouts: SmallVec<[Timeout; 2]>,
    /// The statements that the running interrupt routines broke into.
    pub(crate) interrupted: SmallVec<[SiteId; 2]>,
    /// Whether it has to pass through its interrupt hook.
    pub(crate) has_interrupt: bool,
    pub(crate) has_read_clock: bool,
    /// The count of signal reads when its wait condition was last begun.
    pub(crate) condition_start: u64,
    /// While it polls.
    pub(crate) phase: Option<Phase>,
}

impl Task {
    pub fn is_killed(&self) -> bool {
        self.killed
    }

    pub fn is_paused(&self) -> bool {
        self.paused
    }

    pub(crate) fn can_run(&self, now: Time) -> bool {
        let is_due = |waiting: &Waiting| waiting.woken || waiting.until.is_some_and(|until| until <= now);
        self.killed || !self.held && (self.has_interrupt || self.waiting.as_ref().is_none_or(is_due))
    }

    pub(crate) fn wakes_at(&self) -> Option<Time> {
        self.waiting.as_ref().filter(|_| !self.held)?.until
    }
}

#[derive(Clone, Default)]
pub(crate) struct Tasks {
    /// By id. An ended task stays until its id is used again.
    all: Vec<Task>,
    /// The live ones, in the order of their creation.
    pub order: SmallVec<[TaskId; 4]>,
    pub current: TaskId,
    /// The position in `order` of the ordinary task whose turn it is.
    pub turn_of: usize,
    pub turn_left: u64,
    /// What was left of that task's turn when an urgent one broke in.
    interrupted_turn: Option<u64>,
    /// Whether the running task has run a statement since it was resumed.
    pub has_progressed: bool,
}

impl Tasks {
    pub fn live(&self) -> impl Iterator<Item = &Task> {
        self.order.iter().map(|id| &self.all[id.index()])
    }

    /// In the order of their ids.
    pub fn live_mut(&mut self) -> impl Iterator<Item = &mut Task> {
        let is_live = |index| self.order.contains(&TaskId::from_index(index));
        self.all.iter_mut().enumerate().filter_map(move |(index, task)| is_live(index).then_some(task))
    }

    /// All that decides who runs next, besides the tasks themselves.
    pub fn turn(&self) -> (TaskId, usize, u64, Option<u64>) {
        (self.current, self.turn_of, self.turn_left, self.interrupted_turn)
    }

    fn others(&self) -> impl Iterator<Item = &Task> {
        self.order.iter().filter(|&&id| id != self.current).map(|id| &self.all[id.index()])
    }

    pub fn wake_if(&mut self, concerned: impl Fn(TaskId, &Awaited) -> bool) {
        for &id in &self.order {
            if let Some(waiting) = &mut self.all[id.index()].waiting {
                waiting.woken |= concerned(id, &waiting.awaited);
            }
        }
    }

    /// Whether another task can run, or could after the running one has changed some data.
    pub fn has_rival(&self, now: Time) -> bool {
        self.others()
            .any(|task| task.can_run(now) || task.waiting.as_ref().is_some_and(|wait| wait.awaited.is_on_data()))
    }

    pub fn must_yield(&self, now: Time) -> bool {
        let running = &self.all[self.current.index()];
        running.killed
            || running.held
            || running.has_interrupt
            || self.others().any(|task| task.killed || !running.plan.urgent && task.plan.urgent && task.can_run(now))
    }

    /// Makes the task that runs next the current one.
    pub fn choose(&mut self, now: Time) -> Option<TaskId> {
        let task = |id: &TaskId| &self.all[id.index()];
        let first = self.order.iter().find(|id| task(id).killed);
        if let Some(&id) = first.or_else(|| self.order.iter().find(|id| task(id).plan.urgent && task(id).can_run(now)))
        {
            self.interrupted_turn.get_or_insert(self.turn_left);
            (self.current, self.turn_left) = (id, task(&id).plan.turn.max(1).into());
            return Some(id);
        }
        self.turn_left = self.interrupted_turn.take().unwrap_or(self.turn_left);
        // A task that is alone yields only for the host's sake, which must not earn it a new turn.
        let is_alone = self.order.get(self.turn_of) == Some(&self.current)
            && task(&self.current).waiting.is_none()
            && !self.has_rival(now);
        let goes_on =
            (self.turn_left > 0 || is_alone) && self.order.get(self.turn_of).is_some_and(|id| task(id).can_run(now));
        if !goes_on {
            let mut next = (1..=self.order.len()).map(|step| self.turn_of.wrapping_add(step) % self.order.len());
            self.turn_of = next.find(|&position| task(&self.order[position]).can_run(now))?;
            self.turn_left = task(&self.order[self.turn_of]).plan.turn.max(1).into();
        }
        self.current = self.order[self.turn_of];
        Some(self.current)
    }

    pub fn remove(&mut self, id: TaskId) {
        let Some(position) = self.order.iter().position(|&live| live == id) else { return };
        self.order.remove(position);
        if position == self.turn_of {
            (self.turn_left, self.interrupted_turn) = (0, None);
        }
        if position <= self.turn_of && self.turn_of != usize::MAX {
            self.turn_of = self.turn_of.wrapping_sub(1);
        }
    }
}

impl Controller {
    /// Starts a task at its next turn. `None` if there are [`MAX_TASKS`] already.
    pub fn spawn(&mut self, plan: TaskPlan) -> Option<TaskId> {
        let tasks = &mut self.state.tasks;
        let id = (0..MAX_TASKS).map(TaskId::from_index).find(|id| !tasks.order.contains(id))?;
        let task = Task {
            plan: plan.into(),
            fault: None,
            waiting: None,
            site: SiteId::NONE,
            held: false,
            killed: false,
            paused: false,
            timeouts: SmallVec::new(),
            interrupted: SmallVec::new(),
            has_interrupt: false,
            has_read_clock: false,
            condition_start: 0,
            phase: None,
        };
        match tasks.all.get_mut(id.index()) {
            Some(ended) => *ended = task,
            None => tasks.all.push(task),
        }
        if tasks.order.is_empty() {
            // Just before the first position.
            (tasks.turn_of, tasks.turn_left) = (usize::MAX, 0);
        }
        tasks.order.push(id);
        Some(id)
    }

    /// Makes the task fail at the `Poll` or `Wait` where it stands, or at its next one if it is running.
    /// It leaves its calls before any other task goes on.
    pub fn kill(&mut self, id: TaskId) {
        self.task_mut(id).killed = true;
    }

    /// Ends the running task as a success: its native returns this as the error.
    pub fn exit_task(&mut self) -> Fault {
        self.kill(self.current_task());
        Fault::default().fatal()
    }

    pub fn current_task(&self) -> TaskId {
        self.state.tasks.current
    }

    pub fn task(&self, id: TaskId) -> &Task {
        &self.state.tasks.all[id.index()]
    }

    pub fn task_mut(&mut self, id: TaskId) -> &mut Task {
        &mut self.state.tasks.all[id.index()]
    }

    pub(crate) fn running(&mut self) -> &mut Task {
        self.task_mut(self.current_task())
    }

    /// The tasks that have not ended, in the order of their creation.
    pub fn live_tasks(&self) -> &[TaskId] {
        &self.state.tasks.order
    }

    /// Gives up the rest of the running task's turn at its next `Poll` or `Wait`.
    pub fn end_turn(&mut self) {
        self.state.tasks.turn_left = 0;
    }

    /// Makes the task pass through the program's interrupt hook at its next `Poll`, or at once if it waits.
    pub fn interrupt(&mut self, id: TaskId) {
        self.task_mut(id).has_interrupt = true;
    }

    /// To be called before an interrupt routine runs, so that the interrupted wait keeps its place and its limit.
    pub fn enter_interrupt(&mut self) {
        let site = self.site();
        self.running().interrupted.push(site);
        self.running().phase = None;
        self.polling.disturb();
    }

    /// To be called after an interrupt routine, also when it failed.
    pub fn leave_interrupt(&mut self) {
        let task = self.running();
        let Some(site) = task.interrupted.pop() else { return };
        let depth = task.interrupted.len();
        task.timeouts.retain(|timeout| timeout.interrupt_depth <= depth);
        self.memory.context().set_site(site);
    }
}
