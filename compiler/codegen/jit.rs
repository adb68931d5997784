//! Machine code in this process.

use std::sync::Arc;

use cranelift_jit::{JITBuilder, JITModule};
use taktc_runtime::engine::{MachineCode, StartFunction};
use taktc_runtime::image::Image;

use super::{Error, define, isa};
use crate::pipeline::Compiled;

/// A compiled program. Its code stays mapped for the life of the process, and any number of runs may share it.
pub struct Jit {
    start: StartFunction,
    image: Arc<Image>,
}

impl Jit {
    pub fn new(compiled: &Compiled) -> Result<Self, Error> {
        let mut module =
            JITModule::new(JITBuilder::with_isa(isa::host_isa()?, cranelift_module::default_libcall_names()));
        let (start, _) = define(&mut module, compiled, None)?;
        module.finalize_definitions()?;
        // SAFETY: `glue::start` has this signature, and a dropped `JITModule` leaves its code mapped.
        let start = unsafe { std::mem::transmute::<*const u8, StartFunction>(module.get_finalized_function(start)) };
        Ok(Self { start, image: compiled.image.clone() })
    }

    /// An engine for one run.
    pub fn engine(&self) -> MachineCode {
        // SAFETY: the code was generated along with this image, and is never unmapped.
        unsafe { MachineCode::new(self.start, &self.image) }
    }
}
