//! Picks the floats that are worth keeping as integers: those that become indexes or operands of integer operations,
//! the counters of loops, and all that these are computed from. A wrong pick costs time, and never changes a result.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::whole_constant;
use crate::ir::cfg::Cfg;
use crate::ir::{BinaryOp, Block, Callee, Definitions, Function, Op, UnaryOp, Value};
use crate::opt::analysis::loops;

/// Whether the twin of this operation's result can be computed from the twins of its operands.
pub fn has_integer_form(op: &Op) -> bool {
    matches!(
        op,
        Op::Binary(BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul, ..)
            | Op::Unary(UnaryOp::Neg | UnaryOp::Abs, _)
            | Op::Convert(_)
            | Op::Exact(_)
            | Op::Select { .. }
    )
}

/// The floats that each float is made from, if it is whole whenever they are.
type Sources = SecondaryMap<Value, SmallVec<[Value; 2]>>;

pub fn find(function: &Function, busy: &[Block], is_recursive: bool) -> BTreeSet<Value> {
    let (cfg, definitions, sources) = (Cfg::new(function), Definitions::new(function), sources(function));
    let (is_fraction, loops) = (fractions(function, &sources), loops::find(function, &cfg));
    let mut pending = Vec::new();
    for &block in busy.iter().filter(|&&block| is_recursive || loops.iter().any(|found| found.contains(block))) {
        for instruction in &function.blocks[block].instructions {
            if let (&Op::Convert(value), Some(result)) = (&instruction.op, instruction.result)
                && function.type_of(result).is_integer()
                && !is_rounded(&definitions, value)
            {
                pending.push(value);
            }
        }
    }
    let compared: BTreeSet<Value> = function
        .instructions()
        .filter_map(|instruction| match instruction.op {
            Op::Compare(_, left, right) => Some([left, right]),
            _ => None,
        })
        .flatten()
        .collect();
    for found in loops.iter().filter(|found| busy.contains(&found.header)) {
        for (index, &parameter) in function.blocks[found.header].parameters.iter().enumerate() {
            if let Some(next) = found.argument(function, &found.latches, index)
                && let Some(&Op::Binary(BinaryOp::Add, same, step)) = definitions.get(next)
                && same == parameter
                && whole_constant(function, step).is_some_and(|step| step.abs() <= 2)
                && (compared.contains(&parameter) || compared.contains(&next))
            {
                pending.push(parameter);
            }
        }
    }
    pending.retain(|&value| function.type_of(value).is_float() && !is_fraction[value]);
    let mut web = BTreeSet::new();
    while let Some(value) = pending.pop() {
        if function.values[value].constant.is_none() && web.insert(value) {
            pending.extend(&sources[value]);
        }
    }
    web
}

/// A guard would only repeat what the program does with such a value.
fn is_rounded(definitions: &Definitions, value: Value) -> bool {
    matches!(
        definitions.get(value),
        Some(Op::Unary(UnaryOp::Floor | UnaryOp::Ceil | UnaryOp::Trunc | UnaryOp::Nearest, _))
    )
}

fn sources(function: &Function) -> Sources {
    let mut sources = Sources::new();
    let mut add = |value: Value, source: Value| {
        if function.type_of(value).is_float() && function.type_of(source).is_float() {
            sources[value].push(source);
        }
    };
    for block in function.blocks.values() {
        for instruction in block.instructions.iter().filter(|instruction| has_integer_form(&instruction.op)) {
            instruction.results().for_each(|result| instruction.op.for_each_operand(|operand| add(result, operand)));
        }
        for edge in block.terminator.edges() {
            function.blocks[edge.to]
                .parameters
                .iter()
                .zip(&edge.arguments)
                .for_each(|(&to, &argument)| add(to, argument));
        }
    }
    sources
}

/// The floats that come from a division, a root, a function of mathematics or a constant that is not whole.
fn fractions(function: &Function, sources: &Sources) -> SecondaryMap<Value, bool> {
    let mut users = Sources::new();
    sources.iter().for_each(|(value, sources)| sources.iter().for_each(|&source| users[source].push(value)));
    let is_float = |value: &Value| function.type_of(*value).is_float();
    let computed = function.instructions().filter(|instruction| match &instruction.op {
        Op::Binary(BinaryOp::Div, ..) | Op::Unary(UnaryOp::Sqrt, _) | Op::Bitcast(_) => true,
        Op::Call(Callee::Native(_), arguments) => !arguments.is_empty() && arguments.iter().all(is_float),
        _ => false,
    });
    let constants = function
        .values
        .keys()
        .filter(|&value| function.float_of(value).is_some() && whole_constant(function, value).is_none());
    let mut pending: Vec<Value> = computed.filter_map(|instruction| instruction.result).chain(constants).collect();
    let mut is_fraction = SecondaryMap::new();
    while let Some(value) = pending.pop() {
        if !std::mem::replace(&mut is_fraction[value], true) {
            pending.extend(&users[value]);
        }
    }
    is_fraction
}
