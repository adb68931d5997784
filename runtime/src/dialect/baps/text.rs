//! TEXT values, and the code page of files.

use super::setup;
use crate::controller::Controller;
use crate::encoding::{self, CodePage};
use crate::native::{Native, Ref, Text, TextEncoding};

pub const NATIVES: &[Native] = crate::natives![same_text, set_character];

pub const TEXT_CAPACITY: usize = 80;
pub type BapsText = Text<TEXT_CAPACITY>;

/// The code page of a file that is not Unicode. The programming system ran on DOS, but files are also edited on
/// Windows, and the two have their letters in different places.
pub fn code_page(bytes: &[u8]) -> CodePage {
    if bytes.is_ascii() {
        return CodePage::Dos850;
    }
    let for_dos = |run: &[u8]| match run[0] {
        0xb0..=0xdf if run.len() > 2 => 1,
        // Windows has punctuation here, and DOS has rare letters.
        0x80 | 0x85 | 0x91..=0x93 | 0x96 | 0x97 => 0,
        // The last two are ß and °.
        0x81..=0x9f | 0xe1 | 0xf8 => 1,
        0xa0 | 0xb0 | 0xb2 | 0xb5 | 0xc0..=0xfe => -1,
        _ => 0,
    };
    if bytes.chunk_by(|a, b| a == b).map(for_dos).sum::<i64>() >= 0 { CodePage::Dos850 } else { CodePage::WESTERN }
}

/// Text that comes from a file or an interface in a run.
pub fn decode(controller: &Controller, bytes: Vec<u8>) -> String {
    let given = setup(controller).code_page.as_ref().and_then(|name| name.parse().ok());
    let page = given.unwrap_or_else(|| code_page(&bytes));
    encoding::decode(bytes, page)
}

/// Lines as the program's texts hold them. Tells if that loses a character outside the comments.
pub fn encode(controller: &mut Controller, lines: &str) -> Vec<u8> {
    let is_lost = |line: &str| line.chars().take_while(|&c| c != ';').any(|c| u8::try_from(c).is_err());
    if controller.image.encoding == TextEncoding::Latin1 && !lines.is_ascii() && lines.lines().any(is_lost) {
        controller.note("characters beyond Latin-1 are read as `?`; pass `--encoding utf-8` to keep them");
    }
    controller.encode(lines)
}

/// A number for a message.
pub fn number(value: f32) -> String {
    match value.abs() {
        size if size.is_nan() => "not a number".into(),
        f32::INFINITY => "infinite".into(),
        0.0 | 1e-5..1e9 => value.to_string(),
        _ => format!("{value:e}"),
    }
}

fn same_text(left: Ref<BapsText>, right: Ref<BapsText>) -> bool {
    left.get() == right.get()
}

/// A zero ends the text there. A gap before the character is filled with blanks.
fn set_character(text: Ref<BapsText>, position: i32, character: u8) {
    let (old, position) = (text.get(), position as usize);
    let mut bytes = [b' '; TEXT_CAPACITY];
    bytes[..old.len()].copy_from_slice(old.as_bytes());
    bytes[position] = character;
    let length = if character == 0 { old.len().min(position) } else { old.len().max(position + 1) };
    text.set(BapsText::truncated(&bytes[..length]));
}
