//! Assignments to variables, outputs and standard variables (chapters 6 and 9).

use super::expression::{convert, kinematic_of};
use super::path::{Access, Found};
use super::{Checker, Meaning};
use crate::dialect::baps::ast::{self, Path};
use crate::dialect::baps::checked::{Direction, Expression, StatementKind, Type, VariableId};
use crate::dialect::baps::codes;
use crate::dialect::baps::words::Standard;

impl Checker<'_> {
    pub(super) fn assignment(&mut self, path: &Path, written: &ast::Expression) -> Option<StatementKind> {
        let access = self.access(path);
        let is_new = self.declared(access.name).is_none() && access.kinematic.is_none();
        if is_new && self.standard(access.name).is_none_or(|standard| !standard.is_reserved()) {
            return self.first_assignment(access, written);
        }
        let spelling = self.spelling(access.name);
        let (code, message) = match self.find(access, None) {
            Found::Declared(Meaning::Variable(variable)) => {
                self.usage[variable].is_assigned = true;
                let place = self.place(variable, access);
                let value = self.assigned(written, &place.ty);
                return Some(StatementKind::Assign(place, value));
            }
            _ if !access.steps.is_empty() => {
                self.no_parts(access);
                return None;
            }
            Found::Declared(Meaning::Channel(id))
                if self.project.channels[id.index()].direction == Direction::Output =>
            {
                return Some(StatementKind::Output(
                    id,
                    self.assigned(written, &self.project.channels[id.index()].ty.clone()),
                ));
            }
            Found::Declared(Meaning::Channel(_) | Meaning::Belt(_)) => {
                (codes::CHANNEL_USE, format!("INPUT VARIABLE NOT PERMITTED HERE: `{spelling}` cannot be set"))
            }
            Found::Standard(Standard::Setting(setting)) => return self.global_setting(setting, access, written),
            Found::Standard(limit @ (Standard::LimitMin | Standard::LimitMax)) => {
                let kinematic = access.kinematic.unwrap_or(self.mode.kinematic);
                return Some(self.limit(kinematic, limit == Standard::LimitMax, written));
            }
            Found::Standard(Standard::Undescribed) => {
                self.not_implemented(access.name);
                return None;
            }
            _ => (codes::TYPE_CONFLICT, format!("`{spelling}` cannot be given a value")),
        };
        self.report(code, path.span, message, "assign to a variable or an output");
        None
    }

    /// The right side of an assignment, where BAPS 3 also takes a BINARY for an INTEGER.
    fn assigned(&mut self, written: &ast::Expression, ty: &Type) -> Expression {
        match self.operand(written, ty) {
            value if (&value.ty, ty) == (&Type::Binary, &Type::Integer) => convert(value, ty),
            value => self.coerce(value, ty, written.span),
        }
    }

    /// An assignment to a name that is not declared makes a point, of the kinematic that the value has.
    fn first_assignment(&mut self, access: Access<'_>, written: &ast::Expression) -> Option<StatementKind> {
        let value = self.expression(written, None);
        let variable = self.own_point(access, &value);
        let place = self.place(variable, access);
        let value = match (&place.ty, &value.ty, &written.kind) {
            (Type::Real | Type::Unknown, ..) | (_, Type::Point(_), _) => self.coerce(value, &place.ty, written.span),
            (_, Type::Unknown, _) => {
                self.project.variables[variable].ty = Type::Unknown;
                return None;
            }
            (.., ast::ExpressionKind::Bracketed(..)) => self.expect(written, &place.ty),
            (_, ty, _) => {
                let message = format!("TYPE conflict: a point cannot take a value of type {}", self.type_name(ty));
                let help = self.undeclared_hint(variable).unwrap_or_default();
                self.report(codes::TYPE_CONFLICT, access.span, message, help);
                return None;
            }
        };
        Some(StatementKind::Assign(place, value))
    }

    fn own_point(&mut self, access: Access<'_>, value: &Expression) -> VariableId {
        // The examples in 8.5 and 9.3.4 assign to POS.
        if matches!(self.standard(access.name), Some(Standard::Position | Standard::JointPosition)) {
            let name = self.spelling(access.name);
            let message = format!("from here on `{name}` is a point of the program, and not the actual position");
            self.report(codes::NONSTANDARD, access.name.span, message, "give the point another name");
        }
        let variable = match self.lookup(access.name) {
            Some(Meaning::Variable(named_in_value)) => named_in_value,
            _ => self.undeclared_point(access, kinematic_of(&value.ty)),
        };
        self.usage[variable].is_assigned = true;
        variable
    }
}
