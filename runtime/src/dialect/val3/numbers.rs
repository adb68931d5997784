//! Arithmetic that is not compiled inline, and numbers as bytes (manual 3.2 and 3.3).

use super::errors;
use super::values::{Str, text};
use crate::controller::Fault;
use crate::native::{Native, Ref};

pub(super) const NATIVES: &[Native] = crate::natives![
    sine,
    cosine,
    tangent,
    arc_sine,
    arc_cosine,
    arc_tangent,
    arc_tangent_2,
    exponential,
    power,
    natural_logarithm,
    decimal_logarithm,
    negative_root,
    to_binary,
    from_binary,
];

/// The nearest whole number, with halves rounded up as `round` does. What is not a number is outside every range.
pub(super) fn whole(number: f64) -> i64 {
    if number.is_nan() { i64::MIN } else { (number + 0.5).floor() as i64 }
}

/// Removes the error that the way through radians brings, so that `sin(30)` is 0.5.
fn of_degrees(function: fn(f64) -> f64, degrees: f64) -> f64 {
    let degrees = if degrees.abs() < 360.0 { degrees } else { libm::fmod(degrees, 360.0) };
    let result = function(degrees.to_radians());
    let half_steps = whole(2.0 * result) as f64 / 2.0;
    if (result - half_steps).abs() < 1e-15 && degrees == whole(degrees) as f64 { half_steps } else { result }
}

pub(super) fn to_degrees(radians: f64) -> f64 {
    let degrees = radians.to_degrees();
    let nearest = whole(degrees) as f64;
    if (degrees - nearest).abs() < 1e-15 * degrees.abs() { nearest } else { degrees }
}

fn finite(result: f64, call: impl FnOnce() -> String) -> Result<f64, Fault> {
    if result.is_finite() { Ok(result) } else { Err(errors::NO_RESULT.fault(format!("{} has no result", call()))) }
}

fn sine(degrees: f64) -> f64 {
    of_degrees(libm::sin, degrees)
}

fn cosine(degrees: f64) -> f64 {
    of_degrees(libm::cos, degrees)
}

fn tangent(degrees: f64) -> f64 {
    of_degrees(libm::tan, degrees)
}

fn arc_sine(value: f64) -> Result<f64, Fault> {
    finite(to_degrees(libm::asin(value)), || format!("asin({value})"))
}

fn arc_cosine(value: f64) -> Result<f64, Fault> {
    finite(to_degrees(libm::acos(value)), || format!("acos({value})"))
}

fn arc_tangent(value: f64) -> f64 {
    to_degrees(libm::atan(value))
}

fn arc_tangent_2(opposite: f64, adjacent: f64) -> Result<f64, Fault> {
    if opposite == 0.0 && adjacent == 0.0 {
        return Err(errors::ARGUMENT.fault("atan2(0,0) has no direction"));
    }
    Ok(to_degrees(libm::atan2(opposite + 0.0, adjacent)))
}

fn exponential(value: f64) -> Result<f64, Fault> {
    finite(libm::exp(value), || format!("exp({value})"))
}

fn power(base: f64, exponent: f64) -> Result<f64, Fault> {
    finite(if exponent == 2.0 { base * base } else { libm::pow(base, exponent) }, || {
        format!("power({base},{exponent})")
    })
}

fn natural_logarithm(value: f64) -> Result<f64, Fault> {
    finite(libm::log(value), || format!("ln({value})"))
}

fn decimal_logarithm(value: f64) -> Result<f64, Fault> {
    finite(libm::log10(value), || format!("log({value})"))
}

fn negative_root(value: f64) -> Result<(), Fault> {
    Err(errors::NO_RESULT.fault(format!("sqrt({value}) has no result")))
}

/// A format of `toBinary` and `fromBinary`.
#[derive(Clone, Copy)]
struct Coding {
    bytes: usize,
    is_signed: bool,
    is_float: bool,
    is_big_endian: bool,
}

impl Coding {
    fn named(format: Ref<Str>) -> Result<Self, Fault> {
        let string = format.get();
        let name = string.as_bytes();
        let (bytes, is_float) = match name.strip_prefix(b"-").unwrap_or(name) {
            b"1" => (1, false),
            b"2l" | b"2b" => (2, false),
            b"4l" | b"4b" => (4, false),
            b"4.0l" | b"4.0b" if name[0] != b'-' => (4, true),
            b"8.0l" | b"8.0b" if name[0] != b'-' => (8, true),
            _ => {
                let fault = errors::ARGUMENT.fault(format!("\"{}\" is not a binary format", text(format)));
                return Err(fault.help("write 1, 2 or 4, with - if signed, or 4.0 or 8.0; then l or b, as in \"-4l\""));
            }
        };
        Ok(Self { bytes, is_float, is_signed: name[0] == b'-', is_big_endian: name.ends_with(b"b") })
    }

    /// How far the byte at this position is shifted.
    fn shift(self, position: usize) -> usize {
        8 * if self.is_big_endian { self.bytes - 1 - position } else { position }
    }

    fn encode(self, value: f64) -> u64 {
        match (self.is_float, self.bytes) {
            (false, _) => whole(value) as u64,
            (true, 4) => (value as f32).to_bits().into(),
            (true, _) => value.to_bits(),
        }
    }

    fn decode(self, bits: u64) -> f64 {
        let unused = 64 - 8 * self.bytes;
        match (self.is_float, self.bytes) {
            (false, _) if self.is_signed => ((bits << unused) as i64 >> unused) as f64,
            (false, _) => bits as f64,
            (true, 4) => f32::from_bits(bits as u32).into(),
            (true, _) => f64::from_bits(bits),
        }
    }
}

/// How many elements of an array an instruction is to use.
pub(super) fn count_within(wanted: f64, length: i64) -> Result<usize, Fault> {
    match whole(wanted) {
        count if count < 0 => Err(errors::ARGUMENT.fault(format!("the count {count} is negative"))),
        count if count > length => {
            Err(errors::INDEX_TOO_LARGE.fault(format!("{count} elements are needed, and the array has {length}")))
        }
        count => Ok(count as usize),
    }
}

fn to_binary(
    values: Ref<f64>,
    length: i64,
    count: f64,
    format: Ref<Str>,
    bytes: Ref<f64>,
    room: i64,
) -> Result<f64, Fault> {
    let (coding, values) = (Coding::named(format)?, values.array(count_within(count, length)?).to_vec());
    let bytes = bytes.array(count_within((values.len() * coding.bytes) as f64, room)?);
    for (index, byte) in bytes.iter().enumerate() {
        byte.set(f64::from((coding.encode(values[index / coding.bytes]) >> coding.shift(index % coding.bytes)) as u8));
    }
    Ok(bytes.len() as f64)
}

fn from_binary(
    bytes: Ref<f64>,
    length: i64,
    count: f64,
    format: Ref<Str>,
    values: Ref<f64>,
    room: i64,
) -> Result<f64, Fault> {
    let (coding, bytes) = (Coding::named(format)?, bytes.array(count_within(count, length)?).to_vec());
    let values = values.array(count_within((bytes.len() / coding.bytes) as f64, room)?);
    for (decoded, (group, value)) in bytes.chunks_exact(coding.bytes).zip(values.iter()).enumerate() {
        let bits = group.iter().enumerate().try_fold(0, |bits, (position, &byte)| {
            Some(bits | u64::from(u8::try_from(whole(byte)).ok()?) << coding.shift(position))
        });
        match bits.map(|bits| coding.decode(bits)).filter(|number| number.is_finite()) {
            Some(number) => value.set(number),
            None => return Ok(0.0 - decoded as f64),
        }
    }
    Ok(values.len() as f64)
}
