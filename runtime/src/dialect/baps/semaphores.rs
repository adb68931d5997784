//! EXCLUSIVE (20.3). Processes get a semaphore in the order in which they asked for it.

use std::collections::BTreeMap;

use super::{process, setup};
use crate::controller::{Awaited, Controller, TaskId};
use crate::native::Native;

pub const NATIVES: &[Native] = crate::natives![take_semaphore, release_semaphores, held_semaphores];

/// For each semaphore in use, the task that holds it and then those that wait.
#[derive(Clone, Default, Hash)]
struct Queues(BTreeMap<u32, Vec<TaskId>>);

/// A task may take one that it holds already.
fn take_semaphore(controller: &mut Controller, semaphore: i32) -> bool {
    let task = controller.current_task();
    let queue = controller.part::<Queues>().0.entry(semaphore as u32).or_default();
    if !queue.contains(&task) {
        queue.push(task);
    }
    let holder = queue[0];
    if holder == task {
        process::running(controller).semaphores.push(semaphore as u32);
    } else {
        let (name, holder) = (&setup(controller).semaphores[semaphore as usize], &controller.task(holder).plan.name);
        controller.wait(Awaited::Task(format!("the semaphore {name}, which {holder} holds").into()));
    }
    holder == task
}

fn held_semaphores(controller: &mut Controller) -> i32 {
    process::running(controller).semaphores.len() as i32
}

fn release_semaphores(controller: &mut Controller, count: i32) {
    let kept = held_semaphores(controller) - count;
    keep_only(controller, kept as usize);
}

/// Gives back all but the first `count` semaphores of the running task.
pub fn keep_only(controller: &mut Controller, count: usize) {
    let held = &mut process::running(controller).semaphores;
    held.truncate(count);
    let kept = held.clone();
    leave_queues(controller, controller.current_task(), &kept);
}

pub fn task_ended(controller: &mut Controller, task: TaskId) {
    leave_queues(controller, task, &[]);
}

fn leave_queues(controller: &mut Controller, task: TaskId, kept: &[u32]) {
    controller.part::<Queues>().0.retain(|semaphore, queue| {
        queue.retain(|&other| other != task || kept.contains(semaphore));
        !queue.is_empty()
    });
}
