//! Moves the test at the head of an innermost loop to its end, which saves a jump in each turn.

use super::isolate;
use crate::ir::cfg::Cfg;
use crate::ir::{Function, Terminator};
use crate::opt::analysis::loops::{self, Loop};
use crate::opt::edit::{copy_blocks, redirect};

const LARGEST_HEADER: usize = 3;

pub fn run(function: &mut Function) {
    let tests_first = |found: &Loop| {
        let header = &function.blocks[found.header];
        let leaves = header.terminator.edges().any(|edge| !found.contains(edge.to) && !function.blocks[edge.to].cold);
        let jumps_back =
            found.latches.iter().any(|&latch| matches!(function.blocks[latch].terminator, Terminator::Jump(_)));
        leaves && jumps_back && header.instructions.len() <= LARGEST_HEADER
    };
    let loops: Vec<Loop> = loops::innermost(function, &Cfg::new(function)).into_iter().filter(tests_first).collect();
    isolate(function, loops.iter().map(|found| &found.blocks[..1]));
    for found in &loops {
        let copy = copy_blocks(function, &[found.header])[&found.header];
        found.latches.iter().for_each(|&latch| redirect(function, latch, found.header, copy));
    }
}
