//! From the IR to machine code. Only this module names Cranelift, and one translation serves the JIT and object files.
//!
//! Every function takes the context (see `taktc_runtime::memory`) first, and returns its result and then its `failed`
//! flag. Natives are called through the table in the context, so generated code refers to nothing outside itself but
//! C's `memmove` and `memset`.

mod glue;
mod isa;
mod jit;
pub mod link;
mod memory;
mod object;
mod operation;
mod translate;

use cranelift_codegen::Context;
use cranelift_codegen::ir::{AbiParam, Signature, types};
use cranelift_codegen::isa::CallConv;
use cranelift_entity::SecondaryMap;
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::{FuncId, Module};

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
    signature(
        CallConv::Tail,
        function.parameter_types(),
        function.result.into_iter().chain(function.fallible.then_some(Type::Bool)),
    )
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

/// Defines the program's code in `module`, and gives its start function. `defined` sees each of its own functions.
fn define(
    module: &mut dyn Module,
    compiled: &Compiled,
    disassemble: bool,
    defined: &mut dyn FnMut(&Function, &Context),
) -> Result<FuncId, Error> {
    let program = &compiled.program;
    let reachable = reachable(program);
    let poll = module.declare_anonymous_function(&signature(CallConv::PreserveAll, [], []))?;
    let mut symbols = Symbols { functions: SecondaryMap::new(), poll };
    for &id in &reachable {
        // Named, so that profilers and debuggers can show it. The last number tells apart the programs of one object.
        let name = program.functions[id].name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let name = format!("{name}.{id}.{}", poll.as_u32());
        let signature = function_signature(&program.functions[id]);
        symbols.functions[id] = Some(module.declare_function(&name, cranelift_module::Linkage::Local, &signature)?);
    }
    let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
    for &id in &reachable {
        translate::function(module, compiled, &symbols, &program.functions[id], &mut context.func, &mut scratch);
        context.set_disasm(disassemble);
        module.define_function(symbols.function(id), &mut context)?;
        defined(&program.functions[id], &context);
        module.clear_context(&mut context);
    }
    glue::poll(module, program, &symbols)?;
    glue::start(module, program, &symbols)
}
