//! Checks statements. A faulty one is left out, since a program with faults is never lowered.

use taktc_runtime::dialect::val3::types::Type;

use super::Checker;
use super::expression::apply;
use crate::dialect::val3::syntax::ast::{self, Body, Branch, Case, ForLoop, Schedule, Statement, StatementKind, Table};
use crate::dialect::val3::tree::{Action, Argument, Block, Expr, InstructionCall, Place, ProgramId};
use crate::dialect::val3::{codes, instructions};

type Written = StatementKind<ast::Action, ast::Expr, ast::Expr>;

/// Checks every item, also after one has failed.
fn all<T>(items: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    items.collect::<Vec<_>>().into_iter().collect()
}

impl Checker<'_> {
    pub(super) fn check_program(&mut self, id: ProgramId, body: &Body) {
        let program = &self.checked.programs[id];
        self.project = program.project;
        let declared = program.parameters.iter().chain(&program.locals);
        self.locals = declared.map(|&variable| (self.checked.variables[variable].name.clone(), variable)).collect();
        self.callees.clear();
        let body = self.block(body);
        let program = &mut self.checked.programs[id];
        program.body = body;
        program.locals.append(&mut self.scratch);
        program.facts = std::mem::take(&mut self.facts);
    }

    fn block(&mut self, body: &Body) -> Block {
        body.iter()
            .filter_map(|statement| Some(Statement { kind: self.statement(&statement.kind)?, span: statement.span }))
            .collect()
    }

    fn statement(&mut self, statement: &Written) -> Option<StatementKind<Action, Expr, Place>> {
        Some(match statement {
            StatementKind::Action(action) => StatementKind::Action(self.action(action)?),
            StatementKind::Table(Table { forms, rows, numbers, texts }) => {
                let forms = all(forms.iter().map(|form| self.action(form)))?;
                StatementKind::Table(Table {
                    forms,
                    rows: rows.clone(),
                    numbers: numbers.clone(),
                    texts: texts.clone(),
                })
            }
            StatementKind::Return => StatementKind::Return,
            StatementKind::Break => StatementKind::Break,
            StatementKind::While(branch) => StatementKind::While(self.branch(branch)?),
            StatementKind::DoUntil(branch) => StatementKind::DoUntil(self.branch(branch)?),
            StatementKind::For(for_loop) => StatementKind::For(Box::new(self.for_loop(for_loop)?)),
            StatementKind::If { branches, otherwise } => {
                let branches = all(branches.iter().map(|branch| self.branch(branch)));
                StatementKind::If { otherwise: otherwise.as_ref().map(|body| self.block(body)), branches: branches? }
            }
            StatementKind::Switch { subject, cases } => self.switch(subject, cases)?,
        })
    }

    fn branch(&mut self, branch: &Branch<ast::Action, ast::Expr, ast::Expr>) -> Option<Branch<Action, Expr, Place>> {
        let (condition, body) = (self.typed(&branch.condition, Type::Bool), self.block(&branch.body));
        Some(Branch { condition: condition?, span: branch.span, body })
    }

    fn typed_target(&mut self, target: &ast::Expr, ty: Type) -> Option<Place> {
        let place = self.target(target)?;
        if place.ty == ty {
            return Some(place);
        }
        let message = format!("expected a variable of type {}, found {}", self.type_name(ty), self.type_name(place.ty));
        self.error(codes::TYPE, target.span, message, "name another variable")
    }

    fn for_loop(
        &mut self,
        for_loop: &ForLoop<ast::Action, ast::Expr, ast::Expr>,
    ) -> Option<ForLoop<Action, Expr, Place>> {
        let counter = self.typed_target(&for_loop.counter, Type::Num);
        let (first, last) = (self.typed(&for_loop.first, Type::Num), self.typed(&for_loop.last, Type::Num));
        let step = all(for_loop.step.iter().map(|step| self.typed(step, Type::Num)));
        let body = self.block(&for_loop.body);
        Some(ForLoop { counter: counter?, first: first?, last: last?, step: step?.pop(), body })
    }

    fn switch(
        &mut self,
        written: &ast::Expr,
        cases: &[Case<ast::Action, ast::Expr, ast::Expr>],
    ) -> Option<StatementKind<Action, Expr, Place>> {
        let mut subject = self.value(written);
        if let Some(ty @ (Type::Aio | Type::Sio | Type::Screen | Type::Record(_))) =
            subject.as_ref().map(|subject| subject.ty)
        {
            let message = format!("values of the type {} cannot be compared", self.type_name(ty));
            subject = self.error(codes::TYPE, written.span, message, "switch on a number or a string");
        }
        let ty = subject.as_ref().map(|subject| subject.ty);
        let cases = all(cases.iter().map(|case| {
            let values = all(case.values.iter().map(|value| {
                let operand = self.operand(value)?;
                self.convert(operand, ty?, value.span)
            }));
            Some(Case { body: self.block(&case.body), values: values? })
        }));
        Some(StatementKind::Switch { subject: subject?, cases: cases? })
    }

    fn action(&mut self, action: &ast::Action) -> Option<Action> {
        match action {
            ast::Action::Invalid => None,
            ast::Action::Assign { targets, value } => self.assignment(targets, value),
            ast::Action::Evaluate(call) => self.instruction_call(call).map(Action::Evaluate),
            ast::Action::Call(call) => self.program_call(call, false).map(Action::Call),
            ast::Action::Show(written) => {
                let value = self.value(written)?;
                if matches!(value.ty, Type::Aio | Type::Sio | Type::Screen | Type::Record(_)) {
                    let message = format!("`?` cannot show a value of the type {}", self.type_name(value.ty));
                    return self.error(codes::TYPE, written.span, message, "show its fields or its state");
                }
                let instruction = instructions::hidden("'show");
                Some(Action::Evaluate(InstructionCall {
                    instruction,
                    alias: None,
                    arguments: vec![Argument::Value(value)],
                }))
            }
            ast::Action::CreateTask { name, schedule, program } => {
                self.facts.creates_tasks = true;
                let name = self.typed(name, Type::String);
                let schedule = match &**schedule {
                    Schedule::Priority(priority) => self.typed(priority, Type::Num).map(Schedule::Priority),
                    Schedule::Period { seconds, overrun } => {
                        self.facts.creates_synchronous_tasks = true;
                        let flag = self
                            .typed_target(overrun, Type::Bool)
                            .filter(|flag| self.keep(flag, false, overrun.span).is_some());
                        self.typed(seconds, Type::Num)
                            .zip(flag)
                            .map(|(seconds, overrun)| Schedule::Period { seconds, overrun })
                    }
                };
                let call = self.program_call(program, true);
                Some(Action::CreateTask { name: name?, schedule: schedule?, call: call? })
            }
        }
    }

    /// `=` also sets a `dio`, and sends or receives on a `sio` (manual 3.5.2 and 3.7.2).
    fn assignment(&mut self, written: &[ast::Expr], source: &ast::Expr) -> Option<Action> {
        let is_text = matches!(source.kind, ast::ExprKind::Text(_) | ast::ExprKind::TextColumn(_));
        self.signal_hint = if is_text { Type::Sio } else { Type::Dio };
        let targets = all(written.iter().map(|target| self.target(target)));
        let nearest = targets.as_ref().and_then(|targets| targets.last()).map(|target| target.ty);
        self.signal_hint = if matches!(nearest, Some(Type::String | Type::Num)) { Type::Sio } else { Type::Dio };
        let operand = self.operand(source);
        self.signal_hint = Type::Dio;
        let (targets, operand) = (targets?, operand?);

        let value = match (nearest?, operand.ty()) {
            (Type::Dio, Some(Type::Dio)) if !self.current().settings.old_schema => {
                let help = "copy the state with `output = (input==true)`, or the link with `dioLink`";
                return self.error(codes::TYPE, source.span, "one dio cannot be assigned to another".into(), help);
            }
            (Type::Aio, _) => {
                let help = "set it with `aioSet`, or link it with `aioLink`";
                return self.error(
                    codes::TYPE,
                    written[written.len() - 1].span,
                    "an aio cannot be assigned to".into(),
                    help,
                );
            }
            (Type::Dio, _) => self.convert(operand, Type::Bool, source.span)?,
            (Type::Sio, Some(Type::Num)) => self.convert(operand, Type::Num, source.span)?,
            (Type::Sio, _) => self.convert(operand, Type::String, source.span)?,
            (Type::Num, Some(Type::Sio)) => apply("'receiveByte", self.convert(operand, Type::Sio, source.span)?),
            (Type::String, Some(Type::Sio)) => apply("'receiveText", self.convert(operand, Type::Sio, source.span)?),
            (ty, _) => self.convert(operand, ty, source.span)?,
        };
        for (target, written) in targets.iter().zip(written) {
            match (target.ty, value.ty) {
                (Type::Dio, Type::Bool) => self.checked.variables[target.last_container()].is_output = true,
                (Type::Sio, Type::Num | Type::String) => {}
                (wanted, found) if wanted == found => {}
                (wanted, found) => {
                    let message = format!(
                        "a {} cannot take a value of the type {}",
                        self.type_name(wanted),
                        self.type_name(found)
                    );
                    return self.error(codes::TYPE, written.span, message, "assign it on a line of its own");
                }
            }
        }
        Some(Action::Assign { targets, value })
    }
}
