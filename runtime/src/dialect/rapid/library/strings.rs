//! Strings, and their conversion from and to numbers. Positions are counted from 1.

use super::bits::byte;
use super::number::{self, Line, parse_whole};
use super::{Relation, bad_argument, quoted, within};
use crate::controller::Fault;
use crate::dialect::rapid::error;
use crate::dialect::rapid::types::{LONGEST_STRING, Str, string, too_long};
use crate::native::{Native, Ref};

pub const NATIVES: &[Native] = crate::natives![
    str_len,
    str_part,
    str_find,
    str_match,
    str_memb,
    str_order,
    str_map,
    num_to_str,
    byte_to_str,
    str_to_byte,
    dec_to_hex,
    hex_to_dec,
    str_dig_calc,
    str_dig_cmp,
];

const LARGEST_DIGIT_STRING: u64 = 1 << 32;

fn str_len(text: Ref<Str>) -> i32 {
    text.get().len() as i32
}

/// The index of a position, which may be the one just past the end.
#[inline]
fn index(text: &Str, position: f32) -> Result<usize, Fault> {
    let index = (position as usize).wrapping_sub(1);
    if index <= text.len() && (index + 1) as f32 == position { Ok(index) } else { Err(outside(text, position)) }
}

#[cold]
fn outside(text: &Str, position: f32) -> Fault {
    let (position, length) = (number::show(position.into()), text.len());
    bad_argument(format!("there is no position {position} in {}, whose length is {length}", quoted(text)))
}

fn str_part(text: Ref<Str>, position: f32, length: f32, result: Ref<Str>) -> Result<(), Fault> {
    let text = text.get();
    let rest = &text.as_bytes()[index(&text, position)?..];
    let length = within("Len", length, 0..=LONGEST_STRING as i64)? as usize;
    let part = rest.get(..length).ok_or_else(|| outside(&text, position + length as f32 - 1.0))?;
    result.set_bytes(part);
    Ok(())
}

fn str_find(text: Ref<Str>, position: f32, set: Ref<Str>, not_in_set: bool) -> Result<i32, Fault> {
    let (text, set) = (text.get(), set.get());
    let start = index(&text, position)?;
    let mut rest = text.as_bytes()[start..].iter();
    let found = match set.as_bytes() {
        [only] => rest.position(|byte| (byte == only) != not_in_set),
        set => rest.position(|byte| set.contains(byte) != not_in_set),
    };
    Ok(found.map_or(text.len(), |offset| start + offset) as i32 + 1)
}

fn str_match(text: Ref<Str>, position: f32, pattern: Ref<Str>) -> Result<i32, Fault> {
    let (text, pattern) = (text.get(), pattern.get());
    let start = index(&text, position)?;
    let found = match pattern.as_bytes() {
        [] => Some(0),
        all => text.as_bytes()[start..].windows(all.len()).position(|part| part[0] == all[0] && part == all),
    };
    Ok(found.map_or(text.len(), |offset| start + offset) as i32 + 1)
}

fn str_memb(text: Ref<Str>, position: f32, set: Ref<Str>) -> Result<bool, Fault> {
    let text = text.get();
    let character = text.as_bytes().get(index(&text, position)?).ok_or_else(|| outside(&text, position))?;
    Ok(set.get().as_bytes().contains(character))
}

/// For each character, its first place in `list`; past the end for those that are not there.
fn places(list: &Str) -> [u8; 256] {
    let mut places = [u8::MAX; 256];
    for (place, &byte) in list.as_bytes().iter().enumerate().rev() {
        places[usize::from(byte)] = place as u8;
    }
    places
}

fn str_order(first: Ref<Str>, second: Ref<Str>, order: Ref<Str>) -> bool {
    let places = places(&order.get());
    let rank = |&byte: &u8| (places[usize::from(byte)], byte);
    first.get().as_bytes().iter().map(rank).le(second.get().as_bytes().iter().map(rank))
}

fn str_map(text: Ref<Str>, from: Ref<Str>, to: Ref<Str>, result: Ref<Str>) {
    let (text, places, to) = (text.get(), places(&from.get()), to.get());
    let mut mapped = [0; LONGEST_STRING];
    for (new, &old) in mapped.iter_mut().zip(text.as_bytes()) {
        *new = to.as_bytes().get(usize::from(places[usize::from(old)])).copied().unwrap_or(old);
    }
    result.set(Str::truncated(&mapped[..text.len()]));
}

fn num_to_str(value: f64, decimals: f32, exponent: bool, compact: bool, result: Ref<Str>) -> Result<(), Fault> {
    let decimals = within("Dec", decimals, 0..=LONGEST_STRING as i64)? as usize;
    let mut line = Line::new();
    if exponent {
        number::push_exponential(&mut line, value, decimals, compact);
    } else {
        number::push_fixed(&mut line, value, decimals);
        if compact {
            number::drop_final_zeros(&mut line, 0);
        }
    }
    if line.len() > LONGEST_STRING {
        return Err(too_long(line.len()));
    }
    result.set_bytes(&line);
    Ok(())
}

fn byte_to_str(value: f32, hex: bool, octal: bool, binary: bool, char: bool, result: Ref<Str>) -> Result<(), Fault> {
    let value = byte(value)? as u8;
    result.set(match () {
        () if char => Str::truncated(&[value]),
        () if hex => Str::truncated(format!("{value:02X}").as_bytes()),
        () if octal => Str::truncated(format!("{value:03o}").as_bytes()),
        () if binary => Str::truncated(format!("{value:08b}").as_bytes()),
        () => Str::truncated(value.to_string().as_bytes()),
    });
    Ok(())
}

fn str_to_byte(text: Ref<Str>, hex: bool, octal: bool, binary: bool, char: bool) -> Result<i32, Fault> {
    let text = text.get();
    let base =
        [(hex, 16), (octal, 8), (binary, 2)].into_iter().find(|&(chosen, _)| chosen).map_or(10, |(_, base)| base);
    let value = match text.as_bytes() {
        &[only] if char => Some(only),
        _ if char => None,
        digits => parse_whole(digits, base).and_then(|value| u8::try_from(value).ok()),
    };
    value.map(i32::from).ok_or_else(|| {
        let wanted = if char { "one character".into() } else { format!("a number from 0 to 255 in base {base}") };
        bad_argument(format!("{} is not {wanted}", quoted(&text)))
    })
}

fn whole(text: Ref<Str>, base: u32) -> Result<u64, Fault> {
    let text = text.get();
    let wrong = || bad_argument(format!("{} is not a whole number in base {base} below 2^63", quoted(&text)));
    parse_whole(text.as_bytes(), base).filter(|&value| i64::try_from(value).is_ok()).ok_or_else(wrong)
}

fn dec_to_hex(text: Ref<Str>, result: Ref<Str>) -> Result<(), Fault> {
    result.set(string(format!("{:X}", whole(text, 10)?).as_bytes())?);
    Ok(())
}

fn hex_to_dec(text: Ref<Str>, result: Ref<Str>) -> Result<(), Fault> {
    result.set(string(whole(text, 16)?.to_string().as_bytes())?);
    Ok(())
}

fn digit_string(text: Ref<Str>) -> Result<u64, Fault> {
    let text = text.get();
    if text.is_empty() || !text.as_bytes().iter().all(u8::is_ascii_digit) {
        return Err(error::ERR_INT_NOTVAL.fault(format!("{} is not a string of digits", quoted(&text))));
    }
    let too_large = || error::ERR_INT_MAXVAL.fault(format!("{} is above {LARGEST_DIGIT_STRING}", quoted(&text)));
    parse_whole(text.as_bytes(), 10).filter(|&value| value <= LARGEST_DIGIT_STRING).ok_or_else(too_large)
}

fn str_dig_calc(first: Ref<Str>, operation: f32, second: Ref<Str>, result: Ref<Str>) -> Result<(), Fault> {
    let (a, b) = (digit_string(first)?, digit_string(second)?);
    let by_zero = || error::ERR_CALC_DIVZERO.fault("the divisor is zero");
    let value = match within("Operation", operation, 1..=5)? {
        1 => a + b,
        2 => a.checked_sub(b).ok_or_else(|| error::ERR_CALC_NEG.fault(format!("{a} - {b} is negative")))?,
        3 => a.saturating_mul(b),
        4 => a.checked_div(b).ok_or_else(by_zero)?,
        _ => a.checked_rem(b).ok_or_else(by_zero)?,
    };
    if value > LARGEST_DIGIT_STRING {
        return Err(error::ERR_CALC_OVERFLOW.fault(format!("the result is above {LARGEST_DIGIT_STRING}")));
    }
    result.set(string(value.to_string().as_bytes())?);
    Ok(())
}

fn str_dig_cmp(first: Ref<Str>, relation: f32, second: Ref<Str>) -> Result<bool, Fault> {
    Ok(Relation::new(relation)?.holds(digit_string(first)? as f64, digit_string(second)? as f64))
}
