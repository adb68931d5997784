//! Queues moves. Every move instruction is one of these natives, followed by `await_move`.

use taktc_motion::{
    End, Frames, Joints, MotionError, Move, MoveId, Planner, Posture, Seconds, Shape, Speed, Target, Zone,
};

use super::data::{self, JointTarget, LoadData, RobTarget, SpeedData, StopPointData, ToolData, WObjData, ZoneData};
use super::unit::{Active, Unit, UnitId};
use super::{settings, watch};
use crate::arm::{ArmId, Until};
use crate::controller::{Awaited, Controller, Fault};
use crate::dialect::rapid::{error, kernel};
use crate::native::{Native, Ref};

pub const NATIVES: &[Native] = crate::natives![queue_move, queue_axis_move, await_move];

/// After a fly-by point the program goes on this long before the next move is needed: the controller's prefetch time.
const PREFETCH: Seconds = 0.1;
/// How many moves with `\Conc` the program may be ahead of the arm.
const MOST_CONCURRENT: u64 = 5;

/// The arguments that all move instructions have.
struct Manner {
    concurrent: bool,
    speed: SpeedData,
    tool_speed: Option<f32>,
    time: Option<f32>,
    zone: ZoneData,
    tool_zone: Option<f32>,
    stop_point: Option<Ref<StopPointData>>,
    total_load: Option<Ref<LoadData>>,
}

impl Manner {
    fn speed(&self, unit: &Unit) -> Result<Speed, Fault> {
        if let Some(time) = self.time {
            if !(time > 0.0 && time.is_finite()) {
                return Err(error::ERR_ARGVALERR.fault(format!("the time of a move must be above zero, not {time}")));
            }
            return Ok(Speed { duration: Some(time.into()), ..Speed::path(unit.settings.most_mm_s.into()) });
        }
        let SpeedData { v_tcp, v_ori, v_leax, v_reax } = self.speed;
        let parts = [self.tool_speed.unwrap_or(v_tcp), v_ori, v_leax, v_reax];
        let is_for_axes_alone = parts[..2] == [0.0; 2] && parts[2..] != [0.0; 2];
        if !parts.iter().all(|part| (0.0..f32::INFINITY).contains(part)) || parts[0] == 0.0 && !is_for_axes_alone {
            let [v_tcp, v_ori, v_leax, v_reax] = parts;
            let fault =
                error::ERR_ARGVALERR.fault(format!("no move has the speed [{v_tcp},{v_ori},{v_leax},{v_reax}]"));
            return Err(fault.help("give the tool a speed above zero"));
        }
        // Programs write zero for a kind of motion that they do not expect.
        let share = f64::from(unit.settings.speed_percent) / 100.0;
        let [path, rotation_deg_s, external_mm_s, external_deg_s] =
            parts.map(|part| if part > 0.0 { f64::from(part) * share } else { f64::INFINITY });
        let path_mm_s = path.min(unit.settings.most_mm_s.into());
        Ok(Speed { path_mm_s, rotation_deg_s, external_mm_s, external_deg_s, ..Speed::default() })
    }

    fn end(&self) -> End {
        let zone = &self.zone;
        if zone.finep != 0 || self.stop_point.is_some() {
            return End::Stop;
        }
        let [radius, orientation_deg, external_mm, external_deg] =
            [self.tool_zone.unwrap_or(zone.pzone_tcp), zone.zone_ori, zone.zone_leax, zone.zone_reax].map(f64::from);
        let orientation_mm = f64::from(zone.pzone_ori);
        End::Blend(Zone { orientation_mm, orientation_deg, external_mm, external_deg, ..Zone::radius(radius) })
    }

    fn order(&self, unit: &Unit, shape: Shape) -> Result<Move, Fault> {
        // Unlike `max`, this keeps what is not a number, which the motion engine then refuses.
        let mass = |load: LoadData| load.mass.clamp(0.0, f32::INFINITY);
        let carried = || mass(unit.tool.value.tload) + mass(unit.load.value);
        let total = self.total_load.map(|load| load.get()).filter(|load| *load != LoadData::NONE);
        Ok(Move {
            shape,
            frames: unit.frames,
            speed: self.speed(unit)?,
            acceleration: unit.settings.acceleration(self.end() == End::Stop),
            end: self.end(),
            dwell: self.stop_point.map_or(0.0, |point| point.get().dwell()),
            payload_kg: total.map_or_else(carried, mass).into(),
        })
    }

    fn awaited(&self, id: MoveId, end: End) -> Until {
        let lets_program_go = self.stop_point.is_some_and(|point| point.get().progsynch == 0);
        match end {
            _ if self.concurrent => Until::Reached(MoveId(id.0.saturating_sub(MOST_CONCURRENT - 1)).at(0.0)),
            End::Stop if !lets_program_go => Until::Reached(id.at(1.0)),
            _ => Until::NeedsMove { lead: PREFETCH },
        }
    }
}

/// The controller's event for a move that cannot be made. No error handler can catch those.
fn refuse(controller: &Controller, arm: ArmId, error: MotionError) -> Fault {
    let (code, title) = match error {
        MotionError::OutOfReach { .. } | MotionError::Tilted { .. } => (50050, "Position outside reach"),
        MotionError::JointLimit { .. } => (50027, "Joint out of range"),
        MotionError::Configuration { .. } => (50080, "Position not compatible"),
        MotionError::Singularity { .. } => (50456, "Close to singularity"),
        MotionError::NoCircle => (50063, "Circle uncertain"),
        MotionError::BadValue(_) => return error::ERR_ARGVALERR.fault(error.to_string()),
    };
    let fault = controller.motion_fault(arm, error, code, format!("{code} {title}")).fatal();
    match error {
        MotionError::Configuration { .. } => {
            fault.help("correct the target's `robconf`, or use ConfJ\\Off and ConfL\\Off")
        }
        MotionError::Singularity { .. } => {
            fault.help("use MoveJ or SingArea\\Wrist, or move the path off the singularity")
        }
        _ => fault,
    }
}

/// The axis positions for a target: in its configuration, or else the nearest to `near`.
pub fn solve(
    planner: &Planner,
    frames: &Frames,
    (target, pose): (&RobTarget, &taktc_motion::Pose),
    near: &Joints,
    supervised: bool,
) -> Result<Joints, MotionError> {
    let (robot, flange) = (planner.robot(), frames.flange(pose));
    if !supervised {
        return robot.inverse(&flange, near, &Posture::FREE);
    }
    // Older arms leave cfx at 0 in every posture.
    robot.inverse(&flange, near, &target.robconf.posture()).or_else(|error| match target.robconf.cfx {
        0.0 => robot.inverse(&flange, near, &target.robconf.quadrants_only()).map_err(|_| error),
        _ => Err(error),
    })
}

fn begin(controller: &mut Controller, tool: Ref<ToolData>, object: Option<Ref<WObjData>>) -> Result<UnitId, Fault> {
    kernel::errors::begin_move(controller)?;
    let id = UnitId::own(controller)?;
    let unit = id.get(controller);
    unit.fault.take().map_or(Ok(()), Err)?;
    let object = object.map_or_else(|| Active::predefined(WObjData::world()), Active::of);
    let is_new = object.source != unit.object.source;
    unit.activate(Active::of(tool), object)?;
    if is_new && object.value.ufprog == 0 {
        let name = controller.decode(object.value.ufmec.as_bytes());
        controller
            .note(format!("the work object is taken to stand still at its user frame, and not to move with {name}"));
    }
    Ok(id)
}

/// Queues the move and notes what the instruction waits for.
fn push(controller: &mut Controller, id: UnitId, manner: &Manner, order: &mut Move) -> Result<(), MotionError> {
    if controller.is_stepping_back() {
        order.end = End::Stop;
    }
    let arm = id.arm(controller);
    let queued = controller.queue_move(arm, order)?;
    let unit = id.get(controller);
    (unit.awaited, unit.is_placed) = (Some(manner.awaited(queued, order.end)), true);
    if unit.is_watched() {
        watch::supervise(controller, id);
    }
    Ok(())
}

/// `MoveJ`, `MoveL`, or `MoveC` if there is a circle point.
#[expect(clippy::too_many_arguments, reason = "they are the instruction's")]
fn queue_move(
    controller: &mut Controller,
    mut linear: bool,
    concurrent: bool,
    via: Option<Ref<RobTarget>>,
    target: Ref<RobTarget>,
    speed: Ref<SpeedData>,
    tool_speed: Option<Ref<f32>>,
    time: Option<Ref<f32>>,
    zone: Ref<ZoneData>,
    tool_zone: Option<Ref<f32>>,
    stop_point: Option<Ref<StopPointData>>,
    tool: Ref<ToolData>,
    object: Option<Ref<WObjData>>,
    total_load: Option<Ref<LoadData>>,
) -> Result<(), Fault> {
    let [tool_speed, time, tool_zone] = [tool_speed, time, tool_zone].map(|value| value.map(Ref::get));
    let (speed, zone) = (speed.get(), zone.get());
    let manner = Manner { concurrent, speed, tool_speed, time, zone, tool_zone, stop_point, total_load };
    let id = begin(controller, tool, object)?;
    let target = target.get();
    let pose = target.pose.read("target")?;
    let mut via = via.map(|via| via.get().pose.read("circle point")).transpose()?;
    if controller.stepping.is_some() {
        let left_by = id.get(controller).last_way.replace((linear, via));
        // Kernel manual 6.2: stepping back, the arm returns along the path by which it left this target.
        if controller.is_stepping_back() {
            (linear, via) = left_by.unwrap_or((false, None));
        }
    }

    let unit = id.get(controller);
    let (arm, settings, offsets, is_placed) = (unit.arm, unit.settings, unit.external_offsets, unit.is_placed);
    let mut order = manner.order(unit, Shape::Joint(Joints::ZERO))?;
    let planner = &controller.arms()[arm.index()].planner;
    let near = data::with_external(planner.robot(), *planner.end_joints(), &target.extax, &offsets);
    let by_joints = |controller: &mut Controller, order: &mut Move, supervised| {
        order.shape = Shape::Joint(solve(controller.arm(arm), &order.frames, (&target, &pose), &near, supervised)?);
        push(controller, id, &manner, order)
    };
    let outcome = if linear || via.is_some() {
        let supervised = settings.has(settings::CONF_L);
        let to = Target {
            pose,
            posture: if supervised { target.robconf.quadrants_only() } else { Posture::FREE },
            external: Some(near),
            yielding_wrist: settings.has(settings::WRIST_YIELDS),
        };
        order.shape = via.map_or(Shape::Line(to), |via| Shape::Circle { via, to, orientation: settings.circle() });
        push(controller, id, &manner, &mut order).or_else(|error| {
            if is_placed || matches!(error, MotionError::BadValue(_)) {
                return Err(error);
            }
            by_joints(controller, &mut order, supervised)?;
            controller.note("this first move is made as a joint move, since the cell file gives no `start_joints`");
            Ok(())
        })
    } else {
        by_joints(controller, &mut order, settings.has(settings::CONF_J))
    };
    outcome.map_err(|error| refuse(controller, arm, error))
}

/// `MoveAbsJ`, or `MoveExtJ` if there is no tool.
#[expect(clippy::too_many_arguments, reason = "they are the instruction's")]
fn queue_axis_move(
    controller: &mut Controller,
    concurrent: bool,
    target: Ref<JointTarget>,
    uses_offsets: bool,
    speed: Ref<SpeedData>,
    tool_speed: Option<Ref<f32>>,
    time: Option<Ref<f32>>,
    zone: Ref<ZoneData>,
    tool_zone: Option<Ref<f32>>,
    stop_point: Option<Ref<StopPointData>>,
    tool: Option<Ref<ToolData>>,
    object: Option<Ref<WObjData>>,
    total_load: Option<Ref<LoadData>>,
) -> Result<(), Fault> {
    let [tool_speed, time, tool_zone] = [tool_speed, time, tool_zone].map(|value| value.map(Ref::get));
    let (speed, zone) = (speed.get(), zone.get());
    let manner = Manner { concurrent, speed, tool_speed, time, zone, tool_zone, stop_point, total_load };
    let id = match tool {
        Some(tool) => begin(controller, tool, object)?,
        None => kernel::errors::begin_move(controller).and_then(|()| UnitId::own(controller))?,
    };
    let (unit, target) = (id.get(controller), target.get());
    unit.last_way = None;
    let (arm, offsets) = (unit.arm, if uses_offsets { unit.external_offsets } else { [0.0; 6] });
    let planner = controller.arm(arm);
    let mut joints = data::with_external(planner.robot(), *planner.end_joints(), &target.extax, &offsets);
    if tool.is_some() {
        let own = planner.robot().arm_axes().min(6);
        joints[..own].copy_from_slice(&target.robax.map(f64::from)[..own]);
    }
    let mut order = manner.order(id.get(controller), Shape::Joint(joints))?;
    push(controller, id, &manner, &mut order).map_err(|error| refuse(controller, arm, error))
}

/// Whether the program may go on after the last move instruction.
pub fn await_move(controller: &mut Controller) -> Result<bool, Fault> {
    let unit = UnitId::own(controller)?.get(controller);
    unit.fault.take().map_or(Ok(()), Err)?;
    let (arm, Some(until)) = (unit.arm, unit.awaited) else { return Ok(true) };
    if controller.arm(arm).is_held() && controller.arm_time(arm, until) > controller.now() {
        controller.wait(Awaited::Task("StartMove, since the arm was stopped by StopMove".into()));
        return Ok(false);
    }
    Ok(controller.await_arm(arm, until))
}
