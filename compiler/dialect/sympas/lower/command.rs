//! The standard commands of 6.6.

use std::mem::offset_of;

use taktc_runtime::dialect::sympas::Port;
use taktc_runtime::dialect::sympas::vocabulary::{Action, Command, Operand};

use super::Lowering;
use crate::dialect::sympas::tree::{Bank, Expression, Item, StandardCall, Subject, Type};
use crate::ir::{self, BinaryOp, Value};

impl Lowering<'_, '_> {
    pub(super) fn command(&mut self, command: &StandardCall) {
        match command {
            StandardCall::Axes(command, operands) => self.axis_command(*command, operands),
            StandardCall::Task(command, task) => {
                let arguments = [self.builder.i32(*command as i32), self.expression(task)];
                self.builder.native("command_task", &arguments);
            }
            &StandardCall::Enable(event, enable) => {
                let arguments = [self.builder.i32(event as i32), self.builder.bool(enable)];
                self.builder.native("enable_event", &arguments);
            }
            StandardCall::Write { items, ends_line } => self.write_items(items, *ends_line),
            StandardCall::WriteBuffer { offset, value } => {
                let (offset, number) = (self.expression(offset), self.expression(value));
                let (address, kept_as) = self.buffer_address(offset, value.ty);
                let bits = self.builder.bitcast(number, kept_as);
                self.store_words(address, bits);
            }
            StandardCall::Pause(ticks) => {
                let ticks = self.expression(ticks);
                self.builder.native("begin_pause", &[ticks]);
                self.builder.wait_until(|builder| builder.native_value("await_pause", &[]));
            }
            StandardCall::ActivateOffsets(set) => {
                let set = self.expression(set);
                self.builder.native("activate_offsets", &[set]);
            }
            StandardCall::Stop => {
                self.builder.native("stop_task", &[]);
                self.builder.wait();
            }
            StandardCall::Abort => self.builder.raise("abort_task", &[]),
            StandardCall::ResetSystem => self.builder.raise("reset_system", &[]),
        }
    }

    /// The common buffer holds only `I32` words, since the optimiser takes memory to have one type.
    fn store_words(&mut self, address: Value, bits: Value) {
        let low = self.builder.convert(bits, ir::Type::I32);
        self.builder.store(address, 0, low);
        if self.builder.type_of(bits) == ir::Type::I64 {
            let high = self.builder.binary_with(BinaryOp::ShrUnsigned, bits, 32.0);
            let high = self.builder.convert(high, ir::Type::I32);
            self.builder.store(address, 4, high);
        }
    }

    pub(super) fn load_words(&mut self, address: Value, ty: ir::Type) -> Value {
        let low = self.builder.load(ir::Type::I32, address, 0);
        if ty == ir::Type::I32 {
            return low;
        }
        let high = self.builder.load(ir::Type::I32, address, 4);
        let (low, high) = (self.unsigned(low), self.builder.convert(high, ir::Type::I64));
        let high = self.builder.binary_with(BinaryOp::Shl, high, 32.0);
        self.builder.binary(BinaryOp::Or, high, low)
    }

    fn write_items(&mut self, items: &[Item], ends_line: bool) {
        for item in items {
            match item {
                Item::Text(text) => {
                    let arguments = [self.builder.constant_data(text.as_bytes()), self.builder.i32(text.len() as i32)];
                    self.builder.native("write_text", &arguments);
                }
                Item::Value(expression) => {
                    let value = self.expression(expression);
                    let (native, value) = match expression.ty {
                        Type::Boolean => ("write_boolean", value),
                        Type::Single => ("write_single", value),
                        ty => ("write_number", self.convert(value, ty, Type::Double)),
                    };
                    self.builder.native(native, &[value]);
                }
            }
        }
        if ends_line {
            self.builder.native("end_line", &[]);
            // MODEREG can make it stop the task.
            self.builder.poll();
        }
    }

    fn axis_command(&mut self, command: Command, operands: &[(Subject, Expression)]) {
        let form = command.facts();
        if form.action == Action::SpoolFunction {
            self.declare_spooled_data(operands);
        }
        let list = self.constant_operands(operands).unwrap_or_else(|| self.computed_operands(operands));
        let count = self.builder.i32(operands.len() as i32);
        if matches!(form.action, Action::Spool(..) | Action::SpoolFunction) {
            self.builder.wait_until(|builder| builder.native_value("await_spooler_room", &[list, count]));
        }
        let number = self.builder.i32(command as i32);
        let axes = self.builder.native_value("command_axes", &[number, list, count]);
        if form.waits {
            self.builder.wait_until(|builder| builder.native_value("await_profile_end", &[axes]));
        }
    }

    /// SSF can write any common integer, and any output of its axes.
    fn declare_spooled_data(&mut self, operands: &[(Subject, Expression)]) {
        self.data.bank(self.builder.program, Bank::Integers);
        for (subject, _) in operands {
            if let &Subject::Axis(axis) = subject {
                self.declare_signals(axis, Port::Outputs, Port::Outputs.usual_bits());
            }
        }
    }

    /// A contour is thousands of commands with constant values, whose lists need no code.
    fn constant_operands(&mut self, operands: &[(Subject, Expression)]) -> Option<Value> {
        let constant = |(subject, value): &(Subject, Expression)| {
            let (number, is_parameter) = match *subject {
                Subject::Axis(axis) => (self.fixed_axis(axis)?, 0),
                Subject::Parameter(parameter) => (parameter as i32, 1),
            };
            Some(Operand { value: value.as_constant()?, number, is_parameter })
        };
        let list: Vec<Operand> = operands.iter().map(constant).collect::<Option<_>>()?;
        Some(self.builder.constant_data(bytemuck::cast_slice(&list)))
    }

    fn computed_operands(&mut self, operands: &[(Subject, Expression)]) -> Value {
        let roomy = self.operands.filter(|&(_, room)| room >= operands.len());
        let bytes = |count: usize| (count * size_of::<Operand>()) as u32;
        let new = || (self.builder.slot(bytes(operands.len())), operands.len());
        let (list, _) = *self.operands.insert(roomy.unwrap_or_else(new));
        for (index, (subject, expression)) in operands.iter().enumerate() {
            let (number, is_parameter) = match *subject {
                Subject::Axis(axis) => (self.read_variable(axis), self.builder.i32(0)),
                Subject::Parameter(parameter) => (self.builder.i32(parameter as i32), self.builder.i32(1)),
            };
            let value = self.expression(expression);
            let value = self.convert(value, expression.ty, Type::Double);
            self.builder.store(list, bytes(index) + offset_of!(Operand, value) as u32, value);
            self.builder.store(list, bytes(index) + offset_of!(Operand, number) as u32, number);
            self.builder.store(list, bytes(index) + offset_of!(Operand, is_parameter) as u32, is_parameter);
        }
        list
    }
}
