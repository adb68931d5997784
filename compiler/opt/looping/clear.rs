//! Replaces a fast loop that only clears an array by one [`Op::Zero`].

use cranelift_entity::SecondaryMap;

use crate::ir::{BinaryOp, Block, Comparison, Constant, Definitions, Function, Op, Terminator, Type, Value};
use crate::opt::edit::{Cursor, homes};

/// A block that stores a zero at `address`, and repeats while `next`, its parameter plus one, is less than `limit`.
struct Clearing {
    address: Value,
    stride: u32,
    next: Value,
    limit: Value,
    statements: u32,
}

/// The loops must have been rotated.
pub fn run(function: &mut Function) {
    let (definitions, homes) = (Definitions::new(function), homes(function));
    let mut is_used_elsewhere: SecondaryMap<Value, bool> = SecondaryMap::new();
    for (block, data) in function.blocks.iter() {
        data.for_each_operand(|value| is_used_elsewhere[value] |= homes[value] != Some(block));
    }
    for block in function.blocks.keys() {
        let is_own = |value: Value| homes[value] == Some(block);
        if let Some(clearing) = recognise(function, &definitions, block, &is_own)
            && function.blocks[block].definitions().all(|value| value == clearing.next || !is_used_elsewhere[value])
        {
            replace(function, block, &clearing);
        }
    }
}

fn recognise(
    function: &Function,
    definitions: &Definitions,
    block: Block,
    is_own: &dyn Fn(Value) -> bool,
) -> Option<Clearing> {
    let data = &function.blocks[block];
    let (&[counter], Terminator::Branch { condition, then, otherwise }) = (&data.parameters[..], &data.terminator)
    else {
        return None;
    };
    let &Op::Compare(Comparison::Lt, next, limit) = definitions.get(*condition)? else { return None };
    let &Op::Binary(BinaryOp::Add, same, step) = definitions.get(next)? else { return None };
    let counts =
        then.to == block && then.arguments[0] == next && same == counter && function.integer_of(step) == Some(1);
    let leaves = otherwise.to != block && otherwise.arguments.iter().all(|&value| value == next || !is_own(value));

    let (mut stores, mut statements) = (Vec::new(), 0);
    for instruction in &data.instructions {
        match instruction.op {
            Op::Store { address, offset: 0, value } => stores.push((address, value)),
            Op::Charge(count) => statements += count,
            Op::Binary(BinaryOp::Add, ..) | Op::Compare(..) | Op::Convert(_) | Op::Element { .. } => {}
            _ => return None,
        }
    }
    let [(address, value)] = stores[..] else { return None };
    let &Op::Element { base, index, stride } = definitions.get(address)? else { return None };
    let before = |value: &Value| match *definitions.get(*value).filter(|_| is_own(*value))? {
        Op::Binary(BinaryOp::Add, moving, fixed) | Op::Binary(BinaryOp::Add, fixed, moving) if !is_own(fixed) => {
            Some(moving)
        }
        Op::Convert(narrow) if function.type_of(narrow) == Type::I32 => Some(narrow),
        _ => None,
    };
    let follows = std::iter::successors(Some(index), before).any(|value| value == counter);
    let fills = function.values[value].constant == Some(Constant::Bits(0)) && function.type_of(value).size() == stride;
    (counts && leaves && follows && fills && !is_own(base) && !is_own(limit)).then_some(Clearing {
        address,
        stride,
        next,
        limit,
        statements,
    })
}

fn replace(function: &mut Function, block: Block, clearing: &Clearing) {
    let Terminator::Branch { condition, otherwise, .. } = function.blocks[block].take_terminator() else {
        unreachable!("a loop was recognised")
    };
    // The first turn's arithmetic stays, and `next` becomes what it would be after the last.
    let (counter, second) = (function.blocks[block].parameters[0], function.add_value(function.type_of(clearing.next)));
    let rename = |value: &mut Value| *value = if *value == clearing.next { second } else { *value };
    function.blocks[block].for_each_definition_mut(rename);
    function.blocks[block].for_each_operand_mut(rename);
    function.blocks[block].instructions.retain(|instruction| instruction.result.is_some());

    let mut cursor = Cursor::new(function, block);
    cursor.define(clearing.next, Op::Select { condition, then: clearing.limit, otherwise: second });
    let turns = cursor.binary(BinaryOp::Sub, clearing.next, counter);
    let turns = cursor.convert(turns, Type::I64);
    let [bytes, statements] =
        [clearing.stride, clearing.statements].map(|each| cursor.binary_with(BinaryOp::Mul, turns, each.into()));
    cursor.effect(Op::Zero { to: clearing.address, bytes });
    cursor.effect(Op::Spend(statements));
    cursor.terminate(Terminator::Jump(otherwise));
}
