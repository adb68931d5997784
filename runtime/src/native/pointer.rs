//! Pointers that compiled code hands to natives.
//!
//! They lead into the program's memory, its heap or a task's stack, all of which outlive the call. The front end that
//! passes one vouches for the size of what it leads to, and for any length that it passes along. Values are copied in
//! and out, never borrowed, so two arguments may overlap.

use std::marker::PhantomData;

use bytemuck::{Pod, Zeroable};

use super::{Argument, Parameter, Type};

/// A pointer without a type, as a descriptor or a list holds it. It may be null.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Address(u64);

impl Address {
    pub const NULL: Self = Self(0);

    pub fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    pub fn to_bits(self) -> u64 {
        self.0
    }

    pub(crate) fn of<T>(pointer: *mut T) -> Self {
        Self(pointer.expose_provenance() as u64)
    }

    #[inline]
    fn pointer<T>(self) -> *mut T {
        std::ptr::with_exposed_provenance_mut(self.0 as usize)
    }

    pub fn is_null(self) -> bool {
        self == Self::NULL
    }

    #[inline]
    pub fn offset(self, bytes: usize) -> Self {
        Self(self.0 + bytes as u64)
    }

    #[inline]
    pub fn get<T: Pod>(self) -> T {
        // SAFETY: the module's contract makes the bytes readable, and any bytes are a `T`.
        unsafe { self.pointer::<T>().read_unaligned() }
    }

    #[inline]
    pub fn set<T: Pod>(self, value: T) {
        // SAFETY: the module's contract makes the bytes writable, and no Rust reference to them exists.
        unsafe { self.pointer::<T>().write_unaligned(value) }
    }

    pub fn cast<T: Pod>(self) -> Ref<T> {
        Ref(self, PhantomData)
    }

    pub fn array<T: Pod>(self, length: usize) -> Array<T> {
        Array { first: self.cast(), length }
    }

    /// Copies bytes here. The two ranges may overlap.
    #[inline]
    pub fn copy_from(self, source: Self, bytes: usize) {
        // SAFETY: the module's contract covers both ranges.
        unsafe { std::ptr::copy(source.pointer::<u8>(), self.pointer(), bytes) }
    }

    pub fn zero(self, bytes: usize) {
        // SAFETY: the module's contract covers the range.
        unsafe { self.pointer::<u8>().write_bytes(0, bytes) }
    }
}

/// Refers to one value of the program: a string, a record, or a variable passed by reference.
#[derive(Debug)]
pub struct Ref<T>(Address, PhantomData<T>);

impl<T> Clone for Ref<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Ref<T> {}

impl<T: Pod> Ref<T> {
    #[inline]
    pub fn get(self) -> T {
        self.0.get()
    }

    #[inline]
    pub fn set(self, value: T) {
        self.0.set(value);
    }

    pub fn update<R>(self, change: impl FnOnce(&mut T) -> R) -> R {
        let mut value = self.get();
        let result = change(&mut value);
        self.set(value);
        result
    }

    pub fn address(self) -> Address {
        self.0
    }

    /// The array that begins with this value.
    pub fn array(self, length: usize) -> Array<T> {
        Array { first: self, length }
    }
}

impl<T: Pod> Argument for Ref<T> {
    type Raw = Address;
    const PARAMETER: Parameter =
        Parameter { ty: Type::Ptr, pointee_size: Some(size_of::<T>() as u32), optional: false };

    fn from_raw(raw: Address) -> Self {
        raw.cast()
    }
}

impl<T: Pod> Argument for Option<Ref<T>> {
    type Raw = Address;
    const PARAMETER: Parameter = Parameter { optional: true, ..Ref::<T>::PARAMETER };

    fn from_raw(raw: Address) -> Self {
        (!raw.is_null()).then(|| raw.cast())
    }
}

/// Refers to values in a row, with checked indexes.
#[derive(Clone, Copy, Debug)]
pub struct Array<T> {
    first: Ref<T>,
    length: usize,
}

impl<T: Pod> Array<T> {
    pub fn len(self) -> usize {
        self.length
    }

    pub fn is_empty(self) -> bool {
        self.length == 0
    }

    pub fn at(self, index: usize) -> Option<Ref<T>> {
        (index < self.length).then(|| self.first.0.offset(index * size_of::<T>()).cast())
    }

    pub fn iter(self) -> impl Iterator<Item = Ref<T>> {
        (0..self.length).filter_map(move |index| self.at(index))
    }

    pub fn to_vec(self) -> Vec<T> {
        let mut values = vec![T::zeroed(); self.length];
        self.copy_to(&mut values);
        values
    }

    /// Reads as many values as fit, from the first element on.
    pub fn copy_to(self, values: &mut [T]) {
        Address::of(values.as_mut_ptr()).copy_from(self.first.0, self.length.min(values.len()) * size_of::<T>());
    }

    /// Writes as many of `values` as fit, from the first element on.
    pub fn copy_from(self, values: &[T]) {
        self.first.0.copy_from(Address::of(values.as_ptr().cast_mut()), self.length.min(values.len()) * size_of::<T>());
    }
}
