//! Passes whole numbers through a recursion as integers.
//!
//! A recursive function gets a *variant* that takes integers for the parameters that it counts or indexes with. A call
//! whose arguments are known to be whole goes there, which saves making floats of them and guarding those again.

use rustc_hash::FxHashMap;

use super::{exact_limit, web, whole_constant};
use crate::ir::{
    BinaryOp, Block, BlockData, Callee, Comparison, Definitions, Function, FunctionId, Op, Program, Terminator, Type,
    Value,
};
use crate::opt::edit::Cursor;

/// In instructions. The function is compiled twice.
const LARGEST: usize = 1500;

struct Variant {
    id: FunctionId,
    /// The indexes of the parameters that are integers.
    integers: Vec<usize>,
}

#[derive(Default)]
pub struct Variants(FxHashMap<FunctionId, Variant>);

impl Variants {
    /// Gives the variant of a recursive function, if it is worth having one.
    pub fn add(&mut self, program: &mut Program, id: FunctionId, busy: &[Block]) -> Option<FunctionId> {
        let function = Some(&program.functions[id]).filter(|function| function.instructions().count() <= LARGEST)?;
        let (variant, mut integers) = (program.functions.next_key(), counters(function, id));
        // What is passed for an integer is wanted as one, and may come from another parameter.
        loop {
            self.0.insert(id, Variant { id: variant, integers: integers.clone() });
            let (web, known) = (web::find(program, function, busy, true, self), integers.len());
            integers
                .extend((0..function.parameters().len()).filter(|&at| web.contains_key(&function.parameters()[at])));
            integers.sort_unstable();
            integers.dedup();
            if integers.len() == known {
                break;
            }
        }
        if integers.is_empty() {
            self.0.remove(&id);
            return None;
        }
        let mut function = function.clone();
        function.name += " (whole)";
        let impossible =
            function.blocks.push(BlockData { terminator: Terminator::Unreachable, cold: true, ..BlockData::default() });
        let (mut cursor, old) = Cursor::rewrite(&mut function, Function::ENTRY);
        for index in integers {
            let integer = cursor.function.add_value(Type::I64);
            let float = std::mem::replace(&mut cursor.function.blocks[Function::ENTRY].parameters[index], integer);
            // Every caller passes the twin of a float. Range analysis learns that from tests which cost no code.
            let limit = exact_limit(cursor.function.type_of(float));
            for (comparison, bound) in [(Comparison::Le, limit), (Comparison::Ge, -limit)] {
                let holds = cursor.compare_with(comparison, integer, bound);
                cursor.require(holds, impossible.into());
            }
            cursor.define(float, Op::Convert(integer));
        }
        let last = cursor.block;
        function.blocks[last].instructions.extend(old);
        Some(program.functions.push(function))
    }

    /// The arguments of a call that its variant would take as integers.
    pub(super) fn wanted(&self, op: &Op) -> Vec<Value> {
        match op {
            Op::Call(Callee::Function(callee), arguments) if let Some(variant) = self.0.get(callee) => {
                variant.integers.iter().map(|&index| arguments[index]).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn redirect_calls(&self, function: &mut Function) {
        let definitions = Definitions::new(function);
        for block in function.blocks.keys() {
            for index in 0..function.blocks[block].instructions.len() {
                let floats = self.wanted(&function.blocks[block].instructions[index].op);
                let integer = |float: Value| match definitions.get(float) {
                    Some(&Op::Exact(integer)) => Some(integer),
                    _ => whole_constant(function, float).map(|number| function.integer(Type::I64, number)),
                };
                if let Some(integers) = floats.into_iter().map(integer).collect::<Option<Vec<Value>>>()
                    && let Op::Call(Callee::Function(callee), arguments) =
                        &mut function.blocks[block].instructions[index].op
                    && let Some(variant) = self.0.get(callee)
                {
                    variant.integers.iter().zip(integers).for_each(|(&at, integer)| arguments[at] = integer);
                    *callee = variant.id;
                }
            }
        }
    }
}

/// The indexes of the float parameters that a function passes on to itself with whole constants added.
fn counters(function: &Function, id: FunctionId) -> Vec<usize> {
    let definitions = Definitions::new(function);
    let before_step = |value: &Value| match definitions.get(*value) {
        Some(&Op::Binary(BinaryOp::Add, before, step)) => whole_constant(function, step).map(|_| before),
        _ => None,
    };
    let passed = |index: usize| {
        function.instructions().filter_map(move |instruction| match &instruction.op {
            Op::Call(Callee::Function(callee), arguments) if *callee == id => Some(arguments[index]),
            _ => None,
        })
    };
    let is_counter = |&index: &usize| {
        let parameter = function.parameters()[index];
        let steps = |value| std::iter::successors(before_step(&value), before_step).any(|value| value == parameter);
        // A result comes as a float, and converting it each time costs more than the integer saves.
        let is_result =
            |value| function.instructions().any(|it| it.result == Some(value) && matches!(it.op, Op::Call(..)));
        passed(index).any(steps) && !passed(index).any(is_result)
    };
    (0..function.parameters().len()).filter(is_counter).collect()
}
