//! Expressions, and references to data (chapter 3).

use taktc_runtime::dialect::rapid::types::{LONGEST_STRING, Str};

use super::Checker;
use super::scope::Meaning;
use crate::diagnostic::closest;
use crate::dialect::rapid::codes;
use crate::dialect::rapid::model::{Call, DataId, Expression, ExpressionKind, Gap, Mode, NameKind, Storage};
use crate::dialect::rapid::syntax::ast::{self, Name, Selector};
use crate::dialect::rapid::syntax::literal;
use crate::dialect::rapid::types::{Kind, TypeId};
use crate::source::Span;

/// What may be done with an expression (5.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Expression,
    Constant,
    ReadOnly,
    Variable,
    Persistent,
    /// An INOUT parameter.
    Either,
}

impl Access {
    pub fn in_words(self) -> &'static str {
        match self {
            Self::Expression => "an expression",
            Self::Constant => "a constant",
            Self::ReadOnly => "read-only",
            Self::Variable => "a variable",
            Self::Persistent => "a persistent",
            Self::Either => "an INOUT parameter",
        }
    }
}

pub struct Reference {
    pub expression: Expression,
    pub access: Access,
    /// In the user's source.
    pub declared_at: Option<Span>,
    /// The module data that it is the whole of.
    pub origin: Option<DataId>,
}

impl From<Expression> for Reference {
    fn from(expression: Expression) -> Self {
        Self { expression, access: Access::Expression, declared_at: None, origin: None }
    }
}

impl Checker<'_> {
    /// A value of the type `wanted`.
    pub(super) fn typed(&mut self, expression: &ast::Expression, wanted: TypeId) -> Expression {
        let value = self.value(expression, Some(wanted));
        if self.expect(&value, wanted, expression.span) { value } else { Expression::INVALID }
    }

    pub(super) fn expect(&mut self, value: &Expression, wanted: TypeId, span: Span) -> bool {
        let types = &self.model.types;
        if types.are_equal(value.ty, wanted) {
            return true;
        }
        let help = match (types.base(wanted), types.base(value.ty)) {
            (TypeId::DNUM, TypeId::NUM) => "convert it with NumToDnum".into(),
            (TypeId::NUM, TypeId::DNUM) => "convert it with DnumToNum".into(),
            (TypeId::STRING, _) => "convert it with NumToStr or ValToStr".into(),
            (TypeId::NUM, TypeId::STRING) => "read the number with StrToVal".into(),
            (TypeId::BOOL, TypeId::NUM) => "compare it with a number, as in `= 1`".into(),
            (wanted, found) if types.base(types.shape(found).0) == wanted => "select an element with `{index}`".into(),
            _ => format!("give a value of type {}", self.type_name(wanted)),
        };
        let message = format!("expected {}, found {}", self.type_name(wanted), self.type_name(value.ty));
        self.error(codes::TYPE, span, message, help);
        false
    }

    /// A value that is known before the program runs (3.1).
    pub(super) fn constant(&mut self, expression: &ast::Expression, wanted: TypeId) -> Option<Expression> {
        self.context.wants_constant = true;
        let value = self.typed(expression, wanted);
        self.context.wants_constant = false;
        if wanted == TypeId::INVALID || has_error(&value) {
            return None;
        } else if !value.is_constant() {
            let help = "use only literals and constants, with a result that exists; or assign the value in a routine";
            self.error(codes::NOT_CONSTANT, expression.span, "this cannot be computed before the program runs", help);
        }
        Some(value).filter(Expression::is_constant)
    }

    /// An expression in a value context (2.16). `hint` is the type that aggregates and numerical literals get.
    pub(super) fn value(&mut self, expression: &ast::Expression, hint: Option<TypeId>) -> Expression {
        let reference = self.reference(expression, hint);
        self.read(reference.expression, expression.span)
    }

    pub(super) fn read(&mut self, data: Expression, span: Span) -> Expression {
        match self.model.types[data.ty].kind {
            Kind::Signal(_) => Expression { ty: TypeId::NUM, kind: ExpressionKind::SignalValue(Box::new(data)) },
            Kind::NonValue if self.in_library() => data,
            _ if self.model.types[data.ty].has_value => data,
            _ => {
                self.report_no_value(data.ty, span);
                Expression::INVALID
            }
        }
    }

    pub(super) fn report_no_value(&mut self, ty: TypeId, span: Span) {
        let help = match self.model.types[ty].kind {
            Kind::Switch => "test it with Present, or pass it on with `\\name ? switch`",
            _ => "pass it to a VAR parameter of a routine that handles this type",
        };
        self.error(codes::VALUE_CLASS, span, format!("data of type {} has no value", self.type_name(ty)), help);
    }

    /// Any expression, with what may be done with it. Constants have become their values.
    pub(super) fn reference(&mut self, expression: &ast::Expression, hint: Option<TypeId>) -> Reference {
        let span = expression.span;
        self.depth += 1;
        let reference = match &expression.kind {
            &ast::ExpressionKind::Name(symbol) => self.named(Name { symbol, span }, hint),
            ast::ExpressionKind::Selected(whole, selectors) => {
                let whole = self.reference(whole, None);
                let select = |part, selector| self.select(part, selector, span);
                Reference { expression: selectors.iter().fold(whole.expression, select), origin: None, ..whole }
            }
            &ast::ExpressionKind::Number(value) => self.number(value, hint, span).into(),
            &ast::ExpressionKind::Bool(truth) => Expression::scalar(TypeId::BOOL, truth.into()).into(),
            ast::ExpressionKind::String => self.string(span).into(),
            ast::ExpressionKind::Literal(_) | ast::ExpressionKind::Aggregate(_) => {
                self.aggregate(expression, hint).into()
            }
            ast::ExpressionKind::Call(call) => self.function_call(call).into(),
            ast::ExpressionKind::Parenthesised(inner) => self.value(inner, hint).into(),
            ast::ExpressionKind::Unary(operator, operand) => self.unary(*operator, operand, hint, span).into(),
            ast::ExpressionKind::Chain(first, rest) => self.chain(first, rest, hint).into(),
            ast::ExpressionKind::Placeholder => {
                self.note_gap(Gap::Placeholder);
                Expression::INVALID.into()
            }
        };
        self.depth -= 1;
        reference
    }

    fn number(&mut self, value: f64, hint: Option<TypeId>, span: Span) -> Expression {
        if hint.is_some_and(|hint| self.model.types.base(hint) == TypeId::DNUM || hint == TypeId::INVALID) {
            return Expression::scalar(TypeId::DNUM, value);
        }
        if (value as f32).is_infinite() {
            self.report_too_large(span);
        }
        Expression::scalar(TypeId::NUM, (value as f32).into())
    }

    pub(super) fn report_too_large(&mut self, span: Span) {
        self.error(codes::LEXICAL, span, "a number is too large for a num", "a num goes up to 3.4E38; use a dnum");
    }

    fn string(&mut self, span: Span) -> Expression {
        let text = literal::unquote(self.text(span)).unwrap_or_default();
        self.string_constant(&text, span)
    }

    pub(super) fn string_constant(&mut self, text: &str, span: Span) -> Expression {
        let bytes = self.model.encoding.encode(text);
        let Some(string) = Str::new(&bytes) else {
            let message = format!("this string has {} characters, and the limit is {LONGEST_STRING}", bytes.len());
            self.error(codes::LEXICAL, span, message, "split it");
            return Expression::INVALID;
        };
        self.constant_of(TypeId::STRING, bytemuck::bytes_of(&string), span)
    }

    fn named(&mut self, name: Name, hint: Option<TypeId>) -> Reference {
        let meaning = self.look_in_program(name.symbol).or_else(|| self.signal(name, hint));
        match meaning.or_else(|| self.look_in_library(name)) {
            Some(Meaning::Data(id)) => return self.data(id),
            Some(Meaning::Local(id)) => {
                let access = match self.parameter(id).map(|parameter| parameter.mode) {
                    None if self.routine().loop_variables.contains(&id) => Access::ReadOnly,
                    None | Some(Mode::In | Mode::Var) => Access::Variable,
                    Some(Mode::Pers) => Access::Persistent,
                    Some(Mode::InOut) => Access::Either,
                    Some(Mode::Ref) => Access::ReadOnly,
                };
                let local = &self.body().locals[id];
                let expression = Expression { ty: local.ty, kind: ExpressionKind::Local(id) };
                return Reference { expression, access, declared_at: Some(local.name), origin: None };
            }
            Some(Meaning::Routine(routine)) if self.model.routines[routine].is_computed_data => {
                let expression = self.result_of(Call { routine, arguments: Box::default() });
                return Reference { access: Access::ReadOnly, ..expression.into() };
            }
            Some(other) => match self.infer_signal_argument(name, hint) {
                Some(signal) => return self.data(signal),
                None => self.report_wrong_kind(name, other, NameKind::Data),
            },
            None => return self.unknown(name, hint),
        }
        Expression::INVALID.into()
    }

    pub(super) fn data(&self, id: DataId) -> Reference {
        let data = &self.model.data[id];
        let (access, expression) = match (data.storage, data.initial) {
            (Storage::Const, Some(offset)) => (Access::Constant, self.constant_at(data.ty, offset)),
            (Storage::Pers, _) => (Access::Persistent, Expression { ty: data.ty, kind: ExpressionKind::Data(id) }),
            _ => (Access::Variable, Expression { ty: data.ty, kind: ExpressionKind::Data(id) }),
        };
        Reference {
            expression,
            access,
            declared_at: Some(data.name).filter(|_| data.owner.module.is_some()),
            origin: Some(id),
        }
    }

    /// A name that the task does not declare: data of a module that `Load` brings in, a device, a signal, or a slip.
    fn unknown(&mut self, name: Name, hint: Option<TypeId>) -> Reference {
        let as_data = |meaning| if let Meaning::Data(id) = meaning { Some(id) } else { None };
        let mut loadable: Vec<DataId> = self.look_in_loadable(name.symbol).into_iter().filter_map(as_data).collect();
        if let Some(&first) = loadable.first() {
            let (model, like) = (&self.model, &self.model.data[first]);
            loadable.retain(|&id| {
                model.types.are_alike(model.data[id].ty, like.ty) && model.data[id].storage == like.storage
            });
            let expression = Expression { ty: like.ty, kind: ExpressionKind::Loaded(loadable.into()) };
            return Reference { expression, ..self.data(first) };
        }
        let device = self.device(name, hint).or_else(|| self.infer_signal_argument(name, hint));
        match device.or_else(|| self.suspect_signal(name, hint)) {
            Some(inferred) => self.data(inferred),
            None => {
                self.report_undeclared(name, NameKind::Data);
                Expression::INVALID.into()
            }
        }
    }

    /// 3.5
    fn select(&mut self, whole: Expression, selector: &Selector, span: Span) -> Expression {
        match selector {
            Selector::Component(name) => self.component(whole, *name),
            Selector::Element(indexes) => {
                let indexes: Box<[Expression]> = indexes.iter().map(|index| self.typed(index, TypeId::NUM)).collect();
                let (ty, degree) = (self.model.types.shape(whole.ty).0, self.model.types.shape(whole.ty).1.len());
                let (problem, help) = match degree {
                    _ if whole.ty == TypeId::INVALID => return whole,
                    0 => ("is not an array".into(), "remove the braces"),
                    _ if degree != indexes.len() => (format!("needs {degree} indexes"), "give one for each dimension"),
                    _ => {
                        let known = self.constant_element(&whole, &indexes);
                        return known
                            .unwrap_or(Expression { ty, kind: ExpressionKind::Element(Box::new(whole), indexes) });
                    }
                };
                self.error(codes::SELECTOR, span, format!("data of type {} {problem}", self.type_name(whole.ty)), help);
                Expression::INVALID
            }
        }
    }

    fn component(&mut self, whole: Expression, name: Name) -> Expression {
        let help = match &self.model.types[whole.ty].kind {
            Kind::Invalid => return whole,
            Kind::Record(components) => match components.iter().find(|component| component.symbol == name.symbol) {
                Some(it) if let ExpressionKind::Constant(offset) = whole.kind => {
                    return self.constant_at(it.ty, offset + it.offset);
                }
                Some(it) => {
                    return Expression { ty: it.ty, kind: ExpressionKind::Component(Box::new(whole), it.offset) };
                }
                None => {
                    let names = || components.iter().map(|component| component.name.as_str());
                    match closest(self.text(name.span), names()).filter(|similar| similar.len() > 2) {
                        Some(similar) => format!("did you mean `{similar}`?"),
                        None => format!("it has {}", names().take(16).collect::<Vec<_>>().join(", ")),
                    }
                }
            },
            Kind::Array(..) => "select an element first, with `{index}`".into(),
            _ => "only a record has components".into(),
        };
        let message = format!("{} has no component `{}`", self.type_name(whole.ty), self.text(name.span));
        self.error(codes::SELECTOR, name.span, message, help);
        Expression::INVALID
    }
}

fn has_error(expression: &Expression) -> bool {
    let mut found = expression.ty == TypeId::INVALID;
    expression.for_each_part(|part| found |= has_error(part));
    found
}
