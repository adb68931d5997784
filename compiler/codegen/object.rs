//! Machine code in an object file, and listings of it.

use std::fmt::Write;

use cranelift_object::{ObjectBuilder, ObjectModule};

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
pub fn object(compiled: &Compiled, target: &Target) -> Result<Vec<u8>, Error> {
    let mut module = module(target)?;
    let start = define(&mut module, compiled, false, &mut |_, _| {})?;
    glue::main(&mut module, start, compiled.image.to_bytes()?)?;
    Ok(module.finish().emit()?)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listing {
    /// Cranelift's IR, after its own optimisations.
    Clif,
    Assembly,
}

pub fn listing(compiled: &Compiled, target: &Target, kind: Listing) -> Result<String, Error> {
    let mut text = String::new();
    define(&mut module(target)?, compiled, kind == Listing::Assembly, &mut |function, context| {
        let assembly = context.compiled_code().and_then(|code| code.vcode.clone());
        let _ = writeln!(text, "; {}\n{}", function.name, assembly.unwrap_or_else(|| context.func.to_string()));
    })?;
    Ok(text)
}
