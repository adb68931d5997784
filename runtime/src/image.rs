//! All that the controller must know of a program besides its code.
//!
//! The compiler fills an [`Image`] and hands it over directly for a JIT run, or stores it in the object file.

use std::path::PathBuf;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::data::{DataTypes, Symbol};
use crate::dialect::Dialect;
use crate::native::TextEncoding;

/// Declares the index of a table as a type of its own, which natives can take and return as an `I32`.
#[macro_export]
macro_rules! id {
    ($(#[$attribute:meta])* $name:ident) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(serde::Serialize, serde::Deserialize, bytemuck::Pod, bytemuck::Zeroable)]
        #[repr(transparent)]
        pub struct $name(pub u32);

        impl $name {
            pub fn from_index(index: usize) -> Self {
                Self(index as u32)
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl $crate::native::Argument for $name {
            type Raw = i32;

            fn from_raw(raw: i32) -> Self {
                Self(raw as u32)
            }
        }

        impl $crate::native::Scalar for $name {
            fn into_raw(self) -> i32 {
                self.0 as i32
            }
        }
    };
}

id!(
    /// A statement of the user's source. Site 0 stands for no place.
    SiteId
);
id!(
    /// A routine of the user's source.
    RoutineId
);
id!(
    /// A function that a task can start in.
    EntryId
);
id!(SignalId);

impl SiteId {
    pub const NONE: Self = Self(0);
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Site {
    /// An index into [`Image::files`].
    pub file: u32,
    pub line: u32,
    pub column: u32,
    pub routine: RoutineId,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct SourceFile {
    pub name: String,
    /// For reports that quote the source. Empty for a file in which no statement lies.
    pub text: std::sync::Arc<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SignalKind {
    Di,
    Do,
    Ai,
    Ao,
    Gi,
    Go,
}

impl SignalKind {
    pub fn is_input(self) -> bool {
        matches!(self, Self::Di | Self::Ai | Self::Gi)
    }

    pub fn is_digital(self) -> bool {
        matches!(self, Self::Di | Self::Do)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SignalDeclaration {
    pub name: String,
    pub kind: SignalKind,
    pub initial: f64,
}

/// A task as it is started.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct TaskPlan {
    pub name: String,
    pub entry: EntryId,
    /// What the entry function receives.
    pub argument: i64,
    /// How many statements it runs before the next task has its turn.
    pub turn: u32,
    /// Whether it interrupts other tasks as soon as it can run, as a synchronous task does.
    pub urgent: bool,
    /// Whether the run may end while it still runs.
    pub background: bool,
    /// Whether an error that it does not handle ends the run at once. The run exits 3 either way.
    pub failure_ends_run: bool,
}

impl TaskPlan {
    pub fn new(name: impl Into<String>, entry: EntryId) -> Self {
        let name = name.into();
        Self { name, entry, argument: 0, turn: 100, urgent: false, background: false, failure_ends_run: true }
    }
}

/// The data of a program when it starts. Offsets count from the header; see [`crate::memory`].
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct DataLayout {
    /// Constants begin here, after the header and the table of natives.
    pub start: u32,
    /// Variables begin here.
    pub variables: u32,
    pub end: u32,
    /// The bytes from `start` on. The rest is zero.
    pub initial: Vec<u8>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Image {
    pub dialect: Dialect,
    /// What reports call the program.
    pub name: String,
    pub encoding: TextEncoding,
    /// The virtual time that one statement takes.
    pub statement_time: Duration,
    /// The tasks that start with the run, in the order of their turns.
    pub tasks: Vec<TaskPlan>,
    /// A [`SignalId`] in the code is an index here.
    pub signals: Vec<SignalDeclaration>,
    pub types: DataTypes,
    /// The folder of the program's own files. Left empty, it is the folder of the first path.
    pub home: PathBuf,
    /// What a front end tells its own part of the runtime; see [`Self::set_dialect_data`].
    dialect_data: Vec<u8>,

    // The compiler's back end fills in the rest.
    pub symbols: Vec<Symbol>,
    pub data: DataLayout,
    /// The natives that the code calls, in the order of their table.
    pub natives: Vec<String>,
    /// The stack that the deepest chain of calls without recursion can take.
    pub frame_bytes: u64,
    pub files: Vec<SourceFile>,
    pub routines: Vec<String>,
    pub sites: Vec<Site>,
    pub cell: Option<SourceFile>,
}

impl Image {
    pub fn new(dialect: Dialect, statement_time: Duration) -> Self {
        Self {
            dialect,
            name: String::new(),
            encoding: TextEncoding::Latin1,
            statement_time,
            tasks: Vec::new(),
            signals: Vec::new(),
            types: DataTypes::default(),
            home: PathBuf::new(),
            dialect_data: Vec::new(),
            symbols: Vec::new(),
            data: DataLayout::default(),
            natives: Vec::new(),
            frame_bytes: 0,
            files: Vec::new(),
            routines: Vec::new(),
            sites: Vec::new(),
            cell: None,
        }
    }

    pub fn set_dialect_data(&mut self, data: &impl Serialize) {
        self.dialect_data = postcard::to_stdvec(data).expect("plain data can be serialised");
    }

    /// Reads what [`Self::set_dialect_data`] stored. It decodes anew at each call.
    pub fn dialect_data<T: DeserializeOwned>(&self) -> T {
        postcard::from_bytes(&self.dialect_data).expect("a front end and its firmware agree on their data")
    }

    /// A site as `file:line:column`.
    pub fn place(&self, site: SiteId) -> Option<String> {
        let site = self.sites.get(site.index()).filter(|_| site != SiteId::NONE)?;
        Some(format!("{}:{}:{}", self.files[site.file as usize].name, site.line, site.column))
    }

    /// The source line in which a site lies.
    pub fn line_of(&self, site: SiteId) -> &str {
        let Some(site) = self.sites.get(site.index()).filter(|site| site.line > 0) else { return "" };
        self.files[site.file as usize].text.lines().nth(site.line as usize - 1).unwrap_or_default()
    }

    pub fn routine_of(&self, site: SiteId) -> &str {
        self.sites.get(site.index()).and_then(|site| self.routines.get(site.routine.index())).map_or("", String::as_str)
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>, postcard::Error> {
        postcard::to_stdvec(&(env!("CARGO_PKG_VERSION"), self))
    }

    /// Fails if the object file and the runtime archive come from different versions of taktc.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (version, rest): (&str, _) = postcard::take_from_bytes(bytes).ok()?;
        postcard::from_bytes(rest).ok().filter(|_| version == env!("CARGO_PKG_VERSION"))
    }
}
