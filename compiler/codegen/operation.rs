//! Arithmetic, comparisons and conversions.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};

use super::machine_type;
use super::translate::Translator;
use crate::ir::{BinaryOp, Comparison, Instruction, Op, Type, UnaryOp, Value};

impl Translator<'_> {
    /// An instruction that only computes its result.
    pub(super) fn operation(&mut self, instruction: &Instruction) -> clif::Value {
        let ty = self.function.type_of(instruction.result.expect("an operation has a result"));
        match instruction.op {
            Op::Unary(op, value) => self.unary(op, ty, value),
            Op::Binary(op @ (BinaryOp::Div | BinaryOp::Rem), left, right) if ty.is_integer() => {
                self.divide(op, left, right)
            }
            Op::Binary(op, left, right) => self.binary(op, ty, left, right),
            Op::Compare(comparison, left, right) => self.compare(comparison, left, right),
            Op::Convert(value) => self.convert(value, ty),
            Op::Bitcast(value) => match (self.value(value), machine_type(self.function.type_of(value))) {
                (value, from) if from == machine_type(ty) => value,
                (value, _) => self.builder.ins().bitcast(machine_type(ty), MemFlagsData::new(), value),
            },
            Op::Select { condition, then, otherwise } => {
                let [condition, then, otherwise] = [condition, then, otherwise].map(|value| self.value(value));
                self.builder.ins().select(condition, then, otherwise)
            }
            Op::Element { base, index, stride } => {
                let (base, index) = (self.value(base), self.value(index));
                let offset = self.builder.ins().imul_imm_s(index, i64::from(stride));
                self.builder.ins().iadd(base, offset)
            }
            _ => unreachable!("{instruction:?} has an effect"),
        }
    }

    fn unary(&mut self, op: UnaryOp, ty: Type, value: Value) -> clif::Value {
        let value = self.value(value);
        let build = self.builder.ins();
        match op {
            UnaryOp::Neg if ty.is_float() => build.fneg(value),
            UnaryOp::Neg => build.ineg(value),
            UnaryOp::Not if ty == Type::Bool => build.icmp_imm_u(IntCC::Equal, value, 0),
            UnaryOp::Not => build.bnot(value),
            UnaryOp::Abs => build.fabs(value),
            UnaryOp::Sqrt => build.sqrt(value),
            UnaryOp::Floor => build.floor(value),
            UnaryOp::Ceil => build.ceil(value),
            UnaryOp::Trunc => build.trunc(value),
            UnaryOp::Nearest => build.nearest(value),
        }
    }

    fn binary(&mut self, op: BinaryOp, ty: Type, left: Value, right: Value) -> clif::Value {
        let (left, right) = (self.value(left), self.value(right));
        let build = self.builder.ins();
        match (op, ty.is_float()) {
            (BinaryOp::Add, true) => build.fadd(left, right),
            (BinaryOp::Add, false) => build.iadd(left, right),
            (BinaryOp::Sub, true) => build.fsub(left, right),
            (BinaryOp::Sub, false) => build.isub(left, right),
            (BinaryOp::Mul, true) => build.fmul(left, right),
            (BinaryOp::Mul, false) => build.imul(left, right),
            (BinaryOp::Div, true) => build.fdiv(left, right),
            (BinaryOp::Div, false) => build.sdiv(left, right),
            (BinaryOp::Rem, _) => build.srem(left, right),
            (BinaryOp::And, _) => build.band(left, right),
            (BinaryOp::Or, _) => build.bor(left, right),
            (BinaryOp::Xor, _) => build.bxor(left, right),
            (BinaryOp::Shl, _) => build.ishl(left, right),
            (BinaryOp::ShrSigned, _) => build.sshr(left, right),
            (BinaryOp::ShrUnsigned, _) => build.ushr(left, right),
        }
    }

    /// The smallest integer divided by -1 wraps in the IR, but traps in the processor.
    fn divide(&mut self, op: BinaryOp, left: Value, right: Value) -> clif::Value {
        let ty = self.function.type_of(left);
        if op == BinaryOp::Rem || self.function.integer_of(right).is_some_and(|divisor| divisor != -1) {
            return self.binary(op, ty, left, right);
        }
        let (left, right) = (self.value(left), self.value(right));
        let is_minus_one = self.builder.ins().icmp_imm_s(IntCC::Equal, right, -1);
        let (negated, one) = (self.builder.ins().ineg(left), self.builder.ins().iconst(machine_type(ty), 1));
        let left = self.builder.ins().select(is_minus_one, negated, left);
        let right = self.builder.ins().select(is_minus_one, one, right);
        self.builder.ins().sdiv(left, right)
    }

    fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> clif::Value {
        let ty = self.function.type_of(left);
        let (float, signed) = match comparison {
            Comparison::Eq => (FloatCC::Equal, IntCC::Equal),
            Comparison::Ne => (FloatCC::NotEqual, IntCC::NotEqual),
            Comparison::Lt => (FloatCC::LessThan, IntCC::SignedLessThan),
            Comparison::Le => (FloatCC::LessThanOrEqual, IntCC::SignedLessThanOrEqual),
            Comparison::Gt => (FloatCC::GreaterThan, IntCC::SignedGreaterThan),
            Comparison::Ge => (FloatCC::GreaterThanOrEqual, IntCC::SignedGreaterThanOrEqual),
            Comparison::Below => (FloatCC::LessThan, IntCC::UnsignedLessThan),
        };
        let (left, right) = (self.value(left), self.value(right));
        match ty {
            Type::F32 | Type::F64 => self.builder.ins().fcmp(float, left, right),
            Type::I32 | Type::I64 => self.builder.ins().icmp(signed, left, right),
            Type::Bool | Type::Byte | Type::Ptr => self.builder.ins().icmp(signed.unsigned(), left, right),
        }
    }

    fn convert(&mut self, value: Value, to: Type) -> clif::Value {
        let (mut from, mut value, machine) = (self.function.type_of(value), self.value(value), machine_type(to));
        if from.size() == 1 && to.size() > 1 {
            (from, value) = (Type::I32, self.builder.ins().uextend(clif::types::I32, value));
        }
        let build = self.builder.ins();
        match (from.is_float(), to.is_float(), from.size().cmp(&to.size())) {
            (true, true, std::cmp::Ordering::Less) => build.fpromote(machine, value),
            (true, true, _) => build.fdemote(machine, value),
            (true, false, _) => build.fcvt_to_sint_sat(machine, value),
            (false, true, _) => build.fcvt_from_sint(machine, value),
            (false, false, std::cmp::Ordering::Less) => build.sextend(machine, value),
            (false, false, std::cmp::Ordering::Equal) => value,
            (false, false, std::cmp::Ordering::Greater) => build.ireduce(machine, value),
        }
    }
}
