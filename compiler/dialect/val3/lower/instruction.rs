//! Calls of built-in instructions, by the convention that `stdlib/val3/instructions.txt` describes.

use taktc_runtime::dialect::val3::types::Type as ValueType;

use super::ir_type;
use super::routine::Routine;
use crate::dialect::val3::instructions::{Effect, Implementation, Mode, Parameter};
use crate::dialect::val3::tree::{Argument, InstructionCall};
use crate::ir::{Edge, Type, Value};

impl Routine<'_, '_> {
    /// The module that the current program belongs to.
    pub fn owner(&mut self) -> Value {
        self.b.i32(self.application.plan.modules[self.project].unwrap_or_default().0 as i32)
    }

    pub fn instruction(&mut self, call: &InstructionCall) -> Option<Value> {
        let (instruction, result) = (call.instruction, call.instruction.result);
        let mut values = Vec::new();
        match instruction.implementation {
            Implementation::Inline => return self.inline(call),
            Implementation::Native { takes_owner: true, .. } => values.push(self.owner()),
            _ => values
                .extend(call.alias.map(|alias| self.b.i32(self.application.data.alias(self.project, alias).0 as i32))),
        }
        if let Implementation::Native { constant: Some(constant), .. } = instruction.implementation {
            values.push(self.b.i32(constant));
        }
        for (argument, parameter) in call.arguments.iter().zip(&instruction.parameters) {
            let before = values.len();
            self.native_argument(argument, parameter, &mut values);
            if parameter.effect == Effect::Unused {
                values.truncate(before);
            }
        }
        let is_in_memory = |ty: &_| {
            ir_type(*ty) == Type::Ptr
                || matches!(instruction.implementation, Implementation::Native { waits: true, .. })
        };
        let written = result.filter(is_in_memory).map(|ty| (self.temporary(ty), ty));
        values.extend(written.map(|(address, _)| address));
        let returned = match instruction.implementation {
            Implementation::Native { name, waits: false, .. } => self.b.native(name, &values),
            Implementation::Native { name, waits: true, .. } => {
                self.wait_for(name, &values);
                None
            }
            Implementation::Constant(number) if written.is_none() => {
                result.map(|ty| self.b.number(ir_type(ty), number))
            }
            _ => {
                written.inspect(|&(address, ty)| self.b.zero(address, self.application.size_of(ty)));
                None
            }
        };
        let Some((address, ty)) = written else { return returned };
        let value = self.load(address, ty);
        if ty == ValueType::Num {
            // A move id that stayed here would make each round of a loop a new state for `verify`.
            let zero = self.b.f64(0.0);
            self.b.store(address, 0, zero);
        }
        Some(value)
    }

    fn native_argument(&mut self, argument: &Argument, parameter: &Parameter, values: &mut Vec<Value>) {
        let takes_any_type = parameter.ty.is_none();
        match argument {
            Argument::Absent => {
                values.push(self.b.null());
                values.extend(matches!(parameter.mode, Mode::Array(_)).then(|| self.b.i64(0)));
            }
            Argument::Value(expr) => {
                let value = self.expression(expr);
                values.push(if takes_any_type && ir_type(expr.ty) != Type::Ptr { self.b.spill(value) } else { value });
                values.extend(takes_any_type.then(|| self.kind(expr.ty, 1)));
            }
            Argument::Element(place) => {
                values.push(self.address(place));
                values.extend(takes_any_type.then(|| self.kind(place.ty, 1)));
            }
            Argument::Container(place) | Argument::Entry(place, _) => {
                let (holder, kind) = (self.container(place), self.kind(place.ty, self.rank(place)));
                let entry = if let Argument::Entry(_, entry) = argument { Some(self.expression(entry)) } else { None };
                match parameter.mode {
                    Mode::Array(_) if !matches!(parameter.effect, Effect::Resizes | Effect::MayResize) => {
                        values.extend([self.first(holder, self.application.size_of(place.ty)), self.length(holder, 0)]);
                        values.extend(takes_any_type.then_some(kind));
                    }
                    Mode::Collection | Mode::KeyEntry => values.extend([self.header(holder)[0], kind]),
                    _ => values.extend(self.header(holder).into_iter().chain([kind])),
                }
                values.extend(entry);
            }
        }
    }

    /// Calls a native until it is done.
    pub fn wait_for(&mut self, native: &str, arguments: &[Value]) {
        let (attempt, done) = (self.b.block_with(&[Type::Bool]), self.b.block());
        let [first, again] = [true, false].map(|is_first| Edge::new(attempt, &[self.b.bool(is_first)]));
        self.b.jump(first);
        self.b.switch_to(attempt);
        let arguments = [&[self.b.block_parameter(attempt, 0)], arguments].concat();
        let is_done = self.b.native_value(native, &arguments);
        self.b.jump_if(is_done, done);
        self.pause();
        self.b.jump(again);
        self.b.switch_to(done);
    }
}
