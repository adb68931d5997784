//! Analog outputs that follow the arm: `TriggSpeed` and `TriggRampAO`.

use std::hash::{Hash, Hasher};

use taktc_motion::Seconds;

use super::unit::UnitId;
use super::watch;
use crate::controller::Controller;
use crate::image::SignalId;

#[derive(Clone, Copy, Debug)]
pub enum Course {
    /// In proportion to the speed that the tool will have `lead` later.
    Speed { scale: f64, lead: Seconds },
    /// Evenly to the value `to`, over the millimetres or the seconds that are `left`.
    Ramp { to: f64, left: f64, is_timed: bool },
}

#[derive(Clone, Copy, Debug)]
pub struct Follower {
    signal: SignalId,
    course: Course,
    updated: Seconds,
}

impl Hash for Follower {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let figures = match self.course {
            Course::Speed { scale, lead } => [scale, lead],
            Course::Ramp { to, left, .. } => [to, left],
        };
        (self.signal, figures.map(f64::to_bits)).hash(hasher);
    }
}

/// Gives an output a new course, or none.
pub fn steer(controller: &mut Controller, id: UnitId, signal: SignalId, course: Option<Course>) {
    let updated = controller.now().seconds();
    let followers = &mut id.get(controller).followers;
    followers.retain(|follower| follower.signal != signal);
    if let Some(course) = course {
        followers.push(Follower { signal, course, updated });
        watch::supervise(controller, id);
    }
}

/// Brings the outputs up to date. Returns whether one goes on changing even if the arm stands.
pub fn update(controller: &mut Controller, id: UnitId) -> bool {
    let (arm, now) = (id.arm(controller), controller.now().seconds());
    controller.arm(arm);
    let mut followers = std::mem::take(&mut id.get(controller).followers);
    followers.retain_mut(|Follower { signal, course, updated }| {
        let (planner, before) = (&controller.arms()[arm.index()].planner, controller.signal_value(*signal));
        let elapsed = now - std::mem::replace(updated, now);
        let (value, goes_on) = match course {
            Course::Speed { scale, lead } => (*scale * planner.path_speed_at(now + *lead), true),
            Course::Ramp { to, left, is_timed } => {
                let done = if *is_timed { elapsed } else { elapsed * planner.path_speed_mm_s() };
                let share = if done < *left { done / *left } else { 1.0 };
                *left -= done;
                (before + (*to - before) * share, share < 1.0)
            }
        };
        controller.write_signal(*signal, f64::from(value as f32));
        goes_on
    });
    let is_ramping = followers.iter().any(|it| matches!(it.course, Course::Ramp { is_timed: true, .. }));
    id.get(controller).followers = followers;
    is_ramping
}
