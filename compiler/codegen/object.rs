//! Machine code in an object file, and listings of it.

use cranelift_object::{ObjectBuilder, ObjectModule};
use taktc_runtime::image::Image;

use super::{Error, Target, define, glue};
use crate::pipeline::Compiled;

fn module(target: &Target) -> Result<ObjectModule, Error> {
    Ok(ObjectModule::new(ObjectBuilder::new(
        target.portable_isa()?,
        "program",
        cranelift_module::default_libcall_names(),
    )?))
}

/// An object file with `main`, the code and the image. It needs only the runtime archive and the C library.
/// `timed` is the same program with the probes that `--cycle` needs.
pub fn object(compiled: &Compiled, timed: &Compiled, target: &Target) -> Result<Vec<u8>, Error> {
    let mut module = module(target)?;
    // Only a report quotes the source.
    let mut image = Image::clone(&compiled.image);
    image.files.iter_mut().for_each(|file| file.text = Default::default());
    let plain = (define(&mut module, compiled, None)?.0, image.to_bytes()?);
    let timed = (define(&mut module, timed, None)?.0, timed.image.to_bytes()?);
    glue::main(&mut module, [plain, timed])?;
    Ok(module.finish().emit()?)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listing {
    /// Cranelift's IR, after its own optimisations.
    Clif,
    Assembly,
}

pub fn listing(compiled: &Compiled, target: &Target, kind: Listing) -> Result<String, Error> {
    Ok(define(&mut module(target)?, compiled, Some(kind))?.1)
}
