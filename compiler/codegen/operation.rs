//! Arithmetic, comparisons and conversions.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, types};
use target_lexicon::Architecture;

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
            Op::Binary(BinaryOp::Div, left, right) if let Some(reciprocal) = self.exact_reciprocal(right) => {
                let (left, reciprocal) = (self.value(left), self.bits(ty, reciprocal));
                self.builder.ins().fmul(left, reciprocal)
            }
            Op::Binary(op, left, right) => self.binary(op, ty, left, right),
            Op::Compare(comparison, left, right) => self.compare(comparison, left, right),
            Op::Convert(value) if let Some(float) = self.whole_again(value, ty) => float,
            Op::Convert(value) | Op::Exact(value) => self.convert(value, ty),
            Op::Whole(value) => self.whole(value),
            Op::Bitcast(value) => match (self.value(value), machine_type(self.function.type_of(value))) {
                (value, from) if from == machine_type(ty) => value,
                (value, _) => self.builder.ins().bitcast(machine_type(ty), MemFlagsData::new(), value),
            },
            Op::Select { condition, then, otherwise } => self.select(condition, then, otherwise),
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
            UnaryOp::Abs if ty.is_float() => build.fabs(value),
            UnaryOp::Abs => build.iabs(value),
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

    /// The bits of it, for a float that is a power of two.
    fn exact_reciprocal(&self, divisor: Value) -> Option<u64> {
        let number = self
            .function
            .float_of(divisor)
            .filter(|number| number.to_bits() << 12 == 0 && (1e-30..1e30).contains(&number.abs()))?;
        Some(if self.function.type_of(divisor) == Type::F32 {
            (number as f32).recip().to_bits().into()
        } else {
            number.recip().to_bits()
        })
    }

    /// On x86 Cranelift selects a float by branching, unless it sees that the less or the greater of two is meant.
    fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> clif::Value {
        let ty = self.function.type_of(then);
        let ordered = match self.definitions.get(condition) {
            Some(&Op::Compare(Comparison::Lt, less, greater) | &Op::Compare(Comparison::Gt, greater, less))
                if ty.is_float() =>
            {
                [(less, greater), (greater, less)].contains(&(then, otherwise)).then_some((less, greater))
            }
            _ => None,
        };
        let condition = match ordered {
            Some((less, greater)) => self.compare(Comparison::Lt, less, greater),
            None => self.value(condition),
        };
        let arms = [then, otherwise].map(|value| self.value(value));
        if ordered.is_some() || !ty.is_float() {
            return self.builder.ins().select(condition, arms[0], arms[1]);
        }
        let [then, otherwise] =
            arms.map(|arm| self.builder.ins().bitcast(machine_type(ty).as_int(), MemFlagsData::new(), arm));
        let bits = self.builder.ins().select(condition, then, otherwise);
        self.builder.ins().bitcast(machine_type(ty), MemFlagsData::new(), bits)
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

    /// Without the branches that a saturating conversion takes on x86.
    fn whole(&mut self, value: Value) -> clif::Value {
        let (ty, value) = (self.function.type_of(value), self.value(value));
        if ty == Type::F64 {
            // In the sum with this number, a whole number is the low bits.
            let shifter = self.builder.ins().f64const(1.5 * (1_u64 << 52) as f64);
            let sum = self.builder.ins().fadd(value, shifter);
            let bits = self.builder.ins().bitcast(types::I64, MemFlagsData::new(), sum);
            let unused = i64::from(Op::whole_limit(ty).leading_zeros());
            let high = self.builder.ins().ishl_imm_s(bits, unused);
            return self.builder.ins().sshr_imm_s(high, unused);
        }
        let narrow = if self.is_x86() {
            let lanes = self.truncated_lanes(value);
            self.builder.ins().extractlane(lanes, 0)
        } else {
            self.builder.ins().fcvt_to_sint_sat(types::I32, value)
        };
        self.builder.ins().sextend(types::I64, narrow)
    }

    fn is_x86(&self) -> bool {
        self.batch.isa.triple().architecture == Architecture::X86_64
    }

    fn truncated_lanes(&mut self, float: clif::Value) -> clif::Value {
        let lanes = self.builder.ins().scalar_to_vector(types::F32X4, float);
        self.builder.ins().x86_cvtt2dq(types::I32X4, lanes)
    }

    /// The `F32` that the [`Op::Whole`] of one is, without the way through an integer register.
    fn whole_again(&mut self, integer: Value, to: Type) -> Option<clif::Value> {
        let &Op::Whole(float) = self.definitions.get(integer)? else { return None };
        (self.is_x86() && to == Type::F32 && self.function.type_of(float) == to).then(|| {
            let float = self.value(float);
            let lanes = self.truncated_lanes(float);
            let lanes = self.builder.ins().fcvt_from_sint(types::F32X4, lanes);
            self.builder.ins().extractlane(lanes, 0)
        })
    }

    fn convert(&mut self, value: Value, to: Type) -> clif::Value {
        let value = match self.definitions.get(value) {
            Some(&Op::Unary(UnaryOp::Trunc, inner)) if to.is_integer() => inner,
            _ => value,
        };
        let (mut from, mut value, machine) = (self.function.type_of(value), self.value(value), machine_type(to));
        if from.size() == 1 && to.size() > 1 {
            (from, value) = (Type::I32, self.builder.ins().uextend(types::I32, value));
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
