//! Calls and their arguments (3.10, 4.5, 5.1).

use std::mem::offset_of;

use cranelift_entity::EntityRef;
use taktc_runtime::dialect::rapid::types::Any;

use super::Version;
use super::routine::Lowering;
use crate::dialect::rapid::model::{
    Argument, Call, Expression, ExpressionKind, LocalId, Mode, Parameter, RoutineId, RoutineKind,
};
use crate::dialect::rapid::types::Kind;
use crate::ir::{BinaryOp, Edge, Type, Value};

/// The parameter that a conditional argument passes on.
fn source_of(value: &Expression) -> Option<LocalId> {
    match &value.kind {
        &ExpressionKind::Local(local) => Some(local),
        ExpressionKind::SignalValue(signal) => source_of(signal),
        _ => None,
    }
}

impl Lowering<'_, '_> {
    pub(super) fn call(&mut self, call: &Call) -> Option<Value> {
        self.call_version(call, Version::Forward)
    }

    pub(super) fn call_version(&mut self, call: &Call, version: Version) -> Option<Value> {
        let routine = &self.model.routines[call.routine];
        if let Some(intrinsic) = routine.intrinsic {
            return self.intrinsic(intrinsic, call);
        }
        let is_by_reference = |it: &Argument| routine.parameters[it.parameter as usize].mode == Mode::InOut;
        self.has_effect |= routine.owner.module.is_none()
            && (routine.kind == RoutineKind::Procedure || call.arguments.iter().any(is_by_reference));
        let mut arguments = self.arguments(call);
        let slot =
            routine.result.filter(|&ty| self.unit.ir_type(ty) == Type::Ptr).map(|ty| self.b.slot(self.size_of(ty)));
        arguments.extend(slot);
        let result = match routine.binding {
            Some(binding) => self.call_bound(routine, binding, &arguments),
            None if self.is_callable(call.routine) => self.call_function(call.routine, version, &arguments),
            None => routine.result.map(|ty| self.b.number(self.unit.ir_type(ty), 0.0)),
        };
        slot.or(result)
    }

    /// A function of another module that `Load` brings in needs that to be there. If it never can be, the call fails.
    fn is_callable(&mut self, id: RoutineId) -> bool {
        let routine = &self.model.routines[id];
        let Some(index) = routine.owner.module.filter(|_| routine.owner != self.routine.owner) else { return true };
        let module = &self.model.tasks[routine.owner.task as usize].modules[index as usize];
        if module.is_loadable && routine.kind == RoutineKind::Function {
            let (index, arguments) = (self.b.i32(index as i32), [self.spelling(routine.name), self.b.bool(true)]);
            let is_loaded = self.b.native_value("is_module_loaded", &[index]);
            self.b.check(is_loaded, "not_loaded", &arguments);
        }
        module.fault.is_none()
    }

    pub(super) fn late_call(&mut self, name: &Expression, calls: &[Call]) {
        let name = self.value(name);
        let number = self.b.native_value("find_procedure", &[name]);
        let (cases, misfit, end): (Vec<_>, _, _) =
            (calls.iter().map(|_| self.b.block()).collect(), self.b.cold_block(&[]), self.b.block());
        self.b.switch(number, calls.iter().map(|call| call.routine.index() as i32).zip(cases.iter().copied()), misfit);
        for (call, block) in calls.iter().zip(cases) {
            self.b.switch_to(block);
            self.call(call);
            self.b.jump(end);
        }
        self.b.switch_to(misfit);
        self.b.raise("arguments_misfit", &[name]);
        self.b.switch_to(end);
    }

    /// Evaluates an argument only for what that does.
    pub(super) fn evaluate(&mut self, argument: &Argument) {
        if !argument.is_conditional {
            self.address(&argument.value);
        }
    }

    /// A native is not told whether an argument is a persistent.
    fn arguments(&mut self, call: &Call) -> Vec<Value> {
        let routine = &self.model.routines[call.routine];
        self.check_alternatives(call);
        let last_writer = call.arguments.iter().rposition(|argument| self.may_write(&argument.value));
        let (mut values, mut given) = (Vec::new(), call.arguments.iter().enumerate().peekable());
        for (index, parameter) in routine.parameters.iter().enumerate() {
            let argument = given.next_if(|(_, argument)| argument.parameter as usize == index);
            let degree = self.model.types.shape(parameter.ty).1.len();
            match argument {
                Some((position, argument)) => {
                    values.push(self.argument(parameter, argument, Some(position) < last_writer));
                    values.extend(self.dimensions(&argument.value).into_iter().take(degree));
                    self.check_access(parameter, argument);
                }
                None => {
                    values.push(self.b.number(self.unit.passed_as(parameter), 0.0));
                    values.extend(std::iter::repeat_n(self.b.i32(0), degree));
                }
            }
            if parameter.mode == Mode::InOut && routine.binding.is_none() {
                values.push(match argument {
                    Some((_, argument)) => self.is_persistent(&argument.value),
                    None => self.b.bool(false),
                });
            }
            if self.unit.is_named(call.routine, index) {
                values.push(self.name_of(argument.map(|(_, argument)| argument)));
            }
        }
        values
    }

    /// For a conditional argument.
    fn presence(&self, argument: &Argument) -> Option<Value> {
        self.locals[source_of(&argument.value).filter(|_| argument.is_conditional)?].is_present
    }

    /// 3.10: of the conditional arguments for alternatives, at most one may be present.
    fn check_alternatives(&mut self, call: &Call) {
        let group =
            |argument: &Argument| self.model.routines[call.routine].parameters[argument.parameter as usize].group;
        let rivals: Vec<&[Argument]> =
            call.arguments.chunk_by(|a, b| group(a) == group(b)).filter(|it| it.len() > 1).collect();
        for arguments in rivals.into_iter().filter(|_| self.routine.owner.module.is_some()) {
            let mut none_yet = self.b.bool(true);
            for is_present in arguments.iter().filter_map(|argument| self.presence(argument)).collect::<Vec<_>>() {
                let is_absent = self.b.not(is_present);
                let is_alone = self.b.binary(BinaryOp::Or, none_yet, is_absent);
                self.b.check(is_alone, "alternatives_clash", &[]);
                none_yet = self.b.binary(BinaryOp::And, none_yet, is_absent);
            }
        }
    }

    /// 5.1: only the run shows what an INOUT parameter stands for.
    fn check_access(&mut self, parameter: &Parameter, argument: &Argument) {
        let ExpressionKind::Local(local) = argument.value.root().kind else { return };
        let Some(is_persistent) = self.locals[local].is_persistent else { return };
        let mut fits = match parameter.mode {
            Mode::Pers => is_persistent,
            Mode::Var if !self.in_library() => self.b.not(is_persistent),
            _ => return,
        };
        if let Some(is_present) = self.presence(argument) {
            let is_absent = self.b.not(is_present);
            fits = self.b.binary(BinaryOp::Or, fits, is_absent);
        }
        let arguments = [self.spelling(self.body.locals[local].name), is_persistent];
        self.b.check(fits, "wrong_access", &arguments);
    }

    /// The first value that an argument becomes.
    fn argument(&mut self, parameter: &Parameter, argument: &Argument, may_change: bool) -> Value {
        let (value, types) = (&argument.value, &self.model.types);
        let Some(is_present) = self.presence(argument) else {
            return self.present_argument(parameter, value, may_change);
        };
        match value.kind {
            _ if matches!(types[parameter.ty].kind, Kind::Switch) => is_present,
            ExpressionKind::Local(local) if types.are_equal(value.ty, parameter.ty) => {
                self.address_if_present(&self.locals[local].clone())
            }
            _ => {
                let (null, done) = (self.b.null(), self.b.block_with(&[Type::Ptr]));
                self.b.jump_unless(is_present, Edge::new(done, &[null]));
                let address = self.present_argument(parameter, value, may_change);
                self.b.jump(Edge::new(done, &[address]));
                self.b.switch_to(done);
                self.b.block_parameter(done, 0)
            }
        }
    }

    fn present_argument(&mut self, parameter: &Parameter, value: &Expression, may_change: bool) -> Value {
        let is_any = |ty| matches!(self.model.types[ty].kind, Kind::Any);
        if is_any(parameter.ty) && !is_any(value.ty) {
            return self.describe_argument(value);
        } else if parameter.mode != Mode::In {
            return self.address(value);
        }
        let passed = self.stable_value(value, may_change);
        if self.b.type_of(passed) == self.unit.passed_as(parameter) { passed } else { self.b.spill(passed) }
    }

    /// Makes an [`Any`].
    fn describe_argument(&mut self, value: &Expression) -> Value {
        let (address, mut dimensions) = (self.address(value), self.dimensions(value));
        dimensions.resize(3, self.b.i32(0));
        let ty = self.unit.describe(self.model.types.shape(value.ty).0, self.b.program);
        let (any, ty) = (self.b.slot(size_of::<Any>() as u32), self.b.i32(ty.0 as i32));
        self.b.store(any, offset_of!(Any, address) as u32, address);
        self.b.store(any, offset_of!(Any, ty) as u32, ty);
        for (index, length) in dimensions.into_iter().enumerate() {
            self.b.store(any, (offset_of!(Any, dimensions) + 4 * index) as u32, length);
        }
        any
    }

    /// The name of the data that an argument is, or an empty string.
    pub(super) fn name_of(&mut self, argument: Option<&Argument>) -> Value {
        match argument.map(|argument| (argument.origin, &argument.value.kind)) {
            Some((Some(data), _)) => self.spelling(self.model.data[data].name),
            Some((_, &ExpressionKind::Local(local))) => {
                self.locals[local].name.unwrap_or_else(|| self.spelling(self.body.locals[local].name))
            }
            _ => self.string(""),
        }
    }
}
