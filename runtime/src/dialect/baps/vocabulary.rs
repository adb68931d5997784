//! The terms in which the front end gives the control its orders.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::native::Argument;

/// From the highest to the lowest (20.1.1).
pub const PRIORITIES: RangeInclusive<i32> = 100..=150;

crate::id!(
    /// Program 0 is the one that the run starts.
    ProgramId
);
crate::id!(KinematicId);
crate::id!(ChannelId);
crate::id!(BeltId);
crate::id!(
    /// What READ and WRITE talk to: the PHG, an interface, or a DAT file.
    Device
);

impl Device {
    pub const PENDANT: Self = Self(0);
    const NAMES: [&str; 10] = ["PHG", "TTY", "V24_1", "V24_2", "V24_3", "V24_4", "WIN_1", "WIN_2", "WIN_3", "WIN_4"];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().position(|known| known.eq_ignore_ascii_case(name)).map(Self::from_index)
    }

    /// The one at this index of [`super::Setup::files`].
    pub fn file(index: usize) -> Self {
        Self::from_index(Self::NAMES.len() + index)
    }

    pub fn is_pendant(self) -> bool {
        self == Self::PENDANT
    }

    pub(super) fn file_index(self) -> Option<usize> {
        self.index().checked_sub(Self::NAMES.len())
    }

    /// Empty for a file.
    pub(super) fn name(self) -> &'static str {
        Self::NAMES.get(self.index()).unwrap_or(&"")
    }
}

/// Lets natives take an enum as its position among all its values.
macro_rules! passed_by_number {
    ($name:ident: $($value:ident),*) => {
        impl Argument for $name {
            type Raw = i32;

            fn from_raw(raw: i32) -> Self {
                [$(Self::$value),*][raw as usize]
            }
        }
    };
}

/// The coordinates of a POINT, or those of a JC_POINT.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Space {
    World,
    Joints,
}
passed_by_number!(Space: World, Joints);

impl Space {
    pub fn other(self) -> Self {
        if self == Self::World { Self::Joints } else { Self::World }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Interpolation {
    #[default]
    Ptp,
    Linear,
    Circular,
}
passed_by_number!(Interpolation: Ptp, Linear, Circular);

/// The standard variables of 3.1.5. No factor acts on a fixed one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Setting {
    Speed,
    FixedSpeed,
    PtpSpeed,
    FixedPtpSpeed,
    Acceleration,
    FixedAcceleration,
    FixedDeceleration,
    Time,
    FixedTime,
    SpeedFactor,
    AccelerationFactor,
    DecelerationFactor,
}
passed_by_number!(Setting: Speed, FixedSpeed, PtpSpeed, FixedPtpSpeed, Acceleration, FixedAcceleration,
    FixedDeceleration, Time, FixedTime, SpeedFactor, AccelerationFactor, DecelerationFactor);

impl Setting {
    pub fn is_for_one_movement(self) -> bool {
        matches!(self, Self::Time | Self::FixedTime | Self::FixedDeceleration)
    }
}

/// All that is constant about the way to one point.
#[derive(Clone, Copy, Debug)]
pub struct Order {
    pub kinematic: KinematicId,
    pub interpolation: Interpolation,
    /// Of the intermediate point and of the destination.
    pub spaces: [Space; 2],
    pub is_relative: bool,
    /// VIA or APPROX.
    pub passes: bool,
    /// Whether the statement ends with this point.
    pub is_last: bool,
}

impl Order {
    /// As natives take it.
    pub fn code(self) -> i32 {
        let [intermediate, destination] = self.spaces.map(|space| space == Space::Joints);
        let flags = [intermediate, destination, self.is_relative, self.passes, self.is_last];
        let flags = flags.iter().rfold(0, |bits, &flag| bits << 1 | i32::from(flag));
        (self.kinematic.0 as i32) << 8 | (self.interpolation as i32) << 5 | flags
    }
}

impl Argument for Order {
    type Raw = i32;

    fn from_raw(code: i32) -> Self {
        let [intermediate, destination, is_relative, passes, is_last] = std::array::from_fn(|bit| code >> bit & 1 == 1);
        Self {
            kinematic: KinematicId::from_raw(code >> 8),
            interpolation: Interpolation::from_raw(code >> 5 & 3),
            spaces: [intermediate, destination].map(|is_joints| Space::from_raw(is_joints.into())),
            is_relative,
            passes,
            is_last,
        }
    }
}

/// The type of something that is read or written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Binary,
    Integer,
    Real,
    Char,
    Text,
    /// With so many coordinates.
    Point(u8),
}

impl Format {
    const PLAIN: [Self; 5] = [Self::Binary, Self::Integer, Self::Real, Self::Char, Self::Text];

    /// As natives take it.
    pub fn code(self) -> i32 {
        let plain = Self::PLAIN.iter().take_while(|&&plain| plain != self).count() as i32;
        if let Self::Point(count) = self { plain + i32::from(count) } else { plain }
    }
}

impl Argument for Format {
    type Raw = i32;

    fn from_raw(code: i32) -> Self {
        Self::PLAIN.get(code as usize).copied().unwrap_or_else(|| Self::Point(code as u8 - Self::PLAIN.len() as u8))
    }
}
