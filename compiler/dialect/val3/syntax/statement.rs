//! Puts lines together into blocks. A faulty line is reported and parsing goes on with the next.

use std::ops::Range;

use super::ast::{Action, Body, Branch, Case, Expr, ExprKind, ForLoop, LibraryLoad, Statement, StatementKind};
use super::code::Code;
use super::expression::{Line, Parsed};
use super::lex::{self, Token};
use super::table::{self, Surroundings};
use crate::diagnostic::{Diagnostic, shared};
use crate::dialect::val3::codes;
use crate::source::{MAX_NESTING, Span};

type Kind = StatementKind<Action, Expr, Expr>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keyword {
    Begin,
    End,
    If,
    ElseIf,
    Else,
    EndIf,
    While,
    EndWhile,
    Do,
    Until,
    For,
    EndFor,
    Switch,
    Case,
    Default,
    Break,
    EndSwitch,
    Return,
}

/// The word that gives `line` its part in a block. The manual also prints the compound ones in small letters.
pub(super) fn keyword(line: &str) -> Option<Keyword> {
    let word = lex::first_word(line);
    let keyword = match word {
        "begin" => Keyword::Begin,
        "end" => Keyword::End,
        "if" => Keyword::If,
        "elseIf" | "elseif" => Keyword::ElseIf,
        "else" => Keyword::Else,
        "endIf" | "endif" => Keyword::EndIf,
        "while" => Keyword::While,
        "endWhile" | "endwhile" => Keyword::EndWhile,
        "do" => Keyword::Do,
        "until" => Keyword::Until,
        "for" => Keyword::For,
        "endFor" | "endfor" => Keyword::EndFor,
        "switch" => Keyword::Switch,
        "case" => Keyword::Case,
        "default" => Keyword::Default,
        "break" => Keyword::Break,
        "endSwitch" | "endswitch" => Keyword::EndSwitch,
        "return" => Keyword::Return,
        _ => return None,
    };
    // A library may have such a word as its alias.
    (!line[word.len()..].starts_with(':')).then_some(keyword)
}

impl Keyword {
    /// The block that this word divides or closes.
    fn belongs_to(self) -> Option<Self> {
        match self {
            Self::End => Some(Self::Begin),
            Self::ElseIf | Self::Else | Self::EndIf => Some(Self::If),
            Self::EndWhile => Some(Self::While),
            Self::Until => Some(Self::Do),
            Self::EndFor => Some(Self::For),
            Self::Case | Self::Default | Self::EndSwitch => Some(Self::Switch),
            _ => None,
        }
    }

    fn spelling(self) -> String {
        let name = format!("{self:?}");
        name[..1].to_lowercase() + &name[1..]
    }
}

/// Parses the code of one program, and notes each `libLoad` in `loads`.
pub fn parse(
    code: &Code,
    surroundings: Surroundings,
    loads: &mut Vec<LibraryLoad>,
    faults: &mut Vec<Diagnostic>,
) -> Body {
    let line = lex::next_line(&code.text, 0);
    let mut parser = Parser {
        code,
        surroundings,
        line,
        tokens: Vec::new(),
        open: Vec::new(),
        no_table_before: 0,
        abandoned: false,
        loads,
        faults,
    };
    let start = parser.span();
    let has_begin = parser.keyword() == Some(Keyword::Begin);
    if has_begin {
        parser.bare_line();
    } else {
        let error = Diagnostic::new(codes::BLOCK, start, "the program does not start with `begin`");
        parser.faults.push(error.help("put its instructions between a line `begin` and a line `end`"));
    }
    let body = parser.block(Keyword::Begin);
    if has_begin && parser.close(Keyword::End, start) && parser.line.is_some() {
        let error = Diagnostic::new(codes::BLOCK, parser.span(), "there is code after the program's `end`");
        parser.faults.push(error.help("a block closes with its own word, such as `endIf`"));
    }
    body
}

struct Parser<'a> {
    code: &'a Code<'a>,
    surroundings: Surroundings<'a>,
    /// The line to parse next.
    line: Option<Range<usize>>,
    tokens: Vec<Token>,
    open: Vec<Keyword>,
    /// The end of the last run of lines that turned out to be no table.
    no_table_before: usize,
    /// The nesting passed its limit, and the rest of the program is not read.
    abandoned: bool,
    loads: &'a mut Vec<LibraryLoad>,
    faults: &'a mut Vec<Diagnostic>,
}

impl Parser<'_> {
    fn span(&self) -> Span {
        let end = || self.code.text.trim_end().len();
        self.code.span(self.line.clone().unwrap_or_else(|| end()..end()))
    }

    fn keyword(&self) -> Option<Keyword> {
        keyword(&self.code.text[self.line.clone()?])
    }

    /// Parses the whole of the current line with `read`, and moves on.
    fn read<T>(&mut self, read: impl FnOnce(&mut Line) -> Parsed<T>) -> Option<T> {
        let range = self.line.take()?;
        self.line = lex::next_line(&self.code.text, range.end);
        lex::tokenize(&self.code.text, range, &mut self.tokens);
        let mut line = Line::new(self.code, &self.tokens, self.loads);
        read(&mut line).and_then(|value| line.finish().map(|()| value)).map_err(|fault| self.faults.push(*fault)).ok()
    }

    fn after_keyword<T>(&mut self, read: impl FnOnce(&mut Line) -> Parsed<T>) -> Option<T> {
        self.read(|line| {
            line.skip();
            read(line)
        })
    }

    fn bare_line(&mut self) {
        self.after_keyword(|_| Ok(()));
    }

    fn keyword_and_value(&mut self) -> Expr {
        let span = self.span();
        self.after_keyword(|line| line.expression()).unwrap_or(Expr { kind: ExprKind::Invalid, span })
    }

    fn misplaced(&mut self, message: String, help: &str) {
        self.faults.push(Diagnostic::new(codes::BLOCK, self.span(), message).help(help));
        self.line = self.line.take().and_then(|line| lex::next_line(&self.code.text, line.end));
    }

    /// Whether the block that starts at `opening` closes here, as it must.
    fn is_closed(&mut self, closing: Keyword, opening: Span) -> bool {
        let closed = self.keyword() == Some(closing);
        if !closed && !self.abandoned {
            let word = closing.spelling();
            let error = Diagnostic::new(codes::BLOCK, opening, format!("this block has no `{word}`"));
            self.faults.push(
                error.related(self.span(), "it should be closed before here").help(format!("add a line `{word}`")),
            );
        }
        closed
    }

    fn close(&mut self, closing: Keyword, opening: Span) -> bool {
        let closed = self.is_closed(closing, opening);
        if closed {
            self.bare_line();
        }
        closed
    }

    /// The statements up to a word that divides or closes an open block.
    fn block(&mut self, opener: Keyword) -> Body {
        let mut body = Vec::new();
        if self.open.len() > MAX_NESTING {
            let error =
                Diagnostic::new(shared::LIMIT, self.span(), format!("blocks are nested more than {MAX_NESTING} deep"));
            self.faults.push(error.help("move the inner ones into a program of their own"));
            (self.line, self.abandoned) = (None, true);
        }
        self.open.push(opener);
        while self.line.is_some() {
            let (span, keyword) = (self.span(), self.keyword());
            match keyword.and_then(|word| Some((word, word.belongs_to()?))) {
                Some((_, opener)) if self.open.contains(&opener) => break,
                Some((word, opener)) => {
                    let message = format!("`{}` has no `{}` before it", word.spelling(), opener.spelling());
                    self.misplaced(message, "remove it, or open the block");
                }
                None => body.extend(self.statement(keyword, span).map(|kind| Statement { kind, span })),
            }
        }
        self.open.pop();
        body
    }

    fn statement(&mut self, keyword: Option<Keyword>, span: Span) -> Option<Kind> {
        Some(match keyword {
            None => {
                self.table().unwrap_or_else(|| Kind::Action(self.read(|line| line.action()).unwrap_or(Action::Invalid)))
            }
            Some(Keyword::If) => self.if_block(span),
            Some(Keyword::Switch) => self.switch_block(span),
            Some(Keyword::For) => self.for_loop(span),
            Some(Keyword::While) => {
                let branch = self.branch(Keyword::While);
                self.close(Keyword::EndWhile, span);
                Kind::While(branch)
            }
            Some(Keyword::Do) => {
                self.bare_line();
                let body = self.block(Keyword::Do);
                let (last, missing) = (self.span(), Expr { kind: ExprKind::Invalid, span });
                let condition = if self.is_closed(Keyword::Until, span) { self.keyword_and_value() } else { missing };
                Kind::DoUntil(Branch { condition, span: last, body })
            }
            Some(Keyword::Return) => self.after_keyword(|_| Ok(Kind::Return))?,
            Some(Keyword::Break) if self.open.contains(&Keyword::Switch) => self.after_keyword(|_| Ok(Kind::Break))?,
            Some(Keyword::Break) => {
                self.misplaced("`break` is outside a `switch`".into(), "end a loop by its condition, or with `return`");
                return None;
            }
            Some(_) => {
                self.misplaced("`begin` is inside a program".into(), "remove it: only the program starts with `begin`");
                return None;
            }
        })
    }

    fn table(&mut self) -> Option<Kind> {
        let start = self.line.as_ref().map(|line| line.start).filter(|&start| start >= self.no_table_before)?;
        let (table, end) = table::read(self.code, start, self.surroundings, self.loads, self.faults);
        self.no_table_before = end;
        table.map(|table| {
            self.line = lex::next_line(&self.code.text, end);
            Kind::Table(table)
        })
    }

    fn branch(&mut self, opener: Keyword) -> Branch<Action, Expr, Expr> {
        Branch { span: self.span(), condition: self.keyword_and_value(), body: self.block(opener) }
    }

    fn if_block(&mut self, span: Span) -> Kind {
        let (mut branches, mut otherwise) = (vec![self.branch(Keyword::If)], None);
        while let Some(word @ (Keyword::ElseIf | Keyword::Else)) = self.keyword() {
            if otherwise.is_some() {
                self.misplaced(format!("`{}` follows `else`", word.spelling()), "`else` comes last, and once");
                self.block(Keyword::If);
            } else if word == Keyword::ElseIf {
                branches.push(self.branch(Keyword::If));
            } else {
                self.bare_line();
                otherwise = Some(self.block(Keyword::If));
            }
        }
        self.close(Keyword::EndIf, span);
        Kind::If { branches, otherwise }
    }

    fn for_loop(&mut self, span: Span) -> Kind {
        let header = self.after_keyword(|line| {
            let counter = line.operand()?;
            line.expect("=")?;
            let first = line.expression()?;
            line.expect("to")?;
            let last = line.expression()?;
            Ok((counter, first, last, line.eat("step").then(|| line.expression()).transpose()?))
        });
        let invalid = || Expr { kind: ExprKind::Invalid, span };
        let (counter, first, last, step) = header.unwrap_or_else(|| (invalid(), invalid(), invalid(), None));
        let body = self.block(Keyword::For);
        self.close(Keyword::EndFor, span);
        Kind::For(Box::new(ForLoop { counter, first, last, step, body }))
    }

    fn switch_block(&mut self, span: Span) -> Kind {
        let subject = self.keyword_and_value();
        if let Some(stray) = self.block(Keyword::Switch).first() {
            let error = Diagnostic::new(codes::BLOCK, stray.span, "this instruction belongs to no `case`");
            self.faults.push(error.help("move it before the `switch`, or under a `case`"));
        }
        let mut cases = Vec::new();
        let mut has_default = false;
        while let Some(word @ (Keyword::Case | Keyword::Default)) = self.keyword() {
            let mut values = Vec::new();
            if word == Keyword::Case {
                let invalid = vec![Expr { kind: ExprKind::Invalid, span: self.span() }];
                values = self.after_keyword(|line| line.expressions()).unwrap_or(invalid);
            } else if std::mem::replace(&mut has_default, true) {
                self.misplaced("this `switch` already has a `default`".into(), "join the two");
            } else {
                self.bare_line();
            }
            cases.push(Case { values, body: self.block(Keyword::Switch) });
        }
        self.close(Keyword::EndSwitch, span);
        Kind::Switch { subject, cases }
    }
}
