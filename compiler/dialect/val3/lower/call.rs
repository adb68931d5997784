//! Calls of programs (manual 2.6).

use taktc_runtime::dialect::val3::catalogue::Form;

use super::place::Holder;
use super::routine::Routine;
use crate::dialect::val3::project::Passing;
use crate::dialect::val3::tree::{Argument, ProgramCall, ProgramId, Role, VariableId};
use crate::ir::Value;

/// An argument that has been evaluated. How a container is passed depends on the program that gets it.
#[derive(Clone, Copy)]
enum Passed {
    Value(Value),
    Container(Holder),
}

impl Routine<'_, '_> {
    pub fn call(&mut self, call: &ProgramCall) {
        self.for_each_callee(call, |routine, program, arguments| {
            routine.b.call(routine.application.function(program), &arguments);
        });
    }

    /// Evaluates the arguments, and lets `enter` use them for each program that the call may mean.
    pub fn for_each_callee(&mut self, call: &ProgramCall, mut enter: impl FnMut(&mut Self, ProgramId, Vec<Value>)) {
        let parameters = &self.application.checked.programs[call.programs[0]].parameters;
        let passed: Vec<Passed> = call
            .arguments
            .iter()
            .zip(parameters)
            .map(|(argument, &parameter)| self.pass(argument, parameter))
            .collect();
        let (Some(alias), Some(index)) = (self.switchable_alias(call.alias), call.alias) else {
            let arguments = self.arguments_for(call.programs[0], &passed);
            return enter(self, call.programs[0], arguments);
        };
        let id = self.application.data.alias(self.project, index);
        self.application.data.catalogue.aliases[id.index()].is_called = true;
        let mut cases = Vec::new();
        for &program in &call.programs {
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
            let arguments = self.arguments_for(program, &passed);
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
