//! The natives of the RAPID library outside the kernel and motion. stdlib/rapid/ declares them.

pub mod bits;
pub mod clocks;
pub mod data;
pub mod dialogs;
pub mod files;
pub mod fitting;
pub mod folders;
pub mod geometry;
pub mod literal;
pub mod maths;
pub mod messages;
mod number;
pub mod pendant;
pub mod raw_bytes;
pub mod signals;
pub mod sockets;
pub mod strings;
pub mod system;
pub mod text_tables;
pub mod wiring;

use std::ops::RangeInclusive;
use std::time::Duration;

use super::error;
use super::types::{Str, WAIT_MAX, string};
use crate::controller::{Controller, Fault};
use crate::native::{Ref, TextEncoding};
use crate::time::span;

#[cold]
fn bad_argument(message: impl Into<String>) -> Fault {
    error::ERR_ARGVALERR.fault(message)
}

/// An argument that must be an integer in a range.
#[inline]
fn within(what: &str, value: impl Into<f64>, range: RangeInclusive<i64>) -> Result<i64, Fault> {
    #[cold]
    fn outside(what: &str, value: f64, range: RangeInclusive<i64>) -> Fault {
        let (value, first, last) = (number::show(value), range.start(), range.end());
        bad_argument(format!("{what} must be an integer from {first} to {last}, and is {value}"))
    }
    let value = value.into();
    let whole = value as i64;
    if whole as f64 == value && range.contains(&whole) { Ok(whole) } else { Err(outside(what, value, range)) }
}

/// An optional number of bytes or elements, which is `most` if it is left out.
fn count(what: &str, value: Option<Ref<f32>>, most: usize) -> Result<usize, Fault> {
    value.map_or(Ok(most), |value| Ok(within(what, value.get(), 0..=most as i64)? as usize))
}

/// A time in seconds as the limit of a wait, which `WAIT_MAX` lifts.
fn time_limit(seconds: f32) -> Result<Option<Duration>, Fault> {
    if seconds.is_nan() || seconds < 0.0 {
        return Err(bad_argument(format!("a time must be 0 s or more, and is {}", number::show(seconds.into()))));
    }
    Ok((seconds < WAIT_MAX).then(|| span(seconds.into())))
}

/// A string of the program, for a message.
fn quoted(text: &Str) -> String {
    let bytes = text.as_bytes();
    format!("{:?}", str::from_utf8(bytes).map_or_else(|_| TextEncoding::Latin1.decode(bytes), String::from))
}

fn read_text(controller: &Controller, text: Ref<Str>) -> String {
    controller.decode(text.get().as_bytes())
}

fn write_text(controller: &Controller, place: Ref<Str>, text: &str) -> Result<(), Fault> {
    place.set(string(&controller.encode(text))?);
    Ok(())
}

/// Sets an optional result.
fn give<T: bytemuck::Pod>(place: Option<Ref<T>>, value: T) {
    if let Some(place) = place {
        place.set(value);
    }
}

/// An `opnum`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Relation {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

impl Relation {
    pub(super) fn new(opnum: f32) -> Result<Self, Fault> {
        let all = [Self::Less, Self::AtMost, Self::Equal, Self::Unequal, Self::AtLeast, Self::Greater];
        Ok(all[within("Relation", opnum, 1..=6)? as usize - 1])
    }

    pub(super) fn holds(self, a: f64, b: f64) -> bool {
        match self {
            Self::Less => a < b,
            Self::AtMost => a <= b,
            Self::Equal => a == b,
            Self::Unequal => a != b,
            Self::AtLeast => a >= b,
            Self::Greater => a > b,
        }
    }
}
