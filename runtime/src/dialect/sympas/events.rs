//! The six event handlers of each task (6.4).
//!
//! An event is due from the moment that its cause appears, or that it is enabled while the cause is there, until its
//! handler is called or the cause goes away.

use super::tasks;
use super::vocabulary::{Event, TASKS};
use crate::controller::Controller;
use crate::native::Native;

pub const NATIVES: &[Native] = crate::natives![enable_event, enter_handler, leave_handler];

/// Sets of events are kept as the bits of `axst` that cause them.
#[derive(Clone, Default, Hash)]
struct Events {
    present: u32,
    tasks: [Listener; TASKS],
}

#[derive(Clone, Copy, Default, Hash)]
struct Listener {
    enabled: u32,
    due: u32,
    in_handler: bool,
    in_pause: bool,
}

impl Listener {
    fn next(self) -> Option<Event> {
        let is_free = !self.in_handler && !self.in_pause;
        Event::ALL.iter().copied().find(|event| is_free && self.due & self.enabled & event.facts() != 0)
    }
}

/// The number by which compiled code finds a handler.
pub fn handler_key(task: usize, event: Event) -> i32 {
    (task * Event::ALL.len() + event as usize) as i32
}

/// Takes the causes that some axis has now, and those that have just appeared on one.
pub fn update(controller: &mut Controller, present: u32, appeared: u32) {
    let events = controller.part::<Events>();
    events.present = present;
    events.tasks.iter_mut().for_each(|listener| listener.due = (listener.due | appeared) & present);
    if appeared != 0 {
        (0..TASKS).for_each(|task| alert(controller, task));
    }
}

/// Makes a task look at its events, if one is due.
pub fn alert(controller: &mut Controller, task: usize) {
    if controller.part::<Events>().tasks[task].next().is_some()
        && let Some(id) = tasks::listening(controller, task)
    {
        controller.interrupt(id);
    }
}

/// A program starts with every event disabled.
pub fn forget(controller: &mut Controller, task: usize) {
    controller.part::<Events>().tasks[task] = Listener::default();
}

fn change(controller: &mut Controller, change: impl FnOnce(&mut Listener, u32)) {
    let task = tasks::running(controller);
    let events = controller.part::<Events>();
    change(&mut events.tasks[task], events.present);
    alert(controller, task);
}

/// No handler runs during WT (6.6.81).
pub fn hold_off(controller: &mut Controller, in_pause: bool) {
    change(controller, |listener, _| listener.in_pause = in_pause);
}

fn enable_event(controller: &mut Controller, event: Event, enable: bool) {
    change(controller, |listener, present| {
        if enable {
            listener.due |= present & event.facts() & !listener.enabled;
            listener.enabled |= event.facts();
        } else {
            listener.enabled &= !event.facts();
        }
    });
}

/// The [`handler_key`] of the handler to call now, or -1.
fn enter_handler(controller: &mut Controller) -> i32 {
    let task = tasks::running(controller);
    let is_listening = tasks::listening(controller, task).is_some();
    let listener = &mut controller.part::<Events>().tasks[task];
    let Some(event) = listener.next().filter(|_| is_listening) else { return -1 };
    listener.due &= !event.facts();
    listener.in_handler = true;
    controller.enter_interrupt();
    handler_key(task, event)
}

fn leave_handler(controller: &mut Controller) {
    let task = tasks::running(controller);
    controller.part::<Events>().tasks[task].in_handler = false;
    controller.leave_interrupt();
}
