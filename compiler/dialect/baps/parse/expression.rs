//! Expressions, with the ranks of 13.2: NOT; then `*`, `/`, MOD and AND; then `+`, `-` and OR; then comparisons.

use taktc_runtime::dialect::baps::TEXT_CAPACITY;

use super::{Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::dialect::baps::ast::{Expression, ExpressionKind, Operator, Path, Relation, Space, Step};
use crate::dialect::baps::codes;
use crate::dialect::baps::lex::Kind;
use crate::dialect::baps::words::{Keyword, Standard, fold};
use crate::source::{MAX_NESTING, Span};

fn adding(kind: Kind) -> Option<Operator> {
    match kind {
        Kind::Plus => Some(Operator::Add),
        Kind::Minus => Some(Operator::Subtract),
        Kind::Keyword(Keyword::Or) => Some(Operator::Or),
        _ => None,
    }
}

fn multiplying(kind: Kind) -> Option<Operator> {
    match kind {
        Kind::Star => Some(Operator::Multiply),
        Kind::Slash => Some(Operator::Divide),
        Kind::Keyword(Keyword::Mod) => Some(Operator::Modulo),
        Kind::Keyword(Keyword::And) => Some(Operator::And),
        _ => None,
    }
}

pub(super) fn relation(kind: Kind) -> Option<Relation> {
    match kind {
        Kind::Equal => Some(Relation::Equal),
        Kind::NotEqual => Some(Relation::NotEqual),
        Kind::Less => Some(Relation::Less),
        Kind::LessOrEqual => Some(Relation::LessOrEqual),
        Kind::Greater => Some(Relation::Greater),
        Kind::GreaterOrEqual => Some(Relation::GreaterOrEqual),
        _ => None,
    }
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expression> {
        let left = self.sum()?;
        let Some(mut found) = relation(self.peek().kind) else { return Ok(left) };
        self.advance();
        // 3.2.1.1 prints `> =`.
        if matches!(found, Relation::Less | Relation::Greater) && self.eat(Kind::Equal) {
            found = if found == Relation::Less { Relation::LessOrEqual } else { Relation::GreaterOrEqual };
        }
        let (start, right) = (left.span, self.sum()?);
        if relation(self.peek().kind).is_some() {
            let [and, or] = [Keyword::And, Keyword::Or].map(|keyword| keyword.spelling(self.language));
            let message = format!("TYPE conflict: {and} and {or} bind tighter than comparisons");
            let error = Diagnostic::new(codes::TYPE_CONFLICT, right.span, message).label("this is worked out first");
            return Err(self.report(error.help(format!("put each comparison in brackets: (i = 10) {and} (j = 50)"))));
        }
        Ok(self.node(start, ExpressionKind::Compare(left.into(), found, right.into())))
    }

    fn node(&self, start: Span, kind: ExpressionKind) -> Expression {
        Expression { kind, span: self.since(start) }
    }

    fn sum(&mut self) -> Parsed<Expression> {
        let start = self.peek().span;
        let is_negative = !self.eat(Kind::Plus) && self.eat(Kind::Minus);
        let mut first = self.factor()?;
        if is_negative {
            let kind = match first.kind {
                ExpressionKind::Integer(number) => ExpressionKind::Integer(-number),
                ExpressionKind::Real(number) => ExpressionKind::Real(-number),
                _ => ExpressionKind::Negate(first.into()),
            };
            first = self.node(start, kind);
        }
        let first = self.chain(first, multiplying, Self::factor)?;
        self.chain(first, adding, |parser| {
            let first = parser.factor()?;
            parser.chain(first, multiplying, Self::factor)
        })
    }

    fn chain(
        &mut self,
        first: Expression,
        operator: fn(Kind) -> Option<Operator>,
        operand: fn(&mut Self) -> Parsed<Expression>,
    ) -> Parsed<Expression> {
        let mut rest = Vec::new();
        while let Some(operator) = operator(self.peek().kind) {
            self.advance();
            rest.push((operator, operand(self)?));
        }
        Ok(if rest.is_empty() { first } else { self.node(first.span, ExpressionKind::Chain(first.into(), rest)) })
    }

    pub(super) fn factor(&mut self) -> Parsed<Expression> {
        let token = self.peek();
        let kind = match token.kind {
            Kind::Number => self.number()?,
            Kind::Text => self.text_constant()?,
            Kind::Open => ExpressionKind::Bracketed(Space::World, self.bracketed()?),
            Kind::At => {
                self.advance();
                ExpressionKind::Bracketed(Space::Joints, self.bracketed()?)
            }
            Kind::Keyword(Keyword::Not) => {
                self.advance();
                ExpressionKind::Not(self.nested(Self::factor)?.into())
            }
            Kind::Name if self.at_function() => ExpressionKind::Call(self.name()?, self.bracketed()?),
            Kind::Name => ExpressionKind::Path(self.path()?),
            Kind::Plus | Kind::Minus => {
                let error = Diagnostic::new(self.code, token.span, "two operators follow each other");
                return Err(self.report(error.help("put the value with its sign in brackets: x * (-1)")));
            }
            _ => return Err(self.expected("a value")),
        };
        Ok(self.node(token.span, kind))
    }

    /// In `MOVE WITH V=speed (0,0,10)` the brackets are the destination.
    pub(super) fn at_function(&self) -> bool {
        let (name, next) = (self.peek(), self.ahead(1));
        let is_standard = || matches!(Standard::find_in_either(&fold(self.text(name))), Some(Standard::Function(_)));
        next.kind == Kind::Open && (next.span.start == name.span.end || is_standard())
    }

    pub(super) fn bracketed(&mut self) -> Parsed<Vec<Expression>> {
        self.expect(Kind::Open)?;
        let items = self.nested(|parser| parser.list(Self::expression))?;
        self.expect(Kind::Close)?;
        Ok(items)
    }

    pub(super) fn path(&mut self) -> Parsed<Path> {
        let (name, mut steps) = (self.name()?, Vec::new());
        while steps.len() <= MAX_NESTING + 2 {
            if self.eat(Kind::Dot) {
                steps.push(Step::Member(self.name()?));
            } else if self.eat(Kind::OpenIndex) {
                steps.extend(self.nested(|parser| parser.list(Self::expression))?.into_iter().map(Step::Index));
                self.expect(Kind::CloseIndex)?;
            } else {
                return Ok(Path { span: self.since(name.span), name, steps });
            }
        }
        Err(self.too_deep())
    }

    fn number(&mut self) -> Parsed<ExpressionKind> {
        let token = self.advance();
        let (text, is_percent) = (self.text(token), self.eat(Kind::Percent));
        if !is_percent && let Ok(whole) = text.parse() {
            return Ok(ExpressionKind::Integer(whole));
        }
        let real = if is_percent { text.parse().map(|number: f64| (number / 100.0) as f32) } else { text.parse() };
        real.ok().filter(|real| real.is_finite()).map(ExpressionKind::Real).ok_or_else(|| {
            let error = Diagnostic::new(codes::RANGE, token.span, "this number is too large for a REAL");
            self.report(error.help("a REAL reaches about 1E38"))
        })
    }

    fn text_constant(&mut self) -> Parsed<ExpressionKind> {
        let token = self.advance();
        let quoted = self.text(token);
        if quoted.matches('\'').count() % 2 == 1 {
            let error = Diagnostic::new(self.code, token.span, "this text has no closing quote");
            return Err(self.report(error.help("end it with ' on the same line")));
        }
        let text = quoted[1..quoted.len() - 1].replace("''", "'");
        let length = if text.chars().all(|c| u8::try_from(c).is_ok()) { text.chars().count() } else { text.len() };
        if length > TEXT_CAPACITY {
            let message = format!("this text takes {length} characters, and a TEXT holds {TEXT_CAPACITY}");
            return Err(self.report(Diagnostic::new(codes::RANGE, token.span, message).help("split it in two")));
        }
        Ok(ExpressionKind::Text(text))
    }
}
