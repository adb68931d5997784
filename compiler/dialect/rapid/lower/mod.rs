//! From the checked [`Model`] to the IR. Only what the tasks reach is lowered.
//!
//! A num, a dnum and a bool are values; all else is handled by its address. A routine's parameter becomes, in order:
//! its value or address (null if it is absent, and a truth value for a switch), its dimensions if it is an array,
//! whether it is a persistent if it is INOUT, and its name if `ArgName` may ask. A result that is no value is written
//! to a last address.

mod afar;
mod backward;
mod call;
mod data;
mod expression;
mod facts;
mod handler;
mod native;
mod operator;
mod routine;
mod shortcuts;
mod statement;
mod table;
mod task;

use std::time::Duration;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use taktc_runtime::data::DataTypeId;
use taktc_runtime::dialect::Dialect;

use self::facts::Facts;
pub use self::native::is_inline;
use super::model::{DataId, Model, RoutineId};
use super::project::Project;
use super::types::TypeId;
use crate::dialect::Request;
use crate::ir::{FunctionId, Global, GlobalId, Program};
use crate::source::Sources;

/// Backups allow the controller 15 instructions in a millisecond.
const STATEMENT_TIME: Duration = Duration::from_micros(67);

/// The functions that one routine can become.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Version {
    Forward,
    /// Its BACKWARD handler.
    Backward,
    /// Its ERROR handler, for [`afar`].
    Afar,
}

/// What is known while the whole program is lowered.
struct Unit<'m> {
    model: &'m Model,
    sources: &'m Sources,
    facts: Facts,
    /// Holds [`Model::constants`].
    constants: GlobalId,
    places: SecondaryMap<DataId, Option<(GlobalId, u32)>>,
    descriptions: FxHashMap<TypeId, DataTypeId>,
    functions: FxHashMap<(RoutineId, Version), FunctionId>,
    unbuilt: Vec<(RoutineId, Version, FunctionId)>,
    afar: Option<afar::Afar>,
    steps_back: bool,
}

pub fn program(mut model: Model, project: &Project, request: &Request<'_>, sources: &Sources) -> Program {
    let setup = super::setup::describe(project, &model, sources);
    let (mut program, constants) = begin(&mut model);
    program.image.set_dialect_data(&setup);
    program.image.home = project.home.clone();
    let mut unit = Unit::new(&model, sources, constants, request.steps_back, &mut program);
    unit.start_tasks(project, &mut program);
    unit.finish(&mut program);
    program
}

#[cfg(test)]
pub fn every_routine(mut model: Model, sources: &Sources) -> Program {
    let (mut program, constants) = begin(&mut model);
    let mut unit = Unit::new(&model, sources, constants, false, &mut program);
    for (id, _) in model.routines.iter().filter(|(_, routine)| routine.body.is_some()) {
        unit.function(id, Version::Forward, &mut program);
    }
    unit.finish(&mut program);
    program
}

fn begin(model: &mut Model) -> (Program, GlobalId) {
    let mut program = Program::new(Dialect::Rapid, STATEMENT_TIME);
    program.shortcuts = shortcuts::SHORTCUTS;
    program.image.encoding = model.encoding;
    program.image.signals = std::mem::take(&mut model.signals);
    let initial = std::mem::take(&mut model.constants);
    let constants = program.globals.push(Global { size: initial.len() as u32, initial, constant: true });
    (program, constants)
}

impl<'m> Unit<'m> {
    fn new(
        model: &'m Model,
        sources: &'m Sources,
        constants: GlobalId,
        steps_back: bool,
        program: &mut Program,
    ) -> Self {
        let mut unit = Self {
            model,
            sources,
            facts: Facts::new(model),
            constants,
            places: SecondaryMap::new(),
            descriptions: FxHashMap::default(),
            functions: FxHashMap::default(),
            unbuilt: Vec::new(),
            afar: None,
            steps_back,
        };
        unit.place_data(program);
        unit.afar = model.tasks.iter().any(|task| task.handles_from_afar).then(|| afar::Afar::new(model, program));
        unit
    }

    /// A routine's function, which is built later if it is new.
    fn function(&mut self, id: RoutineId, version: Version, program: &mut Program) -> FunctionId {
        if let Some(&function) = self.functions.get(&(id, version)) {
            return function;
        }
        let routine = &self.model.routines[id];
        let (parameters, result) = if version == Version::Afar { afar::signature() } else { self.signature(id) };
        let name = self.sources.text(routine.name);
        let function = match routine.owner.module {
            Some(_) => program.declare_routine(name, &parameters, result),
            None => program.declare(name, &parameters, result),
        };
        self.functions.insert((id, version), function);
        self.unbuilt.push((id, version, function));
        function
    }

    fn finish(&mut self, program: &mut Program) {
        while let Some((id, version, function)) = self.unbuilt.pop() {
            routine::build(self, program, id, version, function);
        }
        self.build_afar_dispatch(program);
    }
}
