//! A plain interpreter of the IR.
//!
//! It is the oracle for the optimiser and the code generator, and gives the same output and virtual time. All its state
//! is explicit, so `verify` can copy it and `debug` can look into it; both follow a run as a [`Monitor`].

pub mod arithmetic;
mod execute;
mod stack;

use std::io;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use taktc_runtime::controller::{Controller, TaskId};
use taktc_runtime::engine::{Engine, Turn};
use taktc_runtime::native::Address;

pub use self::stack::{Frame, Position, Stack};
use crate::ir::{FunctionId, Slot};
use crate::pipeline::Compiled;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Go,
    /// Ends the task's turn here. It goes on from this very place when it is resumed.
    Pause,
}

/// Follows the running task.
pub trait Monitor {
    /// Before one of the user's statements, which is the site of the innermost frame.
    fn statement(&mut self, _controller: &mut Controller, _code: &Code<'_>, _stack: &Stack) -> Flow {
        Flow::Go
    }

    /// In place of [`Self::statement`], when the task goes on with a statement at which it was paused.
    fn resumed_statement(&mut self, _controller: &Controller, _stack: &Stack) {}

    /// Before two floats are compared.
    fn comparison(&mut self, _controller: &mut Controller, _at: Position, _left: f64, _right: f64) {}

    /// After a native that is not pure, which was called at `call`.
    fn native(&mut self, _controller: &mut Controller, _call: Position) -> Flow {
        Flow::Go
    }

    /// After a `Poll` that did not yield.
    fn poll(&mut self) -> Flow {
        Flow::Go
    }
}

impl Monitor for () {}

/// A program, with the places of its slots.
pub struct Code<'p> {
    pub compiled: &'p Compiled,
    slot_offsets: SecondaryMap<FunctionId, PrimaryMap<Slot, u32>>,
    slot_bytes: SecondaryMap<FunctionId, usize>,
}

impl<'p> Code<'p> {
    fn new(compiled: &'p Compiled) -> Self {
        let mut code = Self { compiled, slot_offsets: SecondaryMap::new(), slot_bytes: SecondaryMap::new() };
        for (id, function) in &compiled.program.functions {
            for slot in function.slots.values() {
                code.slot_offsets[id].push(code.slot_bytes[id] as u32);
                code.slot_bytes[id] += slot.size.next_multiple_of(8) as usize;
            }
        }
        code
    }

    #[inline]
    pub fn slot_address(&self, frame: &Frame, slot: Slot) -> Address {
        frame.slots.offset(self.slot_offsets[frame.position.function][slot] as usize)
    }

    /// The size of a frame's slots.
    pub fn slot_words(&self, frame: &Frame) -> usize {
        self.slot_bytes[frame.position.function] / 8
    }

    /// Adds a frame at the start of `callee`, whose parameters are not yet set.
    fn push_frame(&self, stack: &mut Stack, callee: FunctionId) {
        let functions = &self.compiled.program.functions;
        let caller = stack.frames.last().map(|caller| caller.position.function);
        let below = caller.map(|caller| (functions[caller].values.len(), self.slot_bytes[caller]));
        stack.push(callee, &functions[callee], self.slot_bytes[callee], below.unwrap_or_default());
    }
}

pub struct Interpreter<'p, M = ()> {
    pub code: Code<'p>,
    /// By task. One without frames has not begun, or has ended.
    pub stacks: Vec<Stack>,
    pub monitor: M,
}

impl<'p, M: Monitor> Interpreter<'p, M> {
    pub fn new(compiled: &'p Compiled, monitor: M) -> Self {
        Self { code: Code::new(compiled), stacks: Vec::new(), monitor }
    }
}

impl<M: Monitor> Engine for Interpreter<'_, M> {
    fn resume(&mut self, controller: &mut Controller, task: TaskId) -> io::Result<Turn> {
        while self.stacks.len() <= task.index() {
            self.stacks.push(Stack::new(self.code.compiled.image.frame_bytes as usize));
        }
        let (stack, state) = (&mut self.stacks[task.index()], controller.task(task));
        if state.is_killed() && (stack.frames.is_empty() || state.is_paused()) {
            stack.frames.clear();
            return Ok(Turn::Failed);
        }
        if stack.frames.is_empty() {
            let program = &self.code.compiled.program;
            let entry = program.entries[state.plan.entry.index()];
            self.code.push_frame(stack, entry);
            stack.is_resuming = false;
            if let (Some(&parameter), frame) = (program.functions[entry].parameters().first(), stack.frames[0]) {
                stack.set(&frame, parameter, state.plan.argument as u64);
            }
        }
        Ok(execute::run(&self.code, stack, controller, &mut self.monitor))
    }
}
