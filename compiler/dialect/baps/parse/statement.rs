//! Statements, apart from those of [`super::movement`].

use super::{Failed, Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::dialect::baps::ast::{Expression, FileOperation, Statement, StatementKind, Until};
use crate::dialect::baps::lex::Kind;
use crate::dialect::baps::words::{Keyword, Standard};
use crate::source::Span;

impl Parser<'_> {
    /// The statements up to one of `closers`, or up to what closes a list further out.
    pub(super) fn statements(&mut self, closers: &[Keyword]) -> Vec<Statement> {
        let outer = self.closers.len();
        self.closers.extend(closers);
        let mut statements = Vec::new();
        while !self.at_closer() {
            let start = self.position;
            match self.statement() {
                Ok(statement) => {
                    // Examples 1, 3 and 4 of 3.2.2 have `V=800, A=1000`.
                    if matches!(statement.kind, StatementKind::Assign(..)) && self.ahead(1).kind == Kind::Name {
                        self.eat(Kind::Comma);
                    }
                    statements.push(statement);
                }
                Err(Failed) => self.recover(start),
            }
        }
        self.closers.truncate(outer);
        statements
    }

    fn at_closer(&self) -> bool {
        match self.peek().kind {
            Kind::Keyword(keyword) => self.closers.contains(&keyword),
            kind => kind == Kind::End,
        }
    }

    /// Goes on at the next line that can begin a statement, or at a BEGIN, whose END would otherwise be a second error.
    fn recover(&mut self, start: usize) {
        use Keyword::*;
        self.position = self.position.max(start + 1);
        self.skip_until(|token| match token.kind {
            Kind::Keyword(Begin) => true,
            Kind::Keyword(Then | Else | To | Via | Exact | Approx | With | Until | Error | MaxTime) => false,
            Kind::Keyword(_) | Kind::Name => token.starts_line,
            _ => false,
        });
        if self.at(Begin) && self.statement().is_ok() && self.eat(Else) {
            let _ = self.statement();
        }
    }

    pub(super) fn statement(&mut self) -> Parsed<Statement> {
        let (token, directives) = (self.peek(), self.directives());
        let kind = match token.kind {
            _ if self.at_declaration() => {
                let error = Diagnostic::new(self.code, token.span, "a declaration stands among the statements");
                return Err(self.report(error.help(format!("move it before {}", self.spelling(Keyword::Begin)))));
            }
            Kind::Name => self.named_statement()?,
            Kind::Keyword(keyword) => self.keyword_statement(keyword)?,
            _ => return Err(self.expected("a statement")),
        };
        Ok(Statement { kind, span: token.span, directives })
    }

    /// The statement after THEN, ELSE or ERROR.
    pub(super) fn dependent(&mut self) -> Parsed<Statement> {
        // `THEN BEGIN` is one level of nesting, not two.
        if self.at(Keyword::Begin) { self.statement() } else { self.nested(Self::statement) }
    }

    fn named_statement(&mut self) -> Parsed<StatementKind> {
        let (token, next) = (self.peek(), self.ahead(1));
        if matches!(next.kind, Kind::Equal | Kind::Dot | Kind::OpenIndex) {
            let path = self.path()?;
            self.expect(Kind::Equal)?;
            return Ok(StatementKind::Assign(path, self.expression()?));
        }
        let name = self.name()?;
        if self.eat(Kind::Colon) {
            if self.continues_with(Kind::Equal) {
                let error = Diagnostic::new(self.code, next.span, "BAPS has no `:=`");
                return Err(self.report(error.help("assign with `=`")));
            }
            return Ok(StatementKind::Label(name));
        }
        if matches!(Standard::find_in_either(&name.key), Some(Standard::LimitMin | Standard::LimitMax)) {
            let has_kinematic =
                matches!(self.ahead(1).kind, Kind::Open | Kind::At | Kind::Name) && !self.ahead(1).starts_line;
            let kinematic = if has_kinematic { self.name_on_this_line() } else { None };
            return Ok(StatementKind::Limit { limit: name, kinematic, point: self.expression()? });
        }
        if !next.starts_line && matches!(next.kind, Kind::Name | Kind::Number | Kind::Text) {
            let help = self.other_language(token);
            if help.is_some() || next.kind != Kind::Name || self.ahead(1).kind != Kind::Equal {
                let message = format!("`{}` begins no statement", self.text(token));
                let help = help.unwrap_or_else(|| "the arguments of a subroutine stand in brackets".into());
                return Err(self.report(Diagnostic::new(self.code, token.span, message).help(help)));
            }
        }
        let is_empty = self.at(Kind::Open) && self.ahead(1).kind == Kind::Close;
        self.position += if is_empty { 2 } else { 0 };
        Ok(StatementKind::Call(name, if self.at(Kind::Open) { self.bracketed()? } else { Vec::new() }))
    }

    fn keyword_statement(&mut self, keyword: Keyword) -> Parsed<StatementKind> {
        let start = self.advance().span;
        Ok(match keyword {
            Keyword::Begin => StatementKind::Compound(self.body(start, Keyword::End)?),
            Keyword::If => self.conditional()?,
            Keyword::Repeat => {
                let count = self.repeat_count();
                if count.is_err() {
                    self.skip_until(|token| token.starts_line);
                }
                let body = self.body(start, Keyword::RepeatEnd)?;
                StatementKind::Repeat { count: count?, body }
            }
            Keyword::Jump => StatementKind::Jump(self.name()?),
            Keyword::Return => StatementKind::Return,
            Keyword::Halt => StatementKind::Halt,
            Keyword::Pause => StatementKind::Pause,
            Keyword::Wait if self.eat(Keyword::Until) => {
                let (condition, max_time) = (self.expression()?, self.option(Keyword::MaxTime)?);
                let error = if max_time.is_some() { self.error_statement()? } else { None };
                StatementKind::WaitUntil { until: Until { condition, error }, max_time }
            }
            Keyword::Wait => StatementKind::Wait(self.expression()?),
            Keyword::Write if self.peek().starts_line && !self.at(Kind::Text) => StatementKind::Write(Vec::new()),
            Keyword::Write => StatementKind::Write(self.list(Self::expression)?),
            Keyword::Read => StatementKind::Read(self.list(Self::factor)?),
            Keyword::ReadBegin => self.file_statement(FileOperation::ReadBegin)?,
            Keyword::WriteBegin => self.file_statement(FileOperation::WriteBegin)?,
            Keyword::WriteEnd => self.file_statement(FileOperation::WriteEnd)?,
            Keyword::Close => self.file_statement(FileOperation::Close)?,
            Keyword::Start => StatementKind::Start { program: self.name()?, priority: self.option(Keyword::Priority)? },
            Keyword::Stop => StatementKind::Stop(self.name()?),
            Keyword::Parallel => self.parallel(start)?,
            Keyword::Exclusive => {
                let semaphores = self.list(Self::name);
                let body = self.body(start, Keyword::ExclusiveEnd)?;
                StatementKind::Exclusive { semaphores: semaphores?, body }
            }
            _ => match self.movement_statement(keyword)? {
                Some(statement) => statement,
                None => {
                    self.position -= 1;
                    return Err(self.expected("a statement"));
                }
            },
        })
    }

    fn body(&mut self, opener: Span, closer: Keyword) -> Parsed<Vec<Statement>> {
        let body = self.nested(|parser| Ok(parser.statements(&[closer])))?;
        self.close(opener, closer).map(|()| body)
    }

    fn close(&mut self, opener: Span, closer: Keyword) -> Parsed<()> {
        if self.eat(closer) {
            return Ok(());
        }
        let message = format!("this `{}` has no {}", self.sources.text(opener), self.spelling(closer));
        Err(self.report(Diagnostic::new(self.code, opener, message).related(self.peek().span, "it is still open here")))
    }

    /// `KEYWORD = value`, if it is there.
    fn option(&mut self, keyword: Keyword) -> Parsed<Option<Expression>> {
        if !self.eat(keyword) {
            return Ok(None);
        }
        self.expect(Kind::Equal)?;
        self.expression().map(Some)
    }

    pub(super) fn error_statement(&mut self) -> Parsed<Option<Box<Statement>>> {
        Ok(if self.eat(Keyword::Error) { Some(self.dependent()?.into()) } else { None })
    }

    fn conditional(&mut self) -> Parsed<StatementKind> {
        let mut arms = Vec::new();
        loop {
            let condition = self.expression()?;
            self.expect(Keyword::Then)?;
            arms.push((condition, self.dependent()?));
            if !self.eat(Keyword::Else) {
                return Ok(StatementKind::If { arms, otherwise: None });
            }
            if !self.eat(Keyword::If) {
                return Ok(StatementKind::If { arms, otherwise: Some(self.dependent()?.into()) });
            }
        }
    }

    /// Without a count, the part repeats until a jump leaves it.
    fn repeat_count(&mut self) -> Parsed<Option<Expression>> {
        let is_statement = |kind| matches!(kind, Kind::Equal | Kind::Colon | Kind::Keyword(_));
        let mut kinds = self.tokens[self.position..].iter().map(|token| token.kind);
        let first_word = kinds.find(|&kind| kind != Keyword::Mod.into() && is_statement(kind));
        let is_bare_name = self.continues_with(Kind::Name) && self.ahead(1).starts_line;
        if first_word != Some(Keyword::Times.into()) && !self.at(Kind::Number) && !is_bare_name {
            return Ok(None);
        }
        let count = self.expression()?;
        self.expect(Keyword::Times).map(|()| Some(count))
    }

    fn file_statement(&mut self, operation: FileOperation) -> Parsed<StatementKind> {
        // 18.10 has `WRITE_END, VALUES`.
        self.eat(Kind::Comma);
        let file = self.name()?;
        let has_line =
            matches!(operation, FileOperation::ReadBegin | FileOperation::WriteBegin) && self.eat(Kind::Comma);
        Ok(StatementKind::File { operation, file, line: has_line.then(|| self.expression()).transpose()? })
    }

    fn parallel(&mut self, opener: Span) -> Parsed<StatementKind> {
        let mut branches = Vec::new();
        while branches.is_empty() || self.eat(Keyword::Also) {
            branches.push(self.nested(|parser| Ok(parser.statements(&[Keyword::Also, Keyword::ParallelEnd])))?);
        }
        self.close(opener, Keyword::ParallelEnd).map(|()| StatementKind::Parallel(branches))
    }
}
