//! Inputs and outputs as signals, the switches along an axis, and what an axis does at a limit (6.4.1 to 6.4.6).

use super::Machine;
use super::geometry::NO_DISTANCE;
use super::jog::Search;
use super::state::Control;
use super::travel::Kind;
use crate::arm::Until;
use crate::controller::Controller;
use crate::dialect::sympas::events;
use crate::dialect::sympas::setup::{Function, Port, Reaction, Setup};
use crate::dialect::sympas::timing::TICK;
use crate::dialect::sympas::vocabulary::{BITS, Qualifier, status};
use crate::image::{SignalId, SignalKind};
use crate::time::{Time, span};

const LEFT: u32 = status::LEFT_SWITCH | status::LEFT_LIMIT;
const RIGHT: u32 = status::RIGHT_SWITCH | status::RIGHT_LIMIT;
/// An axis that stands on a software limit has not passed it.
const BEYOND: f64 = 1e-7;

/// Which signals each axis has. It never changes in a run.
pub struct Wiring(Vec<Terminals>);

struct Terminals {
    /// By [`Port`]: each bit that has a signal, as its mask.
    ports: [Vec<(u32, SignalId)>; 2],
    functions: Vec<(Function, SignalId)>,
    /// With the machine positions between which each is on.
    switches: Vec<(SignalId, [f64; 2])>,
}

impl Wiring {
    pub fn install(controller: &mut Controller, setup: &Setup) -> Self {
        Self((0..setup.axis_count()).map(|axis| Terminals::install(controller, setup, axis)).collect())
    }

    pub fn has_function(&self, signal: SignalId) -> bool {
        self.0.iter().flat_map(|axis| &axis.functions).any(|&(_, wired)| wired == signal)
    }

    pub fn references(&self, axis: usize) -> impl Iterator<Item = SignalId> {
        self.0[axis]
            .functions
            .iter()
            .filter(|(function, _)| *function == Function::Reference)
            .map(|&(_, signal)| signal)
    }

    pub fn is_switch(&self, signal: SignalId) -> bool {
        self.0.iter().flat_map(|axis| &axis.switches).any(|&(switch, _)| switch == signal)
    }
}

impl Terminals {
    fn install(controller: &mut Controller, setup: &Setup, axis: usize) -> Self {
        let (mut functions, mut switches) = (Vec::new(), Vec::new());
        for input in setup.axis(axis).inputs.iter().map(toml::Spanned::get_ref) {
            let signal =
                controller.declare_signal(&setup.signal_name(axis, Port::Inputs, input.number), SignalKind::Di);
            functions.extend(input.function.map(|function| (function, signal)));
            if let Some(stretch) = input.stretch() {
                controller.mark_driven(signal);
                switches.push((signal, stretch.map(|end| end * setup.axis(axis).unit.size())));
            }
            if input.function == Some(Function::DriveReady) {
                controller.write_signal(signal, 1.0);
            }
        }
        let wired =
            |port, bit: usize| Some((1 << (bit - 1), controller.find_signal(&setup.signal_name(axis, port, bit))?));
        let ports = [Port::Inputs, Port::Outputs].map(|port| (1..=BITS).filter_map(|bit| wired(port, bit)).collect());
        Self { ports, functions, switches }
    }
}

impl Machine<'_> {
    /// The bits in `mask` of `digi` or `digo`. An output without a signal is only remembered.
    pub(super) fn read_port(&mut self, axis: usize, port: Port, mask: u32) -> u32 {
        let mut word = if port == Port::Outputs { self.board.axes[axis][Qualifier::Outputs] as u32 } else { 0 };
        for &(bit, signal) in self.board.wiring.0[axis].ports[port as usize].iter().filter(|(bit, _)| bit & mask != 0) {
            word = if self.controller.read_signal(signal) != 0.0 { word | bit } else { word & !bit };
        }
        word & mask
    }

    pub(super) fn write_outputs(&mut self, axis: usize, mask: u32, word: u32) {
        let kept = &mut self.board.axes[axis][Qualifier::Outputs];
        *kept = (*kept as u32 & !mask | word & mask).into();
        let written = self.board.wiring.0[axis].ports[Port::Outputs as usize].iter().filter(|(bit, _)| bit & mask != 0);
        self.changes.extend(written.map(|&(bit, signal)| (signal, word & bit != 0)));
    }

    /// Notes that the program has read the inputs behind these bits of `axst`, so that a wait can name them.
    pub(super) fn read_function_inputs(&mut self, axis: usize, mask: u32) {
        for &(function, signal) in &self.board.wiring.0[axis].functions {
            if function.status() & mask != 0 {
                self.controller.read_signal(signal);
            }
        }
    }

    /// The end of a switch that the axis has passed within the last tick, or else where the axis is. A latch holds
    /// the very place, though the controller learns of it a little later.
    pub(super) fn latched_position(&mut self, axis: usize) -> f64 {
        let (position, lately) = (self.real_position(axis), self.velocity(axis).abs() * TICK.as_secs_f64());
        let mut ends = self.board.wiring.0[axis].switches.iter().flat_map(|(_, ends)| *ends);
        ends.find(|end| (end - position).abs() <= lately + NO_DISTANCE).unwrap_or(position)
    }

    /// The machine positions of `sll` and `slr`, which count from the home position.
    fn software_limits(&self, axis: usize) -> [f64; 2] {
        let state = &self.board.axes[axis];
        let place = |limit| state.home + state[limit] * self.unit(axis);
        // The home position means nothing while it is being looked for.
        match self.travel_of(axis).map(|index| self.board.travels[index].kind) {
            Some(Kind::Search(_)) => [f64::NEG_INFINITY, f64::INFINITY],
            _ => [place(Qualifier::LeftLimit) - BEYOND, place(Qualifier::RightLimit) + BEYOND],
        }
    }

    /// Brings switches, alarms and events up to where the axes are, and stops those that must stop.
    pub(super) fn sense(&mut self) {
        let (mut present, mut appeared) = (0, 0);
        for axis in self.all_axes().iter() {
            let (position, terminals) = (self.real_position(axis), &self.board.wiring.0[axis]);
            let is_on = |signal| self.controller.signal_value(signal) != 0.0;
            for &(signal, [from, to]) in &terminals.switches {
                let is_there = (from - NO_DISTANCE..=to + NO_DISTANCE).contains(&position);
                self.changes.extend((is_there != is_on(signal)).then_some((signal, is_there)));
            }
            let is_alarm = |&&(function, signal): &&(Function, _)| is_on(signal) != (function == Function::DriveReady);
            let mut alarms =
                terminals.functions.iter().filter(is_alarm).fold(0, |all, (function, _)| all | function.status());
            let [left, right] = self.software_limits(axis);
            alarms |= if position <= left { status::LEFT_LIMIT } else { 0 };
            alarms |= if position >= right { status::RIGHT_LIMIT } else { 0 };
            alarms |= self.board.axes[axis].latched & status::POSITION_ERROR;
            present |= alarms;
            appeared |= alarms & !std::mem::replace(&mut self.board.axes[axis].alarms, alarms);
        }
        events::update(self.controller, present, appeared);
        self.end_searches();
        self.all_axes().iter().for_each(|axis| self.keep_within_limits(axis));
    }

    /// An axis may leave a limit, but not go further into it. The axes that are interpolated with it stop too.
    fn keep_within_limits(&mut self, axis: usize) {
        let alarms = self.board.axes[axis].alarms;
        let Some(index) = self.travel_of(axis).filter(|_| alarms & (LEFT | RIGHT) != 0) else { return };
        let velocity = self.velocity(axis);
        let reached = alarms & if velocity < 0.0 { LEFT } else { RIGHT };
        let (travel, reaction) = (&self.board.travels[index], self.setup.axis(axis).limit_reaction);
        if reached == 0 || velocity.abs() < NO_DISTANCE || travel.kind == Kind::Stop && reaction == Reaction::Decelerate
        {
            return;
        }
        let side = if velocity < 0.0 { "left" } else { "right" };
        let limit =
            if reached & (status::LEFT_SWITCH | status::RIGHT_SWITCH) != 0 { "limit switch" } else { "software limit" };
        let (axes, site, scale) = (travel.axes, travel.site, travel.scale[axis]);
        let path_speed = self.controller.arm(travel.arm).path_speed_mm_s();
        self.note_at(site, format!("{} is stopped by its {side} {limit}", self.setup.axis_name(axis)));
        let deceleration = self.board.axes[axis][Qualifier::StopDeceleration] * self.unit(axis);
        if reaction == Reaction::Decelerate && deceleration > 0.0 {
            return self.stop_on_path(index, Some(deceleration * (path_speed / velocity.abs()).max(scale)));
        }
        self.halt(axes);
        if reaction == Reaction::TurnOffMotor {
            self.open_loop(axis);
        }
    }

    /// The earliest time at which an axis of a travel can reach a switch, a limit or the mark that it searches.
    ///
    /// The time is never late, and less than a tick apart from the truth once the axis is there.
    pub(super) fn next_switch_change(&mut self, index: usize) -> Time {
        let (now, mut next) = (self.controller.now(), Time::NEVER);
        let (arm, axes) = (self.board.travels[index].arm, self.board.travels[index].axes);
        for axis in axes.iter() {
            let Some(distance) = self.distance_to_switch(index, axis) else { continue };
            next = next.min(now + span(distance / self.fastest(index, axis) + 1e-9).max(TICK));
        }
        if next < Time::NEVER && self.controller.arm_time(arm, Until::Still) > now { next } else { Time::NEVER }
    }

    fn distance_to_switch(&self, index: usize, axis: usize) -> Option<f64> {
        let (travel, state) = (&self.board.travels[index], &self.board.axes[axis]);
        if matches!(state.control, Control::Open { .. }) {
            return None;
        }
        if state.alarms & (LEFT | RIGHT) != 0 && !travel.is_endless() {
            // It may turn towards the limit at any moment.
            return Some(0.0);
        }
        let mark = if let Kind::Search(Search::Index(mark)) = travel.kind { mark } else { None };
        let switches = self.board.wiring.0[axis].switches.iter().flat_map(|(_, ends)| *ends);
        let places = switches.chain(self.software_limits(axis)).chain(mark).filter(|place| place.abs() < 1e15);
        let (position, heading) = (self.position(axis), travel.heading[axis]);
        let is_ahead =
            |way: &f64| !travel.is_endless() || heading != 0.0 && way * heading.signum() > -2.0 * NO_DISTANCE;
        let runs_into_limit = state.alarms & if heading < 0.0 { LEFT } else { RIGHT } != 0 && heading != 0.0;
        let ways = places.map(|place| place - position).filter(is_ahead).map(f64::abs);
        ways.chain(runs_into_limit.then_some(0.0)).min_by(f64::total_cmp)
    }
}
