//! The standard commands of 6.6, but for those on axes.

use super::Lowering;
use crate::dialect::sympas::tree::{Item, StandardCall, Type};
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
                Item::Text(text) if text.is_empty() => {}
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
}
