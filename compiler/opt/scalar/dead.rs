//! Removes the instructions, block parameters and slots that nothing needs.

use cranelift_entity::SecondaryMap;

use crate::ir::{Block, Function, Instruction, Op, Program, Slot, Terminator, Value};

#[derive(Clone, Copy, Default)]
enum Source {
    #[default]
    Constant,
    Parameter(Block, usize),
    Instruction(Block, usize),
}

/// The function must have no unreachable blocks.
pub fn run(program: &Program, function: &mut Function) {
    let is_read = read_slots(function);
    let is_needed = |function: &Function, instruction: &Instruction| match instruction.op {
        Op::Store { address: to, .. } | Op::Copy { to, .. } | Op::Zero { to, .. } => {
            function.slot_of(to).is_none_or(|(slot, _)| is_read[slot])
        }
        Op::Load { .. } | Op::StackExhausted | Op::Budget | Op::Affords(_) => false,
        ref op => !program.is_pure(op),
    };
    let is_live = mark(function, |instruction| is_needed(function, instruction));
    let blocks = function.blocks.values();
    let kept: Vec<Vec<bool>> =
        blocks.map(|block| block.parameters.iter().map(|&value| is_live[value]).collect()).collect();
    for block in function.blocks.keys() {
        let mut instructions = std::mem::take(&mut function.blocks[block].instructions);
        instructions.retain(|instruction| {
            instruction.results().any(|value| is_live[value]) || is_needed(function, instruction)
        });
        let data = &mut function.blocks[block];
        data.instructions = instructions;
        data.parameters.retain(|&parameter| is_live[parameter]);
        for edge in data.terminator.edges_mut() {
            let mut kept = kept[edge.to.as_u32() as usize].iter();
            edge.arguments.retain(|_| kept.next() == Some(&true));
        }
    }
    function.slots.iter_mut().filter(|&(slot, _)| !is_read[slot]).for_each(|(_, data)| data.size = 0);
}

/// The slots whose address is used for anything but writing to them.
fn read_slots(function: &Function) -> SecondaryMap<Slot, bool> {
    let mut is_read = SecondaryMap::new();
    let mut read = |value| function.slot_of(value).into_iter().for_each(|(slot, _)| is_read[slot] = true);
    for block in function.blocks.values() {
        for instruction in &block.instructions {
            match instruction.op {
                Op::Store { value, .. } | Op::Copy { from: value, .. } => read(value),
                Op::Zero { .. } => {}
                ref op => op.for_each_operand(&mut read),
            }
        }
        block.terminator.for_each_operand(&mut read);
    }
    is_read
}

fn mark(function: &Function, is_needed: impl Fn(&Instruction) -> bool) -> SecondaryMap<Value, bool> {
    let mut sources = SecondaryMap::with_capacity(function.values.len());
    let mut passed: SecondaryMap<Block, Vec<&[Value]>> = SecondaryMap::new();
    let mut pending = function.parameters().to_vec();
    for (block, data) in &function.blocks {
        data.parameters.iter().enumerate().for_each(|(index, &value)| sources[value] = Source::Parameter(block, index));
        for (index, instruction) in data.instructions.iter().enumerate() {
            if is_needed(instruction) {
                instruction.op.for_each_operand(|value| pending.push(value));
            } else {
                instruction.results().for_each(|value| sources[value] = Source::Instruction(block, index));
            }
        }
        if let Terminator::Branch { condition: value, .. }
        | Terminator::Switch { value, .. }
        | Terminator::Return(Some(value)) = data.terminator
        {
            pending.push(value);
        }
        data.terminator
            .edges()
            .filter(|edge| !edge.arguments.is_empty())
            .for_each(|edge| passed[edge.to].push(&edge.arguments));
    }
    let mut is_live = SecondaryMap::with_capacity(function.values.len());
    while let Some(value) = pending.pop() {
        match sources[value] {
            _ if std::mem::replace(&mut is_live[value], true) => {}
            Source::Constant => {}
            Source::Parameter(block, index) => pending.extend(passed[block].iter().map(|arguments| arguments[index])),
            Source::Instruction(block, index) => {
                function.blocks[block].instructions[index].op.for_each_operand(|value| pending.push(value));
            }
        }
    }
    is_live
}
