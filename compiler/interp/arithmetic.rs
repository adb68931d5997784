//! What the IR's operations compute. A value is a word with its bits at the low end and zeros above.

use crate::ir::{BinaryOp, Comparison, Op, Type, UnaryOp};

fn cut(ty: Type, integer: i64) -> u64 {
    integer as u64 & (u64::MAX >> (64 - 8 * ty.size()))
}

fn signed(ty: Type, bits: u64) -> i64 {
    if ty == Type::I32 { (bits as i32).into() } else { bits as i64 }
}

/// Every single-precision number is also a double-precision one.
pub fn float(ty: Type, bits: u64) -> f64 {
    if ty == Type::F32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
}

/// For the operations here, rounding to double and then to single precision gives what rounding once would.
fn rounded(ty: Type, number: f64) -> u64 {
    if ty == Type::F32 { (number as f32).to_bits().into() } else { number.to_bits() }
}

pub fn unary(op: UnaryOp, ty: Type, bits: u64) -> u64 {
    let sign = 1 << (8 * ty.size() - 1);
    let apply = |function: fn(f64) -> f64| rounded(ty, function(float(ty, bits)));
    match op {
        UnaryOp::Neg if ty.is_float() => bits ^ sign,
        UnaryOp::Neg => cut(ty, (bits as i64).wrapping_neg()),
        UnaryOp::Not if ty == Type::Bool => (bits == 0).into(),
        UnaryOp::Not => cut(ty, !bits as i64),
        UnaryOp::Abs if ty.is_float() => bits & !sign,
        UnaryOp::Abs => cut(ty, signed(ty, bits).wrapping_abs()),
        UnaryOp::Sqrt => apply(f64::sqrt),
        UnaryOp::Floor => apply(f64::floor),
        UnaryOp::Ceil => apply(f64::ceil),
        UnaryOp::Trunc => apply(f64::trunc),
        UnaryOp::Nearest => apply(f64::round_ties_even),
    }
}

/// # Panics
/// If an integer is divided by zero.
pub fn binary(op: BinaryOp, ty: Type, left: u64, right: u64) -> u64 {
    if ty.is_float() {
        let (a, b) = (float(ty, left), float(ty, right));
        let result = match op {
            BinaryOp::Add => a + b,
            BinaryOp::Sub => a - b,
            BinaryOp::Mul => a * b,
            BinaryOp::Div => a / b,
            _ => unreachable!("{op:?} is not for floats"),
        };
        return rounded(ty, result);
    }
    let (a, b, count) = (signed(ty, left), signed(ty, right), right % u64::from(8 * ty.size()));
    let result = match op {
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Sub => a.wrapping_sub(b),
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::Div => a.wrapping_div(b),
        BinaryOp::Rem => a.wrapping_rem(b),
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        BinaryOp::Shl => a << count,
        BinaryOp::ShrSigned => a >> count,
        BinaryOp::ShrUnsigned => (left >> count) as i64,
    };
    cut(ty, result)
}

/// `ty` is that of the operands.
pub fn compare(comparison: Comparison, ty: Type, left: u64, right: u64) -> bool {
    let order = match ty {
        Type::F32 | Type::F64 => float(ty, left).partial_cmp(&float(ty, right)),
        Type::I32 | Type::I64 if comparison != Comparison::Below => Some(signed(ty, left).cmp(&signed(ty, right))),
        _ => Some(left.cmp(&right)),
    };
    order.map_or(comparison == Comparison::Ne, |order| match comparison {
        Comparison::Eq => order.is_eq(),
        Comparison::Ne => order.is_ne(),
        Comparison::Lt | Comparison::Below => order.is_lt(),
        Comparison::Le => order.is_le(),
        Comparison::Gt => order.is_gt(),
        Comparison::Ge => order.is_ge(),
    })
}

pub fn convert(from: Type, to: Type, bits: u64) -> u64 {
    match (from.is_float(), to) {
        (true, Type::F32 | Type::F64) => rounded(to, float(from, bits)),
        (true, Type::I32) => cut(to, (float(from, bits) as i32).into()),
        (true, _) => cut(to, float(from, bits) as i64),
        (false, Type::F32) => (signed(from, bits) as f32).to_bits().into(),
        (false, Type::F64) => (signed(from, bits) as f64).to_bits(),
        (false, _) => cut(to, signed(from, bits)),
    }
}

/// See [`Op::Whole`].
pub fn whole(from: Type, bits: u64) -> u64 {
    (float(from, bits) as i64).clamp(-Op::whole_limit(from), Op::whole_limit(from)) as u64
}
