//! Waits for time, for conditions and for other tasks.

use super::{of_task, own};
use crate::controller::{Awaited, Controller, Fault, TaskId, Waited};
use crate::data::same_name;
use crate::dialect::rapid::error::ERR_ARGVALERR;
use crate::dialect::rapid::types::{Str, WAIT_MAX};
use crate::native::{Native, Ref};
use crate::time::span;

pub const NATIVES: &[Native] = crate::natives![begin_limited_wait, wait_for_truth, wait_for_flag, wait_for_tasks];

const USUAL_POLL_S: f32 = 0.1;

/// A time as the program's text has it, so that ten waits of 0.1 s make one second.
pub(super) fn as_written(seconds: f32) -> f64 {
    let rounded = (f64::from(seconds) * 1e4).round() / 1e4;
    if rounded as f32 == seconds { rounded } else { seconds.into() }
}

fn begin_limited_wait(controller: &mut Controller, seconds: Option<Ref<f32>>) -> Result<(), Fault> {
    let seconds = seconds.map_or(WAIT_MAX, Ref::get);
    if !(0.0..f32::INFINITY).contains(&seconds) {
        return Err(ERR_ARGVALERR.fault(format!("the time is {seconds} s, and must be a number from 0 up")));
    }
    controller.begin_wait((seconds < WAIT_MAX).then(|| span(as_written(seconds))));
    Ok(())
}

/// One turn of `WaitUntil`, whose condition was just found false.
fn wait_for_truth(controller: &mut Controller, poll_seconds: Option<Ref<f32>>) -> Waited {
    controller.wait_for_condition(span(as_written(poll_seconds.map_or(USUAL_POLL_S, Ref::get))))
}

/// `WaitTestAndSet`
fn wait_for_flag(controller: &mut Controller, flag: Ref<u8>) -> Waited {
    if flag.get() != 0 {
        return controller.wait_timed(Awaited::Task("the flag of WaitTestAndSet to become FALSE".into()));
    }
    flag.set(1);
    Waited::Over
}

/// Where a task stands in `WaitSyncTask`.
#[derive(Clone, Default, PartialEq, Hash)]
enum Meeting {
    #[default]
    Away,
    At(String),
    Released,
}

/// Tasks meet at points of the same name.
fn wait_for_tasks(controller: &mut Controller, point: Ref<Str>, first: Ref<Str>, count: i32) -> Waited {
    if std::mem::take(own::<Meeting>(controller)) == Meeting::Released {
        return Waited::Over;
    }
    let point = controller.decode(point.get().as_bytes());
    let (here, mut partners, mut absent) = (Meeting::At(point.to_lowercase()), Vec::new(), Vec::new());
    for name in first.array(count as usize).iter().map(Ref::get).filter(|name| !name.is_empty()) {
        let name = controller.decode(name.as_bytes());
        match controller.image.tasks.iter().position(|task| same_name(&task.name, &name)).map(TaskId::from_index) {
            Some(task) if task == controller.current_task() => {}
            Some(task) if *of_task::<Meeting>(controller, task) == here => partners.push(task),
            Some(_) => absent.push(name),
            None => controller.note(format!("the program has no task {name}, so nothing waits for it")),
        }
    }
    if absent.is_empty() {
        partners.into_iter().for_each(|task| *of_task(controller, task) = Meeting::Released);
        controller.notify_change();
        return Waited::Over;
    }
    let waited = controller.wait_timed(Awaited::Task(format!("{} to reach {point}", absent.join(" and ")).into()));
    if waited == Waited::Pending {
        *own(controller) = here;
    }
    waited
}
