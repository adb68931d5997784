//! What a front end tells the optimiser about its pure natives, and the parts of that which dialects share.

use super::{BinaryOp, Builder, Comparison, Edge, Type, Value};

/// Writes code that does just what the native of this name does with these arguments, and gives its result. It calls
/// the native itself for all but the commonest cases.
pub type Shortcut = fn(&mut Builder<'_>, &str, &[Value]) -> Option<Value>;

#[derive(Clone, Copy, Debug, Default)]
pub struct Shortcuts {
    /// For the natives that cost less than a call. The interpreter never takes them, and so checks them.
    pub bodies: &'static [(&'static str, Shortcut)],
    /// The pure natives that write through none of their pointers.
    pub readers: &'static [&'static str],
}

/// Where the bytes of a `Text` begin, behind its length.
pub const TEXT_BYTES: u32 = 4;

impl Builder<'_> {
    pub fn all(&mut self, conditions: &[Value]) -> Value {
        conditions.iter().fold(self.bool(true), |all, &condition| self.binary(BinaryOp::And, all, condition))
    }

    /// The result of `usual` if `condition` holds, and else that of the native.
    pub fn unless_native(
        &mut self,
        condition: Value,
        (native, arguments): (&str, &[Value]),
        usual: impl FnOnce(&mut Self) -> Option<Value>,
    ) -> Option<Value> {
        let other = self.block();
        self.jump_unless(condition, other);
        let result = usual(self);
        let ty = result.map(|result| self.type_of(result));
        let done = self.block_with(ty.as_slice());
        self.jump(Edge::new(done, result.as_slice()));
        self.switch_to(other);
        let result = self.native(native, arguments);
        self.jump(Edge::new(done, result.as_slice()));
        self.switch_to(done);
        ty.map(|_| self.block_parameter(done, 0))
    }

    /// As an `I64`.
    pub fn text_length(&mut self, text: Value) -> Value {
        let length = self.load(Type::I32, text, 0);
        self.convert(length, Type::I64)
    }

    /// The byte at an `I64` index.
    pub fn text_byte(&mut self, text: Value, index: Value) -> Value {
        let address = self.element(text, index, 1);
        self.load(Type::Byte, address, TEXT_BYTES)
    }

    /// Fills a text that takes `size` bytes. Those of `bytes` that lie past the `I32` `length` must be zero.
    pub fn set_text(&mut self, text: Value, size: usize, length: Value, bytes: &[Value]) {
        self.zero(text, size as u32);
        self.store(text, 0, length);
        bytes.iter().zip(TEXT_BYTES..).for_each(|(&byte, offset)| self.store(text, offset, byte));
    }

    /// Appends a text of one byte to one that has room for it.
    pub fn push_text_byte(&mut self, text: Value, tail: Value) {
        let (length, byte) = (self.text_length(text), self.load(Type::Byte, tail, TEXT_BYTES));
        let (end, longer) = (self.element(text, length, 1), self.binary_with(BinaryOp::Add, length, 1.0));
        let longer = self.convert(longer, Type::I32);
        self.store(end, TEXT_BYTES, byte);
        self.store(text, 0, longer);
    }

    /// Whether `tail` is one byte long, and `text` has room for that.
    pub fn takes_text_byte(&mut self, text: Value, tail: Value, capacity: usize) -> Value {
        let lengths = [text, tail].map(|text| self.text_length(text));
        let conditions = [
            self.compare_with(Comparison::Eq, lengths[1], 1.0),
            self.compare_with(Comparison::Below, lengths[0], capacity as f64),
        ];
        self.all(&conditions)
    }
}

/// Two texts nearly always differ in their length or their first byte, or have no more than that.
pub fn same_text(b: &mut Builder<'_>, native: &str, texts: &[Value]) -> Option<Value> {
    let done = b.block_with(&[Type::Bool]);
    let [no, yes] = [false, true].map(|truth| Edge::new(done, &[b.bool(truth)]));
    for (ty, offset) in [(Type::I32, 0), (Type::Byte, TEXT_BYTES)] {
        let [left, right] = [texts[0], texts[1]].map(|text| b.load(ty, text, offset));
        let is_same = b.compare(Comparison::Eq, left, right);
        b.jump_unless(is_same, no.clone());
    }
    // Both are tested, since either may be the constant.
    for &text in texts {
        let length = b.load(Type::I32, text, 0);
        let is_short = b.compare_with(Comparison::Le, length, 1.0);
        b.jump_if(is_short, yes.clone());
    }
    let is_same = b.native_value(native, texts);
    b.jump(Edge::new(done, &[is_same]));
    b.switch_to(done);
    Some(b.block_parameter(done, 0))
}

/// A power of two `F64`s, which fails unless its result is finite. Most are squares.
pub fn power(b: &mut Builder<'_>, native: &str, arguments: &[Value]) -> Option<Value> {
    let ty = b.function().result?;
    let is_square = b.compare_with(Comparison::Eq, arguments[1], 2.0);
    b.unless_native(is_square, (native, arguments), |b| {
        let square = b.binary(BinaryOp::Mul, arguments[0], arguments[0]);
        let square = b.convert(square, ty);
        let is_finite = b.compare_with(Comparison::Lt, square, f64::INFINITY);
        b.check(is_finite, native, arguments);
        Some(square)
    })
}
