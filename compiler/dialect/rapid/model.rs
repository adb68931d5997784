//! A checked program: every name is resolved, every expression typed, and every constant computed.

use cranelift_entity::{PrimaryMap, entity_impl};
use taktc_runtime::image::SignalDeclaration;
use taktc_runtime::native::TextEncoding;

use super::project::Event;
pub use super::syntax::ast::{Binding, Mode, Operator, RoutineKind, Storage};
use super::types::{TypeId, Types};
use crate::source::{FileId, Span};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct DataId(u32);
entity_impl!(DataId, "data");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct RoutineId(u32);
entity_impl!(RoutineId, "routine");

/// A parameter, a routine's variable or a loop variable. The parameters come first, in their order.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LocalId(u32);
entity_impl!(LocalId, "local");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LabelId(u32);
entity_impl!(LabelId, "label");

pub struct Model {
    pub types: Types,
    pub data: PrimaryMap<DataId, Data>,
    pub routines: PrimaryMap<RoutineId, Routine>,
    /// The bytes of every constant and initial value.
    pub constants: Vec<u8>,
    pub encoding: TextEncoding,
    pub signals: Vec<SignalDeclaration>,
    /// Each is checked by itself, and has its own copy of the data and the routines that it reaches.
    pub tasks: Vec<Task>,
}

#[derive(Default)]
pub struct Task {
    pub modules: Vec<Module>,
    pub entry: Option<RoutineId>,
    pub event_routines: Vec<(Event, RoutineId)>,
    /// Those that a CONNECT names.
    pub traps: Vec<RoutineId>,
    /// What late binding can name. Empty if the task has none.
    pub procedures: Vec<RoutineId>,
    /// Whether an error handler may have to run while the routines that it called stay in place (7.3, 7.4).
    pub handles_from_afar: bool,
    /// Whether it orders interrupts on persistents.
    pub watches_persistents: bool,
}

pub struct Module {
    pub name: String,
    pub file: FileId,
    pub is_loadable: bool,
    pub is_nostepin: bool,
    /// The first error of a loadable module.
    pub fault: Option<String>,
}

/// Where something is declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Owner {
    pub task: u32,
    /// `None` for the library.
    pub module: Option<u32>,
}

pub struct Data {
    /// For a signal, where it is first used.
    pub name: Span,
    pub owner: Owner,
    /// Whether users can reach it by its name while the program runs.
    pub is_visible: bool,
    pub ty: TypeId,
    pub storage: Storage,
    /// An offset in [`Model::constants`].
    pub initial: Option<u32>,
    /// The data of an earlier task that this is another name for.
    pub same_as: Option<DataId>,
}

/// What the compiler does itself for a routine of the library.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    Present,
    Dim,
    IsPers,
    IsVar,
    ArgName,
    Suspend,
}

pub struct Routine {
    pub name: Span,
    pub owner: Owner,
    pub is_local: bool,
    pub kind: RoutineKind,
    pub result: Option<TypeId>,
    /// A function of the library that is read like data.
    pub is_computed_data: bool,
    pub parameters: Vec<Parameter>,
    pub binding: Option<Binding>,
    pub intrinsic: Option<Intrinsic>,
    pub body: Option<Body>,
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: super::syntax::ast::Name,
    pub ty: TypeId,
    pub mode: Mode,
    /// Whether its argument begins with a backslash.
    pub is_optional: bool,
    /// Whether it is optional, or one of several required alternatives.
    pub may_be_absent: bool,
    /// The index of the first of its alternatives.
    pub group: usize,
}

#[derive(Default)]
pub struct Body {
    pub locals: PrimaryMap<LocalId, Local>,
    pub labels: PrimaryMap<LabelId, ()>,
    pub statements: Vec<Statement>,
    pub backward: Option<Vec<Statement>>,
    pub error: Option<Vec<Statement>>,
    pub recovers: Vec<Expression>,
    pub undo: Option<Vec<Statement>>,
    pub end: Option<Span>,
    /// Whether its error handler can go back to a statement, and on to the next.
    pub retries: bool,
    pub tries_next: bool,
    pub callees: Vec<RoutineId>,
    /// Whether it changes an array that is not its own.
    pub writes_outer_array: bool,
    /// Its parameters that it passes whole to a parameter of another routine.
    pub passed_on: Vec<(LocalId, RoutineId, LocalId)>,
}

pub struct Local {
    pub name: Span,
    pub ty: TypeId,
    pub initial: Option<u32>,
    pub is_written: bool,
    /// Whether `ArgName` asks for it.
    pub is_named: bool,
}

pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

pub enum StatementKind {
    Assign(Box<(Expression, Expression)>),
    Call(Call),
    /// The name, and the call of each procedure that the arguments fit.
    LateCall(Box<Expression>, Box<[Call]>),
    /// A call that begins a wait, and one that is repeated, with its arguments, until it gives TRUE.
    Wait(Box<(Call, Expression)>),
    /// A function that hands the error to the user's handler, and tells whether that said RETRY or TRYNEXT.
    RaiseToUser(Box<Expression>),
    Goto(LabelId),
    Label(LabelId),
    Return(Option<Box<Expression>>),
    /// With the name of the data that holds the number.
    Raise(Box<Expression>, Option<Span>),
    RaiseAgain,
    Retry,
    TryNext,
    Connect(Box<Expression>, RoutineId),
    If(Box<[Branch]>, Box<[Statement]>),
    For(Box<For>),
    While(Box<Branch>),
    Test(Box<Test>),
    Gap(Gap),
}

/// What fails when it is reached.
#[derive(Clone, Copy)]
pub enum Gap {
    /// Also what has an error.
    Placeholder,
    /// A name that only the real controller knows.
    Unknown(Span, NameKind),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NameKind {
    Data,
    Type,
    Function,
    Procedure,
    Trap,
}

impl NameKind {
    pub fn in_words(self) -> &'static str {
        ["data", "data type", "function", "procedure", "trap routine"][self as usize]
    }
}

pub struct Branch {
    pub span: Span,
    pub condition: Expression,
    pub body: Vec<Statement>,
}

pub struct For {
    pub variable: LocalId,
    pub from: Expression,
    pub to: Expression,
    pub step: Option<Expression>,
    pub body: Vec<Statement>,
}

pub struct Test {
    pub value: Expression,
    pub cases: Vec<(Vec<Expression>, Vec<Statement>)>,
    pub default: Vec<Statement>,
}

pub struct Call {
    pub routine: RoutineId,
    /// Those that are given, in the order of the parameters.
    pub arguments: Box<[Argument]>,
}

pub struct Argument {
    pub parameter: u32,
    /// Whether it is given only if `value`, which is a parameter, is present.
    pub is_conditional: bool,
    /// The module data that it is the whole of, even if `value` has become a constant.
    pub origin: Option<DataId>,
    pub value: Expression,
}

pub struct Expression {
    pub ty: TypeId,
    pub kind: ExpressionKind,
}

pub enum ExpressionKind {
    /// A num, a dnum or a bool. A given switch is TRUE.
    Scalar(f64),
    /// An offset in [`Model::constants`].
    Constant(u32),
    Data(DataId),
    /// Whichever of these is in a module that is loaded.
    Loaded(Box<[DataId]>),
    Local(LocalId),
    /// With its offset.
    Component(Box<Expression>, u32),
    Element(Box<Expression>, Box<[Expression]>),
    Aggregate(Box<[Expression]>),
    Call(Box<Call>),
    Unary(Operator, Box<Expression>),
    Chain(Box<Expression>, Box<[Step]>),
    SignalValue(Box<Expression>),
    Present(LocalId),
    Gap(Gap),
}

pub struct Step {
    pub operator: Operator,
    pub operand: Expression,
    pub result: TypeId,
}

impl Expression {
    pub const INVALID: Self = Self { ty: TypeId::INVALID, kind: ExpressionKind::Gap(Gap::Placeholder) };

    pub fn scalar(ty: TypeId, value: f64) -> Self {
        Self { ty, kind: ExpressionKind::Scalar(value) }
    }

    /// The data that this is a part of.
    pub fn root(&self) -> &Self {
        match &self.kind {
            ExpressionKind::Component(whole, _) | ExpressionKind::Element(whole, _) => whole.root(),
            _ => self,
        }
    }

    pub fn is_constant(&self) -> bool {
        matches!(self.kind, ExpressionKind::Scalar(_) | ExpressionKind::Constant(_))
    }

    /// Visits its direct parts, in the order in which they are evaluated.
    pub fn for_each_part<'e>(&'e self, mut visit: impl FnMut(&'e Self)) {
        match &self.kind {
            ExpressionKind::Component(part, _) | ExpressionKind::Unary(_, part) | ExpressionKind::SignalValue(part) => {
                visit(part)
            }
            ExpressionKind::Element(whole, indexes) => std::iter::once(&**whole).chain(indexes).for_each(visit),
            ExpressionKind::Aggregate(members) => members.iter().for_each(visit),
            ExpressionKind::Call(call) => call.arguments.iter().for_each(|argument| visit(&argument.value)),
            ExpressionKind::Chain(first, steps) => {
                std::iter::once(&**first).chain(steps.iter().map(|step| &step.operand)).for_each(visit);
            }
            _ => {}
        }
    }
}

/// One term of a component of a product: whether it is subtracted, and which components of the operands it multiplies.
pub type Term = (bool, usize, usize);

/// The products of two pos and of two orient (3.11), component by component.
pub fn product_terms(ty: TypeId) -> &'static [&'static [Term]] {
    const VECTOR: &[&[Term]] =
        &[&[(false, 1, 2), (true, 2, 1)], &[(false, 2, 0), (true, 0, 2)], &[(false, 0, 1), (true, 1, 0)]];
    const QUATERNION: &[&[Term]] = &[
        &[(false, 0, 0), (true, 1, 1), (true, 2, 2), (true, 3, 3)],
        &[(false, 0, 1), (false, 1, 0), (false, 2, 3), (true, 3, 2)],
        &[(false, 0, 2), (true, 1, 3), (false, 2, 0), (false, 3, 1)],
        &[(false, 0, 3), (false, 1, 2), (true, 2, 1), (false, 3, 0)],
    ];
    if ty == TypeId::POS { VECTOR } else { QUATERNION }
}

/// The largest whole number that a num or a dnum represents as an integer (2.13).
pub fn largest_integer(ty: TypeId) -> i64 {
    if ty == TypeId::DNUM { 1 << 52 } else { 1 << 23 }
}
