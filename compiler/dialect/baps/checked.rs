//! A project after checking: every name is resolved and every conversion is explicit.

use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};
use taktc_runtime::dialect::baps::TEXT_CAPACITY;
pub use taktc_runtime::dialect::baps::{BeltId, ChannelId, Device, KinematicId, Order, ProgramId, Setting, Space};
use taktc_runtime::encoding::CodePage;

pub use super::ast::{Direction, Operator, Relation};
pub use super::words::Function;
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct VariableId(u32);
entity_impl!(VariableId, "variable");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct RoutineId(u32);
entity_impl!(RoutineId, "routine");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LabelId(u32);
entity_impl!(LabelId, "label");

#[derive(Default)]
pub struct Project {
    /// By [`ProgramId`]. The first is the one that runs.
    pub programs: Vec<Program>,
    pub routines: PrimaryMap<RoutineId, Routine>,
    pub variables: PrimaryMap<VariableId, Variable>,
    /// For each label, how many semaphores its main program, subroutine or branch has taken there.
    pub labels: PrimaryMap<LabelId, u32>,
    /// By [`KinematicId`].
    pub kinematics: Vec<Kinematic>,
    /// By [`ChannelId`].
    pub channels: Vec<Channel>,
    /// By [`BeltId`].
    pub belts: Vec<Belt>,
    pub files: Vec<String>,
    pub semaphores: Vec<String>,
    /// Whether any movement passes a point. If none does, no movement sequence can be interrupted.
    pub passes_points: bool,
    pub has_priorities: bool,
    /// Whether a text has characters beyond Latin-1.
    pub has_wide_text: bool,
    /// From `--encoding`. It also holds for the files that are read in a run.
    pub code_page: Option<CodePage>,
}

pub struct Program {
    /// Its index among the loaded units.
    pub unit: usize,
    pub name: String,
    pub main: RoutineId,
    /// If not, others only use its PUBLIC data, and its statements are left out.
    pub can_run: bool,
    pub is_started: bool,
    /// Whether a program asks for its CONDITION, and so deals with its errors.
    pub is_watched: bool,
    /// A permanent process that loops for ever.
    pub is_endless: bool,
    /// Whether a subroutine has a HALT.
    pub halts_in_subroutine: bool,
    pub is_rho4: bool,
}

pub struct Routine {
    pub name: String,
    pub program: ProgramId,
    pub parameters: Vec<(VariableId, Passing)>,
    pub locals: Vec<VariableId>,
    pub body: Vec<Statement>,
    pub span: Span,
    pub end: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    Value,
    Address,
}

pub struct Variable {
    pub name: String,
    pub ty: Type,
    /// `None` for a subroutine's own. A program's variables keep their values from one call to the next.
    pub program: Option<ProgramId>,
    pub is_def: bool,
    /// From the point file: the position of each point among the elements, and its coordinates.
    pub taught: Vec<(u64, Vec<f32>)>,
    pub span: Span,
}

#[derive(Default)]
pub struct Kinematic {
    pub number: u32,
    pub name: Option<String>,
    /// By [`Space`]. Those that the program does not name have the default names.
    pub coordinates: [Vec<String>; 2],
}

pub struct Channel {
    pub name: String,
    pub number: u32,
    pub direction: Direction,
    pub ty: Type,
    /// Whether the control has a channel of that type and number.
    pub exists: bool,
    /// The special function that switches it on the path, and the number that this knows it by.
    pub path_output: Option<(u32, u32)>,
}

pub struct Belt {
    pub number: u32,
    pub names: Vec<String>,
    pub exists: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PointType {
    pub kinematic: KinematicId,
    pub space: Space,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Binary,
    Integer,
    Real,
    Char,
    Text,
    Point(PointType),
    Array {
        low: i32,
        high: i32,
        element: Rc<Type>,
    },
    /// Of what has an error, or comes from a program that is not there. It fits everything.
    Unknown,
}

impl Type {
    pub fn innermost(&self) -> &Self {
        if let Self::Array { element, .. } = self { element.innermost() } else { self }
    }
}

impl Project {
    pub fn coordinates(&self, point: PointType) -> &[String] {
        &self.kinematics[point.kinematic.index()].coordinates[point.space as usize]
    }

    pub fn bytes_of(&self, ty: &Type) -> u64 {
        match ty {
            Type::Binary | Type::Char | Type::Unknown => 1,
            Type::Integer | Type::Real => 4,
            Type::Text => 4 + TEXT_CAPACITY as u64,
            Type::Point(point) => 4 * self.coordinates(*point).len() as u64,
            Type::Array { low, high, element } => {
                (u64::from(high.abs_diff(*low)) + 1).saturating_mul(self.bytes_of(element))
            }
        }
    }
}

pub struct Place {
    pub variable: VariableId,
    pub indexes: Vec<Expression>,
    pub part: Option<Part>,
    pub ty: Type,
}

pub enum Part {
    Coordinate(u32),
    Character(Box<Expression>),
}

pub struct Expression {
    pub kind: ExpressionKind,
    pub ty: Type,
}

pub enum ExpressionKind {
    /// A constant of any simple type. An `f64` holds each INTEGER and each REAL exactly.
    Number(f64),
    Text(String),
    Point(Vec<Expression>),
    Load(Place),
    /// Of a point that is no variable.
    Coordinate(Box<Expression>, u32),
    Input(ChannelId),
    Convert(Box<Expression>),
    Negate(Box<Expression>),
    Not(Box<Expression>),
    /// Each operand has the type of the whole, except the REAL that scales a point.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
    Compare(Box<Expression>, Relation, Box<Expression>),
    Function(Function, Box<Expression>),
    Query(Service, Vec<Expression>),
    Invalid,
}

impl Expression {
    pub const INVALID: Self = Self { kind: ExpressionKind::Invalid, ty: Type::Unknown };

    pub fn integer(number: impl Into<f64>) -> Self {
        Self { kind: ExpressionKind::Number(number.into()), ty: Type::Integer }
    }

    pub fn binary(truth: bool) -> Self {
        Self { kind: ExpressionKind::Number(truth.into()), ty: Type::Binary }
    }

    pub fn text(text: impl Into<String>) -> Self {
        Self { kind: ExpressionKind::Text(text.into()), ty: Type::Text }
    }

    pub fn query(service: Service, arguments: impl Into<Vec<Self>>, ty: Type) -> Self {
        Self { kind: ExpressionKind::Query(service, arguments.into()), ty }
    }

    pub fn constant(&self) -> Option<f64> {
        if let ExpressionKind::Number(number) = self.kind { Some(number) } else { None }
    }
}

/// What the control does for a statement or an expression. Its arguments are those of its native.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Service {
    SetSetting,
    Setting,
    ProgramSlope,
    BlockSlope,
    Reference,
    SetLimit,
    LimitsOff,
    Limit,
    SelectTool,
    Position,
    MeasuredPosition,
    Transform,
    Belt,
    ZeroBelt,
    FollowBelt,
    LeaveBelt,
    SwitchOnPath,
    Clock,
    Date,
    MainArea,
    Pause,
    ReadBegin,
    WriteBegin,
    WriteEnd,
    Close,
    EndOfFile,
    DeviceCondition,
    Start,
    Stop,
    ProcessCondition,
}

pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

pub enum StatementKind {
    Label(LabelId),
    /// It takes no time of its own.
    Compound(Vec<Statement>),
    Assign(Place, Expression),
    Output(ChannelId, Expression),
    Command(Service, Vec<Expression>),
    Call(RoutineId, Vec<Argument>),
    If {
        arms: Vec<(Expression, Span, Statement)>,
        otherwise: Option<Box<Statement>>,
    },
    Repeat {
        count: Option<Expression>,
        body: Vec<Statement>,
    },
    Jump(LabelId),
    Return,
    Halt,
    Wait(Expression),
    WaitUntil {
        until: Until,
        max_time: Option<Expression>,
    },
    Move(Box<Move>),
    Write(Transfer<Expression>),
    Read(Transfer<Place>),
    Parallel(Vec<Vec<Statement>>),
    Exclusive {
        semaphores: Vec<u32>,
        body: Vec<Statement>,
    },
}

pub enum Argument {
    Value(Expression),
    Address(Place),
}

pub struct Until {
    pub condition: Expression,
    pub error: Option<Box<Statement>>,
}

pub struct Move {
    pub kinematic: KinematicId,
    pub with: Vec<(Setting, Expression)>,
    pub until: Option<Until>,
    pub blocks: Vec<Block>,
}

/// The way to one point.
pub struct Block {
    pub order: Order,
    pub intermediate: Option<Expression>,
    pub destination: Expression,
}

pub struct Transfer<T> {
    pub device: Device,
    pub items: Vec<T>,
    /// If not, CONDITION tells of an error.
    pub stops_on_error: bool,
}
