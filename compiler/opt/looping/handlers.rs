//! Keeps error handlers from tangling a routine's loops.
//!
//! A handler that can go back to any statement is a way into the middle of every loop, and hides them all from the
//! other passes. So it goes back into the routine's fallback instead.

use crate::ir::cfg::Cfg;
use crate::ir::{Block, Function, FunctionId, Terminator};
use crate::opt::analysis::loops;
use crate::opt::edit::split_block;
use crate::opt::fallback::Fallback;

pub fn cut(function: &mut Function, busy: &[Block], fallback: FunctionId) -> Option<Fallback> {
    let goes_back = |&block: &Block| {
        function.blocks[block].cold
            && function.blocks[block].terminator.edges().any(|edge| !function.blocks[edge.to].cold)
    };
    let ways_back: Vec<Block> = function.blocks.keys().filter(goes_back).collect();
    let busy_loops = |function: &Function| {
        let mut loops = loops::find(function, &Cfg::new(function));
        loops.retain(|found| busy.contains(&found.header));
        (loops.len(), loops.iter().filter(|found| found.is_innermost).count())
    };
    if ways_back.is_empty() || busy.is_empty() || busy_loops(function) == busy_loops(&function.warm_outline()) {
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
