//! Sets of axes.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use crate::dialect::sympas::setup::MAX_AXES;
use crate::native::{Argument, Scalar};

/// Bit 0 is the first axis, as in NFRAX.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Axes(pub u8);

impl Axes {
    pub fn only(axis: usize) -> Self {
        Self(1 << axis)
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn contains(self, axis: usize) -> bool {
        self.meets(Self::only(axis))
    }

    pub fn meets(self, other: Self) -> bool {
        !(self & other).is_empty()
    }

    /// The lowest axis of a set that is not empty.
    pub fn first(self) -> usize {
        self.0.trailing_zeros() as usize
    }

    pub fn iter(self) -> impl Iterator<Item = usize> + Clone {
        (0..MAX_AXES).filter(move |&axis| self.contains(axis))
    }
}

impl FromIterator<usize> for Axes {
    fn from_iter<I: IntoIterator<Item = usize>>(axes: I) -> Self {
        axes.into_iter().map(Self::only).fold(Self(0), Self::bitor)
    }
}

impl BitOr for Axes {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Axes {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for Axes {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Axes {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl Argument for Axes {
    type Raw = i32;

    fn from_raw(raw: i32) -> Self {
        Self(raw as u8)
    }
}

impl Scalar for Axes {
    fn into_raw(self) -> i32 {
        self.0.into()
    }
}
