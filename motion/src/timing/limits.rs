//! The speed and acceleration that a step allows.

use super::Limit;
use super::jerk::rounded_ramp;
use crate::path::{Curve, Point};
use crate::robot::{Demand, Dynamics};
use crate::{Acceleration, AxisKind, MAX_AXES, Move, Robot, Seconds, Speed};

/// Stands for an unlimited speed or acceleration, and keeps the arithmetic finite.
const UNLIMITED: f64 = 1e12;

/// What a move asks of its timing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pace {
    pub speed: Speed,
    pub acceleration: Acceleration,
    pub payload_kg: f64,
    /// The speed in the curve's extent that makes the move take its programmed time.
    pub timed_speed: f64,
}

impl Pace {
    pub fn of(order: &Move, curve: &Curve) -> Pace {
        let mut timed_speed = f64::INFINITY;
        if let Some(time) = order.speed.duration.filter(|_| !curve.is_empty()) {
            // time = length / v + v * ramps; where that has no solution, the ramps alone take too long.
            let ramps = 0.5 / order.acceleration.path_mm_s2 + 0.5 / order.acceleration.braking_mm_s2;
            let root = (time * time - 4.0 * ramps * curve.length_mm).max(0.0).sqrt();
            timed_speed = 2.0 * curve.extent / (time + root);
        }
        Pace { speed: order.speed, acceleration: order.acceleration, payload_kg: order.payload_kg, timed_speed }
    }
}

/// A speed limit and its cause.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cap {
    pub speed: f64,
    pub by: Limit,
}

impl Cap {
    const NONE: Cap = Cap { speed: UNLIMITED, by: Limit::ProgrammedSpeed };

    /// Keeps something that moves `rate` times as fast as the step from passing `most`.
    #[inline]
    pub fn lower(&mut self, most: f64, rate: f64, by: Limit) {
        if most < self.speed * rate {
            *self = Cap { speed: most / rate, by };
        }
    }
}

/// A bound on the change of speed: `at_rest - fade * speed²`.
#[derive(Clone, Copy, Debug)]
struct Bound {
    at_rest: f64,
    fade: f64,
    by: Limit,
}

impl Bound {
    #[inline]
    fn at(&self, speed_squared: f64) -> f64 {
        self.at_rest - self.fade * speed_squared
    }
}

/// How fast the speed may rise, or fall: the bounds that are tightest at rest and at the step's top speed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ramp([Bound; 2]);

impl Ramp {
    fn along_path(mm_s2: f64, path_rate: f64) -> Ramp {
        Ramp([Bound { at_rest: (mm_s2 / path_rate).min(UNLIMITED), fade: 0.0, by: Limit::PathAcceleration }; 2])
    }

    #[inline]
    fn tighten(&mut self, bound: Bound, top_squared: f64) {
        if bound.at_rest < self.0[0].at_rest {
            self.0[0] = bound;
        }
        if bound.at(top_squared) < self.0[1].at(top_squared) {
            self.0[1] = bound;
        }
    }

    /// Spreads a ramp to `speed` over as much more time as the acceleration takes to build up beyond the usual.
    fn soften(&mut self, speed: f64, usual: Seconds, build_up: Seconds) {
        let ramp = speed / self.0[0].at_rest;
        let factor = ramp / (ramp + rounded_ramp(ramp, build_up) - rounded_ramp(ramp, usual));
        for bound in &mut self.0 {
            (bound.at_rest, bound.fade) = (bound.at_rest * factor, bound.fade * factor);
        }
    }

    #[inline]
    pub fn at(&self, speed_squared: f64) -> f64 {
        self.0[0].at(speed_squared).min(self.0[1].at(speed_squared))
    }

    pub fn cause(&self, speed_squared: f64) -> Limit {
        self.0[usize::from(self.0[1].at(speed_squared) < self.0[0].at(speed_squared))].by
    }

    /// The mean rate from the squared speed `from` up to `to`, where `reach` is the most that `length` allows.
    #[inline]
    pub fn mean_rate(&self, from: f64, to: f64, reach: f64, length: f64) -> f64 {
        let (first, overall) = (self.at(from), (reach - from) / (2.0 * length));
        let part = if to < reach { (to - from).max(0.0) / (reach - from) } else { 1.0 };
        (first + (overall - first) * part).max(1e-12)
    }

    /// The highest squared speed that is `length` away from `from`.
    #[inline]
    pub fn reach(&self, from: f64, length: f64) -> f64 {
        // The rate decays, or grows, exponentially along the way.
        let reach = |bound: &Bound| {
            let (gain, decay) = (2.0 * length * bound.at(from), 2.0 * length * bound.fade);
            from + if decay > 0.0 { gain / (1.0 + decay / 2.0).max(decay) } else { gain * (1.0 - decay / 2.0) }
        };
        reach(&self.0[0]).min(reach(&self.0[1]))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub programmed: Cap,
    pub physical: Cap,
    pub speeding: Ramp,
    pub braking: Ramp,
}

/// The path within one step, differentiated by the step's unit of length.
pub(super) struct Geometry<'a> {
    /// The direction at the start, in the middle and at the end.
    pub tangents: [&'a Point; 3],
    pub length: f64,
    /// How far the path advances, in what the programmed speed measures.
    pub path_rate: f64,
    /// Axes 2 and 3 in the middle.
    pub arm_deg: [f64; 2],
}

impl Limits {
    pub const NONE: Limits = {
        let ramp = Ramp([Bound { at_rest: UNLIMITED, fade: 0.0, by: Limit::PathAcceleration }; 2]);
        Limits { programmed: Cap::NONE, physical: Cap::NONE, speeding: ramp, braking: ramp }
    };

    pub(super) fn of(robot: &Robot, dynamics: Option<&Dynamics>, path: &Geometry, pace: &Pace) -> Limits {
        let (programmed, mut physical) = speed_caps(robot, path, pace);
        let [first, middle, last] = path.tangents;
        let per_length = 1.0 / path.length;
        let mut demand = Demand {
            per_acceleration: middle.joints().0,
            per_speed_squared: std::array::from_fn(|axis| (last.0[axis] - first.0[axis]) * per_length),
            bias: [0.0; MAX_AXES],
        };
        if let Some(dynamics) = dynamics {
            dynamics.couple(path.arm_deg[0], path.arm_deg[1], pace.payload_kg, &mut demand);
        }

        // The top speed is one that the drives can hold through the bend of the path.
        let rates = &pace.acceleration;
        let mut bend = Cap { speed: physical.speed * physical.speed, by: physical.by };
        let least_share = rates.axis_share.min(rates.braking_share);
        for (index, axis) in robot.axes.iter().enumerate() {
            let load = demand.per_speed_squared[index];
            let spare = axis.acceleration * least_share * (1.0 - load.signum() * demand.bias[index]);
            bend.lower(spare, load.abs(), Limit::AxisAcceleration(index as u8));
        }
        physical = Cap { speed: bend.speed.sqrt(), by: bend.by };

        let top = physical.speed.min(programmed.speed);
        let mut speeding = Ramp::along_path(rates.path_mm_s2, path.path_rate);
        let mut braking = Ramp::along_path(rates.braking_mm_s2, path.path_rate);
        for (index, axis) in robot.axes.iter().enumerate() {
            let load = demand.per_acceleration[index];
            if load.abs() < 1e-9 || axis.acceleration.is_infinite() {
                continue;
            }
            let (per_load, by) = (1.0 / load, Limit::AxisAcceleration(index as u8));
            let (full, fade) = (axis.acceleration * per_load.abs(), demand.per_speed_squared[index] * per_load);
            let bias = load.signum() * demand.bias[index];
            speeding.tighten(Bound { at_rest: full * rates.axis_share * (1.0 - bias), fade, by }, top * top);
            braking.tighten(Bound { at_rest: full * rates.braking_share * (1.0 + bias), fade: -fade, by }, top * top);
        }
        if rates.ramp_share < 1.0 && robot.servo.ramp_s > 0.0 {
            let usual = robot.servo.ramp_s;
            speeding.soften(top, usual, usual / rates.ramp_share);
            braking.soften(top, usual, usual / rates.ramp_share);
        }
        Limits { programmed, physical, speeding, braking }
    }

    /// The top speed under a speed override, which cannot lift the robot's own limits.
    #[inline]
    pub fn cap(&self, speed_override: f64) -> Cap {
        let programmed = self.programmed.speed * speed_override;
        let physical = self.physical.speed * speed_override.min(1.0);
        if programmed <= physical {
            Cap { speed: programmed, by: self.programmed.by }
        } else {
            Cap { speed: physical, by: self.physical.by }
        }
    }
}

/// The speed that the program allows, and the speed that the axes do.
fn speed_caps(robot: &Robot, path: &Geometry, pace: &Pace) -> (Cap, Cap) {
    let (mut programmed, mut physical) = (Cap::NONE, Cap::NONE);
    let [first, middle, last] = path.tangents;
    let speed = &pace.speed;
    programmed.lower(speed.path_mm_s.min(robot.max_tool_speed_mm_s), path.path_rate, Limit::ProgrammedSpeed);
    programmed.lower(speed.rotation_deg_s, middle.turn().length().to_degrees(), Limit::ReorientationSpeed);
    programmed.lower(pace.timed_speed, 1.0, Limit::ProgrammedTime);
    let arm_axes = robot.arm_axes();
    for (index, axis) in robot.axes.iter().enumerate() {
        let rate = first.0[index].abs().max(middle.0[index].abs()).max(last.0[index].abs());
        physical.lower(axis.speed * speed.axis_share.max(1.0), rate, Limit::AxisSpeed(index as u8));
        if speed.axis_share < 1.0 {
            programmed.lower(axis.speed * speed.axis_share, rate, Limit::ProgrammedSpeed);
        }
        if index >= arm_axes {
            let most = if axis.kind == AxisKind::Linear { speed.external_mm_s } else { speed.external_deg_s };
            programmed.lower(most, rate, Limit::ExternalAxisSpeed);
        }
    }
    (programmed, physical)
}
