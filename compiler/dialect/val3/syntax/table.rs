//! Reads a generated path as data: each form of line is parsed, checked and compiled once, however often it comes.

use std::ops::Range;

use rustc_hash::FxHashMap;
use taktc_runtime::dialect::val3::types::Type;
use taktc_runtime::dialect::val3::values;

use super::ast::{Action, LibraryLoad, Row, Table};
use super::code::Code;
use super::expression::Line;
use super::lex::{self, Kind, Token};
use super::statement::keyword;
use crate::diagnostic::Diagnostic;

/// A shorter run is cheap to compile as it stands, and runs faster so.
const FEWEST_ROWS: usize = 64;
/// In a large project even short runs of moves add up.
const FEWEST_MOVES: usize = 8;
const FEWEST_ROWS_PER_FORM: usize = 4;
/// With more forms than this, it pays to let more vary within a form.
const MOST_PLAIN_FORMS: usize = 64;

/// The types of the globals that a move may name in place of a column.
pub const TARGET_TYPES: [Type; 4] = [Type::Point, Type::Joint, Type::Tool, Type::Mdesc];

/// What the parser must know of the project to make tables.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    /// Finds a single global of one of the [`TARGET_TYPES`] by its name, with its index in the project's data.
    pub target: &'a dyn Fn(&str) -> Option<(u32, Type)>,
    pub is_large: bool,
}

/// What may differ between the rows of one form.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Varying {
    /// Numbers, and the points and joints that moves name.
    Positions,
    /// Also strings, and the tools and descriptors that moves name. Each costs a little time in every row.
    Everything,
}

/// The lines from `start` up to the next one that opens, divides or closes a block.
fn plain_lines(text: &str, start: usize) -> impl Iterator<Item = Range<usize>> {
    std::iter::successors(lex::next_line(text, start), |line| lex::next_line(text, line.end))
        .take_while(|line| keyword(&text[line.clone()]).is_none())
}

struct Reader<'a> {
    code: &'a Code<'a>,
    surroundings: Surroundings<'a>,
    varying: Varying,
    tokens: Vec<Token>,
    /// Of the last row.
    end: usize,
}

impl Reader<'_> {
    /// Like [`lex::tokenize`], but marks what varies from row to row as a number does.
    fn tokenize(&mut self, line: Range<usize>) {
        let (text, tokens) = (&*self.code.text, &mut self.tokens);
        lex::tokenize(text, line, tokens);
        if self.varying == Varying::Everything {
            tokens.iter_mut().filter(|token| token.kind == Kind::Text).for_each(|token| token.kind = Kind::TextColumn);
        }
        let is_move =
            |token: &Token| token.kind == Kind::Word && matches!(&text[token.range()], "movej" | "movel" | "movec");
        let Some(name) = tokens.iter().position(is_move) else { return };
        for at in name + 2..tokens.len() - 1 {
            let is_last = match (tokens[at - 1].kind, tokens[at].kind, tokens[at + 1].kind) {
                (Kind::Mark(b'(' | b','), Kind::Word, Kind::Mark(b',')) => false,
                (Kind::Mark(b','), Kind::Word, Kind::Mark(b')')) if self.varying == Varying::Everything => true,
                _ => continue,
            };
            let Some((index, ty)) = (self.surroundings.target)(&text[tokens[at].range()]) else { continue };
            if is_last == (ty == Type::Mdesc) && (ty != Type::Tool || self.varying == Varying::Everything) {
                tokens[at].kind = Kind::Target(index, ty);
            }
        }
    }

    /// Adds the columns of the current tokens to `table`, and leaves the rest of the line in `skeleton`.
    fn split_line<A>(&self, line: Range<usize>, table: &mut Table<A>, skeleton: &mut Vec<u8>) {
        let (text, mut copied) = (&*self.code.text, line.start);
        skeleton.clear();
        for token in &self.tokens {
            // UTF-8 has none of these marks.
            let (value, mark) = match token.kind {
                Kind::Number(value) => (value, 0xf8),
                Kind::TextColumn => {
                    let (offset, string) = (table.texts.len(), values::string(text[token.range()].trim_matches('"')));
                    table.texts.push(string.len() as u8);
                    table.texts.extend_from_slice(string.as_bytes());
                    (offset as f64, 0xf9)
                }
                Kind::Target(index, ty) => {
                    (index.into(), 0xfa + TARGET_TYPES.iter().take_while(|&&known| known != ty).count() as u8)
                }
                _ => continue,
            };
            table.numbers.push(value);
            skeleton.extend_from_slice(&text.as_bytes()[copied..token.start]);
            skeleton.push(mark);
            copied = token.end;
        }
        skeleton.extend_from_slice(&text.as_bytes()[copied..line.end]);
    }

    /// The run at `start` with the first line of each form, unless it has too many of them.
    fn rows(&mut self, start: usize) -> Option<Table<Range<usize>>> {
        let mut table = Table { forms: Vec::new(), rows: Vec::new(), numbers: Vec::new(), texts: Vec::new() };
        let (mut forms, mut skeleton) = (FxHashMap::<Vec<u8>, u32>::default(), Vec::new());
        for line in plain_lines(&self.code.text, start) {
            let first_number = table.numbers.len() as u32;
            self.tokenize(line.clone());
            self.split_line(line.clone(), &mut table, &mut skeleton);
            let form = forms.get(&skeleton).copied().unwrap_or_else(|| {
                forms.insert(skeleton.clone(), table.forms.len() as u32);
                table.forms.push(line.clone());
                table.forms.len() as u32 - 1
            });
            if self.varying == Varying::Positions && table.forms.len() > MOST_PLAIN_FORMS {
                return None;
            }
            self.end = line.end;
            table.rows.push(Row { form, first_number, span: self.code.span(line) });
        }
        (table.forms.len() * FEWEST_ROWS_PER_FORM <= table.rows.len()).then_some(table)
    }
}

fn is_long_enough(text: &str, start: usize, is_large: bool) -> bool {
    let lines = || plain_lines(text, start).take(FEWEST_ROWS).map(|line| &text[line]);
    let moves = || lines().filter(|line| line.contains("move") || line.contains("Move")).count();
    lines().count() == FEWEST_ROWS || is_large && moves() >= FEWEST_MOVES
}

/// The run of plain lines at `start` as a table, if it is long and repeats itself enough; and where the run ends.
pub(super) fn read(
    code: &Code,
    start: usize,
    surroundings: Surroundings,
    loads: &mut Vec<LibraryLoad>,
    faults: &mut Vec<Diagnostic>,
) -> (Option<Table<Action>>, usize) {
    let attempts =
        is_long_enough(&code.text, start, surroundings.is_large).then_some([Varying::Positions, Varying::Everything]);
    let table = attempts.into_iter().flatten().find_map(|varying| {
        let mut reader = Reader { code, surroundings, varying, tokens: Vec::new(), end: start };
        let Table { forms, rows, numbers, texts } = reader.rows(start)?;
        let parse = |line| {
            reader.tokenize(line);
            Line::new(code, &reader.tokens, loads).with_columns().action().unwrap_or_else(|fault| {
                faults.push(*fault);
                Action::Invalid
            })
        };
        Some((Some(Table { forms: forms.into_iter().map(parse).collect(), rows, numbers, texts }), reader.end))
    });
    table.unwrap_or_else(|| (None, plain_lines(&code.text, start).last().map_or(start, |line| line.end)))
}
