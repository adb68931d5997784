//! The natural loops of a function.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use crate::ir::cfg::Cfg;
use crate::ir::{Block, Function, Instruction, Value};

pub struct Loop {
    pub header: Block,
    /// In reverse postorder, so the header is first.
    pub blocks: Vec<Block>,
    /// The blocks that lead back to the header.
    pub latches: Vec<Block>,
    /// The blocks outside that lead to the header.
    pub entries: Vec<Block>,
    /// Whether every cycle in it passes the header.
    pub is_innermost: bool,
    members: FxHashSet<Block>,
}

impl Loop {
    pub fn contains(&self, block: Block) -> bool {
        self.members.contains(&block)
    }

    pub fn instructions<'f>(&self, function: &'f Function) -> impl Iterator<Item = &'f Instruction> {
        self.blocks.iter().flat_map(|&block| &function.blocks[block].instructions)
    }

    pub fn size(&self, function: &Function) -> usize {
        self.instructions(function).count() + self.blocks.len()
    }

    /// Whether every whole turn passes `block`.
    pub fn always_runs(&self, cfg: &Cfg, block: Block) -> bool {
        self.latches.iter().all(|&latch| cfg.dominates(block, latch))
    }

    /// What all the edges from these blocks pass to a parameter of the header, if they agree.
    pub fn argument(&self, function: &Function, from: &[Block], parameter: usize) -> Option<Value> {
        let edges = from.iter().flat_map(|&block| function.blocks[block].terminator.edges());
        let mut arguments = edges.filter(|edge| edge.to == self.header).map(|edge| edge.arguments[parameter]);
        arguments.next().filter(|&first| arguments.all(|other| other == first))
    }
}

/// Outer loops come before those in them.
pub fn find(function: &Function, cfg: &Cfg) -> Vec<Loop> {
    let mut position: SecondaryMap<Block, usize> = SecondaryMap::with_capacity(function.blocks.len());
    cfg.order.iter().enumerate().for_each(|(index, &block)| position[block] = index);
    let mut loops = Vec::new();
    for &header in &cfg.order {
        if !cfg.predecessors[header].iter().any(|&from| cfg.dominates(header, from)) {
            continue;
        }
        let (mut latches, mut entries): (Vec<Block>, Vec<Block>) =
            cfg.predecessors[header].iter().partition(|&&from| cfg.dominates(header, from));
        latches.dedup();
        entries.dedup();
        let (mut members, mut pending) = (FxHashSet::from_iter([header]), latches.clone());
        while let Some(block) = pending.pop() {
            if members.insert(block) {
                pending.extend(&cfg.predecessors[block]);
            }
        }
        let mut blocks: Vec<Block> = members.iter().copied().collect();
        blocks.sort_by_key(|&block| position[block]);
        let is_entered_forwards =
            |&block: &Block| cfg.predecessors[block].iter().all(|&from| position[from] < position[block]);
        let is_innermost = blocks[1..].iter().all(is_entered_forwards);
        loops.push(Loop { header, blocks, latches, entries, is_innermost, members });
    }
    loops
}

/// The innermost loops that are not on the path of an error.
pub fn innermost(function: &Function, cfg: &Cfg) -> Vec<Loop> {
    let is_warm = |found: &Loop| found.latches.iter().any(|&latch| !function.blocks[latch].cold);
    find(function, cfg).into_iter().filter(|found| found.is_innermost && is_warm(found)).collect()
}
