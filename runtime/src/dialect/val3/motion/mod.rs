//! Moves, and the power and the permission to make them (manual 8.1 and 10). The arm itself is [`crate::arm`].

pub(super) mod alter;
pub(super) mod latch;
mod order;
pub(super) mod payload;
pub(super) mod position;
mod robot;

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};

use taktc_motion::{MoveId, Planner, Robot};

use self::order::{Destination, Order};
pub(super) use self::robot::start;
use super::errors;
use super::io::signals;
use super::numbers::whole;
use super::task::wait::delay;
use super::values::{Joint, Mdesc, Point, Tool};
use crate::arm::{ArmId, Until};
use crate::controller::{Controller, Fault};
use crate::native::{Native, Ref};

pub(super) const NATIVES: &[Native] = crate::natives![
    move_to_joint,
    move_to_point,
    move_line,
    move_circle,
    wait_end_move,
    stop_move,
    restart_move,
    reset_motion,
    reset_motion_to,
    reset_turn,
    is_empty,
    get_move_id,
    set_move_id,
    get_auto_connect,
    set_auto_connect,
    enable_power,
    disable_power,
    is_powered,
    working_mode,
    get_monitor_speed,
    set_monitor_speed,
    hibernate,
    wake_up,
    test_brakes,
    operate_tool,
    wait_for_tool,
];

/// An application has one.
const ARM: ArmId = ArmId(0);
const LAST_MOVE_ID: i64 = 80_000;
/// The share of its speed at which the arm goes to where a path is to start.
const CONNECTION_SPEED: f64 = 10.0;

#[derive(Clone, Default)]
struct Motion {
    /// Millimetres in the application's unit of length.
    unit_mm: f64,
    is_stopped: bool,
    is_off: bool,
    is_hibernating: bool,
    connects_by_itself: bool,
    next_id: i64,
    ids: VecDeque<IdRun>,
    /// Only then are the ids part of the state for `verify`.
    reads_ids: bool,
}

/// Moves whose ids in the planner and in the program count in step.
#[derive(Clone, Copy)]
struct IdRun {
    planned: MoveId,
    first: i64,
    count: i64,
}

impl Hash for Motion {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.is_stopped, self.is_off, self.is_hibernating, self.connects_by_itself).hash(hasher);
        self.reads_ids.then_some(self.next_id).hash(hasher);
    }
}

fn motion(controller: &mut Controller) -> &mut Motion {
    controller.part()
}

fn unit_mm(controller: &Controller) -> f64 {
    controller.existing_part::<Motion>().map_or(1.0, |motion| motion.unit_mm)
}

fn robot_of(controller: &Controller) -> &Robot {
    controller.arms()[ARM.index()].planner.robot()
}

/// Gives the planner a move that has the program's id `id`.
fn send(controller: &mut Controller, order: &Order, id: i64) -> Result<(), Fault> {
    let planned = order.queue(controller)?;
    let is_in_step = |run: &&mut IdRun| (planned.0 - run.planned.0) as i64 == run.count && id == run.first + run.count;
    if let Some(run) = motion(controller).ids.back_mut().filter(is_in_step) {
        run.count += 1;
        return Ok(());
    }
    let reached = controller.arm(ARM).progress().0;
    let ids = &mut motion(controller).ids;
    while ids.get(1).is_some_and(|run| run.planned.0 as f64 <= reached) {
        ids.pop_front();
    }
    ids.push_back(IdRun { planned, first: id, count: 1 });
    Ok(())
}

/// One turn of a move instruction, which waits while the queue is full.
fn command(
    controller: &mut Controller,
    is_alterable: bool,
    to: Destination,
    (tool, mdesc): (Ref<Tool>, Ref<Mdesc>),
    result: Ref<f64>,
) -> Result<bool, Fault> {
    if !controller.await_arm(ARM, Until::Room) || !alter::has_room(controller) {
        return Ok(false);
    }
    let (order, id) = (Order::new(controller, to, &tool.get(), mdesc.get())?, motion(controller).next_id);
    alter::submit(controller, order, id, is_alterable)?;
    motion(controller).next_id += 1;
    result.set(id.min(LAST_MOVE_ID) as f64);
    Ok(true)
}

fn move_to_joint(
    controller: &mut Controller,
    _: bool,
    alterable: i32,
    to: Ref<Joint>,
    tool: Ref<Tool>,
    mdesc: Ref<Mdesc>,
    result: Ref<f64>,
) -> Result<bool, Fault> {
    let to = Destination::Joints(position::joints(controller, to.get())?);
    command(controller, alterable == 1, to, (tool, mdesc), result)
}

fn move_to_point(
    controller: &mut Controller,
    _: bool,
    alterable: i32,
    to: Ref<Point>,
    tool: Ref<Tool>,
    mdesc: Ref<Mdesc>,
    result: Ref<f64>,
) -> Result<bool, Fault> {
    let to = Destination::Point(position::pose(controller, &to.get())?, to.get().config);
    command(controller, alterable == 1, to, (tool, mdesc), result)
}

fn move_line(
    controller: &mut Controller,
    _: bool,
    alterable: i32,
    to: Ref<Point>,
    tool: Ref<Tool>,
    mdesc: Ref<Mdesc>,
    result: Ref<f64>,
) -> Result<bool, Fault> {
    let to = Destination::Line(position::pose(controller, &to.get())?, to.get().config);
    command(controller, alterable == 1, to, (tool, mdesc), result)
}

#[expect(clippy::too_many_arguments, reason = "they are the instruction's")]
fn move_circle(
    controller: &mut Controller,
    _: bool,
    alterable: i32,
    via: Ref<Point>,
    to: Ref<Point>,
    tool: Ref<Tool>,
    mdesc: Ref<Mdesc>,
    result: Ref<f64>,
) -> Result<bool, Fault> {
    let (via, pose) = (position::pose(controller, &via.get())?, position::pose(controller, &to.get())?);
    command(controller, alterable == 1, Destination::Circle(via, pose, to.get().config), (tool, mdesc), result)
}

fn wait_end_move(controller: &mut Controller, is_first: bool) -> Result<bool, Fault> {
    if is_first {
        controller.command_arm(ARM, Planner::cancel_last_blend);
    }
    Ok(controller.await_arm(ARM, Until::Idle) && alter::await_deferred(controller)?)
}

/// Holds the arm while it has no power or no permission.
fn apply_permission(controller: &mut Controller) {
    let Motion { is_stopped, is_off, .. } = *motion(controller);
    controller.command_arm(ARM, |planner| if is_stopped || is_off { planner.hold(None) } else { planner.resume() });
    alter::review(controller);
}

fn stop_move(controller: &mut Controller) {
    motion(controller).is_stopped = true;
    apply_permission(controller);
}

fn restart_move(controller: &mut Controller) {
    motion(controller).is_stopped = false;
    apply_permission(controller);
}

fn reset_motion(controller: &mut Controller) {
    alter::reset(controller);
    // Programs call this in every cycle of a task, and an arm at rest has nothing to announce or to plan anew.
    let Motion { is_stopped, .. } = *motion(controller);
    if is_stopped || !controller.arms()[ARM.index()].planner.is_idle() {
        controller.clear_path(ARM, None);
        restart_move(controller);
    }
    let motion = motion(controller);
    motion.next_id = 0;
    motion.ids.clear();
}

fn reset_motion_to(controller: &mut Controller, start: Ref<Joint>) -> Result<(), Fault> {
    let to = Destination::Joints(position::joints(controller, start.get())?);
    reset_motion(controller);
    let flange = Tool { father: super::values::Father::FLANGE, ..Tool::default() };
    let order = Order::new(controller, to, &flange, Mdesc { vel: CONNECTION_SPEED, blend: 0, ..Mdesc::DEFAULT })?;
    order.queue(controller).map(drop)
}

/// Takes whole turns off the last axis, to bring it near the reference (manual 13.4).
fn reset_turn(
    controller: &mut Controller,
    is_first: bool,
    reference: Ref<Joint>,
    result: Ref<Joint>,
) -> Result<bool, Fault> {
    let reference = position::joints(controller, reference.get())?;
    if is_first {
        reset_motion(controller);
    }
    if !controller.await_arm(ARM, Until::Still) {
        return Ok(false);
    }
    let (mut joints, last) = (controller.arm(ARM).joints(), robot_of(controller).arm_axes() - 1);
    joints[last] += 360.0 * ((reference[last] - joints[last]) / 360.0).round();
    let placed =
        robot_of(controller).check_limits(&joints).and_then(|()| controller.command_arm(ARM, |arm| arm.place(joints)));
    placed.map_err(|error| order::refusal(controller, error, true))?;
    result.set(position::joint(controller, &joints));
    Ok(true)
}

fn is_empty(controller: &mut Controller) -> bool {
    controller.read_joints(ARM);
    controller.arm(ARM).is_idle() && !alter::has_deferred(controller)
}

pub(super) fn has_moves_left(controller: &mut Controller) -> bool {
    !controller.arms().is_empty() && !controller.arm(ARM).is_idle()
}

fn get_move_id(controller: &mut Controller) -> Result<f64, Fault> {
    let (is_empty, reached) = (is_empty(controller), controller.arm(ARM).progress().0);
    let Motion { ids, next_id, .. } = motion(controller);
    let id = match ids.iter().rfind(|run| run.planned.0 as f64 <= reached).or(ids.front()) {
        Some(run) if !is_empty => run.first as f64 + (reached - run.planned.0 as f64).clamp(0.0, run.count as f64),
        _ => *next_id as f64,
    };
    if id >= LAST_MOVE_ID as f64 {
        return Err(errors::MOVE_ID.fault("the move id has reached 80000").help("begin each cycle with `setMoveId`"));
    }
    Ok(id)
}

fn set_move_id(controller: &mut Controller, id: f64) -> Result<f64, Fault> {
    if id.is_nan() || id.abs() > LAST_MOVE_ID as f64 {
        return Err(errors::MOVE_ID.fault(format!("the move id {id} is outside -80000 to 80000")));
    }
    motion(controller).next_id = whole(id);
    Ok(whole(id) as f64)
}

fn get_auto_connect(controller: &mut Controller) -> bool {
    motion(controller).connects_by_itself
}

fn set_auto_connect(controller: &mut Controller, is_active: bool) {
    motion(controller).connects_by_itself = is_active;
}

fn enable_power(controller: &mut Controller) {
    let motion = motion(controller);
    if motion.is_off && !motion.is_hibernating {
        motion.is_off = false;
        apply_permission(controller);
    }
}

fn disable_power(controller: &mut Controller, is_first: bool) -> bool {
    if is_first {
        motion(controller).is_off = true;
        apply_permission(controller);
    }
    controller.await_arm(ARM, Until::Still)
}

fn is_powered(controller: &mut Controller, phase: Option<Ref<f64>>) -> bool {
    let is_on = !motion(controller).is_off;
    phase.inspect(|phase| phase.set(if is_on { 3.0 } else { 1.0 }));
    is_on
}

/// Always remote; the status tells a hold from programmed movement.
fn working_mode(controller: &mut Controller, status: Option<Ref<f64>>) -> f64 {
    status.inspect(|status| status.set(if motion(controller).is_off { 2.0 } else { 0.0 }));
    4.0
}

fn get_monitor_speed(controller: &mut Controller) -> f64 {
    (controller.arms()[ARM.index()].planner.speed_override() * 1e8).round() / 1e6
}

fn set_monitor_speed(controller: &mut Controller, percent: f64) -> f64 {
    if !(0.0..=100.0).contains(&percent) {
        return -3.0;
    }
    controller.command_arm(ARM, |planner| planner.set_override(percent / 100.0));
    alter::review(controller);
    0.0
}

fn hibernate(controller: &mut Controller) -> f64 {
    let motion = motion(controller);
    motion.is_hibernating = motion.is_off;
    if motion.is_off { 0.0 } else { -3.0 }
}

fn wake_up(controller: &mut Controller) -> f64 {
    motion(controller).is_hibernating = false;
    0.0
}

fn test_brakes(controller: &mut Controller, results: Option<Ref<f64>>, length: i64) -> f64 {
    let code = match is_empty(controller) {
        _ if motion(controller).is_stopped => -19.0,
        false => -2.0,
        true => 0.0,
    };
    let results = results.map(|first| first.array(robot_of(controller).arm_axes().min(length as usize)));
    results
        .iter()
        .flat_map(|results| results.iter())
        .for_each(|result| result.set(if code == 0.0 { 100.0 } else { code }));
    code
}

/// The first half of `open` and `close`: the arm arrives, and the output is set.
fn operate_tool(controller: &mut Controller, is_first: bool, tool: Ref<Tool>, opens: bool) -> Result<bool, Fault> {
    if !wait_end_move(controller, is_first)? {
        return Ok(false);
    }
    signals::write_dio(controller, tool.get().gripper, opens).map(|()| true)
}

fn wait_for_tool(controller: &mut Controller, is_first: bool, tool: Ref<Tool>, opens: bool) -> Result<bool, Fault> {
    match if opens { tool.get().otime } else { tool.get().ctime } {
        0.0 if is_first => Ok(true),
        seconds => delay(controller, is_first, seconds),
    }
}
