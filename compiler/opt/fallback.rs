//! Lets a function be optimised for what nearly always happens.
//!
//! A fallback is a copy of the function from before such a bet, which can be entered in the middle. Where the bet is
//! lost, the function puts its live values into a record and calls the fallback, which does the rest of that call.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::edit::{Aliases, Cursor, demote, homes, new_slot};
use super::scalar::tidy;
use crate::ir::cfg::Cfg;
use crate::ir::{
    Block, BlockData, Callee, Constant, Edge, Function, FunctionId, Instruction, Op, Slot, Terminator, Type, Value,
};

/// The record is a row of words: the number of the point, the addresses of the slots, and the live values.
const WORD: u32 = 8;

pub struct Fallback {
    copy: Function,
    /// The blocks at which it can take over, with the values that are live there.
    points: Vec<(Block, Vec<Value>)>,
    slots: Vec<Slot>,
    /// In the function: the record's address, and the block that makes the call.
    record: Value,
    call: Block,
}

impl Fallback {
    /// The `points` have no parameters. The fallback will get the number `id`.
    pub fn new(function: &mut Function, points: &[Block], id: FunctionId) -> Self {
        let (copy, points) = (function.clone(), live_values(function, points));
        let slots: Vec<Slot> = function.slots.iter().filter(|(_, data)| data.size > 0).map(|(slot, _)| slot).collect();
        let words = 1 + slots.len() + points.iter().map(|(_, live)| live.len()).max().unwrap_or(0);
        let (record, call) = (new_slot(function, words as u32 * WORD), cold_block(function));
        let mut cursor = Cursor::new(function, call);
        for (word, &slot) in (1..).zip(&slots) {
            let address = cursor.function.constant(Type::Ptr, Constant::Slot(slot, 0));
            cursor.store(record, word * WORD, address);
        }
        let result = copy.result.map(|ty| cursor.function.add_value(ty));
        let failed = copy.fallible.then(|| cursor.function.add_value(Type::Bool));
        cursor.push(Instruction { op: Op::Call(Callee::Function(id), [record].into()), result, failed });
        if let Some(failed) = failed {
            let (fail, done) = (cold_block(cursor.function), cold_block(cursor.function));
            cursor.function.blocks[fail].terminator = Terminator::Fail;
            cursor.terminate(Terminator::Branch { condition: failed, then: fail.into(), otherwise: done.into() });
            cursor.block = done;
        }
        cursor.terminate(Terminator::Return(result));
        Self { copy, points, slots, record, call }
    }

    fn first_value_word(&self) -> u32 {
        1 + self.slots.len() as u32
    }

    /// An edge that hands over at the point with this index. `renamed` pairs values with those that stand for them.
    pub fn edge(&self, function: &mut Function, point: usize, renamed: &[(Value, Value)]) -> Edge {
        let block = cold_block(function);
        let number = function.integer(Type::I32, point as i64);
        let mut cursor = Cursor::new(function, block);
        cursor.store(self.record, 0, number);
        for (word, &value) in (self.first_value_word()..).zip(&self.points[point].1) {
            cursor.store(
                self.record,
                word * WORD,
                renamed.iter().find(|pair| pair.0 == value).map_or(value, |pair| pair.1),
            );
        }
        cursor.terminate(Terminator::Jump(self.call.into()));
        block.into()
    }

    pub fn declaration(&self) -> Function {
        let mut function = Function::new(format!("{} (general)", self.copy.name), &[Type::Ptr], self.copy.result);
        (function.routine, function.fallible) = (self.copy.routine, self.copy.fallible);
        function
    }

    /// The fallback for the points at which `function` still hands over, if there are any. It is not yet in SSA form.
    pub fn build(self, function: &Function) -> Option<Function> {
        let numbers = function.instructions().filter_map(|instruction| match instruction.op {
            Op::Store { address, offset: 0, value } if address == self.record => function.integer_of(value),
            _ => None,
        });
        let mut used: Vec<usize> = numbers.map(|number| number as usize).collect();
        used.sort_unstable();
        used.dedup();
        let (name, first_value_word) = (self.declaration().name, self.first_value_word());
        let mut general = Some(self.copy).filter(|_| !used.is_empty())?;
        general.name = name;
        let live: FxHashSet<Value> = used.iter().flat_map(|&point| &self.points[point].1).copied().collect();
        let addresses: Vec<_> =
            general.values.keys().filter_map(|value| Some((value, general.slot_of(value)?))).collect();
        let variables = demote(&mut general, |value, _, _| live.contains(&value));

        let record = general.add_value(Type::Ptr);
        general.blocks[Function::ENTRY] = BlockData { parameters: vec![record], ..BlockData::default() };
        let mut cursor = Cursor::new(&mut general, Function::ENTRY);
        let load = |(word, &slot): (u32, &Slot)| (slot, cursor.load(Type::Ptr, record, word * WORD));
        let bases: FxHashMap<Slot, Value> = (1..).zip(&self.slots).map(load).collect();
        let mut aliases = Aliases::default();
        for (address, (slot, offset)) in addresses.into_iter().filter(|(_, (slot, _))| bases.contains_key(slot)) {
            aliases.set(address, cursor.offset(bases[&slot], offset));
        }
        let number = cursor.load(Type::I32, record, 0);
        let mut cases = Vec::new();
        for point in used {
            let (to, live) = &self.points[point];
            cursor.block = cursor.function.add_block(&[]);
            for (word, value) in (first_value_word..).zip(live) {
                let loaded = cursor.load(cursor.function.type_of(*value), record, word * WORD);
                cursor.store(variables[value], 0, loaded);
            }
            cursor.terminate(Terminator::Jump((*to).into()));
            cases.push((point as i32, Edge::from(cursor.block)));
        }
        let (_, default) = cases.pop()?;
        general.blocks[Function::ENTRY].terminator = Terminator::Switch { value: number, cases, default };
        aliases.apply(&mut general);
        tidy::renumber(&mut general);
        Some(general)
    }
}

fn cold_block(function: &mut Function) -> Block {
    function.blocks.push(BlockData { cold: true, ..BlockData::default() })
}

fn live_values(function: &Function, points: &[Block]) -> Vec<(Block, Vec<Value>)> {
    let (cfg, homes) = (Cfg::new(function), homes(function));
    let mut users: SecondaryMap<Value, Vec<Block>> = SecondaryMap::new();
    for &block in &cfg.order {
        function.blocks[block]
            .for_each_operand(|value| users[value].extend(homes[value].filter(|&home| home != block).and(Some(block))));
    }
    let mut live: FxHashMap<Block, Vec<Value>> = points.iter().map(|&point| (point, Vec::new())).collect();
    let mut seen: SecondaryMap<Block, Option<Value>> = SecondaryMap::new();
    for (value, pending) in users.iter_mut() {
        while let Some(block) = pending.pop() {
            if homes[value] != Some(block) && seen[block].replace(value) != Some(value) {
                live.entry(block).and_modify(|live| live.push(value));
                pending.extend(&cfg.predecessors[block]);
            }
        }
    }
    points.iter().map(|point| (*point, live.remove(point).unwrap_or_default())).collect()
}
