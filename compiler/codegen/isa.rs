//! The machines that code is generated for.

use std::str::FromStr;

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use target_lexicon::{Architecture, OperatingSystem, Triple};

use super::Error;

/// What `--target` names.
#[derive(Clone, Debug)]
pub struct Target(Triple);

impl Default for Target {
    fn default() -> Self {
        Self(Triple::host())
    }
}

impl FromStr for Target {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let is_supported = |triple: &Triple| {
            matches!(triple.architecture, Architecture::X86_64 | Architecture::Aarch64(_))
                && triple.pointer_width() == Ok(target_lexicon::PointerWidth::U64)
                && triple.endianness() == Ok(target_lexicon::Endianness::Little)
        };
        let hint =
            "taktc generates code for x86_64 and aarch64; try aarch64-unknown-linux-gnu or x86_64-pc-windows-gnu";
        Triple::from_str(name).ok().filter(is_supported).map(Self).ok_or_else(|| hint.into())
    }
}

impl std::fmt::Display for Target {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl Target {
    pub fn is_host(&self) -> bool {
        self.0 == Triple::host()
    }

    pub(super) fn system(&self) -> OperatingSystem {
        self.0.operating_system
    }

    /// For an executable, which must also run on other machines than the one that built it.
    pub(super) fn portable_isa(&self) -> Result<OwnedTargetIsa, Error> {
        let mut builder = isa::lookup(self.0.clone())?;
        if self.0.architecture == Architecture::X86_64 {
            // Every processor since 2011 has these, and rounding a number is a call without them.
            builder.enable("x86-64-v2")?;
        }
        finish(builder, self.system() != OperatingSystem::Windows, self.system() == OperatingSystem::Windows)
    }
}

/// For the JIT, with all that this processor can do.
pub(super) fn host_isa() -> Result<OwnedTargetIsa, Error> {
    finish(cranelift_native::builder().map_err(|why| Error(why.into()))?, false, cfg!(windows))
}

fn finish(builder: isa::Builder, position_independent: bool, probe_stack: bool) -> Result<OwnedTargetIsa, Error> {
    let mut flags = settings::builder();
    let switch = |on: bool| if on { "true" } else { "false" };
    // `batch` calls Cranelift's optimiser itself, for the functions that are worth it.
    flags.set("opt_level", "none")?;
    flags.set("is_pic", switch(position_independent))?;
    flags.set("enable_verifier", switch(cfg!(debug_assertions)))?;
    // `placement` finds the loops in it.
    flags.set("machine_code_cfg_info", "true")?;
    // Errors are returned, never unwound.
    flags.set("unwind_info", "false")?;
    // Windows commits a stack page by page, in order.
    flags.set("enable_probestack", switch(probe_stack))?;
    flags.set("probestack_strategy", "inline")?;
    Ok(builder.finish(settings::Flags::new(flags))?)
}
