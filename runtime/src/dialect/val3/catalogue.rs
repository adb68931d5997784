//! What the compiler tells the controller about an application: its types, libraries and data.

use std::collections::BTreeMap;
use std::time::Duration;

use bytemuck::bytes_of;
use serde::{Deserialize, Serialize};

use super::disk::{self, Data, Key, Value};
use super::types::{Shape, Type};
use super::values::{self, Father, Frame, Link, Mdesc, Point, Tool, Trsf};
use super::{Header, SocketSetup};
use crate::image::EntryId;

/// The priority of the tasks that run `start` and `stop` (manual 5.2).
pub const APPLICATION_PRIORITY: u32 = 10;
/// The virtual time that a line takes.
pub const LINE_TIME: Duration = Duration::from_micros(1);

crate::id!(
    /// A project whose programs are compiled in.
    ModuleId
);
crate::id!(AliasId);

impl ModuleId {
    pub const APPLICATION: Self = Self(0);
}

#[derive(Default, Serialize, Deserialize)]
pub struct Catalogue {
    pub records: Vec<Record>,
    pub modules: Vec<Module>,
    pub aliases: Vec<Alias>,
    /// The module of each routine.
    pub routines: Vec<ModuleId>,
    /// The symbols of `world` and `flange`.
    pub roots: [u32; 2],
    pub stop: Option<EntryId>,
    pub callbacks: Vec<Callback>,
    /// The folder of the home that `Disk://` stands for.
    pub disk: String,
    /// Whether the home holds all of the user's files, of which only the modules' folders are the application's.
    pub is_home_shared: bool,
    /// The libraries that `libLoad` may name but that have errors.
    pub faulty: Vec<Location>,
    pub sockets: BTreeMap<String, SocketSetup>,
    pub arm: ArmHints,
    pub watchdog_s: Option<f64>,
    /// How far a collection, or one dimension of an array, may grow.
    pub most_elements: u32,
    pub uses_gripper: bool,
    pub reads_events: bool,
}

/// In the order in which one click brings them.
pub const MOUSE_EVENTS: [&str; 3] = ["mousedown", "mouseup", "click"];

/// An event on a user page that starts a program as a task.
#[derive(Clone, Serialize, Deserialize)]
pub struct Trigger {
    pub page: String,
    pub id: String,
    /// An index into [`MOUSE_EVENTS`].
    pub event: i32,
    pub program: String,
    pub priority: u32,
}

#[derive(Serialize, Deserialize)]
pub struct Callback {
    pub trigger: Trigger,
    pub owner: ModuleId,
    pub entry: EntryId,
}

/// What the application says about the robot that it was written for.
#[derive(Default, Serialize, Deserialize)]
pub struct ArmHints {
    /// Whether any instruction needs an arm.
    pub is_needed: bool,
    /// As the controller's configuration names it.
    pub model: Option<String>,
    pub is_scara: bool,
    pub reads_move_ids: bool,
    /// The symbol of a tool that moves name.
    pub tool: Option<u32>,
    /// Some of the targets that are written out in the code.
    pub literal_targets: Vec<LiteralTarget>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LiteralTarget {
    /// The symbol of the point that it is measured from, if not from the world.
    pub base: Option<u32>,
    pub trsf: Trsf,
}

/// Where a project lies in the home.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Location {
    /// With `/` between its parts, and empty for the home itself.
    pub folder: String,
    /// Of the project file, without its extension.
    pub name: String,
}

#[derive(Serialize, Deserialize)]
pub struct Module {
    pub location: Location,
    pub project: disk::Project,
    pub fingerprint: u64,
    /// Each with the index of its symbol.
    pub globals: Vec<(Variable, u32)>,
    pub public_programs: Vec<String>,
    /// The user pages in its `interface` folder.
    pub pages: Vec<String>,
    pub types: Vec<(String, Type)>,
    /// Whether the application, or an alias that never changes, needs it for the whole run.
    pub is_resident: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Alias {
    pub name: String,
    pub owner: ModuleId,
    pub interface: ModuleId,
    pub autoload: bool,
    /// Whether a program is called through it.
    pub is_called: bool,
}

/// A user type.
#[derive(Serialize, Deserialize)]
pub struct Record {
    pub size: u32,
    /// Each with its offset.
    pub fields: Vec<(Variable, u32)>,
    /// Whether a field, at any depth, keeps its elements in the heap.
    pub owns_memory: bool,
    /// Whether a field, at any depth, is a frame or a tool.
    pub has_fathers: bool,
}

/// A global, or a field of a user type.
#[derive(Serialize, Deserialize)]
pub struct Variable {
    pub saved: Data,
    pub ty: Type,
    pub form: Form,
    /// Whether the program sets it as a signal.
    pub is_output: bool,
}

/// How a container lies in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Form {
    /// Its size never changes, and its elements lie in place.
    #[default]
    Inline,
    /// A [`Header`] lies in place, and the elements in the heap.
    Listed,
    /// Listed, with room for the most elements, so that growing does not move one that a reference leads to.
    Reserved,
}

impl Catalogue {
    pub fn record(&self, ty: Type) -> Option<&Record> {
        if let Type::Record(id) = ty { self.records.get(id.0 as usize) } else { None }
    }

    pub fn size_of(&self, ty: Type) -> u32 {
        self.record(ty).map_or_else(|| values::size_of_built_in(ty), |record| record.size)
    }

    pub fn size_of_container(&self, ty: Type, shape: Shape, form: Form) -> u32 {
        if form == Form::Inline { self.size_of(ty) * shape.count() as u32 } else { size_of::<Header>() as u32 }
    }

    pub fn owns_memory(&self, ty: Type) -> bool {
        self.record(ty).is_some_and(|record| record.owns_memory)
    }

    /// Whether other values can be linked to a value of this type, or to a part of it.
    pub fn has_fathers(&self, ty: Type) -> bool {
        matches!(ty, Type::Frame | Type::Tool) || self.record(ty).is_some_and(|record| record.has_fathers)
    }

    /// The bytes of a new value, if they are the same in every run and few.
    pub fn default_bytes(&self, ty: Type) -> Option<Vec<u8>> {
        const MOST_BYTES: u32 = 4096;
        let size = Some(self.size_of(ty)).filter(|&size| size <= MOST_BYTES && !self.owns_memory(ty))?;
        let mut bytes = match ty {
            Type::Mdesc => bytes_of(&Mdesc::DEFAULT).to_vec(),
            Type::Tool => bytes_of(&Tool { gripper: Link::FIRST_VALVE, ..Tool::default() }).to_vec(),
            _ => vec![0; size as usize],
        };
        for (field, offset) in self.record(ty).iter().flat_map(|record| &record.fields) {
            let elements = self.default_bytes(field.ty)?.repeat(field.saved.shape.count() as usize);
            bytes[*offset as usize..][..elements.len()].copy_from_slice(&elements);
            for (key, value) in &field.saved.values {
                let (Key::Index(index), Some(value)) = (key, unlinked_bytes(value)) else { return None };
                bytes[*offset as usize + *index as usize * value.len()..][..value.len()].copy_from_slice(&value);
            }
        }
        Some(bytes)
    }
}

/// A saved value without its father, or `None` if it is a record or names a signal.
pub(super) fn unlinked_bytes(value: &Value) -> Option<smallvec::SmallVec<[u8; 256]>> {
    Some(match *value {
        Value::Bool(truth) => [u8::from(truth)][..].into(),
        Value::Num(ref number) => bytes_of(number).into(),
        Value::Text(ref text) => bytes_of(&values::string(text)).into(),
        Value::Trsf(ref trsf) => bytes_of(trsf).into(),
        Value::Joint(ref joint) => bytes_of(joint).into(),
        Value::Config(ref config) => bytes_of(config).into(),
        Value::Mdesc(ref mdesc) => bytes_of(mdesc).into(),
        Value::Frame { trsf, .. } => bytes_of(&Frame::new(trsf, Father::NONE)).into(),
        Value::Point { trsf, config, .. } => bytes_of(&Point { trsf, config, father: Father::NONE }).into(),
        Value::Link(_) | Value::Tool { .. } | Value::Record(_) => return None,
    })
}
