//! The built-in types as they lie in memory.

use std::mem::offset_of;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::types::Type;

/// Manual 3.4.1.
pub const STRING_BYTES: usize = 128;

pub type Str = crate::native::Text<STRING_BYTES>;

/// As many whole characters of `text` as a string holds.
pub fn string(text: &str) -> Str {
    Str::truncated(&text.as_bytes()[..text.floor_char_boundary(STRING_BYTES)])
}

pub(super) fn text(string: crate::native::Ref<Str>) -> String {
    String::from_utf8_lossy(string.get().as_bytes()).into_owned()
}

crate::id!(
    /// The frame or tool that a value is linked to.
    Father
);

impl Father {
    pub const NONE: Self = Self(0);
    pub const WORLD: Self = Self(1);
    pub const FLANGE: Self = Self(2);
}

crate::id!(
    /// What a `dio`, an `aio` or a `sio` is linked to.
    Link
);

impl Link {
    pub const NONE: Self = Self(0);
    /// The gripper that a tool has unless it names another (manual 9.5.1).
    pub const FIRST_VALVE: Self = Self(1);
}

/// x, y and z in the application's unit of length, then rx, ry and rz in degrees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable, Serialize, Deserialize)]
#[repr(transparent)]
pub struct Trsf(pub [f64; 6]);

/// A SCARA uses the first four.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable, Serialize, Deserialize)]
#[repr(transparent)]
pub struct Joint(pub [f64; 6]);

/// Each is an index into [`Type::words`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable, Serialize, Deserialize)]
#[repr(C)]
pub struct Config {
    pub shoulder: u32,
    pub elbow: u32,
    pub wrist: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Point {
    pub trsf: Trsf,
    pub father: Father,
    pub config: Config,
}

/// A point and a tool begin in the same way, so all three can be read as this.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Frame {
    pub trsf: Trsf,
    pub father: Father,
    unused: u32,
}

impl Frame {
    pub const FATHER: u32 = offset_of!(Self, father) as u32;

    pub fn new(trsf: Trsf, father: Father) -> Self {
        Self { trsf, father, unused: 0 }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Tool {
    pub trsf: Trsf,
    pub father: Father,
    pub gripper: Link,
    pub otime: f64,
    pub ctime: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable, Serialize, Deserialize)]
#[repr(C)]
pub struct Mdesc {
    pub accel: f64,
    pub vel: f64,
    pub decel: f64,
    pub tvel: f64,
    pub rvel: f64,
    pub leave: f64,
    pub reach: f64,
    pub blend: u32,
    pub(super) unused: u32,
}

impl Mdesc {
    /// Manual 10.5.1.
    pub const DEFAULT: Self = Self {
        accel: 100.0,
        vel: 100.0,
        decel: 100.0,
        tvel: 9999.0,
        rvel: 9999.0,
        leave: 50.0,
        reach: 50.0,
        blend: 1,
        unused: 0,
    };
}

/// A field of a built-in structure.
pub struct Member {
    pub name: &'static str,
    pub ty: Type,
    pub offset: u32,
}

const fn numbers(names: [&'static str; 6]) -> [Member; 6] {
    let mut members = [const { Member { name: "", ty: Type::Num, offset: 0 } }; 6];
    let mut index = 0;
    while index < 6 {
        (members[index].name, members[index].offset) = (names[index], 8 * index as u32);
        index += 1;
    }
    members
}

/// The fields that programs can name, in the order of a structure literal.
pub fn members(ty: Type) -> &'static [Member] {
    macro_rules! fields {
        ($owner:ty: $($name:ident $ty:ident),*) => {
            &[$(Member { name: stringify!($name), ty: Type::$ty, offset: offset_of!($owner, $name) as u32 }),*]
        };
    }
    match ty {
        Type::Trsf => &const { numbers(["x", "y", "z", "rx", "ry", "rz"]) },
        Type::Joint => &const { numbers(["j1", "j2", "j3", "j4", "j5", "j6"]) },
        Type::Config => const { fields!(Config: shoulder Shoulder, elbow Elbow, wrist Wrist) },
        Type::Point => const { fields!(Point: trsf Trsf, config Config) },
        Type::Frame => const { fields!(Frame: trsf Trsf) },
        Type::Tool => const { fields!(Tool: trsf Trsf, gripper Dio, otime Num, ctime Num) },
        Type::Mdesc => {
            const { fields!(Mdesc: accel Num, vel Num, decel Num, tvel Num, rvel Num, blend Blend, leave Num, reach Num) }
        }
        _ => &[],
    }
}

pub fn size_of_built_in(ty: Type) -> u32 {
    (match ty {
        Type::Bool => 1,
        Type::Num => 8,
        Type::String => size_of::<Str>(),
        Type::Trsf | Type::Joint => size_of::<Trsf>(),
        Type::Config => size_of::<Config>(),
        Type::Point => size_of::<Point>(),
        Type::Frame => size_of::<Frame>(),
        Type::Tool => size_of::<Tool>(),
        Type::Mdesc => size_of::<Mdesc>(),
        _ => 4,
    }) as u32
}

/// What a point, a frame or a tool is linked to in the end.
pub fn root_of(ty: Type) -> Option<Father> {
    match ty {
        Type::Point | Type::Frame => Some(Father::WORLD),
        Type::Tool => Some(Father::FLANGE),
        _ => None,
    }
}
