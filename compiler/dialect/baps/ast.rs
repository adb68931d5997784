//! A program as it is written.

pub use taktc_runtime::dialect::baps::{Interpolation, Space};

use super::words::Language;
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Name {
    /// Folded for comparing. The span has the spelling.
    pub key: String,
    pub span: Span,
}

/// How many compiler statements precede something. They act in the order of the lines, not of the run (3.1.3.5).
#[derive(Clone, Copy, Debug, Default)]
pub struct DirectiveCount(pub u32);

#[derive(Debug)]
pub enum Directive {
    Control { is_rho4: bool },
    Kinematics(Vec<(u32, Name)>),
    Preselect(Name),
    Names { kinematic: Option<Name>, space: Space, names: Vec<Name> },
    Interpolation { kinematic: Option<Name>, interpolation: Interpolation },
    Permanent,
    StopOnInterfaceError(bool),
}

#[derive(Debug)]
pub struct Program {
    pub language: Language,
    pub directives: Vec<Directive>,
    pub main: Routine,
    pub subroutines: Vec<Routine>,
}

#[derive(Debug)]
pub struct Routine {
    pub heading: Heading,
    pub declarations: Vec<(DirectiveCount, Declaration)>,
    pub body: Vec<Statement>,
    pub end: Span,
}

#[derive(Debug)]
pub struct Heading {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub directives: DirectiveCount,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: Name,
    pub ty: Type,
    pub by_value: bool,
}

#[derive(Clone, Debug)]
pub struct Type {
    /// The outermost first.
    pub bounds: Vec<(i32, i32)>,
    pub element: Element,
}

#[derive(Clone, Debug)]
pub enum Element {
    Binary,
    Integer,
    Real,
    Char,
    Text,
    Point(Option<Name>, Space),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
}

#[derive(Debug)]
pub enum Declaration {
    Variables { ty: Type, names: Vec<Name>, is_def: bool, is_public: bool },
    Channels { direction: Direction, element: Element, channels: Vec<(u32, Name)> },
    Belts { kinematic: Option<Name>, channels: Vec<(u32, Name)> },
    Files(Vec<Name>),
    Semaphores(Vec<Name>),
    Programs(Vec<Heading>),
    Imports { program: Name, names: Vec<Name> },
    SpecialFunctions(Vec<(u32, Heading)>),
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    /// Of its first word.
    pub span: Span,
    pub directives: DirectiveCount,
}

#[derive(Debug)]
pub enum StatementKind {
    Label(Name),
    Assign(Path, Expression),
    Call(Name, Vec<Expression>),
    /// `LIMIT_MIN kinematic (...)`, as 21.4 writes it.
    Limit {
        limit: Name,
        kinematic: Option<Name>,
        point: Expression,
    },
    LimitOff(Option<Name>),
    Compound(Vec<Statement>),
    /// With each `ELSE IF` as a further arm.
    If {
        arms: Vec<(Expression, Statement)>,
        otherwise: Option<Box<Statement>>,
    },
    Repeat {
        count: Option<Expression>,
        body: Vec<Statement>,
    },
    Jump(Name),
    Return,
    Halt,
    Pause,
    Wait(Expression),
    WaitUntil {
        until: Until,
        max_time: Option<Expression>,
    },
    Move(Box<Move>),
    Reference {
        kinematic: Option<Name>,
        axes: Vec<Expression>,
    },
    Slope {
        kinematic: Option<Name>,
        is_program_slope: bool,
    },
    Tool {
        kinematic: Option<Name>,
        tool: Name,
    },
    Sync {
        belt: Name,
        condition: Option<Expression>,
    },
    Synchron {
        kinematic: Option<Name>,
        belt: Name,
        is_end: bool,
    },
    Write(Vec<Expression>),
    Read(Vec<Expression>),
    File {
        operation: FileOperation,
        file: Name,
        line: Option<Expression>,
    },
    Start {
        program: Name,
        priority: Option<Expression>,
    },
    Stop(Name),
    Parallel(Vec<Vec<Statement>>),
    Exclusive {
        semaphores: Vec<Name>,
        body: Vec<Statement>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileOperation {
    ReadBegin,
    WriteBegin,
    WriteEnd,
    Close,
}

#[derive(Debug)]
pub struct Until {
    pub condition: Expression,
    /// Runs if the wait or the movement ends without the condition.
    pub error: Option<Box<Statement>>,
}

#[derive(Debug)]
pub struct Move {
    pub is_relative: bool,
    pub kinematic: Option<Name>,
    pub interpolation: Option<Interpolation>,
    pub with: Vec<(Name, Expression)>,
    pub until: Option<Until>,
    pub passed: Vec<Expression>,
    pub exact: Vec<Expression>,
}

/// A name with what follows it. A kinematic before the name cannot be told from a variable until names are known.
#[derive(Debug)]
pub struct Path {
    pub name: Name,
    pub steps: Vec<Step>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Step {
    Member(Name),
    Index(Expression),
}

#[derive(Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExpressionKind {
    Integer(i64),
    Real(f32),
    Text(String),
    Path(Path),
    Call(Name, Vec<Expression>),
    /// An expression in brackets, the coordinates of a point, or the two points of a circle.
    Bracketed(Space, Vec<Expression>),
    Negate(Box<Expression>),
    Not(Box<Expression>),
    /// Operators of one rank, from left to right. It is flat, so a long sum needs no deep recursion.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
    Compare(Box<Expression>, Relation, Box<Expression>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Expression {
    /// The expression without the brackets round it.
    pub fn bare(&self) -> &Self {
        match &self.kind {
            ExpressionKind::Bracketed(Space::World, items) if items.len() == 1 => items[0].bare(),
            _ => self,
        }
    }

    pub fn as_name(&self) -> Option<&Name> {
        match &self.bare().kind {
            ExpressionKind::Path(path) if path.steps.is_empty() => Some(&path.name),
            _ => None,
        }
    }
}
