//! Movement statements and those that influence movement (chapters 3 and 22).

use super::expression::relation;
use super::{Parsed, Parser};
use crate::dialect::baps::ast::{Expression, Interpolation, Move, Name, StatementKind, Until};
use crate::dialect::baps::lex::Kind;
use crate::dialect::baps::words::Keyword;

impl Parser<'_> {
    /// The statement that `keyword` has begun, or `None` if it begins none.
    pub(super) fn movement_statement(&mut self, keyword: Keyword) -> Parsed<Option<StatementKind>> {
        Ok(Some(match keyword {
            Keyword::Move | Keyword::MoveRelative => {
                StatementKind::Move(self.movement(keyword == Keyword::MoveRelative)?.into())
            }
            Keyword::Reference => {
                StatementKind::Reference { kinematic: self.name_on_this_line(), axes: self.bracketed()? }
            }
            Keyword::ProgramSlope | Keyword::BlockSlope => StatementKind::Slope {
                kinematic: self.name_on_this_line(),
                is_program_slope: keyword == Keyword::ProgramSlope,
            },
            Keyword::LimitOff => StatementKind::LimitOff(self.name_on_this_line()),
            Keyword::Tool => self.after_kinematic().map(|(kinematic, tool)| StatementKind::Tool { kinematic, tool })?,
            Keyword::Synchron | Keyword::SynchronEnd => {
                let (kinematic, belt) = self.after_kinematic()?;
                StatementKind::Synchron { kinematic, belt, is_end: keyword == Keyword::SynchronEnd }
            }
            Keyword::Sync if self.at(Kind::Name) && relation(self.ahead(1).kind).is_some() => {
                StatementKind::Sync { belt: self.name_of(self.peek()), condition: Some(self.expression()?) }
            }
            Keyword::Sync => StatementKind::Sync {
                belt: self.name()?,
                condition: self.eat(Kind::Comma).then(|| self.expression()).transpose()?,
            },
            _ => return Ok(None),
        }))
    }

    /// `[kinematic] name`
    fn after_kinematic(&mut self) -> Parsed<(Option<Name>, Name)> {
        let first = self.name()?;
        Ok(match self.name_on_this_line() {
            Some(second) => (Some(first), second),
            None => (None, first),
        })
    }

    /// A name after MOVE is the kinematic if more of the statement follows; otherwise it is the destination.
    fn at_kinematic(&self) -> bool {
        use Keyword::*;
        let next = self.ahead(1);
        self.at(Kind::Name)
            && match next.kind {
                Kind::Keyword(Ptp | Linear | Circular | With | Until | To | Via | Exact | Approx) => true,
                Kind::Open => !self.at_function(),
                Kind::At => true,
                Kind::Name => !next.starts_line && self.ahead(2).kind != Kind::Equal,
                _ => false,
            }
    }

    fn movement(&mut self, is_relative: bool) -> Parsed<Move> {
        let kinematic = self.at_kinematic().then(|| self.name()).transpose()?;
        let interpolation = match self.peek().kind {
            Kind::Keyword(Keyword::Ptp) => Some(Interpolation::Ptp),
            Kind::Keyword(Keyword::Linear) => Some(Interpolation::Linear),
            Kind::Keyword(Keyword::Circular) => Some(Interpolation::Circular),
            _ => None,
        };
        self.position += usize::from(interpolation.is_some());
        let (mut with, mut until) = (Vec::new(), None);
        loop {
            if self.eat(Keyword::With) {
                with.extend(self.list(Self::setting)?);
            } else if until.is_none() && self.eat(Keyword::Until) {
                until = Some(Until { condition: self.expression()?, error: self.error_statement()? });
            } else {
                break;
            }
        }
        // The example in 17.5 has MOVE with EXACT, so either pair of words is taken.
        let has_passed = self.eat(Keyword::Via) || self.eat(Keyword::Approx);
        let passed = if has_passed { self.list(Self::expression)? } else { Vec::new() };
        let has_exact = self.eat(Keyword::To) || self.eat(Keyword::Exact) || !has_passed;
        let exact = if has_exact { self.list(Self::expression)? } else { Vec::new() };
        Ok(Move { is_relative, kinematic, interpolation, with, until, passed, exact })
    }

    fn setting(&mut self) -> Parsed<(Name, Expression)> {
        let name = self.name()?;
        self.expect(Kind::Equal)?;
        Ok((name, self.expression()?))
    }
}
