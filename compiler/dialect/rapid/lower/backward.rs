//! Backward execution (chapter 6), which is compiled only for the debugger.

use super::Version;
use super::routine::Lowering;
use crate::dialect::rapid::model::{Statement, StatementKind};
use crate::ir::Block;

/// The instructions that leave the routine, or that call one of the program's.
const NEVER_BACKWARDS: &[&str] = &["ExitTask", "ExitCycle", "Stop", "ErrRaise", "CallByName", "CallByVar"];

/// A statement, and the block in which it begins.
pub type Landmark<'s> = (&'s Statement, Block);

impl Lowering<'_, '_> {
    /// Follows the start of a statement. If the debugger asks, runs the one before it backwards and goes there instead.
    pub(super) fn offer_step_back(&mut self, here: Block, previous: Option<Landmark<'_>>) {
        let (site, back) = (self.b.site(), self.b.cold_block(&[]));
        let is_asked = self.b.native_value("begin_step_back", &[]);
        self.b.jump_if(is_asked, back);
        let forward = self.b.current_block();
        self.b.switch_to(back);
        let reached = previous.filter(|(statement, _)| self.run_backwards(statement)).map(|(_, start)| start);
        let is_refused = self.b.bool(reached.is_none());
        self.b.native("end_step_back", &[is_refused]);
        self.b.jump(reached.unwrap_or(here));
        self.b.switch_to(forward);
        self.locate_at(site);
    }

    /// Whether the statement can run backwards. If so, this builds what it then does.
    fn run_backwards(&mut self, statement: &Statement) -> bool {
        self.b.locate(statement.span);
        match &statement.kind {
            StatementKind::Assign(_) | StatementKind::Connect(..) => true,
            StatementKind::Wait(_) => self.simple_statement(statement),
            StatementKind::Call(call) => {
                let routine = &self.model.routines[call.routine];
                if routine.owner.module.is_none() {
                    return !NEVER_BACKWARDS.contains(&self.unit.sources.text(routine.name))
                        && self.simple_statement(statement);
                }
                let has_handler = routine.body.as_ref().is_some_and(|body| body.backward.is_some());
                if has_handler {
                    self.call_version(call, Version::Backward);
                } else {
                    call.arguments.iter().for_each(|argument| self.evaluate(argument));
                }
                has_handler
            }
            _ => false,
        }
    }
}
