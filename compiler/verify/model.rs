//! The program and its cell as a system of states and transitions.

use std::ops::ControlFlow;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use taktc_runtime::cell::{Atom, Cell, Condition};
use taktc_runtime::controller::Controller;
use taktc_runtime::exploration::{Action, Choices};
use taktc_runtime::host::Pendant;
use taktc_runtime::image::Image;
use taktc_runtime::launch::{self, Refusal};
use taktc_runtime::options::RunOptions;

use super::automaton::Letter;
use super::relevance::Relevance;
use super::snapshot::{Camera, Fingerprint, Snapshot};
use super::space::{Standing, mark};
use super::steps::Steps;
use crate::interp::Interpreter;
use crate::pipeline::Compiled;

/// It is always in one state, which actions change and snapshots put back.
pub struct Model<'p> {
    pub controller: Controller,
    pub interpreter: Interpreter<'p, Steps<'p>>,
    camera: Camera<'p>,
}

/// What time can do in a state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Clock {
    /// Nothing waits for it.
    Stands,
    /// No task is ready, so it passes.
    Passes,
    /// It passes only if the ready tasks go round in a circle.
    Waits,
}

impl<'p> Model<'p> {
    pub fn new(compiled: &'p Compiled, cell: Cell, options: RunOptions, atoms: &[Atom]) -> Result<Self, Refusal> {
        let mut image = Image::clone(&compiled.image);
        image.statement_time = Duration::ZERO;
        let cell = Cell { until: None, ..cell };
        let mut controller = launch::prepare(Arc::new(image), cell, options, Pendant::discarding())?;
        controller.begin_exploration()?;
        let bind =
            |atom| Condition::bind_atom(&controller, atom).map_err(|why| Refusal::usage(format!("in `{atom}`: {why}")));
        let atoms = atoms.iter().map(bind).collect::<Result<Vec<_>, _>>()?;
        let mut observed = controller.data_read_by_rules();
        observed.extend(atoms.iter().flat_map(Condition::data).cloned());
        let globals = compiled.program.globals.iter().filter(|(id, global)| {
            let start = compiled.layout.offset(*id) as usize;
            observed.iter().any(|place| (start..start + global.size as usize).contains(&place.offset()))
        });
        let relevance = Rc::new(Relevance::new(&compiled.program, globals.map(|(id, _)| id)));
        let interpreter = Interpreter::new(compiled, Steps::new(relevance.clone(), atoms, !observed.is_empty()));
        Ok(Self { controller, interpreter, camera: Camera::new(compiled, relevance) })
    }

    /// `letter` is that of the present state. The states whose future is unknown differ in nothing else.
    pub fn fingerprint(&mut self, letter: Letter) -> Fingerprint {
        let Interpreter { code, stacks, monitor } = &self.interpreter;
        let [low, high, rest] = if monitor.is_cut {
            Fingerprint::default()
        } else {
            self.camera.fingerprint(&mut self.controller, code, stacks)
        };
        [low ^ letter as u32, high ^ (letter >> 32) as u32, rest]
    }

    pub fn save(&mut self, before: Option<&Snapshot>) -> Snapshot {
        self.camera.save(&mut self.controller, &self.interpreter.code, &self.interpreter.stacks, before)
    }

    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.interpreter.monitor.is_cut = false;
        self.camera.restore(snapshot, &mut self.controller, &self.interpreter.code, &mut self.interpreter.stacks);
    }

    pub fn letter(&self) -> Letter {
        self.interpreter.monitor.letter(&self.controller)
    }

    pub fn standing(&self) -> Standing {
        match &self.controller {
            _ if self.interpreter.monitor.is_cut => Standing::Unknown,
            controller if controller.has_failed() => Standing::Failed,
            controller if controller.needs_repair() && controller.has_ended() => Standing::Failed,
            controller if controller.needs_repair() => Standing::InRepair,
            controller if controller.has_ended() => Standing::Finished,
            _ => Standing::Running,
        }
    }

    pub fn clock(&self) -> Clock {
        let is_busy = !self.controller.ready_tasks().is_empty();
        match self.controller.next_moment(is_busy) {
            None => Clock::Stands,
            Some(_) if is_busy => Clock::Waits,
            Some(_) => Clock::Passes,
        }
    }

    /// The marks that every edge out of this state bears.
    pub fn marks_of_state(&self) -> u32 {
        let ready = self.controller.ready_tasks().iter().fold(0, |marks, task| marks | mark::task(task.index()));
        mark::TASKS & !ready | if self.clock() == Clock::Stands { mark::TIME } else { 0 }
    }

    /// An action that was found in a state very like the present one may name a task that has ended here.
    pub fn is_possible(&self, action: &Action) -> bool {
        let controller = &self.controller;
        !matches!(action, Action::Run(task, _) if !controller.live_tasks().contains(task) || controller.has_ended())
    }

    /// `letter` is that of the present state. Gives the marks that the action itself earns.
    pub fn perform(&mut self, action: &Action, letter: Letter) -> u32 {
        self.interpreter.monitor.begin(&self.controller, letter);
        let progress = if self.controller.perform(action, &mut self.interpreter) { mark::PROGRESS } else { 0 };
        let has_overtaken = std::mem::take(&mut self.controller.exploration().has_overtaken);
        if has_overtaken && matches!(action, Action::Change(..)) { mark::STORM } else { progress }
    }

    /// Takes each action but [`Action::Advance`] from the present state, of which `from` is a snapshot, and shows
    /// `visit` the state after it and the marks of the edge. The actions that change least come first.
    pub fn each_successor<B>(
        &mut self,
        from: &Snapshot,
        letter: Letter,
        mut visit: impl FnMut(&mut Self, &Action, u32) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let (ready, marks) = (self.controller.ready_tasks(), self.marks_of_state());
        if ready.iter().any(|task| task.index() >= mark::MOST_TASKS) {
            self.controller.exploration().add_gap(format!("more than {} tasks run at once", mark::MOST_TASKS));
        }
        let mut actions: Vec<Action> = ready.iter().map(|&task| Action::Run(task, Choices::default())).collect();
        self.controller.outside_actions(ready.is_empty(), &mut actions);
        let mut is_changed = false;
        for (index, mut action) in actions.into_iter().enumerate() {
            let own = ready.get(index).map_or(0, |task| mark::STEP | mark::task(task.index()));
            loop {
                if std::mem::replace(&mut is_changed, true) {
                    self.restore(from);
                }
                let earned = self.perform(&action, letter);
                let next = self.controller.exploration().next_choices();
                visit(self, &action, marks | own | earned)?;
                let (Action::Run(_, choices), Some(next)) = (&mut action, next) else { break };
                *choices = next;
            }
        }
        ControlFlow::Continue(())
    }
}
