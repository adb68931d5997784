//! Statements (manual 2.2.5).

use taktc_runtime::dialect::val3::types::Type;
use taktc_runtime::dialect::val3::values::{Frame, root_of};

use super::routine::Routine;
use crate::dialect::val3::syntax::ast::{Branch, Case, ForLoop, StatementKind};
use crate::dialect::val3::tree::{Action, Block, Expr, ExprKind, Place, Statement};
use crate::ir::{self, BinaryOp, Comparison, Function, Value};
use crate::source::Span;

impl Routine<'_, '_> {
    /// `span` is the line that opens the block.
    pub fn block(&mut self, block: &Block, span: Span) {
        block.iter().for_each(|statement| self.statement(statement));
        if self.application.plan.tasks.skips_lines {
            // A skip past the block's last line leads to the word that closes it.
            let end = self.new_site(span);
            self.allow_resuming(end);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Action(action) => {
                self.line(span, false);
                self.note_literal_target(action, &[]);
                self.action(action);
            }
            StatementKind::Table(table) => self.table(table),
            StatementKind::Return => {
                self.line(span, false);
                self.b.jump(self.exit);
            }
            StatementKind::Break => {
                self.line(span, false);
                self.b.jump(*self.switch_exits.last().expect("the parser allows `break` only in a `switch`"));
            }
            StatementKind::If { branches, otherwise } => {
                let end = self.b.block();
                for branch in branches {
                    let next = self.b.block();
                    self.test(branch, false, next);
                    self.block(&branch.body, branch.span);
                    self.b.jump(end);
                    self.b.switch_to(next);
                }
                otherwise.iter().for_each(|body| self.block(body, span));
                self.b.fall_into(end);
            }
            StatementKind::While(branch) => {
                let (head, end) = (self.b.block(), self.b.block());
                self.b.fall_into(head);
                self.test(branch, true, end);
                self.block(&branch.body, span);
                self.b.jump(head);
                self.b.switch_to(end);
            }
            StatementKind::DoUntil(branch) => {
                let head = self.b.block();
                self.b.fall_into(head);
                self.block(&branch.body, span);
                self.test(branch, true, head);
            }
            StatementKind::For(for_loop) => self.for_loop(for_loop, span),
            StatementKind::Switch { subject, cases } => self.switch(subject, cases, span),
        }
    }

    fn test(&mut self, branch: &Branch<Action, Expr, Place>, is_in_loop: bool, otherwise: ir::Block) {
        self.line(branch.span, is_in_loop);
        let holds = self.expression(&branch.condition);
        self.b.jump_unless(holds, otherwise);
    }

    /// Keeps the end or the step of a loop, which are evaluated once.
    fn keep(&mut self, expr: &Expr) -> Value {
        let value = self.expression(expr);
        let slot = self.b.spill(value);
        if self.application.plan.tasks.skips_lines {
            // A task may be resumed inside a loop that it never began.
            let current = self.b.current_block();
            self.b.switch_to(Function::ENTRY);
            self.b.zero(slot, 8);
            self.b.switch_to(current);
        }
        slot
    }

    fn for_loop(&mut self, for_loop: &ForLoop<Action, Expr, Place>, span: Span) {
        let site = self.line(span, false);
        let (first, last) = (self.expression(&for_loop.first), self.keep(&for_loop.last));
        let constant_step = match &for_loop.step {
            None => Ok(1.0),
            Some(Expr { kind: ExprKind::Number(step), .. }) => Ok(*step),
            Some(step) => Err(self.keep(step)),
        };
        let step = |routine: &mut Self| match constant_step {
            Ok(step) => routine.b.f64(step),
            Err(slot) => routine.load(slot, Type::Num),
        };
        let counter = self.address(&for_loop.counter);
        self.b.store(counter, 0, first);

        let (head, end) = (self.b.block(), self.b.block());
        self.b.fall_into(head);
        self.b.poll();
        let counter = self.address(&for_loop.counter);
        let (value, last) = (self.load(counter, Type::Num), self.load(last, Type::Num));
        let goes_on = match constant_step {
            Ok(step) => self.b.compare(if step < 0.0 { Comparison::Ge } else { Comparison::Le }, value, last),
            Err(_) => {
                let step = step(self);
                let is_down = self.b.compare_with(Comparison::Lt, step, 0.0);
                let (down, up) =
                    (self.b.compare(Comparison::Ge, value, last), self.b.compare(Comparison::Le, value, last));
                self.b.select(is_down, down, up)
            }
        };
        self.b.jump_unless(goes_on, end);
        self.block(&for_loop.body, span);

        self.line_at(site, false);
        let counter = self.address(&for_loop.counter);
        let (value, step) = (self.load(counter, Type::Num), step(self));
        let next = self.b.binary(BinaryOp::Add, value, step);
        self.b.store(counter, 0, next);
        self.b.jump(head);
        self.b.switch_to(end);
    }

    /// A case without `break` runs on into the next.
    fn switch(&mut self, subject: &Expr, cases: &[Case<Action, Expr, Place>], span: Span) {
        self.line(span, false);
        let (value, end) = (self.expression(subject), self.b.block());
        let bodies: Vec<ir::Block> = cases.iter().map(|_| self.b.block()).collect();
        for (case, &body) in cases.iter().zip(&bodies) {
            for candidate in &case.values {
                let candidate = self.expression(candidate);
                let matches = self.equal(subject.ty, value, candidate);
                self.b.jump_if(matches, body);
            }
        }
        self.b.jump(cases.iter().position(|case| case.values.is_empty()).map_or(end, |default| bodies[default]));
        self.switch_exits.push(end);
        for (case, body) in cases.iter().zip(bodies) {
            self.b.fall_into(body);
            self.block(&case.body, span);
        }
        self.switch_exits.pop();
        self.b.fall_into(end);
    }

    pub fn action(&mut self, action: &Action) {
        match action {
            // Straight into the variable, so that `sText=sText+sMore` needs no copies.
            Action::Assign { targets, value: Expr { kind: ExprKind::Chain(first, rest), ty: Type::String, .. } }
                if let ([target], [(_, second)]) = (&targets[..], &rest[..])
                    && target.ty == Type::String =>
            {
                let arguments = [self.expression(first), self.expression(second), self.address(target)];
                self.b.native("concatenate", &arguments);
            }
            Action::Assign { targets, value } => {
                let result = self.expression(value);
                targets.iter().rev().for_each(|target| self.assign(target, value, result));
            }
            Action::Evaluate(call) => drop(self.instruction(call)),
            Action::Call(call) => self.call(call),
            Action::CreateTask { name, schedule, call } => self.create_task(name, schedule, call),
        }
    }

    fn assign(&mut self, target: &Place, source: &Expr, value: Value) {
        let address = self.address(target);
        match (target.ty, source.ty) {
            (Type::Dio, Type::Bool) => {
                let link = self.load(address, Type::Dio);
                self.b.native("write_dio", &[link, value]);
            }
            (Type::Sio, Type::Num | Type::String) => {
                let link = self.load(address, Type::Sio);
                self.wait_for(if source.ty == Type::Num { "send_byte" } else { "send_text" }, &[link, value]);
            }
            // A literal says nothing of the father, so a variable that has one keeps it.
            (ty, _) if root_of(ty).is_some() && matches!(source.kind, ExprKind::Structure(_)) => {
                let [old, root] = [address, value].map(|at| self.b.load(ir::Type::I32, at, Frame::FATHER));
                let is_linked = self.b.compare_with(Comparison::Ne, old, 0.0);
                let father = self.b.select(is_linked, old, root);
                self.store(address, ty, value);
                self.b.store(address, Frame::FATHER, father);
            }
            (ty, _) => self.store(address, ty, value),
        }
    }
}
