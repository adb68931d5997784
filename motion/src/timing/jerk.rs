//! What a limit on jerk costs. The passes plan straight ramps, and this is added at each stop point.

use crate::Seconds;

/// The way to the end of a step, since the arm last stood.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Run {
    pub moving: Seconds,
    /// In the steps' own units, which are much the same along one run.
    pub distance: f64,
    pub peak_speed: f64,
}

/// How long a ramp of the speed takes that would take `ramp`, if the acceleration needs `build_up` to become full.
pub(super) fn rounded_ramp(ramp: Seconds, build_up: Seconds) -> Seconds {
    if ramp < build_up { 2.0 * (ramp * build_up).sqrt() } else { ramp + build_up }
}

impl Run {
    /// How much longer the run takes with S-shaped ramps. That is known for a run that never cruises, and for one that
    /// mostly does. The weight between them rises more slowly than the cruise costs, so no lower speed saves time.
    pub(super) fn jerk_cost(&self, build_up: Seconds) -> Seconds {
        if self.peak_speed == 0.0 {
            return 0.0;
        }
        let half = self.moving / 2.0;
        let without_cruise = if half * half >= 2.0 * build_up * build_up {
            build_up + (build_up * build_up + self.moving * self.moving).sqrt() - self.moving
        } else {
            4.0 * libm::cbrt(half * half * build_up / 2.0) - self.moving
        };
        let ramp = (self.moving - self.distance / self.peak_speed).clamp(0.0, half);
        let cruising = 1.0 - ramp / half;
        let weight = cruising * cruising * cruising * self.moving / (self.moving + 4.0 * build_up);
        without_cruise + (rounded_ramp(ramp, build_up) - ramp - without_cruise) * weight
    }
}
