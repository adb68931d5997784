//! Simplifies control flow. Afterwards every block is reachable, and the blocks are numbered in reverse postorder.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use super::dead;
use crate::ir::cfg::reverse_postorder;
use crate::ir::{BinaryOp, Block, Definitions, Edge, Function, Op, Program, Terminator, UnaryOp, Value};
use crate::opt::analysis::use_counts;
use crate::opt::edit::Aliases;

/// A ring of empty blocks has no end to jump to.
const MOST_HOPS: usize = 8;

pub fn run(program: &Program, function: &mut Function) {
    renumber(function);
    replace_needless_parameters(function);
    split_conditions(function);
    dead::run(program, function);
    skip_empty_blocks(function);
    renumber(function);
    join_chains(function);
    renumber(function);
}

/// Also drops the unreachable blocks, and makes those cold that only cold blocks lead to.
pub fn renumber(function: &mut Function) {
    let order = reverse_postorder(function);
    let mut numbers: SecondaryMap<Block, usize> = SecondaryMap::with_capacity(function.blocks.len());
    order.iter().enumerate().for_each(|(number, &block)| numbers[block] = number);
    let mut old = std::mem::replace(&mut function.blocks, PrimaryMap::with_capacity(order.len()));
    let mut is_warm = vec![false; order.len()];
    for (number, block) in order.into_iter().enumerate() {
        let mut data = std::mem::take(&mut old[block]);
        data.cold = number > 0 && (data.cold || !is_warm[number] || data.terminator == Terminator::Fail);
        for edge in data.terminator.edges_mut() {
            is_warm[numbers[edge.to]] |= !data.cold;
            edge.to = Block::from_u32(numbers[edge.to] as u32);
        }
        function.blocks.push(data);
    }
}

/// A parameter that only ever gets one value, or itself, is that value.
fn replace_needless_parameters(function: &mut Function) {
    let mut passed: SecondaryMap<Block, Vec<&[Value]>> = SecondaryMap::new();
    let edges = function.blocks.values().flat_map(|block| block.terminator.edges());
    edges.filter(|edge| !edge.arguments.is_empty()).for_each(|edge| passed[edge.to].push(&edge.arguments));
    let (mut aliases, mut rounds, mut has_changed) = (Aliases::default(), 0, true);
    while std::mem::take(&mut has_changed) {
        rounds += 1;
        for (block, data) in &function.blocks {
            for (index, &parameter) in data.parameters.iter().enumerate() {
                let arguments = passed[block].iter().map(|arguments| aliases.resolve(arguments[index]));
                let mut others = arguments.filter(|&argument| argument != parameter);
                let only = others.next().filter(|&first| others.all(|other| other == first));
                if let Some(only) = only.filter(|_| aliases.resolve(parameter) == parameter) {
                    aliases.set(parameter, only);
                    has_changed = true;
                }
            }
        }
    }
    if rounds > 1 {
        aliases.apply(function);
    }
}

/// Makes each branch test one comparison, which the later passes and the processor both like best.
fn split_conditions(function: &mut Function) {
    let definitions = Definitions::new(function);
    let mut pending: Vec<Block> = function.blocks.keys().collect();
    let mut splits_left = 4 * pending.len() + 16;
    while let Some(block) = pending.pop() {
        let Terminator::Branch { condition, then, otherwise } = &function.blocks[block].terminator else { continue };
        let branch = |condition, then: &Edge, otherwise: &Edge| Terminator::Branch {
            condition,
            then: then.clone(),
            otherwise: otherwise.clone(),
        };
        let simpler = match (function.integer_of(*condition), definitions.get(*condition)) {
            (Some(0), _) => Terminator::Jump(otherwise.clone()),
            (constant, _) if constant.is_some() || then == otherwise => Terminator::Jump(then.clone()),
            (_, Some(&Op::Unary(UnaryOp::Not, opposite))) => branch(opposite, otherwise, then),
            (_, Some(&Op::Binary(op @ (BinaryOp::And | BinaryOp::Or), first, second))) if splits_left > 0 => {
                splits_left -= 1;
                let (rest, middle) = (branch(second, then, otherwise), Edge::from(function.blocks.next_key()));
                let first =
                    if op == BinaryOp::And { branch(first, &middle, otherwise) } else { branch(first, then, &middle) };
                function.add_block(&[]);
                function.blocks[middle.to].terminator = rest;
                pending.push(middle.to);
                first
            }
            _ => continue,
        };
        function.blocks[block].terminator = simpler;
        pending.push(block);
    }
}

/// Leads edges past the blocks that only pass control on, or that only test what the edge decides.
fn skip_empty_blocks(function: &mut Function) {
    let mut outside_uses = use_counts(function);
    for data in function.blocks.values().filter(|data| data.instructions.is_empty()) {
        data.terminator.for_each_operand(|value| outside_uses[value] -= u32::from(data.parameters.contains(&value)));
    }
    // A cold block keeps the constants that it passes on out of the code that runs.
    let can_skip = |data: &crate::ir::BlockData| {
        data.instructions.is_empty() && !data.cold && data.parameters.iter().all(|&value| outside_uses[value] == 0)
    };
    let can_skip: Vec<bool> = function.blocks.values().map(can_skip).collect();
    let onward = |function: &Function, edge: &Edge| {
        let data = &function.blocks[edge.to];
        let is_small = matches!(data.terminator, Terminator::Jump(_) | Terminator::Branch { .. });
        let mut terminator = (is_small && can_skip[edge.to.as_u32() as usize]).then(|| data.terminator.clone())?;
        terminator.for_each_operand_mut(|value| {
            *value =
                data.parameters.iter().position(|parameter| parameter == value).map_or(*value, |at| edge.arguments[at]);
        });
        Some(match terminator {
            Terminator::Branch { condition, then, otherwise } if let Some(truth) = function.integer_of(condition) => {
                Terminator::Jump(if truth != 0 { then } else { otherwise })
            }
            other => other,
        })
    };
    for block in function.blocks.keys() {
        let mut terminator = function.blocks[block].take_terminator();
        for edge in terminator.edges_mut() {
            for _ in 0..MOST_HOPS {
                let Some(Terminator::Jump(next)) = onward(function, edge) else { break };
                *edge = next;
            }
        }
        if let Terminator::Jump(edge) = &terminator
            && let Terminator::Branch { condition, .. } = function.blocks[edge.to].terminator
            && function.blocks[edge.to].parameters.contains(&condition)
        {
            terminator = onward(function, edge).unwrap_or(terminator);
        }
        function.blocks[block].terminator = terminator;
    }
}

/// Appends a block to the only one that leads to it.
fn join_chains(function: &mut Function) {
    let mut entries: SecondaryMap<Block, u32> = SecondaryMap::with_capacity(function.blocks.len());
    function.blocks.values().flat_map(|block| block.terminator.edges()).for_each(|edge| entries[edge.to] += 1);
    let (mut aliases, mut has_aliases) = (Aliases::default(), false);
    for block in function.blocks.keys() {
        while let Terminator::Jump(edge) = &function.blocks[block].terminator
            && entries[edge.to] == 1
        {
            let edge = edge.clone();
            let next = std::mem::take(&mut function.blocks[edge.to]);
            next.parameters
                .iter()
                .zip(&edge.arguments)
                .for_each(|(&parameter, &argument)| aliases.set(parameter, argument));
            has_aliases |= !next.parameters.is_empty();
            let data = &mut function.blocks[block];
            data.instructions.extend(next.instructions);
            data.terminator = next.terminator;
            data.cold |= next.cold;
        }
    }
    if has_aliases {
        aliases.apply(function);
    }
}
