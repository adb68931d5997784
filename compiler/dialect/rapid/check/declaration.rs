//! Declarations of data types and data (2.11 to 2.24).

use taktc_runtime::data::MAX_DATA_BYTES;

use super::scope::Meaning;
use super::{Checker, SharedName};
use crate::diagnostic::shared;
use crate::dialect::rapid::codes;
use crate::dialect::rapid::model::{Data, DataId, ExpressionKind, NameKind, Operator, Storage};
use crate::dialect::rapid::syntax::ast::{self, Declaration, DeclarationKind, Name, Visibility};
use crate::dialect::rapid::types::{Dimensions, Kind, TypeId};
use crate::source::MAX_NESTING;

impl<'a> Checker<'a> {
    pub(super) fn declaration(&mut self, declaration: &'a Declaration) -> Meaning {
        let name = declaration.name;
        let may_be_task = matches!(&declaration.kind, DeclarationKind::Data(data) if data.storage != Storage::Const);
        if declaration.visibility == Visibility::Task && !may_be_task {
            self.error(codes::DECLARATION, name.span, "only variables and persistents can be TASK", "remove TASK");
        }
        let ty = match &declaration.kind {
            DeclarationKind::Record(components) => self.record(name, components),
            DeclarationKind::Alias(base) => self.alias(name, *base),
            DeclarationKind::NonValue(size) => {
                self.model.types.atomic(self.sources.text(name.span), Kind::NonValue, *size)
            }
            DeclarationKind::Data(data) => {
                return self.static_data(declaration, data).map_or(Meaning::Broken, Meaning::Data);
            }
            DeclarationKind::Routine(routine) => return Meaning::Routine(self.heading(declaration, routine)),
            DeclarationKind::Broken => TypeId::INVALID,
        };
        if ty == TypeId::INVALID { Meaning::Broken } else { Meaning::Type(ty) }
    }

    pub(super) fn type_named(&mut self, name: Name) -> TypeId {
        let own = self.look_in_program(name.symbol);
        // Data may have the name of a predefined type, as in `VAR pos pos;`.
        let meaning = match own {
            Some(Meaning::Type(_) | Meaning::Broken) => own,
            _ => self.look_in_library(name).or(own),
        };
        match meaning {
            Some(Meaning::Type(ty)) => return ty,
            Some(other) => self.report_wrong_kind(name, other, NameKind::Type),
            None => self.report_undeclared(name, NameKind::Type),
        }
        TypeId::INVALID
    }

    /// A type that data can have.
    fn data_type(&mut self, name: Name) -> TypeId {
        let ty = self.type_named(name);
        if matches!(self.model.types[ty].kind, Kind::Switch | Kind::Any) {
            self.error(codes::DECLARATION, name.span, "only an optional parameter can be a switch", "use a bool");
            return TypeId::INVALID;
        }
        ty
    }

    fn record(&mut self, name: Name, components: &[ast::Component]) -> TypeId {
        let mut seen = rustc_hash::FxHashMap::default();
        let mut members = Vec::with_capacity(components.len());
        for component in components {
            if let Some(other) = seen.insert(component.name.symbol, component.name.span) {
                self.report_duplicate(component.name.span, other, "rename one");
            }
            let ty = self.data_type(component.ty);
            members.push((self.text(component.name.span).to_owned(), component.name.symbol, ty));
        }
        if members.is_empty() {
            self.error(codes::DECLARATION, name.span, "a record needs a component", "add one, such as `num count;`");
        }
        if members.is_empty() || members.iter().any(|member| member.2 == TypeId::INVALID) {
            return TypeId::INVALID;
        }
        let ty = self.model.types.record(self.sources.text(name.span), members);
        self.within_limits(ty, name)
    }

    fn within_limits(&mut self, ty: TypeId, name: Name) -> TypeId {
        let (problem, help) = match &self.model.types[ty] {
            ty if u64::from(ty.size) > MAX_DATA_BYTES => ("takes more than 1 GiB".into(), "make it smaller"),
            ty if ty.depth > MAX_NESTING => (format!("nests records more than {MAX_NESTING} deep"), "flatten it"),
            _ => return ty,
        };
        self.error(shared::LIMIT, name.span, format!("`{}` {problem}", self.text(name.span)), help);
        TypeId::INVALID
    }

    fn alias(&mut self, name: Name, base_name: Name) -> TypeId {
        let base = self.data_type(base_name);
        let root = self.model.types.base(base);
        if base == TypeId::INVALID {
            return base;
        } else if root != base && !self.in_library() {
            let help = format!("define it upon {}", self.type_name(root));
            self.error(codes::DECLARATION, base_name.span, "an alias cannot be defined upon another alias", help);
        }
        self.model.types.alias(self.sources.text(name.span), base)
    }

    /// Module data, or a routine's constant.
    pub(super) fn static_data(&mut self, declaration: &Declaration, data: &ast::Data) -> Option<DataId> {
        let (ty, initial) = self.type_and_value(declaration, data);
        if self.is_unusable(data, ty, initial) {
            return None;
        }
        let (name, owner) = (declaration.name, self.owner());
        let is_visible = self.context.routine.is_none()
            && (owner.module.is_some() || declaration.visibility != Visibility::Local && !self.is_hidden(name.symbol));
        let same_as = self.sharing(declaration, data.storage).and_then(|key| self.share(key, ty, initial));
        let storage = data.storage;
        if same_as.is_none() {
            self.count_data(ty, name);
        }
        Some(self.model.data.push(Data { name: name.span, owner, is_visible, ty, storage, initial, same_as }))
    }

    fn count_data(&mut self, ty: TypeId, name: Name) {
        let had_room = self.data_bytes <= MAX_DATA_BYTES;
        self.data_bytes += u64::from(self.model.types[ty].size);
        if had_room && self.data_bytes > MAX_DATA_BYTES {
            let message = format!("with `{}`, the program's data takes more than 1 GiB", self.text(name.span));
            self.error(shared::LIMIT, name.span, message, "make its largest arrays smaller");
        }
    }

    /// Data whose initial value has an error is still checked in its uses, unless the program may run all the same.
    pub(super) fn is_unusable(&self, data: &ast::Data, ty: TypeId, initial: Option<u32>) -> bool {
        let needs_value = data.storage == Storage::Const || self.lets_unknown_names_pass() && data.initial.is_some();
        ty == TypeId::INVALID || needs_value && initial.is_none()
    }

    /// 14.2, 14.4
    fn sharing(&self, declaration: &Declaration, storage: Storage) -> Option<SharedName> {
        let Name { symbol, span } = declaration.name;
        match (storage, declaration.visibility) {
            _ if self.in_library() => None,
            (Storage::Pers, Visibility::Global) => Some((symbol, None)),
            (Storage::Const, _) | (_, Visibility::Task) => None,
            _ => self.shared_modules.contains(&span.file).then_some((symbol, Some(span.file))),
        }
    }

    /// The data of another task that has this name and type. The first initial value counts.
    fn share(&mut self, name: SharedName, ty: TypeId, initial: Option<u32>) -> Option<DataId> {
        let (namesakes, model) = (self.shared.as_mut()?.entry(name).or_default(), &mut self.model);
        let Some(&first) = namesakes.iter().find(|&&other| model.types.are_alike(model.data[other].ty, ty)) else {
            namesakes.push(model.data.next_key());
            return None;
        };
        model.data[first].initial = model.data[first].initial.or(initial);
        Some(first)
    }

    /// The type of declared data, and the offset of its initial value among the constants.
    pub(super) fn type_and_value(&mut self, declaration: &Declaration, data: &ast::Data) -> (TypeId, Option<u32>) {
        let (element, name) = (self.data_type(data.ty), declaration.name);
        let Some(dimensions) = self.dimensions(&data.dimensions) else { return (TypeId::INVALID, None) };
        let ty = self.model.types.array(element, &dimensions);
        let ty = self.within_limits(ty, name);
        if !self.model.types[ty].has_value {
            if self.in_library() {
                return (ty, data.initial.as_ref().and_then(|number| self.handle(number, ty)));
            } else if data.storage != Storage::Var || data.initial.is_some() {
                let message = format!("a {} has no value, so it can only be a plain variable", self.type_name(element));
                let help = format!("declare it as `VAR {} {};`", self.type_name(element), self.text(name.span));
                self.error(codes::VALUE_CLASS, name.span, message, help);
            }
            return (ty, None);
        }
        let Some(value) = &data.initial else {
            let what = match (data.storage, declaration.visibility) {
                (Storage::Const, _) => "a constant",
                (Storage::Pers, Visibility::Local | Visibility::Task) if !self.in_library() => {
                    "a LOCAL or TASK persistent"
                }
                _ => return (ty, None),
            };
            self.error(
                codes::DECLARATION,
                name.span,
                format!("{what} needs an initial value"),
                "add `:=` and the value",
            );
            return (ty, None);
        };
        if data.storage == Storage::Pers
            && !self.in_library()
            && let Some(other) = first_non_literal(value)
        {
            let help = "write the value out, or assign it in a routine";
            self.error(codes::NOT_CONSTANT, other.span, "a persistent's initial value may only have literals", help);
            return (ty, None);
        }
        let value = self.constant(value, ty);
        (ty, value.and_then(|value| self.place_constant(&value)))
    }

    /// The number that tells non-value data of the library from others of its type.
    fn handle(&mut self, number: &ast::Expression, ty: TypeId) -> Option<u32> {
        let ExpressionKind::Scalar(value) = self.constant(number, TypeId::NUM)?.kind else { return None };
        let offset = self.reserve(ty, number.span)?;
        self.model.constants[offset as usize..][..4].copy_from_slice(&(value as u32).to_le_bytes());
        Some(offset)
    }

    fn dimensions(&mut self, lengths: &[ast::Expression]) -> Option<Dimensions> {
        if let Some(fourth) = lengths.get(3) {
            self.error(
                codes::DECLARATION,
                fourth.span,
                "an array has at most three dimensions",
                "use an array of records",
            );
            return None;
        }
        let length = |expression: &ast::Expression| match self.constant(expression, TypeId::NUM)?.kind {
            ExpressionKind::Scalar(length) if length >= 1.0 && length.fract() == 0.0 => Some(length as u32),
            _ => {
                let message = "a dimension must be a whole number from 1 up";
                self.error(codes::DECLARATION, expression.span, message, "give the number of elements");
                None
            }
        };
        lengths.iter().map(length).collect()
    }
}

/// 3.2
fn first_non_literal(expression: &ast::Expression) -> Option<&ast::Expression> {
    use ast::ExpressionKind::*;
    match &expression.kind {
        Number(_) | Bool(_) | String | Literal(_) | Placeholder => None,
        Unary(Operator::Add | Operator::Subtract, operand) if matches!(operand.kind, Number(_)) => None,
        Aggregate(members) => members.iter().find_map(first_non_literal),
        _ => Some(expression),
    }
}
