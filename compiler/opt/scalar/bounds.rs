//! Uses the intervals of integers: drops the checks that cannot fail, and picks cheaper operations.

use crate::ir::cfg::Cfg;
use crate::ir::{BinaryOp, Function, Instruction, Op, Type, UnaryOp, Value};
use crate::opt::analysis::interval::Interval;
use crate::opt::analysis::ranges::Ranges;
use crate::opt::edit::{Aliases, Cursor};
use crate::opt::whole::{exact_limit, whole_constant};

struct Rewriter<'a, 'f> {
    cursor: Cursor<'f>,
    ranges: &'f mut Ranges<'a>,
}

pub fn run(function: &mut Function) {
    let cfg = Cfg::new(function);
    let (mut ranges, mut aliases) = (Ranges::solve(function, &cfg), Aliases::default());
    for block in cfg.tree_order() {
        ranges.enter(function, block);
        let (cursor, old) = Cursor::rewrite(function, block);
        let mut rewriter = Rewriter { cursor, ranges: &mut ranges };
        for instruction in old {
            rewriter.ranges.step(rewriter.cursor.function, &instruction);
            match instruction.result.and_then(|result| Some((result, rewriter.simpler(&instruction, result)?))) {
                Some((result, simpler)) => aliases.set(result, simpler),
                None => rewriter.cursor.push(instruction),
            }
        }
        ranges.leave(function, block);
    }
    aliases.apply(function);
}

impl Rewriter<'_, '_> {
    fn range(&self, value: Value) -> Interval {
        self.ranges.of(self.cursor.function, value)
    }

    fn simpler(&mut self, instruction: &Instruction, result: Value) -> Option<Value> {
        let ty = self.cursor.function.type_of(result);
        if ty.is_float() {
            let (integer, range) = self.as_integer(&instruction.op, ty)?;
            let op = Op::Exact(integer);
            self.ranges.learn(result, &op, integer, range);
            return Some(self.cursor.compute(ty, op));
        }
        if let Some(number) = self.range(result).single() {
            return Some(self.cursor.function.integer(ty, number));
        }
        match instruction.op {
            Op::Unary(UnaryOp::Abs, value) if self.range(value).low >= 0 => Some(value),
            Op::Binary(op @ (BinaryOp::Div | BinaryOp::Rem), left, right) => self.divide(op, ty, left, right),
            Op::Convert(narrow) if ty == Type::I64 && self.cursor.function.type_of(narrow) == Type::I32 => {
                self.widen(narrow)
            }
            _ => None,
        }
    }

    /// An `I32` as an `I64`. A constant that was added can then go into the offset of an access.
    fn widen(&mut self, narrow: Value) -> Option<Value> {
        let fits = |range: Interval| range.is_within(Interval::of(Type::I32));
        match *self.ranges.definitions.get(narrow)? {
            Op::Convert(wide) => {
                (self.cursor.function.type_of(wide) == Type::I64 && fits(self.range(wide))).then_some(wide)
            }
            Op::Binary(BinaryOp::Add, start, step) => {
                let sum = self.range(start).binary(BinaryOp::Add, self.range(step), Type::I32);
                let step = self.cursor.function.integer_of(step).filter(|_| fits(sum))?;
                let wide = self.cursor.convert(start, Type::I64);
                Some(self.cursor.binary_with(BinaryOp::Add, wide, step))
            }
            _ => None,
        }
    }

    fn exact(&mut self, value: Value) -> Option<Value> {
        match self.ranges.definitions.get(value) {
            Some(&Op::Exact(integer)) => Some(integer),
            _ => whole_constant(self.cursor.function, value)
                .map(|number| self.cursor.function.integer(Type::I64, number)),
        }
    }

    /// The `I64` that the float result of `op` equals, and its interval.
    fn as_integer(&mut self, op: &Op, ty: Type) -> Option<(Value, Interval)> {
        let exact = Interval::around_zero(exact_limit(ty));
        match *op {
            Op::Convert(value) if self.cursor.function.type_of(value) == Type::I64 => {
                Some((value, self.range(value))).filter(|(_, range)| range.is_within(exact))
            }
            Op::Binary(op @ (BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul), left, right) => {
                let (left, right) = (self.exact(left)?, self.exact(right)?);
                let (a, b) = (self.range(left), self.range(right));
                let may_be_negative_zero =
                    op == BinaryOp::Mul && left != right && a.low.min(b.low) < 0 && a.low.max(b.low) <= 0;
                let range =
                    Some(a.binary(op, b, Type::I64)).filter(|range| range.is_within(exact) && !may_be_negative_zero)?;
                Some((self.cursor.binary(op, left, right), range))
            }
            _ => None,
        }
    }

    fn divide(&mut self, op: BinaryOp, ty: Type, left: Value, right: Value) -> Option<Value> {
        let (dividend, divisor) = (self.range(left), self.range(right));
        let is_small = dividend.is_within(Interval::new(0, i32::MAX));
        let cursor = &mut self.cursor;
        match divisor.single() {
            _ if dividend.low < 0 => None,
            Some(divisor @ 1..) if divisor.count_ones() == 1 => Some(match op {
                BinaryOp::Div => cursor.binary_with(BinaryOp::ShrSigned, left, divisor.ilog2().into()),
                _ => cursor.binary_with(BinaryOp::And, left, divisor - 1),
            }),
            // Granlund and Montgomery, "Division by Invariant Integers using Multiplication", theorem 4.2.
            Some(divisor @ 1..0x8000_0000) if is_small => {
                let shift = (dividend.high as u64).max(1).ilog2() + divisor.ilog2() + 2;
                let wide = cursor.convert(left, Type::I64);
                let product = cursor.binary_with(BinaryOp::Mul, wide, (1_u64 << shift).div_ceil(divisor as u64) as i64);
                let mut result = cursor.binary_with(BinaryOp::ShrUnsigned, product, shift.into());
                if op == BinaryOp::Rem {
                    let multiple = cursor.binary_with(BinaryOp::Mul, result, divisor);
                    result = cursor.binary(BinaryOp::Sub, wide, multiple);
                }
                Some(cursor.convert(result, ty))
            }
            _ => None,
        }
    }
}
