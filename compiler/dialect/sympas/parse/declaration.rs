//! Blocks and their declarations (5.3.2, 5.3.3, 5.3.6).

use super::{Parsed, Parser};
use crate::dialect::sympas::syntax::{
    Block, Declaration, Expression, ExpressionKind, Name, Routine, Type, TypeName, Variables,
};
use crate::dialect::sympas::token::Kind;

fn starts_section(kind: Kind) -> bool {
    matches!(kind, Kind::Label | Kind::Const | Kind::Var | Kind::Procedure | Kind::Function | Kind::Begin)
}

pub(super) fn value_type(kind: Kind) -> Option<Type> {
    Some(match kind {
        Kind::Boolean => Type::Boolean,
        Kind::Integer => Type::Integer,
        Kind::Timer => Type::Timer,
        Kind::Single => Type::Single,
        Kind::Double => Type::Double,
        _ => return None,
    })
}

impl<'s> Parser<'s, '_> {
    pub(super) fn block(&mut self, is_main: bool) -> Block<'s> {
        let error_before = self.last_error;
        let mut declarations = Vec::new();
        loop {
            match self.peek() {
                Kind::Begin | Kind::EndOfFile => break,
                // The manual writes `{$TASK 1};`, which leaves a semicolon on its own.
                Kind::Semicolon => _ = self.advance(),
                Kind::Label => self.section(&mut declarations, Self::labels),
                Kind::Const => self.section(&mut declarations, Self::constant),
                Kind::Var => self.section(&mut declarations, Self::variable_line),
                Kind::Procedure | Kind::Function => {
                    if !is_main {
                        let help = "declare it before this routine, or use `forward`";
                        self.error(self.span(), "routines cannot be declared inside one another".into(), help);
                    }
                    declarations.extend(self.nested(Self::routine).map(|found| Declaration::Routine(Box::new(found))));
                }
                _ => {
                    let help = "declarations start with `label`, `const`, `var`, `procedure` or `function`";
                    self.expected("a declaration or `begin`", help);
                    self.skip_until(starts_section);
                }
            }
        }
        let (begin, mut body) = (self.span(), Vec::new());
        if self.peek() == Kind::Begin {
            _ = self.compound(&mut body);
        } else {
            self.expected("`begin`", "a program needs its main part, `begin ... end.`");
        }
        Block { declarations, body, begin, damaged: self.last_error != error_before }
    }

    /// A keyword, then one or more entries that each end in a semicolon.
    fn section(
        &mut self,
        declarations: &mut Vec<Declaration<'s>>,
        entry: fn(&mut Self, &mut Vec<Declaration<'s>>) -> Parsed<()>,
    ) {
        self.advance();
        loop {
            if entry(self, declarations).is_err() {
                self.skip_until(|kind| kind == Kind::Semicolon || starts_section(kind));
            }
            self.semicolon();
            while self.eat(Kind::Semicolon) {}
            if starts_section(self.peek()) || self.peek() == Kind::EndOfFile {
                return;
            }
        }
    }

    fn labels(&mut self, declarations: &mut Vec<Declaration<'s>>) -> Parsed<()> {
        declarations.extend(self.names()?.into_iter().map(Declaration::Label));
        Ok(())
    }

    /// The manual's examples have both `one = 1` and `s := 15625`.
    fn constant(&mut self, declarations: &mut Vec<Declaration<'s>>) -> Parsed<()> {
        let name = self.name()?;
        let sign = if self.eat(Kind::Assign) { Ok(()) } else { self.expect(Kind::Equal, "const one = 1;") };
        let (value, outcome) = match sign.and_then(|()| self.expression()) {
            Ok(value) => (value, Ok(())),
            Err(reported) => (Expression { kind: ExpressionKind::Invalid, span: name.span }, Err(reported)),
        };
        declarations.push(Declaration::Constant(name, value));
        outcome
    }

    fn variable_line(&mut self, declarations: &mut Vec<Declaration<'s>>) -> Parsed<()> {
        let names = self.names()?;
        let type_name = self.type_name();
        let known = *type_name.as_ref().unwrap_or(&TypeName::Invalid);
        declarations.push(Declaration::Variables(Variables { names, type_name: known }));
        type_name.map(drop)
    }

    fn names(&mut self) -> Parsed<Vec<Name<'s>>> {
        let mut names = vec![self.name()?];
        while self.eat(Kind::Comma) {
            names.push(self.name()?);
        }
        Ok(names)
    }

    /// A colon and a type.
    fn type_name(&mut self) -> Parsed<TypeName> {
        self.expect(Kind::Colon, "name : integer")?;
        let type_name = match value_type(self.peek()) {
            Some(value) => TypeName::Value(value),
            None if self.at_word("axis") => TypeName::Axis,
            None => {
                return Err(self.expected("a type", "the types are boolean, integer, timer, single, double and AXIS"));
            }
        };
        self.advance();
        Ok(type_name)
    }

    fn routine(&mut self) -> Parsed<Routine<'s>> {
        let is_function = self.peek() == Kind::Function;
        self.advance();
        let name = self.name();
        let ends_heading = |kind| kind == Kind::Semicolon || starts_section(kind);
        if name.is_err() {
            self.skip_until(|kind| kind == Kind::Open || kind == Kind::Colon || ends_heading(kind));
        }
        let parameters = if self.eat(Kind::Open) { self.parameters() } else { Vec::new() };
        let result = is_function.then(|| self.type_name().unwrap_or(TypeName::Invalid));
        if result == Some(TypeName::Invalid) {
            self.skip_until(ends_heading);
        }
        self.semicolon();
        let block = (!self.eat(Kind::Forward)).then(|| self.block(false));
        self.semicolon();
        Ok(Routine { name: name?, parameters, result, block })
    }

    fn parameters(&mut self) -> Vec<Variables<'s>> {
        let mut groups = Vec::new();
        let ends_group = |kind| matches!(kind, Kind::Semicolon | Kind::Close | Kind::Begin);
        while self.peek() != Kind::Close {
            if self.peek() == Kind::Var {
                let help = "return the value from a function, or use a variable of the main program";
                self.error(self.span(), "parameters are always passed by value".into(), help);
                self.advance();
            }
            let names = self.names().unwrap_or_default();
            let type_name = self.type_name().unwrap_or(TypeName::Invalid);
            if type_name == TypeName::Invalid {
                self.skip_until(ends_group);
            }
            groups.push(Variables { names, type_name });
            if !self.eat(Kind::Semicolon) {
                break;
            }
        }
        if self.expect(Kind::Close, "(a, b : integer; c : double)").is_err() {
            self.skip_until(|kind| kind == Kind::Close || starts_section(kind));
            self.eat(Kind::Close);
        }
        groups
    }
}
