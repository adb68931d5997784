//! Cubic pieces of a path.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

use glam::DVec3;

use crate::{Joints, MAX_AXES};

const CHANNELS: usize = MAX_AXES + 6;

/// The axis positions, then how far the tool has travelled and turned (in radians) since the move began.
/// Carrying the last two along spares the timing a Jacobian at each step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Point(pub [f64; CHANNELS]);

impl Point {
    pub const ZERO: Point = Point([0.0; CHANNELS]);

    pub fn new(joints: &Joints, travel: DVec3, turn: DVec3) -> Point {
        let mut point = Point::ZERO;
        point.0[..MAX_AXES].copy_from_slice(&joints.0);
        travel.write_to_slice(&mut point.0[MAX_AXES..]);
        turn.write_to_slice(&mut point.0[MAX_AXES + 3..]);
        point
    }

    #[inline]
    pub fn joints(&self) -> Joints {
        Joints(from_fn(|axis| self.0[axis]))
    }

    #[inline]
    pub fn travel(&self) -> DVec3 {
        DVec3::from_slice(&self.0[MAX_AXES..])
    }

    #[inline]
    pub fn turn(&self) -> DVec3 {
        DVec3::from_slice(&self.0[MAX_AXES + 3..])
    }
}

impl Add for Point {
    type Output = Point;

    #[inline]
    fn add(self, other: Point) -> Point {
        Point(from_fn(|channel| self.0[channel] + other.0[channel]))
    }
}

impl Sub for Point {
    type Output = Point;

    #[inline]
    fn sub(self, other: Point) -> Point {
        Point(from_fn(|channel| self.0[channel] - other.0[channel]))
    }
}

impl Mul<f64> for Point {
    type Output = Point;

    #[inline]
    fn mul(self, factor: f64) -> Point {
        Point(from_fn(|channel| self.0[channel] * factor))
    }
}

/// A cubic in a local parameter from 0 to 1, which covers the fractions `from` to `to` of a move.
#[derive(Clone, Debug)]
pub(crate) struct Span {
    pub from: f64,
    pub to: f64,
    /// By rising power.
    terms: [Point; 4],
}

impl Span {
    /// A whole move that is straight in joint space.
    pub fn straight(start: &Point, end: &Point) -> Span {
        Span { from: 0.0, to: 1.0, terms: [*start, *end - *start, Point::ZERO, Point::ZERO] }
    }

    /// Through four evenly spaced points.
    pub fn through(from: f64, to: f64, points: &[Point; 4]) -> Span {
        let [a, b, c] = [points[1] - points[0], points[2] - points[0], points[3] - points[0]];
        let terms = [points[0], a * 9.0 - b * 4.5 + c, b * 18.0 - a * 22.5 - c * 4.5, (a - b) * 13.5 + c * 4.5];
        Span { from, to, terms }
    }

    /// From `start` by `chord`, with the given slopes at its ends.
    pub fn joining(start: &Point, chord: &Point, first: &Point, last: &Point) -> Span {
        let cubic = *first + *last - *chord * 2.0;
        Span { from: 0.0, to: 1.0, terms: [*start, *first, *chord - *first - cubic, cubic] }
    }

    #[inline]
    pub fn local(&self, fraction: f64) -> f64 {
        (fraction - self.from) / (self.to - self.from)
    }

    #[inline]
    pub fn channel(&self, channel: usize, at: f64) -> f64 {
        let [a, b, c, d] = &self.terms;
        a.0[channel] + at * (b.0[channel] + at * (c.0[channel] + at * d.0[channel]))
    }

    #[inline]
    pub fn point(&self, at: f64) -> Point {
        Point(from_fn(|channel| self.channel(channel, at)))
    }

    pub fn joints(&self, at: f64) -> Joints {
        Joints(from_fn(|axis| self.channel(axis, at)))
    }

    #[inline]
    pub fn slope(&self, at: f64) -> Point {
        let [_, b, c, d] = &self.terms;
        let (twice, thrice) = (2.0 * at, 3.0 * at * at);
        Point(from_fn(|channel| b.0[channel] + twice * c.0[channel] + thrice * d.0[channel]))
    }

    /// From the start to the end.
    #[inline]
    pub fn chord(&self) -> Point {
        self.terms[1] + self.terms[2] + self.terms[3]
    }
}
