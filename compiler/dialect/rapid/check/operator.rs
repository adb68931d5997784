//! The types of operators' operands and results (3.11).

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::dialect::rapid::codes;
use crate::dialect::rapid::model::{Expression, ExpressionKind, Operator, Step};
use crate::dialect::rapid::syntax::ast;
use crate::dialect::rapid::types::TypeId;
use crate::source::Span;

impl Checker<'_> {
    pub(super) fn unary(
        &mut self,
        operator: Operator,
        operand: &ast::Expression,
        hint: Option<TypeId>,
        span: Span,
    ) -> Expression {
        let value = if operator == Operator::Not {
            if matches!(&operand.kind, ast::ExpressionKind::Chain(_, rest) if rest[0].0 == Operator::And) {
                let warning = Diagnostic::new(codes::NOT_BEFORE_AND, span, "this NOT covers the whole of the AND");
                self.report(warning.help("write `NOT (a AND b)` if that is meant, or else `(NOT a) AND b`"));
            }
            self.typed(operand, TypeId::BOOL)
        } else {
            self.value(operand, hint)
        };
        let ty = self.model.types.base(value.ty);
        match (operator, ty) {
            (_, TypeId::INVALID) => value,
            (Operator::Add, TypeId::NUM | TypeId::DNUM | TypeId::POS) => Expression { ty, ..value },
            (Operator::Not, _) | (_, TypeId::NUM | TypeId::DNUM | TypeId::POS) => {
                let known = self.fold_unary(operator, &value, span);
                known.unwrap_or(Expression { ty, kind: ExpressionKind::Unary(operator, Box::new(value)) })
            }
            _ => {
                let message = format!("{} cannot have a sign", self.type_name(value.ty));
                self.error(codes::OPERANDS, span, message, "only num, dnum and pos can");
                Expression::INVALID
            }
        }
    }

    /// Whether only its neighbours can say what type it has.
    fn is_untyped(&mut self, expression: &ast::Expression) -> bool {
        use ast::ExpressionKind::*;
        match &expression.kind {
            Number(_) | Literal(_) | Aggregate(_) => true,
            Parenthesised(inner) | Unary(Operator::Add | Operator::Subtract, inner) => self.is_untyped(inner),
            Chain(first, rest) if !rest[0].0.is_relation() => {
                self.is_untyped(first) && rest.iter().all(|it| self.is_untyped(&it.1))
            }
            &Name(symbol) => self.is_undeclared(ast::Name { symbol, span: expression.span }),
            _ => false,
        }
    }

    pub(super) fn chain(
        &mut self,
        first: &ast::Expression,
        rest: &[(Operator, ast::Expression)],
        hint: Option<TypeId>,
    ) -> Expression {
        let mut values = self.operands(first, rest, hint).into_iter();
        let mut result = values.next().unwrap_or(Expression::INVALID);
        let (mut ty, mut steps) = (result.ty, Vec::new());
        for ((operator, written), operand) in rest.iter().zip(values) {
            let (operator, span) = (*operator, first.span.to(written.span));
            self.warn_of_prefix(operator, written);
            ty = self.result_type(operator, ty, operand.ty, span);
            let step = Step { operator, operand, result: ty };
            match (steps.is_empty() && ty != TypeId::INVALID).then(|| self.fold(&result, &step, span)).flatten() {
                Some(known) => result = known,
                None => steps.push(step),
            }
        }
        match ty {
            TypeId::INVALID => Expression::INVALID,
            _ if steps.is_empty() => result,
            _ => Expression { ty, kind: ExpressionKind::Chain(Box::new(result), steps.into()) },
        }
    }

    /// Checks the first operand that has a type of its own before the others, which then take that type.
    fn operands(
        &mut self,
        first: &ast::Expression,
        rest: &[(Operator, ast::Expression)],
        hint: Option<TypeId>,
    ) -> Vec<Expression> {
        let all = || std::iter::once(first).chain(rest.iter().map(|(_, operand)| operand));
        let operator = rest[0].0;
        if operator.is_logical() {
            return all().map(|operand| self.typed(operand, TypeId::BOOL)).collect();
        }
        let outer = hint.filter(|_| !operator.is_relation());
        let leader = all().enumerate().find(|(_, operand)| !self.is_untyped(operand));
        let mut leader = leader.map(|(index, operand)| (index, self.value(operand, outer)));
        let led = leader.as_ref().map(|leader| leader.1.ty);
        if matches!(operator, Operator::Equal | Operator::NotEqual) {
            self.note_comparison(first, &rest[0].1);
        }
        let check = |(index, operand): (usize, &ast::Expression)| {
            if let Some((_, value)) = leader.take_if(|leader| leader.0 == index) {
                return value;
            }
            let is_aggregate =
                matches!(operand.kind, ast::ExpressionKind::Literal(_) | ast::ExpressionKind::Aggregate(_));
            let hint = match led.map(|ty| self.model.types.base(ty)) {
                // Of the operands that go with a num, only a pos can be an aggregate.
                Some(TypeId::NUM) if is_aggregate && operator == Operator::Multiply => Some(TypeId::POS),
                None if !is_aggregate => outer.or(Some(TypeId::NUM)),
                _ => led.or(outer),
            };
            self.value(operand, hint)
        };
        all().enumerate().map(check).collect()
    }

    fn warn_of_prefix(&mut self, operator: Operator, operand: &ast::Expression) {
        if let ast::ExpressionKind::Unary(prefix, _) = operand.kind
            && !operator.is_relation()
            && (prefix == Operator::Not || !operator.is_logical())
        {
            let message =
                format!("a controller may refuse `{}` straight after `{}`", prefix.spelling(), operator.spelling());
            self.report(Diagnostic::new(codes::BEYOND_GRAMMAR, operand.span, message).help("put this in parentheses"));
        }
    }

    fn result_type(&mut self, operator: Operator, left: TypeId, right: TypeId, span: Span) -> TypeId {
        use Operator::*;
        const NUM: TypeId = TypeId::NUM;
        const DNUM: TypeId = TypeId::DNUM;
        const POS: TypeId = TypeId::POS;
        let types = &self.model.types;
        let help = match (operator, types.base(left), types.base(right)) {
            (_, TypeId::INVALID, _) | (_, _, TypeId::INVALID) => return TypeId::INVALID,
            (And | Or | Xor, ..) => return TypeId::BOOL,
            (Equal | NotEqual, ..) if types.are_equal(left, right) => return TypeId::BOOL,
            (_, NUM, NUM) | (_, DNUM, DNUM) => {
                return if operator.is_relation() { TypeId::BOOL } else { types.base(left) };
            }
            (Add | Subtract | Multiply, POS, POS) | (Multiply, NUM, POS) | (Multiply, POS, NUM) => return POS,
            (Multiply, TypeId::ORIENT, TypeId::ORIENT) => return TypeId::ORIENT,
            (Add, TypeId::STRING, TypeId::STRING) => return TypeId::STRING,
            (_, NUM, DNUM) | (_, DNUM, NUM) => "convert one with NumToDnum or DnumToNum",
            (Add, TypeId::STRING, _) | (Add, _, TypeId::STRING) => "convert the other with NumToStr or ValToStr",
            (Equal | NotEqual, ..) => "compare values of the same type",
            (Divide, POS, NUM) => "multiply by `(1 / x)`",
            _ => "`taktc explain E1202` lists what each operator takes",
        };
        let message =
            format!("`{}` does not take {} and {}", operator.spelling(), self.type_name(left), self.type_name(right));
        self.error(codes::OPERANDS, span, message, help);
        TypeId::INVALID
    }
}
