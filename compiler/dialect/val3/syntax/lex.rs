//! Splits one line into tokens.

use std::ops::Range;

use taktc_runtime::dialect::val3::types::Type;

use super::ast::Operator;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    /// A name or a keyword.
    Word,
    /// With its minus sign, where that cannot be a subtraction.
    Number(f64),
    /// In a table: the name of a global that a move takes, with its index in the project's data.
    Target(u32, Type),
    Text,
    /// In a table: a string that may differ from row to row.
    TextColumn,
    Operator(Operator),
    /// One of `( ) [ ] { } , . : = ! ?`.
    Mark(u8),
    /// Says why it is no token. It ends the line.
    Invalid(Flaw),
    EndOfLine,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Flaw {
    Character,
    OpenString,
    HugeNumber,
    TrailingComment,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
}

impl Token {
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

/// The next line from `at` on that is neither blank nor a comment, without the space round it.
pub(super) fn next_line(text: &str, mut at: usize) -> Option<Range<usize>> {
    while at < text.len() {
        let end = memchr::memchr(b'\n', &text.as_bytes()[at..]).map_or(text.len(), |length| at + length);
        let line = text[at..end].trim_start();
        if !line.is_empty() && !line.starts_with("//") {
            let start = end - line.len();
            return Some(start..start + line.trim_end().len());
        }
        at = end + 1;
    }
    None
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// The name or keyword that `line` starts with.
pub(super) fn first_word(line: &str) -> &str {
    &line[..line.bytes().take_while(|&byte| is_name_byte(byte)).count()]
}

/// Replaces `tokens` with those of `line`, and an end.
pub(super) fn tokenize(text: &str, line: Range<usize>, tokens: &mut Vec<Token>) {
    tokens.clear();
    let text = &text[..line.end];
    let bytes = text.as_bytes();
    let mut start = line.start;
    while let Some(&byte) = bytes.get(start) {
        let following = bytes.get(start + 1).copied();
        let digit_follows = following.is_some_and(|next| next.is_ascii_digit());
        let after_operand = || {
            let ends_operand =
                |kind| matches!(kind, Kind::Word | Kind::Number(_) | Kind::Text | Kind::Mark(b')' | b']' | b'}'));
            tokens.last().is_some_and(|last| ends_operand(last.kind))
        };
        let operator = |operator, length| (Kind::Operator(operator), length);
        let (kind, length) = match (byte, following) {
            (b' ' | b'\t', _) => {
                start += 1;
                continue;
            }
            (b'0'..=b'9', _) => number(&text[start..]),
            (b'.', _) if digit_follows => number(&text[start..]),
            (b'-', _) if digit_follows && !after_operand() => number(&text[start..]),
            (b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'$', _) => {
                let length = 1 + first_word(&text[start + 1..]).len();
                match &text[start..start + length] {
                    "and" => operator(Operator::And, length),
                    "or" => operator(Operator::Or, length),
                    "xor" => operator(Operator::Xor, length),
                    _ => (Kind::Word, length),
                }
            }
            (b'"', _) => match memchr::memchr(b'"', &bytes[start + 1..]) {
                Some(length) => (Kind::Text, length + 2),
                None => (Kind::Invalid(Flaw::OpenString), bytes.len() - start),
            },
            (b'/', Some(b'/')) => (Kind::Invalid(Flaw::TrailingComment), bytes.len() - start),
            (b'=', Some(b'=')) => operator(Operator::Equal, 2),
            (b'!', Some(b'=')) => operator(Operator::NotEqual, 2),
            (b'<', Some(b'=')) => operator(Operator::LessOrEqual, 2),
            (b'>', Some(b'=')) => operator(Operator::GreaterOrEqual, 2),
            (b'<', _) => operator(Operator::Less, 1),
            (b'>', _) => operator(Operator::Greater, 1),
            (b'+', _) => operator(Operator::Add, 1),
            (b'-', _) => operator(Operator::Subtract, 1),
            (b'*', _) => operator(Operator::Multiply, 1),
            (b'/', _) => operator(Operator::Divide, 1),
            (b'%', _) => operator(Operator::Remainder, 1),
            (b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b'.' | b':' | b'=' | b'!' | b'?', _) => {
                (Kind::Mark(byte), 1)
            }
            _ => {
                let character = text[start..].chars().next().unwrap_or(' ');
                if character.is_whitespace() {
                    start += character.len_utf8();
                    continue;
                }
                (Kind::Invalid(Flaw::Character), character.len_utf8())
            }
        };
        tokens.push(Token { kind, start, end: start + length });
        if matches!(kind, Kind::Invalid(_)) {
            break;
        }
        start += length;
    }
    tokens.push(Token { kind: Kind::EndOfLine, start: line.end, end: line.end });
}

/// Reads `[-]digits[.digits][e[-]digits]` (manual 3.2.1).
fn number(text: &str) -> (Kind, usize) {
    let bytes = text.as_bytes();
    let digits_from = |start: usize| start + bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = digits_from(usize::from(bytes[0] == b'-'));
    if bytes.get(end) == Some(&b'.') {
        end = digits_from(end + 1);
    }
    if let Some(b'e' | b'E') = bytes.get(end) {
        let exponent = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        if digits_from(exponent) > exponent {
            end = digits_from(exponent);
        }
    }
    let value = text[..end].parse().ok().filter(|value: &f64| value.is_finite());
    (value.map_or(Kind::Invalid(Flaw::HugeNumber), Kind::Number), end)
}
