//! Cuts curves and corners into steps.

use std::collections::VecDeque;

use super::limits::{Geometry, Limits};
use super::{Limit, Pace, Step};
use crate::path::{Corner, Curve, Measure, Point, Span};
use crate::robot::Dynamics;
use crate::{AxisKind, Robot};

/// How far a main axis turns within a step at most. The other rotary axes may turn twice as far.
const STEP_DEG: f64 = 2.0;
const MOST_STEPS_PER_SPAN: f64 = 24.0;

/// Appends steps, with the spans that they lie on, to a planner's queues.
pub(crate) struct Cutter<'a> {
    pub robot: &'a Robot,
    pub dynamics: Option<&'a Dynamics>,
    pub steps: &'a mut VecDeque<Step>,
    pub spans: &'a mut VecDeque<Span>,
    /// The number of the first of `spans`.
    pub first_span: u64,
}

impl Cutter<'_> {
    fn keep(&mut self, span: &Span) -> u64 {
        self.spans.push_back(span.clone());
        self.first_span + self.spans.len() as u64 - 1
    }

    fn steps_for(&self, chord: &Point, part: f64) -> f64 {
        let mut most = 0f64;
        for (index, axis) in self.robot.axes.iter().enumerate() {
            if axis.kind == AxisKind::Rotary && self.robot.kinematics != crate::Kinematics::Cartesian {
                most = most.max(chord.0[index].abs() * if index < 3 { 1.0 } else { 0.5 });
            }
        }
        (most * part / STEP_DEG).ceil().clamp(1.0, MOST_STEPS_PER_SPAN)
    }

    /// A step of no length, for a move that goes nowhere. `number` counts the moves before it.
    fn standstill(&mut self, curve: &Curve, number: f64) {
        let span = self.keep(curve.span_at(1.0));
        let mut step = Step::new(span, [0.0, 1.0], [number, number + 1.0], 0.0, Limits::NONE);
        step.exit_limit = 0.0;
        self.steps.push_back(step);
    }

    /// The part of a move between two fractions. Its unit of length is the curve's extent, spread evenly.
    pub fn body(&mut self, curve: &Curve, pace: &Pace, number: f64, from: f64, to: f64) {
        if curve.is_empty() {
            return if to > from {
                self.standstill(curve, number)
            };
        }
        let first = curve.spans.partition_point(|span| span.to <= from);
        for span in curve.spans[first..].iter().take_while(|span| span.from < to) {
            let (from, to) = (from.max(span.from), to.min(span.to));
            if to <= from {
                continue;
            }
            let (kept, width) = (self.keep(span), span.to - span.from);
            let count = self.steps_for(&span.chord(), (to - from) / width);
            let fraction = |index: f64| if index >= count { to } else { from + (to - from) * index / count };
            let per_length = 1.0 / (width * curve.extent);
            let mut entry = span.slope(span.local(from)) * per_length;
            for index in 0..count as usize {
                let fractions = [fraction(index as f64), fraction(index as f64 + 1.0)];
                let local = fractions.map(|fraction| span.local(fraction));
                let centre = (local[0] + local[1]) / 2.0;
                let (middle, exit) = (span.slope(centre) * per_length, span.slope(local[1]) * per_length);
                let geometry = Geometry {
                    tangents: [&entry, &middle, &exit],
                    length: (to - from) / count * curve.extent,
                    path_rate: if curve.even { curve.length_mm / curve.extent } else { curve.measure.path(&middle) },
                    arm_deg: [span.channel(1, centre), span.channel(2, centre)],
                };
                let limits = Limits::of(self.robot, self.dynamics, &geometry, pace);
                let mut step = Step::new(kept, local, fractions.map(|part| number + part), geometry.length, limits);
                (step.path_rate, step.s_curve) = (geometry.path_rate, pace.acceleration.s_curve);
                self.steps.push_back(step);
                entry = exit;
            }
        }
    }

    /// The corner at the start of move `number`. Its unit of length is the extent along the corner itself.
    pub fn corner(&mut self, corner: &Corner, measure: Measure, paces: [&Pace; 2], number: f64) {
        let span = &corner.span;
        let direction = |at: f64| {
            let slope = span.slope(at);
            let extent = measure.extent(&slope).max(1e-12);
            (slope * (1.0 / extent), extent)
        };
        let (mut entry, end) = (direction(0.0), direction(1.0));
        let count = self.corner_steps(span, measure.extent(&(end.0 - entry.0)), paces);
        let progress = |at: f64| number + (2.0 * at - 1.0) * if at < 0.5 { corner.leave } else { corner.reach };

        let (kept, first) = (self.keep(span), self.steps.len());
        let mut total = 0.0;
        for index in 0..count {
            let local = [index as f64 / count as f64, (index + 1) as f64 / count as f64];
            let centre = (local[0] + local[1]) / 2.0;
            let (middle, exit) = (direction(centre), if index + 1 == count { end } else { direction(local[1]) });
            let mean_extent = (entry.1 + 4.0 * middle.1 + exit.1) / 6.0;
            let geometry = Geometry {
                tangents: [&entry.0, &middle.0, &exit.0],
                length: mean_extent / count as f64,
                path_rate: measure.path(&middle.0),
                arm_deg: [span.channel(1, centre), span.channel(2, centre)],
            };
            let limits = Limits::of(self.robot, self.dynamics, &geometry, paces[usize::from(2 * index >= count)]);
            let mut step = Step::new(kept, local, local.map(progress), geometry.length, limits);
            step.warp = [entry.1, exit.1].map(|extent| (mean_extent / extent).min(3.0));
            step.path_rate = geometry.path_rate;
            self.steps.push_back(step);
            total += geometry.length;
            entry = exit;
        }
        self.steps[first].entry_scale = (corner.pace[0] * corner.pace[0]).max(1e-12);
        for step in self.steps.range_mut(first..) {
            step.limits.physical.lower(total, self.robot.servo.corner_s, Limit::ZoneSize);
        }
    }

    /// An odd number, so that the tip of a path that doubles back lies inside a step and shows as its bend.
    fn corner_steps(&self, span: &Span, change_of_direction: f64, paces: [&Pace; 2]) -> usize {
        let same_speed = paces[0].speed == paces[1].speed && paces[0].speed.duration.is_none();
        let by_bend = match change_of_direction {
            change if change < 0.2 && same_speed => 1,
            change if change < 0.8 && same_speed => 5,
            _ => 9,
        };
        by_bend.max(self.steps_for(&span.chord(), 1.0) as usize | 1)
    }
}
