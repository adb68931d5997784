//! The parsers of single tokens, and the error that they give.

use chumsky::error::{Error, LabelError};
use chumsky::input::Stream;
use chumsky::prelude::*;
use chumsky::util::MaybeRef;
use smallvec::SmallVec;

use super::ast::Name;
use super::lexer::{Kind, Token};
use super::names::Keyword;
use crate::source::Span;

/// It owns its tokens, so that one grammar serves every file.
pub type Tokens = Stream<std::vec::IntoIter<Token>>;
pub type Rule<T> = Boxed<'static, 'static, Tokens, T, extra::Err<Mismatch>>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wanted {
    Token(Kind),
    /// In words, such as "a name".
    Thing(&'static str),
}

#[derive(Clone, Debug, Default)]
pub struct Mismatch {
    /// The index of the token, which is past the last one at the end of the file.
    pub at: usize,
    pub wanted: SmallVec<[Wanted; 4]>,
}

impl<L> LabelError<'static, Tokens, L> for Mismatch {
    fn expected_found<E: IntoIterator<Item = L>>(_: E, _: Option<MaybeRef<'static, Token>>, span: SimpleSpan) -> Self {
        Self { at: span.start, wanted: SmallVec::new() }
    }
}

impl Error<'static, Tokens> for Mismatch {
    fn merge(mut self, other: Self) -> Self {
        self.wanted.extend(other.wanted);
        self
    }
}

/// Takes a token that `accept` makes something of. A failure without `wanted` is left out of messages.
pub fn token<T: 'static>(wanted: Option<Wanted>, accept: impl Fn(Token) -> Option<T> + 'static) -> Rule<T> {
    custom(move |input| match input.peek().and_then(&accept) {
        Some(accepted) => {
            input.skip();
            Ok(accepted)
        }
        None => {
            let span: SimpleSpan = input.span_since(&input.cursor());
            Err(Mismatch { at: span.start, wanted: wanted.into_iter().collect() })
        }
    })
    .boxed()
}

fn exactly(kind: Kind, wanted: Option<Wanted>) -> Rule<Span> {
    token(wanted, move |token| (token.kind == kind).then_some(token.span))
}

pub fn mark(mark: &'static str) -> Rule<Span> {
    exactly(Kind::Mark(mark), Some(Wanted::Token(Kind::Mark(mark))))
}

pub fn word(keyword: Keyword) -> Rule<Span> {
    exactly(Kind::Keyword(keyword), Some(Wanted::Token(Kind::Keyword(keyword))))
}

/// A mark that begins something optional, which no message should ask for.
pub fn quiet_mark(mark: &'static str) -> Rule<Span> {
    exactly(Kind::Mark(mark), None)
}

pub fn quiet_word(keyword: Keyword) -> Rule<Span> {
    exactly(Kind::Keyword(keyword), None)
}

/// One of several tokens, each with its meaning.
pub fn one_of<T: Copy + 'static>(choices: &[(Kind, T)]) -> Rule<(T, Span)> {
    let choices = choices.to_vec();
    token(None, move |token| choices.iter().find(|choice| choice.0 == token.kind).map(|choice| (choice.1, token.span)))
}

/// `what` says what it would name. Without, the failure is left out of messages.
pub fn name(what: impl Into<Option<&'static str>>) -> Rule<Name> {
    token(what.into().map(Wanted::Thing), |token| match token.kind {
        Kind::Name(symbol) => Some(Name { symbol, span: token.span }),
        _ => None,
    })
}

/// One or more, with commas between them.
pub fn list<T: 'static>(item: Rule<T>) -> Rule<Vec<T>> {
    item.separated_by(mark(",")).at_least(1).collect().boxed()
}
