//! Axis positions and sets of axes.

use std::ops::{Deref, DerefMut};

/// The most axes that move together: a six-axis arm and six external axes.
pub const MAX_AXES: usize = 12;

/// One value for each axis, in degrees or millimetres. Axes that the robot lacks stay zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Joints(pub [f64; MAX_AXES]);

impl Joints {
    pub const ZERO: Joints = Joints([0.0; MAX_AXES]);

    /// Missing values are zero, and those beyond [`MAX_AXES`] are dropped.
    pub fn from_slice(values: &[f64]) -> Joints {
        values.iter().copied().collect()
    }

    pub fn lerp(&self, to: &Joints, fraction: f64) -> Joints {
        Joints(std::array::from_fn(|axis| self[axis] + (to[axis] - self[axis]) * fraction))
    }

    /// The axis that differs most, and by how much.
    pub fn largest_difference(&self, other: &Joints) -> (usize, f64) {
        let mut largest = (0, 0.0);
        for axis in 0..MAX_AXES {
            let difference = (self[axis] - other[axis]).abs();
            if difference > largest.1 {
                largest = (axis, difference);
            }
        }
        largest
    }

    pub fn is_finite(&self) -> bool {
        self.iter().all(|value| value.is_finite())
    }
}

impl FromIterator<f64> for Joints {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Joints {
        let mut joints = Joints::ZERO;
        joints.iter_mut().zip(values).for_each(|(joint, value)| *joint = value);
        joints
    }
}

impl Deref for Joints {
    type Target = [f64; MAX_AXES];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Joints {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

/// Some of a robot's axes: bit 0 is the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AxisSet(pub u16);

impl AxisSet {
    pub const ALL: AxisSet = AxisSet(u16::MAX);

    pub fn contains(self, axis: usize) -> bool {
        axis < MAX_AXES && self.0 & (1 << axis) != 0
    }

    /// The Euclidean length of these axes' part of a vector.
    pub(crate) fn length(self, vector: &[f64]) -> f64 {
        (0..MAX_AXES).filter(|&axis| self.contains(axis)).map(|axis| vector[axis] * vector[axis]).sum::<f64>().sqrt()
    }
}

impl FromIterator<usize> for AxisSet {
    fn from_iter<I: IntoIterator<Item = usize>>(axes: I) -> AxisSet {
        AxisSet(axes.into_iter().filter(|&axis| axis < MAX_AXES).fold(0, |bits, axis| bits | 1 << axis))
    }
}
