//! Mathematical functions. Angles are in degrees. One native serves `num` and `dnum` where it can.

use super::number::{DNUM, NUM, Precision, nearest, power_of_ten, show};
use super::{bad_argument, within};
use crate::controller::Fault;
use crate::dialect::rapid::error;
use crate::native::{Native, Ref};

pub const NATIVES: &[Native] = crate::natives![
    absolute,
    square_root,
    truncate,
    widen,
    narrow,
    dnum_to_num,
    try_int,
    sine,
    cosine,
    sine_num,
    cosine_num,
    tangent,
    arc_sine,
    arc_cosine,
    arc_tangent,
    arc_tangent_2,
    exponential,
    power,
    power_dnum,
    round,
    trunc_num,
    trunc_dnum,
];

const MOST_DECIMALS: i64 = 15;

// The compiler puts the IR's own instructions in the place of the first five.

fn absolute(value: f64) -> f64 {
    value.abs()
}

fn square_root(value: f64) -> f64 {
    value.sqrt()
}

fn truncate(value: f64) -> f64 {
    libm::trunc(value)
}

fn widen(value: f32) -> f64 {
    value.into()
}

fn narrow(value: f64) -> f32 {
    value as f32
}

fn to_num(value: f64) -> Result<f32, Fault> {
    let too_large = || error::ERR_NUM_LIMIT.fault(format!("{} is too large for a num", show(value)));
    Some(value as f32).filter(|single| single.is_finite()).ok_or_else(too_large)
}

fn dnum_to_num(value: f64, must_be_integer: bool) -> Result<f32, Fault> {
    if must_be_integer {
        check_integer(value, NUM)?;
    }
    to_num(value)
}

fn check_integer(value: f64, precision: Precision) -> Result<(), Fault> {
    if nearest(value) != value {
        return Err(error::ERR_INT_NOTVAL.fault(format!("{} is not an integer", show(value))));
    }
    if !(1.0 - precision.largest_integer..=precision.largest_integer).contains(&value) {
        let message = format!("{} is outside the integers of a {}", show(value), precision.name);
        return Err(error::ERR_INT_MAXVAL.fault(message));
    }
    Ok(())
}

fn try_int(single: Option<Ref<f32>>, double: Option<Ref<f64>>) -> Result<(), Fault> {
    match single {
        Some(value) => check_integer(value.get().into(), NUM),
        None => check_integer(double.map_or(0.0, Ref::get), DNUM),
    }
}

/// The whole quarter turns of an angle, and the rest in radians. They are taken off in degrees, where that is exact.
#[inline]
fn in_quarters(degrees: f64) -> (i64, f64) {
    let degrees = if degrees.abs() < 1e9 { degrees } else { libm::fmod(degrees, 360.0) };
    let whole = nearest(degrees * (1.0 / 90.0));
    (whole as i64, (degrees - 90.0 * whole).to_radians())
}

/// The sine, so many quarter turns on.
#[inline]
fn sine_after(degrees: f64, quarters: i64) -> f64 {
    let (whole, rest) = in_quarters(degrees);
    match (whole + quarters) & 3 {
        0 => libm::sin(rest),
        1 => libm::cos(rest),
        2 => 0.0 - libm::sin(rest),
        _ => -libm::cos(rest),
    }
}

/// The same in half the time, from a Taylor series that is good for twelve digits and so for a `num`.
#[inline]
fn short_sine_after(degrees: f32, quarters: i64) -> f32 {
    const FACTORIALS: [[f64; 7]; 2] = [
        [1.0, -6.0, 120.0, -5040.0, 362_880.0, -39_916_800.0, 6_227_020_800.0],
        [1.0, -2.0, 24.0, -720.0, 40_320.0, -3_628_800.0, 479_001_600.0],
    ];
    const fn inverses([a, b, c, d, e, f, g]: [f64; 7]) -> [f64; 7] {
        [1.0 / a, 1.0 / b, 1.0 / c, 1.0 / d, 1.0 / e, 1.0 / f, 1.0 / g]
    }
    static SERIES: [[f64; 7]; 2] = [inverses(FACTORIALS[0]), inverses(FACTORIALS[1])];

    let (whole, rest) = in_quarters(degrees.into());
    let quarter = (whole + quarters) as usize & 3;
    let ([a, b, c, d, e, f, g], square) = (SERIES[quarter & 1], rest * rest);
    let fourth = square * square;
    let sum = (a + b * square) + fourth * ((c + d * square) + fourth * ((e + f * square) + fourth * g));
    (sum * [rest, 1.0, 0.0 - rest, -1.0][quarter]) as f32
}

fn sine_num(degrees: f32) -> f32 {
    short_sine_after(degrees, 0)
}

fn cosine_num(degrees: f32) -> f32 {
    short_sine_after(degrees, 1)
}

pub(super) fn sine(degrees: f64) -> f64 {
    sine_after(degrees, 0)
}

pub(super) fn cosine(degrees: f64) -> f64 {
    sine_after(degrees, 1)
}

fn tangent(degrees: f64) -> f64 {
    libm::tan(degrees.to_radians())
}

fn ratio(value: f64) -> Result<f64, Fault> {
    let outside = || bad_argument(format!("a sine or cosine is from -1 to 1, and this is {}", show(value)));
    Some(value).filter(|value| value.abs() <= 1.0).ok_or_else(outside)
}

fn arc_sine(value: f64) -> Result<f64, Fault> {
    Ok(libm::asin(ratio(value)?).to_degrees())
}

fn arc_cosine(value: f64) -> Result<f64, Fault> {
    Ok(libm::acos(ratio(value)?).to_degrees())
}

fn arc_tangent(value: f64) -> f64 {
    libm::atan(value).to_degrees()
}

fn arc_tangent_2(y: f64, x: f64) -> f64 {
    libm::atan2(y + 0.0, x + 0.0).to_degrees()
}

fn exponential(exponent: f64) -> Result<f32, Fault> {
    to_num(libm::exp(exponent))
}

fn power(base: f64, exponent: f64) -> Result<f32, Fault> {
    to_num(power_dnum(base, exponent)?)
}

#[inline]
fn power_dnum(base: f64, exponent: f64) -> Result<f64, Fault> {
    let result = if exponent == 2.0 { base * base } else { libm::pow(base, exponent) };
    if result.is_finite() && (base != 0.0 || exponent > 0.0) { Ok(result) } else { Err(no_power(base, exponent)) }
}

#[cold]
fn no_power(base: f64, exponent: f64) -> Fault {
    let what = format!("{} to the power of {}", show(base), show(exponent));
    if base == 0.0 || base < 0.0 && nearest(exponent) != exponent {
        bad_argument(format!("{what} has no value"))
    } else {
        error::ERR_NUM_LIMIT.fault(format!("{what} is too large"))
    }
}

#[inline]
fn scale(decimals: Option<Ref<f32>>) -> Result<f64, Fault> {
    let Some(decimals) = decimals else { return Ok(1.0) };
    Ok(power_of_ten(within("Dec", decimals.get(), 0..=MOST_DECIMALS)? as usize))
}

fn round(value: f64, decimals: Option<Ref<f32>>) -> Result<f64, Fault> {
    let scale = scale(decimals)?;
    Ok(if value.abs() < DNUM.largest_integer { nearest(value * scale) / scale } else { value })
}

/// A value that `stored` cannot tell from one with so many decimals stays: 0.7 lies just below seven tenths.
#[inline]
fn trunc(value: f64, decimals: Option<Ref<f32>>, stored: impl Fn(f64) -> f64) -> Result<f64, Fault> {
    let scale = scale(decimals)?;
    let scaled = value * scale;
    let is_short = decimals.is_some() && stored(nearest(scaled) / scale) == value;
    Ok(if is_short || scaled.abs() >= DNUM.largest_integer { value } else { scaled as i64 as f64 / scale })
}

fn trunc_num(value: f64, decimals: Option<Ref<f32>>) -> Result<f64, Fault> {
    trunc(value, decimals, |value| (value as f32).into())
}

fn trunc_dnum(value: f64, decimals: Option<Ref<f32>>) -> Result<f64, Fault> {
    trunc(value, decimals, |value| value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_short_sine_is_the_long_one_rounded() {
        for degrees in (-100_000..100_000).map(|step| step as f32 * 0.015).chain([1e30, 90.0, 180.0, -270.0]) {
            for (short, long) in
                [(sine_num(degrees), sine(degrees.into())), (cosine_num(degrees), cosine(degrees.into()))]
            {
                assert!(
                    short.to_bits().abs_diff((long as f32).to_bits()) <= u32::from(degrees.fract() != 0.0),
                    "{degrees}"
                );
            }
        }
    }
}
