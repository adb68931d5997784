//! Collections (manual 2.5.6). Each entry is a heap block of its own, a key and then a value, which never moves.

use super::{Content, Header, Kind, Store};
use crate::controller::{Controller, Fault};
use crate::dialect::val3::errors;
use crate::dialect::val3::types::Type;
use crate::dialect::val3::values::{Str, text};
use crate::native::{Address, Native, Ref};

pub(in crate::dialect::val3) const NATIVES: &[Native] =
    crate::natives![find_entry, bad_key, insert_entry, delete_entry, first_key, last_key, next_key, previous_key];

const VALUE: usize = size_of::<Str>().next_multiple_of(8);
const ADDRESS: usize = size_of::<Address>();

impl Header {
    fn entry(&self, index: usize) -> Option<Address> {
        (index < self.count as usize).then(|| self.elements.offset(index * ADDRESS).get())
    }

    /// The key and the address of each value, in order.
    pub(in crate::dialect::val3) fn entries(self) -> impl Iterator<Item = (Str, Address)> {
        (0..).map_while(move |index| self.entry(index)).map(|entry| (entry.get(), entry.offset(VALUE)))
    }

    /// Where the key is, or else where it belongs.
    fn search(&self, key: &Str) -> Result<usize, usize> {
        let (mut low, mut high) = (0, self.count as usize);
        while let Some(entry) = self.entry((low + high) / 2).filter(|_| low < high) {
            let middle = (low + high) / 2;
            match entry.get::<Str>().as_bytes().cmp(key.as_bytes()) {
                std::cmp::Ordering::Equal => return Ok(middle),
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        Err(low)
    }

    fn with_count(self, count: u32) -> Self {
        Self { count, lengths: [count, 1, 1], ..self }
    }
}

impl Store<'_> {
    /// The value under `key`, which is added with its type's default if there is none.
    pub(super) fn entry(&mut self, at: Ref<Header>, ty: Type, key: &Str) -> Result<Address, Fault> {
        let mut header = at.get();
        let (index, count) = match header.search(key) {
            Ok(index) => return Ok(header.elements.offset(index * ADDRESS).get::<Address>().offset(VALUE)),
            Err(index) => (index, header.count as usize),
        };
        if count as u64 == header.capacity {
            let capacity = (2 * count).max(4);
            let elements = self.allocate(capacity * ADDRESS, Content::EntryAddresses)?;
            if count > 0 {
                elements.copy_from(header.elements, count * ADDRESS);
                self.release(header.elements, count * ADDRESS, Content::EntryAddresses);
            }
            header = Header { elements, capacity: capacity as u64, ..header };
            at.set(header);
        }
        let entry = self.allocate(VALUE + self.size_of(ty), Content::Entry(ty))?;
        entry.set(*key);
        let place = header.elements.offset(index * ADDRESS);
        place.offset(ADDRESS).copy_from(place, (count - index) * ADDRESS);
        place.set(entry);
        at.set(header.with_count(header.count + 1));
        self.construct(ty, entry.offset(VALUE), 1).map(|()| entry.offset(VALUE))
    }

    fn remove_entry(&mut self, at: Ref<Header>, ty: Type, index: usize) {
        let header = at.get();
        let Some(entry) = header.entry(index) else { return };
        let place = header.elements.offset(index * ADDRESS);
        place.copy_from(place.offset(ADDRESS), (header.count as usize - index - 1) * ADDRESS);
        at.set(header.with_count(header.count - 1));
        self.destroy(ty, entry.offset(VALUE), 1);
        self.release(entry, VALUE + self.size_of(ty), Content::Entry(ty));
    }

    pub(super) fn empty_collection(&mut self, at: Ref<Header>, ty: Type) {
        let header = at.get();
        (0..header.count as usize).rev().for_each(|index| self.remove_entry(at, ty, index));
        self.release(header.elements, header.capacity as usize * ADDRESS, Content::EntryAddresses);
        at.set(Header::default());
    }

    pub(super) fn copy_collection(&mut self, ty: Type, to: Ref<Header>, from: Ref<Header>) -> Result<(), Fault> {
        self.empty_collection(to, ty);
        from.get().entries().try_for_each(|(key, value)| {
            let copy = self.entry(to, ty, &key)?;
            self.assign(ty, copy, value, 1)
        })
    }
}

/// Null if there is no such key.
pub(super) fn find_entry(collection: Ref<Header>, key: Ref<Str>) -> Address {
    let header = collection.get();
    header
        .search(&key.get())
        .ok()
        .and_then(|index| header.entry(index))
        .map_or(Address::NULL, |entry| entry.offset(VALUE))
}

fn key_fault(key: Ref<Str>) -> Fault {
    if key.get().is_empty() {
        return errors::EMPTY_KEY.fault("the key of a collection cannot be empty");
    }
    let fault = errors::UNKNOWN_KEY.fault(format!("the collection has no key \"{}\"", text(key)));
    fault.help("add it with `insert`, or test for it with `isDefined`")
}

fn bad_key(key: Ref<Str>) -> Result<(), Fault> {
    Err(key_fault(key))
}

fn insert_entry(controller: &mut Controller, at: Ref<Header>, kind: Kind, key: Ref<Str>) -> Result<bool, Fault> {
    let mut store = Store::new(controller);
    let most = store.catalogue.most_elements;
    match at.get().search(&key.get()) {
        Ok(_) => Ok(false),
        Err(_) if key.get().is_empty() => Err(key_fault(key)),
        Err(_) if at.get().count >= most => {
            Err(errors::INDEX_TOO_LARGE.fault(format!("a collection cannot grow past {most} elements")))
        }
        Err(_) => store.entry(at, kind.ty, &key.get()).map(|_| true),
    }
}

fn delete_entry(controller: &mut Controller, at: Ref<Header>, kind: Kind, key: Ref<Str>) -> Result<(), Fault> {
    let index = at.get().search(&key.get()).map_err(|_| key_fault(key))?;
    Store::new(controller).remove_entry(at, kind.ty, index);
    Ok(())
}

fn key_at(collection: Ref<Header>, index: usize) -> Str {
    collection.get().entry(index).map_or(Str::EMPTY, Address::get)
}

fn first_key(collection: Ref<Header>, _: Kind, result: Ref<Str>) {
    result.set(key_at(collection, 0));
}

fn last_key(collection: Ref<Header>, _: Kind, result: Ref<Str>) {
    result.set(key_at(collection, (collection.get().count as usize).wrapping_sub(1)));
}

fn next_key(collection: Ref<Header>, _: Kind, key: Ref<Str>, result: Ref<Str>) -> Result<(), Fault> {
    let index = collection.get().search(&key.get()).map_err(|_| key_fault(key))?;
    result.set(key_at(collection, index + 1));
    Ok(())
}

fn previous_key(collection: Ref<Header>, _: Kind, key: Ref<Str>, result: Ref<Str>) -> Result<(), Fault> {
    let index = collection.get().search(&key.get()).map_err(|_| key_fault(key))?;
    result.set(key_at(collection, index.wrapping_sub(1)));
    Ok(())
}
