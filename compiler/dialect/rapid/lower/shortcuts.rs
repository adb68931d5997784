//! What the optimiser puts in the place of the natives for bits, single characters and squares.

use taktc_runtime::dialect::rapid::types::{LONGEST_STRING, Str};

use crate::ir::shortcuts::{self, TEXT_BYTES};
use crate::ir::{BinaryOp, Builder, Comparison, Shortcuts, Type, UnaryOp, Value};

pub const SHORTCUTS: Shortcuts = Shortcuts {
    bodies: &[
        ("bit_and", |b, native, arguments| combine(b, native, arguments, BinaryOp::And)),
        ("bit_and_dnum", |b, native, arguments| combine(b, native, arguments, BinaryOp::And)),
        ("bit_or", |b, native, arguments| combine(b, native, arguments, BinaryOp::Or)),
        ("bit_or_dnum", |b, native, arguments| combine(b, native, arguments, BinaryOp::Or)),
        ("bit_xor", |b, native, arguments| combine(b, native, arguments, BinaryOp::Xor)),
        ("bit_xor_dnum", |b, native, arguments| combine(b, native, arguments, BinaryOp::Xor)),
        ("bit_left", |b, native, arguments| shift(b, native, arguments, BinaryOp::Shl)),
        ("bit_left_dnum", |b, native, arguments| shift(b, native, arguments, BinaryOp::Shl)),
        ("bit_right", |b, native, arguments| shift(b, native, arguments, BinaryOp::ShrSigned)),
        ("bit_right_dnum", |b, native, arguments| shift(b, native, arguments, BinaryOp::ShrSigned)),
        ("bit_check", check_bit),
        ("bit_check_dnum", check_bit),
        ("bit_set", |b, native, arguments| change_bit(b, native, arguments, true)),
        ("bit_clear", |b, native, arguments| change_bit(b, native, arguments, false)),
        ("str_part", part),
        ("str_to_byte", code_of_character),
        ("byte_to_str", character_of_code),
        ("append_string", append),
        ("is_same_string", shortcuts::same_text),
        ("power", shortcuts::power),
        ("power_dnum", shortcuts::power),
    ],
    readers: &["is_same_string", "str_find", "str_match", "str_memb", "str_order", "str_to_byte", "euler_zyx"],
};

/// A number as an `I64`, and whether it is whole and from `least` to `most`.
fn within(b: &mut Builder<'_>, number: Value, least: i64, most: i64) -> (Value, Value) {
    let whole = b.convert(number, Type::I64);
    let (back, from_least) = (b.convert(whole, b.type_of(number)), b.binary_with(BinaryOp::Sub, whole, least as f64));
    let conditions = [
        b.compare(Comparison::Eq, back, number),
        b.compare_with(Comparison::Below, from_least, (most - least + 1) as f64),
    ];
    (whole, b.all(&conditions))
}

/// The bits of a `byte` or of a `dnum`.
fn width(b: &Builder<'_>, pattern: Value) -> i64 {
    if b.type_of(pattern) == Type::F32 { 8 } else { 52 }
}

/// Numbers as `I64`s, each with its least and its greatest value. With any other, the native fails.
fn integers(b: &mut Builder<'_>, native: &str, arguments: &[Value], wanted: [(Value, i64, i64); 2]) -> [Value; 2] {
    let [(first, first_fits), (second, second_fits)] =
        wanted.map(|(number, least, most)| within(b, number, least, most));
    let both = b.all(&[first_fits, second_fits]);
    b.check(both, native, arguments);
    [first, second]
}

fn combine(b: &mut Builder<'_>, native: &str, arguments: &[Value], op: BinaryOp) -> Option<Value> {
    let most = (1 << width(b, arguments[0])) - 1;
    let [left, right] = integers(b, native, arguments, [(arguments[0], 0, most), (arguments[1], 0, most)]);
    Some(b.binary(op, left, right))
}

fn shift(b: &mut Builder<'_>, native: &str, arguments: &[Value], op: BinaryOp) -> Option<Value> {
    let (width, null, result) = (width(b, arguments[0]), b.null(), b.function().result?);
    let (most, size) = ((1 << width) - 1, arguments.get(2).copied().unwrap_or(null));
    let has_full_size = b.compare(Comparison::Eq, size, null);
    b.unless_native(has_full_size, (native, arguments), |b| {
        let [bits, steps] = integers(b, native, arguments, [(arguments[0], 0, most), (arguments[1], 0, width)]);
        let shifted = b.binary(op, bits, steps);
        let kept = b.binary_with(BinaryOp::And, shifted, most as f64);
        Some(b.convert(kept, result))
    })
}

/// A pattern as an `I64`, and the mask for one of its bits.
fn bits_and_mask(b: &mut Builder<'_>, native: &str, arguments: &[Value], pattern: Value, place: Value) -> [Value; 2] {
    let width = width(b, pattern);
    let [bits, place] = integers(b, native, arguments, [(pattern, 0, (1 << width) - 1), (place, 1, width)]);
    let (one, steps) = (b.i64(1), b.binary_with(BinaryOp::Sub, place, 1.0));
    [bits, b.binary(BinaryOp::Shl, one, steps)]
}

fn check_bit(b: &mut Builder<'_>, native: &str, arguments: &[Value]) -> Option<Value> {
    let [bits, mask] = bits_and_mask(b, native, arguments, arguments[0], arguments[1]);
    let bit = b.binary(BinaryOp::And, bits, mask);
    Some(b.compare_with(Comparison::Ne, bit, 0.0))
}

fn change_bit(b: &mut Builder<'_>, native: &str, arguments: &[Value], level: bool) -> Option<Value> {
    for (index, ty) in [Type::F32, Type::F64].into_iter().enumerate() {
        let (null, next) = (b.null(), b.block());
        let is_given = b.compare(Comparison::Ne, arguments[index], null);
        b.jump_unless(is_given, next);
        let pattern = b.load(ty, arguments[index], 0);
        // The native that fails gets a copy, so that the variable can stay in a register.
        let mut failing = [null, null, arguments[2]];
        failing[index] = b.spill(pattern);
        let [bits, mask] = bits_and_mask(b, native, &failing, pattern, arguments[2]);
        let (op, mask) = if level { (BinaryOp::Or, mask) } else { (BinaryOp::And, b.unary(UnaryOp::Not, mask)) };
        let changed = b.binary(op, bits, mask);
        let changed = b.convert(changed, ty);
        b.store(arguments[index], 0, changed);
        b.fall_into(next);
    }
    None
}

fn set_character(b: &mut Builder<'_>, string: Value, byte: Value) -> Option<Value> {
    let length = b.i32(1);
    b.set_text(string, size_of::<Str>(), length, &[byte]);
    None
}

/// Unless `condition` holds, the native fails. It does not get the string for its result, which may then never be made.
fn check_before_result(b: &mut Builder<'_>, condition: Value, native: &str, arguments: &[Value]) {
    let unused = b.slot(size_of::<Str>() as u32);
    b.check(condition, native, &[&arguments[..arguments.len() - 1], &[unused]].concat());
}

fn part(b: &mut Builder<'_>, native: &str, arguments: &[Value]) -> Option<Value> {
    let &[text, position, length, result] = arguments else { unreachable!("these are the parameters of {native}") };
    let is_one = b.compare_with(Comparison::Eq, length, 1.0);
    b.unless_native(is_one, (native, arguments), |b| {
        let (whole, length) = (b.convert(position, Type::I64), b.text_length(text));
        let (back, index) = (b.convert(whole, Type::F32), b.binary_with(BinaryOp::Sub, whole, 1.0));
        let conditions = [b.compare(Comparison::Eq, back, position), b.compare(Comparison::Below, index, length)];
        let exists = b.all(&conditions);
        check_before_result(b, exists, native, arguments);
        let byte = b.text_byte(text, index);
        set_character(b, result, byte)
    })
}

fn code_of_character(b: &mut Builder<'_>, native: &str, arguments: &[Value]) -> Option<Value> {
    let &[text, .., is_character] = arguments else { unreachable!("these are the parameters of {native}") };
    b.unless_native(is_character, (native, arguments), |b| {
        let length = b.load(Type::I32, text, 0);
        let is_one = b.compare_with(Comparison::Eq, length, 1.0);
        b.check(is_one, native, arguments);
        let byte = b.load(Type::Byte, text, TEXT_BYTES);
        Some(b.convert(byte, Type::I32))
    })
}

fn character_of_code(b: &mut Builder<'_>, native: &str, arguments: &[Value]) -> Option<Value> {
    let &[code, .., is_character, result] = arguments else { unreachable!("these are the parameters of {native}") };
    b.unless_native(is_character, (native, arguments), |b| {
        let (code, is_byte) = within(b, code, 0, u8::MAX.into());
        check_before_result(b, is_byte, native, arguments);
        let byte = b.convert(code, Type::Byte);
        set_character(b, result, byte)
    })
}

fn append(b: &mut Builder<'_>, native: &str, arguments: &[Value]) -> Option<Value> {
    let is_usual = b.takes_text_byte(arguments[0], arguments[1], LONGEST_STRING);
    b.unless_native(is_usual, (native, arguments), |b| {
        b.push_text_byte(arguments[0], arguments[1]);
        None
    })
}
