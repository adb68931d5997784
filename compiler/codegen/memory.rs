//! Loads, stores and copies.

use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, types};

use super::machine_type;
use super::translate::Translator;
use crate::ir::{BinaryOp, Constant, Instruction, Op, Value};

/// Up to this size a copy is a few moves. A string or a target is below it.
const LONGEST_INLINE_COPY: i64 = 160;

/// Every access was checked by the program itself. Packed records leave some unaligned.
fn flags() -> MemFlagsData {
    MemFlagsData::new().with_notrap()
}

/// The widest moves that cover so many bytes, each with its offset.
fn pieces(bytes: i64, widest: types::Type) -> impl Iterator<Item = (types::Type, i32)> {
    let mut done = 0;
    std::iter::from_fn(move || {
        let ty = [widest, types::I64, types::I32, types::I16, types::I8]
            .into_iter()
            .find(|ty| i64::from(ty.bytes()) <= bytes - done)?;
        done += i64::from(ty.bytes());
        Some((ty, done as i32 - ty.bytes() as i32))
    })
}

impl Translator<'_> {
    /// A base and an offset from it, with all that is constant in the offset. A global lies at a fixed offset from the
    /// context, and `a{i + 1}` at one from `a{i}`.
    fn address(&mut self, address: Value, offset: u32) -> (clif::Value, i32) {
        match (self.function.values[address].constant, self.definitions.get(address)) {
            (Some(Constant::Global(global, at)), _) => {
                (self.context, (self.batch.compiled.layout.offset(global) + at + offset) as i32)
            }
            (_, Some(&Op::Element { base, index, stride })) => {
                let (base, offset) = self.address(base, offset);
                let moved = |step: Value| {
                    let bytes =
                        i32::try_from(self.function.integer_of(step)?).ok()?.checked_mul(stride.try_into().ok()?)?;
                    offset.checked_add(bytes).filter(|_| bytes.unsigned_abs() < 1 << 20)
                };
                let (index, offset) = match self.definitions.get(index) {
                    Some(&Op::Binary(BinaryOp::Add, inner, step)) if let Some(offset) = moved(step) => (inner, offset),
                    _ => (index, offset),
                };
                let index = self.value(index);
                let bytes = self.builder.ins().imul_imm_s(index, i64::from(stride));
                (self.builder.ins().iadd(base, bytes), offset)
            }
            _ => (self.value(address), offset as i32),
        }
    }

    /// An instruction that reads or writes memory.
    pub(super) fn access(&mut self, instruction: &Instruction) -> Option<clif::Value> {
        let inline_size = |bytes: Value| self.function.integer_of(bytes).filter(|&bytes| bytes <= LONGEST_INLINE_COPY);
        match instruction.op {
            Op::Load { address, offset } => {
                let (base, offset) = self.address(address, offset);
                return Some(self.builder.ins().load(
                    machine_type(self.function.type_of(instruction.result?)),
                    flags(),
                    base,
                    offset,
                ));
            }
            Op::Store { address, offset, value } => {
                let ((base, offset), value) = (self.address(address, offset), self.value(value));
                self.builder.ins().store(flags(), value, base, offset);
            }
            Op::Copy { to, from, bytes } if let Some(bytes) = inline_size(bytes) => {
                let ((to, to_offset), (from, from_offset)) = (self.address(to, 0), self.address(from, 0));
                for (ty, at) in pieces(bytes, types::I8X16) {
                    let piece = self.builder.ins().load(ty, flags(), from, from_offset + at);
                    self.builder.ins().store(flags(), piece, to, to_offset + at);
                }
            }
            Op::Copy { to, from, bytes } => {
                let [to, from, bytes] = [to, from, bytes].map(|value| self.value(value));
                self.builder.call_memmove(self.batch.isa.frontend_config(), to, from, bytes);
            }
            Op::Zero { to, bytes } if let Some(bytes) = inline_size(bytes) => {
                let (to, offset) = self.address(to, 0);
                for (ty, at) in pieces(bytes, types::I8X16) {
                    let zero = self.builder.ins().iconst(ty.lane_type(), 0);
                    let zero = if ty.is_vector() { self.builder.ins().splat(ty, zero) } else { zero };
                    self.builder.ins().store(flags(), zero, to, offset + at);
                }
            }
            Op::Zero { to, bytes } => {
                let (to, bytes, zero) = (self.value(to), self.value(bytes), self.builder.ins().iconst(types::I8, 0));
                self.builder.call_memset(self.batch.isa.frontend_config(), to, zero, bytes);
            }
            _ => unreachable!("{instruction:?} is no access"),
        }
        None
    }
}
