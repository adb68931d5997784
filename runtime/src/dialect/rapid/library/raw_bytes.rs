//! `rawbytes`: up to 1024 bytes that numbers and strings are packed into.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::bits::byte;
use super::literal::Leaf;
use super::number::{DNUM, NUM, show};
use super::{bad_argument, count, within};
use crate::controller::{Controller, Fault};
use crate::dialect::rapid::error;
use crate::dialect::rapid::types::{Any, LONGEST_STRING, string};
use crate::native::{Native, Ref};

pub const NATIVES: &[Native] =
    crate::natives![raw_bytes_len, clear_raw_bytes, copy_raw_bytes, pack_raw_bytes, unpack_raw_bytes];

pub(super) const CAPACITY: usize = 1024;

/// The bytes past the length are zero.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct RawBytes {
    length: u32,
    bytes: [u8; CAPACITY],
}

impl RawBytes {
    /// Of as many of `bytes` as fit.
    pub fn new(bytes: &[u8]) -> Self {
        let (mut raw, length) = (Self::zeroed(), bytes.len().min(CAPACITY));
        raw.bytes[..length].copy_from_slice(&bytes[..length]);
        Self { length: length as u32, ..raw }
    }

    /// The valid bytes, or the first `wanted`, where zeros follow the valid ones.
    pub fn first(&self, wanted: Option<Ref<f32>>) -> Result<&[u8], Fault> {
        let length = if wanted.is_some() { count("NoOfBytes", wanted, CAPACITY)? } else { self.length as usize };
        Ok(&self.bytes[..length])
    }

    fn put(&mut self, position: f32, bytes: &[u8]) -> Result<(), Fault> {
        let range = range(position, bytes.len(), CAPACITY)?;
        self.length = self.length.max(range.end as u32);
        self.bytes[range].copy_from_slice(bytes);
        Ok(())
    }

    fn take(&self, position: f32, length: usize) -> Result<&[u8], Fault> {
        Ok(&self.bytes[range(position, length, self.length as usize)?])
    }
}

fn range(position: f32, length: usize, room: usize) -> Result<Range<usize>, Fault> {
    let start = within("an index into rawbytes", position, 1..=CAPACITY as i64 + 1)? as usize - 1;
    if start + length > room {
        let message = format!("bytes {} to {} are wanted, and the rawbytes has {room}", start + 1, start + length);
        return Err(error::ERR_OUTOFBND.fault(message));
    }
    Ok(start..start + length)
}

fn raw_bytes_len(raw: Ref<RawBytes>) -> i32 {
    raw.address().get::<u32>() as i32
}

fn clear_raw_bytes(raw: Ref<RawBytes>, from: Option<Ref<f32>>) -> Result<(), Fault> {
    let kept = range(from.map_or(1.0, Ref::get), 0, CAPACITY)?.start;
    let old = raw.get();
    raw.set(RawBytes::new(&old.bytes[..kept.min(old.length as usize)]));
    Ok(())
}

fn copy_raw_bytes(
    from: Ref<RawBytes>,
    from_position: f32,
    to: Ref<RawBytes>,
    to_position: f32,
    length: Option<Ref<f32>>,
) -> Result<(), Fault> {
    let from = from.get();
    let rest = from.length as usize - range(from_position, 0, from.length as usize)?.start;
    let length = if length.is_some() { count("NoOfBytes", length, CAPACITY)? } else { rest };
    let bytes = &from.bytes[range(from_position, length, CAPACITY)?];
    to.update(|to| to.put(to_position, bytes))
}

/// An `inttypes`: its size in bytes, which is negative for a type with a sign.
#[derive(Clone, Copy)]
struct Integer {
    size: usize,
    is_signed: bool,
}

impl Integer {
    const BYTE: Self = Self { size: 1, is_signed: false };

    fn new(inttype: f32) -> Result<Self, Fault> {
        match inttype.abs() {
            size @ (1.0 | 2.0 | 4.0 | 8.0) => Ok(Self { size: size as usize, is_signed: inttype < 0.0 }),
            _ => Err(bad_argument(format!("{} is not one of the inttypes, such as DINT", show(inttype.into())))),
        }
    }

    fn encode(self, value: f64) -> Result<Vec<u8>, Fault> {
        let values: i64 = 1 << (8 * self.size).min(53);
        let range = if self.is_signed { -values / 2..=values / 2 - 1 } else { 0..=values - 1 };
        Ok(within("the value", value, range)?.to_le_bytes()[..self.size].into())
    }

    fn decode(self, bytes: &[u8]) -> f64 {
        let is_negative = self.is_signed && bytes.last().is_some_and(|&top| top >= 0x80);
        bytes.iter().rev().fold(-i128::from(is_negative), |sum, &byte| sum << 8 | i128::from(byte)) as f64
    }
}

fn mismatch(controller: &Controller, data: Any) -> Fault {
    let help = "a number takes \\IntX, \\Float4, \\Hex1 or \\ASCII, and a string takes \\ASCII";
    bad_argument(format!("this format does not suit a {}", controller.image.types[data.ty].name)).help(help)
}

#[expect(clippy::too_many_arguments, reason = "they are those of the instruction")]
fn pack_raw_bytes(
    controller: &mut Controller,
    value: Ref<Any>,
    raw: Ref<RawBytes>,
    is_big_endian: bool,
    position: f32,
    hex: bool,
    integer: Option<Ref<f32>>,
    float: bool,
    ascii: bool,
) -> Result<(), Fault> {
    let leaf = Leaf::of(&controller.image.types, value.get());
    let mut bytes = match (leaf, leaf.and_then(Leaf::number), integer) {
        (Some(Leaf::Text(text)), ..) if ascii => return raw.update(|raw| raw.put(position, text.get().as_bytes())),
        (_, Some(number), Some(integer)) => Integer::new(integer.get())?.encode(number)?,
        (_, Some(number), _) if float => (number as f32).to_le_bytes().into(),
        (_, Some(number), _) if hex || ascii => vec![byte(number as f32)? as u8],
        _ => return Err(mismatch(controller, value.get())),
    };
    if is_big_endian {
        bytes.reverse();
    }
    raw.update(|raw| raw.put(position, &bytes))
}

#[expect(clippy::too_many_arguments, reason = "they are those of the instruction")]
fn unpack_raw_bytes(
    controller: &mut Controller,
    raw: Ref<RawBytes>,
    is_big_endian: bool,
    position: f32,
    value: Ref<Any>,
    hex: bool,
    integer: Option<Ref<f32>>,
    float: bool,
    characters: Option<Ref<f32>>,
) -> Result<(), Fault> {
    let raw = raw.get();
    let (place, precision) = match Leaf::of(&controller.image.types, value.get()) {
        Some(Leaf::Text(text)) if characters.is_some() => {
            text.set(string(raw.take(position, count("ASCII", characters, LONGEST_STRING)?)?)?);
            return Ok(());
        }
        Some(place @ Leaf::Num(_)) => (place, NUM),
        Some(place @ Leaf::Dnum(_)) => (place, DNUM),
        _ => return Err(mismatch(controller, value.get())),
    };
    let format = match integer {
        Some(integer) => Integer::new(integer.get())?,
        None if float => Integer { size: 4, is_signed: false },
        None if hex || characters.is_some() => Integer::BYTE,
        None => return Err(mismatch(controller, value.get())),
    };
    let mut bytes = raw.take(position, format.size)?.to_vec();
    if is_big_endian {
        bytes.reverse();
    }
    let whole = format.decode(&bytes);
    let number = if float { f32::from_bits(whole as u32).into() } else { whole };
    if !number.is_finite() {
        return Err(bad_argument("the four bytes are not a number"));
    }
    if !float && number.abs() > precision.largest_integer {
        let message = format!("{} is outside the integers of a {}", show(number), precision.name);
        return Err(error::ERR_INT_MAXVAL.fault(message).help("unpack it into a dnum"));
    }
    place.set_number(number);
    Ok(())
}
