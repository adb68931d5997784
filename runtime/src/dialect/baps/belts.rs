//! Belts, and kinematics that move along with them (3.2.1).
//!
//! While a kinematic follows a belt, its moves are planned as seen from the belt, and the arm drifts with that.

use std::hash::{Hash, Hasher};

use taktc_motion::DVec3;

use super::cell::Belt as Wiring;
use super::channels::no_such_channel;
use super::error::Error;
use super::motion::{self, kinematic};
use super::{BeltId, KinematicId, Unhashed, setup};
use crate::arm::{Drift, Until};
use crate::controller::{Awaited, Controller, Fault, Waited};
use crate::image::SignalId;
use crate::launch::Refusal;
use crate::native::Native;
use crate::time::{Time, span};

pub const NATIVES: &[Native] = crate::natives![belt_counter, zero_belt, wait_for_belt, follow_belt, leave_belt];

#[derive(Clone, Copy, Default)]
struct Belt {
    direction: DVec3,
    speed_mm_s: f64,
    /// The counter at the moment `since`.
    counted_mm: f64,
    since: Time,
}

impl Belt {
    fn counter(&self, now: Time) -> f64 {
        self.counted_mm + self.speed_mm_s * (now - self.since).as_secs_f64()
    }
}

/// By [`BeltId`]. They change with the clock alone, so [`fingerprint`] hashes them.
type Belts = Unhashed<Vec<Belt>>;

pub fn start(controller: &mut Controller) -> Result<(), Refusal> {
    let (cell, setup) = (controller.cell.clone(), setup(controller));
    if !setup.belts.is_empty() {
        controller.part::<Belts>().0 = vec![Belt { direction: DVec3::X, ..Belt::default() }; setup.belts.len()];
        controller.watch_signals(change_speed);
    }
    for (name, wiring) in &cell.baps.belts {
        let is_meant = |other: &String| other.eq_ignore_ascii_case(name.get_ref());
        let Some(index) = setup.belts.iter().position(|belt| belt.names.iter().any(is_meant)) else {
            return Err(cell.refuse(name.span(), format!("the program has no belt `{}`", name.get_ref())));
        };
        controller.part::<Belts>().0[index].direction = wiring.direction();
        controller.mark_driven(setup.belts[index].speed);
        controller.write_signal(setup.belts[index].speed, wiring.speed);
    }
    Ok(())
}

pub fn fingerprint(controller: &Controller, mut hasher: &mut dyn Hasher) {
    let Some(Unhashed(belts)) = controller.existing_part::<Belts>() else { return };
    let (now, tenths) = (controller.now(), |mm: f64| (mm * 10.0).round() as i64);
    for belt in belts {
        (tenths(belt.counter(now)), belt.speed_mm_s.to_bits()).hash(&mut hasher);
    }
    for drift in controller.arms().iter().filter_map(|arm| arm.drift) {
        drift.offset_at(now.seconds()).to_array().map(tenths).hash(&mut hasher);
    }
}

fn change_speed(controller: &mut Controller, signal: SignalId, _: f64) {
    let (setup, now) = (setup(controller), controller.now());
    let Some(index) = setup.belts.iter().position(|belt| belt.speed == signal) else { return };
    let speed_mm_s = controller.state.signals.get(signal).clamp(-Wiring::FASTEST_MM_S, Wiring::FASTEST_MM_S);
    let belt = &mut controller.part::<Belts>().0[index];
    *belt = Belt { speed_mm_s, counted_mm: belt.counter(now), since: now, ..*belt };
    carry_followers(controller, BeltId::from_index(index), 0.0);
}

/// Gives the kinematics that follow a belt its speed, and moves them by as much as it has skipped.
fn carry_followers(controller: &mut Controller, belt_id: BeltId, skipped_mm: f64) {
    let (since, belt) = (controller.now().seconds(), controller.part::<Belts>().0[belt_id.index()]);
    for id in (0..setup(controller).kinematics.len()).map(KinematicId::from_index) {
        let (arm, follows) = (motion::arm(id), kinematic(controller, id).belt == Some(belt_id));
        if let Some(drift) = controller.arms()[arm.index()].drift.filter(|_| follows) {
            let offset = drift.offset_at(since) + belt.direction * skipped_mm;
            controller.set_drift(arm, Some(Drift { offset, velocity: belt.direction * belt.speed_mm_s, since }));
        }
    }
}

fn belt(controller: &mut Controller, id: BeltId) -> Result<&mut Belt, Fault> {
    let declared = &setup(controller).belts[id.index()];
    if declared.exists {
        Ok(&mut controller.part::<Belts>().0[id.index()])
    } else {
        Err(no_such_channel(declared.number))
    }
}

fn belt_counter(controller: &mut Controller, id: BeltId) -> Result<f32, Fault> {
    let belt = *belt(controller, id)?;
    let now = if belt.speed_mm_s == 0.0 { controller.now() } else { controller.read_clock() };
    // A wait on the counter must know what could start the belt.
    controller.read_signal(setup(controller).belts[id.index()].speed);
    Ok(belt.counter(now) as f32)
}

fn set_counter(controller: &mut Controller, id: BeltId, counted_mm: f64) -> Result<(), Fault> {
    let since = controller.now();
    belt(controller, id).map(|belt| (belt.counted_mm, belt.since) = (counted_mm, since))
}

fn zero_belt(controller: &mut Controller, id: BeltId) -> Result<(), Fault> {
    controller.notify_change();
    set_counter(controller, id, 0.0)
}

/// One turn of a timed wait for the counter to reach `limit`, or with `is_strict` to pass it.
fn wait_for_belt(
    controller: &mut Controller,
    id: BeltId,
    is_upwards: bool,
    is_strict: bool,
    limit: f64,
) -> Result<Waited, Fault> {
    /// Far more than the rounding of the clock and the counter.
    const MARGIN_MM: f64 = 1e-6;
    let (now, belt, sign) = (controller.now(), *belt(controller, id)?, if is_upwards { 1.0 } else { -1.0 });
    let (left_mm, speed_mm_s) = (sign * (limit - belt.counter(now)), sign * belt.speed_mm_s);
    if left_mm < 0.0 || left_mm == 0.0 && !is_strict {
        return Ok(Waited::Over);
    }
    if speed_mm_s > 0.0 && left_mm.is_finite() {
        let arrival = now + span(((left_mm + MARGIN_MM) / speed_mm_s).max(1e-9));
        return Ok(controller.wait_polled(Awaited::Condition(Vec::new()), arrival));
    }
    let declared = &setup(controller).belts[id.index()];
    if limit.is_finite() && controller.assume(&[declared.speed]) {
        carry_followers(controller, id, limit - belt.counter(now));
        return set_counter(controller, id, limit).map(|()| Waited::Over);
    }
    let name = &declared.names[0];
    let what = format!("the belt {name} to reach {limit}; give it a `speed` under [baps.belt.{name}] in the cell file");
    Ok(controller.wait_timed(Awaited::Task(what.into())))
}

/// The arm makes up at once for what the belt has travelled since SYNC.
fn follow_belt(controller: &mut Controller, id: KinematicId, followed: BeltId) -> Result<(), Fault> {
    let (now, belt) = (controller.now(), *belt(controller, followed)?);
    match kinematic(controller, id).belt.replace(followed) {
        None => {}
        Some(same) if same == followed => return Ok(()),
        Some(other) => {
            let message = format!("the kinematic already follows {}", setup(controller).belts[other.index()].names[0]);
            return Err(Error::Movement.fault(message).help("end that with SYNCHRON_END first"));
        }
    }
    let (offset, velocity) = (belt.direction * belt.counter(now), belt.direction * belt.speed_mm_s);
    controller.set_drift(motion::arm(id), Some(Drift { offset, velocity, since: now.seconds() }));
    Ok(())
}

/// The arm stays where the belt has taken it.
fn leave_belt(controller: &mut Controller, id: KinematicId, followed: BeltId) -> Result<bool, Fault> {
    let arm = motion::arm(id);
    if kinematic(controller, id).belt != Some(followed) {
        return Ok(true);
    }
    if !controller.await_arm(arm, Until::Idle) {
        return Ok(false);
    }
    let joints = motion::position::carried_joints(controller, id);
    kinematic(controller, id).belt = None;
    controller.set_drift(arm, None);
    motion::place(controller, id, joints?);
    Ok(true)
}
