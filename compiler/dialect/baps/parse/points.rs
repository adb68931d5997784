//! The point file. Its form is taktc's own, as the layout of the control's is not public.

use rustc_hash::FxHashMap;

use super::{Parsed, Parser};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::dialect::baps::ast::{ExpressionKind, Name};
use crate::dialect::baps::codes;
use crate::dialect::baps::lex::{self, Kind, Token};
use crate::dialect::baps::words::{Language, fold};
use crate::source::{FileId, Sources, Span};

pub const POINT_FILE_HEADING: &str = "TAKTC_POINTS 1";

pub struct PointFile {
    pub file: FileId,
    /// By folded name. An array has one for each element that is given.
    pub points: FxHashMap<String, Vec<TaughtPoint>>,
    /// Whether every line could be read.
    pub is_whole: bool,
    /// An empty file has none.
    pub has_heading: bool,
}

pub struct TaughtPoint {
    pub indexes: Vec<i32>,
    pub coordinates: Vec<f32>,
    pub span: Span,
}

pub fn point_file(file: FileId, sources: &Sources, diagnostics: &mut Diagnostics) -> PointFile {
    let tokens = lex::tokens(file, &sources[file].text);
    let mut lines = tokens.chunk_by(|_, next| !next.starts_line);
    let mut found = PointFile { file, points: FxHashMap::default(), is_whole: true, has_heading: !tokens.is_empty() };
    if let Some(refusal) = lines.next().and_then(|line| refuse_heading(line, sources)) {
        diagnostics.report(refusal);
        return PointFile { is_whole: false, ..found };
    }
    for line in lines {
        let mut parser = Parser::for_line(line, Language::English, sources, diagnostics);
        parser.code = codes::POINT_FILE;
        match parser.taught_point() {
            Ok((name, point)) => found.points.entry(name.key).or_default().push(point),
            Err(_) => found.is_whole = false,
        }
    }
    found
}

fn refuse_heading(line: &[Token], sources: &Sources) -> Option<Diagnostic> {
    let words: Vec<String> = line.iter().take(3).map(|token| fold(sources.text(token.span))).collect();
    let (message, help) = match &words[..] {
        _ if words.join(" ") == POINT_FILE_HEADING => return None,
        [format, version] if POINT_FILE_HEADING.starts_with(&format!("{format} ")) => {
            (format!("this point file has version {version}"), "use the newer taktc that it was written for".into())
        }
        _ => (
            "this is not a point file of taktc, and those of the control cannot be read".into(),
            format!(
                "write the line `{POINT_FILE_HEADING}`, then a line such as `corner = (100, 0, 50)` for each point"
            ),
        ),
    };
    Some(Diagnostic::new(codes::POINT_FILE, line[0].span, message).help(help))
}

impl Parser<'_> {
    fn taught_point(&mut self) -> Parsed<(Name, TaughtPoint)> {
        let (name, mut indexes) = (self.name()?, Vec::new());
        while self.eat(Kind::OpenIndex) {
            indexes.extend(self.list(|parser| parser.whole_number::<i32>("an index"))?);
            self.expect(Kind::CloseIndex)?;
        }
        self.expect(Kind::Equal)?;
        if name.key.starts_with('@') {
            self.eat(Kind::At);
        }
        self.expect(Kind::Open)?;
        let coordinates = self.list(Self::coordinate)?;
        self.expect(Kind::Close)?;
        self.expect(Kind::End)?;
        let span = self.since(name.span);
        Ok((name, TaughtPoint { indexes, coordinates, span }))
    }

    fn coordinate(&mut self) -> Parsed<f32> {
        let start = self.position;
        match self.expression()?.kind {
            ExpressionKind::Integer(number) => Ok(number as f32),
            ExpressionKind::Real(number) => Ok(number),
            _ => {
                self.position = start;
                Err(self.expected("a number"))
            }
        }
    }
}
