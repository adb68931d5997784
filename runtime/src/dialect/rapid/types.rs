//! RAPID's basic data as natives see it. stdlib/rapid/README.md has the rules of the layout.

use bytemuck::{Pod, Zeroable};

use super::error;
use crate::controller::{Controller, Fault};
use crate::data::DataTypeId;
use crate::image::SignalId;
use crate::native::{Address, Text};

pub const LONGEST_STRING: usize = 80;
/// A time from which on a wait has no limit.
pub const WAIT_MAX: f32 = 8_388_608.0;

pub type Str = Text<LONGEST_STRING>;

/// A string of these bytes, or `ERR_STRTOOLNG`.
pub fn string(bytes: &[u8]) -> Result<Str, Fault> {
    Str::new(bytes).ok_or_else(|| too_long(bytes.len()))
}

pub fn too_long(length: usize) -> Fault {
    error::ERR_STRTOOLNG.fault(format!("the string would have {length} characters, and the limit is {LONGEST_STRING}"))
}

/// Data of one of the `signalxx` types. A variable that the program declares stands for no signal until `AliasIO`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Signal(u32);

impl Signal {
    pub const NONE: Self = Self(0);

    pub fn id(self) -> Result<SignalId, Fault> {
        self.0.checked_sub(1).map(SignalId).ok_or_else(|| {
            let help = "connect it with `AliasIO`, or remove its declaration if it is a signal of the controller";
            error::ERR_NO_ALIASIO_DEF.fault("the signal variable stands for no signal").help(help)
        })
    }
}

impl From<SignalId> for Signal {
    fn from(id: SignalId) -> Self {
        Self(id.0 + 1)
    }
}

/// The argument of an `anytype` parameter.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Any {
    pub address: Address,
    /// Of the data, or of an element if it is an array. An alias has its own name and the shape of its base.
    pub ty: DataTypeId,
    /// Zero from the first dimension that it lacks.
    pub dimensions: [u32; 3],
}

impl Any {
    pub fn is_array(&self) -> bool {
        self.dimensions[0] != 0
    }

    /// How many elements it has; 1 if it is no array.
    pub fn count(&self) -> usize {
        self.dimensions.iter().map(|&length| length.max(1) as usize).product()
    }

    pub fn size(&self, controller: &Controller) -> usize {
        self.count() * controller.image.types[self.ty].size as usize
    }
}
