//! Keeps error handlers from tangling a routine's loops.
//!
//! A handler that can go back to any statement is a way into the middle of every loop, and hides them all from the
//! other passes. So it goes back into the routine's fallback instead.

use super::computing;
use crate::ir::cfg::Cfg;
use crate::ir::{Block, Function, FunctionId, Program, Terminator};
use crate::opt::edit::split_block;
use crate::opt::fallback::Fallback;

pub fn cut(program: &Program, function: &mut Function, fallback: FunctionId) -> Option<Fallback> {
    let goes_back = |&block: &Block| {
        function.blocks[block].cold
            && function.blocks[block].terminator.edges().any(|edge| !function.blocks[edge.to].cold)
    };
    let ways_back: Vec<Block> = function.blocks.keys().filter(goes_back).collect();
    if ways_back.is_empty() {
        return None;
    }
    let count_loops = |function: &Function| computing(program, function, &Cfg::new(function)).len();
    let before = count_loops(function);
    let terminators: Vec<Terminator> =
        ways_back.iter().map(|&block| function.blocks[block].take_terminator()).collect();
    let after = count_loops(function);
    ways_back.iter().zip(terminators).for_each(|(&block, terminator)| function.blocks[block].terminator = terminator);
    if after <= before {
        return None;
    }
    let points: Vec<Block> = ways_back
        .iter()
        .map(|&block| split_block(function, block, function.blocks[block].instructions.len()))
        .collect();
    points.iter().for_each(|&point| function.blocks[point].cold = false);
    let fallback = Fallback::new(function, &points, fallback);
    for (index, &block) in ways_back.iter().enumerate() {
        function.blocks[block].terminator = Terminator::Jump(fallback.edge(function, index, &[]));
    }
    Some(fallback)
}
