//! Runs one task's instructions until it suspends or ends.

use smallvec::SmallVec;
use taktc_runtime::controller::Controller;
use taktc_runtime::engine::Turn;
use taktc_runtime::memory::Context;
use taktc_runtime::native::Address;

use super::{Code, Flow, Frame, Monitor, Stack, arithmetic};
use crate::ir::{
    Callee, Constant, Edge, Function, FunctionId, Instruction, NativeId, Op, SiteId, Terminator, Type, Value,
};

type Words = SmallVec<[u64; 8]>;

struct Execution<'a, M> {
    code: &'a Code<'a>,
    stack: &'a mut Stack,
    controller: &'a mut Controller,
    monitor: &'a mut M,
    context: Context,
    /// A copy of the innermost frame, which is written back before anyone else looks at the stack.
    frame: Frame,
    function: &'a Function,
}

pub(super) fn run(code: &Code<'_>, stack: &mut Stack, controller: &mut Controller, monitor: &mut impl Monitor) -> Turn {
    let (frame, context) = (*stack.frames.last().expect("a running task has a frame"), controller.memory.context());
    let function = &code.compiled.program.functions[frame.position.function];
    let mut execution = Execution { code, stack, controller, monitor, context, frame, function };
    loop {
        let block = &execution.function.blocks[execution.frame.position.block];
        let turn = match block.instructions.get(execution.frame.position.index as usize) {
            Some(instruction) => execution.instruction(instruction),
            None => execution.terminator(&block.terminator),
        };
        if let Some(turn) = turn {
            execution.write_back();
            return turn;
        }
    }
}

impl<M: Monitor> Execution<'_, M> {
    #[inline]
    fn value(&self, value: Value) -> u64 {
        match self.function.values[value].constant {
            None => self.stack.get(&self.frame, value),
            Some(Constant::Bits(bits)) => bits,
            Some(Constant::Global(global, offset)) => {
                self.context.at((self.code.compiled.layout.offset(global) + offset) as usize).to_bits()
            }
            Some(Constant::Slot(slot, offset)) => {
                self.code.slot_address(&self.frame, slot).offset(offset as usize).to_bits()
            }
        }
    }

    #[inline]
    fn address(&self, value: Value) -> Address {
        Address::from_bits(self.value(value))
    }

    fn values(&self, values: &[Value]) -> Words {
        values.iter().map(|&value| self.value(value)).collect()
    }

    fn write_back(&mut self) {
        if let Some(innermost) = self.stack.frames.last_mut() {
            *innermost = self.frame;
        }
    }

    fn take_up(&mut self, frame: Frame) {
        (self.frame, self.function) = (frame, &self.code.compiled.program.functions[frame.position.function]);
    }

    /// Defines the results of the current instruction, and moves past it.
    #[inline]
    fn complete(&mut self, instruction: &Instruction, result: u64, failed: bool) {
        if let Some(value) = instruction.result {
            self.stack.set(&self.frame, value, result);
        }
        if let Some(value) = instruction.failed {
            self.stack.set(&self.frame, value, failed.into());
        }
        self.frame.position.index += 1;
    }

    #[inline]
    fn instruction(&mut self, instruction: &Instruction) -> Option<Turn> {
        let mut flow = Flow::Go;
        match instruction.op {
            Op::Store { address, offset, value } => {
                store(self.function.type_of(value), self.address(address).offset(offset as usize), self.value(value));
            }
            Op::Copy { to, from, bytes } => self.address(to).copy_from(self.address(from), self.value(bytes) as usize),
            Op::Zero { to, bytes } => self.address(to).zero(self.value(bytes) as usize),
            Op::Call(Callee::Function(callee), ref arguments) => return self.call(callee, &self.values(arguments)),
            Op::Call(Callee::Native(native), ref arguments) => return self.call_native(instruction, native, arguments),
            Op::Statement(site) => {
                self.frame.site = SiteId(self.value(site) as u32);
                self.write_back();
                if std::mem::take(&mut self.stack.is_resuming) {
                    self.monitor.resumed_statement(self.controller, self.stack);
                } else if self.monitor.statement(self.controller, self.code, self.stack) == Flow::Pause {
                    self.stack.is_resuming = true;
                    return Some(Turn::Paused);
                }
                self.charge(1);
            }
            Op::Charge(statements) => self.charge(statements),
            Op::Spend(statements) => self.charge(self.value(statements) as u32),
            Op::SetSite(site) => self.set_site(site),
            Op::Poll(_) if self.context.budget() > 0 => flow = self.monitor.poll(),
            Op::Poll(site) => {
                self.set_site(site);
                return self.call(self.code.compiled.program.yield_function, &[]);
            }
            Op::Suspend => {
                self.stack.is_resuming ^= true;
                if self.stack.is_resuming {
                    return Some(Turn::Suspended);
                }
                self.complete(instruction, 0, self.controller.task(self.controller.current_task()).is_killed());
                return None;
            }
            _ => {
                if let Op::Compare(_, left, right) = instruction.op
                    && let ty @ (Type::F32 | Type::F64) = self.function.type_of(left)
                {
                    let [left, right] = [left, right].map(|value| arithmetic::float(ty, self.value(value)));
                    self.monitor.comparison(self.controller, self.frame.position, left, right);
                }
                self.complete(instruction, self.compute(instruction), false);
                return None;
            }
        }
        self.complete(instruction, 0, false);
        (flow == Flow::Pause).then_some(Turn::Paused)
    }

    /// An instruction that has a result and no effect.
    #[inline]
    fn compute(&self, instruction: &Instruction) -> u64 {
        let ty = self.function.type_of(instruction.result.expect("an operation has a result"));
        match instruction.op {
            Op::Unary(op, value) => arithmetic::unary(op, ty, self.value(value)),
            Op::Binary(op, left, right) => arithmetic::binary(op, ty, self.value(left), self.value(right)),
            Op::Compare(comparison, left, right) => {
                arithmetic::compare(comparison, self.function.type_of(left), self.value(left), self.value(right)).into()
            }
            Op::Whole(value) => arithmetic::whole(self.function.type_of(value), self.value(value)),
            Op::Budget => self.context.budget() as u64,
            Op::Affords(statements) => (self.context.budget() > statements.into()).into(),
            Op::Convert(value) | Op::Exact(value) => {
                arithmetic::convert(self.function.type_of(value), ty, self.value(value))
            }
            Op::Bitcast(value) => self.value(value),
            Op::Select { condition, then, otherwise } => {
                self.value(if self.value(condition) != 0 { then } else { otherwise })
            }
            Op::Element { base, index, stride } => {
                self.value(base).wrapping_add(self.value(index).wrapping_mul(stride.into()))
            }
            Op::Load { address, offset } => load(ty, self.address(address).offset(offset as usize)),
            Op::StackExhausted => self.stack.is_exhausted(&self.frame).into(),
            _ => unreachable!("{instruction:?} has an effect"),
        }
    }

    fn charge(&self, statements: u32) {
        self.context.set_budget(self.context.budget() - i64::from(statements));
    }

    /// Library code has no site, and keeps that of its caller.
    fn set_site(&self, site: Value) {
        if self.function.integer_of(site) != Some(0) {
            self.context.set_site(SiteId(self.value(site) as u32));
        }
    }

    fn call(&mut self, callee: FunctionId, arguments: &[u64]) -> Option<Turn> {
        self.write_back();
        self.code.push_frame(self.stack, callee);
        self.take_up(self.stack.frames[self.stack.frames.len() - 1]);
        self.set_all(self.function.parameters(), arguments);
        None
    }

    fn call_native(&mut self, instruction: &Instruction, native: NativeId, arguments: &[Value]) -> Option<Turn> {
        let (native, arguments) = (self.code.compiled.program.natives[native], self.values(arguments));
        let (call, result) =
            (self.frame.position, Context::lend(self.controller, |context| native.call(context, &arguments)));
        self.complete(instruction, result, self.context.failed());
        (!native.signature.pure && self.monitor.native(self.controller, call) == Flow::Pause).then_some(Turn::Paused)
    }

    fn set_all(&mut self, values: &[Value], words: &[u64]) {
        values.iter().zip(words).for_each(|(&value, &bits)| self.stack.set(&self.frame, value, bits));
    }

    #[inline]
    fn terminator(&mut self, terminator: &Terminator) -> Option<Turn> {
        let edge: &Edge = match terminator {
            Terminator::Jump(edge) => edge,
            Terminator::Branch { condition, then, .. } if self.value(*condition) != 0 => then,
            Terminator::Branch { otherwise, .. } => otherwise,
            Terminator::Switch { value, cases, default } => {
                let key = self.value(*value) as i32;
                cases.iter().find(|case| case.0 == key).map_or(default, |case| &case.1)
            }
            Terminator::Return(value) => return self.leave(value.map_or(0, |value| self.value(value)), false),
            Terminator::Fail => return self.leave(0, true),
            Terminator::Unreachable => panic!("{} reached code that cannot be reached", self.function.name),
        };
        if !edge.arguments.is_empty() {
            self.set_all(&self.function.blocks[edge.to].parameters, &self.values(&edge.arguments));
        }
        (self.frame.position.block, self.frame.position.index) = (edge.to, 0);
        None
    }

    fn leave(&mut self, result: u64, failed: bool) -> Option<Turn> {
        self.stack.frames.pop();
        let Some(&caller) = self.stack.frames.last() else {
            return Some(if failed { Turn::Failed } else { Turn::Returned });
        };
        self.take_up(caller);
        let call = &self.function.blocks[caller.position.block].instructions[caller.position.index as usize];
        self.complete(call, result, failed);
        None
    }
}

#[inline]
fn load(ty: Type, address: Address) -> u64 {
    match ty.size() {
        1 => address.get::<u8>().into(),
        4 => address.get::<u32>().into(),
        _ => address.get(),
    }
}

#[inline]
fn store(ty: Type, address: Address, bits: u64) {
    match ty.size() {
        1 => address.set(bits as u8),
        4 => address.set(bits as u32),
        _ => address.set(bits),
    }
}
