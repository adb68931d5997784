//! What the passes need to know. Nothing here changes a function.

pub mod alias;
pub mod calls;
pub mod interval;
pub mod loops;
pub mod ranges;

use cranelift_entity::SecondaryMap;

use crate::ir::cfg::Cfg;
use crate::ir::{Block, Function, Value};

pub fn use_counts(function: &Function) -> SecondaryMap<Value, u32> {
    let mut uses = SecondaryMap::with_capacity(function.values.len());
    function.blocks.values().for_each(|block| block.for_each_operand(|value| uses[value] += 1));
    uses
}

/// The condition of the branch that alone leads to `block`, and whether it held.
pub fn entry_condition(function: &Function, cfg: &Cfg, block: Block) -> Option<(Value, bool)> {
    let &[from] = &cfg.predecessors[block][..] else { return None };
    match &function.blocks[from].terminator {
        crate::ir::Terminator::Branch { condition, then, .. } => Some((*condition, then.to == block)),
        _ => None,
    }
}

/// A table whose changes hold only in the blocks that the block which made them dominates.
/// The blocks must be entered in [`Cfg::tree_order`].
pub struct Scoped<K: cranelift_entity::EntityRef, V: Clone> {
    table: SecondaryMap<K, V>,
    overwritten: Vec<(K, V)>,
    scopes: Vec<(Block, usize)>,
}

impl<K: cranelift_entity::EntityRef, V: Copy + Default> Scoped<K, V> {
    pub fn new() -> Self {
        Self { table: SecondaryMap::new(), overwritten: Vec::new(), scopes: Vec::new() }
    }

    pub fn enter(&mut self, cfg: &Cfg, block: Block) {
        while let Some((_, mark)) = self.scopes.pop_if(|(open, _)| !cfg.dominates(*open, block)) {
            self.undo(mark);
        }
        self.scopes.push((block, self.mark()));
    }

    pub fn mark(&self) -> usize {
        self.overwritten.len()
    }

    pub fn undo(&mut self, mark: usize) {
        self.overwritten.drain(mark..).rev().for_each(|(key, old)| self.table[key] = old);
    }

    pub fn get(&self, key: K) -> V {
        self.table[key]
    }

    pub fn set(&mut self, key: K, value: V) {
        self.overwritten.push((key, std::mem::replace(&mut self.table[key], value)));
    }
}
