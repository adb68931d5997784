//! Expressions.

use taktc_runtime::dialect::val3::types::Type;
use taktc_runtime::dialect::val3::values::{self, Frame, root_of};

use super::ir_type;
use super::routine::Routine;
use crate::dialect::val3::syntax::ast::Operator;
use crate::dialect::val3::tree::{Expr, ExprKind};
use crate::ir::{self, BinaryOp, Comparison, Edge, UnaryOp, Value};

/// The bytes of a structure that is written out in full, with the numbers of `row` for its columns.
pub(super) fn constant_bytes(expr: &Expr, row: &[f64]) -> Option<Vec<u8>> {
    Some(match &expr.kind {
        ExprKind::Number(number) => number.to_le_bytes().into(),
        ExprKind::Column(column) => row.get(*column as usize)?.to_le_bytes().into(),
        ExprKind::Word(word) => word.to_le_bytes().into(),
        ExprKind::Structure(members) => {
            let mut bytes = vec![0; values::size_of_built_in(expr.ty) as usize];
            let mut put = |offset: u32, value: &[u8]| bytes[offset as usize..][..value.len()].copy_from_slice(value);
            root_of(expr.ty).inspect(|root| put(Frame::FATHER, &root.0.to_le_bytes()));
            for (offset, member) in members {
                put(*offset, &constant_bytes(member, row)?);
            }
            bytes
        }
        _ => return None,
    })
}

impl Routine<'_, '_> {
    pub fn expression(&mut self, expr: &Expr) -> Value {
        match &expr.kind {
            ExprKind::Number(number) => self.b.f64(*number),
            ExprKind::Bool(truth) => self.b.bool(*truth),
            ExprKind::Word(word) => self.b.i32(*word as i32),
            ExprKind::Text(text) => self.text(text),
            ExprKind::Column(column) => self.column(*column),
            ExprKind::TextColumn(column) => self.text_column(*column),
            ExprKind::Target(column) => self.named_target(*column, expr.ty),
            ExprKind::Read(place) => {
                let address = self.address(place);
                self.load(address, expr.ty)
            }
            ExprKind::Structure(_) => {
                constant_bytes(expr, &[]).map(|bytes| self.b.constant_data(&bytes)).unwrap_or_else(|| {
                    let structure = self.temporary(expr.ty);
                    self.b.zero(structure, self.application.size_of(expr.ty));
                    self.fill_structure(structure, expr);
                    structure
                })
            }
            ExprKind::Record { scratch, fields } => {
                for (field, value) in fields {
                    let (value, address) = (self.expression(value), self.address(field));
                    self.store(address, field.ty, value);
                }
                self.address(scratch)
            }
            ExprKind::Negate(operand) => {
                let operand = self.expression(operand);
                self.b.unary(UnaryOp::Neg, operand)
            }
            ExprKind::Not(operand) => {
                let operand = self.expression(operand);
                self.b.not(operand)
            }
            ExprKind::Chain(first, rest) if matches!(rest[0].0, Operator::And | Operator::Or) => {
                self.short_circuit(first, rest)
            }
            ExprKind::Chain(first, rest) => {
                let (mut left, mut into) = (self.expression(first), None);
                for (operator, operand) in rest {
                    let right = self.expression(operand);
                    left = self.operate(*operator, operand.ty, left, right, &mut into);
                }
                left
            }
            ExprKind::Instruction(call) => {
                self.instruction(call).expect("the checker refuses an instruction without a result")
            }
        }
    }

    /// Writes the given fields into zeroed memory.
    fn fill_structure(&mut self, address: Value, expr: &Expr) {
        let ExprKind::Structure(members) = &expr.kind else {
            let value = self.expression(expr);
            return self.store(address, expr.ty, value);
        };
        if let Some(root) = root_of(expr.ty) {
            let root = self.b.i32(root.0 as i32);
            self.b.store(address, Frame::FATHER, root);
        }
        for (offset, member) in members {
            let field = self.b.offset(address, *offset);
            self.fill_structure(field, member);
        }
    }

    fn short_circuit(&mut self, first: &Expr, rest: &[(Operator, Expr)]) -> Value {
        let (done, mut value) = (self.b.block_with(&[ir::Type::Bool]), self.expression(first));
        for (operator, operand) in rest {
            let settled = Edge::new(done, &[self.b.bool(*operator == Operator::Or)]);
            if *operator == Operator::Or {
                self.b.jump_if(value, settled)
            } else {
                self.b.jump_unless(value, settled)
            }
            value = self.expression(operand);
        }
        self.b.jump(Edge::new(done, &[value]));
        self.b.switch_to(done);
        self.b.block_parameter(done, 0)
    }

    /// `into` is the temporary that the operators of one chain share.
    fn operate(&mut self, operator: Operator, ty: Type, left: Value, right: Value, into: &mut Option<Value>) -> Value {
        let op = match (operator, ty) {
            (Operator::Equal, _) => return self.equal(ty, left, right),
            (Operator::NotEqual, _) => {
                let equal = self.equal(ty, left, right);
                return self.b.not(equal);
            }
            (Operator::Less, Type::Joint) => return self.b.native_value("joints_less", &[left, right]),
            (Operator::Greater, Type::Joint) => return self.b.native_value("joints_less", &[right, left]),
            (Operator::Less, _) => return self.b.compare(Comparison::Lt, left, right),
            (Operator::LessOrEqual, _) => return self.b.compare(Comparison::Le, left, right),
            (Operator::Greater, _) => return self.b.compare(Comparison::Gt, left, right),
            (Operator::GreaterOrEqual, _) => return self.b.compare(Comparison::Ge, left, right),
            (Operator::Divide | Operator::Remainder, _) => {
                let is_divisor = self.b.compare_with(Comparison::Ne, right, 0.0);
                self.b.check(is_divisor, "division_by_zero", &[]);
                if operator == Operator::Remainder {
                    return self.b.native_value("fmod", &[left, right]);
                }
                BinaryOp::Div
            }
            (Operator::Add, _) => BinaryOp::Add,
            (Operator::Subtract, _) => BinaryOp::Sub,
            (Operator::Multiply, _) => BinaryOp::Mul,
            (Operator::Or, _) => BinaryOp::Or,
            (Operator::And, _) => BinaryOp::And,
            (Operator::Xor, _) => BinaryOp::Xor,
        };
        if ir_type(ty) != ir::Type::Ptr {
            return self.b.binary(op, left, right);
        }
        let result = *into.get_or_insert_with(|| self.temporary(ty));
        match ty {
            Type::Joint => {
                self.for_each_axis(result, &[left, right], |routine, axes| routine.b.binary(op, axes[0], axes[1]))
            }
            _ => {
                self.b.native(if ty == Type::String { "concatenate" } else { "multiply" }, &[left, right, result]);
            }
        }
        result
    }

    /// Computes each axis of the joint at `result` from that axis of the operands.
    pub fn for_each_axis(&mut self, result: Value, operands: &[Value], compute: impl Fn(&mut Self, &[Value]) -> Value) {
        for member in values::members(Type::Joint) {
            let axes: Vec<Value> =
                operands.iter().map(|&joint| self.b.load(ir::Type::F64, joint, member.offset)).collect();
            let value = compute(self, &axes);
            self.b.store(result, member.offset, value);
        }
    }

    pub fn equal(&mut self, ty: Type, left: Value, right: Value) -> Value {
        match ty {
            Type::String => return self.b.native_value("strings_equal", &[left, right]),
            Type::Joint => return self.b.native_value("joints_equal", &[left, right]),
            _ if ir_type(ty) != ir::Type::Ptr => return self.b.compare(Comparison::Eq, left, right),
            _ => {}
        }
        // Two points are equal whatever their configurations (manual 9.6.2). A father compares as any link does.
        let members = values::members(ty)
            .iter()
            .filter(|member| member.ty != Type::Config)
            .map(|member| (member.ty, member.offset));
        let mut all = self.b.bool(true);
        for (ty, offset) in members.chain(root_of(ty).map(|_| (Type::Dio, Frame::FATHER))) {
            let [left, right] = [left, right].map(|structure| {
                let address = self.b.offset(structure, offset);
                self.load(address, ty)
            });
            let equal = self.equal(ty, left, right);
            all = self.b.binary(BinaryOp::And, all, equal);
        }
        all
    }
}
