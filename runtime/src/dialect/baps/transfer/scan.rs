//! Reads one value from text (17.4.2, 18.5).

use std::ops::Range;

use super::item::{GREATEST_REAL, Item};
use crate::dialect::baps::{BapsText, Format, TEXT_CAPACITY};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// It has comments, and only blanks between its numbers.
    File,
    /// The PHG or an interface, where commas may stand between numbers.
    Lines { is_last: bool },
}

/// Text that is not a value of the type that is needed.
pub struct Flaw {
    pub bytes: Range<usize>,
    pub help: &'static str,
}

/// A value with the number of bytes that it takes, or `None` if the text ends before it.
type Scanned<T> = Result<Option<(T, usize)>, Flaw>;

/// What editors and web pages put in place of a blank.
pub fn is_wide_blank(character: char) -> bool {
    character.is_whitespace() && !character.is_ascii()
}

fn line_length(text: &[u8]) -> usize {
    text.iter().position(|&byte| byte == b'\n').unwrap_or(text.len())
}

/// Where the next number begins, past blanks, line ends and the comments of a file.
pub fn skip_blanks(text: &[u8], source: Source) -> usize {
    let mut at = 0;
    loop {
        match text.get(at) {
            Some(b';') if source == Source::File => at += line_length(&text[at..]),
            Some(byte) if byte.is_ascii_whitespace() => at += 1,
            _ => return at,
        }
    }
}

/// `text` consists of whole lines, each with its end.
pub fn scan(text: &[u8], format: Format, source: Source) -> Scanned<Item> {
    let past_line_end = |at: usize| at + usize::from(text.get(at) == Some(&b'\n'));
    match format {
        _ if text.is_empty() => Ok(None),
        Format::Text => {
            let length = line_length(text);
            if length > TEXT_CAPACITY && source != Source::File {
                return Err(Flaw {
                    bytes: 0..TEXT_CAPACITY,
                    help: "that goes on, but a TEXT holds only 80 characters",
                });
            }
            Ok(Some((Item::Text(BapsText::truncated(&text[..length])), past_line_end(length.min(TEXT_CAPACITY)))))
        }
        Format::Char => Ok(match source {
            Source::File => text.iter().position(|&byte| byte != b'\n').map(|at| (text[at], past_line_end(at + 1))),
            Source::Lines { .. } if text[0] == b'\n' => Some((b' ', 1)),
            Source::Lines { is_last } => Some((text[0], past_line_end(if is_last { line_length(text) } else { 1 }))),
        }
        .map(|(character, length)| (Item::Number(format, character.into()), length))),
        Format::Point(count) => {
            let (mut coordinates, mut at) = (Vec::new(), 0);
            for left in (0..count).rev() {
                let source =
                    if source == Source::File || left == 0 { source } else { Source::Lines { is_last: false } };
                let Some((value, end)) = number(text, at, Format::Real, source)? else { return Ok(None) };
                coordinates.push(value as f32);
                at = end;
            }
            Ok(Some((Item::Point(coordinates), at)))
        }
        _ => Ok(number(text, 0, format, source)?.map(|(value, end)| (Item::Number(format, value), end))),
    }
}

/// Also takes the separator after the number, or the rest of the line if that is blank.
fn number(text: &[u8], from: usize, format: Format, source: Source) -> Scanned<f64> {
    const LONGEST_QUOTE: usize = 40;
    let start = from + skip_blanks(&text[from..], source);
    if start == text.len() {
        return Ok(None);
    }
    // After the last value a comma is no separator, so that `1,5` is not taken for 1.
    let separator = match source {
        Source::File => b';',
        Source::Lines { is_last } => {
            if is_last {
                b' '
            } else {
                b','
            }
        }
    };
    let end =
        start + text[start..].iter().take_while(|&&byte| !byte.is_ascii_whitespace() && byte != separator).count();
    let word = std::str::from_utf8(&text[start..end]).unwrap_or_default();
    let (value, greatest, help) = match format {
        Format::Binary => (word.parse::<u8>().ok().map(f64::from), 1.0, "a BINARY is 0 or 1"),
        Format::Integer => {
            (word.parse::<i32>().ok().map(f64::from), 999_999_999.0, "an INTEGER is a whole number of up to 9 digits")
        }
        _ => (word.parse().ok(), GREATEST_REAL, "a REAL is from -999999 to 999999, with a point and not a comma"),
    };
    let flaw = || Flaw { bytes: start..end.clamp(start + 1, start + LONGEST_QUOTE), help };
    let value = value.filter(|value| value.abs() <= greatest).ok_or_else(flaw)?;
    let blanks = text[end..].iter().take_while(|&&byte| byte == b' ' || byte == b'\t').count();
    let ends_here = |byte: &u8| *byte == b'\n' || *byte == b',' && source != Source::File;
    Ok(Some((value, end + if text.get(end + blanks).is_some_and(ends_here) { blanks + 1 } else { blanks.min(1) })))
}
