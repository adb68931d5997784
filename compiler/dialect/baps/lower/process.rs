//! Internal processes and semaphores (20.2 and 20.3).

use super::Lowerer;
use crate::dialect::baps::checked::{Statement, VariableId};
use crate::ir::{self, Builder};
use crate::source::Span;

impl<'a> Lowerer<'a, '_, '_> {
    /// The branches reach a subroutine's variables through a list of their addresses. That is safe because the
    /// process waits for its branches, and because stopping it stops them in the same moment.
    pub(super) fn parallel(&mut self, branches: &'a [Vec<Statement>], span: Span) {
        self.interrupt_sequence();
        let parameters = self.routine.parameters.iter().map(|&(variable, _)| variable);
        let shared: Vec<VariableId> =
            parameters.chain(self.routine.locals.iter().copied()).filter(|id| self.locals.contains_key(id)).collect();
        let list = if shared.is_empty() { self.b.null() } else { self.b.slot(8 * shared.len() as u32) };
        for (variable, index) in shared.iter().zip(0..) {
            self.b.store(list, 8 * index, self.locals[variable]);
        }
        for body in branches {
            let entry = self.branch_function(body, &shared, span);
            let entry = self.b.i32(entry.0 as i32);
            self.b.native("start_branch", &[entry, list]);
        }
        self.wait_for("join_branches", &[]);
    }

    fn branch_function(&mut self, body: &'a [Statement], shared: &[VariableId], span: Span) -> ir::EntryId {
        let (name, routine) = (format!("branch of {}", self.routine.name), self.b.function().routine);
        let function = self.b.program.declare(name, &[ir::Type::I64], None);
        self.b.program.functions[function].routine = routine;
        let mut branch = Lowerer::new(Builder::new(self.b.program, function), self.tables, self.routine, false);
        let list = branch.b.bitcast(branch.b.parameters()[0], ir::Type::Ptr);
        for (&variable, index) in shared.iter().zip(0..) {
            let address = branch.b.load(ir::Type::Ptr, list, 8 * index);
            branch.add_reference(variable, address);
        }
        branch.b.locate(span);
        branch.until_halt(body);
        branch.interrupt_sequence();
        branch.b.return_(None);
        self.b.program.add_entry(function)
    }

    pub(super) fn exclusive(&mut self, semaphores: &[u32], body: &'a [Statement]) {
        for &semaphore in semaphores {
            let semaphore = self.b.i32(semaphore as i32);
            self.wait_for("take_semaphore", &[semaphore]);
        }
        let count = semaphores.len() as u32;
        self.semaphores += count;
        self.statements(body);
        self.release(count);
        self.semaphores -= count;
    }

    /// Gives back the semaphores that were taken last.
    pub(super) fn release(&mut self, count: u32) {
        if count > 0 {
            let count = self.b.i32(count as i32);
            self.b.native("release_semaphores", &[count]);
        }
    }
}
