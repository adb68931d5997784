//! Turns tokens into the syntax tree, by recursive descent.
//!
//! BAPS has no separator between statements, and a statement may span lines. Line ends only settle whether an
//! optional name still belongs to a statement, and where to go on after an error.

mod declaration;
mod directive;
mod expression;
mod movement;
mod points;
mod statement;

pub use self::points::{POINT_FILE_HEADING, PointFile, TaughtPoint, point_file};
use super::ast::{DirectiveCount, Name, Program, Routine};
use super::codes;
use super::lex::{Kind, Token};
use super::words::{Keyword, Language, fold};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, shared};
use crate::source::{MAX_NESTING, Sources, Span};

/// The error has been reported.
struct Failed;

type Parsed<T> = Result<T, Failed>;

struct Parser<'a> {
    tokens: &'a [Token],
    position: usize,
    /// Stands for everything past the last token.
    end: Token,
    /// What messages call that.
    end_name: &'static str,
    /// For each compiler statement, the position of the token that follows it.
    directive_positions: &'a [usize],
    language: Language,
    /// The code of syntax errors.
    code: &'static Code,
    depth: usize,
    /// The keywords that would end the statement lists that are open.
    closers: Vec<Keyword>,
    has_failed: bool,
    /// After a limit is passed, nothing more is read or reported.
    has_given_up: bool,
    sources: &'a Sources,
    diagnostics: &'a mut Diagnostics,
}

/// `None` if there is a syntax error. `end` is the place at which a missing end is reported.
pub fn program(
    mut tokens: Vec<Token>,
    end: Span,
    language: Language,
    sources: &Sources,
    diagnostics: &mut Diagnostics,
) -> Option<Program> {
    let found = directive::extract(&mut tokens, language, sources, diagnostics);
    let mut parser = Parser::new(&tokens, end, language, sources, diagnostics);
    parser.directive_positions = &found.positions;
    let (main, subroutines) = parser.routines().ok()?;
    (!parser.has_failed && !found.has_failed).then_some(Program {
        language,
        directives: found.directives,
        main,
        subroutines,
    })
}

impl<'a> Parser<'a> {
    fn new(
        tokens: &'a [Token],
        end: Span,
        language: Language,
        sources: &'a Sources,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        Self {
            tokens,
            position: 0,
            end: Token { kind: Kind::End, starts_line: true, span: end },
            end_name: "the end of the file",
            directive_positions: &[],
            language,
            code: codes::SYNTAX,
            depth: 0,
            closers: Vec::new(),
            has_failed: false,
            has_given_up: false,
            sources,
            diagnostics,
        }
    }

    /// A parser for one line, which is not empty.
    fn for_line(line: &'a [Token], language: Language, sources: &'a Sources, diagnostics: &'a mut Diagnostics) -> Self {
        let last = line[line.len() - 1].span;
        let parser = Self::new(line, Span { start: last.end, ..last }, language, sources, diagnostics);
        Self { end_name: "the end of the line", ..parser }
    }

    fn routines(&mut self) -> Parsed<(Routine, Vec<Routine>)> {
        self.expect(Keyword::Program)?;
        let main = self.routine(Keyword::ProgramEnd)?;
        let mut subroutines = Vec::new();
        while self.eat(Keyword::Subroutine) {
            match self.routine(Keyword::SubroutineEnd) {
                Ok(subroutine) => subroutines.push(subroutine),
                Err(Failed) => self.skip_until(|token| token.kind == Keyword::Subroutine.into()),
            }
        }
        if !subroutines.is_empty() {
            self.eat(Keyword::ProgramEnd);
        }
        if !self.at(Kind::End) {
            return Err(self.expected(&format!("{} or the end of the file", self.spelling(Keyword::Subroutine))));
        }
        Ok((main, subroutines))
    }

    fn routine(&mut self, closer: Keyword) -> Parsed<Routine> {
        let is_main = closer == Keyword::ProgramEnd;
        let heading = self.heading()?;
        let declarations = self.declarations();
        // The subroutine in 2.4.1 has no BEGIN, and the one in 2.5 ends with END.
        let has_begin = self.eat(Keyword::Begin);
        if is_main && !has_begin {
            self.expected(&format!("a declaration or {}", self.spelling(Keyword::Begin)));
            if self.tokens[self.position..].iter().take(64).any(|token| token.kind == Keyword::Begin.into()) {
                self.skip_until(|token| token.kind == Keyword::Begin.into());
                self.advance();
            }
        }
        let ends_with_end = !is_main && has_begin;
        let body = self.statements(&[closer, Keyword::Subroutine, if ends_with_end { Keyword::End } else { closer }]);
        let end = self.peek().span;
        let has_end = ends_with_end && self.eat(Keyword::End);
        // 2.4: the subroutines may follow the main program's HALT directly.
        if !(self.eat(closer) || has_end || is_main && self.at(Keyword::Subroutine)) {
            self.expected(&self.spelling(closer));
        }
        Ok(Routine { heading, declarations, body, end })
    }

    fn ahead(&self, count: usize) -> Token {
        self.tokens.get(self.position + count).copied().unwrap_or(self.end)
    }

    fn peek(&self) -> Token {
        self.ahead(0)
    }

    fn at(&self, kind: impl Into<Kind>) -> bool {
        self.peek().kind == kind.into()
    }

    /// Whether the next token is of this kind and on the same line.
    fn continues_with(&self, kind: Kind) -> bool {
        self.at(kind) && !self.peek().starts_line
    }

    fn advance(&mut self) -> Token {
        let token = self.peek();
        self.position = (self.position + 1).min(self.tokens.len());
        token
    }

    fn eat(&mut self, kind: impl Into<Kind>) -> bool {
        let is_there = self.at(kind);
        if is_there {
            self.advance();
        }
        is_there
    }

    fn skip_until(&mut self, stops: impl Fn(Token) -> bool) {
        while !self.at(Kind::End) && !stops(self.peek()) {
            self.advance();
        }
    }

    /// From `start` to the last token that was taken.
    fn since(&self, start: Span) -> Span {
        self.position.checked_sub(1).map_or(start, |last| start.to(self.tokens[last].span))
    }

    fn text(&self, token: Token) -> &'a str {
        self.sources.text(token.span)
    }

    fn directives(&self) -> DirectiveCount {
        DirectiveCount(self.directive_positions.partition_point(|&position| position <= self.position) as u32)
    }

    fn spelling(&self, kind: impl Into<Kind>) -> String {
        let sign = match kind.into() {
            Kind::Keyword(keyword) => keyword.spelling(self.language),
            Kind::Open => "(",
            Kind::Close => ")",
            Kind::OpenIndex => "[",
            Kind::CloseIndex => "]",
            Kind::Colon => ":",
            Kind::Dot => ".",
            Kind::Range => "..",
            Kind::Equal => "=",
            _ => return self.end_name.into(),
        };
        format!("`{sign}`")
    }

    fn expect(&mut self, kind: impl Into<Kind> + Copy) -> Parsed<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(&self.spelling(kind))) }
    }

    fn report(&mut self, diagnostic: Diagnostic) -> Failed {
        if !self.has_given_up {
            self.diagnostics.report(diagnostic);
        }
        self.has_failed = true;
        Failed
    }

    fn expected(&mut self, what: &str) -> Failed {
        let token = self.peek();
        let visible = |c: char| if c == '"' { c.to_string() } else { c.escape_debug().to_string() };
        let shown: String = self.text(token).chars().take(30).map(visible).collect();
        let found = match token.kind {
            Kind::End => self.end_name.into(),
            Kind::Text => "a text".into(),
            Kind::Keyword(_) => format!("the keyword `{shown}`"),
            _ => format!("`{shown}`"),
        };
        let mut error = Diagnostic::new(self.code, token.span, format!("expected {what}, found {found}"));
        error.help = self.other_language(token);
        if self.text(token).starts_with('"') {
            error.help = Some("a text stands in single quotes: 'like this'".into());
        }
        self.report(error)
    }

    /// A hint, if the token is a keyword of the language that the file does not use.
    fn other_language(&self, token: Token) -> Option<String> {
        let keyword =
            Keyword::find(&fold(self.text(token)), self.language.other()).filter(|_| token.kind == Kind::Name)?;
        Some(format!("this file has the {:?} keywords; write {}", self.language, self.spelling(keyword)))
    }

    fn name_of(&self, token: Token) -> Name {
        Name { key: fold(self.text(token)), span: token.span }
    }

    fn name(&mut self) -> Parsed<Name> {
        if !self.at(Kind::Name) {
            return Err(self.expected("a name"));
        }
        let token = self.advance();
        Ok(self.name_of(token))
    }

    fn name_on_this_line(&mut self) -> Option<Name> {
        let is_assigned = matches!(self.ahead(1).kind, Kind::Equal | Kind::Dot | Kind::OpenIndex | Kind::Colon);
        (self.continues_with(Kind::Name) && !is_assigned).then(|| self.name().ok()).flatten()
    }

    /// A whole number, with a sign if it has one.
    fn whole_number<T: TryFrom<i64>>(&mut self, what: &str) -> Parsed<T> {
        let sign = if self.eat(Kind::Minus) { -1 } else { 1 };
        self.eat(Kind::Plus);
        let number = self.text(self.peek()).parse::<i64>().ok().and_then(|number| T::try_from(sign * number).ok());
        let number = number.ok_or_else(|| self.expected(what))?;
        self.advance();
        Ok(number)
    }

    /// One or more, with commas between.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(Kind::Comma) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth > MAX_NESTING {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn too_deep(&mut self) -> Failed {
        let error = Diagnostic::new(shared::LIMIT, self.peek().span, "this nests more than 200 deep");
        self.report(error.help("move the inner part into a subroutine or a variable"));
        (self.has_given_up, self.position) = (true, self.tokens.len());
        Failed
    }
}
