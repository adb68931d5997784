//! The types and containers of VAL 3 (manual 2.3), shared by the compiler and the controller.

use serde::{Deserialize, Serialize};

/// The most elements that a collection, or one dimension of an array, can grow to (manual 2.5.4).
pub const MOST_ELEMENTS: u32 = 9999;

/// A user type, by its place in [`Catalogue::records`](super::catalogue::Catalogue).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct RecordId(pub u32);

/// The six-axis and the SCARA form of a type, such as `jointRx` and `jointRs`, are one type here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Type {
    Bool,
    Num,
    String,
    Dio,
    Aio,
    Sio,
    Screen,
    Trsf,
    Frame,
    Tool,
    Point,
    Joint,
    Config,
    Mdesc,
    Shoulder,
    Elbow,
    Wrist,
    Blend,
    Record(RecordId),
}

/// The types that data can have come first, then those that only fields have.
const BUILT_IN: [(&str, Type); 18] = [
    ("bool", Type::Bool),
    ("num", Type::Num),
    ("string", Type::String),
    ("dio", Type::Dio),
    ("aio", Type::Aio),
    ("sio", Type::Sio),
    ("screen", Type::Screen),
    ("trsf", Type::Trsf),
    ("frame", Type::Frame),
    ("tool", Type::Tool),
    ("point", Type::Point),
    ("joint", Type::Joint),
    ("config", Type::Config),
    ("mdesc", Type::Mdesc),
    ("shoulder", Type::Shoulder),
    ("elbow", Type::Elbow),
    ("wrist", Type::Wrist),
    ("blend", Type::Blend),
];

impl Type {
    /// The types whose values are words.
    pub const WORDS: [Self; 4] = [Self::Shoulder, Self::Elbow, Self::Wrist, Self::Blend];

    /// The built-in type that a declaration names.
    pub fn named(name: &str) -> Option<Self> {
        let generic = ["Rx", "Rs", "Vrb"].iter().find_map(|arm| name.strip_suffix(arm));
        let name = generic.filter(|name| matches!(*name, "point" | "joint" | "config")).unwrap_or(name);
        BUILT_IN.iter().find(|(known, ty)| *known == name && ty.words().is_empty()).map(|&(_, ty)| ty)
    }

    /// The name of a built-in type.
    pub fn name(self) -> Option<&'static str> {
        BUILT_IN.iter().find(|(_, ty)| *ty == self).map(|&(name, _)| name)
    }

    /// The values of a configuration or blend field, in the order of their numbers.
    pub fn words(self) -> &'static [&'static str] {
        match self {
            Self::Shoulder => &["ssame", "sfree", "lefty", "righty"],
            Self::Elbow => &["esame", "efree", "epositive", "enegative"],
            Self::Wrist => &["wsame", "wfree", "wpositive", "wnegative"],
            Self::Blend => &["off", "joint", "Cartesian"],
            _ => &[],
        }
    }

    pub(super) fn number(self) -> u32 {
        match self {
            Self::Record(record) => BUILT_IN.len() as u32 + record.0,
            _ => BUILT_IN.iter().take_while(|(_, ty)| *ty != self).count() as u32,
        }
    }

    /// The number by which compiled code names a container of this type; rank 0 is a collection.
    pub fn container_number(self, rank: usize) -> i32 {
        (4 * self.number() as usize + rank) as i32
    }

    pub(super) fn from_number(number: u32) -> Self {
        BUILT_IN
            .get(number as usize)
            .map_or_else(|| Self::Record(RecordId(number - BUILT_IN.len() as u32)), |&(_, ty)| ty)
    }
}

/// The container of a variable. A single element is an array of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Shape {
    /// The lengths beyond the rank are 1.
    Array {
        rank: u8,
        lengths: [u32; 3],
    },
    Collection,
}

impl Shape {
    pub const SINGLE: Self = Self::Array { rank: 1, lengths: [1; 3] };

    /// An array of one to three dimensions, none of them empty.
    pub fn array(given: &[u32]) -> Option<Self> {
        let mut lengths = [1; 3];
        lengths.get_mut(..given.len())?.copy_from_slice(given);
        (!given.is_empty() && !given.contains(&0)).then_some(Self::Array { rank: given.len() as u8, lengths })
    }

    pub fn lengths(&self) -> &[u32] {
        match self {
            Self::Array { rank, lengths } => &lengths[..usize::from(*rank)],
            Self::Collection => &[],
        }
    }

    /// The number of dimensions; 0 for a collection.
    pub fn rank(self) -> usize {
        self.lengths().len()
    }

    /// The number of elements in an array.
    pub fn count(self) -> u64 {
        self.lengths().iter().fold(1, |count: u64, &length| count.saturating_mul(length.into()))
    }

    /// The position of the element whose indexes are written as `2,1`.
    pub fn index_written(self, text: &str) -> Option<u32> {
        let mut indexes = text.split(',').map(|index| index.trim().parse::<u32>().ok());
        let position = self.lengths().iter().try_fold(0_u32, |position, &length| {
            position.checked_mul(length)?.checked_add(indexes.next()?.filter(|&index| index < length)?)
        });
        position.filter(|_| indexes.next().is_none())
    }

    /// The indexes of the element at `position`, written as `2,1`.
    pub fn written(self, mut position: u32) -> String {
        let mut indexes = self.lengths().to_vec();
        for index in indexes.iter_mut().rev() {
            (position, *index) = (position / *index, position % *index);
        }
        indexes.iter().map(u32::to_string).collect::<Vec<_>>().join(",")
    }
}
