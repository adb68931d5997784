//! A checked program: every name is resolved, and every conversion is written out.

use cranelift_entity::{PrimaryMap, entity_impl};
use taktc_runtime::dialect::sympas::vocabulary::{Bits, Command, Event, Parameter, Qualifier, TaskCommand};

use super::library::Function;
pub use super::syntax::{Operator, Relation, Type};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct VariableId(u32);
entity_impl!(VariableId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct RoutineId(u32);
entity_impl!(RoutineId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LabelId(u32);
entity_impl!(LabelId);

pub struct Program {
    pub task: usize,
    pub variables: PrimaryMap<VariableId, Variable>,
    pub routines: PrimaryMap<RoutineId, Routine>,
    pub main: RoutineId,
    /// Where the task starts: `main`, unless `--entry` names a procedure.
    pub entry: RoutineId,
    pub handlers: Vec<(Event, RoutineId)>,
    pub uses: Uses,
}

/// What a program does that bears on how the programs of the other tasks are compiled.
#[derive(Default)]
pub struct Uses {
    pub task_commands: bool,
    pub stepping: bool,
}

pub struct Variable {
    pub name: String,
    pub ty: Type,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Global,
    Local,
    /// It holds the axis number, `an`, which starts as `number`. Most are never `reassigned`.
    Axis {
        number: i32,
        reassigned: bool,
    },
}

pub struct Routine {
    pub name: String,
    pub span: Span,
    pub parameters: Vec<VariableId>,
    pub result: Option<VariableId>,
    pub locals: Vec<VariableId>,
    /// Every ring of calls has a routine that is declared `forward` or calls itself.
    pub may_recurse: bool,
    pub body: Vec<Statement>,
}

pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

pub enum StatementKind {
    Label(LabelId),
    Goto(LabelId),
    Assign(Place, Expression),
    Call(RoutineId, Vec<Expression>),
    If { branches: Vec<(Condition, Vec<Statement>)>, otherwise: Vec<Statement> },
    While(Condition, Vec<Statement>),
    Repeat(Vec<Statement>, Condition),
    For(Box<For>),
    Command(StandardCall),
}

/// A call of one of the procedures of 6.6.
pub enum StandardCall {
    Axes(Command, Vec<(Subject, Expression)>),
    Task(TaskCommand, Expression),
    Enable(Event, bool),
    Write { items: Vec<Item>, ends_line: bool },
    WriteBuffer { offset: Expression, value: Box<Expression> },
    Pause(Expression),
    ActivateOffsets(Expression),
    Stop,
    Abort,
    ResetSystem,
}

pub struct Condition {
    pub test: Expression,
    pub span: Span,
}

pub struct For {
    pub counter: Place,
    pub first: Expression,
    pub last: Expression,
    pub downwards: bool,
    pub body: Vec<Statement>,
}

/// What an argument of an axis command names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Axis(VariableId),
    Parameter(Parameter),
}

pub enum Item {
    Text(String),
    Value(Expression),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bank {
    Integers,
    Doubles,
}

impl Bank {
    pub fn name(self) -> &'static str {
        if self == Self::Integers { "CI" } else { "CD" }
    }

    pub fn element(self) -> Type {
        if self == Self::Integers { Type::Integer } else { Type::Double }
    }
}

pub enum Place {
    Variable(VariableId),
    Common(Bank, Box<Expression>),
    Parameter(Parameter),
    Qualifier(VariableId, Qualifier),
    Bit(VariableId, Bits, Box<Expression>),
}

pub struct Expression {
    pub kind: ExpressionKind,
    pub ty: Type,
}

pub enum ExpressionKind {
    /// Any value of any type is exact as a double; TRUE is 1.
    Constant(f64),
    Read(Place),
    Clock,
    Call(RoutineId, Vec<Expression>),
    Function(Function, Vec<Expression>),
    ReadBuffer(Box<Expression>),
    Convert(Box<Expression>),
    Negate(Box<Expression>),
    Not(Box<Expression>),
    /// At each step, the value so far is converted to the type of the next operand.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
}

impl Expression {
    pub fn constant(value: f64, ty: Type) -> Self {
        Self { kind: ExpressionKind::Constant(value), ty }
    }

    pub fn as_constant(&self) -> Option<f64> {
        if let ExpressionKind::Constant(value) = self.kind { Some(value) } else { None }
    }

    /// Whether this, or any expression inside it, passes `test`.
    pub fn contains(&self, test: &impl Fn(&Self) -> bool) -> bool {
        use ExpressionKind::*;
        test(self)
            || match &self.kind {
                Read(Place::Common(_, inner) | Place::Bit(_, _, inner))
                | ReadBuffer(inner)
                | Convert(inner)
                | Negate(inner)
                | Not(inner) => inner.contains(test),
                Call(_, arguments) | Function(_, arguments) => arguments.iter().any(|inner| inner.contains(test)),
                Chain(first, rest) => first.contains(test) || rest.iter().any(|(_, inner)| inner.contains(test)),
                Constant(_) | Read(_) | Clock => false,
            }
    }
}
