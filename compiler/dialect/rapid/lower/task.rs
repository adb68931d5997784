//! What the controller calls: each task's start, and the hook that runs trap routines.

use cranelift_entity::EntityRef;
use taktc_runtime::dialect::rapid::kernel::errors::Departure;
use taktc_runtime::image::TaskPlan;

use super::{Unit, Version};
use crate::dialect::rapid::model::{self, RoutineId};
use crate::dialect::rapid::project::{Event, Project, TaskKind};
use crate::ir::{Builder, Comparison, FunctionId, Handler, Program, Value};

/// Between two cycles of a background task.
const RESTART_SECONDS: f64 = 0.004;

impl Unit<'_> {
    pub(super) fn start_tasks(&mut self, project: &Project, program: &mut Program) {
        self.name_data(&Vec::from_iter(project.tasks.iter().map(|task| task.name.as_str())), program);
        if self.facts.has_traps {
            let hook = self.interrupt_hook(program);
            program.set_interrupt_hook(hook);
        }
        let has_foreground = project.tasks.iter().any(|task| task.kind == TaskKind::Normal);
        for (planned, task) in project.tasks.iter().zip(&self.model.tasks) {
            let is_background = planned.kind == TaskKind::Background;
            let start = self.task_start(task, is_background, program);
            let plan = TaskPlan::new(&planned.name, program.add_entry(start));
            program.image.tasks.push(TaskPlan { background: is_background && has_foreground, ..plan });
        }
    }

    /// Calls a routine without any of its optional arguments.
    fn call_plainly(&mut self, b: &mut Builder<'_>, routine: RoutineId) {
        let function = self.function(routine, Version::Forward, b.program);
        let arguments: Vec<Value> = self.signature(routine).0.into_iter().map(|ty| b.number(ty, 0.0)).collect();
        b.call(function, &arguments);
    }

    fn call_event_routines(&mut self, b: &mut Builder<'_>, task: &model::Task, events: &[Event]) {
        let announce = |b: &mut Builder<'_>, number: i32| {
            let number = b.i32(number);
            b.native("set_running_event", &[number]);
        };
        for &event in events {
            for &(_, routine) in task.event_routines.iter().filter(|it| it.0 == event) {
                announce(b, event.number());
                self.call_plainly(b, routine);
                announce(b, 0);
            }
        }
    }

    fn task_start(&mut self, task: &model::Task, restarts: bool, program: &mut Program) -> FunctionId {
        let start = program.declare("task", &[], None);
        let mut b = Builder::new(program, start);
        let (cycle, again, stopped, ended, failed) = (b.block(), b.block(), b.block(), b.block(), b.cold_block(&[]));
        let [left, left_at_stop] = [b.handler_block(), b.handler_block()];
        b.set_handler(Some(Handler { block: left, resume_point: 0 }));
        self.call_event_routines(&mut b, task, &[Event::PowerOn, Event::Reset, Event::Start]);
        b.fall_into(cycle);
        task.entry.into_iter().for_each(|entry| self.call_plainly(&mut b, entry));
        if restarts {
            let pause = b.f64(RESTART_SECONDS);
            b.native("begin_wait", &[pause]);
            b.wait_until(|b| b.native_value("wait_for_time", &[]));
        }
        b.jump(if restarts { cycle } else { stopped });

        b.switch_to(again);
        b.poll();
        b.jump(cycle);
        b.switch_to(left);
        let departure = b.native_value("depart", &[]);
        b.switch(departure, [(Departure::Stop as i32, stopped), (Departure::NextCycle as i32, again)], failed);

        b.switch_to(stopped);
        b.set_handler(Some(Handler { block: left_at_stop, resume_point: 0 }));
        self.call_event_routines(&mut b, task, &[Event::Stop]);
        b.jump(ended);
        b.switch_to(left_at_stop);
        let departure = b.native_value("depart", &[]);
        b.switch(departure, [(Departure::Failure as i32, failed)], ended);
        b.switch_to(ended);
        b.return_(None);
        b.switch_to(failed);
        b.propagate();
        start
    }

    /// 8.3: runs the trap routine of each interrupt in the queue. Then raises the errors that they asked for (7.4).
    fn interrupt_hook(&mut self, program: &mut Program) -> FunctionId {
        let hook = program.declare("serve_interrupts", &[], None);
        let mut b = Builder::new(program, hook);
        let (next, served, idle, abandoned) = (b.block(), b.block(), b.block(), b.handler_block());
        let is_sound = |routine: &&RoutineId| {
            let owner = self.model.routines[**routine].owner;
            owner
                .module
                .is_none_or(|module| self.model.tasks[owner.task as usize].modules[module as usize].fault.is_none())
        };
        let traps: Vec<_> = self
            .model
            .tasks
            .iter()
            .flat_map(|task| &task.traps)
            .filter(is_sound)
            .map(|&trap| (trap, b.block()))
            .collect();
        b.fall_into(next);
        let trap = b.native_value("begin_interrupt", &[]);
        let is_idle = b.compare_with(Comparison::Lt, trap, 0.0);
        b.jump_if(is_idle, idle);
        b.switch(trap, traps.iter().map(|&(trap, block)| (trap.index() as i32, block)), served);
        b.set_handler(Some(Handler { block: abandoned, resume_point: 0 }));
        for (trap, block) in traps {
            b.switch_to(block);
            self.call_plainly(&mut b, trap);
            b.jump(served);
        }
        b.set_handler(None);
        b.switch_to(served);
        b.native("end_interrupt", &[]);
        b.jump(next);
        b.switch_to(abandoned);
        b.native("end_interrupt", &[]);
        b.native("error_leaves_trap", &[]);
        b.propagate();

        b.switch_to(idle);
        if let Some(afar) = &self.afar {
            let (steps, done) = (b.native_value("raise_process_error", &[]), b.block());
            let is_none = b.compare_with(Comparison::Lt, steps, 0.0);
            b.jump_if(is_none, done);
            afar.run(&mut b, steps);
            b.fall_into(done);
        }
        b.return_(None);
        hook
    }
}
