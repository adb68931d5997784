//! READ, WRITE and the file operations (chapters 17 and 18).

use super::{Checker, Meaning};
use crate::dialect::baps::ast::{self, FileOperation, Name};
use crate::dialect::baps::checked::{Device, Expression, Service, StatementKind, Transfer, Type};
use crate::dialect::baps::codes;
use crate::dialect::baps::words::{Keyword, Standard};
use crate::source::Span;

impl Checker<'_> {
    pub(super) fn device(&self, name: &Name) -> Option<Device> {
        match (self.lookup(name), self.standard(name)) {
            (Some(Meaning::File(device)), _) | (None, Some(Standard::Device(device))) => Some(device),
            _ => None,
        }
    }

    /// The first item may name the device; without one it is the PHG.
    fn transfer<T>(
        &mut self,
        items: &[ast::Expression],
        mut item: impl FnMut(&mut Self, &ast::Expression) -> Option<T>,
    ) -> Transfer<T> {
        let named = items.first().and_then(ast::Expression::as_name).and_then(|name| self.device(name));
        let items = items[usize::from(named.is_some())..].iter().filter_map(|written| item(self, written)).collect();
        Transfer {
            device: named.unwrap_or(Device::PENDANT),
            items,
            stops_on_error: !self.mode.ignores_interface_errors,
        }
    }

    fn refuse_array(&mut self, ty: &Type, span: Span) {
        if matches!(ty, Type::Array { .. }) {
            self.report(
                codes::TYPE_CONFLICT,
                span,
                "an array cannot be transferred as a whole",
                "transfer its elements in a loop",
            );
        }
    }

    pub(super) fn write(&mut self, items: &[ast::Expression]) -> StatementKind {
        StatementKind::Write(self.transfer(items, |checker, written| {
            let value = checker.expression(written, None);
            checker.refuse_array(&value.ty, written.span);
            Some(value)
        }))
    }

    pub(super) fn read(&mut self, items: &[ast::Expression], span: Span) -> StatementKind {
        let errors = self.diagnostics.error_count();
        let transfer = self.transfer(items, |checker, written| {
            let place = checker.variable_argument(written, None);
            match &place {
                Some(place) => checker.refuse_array(&place.ty, written.span),
                None => checker.report(codes::ARGUMENTS, written.span, "only a variable can be read", "name one here"),
            }
            place
        });
        if transfer.items.is_empty() && self.diagnostics.error_count() == errors {
            self.report(codes::ARGUMENTS, span, "nothing is read here", "add a comma and a variable");
        }
        StatementKind::Read(transfer)
    }

    fn file(&mut self, name: &Name) -> Option<Expression> {
        let Some(Meaning::File(device)) = self.lookup(name) else {
            self.not_a(name, "a file", Keyword::File);
            return None;
        };
        Some(Expression::integer(device.0))
    }

    pub(super) fn file_statement(
        &mut self,
        operation: FileOperation,
        file: &Name,
        line: Option<&ast::Expression>,
    ) -> Option<StatementKind> {
        let line = line.map_or(Expression::integer(1), |line| self.expect(line, &Type::Integer));
        let file = self.file(file)?;
        Some(match operation {
            FileOperation::ReadBegin => StatementKind::Command(Service::ReadBegin, vec![file, line]),
            FileOperation::WriteBegin => StatementKind::Command(Service::WriteBegin, vec![file, line]),
            FileOperation::WriteEnd => StatementKind::Command(Service::WriteEnd, vec![file]),
            FileOperation::Close => StatementKind::Command(Service::Close, vec![file]),
        })
    }

    pub(super) fn end_of_file(&mut self, written: &ast::Expression) -> Expression {
        let Some(name) = written.as_name() else {
            self.report(codes::ARGUMENTS, written.span, "this is not the name of a file", "name one that is declared");
            return Expression::INVALID;
        };
        self.file(name).map_or(Expression::INVALID, |file| Expression::query(Service::EndOfFile, [file], Type::Binary))
    }
}
