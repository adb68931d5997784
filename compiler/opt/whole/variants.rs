//! Passes whole numbers through a recursion as integers.
//!
//! A recursive function gets a *variant* that takes integers for the parameters that it counts or indexes with. A call
//! whose arguments are known to be whole goes there, which saves making floats of them and guarding those again.

use rustc_hash::FxHashMap;

use super::{web, whole_constant};
use crate::ir::{BinaryOp, Block, Callee, Definitions, Function, FunctionId, Op, Program, Type, Value};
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
        let (mut cursor, old) = Cursor::rewrite(&mut function, Function::ENTRY);
        for index in integers {
            let integer = cursor.function.add_value(Type::I64);
            let float = std::mem::replace(&mut cursor.function.blocks[Function::ENTRY].parameters[index], integer);
            cursor.define(float, Op::Convert(integer));
        }
        function.blocks[Function::ENTRY].instructions.extend(old);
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

/// The indexes of the float parameters that a function passes on to itself with a whole constant added.
fn counters(function: &Function, id: FunctionId) -> Vec<usize> {
    let definitions = Definitions::new(function);
    let steps = |index: usize, op: &Op| match op {
        Op::Call(Callee::Function(callee), arguments) if *callee == id => matches!(
            definitions.get(arguments[index]),
            Some(&Op::Binary(BinaryOp::Add, same, step))
                if same == function.parameters()[index] && whole_constant(function, step).is_some()
        ),
        _ => false,
    };
    (0..function.parameters().len()).filter(|&index| function.instructions().any(|it| steps(index, &it.op))).collect()
}
