//! Changing a path as the arm follows it (manual 13.1).
//!
//! The planner follows the nominal path, and the alteration is laid over what the program reads of it. Ordinary moves
//! that follow an alterable path are held back until that has ended, and then start from the altered position.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};

use taktc_motion::{Joints, MoveId, Planner, Pose, Posture};

use super::order::{Order, check_descriptor};
use super::{ARM, position, robot_of, send, unit_mm};
use crate::arm::Until;
use crate::controller::{Awaited, Controller, Fault, Timer, TimerAction};
use crate::dialect::val3::errors;
use crate::dialect::val3::task::period::SYSTEM_CYCLE;
use crate::dialect::val3::values::{Frame, Mdesc, Tool, Trsf};
use crate::image::SiteId;
use crate::native::{Native, Ref};
use crate::time::Time;

pub(in crate::dialect::val3) const NATIVES: &[Native] =
    crate::natives![begin_in_frame, begin_in_tool, alter, end_alter, alter_stop_time];

const MOST_DEFERRED: usize = 256;

// What the instructions return.
const DONE: f64 = 1.0;
const NOT_YET: f64 = 0.0;
const IGNORED: f64 = -1.0;
const IN_ERROR: f64 = -3.0;

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Off,
    /// An alterable path begins with this move.
    Queued(MoveId),
    Active,
    Ended,
    Failed,
}

#[derive(Clone)]
struct Alteration {
    /// A frame in `world`, or a tool on the flange.
    reference: Pose,
    is_tool: bool,
    limits: Mdesc,
    change: Pose,
    /// The system cycle of the last change, and what held before that cycle.
    cycle: u64,
    earlier: Pose,
}

#[derive(Clone, Default)]
struct Alter {
    phase: Phase,
    alteration: Option<Alteration>,
    /// Each with its id, its line and whether it is alterable.
    deferred: VecDeque<(Order, i64, SiteId, bool)>,
    failure: Option<String>,
}

impl Hash for Alter {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (std::mem::discriminant(&self.phase), self.deferred.len()).hash(hasher);
        self.alteration.as_ref().map(|alteration| alteration.change.position.to_array().map(f64::to_bits)).hash(hasher);
    }
}

fn state(controller: &mut Controller) -> &mut Alter {
    controller.part()
}

fn cycle(controller: &Controller) -> u64 {
    controller.now().nanoseconds() / SYSTEM_CYCLE.as_nanos() as u64
}

impl Alteration {
    fn apply(&self, controller: &Controller, change: Pose, nominal: &Joints) -> Result<Joints, String> {
        let (robot, change) = (robot_of(controller), self.reference * change * self.reference.inverse());
        let flange = if self.is_tool { robot.forward(nominal) * change } else { change * robot.forward(nominal) };
        robot
            .inverse(&flange, nominal, &Posture { quadrants: None, ..robot.posture(nominal) })
            .map_err(|error| error.to_string())
    }

    /// The whole of a change is made within one system cycle.
    fn check(&self, controller: &Controller, change: Pose, nominal: &Joints) -> Result<(), String> {
        let (from, to) = (self.apply(controller, self.earlier, nominal)?, self.apply(controller, change, nominal)?);
        let (seconds, axes) = (SYSTEM_CYCLE.as_secs_f64(), &robot_of(controller).axes);
        let is_too_fast = self.earlier.position.distance(change.position)
            > self.limits.tvel * unit_mm(controller) * seconds
            || self.earlier.angle_to_deg(&change) > self.limits.rvel * seconds
            || axes
                .iter()
                .zip(from.iter().zip(to.iter()))
                .any(|(axis, (from, to))| (to - from).abs() > axis.speed * self.limits.vel / 100.0 * seconds);
        if is_too_fast { Err("it changes faster than the descriptor of `alterBegin` allows".into()) } else { Ok(()) }
    }
}

pub(super) fn altered(controller: &Controller, nominal: Joints) -> Joints {
    let alteration = controller.existing_part::<Alter>().and_then(|alter| alter.alteration.as_ref());
    alteration.and_then(|alteration| alteration.apply(controller, alteration.change, &nominal).ok()).unwrap_or(nominal)
}

pub(super) fn is_moving(controller: &mut Controller) -> bool {
    let now = cycle(controller);
    let is_moving =
        state(controller).alteration.as_ref().is_some_and(|last| last.change != last.earlier && now <= last.cycle + 1);
    if is_moving {
        controller.read_clock();
    }
    is_moving
}

fn check_failure(controller: &mut Controller) -> Result<(), Fault> {
    let Some(why) = &state(controller).failure else { return Ok(()) };
    Err(errors::EARLIER_MOVE.fault(format!("an earlier move has failed: {why}")).help("call `resetMotion`"))
}

pub(super) fn has_deferred(controller: &mut Controller) -> bool {
    !state(controller).deferred.is_empty()
}

/// If not, the task must suspend.
pub(super) fn has_room(controller: &mut Controller) -> bool {
    let has_room = state(controller).deferred.len() < MOST_DEFERRED;
    if !has_room {
        controller.wait(Awaited::Task("`alterEnd`".into()));
    }
    has_room
}

/// Whether no move is held back. If one is, the task must suspend.
pub(super) fn await_deferred(controller: &mut Controller) -> Result<bool, Fault> {
    check_failure(controller)?;
    if has_deferred(controller) {
        controller.wait(Awaited::Task("`alterEnd`".into()));
    }
    Ok(!has_deferred(controller))
}

/// Sends a move, or holds it back.
pub(super) fn submit(controller: &mut Controller, order: Order, id: i64, is_alterable: bool) -> Result<(), Fault> {
    check_failure(controller)?;
    let (site, alter) = (controller.site(), state(controller));
    if !alter.deferred.is_empty() || alter.phase != Phase::Off && !is_alterable {
        alter.deferred.push_back((order, id, site, is_alterable));
        controller.command_arm(ARM, Planner::finish_path);
        review(controller);
        return Ok(());
    }
    if is_alterable && alter.phase == Phase::Off {
        let first = controller.arm(ARM).next_id();
        send(controller, &order, id)?;
        state(controller).phase = Phase::Queued(first);
        return Ok(());
    }
    send(controller, &order, id)
}

/// Makes the altered position the arm's own, at once.
fn absorb(controller: &mut Controller) {
    let nominal = controller.arm(ARM).joints();
    let joints = altered(controller, nominal);
    if state(controller).alteration.take().is_some() {
        controller.command_arm(ARM, |planner| planner.place(joints)).ok();
    }
}

static ON_PATH_END: TimerAction = |controller, _| review(controller);

/// Sends the moves that were held back if the alterable path is over, and else sees to it that this is tried again.
pub(super) fn review(controller: &mut Controller) {
    let alter = state(controller);
    if alter.deferred.is_empty() || !matches!(alter.phase, Phase::Queued(_) | Phase::Ended) {
        return;
    }
    controller.cancel(ON_PATH_END, 0);
    let at = controller.arm_time(ARM, Until::Idle);
    if at > controller.now() {
        return controller.add_timer(Timer {
            at,
            action: ON_PATH_END,
            argument: 0,
            keeps_run_alive: at != Time::NEVER,
        });
    }
    absorb(controller);
    state(controller).phase = Phase::Off;
    let (context, present) = (controller.memory.context(), controller.site());
    for (order, id, site, is_alterable) in std::mem::take(&mut state(controller).deferred) {
        context.set_site(site);
        if let Err(fault) = submit(controller, order, id, is_alterable) {
            state(controller).failure.get_or_insert(fault.message);
        }
    }
    context.set_site(present);
}

pub(super) fn reset(controller: &mut Controller) {
    if state(controller).alteration.is_some() {
        absorb(controller);
    }
    *state(controller) = Alter::default();
}

fn begin(controller: &mut Controller, reference: Pose, is_tool: bool, limits: Mdesc) -> Result<f64, Fault> {
    check_descriptor(&limits)?;
    controller.read_joints(ARM);
    let reached = controller.arm(ARM).progress().0;
    Ok(match state(controller).phase {
        Phase::Queued(first) if reached >= first.0 as f64 => {
            let (change, earlier, cycle) = (Pose::IDENTITY, Pose::IDENTITY, cycle(controller));
            let alter = state(controller);
            (alter.phase, alter.alteration) =
                (Phase::Active, Some(Alteration { reference, is_tool, limits, change, cycle, earlier }));
            DONE
        }
        Phase::Off | Phase::Queued(_) => NOT_YET,
        Phase::Active | Phase::Ended => IGNORED,
        Phase::Failed => IN_ERROR,
    })
}

fn begin_in_frame(controller: &mut Controller, frame: Ref<Frame>, limits: Ref<Mdesc>) -> Result<f64, Fault> {
    begin(controller, position::frame_pose(controller, frame.get())?, false, limits.get())
}

fn begin_in_tool(controller: &mut Controller, tool: Ref<Tool>, limits: Ref<Mdesc>) -> Result<f64, Fault> {
    begin(controller, position::tool_pose(controller, &tool.get())?, true, limits.get())
}

fn alter(controller: &mut Controller, change: Ref<Trsf>) -> f64 {
    let Alter { phase, alteration, .. } = state(controller);
    let mut alteration = match (*phase, alteration.clone()) {
        (Phase::Active, Some(alteration)) => alteration,
        (Phase::Failed, _) => return IN_ERROR,
        _ => return IGNORED,
    };
    if controller.arm(ARM).is_held() {
        return NOT_YET;
    }
    if std::mem::replace(&mut alteration.cycle, cycle(controller)) != cycle(controller) {
        alteration.earlier = alteration.change;
    }
    let (change, nominal) = (position::scaled(change.get().pose(), unit_mm(controller)), controller.arm(ARM).joints());
    if let Err(why) = alteration.check(controller, change, &nominal) {
        absorb(controller);
        controller.note(format!("the alteration has stopped the arm: {why}"));
        let alter = state(controller);
        (alter.phase, alter.failure) = (Phase::Failed, Some(why));
        return IN_ERROR;
    }
    state(controller).alteration = Some(Alteration { change, ..alteration });
    DONE
}

fn end_alter(controller: &mut Controller) -> f64 {
    match state(controller).phase {
        Phase::Active => {
            state(controller).phase = Phase::Ended;
            review(controller);
            DONE
        }
        Phase::Failed => IN_ERROR,
        _ => IGNORED,
    }
}

/// A stop locks the alteration at once.
fn alter_stop_time(controller: &mut Controller) -> f64 {
    if state(controller).phase == Phase::Active && !controller.arm(ARM).is_held() { -1.0 } else { 0.0 }
}
