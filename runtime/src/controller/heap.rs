//! Memory for data that grows.
//!
//! A released block is never unmapped, and is used again only for the same kind of content. A reference that outlives
//! its array therefore still finds values of its own type.

use std::collections::BTreeMap;

use super::Controller;
use crate::data::MAX_DATA_BYTES;
use crate::native::Address;

#[derive(Clone, Default, Hash)]
pub(crate) struct Heap {
    /// How many bytes have ever been handed out.
    pub used: usize,
    /// By block size and kind.
    free: BTreeMap<(usize, u32), Vec<Address>>,
}

impl Controller {
    /// The size of the block that a request for `bytes` gets, all of which may be used. Sizes rise in steps of a quarter.
    pub fn block_size(bytes: usize) -> usize {
        bytes.max(1).next_multiple_of((bytes.next_power_of_two() / 8).max(16))
    }

    /// A zeroed block, or `None` past the limit on data. `kind` is the caller's number for the type of the content.
    pub fn allocate(&mut self, bytes: usize, kind: u32) -> Option<Address> {
        let size = (bytes as u64 <= MAX_DATA_BYTES).then(|| Self::block_size(bytes))?;
        let heap = &mut self.state.heap;
        let block = match heap.free.get_mut(&(size, kind)).and_then(Vec::pop) {
            Some(block) => block,
            None if (heap.used + size) as u64 > MAX_DATA_BYTES => return None,
            None => {
                let block = self.memory.heap()?.offset(heap.used);
                heap.used += size;
                block
            }
        };
        block.zero(size);
        Some(block)
    }

    /// Gives back a block, with the size and kind that it was asked for with.
    pub fn release(&mut self, block: Address, bytes: usize, kind: u32) {
        if !block.is_null() {
            self.state.heap.free.entry((Self::block_size(bytes), kind)).or_default().push(block);
        }
    }
}
