//! The spoolers: profiles and SSF commands that wait for SSMS (6.6.62 to 6.6.64), and the look-ahead (table 36).
//!
//! Commands that share an axis run in the order in which they were spooled; others run side by side.

use std::collections::VecDeque;

use taktc_motion::{AxisSet, End, Joints, Move, MoveId, Shape, Speed};

use super::axes::Axes;
use super::commands::Call;
use super::geometry::Leg;
use super::order::{Order, Pace, Scale, UNSCALED};
use super::travel::{Kind, STANDSTILL};
use super::{Machine, look, operate};
use crate::arm::Until;
use crate::controller::{Awaited, Controller, Fault};
use crate::dialect::sympas::error::Error;
use crate::dialect::sympas::setup::MAX_AXES;
use crate::dialect::sympas::timing::TICK;
use crate::dialect::sympas::vocabulary::{Action, COMMON_VARIABLES, Command, Operand, Parameter, Qualifier, mode};
use crate::image::SiteId;
use crate::native::Ref;
use crate::time::Time;

/// How many profiles are planned ahead.
const LOOK_AHEAD_PROFILES: usize = 1000;
/// What `lsm` counts for each command.
const COMMAND_BYTES: f64 = 64.0;
/// Headings that differ less than this meet without a corner.
const NO_CORNER: f64 = 1e-6;

/// The values of SSFP past the common integers. The manual shows the first two; the others are taktc's choice.
mod special {
    pub const HALT: i32 = 1000;
    pub const SET_OUTPUTS: i32 = 1001;
    pub const RESET_OUTPUTS: i32 = 1002;
    pub const DWELL: i32 = 1003;
}

#[derive(Clone, Default, Hash)]
pub struct Spoolers {
    /// The commands that no travel has taken yet.
    waiting: VecDeque<Entry>,
    /// How many of those each axis has, and how many of them are profiles.
    counts: [(usize, usize); MAX_AXES],
    /// The axes whose spoolers have been started and have not run empty.
    pub running: Axes,
}

#[derive(Clone, Hash)]
enum Entry {
    Profile(Box<Order>),
    Function(Axes, Function),
    Dwell { axes: Axes, ticks: u32, site: SiteId },
    Halt(Axes),
}

/// What takes no time, and so lets the axes go on.
#[derive(Clone, Copy, Hash)]
pub enum Function {
    WriteCommon { index: usize, value: i32 },
    Switch { axis: usize, outputs: u32, is_on: bool },
}

impl Entry {
    fn axes(&self) -> Axes {
        match *self {
            Self::Profile(ref order) => order.axes,
            Self::Function(axes, _) | Self::Dwell { axes, .. } | Self::Halt(axes) => axes,
        }
    }
}

impl Spoolers {
    fn count(&mut self, entry: &Entry, change: isize) {
        for axis in entry.axes().iter() {
            let (commands, profiles) = &mut self.counts[axis];
            *commands = commands.wrapping_add_signed(change);
            *profiles = profiles.wrapping_add_signed(if matches!(entry, Entry::Profile(_)) { change } else { 0 });
        }
    }

    fn add(&mut self, entry: Entry) {
        self.count(&entry, 1);
        self.waiting.push_back(entry);
    }
}

/// One turn of the wait before a command, which only one for the spooler has.
pub fn await_spooler_room(
    controller: &mut Controller,
    command: Command,
    operands: Ref<Operand>,
    count: i32,
) -> Result<bool, Fault> {
    if !matches!(command.facts().action, Action::Spool(..) | Action::SpoolFunction) {
        return Ok(true);
    }
    let axes = look(controller, |machine| machine.call(operands, count))?.axes;
    if look(controller, |machine| axes.iter().all(|axis| machine.spooler_room(axis) > 0)) {
        return Ok(true);
    }
    operate(controller, |machine| {
        if machine.has_mode(mode::AUTO_SPOOL) {
            machine.start_spoolers(axes);
        }
    });
    Ok(look(controller, |machine| {
        let Some(full) = axes.iter().find(|&axis| machine.spooler_room(axis) == 0) else { return true };
        match machine.travel_of(full).filter(|_| machine.board.spoolers.running.contains(full)) {
            Some(index) => {
                let next = machine.end_of_current_profile(index);
                machine.controller.wait_until(Awaited::Motion, next);
            }
            None => {
                let name = machine.setup.axis_name(full);
                let what = format!("room in the spooler of {name}; start it with SSMS, or set AutoSpool in MODEREG");
                machine.controller.wait(Awaited::Task(what.into()));
            }
        }
        false
    }))
}

impl Machine<'_> {
    pub(super) fn spool(&mut self, order: Order) {
        if order.pace.is_zero() {
            return self.refuse(&order, None);
        }
        self.board.spoolers.add(Entry::Profile(Box::new(order)));
    }

    pub(super) fn spool_function(&mut self, call: &Call) -> Result<(), Fault> {
        let (number, axes) = (self.parameter(Parameter::SpecialFunction) as i32, call.axes);
        let spoolers = &mut self.board.spoolers;
        match number {
            special::HALT => spoolers.add(Entry::Halt(axes)),
            special::DWELL => {
                let ticks = call.values.iter().map(|&(_, ticks)| ticks as u32).max().unwrap_or(0);
                spoolers.add(Entry::Dwell { axes, ticks, site: self.controller.site() });
            }
            special::SET_OUTPUTS | special::RESET_OUTPUTS => {
                for &(axis, value) in &call.values {
                    let (outputs, is_on) = (value as i64 as u32, number == special::SET_OUTPUTS);
                    spoolers.add(Entry::Function(Axes::only(axis), Function::Switch { axis, outputs, is_on }));
                }
            }
            _ if (0..COMMON_VARIABLES as i32).contains(&number) => {
                for &(axis, value) in &call.values {
                    let function = Function::WriteCommon { index: number as usize, value: value as i32 };
                    spoolers.add(Entry::Function(Axes::only(axis), function));
                }
            }
            _ => {
                let help = "taktc has 0 to 999 (write CI), 1000 (halt), 1001 and 1002 (set and reset outputs) and 1003 (dwell)";
                return Err(Error::InvalidCommand.fault(format!("SSF has no command {number}")).help(help));
            }
        }
        Ok(())
    }

    pub(super) fn start_spoolers(&mut self, axes: Axes) {
        let has_profiles = |axis: &usize| self.board.spoolers.counts[*axis].1 > 0;
        self.check_control((axes - self.board.spoolers.running).iter().filter(has_profiles).collect());
        self.board.spoolers.running |= axes;
    }

    pub(super) fn discard_spooled(&mut self, axes: Axes) {
        let spoolers = &mut self.board.spoolers;
        spoolers.running = spoolers.running - axes;
        if axes.iter().any(|axis| spoolers.counts[axis].0 > 0) {
            spoolers.counts = Default::default();
            let kept = std::mem::take(&mut spoolers.waiting).into_iter().filter(|entry| !entry.axes().meets(axes));
            kept.for_each(|entry| spoolers.add(entry));
        }
    }

    /// The spooled profiles that an axis has begun and not finished.
    fn profiles_under_way(&mut self, axis: usize) -> usize {
        let travel = self.travel_of(axis).map(|index| &self.board.travels[index]);
        travel
            .filter(|travel| travel.kind == Kind::Spooled)
            .map_or(0, |travel| self.controller.arm(travel.arm).queued())
    }

    fn spooler_room(&mut self, axis: usize) -> usize {
        let used = self.board.spoolers.counts[axis].0 + self.profiles_under_way(axis);
        (self.setup.spooler_size.get() as usize).saturating_sub(used)
    }

    /// `lsm`
    pub(super) fn spooler_bytes_left(&mut self, axis: usize) -> f64 {
        self.spooler_room(axis) as f64 * COMMAND_BYTES
    }

    /// `mcis`
    pub(super) fn spooled_profiles(&mut self, axis: usize) -> f64 {
        (self.board.spoolers.counts[axis].1 + self.profiles_under_way(axis)) as f64
    }

    /// Hands each command whose turn has come to its axes.
    pub(super) fn feed_spoolers(&mut self) {
        let (mut held_up, mut position) = (Axes::default(), 0);
        while let Some(entry) = self.board.spoolers.waiting.get(position) {
            let spoolers = &self.board.spoolers;
            if (spoolers.running - held_up).iter().all(|axis| spoolers.counts[axis].0 == 0) {
                break;
            }
            let axes = entry.axes();
            if axes.meets(held_up) || !axes.meets(spoolers.running) || !self.is_ready_for(entry) {
                held_up |= axes;
                position += 1;
            } else if let Some(entry) = self.board.spoolers.waiting.remove(position) {
                self.board.spoolers.count(&entry, -1);
                self.board.spoolers.running |= axes;
                self.feed(entry, position);
            }
        }
        let has_work =
            |axis: &usize| self.board.spoolers.counts[*axis].0 > 0 || self.busy_travel(Axes::only(*axis)).is_some();
        self.board.spoolers.running = self.board.spoolers.running.iter().filter(has_work).collect();
    }

    fn busy_travel(&self, axes: Axes) -> Option<usize> {
        self.board.travels.iter().position(|travel| travel.axes.meets(axes) && travel.kind != Kind::Coast)
    }

    /// Whether its axes are free, or on one contour that it can be added to.
    fn is_ready_for(&self, entry: &Entry) -> bool {
        let axes = entry.axes();
        let Some(travel) = self.busy_travel(axes).map(|index| &self.board.travels[index]) else { return true };
        let newcomers = axes - travel.axes;
        let fits = match entry {
            Entry::Profile(order) => (axes & travel.axes).iter().all(|axis| order.scale[axis] == travel.scale[axis]),
            Entry::Function(..) | Entry::Dwell { .. } => true,
            Entry::Halt(_) => false,
        };
        fits && travel.kind == Kind::Spooled
            && !newcomers.meets(travel.all_axes_ever)
            && self.busy_travel(newcomers).is_none()
            && self.controller.arms()[travel.arm.index()].planner.queued() < LOOK_AHEAD_PROFILES
    }

    /// `position` is where the entry stood among those that wait.
    fn feed(&mut self, entry: Entry, position: usize) {
        let axes = entry.axes();
        let contour = self.busy_travel(axes);
        match (entry, contour) {
            (Entry::Profile(order), None) => self.begin(&order, Kind::Spooled),
            (Entry::Profile(order), Some(index)) => {
                let index = self.widen(index, axes, &order.scale);
                let mut start = Joints::ZERO;
                axes.iter().for_each(|axis| start[axis] = self.end_position(axis) * order.scale[axis]);
                match order.course.leg(&start, order.feed) {
                    Ok(leg) => self.push(index, &order, &leg),
                    Err(flaw) => self.refuse(&order, Some(flaw)),
                }
            }
            (Entry::Function(_, function), Some(index)) => {
                let travel = &mut self.board.travels[index];
                travel.functions.push_back((self.controller.arm(travel.arm).next_id().at(0.0), function));
            }
            (Entry::Function(_, function), None) => self.run_function(function),
            (Entry::Dwell { ticks, site, .. }, _) => {
                let index = match contour {
                    Some(index) => self.widen(index, axes, &UNSCALED),
                    None => self.open_travel(axes, Kind::Spooled, UNSCALED),
                };
                self.dwell(index, ticks, site);
            }
            (Entry::Halt(_), _) => {
                // Axes that go on together with these cannot do so alone.
                let next = self.board.spoolers.waiting.range(position..).map(Entry::axes).find(|next| next.meets(axes));
                self.board.spoolers.running = self.board.spoolers.running - axes - next.unwrap_or_default();
            }
        }
    }

    /// Brings further axes into a contour. Gives its index, which may have changed.
    fn widen(&mut self, index: usize, axes: Axes, scale: &Scale) -> usize {
        let members = self.board.travels[index].axes;
        self.release(axes - members);
        let index = self.travel_of(members.first()).unwrap_or(index);
        self.join_travel(index, axes - members, scale);
        index
    }

    fn dwell(&mut self, index: usize, ticks: u32, site: SiteId) {
        let travel = &mut self.board.travels[index];
        travel.exit_velocity = 0.0;
        let stay = Shape::AxisLine { to: *self.controller.arm(travel.arm).end_joints(), measured: AxisSet::ALL };
        // As a timed move and not a stop point, which a report would advise to do without.
        let speed = Speed { duration: Some((TICK * ticks).as_secs_f64()), ..Speed::default() };
        let dwell = Move { speed, end: End::Through { max_mm_s: 0.0 }, ..Move::new(stay) };
        self.controller.queue_move_of(site, travel.arm, &dwell).expect("axes can stay where they are");
    }

    /// The pace of a spooled profile under the bits of MODEREG. It also slows the profile before it for the corner.
    pub(super) fn look_ahead(&mut self, index: usize, order: &Order, leg: &Leg) -> Pace {
        let (mut pace, travel) = (order.pace, &self.board.travels[index]);
        let limit =
            |axis: usize, qualifier| (self.board.axes[axis][qualifier] * self.unit(axis) * travel.scale[axis]).max(0.0);
        // A maximum of zero has not been set.
        let maximum =
            |axis, qualifier| Some(limit(axis, qualifier)).filter(|&most| most > STANDSTILL).unwrap_or(f64::INFINITY);
        if order.mode & mode::CHECK_MAXIMA != 0 && leg.radius.is_none() {
            for axis in order.axes.iter() {
                let share = leg.headings[0][axis].abs();
                pace.velocity = pace.velocity.min(maximum(axis, Qualifier::MaxVelocity) / share);
                pace.acceleration = pace.acceleration.min(maximum(axis, Qualifier::MaxAcceleration) / share);
            }
        }
        if order.mode & mode::LOOK_AHEAD == 0 {
            return pace;
        }
        if let (Some(radius), Some(arc)) = (leg.radius, &order.course.arc) {
            let allowed =
                arc.centre.iter().map(|&(axis, _)| (radius * maximum(axis, Qualifier::MaxAcceleration)).sqrt());
            pace.velocity = allowed.fold(pace.velocity, f64::min);
        }
        let turns = travel.axes.iter().map(|axis| (axis, (leg.headings[0][axis] - travel.heading[axis]).abs()));
        let allowed = turns
            .filter(|&(_, turn)| turn > NO_CORNER)
            .map(|(axis, turn)| limit(axis, Qualifier::MaxVelocityJump) / turn);
        let corner = allowed.fold(f64::INFINITY, f64::min);
        let travel = &mut self.board.travels[index];
        travel.exit_velocity = travel.exit_velocity.min(corner);
        self.controller.command_arm(travel.arm, |planner| planner.limit_end_speed(corner));

        let entry = travel.exit_velocity;
        let is_triangle = (pace.velocity * pace.velocity - entry * entry) / pace.acceleration > leg.length;
        if order.mode & mode::NO_TRIANGLE != 0 && is_triangle && entry > STANDSTILL {
            pace.velocity = entry;
        }
        pace
    }

    pub(super) fn run_spooled_functions(&mut self) {
        for index in 0..self.board.travels.len() {
            while self.next_function_at(index) <= self.controller.now()
                && let Some((_, function)) = self.board.travels[index].functions.pop_front()
            {
                self.run_function(function);
            }
        }
    }

    fn run_function(&mut self, function: Function) {
        match function {
            Function::Switch { axis, outputs, is_on } => {
                self.write_outputs(axis, outputs, if is_on { outputs } else { 0 })
            }
            Function::WriteCommon { index, value } => {
                let bank =
                    self.controller.image.symbols.iter().find(|symbol| symbol.name == "CI" && symbol.scopes.is_empty());
                let offset = bank.expect("a program with SSF has the common integers").offset as usize;
                self.controller.memory.base().offset(offset + index * size_of::<i32>()).set(value);
            }
        }
    }

    fn next_function_at(&mut self, index: usize) -> Time {
        let travel = &self.board.travels[index];
        let Some(&(place, _)) = travel.functions.front() else { return Time::NEVER };
        self.controller.arm_time(travel.arm, Until::Reached(place))
    }

    fn end_of_current_profile(&mut self, index: usize) -> Time {
        let arm = self.board.travels[index].arm;
        let planner = self.controller.arm(arm);
        let current = MoveId(planner.next_id().0 - planner.queued() as u64);
        self.controller.arm_time(arm, Until::Reached(current.at(1.0)))
    }

    pub(super) fn next_spooler_change(&mut self, index: usize) -> Time {
        let is_full = self.controller.arm(self.board.travels[index].arm).queued() >= LOOK_AHEAD_PROFILES;
        let room = if is_full { self.end_of_current_profile(index) } else { Time::NEVER };
        room.min(self.next_function_at(index))
    }
}
