//! Turns the bytes of a text file, however it was saved, into clean text.
//!
//! Every file that users write passes through [`decode`]. Its result has `\n` line ends and no marks, and the same
//! lines and columns as an editor shows.

use std::fmt;
use std::str::FromStr;

/// The upper halves of the two DOS code pages, which `encoding_rs` lacks.
const CP437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀\
                     αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";
const CP850: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀\
                     ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}";
const DOS_END_MARK: char = '\u{1a}';

/// The code page in which a file is read when it is not Unicode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CodePage {
    Dos437,
    Dos850,
    Other(&'static encoding_rs::Encoding),
}

impl CodePage {
    /// Windows-1252, which holds all the printable characters of Latin-1.
    pub const WESTERN: Self = Self::Other(&encoding_rs::WINDOWS_1252_INIT);

    fn decode(self, bytes: &[u8]) -> String {
        let upper: Vec<char> = match self {
            Self::Dos437 => CP437.chars().collect(),
            Self::Dos850 => CP850.chars().collect(),
            Self::Other(encoding) => return encoding.decode_without_bom_handling(bytes).0.into_owned(),
        };
        bytes.iter().map(|&byte| if byte < 128 { char::from(byte) } else { upper[usize::from(byte - 128)] }).collect()
    }
}

impl FromStr for CodePage {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name.to_ascii_lowercase().replace(['-', '_'], "").as_str() {
            "cp437" | "ibm437" | "437" => Ok(Self::Dos437),
            "cp850" | "ibm850" | "850" => Ok(Self::Dos850),
            "latin1" => Ok(Self::WESTERN),
            _ => encoding_rs::Encoding::for_label_no_replacement(name.as_bytes())
                .map(Self::Other)
                .ok_or_else(|| "not a known encoding; try windows-1252, windows-1251, gbk, shift_jis or cp850".into()),
        }
    }
}

impl fmt::Display for CodePage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Dos437 => "cp437",
            Self::Dos850 => "cp850",
            Self::Other(encoding) => encoding.name(),
        })
    }
}

/// Reads `bytes` as UTF-8 or UTF-16 where they are that, and in `fallback` where they are not.
pub fn decode(bytes: Vec<u8>, fallback: CodePage) -> String {
    let mut text = match encoding_rs::Encoding::for_bom(&bytes).or_else(|| Some((unmarked_utf16(&bytes)?, 0))) {
        Some((encoding, mark)) => encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| fallback.decode(error.as_bytes())),
    };
    // DOS editors end a file with the mark, and some pad the rest of the sector.
    let padding = |c: char| c == '\0' || c == DOS_END_MARK || c.is_ascii_whitespace();
    let content = text.trim_end_matches(padding).len();
    if let Some(end) = text[content..].find([DOS_END_MARK, '\0']) {
        text.truncate(content + end);
    }
    if text.contains('\r') { unify_line_ends(text) } else { text }
}

/// UTF-16 without a mark shows in the zero half of each ASCII character.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let pairs = bytes[..bytes.len().min(512)].chunks_exact(2);
    let mostly_zero = |half: usize| {
        2 * pairs.clone().filter(|pair| pair[half] == 0 && pair[1 - half] != 0).count() > pairs.len().max(1)
    };
    match (mostly_zero(1), mostly_zero(0)) {
        (true, _) => Some(encoding_rs::UTF_16LE),
        (_, true) => Some(encoding_rs::UTF_16BE),
        _ => None,
    }
}

/// CR LF, CR CR LF and a lone CR each end one line. Works in place: sources can be hundreds of megabytes.
fn unify_line_ends(text: String) -> String {
    let mut bytes = text.into_bytes();
    let (mut read, mut written) = (0, 0);
    while read < bytes.len() {
        let line = bytes[read..].iter().position(|&byte| byte == b'\r').unwrap_or(bytes.len() - read);
        bytes.copy_within(read..read + line, written);
        (read, written) = (read + line, written + line);
        read += match bytes[read..] {
            [] => break,
            [_, b'\r', b'\n', ..] => 3,
            [_, b'\n', ..] => 2,
            _ => 1,
        };
        bytes[written] = b'\n';
        written += 1;
    }
    bytes.truncate(written);
    String::from_utf8(bytes).expect("only ASCII bytes were removed")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_to_save_gives_the_same_text() {
        let clean = "Stück\n\nend\n";
        let utf16 = |mark: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            format!("{mark}{clean}").encode_utf16().flat_map(order).collect()
        };
        for saved in [
            "\u{feff}Stück\r\n\r\nend\r\n".into(),
            b"St\xfcck\r\r\n\r\r\nend\r\r\n\x1a\0\0".to_vec(),
            b"St\xfcck\r\rend\r".to_vec(),
            utf16("\u{feff}", u16::to_le_bytes),
            utf16("\u{feff}", u16::to_be_bytes),
            utf16("", u16::to_le_bytes),
        ] {
            assert_eq!(decode(saved, CodePage::WESTERN), clean);
        }
    }

    #[test]
    fn dos_code_pages_are_whole() {
        assert_eq!((CP437.chars().count(), CP850.chars().count()), (128, 128));
        assert_eq!(decode(b"Gr\x94\xe1e".to_vec(), CodePage::Dos850), "Größe");
    }
}
