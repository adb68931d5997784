//! Headings, types and declarations.

use super::{Failed, Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::dialect::baps::ast::{
    Declaration, Direction, DirectiveCount, Element, Heading, Name, Parameter, Space, Type,
};
use crate::dialect::baps::codes;
use crate::dialect::baps::lex::{Kind, Token};
use crate::dialect::baps::words::Keyword;
use crate::source::{MAX_NESTING, Span};

impl Parser<'_> {
    pub(super) fn heading(&mut self) -> Parsed<Heading> {
        let directives = self.directives();
        let (name, mut parameters) = (self.name()?, Vec::new());
        if self.eat(Kind::Open) {
            while !self.eat(Kind::Close) {
                let (by_value, ty) = (self.eat(Keyword::Value), self.data_type()?);
                self.expect(Kind::Colon)?;
                parameters.extend(self.names()?.into_iter().map(|name| Parameter { name, ty: ty.clone(), by_value }));
            }
        }
        Ok(Heading { name, parameters, directives })
    }

    pub(super) fn declarations(&mut self) -> Vec<(DirectiveCount, Declaration)> {
        let mut declarations = Vec::new();
        while self.at_declaration() {
            let (start, directives) = (self.position, self.directives());
            match self.declaration() {
                Ok(declaration) => declarations.push((directives, declaration)),
                Err(Failed) => {
                    self.position = self.position.max(start + 1);
                    self.skip_until(|token| token.starts_line && token.kind != Kind::Number);
                }
            }
        }
        declarations
    }

    pub(super) fn at_declaration(&self) -> bool {
        use Keyword::*;
        match self.peek().kind {
            Kind::Keyword(Def | Input | Output | Belt | File | Semaphore | External | SpecialFunction) => true,
            _ => self.at_type(0) || self.at_public() || self.is_qualified(0, &[Belt]),
        }
    }

    /// `PUBLIC` is a keyword only in BAPS 3.
    fn at_public(&self) -> bool {
        let is_declared = self.at_type(1) || self.ahead(1).kind == Keyword::Def.into();
        self.at(Kind::Name) && is_declared && self.text(self.peek()).eq_ignore_ascii_case("PUBLIC")
    }

    fn at_type(&self, ahead: usize) -> bool {
        use Keyword::*;
        let kind = self.ahead(ahead).kind;
        matches!(kind, Kind::Keyword(Binary | Integer | Real | Char | Text | Point | JointPoint | Array | WorldFrame))
            || self.is_qualified(ahead, &[Point, JointPoint])
    }

    /// Whether a kinematic's name, a dot and one of the keywords follow.
    fn is_qualified(&self, ahead: usize, keywords: &[Keyword]) -> bool {
        let [name, dot, word] = [0, 1, 2].map(|offset| self.ahead(ahead + offset).kind);
        name == Kind::Name && dot == Kind::Dot && keywords.iter().any(|&keyword| word == keyword.into())
    }

    fn qualifier(&mut self) -> Parsed<Option<Name>> {
        if self.ahead(1).kind != Kind::Dot {
            return Ok(None);
        }
        let kinematic = self.name()?;
        self.advance();
        Ok(Some(kinematic))
    }

    fn declaration(&mut self) -> Parsed<Declaration> {
        if self.at(Keyword::Belt) || self.is_qualified(0, &[Keyword::Belt]) {
            let kinematic = self.qualifier()?;
            self.advance();
            return Ok(Declaration::Belts { kinematic, channels: self.channels()? });
        }
        match self.peek().kind {
            Kind::Keyword(Keyword::Input) => self.channel_declaration(Direction::Input),
            Kind::Keyword(Keyword::Output) => self.channel_declaration(Direction::Output),
            Kind::Keyword(Keyword::File) => self.after_colon(Self::quoted_name).map(Declaration::Files),
            Kind::Keyword(Keyword::Semaphore) => self.after_colon(Self::quoted_name).map(Declaration::Semaphores),
            Kind::Keyword(Keyword::SpecialFunction) => self
                .after_colon(|parser| parser.numbered("the number of a special function", Self::heading))
                .map(Declaration::SpecialFunctions),
            Kind::Keyword(Keyword::External)
                if self.ahead(1).kind == Kind::Name && self.ahead(2).kind == Kind::Colon =>
            {
                let program = self.name_of(self.ahead(1));
                self.advance();
                Ok(Declaration::Imports { program, names: self.after_colon(Self::name)? })
            }
            Kind::Keyword(Keyword::External) => self.after_colon(Self::heading).map(Declaration::Programs),
            _ => {
                let is_public = self.at_public() && self.eat(Kind::Name);
                let (is_def, ty) = (self.eat(Keyword::Def), self.data_type()?);
                self.expect(Kind::Colon)?;
                Ok(Declaration::Variables { ty, names: self.names()?, is_def, is_public })
            }
        }
    }

    /// Passes one word and a colon, and gives the list that follows.
    fn after_colon<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.advance();
        self.expect(Kind::Colon)?;
        self.list(item)
    }

    /// In a list of parameters, a comma may also lead to the next type.
    fn names(&mut self) -> Parsed<Vec<Name>> {
        let mut names = vec![self.name()?];
        while self.eat(Kind::Comma) {
            let is_followed_by_name =
                !matches!(self.ahead(1).kind, Kind::Comma | Kind::Close) && !self.ahead(1).starts_line;
            if (self.at(Keyword::Value) || self.at_type(0)) && is_followed_by_name {
                break;
            }
            names.push(self.name()?);
        }
        Ok(names)
    }

    /// 5.2.2.5 and 5.2.2.6 put the names in quotes.
    fn quoted_name(&mut self) -> Parsed<Name> {
        let token = self.peek();
        let inside = self.text(token).strip_prefix('\'').and_then(|text| text.strip_suffix('\''));
        if !inside.is_some_and(|name| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_')) {
            return self.name();
        }
        self.advance();
        let span = Span { start: token.span.start + 1, end: token.span.end - 1, ..token.span };
        Ok(self.name_of(Token { span, ..token }))
    }

    pub(super) fn numbered<T>(&mut self, what: &str, item: fn(&mut Self) -> Parsed<T>) -> Parsed<(u32, T)> {
        let number = self.whole_number(what)?;
        self.expect(Kind::Equal)?;
        Ok((number, item(self)?))
    }

    fn channel_declaration(&mut self, direction: Direction) -> Parsed<Declaration> {
        self.advance();
        let element = match self.peek().kind {
            Kind::Keyword(Keyword::Binary | Keyword::Integer | Keyword::Real) => self.element()?,
            Kind::Colon => Element::Binary,
            _ => return Err(self.expected("`:` or the type of the channel")),
        };
        Ok(Declaration::Channels { direction, element, channels: self.channels()? })
    }

    /// The examples in 15.5 and 21.5 have a comma too many and one too few.
    fn channels(&mut self) -> Parsed<Vec<(u32, Name)>> {
        self.expect(Kind::Colon)?;
        let mut channels = Vec::new();
        loop {
            channels.push(self.numbered("a channel number", Self::name)?);
            let has_comma = self.eat(Kind::Comma);
            if !self.at(Kind::Number) && (!has_comma || self.at_declaration()) {
                return Ok(channels);
            }
        }
    }

    fn data_type(&mut self) -> Parsed<Type> {
        let mut bounds = Vec::new();
        while self.eat(Keyword::Array) {
            self.expect(Kind::OpenIndex)?;
            bounds.extend(self.list(Self::bounds)?);
            self.expect(Kind::CloseIndex)?;
        }
        if bounds.len() > MAX_NESTING {
            return Err(self.too_deep());
        }
        Ok(Type { bounds, element: self.element()? })
    }

    fn bounds(&mut self) -> Parsed<(i32, i32)> {
        let start = self.peek().span;
        let low = self.whole_number("the lower bound, an INTEGER constant")?;
        self.expect(Kind::Range)?;
        let high = self.whole_number("the upper bound, an INTEGER constant")?;
        if high < low {
            let error = Diagnostic::new(codes::RANGE, self.since(start), "the upper bound is below the lower bound");
            return Err(self.report(error.help(format!("write [{high}..{low}]"))));
        }
        Ok((low, high))
    }

    fn element(&mut self) -> Parsed<Element> {
        let kinematic = if self.at(Kind::Name) { self.qualifier()? } else { None };
        let element = match self.peek().kind {
            Kind::Keyword(Keyword::Point) => Element::Point(kinematic, Space::World),
            Kind::Keyword(Keyword::JointPoint) => Element::Point(kinematic, Space::Joints),
            _ if kinematic.is_some() => return Err(self.expected(&self.spelling(Keyword::Point))),
            Kind::Keyword(Keyword::Binary) => Element::Binary,
            Kind::Keyword(Keyword::Integer) => Element::Integer,
            Kind::Keyword(Keyword::Real) => Element::Real,
            Kind::Keyword(Keyword::Char) => Element::Char,
            Kind::Keyword(Keyword::Text) => Element::Text,
            Kind::Keyword(Keyword::WorldFrame) => {
                let message = format!("the type {} is not implemented", self.spelling(Keyword::WorldFrame));
                let error = Diagnostic::new(codes::NOT_IMPLEMENTED, self.peek().span, message);
                return Err(self.report(error.help("the manual does not describe it; add an offset to the points")));
            }
            _ => return Err(self.expected("a data type")),
        };
        self.advance();
        Ok(element)
    }
}
