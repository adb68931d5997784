//! Computes operations whose operands are constants, with the interpreter's arithmetic.

use crate::interp::arithmetic;
use crate::ir::{BinaryOp, Constant, Function, Op, Type, Value};

/// A number as a float constant, rounded to `ty`.
pub fn float(function: &mut Function, ty: Type, number: f64) -> Value {
    function.constant(ty, Constant::Bits(arithmetic::convert(Type::F64, ty, number.to_bits())))
}

pub fn fold(function: &mut Function, ty: Type, op: &Op) -> Option<Value> {
    let bits = |value: Value| match function.values[value].constant {
        Some(Constant::Bits(bits)) => Some(bits),
        _ => None,
    };
    let result = match *op {
        Op::Unary(op, value) => arithmetic::unary(op, ty, bits(value)?),
        // The program never gets here, since the divisor was checked.
        Op::Binary(BinaryOp::Div | BinaryOp::Rem, _, divisor) if function.integer_of(divisor) == Some(0) => {
            return None;
        }
        Op::Binary(op, left, right) => arithmetic::binary(op, ty, bits(left)?, bits(right)?),
        Op::Compare(comparison, left, right) => {
            arithmetic::compare(comparison, function.type_of(left), bits(left)?, bits(right)?).into()
        }
        Op::Convert(value) | Op::Exact(value) => arithmetic::convert(function.type_of(value), ty, bits(value)?),
        Op::Whole(value) => arithmetic::whole(function.type_of(value), bits(value)?),
        Op::Bitcast(value) => bits(value)?,
        _ => return None,
    };
    Some(function.constant(ty, Constant::Bits(result)))
}
