//! Identities of integers, truth values and addresses.

use super::fold::fold;
use super::numbering::Numbering;
use crate::ir::{BinaryOp, Comparison, Constant, Op, Type, UnaryOp, Value};

impl Numbering<'_> {
    /// A simpler way to get the result of `op`, whose operands are not all constants.
    pub(super) fn simplify(&mut self, ty: Type, op: &Op) -> Option<Value> {
        let mut is_float = false;
        op.for_each_operand(|value| is_float |= self.function.type_of(value).is_float());
        match *op {
            Op::Binary(op, left, right) if op.commutes() && self.is_constant(left) && !self.is_constant(right) => {
                Some(self.binary(op, right, left))
            }
            Op::Compare(comparison, left, right)
                if comparison != Comparison::Below && self.is_constant(left) && !self.is_constant(right) =>
            {
                Some(self.compare(comparison.mirrored(), right, left))
            }
            Op::Compare(comparison, left, right) if let Some(truth) = self.compared_choice(comparison, left, right) => {
                Some(truth)
            }
            Op::Unary(op, value) if is_float => self.float_unary(op, ty, value),
            Op::Binary(op, left, right) if is_float => self.float_binary(op, ty, left, right),
            Op::Compare(comparison, left, right) if is_float => self.float_comparison(comparison, left, right),
            Op::Convert(value) if is_float || ty.is_float() => self.float_conversion(value, ty),
            Op::Unary(UnaryOp::Not, value) => match self.definition(value)? {
                Op::Unary(UnaryOp::Not, inner) => Some(inner),
                _ => None,
            },
            Op::Binary(op, left, right) => self.integer_binary(op, ty, left, right),
            Op::Compare(comparison, left, right) => self.integer_comparison(comparison, left, right),
            Op::Convert(value) => self.widened(value).map(|narrow| self.convert(narrow, ty)),
            Op::Select { condition, then, otherwise } => match self.function.integer_of(condition) {
                Some(0) => Some(otherwise),
                truth => (truth.is_some() || then == otherwise).then_some(then),
            },
            Op::Element { base, index, stride } => self.element(base, index, stride),
            _ => None,
        }
    }

    pub(super) fn binary(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        self.emit(self.function.type_of(left), Op::Binary(op, left, right))
    }

    fn binary_with(&mut self, op: BinaryOp, left: Value, right: i64) -> Value {
        let right = self.function.integer(self.function.type_of(left), right);
        self.binary(op, left, right)
    }

    pub(super) fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> Value {
        self.emit(Type::Bool, Op::Compare(comparison, left, right))
    }

    pub(super) fn compare_with(&mut self, comparison: Comparison, left: Value, right: i64) -> Value {
        let right = self.function.integer(self.function.type_of(left), right);
        self.compare(comparison, left, right)
    }

    pub(super) fn convert(&mut self, value: Value, to: Type) -> Value {
        if self.function.type_of(value) == to { value } else { self.emit(to, Op::Convert(value)) }
    }

    pub(super) fn truth(&mut self, truth: bool) -> Value {
        self.function.integer(Type::Bool, truth.into())
    }

    /// A choice between two constants that is compared with a third, as the step of a RAPID `FOR` is with zero.
    fn compared_choice(&mut self, comparison: Comparison, left: Value, right: Value) -> Option<Value> {
        let Op::Select { condition, then, otherwise } = self.definition(left)? else { return None };
        let mut outcome = |arm| fold(self.function, Type::Bool, &Op::Compare(comparison, arm, right));
        let (then, otherwise) = (outcome(then)?, outcome(otherwise)?);
        Some(if then == otherwise { then } else { self.compare(Comparison::Eq, condition, then) })
    }

    /// The narrower integer that `value` was extended from.
    fn widened(&self, value: Value) -> Option<Value> {
        let Op::Convert(narrow) = self.definition(value)? else { return None };
        let from = self.function.type_of(narrow);
        (!from.is_float() && from.size() < self.function.type_of(value).size()).then_some(narrow)
    }

    fn integer_binary(&mut self, op: BinaryOp, ty: Type, left: Value, right: Value) -> Option<Value> {
        let Some(number) = self.function.integer_of(right) else {
            return match op {
                BinaryOp::And | BinaryOp::Or if left == right => Some(left),
                BinaryOp::Sub | BinaryOp::Xor if left == right => Some(self.function.integer(ty, 0)),
                _ => None,
            };
        };
        let all_bits = if ty == Type::Bool { 1 } else { -1 };
        match (op, number) {
            (BinaryOp::Mul | BinaryOp::And, 0) => Some(right),
            (BinaryOp::Div | BinaryOp::Rem, 0) => None,
            (_, 0) | (BinaryOp::Mul | BinaryOp::Div, 1) => Some(left),
            (BinaryOp::And, _) if number == all_bits => Some(left),
            (BinaryOp::Or, _) if number == all_bits => Some(right),
            (BinaryOp::Sub, _) => Some(self.binary_with(BinaryOp::Add, left, number.wrapping_neg())),
            (BinaryOp::Add, _) => match self.definition(left)? {
                Op::Binary(BinaryOp::Add, inner, first) => {
                    Some(self.binary_with(op, inner, self.function.integer_of(first)?.wrapping_add(number)))
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn integer_comparison(&mut self, comparison: Comparison, left: Value, right: Value) -> Option<Value> {
        if left == right {
            return Some(self.truth(matches!(comparison, Comparison::Eq | Comparison::Le | Comparison::Ge)));
        }
        if comparison == Comparison::Eq && self.is_address(left) && self.is_address(right) {
            // Equal constants are one value, and no object is empty.
            return Some(self.truth(false));
        }
        let number = self.function.integer_of(right)?;
        let is_equality = match comparison {
            Comparison::Eq => true,
            Comparison::Ne => false,
            _ => return None,
        };
        if self.function.type_of(left) == Type::Bool {
            return Some(if is_equality == (number != 0) {
                left
            } else {
                self.emit(Type::Bool, Op::Unary(UnaryOp::Not, left))
            });
        }
        if let Some(truth) = self.widened(left).filter(|&truth| self.function.type_of(truth) == Type::Bool) {
            return matches!(number, 0 | 1).then(|| self.compare_with(comparison, truth, number));
        }
        match self.definition(left) {
            _ if number != 0 => None,
            None if self.is_address(left) => Some(self.truth(!is_equality)),
            Some(Op::Element { base, .. }) if self.is_address(base) => Some(self.truth(!is_equality)),
            Some(Op::Binary(BinaryOp::Rem, dividend, divisor)) => {
                let divisor =
                    self.function.integer_of(divisor).filter(|&divisor| divisor > 0 && divisor.count_ones() == 1)?;
                let low_bits = self.binary_with(BinaryOp::And, dividend, divisor - 1);
                Some(self.compare(comparison, low_bits, right))
            }
            _ => None,
        }
    }

    fn element(&mut self, base: Value, index: Value, stride: u32) -> Option<Value> {
        let bytes = u32::try_from(self.function.integer_of(index)?).ok()?.checked_mul(stride)?;
        // An index that is out of bounds lies behind a check that fails.
        let within =
            |at: u32, size: u32| at.checked_add(bytes).filter(|&at| u64::from(at) + u64::from(stride) <= size.into());
        let address = match self.function.values[base].constant {
            _ if bytes == 0 => return Some(base),
            Some(Constant::Global(global, at)) => {
                Constant::Global(global, within(at, self.program.globals[global].size)?)
            }
            Some(Constant::Slot(slot, at)) => Constant::Slot(slot, within(at, self.function.slots[slot].size)?),
            _ => return None,
        };
        Some(self.function.constant(Type::Ptr, address))
    }
}
