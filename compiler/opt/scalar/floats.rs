//! Identities of floats. Each gives the very same bits, also for infinities and negative zero.
//!
//! Most of them take work away from an [`Op::Exact`] and give it to its integer, or narrow `f64` work on `f32` values.

use super::fold::float;
use super::numbering::Numbering;
use crate::ir::{BinaryOp, Comparison, Op, Type, UnaryOp, Value};

impl Numbering<'_> {
    /// The integer that a float is known to equal.
    fn exact(&self, value: Value) -> Option<Value> {
        if let Op::Exact(integer) = self.definition(value)? { Some(integer) } else { None }
    }

    /// The `f32` that an `f64` was made from.
    fn promoted(&self, value: Value) -> Option<Value> {
        let Op::Convert(narrow) = self.definition(value)? else { return None };
        (self.function.type_of(narrow) == Type::F32 && self.function.type_of(value) == Type::F64).then_some(narrow)
    }

    /// An `f32` that equals this `f64`.
    fn narrowed(&mut self, value: Value) -> Option<Value> {
        match self.function.float_of(value) {
            Some(number) => (f64::from(number as f32) == number).then(|| float(self.function, Type::F32, number)),
            None => self.promoted(value),
        }
    }

    pub(super) fn float_unary(&mut self, op: UnaryOp, ty: Type, value: Value) -> Option<Value> {
        let rounds = |op| matches!(op, UnaryOp::Floor | UnaryOp::Ceil | UnaryOp::Trunc | UnaryOp::Nearest);
        match self.definition(value)? {
            Op::Exact(_) if rounds(op) => Some(value),
            Op::Unary(inner, _) if rounds(op) && rounds(inner) => Some(value),
            Op::Binary(BinaryOp::Add, whole, half) if op == UnaryOp::Floor && ty == Type::F64 => {
                (self.exact(whole).is_some() && self.function.float_of(half) == Some(0.5)).then_some(whole)
            }
            Op::Exact(integer) if op == UnaryOp::Abs => {
                let magnitude = self.emit(Type::I64, Op::Unary(op, integer));
                Some(self.emit(ty, Op::Exact(magnitude)))
            }
            _ if op == UnaryOp::Sqrt => None,
            _ => {
                let narrow = self.promoted(value)?;
                let result = self.emit(Type::F32, Op::Unary(op, narrow));
                Some(self.convert(result, ty))
            }
        }
    }

    pub(super) fn float_binary(&mut self, op: BinaryOp, ty: Type, left: Value, right: Value) -> Option<Value> {
        let number = self.function.float_of(right)?;
        let (op, number) = match op {
            BinaryOp::Mul | BinaryOp::Div if number == 1.0 => return Some(left),
            BinaryOp::Add if number == 0.0 && (number.is_sign_negative() || self.exact(left).is_some()) => {
                return Some(left);
            }
            BinaryOp::Sub if !number.is_nan() => (BinaryOp::Add, -number),
            _ => return None,
        };
        let right = float(self.function, ty, number);
        Some(self.binary(op, left, right))
    }

    pub(super) fn float_comparison(&mut self, comparison: Comparison, left: Value, right: Value) -> Option<Value> {
        match (self.exact(left), self.exact(right), self.function.float_of(right)) {
            (Some(left), Some(right), _) => Some(self.compare(comparison, left, right)),
            // The test that a float is whole, made on one that is.
            (None, Some(integer), _) if self.definition(left) == Some(Op::Convert(integer)) => {
                Some(self.compare(comparison, integer, integer))
            }
            (Some(left), _, Some(number)) if !number.is_nan() => Some(match comparison {
                Comparison::Eq | Comparison::Ne if number != number.trunc() => self.truth(comparison == Comparison::Ne),
                Comparison::Lt | Comparison::Ge => self.compare_with(comparison, left, number.ceil() as i64),
                _ => self.compare_with(comparison, left, number.floor() as i64),
            }),
            _ => {
                let (left, right) = (self.narrowed(left)?, self.narrowed(right)?);
                Some(self.compare(comparison, left, right))
            }
        }
    }

    pub(super) fn float_conversion(&mut self, value: Value, to: Type) -> Option<Value> {
        let from = self.function.type_of(value);
        if !from.is_float() && from != Type::I64 {
            let wide = self.convert(value, Type::I64);
            return Some(self.emit(to, if from.size() < to.size() { Op::Exact(wide) } else { Op::Convert(wide) }));
        }
        if let Some(narrow) = self.promoted(value) {
            return Some(self.convert(narrow, to));
        }
        match (self.definition(value)?, to) {
            (Op::Exact(integer), Type::F64) => Some(self.emit(to, Op::Exact(integer))),
            (Op::Exact(integer), Type::I32) => Some(self.saturated(integer)),
            (Op::Exact(integer), _) => Some(self.convert(integer, to)),
            // Rounding twice is harmless when the first result has more than twice the digits.
            (Op::Binary(op, left, right), Type::F32) if from == Type::F64 => {
                let (left, right) = (self.narrowed(left)?, self.narrowed(right)?);
                Some(self.binary(op, left, right))
            }
            (Op::Unary(UnaryOp::Sqrt, inner), Type::F32) => {
                let narrow = self.promoted(inner)?;
                Some(self.emit(to, Op::Unary(UnaryOp::Sqrt, narrow)))
            }
            _ => None,
        }
    }

    fn saturated(&mut self, mut integer: Value) -> Value {
        let unlimited = integer;
        for (comparison, limit) in [(Comparison::Lt, i32::MIN), (Comparison::Gt, i32::MAX)] {
            let then = self.function.integer(Type::I64, limit.into());
            let condition = self.compare(comparison, unlimited, then);
            integer = self.emit(Type::I64, Op::Select { condition, then, otherwise: integer });
        }
        self.convert(integer, Type::I32)
    }
}
