//! The program's data as the user knows it: by name and by type.
//!
//! `--set`, `--state`, the cell's conditions and the debugger reach data through these descriptions.

mod place;
mod value;

use serde::{Deserialize, Serialize};

pub use self::place::{Path, Place, Step};
pub use self::value::Value;

/// The most data that a program may have.
pub const MAX_DATA_BYTES: u64 = 1 << 30;
/// How deep statements, expressions, values and types may nest.
pub const MAX_NESTING: usize = 200;

crate::id!(DataTypeId);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Field {
    pub name: String,
    pub offset: u32,
    pub ty: DataTypeId,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Shape {
    /// One byte, 0 or 1.
    Bool,
    I32,
    F32,
    F64,
    /// A [`crate::native::Text`] whose capacity is the type's size less four.
    Text,
    Record(Vec<Field>),
    /// Several dimensions are arrays of arrays.
    Array {
        element: DataTypeId,
        first_index: i32,
        length: u32,
    },
    /// An array in the heap, indexed from 0. It begins with the elements' address (8 bytes) and their count (4).
    List {
        element: DataTypeId,
    },
    /// Has no value that a user could read or write.
    Opaque,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DataType {
    /// As the dialect spells it.
    pub name: String,
    /// In bytes, and also the distance between the elements of an array.
    pub size: u32,
    pub shape: Shape,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct DataTypes(Vec<DataType>);

impl DataTypes {
    pub fn add(&mut self, name: impl Into<String>, size: u32, shape: Shape) -> DataTypeId {
        self.0.push(DataType { name: name.into(), size, shape });
        DataTypeId::from_index(self.0.len() - 1)
    }
}

impl std::ops::Index<DataTypeId> for DataTypes {
    type Output = DataType;

    fn index(&self, id: DataTypeId) -> &DataType {
        &self.0[id.index()]
    }
}

/// A named global of the program.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Symbol {
    pub name: String,
    /// What tells it from others of its name, from the outside in: a task, a module or a library.
    /// Users write `module:name`.
    pub scopes: Vec<String>,
    pub ty: DataTypeId,
    /// From the start of the program's memory.
    pub offset: u32,
    pub storage: Storage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Storage {
    Constant,
    Variable,
    /// Kept by `--state`.
    Persistent,
}

impl Symbol {
    pub fn full_name(&self) -> String {
        self.scopes.iter().chain([&self.name]).map(String::as_str).collect::<Vec<_>>().join(":")
    }
}

/// The candidate that `name` is most likely a slip for, ignoring letter case.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let allowed = (name.chars().count() / 3).clamp(1, 3);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed)
        .map(|candidate| (strsim::damerau_levenshtein(&name, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// Whether two names differ in letter case at most.
pub fn same_name(a: &str, b: &str) -> bool {
    a.chars().flat_map(char::to_lowercase).eq(b.chars().flat_map(char::to_lowercase))
}
