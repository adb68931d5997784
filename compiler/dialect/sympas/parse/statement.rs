//! Statements (5.3.5). A compound statement leaves no node: its statements join the list that holds it.

use super::{Parsed, Parser};
use crate::dialect::sympas::syntax::{Expression, ExpressionKind, For, Statement, StatementKind};
use crate::dialect::sympas::token::Kind;

type Statements<'s> = Vec<Statement<'s>>;

/// A routine's heading ends a list too, so that a missing `end` costs one error.
fn ends_list(kind: Kind) -> bool {
    matches!(kind, Kind::End | Kind::Until | Kind::EndOfFile | Kind::Procedure | Kind::Function)
}

fn is_foothold(kind: Kind) -> bool {
    ends_list(kind) || matches!(kind, Kind::Semicolon | Kind::Begin | Kind::If | Kind::While | Kind::For | Kind::Repeat)
}

impl<'s> Parser<'s, '_> {
    pub(super) fn compound(&mut self, list: &mut Statements<'s>) -> Parsed<()> {
        self.advance();
        self.statements(list);
        while self.peek() == Kind::Until {
            self.expected("`end`", "this `until` has no `repeat`, or a `begin` before it has no `end`");
            self.advance();
            self.skip_until(is_foothold);
            self.statements(list);
        }
        if self.eat(Kind::End) { Ok(()) } else { Err(self.expected("`end`", "each `begin` needs its `end`")) }
    }

    fn statements(&mut self, list: &mut Statements<'s>) {
        while !ends_list(self.peek()) {
            if self.peek() == Kind::Else {
                self.expected("a statement", "this `else` has no `if`; put several statements in `begin ... end`");
                self.advance();
            }
            self.statement(list);
            if !ends_list(self.peek()) {
                self.semicolon();
            }
        }
    }

    /// Reads one statement, or skips what is left of it.
    fn statement(&mut self, list: &mut Statements<'s>) {
        if self.labelled_statement(list).is_err() {
            self.skip_until(|kind| is_foothold(kind) || kind == Kind::Else);
        }
    }

    fn labelled_statement(&mut self, list: &mut Statements<'s>) -> Parsed<()> {
        while self.peek() == Kind::Name && self.peek_second() == Kind::Colon {
            let name = self.name()?;
            list.push(Statement { kind: StatementKind::Label(name), span: name.span });
            self.advance();
        }
        let span = self.span();
        let kind = match self.peek() {
            Kind::Begin => return self.nested(|parser| parser.compound(list)),
            Kind::Name => self.assignment_or_call()?,
            Kind::If => self.nested(Self::if_statement)?,
            Kind::While => self.nested(Self::while_statement)?,
            Kind::Repeat => self.nested(Self::repeat_statement)?,
            Kind::For => self.nested(Self::for_statement)?,
            Kind::Goto => {
                self.advance();
                StatementKind::Goto(self.name()?)
            }
            kind if ends_list(kind) || kind == Kind::Semicolon || kind == Kind::Else => return Ok(()),
            _ => return Err(self.expected("a statement", "declarations stand before `begin`")),
        };
        list.push(Statement { kind, span });
        Ok(())
    }

    /// The statement under `if`, `while` or `for`. Its `begin` is not a further level of nesting.
    fn body(&mut self) -> Statements<'s> {
        let mut body = Vec::new();
        if self.peek() == Kind::Begin {
            _ = self.compound(&mut body);
        } else {
            self.statement(&mut body);
        }
        body
    }

    fn assignment_or_call(&mut self) -> Parsed<StatementKind<'s>> {
        if matches!(self.peek_second(), Kind::Assign | Kind::Equal | Kind::Dot | Kind::OpenBracket) {
            let target = self.reference()?;
            self.expect(Kind::Assign, "variable := value")?;
            return Ok(StatementKind::Assign(target, self.expression()?));
        }
        let name = self.name()?;
        if self.peek() == Kind::Invalid {
            return Err(self.expected("`;`", "remove it"));
        }
        Ok(StatementKind::Call(name, if self.peek() == Kind::Open { self.arguments()? } else { Vec::new() }))
    }

    /// The keyword, a condition and the word that closes it. The statement under a faulty condition is still read.
    fn condition(&mut self, closer: Kind, form: &str) -> Expression<'s> {
        let span = self.advance();
        self.expression().and_then(|condition| self.expect(closer, form).map(|()| condition)).unwrap_or_else(|_| {
            self.skip_until(|kind| kind == closer || is_foothold(kind));
            self.eat(closer);
            Expression { kind: ExpressionKind::Invalid, span }
        })
    }

    fn if_statement(&mut self) -> Parsed<StatementKind<'s>> {
        let mut branches = Vec::new();
        loop {
            branches.push((self.condition(Kind::Then, "if (condition) then statement"), self.body()));
            // Unlike Pascal, a semicolon may stand before `else` (5.3.5.5).
            if self.peek() == Kind::Semicolon && self.peek_second() == Kind::Else {
                self.advance();
            }
            if !self.eat(Kind::Else) {
                return Ok(StatementKind::If { branches, otherwise: Vec::new() });
            }
            if self.peek() != Kind::If {
                return Ok(StatementKind::If { branches, otherwise: self.body() });
            }
        }
    }

    fn while_statement(&mut self) -> Parsed<StatementKind<'s>> {
        Ok(StatementKind::While(self.condition(Kind::Do, "while (condition) do statement"), self.body()))
    }

    fn repeat_statement(&mut self) -> Parsed<StatementKind<'s>> {
        self.advance();
        let mut body = Vec::new();
        self.statements(&mut body);
        self.expect(Kind::Until, "repeat statements until (condition)")?;
        Ok(StatementKind::Repeat(body, self.expression()?))
    }

    fn for_statement(&mut self) -> Parsed<StatementKind<'s>> {
        const FORM: &str = "for i := 1 to 10 do statement";
        self.advance();
        let counter = self.reference()?;
        self.expect(Kind::Assign, FORM)?;
        let first = self.expression()?;
        let downwards = self.eat(Kind::Downto);
        if !downwards {
            self.expect(Kind::To, FORM)?;
        }
        let last = self.expression()?;
        self.expect(Kind::Do, FORM)?;
        Ok(StatementKind::For(Box::new(For { counter, first, last, downwards, body: self.body() })))
    }
}
