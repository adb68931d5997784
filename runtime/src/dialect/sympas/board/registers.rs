//! System parameters and axis qualifiers, as a program reads and writes them (6.3).

use super::axes::Axes;
use super::state::{Control, Flight};
use super::{Machine, look, operate};
use crate::arm::Carrier;
use crate::controller::{Controller, Fault};
use crate::dialect::sympas::error::{numbered, usable};
use crate::dialect::sympas::setup::Port;
use crate::dialect::sympas::vocabulary::{BITS, Parameter, Qualifier, mode, status};
use crate::time::span;

/// Refuses a number that names no unit (tables 33 and 34).
pub fn check_choice(parameter: Parameter, value: f64) -> Result<(), Fault> {
    match parameter {
        Parameter::PositionUnit => numbered("position unit", value as i32, 0, 8).map(drop),
        Parameter::TimeUnit => numbered("time unit", value as i32, 0, 3).map(drop),
        _ => Ok(()),
    }
}

pub fn read_parameter(controller: &mut Controller, parameter: Parameter) -> f64 {
    look(controller, |machine| machine.parameter(parameter))
}

pub fn write_parameter(controller: &mut Controller, parameter: Parameter, value: f64) -> Result<(), Fault> {
    look(controller, |machine| machine.write_parameter(parameter, value))
}

pub fn read_qualifier(controller: &mut Controller, axis: i32, qualifier: Qualifier) -> Result<f64, Fault> {
    look(controller, |machine| Ok(machine.read(machine.axis_numbered(axis)?, qualifier)))
}

pub fn write_qualifier(controller: &mut Controller, axis: i32, qualifier: Qualifier, value: f64) -> Result<(), Fault> {
    operate(controller, |machine| machine.write(machine.axis_numbered(axis)?, qualifier, value))
}

pub fn read_bit(controller: &mut Controller, axis: i32, register: Qualifier, bit: i32) -> Result<bool, Fault> {
    let mask = 1 << numbered("bit", bit, 1, BITS)?;
    look(controller, |machine| Ok(machine.read_bits(machine.axis_numbered(axis)?, register, mask) != 0))
}

pub fn write_output(controller: &mut Controller, axis: i32, bit: i32, is_on: bool) -> Result<(), Fault> {
    let mask = 1 << numbered("bit", bit, 1, BITS)?;
    look(controller, |machine| {
        let axis = machine.axis_numbered(axis)?;
        machine.write_outputs(axis, mask, if is_on { mask } else { 0 });
        Ok(())
    })
}

/// Hides the rounding of the arithmetic, so that an axis on its target compares as equal to it.
fn tidy(value: f64) -> f64 {
    if value.abs() < 1e6 { (value * 1e9).round() / 1e9 + 0.0 } else { value }
}

impl Machine<'_> {
    pub(super) fn axis_numbered(&self, number: i32) -> Result<usize, Fault> {
        numbered("axis number", number, 0, self.board.axes.len())
    }

    /// The millimetres or degrees in the axis's own unit.
    pub(super) fn unit(&self, axis: usize) -> f64 {
        self.setup.axis(axis).unit.size()
    }

    /// The machine position that the program calls zero.
    pub(super) fn origin(&self, axis: usize) -> f64 {
        self.board.axes[axis].home + self.board.axes[axis].zero_offset
    }

    pub(super) fn program_position(&self, axis: usize, machine_position: f64) -> f64 {
        tidy((machine_position - self.origin(axis)) / self.unit(axis))
    }

    pub(super) fn real_position(&self, axis: usize) -> f64 {
        match self.board.axes[axis].control {
            Control::Open { position } => position,
            Control::Untouched | Control::Closed => self.position(axis),
        }
    }

    pub(super) fn write_parameter(&mut self, parameter: Parameter, value: f64) -> Result<(), Fault> {
        check_choice(parameter, value)?;
        // Only zero can be written to ERRORREG (6.3.1.3).
        if parameter != Parameter::Errors || value == 0.0 {
            self.board.parameters[parameter as usize] = value;
        }
        if parameter == Parameter::Mode && self.has_mode(mode::TOOL_RADIUS) {
            self.controller.note("tool radius correction is an option of the controller that is not simulated");
        }
        Ok(())
    }

    fn read(&mut self, axis: usize, qualifier: Qualifier) -> f64 {
        use Qualifier::*;
        let (state, now) = (&self.board.axes[axis], self.controller.now());
        let is_open = matches!(state.control, Control::Open { .. });
        let offset = if is_open { 0.0 } else { state.position_offset.at(now) };
        let is_changing = self.travel_of(axis).is_some() || !state.position_offset.is_over(now);
        let value = match qualifier {
            Status | Inputs | Outputs => return self.read_bits(axis, qualifier, u32::MAX).cast_signed().into(),
            TargetPosition if self.travel_of(axis).is_some_and(|index| !self.board.travels[index].is_endless()) => {
                return self.program_position(axis, self.end_position(axis));
            }
            ZeroOffset => return tidy(state.zero_offset / self.unit(axis)),
            DesiredPosition | TargetPosition => self.program_position(axis, self.position(axis)),
            RealPosition => self.program_position(axis, self.real_position(axis)) + offset,
            PositionError => tidy((self.position(axis) - self.real_position(axis)) / self.unit(axis) - offset),
            RealVelocity if is_open => 0.0,
            // The engine finds a velocity from neighbouring positions, which leaves fewer digits.
            DesiredVelocity | RealVelocity => tidy(self.velocity(axis) / self.unit(axis) / 1e3) * 1e3,
            SpoolerRoom => self.spooler_bytes_left(axis),
            SpooledMoves => self.spooled_profiles(axis),
            _ => return state[qualifier],
        };
        if is_changing {
            self.controller.note_drift();
        }
        tidy(value)
    }

    fn read_bits(&mut self, axis: usize, register: Qualifier, mask: u32) -> u32 {
        if let Some(port) = Port::of(register) {
            return self.read_port(axis, port, mask);
        }
        if register != Qualifier::Status {
            return self.board.axes[axis][register] as i32 as u32 & mask;
        }
        self.read_function_inputs(axis, mask);
        let state = &self.board.axes[axis];
        let (has_ended, is_closed) = (self.is_at_profile_end(axis), state.control == Control::Closed);
        let stands = self.travel_of(axis).is_none() && state.flight.is_none();
        let flags = [
            (has_ended, status::PROFILE_END),
            (is_closed, status::CLOSED_LOOP),
            (has_ended && is_closed && stands, status::IN_POSITION),
        ];
        flags.iter().filter(|(is_set, _)| *is_set).fold(state.alarms | state.latched, |word, (_, bit)| word | bit)
            & mask
    }

    fn write(&mut self, axis: usize, qualifier: Qualifier, value: f64) -> Result<(), Fault> {
        use Qualifier::*;
        let (now, unit) = (self.controller.now(), self.unit(axis));
        if matches!(
            qualifier,
            DesiredPosition | RealPosition | DesiredVelocity | ZeroOffset | PositionOffset | JogOverride
        ) {
            usable(qualifier.name(), value)?;
        }
        match qualifier {
            // Writing clears the flags that stay set (table 37), and no input does.
            Status => self.board.axes[axis].latched &= !status::POSITION_ERROR,
            Inputs | InterfaceStatus => {}
            Outputs => self.write_outputs(axis, u32::MAX, value as i32 as u32),
            ZeroOffset => self.board.axes[axis].zero_offset = value * unit,
            DesiredPosition => {
                let position = self.origin(axis) + value * unit;
                self.check_following(axis, position - self.real_position(axis));
                self.halt(Axes::only(axis));
                self.controller.set_carrier(axis, Carrier::None { position });
            }
            RealPosition => {
                let shift = self.real_position(axis) - self.origin(axis) - value * unit;
                self.check_following(axis, shift);
                self.board.axes[axis].home += shift;
            }
            DesiredVelocity => {
                self.halt(Axes::only(axis));
                let (acceleration, site) =
                    (self.board.axes[axis][StopDeceleration].max(1.0) * unit, self.controller.site());
                self.board.axes[axis].flight = Some(Flight { velocity: value * unit, acceleration, since: now, site });
                self.coast(axis);
            }
            PositionOffset | OffsetVelocity => {
                let state = &mut self.board.axes[axis];
                state[qualifier] = value;
                let (to, velocity) = (state[PositionOffset], state[OffsetVelocity].abs());
                let seconds = if velocity > 0.0 { (to - state.position_offset.at(now)).abs() / velocity } else { 0.0 };
                state.position_offset.head_for(to, now, span(seconds));
            }
            _ => self.board.axes[axis][qualifier] = value,
        }
        Ok(())
    }

    /// An ideal axis lags only when its set point or its counter jumps (6.4.5).
    fn check_following(&mut self, axis: usize, error: f64) {
        let (unit, state) = (self.unit(axis), &mut self.board.axes[axis]);
        if state.control == Control::Closed && error.abs() > state[Qualifier::MaxPositionError] * unit {
            state.latched |= status::POSITION_ERROR;
        }
    }
}
