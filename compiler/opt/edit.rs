//! Changes to a function that several passes make.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::ir::cfg::reverse_postorder;
use crate::ir::{
    BinaryOp, Block, Comparison, Constant, Edge, Function, Instruction, Op, SlotData, Terminator, Type, Value,
};

/// Appends to a block.
pub struct Cursor<'f> {
    pub function: &'f mut Function,
    pub block: Block,
}

impl<'f> Cursor<'f> {
    pub fn new(function: &'f mut Function, block: Block) -> Self {
        Self { function, block }
    }

    /// Empties `block`, so that it can be written again, and gives the instructions that it had.
    pub fn rewrite(function: &'f mut Function, block: Block) -> (Self, Vec<Instruction>) {
        let old = std::mem::take(&mut function.blocks[block].instructions);
        function.blocks[block].instructions.reserve(old.len());
        (Self { function, block }, old)
    }

    pub fn push(&mut self, instruction: Instruction) {
        self.function.blocks[self.block].instructions.push(instruction);
    }

    pub fn effect(&mut self, op: Op) {
        self.push(Instruction { op, result: None, failed: None });
    }

    pub fn define(&mut self, result: Value, op: Op) {
        self.push(Instruction { op, result: Some(result), failed: None });
    }

    pub fn compute(&mut self, ty: Type, op: Op) -> Value {
        let result = self.function.add_value(ty);
        self.define(result, op);
        result
    }

    pub fn binary(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        self.compute(self.function.type_of(left), Op::Binary(op, left, right))
    }

    pub fn binary_with(&mut self, op: BinaryOp, left: Value, right: i64) -> Value {
        let right = self.function.integer(self.function.type_of(left), right);
        self.binary(op, left, right)
    }

    pub fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> Value {
        self.compute(Type::Bool, Op::Compare(comparison, left, right))
    }

    pub fn compare_with(&mut self, comparison: Comparison, left: Value, right: i64) -> Value {
        let right = self.function.integer(self.function.type_of(left), right);
        self.compare(comparison, left, right)
    }

    pub fn convert(&mut self, value: Value, to: Type) -> Value {
        if self.function.type_of(value) == to { value } else { self.compute(to, Op::Convert(value)) }
    }

    pub fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        self.compute(self.function.type_of(then), Op::Select { condition, then, otherwise })
    }

    pub fn load(&mut self, ty: Type, address: Value, offset: u32) -> Value {
        self.compute(ty, Op::Load { address, offset })
    }

    pub fn store(&mut self, address: Value, offset: u32, value: Value) {
        self.effect(Op::Store { address, offset, value });
    }

    /// The address `bytes` further on in the same object.
    pub fn offset(&mut self, base: Value, bytes: u32) -> Value {
        match self.function.values[base].constant {
            _ if bytes == 0 => base,
            Some(Constant::Global(global, at)) => {
                self.function.constant(Type::Ptr, Constant::Global(global, at + bytes))
            }
            Some(Constant::Slot(slot, at)) => self.function.constant(Type::Ptr, Constant::Slot(slot, at + bytes)),
            _ => {
                let index = self.function.integer(Type::I64, bytes.into());
                self.compute(Type::Ptr, Op::Element { base, index, stride: 1 })
            }
        }
    }

    pub fn terminate(&mut self, terminator: Terminator) {
        self.function.blocks[self.block].terminator = terminator;
    }

    /// Takes `otherwise` unless `condition` holds, and goes on in a new block, which takes over the terminator.
    pub fn require(&mut self, condition: Value, otherwise: Edge) {
        let next = split_block(self.function, self.block, self.function.blocks[self.block].instructions.len());
        self.terminate(Terminator::Branch { condition, then: next.into(), otherwise });
        self.block = next;
    }
}

/// Values that are to be replaced by others.
#[derive(Default)]
pub struct Aliases(SecondaryMap<Value, Option<Value>>);

impl Aliases {
    pub fn set(&mut self, old: Value, new: Value) {
        self.0[old] = Some(new);
    }

    pub fn resolve(&self, mut value: Value) -> Value {
        while let Some(next) = self.0[value] {
            value = next;
        }
        value
    }

    pub fn apply(&self, function: &mut Function) {
        for block in function.blocks.values_mut() {
            block.for_each_operand_mut(|value| *value = self.resolve(*value));
        }
    }
}

/// The address of a new slot.
pub fn new_slot(function: &mut Function, size: u32) -> Value {
    let slot = function.slots.push(SlotData { size });
    function.constant(Type::Ptr, Constant::Slot(slot, 0))
}

/// Moves the instructions from `index` on, and the terminator, to a new block that `block` jumps to.
pub fn split_block(function: &mut Function, block: Block, index: usize) -> Block {
    let rest = function.add_block(&[]);
    let data = &mut function.blocks[block];
    let instructions = data.instructions.split_off(index);
    let (terminator, cold) = (std::mem::replace(&mut data.terminator, Terminator::Jump(rest.into())), data.cold);
    let data = &mut function.blocks[rest];
    (data.instructions, data.terminator, data.cold) = (instructions, terminator, cold);
    rest
}

/// Leads the edges from these blocks to `to` through one new block.
pub fn funnel(function: &mut Function, from: impl IntoIterator<Item = Block>, to: Block) -> Block {
    let types: Vec<Type> = function.blocks[to].parameters.iter().map(|&value| function.type_of(value)).collect();
    let funnel = function.add_block(&types);
    let edge = Edge::new(to, &function.blocks[funnel].parameters);
    function.blocks[funnel].terminator = Terminator::Jump(edge);
    function.blocks[funnel].cold = function.blocks[to].cold;
    from.into_iter().for_each(|from| redirect(function, from, to, funnel));
    funnel
}

pub fn redirect(function: &mut Function, from: Block, old: Block, new: Block) {
    function.blocks[from].terminator.edges_mut().filter(|edge| edge.to == old).for_each(|edge| edge.to = new);
}

/// Copies blocks, with new values for those that they define. Edges between them lead to the copies.
pub fn copy_blocks(function: &mut Function, blocks: &[Block]) -> FxHashMap<Block, Block> {
    let mut values = FxHashMap::default();
    let mut copies = FxHashMap::default();
    for &block in blocks {
        let mut data = function.blocks[block].clone();
        data.for_each_definition_mut(|value| {
            let new = function.add_value(function.type_of(*value));
            values.insert(std::mem::replace(value, new), new);
        });
        copies.insert(block, function.blocks.push(data));
    }
    for &copy in copies.values() {
        let data = &mut function.blocks[copy];
        data.for_each_operand_mut(|value| *value = values.get(value).copied().unwrap_or(*value));
        data.terminator.edges_mut().for_each(|edge| edge.to = copies.get(&edge.to).copied().unwrap_or(edge.to));
    }
    copies
}

/// The block that defines each value.
pub fn homes(function: &Function) -> SecondaryMap<Value, Option<Block>> {
    let mut homes = SecondaryMap::with_capacity(function.values.len());
    for (block, data) in &function.blocks {
        data.definitions().for_each(|value| homes[value] = Some(block));
    }
    homes
}

/// Passes values through slots of their own, wherever `crosses(value, home, user)` says so. After that a pass may give
/// such a value further definitions, by copying its block or by storing to its slot; [`super::scalar::ssa`] makes SSA
/// form of it again. Gives the addresses of the slots.
pub fn demote(function: &mut Function, crosses: impl Fn(Value, Block, Block) -> bool) -> FxHashMap<Value, Value> {
    let (homes, order) = (homes(function), reverse_postorder(function));
    let mut slots: FxHashMap<Value, Value> = FxHashMap::default();
    for &block in &order {
        let mut wanted = Vec::new();
        function.blocks[block].for_each_operand(|value| {
            if homes[value].is_some_and(|home| home != block && crosses(value, home, block)) {
                wanted.push(value);
            }
        });
        if wanted.is_empty() {
            continue;
        }
        let (mut cursor, old) = Cursor::rewrite(function, block);
        let mut loaded = FxHashMap::default();
        for value in wanted {
            let ty = cursor.function.type_of(value);
            let slot = *slots.entry(value).or_insert_with(|| new_slot(cursor.function, ty.size()));
            loaded.entry(value).or_insert_with(|| cursor.load(ty, slot, 0));
        }
        function.blocks[block].instructions.extend(old);
        function.blocks[block].for_each_operand_mut(|value| *value = loaded.get(value).copied().unwrap_or(*value));
    }
    for &block in &order {
        let defined: Vec<Value> =
            function.blocks[block].definitions().filter(|value| slots.contains_key(value)).collect();
        defined.into_iter().for_each(|value| Cursor::new(function, block).store(slots[&value], 0, value));
    }
    slots
}
