//! From the IR to machine code. Only this module names Cranelift, and one translation serves the JIT and object files.
//!
//! Every function takes the context (see `taktc_runtime::memory`) and the budget first, and returns the budget, its
//! result and its `failed` flag. Natives are called through the table in the context, so generated code refers to
//! nothing outside itself but C's `memmove` and `memset`.

mod batch;
mod calls;
mod glue;
mod isa;
mod jit;
pub mod link;
mod loops;
mod memory;
mod object;
mod operation;
mod placement;
mod registers;
mod translate;

use cranelift_codegen::ir::{AbiParam, Signature, types};
use cranelift_codegen::isa::CallConv;
use cranelift_entity::SecondaryMap;
use cranelift_module::{FuncId, Module};

use self::batch::Batch;
pub use self::isa::Target;
pub use self::jit::Jit;
pub use self::object::{Listing, listing, object};
use crate::ir::{Callee, Function, FunctionId, Op, Program, Type};
use crate::pipeline::Compiled;

/// Why Cranelift refused a program or a target.
#[derive(Debug)]
pub struct Error(String);

impl<E: std::error::Error> From<E> for Error {
    fn from(error: E) -> Self {
        Self(if cfg!(debug_assertions) { format!("{error:?}") } else { error.to_string() })
    }
}

impl From<Error> for taktc_runtime::launch::Refusal {
    fn from(Error(why): Error) -> Self {
        Self::usage(format!("cannot generate code: {why}"))
    }
}

/// All supported targets have 64-bit pointers.
const POINTER: types::Type = types::I64;

/// A cache line, so that a function's speed does not depend on the size of those before it.
const FUNCTION_ALIGNMENT: u64 = 64;

fn machine_type(ty: Type) -> types::Type {
    match ty {
        Type::Bool | Type::Byte => types::I8,
        Type::I32 => types::I32,
        Type::I64 | Type::Ptr => types::I64,
        Type::F32 => types::F32,
        Type::F64 => types::F64,
    }
}

fn signature(
    convention: CallConv,
    parameters: impl IntoIterator<Item = Type>,
    results: impl IntoIterator<Item = Type>,
) -> Signature {
    // C expects a byte to be extended to the width of its register.
    let extend = convention != CallConv::Tail;
    let parameter = |ty: Type| match AbiParam::new(machine_type(ty)) {
        byte if extend && ty.size() == 1 => byte.uext(),
        wide => wide,
    };
    let params = std::iter::once(Type::Ptr).chain(parameters).map(parameter).collect();
    Signature { params, returns: results.into_iter().map(parameter).collect(), call_conv: convention }
}

fn function_signature(function: &Function) -> Signature {
    let results = [Type::I64].into_iter().chain(function.result).chain(function.fallible.then_some(Type::Bool));
    signature(CallConv::Tail, [Type::I64].into_iter().chain(function.parameter_types()), results)
}

fn poll_signature() -> Signature {
    signature(CallConv::PreserveAll, [], [])
}

/// The module's names for what generated code calls.
struct Symbols {
    functions: SecondaryMap<FunctionId, Option<FuncId>>,
    /// See [`glue::poll`].
    poll: FuncId,
}

impl Symbols {
    fn function(&self, id: FunctionId) -> FuncId {
        self.functions[id].expect("every function that is called is reachable")
    }
}

/// The functions that a task can get to.
fn reachable(program: &Program) -> Vec<FunctionId> {
    let mut seen: SecondaryMap<FunctionId, bool> = SecondaryMap::new();
    let mut pending: Vec<FunctionId> = program.entries.iter().copied().chain([program.yield_function]).collect();
    let mut found = Vec::new();
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut seen[id], true) {
            found.push(id);
            pending.extend(program.functions[id].instructions().filter_map(|instruction| match instruction.op {
                Op::Call(Callee::Function(callee), _) => Some(callee),
                _ => None,
            }));
        }
    }
    found.sort();
    found
}

/// Defines the program's code in `module`, and gives its start function and the listing that is asked for.
fn define(module: &mut dyn Module, compiled: &Compiled, listing: Option<Listing>) -> Result<(FuncId, String), Error> {
    let program = &compiled.program;
    let reachable = reachable(program);
    let poll = module.declare_anonymous_function(&poll_signature())?;
    let mut symbols = Symbols { functions: SecondaryMap::new(), poll };
    for &id in &reachable {
        // Named, so that profilers and debuggers can show it. The last number tells apart the programs of one object.
        let name = program.functions[id].name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let name = format!("{name}.{id}.{}", poll.as_u32());
        let signature = function_signature(&program.functions[id]);
        symbols.functions[id] = Some(module.declare_function(&name, cranelift_module::Linkage::Local, &signature)?);
    }
    let mut text = String::new();
    for code in (Batch { isa: module.isa(), compiled, symbols: &symbols, listing }).compile(&reachable)? {
        module.define_function_bytes(
            symbols.function(code.function),
            FUNCTION_ALIGNMENT,
            &code.bytes,
            &code.relocations,
        )?;
        text.extend(listing.map(|_| format!("; {}\n{}\n", program.functions[code.function].name, code.listing)));
    }
    glue::poll(module, program, &symbols)?;
    Ok((glue::start(module, program, &symbols)?, text))
}
