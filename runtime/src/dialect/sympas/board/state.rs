//! All that the board remembers. Positions are machine positions, in millimetres or degrees.

use std::hash::{Hash, Hasher};
use std::ops::{Index, IndexMut};
use std::sync::Arc;
use std::time::Duration;

use super::spooler::Spoolers;
use super::switches::Wiring;
use super::travel::Travel;
use crate::dialect::sympas::setup::Setup;
use crate::dialect::sympas::vocabulary::{Parameter, Qualifier};
use crate::image::SiteId;
use crate::time::Time;

#[derive(Clone)]
pub struct Board {
    pub wiring: Arc<Wiring>,
    /// By [`Parameter`].
    pub parameters: Vec<f64>,
    pub axes: Vec<AxisState>,
    /// No axis is in two of them.
    pub travels: Vec<Travel>,
    pub spoolers: Spoolers,
}

impl Board {
    pub fn new(setup: &Setup, wiring: Arc<Wiring>) -> Self {
        let axes = (0..setup.axis_count()).map(|axis| AxisState::new(setup, axis)).collect();
        Self { wiring, parameters: initial_parameters(setup), axes, travels: Vec::new(), spoolers: Spoolers::default() }
    }
}

pub fn initial_parameters(setup: &Setup) -> Vec<f64> {
    Parameter::ALL.iter().map(|&parameter| setup.parameter(parameter)).collect()
}

impl Hash for Board {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hash_numbers(&self.parameters, hasher);
        (&self.axes, &self.travels, &self.spoolers).hash(hasher);
    }
}

pub fn hash_numbers(numbers: &[f64], hasher: &mut impl Hasher) {
    hasher.write(bytemuck::cast_slice(numbers));
}

#[derive(Clone)]
pub struct AxisState {
    /// By [`Qualifier`], as the program wrote them.
    registers: Vec<f64>,
    /// Where the home position is.
    pub home: f64,
    /// How far the program's zero lies from the home position.
    pub zero_offset: f64,
    pub control: Control,
    /// The bits of `axst` that come from inputs and limits, as they were last seen.
    pub alarms: u32,
    /// The bits of `axst` that stay once they are set.
    pub latched: u32,
    pub flight: Option<Flight>,
    pub path_override: Glide,
    /// `dpoffset` as far as it has taken effect, in the axis's unit.
    pub position_offset: Glide,
}

impl AxisState {
    pub fn new(setup: &Setup, axis: usize) -> Self {
        Self {
            registers: Qualifier::ALL.iter().map(|&qualifier| setup.qualifier(axis, qualifier)).collect(),
            home: 0.0,
            zero_offset: 0.0,
            control: Control::Untouched,
            alarms: 0,
            latched: 0,
            flight: None,
            path_override: Glide::steady(1.0),
            position_offset: Glide::steady(0.0),
        }
    }
}

impl Index<Qualifier> for AxisState {
    type Output = f64;

    fn index(&self, qualifier: Qualifier) -> &f64 {
        &self.registers[qualifier as usize]
    }
}

impl IndexMut<Qualifier> for AxisState {
    fn index_mut(&mut self, qualifier: Qualifier) -> &mut f64 {
        &mut self.registers[qualifier as usize]
    }
}

impl Hash for AxisState {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hash_numbers(&self.registers, hasher);
        let stands_at = if let Control::Open { position } = self.control { position } else { 0.0 };
        let velocity = self.flight.map_or(0.0, |flight| flight.velocity);
        let (path_override, position_offset) = (self.path_override.to, self.position_offset.to);
        hash_numbers(&[self.home, self.zero_offset, stands_at, velocity, path_override, position_offset], hasher);
        (std::mem::discriminant(&self.control), self.alarms, self.latched).hash(hasher);
    }
}

/// The position control loop.
#[derive(Clone, Copy, PartialEq)]
pub enum Control {
    /// Open since the last reset. The first move closes it, with a note, so that a fragment without CL can be tried.
    Untouched,
    Closed,
    /// The axis stands here, whatever its set point does.
    Open {
        position: f64,
    },
}

/// A profile has ended with a target velocity. For one sampling time the axis counts as being on its target, so the
/// next profile joins without a gap; after that it coasts.
#[derive(Clone, Copy)]
pub struct Flight {
    pub velocity: f64,
    /// That of the profile, along its path.
    pub acceleration: f64,
    pub since: Time,
    pub site: SiteId,
}

/// A value on its way to another, at an even pace.
#[derive(Clone, Copy)]
pub struct Glide {
    from: f64,
    to: f64,
    start: Time,
    end: Time,
}

impl Glide {
    fn steady(value: f64) -> Self {
        Self { from: value, to: value, start: Time::START, end: Time::START }
    }

    pub fn is_over(self, now: Time) -> bool {
        now >= self.end
    }

    pub fn at(self, now: Time) -> f64 {
        if self.is_over(now) {
            return self.to;
        }
        self.from + (self.to - self.from) * (now - self.start).div_duration_f64(self.end - self.start)
    }

    pub fn head_for(&mut self, to: f64, now: Time, duration: Duration) {
        *self = Self { from: self.at(now), to, start: now, end: now + duration };
    }
}
