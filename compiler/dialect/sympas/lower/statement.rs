//! Control flow (5.3.5).

use super::Lowering;
use super::wait::is_wait;
use crate::dialect::sympas::tree::{Condition, For, LabelId, Statement, StatementKind, Type};
use crate::ir::{self, BinaryOp, Block, Comparison};
use crate::source::Span;

impl Lowering<'_, '_> {
    pub(super) fn statements(&mut self, mut statements: &[Statement]) {
        while let [first, rest @ ..] = statements {
            statements = match self.command_table(statements) {
                0 => {
                    self.statement(first);
                    rest
                }
                taken => &statements[taken..],
            };
        }
    }

    fn statement(&mut self, &Statement { ref kind, span }: &Statement) {
        match kind {
            &StatementKind::Label(label) => {
                let block = self.label(label);
                self.builder.fall_into(block);
                self.builder.locate(span);
                self.builder.poll();
            }
            &StatementKind::Goto(label) => {
                self.begin(span);
                let block = self.label(label);
                self.builder.jump(block);
            }
            StatementKind::Assign(place, value) => {
                self.begin(span);
                let value = self.expression(value);
                self.write(place, value);
            }
            StatementKind::Call(id, arguments) => {
                self.begin(span);
                self.call(*id, arguments);
            }
            StatementKind::Command(command) => {
                self.begin(span);
                self.command(command);
            }
            StatementKind::If { branches, otherwise } => self.if_statement(branches, otherwise),
            StatementKind::While(condition, body) if is_wait(condition, body) => self.wait_for(condition, false),
            StatementKind::Repeat(body, condition) if is_wait(condition, body) => self.wait_for(condition, true),
            StatementKind::While(condition, body) => {
                let (head, done) = self.begin_loop(span);
                self.leave_if(condition, false, done);
                self.statements(body);
                self.end_loop(head, done);
            }
            StatementKind::Repeat(body, condition) => {
                let (head, done) = self.begin_loop(span);
                self.statements(body);
                self.leave_if(condition, true, done);
                self.end_loop(head, done);
            }
            StatementKind::For(counted) => self.for_statement(counted, span),
        }
    }

    /// The start of a statement, which is where events are checked (6.4) and where a stepped task stands.
    pub(super) fn begin(&mut self, span: Span) {
        self.builder.statement(span);
        if self.pace.watchful {
            self.builder.poll();
        }
        self.await_step();
    }

    pub(super) fn await_step(&mut self) {
        if self.pace.stepping {
            self.builder.wait_until(|builder| builder.native_value("may_step", &[]));
        }
    }

    fn label(&mut self, label: LabelId) -> Block {
        *self.labels.entry(label).or_insert_with(|| self.builder.block())
    }

    fn leave_if(&mut self, condition: &Condition, outcome: bool, to: Block) {
        self.begin(condition.span);
        let holds = self.expression(&condition.test);
        if outcome { self.builder.jump_if(holds, to) } else { self.builder.jump_unless(holds, to) }
    }

    fn if_statement(&mut self, branches: &[(Condition, Vec<Statement>)], otherwise: &[Statement]) {
        let done = self.builder.block();
        for (condition, body) in branches {
            let next = self.builder.block();
            self.leave_if(condition, false, next);
            self.statements(body);
            self.builder.jump(done);
            self.builder.switch_to(next);
        }
        self.statements(otherwise);
        self.builder.fall_into(done);
    }

    /// Gives the head of a loop, and the block after it.
    fn begin_loop(&mut self, span: Span) -> (Block, Block) {
        let (head, done) = (self.builder.block(), self.builder.block());
        self.builder.fall_into(head);
        self.builder.locate(span);
        self.builder.poll();
        (head, done)
    }

    pub(super) fn end_loop(&mut self, head: Block, done: Block) {
        self.builder.jump(head);
        self.builder.switch_to(done);
    }

    /// The counter is tested before it is stepped, so a loop up to the largest integer ends.
    fn for_statement(&mut self, counted: &For, span: Span) {
        let (beyond, at_end, step) = if counted.downwards {
            (Comparison::Lt, Comparison::Le, -1.0)
        } else {
            (Comparison::Gt, Comparison::Ge, 1.0)
        };
        self.begin(span);
        let (first, last) = (self.expression(&counted.first), self.expression(&counted.last));
        let limit = counted.last.as_constant().is_none().then(|| self.builder.spill(last));
        self.loop_limits.extend(limit);
        self.write(&counted.counter, first);
        let (is_empty, skipped) = (self.builder.compare(beyond, first, last), self.builder.block());
        self.builder.jump_if(is_empty, skipped);

        let (head, done) = self.begin_loop(span);
        self.statements(&counted.body);
        self.begin(span);
        let counter = self.read(&counted.counter, Type::Integer);
        let last = limit.map_or(last, |limit| self.builder.load(ir::Type::I32, limit, 0));
        let is_last = self.builder.compare(at_end, counter, last);
        self.builder.jump_if(is_last, done);
        let next = self.builder.binary_with(BinaryOp::Add, counter, step);
        self.write(&counted.counter, next);
        self.end_loop(head, done);
        self.builder.fall_into(skipped);
    }
}
