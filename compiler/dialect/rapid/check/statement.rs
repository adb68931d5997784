//! Statements (chapter 4).

use super::Checker;
use super::expression::Access;
use super::routine::{LoopExits, Part};
use super::scope::Meaning;
use crate::diagnostic::Diagnostic;
use crate::dialect::Goal;
use crate::dialect::rapid::codes;
use crate::dialect::rapid::model::{
    Branch, Call, Expression, ExpressionKind, For, Gap, LabelId, Mode, NameKind, RoutineKind, Statement, StatementKind,
    Test,
};
use crate::dialect::rapid::syntax::ast::{self, Name};
use crate::dialect::rapid::types::{Kind, TypeId};
use crate::source::{Span, has_extension};

impl Checker<'_> {
    pub(super) fn statements(&mut self, statements: &[ast::Statement]) -> Vec<Statement> {
        let labels: Vec<LabelId> = statements.iter().filter_map(|statement| self.label_of(statement)).collect();
        self.routine().reachable_labels.extend(&labels);
        let is_kept = self.goal == Goal::Lower;
        let mut checked = Vec::with_capacity(if is_kept { statements.len() } else { 0 });
        checked.extend(statements.iter().map(|statement| self.statement(statement)).filter(|_| is_kept));
        for label in &labels {
            self.routine().reachable_labels.remove(label);
        }
        checked
    }

    fn label_of(&mut self, statement: &ast::Statement) -> Option<LabelId> {
        let ast::StatementKind::Label(name) = statement.kind else { return None };
        match self.routine().names.get(&name.symbol) {
            Some(&Meaning::Label(label)) => Some(label),
            _ => None,
        }
    }

    /// What has an error or a gap becomes a gap as a whole.
    fn statement(&mut self, statement: &ast::Statement) -> Statement {
        let outer = self.routine().gap.take();
        let kind = self.statement_kind(statement);
        let gap = std::mem::replace(&mut self.routine().gap, outer);
        let kind = gap.map(StatementKind::Gap).or(kind).unwrap_or(StatementKind::Gap(Gap::Placeholder));
        Statement { kind, span: statement.span }
    }

    fn statement_kind(&mut self, statement: &ast::Statement) -> Option<StatementKind> {
        let span = statement.span;
        Some(match &statement.kind {
            ast::StatementKind::Assign(parts) => self.assignment(&parts.0, &parts.1),
            ast::StatementKind::Call(call) => self.call_statement(call)?,
            ast::StatementKind::PlainCall => self.plain_call(span)?,
            ast::StatementKind::LateCall(call) => {
                let name = self.typed(&call.0, TypeId::STRING);
                if call.1.is_empty() && !name.is_constant() && !self.in_library() {
                    return self.call_by_name(name);
                }
                self.late_call(name, &call.1, span)
            }
            ast::StatementKind::Goto(name) => StatementKind::Goto(self.label(*name)?),
            ast::StatementKind::Label(_) => StatementKind::Label(self.label_of(statement)?),
            ast::StatementKind::Return(value) => self.return_(value.as_deref(), span)?,
            ast::StatementKind::Raise(Some(number)) => self.raise(number, span),
            ast::StatementKind::Raise(None) => {
                self.in_handler(StatementKind::RaiseAgain, "RAISE without a number", span)?
            }
            ast::StatementKind::Retry => {
                self.routine().body.retries = true;
                self.in_handler(StatementKind::Retry, "RETRY", span)?
            }
            ast::StatementKind::TryNext => {
                self.routine().body.tries_next = true;
                self.in_handler(StatementKind::TryNext, "TRYNEXT", span)?
            }
            ast::StatementKind::Exit => {
                let routine = self.library_routine("ExitTask")?;
                self.note_callee(routine);
                StatementKind::Call(Call { routine, arguments: Box::default() })
            }
            ast::StatementKind::Connect(parts) => self.connect(&parts.0, parts.1)?,
            ast::StatementKind::If(it) => {
                let mut branches: Box<[Branch]> = it.branches.iter().map(|branch| self.branch(branch)).collect();
                branches[0].span = span;
                StatementKind::If(branches, self.statements(&it.otherwise).into())
            }
            ast::StatementKind::For(it) => self.for_(it, span),
            ast::StatementKind::While(it) => self.while_(it, span),
            ast::StatementKind::Test(it) => self.test(it),
            ast::StatementKind::Placeholder => StatementKind::Gap(Gap::Placeholder),
        })
    }

    fn call_statement(&mut self, call: &ast::Call) -> Option<StatementKind> {
        self.loop_exit(call).or_else(|| self.procedure_call(call))
    }

    fn plain_call(&mut self, span: Span) -> Option<StatementKind> {
        let before = self.parser.vocabulary.literals.count();
        let call = self.parser.plain_call(&self.sources[span.file].text, span);
        let after = self.parser.vocabulary.literals.count();
        let kind = self.call_statement(&call);
        // A declaration of the library that was read meanwhile still needs its literals.
        if self.parser.vocabulary.literals.count() == after {
            self.parser.vocabulary.literals.forget_since(before);
        }
        kind
    }

    pub(super) fn in_handler(&mut self, kind: StatementKind, what: &str, span: Span) -> Option<StatementKind> {
        if self.routine().part == Part::Error {
            return Some(kind);
        }
        let help = "move it after the routine's ERROR";
        self.error(codes::STATEMENT, span, format!("{what} can only stand in an error handler"), help);
        None
    }

    /// An expression that fails only if it is reached, whatever placeholders it has (2.9).
    fn alternative(&mut self, expression: &ast::Expression, ty: TypeId) -> Expression {
        let outer = self.routine().gap.take();
        let checked = self.typed(expression, ty);
        let gap = std::mem::replace(&mut self.routine().gap, outer);
        gap.map_or(checked, |gap| Expression { ty, kind: ExpressionKind::Gap(gap) })
    }

    /// Checks a loop's body. Gives the label that must follow the loop, if a BREAK leaves it.
    fn loop_body(&mut self, body: &[ast::Statement]) -> (Vec<Statement>, Option<LabelId>) {
        self.routine().loop_exits.push(LoopExits::default());
        let mut statements = self.statements(body);
        let exits = self.routine().loop_exits.pop().unwrap_or_default();
        let end = exits.after_turn.zip(body.last());
        statements.extend(end.map(|(label, last)| Statement { kind: StatementKind::Label(label), span: last.span }));
        (statements, exits.after_loop)
    }

    /// RobotWare 7's BREAK and CONTINUE. In the modules of earlier controllers `Break` pauses the program.
    fn loop_exit(&mut self, call: &ast::Call) -> Option<StatementKind> {
        if !call.arguments.is_empty() || self.routine().loop_exits.is_empty() {
            return None;
        }
        let (name, file) = (self.text(call.callee.span), &self.sources[call.callee.span.file]);
        let leaves = name.eq_ignore_ascii_case("Break") && has_extension(&file.path, &["modx", "sysx"]);
        if !leaves && !name.eq_ignore_ascii_case("Continue") || self.look_in_program(call.callee.symbol).is_some() {
            return None;
        }
        let routine = self.routine();
        let exits = routine.loop_exits.last_mut()?;
        let label = if leaves { &mut exits.after_loop } else { &mut exits.after_turn };
        Some(StatementKind::Goto(*label.get_or_insert_with(|| routine.body.labels.push(()))))
    }

    fn while_(&mut self, it: &ast::Branch, span: Span) -> StatementKind {
        let condition = self.alternative(&it.condition, TypeId::BOOL);
        let (body, exit) = self.loop_body(&it.body);
        followed_by(StatementKind::While(Box::new(Branch { span: it.condition.span, condition, body })), exit, span)
    }

    fn branch(&mut self, branch: &ast::Branch) -> Branch {
        let condition = self.alternative(&branch.condition, TypeId::BOOL);
        Branch { span: branch.condition.span, condition, body: self.statements(&branch.body) }
    }

    fn assignment(&mut self, target: &ast::Expression, value: &ast::Expression) -> StatementKind {
        let place = self.reference(target, None);
        let (ty, span) = (place.expression.ty, target.span);
        match (&self.model.types[ty].kind, place.access) {
            (Kind::Signal(kind), _) => {
                let help = match kind.is_input() {
                    true => "an input is set by the cell file or by `--set`".into(),
                    false => format!("write `Set{} {}, ...`", format!("{kind:?}").to_uppercase(), self.text(span)),
                };
                self.error(codes::VALUE_CLASS, span, "a signal cannot be assigned to", help);
                return StatementKind::Gap(Gap::Placeholder);
            }
            _ if !self.model.types[ty].has_value && !self.in_library() => {
                self.report_no_value(ty, span);
                return StatementKind::Gap(Gap::Placeholder);
            }
            (Kind::Invalid, _) | (_, Access::Variable | Access::Persistent | Access::Either) => {}
            (_, access) => {
                let message = format!("`{}` is {}, and cannot be changed", self.text(span), access.in_words());
                let mut diagnostic = Diagnostic::new(codes::ACCESS, span, message).help("assign to a variable");
                diagnostic.related.extend(place.declared_at.map(|at| (at, "it is declared here".into())));
                self.report(diagnostic);
            }
        }
        self.note_write(&place.expression);
        StatementKind::Assign(Box::new((place.expression, self.typed(value, ty))))
    }

    pub(super) fn note_write(&mut self, target: &Expression) {
        if self.context.routine.is_none() {
            return;
        }
        let root = target.root();
        let is_array = !self.model.types.shape(root.ty).1.is_empty();
        let is_own = match root.kind {
            ExpressionKind::Local(local) => {
                self.routine().body.locals[local].is_written = true;
                self.parameter(local).is_none_or(|parameter| parameter.mode == Mode::In)
            }
            _ => false,
        };
        self.routine().body.writes_outer_array |= is_array && !is_own;
    }

    fn return_(&mut self, value: Option<&ast::Expression>, span: Span) -> Option<StatementKind> {
        let id = self.routine().id;
        let is_undo = self.routine().part == Part::OtherHandler;
        let (message, help) = match (self.model.routines[id].result, value) {
            (Some(ty), Some(value)) => return Some(StatementKind::Return(Some(Box::new(self.typed(value, ty))))),
            (Some(ty), None) if !is_undo => ("a function must return a value", format!("add a {}", self.type_name(ty))),
            (None, Some(_)) => {
                ("only a function returns a value", "write `RETURN;`, or make the routine a FUNC".into())
            }
            (_, None) => return Some(StatementKind::Return(None)),
        };
        self.error(codes::STATEMENT, span, message, help);
        None
    }

    fn raise(&mut self, number: &ast::Expression, span: Span) -> StatementKind {
        if self.routine().part == Part::Error && !self.in_library() {
            // 4.8 forbids it. Vendors' own modules pass named errors on in this way, so controllers must take those.
            let (code, message) = match number.as_name() {
                Some(_) => (codes::BEYOND_GRAMMAR, "older controllers refuse RAISE with a number in an error handler"),
                None => (codes::STATEMENT, "RAISE with a number cannot stand in an error handler"),
            };
            self.error(code, span, message, "write `RAISE;` to pass the error on, or use ErrRaise");
        }
        StatementKind::Raise(Box::new(self.typed(number, TypeId::NUM)), number.as_name().map(|name| name.span))
    }

    /// 4.12
    fn connect(&mut self, target: &ast::Expression, trap: Name) -> Option<StatementKind> {
        let place = self.reference(target, None);
        self.expect(&place.expression, TypeId::NUM, target.span);
        let outlives_call = match place.expression.root().kind {
            ExpressionKind::Local(local) => self.parameter(local).is_some_and(|parameter| parameter.mode != Mode::In),
            _ => true,
        };
        if place.expression.ty != TypeId::INVALID
            && !(outlives_call && matches!(place.access, Access::Variable | Access::Either))
        {
            let help = "declare it as `VAR intnum` at the top of the module";
            self.error(codes::ACCESS, target.span, "CONNECT needs a module's variable", help);
        }
        self.note_write(&place.expression);
        match self.look_up(trap).or_else(|| self.look_in_loadable(trap.symbol).first().copied()) {
            Some(Meaning::Routine(routine)) if self.model.routines[routine].kind == RoutineKind::Trap => {
                if !self.task().traps.contains(&routine) {
                    self.task().traps.push(routine);
                }
                return Some(StatementKind::Connect(Box::new(place.expression), routine));
            }
            Some(other) => self.report_wrong_kind(trap, other, NameKind::Trap),
            None => self.report_undeclared(trap, NameKind::Trap),
        }
        None
    }

    /// 4.15
    fn for_(&mut self, it: &ast::For, span: Span) -> StatementKind {
        let (from, to) = (self.typed(&it.from, TypeId::NUM), self.typed(&it.to, TypeId::NUM));
        let step = it.step.as_ref().map(|step| self.typed(step, TypeId::NUM));
        let variable = self.add_local(it.variable, TypeId::NUM, None);
        let hidden = self.routine().names.insert(it.variable.symbol, Meaning::Local(variable));
        self.routine().loop_variables.push(variable);
        let (body, exit) = self.loop_body(&it.body);
        let routine = self.routine();
        routine.loop_variables.pop();
        match hidden {
            Some(meaning) => routine.names.insert(it.variable.symbol, meaning),
            None => routine.names.remove(&it.variable.symbol),
        };
        followed_by(StatementKind::For(Box::new(For { variable, from, to, step, body })), exit, span)
    }

    /// 4.17
    fn test(&mut self, it: &ast::Test) -> StatementKind {
        let value = self.value(&it.value, it.value.as_name().map(|_| TypeId::NUM));
        let mut case = |(values, body): &(Vec<ast::Expression>, Vec<ast::Statement>)| {
            (values.iter().map(|case| self.alternative(case, value.ty)).collect(), self.statements(body))
        };
        let cases = it.cases.iter().map(&mut case).collect();
        StatementKind::Test(Box::new(Test { value, cases, default: self.statements(&it.default) }))
    }
}

fn followed_by(kind: StatementKind, label: Option<LabelId>, span: Span) -> StatementKind {
    let Some(label) = label else { return kind };
    StatementKind::If(Box::default(), [kind, StatementKind::Label(label)].map(|kind| Statement { kind, span }).into())
}
