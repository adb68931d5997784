//! The values that are transferred, and their forms as text (17.3.1) and as bytes.

use crate::controller::Fault;
use crate::dialect::baps::error::Error;
use crate::dialect::baps::text::number;
use crate::dialect::baps::{BapsText, Format, TEXT_CAPACITY};
use crate::native::Address;

/// The greatest REAL that can be transferred.
pub const GREATEST_REAL: f64 = 999_999.0;

#[derive(Clone, Debug)]
pub enum Item {
    /// Of a simple type, CHAR included.
    Number(Format, f64),
    Text(BapsText),
    Point(Vec<f32>),
}

impl Item {
    /// A text or a point.
    pub fn load(format: Format, data: Address) -> Self {
        match format {
            Format::Point(count) => Self::Point(data.array(count.into()).to_vec()),
            _ => Self::Text(data.get()),
        }
    }

    pub fn store(self, variable: Address) {
        match self {
            Self::Number(Format::Integer, value) => variable.set(value as i32),
            Self::Number(Format::Real, value) => variable.set(value as f32),
            Self::Number(_, value) => variable.set(value as u8),
            Self::Text(text) => variable.set(text),
            Self::Point(coordinates) => variable.array(coordinates.len()).copy_from(&coordinates),
        }
    }

    /// How many bytes a value has on a binary interface.
    pub fn size(format: Format) -> usize {
        match format {
            Format::Char => 1,
            Format::Binary | Format::Integer | Format::Real => 4,
            Format::Text => TEXT_CAPACITY,
            Format::Point(count) => 4 * usize::from(count),
        }
    }

    /// Numbers are little-endian, and a text is filled up with zeros.
    pub fn to_bytes(&self) -> Vec<u8> {
        match self {
            Self::Number(Format::Char, value) => vec![*value as u8],
            Self::Number(Format::Real, value) => (*value as f32).to_le_bytes().into(),
            Self::Number(_, value) => (*value as i32).to_le_bytes().into(),
            Self::Text(text) => text.as_bytes().iter().copied().chain([0; TEXT_CAPACITY]).take(TEXT_CAPACITY).collect(),
            Self::Point(coordinates) => coordinates.iter().flat_map(|value| value.to_le_bytes()).collect(),
        }
    }

    /// There are as many `bytes` as [`Self::size`] says.
    pub fn from_bytes(format: Format, bytes: &[u8]) -> Self {
        let words = bytes.as_chunks::<4>().0;
        match format {
            Format::Char => Self::Number(format, bytes[0].into()),
            Format::Binary => Self::Number(format, (words[0] != [0; 4]).into()),
            Format::Integer => Self::Number(format, i32::from_le_bytes(words[0]).into()),
            Format::Real => Self::Number(format, f32::from_le_bytes(words[0]).into()),
            Format::Text => Self::Text(BapsText::truncated(bytes.split(|&byte| byte == 0).next().unwrap_or_default())),
            Format::Point(_) => Self::Point(words.iter().copied().map(f32::from_le_bytes).collect()),
        }
    }
}

/// A sign or a blank, six digits and a decimal point.
fn real(value: f64) -> Result<String, Fault> {
    let with_decimals = |decimals| format!("{:.decimals$}{}", value.abs(), if decimals == 0 { "." } else { "" });
    let digits = (0..=5).rev().map(with_decimals).find(|digits| digits.len() == 7).ok_or_else(|| {
        let message = format!("a REAL that is {} cannot be written", number(value as f32));
        Error::WriteProtocol.fault(message).help("it must be from -999999 to 999999")
    })?;
    Ok(format!("{}{digits}", if value < 0.0 && digits != "0.00000" { '-' } else { ' ' }))
}

/// In a DAT file, each number is set apart from its neighbours so that it can be read again (18.2.1).
pub fn line(items: &[Item], is_file: bool) -> Result<Vec<u8>, Fault> {
    let (mut line, mut follows_number) = (Vec::new(), false);
    for item in items {
        let (text, is_number): (Vec<u8>, _) = match item {
            Item::Number(Format::Char, value) => (vec![*value as u8], false),
            Item::Text(text) => (text.as_bytes().into(), false),
            Item::Number(Format::Real, value) => (real(*value)?.into(), true),
            Item::Number(_, value) => ((*value as i32).to_string().into(), true),
            Item::Point(coordinates) => {
                let parts: Vec<String> =
                    coordinates.iter().map(|&value| real(value.into())).collect::<Result<_, _>>()?;
                (parts.join(" ").into(), true)
            }
        };
        let touches = line.last().is_some_and(|&last| last != b' ') && text.first() != Some(&b' ');
        if is_file && touches && (is_number || follows_number) {
            line.push(b' ');
        }
        line.extend(text);
        follows_number = is_number;
    }
    Ok(line)
}
