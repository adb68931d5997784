//! From the checked project to the IR.
//!
//! A main program's variables are globals, and a subroutine's are slots. Each main program, subroutine and branch of
//! PARALLEL is one function.

mod data;
mod expression;
mod movement;
mod place;
mod process;
mod service;
mod statement;

use std::time::Duration;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use taktc_runtime::dialect::Dialect;
use taktc_runtime::encoding::CodePage;
use taktc_runtime::native::TextEncoding;

use self::data::Data;
use super::checked::{LabelId, Passing, Program, Project, Routine, RoutineId, Statement, Type, VariableId};
use crate::ir::{self, Block, Builder, FunctionId, Handler, Value};

/// The manual gives no figure. This is short enough not to show in a cycle time.
const STATEMENT_TIME: Duration = Duration::from_micros(10);

/// What all functions of a project share.
struct Tables<'a> {
    project: &'a Project,
    data: Data,
    functions: SecondaryMap<RoutineId, Option<FunctionId>>,
    /// For a native that may ask to be called again, the function that does so until it is done.
    waiting: FxHashMap<&'static str, FunctionId>,
}

/// Builds one function.
struct Lowerer<'a, 't, 'p> {
    b: Builder<'p>,
    tables: &'t mut Tables<'a>,
    project: &'a Project,
    routine: &'a Routine,
    /// The addresses of a subroutine's own variables.
    locals: FxHashMap<VariableId, Value>,
    /// With whether it has been set yet.
    labels: FxHashMap<LabelId, (Block, bool)>,
    /// Where RETURN goes; and HALT too, unless this is a subroutine.
    exit: Block,
    is_subroutine: bool,
    /// How many semaphores this function holds at this statement.
    semaphores: u32,
    /// Slots for the texts and points of one statement.
    scratch: Vec<Value>,
    scratch_taken: usize,
}

pub fn project(project: &Project) -> ir::Program {
    let mut program = ir::Program::new(Dialect::Baps, STATEMENT_TIME);
    program.shortcuts = ir::Shortcuts { bodies: &[("same_text", ir::shortcuts::same_text)], readers: &["same_text"] };
    program.image.name = project.programs[0].name.clone();
    let is_western = |page| matches!(page, CodePage::Dos437 | CodePage::Dos850) || page == CodePage::WESTERN;
    let is_wide = project.has_wide_text || !project.code_page.is_none_or(is_western);
    program.image.encoding = if is_wide { TextEncoding::Utf8 } else { TextEncoding::Latin1 };
    let data = Data::new(project, &mut program);
    let mut tables = Tables { project, data, functions: SecondaryMap::new(), waiting: FxHashMap::default() };
    let routines = || project.routines.iter().filter(|(_, routine)| project.programs[routine.program.index()].can_run);
    for (id, routine) in routines() {
        let parameter = |&(variable, passing): &(VariableId, Passing)| {
            scalar(&project.variables[variable].ty).filter(|_| passing == Passing::Value).unwrap_or(ir::Type::Ptr)
        };
        let parameters: Vec<_> = routine.parameters.iter().map(parameter).collect();
        tables.functions[id] = Some(program.declare_routine(&routine.name, &parameters, None));
    }
    for (id, routine) in routines() {
        let function = tables.function(id);
        let is_main = project.programs[routine.program.index()].main == id;
        let mut lowerer = Lowerer::new(Builder::new(&mut program, function), &mut tables, routine, !is_main);
        if is_main { lowerer.main_program() } else { lowerer.subroutine() }
    }
    tables.describe_machine(&mut program);
    program
}

/// The type of the value that holds data of a simple type.
fn scalar(ty: &Type) -> Option<ir::Type> {
    match ty {
        Type::Binary => Some(ir::Type::Bool),
        Type::Char => Some(ir::Type::Byte),
        Type::Integer => Some(ir::Type::I32),
        Type::Real => Some(ir::Type::F32),
        _ => None,
    }
}

impl Tables<'_> {
    fn function(&self, routine: RoutineId) -> FunctionId {
        self.functions[routine].expect("a program that is called can run")
    }
}

impl<'a, 't, 'p> Lowerer<'a, 't, 'p> {
    fn new(mut b: Builder<'p>, tables: &'t mut Tables<'a>, routine: &'a Routine, is_subroutine: bool) -> Self {
        let (project, exit) = (tables.project, b.block());
        let (locals, labels, scratch) = Default::default();
        Self {
            b,
            tables,
            project,
            routine,
            locals,
            labels,
            exit,
            is_subroutine,
            semaphores: 0,
            scratch,
            scratch_taken: 0,
        }
    }

    fn program(&self) -> &'a Program {
        &self.project.programs[self.routine.program.index()]
    }

    fn enter(&mut self) {
        self.b.locate(self.routine.span);
        self.b.poll();
        let is_exhausted = self.b.stack_exhausted();
        let has_room = self.b.not(is_exhausted);
        self.b.check(has_room, "nested_too_deep", &[]);
    }

    /// Its parameters are copied in and out. An address that a global held could outlive the process that passed it.
    fn main_program(&mut self) {
        self.enter();
        let parameters: Vec<_> = self.routine.parameters.iter().zip(self.b.parameters()).collect();
        for &(&(variable, _), given) in &parameters {
            let address = self.address_of(variable);
            self.receive(variable, address, given);
        }
        self.until_halt(&self.routine.body);
        for (&(variable, passing), given) in parameters {
            if passing == Passing::Address {
                let address = self.address_of(variable);
                self.copy(given, address, &self.project.variables[variable].ty);
            }
        }
        self.b.return_(None);
    }

    fn subroutine(&mut self) {
        self.enter();
        for (&(variable, passing), given) in self.routine.parameters.iter().zip(self.b.parameters()) {
            if passing == Passing::Address {
                self.add_reference(variable, given);
            } else {
                let slot = self.add_local(variable);
                self.receive(variable, slot, given);
            }
        }
        for &variable in &self.routine.locals {
            let slot = self.add_local(variable);
            self.initialise(variable, slot);
        }
        self.statements(&self.routine.body);
        self.b.fall_into(self.exit);
        self.b.return_(None);
    }

    /// The statements of a main program or a branch. A HALT in a subroutine arrives here as a failure.
    fn until_halt(&mut self, body: &'a [Statement]) {
        if !self.program().halts_in_subroutine {
            self.statements(body);
            return self.b.fall_into(self.exit);
        }
        let (held, handler) = (self.b.native_value("held_semaphores", &[]), self.b.handler_block());
        self.b.set_handler(Some(Handler { block: handler, resume_point: 0 }));
        self.statements(body);
        self.b.set_handler(None);
        self.b.jump(self.exit);
        self.b.switch_to(handler);
        let has_halted = self.b.native_value("take_halt", &[held]);
        self.b.jump_if(has_halted, self.exit);
        self.b.note_frame(self.b.block_parameter(handler, 0));
        self.b.propagate();
        self.b.switch_to(self.exit);
    }
}
