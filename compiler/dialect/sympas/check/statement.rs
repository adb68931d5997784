//! Statements (5.3.5).

use super::Checker;
use super::scope::Meaning;
use crate::diagnostic::Diagnostic;
use crate::dialect::sympas::codes;
use crate::dialect::sympas::syntax::{self, Name, StatementKind as Written};
use crate::dialect::sympas::tree::{For, LabelId, Place, Statement, StatementKind, Type};

impl<'s> Checker<'s, '_> {
    pub(super) fn statements(&mut self, written: &[syntax::Statement<'s>]) -> Vec<Statement> {
        let checked =
            |one: &syntax::Statement<'s>| Some(Statement { kind: self.statement(&one.kind)?, span: one.span });
        written.iter().filter_map(checked).collect()
    }

    fn statement(&mut self, written: &Written<'s>) -> Option<StatementKind> {
        Some(match written {
            &Written::Label(name) => {
                let label = self.label(name)?;
                if let Some(first) = self.labels[label].placed.replace(name.span) {
                    let twice = Diagnostic::new(codes::LABEL, name.span, format!("`{name}` marks two statements"));
                    self.diagnostics.report(twice.related(first, "the first one").help("declare a second label"));
                }
                StatementKind::Label(label)
            }
            &Written::Goto(name) => {
                let label = self.label(name)?;
                self.labels[label].first_goto.get_or_insert(name.span);
                StatementKind::Goto(label)
            }
            Written::Assign(target, value) => {
                let Some((place, ty)) = self.target(target) else {
                    self.expression(value);
                    return None;
                };
                StatementKind::Assign(place, self.value_of_type(value, ty)?)
            }
            Written::Call(name, arguments) => self.procedure_call(*name, arguments)?,
            Written::If { branches, otherwise } => {
                let branches = branches.iter().filter_map(|(condition, body)| {
                    let (condition, body) = (self.condition(condition), self.statements(body));
                    Some((condition?, body))
                });
                StatementKind::If { branches: branches.collect(), otherwise: self.statements(otherwise) }
            }
            Written::While(condition, body) => {
                let (condition, body) = (self.condition(condition), self.statements(body));
                StatementKind::While(condition?, body)
            }
            Written::Repeat(body, condition) => {
                StatementKind::Repeat(self.statements(body), self.condition(condition)?)
            }
            Written::For(written) => self.for_statement(written)?,
        })
    }

    fn for_statement(&mut self, written: &syntax::For<'s>) -> Option<StatementKind> {
        let counter = self.target(&written.counter).and_then(|counter| match counter {
            (place @ (Place::Variable(_) | Place::Common(..)), Type::Integer) => Some(place),
            _ => {
                let message = "the counter of a `for` loop must be an integer variable".into();
                self.error(codes::TYPE, written.counter.span, message, "count with an integer, or use `while`")
            }
        });
        let first = self.value_of_type(&written.first, Type::Integer);
        let last = self.value_of_type(&written.last, Type::Integer);
        let (downwards, body) = (written.downwards, self.statements(&written.body));
        Some(StatementKind::For(Box::new(For { counter: counter?, first: first?, last: last?, downwards, body })))
    }

    fn label(&mut self, name: Name) -> Option<LabelId> {
        let declare = format!("declare it in this block with `label {name};`");
        match self.find(name.text) {
            Some(Meaning::Label(label)) if self.labels[label].owner == self.current() => Some(label),
            Some(Meaning::Label(_)) => {
                let message = format!("the label `{name}` belongs to the main program");
                self.error(codes::LABEL, name.span, message, "`goto` cannot leave a routine; set a variable instead")
            }
            Some(meaning) => self.misuse(name, meaning, "a label", declare),
            None if self.incomplete => None,
            None => self.error(codes::UNDECLARED, name.span, format!("the label `{name}` is not declared"), declare),
        }
    }
}
