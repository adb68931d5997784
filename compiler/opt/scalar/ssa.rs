//! Turns the slots that hold one scalar, and whose address is used for nothing else, into SSA values.
//!
//! Cytron et al., "Efficiently Computing Static Single Assignment Form", with parameters only where a slot is live.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use crate::ir::cfg::Cfg;
use crate::ir::{Block, Constant, Function, Op, Slot, Type, Value};
use crate::opt::analysis::Scoped;
use crate::opt::edit::Aliases;

#[derive(Clone, Default)]
struct Variable {
    ty: Option<Type>,
    stays_in_memory: bool,
    written_in: Vec<Block>,
    /// The blocks that read it before they write it.
    read_in: Vec<Block>,
}

type Variables = SecondaryMap<Slot, Variable>;
type PerBlock<T> = SecondaryMap<Block, SmallVec<[T; 2]>>;

pub fn run(function: &mut Function) {
    let cfg = Cfg::new(function);
    let variables = find_variables(function, &cfg);
    if variables.values().any(|variable| variable.ty.is_some() && !variable.stays_in_memory) {
        let merged = place_parameters(&cfg, &variables);
        rename(function, &cfg, &variables, &merged);
    }
}

fn find_variables(function: &Function, cfg: &Cfg) -> Variables {
    let mut variables = Variables::new();
    let give_up = |variables: &mut Variables, value: Value| {
        if let Some((slot, _)) = function.slot_of(value) {
            variables[slot].stays_in_memory = true;
        }
    };
    for &block in &cfg.order {
        for instruction in &function.blocks[block].instructions {
            let (address, offset, value) = match (&instruction.op, instruction.result) {
                (&Op::Load { address, offset }, Some(result)) => (address, offset, result),
                (&Op::Store { address, offset, value }, _) => (address, offset, value),
                (op, _) => {
                    op.for_each_operand(|value| give_up(&mut variables, value));
                    continue;
                }
            };
            give_up(&mut variables, value);
            let Some((slot, at)) = function.slot_of(address) else { continue };
            let (variable, ty) = (&mut variables[slot], function.type_of(value));
            variable.stays_in_memory |= at + offset != 0 || *variable.ty.get_or_insert(ty) != ty;
            if variable.written_in.last() != Some(&block) {
                if instruction.result.is_some() { &mut variable.read_in } else { &mut variable.written_in }.push(block);
            }
        }
        function.blocks[block].terminator.for_each_operand(|value| give_up(&mut variables, value));
    }
    variables
}

fn dominance_frontiers(cfg: &Cfg) -> PerBlock<Block> {
    let mut frontiers = PerBlock::new();
    for &join in cfg.order.iter().filter(|&&block| cfg.predecessors[block].len() > 1) {
        for &from in &cfg.predecessors[join] {
            let mut runner = Some(from);
            while let Some(block) =
                runner.filter(|&at| runner != cfg.dominator[join] && frontiers[at].last() != Some(&join))
            {
                frontiers[block].push(join);
                runner = cfg.dominator[block];
            }
        }
    }
    frontiers
}

/// The variables for which each block needs a parameter.
fn place_parameters(cfg: &Cfg, variables: &Variables) -> PerBlock<Slot> {
    let (frontiers, mut merged) = (dominance_frontiers(cfg), PerBlock::new());
    let [mut writes, mut live, mut seen]: [SecondaryMap<Block, Option<Slot>>; 3] = Default::default();
    for (slot, variable) in variables.iter().filter(|(_, variable)| !variable.stays_in_memory) {
        let mark = Some(slot);
        variable.written_in.iter().for_each(|&block| writes[block] = mark);
        let mut pending = variable.read_in.clone();
        while let Some(block) = pending.pop() {
            if std::mem::replace(&mut live[block], mark) != mark {
                pending.extend(cfg.predecessors[block].iter().filter(|&&from| writes[from] != mark));
            }
        }
        pending.extend(&variable.written_in);
        while let Some(block) = pending.pop() {
            for &join in &frontiers[block] {
                if live[join] == mark && std::mem::replace(&mut seen[join], mark) != mark {
                    merged[join].push(slot);
                    pending.push(join);
                }
            }
        }
    }
    merged
}

fn rename(function: &mut Function, cfg: &Cfg, variables: &Variables, merged: &PerBlock<Slot>) {
    let (mut current, mut aliases) = (Scoped::<Slot, Option<Value>>::new(), Aliases::default());
    let type_of = |slot: Slot| variables[slot].ty.expect("a variable that is read has a type");
    let read = |function: &mut Function, current: &Scoped<Slot, Option<Value>>, slot: Slot| {
        current.get(slot).unwrap_or_else(|| function.constant(type_of(slot), Constant::Bits(0)))
    };
    for block in cfg.tree_order() {
        current.enter(cfg, block);
        for &slot in &merged[block] {
            let parameter = function.add_value(type_of(slot));
            function.blocks[block].parameters.push(parameter);
            current.set(slot, Some(parameter));
        }
        let mut instructions = std::mem::take(&mut function.blocks[block].instructions);
        instructions.retain_mut(|instruction| {
            instruction.op.for_each_operand_mut(|value| *value = aliases.resolve(*value));
            let (Op::Load { address, .. } | Op::Store { address, .. }) = instruction.op else { return true };
            let Some((slot, _)) = function.slot_of(address).filter(|&(slot, _)| !variables[slot].stays_in_memory)
            else {
                return true;
            };
            if let Op::Store { value, .. } = instruction.op {
                current.set(slot, Some(value));
            } else if let Some(result) = instruction.result {
                aliases.set(result, read(function, &current, slot));
            }
            false
        });
        function.blocks[block].instructions = instructions;
        let mut terminator = function.blocks[block].take_terminator();
        terminator.for_each_operand_mut(|value| *value = aliases.resolve(*value));
        for edge in terminator.edges_mut() {
            edge.arguments.extend(merged[edge.to].iter().map(|&slot| read(function, &current, slot)));
        }
        function.blocks[block].terminator = terminator;
    }
}
