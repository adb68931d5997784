//! Computes with machine integers where a program counts and indexes with floats, as RAPID and VAL 3 must.
//!
//! [`web`] picks the floats that are very likely whole numbers. [`rewrite`] gives each an integer twin, with a guard
//! wherever the two could part: at a fraction, at negative zero, or where the float starts to round. A guard that
//! fails hands over to the function's fallback. Range analysis then proves most guards needless.

mod rewrite;
mod variants;
mod web;

pub use self::variants::Variants;
use super::fallback::Fallback;
use crate::ir::{Block, Function, FunctionId, Program, Type, Value};

/// Up to here every whole number is a float of this type; and an `f64` with a half added is one too.
pub fn exact_limit(ty: Type) -> i64 {
    if ty == Type::F32 { 1 << f32::MANTISSA_DIGITS } else { (1 << (f64::MANTISSA_DIGITS - 1)) - 1 }
}

/// The integer that a float constant is. Negative zero is none.
pub fn whole_constant(function: &Function, value: Value) -> Option<i64> {
    let number = function.float_of(value)?;
    let is_whole = (number as i64 as f64).to_bits() == number.to_bits();
    (is_whole && number.abs() <= exact_limit(function.type_of(value)) as f64).then_some(number as i64)
}

pub fn speculate(
    program: &Program,
    function: &mut Function,
    busy: &[Block],
    is_recursive: bool,
    variants: &Variants,
    fallback: FunctionId,
) -> Option<Fallback> {
    let web = web::find(program, function, busy, is_recursive, variants);
    (!web.is_empty()).then(|| rewrite::run(function, &web, fallback))
}
