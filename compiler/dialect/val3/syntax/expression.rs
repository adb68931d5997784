//! Parses what stands on one line: expressions, and the instructions that hold no others.

use super::ast::{Action, Call, Expr, ExprKind, LibraryLoad, Name, Operator, Path, Qualified, Schedule, Selector};
use super::code::Code;
use super::lex::{Flaw, Kind, Token};
use crate::diagnostic::{Diagnostic, shared};
use crate::dialect::val3::codes;
use crate::source::{MAX_NESTING, Span};

/// The first fault of a line ends its parsing.
pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(super) struct Line<'a> {
    code: &'a Code<'a>,
    tokens: &'a [Token],
    next: usize,
    depth: usize,
    /// In a form of a table: how many numbers have become columns.
    columns: Option<u32>,
    loads: &'a mut Vec<LibraryLoad>,
}

fn priority(operator: Operator) -> u8 {
    use Operator::*;
    match operator {
        Or => 1,
        And => 2,
        Xor => 3,
        Equal | NotEqual => 4,
        Less | LessOrEqual | Greater | GreaterOrEqual => 5,
        Add | Subtract => 6,
        Multiply | Divide | Remainder => 7,
    }
}

impl<'a> Line<'a> {
    pub fn new(code: &'a Code<'a>, tokens: &'a [Token], loads: &'a mut Vec<LibraryLoad>) -> Self {
        Self { code, tokens, next: 0, depth: 0, columns: None, loads }
    }

    /// Reads each number as a column of a table.
    pub fn with_columns(self) -> Self {
        Self { columns: Some(0), ..self }
    }

    fn peek(&self) -> Token {
        self.tokens[self.next]
    }

    pub fn skip(&mut self) {
        self.next = (self.next + 1).min(self.tokens.len() - 1);
    }

    fn text(&self, token: Token) -> &'a str {
        &self.code.text[token.range()]
    }

    /// From the token at `first` to the last one read.
    fn span_from(&self, first: usize) -> Span {
        self.code.span(self.tokens[first].start..self.tokens[self.next.max(first + 1) - 1].end)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.text(self.peek()) == text;
        if found {
            self.skip();
        }
        found
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    pub fn finish(&self) -> Parsed<()> {
        if self.peek().kind == Kind::EndOfLine { Ok(()) } else { Err(self.unexpected("the end of the line")) }
    }

    fn unexpected(&self, expected: &str) -> Box<Diagnostic> {
        let token = self.peek();
        let (text, span) = (self.text(token), self.code.span(token.range()));
        let error = |message: String| Diagnostic::new(codes::SYNTAX, span, message);
        Box::new(match token.kind {
            Kind::Invalid(Flaw::OpenString) => error("this string is not closed".into()).help("end it with `\"`"),
            Kind::Invalid(Flaw::HugeNumber) => {
                error("this number is too large".into()).help("the largest is about 1e308")
            }
            Kind::Invalid(Flaw::TrailingComment) => {
                error("a comment cannot follow an instruction".into()).help("move it to a line of its own")
            }
            Kind::Invalid(Flaw::Character) => {
                error(format!("`{}` has no meaning in VAL 3", text.escape_debug())).help(match text {
                    "&" | "|" => "the logical operators are `and`, `or` and `xor`",
                    "'" => "write a string between double quotes",
                    ";" => "write one instruction a line, without `;`; a comment starts with `//`",
                    _ => "a name has only the letters a to z, digits and `_`",
                })
            }
            Kind::Mark(b'=') => error(format!("expected {expected}, found `=`"))
                .help("compare with `==`; an assignment takes a line of its own"),
            Kind::EndOfLine => error(format!("expected {expected} before the end of the line"))
                .help("an instruction cannot continue on the next line"),
            _ => error(format!("expected {expected}, found `{text}`")),
        })
    }

    pub fn action(&mut self) -> Parsed<Action> {
        let action = if self.eat("?") {
            Action::Show(self.expression()?)
        } else if self.eat("call") {
            Action::Call(self.program_call()?)
        } else if self.eat("taskCreate") {
            self.create_task(false)?
        } else if self.eat("taskCreateSync") {
            self.create_task(true)?
        } else {
            self.assignment_or_instruction()?
        };
        self.finish().map(|()| action)
    }

    fn create_task(&mut self, synchronous: bool) -> Parsed<Action> {
        let mut argument = || self.expression().and_then(|argument| self.expect(",").map(|()| argument));
        let (name, second) = (argument()?, argument()?);
        let schedule = if synchronous {
            Schedule::Period { seconds: second, overrun: argument()? }
        } else {
            Schedule::Priority(second)
        };
        Ok(Action::CreateTask { name, schedule: Box::new(schedule), program: self.program_call()? })
    }

    fn assignment_or_instruction(&mut self) -> Parsed<Action> {
        let (mut targets, mut value) = (Vec::new(), self.expression()?);
        while self.eat("=") {
            targets.push(std::mem::replace(&mut value, self.expression()?));
        }
        match value.kind {
            _ if !targets.is_empty() => Ok(Action::Assign { targets, value }),
            ExprKind::Call(call) => Ok(Action::Evaluate(call)),
            _ => {
                self.finish()?;
                let error = Diagnostic::new(codes::SYNTAX, value.span, "this line is a value, not an instruction");
                Err(Box::new(error.help("assign with `=`, and run a program with `call name()`")))
            }
        }
    }

    fn program_call(&mut self) -> Parsed<Call> {
        let first = self.next;
        let callee = self.qualified()?;
        self.expect("(")?;
        self.call(callee, first)
    }

    pub fn expression(&mut self) -> Parsed<Expr> {
        self.binary(1)
    }

    pub fn expressions(&mut self) -> Parsed<Vec<Expr>> {
        let mut list = vec![self.expression()?];
        while self.eat(",") {
            list.push(self.expression()?);
        }
        Ok(list)
    }

    fn operator(&self) -> Option<Operator> {
        if let Kind::Operator(operator) = self.peek().kind { Some(operator) } else { None }
    }

    fn binary(&mut self, lowest: u8) -> Parsed<Expr> {
        let first = self.next;
        let mut left = self.operand()?;
        while let Some(level) = self.operator().map(priority).filter(|&level| level >= lowest) {
            let mut rest = Vec::new();
            while let Some(operator) = self.operator().filter(|&operator| priority(operator) == level) {
                self.skip();
                rest.push((operator, self.binary(level + 1)?));
            }
            left = Expr { kind: ExprKind::Chain(Box::new(left), rest), span: self.span_from(first) };
        }
        Ok(left)
    }

    pub fn operand(&mut self) -> Parsed<Expr> {
        let first = self.next;
        if self.depth > MAX_NESTING {
            let message = format!("this expression is nested more than {MAX_NESTING} deep");
            let error = Diagnostic::new(shared::LIMIT, self.span_from(first), message);
            return Err(Box::new(error.help("keep parts of it in variables")));
        }
        self.depth += 1;
        let kind = self.operand_kind()?;
        self.depth -= 1;
        Ok(Expr { kind, span: self.span_from(first) })
    }

    fn operand_kind(&mut self) -> Parsed<ExprKind> {
        let token = self.peek();
        if token.kind == Kind::Word {
            return self.path_or_call();
        }
        let starts_value = matches!(
            token.kind,
            Kind::Number(_)
                | Kind::Target(..)
                | Kind::Text
                | Kind::TextColumn
                | Kind::Mark(b'(' | b'{' | b'!')
                | Kind::Operator(Operator::Subtract | Operator::Add)
        );
        if !starts_value {
            return Err(self.unexpected("a value"));
        }
        self.skip();
        Ok(match token.kind {
            Kind::Number(value) => self.next_column().map_or(ExprKind::Number(value), ExprKind::Column),
            Kind::Target(_, ty) => ExprKind::Target { column: self.next_column().unwrap_or_default(), ty },
            Kind::TextColumn => ExprKind::TextColumn(self.next_column().unwrap_or_default()),
            Kind::Text => ExprKind::Text(self.text(token).trim_matches('"').into()),
            Kind::Mark(b'(') => {
                let inner = self.expression()?;
                self.expect(")")?;
                inner.kind
            }
            Kind::Mark(b'{') => ExprKind::Structure(self.fields()?),
            Kind::Mark(_) => ExprKind::Not(Box::new(self.operand()?)),
            Kind::Operator(Operator::Add) => self.operand()?.kind,
            _ => match self.operand()? {
                Expr { kind: ExprKind::Number(value), .. } => ExprKind::Number(-value),
                operand => ExprKind::Negate(Box::new(operand)),
            },
        })
    }

    fn next_column(&mut self) -> Option<u32> {
        self.columns.as_mut().map(|count| std::mem::replace(count, *count + 1))
    }

    fn fields(&mut self) -> Parsed<Vec<Option<Expr>>> {
        let mut fields = Vec::new();
        loop {
            let empty = matches!(self.peek().kind, Kind::Mark(b',' | b'}'));
            fields.push(if empty { None } else { Some(self.expression()?) });
            if !self.eat(",") {
                return self.expect("}").map(|()| fields);
            }
        }
    }

    fn name(&mut self) -> Parsed<Name> {
        let token = self.peek();
        if token.kind != Kind::Word {
            return Err(self.unexpected("a name"));
        }
        self.skip();
        Ok(Name { text: self.text(token).into(), span: self.code.span(token.range()) })
    }

    fn qualified(&mut self) -> Parsed<Qualified> {
        let name = self.name()?;
        Ok(if self.eat(":") {
            Qualified { library: Some(name), name: self.name()? }
        } else {
            Qualified { library: None, name }
        })
    }

    fn path_or_call(&mut self) -> Parsed<ExprKind> {
        let first = self.next;
        let root = self.qualified()?;
        if self.eat("(") {
            return self.call(root, first).map(ExprKind::Call);
        }
        let mut selectors = Vec::new();
        loop {
            let bracket = self.next;
            if self.eat("[") {
                let indexes = self.expressions()?;
                self.expect("]")?;
                selectors.push(Selector::Index(indexes, self.span_from(bracket)));
            } else if self.eat(".") {
                selectors.push(Selector::Field(self.name()?));
            } else {
                return Ok(ExprKind::Path(Path { root, selectors }));
            }
        }
    }

    /// The rest of a call, after its opening parenthesis.
    fn call(&mut self, callee: Qualified, first: usize) -> Parsed<Call> {
        let arguments = if self.peek().kind == Kind::Mark(b')') { Vec::new() } else { self.expressions()? };
        self.expect(")")?;
        let span = self.span_from(first);
        if let Some(alias) = callee.library.as_ref().filter(|_| callee.name.text == "libLoad") {
            let path = match arguments.first() {
                Some(Expr { kind: ExprKind::Text(path), .. }) => Some(path.clone()),
                _ => None,
            };
            self.loads.push(LibraryLoad { alias: alias.text.clone(), path, span });
        }
        Ok(Call { callee, arguments, span })
    }
}
