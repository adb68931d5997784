//! Turns text into tokens (chapter 2).

use super::Vocabulary;
use super::ast::Name;
use super::literal::{self, Literal};
use super::names::{Keyword, Symbol};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::dialect::rapid::codes;
use crate::source::{FileId, Span};

const LONGEST_NAME: usize = 32;
/// Those of two characters come first.
const DELIMITERS: &[&str] = &[
    ":=", "<>", "<=", ">=", ";", ",", "(", ")", "\\", ".", "{", "}", "[", "]", "=", "<", ">", "+", "-", "*", "/", ":",
    "?", "|", "%",
];
const PLACEHOLDERS: &[&str] =
    &["<TDN>", "<DDN>", "<RDN>", "<PAR>", "<ALT>", "<DIM>", "<SMT>", "<VAR>", "<EIT>", "<CSE>", "<EXP>", "<ARG>"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Name(Symbol),
    Keyword(Keyword),
    /// A delimiter or a placeholder.
    Mark(&'static str),
    Number(f64),
    String,
    Literal(Literal),
    /// Reported already.
    Bad,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    pub starts_line: bool,
}

pub struct Lexer<'a> {
    pub text: &'a str,
    pub at: usize,
    pub file: FileId,
    pub in_library: bool,
    pub vocabulary: &'a mut Vocabulary,
    /// No aggregate that opens before here is worth another try as a [`Literal`].
    pub no_literal_before: usize,
}

impl Lexer<'_> {
    pub fn span_from(&self, start: usize) -> Span {
        Span::new(self.file, start..self.at)
    }

    pub fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    /// Passes over the block between `%%%` lines, with which older controllers begin a file.
    pub fn skip_header(&mut self) {
        self.skip_blanks();
        if let Some(length) = self.text[self.at..].strip_prefix("%%%").and_then(|rest| rest.find("%%%")) {
            self.at += length + 6;
        }
    }

    /// Passes over white space and comments.
    #[inline]
    pub fn skip_blanks(&mut self) {
        while let Some(byte) = self.peek() {
            match byte {
                b' ' | b'\t' | b'\n' | b'\r' | 0 | 0x0b | 0x0c => self.at += 1,
                b'!' => self.at = self.line_end(),
                0x80.. => match self.text[self.at..].chars().next() {
                    Some(blank) if blank.is_whitespace() || blank == '\u{feff}' => self.at += blank.len_utf8(),
                    _ => return,
                },
                _ => return,
            }
        }
    }

    fn line_end(&self) -> usize {
        memchr::memchr(b'\n', &self.text.as_bytes()[self.at..]).map_or(self.text.len(), |length| self.at + length)
    }

    /// Reads a name or a reserved word, if one begins here.
    #[inline]
    pub fn word(&mut self) -> Option<Name> {
        let start = self.at;
        if !self.text[start..].starts_with(char::is_alphabetic) {
            return None;
        }
        self.skip_word();
        Some(Name { symbol: self.vocabulary.names.intern(&self.text[start..self.at]), span: self.span_from(start) })
    }

    fn skip_word(&mut self) {
        while self.peek().is_some_and(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
            self.at += 1;
        }
        if self.peek().is_some_and(|byte| !byte.is_ascii()) {
            let rest = &self.text[self.at..];
            self.at += rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        }
    }

    pub fn is_too_long(&self, name: Name) -> bool {
        name.span.range().len() > LONGEST_NAME && self.text[name.span.range()].chars().count() > LONGEST_NAME
    }

    /// Reads the aggregate that opens here, if it is a [`Literal`].
    pub fn literal(&mut self) -> Option<Literal> {
        if self.at < self.no_literal_before {
            return None;
        }
        match self.vocabulary.literals.read(self.text.as_bytes(), self.at) {
            Ok((literal, end)) => {
                self.at = end;
                Some(literal)
            }
            // Its members get their try, but a long run of opening brackets is read only once.
            Err(stop) => {
                let opening = self.text.as_bytes()[self.at..stop].iter().take_while(|&&byte| byte == b'[').count();
                self.no_literal_before = self.at + if opening > 3 { opening } else { 1 };
                None
            }
        }
    }

    pub fn token(&mut self, diagnostics: &mut Diagnostics) -> Option<Token> {
        let before = self.at;
        self.skip_blanks();
        let start = self.at;
        let starts_line = self.text.as_bytes()[before..start].contains(&b'\n');
        let kind = match self.text.as_bytes()[start..] {
            [] => return None,
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.number(diagnostics),
            [b'"', ..] => self.string(diagnostics),
            [b'[', ..] if let Some(literal) = self.literal() => Kind::Literal(literal),
            _ if let Some(name) = self.word() => self.name(name, diagnostics),
            _ => self.mark(diagnostics),
        };
        Some(Token { kind, span: self.span_from(start), starts_line })
    }

    fn name(&self, name: Name, diagnostics: &mut Diagnostics) -> Kind {
        if self.is_too_long(name) {
            let message = format!("this name is longer than {LONGEST_NAME} characters");
            diagnostics.report(Diagnostic::new(codes::LEXICAL, name.span, message).help("shorten it"));
        }
        name.symbol.keyword(self.in_library).map_or(Kind::Name(name.symbol), Kind::Keyword)
    }

    fn number(&mut self, diagnostics: &mut Diagnostics) -> Kind {
        let start = self.at;
        let (value, end) = literal::number(self.text.as_bytes(), start).unwrap_or((f64::NAN, start));
        self.at = end;
        self.skip_word();
        let (message, help) = if self.at > end {
            (
                "this is neither a number nor a name",
                "write a number like 23.67, 2E6 or 0x1F, and begin a name with a letter",
            )
        } else if value.is_infinite() {
            ("this number is out of range", "a num goes up to 3.4E38, and a dnum up to 1.7E308")
        } else {
            return Kind::Number(value);
        };
        diagnostics.report(Diagnostic::new(codes::LEXICAL, self.span_from(start), message).help(help));
        Kind::Bad
    }

    fn string(&mut self, diagnostics: &mut Diagnostics) -> Kind {
        let start = self.at;
        while self.peek() == Some(b'"') {
            let rest = &self.text.as_bytes()[self.at + 1..];
            let Some(length) = memchr::memchr2(b'"', b'\n', rest).filter(|&length| rest[length] == b'"') else {
                self.at = self.line_end();
                let diagnostic = Diagnostic::new(codes::LEXICAL, self.span_from(start), "this string does not end");
                diagnostics
                    .report(diagnostic.help("close it with `\"` on the same line, and write `\"\"` for a quote in it"));
                return Kind::Bad;
            };
            self.at += length + 2;
        }
        match literal::unquote(&self.text[start..self.at]) {
            Ok(text) if !self.in_library => self.vocabulary.strings.push((self.file, text)),
            Ok(_) => {}
            Err(offset) => {
                let span = Span::new(self.file, start + offset..start + offset + 1);
                let message = "a backslash in a string must be followed by two hexadecimal digits";
                diagnostics.report(Diagnostic::new(codes::LEXICAL, span, message).help("write `\\\\` for a backslash"));
            }
        }
        Kind::String
    }

    fn mark(&mut self, diagnostics: &mut Diagnostics) -> Kind {
        let (start, rest) = (self.at, &self.text[self.at..]);
        if rest.starts_with("<ID>") {
            self.at += 4;
            return Kind::Name(Symbol::PLACEHOLDER);
        }
        let placeholders = if rest.starts_with('<') { PLACEHOLDERS } else { &[] };
        if let Some(mark) = placeholders.iter().chain(DELIMITERS).find(|&mark| rest.starts_with(mark)) {
            self.at += mark.len();
            return Kind::Mark(mark);
        }
        let character = rest.chars().next().unwrap_or_default();
        self.at += character.len_utf8();
        let help = match character {
            '\'' | '“' | '”' | '„' => "a string stands between plain double quotes",
            '#' => "a comment begins with `!`",
            '&' => "write AND",
            '_' => "begin a name with a letter",
            _ => "remove it, or put it in a string or a comment",
        };
        let message = format!("the character `{}` has no meaning in RAPID", character.escape_debug());
        diagnostics.report(Diagnostic::new(codes::LEXICAL, self.span_from(start), message).help(help));
        Kind::Bad
    }
}
