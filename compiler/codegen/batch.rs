//! Compiles a program's functions, on several cores if there are enough of them.

use std::sync::atomic::{AtomicUsize, Ordering};

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::{ModuleReloc, ModuleRelocTarget};
use target_lexicon::Architecture;

use super::{Error, Listing, Symbols, loops, placement, registers, translate};
use crate::ir::FunctionId;
use crate::pipeline::Compiled;

/// Less work than this, in instructions of the IR, is done before another thread has started.
const WORK_FOR_A_THREAD: usize = 150;

pub(super) struct Code {
    pub function: FunctionId,
    pub bytes: Vec<u8>,
    pub relocations: Vec<ModuleReloc>,
    /// Empty unless it was asked for.
    pub listing: String,
}

pub(super) struct Batch<'a> {
    pub isa: &'a dyn TargetIsa,
    pub compiled: &'a Compiled,
    pub symbols: &'a Symbols,
    pub listing: Option<Listing>,
}

impl Batch<'_> {
    /// The result is in the order of the functions' ids, whichever thread made it.
    pub fn compile(&self, functions: &[FunctionId]) -> Result<Vec<Code>, Error> {
        let size = |id: FunctionId| self.compiled.program.functions[id].instructions().count();
        let mut queue: Vec<(usize, FunctionId)> = functions.iter().map(|&id| (size(id), id)).collect();
        queue.sort_unstable_by(|a, b| b.cmp(a));
        let next = AtomicUsize::new(0);
        let work = || -> Result<Vec<Code>, Error> {
            let (mut context, mut scratch) = (Context::new(), FunctionBuilderContext::new());
            let taken = std::iter::from_fn(|| queue.get(next.fetch_add(1, Ordering::Relaxed)));
            taken.map(|&(_, id)| self.function(id, &mut context, &mut scratch)).collect()
        };
        let wanted = (queue.iter().skip(1).map(|(size, _)| size).sum::<usize>() / WORK_FOR_A_THREAD).min(queue.len());
        let helpers =
            if wanted == 0 { 0 } else { wanted.min(std::thread::available_parallelism().map_or(1, usize::from) - 1) };
        std::thread::scope(|scope| {
            let helpers: Vec<_> =
                (0..helpers).filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, work).ok()).collect();
            let mut all = work()?;
            for helper in helpers {
                all.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
            }
            all.sort_by_key(|code| code.function);
            Ok(all)
        })
    }

    fn function(
        &self,
        id: FunctionId,
        context: &mut Context,
        scratch: &mut FunctionBuilderContext,
    ) -> Result<Code, Error> {
        context.clear();
        let function = &self.compiled.program.functions[id];
        translate::function(self, function, &mut context.func, scratch);
        if function.is_hot {
            context.optimize(self.isa, &mut ControlPlane::default())?;
            context.egraph_pass(self.isa, &mut ControlPlane::default())?;
            loops::mend(context);
            registers::ease(context);
        }
        context.set_disasm(self.listing == Some(Listing::Assembly));
        context.compile(self.isa, &mut ControlPlane::default()).map_err(|error| error.inner)?;
        let code = context.compiled_code().expect("it has just been compiled");
        let is_placed = function.is_hot && self.isa.triple().architecture == Architecture::X86_64;
        let padding = if is_placed { placement::padding(code) } else { Vec::new() };
        let relocate = |relocation| {
            let mut relocation = ModuleReloc::from_mach_reloc(relocation, &context.func, self.symbols.function(id));
            relocation.offset += padding.len() as u32;
            if let ModuleRelocTarget::FunctionOffset(_, offset) = &mut relocation.name {
                *offset += padding.len() as u32;
            }
            relocation
        };
        Ok(Code {
            function: id,
            bytes: [&padding, code.code_buffer()].concat(),
            relocations: code.buffer.relocs().iter().map(relocate).collect(),
            listing: self
                .listing
                .map(|_| code.vcode.clone().unwrap_or_else(|| context.func.to_string()))
                .unwrap_or_default(),
        })
    }
}
