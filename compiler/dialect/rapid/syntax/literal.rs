//! Numbers, strings, and aggregates of plain numbers, which make up most of a long path.

use rustc_hash::FxHashMap;

use crate::source::MAX_NESTING;

/// An aggregate of numbers and truth values, kept without a tree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Literal {
    /// Literals with the same brackets and kinds of members have the same number.
    pub shape: u32,
    first: u32,
}

#[derive(Default)]
pub struct Literals {
    /// A truth value is 0 or 1.
    values: Vec<f64>,
    shapes: Vec<Box<[u8]>>,
    shape_numbers: FxHashMap<Box<[u8]>, u32>,
    shape: Vec<u8>,
}

impl Literals {
    pub const NUMBER: u8 = b'n';
    pub const BOOL: u8 = b'b';

    /// Brackets, with a [`Self::NUMBER`] or a [`Self::BOOL`] for each value.
    pub fn shape(&self, literal: Literal) -> &[u8] {
        &self.shapes[literal.shape as usize]
    }

    /// Its values, and whatever follows them.
    pub fn values(&self, literal: Literal) -> &[f64] {
        &self.values[literal.first as usize..]
    }

    /// How many values are kept.
    pub fn count(&self) -> usize {
        self.values.len()
    }

    /// Forgets the literals that were read since there were `count` values.
    pub fn forget_since(&mut self, count: usize) {
        self.values.truncate(count);
    }

    /// Reads the aggregate that opens at `start`, and gives its end. If it holds anything else, gives how far it came.
    pub fn read(&mut self, text: &[u8], start: usize) -> Result<(Literal, usize), usize> {
        let first = self.values.len();
        self.shape.clear();
        let end = self.read_members(text, start).inspect_err(|_| self.values.truncate(first))?;
        let shape = self.shape_numbers.get(self.shape.as_slice()).copied().unwrap_or_else(|| {
            self.shape_numbers.insert(self.shape.as_slice().into(), self.shapes.len() as u32);
            self.shapes.push(self.shape.as_slice().into());
            self.shapes.len() as u32 - 1
        });
        Ok((Literal { shape, first: first as u32 }, end))
    }

    fn read_members(&mut self, text: &[u8], mut at: usize) -> Result<usize, usize> {
        let next = |at: &mut usize| {
            while text.get(*at).is_some_and(u8::is_ascii_whitespace) {
                *at += 1;
            }
            text.get(*at).copied().ok_or(*at)
        };
        let mut depth = 0;
        loop {
            let (value, kind, end) = match next(&mut at)? {
                b'[' if depth < MAX_NESTING => {
                    self.shape.push(b'[');
                    (depth, at) = (depth + 1, at + 1);
                    continue;
                }
                b'-' => decimal(text, at + 1).map(|(value, end)| (-value, Self::NUMBER, end)),
                b'+' => decimal(text, at + 1).map(|(value, end)| (value, Self::NUMBER, end)),
                b'T' if text[at..].starts_with(b"TRUE") => Some((1.0, Self::BOOL, at + 4)),
                b'F' if text[at..].starts_with(b"FALSE") => Some((0.0, Self::BOOL, at + 5)),
                _ => decimal(text, at).map(|(value, end)| (value, Self::NUMBER, end)),
            }
            .filter(|member| member.0.is_finite())
            .ok_or(at)?;
            self.values.push(value);
            self.shape.push(kind);
            at = end;
            while next(&mut at)? == b']' {
                self.shape.push(b']');
                (depth, at) = (depth - 1, at + 1);
                if depth == 0 {
                    return Ok(at);
                }
            }
            if text[at] != b',' {
                return Err(at);
            }
            at += 1;
        }
    }
}

/// The powers of ten that an `f64` holds exactly.
const POWERS: [f64; 23] = {
    let mut powers = [1.0; 23];
    let mut index = 1;
    while index < powers.len() {
        powers[index] = powers[index - 1] * 10.0;
        index += 1;
    }
    powers
};

/// Reads digits with an optional point and exponent (2.5), and gives the value and its end.
#[inline]
pub fn decimal(text: &[u8], start: usize) -> Option<(f64, usize)> {
    let digits = |at: &mut usize, mut number: u64| {
        while let Some(digit @ 0..=9) = text.get(*at).map(|byte| byte.wrapping_sub(b'0')) {
            number = number.wrapping_mul(10).wrapping_add(digit.into());
            *at += 1;
        }
        number
    };
    let mut at = start;
    let mut mantissa = digits(&mut at, 0);
    let (mut count, mut exponent) = (at - start, 0);
    if text.get(at) == Some(&b'.') {
        at += 1;
        let point = at;
        mantissa = digits(&mut at, mantissa);
        count += at - point;
        exponent = -((at - point) as i64);
    }
    if count == 0 {
        return None;
    }
    if matches!(text.get(at), Some(b'e' | b'E')) {
        let sign = text.get(at + 1).copied();
        let first = at + 1 + usize::from(matches!(sign, Some(b'+' | b'-')));
        let mut end = first;
        let power = digits(&mut end, 0);
        if end > first {
            let power = if end - first > 4 { 1 << 40 } else { power as i64 };
            exponent += if sign == Some(b'-') { -power } else { power };
            at = end;
        }
    }
    // With both operands exact, one multiplication or division rounds rightly.
    let value = match POWERS.get(exponent.unsigned_abs() as usize).filter(|_| count <= 15) {
        Some(power) if exponent < 0 => mantissa as i64 as f64 / power,
        Some(power) => mantissa as i64 as f64 * power,
        None => std::str::from_utf8(&text[start..at]).ok()?.parse().ok()?,
    };
    Some((value, at))
}

/// Reads any numerical literal, with `0x`, `0o`, `0b` and `0d` too.
pub fn number(text: &[u8], start: usize) -> Option<(f64, usize)> {
    let radix = match text[start..] {
        [b'0', b'x' | b'X', ..] => 16,
        [b'0', b'o' | b'O', ..] => 8,
        [b'0', b'b' | b'B', ..] => 2,
        [b'0', b'd' | b'D', b'0'..=b'9', ..] => return decimal(text, start + 2),
        _ => return decimal(text, start),
    };
    let digits = || text[start + 2..].iter().map_while(|&byte| char::from(byte).to_digit(radix));
    let value = digits().fold(0.0, |value, digit| value * f64::from(radix) + f64::from(digit));
    Some((value, start + 2 + digits().count())).filter(|&(_, end)| end > start + 2)
}

/// The characters of a string literal with its quotes (2.7), or the offset of a backslash that begins no code.
pub fn unquote(literal: &str) -> Result<String, usize> {
    let inside = &literal[1..];
    let inside = inside.strip_suffix('"').unwrap_or(inside);
    let mut text = String::with_capacity(inside.len());
    let mut characters = inside.char_indices();
    while let Some((at, character)) = characters.next() {
        let mut next = || characters.next().map(|(_, next)| next);
        text.push(match character {
            '"' => next().unwrap_or('"'),
            '\\' => match next() {
                Some('\\') => '\\',
                high => {
                    let (high, low) = high.zip(next()).ok_or(at + 1)?;
                    let (high, low) = high.to_digit(16).zip(low.to_digit(16)).ok_or(at + 1)?;
                    char::from((high * 16 + low) as u8)
                }
            },
            _ => character,
        });
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]
        #[test]
        fn decimals_round_as_the_standard_library_does(text in r"[0-9]{1,20}(\.[0-9]{0,20})?([eE][+-]?[0-9]{1,2})?") {
            prop_assert_eq!(super::decimal(text.as_bytes(), 0), Some((text.parse().unwrap(), text.len())));
        }
    }
}
