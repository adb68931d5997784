//! Calls of programs (manual 2.6).

use taktc_runtime::dialect::val3::catalogue::Form;

use super::place::Holder;
use super::routine::Routine;
use crate::dialect::val3::project::{Passing, ProjectId};
use crate::dialect::val3::tree::{Argument, ProgramCall, ProgramId, Role, VariableId};
use crate::ir::{Builder, FunctionId, Value};

/// An argument that has been evaluated. How a container is passed depends on the program that gets it.
#[derive(Clone, Copy)]
pub(super) enum Passed {
    Value(Value),
    Container(Holder),
}

impl Passed {
    /// The same argument made of other values, which `part` gives in a fixed order.
    fn map(self, mut part: impl FnMut(Value) -> Value) -> Self {
        match self {
            Self::Value(value) => Self::Value(part(value)),
            Self::Container(Holder::Inline { first, lengths }) => {
                Self::Container(Holder::Inline { first: part(first), lengths: lengths.map(part) })
            }
            Self::Container(Holder::Listed { header, start }) => {
                Self::Container(Holder::Listed { header: part(header), start: start.map(part) })
            }
        }
    }

    fn parts(self) -> Vec<Value> {
        let mut parts = Vec::new();
        self.map(|value| {
            parts.push(value);
            value
        });
        parts
    }
}

/// The calls that can share the code which chooses among libraries. There may be thousands of both.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Dispatch {
    project: ProjectId,
    alias: Option<usize>,
    program: ProgramId,
    /// The number of values in each argument, which tells how a container is held.
    part_counts: Vec<usize>,
}

impl Routine<'_, '_> {
    pub fn call(&mut self, call: &ProgramCall) {
        let passed = self.evaluate_arguments(call);
        if call.programs.len() == 1 {
            return self.call_with(call, &passed);
        }
        let dispatcher = self.dispatcher(call, &passed);
        self.b.call(dispatcher, &passed.iter().flat_map(|passed| passed.parts()).collect::<Vec<_>>());
    }

    fn call_with(&mut self, call: &ProgramCall, passed: &[Passed]) {
        self.for_each_callee(call, passed, |routine, program, arguments| {
            routine.b.call(routine.application.function(program), &arguments);
        });
    }

    /// The function that passes these arguments on to the program of whichever library is loaded.
    fn dispatcher(&mut self, call: &ProgramCall, passed: &[Passed]) -> FunctionId {
        let part_counts = passed.iter().map(|passed| passed.parts().len()).collect();
        let key = Dispatch { project: self.project, alias: call.alias, program: call.programs[0], part_counts };
        if let Some(&known) = self.application.dispatchers.get(&key) {
            return known;
        }
        let types: Vec<_> = passed.iter().flat_map(|passed| passed.parts()).map(|part| self.b.type_of(part)).collect();
        let name = format!("choice of {}", self.application.checked.programs[key.program].name);
        let function = self.b.program.declare(name, &types, None);
        self.application.dispatchers.insert(key, function);

        let mut inner = Routine::new(Builder::new(self.b.program, function), self.application, self.project);
        let mut parameters = inner.b.parameters().into_iter();
        let mut next = |_| parameters.next().expect("each part is a parameter");
        inner.call_with(call, &passed.iter().map(|passed| passed.map(&mut next)).collect::<Vec<_>>());
        inner.b.fall_into(inner.exit);
        inner.b.return_(None);
        function
    }

    pub fn evaluate_arguments(&mut self, call: &ProgramCall) -> Vec<Passed> {
        let parameters = &self.application.checked.programs[call.programs[0]].parameters;
        call.arguments.iter().zip(parameters).map(|(argument, &parameter)| self.pass(argument, parameter)).collect()
    }

    /// Lets `enter` use the arguments for each program that the call may mean.
    pub fn for_each_callee(
        &mut self,
        call: &ProgramCall,
        passed: &[Passed],
        mut enter: impl FnMut(&mut Self, ProgramId, Vec<Value>),
    ) {
        let (Some(alias), Some(index)) = (self.switchable_alias(call.alias), call.alias) else {
            let arguments = self.arguments_for(call.programs[0], passed);
            return enter(self, call.programs[0], arguments);
        };
        let id = self.application.data.alias(self.project, index);
        self.application.data.catalogue.aliases[id.index()].is_called = true;
        let mut cases = Vec::new();
        for &program in call.programs.iter() {
            cases.extend(self.application.module_of(program).map(|module| (module.0 as i32, self.b.block(), program)));
        }
        let (module, missing, done) =
            (self.b.native_value("library_module", &[alias]), self.b.cold_block(&[]), self.b.block());
        self.b.switch(module, cases.iter().map(|&(module, block, _)| (module, block)), missing);
        self.b.switch_to(missing);
        let name = self.text(&format!("{}()", self.application.checked.programs[call.programs[0]].name));
        self.b.raise("not_loaded", &[alias, name]);
        for (_, block, program) in cases {
            self.b.switch_to(block);
            let arguments = self.arguments_for(program, passed);
            enter(self, program, arguments);
            self.b.jump(done);
        }
        self.b.switch_to(done);
    }

    fn pass(&mut self, argument: &Argument, parameter: VariableId) -> Passed {
        let wants_container = self.application.checked.variables[parameter].role == Role::Parameter(Passing::Container);
        match argument {
            Argument::Value(expr) if wants_container => {
                let (value, copy) = (self.expression(expr), self.temporary(expr.ty));
                self.store(copy, expr.ty, value);
                Passed::Container(Holder::inline(&mut self.b, copy, &[]))
            }
            Argument::Value(expr) => Passed::Value(self.expression(expr)),
            Argument::Element(place) => Passed::Value(self.address(place)),
            Argument::Container(place) => Passed::Container(self.container(place)),
            Argument::Entry(..) | Argument::Absent => unreachable!("only instructions take these"),
        }
    }

    fn arguments_for(&mut self, program: ProgramId, passed: &[Passed]) -> Vec<Value> {
        let (checked, plan, mut values) = (self.application.checked, self.application.plan, Vec::new());
        for (&parameter, &passed) in checked.programs[program].parameters.iter().zip(passed) {
            let rank = checked.variables[parameter].shape.rank();
            match passed {
                Passed::Value(value) => values.push(value),
                Passed::Container(Holder::Inline { first, lengths }) if plan.forms[parameter] == Form::Inline => {
                    values.push(first);
                    values.extend(&lengths[..rank]);
                }
                // The plan lists each parameter that can get a listed argument.
                Passed::Container(holder) => values.extend(&self.header(holder)[..1 + usize::from(rank == 1)]),
            }
        }
        values
    }
}
