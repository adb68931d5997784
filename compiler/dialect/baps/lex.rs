//! Splits one file into tokens. Line ends are not tokens, but each token knows whether it begins a line.

use logos::{Lexer, Logos};
use rustc_hash::FxHashSet;

use super::words::{Keyword, Language, fold};
use crate::source::{FileId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"[ \t\x0b\x0c\x1a\u{a0}\u{2000}-\u{200b}\u{202f}\u{3000}\u{feff}]+")]
pub enum Kind {
    /// A JC_POINT's begins with `@`.
    #[regex(r"@?[A-Za-zÀ-ÖØ-öø-ÿ][A-Za-z0-9_À-ÖØ-öø-ÿ]*")]
    Name,
    Keyword(Keyword),
    #[regex(r"\.?[0-9]", number)]
    Number,
    /// With its quotes. The closing one may be missing.
    #[token("'", text)]
    Text,
    /// The `;;` of a compiler statement, which ends with its line.
    #[token(";", semicolon)]
    Directive,
    #[token("\n")]
    LineEnd,
    #[token("@")]
    At,
    #[token("%")]
    Percent,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("[")]
    OpenIndex,
    #[token("]")]
    CloseIndex,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token(".")]
    Dot,
    #[token("..")]
    #[token("...")]
    Range,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("=")]
    Equal,
    #[token("<>")]
    NotEqual,
    #[token("<")]
    Less,
    #[token("<=")]
    #[token("=<")]
    LessOrEqual,
    #[token(">")]
    Greater,
    #[token(">=")]
    #[token("=>")]
    GreaterOrEqual,
    Stray,
    End,
}

impl From<Keyword> for Kind {
    fn from(keyword: Keyword) -> Self {
        Self::Keyword(keyword)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub starts_line: bool,
    pub span: Span,
}

fn rest_of_line<'a>(lexer: &Lexer<'a, Kind>) -> &'a str {
    let rest = lexer.remainder();
    &rest[..memchr::memchr(b'\n', rest.as_bytes()).unwrap_or(rest.len())]
}

/// `1.` is a number, but `1..5` is a range.
fn number(lexer: &mut Lexer<'_, Kind>) {
    let digits = |lexer: &mut Lexer<'_, Kind>| {
        lexer.bump(lexer.remainder().bytes().take_while(u8::is_ascii_digit).count());
    };
    digits(lexer);
    if !lexer.slice().starts_with('.') && lexer.remainder().starts_with('.') && !lexer.remainder().starts_with("..") {
        lexer.bump(1);
        digits(lexer);
    }
    match lexer.remainder().as_bytes() {
        [b'e' | b'E', b'0'..=b'9', ..] => lexer.bump(1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => lexer.bump(2),
        _ => return,
    }
    digits(lexer);
}

fn text(lexer: &mut Lexer<'_, Kind>) {
    loop {
        let rest = lexer.remainder().as_bytes();
        let end = memchr::memchr2(b'\'', b'\n', rest).unwrap_or(rest.len());
        match rest[end..] {
            [b'\'', b'\'', ..] => lexer.bump(end + 2),
            [b'\'', ..] => return lexer.bump(end + 1),
            _ => return lexer.bump(end),
        }
    }
}

/// Only `;;` and a word, first in a line, make a compiler statement. Rulers such as `;;;;;;` are comments.
fn semicolon(lexer: &mut Lexer<'_, Kind>) -> logos::Filter<()> {
    let line = rest_of_line(lexer);
    let before = lexer.source()[..lexer.span().start].chars().rev().take_while(|&c| c != '\n');
    let has_word = line.strip_prefix(';').is_some_and(|rest| rest.trim_start().starts_with(char::is_alphabetic));
    if has_word && before.into_iter().all(char::is_whitespace) {
        lexer.bump(1);
        return logos::Filter::Emit(());
    }
    lexer.bump(line.len());
    logos::Filter::Skip
}

/// The tokens of a file, with every word as a name.
pub fn tokens(file: FileId, text: &str) -> Vec<Token> {
    let (mut tokens, mut starts_line) = (Vec::new(), true);
    for (kind, range) in Kind::lexer(text).spanned() {
        let kind = kind.unwrap_or(Kind::Stray);
        let continues_stray = |last: &Token| kind == Kind::Stray && last.kind == kind && !starts_line;
        if kind != Kind::LineEnd && !tokens.last().is_some_and(continues_stray) {
            tokens.push(Token { kind, starts_line, span: Span::new(file, range) });
        }
        starts_line = kind == Kind::LineEnd;
    }
    tokens
}

/// The language whose keywords begin the lines. Those that frame a program count most; a tie gives `usual`.
pub fn language(tokens: &[Token], text: &str, usual: Language) -> Language {
    let leading = tokens.iter().filter(|token| token.starts_line && token.kind == Kind::Name);
    let words: FxHashSet<String> = leading.map(|token| fold(&text[token.span.range()])).collect();
    let votes = |language| {
        let weight = |keyword| if matches!(keyword, Keyword::Begin | Keyword::ProgramEnd) { 10 } else { 1 };
        words.iter().filter_map(|word| Keyword::find(word, language)).map(weight).sum::<u32>()
    };
    if votes(usual.other()) > votes(usual) { usual.other() } else { usual }
}

pub fn mark_keywords(tokens: &mut [Token], text: &str, language: Language) {
    for token in tokens.iter_mut().filter(|token| token.kind == Kind::Name) {
        if let Some(keyword) = Keyword::find(&fold(&text[token.span.range()]), language) {
            token.kind = keyword.into();
        }
    }
}
