//! Interrupt numbers and each task's queue of interrupts (chapter 8). [`super::triggers`] has what raises them.

use std::collections::VecDeque;

use bytemuck::{Pod, Zeroable};

use super::triggers::{self, Trigger};
pub use super::triggers::{EventType, PROGRAM_DOMAIN, announce_event};
use super::{of_task, own};
use crate::controller::{Controller, Fault, TaskId};
use crate::dialect::rapid::error::{ERR_ALRDYCNT, ERR_CNTNOTVAR, ERR_INOISSAFE, ERR_INOMAX, ERR_UNKINO};
use crate::dialect::rapid::types::Str;
use crate::native::{Address, Native, Ref};

pub const NATIVES: &[Native] = crate::natives![
    connect_interrupt,
    delete_interrupt,
    set_interrupt_awake,
    set_interrupts_enabled,
    begin_interrupt,
    end_interrupt,
    interrupt_number,
    trap_data,
    open_trap_data,
];

const MOST_INTERRUPTS: usize = 1000;
const LONGEST_QUEUE: usize = 1000;

#[derive(Clone, Hash)]
pub(super) struct Interrupt {
    /// The variable that it was connected through.
    variable: Address,
    trap: i32,
    pub trigger: Option<Trigger>,
    pub repetition: Repetition,
    is_asleep: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Repetition {
    #[default]
    Cyclic,
    Single,
    /// Single, and it cannot be put to sleep.
    SingleSafe,
    Spent,
}

/// `trapdata`: the entry of the event log that raised an interrupt.
#[derive(Clone, Copy, Default, Hash, Pod, Zeroable)]
#[repr(C)]
pub(super) struct LogEntry {
    pub domain: i32,
    pub number: i32,
    pub kind: i32,
    pub texts: [Str; 5],
}

#[derive(Clone, Default, Hash)]
pub(super) struct Interrupts {
    /// Number `n` is at index `n - 1`.
    pub all: Vec<Option<Interrupt>>,
    queue: VecDeque<(i32, Option<Box<LogEntry>>)>,
    is_disabled: bool,
    is_in_trap: bool,
    last_number: i32,
    last_entry: Option<Box<LogEntry>>,
}

impl Interrupts {
    pub(super) fn get(&mut self, number: i32) -> Option<&mut Interrupt> {
        self.all.get_mut(usize::try_from(number).ok()?.checked_sub(1)?)?.as_mut()
    }

    fn is_due(&self) -> bool {
        !self.is_disabled && !self.is_in_trap && !self.queue.is_empty()
    }
}

pub(super) fn is_in_trap(controller: &mut Controller) -> bool {
    own::<Interrupts>(controller).is_in_trap
}

fn connected(controller: &mut Controller, number: i32) -> Result<&mut Interrupt, Fault> {
    let unknown = || {
        ERR_UNKINO
            .fault(format!("{number} is no interrupt number"))
            .help("CONNECT the variable to a trap routine first")
    };
    own::<Interrupts>(controller).get(number).ok_or_else(unknown)
}

/// 4.12
fn connect_interrupt(
    controller: &mut Controller,
    variable: Ref<f32>,
    is_persistent: bool,
    trap: i32,
) -> Result<(), Fault> {
    let interrupts = own::<Interrupts>(controller);
    if is_persistent {
        return Err(ERR_CNTNOTVAR.fault("CONNECT needs a variable, and this parameter stands for a persistent"));
    } else if interrupts.get(variable.get() as i32).is_some_and(|interrupt| interrupt.variable == variable.address()) {
        return Err(ERR_ALRDYCNT.fault("the variable is connected already").help("call IDelete on it before CONNECT"));
    }
    let index = interrupts.all.iter().position(Option::is_none).unwrap_or(interrupts.all.len());
    if index == MOST_INTERRUPTS {
        return Err(ERR_INOMAX
            .fault(format!("the task has {MOST_INTERRUPTS} interrupts already"))
            .help("free some with IDelete"));
    }
    interrupts.all.resize(interrupts.all.len().max(index + 1), None);
    let interrupt = Interrupt {
        variable: variable.address(),
        trap,
        trigger: None,
        repetition: Repetition::Cyclic,
        is_asleep: false,
    };
    interrupts.all[index] = Some(interrupt);
    variable.set(index as f32 + 1.0);
    Ok(())
}

/// Says what raises a connected interrupt.
pub(super) fn order(
    controller: &mut Controller,
    number: i32,
    trigger: Trigger,
    repetition: Repetition,
) -> Result<(), Fault> {
    let interrupt = connected(controller, number)?;
    if interrupt.trigger.is_some() && interrupt.repetition != Repetition::Spent {
        return Err(ERR_ALRDYCNT
            .fault("the interrupt is ordered already")
            .help("call IDelete and CONNECT before it is ordered again"));
    }
    (interrupt.trigger, interrupt.repetition) = (Some(trigger), repetition);
    Ok(())
}

/// For an interrupt of the running task that a move or a message will [`raise`].
pub fn order_from_elsewhere(controller: &mut Controller, number: i32) -> Result<(), Fault> {
    connected(controller, number).map(drop)
}

/// Puts an interrupt in its task's queue, unless it is deleted or asleep.
pub fn raise(controller: &mut Controller, task: TaskId, number: i32) {
    raise_with(controller, task, number, None);
}

pub(super) fn raise_with(controller: &mut Controller, task: TaskId, number: i32, entry: Option<Box<LogEntry>>) {
    let is_live = controller.live_tasks().contains(&task);
    let interrupts = of_task::<Interrupts>(controller, task);
    let Some(interrupt) =
        interrupts.get(number).filter(|it| is_live && !it.is_asleep && it.repetition != Repetition::Spent)
    else {
        return;
    };
    if interrupt.repetition != Repetition::Cyclic {
        interrupt.repetition = Repetition::Spent;
    }
    if interrupts.queue.len() == LONGEST_QUEUE {
        return controller.note("the interrupt queue is full, and further interrupts are lost");
    }
    let queued = interrupts.queue.iter().filter(|queued| queued.0 == number).count();
    if !controller.admits_interrupt(task, queued) {
        return;
    }
    let interrupts = of_task::<Interrupts>(controller, task);
    interrupts.queue.push_back((number, entry));
    if interrupts.is_due() {
        controller.interrupt(task);
    }
}

/// It is no error if the variable is not connected.
fn delete_interrupt(controller: &mut Controller, variable: Ref<f32>) {
    let (task, number, interrupts) = (controller.current_task(), variable.get() as i32, own::<Interrupts>(controller));
    if interrupts.get(number).is_some() {
        interrupts.all[number as usize - 1] = None;
        interrupts.queue.retain(|queued| queued.0 != number);
        triggers::cancel_timer(controller, task, number);
        variable.set(0.0);
    }
}

fn set_interrupt_awake(controller: &mut Controller, number: i32, is_awake: bool) -> Result<(), Fault> {
    let interrupt = connected(controller, number)?;
    if !is_awake && interrupt.repetition == Repetition::SingleSafe {
        return Err(ERR_INOISSAFE.fault("a safe interrupt cannot be put to sleep"));
    }
    interrupt.is_asleep = !is_awake;
    Ok(())
}

fn set_interrupts_enabled(controller: &mut Controller, is_enabled: bool) {
    let interrupts = own::<Interrupts>(controller);
    interrupts.is_disabled = !is_enabled;
    if interrupts.is_due() {
        controller.interrupt(controller.current_task());
    }
}

/// Gives the trap routine that must run now, or -1.
fn begin_interrupt(controller: &mut Controller) -> i32 {
    triggers::test_persistents(controller);
    let interrupts = own::<Interrupts>(controller);
    let Some((number, entry)) = interrupts.is_due().then(|| interrupts.queue.pop_front()).flatten() else { return -1 };
    (interrupts.is_in_trap, interrupts.last_number, interrupts.last_entry) = (true, number, entry);
    let trap = interrupts.get(number).map_or(i32::MAX, |interrupt| interrupt.trap);
    controller.enter_interrupt();
    trap
}

fn end_interrupt(controller: &mut Controller) {
    controller.leave_interrupt();
    let interrupts = own::<Interrupts>(controller);
    (interrupts.is_in_trap, interrupts.last_entry) = (false, None);
    if interrupts.is_due() {
        controller.interrupt(controller.current_task());
    }
}

fn interrupt_number(controller: &mut Controller) -> i32 {
    own::<Interrupts>(controller).last_number
}

fn trap_data(controller: &mut Controller, data: Ref<LogEntry>) {
    data.set(own::<Interrupts>(controller).last_entry.as_deref().copied().unwrap_or_default());
}

fn open_trap_data(
    data: Ref<LogEntry>,
    domain: Ref<f32>,
    number: Ref<f32>,
    kind: Ref<f32>,
    texts: Ref<Str>,
    count: i32,
) {
    let entry = data.get();
    domain.set(entry.domain as f32);
    number.set(entry.number as f32);
    kind.set(entry.kind as f32);
    texts.array(count as usize).copy_from(&entry.texts);
}
