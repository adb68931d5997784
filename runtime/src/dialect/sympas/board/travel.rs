//! Axes on their way together, from their first profile until they stand or are given another.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};

use taktc_motion::{Acceleration, End, Joints, Move, Progress, Speed};

use super::axes::Axes;
use super::geometry::{Course, Flaw, Leg, feed_length, length, scaled, sum};
use super::jog::Search;
use super::order::{Order, Pace, Scale, UNSCALED};
use super::spooler::Function;
use super::state::{Control, Flight};
use super::{Machine, SAMPLE, look};
use crate::arm::{ArmId, Carrier, Until};
use crate::controller::{Controller, Fault, Note};
use crate::dialect::sympas::output::number;
use crate::dialect::sympas::timing::TICK;
use crate::dialect::sympas::vocabulary::{Parameter, Qualifier, mode};
use crate::image::SiteId;
use crate::time::Time;

/// Slower than this, an axis stands.
pub const STANDSTILL: f64 = 1e-6;
/// How long a travel without an end is planned for: four months.
pub const ENDLESS_SECONDS: f64 = 1e7;
/// The bit of ERRORREG for a forbidden target velocity (table 36).
const TARGET_VELOCITY_ERROR: f64 = 2.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Jog,
    Interpolation,
    Spooled,
    Search(Search),
    /// On at the target velocity of a profile that has ended.
    Coast,
    Stop,
}

#[derive(Clone)]
pub struct Travel {
    pub arm: ArmId,
    pub kind: Kind,
    pub axes: Axes,
    /// Also those that have left it, whose part of the arm may still move.
    pub all_axes_ever: Axes,
    pub scale: Scale,
    /// No axis is faster than this, in scaled units, without an override.
    pub top_speed: f64,
    /// Of the last profile: its site, its acceleration, and the direction and the most velocity at its end.
    pub site: SiteId,
    pub acceleration: f64,
    pub heading: Joints,
    pub exit_velocity: f64,
    /// What SSF has put between the profiles.
    pub functions: VecDeque<(Progress, Function)>,
}

impl Travel {
    pub fn is_endless(&self) -> bool {
        matches!(self.kind, Kind::Coast | Kind::Search(Search::Reference))
    }
}

/// The plan itself is hashed with the arm.
impl Hash for Travel {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.arm, std::mem::discriminant(&self.kind), self.axes).hash(hasher);
        self.functions.iter().for_each(|(_, function)| function.hash(hasher));
    }
}

/// How long the position of an axis takes at least to change by `distance`, in its own unit.
pub fn ticks_to_travel(controller: &mut Controller, axis: i32, distance: f64) -> Result<i32, Fault> {
    look(controller, |machine| {
        let axis = machine.axis_numbered(axis)?;
        if !machine.board.axes[axis].position_offset.is_over(machine.controller.now()) {
            return Ok(0);
        }
        let Some(index) = machine.travel_of(axis) else { return Ok(i32::MAX) };
        let seconds = distance.abs() * machine.unit(axis) / machine.fastest(index, axis);
        Ok((seconds / TICK.as_secs_f64()) as i32)
    })
}

impl Machine<'_> {
    /// A velocity that an axis of this travel does not exceed before the board next settles.
    pub(super) fn fastest(&mut self, index: usize, axis: usize) -> f64 {
        let (velocity, travel) = (self.velocity(axis).abs(), &self.board.travels[index]);
        let factor = self.controller.arm(travel.arm).speed_override().max(1.0);
        velocity.max(travel.top_speed * factor / travel.scale[axis])
    }

    pub(super) fn travel_of(&self, axis: usize) -> Option<usize> {
        self.board.travels.iter().position(|travel| travel.axes.contains(axis))
    }

    pub(super) fn is_at_profile_end(&self, axis: usize) -> bool {
        !self.board.spoolers.running.contains(axis)
            && self.travel_of(axis).is_none_or(|index| self.board.travels[index].kind == Kind::Coast)
    }

    /// The set point of an axis.
    pub(super) fn position(&self, axis: usize) -> f64 {
        self.controller.shared_axes()[axis].position_at(self.controller, self.controller.now())
    }

    /// Where the profiles that the axis has begun will take it.
    pub(super) fn end_position(&self, axis: usize) -> f64 {
        match self.controller.shared_axes()[axis].carrier {
            Carrier::None { position } => position,
            Carrier::Arm { arm, scale, offset } => {
                offset + self.controller.arms()[arm.index()].planner.end_joints()[axis] / scale
            }
        }
    }

    pub(super) fn velocity(&mut self, axis: usize) -> f64 {
        match self.controller.shared_axes()[axis].carrier {
            Carrier::None { .. } => self.board.axes[axis].flight.map_or(0.0, |flight| flight.velocity),
            Carrier::Arm { arm, scale, .. } => self.controller.arm(arm).axis_speeds()[axis] / scale,
        }
    }

    /// Takes axes out of their travels, and leaves them standing where they are. Other axes go on.
    pub(super) fn release(&mut self, axes: Axes) {
        for axis in axes.iter() {
            self.controller.set_carrier(axis, Carrier::None { position: self.position(axis) });
            self.board.axes[axis].flight = None;
        }
        self.board.travels.iter_mut().for_each(|travel| travel.axes = travel.axes - axes);
        while let Some(index) = self.board.travels.iter().position(|travel| travel.axes.is_empty()) {
            let arm = self.board.travels.remove(index).arm;
            self.controller.command_arm(arm, |planner| planner.place(Joints::ZERO)).expect("zero is a position");
        }
    }

    /// A travel of these axes that has no profile yet. Gives its index.
    pub(super) fn open_travel(&mut self, axes: Axes, kind: Kind, scale: Scale) -> usize {
        self.release(axes);
        // Reports name a move after its arm, so the arm of its first axis is best.
        let is_free = |arm: &ArmId| self.board.travels.iter().all(|travel| travel.arm != *arm);
        let arm = axes.iter().chain(self.all_axes().iter()).map(ArmId::from_index).find(is_free);
        let arm = arm.expect("there is an arm for each axis");
        let travel = Travel {
            arm,
            kind,
            axes: Axes::default(),
            all_axes_ever: Axes::default(),
            scale,
            top_speed: 0.0,
            site: SiteId::NONE,
            acceleration: 0.0,
            heading: Joints::ZERO,
            exit_velocity: 0.0,
            functions: VecDeque::new(),
        };
        self.controller.set_endless(arm, travel.is_endless());
        self.controller.command_arm(arm, |planner| planner.set_override(1.0));
        self.board.travels.push(travel);
        self.join_travel(self.board.travels.len() - 1, axes, &scale);
        self.apply_overrides();
        self.board.travels.len() - 1
    }

    /// Adds axes that stand and have never been in it.
    pub(super) fn join_travel(&mut self, index: usize, axes: Axes, scale: &Scale) {
        for axis in axes.iter() {
            let (offset, travel) = (self.position(axis), &mut self.board.travels[index]);
            travel.axes |= Axes::only(axis);
            travel.all_axes_ever |= Axes::only(axis);
            travel.scale[axis] = scale[axis];
            self.controller.set_carrier(axis, Carrier::Arm { arm: travel.arm, scale: scale[axis], offset });
            self.board.axes[axis].flight = None;
        }
    }

    /// Begins a profile at once, in place of whatever its axes were doing, and with the velocity that they have.
    pub(super) fn begin(&mut self, order: &Order, kind: Kind) {
        let (mut start, mut velocity) = (Joints::ZERO, Joints::ZERO);
        for axis in order.axes.iter() {
            start[axis] = self.position(axis) * order.scale[axis];
            velocity[axis] = self.velocity(axis) * order.scale[axis];
        }
        let speed = feed_length(&velocity, order.feed);
        let leg = match order.course.leg(&start, order.feed) {
            Ok(leg) => Some(leg),
            Err(Flaw::NoDistance) if speed > STANDSTILL => None,
            Err(flaw) => return self.refuse(order, Some(flaw)),
        };
        let is_handover = order.axes.iter().all(|axis| self.travel_of(axis).is_none_or(|index| self.is_coast(index)));
        let index = self.open_travel(order.axes, kind, order.scale);
        let Pace { acceleration, target_velocity, .. } = order.pace;
        let can_follow = |leg: &Leg| {
            let aside = sum(&velocity, &scaled(&leg.headings[0], -speed));
            let braking = (speed * speed - target_velocity * target_velocity) / (2.0 * acceleration);
            length(&aside, order.axes) < 1e-3 * speed && braking <= leg.length * (1.0 + 1e-6)
        };
        match leg {
            Some(leg) if speed <= STANDSTILL => self.push(index, order, &leg),
            // A contour keeps its path velocity from one profile to the next, whatever the angle between them.
            Some(leg) if is_handover && order.axes.iter().count() > 1 || leg.radius.is_some() || can_follow(&leg) => {
                self.start_at_speed(index, speed);
                self.push(index, order, &leg);
            }
            leg => {
                let way = leg.map_or(Joints::ZERO, |leg| scaled(&leg.headings[0], leg.length));
                let overrun = self.push_braking(index, order, &velocity, acceleration);
                if let Ok(rest) = Leg::line(sum(&way, &scaled(&overrun, -1.0)), order.feed) {
                    self.push(index, order, &rest);
                }
            }
        }
    }

    pub(super) fn is_coast(&self, index: usize) -> bool {
        self.board.travels[index].kind == Kind::Coast
    }

    fn start_at_speed(&mut self, index: usize, speed: f64) {
        let travel = &mut self.board.travels[index];
        (travel.exit_velocity, travel.top_speed) = (speed, speed);
        self.controller.command_arm(travel.arm, |planner| planner.start_at_speed(speed));
    }

    /// The first profile of a travel: straight on from `velocity` to rest. Gives its way.
    pub(super) fn push_braking(&mut self, index: usize, order: &Order, velocity: &Joints, acceleration: f64) -> Joints {
        let speed = feed_length(velocity, order.feed);
        let way = scaled(velocity, speed / (2.0 * acceleration));
        if let Ok(leg) = Leg::line(way, order.feed) {
            self.start_at_speed(index, speed);
            let pace = Pace { velocity: speed, acceleration, target_velocity: 0.0 };
            self.push(index, &Order { pace, mode: order.mode & mode::S_PROFILE, ..order.clone() }, &leg);
        }
        way
    }

    /// Adds a profile to the end of a travel.
    pub(super) fn push(&mut self, index: usize, order: &Order, leg: &Leg) {
        let is_spooled = self.board.travels[index].kind == Kind::Spooled;
        let pace = if is_spooled { self.look_ahead(index, order, leg) } else { order.pace };
        let end = match pace.target_velocity {
            velocity if velocity < STANDSTILL => End::Stop,
            max_mm_s if is_spooled && order.mode & mode::LOOK_AHEAD != 0 => End::Through { max_mm_s },
            mm_s => End::Flying { mm_s },
        };
        let has_jerk = order.axes.iter().any(|axis| self.board.axes[axis][Qualifier::Jerk] > 0.0);
        let s_curve = order.mode & mode::S_PROFILE != 0 && has_jerk;
        let acceleration = Acceleration { s_curve, ..Acceleration::path(pace.acceleration) };
        let travel = &mut self.board.travels[index];
        let shape = leg.shape_from(self.controller.arm(travel.arm).end_joints());
        let profile = Move { speed: Speed::path(pace.velocity), acceleration, end, ..Move::new(shape) };
        if let Err(error) = self.controller.queue_move_of(order.site, travel.arm, &profile) {
            return self.note_at(order.site, format!("the profile is discarded: {error}"));
        }
        let reachable = (travel.exit_velocity * travel.exit_velocity + 2.0 * pace.acceleration * leg.length).sqrt();
        travel.top_speed = travel.top_speed.max(pace.velocity * leg.fastest_axis);
        travel.exit_velocity = reachable.min(pace.velocity).min(pace.target_velocity);
        (travel.site, travel.acceleration, travel.heading) = (order.site, pace.acceleration, leg.headings[1]);
    }

    /// The controller discards a profile that it cannot run, and says so on its monitor (table 36, bit 29).
    pub(super) fn refuse(&mut self, order: &Order, flaw: Option<Flaw>) {
        let why = match flaw {
            Some(Flaw::OffCircle([start, target])) => {
                format!("its start is {} from the centre, but its target {}", number(start), number(target))
            }
            _ if order.mode & mode::QUIET_REFUSAL != 0 => return,
            Some(Flaw::NoDistance) => "it has no distance to go".into(),
            None => "its velocity or its acceleration is not above zero".into(),
        };
        self.note_at(order.site, format!("the profile is discarded: {why}"));
    }

    pub(super) fn note_at(&mut self, site: SiteId, text: String) {
        self.controller.add_note(Note { site, text, assumed_inputs: Vec::new() });
    }

    /// Tells the user of axes that are sent off while their control loop is open.
    pub(super) fn check_control(&mut self, axes: Axes) {
        for axis in axes.iter() {
            let outcome = match self.board.axes[axis].control {
                Control::Closed => continue,
                Control::Open { .. } => "so only its set point moves",
                Control::Untouched => {
                    self.board.axes[axis].control = Control::Closed;
                    "and is taken as closed; the controller needs CL first"
                }
            };
            self.controller.note(format!("the control loop of {} is open, {outcome}", self.setup.axis_name(axis)));
        }
    }

    /// Brakes on the path, at the profile's own acceleration unless one is given.
    pub(super) fn stop_on_path(&mut self, index: usize, deceleration: Option<f64>) {
        let travel = &mut self.board.travels[index];
        travel.kind = Kind::Stop;
        travel.functions.clear();
        let (arm, axes) = (travel.arm, travel.axes);
        self.controller.set_endless(arm, false);
        self.controller.clear_path(arm, deceleration);
        self.discard_spooled(axes);
    }

    pub(super) fn finished_travel(&self) -> Option<usize> {
        self.board.travels.iter().position(|travel| self.controller.arms()[travel.arm.index()].planner.is_idle())
    }

    pub(super) fn finish_travels(&mut self) {
        let now = self.controller.now();
        while let Some(index) = self.finished_travel() {
            let Travel { arm, kind, axes, scale, heading, acceleration, site, .. } = self.board.travels[index];
            let speed =
                if matches!(kind, Kind::Stop | Kind::Coast) { 0.0 } else { self.controller.arm(arm).end_speed_mm_s() };
            self.release(axes);
            if speed > STANDSTILL && self.has_mode(mode::FORBID_TARGET_VELOCITY) {
                self.note_at(
                    site,
                    "the profile ends with a target velocity, which MODEREG forbids: the system is reset".into(),
                );
                self.reset_system();
                self.board.parameters[Parameter::Errors as usize] = TARGET_VELOCITY_ERROR;
            } else if speed > STANDSTILL {
                for axis in axes.iter() {
                    let velocity = speed * heading[axis] / scale[axis];
                    self.board.axes[axis].flight = Some(Flight { velocity, acceleration, since: now, site });
                }
            }
        }
        let is_overdue = |flight: Flight| flight.since + SAMPLE <= now;
        while let Some(axis) = self.board.axes.iter().position(|axis| axis.flight.is_some_and(is_overdue)) {
            self.coast(axis);
        }
    }

    /// Lets an axis that is in flight go on, along with those that ended the same profile.
    pub(super) fn coast(&mut self, axis: usize) {
        let Some(Flight { acceleration, since, site, .. }) = self.board.axes[axis].flight else { return };
        let (mut axes, mut velocity) = (Axes::default(), Joints::ZERO);
        for axis in self.all_axes().iter() {
            if let Some(flight) =
                self.board.axes[axis].flight.filter(|flight| (flight.since, flight.site) == (since, site))
            {
                axes |= Axes::only(axis);
                velocity[axis] = flight.velocity;
                let position = self.position(axis) + flight.velocity * (self.controller.now() - since).as_secs_f64();
                self.controller.set_carrier(axis, Carrier::None { position });
            }
        }
        let speed = length(&velocity, axes);
        let Some(leg) = Leg::line(scaled(&velocity, ENDLESS_SECONDS), axes).ok().filter(|_| speed > STANDSTILL) else {
            return self.release(axes);
        };
        let (course, pace) =
            (Course::line(Vec::new(), true), Pace { velocity: speed, acceleration, target_velocity: 0.0 });
        let index = self.open_travel(axes, Kind::Coast, UNSCALED);
        self.start_at_speed(index, speed);
        self.push(index, &Order { site, axes, feed: axes, scale: UNSCALED, course, pace, mode: 0 }, &leg);
    }

    pub(super) fn apply_overrides(&mut self) {
        for travel in &self.board.travels {
            let axis = &self.board.axes[travel.axes.first()];
            let factor = match travel.kind {
                Kind::Jog => axis[Qualifier::JogOverride],
                Kind::Interpolation | Kind::Spooled => axis.path_override.at(self.controller.now()),
                Kind::Search(_) | Kind::Coast | Kind::Stop => continue,
            };
            if factor != self.controller.arms()[travel.arm.index()].planner.speed_override() {
                self.controller.command_arm(travel.arm, |planner| planner.set_override(factor));
            }
        }
    }

    pub(super) fn next_travel_change(&mut self, index: usize) -> Time {
        let (travel, now) = (&self.board.travels[index], self.controller.now());
        let end = if travel.is_endless() { Time::NEVER } else { self.controller.arm_time(travel.arm, Until::Idle) };
        if self.board.axes[travel.axes.first()].path_override.is_over(now) { end } else { end.min(now + SAMPLE) }
    }
}
