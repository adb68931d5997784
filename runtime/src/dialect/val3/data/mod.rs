//! Variables in memory: making, copying and dropping values of any type.
//!
//! Invariant: zeroed memory is a valid value of every type, and a heap block is only ever used again for the same
//! type. So a reference that outlives its element still finds a harmless value of its own type.

pub(super) mod arrays;
pub(super) mod collections;
pub(super) mod fathers;
pub(super) mod saved;

use std::mem::offset_of;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

use super::catalogue::{Catalogue, Form, Variable};
use super::types::{Shape, Type};
use super::{errors, io, library};
use crate::controller::{Controller, Fault};
use crate::data::MAX_DATA_BYTES;
use crate::native::{Address, Argument, Native, Ref};

pub(super) const NATIVES: &[Native] = crate::natives![construct, assign, destroy, check_lasting];

/// A container whose size can change.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Header {
    /// Of a collection: the addresses of its entries, in the order of their keys.
    elements: Address,
    /// The product of `lengths`.
    count: u32,
    lengths: [u32; 3],
    /// Zero if the elements are only borrowed from an array of fixed size.
    capacity: u64,
}

impl Header {
    pub const ELEMENTS: u32 = offset_of!(Self, elements) as u32;
    pub const COUNT: u32 = offset_of!(Self, count) as u32;
    pub const LENGTHS: u32 = offset_of!(Self, lengths) as u32;
    pub const CAPACITY: u32 = offset_of!(Self, capacity) as u32;
}

/// The type and the rank of a container; rank 0 is a collection.
#[derive(Clone, Copy)]
pub(super) struct Kind {
    pub ty: Type,
    pub rank: usize,
}

impl Argument for Kind {
    type Raw = i32;

    fn from_raw(raw: i32) -> Self {
        Self { ty: Type::from_number(raw as u32 / 4), rank: raw as usize % 4 }
    }
}

/// A variable or a field, wherever it lies.
#[derive(Clone, Copy)]
pub(super) struct Container {
    pub address: Address,
    pub ty: Type,
    /// As declared.
    pub shape: Shape,
    pub form: Form,
}

impl Container {
    pub fn of(variable: &Variable, address: Address) -> Self {
        Self { address, ty: variable.ty, shape: variable.saved.shape, form: variable.form }
    }

    pub fn kind(self) -> Kind {
        Kind { ty: self.ty, rank: self.shape.rank() }
    }

    /// The first element of an array and its present shape. `None` for a collection, and for an array that is gone.
    pub fn array(self) -> Option<(Address, Shape)> {
        if self.form == Form::Inline {
            return Some((self.address, self.shape));
        }
        let header: Header = self.address.get();
        Some((header.elements, Shape::array(&header.lengths[..self.shape.rank()])?))
    }
}

/// What a heap block holds.
#[derive(Clone, Copy)]
pub(super) enum Content {
    Elements(Type),
    Entry(Type),
    EntryAddresses,
    Header(Kind),
}

impl Content {
    fn number(self) -> u32 {
        match self {
            Self::EntryAddresses => 1,
            Self::Elements(ty) => 8 * ty.number() + 2,
            Self::Entry(ty) => 8 * ty.number() + 3,
            Self::Header(kind) => 8 * kind.ty.number() + 4 + kind.rank as u32,
        }
    }
}

/// The controller with the description of the application's types.
pub(super) struct Store<'a> {
    pub controller: &'a mut Controller,
    pub catalogue: Arc<Catalogue>,
}

impl<'a> Store<'a> {
    pub fn new(controller: &'a mut Controller) -> Self {
        Self { catalogue: library::catalogue(controller).clone(), controller }
    }

    pub fn size_of(&self, ty: Type) -> usize {
        self.catalogue.size_of(ty) as usize
    }

    pub fn allocate(&mut self, bytes: usize, content: Content) -> Result<Address, Fault> {
        let full =
            || errors::OUT_OF_MEMORY.fault("the application's data passes 1 GiB").help("make the arrays smaller");
        self.controller.allocate(bytes, content.number()).ok_or_else(full)
    }

    pub fn release(&mut self, block: Address, bytes: usize, content: Content) {
        self.controller.release(block, bytes, content.number());
    }

    /// Gives zeroed elements their type's default.
    pub fn construct(&mut self, ty: Type, first: Address, count: usize) -> Result<(), Fault> {
        if !matches!(ty, Type::Mdesc | Type::Tool | Type::Record(_)) {
            return Ok(());
        }
        let (catalogue, size) = (self.catalogue.clone(), self.size_of(ty));
        let bytes = catalogue.default_bytes(ty);
        for element in (0..count).map(|index| first.offset(index * size)) {
            if let Some(bytes) = &bytes {
                element.array(size).copy_from(bytes);
                continue;
            }
            for (field, offset) in catalogue.record(ty).iter().flat_map(|record| &record.fields) {
                self.fill_default(Container::of(field, element.offset(*offset as usize)), &field.saved)?;
            }
        }
        Ok(())
    }

    /// Gives back what the elements own, and ends the links to them.
    pub fn destroy(&mut self, ty: Type, first: Address, count: usize) {
        let (catalogue, size) = (self.catalogue.clone(), self.size_of(ty));
        if catalogue.has_fathers(ty) {
            fathers::forget(self.controller, first, count * size);
        }
        let Some(record) = catalogue.record(ty).filter(|record| record.owns_memory) else { return };
        for element in (0..count).map(|index| first.offset(index * size)) {
            for (field, offset) in &record.fields {
                self.empty(Container::of(field, element.offset(*offset as usize)));
            }
        }
    }

    /// Destroys all elements. A listed container is left zeroed.
    pub fn empty(&mut self, container: Container) {
        match container.form {
            Form::Inline => self.destroy(container.ty, container.address, container.shape.count() as usize),
            _ if container.shape == Shape::Collection => self.empty_collection(container.address.cast(), container.ty),
            _ => self.empty_array(container.address.cast(), container.ty),
        }
    }

    /// Makes elements copies of others, sizes of fields included (manual 7.3).
    pub fn assign(&mut self, ty: Type, to: Address, from: Address, count: usize) -> Result<(), Fault> {
        let (catalogue, size) = (self.catalogue.clone(), self.size_of(ty));
        let Some(record) = catalogue.record(ty).filter(|record| record.owns_memory && to != from) else {
            to.copy_from(from, count * size);
            return Ok(());
        };
        for start in (0..count).map(|index| index * size) {
            for (field, offset) in &record.fields {
                let [to, from] = [to, from].map(|element| element.offset(start + *offset as usize));
                match (field.form, field.saved.shape) {
                    (Form::Inline, shape) => self.assign(field.ty, to, from, shape.count() as usize)?,
                    (_, Shape::Collection) => self.copy_collection(field.ty, to.cast(), from.cast())?,
                    _ => {
                        let source: Header = from.get();
                        self.resize(to.cast(), field.ty, source.lengths)?;
                        self.assign(field.ty, to.get::<Header>().elements, source.elements, source.count as usize)?;
                    }
                }
            }
        }
        Ok(())
    }
}

fn construct(controller: &mut Controller, first: Address, count: i64, kind: Kind) -> Result<(), Fault> {
    Store::new(controller).construct(kind.ty, first, count as usize)
}

fn assign(controller: &mut Controller, to: Address, from: Address, kind: Kind) -> Result<(), Fault> {
    Store::new(controller).assign(kind.ty, to, from, 1)
}

/// Ends a local variable.
fn destroy(controller: &mut Controller, first: Address, count: i64, kind: Kind) {
    match kind.rank {
        0 => Store::new(controller).empty_collection(first.cast(), kind.ty),
        _ if kind.ty == Type::Sio => io::sockets::forget(controller, first, count as usize),
        _ => Store::new(controller).destroy(kind.ty, first, count as usize),
    }
}

/// Whether a reference stays valid when the program that made it has returned.
pub(super) fn is_lasting(controller: &mut Controller, address: Address) -> bool {
    let within = |start: Address, bytes: u64| address.to_bits().wrapping_sub(start.to_bits()) < bytes;
    within(controller.memory.base(), controller.image.data.end.into())
        || controller.memory.heap().is_some_and(|heap| within(heap, MAX_DATA_BYTES))
}

pub(super) fn check_lasting(controller: &mut Controller, reference: Ref<u8>) -> Result<(), Fault> {
    if is_lasting(controller, reference.address()) {
        return Ok(());
    }
    let fault = errors::LOCAL_VARIABLE.fault("a new task would get a reference to a local variable");
    Err(fault.help("pass global data to the program that creates the task"))
}
