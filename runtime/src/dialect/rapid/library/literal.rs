//! Values of any type as RAPID literals: `ValToStr` and `StrToVal`.

use std::ops::ControlFlow::{self, Break, Continue};

use smallvec::SmallVec;

use super::bad_argument;
use super::number::{self, DNUM, Line, NUM};
use crate::controller::Fault;
use crate::data::{DataTypeId, DataTypes, Shape};
use crate::dialect::rapid::error;
use crate::dialect::rapid::types::{Any, LONGEST_STRING, Str};
use crate::native::{Address, Native, Ref};

pub const NATIVES: &[Native] = crate::natives![val_to_str, str_to_val];

/// Data that has no parts.
#[derive(Clone, Copy)]
pub(super) enum Leaf {
    Bool(Ref<u8>),
    Num(Ref<f32>),
    Dnum(Ref<f64>),
    Text(Ref<Str>),
    NonValue,
}

impl Leaf {
    /// `None` for a record or an array.
    pub fn of(types: &DataTypes, data: Any) -> Option<Self> {
        Self::at(&types[data.ty].shape, data.address).filter(|_| !data.is_array())
    }

    fn at(shape: &Shape, address: Address) -> Option<Self> {
        Some(match shape {
            Shape::Bool => Self::Bool(address.cast()),
            Shape::F32 => Self::Num(address.cast()),
            Shape::F64 => Self::Dnum(address.cast()),
            Shape::Text => Self::Text(address.cast()),
            Shape::Record(_) | Shape::Array { .. } => return None,
            Shape::I32 | Shape::List { .. } | Shape::Opaque => Self::NonValue,
        })
    }

    pub fn number(self) -> Option<f64> {
        match self {
            Self::Num(data) => Some(data.get().into()),
            Self::Dnum(data) => Some(data.get()),
            _ => None,
        }
    }

    /// Whether it is a number, and so could be set.
    pub fn set_number(self, value: f64) -> bool {
        match self {
            Self::Num(data) => data.set(value as f32),
            Self::Dnum(data) => data.set(value),
            _ => return false,
        }
        true
    }
}

/// The pieces of a literal, in the order in which they are written.
#[derive(Clone, Copy)]
pub(super) enum Piece {
    /// A bracket or a comma.
    Mark(u8),
    Leaf(Leaf),
}

pub(super) type Visit<'a> = &'a mut dyn FnMut(Piece) -> ControlFlow<()>;

pub(super) fn walk(types: &DataTypes, data: Any, visit: Visit<'_>) -> ControlFlow<()> {
    let rank = data.dimensions.iter().take_while(|&&length| length != 0).count();
    walk_array(types, data.address, data.ty, &data.dimensions[..rank], visit)
}

fn walk_array(
    types: &DataTypes,
    address: Address,
    ty: DataTypeId,
    lengths: &[u32],
    visit: Visit<'_>,
) -> ControlFlow<()> {
    let before = |index: usize| Piece::Mark(if index == 0 { b'[' } else { b',' });
    match (lengths, &types[ty].shape) {
        ([length, inner @ ..], _) => {
            let stride = inner.iter().fold(types[ty].size as usize, |size, &length| size * length as usize);
            for index in 0..*length as usize {
                visit(before(index))?;
                walk_array(types, address.offset(index * stride), ty, inner, visit)?;
            }
        }
        ([], &Shape::Array { element, length, .. }) => return walk_array(types, address, element, &[length], visit),
        ([], Shape::Record(fields)) => {
            for (index, field) in fields.iter().enumerate() {
                visit(before(index))?;
                walk_array(types, address.offset(field.offset as usize), field.ty, &[], visit)?;
            }
        }
        ([], shape) => return visit(Piece::Leaf(Leaf::at(shape, address).unwrap_or(Leaf::NonValue))),
    }
    visit(Piece::Mark(b']'))
}

pub(super) fn has_no_value(types: &DataTypes, data: Any) -> Fault {
    bad_argument(format!("data of type {} has no value", types[data.ty].name))
}

pub(super) fn push_bool(line: &mut Line, truth: bool) {
    line.extend_from_slice(if truth { b"TRUE" } else { b"FALSE" });
}

fn push_quoted(line: &mut Line, text: &Str) {
    line.push(b'"');
    for &byte in text.as_bytes() {
        match byte {
            b'"' | b'\\' => line.extend_from_slice(&[byte, byte]),
            ..b' ' | 0x7F => line.extend_from_slice(format!("\\{byte:02X}").as_bytes()),
            _ => line.push(byte),
        }
    }
    line.push(b'"');
}

fn val_to_str(types: &DataTypes, data: Ref<Any>, result: Ref<Str>) -> Result<(), Fault> {
    let mut line = Line::new();
    let walked = walk(types, data.get(), &mut |piece| {
        match piece {
            Piece::Mark(mark) => line.push(mark),
            Piece::Leaf(Leaf::Bool(truth)) => push_bool(&mut line, truth.get() != 0),
            Piece::Leaf(Leaf::Num(value)) => number::push_standard(&mut line, value.get().into(), NUM),
            Piece::Leaf(Leaf::Dnum(value)) => number::push_standard(&mut line, value.get(), DNUM),
            Piece::Leaf(Leaf::Text(text)) => push_quoted(&mut line, &text.get()),
            Piece::Leaf(Leaf::NonValue) => return Break(()),
        }
        if line.len() > LONGEST_STRING { Break(()) } else { Continue(()) }
    });
    if line.len() > LONGEST_STRING {
        let fault = error::ERR_STRTOOLNG.fault(format!("the value takes more than {LONGEST_STRING} characters"));
        return Err(fault.help("convert its parts one by one"));
    }
    if walked.is_break() {
        return Err(has_no_value(types, data.get()));
    }
    result.set_bytes(&line);
    Ok(())
}

/// Changes to data, held back until all of them are known to be valid.
#[derive(Default)]
pub(super) struct Changes {
    bytes: SmallVec<[u8; 256]>,
    places: SmallVec<[(Address, usize); 20]>,
}

impl Changes {
    pub fn set<T: bytemuck::Pod>(&mut self, place: Ref<T>, value: T) {
        self.bytes.extend_from_slice(bytemuck::bytes_of(&value));
        self.places.push((place.address(), size_of::<T>()));
    }

    pub fn apply(&self) {
        let mut rest = &self.bytes[..];
        for &(address, size) in &self.places {
            address.array(size).copy_from(rest);
            rest = &rest[size..];
        }
    }
}

/// Takes a string literal off the front of `rest` (kernel manual 2.7).
fn take_quoted(rest: &mut &[u8]) -> Option<Str> {
    let mut text = Str::EMPTY;
    *rest = rest.strip_prefix(b"\"")?;
    loop {
        let (byte, length) = match **rest {
            [mark @ (b'"' | b'\\'), again, ..] if mark == again => (mark, 2),
            [b'"', ..] => break,
            [b'\\', ..] => (number::parse_whole(rest.get(1..3)?, 16)? as u8, 3),
            _ => (*rest.first()?, 1),
        };
        text.push(&[byte]);
        *rest = &rest[length..];
    }
    *rest = &rest[1..];
    Some(text)
}

fn take_piece(rest: &mut &[u8], piece: Piece, changes: &mut Changes) -> Option<()> {
    *rest = rest.trim_ascii_start();
    let mut word = || {
        let word;
        (word, *rest) = rest.split_at(rest.iter().position(|byte| b",]".contains(byte)).unwrap_or(rest.len()));
        word.trim_ascii_end()
    };
    match piece {
        Piece::Leaf(Leaf::Num(place)) => changes.set(place, number::parse(word(), NUM)? as f32),
        Piece::Leaf(Leaf::Dnum(place)) => changes.set(place, number::parse(word(), DNUM)?),
        Piece::Leaf(Leaf::Bool(place)) => {
            let word = word();
            changes.set(
                place,
                ["false", "true"].iter().position(|name| word.eq_ignore_ascii_case(name.as_bytes()))? as u8,
            );
        }
        Piece::Leaf(Leaf::Text(place)) => changes.set(place, take_quoted(rest)?),
        Piece::Leaf(Leaf::NonValue) => return None,
        Piece::Mark(mark) => *rest = rest.strip_prefix(&[mark])?,
    }
    Some(())
}

fn str_to_val(types: &DataTypes, text: Ref<Str>, data: Ref<Any>) -> bool {
    let (text, mut changes) = (text.get(), Changes::default());
    let mut rest = text.as_bytes();
    let walked =
        walk(types, data.get(), &mut |piece| take_piece(&mut rest, piece, &mut changes).map_or(Break(()), Continue));
    let is_valid = walked.is_continue() && rest.trim_ascii().is_empty();
    if is_valid {
        changes.apply();
    }
    is_valid
}
