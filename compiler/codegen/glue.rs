//! The few functions that stand between the program's code and the runtime.

use cranelift_codegen::ir::{
    AbiParam, InstBuilder, MemFlagsData, Signature, StackSlotData, StackSlotKind, TrapCode, Value, types,
};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Switch};
use cranelift_module::{DataDescription, FuncId, Linkage, Module};
use taktc_runtime::executable::MAIN_SYMBOL;
use taktc_runtime::memory::Header;

use super::{Error, POINTER, Symbols, signature};
use crate::ir::{Program, Type};

/// Defines a function that was declared. `body` gets its parameters.
fn define(
    module: &mut dyn Module,
    id: FuncId,
    body: impl FnOnce(&mut dyn Module, &mut FunctionBuilder<'_>, &[Value]),
) -> Result<FuncId, Error> {
    let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
    context.func.signature = module.declarations().get_function_decl(id).signature.clone();
    let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let parameters = builder.block_params(entry).to_vec();
    body(module, &mut builder, &parameters);
    builder.seal_all_blocks();
    builder.finalize(module.target_config());
    module.define_function(id, &mut context)?;
    Ok(id)
}

/// Calls a function without a result, with the budget from the header. Gives its `failed` flag.
fn call(module: &mut dyn Module, builder: &mut FunctionBuilder<'_>, callee: FuncId, arguments: &[Value]) -> Value {
    let (callee, context) = (module.declare_func_in_func(callee, builder.func), arguments[0]);
    let budget = builder.ins().load(types::I64, MemFlagsData::trusted(), context, Header::BUDGET as i32);
    let call = builder.ins().call(callee, &[&[context, budget], &arguments[1..]].concat());
    let (budget, failed) = (builder.inst_results(call)[0], builder.inst_results(call).get(1).copied());
    builder.ins().store(MemFlagsData::trusted(), budget, context, Header::BUDGET as i32);
    failed.unwrap_or_else(|| builder.ins().iconst(types::I8, 0))
}

/// The slow path of a `Poll`. It keeps every register, so that a loop spills nothing for it; such a function cannot
/// return a value, and leaves the `failed` flag in the header.
pub(super) fn poll(module: &mut dyn Module, program: &Program, symbols: &Symbols) -> Result<FuncId, Error> {
    define(module, symbols.poll, |module, builder, parameters| {
        let failed = call(module, builder, symbols.function(program.yield_function), parameters);
        builder.ins().store(MemFlagsData::trusted(), failed, parameters[0], Header::FAILED as i32);
        builder.ins().return_(&[]);
    })
}

/// The runtime's `StartFunction`.
pub(super) fn start(module: &mut dyn Module, program: &Program, symbols: &Symbols) -> Result<FuncId, Error> {
    let signature = signature(module.isa().default_call_conv(), [Type::I32, Type::I64], [Type::Bool]);
    let id = module.declare_function(&format!("taktc_start.{}", symbols.poll.as_u32()), Linkage::Local, &signature)?;
    define(module, id, |module, builder, parameters| {
        let blocks: Vec<_> = program.entries.iter().map(|_| builder.create_block()).collect();
        let (mut switch, unknown) = (Switch::new(), builder.create_block());
        blocks.iter().enumerate().for_each(|(index, &block)| switch.set_entry(index as u128, block));
        switch.emit(builder, parameters[1], unknown);
        builder.switch_to_block(unknown);
        builder.ins().trap(TrapCode::unwrap_user(1));
        for (&entry, block) in program.entries.iter().zip(blocks) {
            builder.switch_to_block(block);
            let arguments = &[parameters[0], parameters[2]][..=program.functions[entry].parameters().len()];
            let failed = call(module, builder, symbols.function(entry), arguments);
            builder.ins().return_(&[failed]);
        }
    })
}

/// C's `main`, which hands the runtime the start function and the image of each `Variant`.
pub(super) fn main(module: &mut dyn Module, variants: [(FuncId, Vec<u8>); 2]) -> Result<FuncId, Error> {
    let c_function = |parameters: &[types::Type]| Signature {
        params: parameters.iter().copied().map(AbiParam::new).collect(),
        returns: vec![AbiParam::new(types::I32)],
        call_conv: module.isa().default_call_conv(),
    };
    let (own, runtime) = (c_function(&[types::I32, POINTER]), c_function(&[types::I32, POINTER, POINTER]));
    let id = module.declare_function("main", Linkage::Export, &own)?;
    let runtime = module.declare_function(MAIN_SYMBOL, Linkage::Import, &runtime)?;
    let mut parts = Vec::new();
    for (start, image) in variants {
        let (data, length, mut description) =
            (module.declare_anonymous_data(false, false)?, image.len(), DataDescription::new());
        description.define(image.into());
        module.define_data(data, &description)?;
        parts.push((start, data, length));
    }
    define(module, id, |module, builder, parameters| {
        let mut words = Vec::new();
        for (start, data, length) in parts {
            let (start, data) =
                (module.declare_func_in_func(start, builder.func), module.declare_data_in_func(data, builder.func));
            words.push(builder.ins().func_addr(POINTER, start));
            words.push(builder.ins().symbol_value(POINTER, data));
            words.push(builder.ins().iconst(POINTER, length as i64));
        }
        let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, words.len() as u32 * POINTER.bytes(), 3);
        let slot = builder.create_sized_stack_slot(slot);
        let variants = builder.ins().stack_addr(POINTER, slot, 0);
        for (word, offset) in words.into_iter().zip((0..).step_by(POINTER.bytes() as usize)) {
            builder.ins().store(MemFlagsData::trusted(), word, variants, offset);
        }
        let runtime = module.declare_func_in_func(runtime, builder.func);
        let call = builder.ins().call(runtime, &[parameters[0], parameters[1], variants]);
        let status = builder.inst_results(call)[0];
        builder.ins().return_(&[status]);
    })
}
