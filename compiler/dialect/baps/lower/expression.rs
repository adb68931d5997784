//! Expressions. An INTEGER wraps round, and AND and OR stop at the operand that decides.

use taktc_runtime::dialect::baps::BapsText;

use super::{Lowerer, scalar};
use crate::dialect::baps::checked::{Expression, ExpressionKind, Function, Operator, Relation, Type};
use crate::ir::{self, BinaryOp, Block, Comparison, Edge, UnaryOp, Value};

fn comparison(relation: Relation) -> Comparison {
    match relation {
        Relation::Equal => Comparison::Eq,
        Relation::NotEqual => Comparison::Ne,
        Relation::Less => Comparison::Lt,
        Relation::LessOrEqual => Comparison::Le,
        Relation::Greater => Comparison::Gt,
        Relation::GreaterOrEqual => Comparison::Ge,
    }
}

fn constant_point(point: &Expression) -> Option<Vec<f32>> {
    let ExpressionKind::Point(items) = &point.kind else { return None };
    items.iter().map(|item| Some(item.constant()? as f32)).collect()
}

impl Lowerer<'_, '_, '_> {
    /// The value of a simple type, or the address of any other.
    pub(super) fn value(&mut self, expression: &Expression) -> Value {
        let Some(ty) = scalar(&expression.ty) else { return self.address(expression) };
        match &expression.kind {
            ExpressionKind::Number(number) => self.b.number(ty, *number),
            ExpressionKind::Load(place) => self.load(place, ty),
            ExpressionKind::Coordinate(point, index) => {
                let address = self.value(point);
                self.b.load(ty, address, 4 * index)
            }
            ExpressionKind::Input(channel) => {
                let signal = self.input_signal(*channel);
                let value = self.b.native_value("read_signal", &[signal]);
                self.b.convert(value, ty)
            }
            ExpressionKind::Convert(operand) => self.value_as(operand, ty),
            ExpressionKind::Negate(operand) => {
                let value = self.value(operand);
                self.b.unary(UnaryOp::Neg, value)
            }
            ExpressionKind::Not(operand) => {
                let value = self.value(operand);
                self.b.not(value)
            }
            ExpressionKind::Chain(..) if ty == ir::Type::Bool => self.truth(expression),
            ExpressionKind::Chain(first, rest) => rest.iter().fold(self.value(first), |left, (operator, right)| {
                let right = self.right_operand(*operator, right);
                self.arithmetic(left, *operator, right)
            }),
            ExpressionKind::Compare(left, relation, right) => self.compare(left, *relation, right),
            ExpressionKind::Function(function, argument) => self.function(*function, argument),
            ExpressionKind::Query(service, arguments) => {
                self.serve(*service, arguments, None).expect("a query has a result")
            }
            ExpressionKind::Text(_) | ExpressionKind::Point(_) | ExpressionKind::Invalid => {
                unreachable!("it has a simple type")
            }
        }
    }

    pub(super) fn value_as(&mut self, expression: &Expression, ty: ir::Type) -> Value {
        let value = self.value(expression);
        self.b.convert(value, ty)
    }

    fn address(&mut self, expression: &Expression) -> Value {
        if let Some(point) = constant_point(expression) {
            return self.b.constant_data(bytemuck::cast_slice(&point));
        }
        match &expression.kind {
            ExpressionKind::Load(place) => return self.locate(place),
            ExpressionKind::Text(text) => {
                let text = BapsText::truncated(&self.b.program.image.encoding.encode(text));
                return self.b.constant_data(bytemuck::bytes_of(&text));
            }
            _ => {}
        }
        let result = self.scratch();
        match &expression.kind {
            ExpressionKind::Query(service, arguments) => drop(self.serve(*service, arguments, Some(result))),
            ExpressionKind::Convert(character) => {
                let (character, first) = (self.value(character), self.b.i32(0));
                self.b.zero(result, self.bytes_of(&Type::Text));
                self.b.native("set_character", &[result, first, character]);
            }
            _ => {
                let coordinates = self.coordinates(expression);
                self.store_coordinates(result, &coordinates);
            }
        }
        result
    }

    pub(super) fn coordinates(&mut self, point: &Expression) -> Vec<Value> {
        match &point.kind {
            ExpressionKind::Point(items) => items.iter().map(|item| self.value(item)).collect(),
            ExpressionKind::Negate(operand) => {
                self.coordinates(operand).into_iter().map(|value| self.b.unary(UnaryOp::Neg, value)).collect()
            }
            ExpressionKind::Chain(first, rest) => {
                rest.iter().fold(self.coordinates(first), |left, (operator, right)| {
                    let right = match right.ty {
                        Type::Real => vec![self.right_operand(*operator, right); left.len()],
                        _ => self.coordinates(right),
                    };
                    left.into_iter().zip(right).map(|(left, right)| self.arithmetic(left, *operator, right)).collect()
                })
            }
            _ => {
                let address = self.address(point);
                (0..self.bytes_of(&point.ty) / 4).map(|index| self.b.load(ir::Type::F32, address, 4 * index)).collect()
            }
        }
    }

    fn right_operand(&mut self, operator: Operator, operand: &Expression) -> Value {
        let value = self.value(operand);
        if matches!(operator, Operator::Divide | Operator::Modulo)
            && operand.constant().is_none_or(|number| number == 0.0)
        {
            let is_divisor = self.b.compare_with(Comparison::Ne, value, 0.0);
            self.b.check(is_divisor, "division_by_zero", &[]);
        }
        value
    }

    fn arithmetic(&mut self, left: Value, operator: Operator, right: Value) -> Value {
        let op = match operator {
            Operator::Add => BinaryOp::Add,
            Operator::Subtract => BinaryOp::Sub,
            Operator::Multiply => BinaryOp::Mul,
            Operator::Divide => BinaryOp::Div,
            Operator::Modulo => BinaryOp::Rem,
            Operator::And => BinaryOp::And,
            Operator::Or => BinaryOp::Or,
        };
        self.b.binary(op, left, right)
    }

    fn compare(&mut self, left: &Expression, relation: Relation, right: &Expression) -> Value {
        let is_equal = match left.ty {
            Type::Text => {
                let texts = [self.value(left), self.value(right)];
                self.b.native_value("same_text", &texts)
            }
            Type::Point(_) => {
                let pairs = self.coordinates(left).into_iter().zip(self.coordinates(right));
                pairs.fold(self.b.bool(true), |all, (left, right)| {
                    let is_equal = self.b.compare(Comparison::Eq, left, right);
                    self.b.binary(BinaryOp::And, all, is_equal)
                })
            }
            _ => {
                let (left, right) = (self.value(left), self.value(right));
                return self.b.compare(comparison(relation), left, right);
            }
        };
        if relation == Relation::Equal { is_equal } else { self.b.not(is_equal) }
    }

    fn truth(&mut self, condition: &Expression) -> Value {
        let (holds, fails, done) = (self.b.block(), self.b.block(), self.b.block_with(&[ir::Type::Bool]));
        self.branch(condition, holds, fails);
        for (block, truth) in [(holds, true), (fails, false)] {
            self.b.switch_to(block);
            let truth = self.b.bool(truth);
            self.b.jump(Edge::new(done, &[truth]));
        }
        self.b.switch_to(done);
        self.b.block_parameter(done, 0)
    }

    pub(super) fn branch(&mut self, condition: &Expression, holds: Block, fails: Block) {
        match &condition.kind {
            ExpressionKind::Not(operand) => self.branch(operand, fails, holds),
            // AND and OR are of different ranks, so a chain has only one of them.
            ExpressionKind::Chain(first, rest) => {
                let mut operand: &Expression = first;
                for (operator, following) in rest {
                    let next = self.b.block();
                    if *operator == Operator::And {
                        self.branch(operand, next, fails)
                    } else {
                        self.branch(operand, holds, next)
                    }
                    self.b.switch_to(next);
                    operand = following;
                }
                self.branch(operand, holds, fails);
            }
            _ => {
                let value = self.value(condition);
                self.b.branch(value, holds, fails);
            }
        }
    }

    fn function(&mut self, function: Function, argument: &Expression) -> Value {
        let value = self.value(argument);
        match function {
            Function::Sin => self.in_double("sin", value),
            Function::Cos => self.in_double("cos", value),
            Function::Atan => self.in_double("atan", value),
            Function::Sqrt => {
                let has_root = self.b.compare_with(Comparison::Ge, value, 0.0);
                self.b.check(has_root, "negative_root", &[value]);
                self.b.unary(UnaryOp::Sqrt, value)
            }
            Function::Abs if argument.ty == Type::Real => self.b.unary(UnaryOp::Abs, value),
            Function::Abs => {
                let (is_negative, negated) =
                    (self.b.compare_with(Comparison::Lt, value, 0.0), self.b.unary(UnaryOp::Neg, value));
                self.b.select(is_negative, negated, value)
            }
            Function::Round | Function::Trunc => {
                let size = self.b.unary(UnaryOp::Abs, value);
                let fits = self.b.compare_with(Comparison::Lt, size, f64::from(i32::MAX) + 1.0);
                self.b.check(fits, "too_large_for_integer", &[value]);
                let whole = if function == Function::Round { self.b.unary(UnaryOp::Nearest, value) } else { value };
                self.b.convert(whole, ir::Type::I32)
            }
            Function::Ord => self.b.convert(value, ir::Type::I32),
            Function::Chr => self.b.convert(value, ir::Type::Byte),
            Function::ToWorld | Function::ToJoints | Function::EndOfFile | Function::Condition => {
                unreachable!("it is a query")
            }
        }
    }

    fn in_double(&mut self, native: &str, value: Value) -> Value {
        let argument = self.b.convert(value, ir::Type::F64);
        let result = self.b.native_value(native, &[argument]);
        self.b.convert(result, ir::Type::F32)
    }
}
