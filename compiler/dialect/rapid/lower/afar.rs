//! Runs a routine's error handler while the routines that it called stay in place, as `RaiseToUser \Continue` and
//! asynchronously raised errors need (7.3, 7.4).
//!
//! In such a program each call of a user's routine links a record into its task's list: the record before it, the
//! routine's number, and the values by which its parameters and variables are reached. The handler is compiled a second
//! time, as a function that takes the record.

use cranelift_entity::EntityRef;

use super::handler::Part;
use super::routine::{Binding, Lowering};
use super::{Unit, Version};
use crate::dialect::rapid::model::{Model, RoutineId};
use crate::ir::{BinaryOp, Builder, Comparison, Edge, FunctionId, GlobalId, Program, Type, Value};

const ROUTINE: u32 = 8;
const FIRST_VALUE: u32 = 16;

pub struct Afar {
    /// Each task's innermost record.
    lists: GlobalId,
    /// Takes a task's number and how many records to go up, and gives the handler's `Verdict`.
    dispatch: FunctionId,
    /// The routines with a handler, each with its bindings and the types of their values.
    layouts: Vec<(RoutineId, Vec<Binding>, Vec<Type>)>,
}

impl Afar {
    pub fn new(model: &Model, program: &mut Program) -> Self {
        let lists = program.add_variable(8 * model.tasks.len() as u32, Vec::new());
        let dispatch = program.declare("run_handler_from_afar", &[Type::I32, Type::I32], Some(Type::I32));
        Self { lists, dispatch, layouts: Vec::new() }
    }

    /// Runs the handler that a native has prepared, `steps` records up.
    pub fn run(&self, b: &mut Builder<'_>, steps: Value) -> Value {
        let task = b.native_value("task_number", &[]);
        b.call(self.dispatch, &[task, steps]).expect("it has a result")
    }
}

pub fn signature() -> (Vec<Type>, Option<Type>) {
    (vec![Type::Ptr], Some(Type::I32))
}

impl Lowering<'_, '_> {
    fn list(&mut self) -> Option<Value> {
        let lists = self.b.global(self.unit.afar.as_ref()?.lists);
        Some(self.b.offset(lists, 8 * self.routine.owner.task))
    }

    pub(super) fn link_record(&mut self) {
        let Some(list) = self.list() else { return };
        let mut bindings: Vec<Binding> = self.locals.values().filter(|_| self.body.error.is_some()).cloned().collect();
        let values: Vec<Value> =
            bindings.iter_mut().flat_map(Binding::values_mut).map(|value| *value).chain(self.result).collect();
        let record = self.b.slot(FIRST_VALUE + 8 * values.len() as u32);
        let (outer, number) = (self.b.load(Type::Ptr, list, 0), self.b.i32(self.id.index() as i32));
        self.b.store(record, 0, outer);
        self.b.store(record, ROUTINE, number);
        for (index, &value) in values.iter().enumerate() {
            self.b.store(record, FIRST_VALUE + 8 * index as u32, value);
        }
        self.b.store(list, 0, record);
        if self.body.error.is_some() {
            let types = values.iter().map(|&value| self.b.type_of(value)).collect();
            self.unit.function(self.id, Version::Afar, self.b.program);
            if let Some(afar) = &mut self.unit.afar {
                afar.layouts.push((self.id, bindings, types));
            }
        }
    }

    pub(super) fn unlink_record(&mut self) {
        if let Some(list) = self.list() {
            let record = self.b.load(Type::Ptr, list, 0);
            let outer = self.b.load(Type::Ptr, record, 0);
            self.b.store(list, 0, outer);
        }
    }

    pub(super) fn handler_from_afar(&mut self) {
        let layout = self.unit.afar.as_ref().and_then(|afar| afar.layouts.iter().rfind(|layout| layout.0 == self.id));
        let (_, mut bindings, types) = layout.cloned().expect("the routine itself is built first");
        let record = self.b.parameters()[0];
        let mut values = types.iter().zip(0..).map(|(&ty, index)| self.b.load(ty, record, FIRST_VALUE + 8 * index));
        bindings.iter_mut().flat_map(Binding::values_mut).zip(&mut values).for_each(|(place, value)| *place = value);
        self.result = values.next();
        self.locals = bindings.into_iter().collect();
        self.error_part(self.body.error.as_deref().unwrap_or_default(), Part::ErrorFromAfar);
    }
}

impl Unit<'_> {
    pub(super) fn build_afar_dispatch(&self, program: &mut Program) {
        let Some(afar) = &self.afar else { return };
        let mut b = Builder::new(program, afar.dispatch);
        let (parameters, lists) = (b.parameters(), b.global(afar.lists));
        let (climb, found) = (b.block_with(&[Type::Ptr, Type::I32]), b.block());
        let list = b.element(lists, parameters[0], 8);
        let innermost = b.load(Type::Ptr, list, 0);
        b.jump(Edge::new(climb, &[innermost, parameters[1]]));
        b.switch_to(climb);
        let (record, steps) = (b.block_parameter(climb, 0), b.block_parameter(climb, 1));
        let is_there = b.compare_with(Comparison::Eq, steps, 0.0);
        b.jump_if(is_there, found);
        let further = [b.load(Type::Ptr, record, 0), b.binary_with(BinaryOp::Sub, steps, 1.0)];
        b.jump(Edge::new(climb, &further));
        b.switch_to(found);
        let (number, nowhere) = (b.load(Type::I32, record, ROUTINE), b.block());
        let cases: Vec<_> = afar.layouts.iter().map(|layout| (layout.0, b.block())).collect();
        b.switch(number, cases.iter().map(|&(routine, block)| (routine.index() as i32, block)), nowhere);
        for (routine, block) in cases {
            b.switch_to(block);
            let verdict = b.call(self.functions[&(routine, Version::Afar)], &[record]);
            b.return_(verdict);
        }
    }
}
