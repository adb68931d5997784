//! RAPID message queues, by which tasks send each other data.

use std::collections::{BTreeMap, VecDeque};

use bytemuck::{Pod, Zeroable};

use super::data::{describe, is_same_type};
use super::{give, read_text, write_text};
use crate::controller::{Awaited, Controller, Fault, TaskId, Waited};
use crate::data::{DataTypeId, Shape, same_name};
use crate::dialect::rapid::error;
use crate::dialect::rapid::kernel::interrupts;
use crate::dialect::rapid::setup::Setup;
use crate::dialect::rapid::types::{Any, Str};
use crate::native::{Address, Native, Ref, Text};

pub const NATIVES: &[Native] = crate::natives![
    rmq_find_slot,
    rmq_get_slot_name,
    rmq_send_message,
    order_on_message,
    rmq_await_message,
    rmq_get_message,
    rmq_get_msg_data,
    rmq_get_msg_header,
    rmq_empty_queue,
];

const MOST_MESSAGES: usize = 10;
const LARGEST_DATA: usize = 3000;

/// An `rmqslot`: one more than the index of a task, or 0.
type Slot = Ref<u32>;

#[derive(Clone, Copy, Hash, Pod, Zeroable)]
#[repr(C)]
struct Envelope {
    ty: DataTypeId,
    dimensions: [u32; 3],
    /// As a slot; 0 in a variable that has had no message.
    sender: u32,
    /// -1 if the sender gave none.
    user_number: i32,
}

impl Envelope {
    fn content(self, address: Address) -> Any {
        Any { address, ty: self.ty, dimensions: self.dimensions }
    }
}

/// An `rmqmessage`: the envelope, then the data. The type serves only for its size.
type Message = Text<{ size_of::<Envelope>() + LARGEST_DATA - 4 }>;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Header {
    type_name: Str,
    rank: f32,
    dimensions: [f32; 3],
}

#[derive(Clone, Default, Hash)]
struct Queues(BTreeMap<TaskId, VecDeque<(Envelope, Vec<u8>)>>);

fn queue(controller: &mut Controller, task: TaskId) -> &mut VecDeque<(Envelope, Vec<u8>)> {
    controller.part::<Queues>().0.entry(task).or_default()
}

fn task_of(slot: Slot) -> Result<TaskId, Fault> {
    let unconnected = || error::ERR_RMQ_INVALID.fault("the slot leads to no task").help("find one with `RMQFindSlot`");
    slot.get().checked_sub(1).map(TaskId).ok_or_else(unconnected)
}

fn rmq_find_slot(controller: &mut Controller, slot: Slot, name: Ref<Str>) -> Result<(), Fault> {
    let name = read_text(controller, name);
    let index = Setup::of(controller).tasks.iter().position(|task| same_name(&format!("RMQ_{}", task.name), &name));
    let help = "a task's queue is called RMQ_ and the task's name; queues of PC applications are not simulated";
    slot.set(
        index.ok_or_else(|| error::ERR_RMQ_NAME.fault(format!("there is no queue {name:?}")).help(help))? as u32 + 1,
    );
    Ok(())
}

fn rmq_get_slot_name(controller: &mut Controller, slot: Slot, result: Ref<Str>) -> Result<(), Fault> {
    let name = format!("RMQ_{}", Setup::of(controller).tasks[task_of(slot)?.index()].name);
    write_text(controller, result, &name)
}

fn rmq_send_message(
    controller: &mut Controller,
    slot: Slot,
    data: Ref<Any>,
    user_number: Option<Ref<f32>>,
) -> Result<(), Fault> {
    let (receiver, data) = (task_of(slot)?, data.get());
    let size = data.size(controller);
    if size > LARGEST_DATA {
        return Err(
            error::ERR_RMQ_MSGSIZE.fault(format!("the data has {size} bytes, and a message holds {LARGEST_DATA}"))
        );
    }
    if controller.image.types[data.ty].shape == Shape::Opaque {
        return Err(error::ERR_RMQ_INVMSG.fault("data without a value cannot be sent"));
    }
    let user_number = user_number.map_or(Ok(-1), |number| super::within("UserDef", number.get(), 0..=32_767))? as i32;
    let envelope =
        Envelope { ty: data.ty, dimensions: data.dimensions, sender: controller.current_task().0 + 1, user_number };
    let queue = queue(controller, receiver);
    if queue.len() == MOST_MESSAGES {
        return Err(
            error::ERR_RMQ_FULL.fault(format!("the receiver has {MOST_MESSAGES} messages that it has not read"))
        );
    }
    queue.push_back((envelope, data.address.array(size).to_vec()));
    let image = controller.image.clone();
    let is_for = |order: &&Order| {
        order.task == receiver
            && is_same_type(&image.types, data, Any { ty: order.ty, dimensions: order.dimensions, ..data })
    };
    // The variable no longer holds the number once the interrupt has been deleted.
    let is_live = |order: &&Order| order.variable.get::<f32>() as i32 == order.number;
    if let Some(order) = controller.part::<Orders>().0.iter().filter(is_live).find(is_for).copied() {
        interrupts::raise(controller, receiver, order.number);
    }
    Ok(())
}

/// An interrupt for the messages of one type.
#[derive(Clone, Copy, Hash)]
struct Order {
    task: TaskId,
    ty: DataTypeId,
    dimensions: [u32; 3],
    variable: Address,
    number: i32,
}

#[derive(Clone, Default, Hash)]
struct Orders(Vec<Order>);

/// Messages that are waiting already raise the interrupt too, since tasks start in no promised order.
fn order_on_message(controller: &mut Controller, data: Ref<Any>, variable: Ref<f32>) -> Result<(), Fault> {
    let (data, task, number) = (data.get(), controller.current_task(), variable.get() as i32);
    interrupts::order_from_elsewhere(controller, number)?;
    let orders = &mut controller.part::<Orders>().0;
    orders.retain(|order| (order.task, order.number) != (task, number));
    orders.push(Order { task, ty: data.ty, dimensions: data.dimensions, variable: variable.address(), number });
    let image = controller.image.clone();
    let suits = |envelope: &Envelope| is_same_type(&image.types, data, envelope.content(Address::NULL));
    for _ in 0..queue(controller, task).iter().filter(|(envelope, _)| suits(envelope)).count() {
        interrupts::raise(controller, task, number);
    }
    Ok(())
}

/// Takes the oldest message, or the oldest with data like `wanted`.
fn take(controller: &mut Controller, message: Ref<Message>, wanted: Option<Any>) -> bool {
    let (image, task) = (controller.image.clone(), controller.current_task());
    let queue = queue(controller, task);
    let suits = |envelope: &Envelope| {
        wanted.is_none_or(|wanted| is_same_type(&image.types, wanted, envelope.content(Address::NULL)))
    };
    let Some((envelope, bytes)) =
        queue.iter().position(|(envelope, _)| suits(envelope)).and_then(|index| queue.remove(index))
    else {
        return false;
    };
    message.address().set(envelope);
    message.address().offset(size_of::<Envelope>()).array(LARGEST_DATA).copy_from(&bytes);
    true
}

fn rmq_await_message(
    controller: &mut Controller,
    message: Ref<Message>,
    wanted: Option<Ref<Any>>,
) -> Result<bool, Fault> {
    if take(controller, message, wanted.map(Ref::get)) {
        return Ok(true);
    }
    match controller.wait_timed(Awaited::Task("a message from another task".into())) {
        Waited::TimedOut => Err(error::ERR_RMQ_TIMEOUT.fault("the time ran out before a message came")),
        _ => Ok(false),
    }
}

fn rmq_get_message(controller: &mut Controller, message: Ref<Message>) -> Result<(), Fault> {
    take(controller, message, None).then_some(()).ok_or_else(|| error::ERR_RMQ_NOMSG.fault("there is no message"))
}

fn envelope(message: Ref<Message>) -> Result<Envelope, Fault> {
    let envelope: Envelope = message.address().get();
    (envelope.sender != 0)
        .then_some(envelope)
        .ok_or_else(|| error::ERR_RMQ_INVMSG.fault("the variable holds no message"))
}

fn rmq_get_msg_data(controller: &mut Controller, message: Ref<Message>, data: Ref<Any>) -> Result<(), Fault> {
    let (content, data) = (envelope(message)?.content(message.address().offset(size_of::<Envelope>())), data.get());
    let types = &controller.image.types;
    if !is_same_type(types, content, data) {
        let code = if content.dimensions == data.dimensions { error::ERR_RMQ_VALUE } else { error::ERR_RMQ_DIM };
        return Err(code.fault(format!(
            "the message holds a {}, and not a {}",
            describe(types, content),
            describe(types, data)
        )));
    }
    data.address.copy_from(content.address, data.size(controller));
    Ok(())
}

fn rmq_get_msg_header(
    controller: &mut Controller,
    message: Ref<Message>,
    header: Option<Ref<Header>>,
    sender: Option<Slot>,
    user_number: Option<Ref<f32>>,
) -> Result<(), Fault> {
    let Envelope { ty, dimensions, sender: slot, user_number: number } = envelope(message)?;
    let type_name = Str::truncated(&controller.encode(&controller.image.types[ty].name));
    let rank = dimensions.iter().filter(|&&length| length != 0).count() as f32;
    give(header, Header { type_name, rank, dimensions: dimensions.map(|length| length as f32) });
    give(sender, slot);
    give(user_number, number as f32);
    Ok(())
}

fn rmq_empty_queue(controller: &mut Controller) {
    let task = controller.current_task();
    queue(controller, task).clear();
}
