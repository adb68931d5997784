//! The types of expressions (chapters 6 to 9, 12 and 13).

use super::Checker;
use super::kinematics::Pairing;
use crate::diagnostic::Diagnostic;
use crate::dialect::baps::ast::{self, ExpressionKind as Written};
use crate::dialect::baps::checked::{
    Expression, ExpressionKind, KinematicId, Operator, PointType, Relation, Space, Type,
};
use crate::dialect::baps::codes;
use crate::dialect::baps::words::Keyword;
use crate::source::Span;

pub(super) fn kinematic_of(ty: &Type) -> Option<KinematicId> {
    if let Type::Point(point) = ty { Some(point.kinematic) } else { None }
}

fn chain(first: Expression, rest: Vec<(Operator, Expression)>) -> Expression {
    if rest.is_empty() {
        first
    } else {
        Expression { ty: first.ty.clone(), kind: ExpressionKind::Chain(first.into(), rest) }
    }
}

/// Whether `value` may stand where `to` is needed. A text of one character is also a CHAR, and 0 and 1 are BINARY.
fn converts(value: &Expression, to: &Type) -> bool {
    match (&value.ty, to) {
        (Type::Unknown, _) | (_, Type::Unknown) | (Type::Integer, Type::Real) | (Type::Char, Type::Text) => true,
        (Type::Integer, Type::Binary) => matches!(value.constant(), Some(0.0 | 1.0)),
        (Type::Text, Type::Char) => character(value).is_some(),
        (from, to) => from == to,
    }
}

fn character(value: &Expression) -> Option<u8> {
    let ExpressionKind::Text(text) = &value.kind else { return None };
    u8::try_from(text.parse::<char>().ok()?).ok()
}

pub(super) fn convert(value: Expression, to: &Type) -> Expression {
    let kind = match (value.constant(), to) {
        _ if value.ty == *to || matches!(to, Type::Unknown) => return value,
        (Some(number), Type::Real) => ExpressionKind::Number((number as f32).into()),
        (Some(number), Type::Binary | Type::Integer) => ExpressionKind::Number(number),
        (_, Type::Char) => ExpressionKind::Number(character(&value).unwrap_or(0).into()),
        _ => ExpressionKind::Convert(value.into()),
    };
    Expression { kind, ty: to.clone() }
}

impl Checker<'_> {
    pub(super) fn type_name(&self, ty: &Type) -> String {
        let keyword = |keyword| self.keyword(keyword).to_owned();
        match ty {
            Type::Binary => keyword(Keyword::Binary),
            Type::Integer => keyword(Keyword::Integer),
            Type::Real => keyword(Keyword::Real),
            Type::Char => keyword(Keyword::Char),
            Type::Text => keyword(Keyword::Text),
            Type::Point(point) => {
                let word = keyword(if point.space == Space::World { Keyword::Point } else { Keyword::JointPoint });
                let kinematics = &self.project.kinematics;
                let name = kinematics[point.kinematic.index()].name.as_ref().filter(|_| kinematics.len() > 1);
                name.map_or(word.clone(), |name| format!("{name}.{word}"))
            }
            Type::Array { low, high, element } => {
                format!("{} [{low}..{high}] {}", keyword(Keyword::Array), self.type_name(element))
            }
            Type::Unknown => "?".into(),
        }
    }

    pub(super) fn expect(&mut self, written: &ast::Expression, ty: &Type) -> Expression {
        let value = self.operand(written, ty);
        self.coerce(value, ty, written.span)
    }

    /// An expression that is to be combined with something of type `beside`.
    pub(super) fn operand(&mut self, written: &ast::Expression, beside: &Type) -> Expression {
        let value = self.expression(written, kinematic_of(beside));
        // `(100)` is a number in brackets, unless a point with one coordinate is needed.
        match (beside, &written.kind, &value.ty) {
            (&Type::Point(point), Written::Bracketed(..), Type::Integer | Type::Real)
                if self.known_coordinates(point).is_none_or(|count| count == 1) =>
            {
                self.point(PointType { space: Space::World, ..point }, vec![convert(value, &Type::Real)], written.span)
            }
            _ => value,
        }
    }

    pub(super) fn coerce(&mut self, mut value: Expression, to: &Type, span: Span) -> Expression {
        if let (&Type::Point(given), &Type::Point(wanted), ExpressionKind::Load(place)) = (&value.ty, to, &value.kind)
            && given.kinematic != wanted.kinematic
            && given.space == wanted.space
            && !self.usage[place.variable].names_kinematic
        {
            self.pairings.push(Pairing { given, wanted, span });
            value.ty = to.clone();
        }
        if converts(&value, to) {
            return convert(value, to);
        }
        let message =
            format!("TYPE conflict: this is {}, and {} is needed", self.type_name(&value.ty), self.type_name(to));
        let help = match (&value.ty, to) {
            (Type::Real, Type::Integer) => Some("convert it with ROUND or TRUNC"),
            (Type::Integer, Type::Binary) => Some("a BINARY is 0, 1 or a comparison"),
            (Type::Point(given), Type::Point(wanted)) if given.space != wanted.space => {
                Some("convert it with JC or WC; joint coordinates are written @(...)")
            }
            (Type::Point(_), Type::Point(_)) => Some("each point belongs to one kinematic"),
            _ => None,
        };
        let help = help.map(String::from).or_else(|| self.hint_for(&value));
        self.diagnostics.report(Diagnostic { help, ..Diagnostic::new(codes::TYPE_CONFLICT, span, message) });
        Expression::INVALID
    }

    /// If the type of `value` comes from a name that was not declared, says so.
    fn hint_for(&mut self, value: &Expression) -> Option<String> {
        match &value.kind {
            ExpressionKind::Load(place) => self.undeclared_hint(place.variable),
            ExpressionKind::Chain(first, _) | ExpressionKind::Negate(first) => self.hint_for(first),
            _ => None,
        }
    }

    fn mismatch(&mut self, span: Span, what: &str, operands: &[&Expression]) -> Expression {
        if operands.iter().all(|operand| operand.ty != Type::Unknown) {
            let types: Vec<String> = operands.iter().map(|operand| self.type_name(&operand.ty)).collect();
            let message = format!("TYPE conflict: {what} {}", types.join(" and "));
            let help = operands.iter().find_map(|operand| self.hint_for(operand));
            self.diagnostics.report(Diagnostic { help, ..Diagnostic::new(codes::TYPE_CONFLICT, span, message) });
        }
        Expression::INVALID
    }

    /// `hint` is the kinematic that a point belongs to if nothing else says so.
    pub(super) fn expression(&mut self, written: &ast::Expression, hint: Option<KinematicId>) -> Expression {
        match &written.kind {
            &Written::Integer(number) => i32::try_from(number).map(Expression::integer).unwrap_or_else(|_| {
                let help = "an INTEGER is from -2147483648 to 2147483647; write a REAL with a decimal point";
                self.report(codes::RANGE, written.span, "this number is too large for an INTEGER", help);
                Expression::INVALID
            }),
            &Written::Real(number) => Expression { kind: ExpressionKind::Number(number.into()), ty: Type::Real },
            Written::Text(text) => {
                self.project.has_wide_text |= text.chars().any(|c| u8::try_from(c).is_err());
                Expression::text(text)
            }
            Written::Path(path) => self.load(path, hint),
            Written::Call(name, arguments) => self.function(name, arguments, hint),
            Written::Bracketed(Space::World, items) if items.len() == 1 => self.expression(&items[0], hint),
            Written::Bracketed(space, items) => {
                let coordinates = items.iter().map(|item| self.expect(item, &Type::Real)).collect();
                let point = PointType { kinematic: hint.unwrap_or(self.mode.kinematic), space: *space };
                self.point(point, coordinates, written.span)
            }
            Written::Negate(operand) => match self.expression(operand, hint) {
                value if matches!(value.ty, Type::Integer | Type::Real | Type::Point(_)) => {
                    Expression { ty: value.ty.clone(), kind: ExpressionKind::Negate(value.into()) }
                }
                value => self.mismatch(written.span, "a sign cannot stand before", &[&value]),
            },
            Written::Not(operand) => {
                Expression { kind: ExpressionKind::Not(self.expect(operand, &Type::Binary).into()), ty: Type::Binary }
            }
            Written::Chain(first, rest) => self.chain(first, rest, hint),
            Written::Compare(left, relation, right) => self.comparison(left, *relation, right, written.span),
        }
    }

    fn point(&mut self, point: PointType, coordinates: Vec<Expression>, span: Span) -> Expression {
        if !self.fit_coordinates(point, coordinates.len(), span) {
            return Expression::INVALID;
        }
        Expression { kind: ExpressionKind::Point(coordinates), ty: Type::Point(point) }
    }

    /// The type can only widen along a chain: from INTEGER to REAL, and from there to a point.
    fn chain(
        &mut self,
        first: &ast::Expression,
        rest: &[(Operator, ast::Expression)],
        hint: Option<KinematicId>,
    ) -> Expression {
        let (mut head, mut steps) = (self.expression(first, hint), Vec::new());
        for (operator, written) in rest {
            let mut right = match (operator, &head.ty) {
                (Operator::Add | Operator::Subtract, Type::Point(_)) => self.operand(written, &head.ty),
                _ => self.expression(written, hint),
            };
            let is_binary = head.ty == Type::Binary || steps.is_empty() && converts(&head, &Type::Binary);
            let operand_type = match (operator, &head.ty, &right.ty) {
                (Operator::And | Operator::Or, ..) if is_binary && converts(&right, &Type::Binary) => {
                    head = convert(head, &Type::Binary);
                    Type::Binary
                }
                (Operator::And | Operator::Or, ..) => Type::Unknown,
                (_, Type::Integer, Type::Integer) => Type::Integer,
                (Operator::Modulo, ..) => Type::Unknown,
                (_, Type::Integer, Type::Real) => {
                    head = convert(chain(head, std::mem::take(&mut steps)), &Type::Real);
                    Type::Real
                }
                (_, Type::Real, Type::Integer | Type::Real)
                | (Operator::Multiply | Operator::Divide, Type::Point(_), Type::Integer | Type::Real) => Type::Real,
                (Operator::Multiply, Type::Integer | Type::Real, Type::Point(_)) => {
                    (head, right) = (right, chain(head, std::mem::take(&mut steps)));
                    Type::Real
                }
                (Operator::Add | Operator::Subtract, Type::Point(_), Type::Point(_)) => head.ty.clone(),
                _ => Type::Unknown,
            };
            if operand_type == Type::Unknown {
                let sign = self.operator_name(*operator);
                head = self.mismatch(first.span.to(written.span), &format!("{sign} cannot join"), &[&head, &right]);
                steps.clear();
            } else {
                steps.push((*operator, self.coerce(right, &operand_type, written.span)));
            }
        }
        chain(head, steps)
    }

    fn operator_name(&self, operator: Operator) -> &'static str {
        match operator {
            Operator::Add => "`+`",
            Operator::Subtract => "`-`",
            Operator::Multiply => "`*`",
            Operator::Divide => "`/`",
            Operator::Modulo => "MOD",
            Operator::And => self.keyword(Keyword::And),
            Operator::Or => self.keyword(Keyword::Or),
        }
    }

    fn comparison(
        &mut self,
        left: &ast::Expression,
        relation: Relation,
        right: &ast::Expression,
        span: Span,
    ) -> Expression {
        let left = self.expression(left, None);
        let right = self.operand(right, &left.ty);
        let common = [&left.ty, &right.ty].into_iter().find(|ty| converts(&left, ty) && converts(&right, ty)).cloned();
        let is_equality = matches!(relation, Relation::Equal | Relation::NotEqual);
        match common {
            None | Some(Type::Array { .. }) => self.mismatch(span, "there is no comparison of", &[&left, &right]),
            Some(ty) if is_equality || matches!(ty, Type::Integer | Type::Real) => {
                let kind = ExpressionKind::Compare(convert(left, &ty).into(), relation, convert(right, &ty).into());
                Expression { kind, ty: Type::Binary }
            }
            Some(_) => self.mismatch(span, "only `=` and `<>` compare", &[&left, &right]),
        }
    }
}
