//! A function: its blocks, values and stack slots.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;
use taktc_runtime::data::DataTypeId;

use super::{Edge, GlobalId, Instruction, Op, RoutineId, Terminator, Type};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(u32);
entity_impl!(Value, "v");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Block(u32);
entity_impl!(Block, "block");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(u32);
entity_impl!(Slot, "slot");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// In the low bits; the rest are zero.
    Bits(u64),
    /// The address of a byte of a global.
    Global(GlobalId, u32),
    Slot(Slot, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ValueData {
    pub ty: Type,
    /// `None` for a block's parameter and an instruction's result.
    pub constant: Option<Constant>,
}

#[derive(Clone, Debug, Default)]
pub struct BlockData {
    pub parameters: Vec<Value>,
    pub instructions: Vec<Instruction>,
    pub terminator: Terminator,
    /// Runs rarely, as the path of an error does.
    pub cold: bool,
}

impl BlockData {
    /// Its parameters, and the results of its instructions.
    pub fn definitions(&self) -> impl Iterator<Item = Value> {
        self.parameters.iter().copied().chain(self.instructions.iter().flat_map(Instruction::results))
    }

    pub fn for_each_definition_mut(&mut self, visit: impl FnMut(&mut Value)) {
        let results = self.instructions.iter_mut().flat_map(|it| it.result.iter_mut().chain(&mut it.failed));
        self.parameters.iter_mut().chain(results).for_each(visit);
    }

    pub fn for_each_operand(&self, mut visit: impl FnMut(Value)) {
        self.instructions.iter().for_each(|instruction| instruction.op.for_each_operand(&mut visit));
        self.terminator.for_each_operand(visit);
    }

    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Value)) {
        self.instructions.iter_mut().for_each(|instruction| instruction.op.for_each_operand_mut(&mut visit));
        self.terminator.for_each_operand_mut(visit);
    }

    pub fn take_terminator(&mut self) -> Terminator {
        std::mem::take(&mut self.terminator)
    }
}

/// The arithmetic that defines a function's values.
pub struct Definitions(SecondaryMap<Value, Option<Op>>);

impl Definitions {
    pub fn new(function: &Function) -> Self {
        let mut definitions = Self(SecondaryMap::with_capacity(function.values.len()));
        for instruction in function.instructions() {
            instruction.result.into_iter().for_each(|result| definitions.set(result, &instruction.op));
        }
        definitions
    }

    pub fn get(&self, value: Value) -> Option<&Op> {
        self.0[value].as_ref()
    }

    pub fn set(&mut self, value: Value, op: &Op) {
        if op.is_arithmetic() {
            self.0[value] = Some(op.clone());
        }
    }
}

/// Memory in the function's frame, aligned to 8. Its content is undefined until it is written.
#[derive(Clone, Copy, Debug)]
pub struct SlotData {
    pub size: u32,
}

/// A local or a parameter, for the debugger.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub ty: DataTypeId,
    pub slot: Slot,
    /// Whether the slot holds the address of the data, which is null for an absent optional argument.
    pub by_reference: bool,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    /// The user's routine that this is, or is a part of. `None` for library code, which has no sites and takes no time.
    pub routine: Option<RoutineId>,
    pub result: Option<Type>,
    /// Whether calls of it have a `failed` flag. It starts as true; the optimiser finds the functions that never fail.
    pub fallible: bool,
    /// Whether the optimiser expects parts of it to run very often, so that it is worth a longer compilation.
    pub is_hot: bool,
    /// [`Self::ENTRY`] has the function's parameters, and no edge leads to it. Unreachable blocks are ignored.
    pub blocks: PrimaryMap<Block, BlockData>,
    pub values: PrimaryMap<Value, ValueData>,
    pub slots: PrimaryMap<Slot, SlotData>,
    pub variables: Vec<Variable>,
    constants: FxHashMap<(Type, Constant), Value>,
}

impl Function {
    pub const ENTRY: Block = Block(0);

    pub fn new(name: String, parameters: &[Type], result: Option<Type>) -> Self {
        let mut function = Self {
            name,
            routine: None,
            result,
            fallible: true,
            is_hot: false,
            blocks: PrimaryMap::new(),
            values: PrimaryMap::new(),
            slots: PrimaryMap::new(),
            variables: Vec::new(),
            constants: FxHashMap::default(),
        };
        function.add_block(parameters);
        function
    }

    /// The same function without its body.
    pub fn declaration(&self) -> Self {
        let parameters: Vec<Type> = self.parameter_types().collect();
        Self {
            routine: self.routine,
            fallible: self.fallible,
            ..Self::new(self.name.clone(), &parameters, self.result)
        }
    }

    /// Only its blocks and the ways between them, without those that lead to cold blocks.
    pub fn warm_outline(&self) -> Self {
        let mut outline = self.declaration();
        let outlined = |data: &BlockData| {
            let mut warm =
                data.terminator.edges().filter(|edge| !self.blocks[edge.to].cold).map(|edge| Edge::from(edge.to));
            let terminator = warm.next_back().map_or(Terminator::Unreachable, |default| Terminator::Switch {
                value: Value(0),
                cases: (0..).zip(warm).collect(),
                default,
            });
            BlockData { terminator, ..BlockData::default() }
        };
        outline.blocks = self.blocks.values().map(outlined).collect();
        outline
    }

    pub fn parameters(&self) -> &[Value] {
        &self.blocks[Self::ENTRY].parameters
    }

    pub fn parameter_types(&self) -> impl ExactSizeIterator<Item = Type> {
        self.parameters().iter().map(|&parameter| self.type_of(parameter))
    }

    pub fn add_block(&mut self, parameters: &[Type]) -> Block {
        let parameters = parameters.iter().map(|&ty| self.add_value(ty)).collect();
        self.blocks.push(BlockData {
            parameters,
            instructions: Vec::new(),
            terminator: Terminator::Unreachable,
            cold: false,
        })
    }

    pub fn add_value(&mut self, ty: Type) -> Value {
        self.values.push(ValueData { ty, constant: None })
    }

    /// Equal constants are one value.
    pub fn constant(&mut self, ty: Type, constant: Constant) -> Value {
        *self
            .constants
            .entry((ty, constant))
            .or_insert_with(|| self.values.push(ValueData { ty, constant: Some(constant) }))
    }

    /// An integer, a truth value or a byte; or the null pointer.
    pub fn integer(&mut self, ty: Type, integer: i64) -> Value {
        self.constant(ty, Constant::Bits(integer as u64 & (u64::MAX >> (64 - 8 * ty.size()))))
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.values[value].ty
    }

    /// The value of a constant that is not a float or an address, with its sign.
    pub fn integer_of(&self, value: Value) -> Option<i64> {
        match self.values[value] {
            ValueData { ty: Type::I32, constant: Some(Constant::Bits(bits)) } => Some((bits as i32).into()),
            ValueData { ty, constant: Some(Constant::Bits(bits)) } if !ty.is_float() => Some(bits as i64),
            _ => None,
        }
    }

    pub fn float_of(&self, value: Value) -> Option<f64> {
        match self.values[value] {
            ValueData { ty: Type::F32, constant: Some(Constant::Bits(bits)) } => {
                Some(f32::from_bits(bits as u32).into())
            }
            ValueData { ty: Type::F64, constant: Some(Constant::Bits(bits)) } => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    /// The slot that a constant address lies in, and how far.
    pub fn slot_of(&self, value: Value) -> Option<(Slot, u32)> {
        if let Some(Constant::Slot(slot, offset)) = self.values[value].constant { Some((slot, offset)) } else { None }
    }

    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.values().flat_map(|block| &block.instructions)
    }

    /// The bytes that its slots take.
    pub fn slot_bytes(&self) -> u64 {
        self.slots.values().map(|slot| u64::from(slot.size).next_multiple_of(8)).sum()
    }
}
