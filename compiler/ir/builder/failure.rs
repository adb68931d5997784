//! Where control goes when something fails.
//!
//! Without a handler, a function adds its site to the fault's call chain and fails in turn.

use super::Builder;
use crate::ir::{Block, Callee, Edge, Op, Terminator, Type, Value};

/// Where the failures of the code that follows go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handler {
    /// From [`Builder::handler_block`].
    pub block: Block,
    /// The front end's number for the statement, by which a `Switch` finds the way back to it.
    pub resume_point: i32,
}

#[derive(Default)]
pub(super) struct Routes {
    handler: Option<Handler>,
    /// Takes the site, notes it and fails.
    unwind: Option<Block>,
    /// The cold block that the last failure went through, with what it passes on. It keeps those constants out of
    /// the code that runs.
    last: Option<(Option<Handler>, Option<Value>, Block)>,
}

impl Builder<'_> {
    /// A block for a [`Handler`]. Its two `I32` parameters are the site and the resume point.
    ///
    /// Its code should call [`Self::note_frame`], and must [`Self::propagate`] if the native `is_stopping` says so.
    /// It may use only values from before the first failure, such as parameters and the addresses of slots.
    pub fn handler_block(&mut self) -> Block {
        self.cold_block(&[Type::I32, Type::I32])
    }

    /// Gives the handler that was set before.
    pub fn set_handler(&mut self, handler: Option<Handler>) -> Option<Handler> {
        std::mem::replace(&mut self.failure.handler, handler)
    }

    /// Adds a site to the call chain of the task's fault.
    pub fn note_frame(&mut self, site: Value) {
        let native = self.program.native("note_frame").expect("every dialect has the shared natives");
        self.effect(Op::Call(Callee::Native(native), [site].into()));
    }

    /// Fails out of the function, past any handler and without noting a site.
    pub fn propagate(&mut self) {
        self.terminate(Terminator::Fail);
    }

    /// Goes to the current handler with the fault that the task already has.
    pub fn fail(&mut self) {
        let route = self.failure_route();
        self.jump(route);
    }

    /// Calls a native that always fails.
    pub fn raise(&mut self, native: &str, arguments: &[Value]) {
        self.native(native, arguments);
        self.unreachable();
    }

    /// A run-time check: unless `condition` holds, calls a native that always fails.
    pub fn check(&mut self, condition: Value, native: &str, arguments: &[Value]) {
        let broken = self.cold_block(&[]);
        self.jump_unless(condition, broken);
        let next = self.current_block();
        self.switch_to(broken);
        self.raise(native, arguments);
        self.switch_to(next);
    }

    /// Emits something that can fail, and the branch after it.
    pub(super) fn attempt(&mut self, op: Op, result: Option<Type>) -> Option<Value> {
        let result = result.map(|ty| self.function().add_value(ty));
        let failed = self.function().add_value(Type::Bool);
        self.emit(op, result, Some(failed));
        let route = self.failure_route();
        self.jump_if(failed, route);
        result
    }

    fn failure_route(&mut self) -> Block {
        let handler = self.failure.handler;
        if let Some((_, _, route)) = self.failure.last.filter(|last| (last.0, last.1) == (handler, self.site)) {
            return route;
        }
        let route = self.cold_block(&[]);
        let site = self.site();
        self.function().blocks[route].terminator = match handler {
            Some(handler) => Terminator::Jump(Edge::new(handler.block, &[site, self.i32(handler.resume_point)])),
            None if self.site.is_none() => Terminator::Fail,
            None => Terminator::Jump(Edge::new(self.unwind_block(), &[site])),
        };
        self.failure.last = Some((handler, self.site, route));
        route
    }

    fn unwind_block(&mut self) -> Block {
        if let Some(unwind) = self.failure.unwind {
            return unwind;
        }
        let (unwind, current) = (self.cold_block(&[Type::I32]), self.block);
        self.switch_to(unwind);
        self.note_frame(self.block_parameter(unwind, 0));
        self.propagate();
        self.block = current;
        *self.failure.unwind.insert(unwind)
    }
}
