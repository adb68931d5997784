//! A program as it is written. Runs of operators and of `else if` are flat, so depth is bounded by real nesting.

use crate::source::Span;

/// Only this many characters of a name count (5.2.3.2.1).
const SIGNIFICANT_CHARACTERS: usize = 32;

#[derive(Clone, Copy)]
pub struct Name<'s> {
    pub text: &'s str,
    pub span: Span,
}

impl<'s> Name<'s> {
    pub fn new(text: &'s str, span: Span) -> Self {
        Self { text: &text[..text.floor_char_boundary(SIGNIFICANT_CHARACTERS)], span }
    }
}

impl std::fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.text)
    }
}

pub struct Program<'s> {
    pub name: Option<Name<'s>>,
    pub block: Block<'s>,
}

pub struct Block<'s> {
    pub declarations: Vec<Declaration<'s>>,
    pub body: Vec<Statement<'s>>,
    pub begin: Span,
    /// A syntax error cost it a part, so what seems to be missing may only be unread.
    pub damaged: bool,
}

pub enum Declaration<'s> {
    Label(Name<'s>),
    Constant(Name<'s>, Expression<'s>),
    Variables(Variables<'s>),
    Routine(Box<Routine<'s>>),
}

pub struct Variables<'s> {
    pub names: Vec<Name<'s>>,
    pub type_name: TypeName,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TypeName {
    Value(Type),
    Axis,
    /// Already reported.
    Invalid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Boolean,
    Integer,
    Timer,
    Single,
    Double,
}

impl Type {
    pub fn is_whole(self) -> bool {
        matches!(self, Self::Integer | Self::Timer)
    }

    pub fn is_real(self) -> bool {
        matches!(self, Self::Single | Self::Double)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Boolean => "boolean",
            Self::Integer => "integer",
            Self::Timer => "timer",
            Self::Single => "single",
            Self::Double => "double",
        }
    }
}

pub struct Routine<'s> {
    pub name: Name<'s>,
    pub parameters: Vec<Variables<'s>>,
    /// `None` for a procedure.
    pub result: Option<TypeName>,
    /// `None` for `forward`.
    pub block: Option<Block<'s>>,
}

pub struct Statement<'s> {
    pub kind: StatementKind<'s>,
    /// Its first token.
    pub span: Span,
}

pub enum StatementKind<'s> {
    Label(Name<'s>),
    Goto(Name<'s>),
    Assign(Reference<'s>, Expression<'s>),
    Call(Name<'s>, Vec<Argument<'s>>),
    If { branches: Vec<(Expression<'s>, Vec<Statement<'s>>)>, otherwise: Vec<Statement<'s>> },
    While(Expression<'s>, Vec<Statement<'s>>),
    Repeat(Vec<Statement<'s>>, Expression<'s>),
    For(Box<For<'s>>),
}

pub struct For<'s> {
    pub counter: Reference<'s>,
    pub first: Expression<'s>,
    pub last: Expression<'s>,
    pub downwards: bool,
    pub body: Vec<Statement<'s>>,
}

/// `value`, or `A1 := value`.
pub struct Argument<'s> {
    pub name: Option<Name<'s>>,
    pub value: Expression<'s>,
}

pub struct Reference<'s> {
    pub name: Name<'s>,
    pub selector: Option<Box<Selector<'s>>>,
    pub span: Span,
}

pub enum Selector<'s> {
    /// `CI[n]`
    Index(Expression<'s>),
    /// `A1.dp`, or `A1.digib.3` with a bit.
    Qualifier(Name<'s>, Option<Expression<'s>>),
}

pub struct Expression<'s> {
    pub kind: ExpressionKind<'s>,
    pub span: Span,
}

pub enum ExpressionKind<'s> {
    Integer(i32),
    Real(f64),
    /// As written between its apostrophes.
    Text(&'s str),
    Reference(Reference<'s>),
    Call(Name<'s>, Vec<Argument<'s>>),
    Convert(Type, Box<Expression<'s>>),
    Unary(Unary, Box<Expression<'s>>),
    /// Operators of one rank, applied from the left.
    Chain(Box<Expression<'s>>, Vec<(Operator, Span, Expression<'s>)>),
    /// Already reported.
    Invalid,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unary {
    Plus,
    Minus,
    Not,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Multiply,
    Divide,
    Modulo,
    ShiftLeft,
    ShiftRight,
    And,
    Add,
    Subtract,
    Or,
    Xor,
    Compare(Relation),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Unequal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}
