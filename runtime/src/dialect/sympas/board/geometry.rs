//! The line, circle or helix that a command describes, from the place where it begins.

use taktc_motion::{AxisSet, DVec3, Helix, Joints, Shape};

use super::axes::Axes;

/// Shorter than any encoder count, and longer than the rounding of a position.
pub const NO_DISTANCE: f64 = 1e-9;

#[derive(Clone, Debug)]
pub struct Course {
    /// The target of each axis that has one. The axes of an arc by angle have none.
    pub targets: Vec<(usize, f64)>,
    /// Whether the targets and the centre are counted from the start.
    pub is_relative: bool,
    pub arc: Option<Arc>,
}

#[derive(Clone, Debug)]
pub struct Arc {
    /// Two or three axes, each with the centre's coordinate.
    pub centre: Vec<(usize, f64)>,
    /// Of length 1. A positive angle turns counter-clockwise about it.
    pub normal: DVec3,
    pub sweep: Sweep,
}

#[derive(Clone, Copy, Debug)]
pub enum Sweep {
    Degrees(f64),
    /// As far as the target, and all the way round if that is the start.
    ToTarget {
        is_clockwise: bool,
    },
}

/// A course from a known start.
pub struct Leg {
    /// A line is given by its way, from zero.
    shape: Shape,
    pub length: f64,
    /// How far each axis moves for a unit of the length, at the start and at the end.
    pub headings: [Joints; 2],
    /// The most of that anywhere, and at least 1.
    pub fastest_axis: f64,
    pub radius: Option<f64>,
}

pub enum Flaw {
    NoDistance,
    /// The start and the target are this far from the centre.
    OffCircle([f64; 2]),
}

pub fn length(vector: &Joints, axes: Axes) -> f64 {
    axes.iter().map(|axis| vector[axis] * vector[axis]).sum::<f64>().sqrt()
}

pub fn scaled(vector: &Joints, factor: f64) -> Joints {
    vector.iter().map(|value| value * factor).collect()
}

pub fn sum(first: &Joints, second: &Joints) -> Joints {
    first.iter().zip(second.iter()).map(|(first, second)| first + second).collect()
}

/// The length along the `feed` axes, or along all if those do not move (table 32, NFRAX).
pub fn feed_length(vector: &Joints, feed: Axes) -> f64 {
    Some(length(vector, feed)).filter(|&length| length > 0.0).unwrap_or_else(|| length(vector, Axes(u8::MAX)))
}

impl Course {
    pub fn line(targets: Vec<(usize, f64)>, is_relative: bool) -> Self {
        Self { targets, is_relative, arc: None }
    }

    pub fn leg(&self, start: &Joints, feed: Axes) -> Result<Leg, Flaw> {
        let from_start = |points: &[(usize, f64)]| {
            let mut way = Joints::ZERO;
            for &(axis, value) in points {
                way[axis] = if self.is_relative { value } else { value - start[axis] };
            }
            way
        };
        match &self.arc {
            None => Leg::line(from_start(&self.targets), feed),
            Some(arc) => arc.leg(&from_start(&arc.centre), from_start(&self.targets), feed),
        }
    }
}

impl Arc {
    fn leg(&self, to_centre: &Joints, way: Joints, feed: Axes) -> Result<Leg, Flaw> {
        let in_space = |vector: &Joints| {
            DVec3::from_array(std::array::from_fn(|index| {
                self.centre.get(index).map_or(0.0, |&(axis, _)| vector[axis])
            }))
        };
        let on_axes = |vector: DVec3| {
            let mut joints = Joints::ZERO;
            self.centre.iter().zip(vector.to_array()).for_each(|(&(axis, _), value)| joints[axis] = value);
            joints
        };
        // The circle turns about the line through its centre. The centre of the manual's own example lies off the plane.
        let radial = (-in_space(to_centre)).reject_from_normalized(self.normal);
        let (radius, forwards) = (radial.length(), self.normal.cross(radial));
        if radius < NO_DISTANCE {
            return Leg::line(way, feed);
        }
        let (sweep, tangent) = match self.sweep {
            Sweep::Degrees(angle) => (angle.abs().to_radians(), forwards * angle.signum()),
            Sweep::ToTarget { is_clockwise } => {
                let end = (radial + in_space(&way)).reject_from_normalized(self.normal);
                if (end.length() - radius).abs() > 0.01 + 0.001 * radius {
                    return Err(Flaw::OffCircle([radius, end.length()]));
                }
                let tangent = if is_clockwise { -forwards } else { forwards };
                let angle = libm::atan2(end.dot(tangent), end.dot(radial));
                (if angle * radius > NO_DISTANCE { angle } else { angle + std::f64::consts::TAU }, tangent)
            }
        };
        let (sin, cos) = libm::sincos(sweep);
        let rise = match self.sweep {
            Sweep::Degrees(_) => way,
            // It also takes up what the target's digits miss of the circle.
            Sweep::ToTarget { .. } => sum(&way, &on_axes(radial * (1.0 - cos) - tangent * sin)),
        };
        let ways = [tangent, tangent * cos - radial * sin].map(|direction| sum(&on_axes(direction * sweep), &rise));
        if radius * sweep < NO_DISTANCE {
            return Leg::line(way, feed);
        }
        // Half a circle's plane cannot be left out of its path velocity.
        let feed = feed | self.centre.iter().map(|&(axis, _)| axis).collect();
        let helix = Helix { radial: on_axes(radial), tangent: on_axes(tangent), sweep_deg: sweep.to_degrees(), rise };
        let shape = Shape::AxisHelix { helix, measured: AxisSet(feed.0.into()) };
        Ok(Leg { radius: Some(radius), ..Leg::new(shape, ways, feed) })
    }
}

impl Leg {
    pub fn line(way: Joints, feed: Axes) -> Result<Self, Flaw> {
        let is_still = |axis: &usize| way[*axis].abs() < NO_DISTANCE;
        if Axes(u8::MAX).iter().all(|axis| is_still(&axis)) {
            return Err(Flaw::NoDistance);
        }
        let feed = if feed.iter().all(|axis| is_still(&axis)) { Axes(u8::MAX) } else { feed };
        Ok(Self::new(Shape::AxisLine { to: way, measured: AxisSet(feed.0.into()) }, [way; 2], feed))
    }

    /// `ways` are the directions at both ends, each as long as the whole leg.
    fn new(shape: Shape, ways: [Joints; 2], feed: Axes) -> Self {
        let length = feed_length(&ways[0], feed);
        let headings = ways.map(|way| scaled(&way, 1.0 / length));
        let fastest_axis = headings[0].iter().fold(1.0, |most, share| share.abs().max(most));
        Self { shape, length, headings, fastest_axis, radius: None }
    }

    /// The shape for an arm whose last move ends at `start`.
    pub fn shape_from(&self, start: &Joints) -> Shape {
        match self.shape {
            Shape::AxisLine { to, measured } => Shape::AxisLine { to: sum(start, &to), measured },
            helix => helix,
        }
    }
}
