//! From text to the syntax tree. After an error it goes on with the next line, so a file always gives a module.

pub mod ast;
mod blocks;
mod expression;
mod grammar;
mod lexer;
pub mod literal;
pub mod names;
mod parts;
mod quick;

use std::cell::LazyCell;
use std::ops::Range;

use chumsky::Parser as _;
use chumsky::input::Stream;

use self::blocks::Blocks;
use self::grammar::Line;
use self::lexer::{Kind, Lexer, Token};
use self::literal::Literals;
use self::names::Names;
use self::parts::{Mismatch, Rule, Wanted};
use super::codes;
use crate::diagnostic::{Diagnostic, Diagnostics, shared};
use crate::source::{FileId, MAX_NESTING, Span};

/// A file with more syntax errors than this is not RAPID, and is not read further.
const MOST_ERRORS: usize = 1000;
/// Tokens go to the grammar at each semicolon. So many without one, and with an error among them, are given up.
const MOST_TOKENS_AFTER_ERROR: usize = 100_000;

/// What the trees of all files refer to.
pub struct Vocabulary {
    pub names: Names,
    pub literals: Literals,
    /// The program's string literals.
    pub strings: Vec<(FileId, String)>,
}

pub struct Parser {
    pub vocabulary: Vocabulary,
    grammar: LazyCell<Rule<Vec<Line>>>,
}

impl Parser {
    pub fn new() -> Self {
        let vocabulary = Vocabulary { names: Names::new(), literals: Literals::default(), strings: Vec::new() };
        Self { vocabulary, grammar: LazyCell::new(grammar::lines) }
    }

    pub fn module(&mut self, file: FileId, text: &str, diagnostics: &mut Diagnostics) -> ast::Module {
        self.parse(file, text, 0, false, diagnostics)
    }

    /// Reads one declaration out of a file of the library.
    pub fn library_declaration(
        &mut self,
        file: FileId,
        text: &str,
        range: Range<usize>,
        diagnostics: &mut Diagnostics,
    ) -> Option<ast::Declaration> {
        self.parse(file, &text[..range.end], range.start, true, diagnostics).declarations.pop()
    }

    /// The call that a [`ast::StatementKind::PlainCall`] stands for. `text` is its file.
    pub fn plain_call(&mut self, text: &str, span: Span) -> ast::Call {
        let (at, file, vocabulary) = (span.start as usize, span.file, &mut self.vocabulary);
        let mut lexer = Lexer { text, at, file, in_library: false, vocabulary, no_literal_before: 0 };
        lexer.plain_call().expect("the same text has been read before")
    }

    fn parse(
        &mut self,
        file: FileId,
        text: &str,
        at: usize,
        in_library: bool,
        diagnostics: &mut Diagnostics,
    ) -> ast::Module {
        let mut lexer = Lexer { text, at, file, in_library, vocabulary: &mut self.vocabulary, no_literal_before: 0 };
        let mut blocks = Blocks::new(file, in_library);
        let errors_before = diagnostics.error_count();
        lexer.skip_header();
        let mut last = lexer.span_from(lexer.at);
        while !blocks.has_given_up {
            if let Some(line) = lexer.quick_line(blocks.is_in_routine()) {
                last = line.span;
                blocks.add(line, diagnostics);
                continue;
            }
            let Some(tokens) = read_tokens(&mut lexer, diagnostics) else {
                blocks.has_given_up = true;
                break;
            };
            let Some(token) = tokens.last() else { break };
            last = token.span;
            let (lines, mismatches) = self.grammar.parse(Stream::from_iter(tokens.clone())).into_output_errors();
            mismatches.iter().filter_map(|it| explain(it, &tokens, text)).for_each(|error| diagnostics.report(error));
            for line in lines.unwrap_or_default() {
                if !blocks.has_given_up {
                    blocks.add(line, diagnostics);
                }
            }
            blocks.has_given_up |= diagnostics.error_count() > errors_before + MOST_ERRORS;
        }
        blocks.finish(last, diagnostics)
    }
}

/// The tokens up to the next semicolon. `None` if they are more than the grammar should be given.
fn read_tokens(lexer: &mut Lexer<'_>, diagnostics: &mut Diagnostics) -> Option<Vec<Token>> {
    let (mut tokens, mut depth, errors_before) = (Vec::with_capacity(16), 0_usize, diagnostics.error_count());
    while let Some(token) = lexer.token(diagnostics) {
        tokens.push(token);
        match token.kind {
            Kind::Mark(";") => break,
            Kind::Mark("(" | "[" | "{") => depth += 1,
            Kind::Mark(")" | "]" | "}") => depth = depth.saturating_sub(1),
            Kind::Bad if tokens.len() > MOST_TOKENS_AFTER_ERROR => return None,
            Kind::Bad if diagnostics.error_count() > errors_before + MOST_ERRORS => return None,
            _ => {}
        }
        if depth > MAX_NESTING {
            let message = format!("brackets are nested more than {MAX_NESTING} deep");
            let help = "compute the inner parts in statements of their own";
            diagnostics.report(Diagnostic::new(shared::LIMIT, token.span, message).help(help));
            return None;
        }
    }
    Some(tokens)
}

/// `None` if the lexer has reported the token.
fn explain(mismatch: &Mismatch, tokens: &[Token], text: &str) -> Option<Diagnostic> {
    let found = tokens.get(mismatch.at);
    let previous = mismatch.at.checked_sub(1).and_then(|index| tokens.get(index));
    if found.is_some_and(|found| found.kind == Kind::Bad) {
        return None;
    }
    let wants = |mark| mismatch.wanted.contains(&Wanted::Token(Kind::Mark(mark)));
    if let Some(previous) = previous.filter(|_| wants(";") && found.is_none_or(|found| found.starts_line)) {
        let end = Span { start: previous.span.end, ..previous.span };
        return Some(Diagnostic::new(codes::SYNTAX, end, "a `;` is missing").help("end the statement with `;`"));
    }
    let mut wanted: Vec<String> = Vec::new();
    for thing in &mismatch.wanted {
        let words = match thing {
            Wanted::Token(Kind::Keyword(keyword)) => keyword.to_string(),
            Wanted::Token(Kind::Mark(mark)) => format!("`{mark}`"),
            Wanted::Token(_) => continue,
            Wanted::Thing(words) => (*words).into(),
        };
        wanted.extend((!wanted.contains(&words)).then_some(words));
    }
    let wanted = match wanted.split_last() {
        None => "a statement or a declaration".into(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
    };
    let Some(found) = found else {
        let diagnostic = Diagnostic::new(codes::SYNTAX, previous?.span, format!("expected {wanted} after this"));
        return Some(diagnostic.help("the file ends too early"));
    };
    let spelling: String = text[found.span.range()].chars().take(24).collect();
    let help = match (previous.map(|previous| previous.kind), found.kind) {
        (Some(Kind::Mark("=")), Kind::Mark("=")) => "compare with a single `=`".into(),
        (_, Kind::Mark("=")) if wants(":=") || wants(";") => "assign with `:=`".into(),
        (_, Kind::Mark(":=")) if wanted.contains("THEN") || wanted.contains("DO") => "compare with `=`".into(),
        (Some(Kind::Mark("(")), Kind::Mark(")")) => "call a procedure without parentheses".into(),
        (_, Kind::Mark(",")) if wanted == "`)`" => {
            "a procedure's arguments stand without parentheses round them".into()
        }
        (_, Kind::Mark(";")) if mismatch.wanted.is_empty() => {
            "remove it: only simple statements and data end with `;`".into()
        }
        (_, Kind::Mark("/")) if mismatch.wanted.is_empty() => "a comment begins with `!`".into(),
        (_, Kind::Keyword(word)) if wanted.contains("a name") => {
            format!("{word} is a reserved word; choose another name")
        }
        _ => format!("write {wanted} here"),
    };
    Some(Diagnostic::new(codes::SYNTAX, found.span, format!("expected {wanted}, found `{spelling}`")).help(help))
}
