//! Turns a checked application into IR.
//!
//! A `bool`, a `num`, a link or a word is an IR value. A string or a structure is the address of its bytes, which
//! stay valid until the end of the line.

mod call;
mod data;
mod expression;
mod inline;
mod instruction;
mod place;
mod plan;
mod routine;
mod shortcuts;
mod statement;
mod table;
mod task;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use taktc_runtime::dialect::Dialect;
use taktc_runtime::dialect::val3::catalogue::{APPLICATION_PRIORITY, Callback, Form, LINE_TIME, ModuleId};
use taktc_runtime::dialect::val3::types::{MOST_ELEMENTS, Type};
use taktc_runtime::image::TaskPlan;
use taktc_runtime::native::TextEncoding;

use self::data::Data;
use self::plan::Plan;
use super::project::{Passing, Setup, Workspace};
use super::tree::{Checked, ProgramId, Role, VariableId};
use crate::ir::{self, EntryId, FunctionId, Program};

/// What the programs of one application share while they are lowered.
struct Application<'a> {
    workspace: &'a Workspace,
    checked: &'a Checked,
    plan: &'a Plan,
    data: Data,
    functions: SecondaryMap<ProgramId, Option<FunctionId>>,
    entries: SecondaryMap<ProgramId, Option<EntryId>>,
    dispatchers: FxHashMap<call::Dispatch, FunctionId>,
    /// What a wait calls to suspend, if that is more than the program's yield function.
    pause: Option<FunctionId>,
}

pub fn lower(workspace: &Workspace, mut checked: Checked, start: ProgramId, setup: Setup) -> Program {
    let project = checked.programs[start].project;
    let stop = checked.program_named(project, "stop").filter(|&stop| stop != start);
    let plan = Plan::new(workspace, &checked, &[start].into_iter().chain(stop).collect::<Vec<_>>());
    let mut program = Program::new(Dialect::Val3, LINE_TIME);
    program.shortcuts = shortcuts::SHORTCUTS;
    program.image.encoding = TextEncoding::Utf8;
    program.image.name.clone_from(&workspace.projects[project].name);
    let data = Data::lay_out(workspace, &mut checked, &plan, &mut program);

    let (functions, entries, dispatchers) = (SecondaryMap::new(), SecondaryMap::new(), FxHashMap::default());
    let mut application =
        Application { workspace, checked: &checked, plan: &plan, data, functions, entries, dispatchers, pause: None };
    application.describe_controller(setup);
    application.define_task_support(&mut program);
    plan.programs.iter().for_each(|&id| application.declare(&mut program, id));
    plan.programs.iter().for_each(|&id| routine::lower(&mut application, &mut program, id));

    let task = TaskPlan::new(format!("{}~", program.image.name), application.entry(&mut program, start));
    program.image.tasks.push(TaskPlan { turn: APPLICATION_PRIORITY, failure_ends_run: false, ..task });
    application.data.catalogue.stop = stop.map(|stop| application.entry(&mut program, stop));
    for (trigger, id) in plan.projects.iter().flat_map(|&project| checked.modules[project].callbacks.clone()) {
        let (owner, entry) = (application.module_of(id).unwrap_or_default(), application.entry(&mut program, id));
        application.data.catalogue.callbacks.push(Callback { trigger, owner, entry });
    }
    program.image.set_dialect_data(&application.data.catalogue);
    program
}

/// The IR type of a value.
fn ir_type(ty: Type) -> ir::Type {
    match ty {
        Type::Bool => ir::Type::Bool,
        Type::Num => ir::Type::F64,
        Type::Dio | Type::Aio | Type::Sio | Type::Screen => ir::Type::I32,
        _ if !ty.words().is_empty() => ir::Type::I32,
        _ => ir::Type::Ptr,
    }
}

impl Application<'_> {
    fn module_of(&self, program: ProgramId) -> Option<ModuleId> {
        self.plan.modules[self.checked.programs[program].project]
    }

    fn size_of(&self, ty: Type) -> u32 {
        self.data.catalogue.size_of(ty)
    }

    fn describe_controller(&mut self, setup: Setup) {
        let used = || self.plan.programs.iter().flat_map(|&id| &self.checked.programs[id].facts.instructions);
        let uses = |names: [&str; 2]| used().any(|instruction| names.contains(&instruction.name));
        let catalogue = &mut self.data.catalogue;
        let type_names =
            || catalogue.modules.iter().flat_map(|module| &module.globals).map(|(global, _)| &global.saved.type_name);
        let count = |suffix| type_names().filter(|name| Type::named(name).is_some() && name.ends_with(suffix)).count();
        let is_named_scara =
            setup.arm.as_ref().is_some_and(|arm| ["ts", "rs", "tp"].iter().any(|family| arm.starts_with(family)));
        catalogue.arm.is_scara = count("Rs") > count("Rx") || is_named_scara && count("Rx") == 0;
        (catalogue.arm.is_needed, catalogue.arm.model) = (used().any(|instruction| instruction.needs_arm), setup.arm);
        (catalogue.uses_gripper, catalogue.reads_events) = (uses(["open", "close"]), uses(["getIds", "getEvents"]));
        catalogue.arm.reads_move_ids = used().any(|instruction| instruction.name == "getMoveId");
        // Real applications for version 8.13 pass the manual's limit.
        catalogue.most_elements = if catalogue.modules[0].project.is_from(8, 13) { u32::MAX } else { MOST_ELEMENTS };
        (catalogue.sockets, catalogue.watchdog_s) = (setup.sockets, setup.watchdog_s);
    }

    /// The IR values that stand for a parameter.
    fn parameter_types(&self, id: VariableId) -> Vec<ir::Type> {
        let variable = &self.checked.variables[id];
        let lengths = match variable.role {
            Role::Parameter(Passing::Value) => return vec![ir_type(self.checked.type_of(id))],
            Role::Parameter(Passing::Container) if self.plan.forms[id] == Form::Inline => variable.shape.rank(),
            // The start within the array.
            Role::Parameter(Passing::Container) => usize::from(variable.shape.rank() == 1),
            _ => 0,
        };
        [ir::Type::Ptr].into_iter().chain(std::iter::repeat_n(ir::Type::I64, lengths)).collect()
    }

    fn declare(&mut self, program: &mut Program, id: ProgramId) {
        let (source, module) = (&self.checked.programs[id], self.module_of(id).unwrap_or_default());
        let name = match module {
            ModuleId::APPLICATION => source.name.clone(),
            _ => format!("{}:{}", self.workspace.projects[source.project].name, source.name),
        };
        let parameters: Vec<_> =
            source.parameters.iter().flat_map(|&parameter| self.parameter_types(parameter)).collect();
        self.functions[id] = Some(program.declare_routine(&name, &parameters, None));
        self.data.catalogue.routines.push(module);
    }

    fn function(&self, id: ProgramId) -> FunctionId {
        self.functions[id].expect("the plan has every program that is called")
    }
}
