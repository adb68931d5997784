//! The shape of a function's control flow.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::{Block, Function};

/// The reachable blocks, each before all that it dominates.
pub fn reverse_postorder(function: &Function) -> Vec<Block> {
    // The last successor is visited first, so that the first one comes next in the result.
    let successors = |block: Block| -> SmallVec<[Block; 2]> {
        function.blocks[block].terminator.edges().map(|edge| edge.to).collect()
    };
    let mut seen: SecondaryMap<Block, bool> = SecondaryMap::with_capacity(function.blocks.len());
    let mut order = Vec::with_capacity(function.blocks.len());
    let mut path = vec![(Function::ENTRY, successors(Function::ENTRY))];
    seen[Function::ENTRY] = true;
    while let Some((block, left)) = path.last_mut() {
        match left.pop() {
            Some(next) if !std::mem::replace(&mut seen[next], true) => path.push((next, successors(next))),
            Some(_) => {}
            None => {
                order.push(*block);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}

/// Predecessors and dominators of the reachable blocks.
pub struct Cfg {
    /// In reverse postorder.
    pub order: Vec<Block>,
    /// Once for each edge.
    pub predecessors: SecondaryMap<Block, SmallVec<[Block; 2]>>,
    /// The immediate dominator. The entry has none.
    pub dominator: SecondaryMap<Block, Option<Block>>,
    /// A block's number in a walk of the dominator tree, and how many blocks it dominates, itself among them.
    subtree: SecondaryMap<Block, (u32, u32)>,
}

impl Cfg {
    pub fn new(function: &Function) -> Self {
        let order = reverse_postorder(function);
        let mut predecessors: SecondaryMap<Block, SmallVec<[Block; 2]>> =
            SecondaryMap::with_capacity(function.blocks.len());
        for &block in &order {
            function.blocks[block].terminator.edges().for_each(|edge| predecessors[edge.to].push(block));
        }
        let mut cfg = Self { order, predecessors, dominator: SecondaryMap::new(), subtree: SecondaryMap::new() };
        cfg.find_dominators();
        cfg.number_tree();
        cfg
    }

    /// Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm".
    fn find_dominators(&mut self) {
        let mut position: SecondaryMap<Block, usize> = SecondaryMap::new();
        self.order.iter().enumerate().for_each(|(index, &block)| position[block] = index);
        let mut dominator = vec![None; self.order.len()];
        dominator[0] = Some(0);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, &block) in self.order.iter().enumerate().skip(1) {
                // From the last one back: the thousands of ways into a handler then meet after a step or two each.
                let known = self.predecessors[block].iter().rev().map(|&from| position[from]);
                let common = known.filter(|&from| dominator[from].is_some()).reduce(|mut a: usize, mut b| {
                    while a != b {
                        let later = if a > b { &mut a } else { &mut b };
                        *later = dominator[*later].unwrap_or(0);
                    }
                    a
                });
                changed |= std::mem::replace(&mut dominator[index], common) != common;
            }
        }
        for (&block, dominator) in self.order.iter().zip(dominator).skip(1) {
            self.dominator[block] = dominator.map(|index| self.order[index]);
        }
    }

    fn number_tree(&mut self) {
        for &block in self.order.iter().rev() {
            self.subtree[block].1 += 1;
            if let Some(parent) = self.dominator[block] {
                self.subtree[parent].1 += self.subtree[block].1;
            }
        }
        let mut next_free: SecondaryMap<Block, u32> = SecondaryMap::new();
        for &block in &self.order {
            if let Some(parent) = self.dominator[block] {
                self.subtree[block].0 = next_free[parent];
                next_free[parent] += self.subtree[block].1;
            }
            next_free[block] = self.subtree[block].0 + 1;
        }
    }

    /// Down the dominator tree, depth first. Only the edges that close a cycle lead backwards in it.
    pub fn tree_order(&self) -> Vec<Block> {
        let mut order = self.order.clone();
        self.order.iter().for_each(|&block| order[self.subtree[block].0 as usize] = block);
        order
    }

    /// In [`Self::tree_order`].
    pub fn is_before(&self, first: Block, second: Block) -> bool {
        self.subtree[first].0 < self.subtree[second].0
    }

    pub fn is_entered_backwards(&self, block: Block) -> bool {
        self.predecessors[block].iter().any(|&from| !self.is_before(from, block))
    }

    /// Whether every way to `block` passes `above`. A reachable block dominates itself.
    pub fn dominates(&self, above: Block, block: Block) -> bool {
        let (first, count) = self.subtree[above];
        self.subtree[block].0.wrapping_sub(first) < count
    }
}
