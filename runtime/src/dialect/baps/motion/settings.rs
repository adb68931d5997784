//! Speeds, accelerations, times, their factors, and the slope mode (3.1.5, 3.2.2.2).
//!
//! Each process has its own speeds and slope modes. The factors are the control's, and act on every process.

use std::hash::{Hash, Hasher};

use super::{kinematic, kinematics};
use crate::controller::{Controller, Fault};
use crate::dialect::baps::error::within;
use crate::dialect::baps::{KinematicId, Setting, process, setup};
use crate::native::Native;

pub const NATIVES: &[Native] = crate::natives![set_setting, get_setting, set_with, program_slope, block_slope];

/// The manual's limit on V, which machine parameter P102 can change.
const USUAL_TOP_SPEED_MM_S: f32 = 2000.0;

/// A value, and whether it is safe from the factors.
#[derive(Clone, Copy)]
struct Rate(f32, bool);

impl Hash for Rate {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.0.to_bits(), self.1).hash(hasher);
    }
}

impl Rate {
    fn times(self, factor: f64) -> f64 {
        f64::from(self.0) * if self.1 { 1.0 } else { factor }
    }
}

/// VFACTOR, AFACTOR and DFACTOR.
#[derive(Clone, Copy, Hash)]
pub struct Factors([Rate; 3]);

impl Default for Factors {
    fn default() -> Self {
        Self([Rate(1.0, true); 3])
    }
}

fn factor_index(setting: Setting) -> Option<usize> {
    (setting as usize).checked_sub(Setting::SpeedFactor as usize)
}

#[derive(Clone, Copy, Hash)]
struct Rates {
    speed: Rate,
    ptp_speed: Rate,
    acceleration: Rate,
    deceleration: Option<Rate>,
    time: Option<Rate>,
    has_program_slope: bool,
}

impl Rates {
    fn set(&mut self, factors: &mut Factors, setting: Setting, value: f32) {
        use Setting::*;
        let is_free = matches!(setting, Speed | PtpSpeed | Acceleration | Time);
        let rate = Rate(value, !is_free);
        match setting {
            Speed | FixedSpeed => self.speed = rate,
            PtpSpeed | FixedPtpSpeed => self.ptp_speed = rate,
            Acceleration | FixedAcceleration => self.acceleration = rate,
            FixedDeceleration => self.deceleration = Some(rate),
            Time | FixedTime => self.time = Some(rate),
            SpeedFactor => factors.0[0] = rate,
            AccelerationFactor => factors.0[1] = rate,
            DecelerationFactor => factors.0[2] = rate,
        }
    }
}

#[derive(Clone, Default, Hash)]
pub struct Settings {
    /// By [`KinematicId`].
    rates: Vec<Rates>,
    /// What follows WITH in the statement that is running.
    with: Vec<(Setting, Rate)>,
}

impl Settings {
    pub fn at_power_on(controller: &Controller) -> Self {
        let rates = Rates {
            speed: Rate(25.0, false),
            ptp_speed: Rate(0.1, false),
            acceleration: Rate(10.0, false),
            deceleration: None,
            time: None,
            has_program_slope: controller.cell.baps.program_slope,
        };
        Self { rates: vec![rates; setup(controller).kinematics.len()], with: Vec::new() }
    }

    pub(super) fn end_statement(&mut self) {
        self.with.clear();
    }
}

/// What holds for one block, with the factors applied.
pub(super) struct Pace {
    pub speed_mm_s: f64,
    pub acceleration_mm_s2: f64,
    pub braking_mm_s2: f64,
    /// For PTP, the shares of the axes' top speed, acceleration and deceleration.
    pub shares: [f64; 3],
    pub seconds: Option<f64>,
    pub has_program_slope: bool,
}

pub(super) fn pace(controller: &mut Controller, id: KinematicId) -> Pace {
    let mut factors = kinematic(controller, id).factors;
    let settings = &process::running(controller).settings;
    let mut rates = settings.rates[id.index()];
    settings.with.iter().for_each(|&(setting, rate)| rates.set(&mut factors, setting, rate.0));
    let [speed, acceleration, deceleration] = factors.0.map(|factor| f64::from(factor.0));
    Pace {
        speed_mm_s: rates.speed.times(speed),
        acceleration_mm_s2: rates.acceleration.times(acceleration),
        braking_mm_s2: rates.deceleration.unwrap_or(rates.acceleration).times(deceleration),
        shares: [rates.ptp_speed.times(speed).min(1.0), acceleration, deceleration],
        seconds: rates.time.map(|time| time.times(1.0 / speed)),
        has_program_slope: rates.has_program_slope,
    }
}

fn check(controller: &mut Controller, setting: Setting, value: f32) -> Result<(), Fault> {
    use Setting::*;
    let name = match setting {
        Speed | FixedSpeed => "the speed",
        PtpSpeed | FixedPtpSpeed => "the PTP speed",
        Acceleration | FixedAcceleration => "the acceleration",
        FixedDeceleration => "the deceleration",
        Time | FixedTime => "the time of the movement",
        SpeedFactor | AccelerationFactor | DecelerationFactor => "the factor",
    };
    let is_share = matches!(setting, PtpSpeed | FixedPtpSpeed) || factor_index(setting).is_some();
    within(name, value, if is_share { 0.0001..=10.0 } else { 0.001..=32_000.0 })?;
    if matches!(setting, Speed | FixedSpeed) && value > USUAL_TOP_SPEED_MM_S {
        controller.note("a control takes a speed above 2000 mm/s only if its machine parameter P102 allows it");
    }
    Ok(())
}

/// The kinematics that a statement is for: all of them, unless it names one.
fn reached(controller: &Controller, id: KinematicId, is_named: bool) -> impl Iterator<Item = KinematicId> + use<> {
    (0..kinematics(controller).len()).map(KinematicId::from_index).filter(move |&other| other == id || !is_named)
}

fn set_setting(
    controller: &mut Controller,
    id: KinematicId,
    is_named: bool,
    setting: Setting,
    value: f32,
) -> Result<(), Fault> {
    check(controller, setting, value)?;
    for id in reached(controller, id, is_named) {
        let mut factors = kinematic(controller, id).factors;
        process::running(controller).settings.rates[id.index()].set(&mut factors, setting, value);
        kinematic(controller, id).factors = factors;
    }
    Ok(())
}

fn get_setting(controller: &mut Controller, id: KinematicId, setting: Setting) -> f32 {
    let rates = process::running(controller).settings.rates[id.index()];
    match (factor_index(setting), setting) {
        (Some(index), _) => kinematic(controller, id).factors.0[index].0,
        (_, Setting::Speed | Setting::FixedSpeed) => rates.speed.0,
        (_, Setting::PtpSpeed | Setting::FixedPtpSpeed) => rates.ptp_speed.0,
        _ => rates.acceleration.0,
    }
}

fn set_with(controller: &mut Controller, setting: Setting, value: f32) -> Result<(), Fault> {
    check(controller, setting, value)?;
    process::running(controller).settings.with.push((setting, Rate(value, false)));
    Ok(())
}

fn set_slope(controller: &mut Controller, id: KinematicId, is_named: bool, has_program_slope: bool) {
    for id in reached(controller, id, is_named) {
        process::running(controller).settings.rates[id.index()].has_program_slope = has_program_slope;
    }
}

fn program_slope(controller: &mut Controller, id: KinematicId, is_named: bool) {
    set_slope(controller, id, is_named, true);
}

fn block_slope(controller: &mut Controller, id: KinematicId, is_named: bool) {
    set_slope(controller, id, is_named, false);
}
