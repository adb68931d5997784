//! Expressions (5.3.4). Operands are evaluated from the left, and `and` and `or` always evaluate both.

use super::{Lowering, machine_type};
use crate::dialect::sympas::library::Function;
use crate::dialect::sympas::tree::{Expression, ExpressionKind, Operator, Relation, RoutineId, Type};
use crate::ir::{self, BinaryOp, Comparison, UnaryOp, Value};

impl Lowering<'_, '_> {
    pub(super) fn expression(&mut self, expression: &Expression) -> Value {
        let ty = expression.ty;
        match &expression.kind {
            &ExpressionKind::Constant(value) => self.builder.number(machine_type(ty), value),
            ExpressionKind::Read(place) => self.read(place, ty),
            ExpressionKind::Clock => self.builder.native_value("read_clock", &[]),
            ExpressionKind::Call(id, arguments) => {
                self.call(*id, arguments).expect("the checker wants a function here")
            }
            ExpressionKind::Function(function, arguments) => self.function(*function, arguments),
            ExpressionKind::ReadBuffer(offset) => {
                let offset = self.expression(offset);
                let (address, kept_as) = self.buffer_address(offset, ty);
                let bits = self.load_words(address, kept_as);
                self.builder.bitcast(bits, machine_type(ty))
            }
            ExpressionKind::Convert(inner) => {
                let value = self.expression(inner);
                self.convert(value, inner.ty, ty)
            }
            ExpressionKind::Negate(inner) => {
                let value = self.expression(inner);
                self.builder.unary(UnaryOp::Neg, value)
            }
            ExpressionKind::Not(inner) => {
                let value = self.expression(inner);
                self.builder.not(value)
            }
            ExpressionKind::Chain(first, rest) => self.chain(first, rest),
        }
    }

    pub(super) fn call(&mut self, id: RoutineId, arguments: &[Expression]) -> Option<Value> {
        let arguments = self.values(arguments);
        self.builder.call(self.task.functions[id], &arguments)
    }

    fn values(&mut self, expressions: &[Expression]) -> Vec<Value> {
        expressions.iter().map(|expression| self.expression(expression)).collect()
    }

    fn function(&mut self, function: Function, arguments: &[Expression]) -> Value {
        let values = self.values(arguments);
        match function {
            Function::Absolute => self.builder.unary(UnaryOp::Abs, values[0]),
            Function::Square => self.builder.binary(BinaryOp::Mul, values[0], values[0]),
            Function::SquareRoot => self.builder.unary(UnaryOp::Sqrt, values[0]),
            Function::Power => self.builder.native_value("pow", &values),
            Function::Native(name) => self.builder.native_value(name, &values),
        }
    }

    pub(super) fn convert(&mut self, mut value: Value, from: Type, to: Type) -> Value {
        if from == Type::Timer && to.is_real() {
            value = self.unsigned(value);
        } else if from.is_real() && to == Type::Timer {
            value = self.builder.convert(value, ir::Type::I64);
        }
        self.builder.convert(value, machine_type(to))
    }

    /// An `I32` as an `I64` without a sign.
    pub(super) fn unsigned(&mut self, word: Value) -> Value {
        let wide = self.builder.convert(word, ir::Type::I64);
        self.builder.binary_with(BinaryOp::And, wide, u32::MAX.into())
    }

    fn chain(&mut self, first: &Expression, rest: &[(Operator, Expression)]) -> Value {
        let (mut value, mut ty) = (self.expression(first), first.ty);
        for (operator, operand) in rest {
            let left = self.convert(value, ty, operand.ty);
            let right = self.expression(operand);
            value = self.operation(*operator, operand.ty, left, right);
            ty = if matches!(operator, Operator::Compare(_)) { Type::Boolean } else { operand.ty };
        }
        value
    }

    fn operation(&mut self, operator: Operator, ty: Type, left: Value, right: Value) -> Value {
        let op = match operator {
            Operator::Compare(relation) => return self.compare(relation, ty, left, right),
            Operator::Divide if ty.is_whole() => return self.divide(BinaryOp::Div, ty, left, right),
            Operator::Modulo => return self.divide(BinaryOp::Rem, ty, left, right),
            Operator::Divide => BinaryOp::Div,
            Operator::Multiply => BinaryOp::Mul,
            Operator::Add => BinaryOp::Add,
            Operator::Subtract => BinaryOp::Sub,
            Operator::And => BinaryOp::And,
            Operator::Or => BinaryOp::Or,
            Operator::Xor => BinaryOp::Xor,
            Operator::ShiftLeft => BinaryOp::Shl,
            Operator::ShiftRight if ty == Type::Timer => BinaryOp::ShrUnsigned,
            Operator::ShiftRight => BinaryOp::ShrSigned,
        };
        self.builder.binary(op, left, right)
    }

    fn divide(&mut self, op: BinaryOp, ty: Type, left: Value, right: Value) -> Value {
        if self.builder.function().integer_of(right).is_none_or(|divisor| divisor == 0) {
            let is_usable = self.builder.compare_with(Comparison::Ne, right, 0.0);
            self.builder.check(is_usable, "divide_by_zero", &[]);
        }
        if ty != Type::Timer {
            return self.builder.binary(op, left, right);
        }
        let (left, right) = (self.unsigned(left), self.unsigned(right));
        let result = self.builder.binary(op, left, right);
        self.builder.convert(result, ir::Type::I32)
    }

    fn compare(&mut self, relation: Relation, ty: Type, left: Value, right: Value) -> Value {
        let comparison = match relation {
            Relation::Equal => Comparison::Eq,
            Relation::Unequal => Comparison::Ne,
            Relation::Less => Comparison::Lt,
            Relation::LessOrEqual => Comparison::Le,
            Relation::Greater => Comparison::Gt,
            Relation::GreaterOrEqual => Comparison::Ge,
        };
        match ty {
            // Timers are cyclic: the later one is that which is less than half a cycle ahead (5.3.3.1.2).
            Type::Timer => {
                let lead = self.builder.binary(BinaryOp::Sub, left, right);
                self.builder.compare_with(comparison, lead, 0.0)
            }
            Type::Boolean => {
                let [left, right] = [left, right].map(|truth| self.builder.convert(truth, ir::Type::I32));
                self.builder.compare(comparison, left, right)
            }
            _ => self.builder.compare(comparison, left, right),
        }
    }
}
