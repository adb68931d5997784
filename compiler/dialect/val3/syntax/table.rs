//! Reads a generated path as data: each form of line is parsed, checked and compiled once, however often it comes.

use std::ops::Range;

use rustc_hash::FxHashMap;
use taktc_runtime::dialect::val3::types::Type;

use super::ast::{Action, LibraryLoad, Row, Table};
use super::code::Code;
use super::expression::Line;
use super::lex::{self, Kind, Token};
use super::statement::keyword;
use crate::diagnostic::Diagnostic;

/// A shorter run is cheap to compile as it stands, and runs faster so.
const FEWEST_ROWS: usize = 64;
const FEWEST_ROWS_PER_FORM: usize = 4;

/// The lines from `start` up to the next one that opens, divides or closes a block.
fn plain_lines(text: &str, start: usize) -> impl Iterator<Item = Range<usize>> {
    std::iter::successors(lex::next_line(text, start), |line| lex::next_line(text, line.end))
        .take_while(|line| keyword(&text[line.clone()]).is_none())
}

/// Finds a global point or joint by its name, with its index in the project's data.
pub type Targets<'a> = &'a dyn Fn(&str) -> Option<(u32, Type)>;

/// Like [`lex::tokenize`], but the name of a move's target varies from row to row as a number does.
fn tokenize(text: &str, line: Range<usize>, targets: Targets, tokens: &mut Vec<Token>) {
    lex::tokenize(text, line, tokens);
    let is_move =
        |token: &Token| token.kind == Kind::Word && matches!(&text[token.range()], "movej" | "movel" | "movec");
    let Some(name) = tokens.iter().position(is_move) else { return };
    for at in name + 2..tokens.len() - 1 {
        let is_argument =
            matches!((tokens[at - 1].kind, tokens[at + 1].kind), (Kind::Mark(b'(' | b','), Kind::Mark(b',')));
        if let Some((index, ty)) =
            (is_argument && tokens[at].kind == Kind::Word).then(|| targets(&text[tokens[at].range()])).flatten()
        {
            tokens[at].kind = Kind::Target(index, ty);
        }
    }
}

/// The run of plain lines at `start` as a table, if it is long and repeats itself enough; and where the run ends.
pub(super) fn read(
    code: &Code,
    start: usize,
    targets: Targets,
    loads: &mut Vec<LibraryLoad>,
    faults: &mut Vec<Diagnostic>,
) -> (Option<Table<Action>>, usize) {
    let text = &*code.text;
    let (count, mut end) =
        plain_lines(text, start).take(FEWEST_ROWS).fold((0, start), |(count, _), line| (count + 1, line.end));
    if count < FEWEST_ROWS {
        return (None, end);
    }

    let (mut rows, mut numbers) = (Vec::new(), Vec::new());
    let (mut forms, mut first_lines) = (FxHashMap::<Vec<u8>, u32>::default(), Vec::new());
    let (mut tokens, mut skeleton) = (Vec::new(), Vec::new());
    for line in plain_lines(text, start) {
        let first_number = numbers.len() as u32;
        tokenize(text, line.clone(), targets, &mut tokens);
        skeleton.clear();
        let mut copied = line.start;
        for token in &tokens {
            // No line holds these marks.
            let (value, mark) = match token.kind {
                Kind::Number(value) => (value, b'\n'),
                Kind::Target(index, ty) => (index.into(), if ty == Type::Point { 0xfe } else { 0xff }),
                _ => continue,
            };
            numbers.push(value);
            skeleton.extend_from_slice(&text.as_bytes()[copied..token.start]);
            skeleton.push(mark);
            copied = token.end;
        }
        skeleton.extend_from_slice(&text.as_bytes()[copied..line.end]);
        let form = forms.get(&skeleton).copied().unwrap_or_else(|| {
            forms.insert(skeleton.clone(), first_lines.len() as u32);
            first_lines.push(line.clone());
            first_lines.len() as u32 - 1
        });
        end = line.end;
        rows.push(Row { form, first_number, span: code.span(line) });
    }
    if first_lines.len() * FEWEST_ROWS_PER_FORM > rows.len() {
        return (None, end);
    }

    let parse = |line| {
        tokenize(text, line, targets, &mut tokens);
        Line::new(code, &tokens, loads).with_columns().action().unwrap_or_else(|fault| {
            faults.push(*fault);
            Action::Invalid
        })
    };
    (Some(Table { forms: first_lines.into_iter().map(parse).collect(), rows, numbers }), end)
}
