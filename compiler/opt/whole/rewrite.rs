//! Gives each float of the web an integer twin, and defines the float as the [`Op::Exact`] of it.

use rustc_hash::FxHashMap;

use super::web::Web;
use super::{exact_limit, whole_constant};
use crate::ir::{BinaryOp, Block, Comparison, Edge, Function, FunctionId, Op, Type, UnaryOp, Value};
use crate::opt::edit::{Cursor, split_block};
use crate::opt::fallback::Fallback;

/// What is guarded at the start of a block.
enum Guarded {
    /// Values that were loaded, returned or passed in just before.
    Arrivals(Vec<Value>),
    /// The block's first instruction: its result, and the form of its twin.
    Operation(Value, Op),
}

struct Twins(FxHashMap<Value, Value>);

impl Twins {
    fn of(&self, function: &mut Function, value: Value) -> Value {
        whole_constant(function, value).map_or_else(|| self.0[&value], |number| function.integer(Type::I64, number))
    }
}

pub fn run(function: &mut Function, web: &Web, fallback: FunctionId) -> Fallback {
    let twins = Twins(web.keys().map(|&value| (value, function.add_value(Type::I64))).collect());
    let joins: Vec<Block> = function.blocks.keys().skip(1).collect();
    let (points, guarded): (Vec<Block>, Vec<Guarded>) = split_at_guards(function, web).into_iter().unzip();
    let fallback = Fallback::new(function, &points, fallback);
    // What arrives gets a new name, and the old one goes to the float that has passed the guard.
    let mut raw = FxHashMap::default();
    for guarded in &guarded {
        if let Guarded::Arrivals(values) = guarded {
            raw.extend(values.iter().map(|&value| (value, function.add_value(function.type_of(value)))));
        }
    }
    for block in function.blocks.values_mut() {
        block.for_each_definition_mut(|value| *value = raw.get(value).copied().unwrap_or(*value));
    }
    for (index, guarded) in guarded.into_iter().enumerate() {
        let renamed: Vec<(Value, Value)> = match &guarded {
            Guarded::Arrivals(values) => values.iter().map(|value| (*value, raw[value])).collect(),
            Guarded::Operation(..) => Vec::new(),
        };
        let otherwise = fallback.edge(function, index, &renamed);
        let (cursor, mut old) = Cursor::rewrite(function, points[index]);
        let mut guards = Guards { cursor, twins: &twins, otherwise };
        renamed.into_iter().for_each(|(value, arrived)| guards.arrival(value, arrived));
        if let Guarded::Operation(result, form) = guarded {
            if let Op::Binary(BinaryOp::Div, dividend, divisor) = old.remove(0).op {
                guards.no_remainder(dividend, divisor);
            }
            guards.operation(&form, result);
        }
        let last = guards.cursor.block;
        function.blocks[last].instructions.extend(old);
    }
    pass_twins(function, &joins, &twins);
    fallback
}

/// Starts a block before each operation of the web, and behind each other definition but a join's parameter.
fn split_at_guards(function: &mut Function, web: &Web) -> Vec<(Block, Guarded)> {
    let mut points = Vec::new();
    for block in function.blocks.keys() {
        for index in (0..function.blocks[block].instructions.len()).rev() {
            let instruction = &function.blocks[block].instructions[index];
            match instruction.result.filter(|result| web.contains_key(result)) {
                Some(result) if let Some(form) = &web[&result] => {
                    points.push((split_block(function, block, index), Guarded::Operation(result, form.clone())))
                }
                Some(result) => points.push((split_block(function, block, index + 1), Guarded::Arrivals(vec![result]))),
                None => {}
            }
        }
    }
    let parameters: Vec<Value> =
        function.parameters().iter().copied().filter(|value| web.contains_key(value)).collect();
    if !parameters.is_empty() {
        points.push((split_block(function, Function::ENTRY, 0), Guarded::Arrivals(parameters)));
    }
    points
}

/// Makes the joins take twins in place of floats.
fn pass_twins(function: &mut Function, joins: &[Block], twins: &Twins) {
    for block in function.blocks.keys() {
        let mut terminator = function.blocks[block].take_terminator();
        for edge in terminator.edges_mut() {
            for (index, argument) in edge.arguments.iter_mut().enumerate() {
                if twins.0.contains_key(&function.blocks[edge.to].parameters[index]) {
                    *argument = twins.of(function, *argument);
                }
            }
        }
        function.blocks[block].terminator = terminator;
    }
    for &block in joins {
        let (mut cursor, old) = Cursor::rewrite(function, block);
        for index in 0..cursor.function.blocks[block].parameters.len() {
            let float = cursor.function.blocks[block].parameters[index];
            if let Some(&twin) = twins.0.get(&float) {
                cursor.function.blocks[block].parameters[index] = twin;
                cursor.define(float, Op::Exact(twin));
            }
        }
        function.blocks[block].instructions.extend(old);
    }
}

struct Guards<'a> {
    cursor: Cursor<'a>,
    twins: &'a Twins,
    otherwise: Edge,
}

impl Guards<'_> {
    fn require(&mut self, condition: Value) {
        self.cursor.require(condition, self.otherwise.clone());
    }

    fn require_with(&mut self, comparison: Comparison, integer: Value, bound: i64) {
        let holds = self.cursor.compare_with(comparison, integer, bound);
        self.require(holds);
    }

    fn require_within(&mut self, integer: Value, limit: i64) {
        self.require_with(Comparison::Le, integer, limit);
        self.require_with(Comparison::Ge, integer, -limit);
    }

    fn twin(&mut self, value: Value) -> Value {
        self.twins.of(self.cursor.function, value)
    }

    /// Comparing the bits rules out negative zero too.
    fn arrival(&mut self, value: Value, arrived: Value) {
        let (ty, twin) = (self.cursor.function.type_of(value), self.twin(value));
        self.cursor.define(twin, Op::Whole(arrived));
        let back = self.cursor.convert(twin, ty);
        let [before, after] = [arrived, back]
            .map(|float| self.cursor.compute(if ty == Type::F32 { Type::I32 } else { Type::I64 }, Op::Bitcast(float)));
        let is_same = self.cursor.compare(Comparison::Eq, before, after);
        self.require(is_same);
        self.cursor.define(value, Op::Exact(twin));
    }

    fn operation(&mut self, op: &Op, result: Value) {
        let (ty, twin) = (self.cursor.function.type_of(result), self.twin(result));
        let limit = exact_limit(ty);
        let mut twin_op = op.clone();
        twin_op.for_each_operand_mut(|value| {
            if self.cursor.function.type_of(*value).is_float() {
                *value = self.twin(*value);
            }
        });
        match twin_op {
            Op::Convert(source) | Op::Exact(source) => {
                let wide = self.cursor.convert(source, Type::I64);
                twin_op = Op::copy_of(wide);
            }
            Op::Unary(UnaryOp::Neg, source) => self.require_with(Comparison::Ne, source, 0),
            Op::Binary(BinaryOp::Mul, left, right) => self.factors(ty, left, right),
            // The quotient of two exact numbers is never so near to a whole number that it is rounded to it.
            Op::Binary(BinaryOp::Div | BinaryOp::Rem, left, right) => {
                self.require_with(Comparison::Ge, left, 0);
                self.require_with(Comparison::Le, left, limit);
                self.require_with(Comparison::Gt, right, 0);
            }
            _ => {}
        }
        self.cursor.define(twin, twin_op);
        if matches!(op, Op::Binary(..) | Op::Convert(_)) {
            self.require_within(twin, limit);
        }
        self.cursor.define(result, Op::Exact(twin));
    }

    fn no_remainder(&mut self, dividend: Value, divisor: Value) {
        let (dividend, divisor) = (self.twin(dividend), self.twin(divisor));
        self.require_with(Comparison::Gt, divisor, 0);
        let remainder = self.cursor.binary(BinaryOp::Rem, dividend, divisor);
        self.require_with(Comparison::Eq, remainder, 0);
    }

    /// The product must neither wrap nor be the negative zero that zero times a negative number is.
    fn factors(&mut self, ty: Type, left: Value, right: Value) {
        let constant = self.cursor.function.integer_of(right);
        match constant {
            _ if ty == Type::F32 => {}
            Some(factor) => self.require_within(left, exact_limit(ty) / factor.abs().max(1)),
            None => [left, right].into_iter().for_each(|factor| self.require_within(factor, i32::MAX.into())),
        }
        if left != right && constant.is_none_or(|factor| factor <= 0) {
            let (signs, product) =
                (self.cursor.binary(BinaryOp::Or, left, right), self.cursor.binary(BinaryOp::Mul, left, right));
            let (natural, nonzero) = (
                self.cursor.compare_with(Comparison::Ge, signs, 0),
                self.cursor.compare_with(Comparison::Ne, product, 0),
            );
            let either = self.cursor.binary(BinaryOp::Or, natural, nonzero);
            self.require(either);
        }
    }
}
