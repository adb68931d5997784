//! The speed within one step: a ramp, a cruise and a ramp, any of which may be empty.

use super::limits::Limits;
use crate::Seconds;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Profile {
    /// At the start, while cruising, and at the end.
    pub speeds: [f64; 3],
    pub lengths: [f64; 3],
    /// The cruise lasts for ever if the arm is held.
    pub times: [Seconds; 3],
}

/// What a step's profile must meet. Speeds are squared.
pub(super) struct Bounds {
    pub length: f64,
    pub entry: f64,
    pub top: f64,
    /// The most from which the rest of the path can be followed.
    pub exit: f64,
    /// The most that is possible at all: zero at a stop point.
    pub hard_exit: f64,
    /// Replaces the step's own deceleration for getting down to `top`.
    pub stop_rate: Option<f64>,
}

impl Profile {
    /// The fastest profile. If the arm comes in too fast, because it was slowed down or stopped on its way, it brakes.
    pub(super) fn fastest(limits: &Limits, bounds: &Bounds) -> Profile {
        let &Bounds { length, entry, top, .. } = bounds;
        if length <= 0.0 {
            return Profile::default();
        }
        if entry == top && bounds.exit == top && top > 0.0 {
            let speed = top.sqrt();
            return Profile { speeds: [speed; 3], lengths: [0.0, length, 0.0], times: [0.0, length / speed, 0.0] };
        }
        let braking_reach = limits.braking.reach(bounds.exit, length);
        let highest_entry = braking_reach.min(top);
        if entry > highest_entry * (1.0 + 1e-9) {
            return Profile::too_fast(limits, bounds);
        }
        let reach = limits.speeding.reach(entry, length);
        let exit = reach.min(top).min(bounds.exit);
        let rise = limits.speeding.mean_rate(entry, top, reach, length);
        let fall = limits.braking.mean_rate(bounds.exit, top, braking_reach, length);
        let meeting = (2.0 * length * rise * fall + entry * fall + exit * rise) / (rise + fall);
        let peak = meeting.min(top).max(entry).max(exit);
        let last = ((peak - exit) / (2.0 * fall)).min(length);
        let first = ((peak - entry) / (2.0 * rise)).min(length - last);
        Profile::from_phases([entry, peak, exit], [first, length - first - last, last])
    }

    fn too_fast(limits: &Limits, bounds: &Bounds) -> Profile {
        let &Bounds { length, entry, top, exit, hard_exit, stop_rate } = bounds;
        // At the top speed of a bend nothing is left to brake with, yet the arm must stop.
        let fall = stop_rate.unwrap_or(limits.braking.at(entry).max(limits.braking.at(0.0) / 4.0));
        let slowest = entry - 2.0 * fall * length;
        if slowest >= exit {
            return Profile::from_phases([entry, entry, slowest.min(hard_exit)], [0.0, 0.0, length]);
        }
        let cruise = top.min(entry);
        let (first, last) = ((entry - cruise) / (2.0 * fall), (cruise - exit) / (2.0 * fall));
        Profile::from_phases([entry, cruise, exit], [first, (length - first - last).max(0.0), last])
    }

    fn from_phases(squared_speeds: [f64; 3], lengths: [f64; 3]) -> Profile {
        let speeds = squared_speeds.map(f64::sqrt);
        let time = |length: f64, from: f64, to: f64| if length > 0.0 { 2.0 * length / (from + to) } else { 0.0 };
        let [entry, cruise, exit] = speeds;
        let times = [time(lengths[0], entry, cruise), time(lengths[1], cruise, cruise), time(lengths[2], cruise, exit)];
        Profile { speeds, lengths, times }
    }

    #[inline]
    pub fn duration(&self) -> Seconds {
        self.times[0] + self.times[1] + self.times[2]
    }

    /// The speeds at which a phase starts and ends.
    pub fn phase_speeds(&self, phase: usize) -> (f64, f64) {
        (self.speeds[phase.min(1)], self.speeds[phase.max(1)])
    }

    /// The distance and the speed `time` after the start.
    pub fn state(&self, mut time: Seconds, s_curve: bool) -> (f64, f64) {
        let mut distance = 0.0;
        for phase in 0..3 {
            if time < self.times[phase] {
                let (from, to) = self.phase_speeds(phase);
                let part = time / self.times[phase];
                // The speed's share of the change so far, and the mean of that share.
                let (share, mean) = if s_curve {
                    (part * part * (3.0 - 2.0 * part), part * part * (1.0 - part / 2.0))
                } else {
                    (part, part / 2.0)
                };
                return (distance + time * (from + (to - from) * mean), from + (to - from) * share);
            }
            time -= self.times[phase];
            distance += self.lengths[phase];
        }
        (distance, self.speeds[2])
    }

    /// How long it takes to cover `distance`, with straight ramps.
    pub fn time_to(&self, mut distance: f64) -> Seconds {
        let mut time = 0.0;
        for phase in 0..3 {
            if distance <= 0.0 {
                break;
            }
            if distance < self.lengths[phase] {
                let (from, to) = self.phase_speeds(phase);
                let speed = (from * from + (to * to - from * from) * distance / self.lengths[phase]).max(0.0).sqrt();
                return time + 2.0 * distance / (from + speed);
            }
            time += self.times[phase];
            distance -= self.lengths[phase];
        }
        time
    }
}
