//! The syntax tree. Statements are generic, so that the checker keeps their form and replaces what is in them.

use taktc_runtime::dialect::val3::types::Type;

use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// `name` or `library:name`.
#[derive(Clone, Debug)]
pub struct Qualified {
    pub library: Option<Name>,
    pub name: Name,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Xor,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Operator {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Or => "or",
            Self::And => "and",
            Self::Xor => "xor",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
        }
    }
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Number(f64),
    /// In a form of a [`Table`]: the number with this index in the current row.
    Column(u32),
    /// In a form of a [`Table`]: a string, whose offset in the table's texts is in this column.
    TextColumn(u32),
    /// In a form of a [`Table`]: a global that a move takes, whose index in the project's data is in a column.
    Target {
        column: u32,
        ty: Type,
    },
    Text(String),
    Path(Path),
    Call(Call),
    /// `{1, , 3}`: a field that is left out is `None`.
    Structure(Vec<Option<Expr>>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// Operators of one priority, applied from left to right.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    /// Has been reported.
    Invalid,
}

#[derive(Debug)]
pub struct Path {
    pub root: Qualified,
    pub selectors: Vec<Selector>,
}

#[derive(Debug)]
pub enum Selector {
    Index(Vec<Expr>, Span),
    Field(Name),
}

#[derive(Debug)]
pub struct Call {
    pub callee: Qualified,
    pub arguments: Vec<Expr>,
    pub span: Span,
}

/// An instruction that holds no others.
#[derive(Debug)]
pub enum Action {
    /// `a = b = value`.
    Assign {
        targets: Vec<Expr>,
        value: Expr,
    },
    /// A built-in instruction; its result is dropped.
    Evaluate(Call),
    Call(Call),
    CreateTask {
        name: Expr,
        schedule: Box<Schedule<Expr, Expr>>,
        program: Call,
    },
    /// `? value`, which the controller's console shows.
    Show(Expr),
    /// Has been reported.
    Invalid,
}

#[derive(Debug)]
pub enum Schedule<E, P> {
    Priority(E),
    Period { seconds: E, overrun: P },
}

/// `A` is an action, `E` an expression and `P` a variable.
#[derive(Debug)]
pub struct Statement<A, E, P> {
    pub kind: StatementKind<A, E, P>,
    /// Its first line.
    pub span: Span,
}

pub type Block<A, E, P> = Vec<Statement<A, E, P>>;
pub type Body = Block<Action, Expr, Expr>;

#[derive(Debug)]
pub enum StatementKind<A, E, P> {
    Action(A),
    Table(Table<A>),
    Return,
    Break,
    If { branches: Vec<Branch<A, E, P>>, otherwise: Option<Block<A, E, P>> },
    While(Branch<A, E, P>),
    DoUntil(Branch<A, E, P>),
    For(Box<ForLoop<A, E, P>>),
    Switch { subject: E, cases: Vec<Case<A, E, P>> },
}

#[derive(Debug)]
pub struct Branch<A, E, P> {
    pub condition: E,
    /// The line of the condition.
    pub span: Span,
    pub body: Block<A, E, P>,
}

#[derive(Debug)]
pub struct ForLoop<A, E, P> {
    pub counter: P,
    pub first: E,
    pub last: E,
    pub step: Option<E>,
    pub body: Block<A, E, P>,
}

#[derive(Debug)]
pub struct Case<A, E, P> {
    /// Empty for `default`.
    pub values: Vec<E>,
    pub body: Block<A, E, P>,
}

/// A long run of lines that repeat a few forms with other numbers, as a generated path does.
#[derive(Debug)]
pub struct Table<A> {
    pub forms: Vec<A>,
    pub rows: Vec<Row>,
    /// The numbers of all rows, one row after the other.
    pub numbers: Vec<f64>,
    /// The strings of all rows, each after a byte that gives its length.
    pub texts: Vec<u8>,
}

#[derive(Clone, Copy, Debug)]
pub struct Row {
    pub form: u32,
    /// Where its numbers start.
    pub first_number: u32,
    pub span: Span,
}

/// An `alias:libLoad(...)`. The loader must see these before anything is checked.
#[derive(Clone, Debug)]
pub struct LibraryLoad {
    pub alias: String,
    /// `None` if the path is computed.
    pub path: Option<String>,
    pub span: Span,
}
