//! Moves the test at the head of an innermost loop to its end, which saves a jump in each turn.

use super::isolate;
use crate::ir::cfg::Cfg;
use crate::ir::{Block, Function, Instruction, Op, Terminator};
use crate::opt::analysis::loops::{self, Loop};
use crate::opt::edit::{copy_blocks, redirect};

const LARGEST_HEADER: usize = 3;

pub fn run(function: &mut Function) {
    let tests_first = |found: &Loop| {
        let header = &function.blocks[found.header];
        let leaves = header.terminator.edges().any(|edge| !found.contains(edge.to) && !function.blocks[edge.to].cold);
        let jumps_back =
            found.latches.iter().any(|&latch| matches!(function.blocks[latch].terminator, Terminator::Jump(_)));
        leaves && jumps_back && header.instructions.iter().filter(|it| !is_exact(it)).count() <= LARGEST_HEADER
    };
    let loops: Vec<Loop> = loops::innermost(function, &Cfg::new(function)).into_iter().filter(tests_first).collect();
    loops.iter().for_each(|found| sink_floats(function, found.header));
    isolate(function, loops.iter().map(|found| &found.blocks[..1]));
    for found in &loops {
        let copy = copy_blocks(function, &[found.header])[&found.header];
        found.latches.iter().for_each(|&latch| redirect(function, latch, found.header, copy));
    }
}

fn is_exact(instruction: &Instruction) -> bool {
    matches!(instruction.op, Op::Exact(_))
}

/// Makes the float of a counter where it is used. Otherwise it would be passed round the loop beside its integer.
fn sink_floats(function: &mut Function, header: Block) {
    let floats: Vec<Instruction> =
        function.blocks[header].instructions.iter().filter(|it| is_exact(it)).cloned().collect();
    for Instruction { op, result, .. } in floats {
        let Some(float) = result else { continue };
        for block in function.blocks.keys().filter(|&block| block != header) {
            let mut is_used = false;
            function.blocks[block].for_each_operand(|value| is_used |= value == float);
            if is_used {
                let own = function.add_value(function.type_of(float));
                let data = &mut function.blocks[block];
                data.for_each_operand_mut(|value| *value = if *value == float { own } else { *value });
                data.instructions.insert(0, Instruction { op: op.clone(), result: Some(own), failed: None });
            }
        }
    }
}
