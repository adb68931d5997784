//! One walk down the dominator tree that computes each expression once, in its simplest form.
//!
//! It folds constants ([`super::fold`]), applies identities ([`super::algebra`], [`super::floats`]), knows the outcome
//! of the branches that it is behind, and replaces loads by values that are at hand ([`super::forward`]).

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::fold::fold;
use super::forward::Contents;
use crate::ir::cfg::Cfg;
use crate::ir::{Block, Constant, Edge, Function, Instruction, Op, Program, Terminator, Type, Value};
use crate::opt::analysis::Scoped;
use crate::opt::analysis::alias::{Escaped, Memory};
use crate::opt::edit::Aliases;

/// An edge, with what its branch decided.
type Arrival = (Edge, Option<(Value, bool)>);

pub(super) struct Numbering<'a> {
    pub program: &'a Program,
    pub function: &'a mut Function,
    pub cfg: &'a Cfg,
    pub memory: Memory<'a>,
    /// What memory is known to hold at the end of each block, and here.
    pub contents_after: SecondaryMap<Block, Contents>,
    pub contents: Contents,
    block: Block,
    aliases: Aliases,
    computed: FxHashMap<(Type, Op), (Value, Block)>,
    truths: Scoped<Value, Option<bool>>,
    /// The edges that lead to each block from blocks that were walked.
    arrivals: SecondaryMap<Block, Vec<Arrival>>,
}

pub fn run(program: &Program, globals: &Escaped, function: &mut Function) {
    let cfg = Cfg::new(function);
    let mut numbering = Numbering {
        program,
        memory: Memory::new(program, globals, function),
        function,
        cfg: &cfg,
        contents_after: SecondaryMap::new(),
        contents: Contents::default(),
        block: Function::ENTRY,
        aliases: Aliases::default(),
        computed: FxHashMap::default(),
        truths: Scoped::new(),
        arrivals: SecondaryMap::new(),
    };
    cfg.tree_order().into_iter().for_each(|block| numbering.block(block));
}

impl Numbering<'_> {
    fn block(&mut self, block: Block) {
        self.block = block;
        self.truths.enter(self.cfg, block);
        let arrivals = std::mem::take(&mut self.arrivals[block]);
        let later = || self.cfg.predecessors[block].iter().filter(|&&from| !self.cfg.is_before(from, block));
        if arrivals.is_empty() && block != Function::ENTRY && later().all(|&from| self.cfg.dominates(block, from)) {
            // Folded branches have cut it off.
            let data = &mut self.function.blocks[block];
            (data.instructions, data.terminator) = (Vec::new(), Terminator::Unreachable);
            return;
        }
        if let (Some(((first, decided), others)), None) = (arrivals.split_first(), later().next()) {
            for (index, (&parameter, &argument)) in
                self.function.blocks[block].parameters.iter().zip(&first.arguments).enumerate()
            {
                if others.iter().all(|(other, _)| other.arguments[index] == argument) {
                    self.aliases.set(parameter, argument);
                }
            }
            if let (Some((condition, truth)), []) = (*decided, others) {
                self.truths.set(condition, Some(truth));
            }
        }
        self.contents = self.contents_on_entry(block);
        for instruction in std::mem::take(&mut self.function.blocks[block].instructions) {
            self.instruction(instruction);
        }
        self.contents_after[block] = std::mem::take(&mut self.contents);
        self.terminator();
    }

    fn resolve(&mut self, value: Value) -> Value {
        let value = self.aliases.resolve(value);
        if let Some(&Op::Select { condition, then, otherwise }) = self.memory.definitions.get(value)
            && let Some(truth) = self.truths.get(condition)
        {
            return self.resolve(if truth { then } else { otherwise });
        }
        self.truths.get(value).map_or(value, |truth| self.function.integer(Type::Bool, truth.into()))
    }

    fn instruction(&mut self, mut instruction: Instruction) {
        instruction.op.for_each_operand_mut(|value| *value = self.resolve(*value));
        if let Op::Load { address, offset } | Op::Store { address, offset, .. } = &mut instruction.op {
            self.absorb_offset(address, offset);
        }
        let known = match instruction.result {
            Some(result) if self.program.is_pure(&instruction.op) => {
                let value = self.intern(self.function.type_of(result), instruction.op, Some(result));
                return if value != result {
                    self.aliases.set(result, value)
                };
            }
            Some(result) => self.load(&instruction.op, result),
            None => None,
        };
        if let Some((result, known)) = instruction.result.zip(known) {
            return self.aliases.set(result, known);
        }
        self.write(&instruction.op);
        self.function.blocks[self.block].instructions.push(instruction);
    }

    /// Gives an access a form that is the same for all accesses to the same bytes.
    fn absorb_offset(&mut self, address: &mut Value, offset: &mut u32) {
        while let Some(Op::Element { base, index, stride }) = self.definition(*address)
            && let Some(bytes) = self.function.integer_of(index).and_then(|index| index.checked_mul(stride.into()))
            && (0..1 << 24).contains(&bytes)
            && self.function.values[base].constant.is_none()
        {
            (*address, *offset) = (base, *offset + bytes as u32);
        }
    }

    fn terminator(&mut self) {
        let mut terminator = self.function.blocks[self.block].take_terminator();
        terminator.for_each_operand_mut(|value| *value = self.resolve(*value));
        let terminator = match terminator {
            Terminator::Branch { condition, then, otherwise }
                if let Some(truth) = self.function.integer_of(condition) =>
            {
                Terminator::Jump(if truth != 0 { then } else { otherwise })
            }
            Terminator::Switch { value, cases, default } if let Some(number) = self.function.integer_of(value) => {
                Terminator::Jump(
                    cases.into_iter().find(|&(key, _)| i64::from(key) == number).map_or(default, |case| case.1),
                )
            }
            other => other,
        };
        for (index, edge) in terminator.edges().enumerate() {
            let decided = if let Terminator::Branch { condition, .. } = terminator {
                Some((condition, index == 0))
            } else {
                None
            };
            self.arrivals[edge.to].push((edge.clone(), decided));
        }
        self.function.blocks[self.block].terminator = terminator;
    }

    pub fn definition(&self, value: Value) -> Option<Op> {
        self.memory.definitions.get(value).cloned()
    }

    pub fn is_constant(&self, value: Value) -> bool {
        self.function.values[value].constant.is_some()
    }

    pub fn is_address(&self, value: Value) -> bool {
        matches!(self.function.values[value].constant, Some(Constant::Global(..) | Constant::Slot(..)))
    }

    /// A value that is the result of `op` here.
    pub fn emit(&mut self, ty: Type, op: Op) -> Value {
        self.intern(ty, op, None)
    }

    fn intern(&mut self, ty: Type, op: Op, name: Option<Value>) -> Value {
        if let Some(simpler) = fold(self.function, ty, &op).or_else(|| self.simplify(ty, &op)) {
            return simpler;
        }
        let key = (ty, op);
        if let Some(&(value, home)) = self.computed.get(&key)
            && self.cfg.dominates(home, self.block)
        {
            return self.resolve(value);
        }
        let result = name.unwrap_or_else(|| self.function.add_value(ty));
        self.memory.definitions.set(result, &key.1);
        self.function.blocks[self.block].instructions.push(Instruction {
            op: key.1.clone(),
            result: Some(result),
            failed: None,
        });
        self.computed.insert(key, (result, self.block));
        result
    }
}
