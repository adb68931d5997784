//! Arrays that change their size (manual 2.5.4 and 2.5.5).

use super::{Content, Header, Kind, Store, fathers};
use crate::controller::{Controller, Fault};
use crate::dialect::val3::errors::{self, index_fault};
use crate::dialect::val3::numbers::whole;
use crate::dialect::val3::types::Type;
use crate::native::{Address, Array, Native, Ref};

pub(in crate::dialect::val3) const NATIVES: &[Native] =
    crate::natives![append, insert_element, insert_at, delete_element, resize];

/// An array as an instruction gets it. One of rank 1 may begin at a later element.
#[derive(Clone, Copy)]
pub(in crate::dialect::val3) struct Part {
    pub header: Ref<Header>,
    pub start: i64,
    pub kind: Kind,
}

impl Part {
    pub fn len(self) -> i64 {
        (i64::from(self.header.get().count) - self.start).max(0)
    }

    pub fn lengths(self) -> [u32; 3] {
        if self.kind.rank == 1 { [self.len() as u32, 1, 1] } else { self.header.get().lengths }
    }

    /// Whether it is a local array, whose size cannot change.
    pub fn is_fixed(self) -> bool {
        let header = self.header.get();
        header.capacity == 0 && !header.elements.is_null()
    }

    /// `T` must be the type of the elements.
    pub fn elements<T: bytemuck::Pod>(self) -> Array<T> {
        self.header.get().elements.offset(self.start as usize * size_of::<T>()).array(self.len() as usize)
    }

    pub fn resize(self, controller: &mut Controller, mut lengths: [i64; 3]) -> Result<(), Fault> {
        let before = self.header.get().lengths.map(i64::from);
        let is_empty = lengths.iter().any(|&length| length < 1);
        lengths[0] = lengths[0].saturating_add(self.start);
        if lengths == before {
            return Ok(());
        }
        if self.is_fixed() {
            return Err(errors::LOCAL_VARIABLE
                .fault("a local array cannot change its size")
                .help("make it global data"));
        }
        if is_empty {
            return Err(errors::ARGUMENT.fault("an array must keep at least one element"));
        }
        let mut store = Store::new(controller);
        let most = store.catalogue.most_elements;
        if lengths.iter().zip(before).any(|(&length, before)| length > before.max(most.into())) {
            return Err(
                errors::INDEX_TOO_LARGE.fault(format!("an array cannot grow past {most} elements in one dimension"))
            );
        }
        store.resize(self.header, self.kind.ty, lengths.map(|length| length as u32))
    }
}

impl Store<'_> {
    /// Moves elements with the links to them. The two ranges may overlap.
    fn relocate(&mut self, ty: Type, to: Address, from: Address, count: usize) {
        let bytes = count * self.size_of(ty);
        if bytes > 0 {
            to.copy_from(from, bytes);
            if self.catalogue.has_fathers(ty) {
                fathers::relocate(self.controller, to, from, bytes);
            }
        }
    }

    fn release_elements(&mut self, header: Header, ty: Type) {
        let size = self.size_of(ty);
        // What has moved elsewhere must not be found here any more.
        if self.catalogue.owns_memory(ty) && header.count > 0 {
            header.elements.zero(header.count as usize * size);
        }
        self.release(header.elements, header.capacity as usize * size, Content::Elements(ty));
    }

    pub(super) fn empty_array(&mut self, at: Ref<Header>, ty: Type) {
        let header = at.get();
        at.set(Header::default());
        self.destroy(ty, header.elements, header.count as usize);
        self.release_elements(header, ty);
    }

    pub(super) fn reserve(&mut self, at: Ref<Header>, ty: Type, capacity: usize) -> Result<(), Fault> {
        let header = at.get();
        if capacity as u64 > header.capacity {
            let elements = self.allocate(capacity.saturating_mul(self.size_of(ty)), Content::Elements(ty))?;
            self.relocate(ty, elements, header.elements, header.count as usize);
            self.release_elements(header, ty);
            at.set(Header { elements, capacity: capacity as u64, ..header });
        }
        Ok(())
    }

    /// Adds or drops elements at the end of each dimension.
    pub fn resize(&mut self, at: Ref<Header>, ty: Type, lengths: [u32; 3]) -> Result<(), Fault> {
        let (old, size) = (at.get(), self.size_of(ty));
        let (before, count) = (old.count as usize, lengths.iter().fold(1, |n: usize, &l| n.saturating_mul(l as usize)));
        if before > 0 && count > 0 && old.lengths[1..] != lengths[1..] {
            return self.reshape(at, ty, lengths);
        }
        if count as u64 > old.capacity {
            self.reserve(at, ty, count.max(before + before / 2))?;
        }
        let header = Header { count: count as u32, lengths, ..at.get() };
        at.set(header);
        let boundary = header.elements.offset(count.min(before) * size);
        if count <= before {
            self.destroy(ty, boundary, before - count);
            return Ok(());
        }
        self.destroy(ty, boundary, count - before);
        boundary.zero((count - before) * size);
        self.construct(ty, boundary, count - before)
    }

    /// Resizes an inner dimension, which moves every row.
    fn reshape(&mut self, at: Ref<Header>, ty: Type, lengths: [u32; 3]) -> Result<(), Fault> {
        let (old, size) = (at.get(), self.size_of(ty));
        at.set(Header::default());
        if let Err(fault) = self.resize(at, ty, lengths) {
            self.empty_array(at, ty);
            at.set(old);
            return Err(fault);
        }
        let new = at.get();
        let shared: [usize; 3] = std::array::from_fn(|axis| old.lengths[axis].min(lengths[axis]) as usize);
        let row = |header: &Header, i: usize, j: usize| {
            header.elements.offset((i * header.lengths[1] as usize + j) * header.lengths[2] as usize * size)
        };
        for (i, j) in (0..shared[0]).flat_map(|i| (0..shared[1]).map(move |j| (i, j))) {
            self.destroy(ty, row(&new, i, j), shared[2]);
            self.relocate(ty, row(&new, i, j), row(&old, i, j), shared[2]);
            row(&old, i, j).zero(shared[2] * size);
        }
        self.destroy(ty, old.elements, old.count as usize);
        self.release_elements(old, ty);
        Ok(())
    }
}

fn append(controller: &mut Controller, header: Ref<Header>, start: i64, kind: Kind) -> Result<(), Fault> {
    let part = Part { header, start, kind };
    part.resize(controller, [part.len() + 1, 1, 1])
}

fn insert_at(
    controller: &mut Controller,
    header: Ref<Header>,
    start: i64,
    kind: Kind,
    index: f64,
) -> Result<(), Fault> {
    let (length, index) = (Part { header, start, kind }.len(), whole(index));
    if !(0..=length).contains(&index) {
        return Err(index_fault(index, length));
    }
    append(controller, header, start, kind)?;
    let mut store = Store::new(controller);
    let (size, following) = (store.size_of(kind.ty), (length - index) as usize);
    let gap = header.get().elements.offset((start + index) as usize * size);
    store.destroy(kind.ty, gap.offset(following * size), 1);
    store.relocate(kind.ty, gap.offset(size), gap, following);
    gap.zero(size);
    store.construct(kind.ty, gap, 1)
}

fn insert_element(
    controller: &mut Controller,
    header: Ref<Header>,
    start: i64,
    kind: Kind,
    index: f64,
) -> Result<bool, Fault> {
    insert_at(controller, header, start, kind, index).map(|()| true)
}

fn delete_element(
    controller: &mut Controller,
    header: Ref<Header>,
    start: i64,
    kind: Kind,
    index: f64,
) -> Result<(), Fault> {
    let part = Part { header, start, kind };
    let (length, index) = (part.len(), whole(index));
    if !(0..length).contains(&index) {
        return Err(index_fault(index, length));
    }
    if length > 1 && !part.is_fixed() {
        let mut store = Store::new(controller);
        let (size, following) = (store.size_of(kind.ty), (length - index - 1) as usize);
        let gone = header.get().elements.offset((start + index) as usize * size);
        store.destroy(kind.ty, gone, 1);
        store.relocate(kind.ty, gone, gone.offset(size), following);
        gone.offset(following * size).zero(size);
    }
    part.resize(controller, [length - 1, 1, 1])
}

fn resize(
    controller: &mut Controller,
    header: Ref<Header>,
    start: i64,
    kind: Kind,
    dimension: f64,
    length: f64,
) -> Result<(), Fault> {
    let part = Part { header, start, kind };
    if !(1..=kind.rank as i64).contains(&whole(dimension)) {
        return Err(errors::ARGUMENT.fault(format!("the variable has no dimension {dimension}")));
    }
    let mut lengths = part.lengths().map(i64::from);
    lengths[whole(dimension) as usize - 1] = whole(length);
    part.resize(controller, lengths)
}
