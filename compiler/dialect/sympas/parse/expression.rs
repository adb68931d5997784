//! Expressions (5.3.4) and numbers (5.2.3.7).

use super::declaration::value_type;
use super::{Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::dialect::sympas::codes;
use crate::dialect::sympas::syntax::{
    Argument, Expression, ExpressionKind, Operator, Reference, Relation, Selector, Unary,
};
use crate::dialect::sympas::token::{Kind, Token};

/// How many tokens ahead a closing bracket is looked for.
const LONGEST_ARGUMENTS: usize = 200;

/// The ranks of table 26.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Rank {
    Multiplying,
    Adding,
    Relational,
}

fn operator(kind: Kind) -> Option<(Operator, Rank)> {
    let relation = |relation| (Operator::Compare(relation), Rank::Relational);
    Some(match kind {
        Kind::Star => (Operator::Multiply, Rank::Multiplying),
        Kind::Slash => (Operator::Divide, Rank::Multiplying),
        Kind::Mod => (Operator::Modulo, Rank::Multiplying),
        Kind::Shl => (Operator::ShiftLeft, Rank::Multiplying),
        Kind::Shr => (Operator::ShiftRight, Rank::Multiplying),
        Kind::And => (Operator::And, Rank::Multiplying),
        Kind::Plus => (Operator::Add, Rank::Adding),
        Kind::Minus => (Operator::Subtract, Rank::Adding),
        Kind::Or => (Operator::Or, Rank::Adding),
        Kind::Xor => (Operator::Xor, Rank::Adding),
        Kind::Equal => relation(Relation::Equal),
        Kind::Unequal => relation(Relation::Unequal),
        Kind::Less => relation(Relation::Less),
        Kind::LessOrEqual => relation(Relation::LessOrEqual),
        Kind::Greater => relation(Relation::Greater),
        Kind::GreaterOrEqual => relation(Relation::GreaterOrEqual),
        _ => return None,
    })
}

impl<'s> Parser<'s, '_> {
    pub(super) fn expression(&mut self) -> Parsed<Expression<'s>> {
        self.chain(Rank::Relational)
    }

    fn chain(&mut self, rank: Rank) -> Parsed<Expression<'s>> {
        let operand = |parser: &mut Self| match rank {
            Rank::Relational => parser.chain(Rank::Adding),
            Rank::Adding => parser.chain(Rank::Multiplying),
            Rank::Multiplying => parser.factor(),
        };
        let first = operand(self)?;
        let mut rest = Vec::new();
        while let Some((operator, _)) = operator(self.peek()).filter(|&(_, found)| found == rank) {
            rest.push((operator, self.advance(), operand(self)?));
        }
        if rest.is_empty() {
            return Ok(first);
        }
        let span = first.span.to(self.previous_span());
        Ok(Expression { kind: ExpressionKind::Chain(Box::new(first), rest), span })
    }

    fn factor(&mut self) -> Parsed<Expression<'s>> {
        let start = self.span();
        let kind = match self.peek() {
            Kind::Decimal | Kind::Hex | Kind::Real => self.number(false),
            // The sign belongs to the constant, or -2147483648 could not be written.
            Kind::Minus if matches!(self.peek_second(), Kind::Decimal | Kind::Real) => {
                self.advance();
                self.number(true)
            }
            Kind::Minus => self.unary(Unary::Minus)?,
            Kind::Plus => self.unary(Unary::Plus)?,
            Kind::Not => self.unary(Unary::Not)?,
            Kind::Text => {
                let quoted = self.sources.text(self.advance());
                ExpressionKind::Text(&quoted[1..quoted.len() - 1])
            }
            Kind::Open => self.in_brackets()?.kind,
            Kind::Name if self.peek_second() == Kind::Open => ExpressionKind::Call(self.name()?, self.arguments()?),
            Kind::Name => ExpressionKind::Reference(self.reference()?),
            kind => match value_type(kind) {
                Some(target) => {
                    self.advance();
                    ExpressionKind::Convert(target, Box::new(self.in_brackets()?))
                }
                None => return Err(self.expected("a value", "put a number, a variable or a function call here")),
            },
        };
        Ok(Expression { kind, span: start.to(self.previous_span()) })
    }

    fn unary(&mut self, operator: Unary) -> Parsed<ExpressionKind<'s>> {
        self.advance();
        Ok(ExpressionKind::Unary(operator, Box::new(self.nested(Self::factor)?)))
    }

    fn in_brackets(&mut self) -> Parsed<Expression<'s>> {
        self.expect(Kind::Open, "(value)")?;
        let inner = self.nested(Self::expression)?;
        self.expect(Kind::Close, "(value)")?;
        Ok(inner)
    }

    fn number(&mut self, negative: bool) -> ExpressionKind<'s> {
        let (kind, text, span) = (self.peek(), self.text(), self.advance());
        if kind == Kind::Real {
            if let Some(value) = text.parse::<f64>().ok().filter(|value| value.is_finite()) {
                return ExpressionKind::Real(if negative { -value } else { value });
            }
            let too_large = Diagnostic::new(codes::RANGE, span, "this number is too large for a double");
            self.diagnostics.report(too_large.help("the largest is about 1.7e308"));
            return ExpressionKind::Invalid;
        }
        let exact = match text.strip_prefix('$') {
            Some(digits) => u32::from_str_radix(digits, 16).ok().map(u32::cast_signed),
            None => text.parse::<i64>().ok().and_then(|size| (if negative { -size } else { size }).try_into().ok()),
        };
        ExpressionKind::Integer(exact.unwrap_or_else(|| {
            let limit = if negative { i32::MIN } else { i32::MAX };
            let clamped = Diagnostic::new(codes::CLAMPED, span, format!("this constant is limited to {limit}"));
            self.diagnostics.report(clamped.help("integers have 32 bits; a decimal point makes it a double"));
            limit
        }))
    }

    pub(super) fn reference(&mut self) -> Parsed<Reference<'s>> {
        let name = self.name()?;
        let selector = if self.eat(Kind::OpenBracket) {
            let index = self.nested(Self::expression)?;
            self.expect(Kind::CloseBracket, "CI[number]")?;
            Some(Selector::Index(index))
        } else if self.eat(Kind::Dot) {
            Some(Selector::Qualifier(self.name()?, if self.eat(Kind::Dot) { Some(self.bit()?) } else { None }))
        } else {
            None
        };
        Ok(Reference { name, selector: selector.map(Box::new), span: name.span.to(self.previous_span()) })
    }

    fn bit(&mut self) -> Parsed<Expression<'s>> {
        match self.peek() {
            Kind::Decimal | Kind::Hex | Kind::Name | Kind::Open => self.nested(Self::factor),
            _ => Err(self.expected("the number of a bit", "write it as `A1.digob.7`")),
        }
    }

    /// The manual writes `SMLR(A1:=200.0; A2:=500.0)` (6.6.64). The bracket must close on the way, or it is missing.
    fn eat_semicolon_between_axes(&mut self) -> bool {
        let [Token { kind: Kind::Semicolon, .. }, _, Token { kind: Kind::Assign, .. }, rest @ ..] =
            &self.tokens[self.at..]
        else {
            return false;
        };
        let mut depth = 0;
        let closes = rest.iter().take(LONGEST_ARGUMENTS).any(|token| {
            depth += i32::from(token.kind == Kind::Open) - i32::from(token.kind == Kind::Close);
            depth < 0
        });
        closes && self.eat(Kind::Semicolon)
    }

    pub(super) fn arguments(&mut self) -> Parsed<Vec<Argument<'s>>> {
        self.advance();
        let mut arguments = Vec::new();
        while self.peek() != Kind::Close {
            if !arguments.is_empty() && !self.eat(Kind::Comma) && !self.eat_semicolon_between_axes() {
                return Err(self.expected("`,` or `)`", "put commas between the arguments, and `)` after the last"));
            }
            let mut name = None;
            if self.peek() == Kind::Name && self.peek_second() == Kind::Assign {
                name = Some(self.name()?);
                self.advance();
            }
            arguments.push(Argument { name, value: self.nested(Self::expression)? });
        }
        self.advance();
        arguments.shrink_to_fit();
        Ok(arguments)
    }
}
