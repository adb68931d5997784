//! Bits of a `byte`, and of the 52 that an integer `dnum` has. They are counted from 1, the lowest first.

use super::within;
use crate::controller::Fault;
use crate::native::{Native, Ref};

pub const NATIVES: &[Native] = crate::natives![
    bit_and,
    bit_or,
    bit_xor,
    bit_neg,
    bit_left,
    bit_right,
    bit_check,
    bit_and_dnum,
    bit_or_dnum,
    bit_xor_dnum,
    bit_neg_dnum,
    bit_left_dnum,
    bit_right_dnum,
    bit_check_dnum,
    bit_set,
    bit_clear,
];

const DNUM_BITS: i64 = 52;

#[inline]
pub(super) fn byte(value: f32) -> Result<i32, Fault> {
    Ok(within("a byte", value, 0..=255)? as i32)
}

#[inline]
fn byte_place(place: f32) -> Result<i64, Fault> {
    within("a number of bits", place, 1..=8)
}

#[inline]
fn word(value: f64) -> Result<i64, Fault> {
    within("a pattern of bits", value, 0..=(1 << DNUM_BITS) - 1)
}

#[inline]
fn word_place(place: f32) -> Result<i64, Fault> {
    within("a number of bits", place, 1..=DNUM_BITS)
}

fn mask(size: Option<Ref<f32>>) -> Result<i64, Fault> {
    Ok((1 << size.map_or(Ok(DNUM_BITS), |size| word_place(size.get()))?) - 1)
}

fn bit_and(a: f32, b: f32) -> Result<i32, Fault> {
    Ok(byte(a)? & byte(b)?)
}

fn bit_or(a: f32, b: f32) -> Result<i32, Fault> {
    Ok(byte(a)? | byte(b)?)
}

fn bit_xor(a: f32, b: f32) -> Result<i32, Fault> {
    Ok(byte(a)? ^ byte(b)?)
}

fn bit_neg(bits: f32) -> Result<i32, Fault> {
    Ok(byte(bits)? ^ 0xFF)
}

fn bit_left(bits: f32, steps: f32) -> Result<i32, Fault> {
    Ok((byte(bits)? << within("ShiftSteps", steps, 0..=8)?) & 0xFF)
}

fn bit_right(bits: f32, steps: f32) -> Result<i32, Fault> {
    Ok(byte(bits)? >> within("ShiftSteps", steps, 0..=8)?)
}

fn bit_check(bits: f32, place: f32) -> Result<bool, Fault> {
    Ok(byte(bits)? >> (byte_place(place)? - 1) & 1 == 1)
}

fn bit_and_dnum(a: f64, b: f64) -> Result<i64, Fault> {
    Ok(word(a)? & word(b)?)
}

fn bit_or_dnum(a: f64, b: f64) -> Result<i64, Fault> {
    Ok(word(a)? | word(b)?)
}

fn bit_xor_dnum(a: f64, b: f64) -> Result<i64, Fault> {
    Ok(word(a)? ^ word(b)?)
}

fn bit_neg_dnum(bits: f64, size: Option<Ref<f32>>) -> Result<i64, Fault> {
    Ok(!word(bits)? & mask(size)?)
}

fn bit_left_dnum(bits: f64, steps: f32, size: Option<Ref<f32>>) -> Result<i64, Fault> {
    Ok((word(bits)? << within("ShiftSteps", steps, 0..=DNUM_BITS)?) & mask(size)?)
}

fn bit_right_dnum(bits: f64, steps: f32) -> Result<i64, Fault> {
    Ok(word(bits)? >> within("ShiftSteps", steps, 0..=DNUM_BITS)?)
}

fn bit_check_dnum(bits: f64, place: f32) -> Result<bool, Fault> {
    Ok(word(bits)? >> (word_place(place)? - 1) & 1 == 1)
}

fn change(single: Option<Ref<f32>>, double: Option<Ref<f64>>, place: f32, level: i64) -> Result<(), Fault> {
    let changed = |bits: i64, place: i64| bits & !(1 << (place - 1)) | level << (place - 1);
    if let Some(data) = single {
        data.set(changed(byte(data.get())?.into(), byte_place(place)?) as f32);
    }
    if let Some(data) = double {
        data.set(changed(word(data.get())?, word_place(place)?) as f64);
    }
    Ok(())
}

fn bit_set(single: Option<Ref<f32>>, double: Option<Ref<f64>>, place: f32) -> Result<(), Fault> {
    change(single, double, place, 1)
}

fn bit_clear(single: Option<Ref<f32>>, double: Option<Ref<f64>>, place: f32) -> Result<(), Fault> {
    change(single, double, place, 0)
}
