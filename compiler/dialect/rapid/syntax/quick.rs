//! A short cut past the grammar for the two kinds of line that a long path consists of: a call with plain arguments,
//! and the declaration of a target. It reports nothing: at anything unusual it leaves the line to the grammar.

use super::ast::{
    Argument, Call, Data, Declaration, DeclarationKind, Expression, ExpressionKind, Name, Selector, Statement,
    StatementKind, Storage, Visibility,
};
use super::grammar::{Line, LineKind};
use super::lexer::Lexer;
use super::literal;
use super::names::Keyword;
use smallvec::SmallVec;

impl Lexer<'_> {
    /// Calls are left to the grammar unless the line is `in_routine`, since a record's components look like them.
    pub fn quick_line(&mut self, in_routine: bool) -> Option<Line> {
        let (before, values) = (self.at, self.vocabulary.literals.count());
        let line = self.try_line(in_routine);
        if line.is_none() {
            self.at = before;
        }
        if !matches!(line, Some(Line { kind: LineKind::Declaration(_), .. })) {
            self.vocabulary.literals.forget_since(values);
        }
        line
    }

    pub fn plain_call(&mut self) -> Option<Call> {
        Some(Call { callee: self.word()?, arguments: self.arguments(b';')?.into_boxed_slice() })
    }

    fn try_line(&mut self, in_routine: bool) -> Option<Line> {
        self.skip_blanks();
        let start = self.at;
        let first = self.word().filter(|&name| !self.is_too_long(name))?;
        let Some(keyword) = first.symbol.keyword(self.in_library) else {
            self.arguments(b';').filter(|_| in_routine)?;
            let span = self.span_from(start);
            return Some(Line { kind: LineKind::Statement(Statement { kind: StatementKind::PlainCall, span }), span });
        };
        let declaration = if keyword == Keyword::Local {
            self.skip_blanks();
            let keyword = self.word()?.symbol.keyword(false)?;
            self.data(Visibility::Local, keyword)?
        } else {
            self.data(Visibility::Global, keyword)?
        };
        Some(Line { kind: LineKind::Declaration(declaration), span: self.span_from(start) })
    }

    fn data(&mut self, visibility: Visibility, keyword: Keyword) -> Option<Declaration> {
        let storage = match keyword {
            Keyword::Const => Storage::Const,
            Keyword::Var => Storage::Var,
            Keyword::Pers => Storage::Pers,
            _ => return None,
        };
        let (ty, name) = (self.plain_name()?, self.plain_name()?);
        self.take_assignment()?;
        let data = Data { storage, ty, dimensions: Box::default(), initial: Some(self.value(true)?) };
        self.take(b';').then_some(Declaration { name, visibility, kind: DeclarationKind::Data(data) })
    }

    fn take(&mut self, mark: u8) -> bool {
        self.skip_blanks();
        let is_here = self.peek() == Some(mark);
        self.at += usize::from(is_here);
        is_here
    }

    fn take_assignment(&mut self) -> Option<()> {
        self.skip_blanks();
        self.text[self.at..].starts_with(":=").then(|| self.at += 2)
    }

    fn plain_name(&mut self) -> Option<Name> {
        self.skip_blanks();
        self.word().filter(|&name| name.symbol.keyword(self.in_library).is_none() && !self.is_too_long(name))
    }

    fn arguments(&mut self, end: u8) -> Option<SmallVec<[Argument; 6]>> {
        let mut arguments = SmallVec::new();
        while !self.take(end) {
            let is_separated = arguments.is_empty() || self.take(b',');
            arguments.push(if self.take(b'\\') {
                let name = self.plain_name()?;
                match self.take_assignment() {
                    Some(()) => Argument::Optional(name, Some(self.value(end == b';')?)),
                    None => Argument::Optional(name, None),
                }
            } else if is_separated {
                Argument::Required(None, self.value(end == b';')?)
            } else {
                return None;
            });
        }
        Some(arguments)
    }

    /// The members of an aggregate or the indexes of an element, from after the opening bracket.
    fn list(&mut self, end: u8) -> Option<Vec<Expression>> {
        let mut members = Vec::with_capacity(4);
        loop {
            members.push(self.value(false)?);
            if !self.take(b',') {
                return self.take(end).then_some(members);
            }
        }
    }

    /// Only a value that is `outermost` may have others inside it.
    fn value(&mut self, outermost: bool) -> Option<Expression> {
        self.skip_blanks();
        let start = self.at;
        let kind = match self.peek()? {
            b'[' if let Some(literal) = self.literal() => ExpressionKind::Literal(literal),
            b'[' if outermost => {
                self.at += 1;
                ExpressionKind::Aggregate(self.list(b']')?.into())
            }
            first @ (b'-' | b'0'..=b'9') => {
                let number = literal::decimal(self.text.as_bytes(), start + usize::from(first == b'-'));
                let (value, end) = number.filter(|number| number.0.is_finite())?;
                self.at = end;
                ExpressionKind::Number(if first == b'-' { -value } else { value })
            }
            _ => {
                let name = self.plain_name()?;
                if outermost && self.take(b'(') {
                    ExpressionKind::Call(Box::new(Call {
                        callee: name,
                        arguments: self.arguments(b')')?.into_boxed_slice(),
                    }))
                } else if outermost && self.take(b'{') {
                    ExpressionKind::Selected(Box::new(name.into()), [Selector::Element(self.list(b'}')?)].into())
                } else {
                    return Some(name.into());
                }
            }
        };
        Some(Expression { kind, span: self.span_from(start) })
    }
}
