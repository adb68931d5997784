//! Replaces calls by the bodies of their functions, and finds the calls that cannot fail.

use cranelift_entity::{EntityRef, SecondaryMap};

use super::analysis::calls::CallGraph;
use super::edit::{Cursor, split_block};
use crate::ir::{Block, Callee, Constant, Edge, Function, FunctionId, Op, Program, Slot, Terminator, Type, Value};

// Sizes, in instructions that are not cold.
/// No larger than the call itself.
const TINY: usize = 8;
const IN_BUSY_CODE: usize = 260;
const CALLED_ONCE: usize = 900;
/// A recursive function this small takes in copies of itself, until it is larger.
const INTO_ITSELF: usize = 70;
const MOST_GROWTH: usize = 3000;
/// Each copy has slots of its own, which a recursion takes again and again.
const MOST_SLOT_BYTES: u64 = 4096;
const MOST_SLOT_BYTES_IN_RECURSION: u64 = 256;

fn size(function: &Function) -> usize {
    function.blocks.values().filter(|block| !block.cold).map(|block| block.instructions.len() + 1).sum()
}

/// Inlines what pays. The callees have been optimised. Gives whether anything changed.
pub(super) fn worthwhile(program: &Program, calls: &CallGraph, id: FunctionId, function: &mut Function) -> bool {
    let mut is_busy: SecondaryMap<Block, bool> = SecondaryMap::new();
    calls.busy_blocks(id, function).into_iter().for_each(|block| is_busy[block] = true);
    let most_slot_bytes = if calls.traits[id].is_recursive { MOST_SLOT_BYTES_IN_RECURSION } else { MOST_SLOT_BYTES };
    let mut growth = 0;
    let mut has_changed = selected(function, |block, callee| {
        let (traits, body) = (calls.traits[callee], &program.functions[callee]);
        let largest = match traits.call_sites {
            _ if traits.is_recursive || traits.may_wait || body.slot_bytes() > most_slot_bytes => return None,
            _ if !is_busy[block] || growth > MOST_GROWTH => TINY,
            1 => CALLED_ONCE,
            _ => IN_BUSY_CODE,
        };
        let size = Some(size(body)).filter(|&size| size <= largest)?;
        growth += size;
        Some(body)
    });
    let traits = calls.traits[id];
    if traits.is_recursive
        && !traits.may_wait
        && size(function) <= INTO_ITSELF
        && function.slot_bytes() <= most_slot_bytes
    {
        let mut body = function.clone();
        drop_stack_checks(&mut body);
        let mut room = 2 * INTO_ITSELF / size(&body);
        for _ in 0..2 {
            has_changed |=
                selected(function, |_, callee| (callee == id && room > 0).then(|| room -= 1).and(Some(&body)));
        }
    }
    has_changed
}

/// Inlines each call for which `choose`, given its block and its callee, gives a body. Gives whether there was one.
pub fn selected<'a>(
    function: &mut Function,
    mut choose: impl FnMut(Block, FunctionId) -> Option<&'a Function>,
) -> bool {
    let mut has_changed = false;
    for block in function.blocks.keys() {
        for index in (0..function.blocks[block].instructions.len()).rev() {
            if let Op::Call(Callee::Function(callee), _) = function.blocks[block].instructions[index].op
                && let Some(body) = choose(block, callee)
            {
                expand(function, block, index, body);
                has_changed = true;
            }
        }
    }
    has_changed
}

fn expand(function: &mut Function, block: Block, index: usize, callee: &Function) {
    let rest = split_block(function, block, index + 1);
    let call = function.blocks[block].instructions.pop().expect("the block was split behind the call");
    let Op::Call(_, arguments) = &call.op else { unreachable!("{call:?} is no call") };
    function.blocks[rest].parameters = call.results().collect();
    let [no, yes] = [0, 1].map(|truth| call.failed.map(|_| function.integer(Type::Bool, truth)));
    let no_result = callee.result.map(|ty| function.constant(ty, Constant::Bits(0)));
    // Nearly always the caller branches on the flag at once. Then a failure need not meet the result.
    let on_failure = match &function.blocks[rest] {
        crate::ir::BlockData { instructions, terminator: Terminator::Branch { condition, then, .. }, .. }
            if instructions.is_empty()
                && call.failed == Some(*condition)
                && !call.results().any(|result| then.arguments.contains(&result)) =>
        {
            then.clone()
        }
        _ => Edge { to: rest, arguments: no_result.into_iter().chain(yes).collect() },
    };

    let (first_block, first_slot, cold) = (function.blocks.len(), function.slots.len(), function.blocks[block].cold);
    for &slot in callee.slots.values() {
        function.slots.push(slot);
    }
    let mut values: SecondaryMap<Value, Option<Value>> = SecondaryMap::with_capacity(callee.values.len());
    for data in callee.blocks.values() {
        let mut data = data.clone();
        let mut translate = |value: &mut Value| {
            let old = callee.values[*value];
            *value = *values[*value].get_or_insert_with(|| match old.constant {
                None => function.add_value(old.ty),
                Some(Constant::Slot(slot, at)) => {
                    function.constant(old.ty, Constant::Slot(Slot::new(first_slot + slot.index()), at))
                }
                Some(constant) => function.constant(old.ty, constant),
            });
        };
        data.for_each_definition_mut(&mut translate);
        data.for_each_operand_mut(&mut translate);
        data.terminator.edges_mut().for_each(|edge| edge.to = Block::new(first_block + edge.to.index()));
        data.terminator = match data.terminator {
            Terminator::Return(result) => {
                Terminator::Jump(Edge { to: rest, arguments: result.into_iter().chain(no).collect() })
            }
            Terminator::Fail => Terminator::Jump(on_failure.clone()),
            other => other,
        };
        data.cold |= cold;
        function.blocks.push(data);
    }
    function.blocks[block].terminator = Terminator::Jump(Edge::new(Block::new(first_block), arguments));
}

fn drop_stack_checks(function: &mut Function) {
    let no = function.integer(Type::Bool, 0);
    let instructions = function.blocks.values_mut().flat_map(|block| &mut block.instructions);
    instructions
        .filter(|instruction| instruction.op == Op::StackExhausted)
        .for_each(|check| check.op = Op::copy_of(no));
}

/// Drops the `failed` flags of callees that have been found not to fail, and needless checks of the stack.
pub(super) fn settle_calls(program: &Program, calls: &CallGraph, id: FunctionId, function: &mut Function) {
    if !calls.traits[id].is_recursive {
        drop_stack_checks(function);
    }
    let no = function.integer(Type::Bool, 0);
    for block in function.blocks.keys() {
        let (mut cursor, old) = Cursor::rewrite(function, block);
        for mut instruction in old {
            let is_safe =
                matches!(instruction.op, Op::Call(Callee::Function(callee), _) if !program.functions[callee].fallible);
            if let Some(failed) = instruction.failed.take_if(|_| is_safe) {
                cursor.define(failed, Op::copy_of(no));
            }
            cursor.push(instruction);
        }
    }
}

/// Only where all callers are still to come.
pub(super) fn settle_failure(program: &Program, calls: &CallGraph, id: FunctionId, function: &mut Function) {
    if !calls.traits[id].is_recursive && id != program.yield_function {
        function.fallible = function.blocks.values().any(|block| block.terminator == Terminator::Fail);
    }
}

/// Empties the functions that nothing calls any more.
pub(super) fn drop_unused(program: &mut Program, calls: &CallGraph) {
    let unused = program.functions.iter_mut().filter(|&(id, _)| calls.traits[id].call_sites == 0);
    unused.for_each(|(_, function)| *function = function.declaration());
}
