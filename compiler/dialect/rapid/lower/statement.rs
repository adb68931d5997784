//! Statements (chapter 4).

use cranelift_entity::EntityRef;
use taktc_runtime::dialect::rapid::{error, kernel::errors::Verdict};

use super::backward::Landmark;
use super::handler::{Part, ResumePoint};
use super::routine::Lowering;
use crate::dialect::rapid::model::{
    Branch, Expression, ExpressionKind, For, Gap, LabelId, NameKind, Statement, StatementKind, Test,
};
use crate::ir::{BinaryOp, Block, Comparison, Type, Value};

impl Lowering<'_, '_> {
    pub(super) fn statements(&mut self, mut statements: &[Statement]) {
        self.forget_retries();
        let mut previous = None;
        while let Some(first) = statements.first() {
            let (run, rest) = statements.split_at(self.tabular_run(statements).max(1));
            if let StatementKind::Label(label) = first.kind {
                let block = self.label(label);
                self.b.fall_into(block);
            } else if !self.table(run) {
                for statement in run {
                    previous = self.statement(statement, previous).map(|start| (statement, start));
                }
            }
            statements = rest;
        }
    }

    fn label(&mut self, label: LabelId) -> Block {
        *self.labels[label].get_or_insert_with(|| self.b.block())
    }

    /// Gives the block in which it begins, if anything may go back there.
    fn statement(&mut self, statement: &Statement, previous: Option<Landmark<'_>>) -> Option<Block> {
        let point = self.begin_resumable();
        let steps_back = self.unit.steps_back && !self.in_library();
        let start = (steps_back || matches!(statement.kind, StatementKind::While(_))).then(|| self.b.block());
        start.into_iter().for_each(|start| self.b.fall_into(start));
        self.b.statement(statement.span);
        if let Some(start) = start.filter(|_| steps_back) {
            self.offer_step_back(start, previous.filter(|_| self.handlers.part == Part::Statements));
        }
        match (&statement.kind, start) {
            (StatementKind::If(branches, otherwise), _) => self.if_(branches, otherwise, point),
            (StatementKind::For(it), _) => self.for_(it, point),
            (StatementKind::While(it), Some(head)) => self.while_(it, head),
            (StatementKind::Test(it), _) => self.test(it),
            _ => drop(self.simple_statement(statement)),
        }
        self.end_resumable(point);
        start
    }

    /// Whether it is one.
    pub(super) fn simple_statement(&mut self, statement: &Statement) -> bool {
        self.has_effect = false;
        match &statement.kind {
            StatementKind::Assign(parts) => self.assign(&parts.0, &parts.1),
            StatementKind::Call(call) => drop(self.call(call)),
            StatementKind::LateCall(name, calls) => self.late_call(name, calls),
            StatementKind::Wait(parts) => {
                self.call(&parts.0);
                let turn = self.b.block();
                self.b.fall_into(turn);
                self.b.native("begin_condition", &[]);
                let is_over = self.value(&parts.1);
                self.b.jump_unless(is_over, turn);
            }
            StatementKind::RaiseToUser(call) => self.raise_to_user(call),
            &StatementKind::Goto(label) => {
                self.poll();
                let block = self.label(label);
                self.b.jump(block);
            }
            StatementKind::Return(value) => self.return_(value.as_deref()),
            StatementKind::Raise(number, name) => {
                let name = name.map_or("", |name| self.unit.sources.text(name));
                let arguments = [self.value(number), self.string(name), self.b.bool(self.in_library())];
                if matches!(self.handlers.part, Part::Error | Part::ErrorFromAfar) && !self.in_library() {
                    self.b.raise("raise_other_error", &arguments[..2]);
                    return true;
                }
                self.b.raise("raise_error", &arguments);
            }
            StatementKind::RaiseAgain => self.raise_again(),
            StatementKind::Retry => self.resume(Verdict::Retry),
            StatementKind::TryNext => self.resume(Verdict::TryNext),
            StatementKind::Connect(target, trap) => {
                let arguments = [self.address(target), self.is_persistent(target), self.b.i32(trap.index() as i32)];
                self.b.native("connect_interrupt", &arguments);
            }
            &StatementKind::Gap(gap) => self.fail_at_gap(gap),
            _ => return false,
        }
        self.let_interrupts_in();
        true
    }

    pub(super) fn fail_at_gap(&mut self, gap: Gap) {
        let Gap::Unknown(name, kind) = gap else { return self.b.raise("placeholder_reached", &[]) };
        let code = match kind {
            NameKind::Data | NameKind::Type => error::ERR_REFUNKDAT,
            NameKind::Function => error::ERR_REFUNKFUN,
            NameKind::Procedure => error::ERR_REFUNKPRC,
            NameKind::Trap => error::ERR_REFUNKTRP,
        };
        let arguments = [self.spelling(name), self.b.i32(code.number)];
        self.b.raise("unknown_name_reached", &arguments);
    }

    /// 8.1: an interrupt that a statement causes is served before the next one.
    fn let_interrupts_in(&mut self) {
        if std::mem::take(&mut self.has_effect) && self.unit.facts.has_traps && !self.in_library() {
            if self.unit.facts.watches_persistents {
                self.b.native("test_persistents", &[]);
            }
            self.b.poll();
        }
    }

    fn assign(&mut self, target: &Expression, value: &Expression) {
        let address = self.address(target);
        if let Some(tail) = self.appended_to(target, value) {
            let tail = self.value(tail);
            self.b.native("append_string", &[address, tail]);
            return self.note_assignment(target);
        }
        let computed = self.value(value);
        let types = &self.model.types;
        if types.is_conformant(target.ty) || types.is_conformant(value.ty) {
            let dimensions = self.common_dimensions(target, value);
            let bytes = self.array_bytes(target.ty, &dimensions);
            self.b.copy_counted(address, computed, bytes);
        } else {
            self.put(address, computed, target.ty);
        }
        self.note_assignment(target);
    }

    fn note_assignment(&mut self, target: &Expression) {
        if self.unit.facts.watches_persistents {
            let is_persistent = self.is_persistent(target);
            self.has_effect |= self.b.function().integer_of(is_persistent) != Some(0);
        }
    }

    /// The call gives how many records up the user's handler is, or fails if that is not to return here.
    fn raise_to_user(&mut self, call: &Expression) {
        let steps = self.value(call);
        let steps = self.b.convert(steps, Type::I32);
        let Some(afar) = &self.unit.afar else { return self.b.unreachable() };
        let verdict = afar.run(&mut self.b, steps);
        let (retry, next) = (self.b.cold_block(&[]), self.b.cold_block(&[]));
        self.b.switch(verdict, [(Verdict::Retry as i32, retry)], next);
        for (block, verdict) in [(retry, Verdict::Retry), (next, Verdict::TryNext)] {
            self.b.switch_to(block);
            self.resume(verdict);
        }
    }

    fn if_(&mut self, branches: &[Branch], otherwise: &[Statement], point: Option<ResumePoint>) {
        let end = self.b.block();
        for (index, branch) in branches.iter().enumerate() {
            if index > 0 {
                self.blame(point);
                self.b.locate(branch.span);
            }
            let (then, next) = (self.b.block(), self.b.block());
            self.condition(&branch.condition, then, next);
            self.b.switch_to(then);
            self.statements(&branch.body);
            self.b.jump(end);
            self.b.switch_to(next);
        }
        self.statements(otherwise);
        self.b.fall_into(end);
    }

    fn while_(&mut self, it: &Branch, head: Block) {
        let (body, end) = (self.b.block(), self.b.block());
        self.poll();
        self.condition(&it.condition, body, end);
        self.b.switch_to(body);
        self.statements(&it.body);
        self.b.jump(head);
        self.b.switch_to(end);
    }

    /// 4.15. All that lasts for the loop is in slots, since an error handler may jump into it.
    fn for_(&mut self, it: &For, point: Option<ResumePoint>) {
        let constant = |expression: &Expression| match expression.kind {
            ExpressionKind::Scalar(value) => Some(value),
            _ => None,
        };
        let known_step = match &it.step {
            Some(step) => constant(step),
            None => constant(&it.from).zip(constant(&it.to)).map(|(from, to)| if to < from { -1.0 } else { 1.0 }),
        };
        let (site, from, to) = (self.b.site(), self.value(&it.from), self.value(&it.to));
        let step = match (known_step, &it.step) {
            (Some(step), _) => self.b.f32(step as f32),
            (_, Some(step)) => self.value(step),
            (_, None) => {
                let (descends, down, up) =
                    (self.b.compare(Comparison::Lt, to, from), self.b.f32(-1.0), self.b.f32(1.0));
                self.b.select(descends, down, up)
            }
        };
        let limits = match known_step {
            Some(step) => vec![(if step < 0.0 { Comparison::Ge } else { Comparison::Le }, to)],
            None => {
                let descends = self.b.compare_with(Comparison::Lt, step, 0.0);
                vec![
                    (Comparison::Le, self.b.select(descends, from, to)),
                    (Comparison::Ge, self.b.select(descends, to, from)),
                ]
            }
        };
        let limits: Vec<(Comparison, Value)> =
            limits.into_iter().map(|(test, limit)| (test, self.b.spill(limit))).collect();
        let (step, variable) = (self.b.spill(step), self.locals[it.variable].address);
        self.b.store(variable, 0, from);

        let (head, end) = (self.b.block(), self.b.block());
        self.b.fall_into(head);
        self.poll();
        for (test, limit) in limits {
            let (current, limit) = (self.b.load(Type::F32, variable, 0), self.b.load(Type::F32, limit, 0));
            let is_within = self.b.compare(test, current, limit);
            self.b.jump_unless(is_within, end);
        }
        self.statements(&it.body);
        self.blame(point);
        let again = self.b.block();
        self.b.fall_into(again);
        // Each turn takes time, even that of an empty loop.
        if !self.in_library() {
            self.b.statement_at(site);
            if self.unit.steps_back {
                self.offer_step_back(again, None);
            }
        }
        let (current, step) = (self.b.load(Type::F32, variable, 0), self.b.load(Type::F32, step, 0));
        let next = self.b.binary(BinaryOp::Add, current, step);
        self.b.store(variable, 0, next);
        self.b.jump(head);
        self.b.switch_to(end);
    }

    /// 4.17
    fn test(&mut self, it: &Test) {
        let calls = it.cases.iter().flat_map(|case| &case.0).any(|value| self.may_write(value));
        let subject = self.stable_value(&it.value, calls);
        let (bodies, end): (Vec<Block>, _) = (it.cases.iter().map(|_| self.b.block()).collect(), self.b.block());
        for ((values, _), &body) in it.cases.iter().zip(&bodies) {
            for case in values {
                let value = self.value(case);
                let is_equal = self.equal((subject, &it.value), (value, case));
                self.b.jump_if(is_equal, body);
            }
        }
        self.statements(&it.default);
        for ((_, statements), body) in it.cases.iter().zip(bodies) {
            self.b.jump(end);
            self.b.switch_to(body);
            self.statements(statements);
        }
        self.b.fall_into(end);
    }
}
