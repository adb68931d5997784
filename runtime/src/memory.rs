//! The memory of a running program.
//!
//! One block holds a [`Header`], the table of natives, the constants and the variables. Every compiled function gets
//! the block's address and reaches all of them at fixed offsets. So code needs no relocations for data, and several
//! runs can share it. Neither the block nor the heap ever moves, so a copy of their bytes can be put back later.

use std::io;
use std::mem::offset_of;

use memmap2::{MmapMut, MmapRaw};

use crate::controller::Controller;
use crate::data::MAX_DATA_BYTES;
use crate::image::{Image, SiteId};
use crate::native::Address;

/// What compiled code and the controller tell each other.
#[repr(C)]
pub struct Header {
    /// How many statements may run before the task must yield. Compiled code counts it down, past zero.
    budget: i64,
    /// A routine whose stack pointer is below this reports an overflow.
    stack_limit: u64,
    /// The user's statement on whose behalf a native is called.
    site: SiteId,
    /// Set by each fallible native.
    failed: u8,
    /// The C function `fn(context) -> u8` that yields to the scheduler. It returns 1 if the task must end.
    suspend: u64,
    /// How that function gets out of the running task.
    yielder: u64,
    controller: u64,
}

impl Header {
    pub const BUDGET: usize = offset_of!(Self, budget);
    pub const STACK_LIMIT: usize = offset_of!(Self, stack_limit);
    pub const SITE: usize = offset_of!(Self, site);
    pub const FAILED: usize = offset_of!(Self, failed);
    pub const SUSPEND: usize = offset_of!(Self, suspend);
    pub(crate) const YIELDER: usize = offset_of!(Self, yielder);
    const CONTROLLER: usize = offset_of!(Self, controller);

    /// Where the address of the native with this index in [`Image::natives`] lies.
    pub const fn native(index: usize) -> usize {
        size_of::<Self>() + 8 * index
    }
}

/// The address of a program's memory, as compiled code passes it around.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Context(Address);

impl Context {
    #[inline]
    pub fn at(self, offset: usize) -> Address {
        self.0.offset(offset)
    }

    #[inline]
    pub fn budget(self) -> i64 {
        self.at(Header::BUDGET).get()
    }

    #[inline]
    pub fn set_budget(self, statements: i64) {
        self.at(Header::BUDGET).set(statements);
    }

    pub fn site(self) -> SiteId {
        self.at(Header::SITE).get()
    }

    pub fn set_site(self, site: SiteId) {
        self.at(Header::SITE).set(site);
    }

    pub fn failed(self) -> bool {
        self.at(Header::FAILED).get::<u8>() != 0
    }

    #[inline]
    pub(crate) fn set_failed(self, failed: bool) {
        self.at(Header::FAILED).set(u8::from(failed));
    }

    /// Runs program code, which may call natives, and lends the controller to those for as long as it runs.
    pub fn lend<R>(controller: &mut Controller, code: impl FnOnce(Self) -> R) -> R {
        let context = controller.memory.context();
        context.at(Header::CONTROLLER).set(Address::of(controller));
        let result = code(context);
        context.at(Header::CONTROLLER).set(Address::NULL);
        result
    }

    #[inline]
    pub(crate) fn with_controller<R>(self, call: impl FnOnce(&mut Controller) -> R) -> R {
        let pointer =
            std::ptr::with_exposed_provenance_mut::<Controller>(self.at(Header::CONTROLLER).get::<u64>() as usize);
        // SAFETY: the pointer is null or `lend` holds the only borrow of the controller and does not use it.
        // Natives never call program code, so two of these borrows never overlap.
        call(unsafe { pointer.as_mut() }.expect("natives run only while the controller is lent"))
    }
}

pub struct Memory {
    block: MmapRaw,
    /// Reserved when it is first needed. Pages that are never touched cost nothing.
    heap: Option<MmapRaw>,
}

impl Memory {
    pub(crate) fn new(image: &Image) -> io::Result<Self> {
        let mut block = MmapMut::map_anon((image.data.end as usize).max(Header::native(image.natives.len())))?;
        block[image.data.start as usize..][..image.data.initial.len()].copy_from_slice(&image.data.initial);
        let memory = Self { block: block.into(), heap: None };
        for (index, name) in image.natives.iter().enumerate() {
            let unknown = || io::Error::other(format!("the runtime lacks `{name}`; build the program again"));
            let native = image.dialect.native(name).ok_or_else(unknown)?;
            memory.context().at(Header::native(index)).set((native.address)() as u64);
        }
        Ok(memory)
    }

    #[inline]
    pub fn context(&self) -> Context {
        Context(Address::of(self.block.as_mut_ptr()))
    }

    /// What the offsets of symbols count from.
    pub fn base(&self) -> Address {
        self.context().at(0)
    }

    /// The start of [`MAX_DATA_BYTES`] of heap, or `None` if the host has no room for it.
    pub fn heap(&mut self) -> Option<Address> {
        if self.heap.is_none() {
            self.heap = MmapMut::map_anon(MAX_DATA_BYTES as usize).ok().map(MmapRaw::from);
        }
        self.heap.as_ref().map(|heap| Address::of(heap.as_mut_ptr()))
    }
}
