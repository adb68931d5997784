//! Strings (manual 3.4). They hold UTF-8, and positions count characters.

use super::errors;
use super::numbers::whole;
use super::values::{STRING_BYTES, Str, string, text};
use crate::controller::Fault;
use crate::native::{Native, Ref};

pub(super) const NATIVES: &[Native] = crate::natives![
    unpack_text,
    concatenate,
    strings_equal,
    to_string,
    to_num,
    chr,
    asc,
    encoded_character,
    left,
    right,
    mid,
    insert_text,
    delete_text,
    replace_text,
    find,
    len,
    display_length,
];

fn starts_character(byte: u8) -> bool {
    byte & 0xc0 != 0x80
}

fn characters(bytes: &[u8]) -> usize {
    if bytes.is_ascii() { bytes.len() } else { bytes.iter().filter(|&&byte| starts_character(byte)).count() }
}

/// Splits after `count` characters, or at the end.
#[inline]
fn split(bytes: &[u8], count: usize) -> (&[u8], &[u8]) {
    if bytes.is_ascii() {
        return bytes.split_at(count.min(bytes.len()));
    }
    let start = (0..bytes.len()).filter(|&at| starts_character(bytes[at])).nth(count);
    bytes.split_at(start.unwrap_or(bytes.len()))
}

/// The parts in a row, as far as whole characters fit.
#[inline]
pub(super) fn join<const N: usize>(parts: [&[u8]; N]) -> Str {
    let mut joined = Str::EMPTY;
    for part in parts {
        if !joined.push(part) {
            let fitting = (0..=STRING_BYTES - joined.len()).rfind(|&at| starts_character(part[at]));
            joined.push(&part[..fitting.unwrap_or(0)]);
            break;
        }
    }
    joined
}

fn not_negative(number: f64, what: &str) -> Result<usize, Fault> {
    usize::try_from(whole(number)).map_err(|_| errors::ARGUMENT.fault(format!("the {what} {number} is negative")))
}

/// A string of a table, which follows the byte that gives its length.
fn unpack_text(packed: Ref<u8>, result: Ref<Str>) {
    result.set(Str::truncated(&packed.address().offset(1).array::<u8>(packed.get().into()).to_vec()));
}

fn concatenate(first: Ref<Str>, second: Ref<Str>, result: Ref<Str>) {
    if result.address() == second.address() || first.length() + second.length() > STRING_BYTES {
        return result.set(join([first.get().as_bytes(), second.get().as_bytes()]));
    }
    if result.address() != first.address() {
        result.set(first.get());
    }
    result.push(second);
}

fn strings_equal(first: Ref<Str>, second: Ref<Str>) -> bool {
    first.get() == second.get()
}

/// With so many decimals. Zeros at the end become blanks, and so does a point that nothing follows.
pub(super) fn decimal(value: f64, decimals: usize) -> String {
    // Formatting takes a half to the even digit, and the controller takes it away from zero.
    let is_half = (value * libm::pow(10.0, decimals as f64)).fract().abs() == 0.5 && value.abs() < 1e13;
    let value = if is_half { value.abs().next_up().copysign(value) } else { value };
    let digits = format!("{value:.decimals$}");
    let kept = if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.') } else { &digits };
    let blanks = " ".repeat(digits.len() - kept.len());
    format!("{}{blanks}", if kept == "-0" { "0" } else { kept })
}

fn to_string(format: Ref<Str>, value: f64, result: Ref<Str>) -> Result<(), Fault> {
    if format.get().is_empty() && value == f64::from(value as i32) {
        result.set(string(&(value as i32).to_string()));
        return Ok(());
    }
    let format = text(format);
    let number = |part: &str| {
        let digits = part.trim_start().bytes().take_while(u8::is_ascii_digit);
        digits.fold(0_usize, |number, digit| number.saturating_mul(10).saturating_add(usize::from(digit - b'0')))
    };
    let (size, decimals) = format.split_once('.').unwrap_or((&format, ""));
    let (size, decimals) = (number(size), number(decimals).min(STRING_BYTES));
    if size > STRING_BYTES {
        return Err(errors::ARGUMENT.fault(format!("the format \"{format}\" asks for more than 128 characters")));
    }
    result.set(string(&format!("{:>size$}", decimal(value, decimals))));
    Ok(())
}

/// The number at the start of `bytes`, and its length.
fn number_at(bytes: &[u8]) -> Option<(f64, usize)> {
    let signed = |at: usize| at + usize::from(matches!(bytes.get(at), Some(b'+' | b'-')));
    let digits = |at: usize| at + bytes[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = digits(signed(0));
    if bytes.get(end) == Some(&b'.') {
        end = digits(end + 1);
    }
    if matches!(bytes.get(end), Some(b'e' | b'E')) && digits(signed(end + 1)) > signed(end + 1) {
        end = digits(signed(end + 1));
    }
    let number: f64 = std::str::from_utf8(&bytes[..end]).ok()?.parse().ok()?;
    number.is_finite().then_some((number, end))
}

fn to_num(source: Ref<Str>, value: Ref<f64>, found: Ref<u8>, result: Ref<Str>) {
    let source = source.get();
    let bytes = source.as_bytes().trim_ascii_start();
    let number = number_at(bytes);
    found.set(number.is_some().into());
    let Some((number, length)) = number else { return result.set(source) };
    value.set(number);
    let next = (length..bytes.len()).find(|&at| number_at(&bytes[at..]).is_some());
    result.set(Str::truncated(&bytes[next.unwrap_or(bytes.len())..]));
}

fn chr(code: f64, result: Ref<Str>) {
    let character = u32::try_from(whole(code)).ok().and_then(char::from_u32).filter(|&character| character != '\0');
    result.set(character.map_or(Str::EMPTY, |character| string(character.encode_utf8(&mut [0; 4]))));
}

fn asc(source: Ref<Str>, position: f64) -> f64 {
    let source = source.get();
    let Ok(position) = usize::try_from(whole(position)) else { return -1.0 };
    match split(source.as_bytes(), position).1 {
        [byte @ ..0x80, ..] => f64::from(*byte),
        rest => String::from_utf8_lossy(rest).chars().next().map_or(-1.0, |character| u32::from(character).into()),
    }
}

/// For the compiler's shortcut of `mid`: the character's bytes in the low half, and their number in the high one.
fn encoded_character(source: Ref<Str>, position: i64) -> i64 {
    let source = source.get();
    let character = split(split(source.as_bytes(), position as usize).1, 1).0.iter().take(4);
    (character.len() as i64) << 32 | character.rfold(0, |bits, &byte| bits << 8 | i64::from(byte))
}

fn left(source: Ref<Str>, size: f64, result: Ref<Str>) -> Result<(), Fault> {
    mid(source, size, 0.0, result)
}

fn right(source: Ref<Str>, size: f64, result: Ref<Str>) -> Result<(), Fault> {
    let source = source.get();
    let dropped = characters(source.as_bytes()).saturating_sub(not_negative(size, "size")?);
    result.set_bytes(split(source.as_bytes(), dropped).1);
    Ok(())
}

fn mid(source: Ref<Str>, size: f64, position: f64, result: Ref<Str>) -> Result<(), Fault> {
    let source = source.get();
    let rest = split(source.as_bytes(), not_negative(position, "position")?).1;
    result.set_bytes(split(rest, not_negative(size, "size")?).0);
    Ok(())
}

fn splice(source: &Str, new: &Str, size: f64, position: f64) -> Result<Str, Fault> {
    let (before, rest) = split(source.as_bytes(), not_negative(position, "position")?);
    Ok(join([before, new.as_bytes(), split(rest, not_negative(size, "size")?).1]))
}

fn insert_text(source: Ref<Str>, new: Ref<Str>, position: f64, result: Ref<Str>) -> Result<(), Fault> {
    splice(&source.get(), &new.get(), 0.0, position).map(|spliced| result.set(spliced))
}

fn delete_text(source: Ref<Str>, size: f64, position: f64, result: Ref<Str>) -> Result<(), Fault> {
    splice(&source.get(), &Str::EMPTY, size, position).map(|spliced| result.set(spliced))
}

fn replace_text(source: Ref<Str>, new: Ref<Str>, size: f64, position: f64, result: Ref<Str>) -> Result<(), Fault> {
    let new = if whole(position) as f64 > len(source) { Str::EMPTY } else { new.get() };
    splice(&source.get(), &new, size, position).map(|spliced| result.set(spliced))
}

fn find(source: Ref<Str>, wanted: Ref<Str>) -> f64 {
    let (source, wanted) = (source.get(), wanted.get());
    let (bytes, wanted) = (source.as_bytes(), wanted.as_bytes());
    let Some(first) = wanted.first() else { return 0.0 };
    let found = bytes.windows(wanted.len()).position(|window| window[0] == *first && window == wanted);
    found.map_or(-1.0, |at| characters(&bytes[..at]) as f64)
}

fn len(source: Ref<Str>) -> f64 {
    characters(source.get().as_bytes()) as f64
}

/// East Asian characters take two columns of the old pendant.
pub(super) fn columns(text: &str) -> usize {
    let is_wide = |c: char| matches!(c, '\u{2e80}'..='\u{d7a3}' | '\u{f900}'..='\u{faff}' | '\u{ff01}'..='\u{ff60}');
    text.chars().map(|c| 1 + usize::from(is_wide(c))).sum()
}

fn display_length(source: Ref<Str>) -> f64 {
    columns(&text(source)) as f64
}
