//! Checks expressions.

use taktc_runtime::dialect::val3::types::{RecordId, Shape, Type};
use taktc_runtime::dialect::val3::values;

use super::Checker;
use crate::dialect::val3::syntax::ast::{self, Operator, Path};
use crate::dialect::val3::tree::{Argument, Expr, ExprKind, InstructionCall, Place, Role, Step};
use crate::dialect::val3::{codes, instructions};
use crate::source::Span;

/// An expression checked as far as it can be without knowing its use.
pub(super) enum Operand<'a> {
    Value(Expr),
    Place(Place),
    /// It takes its type from where it stands.
    Structure(&'a [Option<ast::Expr>]),
}

impl Operand<'_> {
    pub fn ty(&self) -> Option<Type> {
        match self {
            Self::Value(Expr { ty, .. }) | Self::Place(Place { ty, .. }) => Some(*ty),
            Self::Structure(_) => None,
        }
    }
}

/// Applies one of the instructions that operators stand for.
pub(super) fn apply(name: &str, operand: Expr) -> Expr {
    let instruction = instructions::hidden(name);
    let ty = instruction.result.unwrap_or(operand.ty);
    let call = InstructionCall { instruction, alias: None, arguments: vec![Argument::Value(operand)] };
    Expr { ty, kind: ExprKind::Instruction(Box::new(call)) }
}

/// A digital signal stands for its state wherever a value is wanted.
fn read_if_signal(value: Expr) -> Expr {
    if value.ty == Type::Dio { apply("'dio", value) } else { value }
}

fn result_type(operator: Operator, operands: Type) -> Option<Type> {
    use Operator::*;
    match (operator, operands) {
        (Or | And | Xor, Type::Bool) => Some(Type::Bool),
        (Equal | NotEqual, Type::Aio | Type::Sio | Type::Screen | Type::Record(_)) => None,
        (Equal | NotEqual, _)
        | (Less | Greater, Type::Num | Type::Joint)
        | (LessOrEqual | GreaterOrEqual, Type::Num) => Some(Type::Bool),
        (Add, Type::Num | Type::String | Type::Joint)
        | (Subtract, Type::Num | Type::Joint)
        | (Multiply, Type::Num | Type::Trsf)
        | (Divide | Remainder, Type::Num) => Some(operands),
        _ => None,
    }
}

impl Checker<'_> {
    /// `true`, `lefty`, `off` and the like, unless a variable has that name.
    pub(super) fn constant(&self, path: &Path) -> Option<Expr> {
        let name = path.root.name.text.as_str();
        if path.root.library.is_some() || !path.selectors.is_empty() || self.variable_named(name).is_some() {
            return None;
        }
        if matches!(name, "true" | "false") {
            return Some(Expr { ty: Type::Bool, kind: ExprKind::Bool(name == "true") });
        }
        // Data files write this one in small letters, and so does some generated code.
        let name = if name == "cartesian" { "Cartesian" } else { name };
        Type::WORDS.into_iter().find_map(|ty| {
            let index = ty.words().iter().position(|&word| word == name)?;
            Some(Expr { ty, kind: ExprKind::Word(index as u32) })
        })
    }

    pub(super) fn operand<'a>(&mut self, expr: &'a ast::Expr) -> Option<Operand<'a>> {
        let (ty, kind) = match &expr.kind {
            ast::ExprKind::Invalid => return None,
            ast::ExprKind::Structure(fields) => return Some(Operand::Structure(fields)),
            ast::ExprKind::Path(path) => {
                return self.constant(path).map(Operand::Value).or_else(|| self.place(path).map(Operand::Place));
            }
            ast::ExprKind::Chain(first, rest) => return self.chain(first, rest).map(Operand::Value),
            &ast::ExprKind::Number(value) => (Type::Num, ExprKind::Number(value)),
            &ast::ExprKind::Column(index) => (Type::Num, ExprKind::Column(index)),
            &ast::ExprKind::TextColumn(index) => (Type::String, ExprKind::TextColumn(index)),
            &ast::ExprKind::Target { column, ty } => (ty, ExprKind::Target(column)),
            ast::ExprKind::Text(text) => (Type::String, ExprKind::Text(text.clone())),
            ast::ExprKind::Negate(operand) => (Type::Num, ExprKind::Negate(Box::new(self.typed(operand, Type::Num)?))),
            ast::ExprKind::Not(inner) => {
                let operand = self.operand(inner)?;
                if matches!(operand.ty(), Some(Type::Trsf) | None) {
                    return Some(Operand::Value(apply("'inverse", self.convert(operand, Type::Trsf, inner.span)?)));
                }
                (Type::Bool, ExprKind::Not(Box::new(self.convert(operand, Type::Bool, inner.span)?)))
            }
            ast::ExprKind::Call(call) => {
                let call = self.instruction_call(call)?;
                let Some(ty) = call.instruction.result else {
                    let message = format!("`{}` gives no value", call.instruction.name);
                    return self.error(codes::TYPE, expr.span, message, "write it on a line of its own");
                };
                (ty, ExprKind::Instruction(Box::new(call)))
            }
        };
        Some(Operand::Value(Expr { ty, kind }))
    }

    pub(super) fn typed(&mut self, expr: &ast::Expr, ty: Type) -> Option<Expr> {
        let operand = self.operand(expr)?;
        self.convert(operand, ty, expr.span)
    }

    /// An expression of whatever type it has, with a signal read.
    pub(super) fn value(&mut self, expr: &ast::Expr) -> Option<Expr> {
        let operand = self.operand(expr)?;
        let Some(ty) = operand.ty() else {
            return self.error(
                codes::TYPE,
                expr.span,
                "the type of this structure is not known here".into(),
                "put it in a variable first",
            );
        };
        self.convert(operand, ty, expr.span).map(read_if_signal)
    }

    pub(super) fn convert(&mut self, operand: Operand, ty: Type, span: Span) -> Option<Expr> {
        let value = match operand {
            Operand::Structure(fields) => return self.structure(fields, ty, span),
            Operand::Place(place) => Expr { ty: place.ty, kind: ExprKind::Read(self.element(place, span)?) },
            Operand::Value(value) => value,
        };
        let help = match (value.ty, ty) {
            (found, wanted) if found == wanted => return Some(value),
            (Type::Dio, Type::Bool) => return Some(read_if_signal(value)),
            (Type::Num, Type::String) => "convert it with `toString(\"\", value)`",
            (Type::String, Type::Num) => "convert it with `toNum`",
            (Type::Num, Type::Bool) => "compare it, as in `value != 0`",
            (Type::Aio, Type::Num) => "read it with `aioGet`",
            (Type::Point | Type::Frame | Type::Tool, Type::Trsf) => "take its field `.trsf`, or use `position`",
            (Type::Point, Type::Joint) | (Type::Joint, Type::Point) => {
                "convert it with `pointToJoint` or `jointToPoint`"
            }
            _ => "VAL 3 converts nothing by itself",
        };
        let message = format!("expected a value of type {}, found {}", self.type_name(ty), self.type_name(value.ty));
        self.error(codes::TYPE, span, message, help)
    }

    /// Whether a structure of this many fields can be a `ty`. A SCARA's joints and configuration have fewer.
    pub(super) fn structure_fits(&self, count: usize, ty: Type) -> bool {
        match ty {
            Type::Record(_) => count == self.checked.fields(ty).len(),
            _ => count == values::members(ty).len() || matches!((ty, count), (Type::Joint, 4) | (Type::Config, 1)),
        }
    }

    fn structure(&mut self, fields: &[Option<ast::Expr>], ty: Type, span: Span) -> Option<Expr> {
        if !self.structure_fits(fields.len(), ty) {
            let names: Vec<&str> = match ty {
                Type::Record(_) => {
                    self.checked.fields(ty).iter().map(|&id| &*self.checked.variables[id].name).collect()
                }
                _ => values::members(ty).iter().map(|member| member.name).collect(),
            };
            let help = if names.is_empty() {
                "that type has no fields".into()
            } else {
                format!("write {{{}}}", names.join(", "))
            };
            let message = format!("a structure of {} fields is not a {}", fields.len(), self.type_name(ty));
            return self.error(codes::TYPE, span, message, &help);
        }
        if let Type::Record(record) = ty {
            return self.record(fields, record);
        }
        let given =
            fields.iter().zip(values::members(ty)).filter_map(|(field, member)| Some((field.as_ref()?, member)));
        let members: Vec<_> =
            given.map(|(field, member)| Some((member.offset, self.typed(field, member.ty)?))).collect();
        Some(Expr { ty, kind: ExprKind::Structure(members.into_iter().collect::<Option<_>>()?) })
    }

    fn record(&mut self, values: &[Option<ast::Expr>], record: RecordId) -> Option<Expr> {
        let ty = Type::Record(record);
        let variable = self.add_variable("", Some(ty), Shape::SINGLE, Role::Local, None);
        self.scratch.push(variable);
        let scratch = || Place { variable, alias: None, steps: vec![Step::Index(Vec::new())], ty };
        let mut fields = Vec::new();
        for (field, value) in self.checked.fields(ty).to_vec().into_iter().zip(values) {
            let Some(value) = value else { continue };
            let mut place = Place { ty: self.checked.variables[field].ty?, ..scratch() };
            place.steps.push(Step::Field(field));
            let checked = self.typed(value, place.ty);
            fields.push(self.element(place, value.span).zip(checked));
        }
        Some(Expr {
            ty,
            kind: ExprKind::Record { scratch: scratch(), fields: fields.into_iter().collect::<Option<_>>()? },
        })
    }

    fn chain(&mut self, first: &ast::Expr, rest: &[(Operator, ast::Expr)]) -> Option<Expr> {
        let exprs = || std::iter::once(first).chain(rest.iter().map(|(_, expr)| expr));
        let operands: Vec<_> = exprs().map(|expr| self.operand(expr)).collect();
        let operands: Vec<Operand> = operands.into_iter().collect::<Option<_>>()?;
        // Structures alone are transformations if they are composed, and joints otherwise.
        let fallback = if rest[0].0 == Operator::Multiply { Type::Trsf } else { Type::Joint };
        let mut ty = match operands.iter().find_map(Operand::ty).unwrap_or(fallback) {
            Type::Dio => Type::Bool,
            ty => ty,
        };
        let mut operands = operands.into_iter();
        let head = self.convert(operands.next()?, ty, first.span)?;
        let mut tail = Vec::with_capacity(rest.len());
        for (operand, &(operator, ref expr)) in operands.zip(rest) {
            let Some(result) = result_type(operator, ty) else {
                let message = format!("`{}` does not apply to the type {}", operator.symbol(), self.type_name(ty));
                let help = if ty == Type::Aio {
                    "read the signal with `aioGet`"
                } else {
                    "apply it to values or fields of another type"
                };
                return self.error(codes::TYPE, first.span.to(expr.span), message, help);
            };
            tail.push((operator, self.convert(operand, ty, expr.span)?));
            ty = result;
        }
        Some(Expr { ty, kind: ExprKind::Chain(Box::new(head), tail) })
    }
}
