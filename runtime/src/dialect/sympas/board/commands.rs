//! The commands of 6.6 that act on axes, and the wait for their profile end (6.5).

use smallvec::SmallVec;

use super::axes::Axes;
use super::jog::Search;
use super::order::Order;
use super::state::{AxisState, Control, initial_parameters};
use super::travel::Kind;
use super::{Machine, look, operate};
use crate::arm::Carrier;
use crate::controller::{Awaited, Controller, Fault};
use crate::dialect::sympas::error::{Error, numbered, usable};
use crate::dialect::sympas::setup::MAX_AXES;
use crate::dialect::sympas::tasks;
use crate::dialect::sympas::vocabulary::{
    Action, AxisAction, Command, Frame, Operand, Parameter, Qualifier, ZERO_OFFSET_SETS, mode, status,
};
use crate::native::Ref;
use crate::time::{Time, span};

/// The arguments of a command.
#[derive(Default)]
pub struct Call {
    pub axes: Axes,
    /// The axes in the order in which they were named, each with its value.
    pub values: SmallVec<[(usize, f64); MAX_AXES]>,
    /// The system parameters that it sets.
    pub parameters: SmallVec<[Parameter; 8]>,
}

/// Gives the axes whose profile end the task must wait for.
pub fn command_axes(
    controller: &mut Controller,
    command: Command,
    list: Ref<Operand>,
    count: i32,
) -> Result<Axes, Fault> {
    operate(controller, |machine| {
        let call = machine.call(list, count)?;
        machine.command(command, &call).map(|()| if command.facts().waits { call.axes } else { Axes::default() })
    })
}

/// One turn of the wait at the end of a command whose name ends in W.
pub fn await_profile_end(controller: &mut Controller, axes: Axes) -> bool {
    look(controller, |machine| {
        let busy: Axes = axes.iter().filter(|&axis| !machine.is_at_profile_end(axis)).collect();
        if !busy.is_empty() {
            let awaited =
                busy.iter().find_map(|axis| machine.awaited_override(axis).or_else(|| machine.awaited_reference(axis)));
            machine.controller.wait(awaited.unwrap_or(Awaited::Motion));
        }
        busy.is_empty()
    })
}

pub fn activate_offsets(controller: &mut Controller, set: i32) -> Result<(), Fault> {
    let set = numbered("set of zero offsets", set, 0, ZERO_OFFSET_SETS)?;
    operate(controller, |machine| {
        for axis in machine.all_axes().iter() {
            let offset = machine.setup.axis(axis).zero_offsets.get(set).copied().unwrap_or(0.0);
            machine.board.axes[axis].zero_offset = offset * machine.unit(axis);
        }
    });
    Ok(())
}

pub fn reset_system(controller: &mut Controller) -> Result<(), Fault> {
    operate(controller, |machine| machine.reset_system());
    Err(controller.exit_task())
}

impl Machine<'_> {
    /// Reads a command's arguments, and sets the system parameters among them.
    pub(super) fn call(&mut self, list: Ref<Operand>, count: i32) -> Result<Call, Fault> {
        let mut call = Call::default();
        for Operand { value, number, is_parameter } in list.array(count as usize).iter().map(Ref::get) {
            if is_parameter != 0 {
                call.parameters.push(Parameter::ALL[number as usize]);
                self.write_parameter(Parameter::ALL[number as usize], value)?;
                continue;
            }
            let axis = self.axis_numbered(number)?;
            if call.axes.contains(axis) {
                let message = format!("the command names axis number {axis} twice");
                return Err(Error::WrongParameter.fault(message).help("check `an` of the AXIS variables"));
            }
            call.axes |= Axes::only(axis);
            call.values.push((axis, usable("the value for an axis", value)?));
        }
        Ok(call)
    }

    fn command(&mut self, command: Command, call: &Call) -> Result<(), Fault> {
        match command.facts().action {
            Action::Move(shape, frame) => self.run(&self.interpolation(shape, frame, call)?, Kind::Interpolation),
            Action::Spool(shape, frame) => self.spool(self.interpolation(shape, frame, call)?),
            Action::SpoolFunction => self.spool_function(call)?,
            Action::StartSpooler => self.start_spoolers(call.axes),
            Action::StopMove => self.stop_motion(call.axes)?,
            Action::Override => self.update_override(call.axes)?,
            Action::UpdateFilter => self.controller.note("UF has no effect: the axes follow their set points ideally"),
            Action::Record => {
                self.controller.note(format!("{} has no effect; `--trace` records the axes", command.name()))
            }
            Action::Each(action) => {
                call.values.iter().try_for_each(|&(axis, value)| self.command_axis(action, axis, value))?;
            }
        }
        Ok(())
    }

    fn command_axis(&mut self, action: AxisAction, axis: usize, value: f64) -> Result<(), Fault> {
        match action {
            AxisAction::Jog(frame) => self.jog(axis, value, frame)?,
            AxisAction::FindIndex => self.find_index(axis, value)?,
            AxisAction::FindReference(side) => self.find_reference(axis, side)?,
            AxisAction::StopJog => self.stop_jog(axis)?,
            AxisAction::CloseLoop => {
                self.adopt_real_position(axis);
                self.board.axes[axis].control = Control::Closed;
                self.board.axes[axis].latched &= !status::POSITION_ERROR;
            }
            AxisAction::OpenLoop => self.open_loop(axis),
            AxisAction::ResetAxis => self.reset_axis(axis),
            AxisAction::AdoptRealPosition => self.adopt_real_position(axis),
            AxisAction::SetHome => {
                let (home, state) = (self.real_position(axis) - value * self.unit(axis), &mut self.board.axes[axis]);
                (state.home, state.zero_offset) = (home, 0.0);
                state.latched |= status::REFERENCED;
            }
            AxisAction::SetZero(frame) => self.set_zero(axis, value * self.unit(axis), frame),
        }
        Ok(())
    }

    /// Runs a profile that does not go through the spooler. It ends the spooled contour that its axes are on.
    pub(super) fn run(&mut self, order: &Order, kind: Kind) {
        if order.pace.is_zero() {
            return self.refuse(order, None);
        }
        self.discard_spooled(order.axes & self.board.spoolers.running);
        self.check_control(order.axes);
        self.begin(order, kind);
    }

    /// Stops axes dead.
    pub(super) fn halt(&mut self, axes: Axes) {
        self.discard_spooled(axes & self.board.spoolers.running);
        self.release(axes);
    }

    /// MS: each path that one of the axes is on is braked as a whole.
    fn stop_motion(&mut self, axes: Axes) -> Result<(), Fault> {
        axes.iter().for_each(|axis| self.coast(axis));
        for index in 0..self.board.travels.len() {
            let members = self.board.travels[index].axes;
            if members.meets(axes) {
                let trac = self.has_mode(mode::STOP_WITH_TRAC).then(|| self.path_acceleration(members)).transpose()?;
                self.stop_on_path(index, trac);
            }
        }
        self.discard_spooled(axes);
        Ok(())
    }

    fn update_override(&mut self, axes: Axes) -> Result<(), Fault> {
        let (factor, now) = (self.usable_parameter(Parameter::PathOverride)?, self.controller.now());
        let settling = span(self.usable_parameter(Parameter::OverrideSettling)?);
        let paths = self.board.travels.iter().map(|travel| travel.axes).filter(|members| members.meets(axes));
        for axis in paths.fold(axes, |all, members| all | members).iter() {
            self.board.axes[axis].path_override.head_for(factor, now, settling);
        }
        if !self.has_mode(mode::KEEP_JOG_OVERRIDE) {
            axes.iter().for_each(|axis| self.board.axes[axis][Qualifier::JogOverride] = factor);
        }
        Ok(())
    }

    fn set_zero(&mut self, axis: usize, offset: f64, frame: Frame) {
        let moves_home = self.has_mode(mode::CLEAR_ZERO_POSITION);
        let state = &mut self.board.axes[axis];
        state.zero_offset = if frame == Frame::Relative { state.zero_offset + offset } else { offset };
        if moves_home {
            state.home += std::mem::take(&mut state.zero_offset);
        }
    }

    pub(super) fn open_loop(&mut self, axis: usize) {
        self.halt(Axes::only(axis));
        self.board.axes[axis].control = Control::Open { position: self.real_position(axis) };
    }

    /// Only an axis whose loop is open can be anywhere but on its set point.
    fn adopt_real_position(&mut self, axis: usize) {
        if let Control::Open { position } = self.board.axes[axis].control {
            self.halt(Axes::only(axis));
            self.controller.set_carrier(axis, Carrier::None { position });
        }
    }

    fn reset_axis(&mut self, axis: usize) {
        self.adopt_real_position(axis);
        self.discard_spooled(Axes::only(axis));
        self.release(Axes::only(axis));
        self.write_outputs(axis, u32::MAX, 0);
        let alarms = self.board.axes[axis].alarms;
        self.board.axes[axis] = AxisState::new(self.setup, axis);
        self.board.axes[axis].alarms = alarms;
        self.board.axes[axis].home = self.position(axis);
    }

    pub(super) fn reset_system(&mut self) {
        self.all_axes().iter().for_each(|axis| self.reset_axis(axis));
        self.board.parameters = initial_parameters(self.setup);
        tasks::end_all(self.controller);
    }

    /// What to tell the user if an override keeps the axis where it is.
    fn awaited_override(&mut self, axis: usize) -> Option<Awaited> {
        let travel = &self.board.travels[self.travel_of(axis)?];
        let remedy = if travel.kind == Kind::Jog { "raise its jovr" } else { "raise TROVR and call UTROVR" };
        let is_held = self.controller.arm(travel.arm).speed_override() <= 0.0;
        is_held.then(|| Awaited::Task(format!("{}, whose override is 0; {remedy}", self.setup.axis_name(axis)).into()))
    }

    /// What to tell the user if the axis searches a reference switch that its own motion will never reach.
    fn awaited_reference(&mut self, axis: usize) -> Option<Awaited> {
        let index =
            self.travel_of(axis).filter(|&index| self.board.travels[index].kind == Kind::Search(Search::Reference))?;
        let signal = self.board.wiring.references(axis).next()?;
        if !self.board.wiring.is_switch(signal) {
            self.controller.read_signal(signal);
            if self.controller.assume(&[signal]) {
                self.changes.push((signal, true));
            }
            return Some(Awaited::Signal(signal, "1".into()));
        }
        let what = format!("{} to find its reference switch, which does not lie that way", self.setup.axis_name(axis));
        (self.next_switch_change(index) == Time::NEVER).then(|| Awaited::Task(what.into()))
    }
}
