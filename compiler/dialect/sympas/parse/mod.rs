//! Recursive descent over the tokens (5.3). After an error it goes on at the next statement or declaration.

mod declaration;
mod expression;
mod statement;

use super::codes;
use super::syntax::{Name, Program};
use super::token::{Kind, Token};
use crate::diagnostic::{Diagnostic, Diagnostics, shared};
use crate::source::{MAX_NESTING, Sources, Span};

/// `None` if the program nests too deeply to be read.
pub fn parse<'s>(tokens: &[Token], sources: &'s Sources, diagnostics: &mut Diagnostics) -> Option<Program<'s>> {
    let mut parser = Parser { tokens, at: 0, sources, diagnostics, depth: 0, last_error: None, gave_up: false };
    let program = parser.program();
    (!parser.gave_up).then_some(program)
}

/// A syntax error that has been reported.
struct Reported;
type Parsed<T> = Result<T, Reported>;

struct Parser<'s, 'a> {
    tokens: &'a [Token],
    at: usize,
    sources: &'s Sources,
    diagnostics: &'a mut Diagnostics,
    depth: usize,
    /// The token of the last error. A second error there would only be its echo.
    last_error: Option<usize>,
    gave_up: bool,
}

impl<'s> Parser<'s, '_> {
    fn program(&mut self) -> Program<'s> {
        let mut name = None;
        if self.at_word("program") || self.peek() == Kind::Module {
            self.advance();
            name = self.name().ok();
            if name.is_none() {
                self.skip_until(|kind| kind == Kind::Semicolon || kind == Kind::Begin);
            }
            self.semicolon();
        }
        let block = self.block(true);
        if !self.eat(Kind::Dot) && !block.damaged {
            self.expected("`.`", "the main program ends in `end.`; check that each `begin` has one `end`");
        }
        Program { name, block }
    }

    fn peek(&self) -> Kind {
        self.tokens[self.at].kind
    }

    fn peek_second(&self) -> Kind {
        self.tokens.get(self.at + 1).map_or(Kind::EndOfFile, |token| token.kind)
    }

    fn span(&self) -> Span {
        self.tokens[self.at].span
    }

    fn previous_span(&self) -> Span {
        self.tokens[self.at.saturating_sub(1)].span
    }

    fn text(&self) -> &'s str {
        self.sources.text(self.span())
    }

    /// Whether a word that is not reserved stands here, in any letter case.
    fn at_word(&self, word: &str) -> bool {
        self.peek() == Kind::Name && self.text().eq_ignore_ascii_case(word)
    }

    fn advance(&mut self) -> Span {
        let span = self.span();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        span
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.peek() == kind;
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, kind: Kind, form: &str) -> Parsed<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(kind.describe(), &format!("write it as `{form}`"))) }
    }

    /// Reports a missing semicolon where it belongs, and reads on as if it were there.
    fn semicolon(&mut self) {
        if !self.eat(Kind::Semicolon) {
            let message = format!("expected `;` after this, found {}", self.found());
            self.error(self.previous_span(), message, "end each statement and declaration with a semicolon");
        }
    }

    fn name(&mut self) -> Parsed<Name<'s>> {
        match self.peek() {
            Kind::Name => Ok(Name::new(self.text(), self.advance())),
            kind if kind.is_keyword() => Err(self.expected("a name", "keywords are reserved in any letter case")),
            _ => Err(self.expected("a name", "a name starts with a letter or `_`")),
        }
    }

    fn found(&self) -> String {
        match self.peek() {
            Kind::Name => format!("`{}`", Name::new(self.text(), self.span())),
            kind => kind.describe().into(),
        }
    }

    fn expected(&mut self, what: &str, help: &str) -> Reported {
        self.error(self.span(), format!("expected {what}, found {}", self.found()), help)
    }

    fn error(&mut self, span: Span, message: String, help: &str) -> Reported {
        let beside_invalid = self.tokens[self.at.saturating_sub(1)..=self.at].iter().any(|t| t.kind == Kind::Invalid);
        if self.last_error.replace(self.at) != Some(self.at) && !beside_invalid && !self.gave_up {
            self.diagnostics.report(Diagnostic::new(codes::SYNTAX, span, message).help(help));
        }
        Reported
    }

    fn skip_until(&mut self, stop: impl Fn(Kind) -> bool) {
        while self.peek() != Kind::EndOfFile && !stop(self.peek()) {
            self.advance();
        }
        self.last_error = Some(self.at);
    }

    /// Parses one level further down. Past the limit, the rest of the file is left unread.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth > MAX_NESTING {
            if !std::mem::replace(&mut self.gave_up, true) {
                let message = format!("this is nested more than {MAX_NESTING} deep");
                let help = "move the inner part to a procedure or a variable";
                self.diagnostics.report(Diagnostic::new(shared::LIMIT, self.span(), message).help(help));
            }
            self.at = self.tokens.len() - 1;
            return Err(Reported);
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }
}
