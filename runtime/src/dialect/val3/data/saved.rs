//! From the values in a data file to variables in memory, and back.

use rustc_hash::FxHashMap;

use super::{Container, Header, Store, fathers};
use crate::controller::Fault;
use crate::data::MAX_NESTING;
use crate::dialect::val3::catalogue::{Catalogue, Form, unlinked_bytes};
use crate::dialect::val3::disk::{Data, Key, Value};
use crate::dialect::val3::io::{self, Naming};
use crate::dialect::val3::types::{MOST_ELEMENTS, Shape, Type};
use crate::dialect::val3::values::{self, Father, Frame, Link, Point, Str, Tool, Trsf};
use crate::native::Address;

/// A saved point, frame or tool, which is linked once all variables exist.
pub struct Orphan<'a> {
    pub address: Address,
    pub ty: Type,
    pub father: &'a str,
}

/// What is known of the global that is being filled. The defaults of a user type have none of it.
pub struct Filling<'a, 'b> {
    pub naming: Naming<'b>,
    pub orphans: &'b mut Vec<Orphan<'a>>,
}

/// An element as code names it, but without an index if it is the only one.
pub fn element_name(name: &str, shape: Shape, key: &Key) -> String {
    match key {
        Key::Index(_) if shape.count() == 1 => name.into(),
        _ => indexed_name(name, shape, key),
    }
}

fn indexed_name(name: &str, shape: Shape, key: &Key) -> String {
    match key {
        Key::Index(index) => format!("{name}[{}]", shape.written(*index)),
        Key::Text(key) => format!("{name}[\"{key}\"]"),
    }
}

impl Container {
    /// The present shape, and the key and the address of each element.
    pub fn elements(self, catalogue: &Catalogue) -> (Shape, Vec<(Key, Address)>) {
        if self.shape == Shape::Collection {
            let key = |key: Str| Key::Text(String::from_utf8_lossy(key.as_bytes()).into());
            return (self.shape, self.address.get::<Header>().entries().map(|(text, at)| (key(text), at)).collect());
        }
        let Some((first, shape)) = self.array() else { return (self.shape, Vec::new()) };
        let element =
            |index: u32| (Key::Index(index), first.offset(index as usize * catalogue.size_of(self.ty) as usize));
        (shape, (0..shape.count() as u32).map(element).collect())
    }

    /// Follows the rest of a path such as `[2].fTable[0]` to an element.
    pub fn follow(self, catalogue: &Catalogue, path: &str) -> Option<(Address, Type)> {
        let (index, rest) = match path.strip_prefix('[') {
            Some(inside) => inside.split_once(']')?,
            None => ("0", path),
        };
        let element = match self.array() {
            Some((first, shape)) => {
                first.offset(shape.index_written(index)? as usize * catalogue.size_of(self.ty) as usize)
            }
            None if self.shape == Shape::Collection => {
                let key = values::string(index.trim_matches('"'));
                self.address.get::<Header>().entries().find(|entry| entry.0 == key)?.1
            }
            None => return None,
        };
        let Some(rest) = rest.strip_prefix('.') else { return Some((element, self.ty)) };
        let (name, rest) = rest.split_at(rest.find(['[', '.']).unwrap_or(rest.len()));
        let (field, offset) = catalogue.record(self.ty)?.fields.iter().find(|(field, _)| field.saved.name == name)?;
        Self::of(field, element.offset(*offset as usize)).follow(catalogue, rest)
    }

    /// Notes the name of each frame and tool in it.
    pub fn name_fathers(self, catalogue: &Catalogue, name: &str, names: &mut FxHashMap<Address, String>) {
        if !catalogue.has_fathers(self.ty) {
            return;
        }
        let (shape, elements) = self.elements(catalogue);
        for (key, element) in elements {
            let name = indexed_name(name, shape, &key);
            let Some(record) = catalogue.record(self.ty) else {
                names.insert(element, name);
                continue;
            };
            for (field, offset) in &record.fields {
                let name = format!("{name}.{}", field.saved.name);
                Self::of(field, element.offset(*offset as usize)).name_fathers(catalogue, &name, names);
            }
        }
    }
}

impl Store<'_> {
    pub(super) fn fill_default(&mut self, container: Container, data: &Data) -> Result<(), Fault> {
        self.fill(container, data, &mut Filling { naming: Naming::default(), orphans: &mut Vec::new() })
    }

    /// Gives a zeroed container the size and the values of `data`, which has its rank.
    pub fn fill<'a>(
        &mut self,
        container: Container,
        data: &'a Data,
        filling: &mut Filling<'a, '_>,
    ) -> Result<(), Fault> {
        let Container { address, ty, form, .. } = container;
        if form == Form::Reserved {
            self.reserve(address.cast(), ty, MOST_ELEMENTS as usize)?;
        }
        match data.shape {
            _ if form == Form::Inline => self.construct(ty, address, container.shape.count() as usize)?,
            Shape::Array { lengths, .. } => self.resize(address.cast(), ty, lengths)?,
            Shape::Collection => {}
        }
        for (key, value) in &data.values {
            let element = match (key, container.array()) {
                (Key::Index(index), Some((first, shape))) if u64::from(*index) < shape.count() => {
                    first.offset(*index as usize * self.size_of(ty))
                }
                (Key::Text(key), None) => self.entry(address.cast(), ty, &values::string(key))?,
                _ => continue,
            };
            filling.orphans.extend(value.father().map(|father| Orphan { address: element, ty, father }));
            match unlinked_bytes(value) {
                Some(bytes) => element.array(self.size_of(ty)).copy_from(&bytes),
                None => {
                    let Naming { name, .. } = filling.naming;
                    let name = if name.is_empty() { String::new() } else { element_name(name, data.shape, key) };
                    let naming = Naming { name: &name, ..filling.naming };
                    self.fill_linked(element, ty, value, &mut Filling { naming, orphans: filling.orphans })?;
                }
            }
        }
        Ok(())
    }

    fn fill_linked<'a>(
        &mut self,
        element: Address,
        ty: Type,
        value: &'a Value,
        filling: &mut Filling<'a, '_>,
    ) -> Result<(), Fault> {
        let catalogue = self.catalogue.clone();
        match *value {
            Value::Link(ref address) => element.set(io::link(self.controller, ty, address, element, filling.naming)),
            Value::Tool { trsf, ref gripper, open_s, close_s, .. } => {
                let naming = Naming { is_output: true, ..Naming::default() };
                let gripper = match &**gripper {
                    "" => Link::FIRST_VALVE,
                    address => io::link(self.controller, Type::Dio, address, element, naming),
                };
                element.set(Tool { trsf, father: Father::NONE, gripper, otime: open_s, ctime: close_s });
            }
            Value::Record(ref saved) => {
                for (field, offset) in catalogue.record(ty).iter().flat_map(|record| &record.fields) {
                    let is_same = |data: &&Data| data.name == field.saved.name && data.is_like(&field.saved);
                    let Some(data) = saved.iter().find(is_same) else { continue };
                    let container = Container::of(field, element.offset(*offset as usize));
                    self.empty(container);
                    container.address.zero(catalogue.size_of_container(field.ty, container.shape, field.form) as usize);
                    let outer = filling.naming.name;
                    let name = if outer.is_empty() { String::new() } else { format!("{outer}.{}", data.name) };
                    let naming = Naming { name: &name, is_output: field.is_output, ..filling.naming };
                    self.fill(container, data, &mut Filling { naming, orphans: filling.orphans })?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// The present content of a container that is declared as `declared`. `names` has the fathers that a file can name.
    pub fn save(&mut self, container: Container, declared: &Data, names: &FxHashMap<Address, String>) -> Data {
        let (shape, elements) = container.elements(&self.catalogue);
        let values = elements.into_iter().map(|(key, element)| (key, self.value(element, container.ty, names)));
        let is_worth_writing = |(key, value): &(Key, Value)| {
            matches!(key, Key::Text(_)) || !matches!(value, Value::Num(0.0) | Value::Bool(false))
        };
        Data { shape, values: values.filter(is_worth_writing).collect(), ..declared.declaration() }
    }

    fn value(&mut self, element: Address, ty: Type, names: &FxHashMap<Address, String>) -> Value {
        match ty {
            Type::Bool => Value::Bool(element.get::<u8>() != 0),
            Type::Num => Value::Num(element.get()),
            Type::String => Value::Text(values::text(element.cast())),
            Type::Trsf => Value::Trsf(element.get()),
            Type::Joint => Value::Joint(element.get()),
            Type::Config => Value::Config(element.get()),
            Type::Mdesc => Value::Mdesc(element.get()),
            Type::Frame | Type::Point | Type::Tool => self.linked_value(element, ty, names),
            Type::Record(_) => {
                let catalogue = self.catalogue.clone();
                let fields = catalogue.record(ty).into_iter().flat_map(|record| &record.fields);
                let fields =
                    fields.map(|(field, offset)| (Container::of(field, element.offset(*offset as usize)), field));
                Value::Record(fields.map(|(container, field)| self.save(container, &field.saved, names)).collect())
            }
            _ => Value::Link(io::address_of(self.controller, ty, element.get())),
        }
    }

    /// A value whose father lies in another library is saved relative to the nearest one that the file can name.
    fn linked_value(&mut self, element: Address, ty: Type, names: &FxHashMap<Address, String>) -> Value {
        let Frame { mut trsf, father: mut above, .. } = element.get();
        let mut father = String::new();
        for _ in 0..MAX_NESTING {
            let Some(address) = fathers::address_of(self.controller, above) else { break };
            if let Some(name) = names.get(&address) {
                father.clone_from(name);
                break;
            }
            let frame: Frame = address.get();
            (trsf, above) = (Trsf::of(frame.trsf.pose() * trsf.pose()), frame.father);
        }
        match ty {
            Type::Point => Value::Point { trsf, config: element.get::<Point>().config, father },
            Type::Tool => {
                let Tool { gripper, otime, ctime, .. } = element.get();
                let gripper = io::address_of(self.controller, Type::Dio, gripper);
                Value::Tool { trsf, father, gripper, open_s: otime, close_s: ctime }
            }
            _ => Value::Frame { trsf, father },
        }
    }
}
