//! The code inside a program file's XML, and the way back from it to places in the file.

use std::borrow::Cow;
use std::ops::Range;

use crate::source::{FileId, Span};

const CDATA_START: &str = "<![CDATA[";
const CDATA_END: &str = "]]>";

pub struct Code<'a> {
    pub text: Cow<'a, str>,
    file: FileId,
    /// Pairs of offsets, in `text` and in the file, from which the two run in step.
    pieces: Vec<(usize, usize)>,
}

impl<'a> Code<'a> {
    /// Takes the `content` of an element in `xml`, which is well-formed. The new schema wraps code in one CDATA
    /// section, which is borrowed; the old one escapes it.
    pub fn new(file: FileId, xml: &'a str, content: Range<usize>) -> Self {
        let mut code = Self { text: Cow::Borrowed(""), file, pieces: vec![(0, content.start)] };
        let mut at = content.start;
        while at < content.end {
            let rest = &xml[at..content.end];
            let length_to = |end: &str| rest.find(end).unwrap_or(rest.len());
            if rest.starts_with(CDATA_START) {
                let end = length_to(CDATA_END);
                code.push(rest[CDATA_START.len()..end].into(), at + CDATA_START.len());
                at += end + CDATA_END.len();
            } else if rest.starts_with('<') {
                let end = if rest.starts_with("<!--") { "-->" } else { ">" };
                at += length_to(end) + end.len();
            } else if rest.starts_with('&') {
                let end = length_to(";");
                code.push(entity(&rest[1..end]).to_string().into(), at);
                at += end + 1;
            } else {
                let end = rest.find(['<', '&']).unwrap_or(rest.len());
                if end < rest.len() || !rest.trim().is_empty() {
                    code.push(rest[..end].into(), at);
                }
                at += end;
            }
        }
        code
    }

    fn push(&mut self, piece: Cow<'a, str>, offset: usize) {
        if self.pieces.len() <= 2 && self.text.trim().is_empty() {
            self.pieces = vec![(0, offset)];
            self.text = piece;
        } else {
            self.pieces.push((self.text.len(), offset));
            self.text.to_mut().push_str(&piece);
        }
    }

    /// The place in the file of a range of `text`.
    pub fn span(&self, range: Range<usize>) -> Span {
        let in_file = |offset: usize| {
            let (start, in_file) = self.pieces[self.pieces.partition_point(|&(start, _)| start <= offset) - 1];
            in_file + offset - start
        };
        Span::new(self.file, in_file(range.start)..in_file(range.end))
    }
}

fn entity(name: &str) -> char {
    let code = match name {
        "lt" => return '<',
        "gt" => return '>',
        "amp" => return '&',
        "quot" => return '"',
        "apos" => return '\'',
        _ => match name.strip_prefix("#x") {
            Some(hex) => u32::from_str_radix(hex, 16),
            None => name.trim_start_matches('#').parse(),
        },
    };
    code.ok().and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER)
}
