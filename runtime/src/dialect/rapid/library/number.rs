//! Numbers as text, the way the controller writes and reads them.

use smallvec::SmallVec;

/// Text under way. It is a string of the program only once it is known to fit.
pub type Line = SmallVec<[u8; 96]>;

const POWERS_OF_TEN: [f64; 16] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/// What sets `num` and `dnum` apart.
#[derive(Clone, Copy, PartialEq)]
pub struct Precision {
    pub name: &'static str,
    /// Up to this size a whole number counts as an integer (kernel manual 2.13).
    pub largest_integer: f64,
    digits: usize,
    /// A number that is nearer than this to an integer is written as that.
    negligible: f64,
}

pub const NUM: Precision = Precision { name: "num", largest_integer: 8_388_608.0, digits: 6, negligible: 5e-6 };
pub const DNUM: Precision =
    Precision { name: "dnum", largest_integer: 4_503_599_627_370_496.0, digits: 15, negligible: 5e-15 };

pub fn power_of_ten(exponent: usize) -> f64 {
    POWERS_OF_TEN.get(exponent).copied().unwrap_or_else(|| libm::exp10(exponent as f64))
}

/// The nearest whole number; a half goes away from zero. `f64::round` is a slow call on the oldest processors.
#[inline]
pub fn nearest(value: f64) -> f64 {
    if value.abs() < DNUM.largest_integer { (value + 0.5_f64.next_down().copysign(value)) as i64 as f64 } else { value }
}

/// Writes `scaled`, a whole number, with a point before its last `decimals` digits.
fn push_scaled(line: &mut Line, scaled: f64, decimals: usize) {
    let mut digits = [0; 24];
    let (mut rest, mut start) = (scaled.abs() as u64, digits.len());
    for place in 0.. {
        if place == decimals && place > 0 {
            start -= 1;
            digits[start] = b'.';
        }
        start -= 1;
        digits[start] = b'0' + (rest % 10) as u8;
        rest /= 10;
        if rest == 0 && place >= decimals {
            break;
        }
    }
    if scaled < 0.0 {
        line.push(b'-');
    }
    line.extend_from_slice(&digits[start..]);
}

/// With so many decimals. A half is rounded away from zero, and zero has no sign.
pub fn push_fixed(line: &mut Line, value: f64, decimals: usize) {
    if let Some(&scale) = POWERS_OF_TEN.get(decimals) {
        let scaled = value * scale;
        let is_short = decimals == 0 || decimals <= 12 && f64::from(value as f32) == value;
        if scaled.abs() < 1e18 && (is_short || libm::fma(value, scale, -scaled) == 0.0) {
            return push_scaled(line, nearest(scaled), decimals);
        }
    }
    let text = format!("{value:.decimals$}");
    let is_zero = text.bytes().all(|byte| b"-0.".contains(&byte));
    line.extend_from_slice(if is_zero { text.trim_start_matches('-') } else { &text }.as_bytes());
}

/// Like `3.85E-01`.
pub fn push_exponential(line: &mut Line, value: f64, decimals: usize, compact: bool) {
    let text = format!("{:.decimals$e}", value + 0.0);
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let start = line.len();
    line.extend_from_slice(mantissa.as_bytes());
    if compact {
        drop_final_zeros(line, start);
    }
    line.extend_from_slice(format!("E{:+03}", exponent.parse::<i32>().unwrap_or(0)).as_bytes());
}

/// Shortens the decimals of the number that begins at `start`.
pub fn drop_final_zeros(line: &mut Line, start: usize) {
    if line[start..].contains(&b'.') {
        let last = line.iter().rposition(|&byte| byte != b'0').unwrap_or(start);
        line.truncate(last + usize::from(line[last] != b'.'));
    }
}

/// The standard format: integers in full, and all else with the precision's significant digits.
pub fn push_standard(line: &mut Line, value: f64, precision: Precision) {
    let (whole, size) = (nearest(value), value.abs());
    if size <= precision.largest_integer && (value - whole).abs() < precision.negligible {
        return push_scaled(line, whole, 0);
    }
    if !(1e-4..POWERS_OF_TEN[precision.digits] - 0.5).contains(&size) {
        return push_exponential(line, value, precision.digits - 1, true);
    }
    let decimals = match POWERS_OF_TEN.iter().take_while(|&&power| power <= size).count() {
        0 => precision.digits + [0.1, 0.01, 0.001].iter().filter(|&&power| size < power).count(),
        whole_digits => precision.digits - whole_digits,
    };
    let start = line.len();
    push_fixed(line, value, decimals);
    drop_final_zeros(line, start);
}

/// For messages.
pub fn show(value: f64) -> String {
    let mut line = Line::new();
    push_standard(&mut line, value, if f64::from(value as f32) == value && value.fract() != 0.0 { NUM } else { DNUM });
    String::from_utf8_lossy(&line).into_owned()
}

/// Reads a numeric literal with an optional sign (kernel manual 2.5). `None` also if it is too large.
pub fn parse(text: &[u8], precision: Precision) -> Option<f64> {
    let (sign, digits) = match text.trim_ascii() {
        [b'-', rest @ ..] => (-1.0, rest.trim_ascii_start()),
        [b'+', rest @ ..] => (1.0, rest.trim_ascii_start()),
        all => (1.0, all),
    };
    let in_base = |digits, base| parse_whole(digits, base).map(|whole| whole as f64);
    let size = match digits {
        [b'0', b'x' | b'X', rest @ ..] => in_base(rest, 16)?,
        [b'0', b'o' | b'O', rest @ ..] => in_base(rest, 8)?,
        [b'0', b'b' | b'B', rest @ ..] => in_base(rest, 2)?,
        [b'0', b'd' | b'D', rest @ ..] => in_base(rest, 10)?,
        // The commonest case, and exact in either precision.
        _ if digits.len() <= 7 && digits.iter().all(u8::is_ascii_digit) => in_base(digits, 10)?,
        [b'0'..=b'9' | b'.', ..] if precision == NUM => str::from_utf8(digits).ok()?.parse::<f32>().ok()?.into(),
        [b'0'..=b'9' | b'.', ..] => str::from_utf8(digits).ok()?.parse().ok()?,
        _ => return None,
    };
    size.is_finite().then_some(sign * size)
}

/// Digits and nothing else.
pub fn parse_whole(digits: &[u8], base: u32) -> Option<u64> {
    let add = |sum: u64, &digit| sum.checked_mul(base.into())?.checked_add(char::from(digit).to_digit(base)?.into());
    digits.iter().try_fold(0, add).filter(|_| !digits.is_empty())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn text(write: impl FnOnce(&mut Line)) -> String {
        let mut line = Line::new();
        write(&mut line);
        String::from_utf8(line.to_vec()).unwrap()
    }

    #[test]
    fn standard_format() {
        for (value, expected) in [
            (1.234_567_f32, "1.23457"),
            (16_777_216.0, "1.67772E+07"),
            (8_388_608.0, "8388608"),
            (9e9, "9E+09"),
            (-0.000_123_456_7, "-0.000123457"),
            (0.000_012_5, "1.25E-05"),
            (-0.000_001, "0"),
            (99.999_96, "100"),
            (999_999.7, "1E+06"),
        ] {
            assert_eq!(text(|line| push_standard(line, value.into(), NUM)), expected);
        }
        assert_eq!(text(|line| push_standard(line, 1.0 / 3.0, DNUM)), "0.333333333333333");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn what_is_written_reads_back(value in -1e9_f32..1e9, shrink in 0..12_usize, decimals in 0..9_usize) {
            let value = f64::from(value / power_of_ten(shrink) as f32);
            let fixed = parse(text(|line| push_fixed(line, value, decimals)).as_bytes(), DNUM).unwrap();
            prop_assert!((fixed - value).abs() <= 0.500_001 / power_of_ten(decimals));
            let standard = parse(text(|line| push_standard(line, value, NUM)).as_bytes(), DNUM).unwrap();
            prop_assert!((standard - value).abs() <= 5.000_1e-6 * value.abs().max(1.0));
        }
    }
}
