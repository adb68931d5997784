//! A checked application: every name is resolved and every expression has its type.

use std::rc::Rc;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use taktc_runtime::dialect::val3::catalogue::Trigger;
use taktc_runtime::dialect::val3::disk::Data;
use taktc_runtime::dialect::val3::types::{Shape, Type};

use super::instructions::Instruction;
use super::project::{Passing, ProjectId};
use super::syntax::ast::{self, Operator, Schedule};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct VariableId(u32);
entity_impl!(VariableId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ProgramId(u32);
entity_impl!(ProgramId);

#[derive(Default)]
pub struct Checked {
    pub variables: PrimaryMap<VariableId, Variable>,
    pub programs: PrimaryMap<ProgramId, Program>,
    /// By `RecordId`. A type comes after the types of its fields.
    pub records: Vec<Record>,
    pub modules: SecondaryMap<ProjectId, Module>,
}

impl Checked {
    /// For lowering, which happens only if every type is known.
    pub fn type_of(&self, variable: VariableId) -> Type {
        self.variables[variable].ty.expect("an unknown type is an error")
    }

    /// Those of a user type.
    pub fn fields(&self, ty: Type) -> &[VariableId] {
        if let Type::Record(record) = ty { &self.records[record.0 as usize].fields } else { &[] }
    }

    pub fn type_name(&self, ty: Type) -> String {
        match ty {
            Type::Record(record) => self.records[record.0 as usize].name.clone(),
            _ => ty.name().unwrap_or_default().into(),
        }
    }

    pub fn program_named(&self, project: ProjectId, name: &str) -> Option<ProgramId> {
        self.modules[project].programs.iter().copied().find(|&program| self.programs[program].name == name)
    }
}

/// What one project declares.
#[derive(Clone, Default)]
pub struct Module {
    pub globals: Vec<VariableId>,
    pub programs: Vec<ProgramId>,
    /// Its names for user types.
    pub types: Vec<(String, Type)>,
    /// The programs that the buttons of its user pages start.
    pub callbacks: Vec<(Trigger, ProgramId)>,
}

pub struct Record {
    pub name: String,
    pub fields: Vec<VariableId>,
}

/// Anything with a container: global data, a field of a user type, a local variable or a parameter.
pub struct Variable {
    pub name: String,
    /// `None` if the type is unknown, which has been reported.
    pub ty: Option<Type>,
    pub shape: Shape,
    pub role: Role,
    pub span: Option<Span>,
    /// The saved values of a global, or the defaults of a field.
    pub saved: Option<Data>,
    /// Whether the program sets it as an output, which tells the direction of a signal whose address does not.
    pub is_output: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Global(ProjectId),
    /// `world` or `flange`.
    System,
    Field,
    Local,
    Parameter(Passing),
}

pub struct Program {
    pub name: String,
    pub span: Span,
    pub project: ProjectId,
    pub public: bool,
    pub parameters: Vec<VariableId>,
    pub locals: Vec<VariableId>,
    pub body: Block,
    pub facts: Facts,
}

/// What the body of a program does that bears on the application as a whole.
#[derive(Default)]
pub struct Facts {
    pub calls: Vec<ProgramId>,
    pub instructions: Vec<&'static Instruction>,
    pub creates_tasks: bool,
    pub creates_synchronous_tasks: bool,
    /// Whether it may resume a task on another line than the one where that stopped.
    pub skips_lines: bool,
    pub references: Vec<Referral>,
}

impl Facts {
    pub fn uses(&self, name: &str) -> bool {
        self.instructions.iter().any(|instruction| instruction.name == name)
    }
}

/// A variable, or a part of one, that is passed by reference.
pub struct Referral {
    /// The variable, then each field on the way.
    pub path: Vec<VariableId>,
    /// Whether the last of them is passed as a container, and not just one of its elements.
    pub as_container: bool,
    pub to: Receiver,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Receiver {
    Parameter(VariableId),
    /// An instruction that changes the container's size.
    Resizing,
    /// A task or a binding, which uses the reference after the statement has ended.
    Keeping,
}

pub type Block = ast::Block<Action, Expr, Place>;
pub type Statement = ast::Statement<Action, Expr, Place>;

pub enum Action {
    /// The targets take the value from right to left.
    Assign {
        targets: Vec<Place>,
        value: Expr,
    },
    Evaluate(InstructionCall),
    Call(ProgramCall),
    CreateTask {
        name: Expr,
        schedule: Schedule<Expr, Place>,
        call: ProgramCall,
    },
}

pub struct Expr {
    pub ty: Type,
    pub kind: ExprKind,
}

pub enum ExprKind {
    Number(f64),
    Column(u32),
    /// The string whose offset in the table's texts is in this column.
    TextColumn(u32),
    /// The global whose index among its module's globals is in this column.
    Target(u32),
    Bool(bool),
    Text(String),
    /// A value of a configuration or blend field.
    Word(u32),
    Read(Place),
    /// A built-in structure: each field that is given, with its offset.
    Structure(Vec<(u32, Expr)>),
    /// A value of a user type, put together in a local variable of its own.
    Record {
        scratch: Place,
        fields: Vec<(Place, Expr)>,
    },
    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// The type of each operand tells which operation is meant.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    Instruction(Box<InstructionCall>),
}

/// An element, or a whole container if the steps end at one.
pub struct Place {
    pub variable: VariableId,
    /// The index of the alias through which it is reached.
    pub alias: Option<usize>,
    pub steps: Vec<Step>,
    pub ty: Type,
}

pub enum Step {
    /// No index at all means the first element.
    Index(Vec<Expr>),
    Key(Expr),
    Field(VariableId),
    /// A field of a built-in structure, by its offset.
    Member(u32),
}

impl Place {
    pub fn containers(&self) -> impl Iterator<Item = VariableId> {
        let field = |step: &Step| if let Step::Field(field) = step { Some(*field) } else { None };
        std::iter::once(self.variable).chain(self.steps.iter().filter_map(field))
    }

    pub fn last_container(&self) -> VariableId {
        self.containers().last().unwrap_or(self.variable)
    }

    pub fn is_member(&self) -> bool {
        matches!(self.steps.last(), Some(Step::Member(_)))
    }

    pub fn is_container(&self) -> bool {
        matches!(self.steps.last(), None | Some(Step::Field(_)))
    }
}

pub enum Argument {
    Value(Expr),
    Element(Place),
    /// A whole container, or a one-dimensional array from the element that the place leads to.
    Container(Place),
    /// A container, and an index or a key that need not exist in it.
    Entry(Place, Expr),
    /// An optional reference that was left out.
    Absent,
}

pub struct InstructionCall {
    pub instruction: &'static Instruction,
    pub alias: Option<usize>,
    pub arguments: Vec<Argument>,
}

pub struct ProgramCall {
    pub alias: Option<usize>,
    /// The program that is named, then those with the same interface that `libLoad` may have put in its place.
    pub programs: Rc<[ProgramId]>,
    pub arguments: Vec<Argument>,
}
