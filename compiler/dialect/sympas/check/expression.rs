//! The types of expressions, and the conversions between them (5.3.1, 5.3.4).

use super::Checker;
use super::scope::Meaning;
use crate::dialect::sympas::codes;
use crate::dialect::sympas::syntax::{self, ExpressionKind as Written, Reference, Unary};
use crate::dialect::sympas::tree::{Condition, Expression, ExpressionKind, Operator, Type};
use crate::source::Span;

impl<'s> Checker<'s, '_> {
    pub(super) fn expression(&mut self, written: &syntax::Expression<'s>) -> Option<Expression> {
        match &written.kind {
            &Written::Integer(value) => Some(Expression::constant(value.into(), Type::Integer)),
            &Written::Real(value) => Some(Expression::constant(value, Type::Double)),
            Written::Text(_) => self.error(
                codes::TYPE,
                written.span,
                "a string is not a value".into(),
                "only write and writeln take one",
            ),
            Written::Reference(reference) => self.read(reference),
            Written::Call(name, arguments) => self.function_call(*name, arguments),
            Written::Convert(ty, inner) => Some(convert(self.expression(inner)?, *ty)),
            Written::Unary(operator, inner) => {
                let operand = self.expression(inner)?;
                self.unary(*operator, operand, written.span)
            }
            Written::Chain(first, rest) => self.chain(first, rest),
            Written::Invalid => None,
        }
    }

    /// The string that `written` is or names, as it stands in the source.
    pub(super) fn text(&self, written: &syntax::Expression<'s>) -> Option<&'s str> {
        match written.kind {
            Written::Text(text) => Some(text),
            Written::Reference(Reference { name, selector: None, .. }) => match self.find(name.text)? {
                Meaning::Text(text) => Some(text),
                _ => None,
            },
            _ => None,
        }
    }

    pub(super) fn condition(&mut self, written: &syntax::Expression<'s>) -> Option<Condition> {
        let test = self.expression(written)?;
        if test.ty == Type::Boolean {
            return Some(Condition { test, span: written.span });
        }
        let message = format!("a condition must be boolean, but this is {}", test.ty.name());
        self.error(codes::TYPE, written.span, message, "compare it, as in `value <> 0`")
    }

    /// A value that is assigned or passed to something of type `ty` (5.3.1.2.4).
    pub(super) fn value_of_type(&mut self, written: &syntax::Expression<'s>, ty: Type) -> Option<Expression> {
        let value = self.expression(written)?;
        let fits = match (value.ty, ty) {
            // The examples of 5.3.3.2 assign a boolean to an integer and to a double.
            (Type::Boolean, _) => true,
            (_, Type::Boolean) => false,
            (Type::Double, Type::Single) => fits_single(&value),
            (found, wanted) => found.is_whole() || wanted.is_real(),
        };
        if fits {
            return Some(convert(value, ty));
        }
        let message = format!("expected {}, but this is {}", ty.name(), value.ty.name());
        let conversion = if ty == Type::Timer { Type::Integer } else { ty }.name().to_uppercase();
        self.error(codes::TYPE, written.span, message, format!("convert it with `{conversion}(...)`"))
    }

    fn unary(&mut self, operator: Unary, operand: Expression, span: Span) -> Option<Expression> {
        let ty = operand.ty;
        let kind = match (operator, operand.as_constant()) {
            (Unary::Not, _) if ty.is_real() => {
                let message = format!("`not` takes a boolean or an integer, but this is {}", ty.name());
                return self.error(codes::TYPE, span, message, "put a comparison in brackets: `not (a > b)`");
            }
            (Unary::Not, _) => ExpressionKind::Not(Box::new(operand)),
            _ if ty == Type::Boolean => {
                return self.error(codes::TYPE, span, "a boolean has no sign".into(), "negate it with `not`");
            }
            (Unary::Plus, _) => operand.kind,
            (Unary::Minus, Some(value)) if ty == Type::Integer => {
                ExpressionKind::Constant((value as i32).wrapping_neg().into())
            }
            (Unary::Minus, Some(value)) => ExpressionKind::Constant(-value),
            (Unary::Minus, None) => ExpressionKind::Negate(Box::new(operand)),
        };
        Some(Expression { kind, ty })
    }

    fn chain(
        &mut self,
        first: &syntax::Expression<'s>,
        rest: &[(Operator, Span, syntax::Expression<'s>)],
    ) -> Option<Expression> {
        let first = self.expression(first);
        let mut so_far = first.as_ref().map(|first| first.ty);
        let mut steps = Vec::with_capacity(rest.len());
        for &(operator, span, ref operand) in rest {
            so_far = self.expression(operand).zip(so_far).and_then(|(operand, left)| {
                let common = self.operand_type(operator, left, operand.ty, span)?;
                steps.push((operator, convert(operand, common)));
                Some(if matches!(operator, Operator::Compare(_)) { Type::Boolean } else { common })
            });
        }
        Some(Expression { kind: ExpressionKind::Chain(Box::new(first?), steps), ty: so_far? })
    }

    /// The type in which an operator works (tables 27 to 31). A single meets an integer as a double (5.3.1.3.1).
    fn operand_type(&mut self, operator: Operator, left: Type, right: Type, span: Span) -> Option<Type> {
        let common = match (left, right) {
            _ if left == right => Some(left),
            (Type::Boolean, _) | (_, Type::Boolean) => None,
            _ if left.is_whole() && right.is_whole() => Some(Type::Timer),
            _ => Some(Type::Double),
        };
        let (allowed, needs, help): (fn(Type) -> bool, _, _) = match operator {
            Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide => {
                (|ty| ty != Type::Boolean, "numbers", "convert a boolean with `INTEGER(...)`")
            }
            Operator::Modulo | Operator::ShiftLeft | Operator::ShiftRight => {
                (Type::is_whole, "integers", "convert with `INTEGER(...)`")
            }
            Operator::And | Operator::Or | Operator::Xor => (
                |ty| !ty.is_real(),
                "two booleans or two integers",
                "put each comparison in brackets: `(a > b) and (c > d)`",
            ),
            Operator::Compare(_) => {
                (|_| true, "two numbers or two booleans", "put each comparison in brackets: `(a > b) and (c > d)`")
            }
        };
        common.filter(|&ty| allowed(ty)).or_else(|| {
            let message = format!("this operator takes {needs}, not {} and {}", left.name(), right.name());
            self.error(codes::TYPE, span, message, help)
        })
    }
}

fn convert(value: Expression, ty: Type) -> Expression {
    match value.as_constant() {
        _ if value.ty == ty => value,
        Some(constant) if ty == Type::Double => Expression::constant(constant, ty),
        _ => Expression { kind: ExpressionKind::Convert(Box::new(value)), ty },
    }
}

/// Whether a double owes its type only to constants and to mixing singles with integers. All real constants are
/// doubles, yet the manual passes 3.99 as a single (6.6.77).
fn fits_single(value: &Expression) -> bool {
    match &value.kind {
        _ if value.ty != Type::Double => true,
        ExpressionKind::Constant(_) => true,
        ExpressionKind::Convert(inner) | ExpressionKind::Negate(inner) => fits_single(inner),
        ExpressionKind::Chain(first, rest) => fits_single(first) && rest.iter().all(|(_, next)| fits_single(next)),
        _ => false,
    }
}
