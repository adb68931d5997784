//! Turns an interpolation command, with the system parameters of the moment, into an [`Order`] (6.3.1.2, 6.6.31 ff.).

use std::hash::{Hash, Hasher};

use taktc_motion::DVec3;

use super::axes::Axes;
use super::commands::Call;
use super::geometry::{Arc, Course, Sweep};
use super::state::hash_numbers;
use super::{Machine, SAMPLE};
use crate::controller::Fault;
use crate::dialect::sympas::error::{Error, usable};
use crate::dialect::sympas::setup::{MAX_AXES, Unit};
use crate::dialect::sympas::vocabulary::{Frame, Parameter, Qualifier, Shape, mode};
use crate::image::SiteId;

const CENTRE: [Parameter; 3] = [Parameter::Centre1, Parameter::Centre2, Parameter::Centre3];
const NORMAL: [Parameter; 3] = [Parameter::Normal1, Parameter::Normal2, Parameter::Normal3];
const MOST_TURNS: f64 = 1000.0;
/// The least velocity or acceleration that is not as good as zero.
const SLOWEST: f64 = 1e-9;

/// For each axis, the length of path that a millimetre or a degree of it makes.
pub type Scale = [f64; MAX_AXES];
pub const UNSCALED: Scale = [1.0; MAX_AXES];

/// One profile. Its lengths are machine positions times `scale`, and its times are seconds.
#[derive(Clone, Debug)]
pub struct Order {
    pub site: SiteId,
    pub axes: Axes,
    /// The axes along which the velocity is measured.
    pub feed: Axes,
    pub scale: Scale,
    pub course: Course,
    pub pace: Pace,
    /// The bits of MODEREG that apply to it.
    pub mode: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Pace {
    pub velocity: f64,
    pub acceleration: f64,
    pub target_velocity: f64,
}

impl Pace {
    pub fn is_zero(self) -> bool {
        self.velocity < SLOWEST || self.acceleration < SLOWEST
    }
}

impl Hash for Order {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.site, self.axes, self.mode).hash(hasher);
        let centre = self.course.arc.iter().flat_map(|arc| &arc.centre);
        self.course.targets.iter().chain(centre).for_each(|point| point.1.to_bits().hash(hasher));
        if let Some(Arc { sweep: Sweep::Degrees(angle), .. }) = self.course.arc {
            angle.to_bits().hash(hasher);
        }
        hash_numbers(&[self.pace.velocity, self.pace.acceleration, self.pace.target_velocity], hasher);
    }
}

/// What the numbers of an interpolation command mean.
struct Units {
    /// The length of path in one PU.
    path: f64,
    /// For each axis, the millimetres or degrees in one unit of its position.
    position: [f64; MAX_AXES],
    scale: Scale,
}

impl Machine<'_> {
    pub(super) fn interpolation(&self, shape: Shape, frame: Frame, call: &Call) -> Result<Order, Fault> {
        let units = self.units(call.axes);
        let point = |axis: usize, value: f64| {
            let origin = if frame == Frame::Absolute { self.origin(axis) } else { 0.0 };
            (axis, (origin + value * units.position[axis]) * units.scale[axis])
        };
        let mut targets: Vec<_> = call.values.iter().map(|&(axis, value)| point(axis, value)).collect();
        let mut arc = None;
        if shape != Shape::Line {
            let count = if shape == Shape::Circle3d { 3 } else { 2 };
            let normal = if shape == Shape::Circle3d { self.normal()? } else { DVec3::Z };
            let sweep = self.sweep(call, &CENTRE[..count])?;
            let centre = match sweep {
                Sweep::Degrees(_) => targets.drain(..count).collect(),
                Sweep::ToTarget { .. } => {
                    let coordinate = |(&(axis, _), name)| Ok(point(axis, self.usable_parameter(name)?));
                    targets[..count].iter().zip(CENTRE).map(coordinate).collect::<Result<_, Fault>>()?
                }
            };
            arc = Some(Arc { centre, normal, sweep });
        }
        let second = self.time_unit();
        let pace = Pace {
            velocity: self.usable_parameter(Parameter::PathVelocity)? * units.path / second,
            acceleration: self.path_acceleration(call.axes)?,
            target_velocity: self.usable_parameter(Parameter::PathTargetVelocity)?.abs() * units.path / second,
        };
        Ok(Order {
            site: self.controller.site(),
            axes: call.axes,
            feed: call.axes - Axes(self.parameter(Parameter::NoFeedAxes) as i32 as u8),
            scale: units.scale,
            course: Course { targets, is_relative: frame == Frame::Relative, arc },
            pace,
            mode: self.mode(),
        })
    }

    /// TRAC for a path of these axes.
    pub(super) fn path_acceleration(&self, axes: Axes) -> Result<f64, Fault> {
        let second = self.time_unit();
        Ok(self.usable_parameter(Parameter::PathAcceleration)? * self.units(axes).path / (second * second))
    }

    pub(super) fn usable_parameter(&self, parameter: Parameter) -> Result<f64, Fault> {
        usable(parameter.name(), self.parameter(parameter))
    }

    /// Table 34, in seconds.
    fn time_unit(&self) -> f64 {
        [1.0, 60.0, SAMPLE.as_secs_f64()][self.parameter(Parameter::TimeUnit) as usize]
    }

    /// An axis that PU does not fit, such as a rotary one in millimetres, takes the numbers in its own unit.
    fn units(&self, axes: Axes) -> Units {
        // The last two of table 33 are counts and steps.
        let unit = Unit::ALL.get(self.parameter(Parameter::PositionUnit) as usize).copied();
        let (mut position, mut scale, mut path) = (UNSCALED, UNSCALED, None);
        let mut others = Axes::default();
        for axis in axes.iter() {
            let (setup, radius) = (self.setup.axis(axis), self.board.axes[axis][Qualifier::EffectiveRadius]);
            position[axis] = setup.unit.size();
            match unit {
                Some(unit) if unit.is_rotary() == setup.unit.is_rotary() => {
                    (position[axis], path) = (unit.size(), Some(unit.size()));
                }
                Some(unit) if setup.unit.is_rotary() && (1e-6..1e9).contains(&radius) => {
                    (scale[axis], path) = ((radius * unit.size()).to_radians(), Some(unit.size()));
                    if !self.has_mode(mode::ROTARY_UNIT) {
                        position[axis] = unit.size() / scale[axis];
                    }
                }
                Some(_) => others |= Axes::only(axis),
                None => {
                    position[axis] /= setup.counts_per_unit.unwrap_or(1.0);
                    others |= Axes::only(axis);
                }
            }
        }
        let path = path.unwrap_or(position[axes.first()]);
        others.iter().for_each(|axis| scale[axis] = path / position[axis]);
        Units { path, position, scale }
    }

    fn normal(&self) -> Result<DVec3, Fault> {
        let normal = DVec3::from_array(NORMAL.map(|parameter| self.parameter(parameter))).try_normalize();
        let help = "set them to a direction at right angles to the circle";
        normal.ok_or_else(|| Error::InvalidArithmetic.fault("PN1, PN2 and PN3 give no plane").help(help))
    }

    /// A circle goes to a target if the command has a centre as well, or if PHI is only a sign, as in 6.6.39.
    fn sweep(&self, call: &Call, centre: &[Parameter]) -> Result<Sweep, Fault> {
        let angle = self.usable_parameter(Parameter::Angle)?;
        let is_only_a_sign = angle.abs() < 1e-50 && centre.iter().any(|&name| self.parameter(name) != 0.0);
        if is_only_a_sign || centre.iter().any(|name| call.parameters.contains(name)) {
            return Ok(Sweep::ToTarget { is_clockwise: angle < 0.0 });
        }
        if angle.abs() > MOST_TURNS * 360.0 {
            let message = format!("PHI is more than {MOST_TURNS} turns");
            return Err(Error::InvalidArithmetic.fault(message).help("spool the circle in several parts"));
        }
        Ok(Sweep::Degrees(angle))
    }
}
