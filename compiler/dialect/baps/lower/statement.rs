//! The flow of a program.

use super::Lowerer;
use crate::dialect::baps::checked::{Argument, Expression, LabelId, Statement, StatementKind};
use crate::ir::{self, BinaryOp, Block, Comparison, Edge};
use crate::source::Span;

impl<'a> Lowerer<'a, '_, '_> {
    pub(super) fn statements(&mut self, statements: &'a [Statement]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    pub(super) fn statement(&mut self, statement: &'a Statement) {
        if !matches!(statement.kind, StatementKind::Label(_) | StatementKind::Compound(_)) {
            self.b.statement(statement.span);
            self.scratch_taken = 0;
        }
        match &statement.kind {
            StatementKind::Compound(body) => self.statements(body),
            StatementKind::Label(label) => {
                let block = self.label(*label).0;
                self.labels.insert(*label, (block, true));
                self.b.fall_into(block);
            }
            StatementKind::Assign(place, value) => self.assign(place, value),
            StatementKind::Output(channel, value) => self.output(*channel, value),
            StatementKind::Command(service, arguments) => self.command(*service, arguments),
            StatementKind::Call(routine, arguments) => {
                let argument = |argument: &Argument| match argument {
                    Argument::Value(value) => self.value(value),
                    Argument::Address(place) => self.locate(place),
                };
                let arguments: Vec<_> = arguments.iter().map(argument).collect();
                self.b.call(self.tables.function(*routine), &arguments);
            }
            StatementKind::If { arms, otherwise } => self.conditional(arms, otherwise.as_deref()),
            StatementKind::Repeat { count, body } => self.repeat(count.as_ref(), body, statement.span),
            StatementKind::Jump(label) => {
                let (block, leads_back) = self.label(*label);
                self.release(self.semaphores - self.project.labels[*label]);
                if leads_back {
                    self.b.poll();
                }
                self.b.jump(block);
            }
            StatementKind::Halt if self.is_subroutine => self.b.raise("halt", &[]),
            StatementKind::Halt | StatementKind::Return => {
                self.release(self.semaphores);
                self.b.jump(self.exit);
            }
            StatementKind::Wait(seconds) => self.dwell(seconds),
            StatementKind::WaitUntil { until, max_time } => self.wait_until(until, max_time.as_ref()),
            StatementKind::Move(movement) => self.movement(movement),
            StatementKind::Write(transfer) => self.write(transfer),
            StatementKind::Read(transfer) => self.read(transfer),
            StatementKind::Parallel(branches) => self.parallel(branches, statement.span),
            StatementKind::Exclusive { semaphores, body } => self.exclusive(semaphores, body),
        }
    }

    fn label(&mut self, label: LabelId) -> (Block, bool) {
        *self.labels.entry(label).or_insert_with(|| (self.b.block(), false))
    }

    fn conditional(&mut self, arms: &'a [(Expression, Span, Statement)], otherwise: Option<&'a Statement>) {
        // Programs for the rho4 choose between blocks without a stop.
        if !self.program().is_rho4 {
            self.interrupt_sequence();
        }
        let done = self.b.block();
        for (index, (condition, span, then)) in arms.iter().enumerate() {
            if index > 0 {
                self.b.statement(*span);
            }
            let (holds, fails) = (self.b.block(), self.b.block());
            self.branch(condition, holds, fails);
            self.b.switch_to(holds);
            self.statement(then);
            self.b.jump(done);
            self.b.switch_to(fails);
        }
        otherwise.into_iter().for_each(|statement| self.statement(statement));
        self.b.fall_into(done);
    }

    /// Each turn takes a statement's time, so that even an empty loop lets the clock go on.
    fn repeat(&mut self, count: Option<&Expression>, body: &'a [Statement], span: Span) {
        let count = count.map(|count| self.value(count));
        let (head, done) = (self.b.block_with(count.map(|_| ir::Type::I32).as_slice()), self.b.block());
        self.b.jump(Edge::new(head, count.as_slice()));
        self.b.switch_to(head);
        self.b.poll();
        let left = count.map(|_| self.b.block_parameter(head, 0));
        if let Some(left) = left {
            let goes_on = self.b.compare_with(Comparison::Gt, left, 0.0);
            self.b.jump_unless(goes_on, done);
        }
        self.statements(body);
        self.b.statement(span);
        let next = left.map(|left| self.b.binary_with(BinaryOp::Sub, left, 1.0));
        self.b.jump(Edge::new(head, next.as_slice()));
        self.b.switch_to(done);
    }
}
