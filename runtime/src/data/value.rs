//! Values as users write them, and their way in and out of the program's memory.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{DataTypeId, MAX_NESTING, Shape};
use crate::image::Image;
use crate::native::Address;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a number, true, false, a string or a list of these")]
pub enum Value {
    Bool(bool),
    Number(f64),
    Text(String),
    /// The fields of a record or the elements of an array.
    List(Vec<Value>),
}

impl Value {
    /// Reads `12.5`, `TRUE`, `"text"` or `[1,[2,3]]`. Anything else is text as it stands.
    pub fn parse(text: &str) -> Self {
        let mut rest = text;
        let value = Self::parse_part(&mut rest, 0);
        value.filter(|_| rest.trim().is_empty()).unwrap_or_else(|| Self::Text(text.into()))
    }

    fn parse_part(rest: &mut &str, depth: usize) -> Option<Self> {
        *rest = rest.trim_start();
        if let Some(inside) = rest.strip_prefix('"') {
            let text;
            (text, *rest) = inside.split_once('"')?;
            return Some(Self::Text(text.into()));
        }
        if rest.starts_with(['[', '{']) && depth < MAX_NESTING {
            let mut items = Vec::new();
            while items.is_empty() || rest.starts_with(',') {
                *rest = &rest[1..];
                items.push(Self::parse_part(rest, depth + 1)?);
                *rest = rest.trim_start();
            }
            *rest = rest.strip_prefix([']', '}'])?;
            return Some(Self::List(items));
        }
        let word;
        (word, *rest) = rest.split_at(rest.find([',', ']', '}']).unwrap_or(rest.len()));
        match word.trim().to_ascii_lowercase().as_str() {
            "true" => Some(Self::Bool(true)),
            "false" => Some(Self::Bool(false)),
            word => word.parse().ok().filter(|number: &f64| number.is_finite()).map(Self::Number),
        }
    }

    /// A truth value counts as 0 or 1.
    pub fn as_number(&self) -> Option<f64> {
        match *self {
            Self::Bool(truth) => Some(truth.into()),
            Self::Number(number) => Some(number),
            _ => None,
        }
    }

    /// Reads the data of type `ty` at `address`. What has no value reads as an empty list.
    pub fn load(image: &Image, address: Address, ty: DataTypeId) -> Self {
        let number =
            |number: f64| if number.is_finite() { Self::Number(number) } else { Self::Text(number.to_string()) };
        match &image.types[ty].shape {
            Shape::Bool => Self::Bool(address.get::<u8>() != 0),
            Shape::I32 => Self::Number(address.get::<i32>().into()),
            // By way of its shortest decimal form, so that a single-precision 0.1 equals the 0.1 that a user writes.
            Shape::F32 => match address.get::<f32>() {
                whole if whole.fract() == 0.0 && whole.abs() <= 16_777_216.0 => Self::Number(whole.into()),
                single => number(single.to_string().parse().unwrap_or(f64::NAN)),
            },
            Shape::F64 => number(address.get()),
            Shape::Text => {
                let length = address.get::<u32>().min(image.types[ty].size - 4);
                Self::Text(image.encoding.decode(&address.offset(4).array::<u8>(length as usize).to_vec()))
            }
            _ => Self::List(parts(image, address, ty).map(|(address, ty)| Self::load(image, address, ty)).collect()),
        }
    }

    /// Writes this value as data of type `ty`, or says why it does not fit.
    pub fn store(&self, image: &Image, address: Address, ty: DataTypeId) -> Result<(), String> {
        let data_type = &image.types[ty];
        let misfit = || format!("{self} is not a value of type {}", data_type.name);
        let number = match self {
            Self::Text(text) => text.parse().ok().filter(|number: &f64| !number.is_finite()),
            _ => self.as_number(),
        };
        match (&data_type.shape, self, number) {
            (Shape::Bool, _, Some(bit @ (0.0 | 1.0))) => address.set(bit as u8),
            (Shape::I32, _, Some(whole)) if f64::from(whole as i32) == whole => address.set(whole as i32),
            (Shape::F32, _, Some(number)) if (number as f32).is_finite() == number.is_finite() => {
                address.set(number as f32);
            }
            (Shape::F64, _, Some(number)) => address.set(number),
            (Shape::Text, Self::Bool(_) | Self::Number(_), _) => {
                Self::Text(self.to_string()).store(image, address, ty)?
            }
            (Shape::Text, Self::Text(text), _) => {
                let (mut bytes, capacity) = (image.encoding.encode(text), data_type.size as usize - 4);
                if bytes.len() > capacity {
                    return Err(format!("{self} is longer than the {capacity} characters of a {}", data_type.name));
                }
                address.set(bytes.len() as u32);
                bytes.resize(capacity, 0);
                address.offset(4).array(capacity).copy_from(&bytes);
            }
            (Shape::Record(_) | Shape::Array { .. } | Shape::List { .. } | Shape::Opaque, Self::List(items), _) => {
                let count = parts(image, address, ty).count();
                if count != items.len() {
                    return Err(format!("{} has {count} parts, but {} are given", data_type.name, items.len()));
                }
                for (item, (address, ty)) in items.iter().zip(parts(image, address, ty)) {
                    item.store(image, address, ty)?;
                }
            }
            _ => return Err(misfit()),
        }
        Ok(())
    }
}

/// The address and type of each field or element.
fn parts(image: &Image, address: Address, ty: DataTypeId) -> impl Iterator<Item = (Address, DataTypeId)> {
    let (fields, first, element, length) = match &image.types[ty].shape {
        Shape::Record(fields) => (fields.as_slice(), address, ty, 0),
        Shape::Array { element, length, .. } => (&[][..], address, *element, *length),
        Shape::List { element } => (&[][..], address.get(), *element, address.offset(8).get()),
        _ => (&[][..], address, ty, 0),
    };
    let stride = image.types[element].size as usize;
    let elements = (0..length as usize).map(move |index| (first.offset(index * stride), element));
    fields.iter().map(move |field| (address.offset(field.offset as usize), field.ty)).chain(elements)
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(truth) => write!(f, "{truth}"),
            Self::Number(number) => write!(f, "{number}"),
            Self::Text(text) => write!(f, "\"{text}\""),
            Self::List(items) => write!(f, "[{}]", items.iter().map(Self::to_string).collect::<Vec<_>>().join(",")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Value::{self, Bool, List, Number, Text};

    #[test]
    fn reads_what_users_type() {
        let nested = List(vec![Bool(true), List(vec![Number(1.0), Number(-9e9)]), Text("a,b".into())]);
        assert_eq!(Value::parse(r#" [TRUE, [1,-9E+09], "a,b"] "#), nested);
        for text in ["two words", "[1,2", "1,5", "nan", ""] {
            assert_eq!(Value::parse(text), Text(text.into()));
        }
    }
}
