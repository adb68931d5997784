//! Computes operators on constants, with the results that the compiled code would have.
//!
//! What would be a run-time error is left for the run.

use taktc_runtime::dialect::rapid::types::Str;

use super::Checker;
use crate::dialect::rapid::model::{Expression, ExpressionKind, Operator, Step, largest_integer, product_terms};
use crate::dialect::rapid::types::{Kind, TypeId};
use crate::source::Span;

impl Checker<'_> {
    pub(super) fn fold_unary(&mut self, operator: Operator, value: &Expression, span: Span) -> Option<Expression> {
        let ty = self.model.types.base(value.ty);
        match value.kind {
            ExpressionKind::Scalar(truth) if operator == Operator::Not => Some(Expression::scalar(ty, 1.0 - truth)),
            ExpressionKind::Scalar(number) => Some(Expression::scalar(ty, -number)),
            _ => {
                let negated: Vec<f32> = self.components(value)?.iter().map(|component| -component).collect();
                Some(self.constant_of(ty, bytemuck::cast_slice(&negated), span))
            }
        }
    }

    pub(super) fn fold(&mut self, left: &Expression, step: &Step, span: Span) -> Option<Expression> {
        let (operator, right) = (step.operator, &step.operand);
        match (&left.kind, &right.kind, step.result) {
            (&ExpressionKind::Scalar(a), &ExpressionKind::Scalar(b), ty) => {
                let exact = scalar(operator, a, b, ty)?;
                // A double has more than twice the digits of a single, so rounding twice does no harm.
                Some(Expression::scalar(ty, if ty == TypeId::NUM { (exact as f32).into() } else { exact }))
            }
            (&ExpressionKind::Constant(a), &ExpressionKind::Constant(b), TypeId::BOOL) => {
                let are_equal = self.are_equal(left.ty, a, b);
                Some(Expression::scalar(TypeId::BOOL, (are_equal == (operator == Operator::Equal)).into()))
            }
            (&ExpressionKind::Constant(a), &ExpressionKind::Constant(b), TypeId::STRING) => {
                let string = |offset| bytemuck::pod_read_unaligned::<Str>(self.bytes_at(TypeId::STRING, offset));
                let mut joined = string(a);
                joined
                    .push(string(b).as_bytes())
                    .then(|| self.constant_of(TypeId::STRING, bytemuck::bytes_of(&joined), span))
            }
            (_, _, ty @ (TypeId::POS | TypeId::ORIENT)) => {
                let components = vector(operator, &self.components(left)?, &self.components(right)?, ty)?;
                Some(self.constant_of(ty, bytemuck::cast_slice(&components), span))
            }
            _ => None,
        }
    }

    /// Of a constant num, pos or orient.
    fn components(&self, value: &Expression) -> Option<Vec<f32>> {
        match value.kind {
            ExpressionKind::Scalar(number) => Some(vec![number as f32]),
            ExpressionKind::Constant(offset) => {
                Some(self.bytes_at(value.ty, offset).chunks(4).map(bytemuck::pod_read_unaligned).collect())
            }
            _ => None,
        }
    }

    fn are_equal(&self, ty: TypeId, a: u32, b: u32) -> bool {
        let types = &self.model.types;
        match (&types[ty].kind, self.constant_at(ty, a).kind, self.constant_at(ty, b).kind) {
            (_, ExpressionKind::Scalar(a), ExpressionKind::Scalar(b)) => a == b,
            (Kind::Record(components), ..) => {
                components.iter().all(|it| self.are_equal(it.ty, a + it.offset, b + it.offset))
            }
            (&Kind::Array(element, _), ..) => (0..types[ty].size)
                .step_by(types[element].size as usize)
                .all(|at| self.are_equal(element, a + at, b + at)),
            _ => self.bytes_at(ty, a) == self.bytes_at(ty, b),
        }
    }
}

fn scalar(operator: Operator, a: f64, b: f64, ty: TypeId) -> Option<f64> {
    let integer = |number: f64| {
        Some(number as i64).filter(|&it| it as f64 == number && number.abs() <= largest_integer(ty) as f64)
    };
    Some(match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide => (b != 0.0).then(|| a / b)?,
        Operator::Div => integer(a)?.checked_div(integer(b)?)? as f64,
        Operator::Mod => integer(a)?.checked_rem(integer(b).filter(|&divisor| divisor >= 0)?)? as f64,
        Operator::Less => (a < b).into(),
        Operator::LessOrEqual => (a <= b).into(),
        Operator::Equal => (a == b).into(),
        Operator::GreaterOrEqual => (a >= b).into(),
        Operator::Greater => (a > b).into(),
        Operator::NotEqual | Operator::Xor => (a != b).into(),
        Operator::And => a.min(b),
        Operator::Or => a.max(b),
        Operator::Not => return None,
    })
}

fn vector(operator: Operator, a: &[f32], b: &[f32], ty: TypeId) -> Option<Vec<f32>> {
    let is_rotation = taktc_runtime::dialect::rapid::kernel::operators::is_rotation;
    Some(match (operator, a, b) {
        (Operator::Add, ..) => a.iter().zip(b).map(|(a, b)| a + b).collect(),
        (Operator::Subtract, ..) => a.iter().zip(b).map(|(a, b)| a - b).collect(),
        (_, &[factor], vector) | (_, vector, &[factor]) => vector.iter().map(|component| component * factor).collect(),
        _ if ty == TypeId::ORIENT && !(is_rotation(a) && is_rotation(b)) => return None,
        _ => {
            let term = |&(is_subtracted, i, j): &(bool, usize, usize)| {
                if is_subtracted { -(a[i] * b[j]) } else { a[i] * b[j] }
            };
            product_terms(ty).iter().filter_map(|terms| terms.iter().map(term).reduce(|sum, term| sum + term)).collect()
        }
    })
}
