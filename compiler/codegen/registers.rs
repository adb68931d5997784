//! Eases the work of Cranelift's register allocator. All of it must come after the optimiser, which would undo it.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Block, Function, Inst, InstBuilder, Opcode, Value};
use rustc_hash::FxHashMap;

pub(super) fn ease(function: &mut Function) {
    for block in function.layout.blocks().collect::<Vec<_>>() {
        delay_loads(function, block);
        copy_arguments(function, block);
    }
    copy_parameters(function);
}

/// The optimiser leaves loads where they are, and computes as late as it can. So all the terms of a long sum would be
/// loaded first. This moves each load down to its first use, or to the next write to memory.
fn delay_loads(function: &mut Function, block: Block) {
    let mut delayed: FxHashMap<Value, (usize, Inst)> = FxHashMap::default();
    for (position, instruction) in function.layout.block_insts(block).collect::<Vec<_>>().into_iter().enumerate() {
        let opcode = function.dfg.insts[instruction].opcode();
        let mut due: Vec<(usize, Inst)> = if opcode.can_store() || opcode.is_call() || opcode.is_terminator() {
            delayed.drain().map(|(_, load)| load).collect()
        } else {
            function.dfg.inst_values(instruction).filter_map(|value| delayed.remove(&value)).collect()
        };
        due.sort_unstable();
        due.into_iter().for_each(|(_, load)| function.layout.insert_inst(load, instruction));
        if opcode == Opcode::Load {
            function.layout.remove_inst(instruction);
            delayed.insert(function.dfg.first_result(instruction), (position, instruction));
        }
    }
}

/// An argument must be in a certain register. The allocator meets several such wishes by cutting the value's life into
/// crumbs, with a move before each use, in every turn of a loop. A copy takes the wish on itself.
fn copy_arguments(function: &mut Function, block: Block) {
    let mut cursor = FuncCursor::new(function).at_top(block);
    while let Some(instruction) = cursor.next_inst() {
        if !cursor.func.dfg.insts[instruction].opcode().is_call() {
            continue;
        }
        for index in 0..cursor.func.dfg.inst_args(instruction).len() {
            let argument = cursor.func.dfg.inst_args(instruction)[index];
            let definition = cursor.func.dfg.value_def(argument).inst();
            if definition.and_then(|it| cursor.func.layout.inst_block(it)) != Some(block) {
                cursor.func.dfg.inst_args_mut(instruction)[index] = cursor.ins().bor(argument, argument);
            }
        }
    }
}

/// A parameter arrives in a certain register, with the same effect.
fn copy_parameters(function: &mut Function) {
    let entry = function.layout.entry_block().expect("a function has a body");
    let mut cursor = FuncCursor::new(function).at_first_insertion_point(entry);
    for old in cursor.func.dfg.block_params(entry).to_vec() {
        let ty = cursor.func.dfg.value_type(old);
        let new = cursor.func.dfg.replace_block_param(old, ty);
        cursor.ins().with_result(old).bor(new, new);
    }
}
