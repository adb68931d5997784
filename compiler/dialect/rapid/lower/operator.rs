//! Operators (3.11).

use super::routine::Lowering;
use crate::dialect::rapid::model::{Expression, ExpressionKind, Operator, Step, largest_integer, product_terms};
use crate::dialect::rapid::types::{Kind, TypeId};
use crate::ir::{BinaryOp, Comparison, Type, UnaryOp, Value};

/// Larger records are compared by a native.
const LARGEST_COMPARED_INLINE: u32 = 96;

impl Lowering<'_, '_> {
    pub(super) fn unary(&mut self, operator: Operator, operand: &Expression) -> Value {
        let value = self.value(operand);
        if self.model.types.is_scalar(operand.ty) {
            return self.b.unary(if operator == Operator::Not { UnaryOp::Not } else { UnaryOp::Neg }, value);
        }
        let components = self.components(value, operand.ty);
        let negated: Vec<Value> =
            components.into_iter().map(|component| self.b.unary(UnaryOp::Neg, component)).collect();
        self.record_of(&negated)
    }

    pub(super) fn chain(&mut self, first: &Expression, steps: &[Step]) -> Value {
        if steps[0].result == TypeId::STRING {
            return self.concatenation(first, steps);
        }
        let mut left = (self.stable_value(first, self.may_write(&steps[0].operand)), self.model.types.base(first.ty));
        for step in steps {
            let right = self.value(&step.operand);
            let result = match step.operator {
                Operator::Equal => self.equal((left.0, first), (right, &step.operand)),
                Operator::NotEqual => {
                    let is_equal = self.equal((left.0, first), (right, &step.operand));
                    self.b.not(is_equal)
                }
                _ if matches!(step.result, TypeId::POS | TypeId::ORIENT) => self.vector(step, left, right),
                operator => self.arithmetic(operator, left.0, right, left.1),
            };
            left = (result, step.result);
        }
        left.0
    }

    fn concatenation(&mut self, first: &Expression, steps: &[Step]) -> Value {
        let (start, joined) = (self.value(first), self.b.slot(self.size_of(TypeId::STRING)));
        self.put(joined, start, TypeId::STRING);
        for step in steps {
            let tail = self.value(&step.operand);
            self.b.native("append_string", &[joined, tail]);
        }
        joined
    }

    /// The `tail` of `text := text + tail`, which needs no copies.
    pub(super) fn appended_to<'e>(&self, target: &Expression, value: &'e Expression) -> Option<&'e Expression> {
        let ExpressionKind::Chain(first, steps) = &value.kind else { return None };
        let [Step { result: TypeId::STRING, operand: tail, .. }] = &steps[..] else { return None };
        let is_same = match (&target.kind, &first.kind) {
            (ExpressionKind::Data(a), ExpressionKind::Data(b)) => a == b && self.columns.is_empty(),
            (ExpressionKind::Local(a), ExpressionKind::Local(b)) => a == b,
            _ => false,
        };
        (is_same && !self.may_write(tail)).then_some(tail)
    }

    fn arithmetic(&mut self, operator: Operator, left: Value, right: Value, ty: TypeId) -> Value {
        match operator {
            Operator::Add => self.b.binary(BinaryOp::Add, left, right),
            Operator::Subtract => self.b.binary(BinaryOp::Sub, left, right),
            Operator::Multiply => self.b.binary(BinaryOp::Mul, left, right),
            Operator::Divide => {
                let is_defined = self.b.compare_with(Comparison::Ne, right, 0.0);
                self.b.check(is_defined, "division_by_zero", &[]);
                self.b.binary(BinaryOp::Div, left, right)
            }
            Operator::Div | Operator::Mod => self.integer_division(operator, left, right, ty),
            Operator::Less => self.b.compare(Comparison::Lt, left, right),
            Operator::LessOrEqual => self.b.compare(Comparison::Le, left, right),
            Operator::GreaterOrEqual => self.b.compare(Comparison::Ge, left, right),
            _ => self.b.compare(Comparison::Gt, left, right),
        }
    }

    fn integer_division(&mut self, operator: Operator, left: Value, right: Value, ty: TypeId) -> Value {
        let (dividend, divisor) = (self.integer(left, ty), self.integer(right, ty));
        let (test, operation) =
            if operator == Operator::Div { (Comparison::Ne, BinaryOp::Div) } else { (Comparison::Gt, BinaryOp::Rem) };
        let is_defined = self.b.compare_with(test, divisor, 0.0);
        self.b.check(is_defined, "bad_divisor", &[divisor]);
        let result = self.b.binary(operation, dividend, divisor);
        self.b.convert(result, self.unit.ir_type(ty))
    }

    /// A num or a dnum that must represent an integer (2.13), as an `I64`.
    pub(super) fn integer(&mut self, number: Value, ty: TypeId) -> Value {
        let ((whole, is_exact), largest) = (self.whole(number), largest_integer(ty) as f64);
        let (not_above, not_below) =
            (self.b.compare_with(Comparison::Le, whole, largest), self.b.compare_with(Comparison::Ge, whole, -largest));
        let native = if ty == TypeId::DNUM { "bad_dnum_integer" } else { "bad_num_integer" };
        self.check_all(&[is_exact, not_above, not_below], native, &[number]);
        whole
    }

    /// Of a num, a pos or an orient.
    fn components(&mut self, value: Value, ty: TypeId) -> Vec<Value> {
        if self.model.types.is_scalar(ty) {
            return vec![value];
        }
        (0..self.size_of(ty)).step_by(4).map(|offset| self.b.load(Type::F32, value, offset)).collect()
    }

    fn record_of(&mut self, components: &[Value]) -> Value {
        let record = self.b.slot(4 * components.len() as u32);
        components.iter().zip(0..).for_each(|(&component, index)| self.b.store(record, 4 * index, component));
        record
    }

    fn vector(&mut self, step: &Step, (left, left_type): (Value, TypeId), right: Value) -> Value {
        if step.result == TypeId::ORIENT {
            self.b.native("check_rotations", &[left, right]);
        }
        let (a, b) = (self.components(left, left_type), self.components(right, step.operand.ty));
        let components: Vec<Value> = match (step.operator, &a[..], &b[..]) {
            (Operator::Add, ..) => a.iter().zip(&b).map(|(&a, &b)| self.b.binary(BinaryOp::Add, a, b)).collect(),
            (Operator::Subtract, ..) => a.iter().zip(&b).map(|(&a, &b)| self.b.binary(BinaryOp::Sub, a, b)).collect(),
            (_, &[factor], vector) | (_, vector, &[factor]) => {
                vector.iter().map(|&component| self.b.binary(BinaryOp::Mul, component, factor)).collect()
            }
            _ => Vec::from_iter(product_terms(step.result).iter().filter_map(|terms| {
                terms.iter().fold(None, |sum, &(is_subtracted, i, j)| {
                    let term = self.b.binary(BinaryOp::Mul, a[i], b[j]);
                    Some(sum.map_or(term, |sum| {
                        self.b.binary(if is_subtracted { BinaryOp::Sub } else { BinaryOp::Add }, sum, term)
                    }))
                })
            })),
        };
        self.record_of(&components)
    }

    /// Each operand is its value and the expression that gave it.
    pub(super) fn equal(&mut self, left: (Value, &Expression), right: (Value, &Expression)) -> Value {
        let (element, dimensions) = self.model.types.shape(left.1.ty);
        if dimensions.is_empty() && self.size_of(element) <= LARGEST_COMPARED_INLINE {
            return self.equal_values(left.0, right.0, element);
        }
        let dimensions = self.common_dimensions(left.1, right.1);
        let (count, description) = (self.element_count(&dimensions), self.unit.describe(element, self.b.program));
        let description = self.b.i32(description.0 as i32);
        self.b.native_value("is_same_data", &[left.0, right.0, description, count])
    }

    fn equal_values(&mut self, left: Value, right: Value, ty: TypeId) -> Value {
        match &self.model.types[ty].kind {
            Kind::String => self.b.native_value("is_same_string", &[left, right]),
            Kind::Record(components) => components.iter().fold(self.b.bool(true), |so_far, component| {
                let [left, right] = [left, right].map(|record| {
                    let address = self.b.offset(record, component.offset);
                    self.fetch(address, component.ty)
                });
                let is_equal = self.equal_values(left, right, component.ty);
                self.b.binary(BinaryOp::And, so_far, is_equal)
            }),
            // The library compares non-value data by the number that it begins with.
            Kind::NonValue => {
                let [left, right] = [left, right].map(|data| self.b.load(Type::I32, data, 0));
                self.b.compare(Comparison::Eq, left, right)
            }
            _ => self.b.compare(Comparison::Eq, left, right),
        }
    }
}
