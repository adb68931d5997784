//! From the checked programs of up to four tasks to one IR program.
//!
//! Variables, common variables and the common buffer are plain memory. All else of the controller is reached through
//! the natives in `taktc_runtime::dialect::sympas`.

mod axes;
mod command;
mod data;
mod expression;
mod statement;
mod wait;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;
use taktc_runtime::dialect::Dialect;
use taktc_runtime::dialect::sympas::{Loaded, STATEMENT_TIME, Setup, handler_key};
use taktc_runtime::native::TextEncoding;

use self::data::Data;
use super::tree::{self, LabelId, RoutineId, Type, VariableId};
use crate::ir::{self, Block, Builder, FunctionId, GlobalId, Handler, Value};

pub fn lower(programs: &[tree::Program], setup: &Setup) -> ir::Program {
    let mut output = ir::Program::new(Dialect::Sympas, STATEMENT_TIME);
    output.image.encoding = TextEncoding::Utf8;
    let mut data = Data::new(&mut output, setup);
    let pace = Pace {
        watchful: programs.iter().any(|program| program.uses.task_commands || !program.handlers.is_empty()),
        stepping: programs.iter().any(|program| program.uses.stepping),
    };
    let mut loaded = Loaded { axes: setup.axis_names(), first: programs[0].task, ..Loaded::default() };
    let mut handlers = Vec::new();
    let axis_command = axes::define_command(&mut output);
    for program in programs {
        let mut task = Task::declare(&mut output, &data, program);
        for (id, routine) in &program.routines {
            let builder = Builder::new(&mut output, task.functions[id]);
            let (locals, labels) = Default::default();
            let (data, task) = (&mut data, &mut task);
            Lowering {
                builder,
                data,
                task,
                pace,
                axis_command,
                locals,
                labels,
                operands: None,
                loop_limits: Vec::new(),
            }
            .routine(routine);
        }
        let entry = task_entry(&mut output, task.functions[program.entry]);
        loaded.entries[program.task] = Some(output.add_entry(entry));
        handlers
            .extend(program.handlers.iter().map(|&(event, id)| (handler_key(program.task, event), task.functions[id])));
    }
    if !handlers.is_empty() {
        let hook = event_hook(&mut output, &handlers);
        output.set_interrupt_hook(hook);
    }
    output.image.tasks.extend(loaded.plan(loaded.first));
    output.image.set_dialect_data(&loaded);
    output
}

/// Runs a main program, and tidies up after it however it ends.
fn task_entry(output: &mut ir::Program, main: FunctionId) -> FunctionId {
    let entry = output.declare("task", &[], None);
    let mut builder = Builder::new(output, entry);
    let failed = builder.handler_block();
    builder.set_handler(Some(Handler { block: failed, resume_point: 0 }));
    builder.call(main, &[]);
    builder.native("leave_task", &[]);
    builder.return_(None);
    builder.switch_to(failed);
    builder.native("leave_task", &[]);
    builder.propagate();
    entry
}

/// Calls the handler of each event that is due, one after the other (6.4.7).
fn event_hook(output: &mut ir::Program, handlers: &[(i32, FunctionId)]) -> FunctionId {
    let hook = output.declare("events", &[], None);
    let mut builder = Builder::new(output, hook);
    let (next, done) = (builder.block(), builder.block());
    builder.fall_into(next);
    let key = builder.native_value("enter_handler", &[]);
    let cases: Vec<_> = handlers.iter().map(|&(key, _)| (key, builder.block())).collect();
    builder.switch(key, cases.iter().copied(), done);
    for (&(_, block), &(_, handler)) in cases.iter().zip(handlers) {
        builder.switch_to(block);
        builder.call(handler, &[]);
        builder.native("leave_handler", &[]);
        builder.jump(next);
    }
    builder.switch_to(done);
    builder.return_(None);
    hook
}

/// How closely the controller must follow the statements. Most programs need it only in loops.
#[derive(Clone, Copy)]
struct Pace {
    /// An event or another task may break in before any statement.
    watchful: bool,
    /// Some task uses STEPCNCT.
    stepping: bool,
}

/// The program of one task, with what was made for it.
struct Task<'t> {
    program: &'t tree::Program,
    functions: PrimaryMap<RoutineId, FunctionId>,
    globals: SecondaryMap<VariableId, Option<GlobalId>>,
    /// The common buffer, once it is used.
    buffer: Option<GlobalId>,
}

impl<'t> Task<'t> {
    fn declare(output: &mut ir::Program, data: &Data, program: &'t tree::Program) -> Self {
        let ty = |id: VariableId| machine_type(program.variables[id].ty);
        let declare = |routine: &tree::Routine| {
            let parameters: Vec<_> = routine.parameters.iter().copied().map(ty).collect();
            output.declare_routine(&routine.name, &parameters, routine.result.map(ty))
        };
        let functions = program.routines.values().map(declare).collect();
        Self { program, functions, globals: data.add_variables(output, program), buffer: None }
    }
}

fn machine_type(ty: Type) -> ir::Type {
    match ty {
        Type::Boolean => ir::Type::Bool,
        Type::Integer | Type::Timer => ir::Type::I32,
        Type::Single => ir::Type::F32,
        Type::Double => ir::Type::F64,
    }
}

/// Lowers one routine.
struct Lowering<'a, 't> {
    builder: Builder<'a>,
    data: &'a mut Data<'t>,
    task: &'a mut Task<'t>,
    pace: Pace,
    axis_command: FunctionId,
    locals: FxHashMap<VariableId, Value>,
    labels: FxHashMap<LabelId, Block>,
    /// The slot in which axis commands get their operands, and how many it holds.
    operands: Option<(Value, usize)>,
    /// The slots that hold the last values of `for` loops.
    loop_limits: Vec<Value>,
}

impl Lowering<'_, '_> {
    fn routine(mut self, routine: &tree::Routine) {
        self.builder.locate(routine.span);
        if routine.may_recurse {
            self.builder.poll();
            let is_exhausted = self.builder.stack_exhausted();
            let has_room = self.builder.not(is_exhausted);
            self.builder.check(has_room, "overflow_stack", &[]);
        }
        for (&id, value) in routine.parameters.iter().zip(self.builder.parameters()) {
            self.add_local(id, value);
        }
        for &id in routine.locals.iter().chain(&routine.result) {
            let zero = self.builder.number(self.variable_type(id), 0.0);
            self.add_local(id, zero);
        }
        let (prologue, body) = (self.builder.current_block(), self.builder.block());
        self.builder.switch_to(body);
        self.statements(&routine.body);
        if self.pace.watchful {
            self.builder.poll();
        }
        let result = routine.result.map(|id| self.read_variable(id));
        self.builder.return_(result);

        self.builder.switch_to(prologue);
        // A `goto` may enter a loop from the side (5.3.5.3), and must not find garbage there.
        for &limit in self.loop_limits.iter().filter(|_| !self.labels.is_empty()) {
            let zero = self.builder.i32(0);
            self.builder.store(limit, 0, zero);
        }
        self.builder.jump(body);
    }

    fn add_local(&mut self, id: VariableId, value: Value) {
        let (variable, slot) = (&self.task.program.variables[id], self.builder.spill(value));
        self.builder.name_slot(slot, &variable.name, self.data.data_type(variable.ty), false);
        self.locals.insert(id, slot);
    }

    fn variable_type(&self, id: VariableId) -> ir::Type {
        machine_type(self.task.program.variables[id].ty)
    }
}
