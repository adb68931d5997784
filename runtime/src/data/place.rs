//! From a name as a user writes it, such as `Pallet:slots{3}.x`, to the data.

use std::fmt;
use std::str::FromStr;

use super::{DataTypeId, Shape, Storage, Symbol, Value, same_name};
use crate::image::Image;
use crate::native::Address;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Field(String),
    Index(i32),
}

/// A name with scopes, fields and indexes. An index may stand in braces or in brackets.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Path {
    pub scopes: Vec<String>,
    pub name: String,
    pub steps: Vec<Step>,
}

impl FromStr for Path {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let wrong = || format!("`{text}` is not a name; write it like `count`, `Module:count` or `slots{{3}}.x`");
        let split = |text: &'_ str| text.find(['.', '{', '[']).unwrap_or(text.len());
        let (head, mut rest) = text.split_at(split(text));
        let mut scopes: Vec<String> = head.split(':').map(|scope| scope.trim().into()).collect();
        let name = scopes.pop().filter(|name| !name.is_empty()).ok_or_else(wrong)?;
        let mut steps = Vec::new();
        while !rest.is_empty() {
            let part;
            if let Some(after) = rest.strip_prefix('.') {
                (part, rest) = after.split_at(split(after));
                steps.push(Step::Field(part.into()));
                continue;
            }
            (part, rest) =
                rest.strip_prefix(['{', '[']).and_then(|rest| rest.split_once(['}', ']'])).ok_or_else(wrong)?;
            for index in part.split(',') {
                steps.push(Step::Index(index.trim().parse().map_err(|_| wrong())?));
            }
        }
        Ok(Self { scopes, name, steps })
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.scopes.iter().try_for_each(|scope| write!(f, "{scope}:"))?;
        f.write_str(&self.name)?;
        self.steps.iter().try_for_each(|step| match step {
            Step::Field(field) => write!(f, ".{field}"),
            Step::Index(index) => write!(f, "[{index}]"),
        })
    }
}

/// Where a part of some data lies.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub ty: DataTypeId,
    pub storage: Storage,
    offset: usize,
    /// The lists that lead there. They move and change their length as the program runs.
    hops: Vec<Hop>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Hop {
    index: u32,
    /// From the list's first element.
    offset: usize,
}

impl Place {
    /// Finds global data. `Ok(None)` means that no data has that name.
    pub fn of_global(image: &Image, path: &Path) -> Result<Option<Self>, String> {
        let in_scope = |symbol: &&Symbol| {
            same_name(&symbol.name, &path.name)
                && path.scopes.iter().all(|wanted| symbol.scopes.iter().any(|scope| same_name(scope, wanted)))
        };
        let mut found: Vec<&Symbol> = image.symbols.iter().filter(in_scope).collect();
        if found.iter().any(|symbol| symbol.name == path.name) {
            found.retain(|symbol| symbol.name == path.name);
        }
        // The outermost one is meant: an application's own data before that of its libraries.
        let outermost = found.iter().map(|symbol| symbol.scopes.len()).min();
        found.retain(|symbol| Some(symbol.scopes.len()) == outermost);
        let Some(first) = found.first() else { return Ok(None) };
        if found.iter().any(|other| other.offset != first.offset) {
            let names: Vec<String> = found.iter().map(|symbol| format!("`{}`", symbol.full_name())).collect();
            return Err(format!("several data are named `{}`; write one of {}", path.name, names.join(", ")));
        }
        Self::whole(first.ty, first.storage, first.offset as usize).follow(image, path).map(Some)
    }

    /// All of the data that lies at `offset` from the base later given to [`Self::address`].
    pub fn whole(ty: DataTypeId, storage: Storage, offset: usize) -> Self {
        Self { ty, storage, offset, hops: Vec::new() }
    }

    /// Takes the steps of `path`. A list stands for its first element where no index is given, as in VAL 3.
    pub fn follow(mut self, image: &Image, path: &Path) -> Result<Self, String> {
        for step in &path.steps {
            if matches!(step, Step::Field(_)) {
                self.enter_sole_element(image);
            }
            let data_type = &image.types[self.ty];
            match (step, &data_type.shape) {
                (Step::Field(name), Shape::Record(fields)) => {
                    let field = fields.iter().find(|field| same_name(&field.name, name));
                    let field = field.ok_or_else(|| format!("`{path}`: {} has no part `{name}`", data_type.name))?;
                    self.advance(field.offset as usize, field.ty);
                }
                (&Step::Index(index), &Shape::Array { element, first_index, length }) => {
                    let last = i64::from(first_index) + i64::from(length) - 1;
                    if index < first_index || i64::from(index) > last {
                        return Err(format!("`{path}`: the index must be from {first_index} to {last}"));
                    }
                    self.advance(index.abs_diff(first_index) as usize * image.types[element].size as usize, element);
                }
                (&Step::Index(index @ 0..), &Shape::List { element }) => self.hop(image, index as u32, element),
                _ => return Err(format!("`{path}`: {} has no such part", data_type.name)),
            }
        }
        Ok(self)
    }

    /// Moves on to the first element if this is a list, or an array of one.
    pub fn enter_sole_element(&mut self, image: &Image) {
        match image.types[self.ty].shape {
            Shape::List { element } => self.hop(image, 0, element),
            Shape::Array { element, length: 1, .. } => self.ty = element,
            _ => {}
        }
    }

    fn hop(&mut self, image: &Image, index: u32, element: DataTypeId) {
        self.hops.push(Hop { index, offset: 0 });
        self.advance(index as usize * image.types[element].size as usize, element);
    }

    fn advance(&mut self, bytes: usize, ty: DataTypeId) {
        *self.hops.last_mut().map_or(&mut self.offset, |hop| &mut hop.offset) += bytes;
        self.ty = ty;
    }

    /// Where it lies from the base; for an element of a list, where that list lies.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// Writes a value that a user gave. If it does not fit, nothing changes.
    pub fn store(&self, image: &Image, base: Address, value: &Value) -> Result<(), String> {
        let mut place = self.clone();
        if !matches!(value, Value::List(_)) {
            place.enter_sole_element(image);
        }
        let address = place.address(base).ok_or("the index is past the end of the array")?;
        let before = Value::load(image, address, place.ty);
        value.store(image, address, place.ty).inspect_err(|_| drop(before.store(image, address, place.ty)))
    }

    /// `None` while a list on the way is too short.
    pub fn address(&self, base: Address) -> Option<Address> {
        self.hops.iter().try_fold(base.offset(self.offset), |list, hop| {
            (hop.index < list.offset(8).get()).then(|| list.get::<Address>().offset(hop.offset))
        })
    }
}
