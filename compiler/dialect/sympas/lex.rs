//! Turns a source file into tokens, with those of its included files in their places (5.2, 6.7).

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use taktc_runtime::encoding::CodePage;

use super::codes;
use super::token::{Kind, Token};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, shared};
use crate::source::{FileId, Sources, Span, find_in_any_case};

const MAX_INCLUDE_LEVELS: usize = 15;
/// Files that each include the next several times would otherwise multiply without a practical end.
const MAX_INCLUDES: usize = 10_000;
const MAX_REPEATED_BYTES: usize = 2 << 20;

#[derive(Default)]
pub struct Lexed {
    /// Ends in [`Kind::EndOfFile`].
    pub tokens: Vec<Token>,
    /// The argument of each `{$TASK}`: a number or the name of a constant.
    pub tasks: Vec<Span>,
    pub full_system: bool,
    pub included: Vec<FileId>,
    /// An included file could not be read, so names may lack their declarations.
    pub incomplete: bool,
}

pub fn lex(file: FileId, sources: &mut Sources, diagnostics: &mut Diagnostics) -> Lexed {
    let end = sources[file].text.trim_end().len();
    let mut lexer = Lexer {
        sources,
        diagnostics,
        lexed: Lexed::default(),
        open: Vec::new(),
        seen: FxHashSet::default(),
        repeated_bytes: 0,
    };
    lexer.file(file);
    lexer.lexed.tokens.push(Token { kind: Kind::EndOfFile, span: Span::new(file, end..end) });
    lexer.lexed
}

struct Lexer<'a> {
    sources: &'a mut Sources,
    diagnostics: &'a mut Diagnostics,
    lexed: Lexed,
    /// The program, then each included file that is being read.
    open: Vec<FileId>,
    /// The real paths of the included files, and how much text those have added that were included before.
    seen: FxHashSet<PathBuf>,
    repeated_bytes: usize,
}

/// What the text at some place begins with.
enum Piece {
    Token(Kind),
    Blank,
    Directive,
    Fault { message: &'static str, help: &'static str },
}

impl Lexer<'_> {
    fn file(&mut self, file: FileId) {
        self.open.push(file);
        let text = self.sources[file].text.clone();
        let mut at = 0;
        while at < text.len() && !self.program_has_ended() {
            let (piece, length) = self.piece(&text[at..], Span::new(file, at..at));
            let span = Span::new(file, at..at + length);
            match piece {
                Piece::Token(kind) => self.lexed.tokens.push(Token { kind, span }),
                Piece::Blank => {}
                Piece::Directive => self.directive(&text[span.range()], span),
                Piece::Fault { message, help } => {
                    let first = Span::new(file, at..text.ceil_char_boundary(at + 1));
                    self.error(codes::SYMBOL, first, message.into(), help);
                    self.lexed.tokens.push(Token { kind: Kind::Invalid, span });
                }
            }
            at += length;
        }
        self.open.pop();
    }

    /// As in Pascal, whatever follows `end.` is not read.
    fn program_has_ended(&self) -> bool {
        matches!(self.lexed.tokens[..], [.., Token { kind: Kind::End, .. }, Token { kind: Kind::Dot, .. }])
    }

    fn piece(&self, rest: &str, at: Span) -> (Piece, usize) {
        let bytes = rest.as_bytes();
        let token = |kind, length| (Piece::Token(kind), length);
        match *bytes {
            [b' ' | b'\t' | b'\n', ..] => (Piece::Blank, run(bytes, 1, |byte| matches!(byte, b' ' | b'\t' | b'\n'))),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
                let length = run(bytes, 1, |byte| byte.is_ascii_alphanumeric() || byte == b'_');
                token(Kind::of_word(&rest[..length]), length)
            }
            // The 7 of `A1.digob.7` is a bit, not a fraction.
            [b'0'..=b'9', ..] if self.follows(Kind::Dot, at) => token(Kind::Decimal, digits(bytes, 0)),
            [b'.', b'0'..=b'9', ..] if !self.follows(Kind::Name, at) => number(bytes),
            [b'0'..=b'9', ..] => number(bytes),
            [b'$', digit, ..] if digit.is_ascii_hexdigit() => {
                token(Kind::Hex, run(bytes, 1, |byte| byte.is_ascii_hexdigit()))
            }
            [b'/', b'/', ..] => (Piece::Blank, line_length(bytes)),
            [b'{', ..] => match memchr::memchr(b'}', bytes) {
                Some(end) => (if bytes[1] == b'$' { Piece::Directive } else { Piece::Blank }, end + 1),
                None => (Piece::Fault { message: "this comment never ends", help: "close it with `}`" }, bytes.len()),
            },
            [b'\'', ..] => string(bytes),
            [b'"', ..] => {
                let line = line_length(bytes);
                let length = memchr::memchr(b'"', &bytes[1..line]).map_or(line, |end| end + 2);
                (Piece::Fault { message: "strings stand between apostrophes", help: "write it as 'text'" }, length)
            }
            [b'(', b'*', ..] => {
                let length = rest.find("*)").map_or(bytes.len(), |end| end + 2);
                (Piece::Fault { message: "rw_SymPas has no `(* *)` comments", help: "use `{ }` or `//`" }, length)
            }
            [b':', b'=', ..] => token(Kind::Assign, 2),
            [b'<', b'>', ..] => token(Kind::Unequal, 2),
            [b'<', b'=', ..] => token(Kind::LessOrEqual, 2),
            [b'>', b'=', ..] => token(Kind::GreaterOrEqual, 2),
            _ => sign(bytes[0]).map_or_else(|| stray(rest), |kind| token(kind, 1)),
        }
    }

    /// Whether a token of this kind ends right at `at`.
    fn follows(&self, kind: Kind, at: Span) -> bool {
        self.lexed.tokens.last().is_some_and(|last| last.kind == kind && last.span.end == at.start)
    }

    fn directive(&mut self, text: &str, span: Span) {
        let body = &text[2..text.len() - 1];
        let (name, rest) = body.split_at(run(body.as_bytes(), 0, |byte| byte.is_ascii_alphabetic()));
        let argument = rest.trim();
        match (name.to_ascii_uppercase().as_str(), argument.is_empty()) {
            ("I", false) => self.include(argument.trim_matches(['\'', '"']), span),
            ("TASK", false) => {
                let start = span.end as usize - 1 - rest.trim_start().len();
                self.lexed.tasks.push(Span::new(span.file, start..start + argument.len()));
            }
            ("FULLSYSTEM", true) => self.lexed.full_system = true,
            _ => {
                let help = "the commands are `{$I file}`, `{$TASK n}` and `{$FULLSYSTEM}`";
                self.error(codes::DIRECTIVE, span, "this is not a compiler command of rw_SymPas".into(), help);
            }
        }
    }

    fn include(&mut self, name: &str, span: Span) {
        if self.lexed.included.len() == MAX_INCLUDES || self.repeated_bytes > MAX_REPEATED_BYTES {
            if !std::mem::replace(&mut self.lexed.incomplete, true) {
                let message =
                    format!("a program may include files {MAX_INCLUDES} times, and repeat 2 MiB of their text");
                self.error(shared::LIMIT, span, message, "put text that is included over and over in a procedure");
            }
            return;
        }
        match self.load(name) {
            Ok(file) => {
                self.lexed.included.push(file);
                self.file(file);
            }
            Err((message, help)) => {
                self.lexed.incomplete = true;
                self.error(codes::INCLUDE, span, message, help);
            }
        }
    }

    fn load(&mut self, name: &str) -> Result<FileId, (String, &'static str)> {
        let Some(path) = self.find(name) else {
            return Err((format!("cannot find `{name}`"), "put the file beside the one that includes it"));
        };
        let real = path.canonicalize().ok();
        if self.open.iter().any(|&file| self.sources[file].path.canonicalize().ok() == real) {
            return Err((format!("`{name}` includes itself"), "remove this command"));
        }
        if self.open.len() > MAX_INCLUDE_LEVELS {
            let message = format!("included files may nest {MAX_INCLUDE_LEVELS} levels deep");
            return Err((message, "include this file from the program itself"));
        }
        let file =
            self.sources.load(&path, CodePage::WESTERN).map_err(|error| (error.to_string(), "check the file"))?;
        if !self.seen.insert(real.unwrap_or(path)) {
            self.repeated_bytes += self.sources[file].text.len();
        }
        Ok(file)
    }

    /// An absolute path belongs to the author's PC, so only its last part is looked for.
    fn find(&self, name: &str) -> Option<PathBuf> {
        let is_absolute = name.starts_with(['/', '\\']) || name.contains(':');
        let name = if is_absolute { name.rsplit(['/', '\\', ':']).next()? } else { name };
        [self.open.last()?, self.open.first()?].into_iter().find_map(|&file| {
            let folder = self.sources[file].path.parent().unwrap_or(Path::new(""));
            let with_ending = |ending| find_in_any_case(folder, &format!("{name}{ending}"));
            ["", ".inc", ".src"].into_iter().filter_map(with_ending).find(|path| path.is_file())
        })
    }

    fn error(&mut self, code: &'static Code, span: Span, message: String, help: &str) {
        self.diagnostics.report(Diagnostic::new(code, span, message).help(help));
    }
}

/// The end of the run of bytes from `start` that `belongs` accepts.
fn run(bytes: &[u8], start: usize, belongs: impl Fn(u8) -> bool) -> usize {
    start + bytes[start..].iter().take_while(|&&byte| belongs(byte)).count()
}

fn digits(bytes: &[u8], start: usize) -> usize {
    run(bytes, start, |byte| byte.is_ascii_digit())
}

fn line_length(bytes: &[u8]) -> usize {
    memchr::memchr(b'\n', bytes).unwrap_or(bytes.len())
}

fn number(bytes: &[u8]) -> (Piece, usize) {
    let whole = digits(bytes, 0);
    let fraction = if bytes.get(whole) == Some(&b'.') { digits(bytes, whole + 1) } else { whole };
    let end = match bytes[fraction..] {
        [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(bytes, fraction + 2),
        _ => fraction,
    };
    (Piece::Token(if end == whole { Kind::Decimal } else { Kind::Real }), end)
}

/// Two apostrophes in a string stand for one.
fn string(bytes: &[u8]) -> (Piece, usize) {
    let mut at = 1;
    loop {
        at = run(bytes, at, |byte| byte != b'\'' && byte != b'\n');
        match bytes[at..] {
            [b'\'', b'\'', ..] => at += 2,
            [b'\'', ..] => return (Piece::Token(Kind::Text), at + 1),
            _ => return (Piece::Fault { message: "this string never ends", help: "close it with `'`" }, at),
        }
    }
}

fn sign(byte: u8) -> Option<Kind> {
    Some(match byte {
        b':' => Kind::Colon,
        b';' => Kind::Semicolon,
        b',' => Kind::Comma,
        b'.' => Kind::Dot,
        b'(' => Kind::Open,
        b')' => Kind::Close,
        b'[' => Kind::OpenBracket,
        b']' => Kind::CloseBracket,
        b'+' => Kind::Plus,
        b'-' => Kind::Minus,
        b'*' => Kind::Star,
        b'/' => Kind::Slash,
        b'=' => Kind::Equal,
        b'<' => Kind::Less,
        b'>' => Kind::Greater,
        _ => return None,
    })
}

/// Unusual white space, or a run of characters that begin no symbol.
fn stray(rest: &str) -> (Piece, usize) {
    let is_blank = |c: char| c.is_whitespace() || c == '\u{feff}';
    let first = rest.ceil_char_boundary(1);
    if rest.starts_with(is_blank) {
        return (Piece::Blank, first);
    }
    let help = if rest.starts_with('}') {
        "comments do not nest: the first `}` ends a comment"
    } else {
        "outside comments and strings, names have only the letters A to Z, digits and `_`"
    };
    let length = rest[first..].find(|c: char| c.is_ascii_graphic() || is_blank(c)).unwrap_or(rest.len() - first);
    (Piece::Fault { message: "this character is no symbol of rw_SymPas", help }, first + length)
}
