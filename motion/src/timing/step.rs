//! One step of a planned path.

use super::Run;
use super::limits::Limits;
use super::profile::{Bounds, Profile};
use crate::Seconds;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    /// The number of the span that it lies on, counted since the planner was made.
    pub span: u64,
    /// The span's parameter, and the arm's progress, at the ends of the step as it was cut.
    pub local: [f64; 2],
    pub progress: [f64; 2],
    /// The slope of the parameter over the distance at both ends, relative to its mean. Not 1 in a corner.
    pub warp: [f64; 2],
    pub length: f64,
    /// The distances between which the profile applies. Replanning splits the step that the arm is in.
    pub covers: [f64; 2],
    /// Millimetres of path for each unit of length.
    pub path_rate: f64,
    /// From the squared speed at the end of the previous step to that in this step's unit.
    pub entry_scale: f64,
    /// The most squared speed at the end, whatever follows.
    pub exit_limit: f64,
    /// The arm need not brake if the path ends here.
    pub flying: bool,
    pub s_curve: bool,
    /// How long the arm stands at the end, besides `build_up`.
    pub pause: Seconds,
    /// At a stop point, the time that the acceleration takes to build up.
    pub ramp_s: Seconds,
    pub limits: Limits,

    /// From the backward pass: the most squared speed at the end from which the rest of the path can be followed.
    pub exit_bound: f64,
    pub start: Seconds,
    /// When the arm leaves the step, or rests at its end.
    pub arrival: Seconds,
    pub profile: Profile,
    pub run: Run,
    /// What of `ramp_s` this stop costs. It is spent standing, where the arm would creep up to its target.
    pub build_up: Seconds,
}

impl Step {
    pub(super) fn new(span: u64, local: [f64; 2], progress: [f64; 2], length: f64, limits: Limits) -> Step {
        Step {
            span,
            local,
            progress,
            warp: [1.0; 2],
            length,
            covers: [0.0, length],
            path_rate: 0.0,
            entry_scale: 1.0,
            exit_limit: f64::INFINITY,
            flying: false,
            s_curve: false,
            pause: 0.0,
            ramp_s: 0.0,
            limits,
            exit_bound: f64::NAN,
            start: f64::INFINITY,
            arrival: f64::INFINITY,
            profile: Profile::default(),
            run: Run::default(),
            build_up: 0.0,
        }
    }

    #[inline]
    pub fn finish(&self) -> Seconds {
        self.arrival + self.pause + self.build_up
    }

    #[inline]
    fn remaining(&self) -> f64 {
        self.covers[1] - self.covers[0]
    }

    #[inline]
    pub fn top_squared(&self, speed_override: f64) -> f64 {
        let speed = self.limits.cap(speed_override).speed;
        speed * speed
    }

    /// The most squared speed at the end of the previous step, in that step's unit.
    #[inline]
    pub fn entry_bound(&self, speed_override: f64) -> f64 {
        let reach = self.limits.braking.reach(self.exit_bound, self.remaining());
        reach.min(self.top_squared(speed_override)) / self.entry_scale
    }

    /// Gives the step its profile. `entry` and `hard_exit` are squared speeds; `stop_mm_s2` is for a held arm.
    #[inline]
    pub fn plan(&mut self, start: Seconds, entry: f64, hard_exit: f64, speed_override: f64, stop_mm_s2: Option<f64>) {
        let stop_rate = stop_mm_s2.filter(|_| self.path_rate > 0.0).map(|rate| rate / self.path_rate);
        let (length, top) = (self.remaining(), self.top_squared(speed_override));
        let bounds = Bounds { length, entry, top, exit: self.exit_bound, hard_exit, stop_rate };
        self.profile = Profile::fastest(&self.limits, &bounds);
        (self.start, self.arrival) = (start, start + self.profile.duration());
    }

    /// Adds the planned step to the run before it. Returns the run that the next step continues.
    #[inline]
    pub fn continue_run(&mut self, before: Run) -> Run {
        self.run = Run {
            moving: before.moving + self.profile.duration(),
            distance: before.distance + self.remaining(),
            peak_speed: before.peak_speed.max(self.profile.speeds[1]),
        };
        if self.ramp_s > 0.0 && self.arrival.is_finite() {
            self.build_up = self.run.jerk_cost(self.ramp_s);
        }
        self.run_after()
    }

    pub fn run_after(&self) -> Run {
        if self.profile.speeds[2] > 0.0 { self.run } else { Run::default() }
    }

    /// The distance from where the step was cut, and the speed.
    pub fn state(&self, time: Seconds) -> (f64, f64) {
        let (distance, speed) = self.profile.state((time.min(self.arrival) - self.start).max(0.0), self.s_curve);
        ((self.covers[0] + distance).min(self.covers[1]), speed)
    }

    fn share(&self, distance: f64) -> f64 {
        if self.length > 0.0 { distance / self.length } else { 1.0 }
    }

    pub fn local_at(&self, distance: f64) -> f64 {
        let (share, [first, last]) = (self.share(distance), self.warp);
        let warped = share + share * (1.0 - share) * ((first - 1.0) * (1.0 - share) - (last - 1.0) * share);
        self.local[0] + (self.local[1] - self.local[0]) * warped
    }

    pub fn progress_at(&self, distance: f64) -> f64 {
        if distance >= self.length {
            return self.progress[1];
        }
        self.progress[0] + (self.progress[1] - self.progress[0]) * self.share(distance)
    }

    /// When the arm gets to `progress`, which is not beyond this step.
    pub fn time_of(&self, progress: f64) -> Seconds {
        if progress >= self.progress[1] {
            return self.arrival;
        }
        let distance = self.length * (progress - self.progress[0]) / (self.progress[1] - self.progress[0]);
        (self.start + self.profile.time_to(distance - self.covers[0])).min(self.arrival)
    }

    /// Ends this step at `time`, and returns the rest of it with the speed it has there.
    pub fn split(&mut self, time: Seconds) -> (Step, f64) {
        let (distance, speed) = self.state(time);
        let rest = Step { covers: [distance, self.covers[1]], entry_scale: 1.0, start: time, ..*self };
        self.run.moving = (self.run.moving - (self.arrival - time)).max(0.0);
        self.run.distance -= self.covers[1] - distance;
        (self.covers[1], self.arrival, self.pause, self.ramp_s, self.build_up) = (distance, time, 0.0, 0.0, 0.0);
        (rest, speed)
    }
}
