//! Which values and slots of a function may still be read, at each of its instructions.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::cfg::Cfg;
use crate::ir::{Block, Constant, Function, Instruction, Op, Slot, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Local {
    Value(Value),
    Slot(Slot),
}

pub struct Liveness {
    /// Slots whose address goes elsewhere than into a load or a store. They are taken to be always live.
    exposed: EntitySet<Slot>,
    live_out: SecondaryMap<Block, Vec<Local>>,
}

enum Touch {
    Read(Local),
    Overwrite(Local),
}

fn slot_of(function: &Function, value: Value) -> Option<(Slot, u32)> {
    match function.values[value].constant {
        Some(Constant::Slot(slot, offset)) => Some((slot, offset)),
        _ => None,
    }
}

fn read(function: &Function, value: Value) -> Option<Touch> {
    function.values[value].constant.is_none().then_some(Touch::Read(Local::Value(value)))
}

/// What an instruction touches, the latest first.
fn touches(function: &Function, instruction: &Instruction, visit: &mut impl FnMut(Touch)) {
    instruction.results().for_each(|value| visit(Touch::Overwrite(Local::Value(value))));
    match instruction.op {
        Op::Load { address, .. } => {
            slot_of(function, address).into_iter().for_each(|(slot, _)| visit(Touch::Read(Local::Slot(slot))));
        }
        Op::Store { address, offset: 0, value } => {
            let is_whole =
                |&(slot, at): &(Slot, u32)| at == 0 && function.slots[slot].size == function.type_of(value).size();
            if let Some((slot, _)) = slot_of(function, address).filter(is_whole) {
                visit(Touch::Overwrite(Local::Slot(slot)));
            }
        }
        _ => {}
    }
    instruction.op.for_each_operand(|value| read(function, value).into_iter().for_each(&mut *visit));
}

/// What a block touches from the instruction at `index` on, the latest first.
fn touches_from(function: &Function, block: Block, index: usize, mut visit: impl FnMut(Touch)) {
    let data = &function.blocks[block];
    data.terminator.for_each_operand(|value| read(function, value).into_iter().for_each(&mut visit));
    data.instructions[index..].iter().rev().for_each(|instruction| touches(function, instruction, &mut visit));
}

fn exposed_slots(function: &Function) -> EntitySet<Slot> {
    let mut exposed = EntitySet::new();
    let mut expose = |value: Value| {
        if let Some((slot, _)) = slot_of(function, value) {
            exposed.insert(slot);
        }
    };
    for block in function.blocks.values() {
        for instruction in &block.instructions {
            match instruction.op {
                Op::Load { .. } => {}
                Op::Store { value, .. } => expose(value),
                ref other => other.for_each_operand(&mut expose),
            }
        }
        block.terminator.for_each_operand(&mut expose);
    }
    exposed
}

impl Liveness {
    pub fn new(function: &Function) -> Self {
        let cfg = Cfg::new(function);
        // For each block and each local that it touches, whether the first touch is a read.
        let mut reads_first: FxHashMap<(Block, Local), bool> = FxHashMap::default();
        for &block in &cfg.order {
            touches_from(function, block, 0, |touch| match touch {
                Touch::Read(local) => drop(reads_first.insert((block, local), true)),
                Touch::Overwrite(local) => drop(reads_first.insert((block, local), false)),
            });
            reads_first
                .extend(function.blocks[block].parameters.iter().map(|&value| ((block, Local::Value(value)), false)));
        }
        let mut live_in: Vec<(Block, Local)> =
            reads_first.iter().filter(|entry| *entry.1).map(|entry| *entry.0).collect();
        let mut liveness = Self { exposed: exposed_slots(function), live_out: SecondaryMap::new() };
        let mut seen = FxHashSet::default();
        while let Some((block, local)) = live_in.pop() {
            for &before in cfg.predecessors[block].iter().filter(|&&before| seen.insert((before, local))) {
                liveness.live_out[before].push(local);
                if !reads_first.contains_key(&(before, local)) {
                    live_in.push((before, local));
                }
            }
        }
        liveness
    }

    /// What is live just before an instruction, in a fixed order.
    pub fn before(&self, function: &Function, block: Block, index: usize) -> Vec<Local> {
        let mut live: FxHashSet<Local> = self.live_out[block].iter().copied().collect();
        touches_from(function, block, index, |touch| match touch {
            Touch::Read(local) => drop(live.insert(local)),
            Touch::Overwrite(local) => drop(live.remove(&local)),
        });
        live.extend(function.slots.keys().filter(|&slot| self.exposed.contains(slot)).map(Local::Slot));
        let mut live: Vec<Local> = live.into_iter().collect();
        live.sort_unstable();
        live
    }
}
