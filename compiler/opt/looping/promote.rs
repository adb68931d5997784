//! Keeps the data that a fast loop changes in registers: it is loaded before the loop, and stored on every way out.

use super::computing;
use crate::ir::cfg::Cfg;
use crate::ir::{Function, Instruction, Op, Program, Terminator, Type, Value};
use crate::opt::analysis::alias::{Escaped, Memory, Place, Writes};
use crate::opt::analysis::loops::Loop;
use crate::opt::edit::{Cursor, funnel, new_slot};

/// More would not fit in registers, and each costs a store at each exit.
const MOST_VARIABLES: usize = 12;

#[derive(Clone, Copy, PartialEq)]
struct Access {
    place: Place,
    ty: Type,
}

struct Variable {
    access: Access,
    address: Value,
    offset: u32,
}

pub fn run(program: &Program, escaped: &Escaped, function: &mut Function) {
    let memory = Memory::new(program, escaped, function);
    for found in computing(program, function, &Cfg::new(function)) {
        let variables = choose(&memory, function, &found);
        if !variables.is_empty() {
            promote(&memory, function, &found, &variables);
        }
    }
}

fn access(memory: &Memory<'_>, function: &Function, instruction: &Instruction) -> Option<Access> {
    let ((&Op::Load { address, offset }, Some(value)) | (&Op::Store { address, offset, value }, _)) =
        (&instruction.op, instruction.result)
    else {
        return None;
    };
    let ty = function.type_of(value);
    Some(Access { place: memory.scalar(function, address, offset, ty), ty })
}

/// What is stored at a constant address, and which the loop gets at in no other way.
fn choose(memory: &Memory<'_>, function: &Function, found: &Loop) -> Vec<Variable> {
    let mut variables: Vec<Variable> = Vec::new();
    for instruction in found.instructions(function) {
        if let Op::Store { address, offset, .. } = instruction.op
            && let Some(access) = access(memory, function, instruction).filter(|access| access.place.base.is_none())
            && variables.iter().all(|variable| variable.access != access)
        {
            variables.push(Variable { access, address, offset });
        }
    }
    for instruction in found.instructions(function) {
        let (own, mut touched) = (access(memory, function, instruction), memory.writes(function, &instruction.op));
        let Writes::Places(places) = &mut touched else { return Vec::new() };
        places.extend(own.map(|own| own.place));
        match instruction.op {
            Op::Copy { from, bytes, .. } => places.push(memory.bytes(function, from, bytes)),
            Op::Call(_, ref arguments) => places.extend(memory.reach(function, arguments)),
            _ => {}
        }
        variables
            .retain(|variable| own == Some(variable.access) || !memory.is_written(&variable.access.place, &touched));
    }
    variables.truncate(MOST_VARIABLES);
    variables
}

fn promote(memory: &Memory<'_>, function: &mut Function, found: &Loop, variables: &[Variable]) {
    let slots: Vec<Value> = variables.iter().map(|variable| new_slot(function, variable.access.ty.size())).collect();
    let entries: Vec<_> =
        Cfg::new(function).predecessors[found.header].iter().copied().filter(|&from| !found.contains(from)).collect();
    let before = funnel(function, entries, found.header);
    let mut cursor = Cursor::new(function, before);
    for (variable, &slot) in variables.iter().zip(&slots) {
        let value = cursor.load(variable.access.ty, variable.address, variable.offset);
        cursor.store(slot, 0, value);
    }
    for &block in &found.blocks {
        for index in 0..function.blocks[block].instructions.len() {
            let own = access(memory, function, &function.blocks[block].instructions[index]);
            if let Some(at) = variables.iter().position(|variable| Some(variable.access) == own)
                && let Op::Load { address, offset } | Op::Store { address, offset, .. } =
                    &mut function.blocks[block].instructions[index].op
            {
                (*address, *offset) = (slots[at], 0);
            }
        }
        let mut terminator = function.blocks[block].take_terminator();
        for exit in terminator.edges_mut().filter(|edge| !found.contains(edge.to)) {
            let after = function.add_block(&[]);
            function.blocks[after].cold = function.blocks[exit.to].cold;
            let mut cursor = Cursor::new(function, after);
            for (variable, &slot) in variables.iter().zip(&slots) {
                let value = cursor.load(variable.access.ty, slot, 0);
                cursor.store(variable.address, variable.offset, value);
            }
            cursor.terminate(Terminator::Jump(std::mem::replace(exit, after.into())));
        }
        function.blocks[block].terminator = terminator;
    }
}
