//! Variables and their parts in memory.

use taktc_runtime::dialect::baps::TEXT_CAPACITY;

use super::data::taught_bytes;
use super::{Lowerer, scalar};
use crate::dialect::baps::checked::{Expression, Part, Place, Type, VariableId};
use crate::ir::{self, BinaryOp, Comparison, Value};

/// A text begins with its length.
const CHARACTERS: u32 = 4;

impl Lowerer<'_, '_, '_> {
    pub(super) fn bytes_of(&self, ty: &Type) -> u32 {
        self.project.bytes_of(ty) as u32
    }

    pub(super) fn address_of(&mut self, variable: VariableId) -> Value {
        match self.tables.data.globals[variable] {
            Some(global) => self.b.global(global),
            None => self.locals[&variable],
        }
    }

    pub(super) fn add_local(&mut self, variable: VariableId) -> Value {
        let slot = self.b.slot(self.bytes_of(&self.project.variables[variable].ty));
        self.name_local(variable, slot, false);
        self.locals.insert(variable, slot);
        slot
    }

    /// Makes a variable stand for data that lies elsewhere.
    pub(super) fn add_reference(&mut self, variable: VariableId, address: Value) {
        let slot = self.b.spill(address);
        self.name_local(variable, slot, true);
        self.locals.insert(variable, address);
    }

    fn name_local(&mut self, variable: VariableId, slot: Value, by_reference: bool) {
        let variable = &self.project.variables[variable];
        let ty = self.tables.data.type_id(self.project, self.b.program, &variable.ty);
        self.b.name_slot(slot, &variable.name, ty, by_reference);
    }

    pub(super) fn initialise(&mut self, variable: VariableId, slot: Value) {
        let variable = &self.project.variables[variable];
        if let Some(ty) = scalar(&variable.ty) {
            let zero = self.b.number(ty, 0.0);
            return self.b.store(slot, 0, zero);
        }
        self.b.zero(slot, self.bytes_of(&variable.ty));
        let bytes = taught_bytes(variable);
        if !bytes.is_empty() {
            let taught = self.b.constant_data(&bytes);
            self.b.copy(slot, taught, bytes.len() as u32);
        }
    }

    /// Stores a parameter, which was given as a value or as the address of one.
    pub(super) fn receive(&mut self, variable: VariableId, address: Value, given: Value) {
        match self.b.type_of(given) {
            ir::Type::Ptr => self.copy(address, given, &self.project.variables[variable].ty),
            _ => self.b.store(address, 0, given),
        }
    }

    pub(super) fn copy(&mut self, to: Value, from: Value, ty: &Type) {
        let Some(ty) = scalar(ty) else { return self.b.copy(to, from, self.bytes_of(ty)) };
        let value = self.b.load(ty, from, 0);
        self.b.store(to, 0, value);
    }

    /// Room for a text or a point until the statement ends.
    pub(super) fn scratch(&mut self) -> Value {
        if self.scratch_taken == self.scratch.len() {
            self.scratch.push(self.b.slot(CHARACTERS + TEXT_CAPACITY as u32));
        }
        self.scratch_taken += 1;
        self.scratch[self.scratch_taken - 1]
    }

    /// The address of a place; for a character, that of its text.
    pub(super) fn locate(&mut self, place: &Place) -> Value {
        let (mut address, mut ty) = (self.address_of(place.variable), &self.project.variables[place.variable].ty);
        for index in &place.indexes {
            let &Type::Array { low, high, ref element } = ty else { unreachable!("only arrays have indexes") };
            let stride = self.bytes_of(element);
            address = match index.constant() {
                Some(index) => self.b.offset(address, (index as i32).abs_diff(low) * stride),
                None => {
                    let position = self.position(index, low, high);
                    self.b.element(address, position, stride)
                }
            };
            ty = element;
        }
        match place.part {
            Some(Part::Coordinate(index)) => self.b.offset(address, 4 * index),
            _ => address,
        }
    }

    /// An index counted from zero, after it has been checked.
    fn position(&mut self, index: &Expression, low: i32, high: i32) -> Value {
        let index = self.value(index);
        let position = self.b.binary_with(BinaryOp::Sub, index, low.into());
        let is_inside = self.b.compare_with(Comparison::Below, position, f64::from(high.abs_diff(low)) + 1.0);
        let (low, high) = (self.b.i32(low), self.b.i32(high));
        self.b.check(is_inside, "index_out_of_range", &[index, low, high]);
        position
    }

    pub(super) fn load(&mut self, place: &Place, ty: ir::Type) -> Value {
        let address = self.locate(place);
        let Some(Part::Character(index)) = &place.part else { return self.b.load(ty, address, 0) };
        let position = self.position(index, 1, TEXT_CAPACITY as i32);
        let character = self.b.element(address, position, 1);
        self.b.load(ty, character, CHARACTERS)
    }

    pub(super) fn store(&mut self, place: &Place, value: Value) {
        let address = self.locate(place);
        let Some(Part::Character(index)) = &place.part else { return self.b.store(address, 0, value) };
        let position = self.position(index, 1, TEXT_CAPACITY as i32);
        // Only a character past the end, or a zero, changes the length.
        let (length, other, done) = (self.b.load(ir::Type::I32, address, 0), self.b.block(), self.b.block());
        let is_inside = self.b.compare(Comparison::Lt, position, length);
        let is_visible = self.b.compare_with(Comparison::Ne, value, 0.0);
        let keeps_length = self.b.binary(BinaryOp::And, is_inside, is_visible);
        self.b.jump_unless(keeps_length, other);
        let character = self.b.element(address, position, 1);
        self.b.store(character, CHARACTERS, value);
        self.b.jump(done);
        self.b.switch_to(other);
        self.b.native("set_character", &[address, position, value]);
        self.b.fall_into(done);
    }

    pub(super) fn assign(&mut self, place: &Place, value: &Expression) {
        if scalar(&place.ty).is_some() {
            let value = self.value(value);
            return self.store(place, value);
        }
        if let Type::Point(_) = place.ty {
            let (coordinates, address) = (self.coordinates(value), self.locate(place));
            return self.store_coordinates(address, &coordinates);
        }
        let (from, to) = (self.value(value), self.locate(place));
        self.copy(to, from, &place.ty);
    }

    pub(super) fn store_coordinates(&mut self, address: Value, coordinates: &[Value]) {
        for (&coordinate, index) in coordinates.iter().zip(0..) {
            self.b.store(address, 4 * index, coordinate);
        }
    }
}
