//! A module as it is written. Runs of operators are flat lists, so the tree is never deeper than the brackets.

use super::literal::Literal;
use super::names::{Keyword, Symbol};
use crate::source::{FileId, Span};

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

#[derive(Debug)]
pub struct Module {
    pub file: FileId,
    /// `None` after a syntax error.
    pub name: Option<Name>,
    pub attributes: Vec<(Keyword, Span)>,
    pub declarations: Vec<Declaration>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    Global,
    Local,
    Task,
}

#[derive(Debug)]
pub struct Declaration {
    pub name: Name,
    pub visibility: Visibility,
    pub kind: DeclarationKind,
}

#[derive(Debug)]
pub enum DeclarationKind {
    Record(Vec<Component>),
    Alias(Name),
    /// With its size in bytes.
    NonValue(u32),
    Data(Data),
    Routine(Box<Routine>),
    /// It has a syntax error. Its uses are taken as right.
    Broken,
}

#[derive(Debug)]
pub struct Component {
    pub ty: Name,
    pub name: Name,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Const,
    Var,
    Pers,
}

#[derive(Debug)]
pub struct Data {
    pub storage: Storage,
    pub ty: Name,
    pub dimensions: Box<[Expression]>,
    pub initial: Option<Expression>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoutineKind {
    Procedure,
    Function,
    Trap,
}

#[derive(Debug)]
pub struct Routine {
    pub kind: RoutineKind,
    pub result: Option<Name>,
    /// `None` without parentheses.
    pub parameters: Option<Vec<Parameter>>,
    pub binding: Option<Binding>,
    pub data: Vec<Declaration>,
    pub statements: Vec<Statement>,
    pub backward: Option<Vec<Statement>>,
    pub error: Option<Vec<Statement>>,
    /// The error numbers that make its handler a recovery point.
    pub recovers: Vec<Expression>,
    pub undo: Option<Vec<Statement>>,
    /// Of the word that ends it.
    pub end: Span,
}

/// What a library routine has in the place of a body.
#[derive(Clone, Copy, Debug)]
pub enum Binding {
    Native(Span),
    Waiting(Span),
    Ignored,
    /// With the string that says what it needs.
    Declared(Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    In,
    Var,
    Pers,
    InOut,
    Ref,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: Name,
    pub ty: Name,
    pub mode: Mode,
    /// How many `*` it has.
    pub degree: usize,
    pub is_optional: bool,
    /// Whether it follows a `|`.
    pub is_alternative: bool,
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind {
    Assign(Box<(Expression, Expression)>),
    Call(Box<Call>),
    /// A call that [`super::Parser::plain_call`] reads again when it is needed. Its tree would be five times its text.
    PlainCall,
    LateCall(Box<(Expression, Box<[Argument]>)>),
    Goto(Name),
    Label(Name),
    Return(Option<Box<Expression>>),
    Raise(Option<Box<Expression>>),
    Exit,
    Retry,
    TryNext,
    Connect(Box<(Expression, Name)>),
    If(Box<If>),
    For(Box<For>),
    While(Box<Branch>),
    Test(Box<Test>),
    Placeholder,
}

#[derive(Debug)]
pub struct Branch {
    pub condition: Expression,
    pub body: Vec<Statement>,
}

#[derive(Debug)]
pub struct If {
    pub branches: Vec<Branch>,
    pub otherwise: Vec<Statement>,
}

#[derive(Debug)]
pub struct For {
    pub variable: Name,
    pub from: Expression,
    pub to: Expression,
    pub step: Option<Expression>,
    pub body: Vec<Statement>,
}

#[derive(Debug)]
pub struct Test {
    pub value: Expression,
    pub cases: Vec<(Vec<Expression>, Vec<Statement>)>,
    pub default: Vec<Statement>,
}

#[derive(Debug)]
pub struct Call {
    pub callee: Name,
    pub arguments: Box<[Argument]>,
}

#[derive(Debug)]
pub enum Argument {
    Required(Option<Name>, Expression),
    /// Without a value it is a switch.
    Optional(Name, Option<Expression>),
    /// `\name ? parameter`
    Conditional(Name, Expression),
}

#[derive(Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExpressionKind {
    Number(f64),
    Bool(bool),
    /// Its text is that of the span.
    String,
    /// An aggregate of nothing but numbers and truth values.
    Literal(Literal),
    Name(Symbol),
    Selected(Box<Expression>, Box<[Selector]>),
    Call(Box<Call>),
    Aggregate(Box<[Expression]>),
    Parenthesised(Box<Expression>),
    Unary(Operator, Box<Expression>),
    /// Operators of one priority, from left to right.
    Chain(Box<Expression>, Box<[(Operator, Expression)]>),
    Placeholder,
}

#[derive(Debug)]
pub enum Selector {
    Component(Name),
    Element(Vec<Expression>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Multiply,
    Divide,
    Div,
    Mod,
    Add,
    Subtract,
    Less,
    LessOrEqual,
    Equal,
    GreaterOrEqual,
    Greater,
    NotEqual,
    And,
    Xor,
    Or,
    Not,
}

impl Operator {
    pub fn is_relation(self) -> bool {
        use Operator::*;
        matches!(self, Less | LessOrEqual | Equal | GreaterOrEqual | Greater | NotEqual)
    }

    pub fn is_logical(self) -> bool {
        matches!(self, Self::And | Self::Xor | Self::Or | Self::Not)
    }

    pub fn spelling(self) -> &'static str {
        ["*", "/", "DIV", "MOD", "+", "-", "<", "<=", "=", ">=", ">", "<>", "AND", "XOR", "OR", "NOT"][self as usize]
    }
}

impl Expression {
    /// The name, if that is all there is to it.
    pub fn as_name(&self) -> Option<Name> {
        match self.kind {
            ExpressionKind::Name(symbol) => Some(Name { symbol, span: self.span }),
            _ => None,
        }
    }
}

impl From<Name> for Expression {
    fn from(name: Name) -> Self {
        Self { kind: ExpressionKind::Name(name.symbol), span: name.span }
    }
}

impl Argument {
    pub fn span(&self) -> Span {
        match self {
            Self::Required(None, value) => value.span,
            Self::Optional(name, None) => name.span,
            Self::Required(Some(name), value) | Self::Optional(name, Some(value)) | Self::Conditional(name, value) => {
                name.span.to(value.span)
            }
        }
    }
}
