//! MOVE, MOVE_REL and REF_PNT, and the transitions between blocks (3.2.2).
//!
//! With block slope the program waits until the arm stands. With program slope it goes on when the arm begins a block
//! that passes its point, so it is one block ahead: the arm can brake for a stop in the block before, and no earlier.

use taktc_motion::{Acceleration, End, Joints, Limit, MotionError, Move, MoveId, Planner, Speed};

use super::block::{self, Spot};
use super::settings;
use super::{Sequence, arm, kinematic, limits, load, open_sequence, place, position, refusal, switching};
use crate::arm::{Until, site_of};
use crate::controller::{Awaited, Controller, Fault};
use crate::dialect::baps::error::{Error, warn_of_block};
use crate::dialect::baps::{Interpolation, KinematicId, Order, Space, process, setup};
use crate::native::{Native, Ref};
use crate::time::{Time, span};

pub const NATIVES: &[Native] = crate::natives![
    travel,
    start_block,
    watch_block,
    abort_movement,
    await_standstill,
    await_arrival,
    end_sequence,
    reference
];

/// A block that comes later than this after the end of the last one finds the arm at rest.
const LATEST_HANDOVER_S: f64 = 0.004;
/// Less than this is rounding, and no jump.
const SLOWEST_MM_S: f64 = 0.01;

/// Whether the running task may move the kinematic. If not, it waits for the one that does.
fn claim(controller: &mut Controller, id: KinematicId) -> bool {
    let task = controller.current_task();
    let user = *kinematic(controller, id).user.get_or_insert(task);
    if user != task {
        let (name, user) = (&setup(controller).kinematics[id.index()].name, &controller.task(user).plan.name);
        controller.wait(Awaited::Task(format!("the kinematic {name}, which {user} moves").into()));
    }
    user == task
}

/// Whether the program may go on past this block.
fn travel(controller: &mut Controller, order: Order, via: Ref<f32>, to: Ref<f32>) -> Result<bool, Fault> {
    let id = order.kinematic;
    let is_done = begin(controller, order, via, to)?
        && (kinematic(controller, id).sequence.is_some() || await_standstill(controller, id));
    kinematic(controller, id).is_queued &= !is_done;
    Ok(is_done)
}

/// Whether the arm has begun this block, which has an abort condition.
fn start_block(controller: &mut Controller, order: Order, via: Ref<f32>, to: Ref<f32>) -> Result<bool, Fault> {
    let has_begun = begin(controller, order, via, to)?;
    kinematic(controller, order.kinematic).is_queued &= !has_begun;
    Ok(has_begun)
}

fn begin(controller: &mut Controller, order: Order, via: Ref<f32>, to: Ref<f32>) -> Result<bool, Fault> {
    let id = order.kinematic;
    if !claim(controller, id) {
        return Ok(false);
    }
    if !kinematic(controller, id).is_queued {
        if !prepare(controller, order, [via, to])? {
            return Ok(false);
        }
        kinematic(controller, id).is_queued = true;
        if order.is_last {
            process::running(controller).settings.end_statement();
        }
    }
    let last = MoveId(controller.arm(arm(id)).next_id().0 - 1);
    Ok(controller.await_arm(arm(id), Until::Reached(last.at(0.0))))
}

/// The start, the intermediate point and the destination.
fn spots(controller: &mut Controller, order: Order, points: [Ref<f32>; 2]) -> Result<[Spot; 3], Fault> {
    let (id, geometry) = (order.kinematic, kinematic(controller, order.kinematic).geometry.clone());
    let joints = *controller.arm(arm(id)).end_joints();
    let start = Spot { world: geometry.world(&joints), joints };
    let mut spots = [start; 3];
    for index in usize::from(order.interpolation != Interpolation::Circular)..2 {
        let (space, base) = (order.spaces[index], start.of(order.spaces[index]));
        let mut point =
            load(controller, id, space, points[index], if order.is_relative { Joints::ZERO } else { base })?;
        if order.is_relative {
            point = point.iter().zip(base.iter()).map(|(distance, base)| base + distance).collect();
        }
        if index == 0 && space == Space::World {
            // The orientation of the intermediate point is of no account (3.1.3.2).
            point[3..].copy_from_slice(&base[3..]);
        }
        spots[index + 1] =
            Spot::new(&geometry, space, point, &joints).map_err(|error| refusal(controller, id, error))?;
        limits::check(controller, id, &spots[index + 1])?;
    }
    Ok(spots)
}

/// Queues the block, unless the arm must first get further.
fn prepare(controller: &mut Controller, order: Order, points: [Ref<f32>; 2]) -> Result<bool, Fault> {
    let (id, is_ptp) = (order.kinematic, order.interpolation == Interpolation::Ptp);
    if kinematic(controller, id).belt.is_some() {
        if is_ptp {
            let help = "use LINEAR or CIRCULAR, or end the synchronization with SYNCHRON_END first";
            return Err(Error::Movement.fault("PTP is not permitted while the kinematic follows a belt").help(help));
        }
        position::carried_joints(controller, id)?;
    }
    let (previous, planner) = (kinematic(controller, id).sequence, controller.arm(arm(id)));
    let is_late = planner.idle_at() + LATEST_HANDOVER_S < planner.now();
    let continued = previous.filter(|previous| previous.is_ptp == is_ptp && !is_late);
    let mut has_jumped = false;
    if continued.is_none() {
        if !controller.await_arm(arm(id), Until::Idle) {
            return Ok(false);
        }
        has_jumped = come_to_rest(controller, id) && !is_late;
    }
    let (spots, pace) = (spots(controller, order, points)?, settings::pace(controller, id));
    let passes = order.passes && pace.has_program_slope;
    if passes && continued.is_some() && spots[0].joints.largest_difference(&spots[2].joints).1 < 1e-4 {
        return Ok(true);
    }
    let planned = block::plan(&kinematic(controller, id).geometry, order.interpolation, &spots, &pace);
    let mut planned = planned.map_err(|error| refusal(controller, id, error))?;
    if has_jumped {
        // 3.2.2.5
        (planned.acceleration.path_mm_s2, planned.acceleration.axis_share) = (f64::INFINITY, 1e6);
    }
    if order.passes {
        planned.end = if passes { End::Flying { mm_s: f64::INFINITY } } else { End::Through { max_mm_s: 0.0 } };
    }
    if passes || continued.is_some() {
        let joined = join(controller, id, &mut planned, continued);
        if !joined.map_err(|error| refusal(controller, id, error))? {
            return Ok(false);
        }
    }
    let queued = queue(controller, id, &planned, &spots[2], is_ptp)?;
    if order.interpolation == Interpolation::Circular {
        limits::check_arc(controller, id, queued, &spots[0])?;
    }
    if let Some(seconds) = planned.speed.duration {
        note_overrun(controller, id, queued, seconds);
    }
    let sequence = Sequence { site: controller.site(), is_ptp, braking_mm_s2: planned.acceleration.braking_mm_s2 };
    kinematic(controller, id).sequence = passes.then_some(sequence);
    switching::arm_switches(controller, id, queued, is_ptp).map(|()| true)
}

/// Tells if the acceleration or the axes keep a block from taking the time T.
fn note_overrun(controller: &mut Controller, id: KinematicId, queued: MoveId, seconds: f64) {
    let planner = controller.arm(arm(id));
    if planner.time_of(queued.at(1.0)) - planner.now() > 1.01 * seconds + LATEST_HANDOVER_S {
        controller.note("this block takes longer than its time T; raise the acceleration A, which is 10 at power-on");
    }
}

/// The length of a move, as the next of the planner's.
fn length_mm(planner: &Planner, planned: &Move) -> Result<f64, MotionError> {
    let mut trial = Planner::new(planner.robot().clone(), *planner.end_joints());
    trial.push(planned, 0).map(|_| trial.last_move_size().0)
}

/// Fits a block of a movement sequence to the one before. False if it must wait until the arm has got to its start.
fn join(
    controller: &mut Controller,
    id: KinematicId,
    planned: &mut Move,
    previous: Option<Sequence>,
) -> Result<bool, MotionError> {
    let (stops, planner) = (!matches!(planned.end, End::Flying { .. }), controller.arm(arm(id)));
    let length = if stops || planned.speed.duration.is_some() { length_mm(planner, planned)? } else { 0.0 };
    if let Some(seconds) = planned.speed.duration.filter(|_| length > 0.0) {
        planned.speed = Speed::path(length / seconds);
    }
    let Some(previous) = previous else { return Ok(true) };
    let (arriving, Acceleration { braking_mm_s2, .. }) = (planner.end_speed_mm_s(), planned.acceleration);
    let can_stop_alone = arriving * arriving <= 2.0 * braking_mm_s2 * length;
    // A lower speed acts from the transition on (3.2.2.3). The engine would brake before it, if it knew of the block.
    if planned.speed.path_mm_s < arriving - SLOWEST_MM_S && (!stops || can_stop_alone) {
        return Ok(controller.await_arm(arm(id), Until::Idle));
    }
    let speed = if planner.is_idle() { arriving } else { planner.path_speed_mm_s() };
    let left_mm = planner.last_move_size().0 * (planner.next_id().at(0.0).0 - planner.progress().0).min(1.0);
    let excess = speed * speed - 2.0 * (previous.braking_mm_s2 * left_mm + braking_mm_s2 * length);
    // The program comes a few statements after the start of the block before, so a distance that just suffices has
    // shrunk a little.
    if stops && excess > 2.0 * previous.braking_mm_s2 * speed * LATEST_HANDOVER_S {
        planned.end = End::Flying { mm_s: excess.sqrt() };
        let advice = "lower the speed, or lengthen the last two blocks";
        warn_of_block(controller, controller.site(), "Decel. distance is too short", advice);
    }
    Ok(true)
}

fn queue(
    controller: &mut Controller,
    id: KinematicId,
    planned: &Move,
    end: &Spot,
    is_ptp: bool,
) -> Result<MoveId, Fault> {
    watch_axis_limits(controller, id);
    let queued = controller.queue_move(arm(id), planned).map_err(|error| refusal(controller, id, error))?;
    let own = kinematic(controller, id);
    if own.geometry.is_scara() {
        own.geometry.heading_deg = end.world[3];
    }
    if is_ptp {
        own.first_path_move = MoveId(queued.0 + 1);
    }
    Ok(queued)
}

/// Tells of a path that the axes could not follow at its speed (3.2.2.8).
fn watch_axis_limits(controller: &mut Controller, id: KinematicId) {
    let first = kinematic(controller, id).first_path_move;
    let last = controller.arms()[id.index()].last_record();
    let Some(record) = last.filter(|record| record.id >= first && record.length_mm > 1e-3) else { return };
    let message = match record.limit {
        Limit::AxisSpeed(axis) => format!("Interpolator stop, axis {}", axis + 1),
        Limit::AxisAcceleration(axis) => format!("Max. acceleration exceeded, axis {}", axis + 1),
        _ => return,
    };
    warn_of_block(
        controller,
        site_of(&record),
        &message,
        "the control would stop here, but taktc slows the block down",
    );
}

/// Ends the movement sequence of an arm that has no moves left. Returns whether its speed had to jump to zero.
fn come_to_rest(controller: &mut Controller, id: KinematicId) -> bool {
    let planner = controller.arm(arm(id));
    let (is_moving, joints) = (planner.end_speed_mm_s() > SLOWEST_MM_S, *planner.end_joints());
    let interrupted = kinematic(controller, id).sequence.take().filter(|_| is_moving);
    if let Some(sequence) = interrupted {
        warn_of_block(controller, sequence.site, "Speed jump", "end the movement sequence with MOVE TO");
    }
    watch_axis_limits(controller, id);
    place(controller, id, joints);
    interrupted.is_some()
}

/// Whether the arm stands. It is then free for other processes.
fn await_standstill(controller: &mut Controller, id: KinematicId) -> bool {
    let stands = controller.await_arm(arm(id), Until::Idle);
    if stands {
        come_to_rest(controller, id);
        kinematic(controller, id).user = None;
    }
    stands
}

/// Whether the arm has got to the end of a block whose abort condition was just found false.
fn watch_block(controller: &mut Controller, id: KinematicId, poll_seconds: f64) -> bool {
    let (now, arrival) = (controller.now(), controller.arm_time(arm(id), Until::Idle));
    if arrival <= now {
        return kinematic(controller, id).sequence.is_some() || await_standstill(controller, id);
    }
    let task = controller.task(controller.current_task());
    let next_test = if task.has_read_clock { now + span(poll_seconds) } else { Time::NEVER };
    let signals = controller.signals_read_since(task.condition_start).collect();
    controller.wait_until(Awaited::Condition(signals), arrival.min(next_test));
    false
}

fn abort_movement(controller: &mut Controller, id: KinematicId) {
    let measured = position::actual_joints(controller, id);
    let own = kinematic(controller, id);
    (own.measured, own.sequence) = (Some(measured), None);
    process::running(controller).settings.end_statement();
    controller.clear_path(arm(id), None);
}

/// Whether the arm is at the point that the program has come to.
fn await_arrival(controller: &mut Controller) -> bool {
    open_sequence(controller).is_none_or(|id| controller.await_arm(arm(id), Until::Idle))
}

/// Comes before each statement that interrupts a movement sequence (3.2.2.4).
fn end_sequence(controller: &mut Controller) -> bool {
    while let Some(id) = open_sequence(controller) {
        if !await_standstill(controller, id) {
            return false;
        }
    }
    true
}

/// The reference point of an axis is its zero, or the end of its range nearest to that. `axes` has a bit for each.
fn reference(controller: &mut Controller, id: KinematicId, axes: i32) -> Result<bool, Fault> {
    if !claim(controller, id) {
        return Ok(false);
    }
    if !kinematic(controller, id).is_queued {
        let (geometry, pace) = (kinematic(controller, id).geometry.clone(), settings::pace(controller, id));
        let from = *controller.arm(arm(id)).end_joints();
        let mut to = from;
        for (index, axis) in geometry.robot.axes.iter().enumerate().filter(|(index, _)| axes >> index & 1 == 1) {
            to[index] = 0f64.clamp(axis.range[0], axis.range[1]);
        }
        let [start, end] = [from, to].map(|joints| Spot::at_joints(&geometry, joints));
        let planned = block::plan(&geometry, Interpolation::Ptp, &[start, end, end], &pace);
        let planned = planned.map_err(|error| refusal(controller, id, error))?;
        queue(controller, id, &planned, &end, true)?;
    }
    let has_arrived = await_standstill(controller, id);
    kinematic(controller, id).is_queued = !has_arrived;
    Ok(has_arrived)
}
