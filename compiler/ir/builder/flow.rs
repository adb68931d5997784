//! Blocks and the ways between them.

use super::Builder;
use crate::ir::{Block, Edge, Terminator, Type, Value};

impl Builder<'_> {
    pub fn block(&mut self) -> Block {
        self.block_with(&[])
    }

    pub fn block_with(&mut self, parameters: &[Type]) -> Block {
        self.function().add_block(parameters)
    }

    /// A block that runs rarely.
    pub fn cold_block(&mut self, parameters: &[Type]) -> Block {
        let block = self.block_with(parameters);
        self.function().blocks[block].cold = true;
        block
    }

    pub fn block_parameter(&self, block: Block, index: usize) -> Value {
        self.program.functions[self.id].blocks[block].parameters[index]
    }

    pub fn current_block(&mut self) -> Block {
        let block = self.block.unwrap_or_else(|| self.block());
        *self.block.insert(block)
    }

    /// Goes on at the end of `block`. The block that is left may be taken up again later if it has no terminator.
    pub fn switch_to(&mut self, block: Block) {
        self.block = Some(block);
    }

    /// Jumps to `block`, and goes on there.
    pub fn fall_into(&mut self, block: Block) {
        self.jump(block);
        self.switch_to(block);
    }

    pub(super) fn terminate(&mut self, terminator: Terminator) {
        if let Some(block) = self.block.take() {
            self.function().blocks[block].terminator = terminator;
        }
    }

    pub fn jump(&mut self, to: impl Into<Edge>) {
        self.terminate(Terminator::Jump(to.into()));
    }

    pub fn branch(&mut self, condition: Value, then: impl Into<Edge>, otherwise: impl Into<Edge>) {
        self.terminate(Terminator::Branch { condition, then: then.into(), otherwise: otherwise.into() });
    }

    /// Takes the edge if `condition` holds, and else goes on.
    pub fn jump_if(&mut self, condition: Value, to: impl Into<Edge>) {
        let next = self.following_block();
        self.branch(condition, to, next);
        self.switch_to(next);
    }

    pub fn jump_unless(&mut self, condition: Value, to: impl Into<Edge>) {
        let next = self.following_block();
        self.branch(condition, next, to);
        self.switch_to(next);
    }

    /// A new block that is as cold as the current one.
    fn following_block(&mut self) -> Block {
        let current = self.current_block();
        if self.function().blocks[current].cold { self.cold_block(&[]) } else { self.block() }
    }

    /// Jumps by an `I32`. The keys must differ.
    pub fn switch(&mut self, value: Value, cases: impl IntoIterator<Item = (i32, Block)>, default: Block) {
        let cases = cases.into_iter().map(|(key, block)| (key, block.into())).collect();
        self.terminate(Terminator::Switch { value, cases, default: default.into() });
    }

    pub fn return_(&mut self, value: Option<Value>) {
        self.terminate(Terminator::Return(value));
    }

    pub fn unreachable(&mut self) {
        self.terminate(Terminator::Unreachable);
    }

    /// Builds a wait: `is_over` builds the test, which registers what the task waits for when it gives false.
    pub fn wait_until(&mut self, is_over: impl FnOnce(&mut Self) -> Value) {
        let (test, over) = (self.block(), self.block());
        self.fall_into(test);
        let is_over = is_over(self);
        self.jump_if(is_over, over);
        self.wait();
        self.jump(test);
        self.switch_to(over);
    }
}
