//! The files of a VAL 3 application: the project (`.pjx`) and its data (`.dtx`), in the old and the new schema.
//!
//! The compiler reads them to check a program, and the controller reads and writes them for `libLoad` and `libSave`.

mod data;
mod old_data;
pub mod path;
mod project;
mod write;
pub mod xml;

use serde::{Deserialize, Serialize};

pub use self::data::{read_data, read_size};
pub use self::project::{Entry, Project, read_project};
pub(super) use self::write::{write_data, write_project};
use super::types::{Shape, Type};
use super::values::{Config, Joint, Mdesc, Trsf};

/// A global variable, or a field of a user type, as it is saved.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Data {
    pub name: String,
    pub public: bool,
    /// As the file spells it, such as `pointRx` or the name of a user type.
    pub type_name: String,
    pub shape: Shape,
    /// An element of an array that is not listed has its type's default.
    pub values: Vec<(Key, Value)>,
    /// The byte offset of the declaration in its file.
    #[serde(skip)]
    pub offset: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Key {
    /// Counted through all dimensions, the last one fastest.
    Index(u32),
    Text(String),
}

/// A `father` is written as in code, such as `fTable[0]`, and is empty where the file gives none.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Value {
    Bool(bool),
    Num(f64),
    Text(String),
    /// The physical address of a `dio`, an `aio` or a `sio`.
    Link(String),
    Trsf(Trsf),
    Joint(Joint),
    Config(Config),
    Mdesc(Mdesc),
    Frame {
        trsf: Trsf,
        father: String,
    },
    Point {
        trsf: Trsf,
        config: Config,
        father: String,
    },
    Tool {
        trsf: Trsf,
        father: String,
        gripper: String,
        open_s: f64,
        close_s: f64,
    },
    Record(Vec<Data>),
}

impl Data {
    /// Without its values.
    pub(super) fn declaration(&self) -> Self {
        Self { name: self.name.clone(), type_name: self.type_name.clone(), values: Vec::new(), ..*self }
    }

    /// Whether its values fit a variable like `other`. Two projects may have different names for one user type.
    pub fn is_like(&self, other: &Self) -> bool {
        Type::named(&self.type_name) == Type::named(&other.type_name) && self.shape.rank() == other.shape.rank()
    }
}

impl Value {
    pub fn father(&self) -> Option<&str> {
        match self {
            Self::Frame { father, .. } | Self::Point { father, .. } | Self::Tool { father, .. } => {
                Some(father.as_str()).filter(|father| !father.is_empty())
            }
            _ => None,
        }
    }
}

/// Identifies the programs of a library whatever its name, so that a copy that `libSave` made finds its compiled code.
pub fn fingerprint<'a>(program_files: impl IntoIterator<Item = &'a str>) -> u64 {
    let fnv = |text: &str| {
        text.bytes()
            .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
    };
    program_files.into_iter().map(fnv).fold(0, u64::wrapping_add)
}
