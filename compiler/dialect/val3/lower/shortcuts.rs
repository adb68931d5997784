//! What the optimiser puts in the place of the natives for single characters, distances and squares.

use taktc_runtime::dialect::val3::values::{STRING_BYTES, Str};

use crate::ir::shortcuts::{self, TEXT_BYTES};
use crate::ir::{BinaryOp, Builder, Comparison, Edge, Shortcuts, Type, UnaryOp, Value};

pub const SHORTCUTS: Shortcuts = Shortcuts {
    bodies: &[
        ("mid", part),
        ("asc", code),
        ("len", length),
        ("concatenate", concatenate),
        ("strings_equal", shortcuts::same_text),
        ("trsf_distance", distance),
        ("power", shortcuts::power),
    ],
    readers: &["strings_equal", "asc", "len", "find", "encoded_character", "joints_equal", "joints_less"],
};

/// Whether each character is one byte. A loop over a string's characters finds that out once.
fn is_ascii(b: &mut Builder<'_>, text: Value) -> Value {
    let all = (TEXT_BYTES..).step_by(8).take(STRING_BYTES / 8).fold(b.i64(0), |all, offset| {
        let word = b.load(Type::I64, text, offset);
        b.binary(BinaryOp::Or, all, word)
    });
    let top_bits = b.i64(i64::from_le_bytes([0x80; 8]));
    let high = b.binary(BinaryOp::And, all, top_bits);
    b.compare_with(Comparison::Eq, high, 0.0)
}

/// A position as an `I64`, and whether the byte there is that character.
fn byte_position(b: &mut Builder<'_>, text: Value, position: Value) -> (Value, Value) {
    let raised = b.binary_with(BinaryOp::Add, position, 0.5);
    let rounded = b.unary(UnaryOp::Floor, raised);
    let (index, length) = (b.convert(rounded, Type::I64), b.text_length(text));
    let conditions = [is_ascii(b, text), b.compare(Comparison::Below, index, length)];
    (index, b.all(&conditions))
}

/// Gives `usual` of the `I64` index of a character that is one byte, and `rare` for any other.
fn by_character(
    b: &mut Builder<'_>,
    (text, position): (Value, Value),
    usual: impl FnOnce(&mut Builder<'_>, Value) -> Vec<Value>,
    rare: impl FnOnce(&mut Builder<'_>, Value) -> Vec<Value>,
) -> Vec<Value> {
    let ((index, is_byte), other) = (byte_position(b, text, position), b.block());
    b.jump_unless(is_byte, other);
    let results = usual(b, index);
    let done = b.block_with(&Vec::from_iter(results.iter().map(|&result| b.type_of(result))));
    b.jump(Edge::new(done, &results));
    b.switch_to(other);
    let results = rare(b, index);
    b.jump(Edge::new(done, &results));
    b.switch_to(done);
    (0..results.len()).map(|index| b.block_parameter(done, index)).collect()
}

fn part(b: &mut Builder<'_>, native: &str, arguments: &[Value]) -> Option<Value> {
    let &[text, size, position, result] = arguments else { unreachable!("these are the parameters of {native}") };
    let is_one = b.compare_with(Comparison::Eq, size, 1.0);
    b.unless_native(is_one, (native, arguments), |b| {
        let zero = b.integer(Type::Byte, 0);
        let usual = |b: &mut Builder<'_>, index| vec![b.i32(1), b.text_byte(text, index), zero, zero, zero];
        let rare = |b: &mut Builder<'_>, index| {
            let (is_position, unused) = (b.compare_with(Comparison::Ge, index, 0.0), b.slot(size_of::<Str>() as u32));
            b.check(is_position, native, &[text, size, position, unused]);
            let encoded = b.native_value("encoded_character", &[text, index]);
            let mut field = |ty, shift| {
                let bits = b.binary_with(BinaryOp::ShrUnsigned, encoded, f64::from(shift));
                b.convert(bits, ty)
            };
            [field(Type::I32, 32)].into_iter().chain([0, 8, 16, 24].map(|shift| field(Type::Byte, shift))).collect()
        };
        let fields = by_character(b, (text, position), usual, rare);
        b.set_text(result, size_of::<Str>(), fields[0], &fields[1..]);
        None
    })
}

fn code(b: &mut Builder<'_>, native: &str, arguments: &[Value]) -> Option<Value> {
    let usual = |b: &mut Builder<'_>, index| {
        let byte = b.text_byte(arguments[0], index);
        vec![b.convert(byte, Type::I32)]
    };
    let rare = |b: &mut Builder<'_>, _| {
        let code = b.native_value(native, arguments);
        vec![b.convert(code, Type::I32)]
    };
    by_character(b, (arguments[0], arguments[1]), usual, rare).pop()
}

fn length(b: &mut Builder<'_>, native: &str, arguments: &[Value]) -> Option<Value> {
    let is_ascii = is_ascii(b, arguments[0]);
    b.unless_native(is_ascii, (native, arguments), |b| {
        let length = b.load(Type::I32, arguments[0], 0);
        Some(b.convert(length, Type::F64))
    })
}

fn concatenate(b: &mut Builder<'_>, native: &str, arguments: &[Value]) -> Option<Value> {
    let &[text, tail, result] = arguments else { unreachable!("these are the parameters of {native}") };
    let conditions = [b.compare(Comparison::Eq, text, result), b.takes_text_byte(text, tail, STRING_BYTES)];
    let is_usual = b.all(&conditions);
    b.unless_native(is_usual, (native, arguments), |b| {
        b.push_text_byte(text, tail);
        None
    })
}

fn distance(b: &mut Builder<'_>, _: &str, trsfs: &[Value]) -> Option<Value> {
    let [x, y, z] = [0, 8, 16].map(|offset| {
        let [first, second] = [trsfs[0], trsfs[1]].map(|trsf| b.load(Type::F64, trsf, offset));
        let difference = b.binary(BinaryOp::Sub, first, second);
        b.binary(BinaryOp::Mul, difference, difference)
    });
    let level = b.binary(BinaryOp::Add, x, y);
    let square = b.binary(BinaryOp::Add, level, z);
    Some(b.unary(UnaryOp::Sqrt, square))
}
