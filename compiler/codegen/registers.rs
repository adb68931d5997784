//! Eases the work of Cranelift's register allocator. All of it must come after the optimiser, which would undo it.

use cranelift_codegen::Context;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Block, Function, Inst, InstBuilder, Opcode, Value, ValueDef};
use cranelift_codegen::loop_analysis::Loop;
use rustc_hash::{FxHashMap, FxHashSet};

use super::POINTER;

/// The loops of `context` must have been found.
pub(super) fn ease(context: &mut Context) {
    copy_invariants(context);
    let function = &mut context.func;
    for block in function.layout.blocks().collect::<Vec<_>>() {
        delay_loads(function, block);
        copy_arguments(function, block);
    }
    copy_context(function);
}

/// Gives each innermost loop its own copies of what it only reads. The allocator weighs a value's uses against the length
/// of its life, and would take the register from one that lives through the whole function.
fn copy_invariants(Context { func: function, domtree, loop_analysis, .. }: &mut Context) {
    let blocks: Vec<Block> = function.layout.blocks().filter(|&block| !function.layout.is_cold(block)).collect();
    let has_call =
        |block: Block| function.layout.block_insts(block).any(|it| function.dfg.insts[it].opcode().is_call());
    let calling =
        blocks.iter().filter(|&&block| has_call(block)).filter_map(|&block| loop_analysis.innermost_loop(block));
    let unfit: FxHashSet<Loop> =
        loop_analysis.loops().filter_map(|it| loop_analysis.loop_parent(it)).chain(calling).collect();
    let mut copies: FxHashMap<(Loop, Value), Value> = FxHashMap::default();
    for block in blocks {
        let Some(found) = loop_analysis.innermost_loop(block).filter(|found| !unfit.contains(found)) else { continue };
        let before = domtree.idom(loop_analysis.loop_header(found)).and_then(|it| function.layout.last_inst(it));
        let Some(before) = before else { continue };
        for instruction in function.layout.block_insts(block).collect::<Vec<_>>() {
            for index in 0..function.dfg.inst_args(instruction).len() {
                let value = function.dfg.inst_args(instruction)[index];
                let is_invariant = match function.dfg.value_def(value) {
                    ValueDef::Param(home, _) => !loop_analysis.is_in_loop(home, found),
                    ValueDef::Result(definition, _) => {
                        let home = function.layout.inst_block(definition);
                        // Constants and comparisons are folded into the instructions that use them.
                        let is_folded = matches!(
                            function.dfg.insts[definition].opcode(),
                            Opcode::Iconst | Opcode::Icmp | Opcode::Fcmp | Opcode::StackAddr
                        );
                        !is_folded && home.is_some_and(|home| !loop_analysis.is_in_loop(home, found))
                    }
                    ValueDef::Union(..) => false,
                };
                if is_invariant {
                    let copy = || FuncCursor::new(function).at_inst(before).ins().bor(value, value);
                    let copy = *copies.entry((found, value)).or_insert_with(copy);
                    function.dfg.inst_args_mut(instruction)[index] = copy;
                }
            }
        }
    }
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

/// The context arrives in a certain register, with the same effect. A product is the one copy that the allocator does
/// not merge with an operand that is no longer needed.
fn copy_context(function: &mut Function) {
    let entry = function.layout.entry_block().expect("a function has a body");
    let context = function.dfg.block_params(entry)[0];
    let arrived = function.dfg.replace_block_param(context, POINTER);
    let mut cursor = FuncCursor::new(function).at_first_insertion_point(entry);
    let one = cursor.ins().iconst(POINTER, 1);
    cursor.ins().with_result(context).imul(arrived, one);
}
