//! Path geometry. Whatever its shape, a move becomes a [`Curve`]: cubic spans in joint space that stay within about a
//! hundredth of a millimetre of it. Nothing after this layer solves kinematics or knows lines from circles.

mod corner;
mod shape;
mod span;
mod trace;

pub(crate) use corner::{Corner, widest_leave};
pub(crate) use span::{Point, Span};

use crate::kinematics::Branch;
use crate::{AxisKind, AxisSet, Joints, MAX_AXES, MotionError, Pose, Robot, Seconds, Speed};

/// Where a curve starts or ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Station {
    pub joints: Joints,
    pub flange: Pose,
    pub branch: Branch,
}

impl Station {
    pub fn at(robot: &Robot, joints: Joints) -> Station {
        Station { joints, flange: robot.forward(&joints), branch: robot.branch(&joints) }
    }
}

/// What the programmed path speed is the speed of.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Measure {
    #[default]
    Tool,
    Axes(AxisSet),
}

impl Measure {
    /// How far a difference of points moves along the path.
    #[inline]
    pub fn path(self, difference: &Point) -> f64 {
        match self {
            Measure::Tool => difference.travel().length(),
            Measure::Axes(axes) => axes.length(&difference.0),
        }
    }

    /// A length that is near to the path's where the tool travels, and is not zero as long as anything moves.
    /// Steps are measured in it, so that reorientations and external axes need no cases of their own.
    #[inline]
    pub fn extent(self, difference: &Point) -> f64 {
        let path_squared = match self {
            Measure::Tool => difference.travel().length_squared(),
            Measure::Axes(_) => self.path(difference) * self.path(difference),
        };
        let axes: f64 = difference.0[..MAX_AXES].iter().map(|value| value * value).sum();
        (path_squared + TURN_MM * TURN_MM * difference.turn().length_squared() + 0.01 * axes).sqrt()
    }
}

/// The distance that weighs as much as turning the tool by one radian.
const TURN_MM: f64 = 200.0;

/// One move, as a function of the fraction of it that is done.
#[derive(Clone, Debug, Default)]
pub(crate) struct Curve {
    /// In order, and at least one once the curve is traced.
    pub spans: Vec<Span>,
    pub measure: Measure,
    pub length_mm: f64,
    /// Equal fractions of the move are equally long, as on a line but not in a joint move.
    pub even: bool,
    pub turn_deg: f64,
    /// See [`Measure::extent`].
    pub extent: f64,
}

impl Curve {
    /// Whether the move goes nowhere, but for the rounding of single-precision targets.
    pub fn is_empty(&self) -> bool {
        self.extent < if self.measure == Measure::Tool { 1e-3 } else { 1e-12 }
    }

    /// Refuses a move of the tool that would take decades, which no clock could count through.
    pub fn check_duration(&self, speed: &Speed) -> Result<(), MotionError> {
        const LONGEST: Seconds = 1e9;
        let is_endless = self.length_mm > LONGEST * speed.path_mm_s || self.turn_deg > LONGEST * speed.rotation_deg_s;
        if is_endless && self.measure == Measure::Tool { Err(MotionError::BadValue("speed")) } else { Ok(()) }
    }

    pub fn span_at(&self, fraction: f64) -> &Span {
        let index = self.spans.partition_point(|span| span.to < fraction);
        &self.spans[index.min(self.spans.len() - 1)]
    }

    pub fn point(&self, fraction: f64) -> Point {
        let span = self.span_at(fraction);
        span.point(span.local(fraction))
    }

    /// The derivative by the fraction.
    pub fn tangent(&self, fraction: f64) -> Point {
        let span = self.span_at(fraction);
        span.slope(span.local(fraction)) * (1.0 / (span.to - span.from))
    }

    /// The cosine of the angle between the direction in which this ends and that in which `next` starts.
    pub fn alignment_with(&self, next: &Curve) -> f64 {
        if self.spans.is_empty() {
            return 1.0;
        }
        let (out, on) = (self.tangent(1.0), next.tangent(0.0));
        let [a, b, both] = [out, on, out + on].map(|direction| next.measure.path(&direction));
        if a * b > 0.0 { ((both * both - a * a - b * b) / (2.0 * a * b)).clamp(-1.0, 1.0) } else { 1.0 }
    }

    /// The longest travel of a linear and of a rotary external axis.
    fn external_travel(&self, robot: &Robot) -> (f64, f64) {
        let mut travel = (0f64, 0f64);
        if robot.axes.len() > robot.arm_axes() {
            let whole = self.point(1.0) - self.point(0.0);
            for (index, axis) in robot.axes.iter().enumerate().skip(robot.arm_axes()) {
                let longest = if axis.kind == AxisKind::Linear { &mut travel.0 } else { &mut travel.1 };
                *longest = longest.max(whole.0[index].abs());
            }
        }
        travel
    }
}
