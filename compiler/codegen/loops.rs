//! Mends what Cranelift's optimiser does to loops.
//!
//! It makes constants, and sums with a constant, anew in each block that uses them. For a float that is two
//! instructions in each turn. And a counter whose old value is still wanted behind the loop needs a second register, a
//! move and a jump.

use cranelift_codegen::Context;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Block, Function, Inst, InstBuilder, InstructionData, Opcode, Value};
use rustc_hash::FxHashMap;

pub(super) fn mend(context: &mut Context) {
    context.compute_loop_analysis();
    count_on_from_new_values(context);
    hoist_floats(context);
    context.func.dfg.resolve_all_aliases();
}

fn instructions(function: &Function, block: Block) -> Vec<Inst> {
    function.layout.block_insts(block).collect()
}

fn replace(function: &mut Function, instruction: Inst, value: Value) {
    let result = function.dfg.first_result(instruction);
    function.layout.remove_inst(instruction);
    function.dfg.clear_results(instruction);
    function.dfg.change_to_alias(result, value);
}

/// The operand and the constant that `instruction` adds up.
fn sum_with_constant(function: &Function, instruction: Inst) -> Option<(Value, i64)> {
    let InstructionData::Binary { opcode: Opcode::Iadd, args: [operand, step] } = function.dfg.insts[instruction]
    else {
        return None;
    };
    match function.dfg.insts[function.dfg.value_def(step).inst()?] {
        InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => Some((operand, imm.bits())),
        _ => None,
    }
}

/// Behind a block that passes `old + 1` into the next turn, `old + 3` becomes that value plus 2.
fn count_on_from_new_values(Context { func: function, domtree, .. }: &mut Context) {
    let mut passed: FxHashMap<Value, Vec<(Block, Value, i64)>> = FxHashMap::default();
    for &block in domtree.cfg_rpo() {
        for instruction in instructions(function, block) {
            if let Some((old, wanted)) = sum_with_constant(function, instruction)
                && let Some(&(_, new, step)) =
                    passed.get(&old).into_iter().flatten().find(|(latch, ..)| domtree.block_dominates(*latch, block))
            {
                let unused_bits = 64 - function.dfg.value_type(old).bits();
                let value = match wanted.wrapping_sub(step) << unused_bits >> unused_bits {
                    0 => new,
                    rest => FuncCursor::new(function).at_inst(instruction).ins().iadd_imm_s(new, rest),
                };
                replace(function, instruction, value);
            }
        }
        let (dfg, Some(last)) = (&function.dfg, function.layout.last_inst(block)) else { continue };
        let edges = dfg.insts[last].branch_destination(&dfg.jump_tables, &dfg.exception_tables);
        for edge in edges.iter().filter(|edge| domtree.block_dominates(edge.block(&dfg.value_lists), block)) {
            for new in edge.args(&dfg.value_lists).filter_map(|argument| argument.as_value()) {
                let new = dfg.resolve_aliases(new);
                if let Some((old, step)) = dfg.value_def(new).inst().and_then(|it| sum_with_constant(function, it)) {
                    passed.entry(old).or_default().push((block, new, step));
                }
            }
        }
    }
}

/// Makes each float constant once, before the innermost loop that uses it.
fn hoist_floats(Context { func: function, domtree, loop_analysis, .. }: &mut Context) {
    let mut made: FxHashMap<(Block, InstructionData), Value> = FxHashMap::default();
    for &block in domtree.cfg_rpo() {
        let before = loop_analysis.innermost_loop(block).and_then(|it| domtree.idom(loop_analysis.loop_header(it)));
        let Some(before) = before.filter(|_| !function.layout.is_cold(block)) else { continue };
        for instruction in instructions(function, block) {
            let data = function.dfg.insts[instruction];
            if !matches!(data.opcode(), Opcode::F32const | Opcode::F64const) {
                continue;
            }
            match made.get(&(before, data)) {
                Some(&value) => replace(function, instruction, value),
                None => {
                    let branch = function.layout.last_inst(before).expect("a block ends in a branch");
                    function.layout.remove_inst(instruction);
                    function.layout.insert_inst(instruction, branch);
                    made.insert((before, data), function.dfg.first_result(instruction));
                }
            }
        }
    }
}
