//! Gives the tasks their turns, and moves the clock on when all of them wait.

use crate::controller::{Awaited, Controller, Event, Fault, TaskId};
use crate::engine::{Engine, Turn};
use crate::outcome::{BlockedTask, Ending, Failure, Outcome};
use crate::report::stuck::Blame;
use crate::time::Time;

/// Runs the program to its end.
pub fn run(controller: &mut Controller, engine: &mut dyn Engine) -> Outcome {
    while step(controller, engine) {}
    shut_down(controller, engine)
}

/// Gives one task a turn, or passes the time up to the next event. Returns whether the run goes on.
pub fn step(controller: &mut Controller, engine: &mut dyn Engine) -> bool {
    let now = controller.now();
    controller.advance_to(now);
    controller.test_rules();
    controller.review();
    controller.host.keep_pace(now);
    if let Some(ending) = controller.host.ending() {
        controller.end_run(ending);
    }
    if is_finished(controller) {
        controller.end_run(Ending::Finished);
    } else if controller.options.until.is_some_and(|until| now >= until) {
        controller.end_run(Ending::TimeUp);
    }
    if controller.state.ending.is_some() {
        return false;
    }
    match controller.state.tasks.choose(now) {
        Some(task) => give_turn(controller, engine, task),
        None => idle(controller),
    }
    true
}

pub(crate) fn is_finished(controller: &Controller) -> bool {
    controller.state.tasks.live().all(|task| task.plan.background)
        && !controller.state.clock.timers.iter().any(|timer| timer.keeps_run_alive)
}

fn idle(controller: &mut Controller) {
    let Some(next) = controller.next_event() else { return controller.end_run(Ending::Blocked) };
    let next = next.min(controller.options.until.unwrap_or(Time::NEVER));
    let next = controller.host.pace.next_stop(controller.now(), next);
    controller.advance_to(next);
}

pub(crate) fn give_turn(controller: &mut Controller, engine: &mut dyn Engine, id: TaskId) {
    let (now, task) = (controller.now(), controller.task_mut(id));
    let (site, waiting) = (task.site, task.waiting.take());
    // A suspended task passes through the interrupt hook first thing.
    task.has_interrupt &= task.paused;
    if let Some(waiting) = &waiting {
        controller.emit(Event::Waited { task: id, site, awaited: &waiting.awaited, from: waiting.since, to: now });
    }
    controller.memory.context().set_site(site);
    controller.state.tasks.has_progressed = false;
    controller.state.clock.resumed = now;
    controller.grant_budget();
    let turn = engine.resume(controller, id).unwrap_or_else(|error| {
        controller.set_fault(Fault::new(0, "out of memory", format!("no room for the stack of a task: {error}")));
        Turn::Failed
    });
    controller.catch_up();
    controller.task_mut(id).site = controller.site();
    controller.task_mut(id).paused = turn == Turn::Paused;
    controller.review_polling(waiting.as_ref(), site);
    if controller.state.tasks.has_progressed || matches!(turn, Turn::Returned | Turn::Failed) {
        controller.state.tasks.wake_if(|other, awaited| other != id && awaited.is_on_data());
    }
    match turn {
        Turn::Suspended if controller.task(id).waiting.is_some() => controller.end_turn(),
        Turn::Suspended | Turn::Paused => {}
        Turn::Returned => end_task(controller, id, false),
        Turn::Failed => end_task(controller, id, !controller.task(id).is_killed()),
    }
}

fn end_task(controller: &mut Controller, id: TaskId, failed: bool) {
    controller.state.tasks.remove(id);
    if failed {
        record_failure(controller, id);
        if controller.task(id).plan.failure_ends_run {
            controller.end_run(Ending::Failed);
        }
    }
    if controller.state.ending.is_none() {
        (controller.image.dialect.firmware().task_ended)(controller, id);
    }
}

fn record_failure(controller: &mut Controller, id: TaskId) {
    let task = controller.task(id);
    let failure = Failure { task: task.plan.name.clone(), fault: task.fault.clone().unwrap_or_default() };
    controller.state.failures.push(failure);
}

/// Stops the tasks that are left. Each leaves its calls by failing, which gives the chain at which it stood.
pub fn shut_down(controller: &mut Controller, engine: &mut dyn Engine) -> Outcome {
    let ending = controller.state.ending.get_or_insert(Ending::Interrupted).clone();
    let time = controller.now();
    controller.update_arms();
    let blame = controller.polling.vain_inputs.take().filter(|_| ending == Ending::Blocked);
    let blame = blame.map(|inputs| Blame::new(controller, &inputs));
    let mut blocked = Vec::new();
    for id in controller.live_tasks().to_vec() {
        let task = controller.task_mut(id);
        let awaited = task.waiting.as_ref().filter(|_| !task.held).map(|waiting| waiting.awaited.clone());
        let needs_repair = task.waiting.as_ref().is_some_and(|waiting| waiting.awaited == Awaited::Repair);
        if !needs_repair {
            task.fault = None;
        }
        controller.kill(id);
        while controller.live_tasks().contains(&id) {
            controller.state.tasks.current = id;
            give_turn(controller, engine, id);
        }
        if needs_repair {
            record_failure(controller, id);
        } else if ending == Ending::Blocked {
            blocked.push(BlockedTask::new(controller, id, awaited));
        }
    }
    controller.host.pendant.finish();
    let mut outcome = Outcome { ending, time, failures: std::mem::take(&mut controller.state.failures), blocked };
    if let Some(blame) = blame {
        blame.explain(&mut outcome);
    }
    outcome
}
